//! Required actions: what Keycloak has people do before it lets them in.

use super::node::Node;
use super::report::quoted;
use crate::management::import::entry::Entry;
use crate::platform::tenant::RequiredAction;

/// Whoever has the password can get past these.
const CHORES: [&str; 4] =
    ["CONFIGURE_RECOVERY_AUTHN_CODES", "DELETE_ACCOUNT", "UPDATE_EMAIL", "UPDATE_USER_LOCALE"];

pub(super) const NO_TERMS: &str =
    "The text of the terms is in a theme, and does not move. Give a link to them under Branding.";

#[derive(PartialEq)]
enum Kind {
    NewPassword,
    Enrolment,
    Required(RequiredAction),
    Chore,
    Unknown,
}

/// Some were spelt in lower case until version 21.
fn kind_of(action: &str) -> Kind {
    match action.to_uppercase().as_str() {
        "UPDATE_PASSWORD" => Kind::NewPassword,
        "CONFIGURE_TOTP" | "WEBAUTHN-REGISTER" | "WEBAUTHN-REGISTER-PASSWORDLESS" => {
            Kind::Enrolment
        }
        "TERMS_AND_CONDITIONS" => Kind::Required(RequiredAction::AcceptTerms),
        "UPDATE_PROFILE" | "VERIFY_PROFILE" => Kind::Required(RequiredAction::UpdateProfile),
        "VERIFY_EMAIL" => Kind::Required(RequiredAction::VerifyEmail),
        other if CHORES.contains(&other) => Kind::Chore,
        _ => Kind::Unknown,
    }
}

/// Those that every new user was given.
fn defaults(realm: Node<'_>) -> impl Iterator<Item = &str> {
    let all = realm.list("requiredActions");
    all.filter(|it| it.is_on("enabled") && it.is_on("defaultAction")).map(|it| it.name("alias"))
}

/// Each with what new accounts are given in its place, if anything.
pub(super) fn for_newcomers(
    realm: Node<'_>,
) -> impl Iterator<Item = (&str, Option<RequiredAction>)> {
    defaults(realm).map(|name| match kind_of(name) {
        Kind::Required(action) => (name, Some(action)),
        _ => (name, None),
    })
}

/// Whether new people had to verify their address.
pub(super) fn verifies_newcomers(realm: Node<'_>) -> bool {
    realm.is_on("verifyEmail")
        || for_newcomers(realm).any(|(_, it)| it == Some(RequiredAction::VerifyEmail))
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
            Kind::Required(action) => {
                must_verify |= action == RequiredAction::VerifyEmail;
                entry.required_actions.push(action);
                entry
                    .notes
                    .extend((action == RequiredAction::AcceptTerms).then(|| NO_TERMS.to_owned()));
            }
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
    entry.password_expired &= entry.password.is_some() || entry.password_hash.is_some();
}
