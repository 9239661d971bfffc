//! JSON Lines, a JSON list, or an object with such a list under `users`, as Keycloak writes it.

use std::fmt::Formatter;
use std::io::BufRead;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::entry::Row;
use super::source::Sink;
use super::text::{Allowance, Text};
use super::vendors;

const LISTS: [&str; 2] = ["users", "accounts"];
const NO_USERS: &str = "This realm export holds no users. Export it with `kc.sh export --users realm_file`, or give its users file";

fn is_list(key: &str) -> bool {
    LISTS.iter().any(|list| key.eq_ignore_ascii_case(list))
}

pub(super) fn read(text: Text, sink: Sink<'_>) -> Result<(), String> {
    let first = text
        .sample
        .trim_start()
        .lines()
        .next()
        .and_then(|line| serde_json::from_str::<Map<_, _>>(line).ok());
    if first.as_ref().is_some_and(|first| first.contains_key("postern_backup")) {
        return Err("This is a backup. Load it with `postern restore`.".to_owned());
    }
    match first.is_some_and(|first| !first.keys().any(|key| is_list(key) || key == "realm")) {
        true => read_lines(text, sink),
        false => read_document(text, sink),
    }
}

fn read_lines(Text { whole, allowance, .. }: Text, sink: Sink<'_>) -> Result<(), String> {
    for (number, line) in (1..).zip(whole.lines()) {
        let line = line.map_err(|error| format!("Line {number}: {error}"))?;
        allowance.renew();
        let object = || {
            serde_json::from_str(&line).map_err(|error| {
                format!("It is not a JSON object, from column {}.", error.column())
            })
        };
        if !line.trim().is_empty() && !sink(Row::read(number, object().and_then(vendors::record))) {
            break;
        }
    }
    Ok(())
}

fn read_document(Text { whole, allowance, .. }: Text, sink: Sink<'_>) -> Result<(), String> {
    let mut parser = serde_json::Deserializer::from_reader(whole);
    let mut walk = Walk { sink, allowance, count: 0, realm: None };
    while parser.end().is_err() {
        walk.deserialize(&mut parser).map_err(|error| match error.to_string() {
            // The parser's own message would quote the value, which may be a password.
            said if said.starts_with("invalid type") => format!(
                "An account was expected at line {}, column {}",
                error.line(),
                error.column()
            ),
            said => said,
        })?;
    }
    Ok(())
}

struct Walk<'a> {
    sink: Sink<'a>,
    allowance: Allowance,
    count: u64,
    realm: Option<Value>,
}

impl<'de> DeserializeSeed<'de> for &mut Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        self.allowance.renew();
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an account")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(&mut *self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut object = Map::new();
        let mut has_list = false;
        while let Some(key) = members.next_key::<String>()? {
            if is_list(&key) {
                has_list = members.next_value_seed(&mut *self).map(|()| true)?;
            } else if key != "realm" && (has_list || object.contains_key("realm")) {
                self.allowance.lift();
                members.next_value::<IgnoredAny>()?;
                self.allowance.renew();
            } else if object.insert(key, members.next_value()?).is_some() {
                return Err(A::Error::custom("A key is given twice"));
            }
        }
        match object.remove("realm") {
            Some(_) if !has_list => Err(A::Error::custom(NO_USERS)),
            Some(realm) if *self.realm.get_or_insert(realm.clone()) != realm => {
                Err(A::Error::custom(
                    "This holds several realms. Export each by itself, for a tenant of its own",
                ))
            }
            _ if has_list => Ok(()),
            _ => {
                self.count += 1;
                let goes_on = (self.sink)(Row::read(self.count, vendors::record(object)));
                goes_on.then_some(()).ok_or_else(|| A::Error::custom("stopped"))
            }
        }
    }
}
