//! What a change changed, in lines for people to read.

use serde::Serialize;
use serde_json::{Map, Value, json};

type Fields = Map<String, Value>;

/// Each field that differs, as `name: old -> new`.
pub(crate) fn differences(old: &Fields, new: &Fields) -> Vec<String> {
    let shown = |value: Option<&Value>| match value.map(Value::to_string) {
        None => "none".to_owned(),
        Some(text) if text.len() <= 200 => text,
        Some(text) => format!("{}…", text.chars().take(40).collect::<String>()),
    };
    let names = old.keys().chain(new.keys().filter(|name| !old.contains_key(*name)));
    let describe = |name: &String| match (old.get(name), new.get(name)) {
        (old, new) if old == new => Vec::new(),
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            differences(old, new).into_iter().map(|line| format!("{name}.{line}")).collect()
        }
        // A long list would be cut before its change.
        (Some(whole @ Value::Array(old)), Some(Value::Array(new)))
            if whole.to_string().len() > 100 =>
        {
            let only_in = |one: &[Value], other: &[Value], sign: &str| -> Vec<String> {
                one.iter()
                    .filter(|it| !other.contains(it))
                    .map(|it| format!("{name}: {sign} {}", shown(Some(it))))
                    .collect()
            };
            [only_in(old, new, "-"), only_in(new, old, "+")].concat()
        }
        (old, new) => vec![format!("{name}: {} -> {}", shown(old), shown(new))],
    };
    names.flat_map(describe).collect()
}

/// The same, for two values of a struct.
pub(crate) fn between<T: Serialize>(old: &T, new: &T) -> Vec<String> {
    let fields = |value: &T| {
        let mut fields = json!(value).as_object().cloned().unwrap_or_default();
        fields.retain(|_, value| !value.is_null());
        fields
    };
    differences(&fields(old), &fields(new))
}
