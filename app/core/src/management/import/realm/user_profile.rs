//! What a realm's user profile demanded of people.

use serde_json::Value;

use super::node::Node;
use super::report::quoted;

const PROVIDER: &str = "org.keycloak.userprofile.UserProfileProvider";
/// What a realm requires until its profile is edited.
const USUAL: [&str; 3] = ["email", "firstName", "lastName"];
/// Validators that judge only the form of a value, so that anyone can pass them.
const OF_FORM: [&str; 11] = [
    "double",
    "email",
    "integer",
    "iso-date",
    "length",
    "local-date",
    "multivalued",
    "person-name-prohibited-characters",
    "up-username-not-idn-homograph",
    "uri",
    "username-prohibited-characters",
];
/// Validators that an empty value passes.
const OF_CONTENT: [&str; 2] = ["options", "pattern"];

fn stored(realm: Node<'_>) -> Option<Value> {
    let text =
        realm.components(PROVIDER).find_map(|it| it.get("config").text("kc.user.profile.config"));
    serde_json::from_str(text?).ok()
}

fn is_required(field: &Node<'_>) -> bool {
    let rule = field.get("required");
    let roles = rule.get("roles").texts();
    rule.0.is_object() && (roles.is_empty() || roles.contains(&"user"))
}

pub(super) fn required_fields(realm: Node<'_>) -> Vec<String> {
    let Some(profile) = stored(realm) else { return USUAL.map(str::to_owned).into() };
    let required = Node(&profile).list("attributes").filter(is_required);
    required.map(|it| it.name("name").to_owned()).collect()
}

/// Why the profile may have refused someone whom Postern would give an account, as a pattern for the
/// email address does.
pub(super) fn hindrance_to_newcomers(realm: Node<'_>) -> Option<String> {
    let profile = stored(realm)?;
    Node(&profile).list("attributes").find_map(|field| {
        let name = field.name("name");
        let may_be_empty = !is_required(&field) && !["username", "email"].contains(&name);
        let anyone_passes =
            |it: &str| OF_FORM.contains(&it) || (may_be_empty && OF_CONTENT.contains(&it));
        let (validator, _) =
            field.get("validations").entries().find(|(it, _)| !anyone_passes(it))?;
        Some(format!(
            "the validator {} of {} may have kept new people out",
            quoted(validator),
            quoted(name)
        ))
    })
}

/// Those of the fields that the user has no value for.
pub(super) fn missing<'a>(user: Node<'_>, fields: &'a [String]) -> Vec<&'a str> {
    let has = |name: &str| {
        user.text(name).is_some() || !user.get("attributes").get(name).texts().is_empty()
    };
    fields.iter().map(String::as_str).filter(|name| !has(name)).collect()
}
