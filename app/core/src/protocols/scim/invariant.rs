//! A filter and its negation never agree, and a patch at any path leaves a tidy document.

use serde_json::{Value, json};

use super::filter::Filter;
use super::{Kind, patch, schema};

pub(crate) fn check(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let user = json!({ "userName": "a", "active": true, "emails": [{ "type": "work", "value": "a@example.com" }] });
    if let (Ok(filter), Ok(opposite)) =
        (Filter::parse(&text), Filter::parse(&format!("not ({text})")))
    {
        assert_ne!(filter.admits(&user), opposite.admits(&user));
    }
    for op in ["add", "replace", "remove"] {
        let request = json!({ "Operations": [{ "op": op, "path": text, "value": "true" }] });
        let (Value::Object(user), Value::Object(request)) = (user.clone(), request) else { return };
        if let Ok(patched) = patch::apply(Kind::User, user, &request) {
            assert_eq!(schema::tidy_object(Kind::User.attributes(), &patched).ok(), Some(patched));
        }
    }
}
