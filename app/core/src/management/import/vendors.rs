//! Turns what is particular to Keycloak's and Auth0's JSON into common fields.

use base64::prelude::{BASE64_STANDARD, Engine};
use data_encoding::BASE32_NOPAD;
use serde_json::{Map, Value, json};

use super::fields::{Record, shown};
use crate::platform::names;

type Object = Map<String, Value>;

/// They say nothing about the person, so leaving them out is not worth a note.
const NOISE: [&str; 11] = [
    "_id",
    "_tmp_is_unique",
    "access",
    "connection",
    "disableableCredentialTypes",
    "notBefore",
    "tenant",
    "totp",
    "updated_at",
    "version",
    "logins_count",
];

pub(super) fn record(mut object: Object) -> Result<Record, String> {
    let mut record = Record::default();
    keycloak(&mut object, &mut record)?;
    auth0(&mut object, &mut record)?;
    for (name, value) in object.into_iter().filter(|(name, _)| !NOISE.contains(&name.as_str())) {
        record.put(&name, value.get("$date").cloned().unwrap_or(value))?;
    }
    Ok(record)
}

fn take_list(object: &mut Object, name: &str) -> Result<Vec<Value>, String> {
    match object.remove(name) {
        Some(Value::Array(items)) => Ok(items),
        None | Some(Value::Null) => Ok(Vec::new()),
        Some(_) => Err(format!("“{name}”: Give a list.")),
    }
}

/// A text or a number. Keycloak wraps some in a list.
fn text(value: &Value, pointer: &str) -> Option<String> {
    match value.pointer(pointer)? {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        list => text(list, "/0"),
    }
}

fn keycloak(user: &mut Object, record: &mut Record) -> Result<(), String> {
    if user.remove("serviceAccountClientId").is_some() {
        record.notes.push("A client's service account is imported as locked".to_owned());
        user.insert("enabled".to_owned(), false.into());
    }
    let actions = take_list(user, "requiredActions")?;
    let mut is_expired = actions.contains(&json!("UPDATE_PASSWORD"));
    for action in actions.iter().filter_map(Value::as_str).filter(|it| *it != "UPDATE_PASSWORD") {
        record.notes.push(format!("The required action “{}” is not imported", shown(action)));
    }
    let mut has_totp = false;
    for credential in take_list(user, "credentials")? {
        // Newer versions keep the details as JSON inside two texts.
        let mut details = credential.as_object().cloned().unwrap_or_default();
        for part in ["/credentialData", "/secretData"] {
            details.extend(
                text(&credential, part)
                    .and_then(|json| serde_json::from_str::<Object>(&json).ok())
                    .unwrap_or_default(),
            );
        }
        let extra =
            text(&credential, "/credentialData").and_then(|json| serde_json::from_str(&json).ok());
        let details = Value::from(details);
        is_expired |= credential.get("temporary") == Some(&Value::Bool(true));
        match names::fold(&text(&credential, "/type").unwrap_or_default()).as_str() {
            "password" => match text(&credential, "/value") {
                Some(plain) => record.put("password", plain.into())?,
                None => record.put(
                    "password hash",
                    keycloak_hash(&details, &extra.unwrap_or_default())?.into(),
                )?,
            },
            "otp" | "totp" if has_totp => {
                record.notes.push("Only the first of several authenticator apps is kept".to_owned())
            }
            "otp" | "totp" => {
                has_totp =
                    record.put("TOTP secret", keycloak_totp(&details)?.into()).map(|()| true)?
            }
            "password-history" => {}
            other => record
                .notes
                .push(format!("A credential of the type “{}” is not imported", shown(other))),
        }
    }
    if user.get("totp") == Some(&Value::Bool(true)) && !has_totp {
        return Err("It has a second factor whose secret is missing. Use `kc.sh export`, not the admin API.".to_owned());
    }
    if is_expired {
        record.put("password expired", true.into())?;
    }
    let link = |it: &Value| json!({ "provider": text(it, "/identityProvider"), "subject": text(it, "/userId") });
    record.put("identities", take_list(user, "federatedIdentities")?.iter().map(link).collect())
}

fn keycloak_hash(details: &Value, credential_data: &Value) -> Result<String, String> {
    let get = |pointer| text(details, pointer).unwrap_or_default();
    let parameter = |name: &str, usual: &str| {
        text(credential_data, &format!("/additionalParameters/{name}")).unwrap_or(usual.to_owned())
    };
    let hash = text(details, "/value").or(text(details, "/hashedSaltedValue"));
    let hash = hash
        .ok_or("Its password credential holds no hash. Use `kc.sh export`, not the admin API.")?;
    let rounds = get("/hashIterations");
    let salt = get("/salt");
    Ok(match get("/algorithm").as_str() {
        "argon2" => {
            let version = if parameter("version", "1.3") == "1.0" { 16 } else { 19 };
            let kind = parameter("type", "id");
            let memory = parameter("memory", "7168");
            let lanes = parameter("parallelism", "1");
            format!("$argon2{kind}$v={version}$m={memory},t={rounds},p={lanes}${salt}${hash}")
        }
        name if name.starts_with("pbkdf2") => format!("${name}$i={rounds}${salt}${hash}"),
        _ => hash,
    })
}

fn keycloak_totp(details: &Value) -> Result<String, String> {
    let usual =
        [("/subType", "totp"), ("/digits", "6"), ("/period", "30"), ("/algorithm", "HmacSHA1")];
    let is_usual = usual
        .iter()
        .all(|(pointer, usual)| text(details, pointer).is_none_or(|given| given == *usual));
    let secret =
        text(details, "/value").or(text(details, "/hashedSaltedValue")).filter(|_| is_usual);
    let secret = secret.ok_or("Its one-time codes are not TOTP with SHA-1, 6 digits and 30 seconds. Remove that credential first.")?;
    // Keycloak's key is the text itself, unless it says otherwise.
    Ok(if text(details, "/secretEncoding").is_some() {
        secret
    } else {
        BASE32_NOPAD.encode(secret.as_bytes())
    })
}

fn auth0(user: &mut Object, record: &mut Record) -> Result<(), String> {
    for identifier in take_list(user, "identifiers")? {
        if let Some(kind @ ("email" | "username")) = identifier.get("type").and_then(Value::as_str)
        {
            user.entry(kind).or_insert(json!(identifier.get("value")));
            if kind == "email" {
                user.entry("email_verified").or_insert(json!(identifier.get("verified")));
            }
        }
    }
    if let Some(custom) = user.remove("custom_password_hash") {
        let hash = text(&custom, "/hash/value").unwrap_or_default();
        let decoded =
            BASE64_STANDARD.decode(&hash).ok().and_then(|bytes| String::from_utf8(bytes).ok());
        // A salt beside the hash is added to the password, which no stored form can say.
        let hash = Some(decoded.unwrap_or(hash))
            .filter(|hash| !hash.is_empty() && custom.get("salt").is_none());
        record.put(
            "password hash",
            hash.ok_or("“custom_password_hash”: Only a hash that holds its own salt can be used.")?
                .into(),
        )?;
    }
    for factor in take_list(user, "mfa_factors")? {
        match text(&factor, "/totp/secret") {
            Some(secret) => record.put("TOTP secret", secret.into())?,
            None => {
                record.notes.push("A second factor by phone or mail is not imported".to_owned())
            }
        }
    }
    let link = |it: Value| match (text(&it, "/provider")?.as_str(), text(&it, "/user_id")) {
        ("auth0" | "email" | "sms", Some(_)) => None,
        ("google-oauth2", Some(id)) => Some(json!({ "provider": "google", "subject": id })),
        (provider, Some(id)) => Some(
            json!({ "provider": text(&it, "/connection").unwrap_or(provider.to_owned()), "subject": id }),
        ),
        (_, None) => Some(it),
    };
    let mut identities = take_list(user, "identities")?;
    if let (true, Some((provider, id))) =
        (identities.is_empty(), user.get("user_id").and_then(|id| id.as_str()?.split_once('|')))
    {
        identities.push(json!({ "provider": provider, "user_id": id }));
    }
    let links = identities
        .into_iter()
        .filter_map(|it| if it.get("provider").is_some() { link(it) } else { Some(it) });
    record.put("identities", links.collect())
}
