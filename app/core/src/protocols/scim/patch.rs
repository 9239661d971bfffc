//! PATCH (RFC 7644 section 3.5.2) on a document, with the forms that Entra and Okta send.

use std::collections::HashSet;

use serde_json::Value;

use super::filter::Filter;
use super::path::Path;
use super::schema::{self, Attributes, Shape};
use super::{Flaw, Kind, ScimError, member};
use crate::directory::provisioned::Document;

const MAX_OPERATIONS: usize = 1000;

#[derive(Clone, Copy, PartialEq, strum::EnumString)]
#[strum(ascii_case_insensitive)]
enum Op {
    Add,
    Replace,
    Remove,
}

struct Change<'a> {
    op: Op,
    /// Picks values of the list on the way.
    filter: Option<Filter>,
    value: &'a Value,
}

pub(crate) fn apply(
    kind: Kind,
    mut document: Document,
    request: &Document,
) -> Result<Document, ScimError> {
    let malformed = || {
        Flaw::InvalidSyntax
            .because("Give 1 to 1,000 Operations, each with the op add, replace or remove.")
    };
    let operations = member(request, "Operations").and_then(Value::as_array);
    for operation in
        operations.filter(|all| (1..=MAX_OPERATIONS).contains(&all.len())).ok_or_else(malformed)?
    {
        let part = |name| member(operation.as_object()?, name);
        let op =
            part("op").and_then(|op| op.as_str()?.trim().parse().ok()).ok_or_else(malformed)?;
        let path = part("path").and_then(Value::as_str).filter(|it| !it.trim().is_empty());
        let value = part("value");
        match (path, value) {
            (Some(path), _) => {
                change(kind, &mut document, op, path, value.unwrap_or(&Value::Null))?
            }
            (None, _) if op == Op::Remove => {
                return Err(Flaw::NoTarget.because("A remove needs a path."));
            }
            // Its keys are paths themselves.
            (None, Some(Value::Object(values))) => {
                values
                    .iter()
                    .try_for_each(|(path, value)| change(kind, &mut document, op, path, value))?;
            }
            (None, _) => {
                return Err(
                    Flaw::InvalidValue.because("Without a path, the value must be an object.")
                );
            }
        }
    }
    let document = schema::tidy_object(kind.attributes(), &document)?;
    match document.contains_key(kind.key()) {
        true => Ok(document),
        false => Err(Flaw::Mutability.because(format!("{} cannot be removed.", kind.key()))),
    }
}

fn change(
    kind: Kind,
    document: &mut Document,
    op: Op,
    path: &str,
    value: &Value,
) -> Result<(), ScimError> {
    let unreadable = || {
        Flaw::InvalidPath
            .because(format!("“{}” is not a path.", path.chars().take(100).collect::<String>()))
    };
    let (names, filter) = match path.split_once('[') {
        Some((list, rest)) => {
            let (filter, part) = rest.rsplit_once(']').ok_or_else(unreadable)?;
            (format!("{list}{part}"), Some(Filter::parse(filter)?))
        }
        None => (path.to_owned(), None),
    };
    let Path(names) = Path::parse(&names).ok_or_else(unreadable)?;
    Change { op, filter, value }.make(document, kind.attributes(), &names)
}

impl Change<'_> {
    /// It may leave empty objects and lists behind.
    fn make(
        &self,
        object: &mut Document,
        attributes: Attributes,
        names: &[String],
    ) -> Result<(), ScimError> {
        let Some((first, rest)) = names.split_first() else {
            return self.merge(object, attributes);
        };
        let Some((name, shape)) = schema::find(attributes, first) else { return Ok(()) };
        let is_removal = self.op == Op::Remove || self.value.is_null();
        let new = match (shape, object.remove(name)) {
            (Shape::List(parts), old) => {
                let items = if let Some(Value::Array(items)) = old { items } else { Vec::new() };
                Some(self.in_list(name, parts, items, rest)?.into())
            }
            (_, _) if is_removal && rest.is_empty() => None,
            (Shape::Complex(parts), old) if !rest.is_empty() || self.value.is_object() => {
                let mut inner =
                    if let Some(Value::Object(inner)) = old { inner } else { Document::new() };
                self.make(&mut inner, parts, rest)?;
                Some(inner.into())
            }
            _ if !rest.is_empty() => {
                return Err(Flaw::InvalidPath.because(format!("{name} has no parts.")));
            }
            _ => schema::tidy(name, shape, self.value)?,
        };
        object.extend(new.map(|value| (name.to_owned(), value)));
        Ok(())
    }

    /// Parts that the value does not name stay.
    fn merge(&self, object: &mut Document, attributes: Attributes) -> Result<(), ScimError> {
        let parts = self
            .value
            .as_object()
            .ok_or_else(|| Flaw::InvalidValue.because("The value must be an object."))?;
        parts.iter().try_for_each(|(name, value)| {
            Change { op: self.op, filter: None, value }.make(
                object,
                attributes,
                std::slice::from_ref(name),
            )
        })
    }

    fn in_list(
        &self,
        name: &str,
        parts: Attributes,
        mut items: Vec<Value>,
        rest: &[String],
    ) -> Result<Vec<Value>, ScimError> {
        if self.filter.is_none() && rest.is_empty() {
            let given = schema::tidy(name, Shape::List(parts), self.value)?;
            return Ok(self.on_whole_list(
                items,
                given.and_then(|it| it.as_array().cloned()).unwrap_or_default(),
            ));
        }
        let is_picked =
            |item: &Value| self.filter.as_ref().is_none_or(|filter| filter.admits(item));
        if self.op == Op::Remove && rest.is_empty() {
            items.retain(|item| !is_picked(item));
            return Ok(items);
        }
        // Entra fills in `emails[type eq "work"].value` whether or not there is such an entry.
        if self.op != Op::Remove && !self.value.is_null() && !items.iter().any(is_picked) {
            let equalities = self.filter.iter().flat_map(Filter::equalities);
            let new =
                equalities.map(|(Path(names), value)| (names.concat(), value.clone())).collect();
            let new = Some(schema::tidy_object(parts, &new)?.into()).filter(is_picked);
            items.push(new.ok_or_else(|| {
                Flaw::NoTarget.because(format!("No value of {name} matches the filter."))
            })?);
        }
        for item in items.iter_mut().filter(|item| is_picked(item)).filter_map(Value::as_object_mut)
        {
            Change { filter: None, ..*self }.make(item, parts, rest)?;
        }
        Ok(items)
    }

    fn on_whole_list(&self, mut items: Vec<Value>, given: Vec<Value>) -> Vec<Value> {
        let identity = |item: &Value| item.get("value").unwrap_or(item).to_string().to_lowercase();
        match self.op {
            Op::Replace => return given,
            Op::Remove if self.value.is_null() => items.clear(),
            // Entra names the members to remove in the value.
            Op::Remove | Op::Add => {
                let named: HashSet<String> = given.iter().map(identity).collect();
                items.retain(|item| !named.contains(&identity(item)));
            }
        }
        if self.op == Op::Add {
            if given.iter().any(|item| item.get("primary") == Some(&Value::Bool(true))) {
                items
                    .iter_mut()
                    .filter_map(|item| item.get_mut("primary"))
                    .for_each(|primary| *primary = false.into());
            }
            items.extend(given);
        }
        items
    }
}
