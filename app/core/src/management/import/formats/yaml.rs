//! A YAML file with a map of user names under `users`.

use std::io::Read;

use serde_json::Value;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{ScanError, Yaml, YamlLoader};

use super::super::columns::{Columns, Format, text};
use super::super::text::Text;
use super::Feed;

const MAX_DEPTH: usize = 16;

/// The parser's own message may quote a password.
fn malformed(error: ScanError) -> String {
    format!("This is not well-formed YAML, at line {}.", error.marker().line())
}

/// Aliases and deep nesting let a small file take any amount of memory.
fn check_bounds(source: &str) -> Result<(), String> {
    let mut parser = Parser::new_from_str(source);
    let mut depth = 0;
    loop {
        match parser.next_token().map_err(malformed)?.0 {
            Event::StreamEnd => return Ok(()),
            Event::Alias(_) => return Err("This YAML uses aliases. Write them out.".to_owned()),
            Event::SequenceStart(..) | Event::MappingStart(..) => depth += 1,
            Event::SequenceEnd | Event::MappingEnd => depth -= 1,
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(format!("This YAML is nested more than {MAX_DEPTH} deep."));
        }
    }
}

fn json(yaml: &Yaml) -> Value {
    match yaml {
        Yaml::String(text) | Yaml::Real(text) => text.as_str().into(),
        Yaml::Integer(number) => number.to_string().into(),
        Yaml::Boolean(flag) => (*flag).into(),
        Yaml::Array(items) => items.iter().map(json).collect(),
        Yaml::Hash(members) => {
            let member = |(key, value)| (text(&json(key), "").unwrap_or_default(), json(value));
            members.iter().map(member).collect()
        }
        _ => Value::Null,
    }
}

pub(super) fn read(Text { mut whole, .. }: Text, feed: Feed<'_>) -> Result<(), String> {
    let mut source = String::new();
    whole.read_to_string(&mut source).map_err(|_| "A YAML file can have at most 4 MiB.")?;
    check_bounds(&source)?;
    let documents = YamlLoader::load_from_str(&source).map_err(malformed)?;
    let users = documents
        .first()
        .and_then(|it| it.as_hash()?.get(&Yaml::String("users".to_owned()))?.as_hash());
    for (place, (name, user)) in
        (1..).zip(users.ok_or("Under “users”, give each user name with its settings.")?)
    {
        let record = match json(user) {
            Value::Object(members) => Ok(Columns::new(
                Format::Yaml,
                [("username".to_owned(), json(name))].into_iter().chain(members),
            )),
            _ => Err("It has no settings.".to_owned()),
        };
        if !feed(place, record) {
            break;
        }
    }
    Ok(())
}
