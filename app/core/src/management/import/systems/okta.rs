//! Okta's reports on users, and the list that its API gives.

use serde_json::Value;

use super::super::cells::parse_flag;
use super::super::columns::Columns;
use super::{Kind, Surroundings, System};

pub(super) static SYSTEM: System = System {
    name: "an export of Okta",
    caveat: Some("It holds no passwords and no second factors."),
    recognises,
    survey: None,
    translate,
};

fn recognises(user: &Columns) -> bool {
    (user.has("user") && user.has_any(&["login", "username"]))
        || (user.has("status") && user.get("profile").is_some_and(|it| it.get("login").is_some()))
        || (user.has("userlogin") && user.has("userstatus"))
}

fn translate(user: &mut Columns, _: &mut Vec<String>, _: &Surroundings) -> Result<Kind, String> {
    if let Some(Value::Object(profile)) = user.take("profile") {
        profile.into_iter().for_each(|(name, value)| user.add(&name, value));
    }
    user.read_as("user", "fullname");
    // Okta gives a time here, so a flag is another system's.
    if user.text("activated").and_then(|it| parse_flag(&it)).is_some() {
        user.read_as("activated", "enabled");
    }
    for field in ["status", "firstname", "lastname", "fullname"] {
        user.read_as(&format!("user{field}"), field);
    }
    user.discard(&[
        "credentials",
        "links",
        "type",
        "activated",
        "activationdate",
        "statuschanged",
        "statuschangedate",
    ]);
    Ok(Kind::Account)
}
