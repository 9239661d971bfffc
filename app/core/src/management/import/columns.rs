//! One record as its file has it, before anything is made of it.

use std::collections::BTreeMap;

use serde_json::Value;

use super::fields::{Field, shown};
use crate::platform::names;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Table,
    Json,
    Ldif,
    Yaml,
    Htpasswd,
}

pub(super) struct Column {
    pub name: String,
    pub key: String,
    pub value: Value,
}

pub(super) struct Columns {
    pub format: Format,
    pub all: Vec<Column>,
}

/// The letters and digits of a name, without a remark such as `[Required]` at its end.
pub(super) fn key(name: &str) -> String {
    let bare = name.trim_end().strip_suffix(']').and_then(|it| it.rsplit_once('['));
    let bare = bare.map(|(bare, _)| bare).filter(|bare| !bare.trim().is_empty());
    names::fold(bare.unwrap_or(name)).chars().filter(|c| c.is_alphanumeric()).collect()
}

pub(super) fn is_empty(value: &Value) -> bool {
    match value {
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.is_empty(),
        other => other.is_null(),
    }
}

/// The text or number at `pointer`. Of a list, the first.
pub(super) fn text(value: &Value, pointer: &str) -> Option<String> {
    match value.pointer(pointer)? {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(flag) => Some(flag.to_string()),
        list => text(list, "/0"),
    }
}

impl Columns {
    pub fn new(format: Format, named: impl IntoIterator<Item = (String, Value)>) -> Self {
        let column = |(name, value): (String, Value)| Column { key: key(&name), name, value };
        Self { format, all: named.into_iter().map(column).collect() }
    }

    /// Even if it is empty.
    pub fn has(&self, key: &str) -> bool {
        self.all.iter().any(|it| it.key == key)
    }

    pub fn has_any(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.has(key))
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.all.iter().find(|it| it.key == key && !is_empty(&it.value)).map(|it| &it.value)
    }

    pub fn text(&self, key: &str) -> Option<String> {
        text(self.get(key)?, "")
    }

    pub fn take(&mut self, key: &str) -> Option<Value> {
        let value = self.get(key).cloned();
        self.discard(&[key]);
        value
    }

    pub fn take_text(&mut self, key: &str) -> Option<String> {
        text(&self.take(key)?, "")
    }

    /// A table has it as JSON in one cell.
    pub fn take_json(&mut self, key: &str) -> Option<Value> {
        let value = self.take(key)?;
        Some(value.as_str().and_then(|cell| serde_json::from_str(cell).ok()).unwrap_or(value))
    }

    pub fn take_list(&mut self, key: &str) -> Result<Vec<Value>, String> {
        match self.take_json(key) {
            Some(Value::Array(items)) => Ok(items),
            None => Ok(Vec::new()),
            Some(_) => Err(format!("“{key}”: Give a list.")),
        }
    }

    /// For what says nothing about the person, and so is not worth a note.
    pub fn discard(&mut self, keys: &[&str]) {
        self.all.retain(|it| !keys.contains(&it.key.as_str()));
    }

    /// Reads a column as another, while messages keep its own name.
    pub fn read_as(&mut self, key: &str, other: &str) {
        self.all.iter_mut().filter(|it| it.key == key).for_each(|it| it.key = other.to_owned());
    }

    pub fn add(&mut self, name: &str, value: impl Into<Value>) {
        self.all.push(Column { name: name.to_owned(), key: key(name), value: value.into() });
    }
}

/// What the admin says that columns mean. `None` leaves a column out.
#[derive(Clone, Default)]
pub(super) struct ColumnMap(BTreeMap<String, Option<Field>>);

impl ColumnMap {
    /// From pairs such as `upn=username`.
    pub fn parse(pairs: &[String]) -> Result<Self, String> {
        let read = |pair: &String| {
            let (column, field) = pair.rsplit_once('=').map(|(it, field)| (key(it), key(field)))?;
            match field.as_str() {
                "ignore" => Some((column, None)),
                field => Some((column, Some(Field::keyed(field)?))),
            }
        };
        let refuse = |pair: &str| {
            format!(
                "“{}” is not of the form column=field, with a field such as username, email, locked or enabled, or with ignore.",
                shown(pair)
            )
        };
        let pairs = pairs.iter().map(|pair| read(pair).ok_or_else(|| refuse(pair)));
        pairs.collect::<Result<_, _>>().map(Self)
    }

    pub fn of(&self, key: &str) -> Option<Option<Field>> {
        self.0.get(key).copied()
    }

    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    /// Whether a column has been given this field, so that no other gets it by its name.
    pub fn fills(&self, field: Field) -> bool {
        !field.is_state() && self.0.values().any(|it| *it == Some(field))
    }

    pub fn field(&self, key: &str) -> Option<Field> {
        self.of(key).unwrap_or_else(|| Field::keyed(key).filter(|field| !self.fills(*field)))
    }
}
