//! The fields that a realm's user profile made people fill in.

use serde_json::Value;

use super::node::Node;

const PROVIDER: &str = "org.keycloak.userprofile.UserProfileProvider";
/// What a realm requires until its profile is edited.
const USUAL: [&str; 3] = ["email", "firstName", "lastName"];

pub(super) fn required_fields(realm: Node<'_>) -> Vec<String> {
    let stored =
        realm.components(PROVIDER).find_map(|it| it.get("config").text("kc.user.profile.config"));
    let Some(profile) = stored.and_then(|text| serde_json::from_str::<Value>(text).ok()) else {
        return USUAL.map(str::to_owned).into();
    };
    let is_required = |field: &Node<'_>| {
        let rule = field.get("required");
        let roles = rule.get("roles").texts();
        rule.0.is_object() && (roles.is_empty() || roles.contains(&"user"))
    };
    Node(&profile)
        .list("attributes")
        .filter(is_required)
        .map(|it| it.name("name").to_owned())
        .collect()
}

/// Those of the fields that the user has no value for.
pub(super) fn missing<'a>(user: Node<'_>, fields: &'a [String]) -> Vec<&'a str> {
    let has = |name: &str| {
        user.text(name).is_some() || !user.get("attributes").get(name).texts().is_empty()
    };
    fields.iter().map(String::as_str).filter(|name| !has(name)).collect()
}
