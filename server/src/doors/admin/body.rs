//! Reads a request's JSON as its type, and names the field that does not fit.

use postern_core::AdminError;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

type Fields = Map<String, Value>;

/// More than any request has. It bounds the search for a field.
const MOST_FIELDS: usize = 100;

pub fn read<I: DeserializeOwned>(body: &Fields) -> Result<I, AdminError> {
    serde_path_to_error::deserialize(body).map_err(|error| {
        let problem = error.inner().to_string();
        let field = match error.path().iter().next() {
            Some(_) => None,
            None => culprit::<I>(body, &problem).or(missing(&problem)),
        };
        let field = field.map_or_else(|| error.path().to_string(), str::to_owned);
        // The parser quotes a value of the wrong type, and that may be a password.
        match problem.split_once(", expected ").filter(|_| problem.starts_with("invalid type")) {
            Some((_, expected)) => AdminError::invalid(field, format!("expected {expected}")),
            None => AdminError::invalid(field, problem),
        }
    })
}

fn missing(problem: &str) -> Option<&str> {
    problem.strip_prefix("missing field `")?.strip_suffix('`')
}

fn problem_of<I: DeserializeOwned>(fields: &Fields) -> Option<String> {
    I::deserialize(fields).err().map(|error| error.to_string())
}

/// The parser has no path inside a flattened struct, so each field is tried alone with the required ones.
fn culprit<'a, I: DeserializeOwned>(body: &'a Fields, problem: &str) -> Option<&'a str> {
    let mut required = Fields::new();
    while let Some(name) = problem_of::<I>(&required).as_deref().and_then(missing)
        && !required.contains_key(name)
    {
        required.insert(name.to_owned(), body.get(name)?.clone());
    }
    body.iter().take(MOST_FIELDS).find_map(|(name, value)| {
        let mut tried = required.clone();
        tried.insert(name.clone(), value.clone());
        (problem_of::<I>(&tried)? == problem).then_some(name.as_str())
    })
}
