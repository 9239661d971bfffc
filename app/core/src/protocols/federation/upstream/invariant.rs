//! A path gives a part of the profile, or nothing.

use serde_json::Value;

use super::{Claims, path};

fn holds(whole: &Value, part: &Value) -> bool {
    std::ptr::eq(whole, part)
        || match whole {
            Value::Array(items) => items.iter().any(|item| holds(item, part)),
            Value::Object(members) => members.values().any(|member| holds(member, part)),
            _ => false,
        }
}

/// The path is on the first line, and the profile follows.
pub(crate) fn check(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let Some((path, json)) = text.split_once('\n') else { return };
    let Ok(profile) = serde_json::from_str::<Claims>(json) else { return };
    match path::find(&profile, path) {
        Some(found) => {
            assert!(!found.is_null() && profile.values().any(|claim| holds(claim, found)))
        }
        None => assert!(profile.get(path).is_none_or(Value::is_null)),
    }
}
