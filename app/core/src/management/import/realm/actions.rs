//! Required actions: what Keycloak has people do before it lets them in.

use super::node::Node;
use super::report::quoted;
use super::user_profile;
use crate::management::import::entry::Entry;
use crate::platform::tenant::RequiredAction;

/// Whoever has the password can get past these.
const CHORES: [&str; 4] =
    ["CONFIGURE_RECOVERY_AUTHN_CODES", "DELETE_ACCOUNT", "UPDATE_EMAIL", "UPDATE_USER_LOCALE"];

pub(super) const NO_TERMS: &str =
    "The text of the terms is in a theme, and does not move. Give a link to them under Branding.";

pub(super) const BY_CODE: &str = "An address is verified by a mailed code. Without a mail server, whoever has to verify cannot sign in.";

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

/// `None` if the realm does not list it.
fn is_enabled(realm: Node<'_>, action: &str) -> Option<bool> {
    let mut all = realm.list("requiredActions");
    all.find(|it| it.name("alias").eq_ignore_ascii_case(action))?.flag("enabled")
}

/// Whether each sign-in asked for what the person's profile lacked.
pub(super) fn verifies_profiles(realm: Node<'_>) -> bool {
    is_enabled(realm, "VERIFY_PROFILE") == Some(true)
}

/// What the realm had its users do.
pub(super) struct Demands<'a> {
    realm: Node<'a>,
    fields: Vec<String>,
}

impl<'a> Demands<'a> {
    pub fn of(realm: Node<'a>) -> Self {
        Self { realm, fields: user_profile::required_fields(realm) }
    }

    fn take_listed(&self, user: Node<'_>, entry: &mut Entry) {
        for name in user.get("requiredActions").texts() {
            match kind_of(name) {
                Kind::NewPassword => entry.password_expired = true,
                // Keycloak passed over it too.
                Kind::Required(_) if is_enabled(self.realm, name) == Some(false) => {}
                Kind::Required(action) => entry.required_actions.push(action),
                Kind::Enrolment => {
                    entry.require_second_factor = true;
                    entry.notes.push("They were to set up a second factor. Here they choose its kind, and have to keep one.".to_owned());
                }
                Kind::Chore => {
                    entry.notes.push(format!("They are not asked for {}.", quoted(name)))
                }
                Kind::Unknown => {
                    entry.locked = true;
                    entry.notes.push(format!(
                        "They arrive locked, because {} may have kept them out.",
                        quoted(name)
                    ));
                }
            }
        }
    }

    /// Whether they had to give an email address. A directory's people could not edit their profile.
    fn take_gaps(&self, user: Node<'_>, entry: &mut Entry) -> bool {
        let was_asked = verifies_profiles(self.realm)
            || entry.required_actions.contains(&RequiredAction::UpdateProfile);
        if !was_asked || user.text("federationLink").is_some() {
            return false;
        }
        let missing = user_profile::missing(user, &self.fields);
        for field in &missing {
            match *field {
                "firstName" | "lastName" => {
                    entry.required_actions.push(RequiredAction::UpdateProfile)
                }
                other => entry.notes.push(format!(
                    "They are not asked for their {}, which the profile required.",
                    quoted(other)
                )),
            }
        }
        missing.contains(&"email")
    }

    /// Call it once the entry has its address and its password.
    pub fn take(&self, user: Node<'_>, entry: &mut Entry) {
        self.take_listed(user, entry);
        let lacks_address = self.take_gaps(user, entry);
        let actions = RequiredAction::open(&entry.required_actions, entry.email_verified);
        let must_verify =
            self.realm.is_on("verifyEmail") || actions.contains(&RequiredAction::VerifyEmail);
        let loses_address =
            entry.email.is_none() && user.text("email").is_some() && !user.is_on("emailVerified");
        if must_verify && (lacks_address || loses_address) {
            entry.locked = true;
            entry.notes.push("They arrive locked, because they had yet to verify an address. Give them one, and unlock them.".to_owned());
        }
        let note = |action: &RequiredAction| match action {
            RequiredAction::VerifyEmail => entry.email.is_some().then_some(BY_CODE),
            RequiredAction::AcceptTerms => Some(NO_TERMS),
            RequiredAction::UpdateProfile => None,
        };
        let notes: Vec<_> = actions.iter().filter_map(note).map(str::to_owned).collect();
        entry.notes.extend(notes);
        entry.password_expired &= entry.password.is_some() || entry.password_hash.is_some();
    }
}
