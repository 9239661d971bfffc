//! What Django's `manage.py dumpdata` writes.

use data_encoding::BASE32_NOPAD;
use serde_json::Value;

use super::super::columns::{Columns, text};
use super::{Kind, Surroundings, System, lock_for_lost_factor};

pub(super) static SYSTEM: System =
    System { name: "a dump of Django", caveat: None, recognises, survey: Some(survey), translate };

fn recognises(user: &Columns) -> bool {
    user.has("model") && user.has("fields")
}

fn translate(
    user: &mut Columns,
    notes: &mut Vec<String>,
    around: &Surroundings,
) -> Result<Kind, String> {
    let model = user.text("model").unwrap_or_default();
    let pk = user.text("pk").unwrap_or_default();
    let Some(Value::Object(fields)) = user.take("fields") else { return Ok(Kind::Other) };
    *user = Columns::new(user.format, fields);
    if model != "auth.user" && !(user.has("password") && user.has_any(&["lastlogin", "isactive"])) {
        return Ok(Kind::Other);
    }
    user.read_as("password", "passwordhash");
    // A group is its key, or with --natural-foreign a list of its name.
    let name = |group: &Value| match group {
        Value::Array(_) => text(group, "").map(Value::from),
        pk => around.noted(&format!("group {pk}")).first().cloned(),
    };
    let groups = user.take_list("groups")?;
    let names: Vec<_> = groups.iter().filter_map(name).collect();
    if names.len() < groups.len() {
        notes.push("A group is left out, since the dump lacks auth.group".to_owned());
    }
    user.add("groups", names);
    let own = [pk, user.text("username").unwrap_or_default()];
    let first =
        |kind: &str| own.iter().find_map(|it| around.noted(&format!("{kind} {it}")).first());
    if let Some(device) = first("totp") {
        user.add(
            "TOTP secret",
            totp_secret(device)
                .ok_or("Its one-time codes are not TOTP with 6 digits and 30 seconds.")?,
        );
    }
    if first("factor").is_some() {
        lock_for_lost_factor(user, notes);
    }
    user.all
        .retain(|it| it.value != false || !["isstaff", "issuperuser"].contains(&it.key.as_str()));
    Ok(Kind::Account)
}

fn totp_secret(device: &Value) -> Option<String> {
    let is_usual = text(device, "/digits")? == "6" && text(device, "/step")? == "30";
    is_usual.then_some(BASE32_NOPAD.encode(&hex::decode(text(device, "/key")?).ok()?))
}

fn survey(object: &mut Columns, around: &mut Surroundings) {
    let fields = object.take("fields").unwrap_or_default();
    match (object.text("model").as_deref(), object.text("pk"), text(&fields, "/user")) {
        (Some("auth.group"), Some(pk), _) => {
            around.note(format!("group {pk}"), text(&fields, "/name"))
        }
        (Some("otp_totp.totpdevice"), _, Some(user))
            if fields.get("confirmed") == Some(&true.into()) =>
        {
            around.note(format!("totp {user}"), fields);
        }
        (Some(model), _, Some(user))
            if (model == "mfa.authenticator"
                || model.starts_with("otp_")
                || model.starts_with("two_factor"))
                && fields.get("confirmed") != Some(&false.into()) =>
        {
            around.note(format!("factor {user}"), true);
        }
        _ => {}
    }
}
