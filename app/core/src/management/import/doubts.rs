//! Unknown columns that may keep someone from signing in. Leaving one out could open an account.

use serde_json::Value;

use super::cells::{Status, is_nothing, parse_flag, parse_status};
use super::columns::{is_empty, key, text};
use super::fields::Field;

/// Parts of names. The first list closes when it is true, and the second when it is false.
const CLOSING: [&str; 36] = [
    "lock",
    "block",
    "disabl",
    "suspen",
    "ban",
    "deactiv",
    "inactiv",
    "expir",
    "delet",
    "terminat",
    "archiv",
    "revok",
    "frozen",
    "nologin",
    "prohibit",
    "denied",
    "forbid",
    "barred",
    "discard",
    "removed",
    "closed",
    "gesperrt",
    "deaktiv",
    "inaktiv",
    "bloqu",
    "desactiv",
    "désactiv",
    "mfa",
    "2fa",
    "twofactor",
    "twostep",
    "multifactor",
    "totp",
    "otp",
    "tfa",
    "2sv",
];
const OPENING: [&str; 12] = [
    "activ",
    "enabled",
    "approved",
    "aktiv",
    "actif",
    "cansignin",
    "canlogin",
    "signinallowed",
    "loginallowed",
    "allowlogin",
    "allowsignin",
    "hasaccess",
];
const OPEN_ENDED: [&str; 5] = ["status", "useraccountcontrol", "validuntil", "validto", "enddate"];

/// `isLocked_at` has the words is, locked and at.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut is_after_small = false;
    for c in name.chars() {
        spaced.extend((c.is_uppercase() && is_after_small).then_some(' '));
        spaced.push(c);
        is_after_small = c.is_lowercase();
    }
    spaced.split(|c: char| !c.is_alphanumeric()).map(key).collect()
}

/// A short part has to begin a word, so that a clock or a bank is none.
fn has_any(text: &str, parts: &[&str]) -> bool {
    let whole = key(text);
    let words = words(text);
    parts.iter().any(|part| match *part {
        "ban" => words.iter().any(|word| ["ban", "banned"].contains(&word.as_str())),
        "otp" | "tfa" => words.iter().any(|word| word == part),
        "lock" => whole.contains("locked") || words.iter().any(|word| word.starts_with("lock")),
        "activ" => {
            words.iter().any(|word| word.starts_with("activ") && !word.starts_with("activit"))
        }
        part => whole.contains(part),
    })
}

/// An object is searched only for the usual names, since it may hold any application's settings.
fn holds_bar(value: &Value) -> bool {
    let from_cell = value.as_str().and_then(|cell| serde_json::from_str(cell).ok());
    let members = from_cell.as_ref().unwrap_or(value).as_object();
    members.into_iter().flatten().any(|(name, value)| match Field::keyed(&key(name)) {
        Some(field) if field.is_state() => may_bar(name, value),
        _ => holds_bar(value),
    })
}

pub(super) fn may_bar(name: &str, value: &Value) -> bool {
    let text = text(value, "").unwrap_or_else(|| "?".to_owned());
    let flag = parse_flag(&text);
    let status = parse_status(&text);
    if is_empty(value) {
        has_any(name, &["approvedat", "activatedat"])
    } else if text.trim().is_empty() || key(name).starts_with("last") {
        false
    } else if has_any(name, &CLOSING) {
        flag != Some(false) && !is_nothing(&text)
    } else if has_any(name, &OPENING) {
        flag != Some(true)
    } else if has_any(name, &OPEN_ENDED) {
        status != Some(Status::Active) && !is_nothing(&text)
    } else if has_any(name, &["state"]) {
        status == Some(Status::Locked) || has_any(&text, &CLOSING) || has_any(&text, &["pending"])
    } else {
        holds_bar(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_may_close_an_account_is_doubted() {
        for (name, value) in [
            ("locked_at", "2027-01-01"),
            ("Konto gesperrt", "ja"),
            ("isApproved", "0"),
            ("user_state", "banned"),
            ("two_factor_enabled", "true"),
            ("otp_required_for_login", "true"),
            ("tfaEnabled", "true"),
            ("frozen", "✓"),
            ("can_login", "never"),
            ("state", "ldap_blocked"),
            ("state", "pending"),
            ("prohibit_login", "true"),
            ("has_access", "false"),
            ("discarded_at", "2027-01-01"),
            ("approved_at", ""),
            ("app_metadata", r#"{"account": {"blocked": true}}"#),
        ] {
            assert!(may_bar(name, &value.into()), "{name}");
        }
        for (name, value) in [
            ("is_frozen", "no"),
            ("Bank", "A"),
            ("clock", "1"),
            ("last_active", "2027-01-01"),
            ("State", "Ohio"),
            ("otp_enabled", "false"),
            ("locked_at", "-"),
            ("activation_key", ""),
            ("app_metadata", r#"{"blocked": false, "news_enabled": false}"#),
        ] {
            assert!(!may_bar(name, &value.into()), "{name}");
        }
    }
}
