//! Required actions: what Keycloak has people do before it lets them in.

use super::node::Node;
use super::report::quoted;
use crate::management::import::entry::Entry;

/// Whoever has the password can get past these.
const CHORES: [&str; 7] = [
    "CONFIGURE_RECOVERY_AUTHN_CODES",
    "DELETE_ACCOUNT",
    "TERMS_AND_CONDITIONS",
    "UPDATE_EMAIL",
    "UPDATE_PROFILE",
    "UPDATE_USER_LOCALE",
    "VERIFY_PROFILE",
];

#[derive(PartialEq)]
enum Kind {
    NewPassword,
    Verification,
    Enrolment,
    Chore,
    Unknown,
}

fn kind_of(action: &str) -> Kind {
    match action {
        "UPDATE_PASSWORD" => Kind::NewPassword,
        "VERIFY_EMAIL" => Kind::Verification,
        "CONFIGURE_TOTP" | "webauthn-register" | "webauthn-register-passwordless" => {
            Kind::Enrolment
        }
        other if CHORES.contains(&other.to_uppercase().as_str()) => Kind::Chore,
        _ => Kind::Unknown,
    }
}

/// Those that every new user was given.
pub(super) fn defaults(realm: Node<'_>) -> impl Iterator<Item = &str> {
    let all = realm.list("requiredActions");
    all.filter(|it| it.is_on("enabled") && it.is_on("defaultAction")).map(|it| it.name("alias"))
}

/// Whether new people had to verify their address.
pub(super) fn verifies_newcomers(realm: Node<'_>) -> bool {
    realm.is_on("verifyEmail") || defaults(realm).any(|it| kind_of(it) == Kind::Verification)
}

/// Why a new account would get in more easily here than it did, if it would.
pub(super) fn hindrance_to_newcomers(realm: Node<'_>) -> Option<String> {
    defaults(realm).find_map(|action| match kind_of(action) {
        Kind::Enrolment => Some("new people had to set up a second factor".to_owned()),
        Kind::Unknown => Some(format!("{} may have kept new people out", quoted(action))),
        _ => None,
    })
}

/// Call it once the entry has its address and its password.
pub(super) fn take(realm: Node<'_>, user: Node<'_>, entry: &mut Entry) {
    let mut must_verify = realm.is_on("verifyEmail");
    for action in user.get("requiredActions").texts() {
        match kind_of(action) {
            Kind::NewPassword => entry.password_expired = true,
            Kind::Verification => must_verify = true,
            Kind::Enrolment => {
                entry.require_second_factor = true;
                entry.notes.push("They were to set up a second factor. Here they choose its kind, and have to keep one.".to_owned());
            }
            Kind::Chore => entry.notes.push(format!("They are not asked for {}.", quoted(action))),
            Kind::Unknown => {
                entry.locked = true;
                entry.notes.push(format!(
                    "They arrive locked, because {} may have kept them out.",
                    quoted(action)
                ));
            }
        }
    }
    let has_password = entry.password.is_some() || entry.password_hash.is_some();
    if must_verify && has_password && entry.email.is_some() && !entry.email_verified {
        (entry.password_expired, entry.reset_only) = (true, true);
        entry.notes.push("They had yet to verify their address, so their password works only after a recovery link.".to_owned());
    }
    if must_verify
        && entry.email.is_none()
        && user.text("email").is_some()
        && !user.is_on("emailVerified")
    {
        entry.locked = true;
        entry
            .notes
            .push("They arrive locked, because they had yet to verify that address.".to_owned());
    }
    entry.password_expired &= has_password;
}
