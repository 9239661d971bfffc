//! Unknown columns that may keep someone from signing in. Leaving one out could open an account.

use serde_json::Value;

use super::cells::{Status, is_nothing, parse_flag, parse_status};
use super::columns::{key, text};

/// Parts of names. The first list closes when it is true, and the second when it is false.
const CLOSING: [&str; 29] = [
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
const OPENING: [&str; 9] = [
    "activ",
    "enabled",
    "approved",
    "aktiv",
    "actif",
    "cansignin",
    "canlogin",
    "signinallowed",
    "loginallowed",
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

pub(super) fn may_bar(name: &str, value: &Value) -> bool {
    let whole = key(name);
    let words = words(name);
    // A short part has to begin a word, so that a clock or a bank is none.
    let has = |part: &&str| match *part {
        "ban" => words.iter().any(|word| ["ban", "banned"].contains(&word.as_str())),
        "otp" | "tfa" => words.iter().any(|word| word == part),
        "lock" => whole.contains("locked") || words.iter().any(|word| word.starts_with("lock")),
        "activ" => {
            words.iter().any(|word| word.starts_with("activ") && !word.starts_with("activit"))
        }
        part => whole.contains(part),
    };
    let text = text(value, "").unwrap_or_else(|| "?".to_owned());
    let flag = parse_flag(&text);
    let status = parse_status(&text);
    if text.trim().is_empty() || whole.starts_with("last") {
        false
    } else if CLOSING.iter().any(has) {
        flag != Some(false) && !is_nothing(&text)
    } else if OPENING.iter().any(has) {
        flag != Some(true)
    } else if OPEN_ENDED.iter().any(has) {
        status != Some(Status::Active) && !is_nothing(&text)
    } else {
        whole.contains("state") && status == Some(Status::Locked)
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
        ] {
            assert!(!may_bar(name, &value.into()), "{name}");
        }
    }
}
