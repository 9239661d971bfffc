//! What a rule is told, and what it answers.

use std::collections::HashMap;

use cel::objects::Key;
use cel::{ExecutionError, Value as Cel};
use serde_json::{Value, json};

use super::{ENVIRONMENT, Mistake, Rule, Subject};
use crate::access::gate::Admitted;
use crate::directory::attributes::Held;
use crate::directory::groups;
use crate::directory::organizations::members::Membership;
use crate::directory::roles::held::Names;
use crate::platform::tenant::{Attribute, AttributeType};

/// The most groups, or roles, for which a rule's cost has been estimated.
pub(super) const MAX_NAMES: usize = 2500;
pub(super) const ACCOUNT_FIELDS: &[&str] =
    &["id", "username", "email", "name", "first_name", "last_name"];
pub(super) const ORGANIZATION_FIELDS: &[&str] = &["id", "slug", "name", "roles", "groups"];
pub(super) const SIGN_IN_FIELDS: &[&str] =
    &["amr", "acr", "provider", "second_factor", "passkey", "auth_time"];

pub(crate) struct Facts {
    context: cel::Context<'static, 'static>,
    too_long: Vec<Subject>,
}

fn to_cel(value: &Value) -> Cel {
    match value {
        Value::Null => Cel::Null,
        Value::Bool(it) => Cel::Bool(*it),
        Value::Number(it) => {
            it.as_i64().map_or_else(|| Cel::Float(it.as_f64().unwrap_or_default()), Cel::Int)
        }
        Value::String(it) => it.as_str().into(),
        Value::Array(items) => items.iter().map(to_cel).collect::<Vec<_>>().into(),
        Value::Object(fields) => fields
            .iter()
            .map(|(name, it)| (name.clone(), to_cel(it)))
            .collect::<HashMap<_, _>>()
            .into(),
    }
}

fn to_json(value: &Cel) -> Option<Value> {
    Some(match value {
        Cel::Null => Value::Null,
        Cel::Bool(it) => (*it).into(),
        Cel::Int(it) => (*it).into(),
        Cel::UInt(it) => (*it).into(),
        Cel::Float(it) => serde_json::Number::from_f64(*it)?.into(),
        Cel::String(it) => it.as_str().into(),
        Cel::List(items) => items.iter().map(to_json).collect::<Option<_>>()?,
        Cel::Map(fields) => {
            let field = |(key, it): (&Key, &Cel)| match key {
                Key::String(name) => Some((name.to_string(), to_json(it)?)),
                _ => None,
            };
            Value::Object(fields.map.iter().map(field).collect::<Option<_>>()?)
        }
        _ => return None,
    })
}

/// Outside an organization, each field is empty.
fn about_organization(membership: Option<&Membership>) -> Value {
    let Some(Membership { organization, roles, groups, .. }) = membership else {
        return json!({ "id": "", "slug": "", "name": "", "roles": [], "groups": [] });
    };
    json!({ "id": organization.id, "slug": organization.slug, "name": organization.name, "roles": roles, "groups": groups })
}

impl Facts {
    fn new([account, attributes, signin, organization]: [Value; 4], names: &Names) -> Self {
        let mut context = cel::Context::with_env(ENVIRONMENT.clone());
        let is_too_long = |list: &Value| list.as_array().is_some_and(|all| all.len() > MAX_NAMES);
        let has_too_many =
            ["roles", "groups"].iter().filter_map(|it| organization.get(it)).any(is_too_long);
        let mut too_long = Vec::from_iter(has_too_many.then_some(Subject::Organization));
        for (name, value) in [
            ("account", account),
            ("attributes", attributes),
            ("signin", signin),
            ("organization", organization),
        ] {
            context.add_variable_from_value(name, to_cel(&value));
        }

        for (name, subject, list) in
            [("groups", Subject::Groups, &names.groups), ("roles", Subject::Roles, &names.roles)]
        {
            too_long.extend((list.len() > MAX_NAMES).then_some(subject));
            context.add_variable_from_value(name, list.clone());
        }
        Self { context, too_long }
    }

    /// An address that nobody has verified is left out, since anyone can type any.
    pub fn of<'a>(
        person: &Admitted,
        names: &Names,
        attributes: impl Iterator<Item = &'a Held>,
    ) -> Self {
        let (account, methods) = (person.account(), person.methods());
        let about_account = json!({
            "id": account.id,
            "username": if groups::is_named(account, &account.username) { &account.username } else { "" },
            "email": account.vouched_email().unwrap_or_default(),
            "name": account.profile.full_name().unwrap_or_default(),
            "first_name": account.profile.first_name.as_deref().unwrap_or_default(),
            "last_name": account.profile.last_name.as_deref().unwrap_or_default(),
        });
        let provider = methods.provider().and_then(|it| it.label.split_once(':'));
        let about_sign_in = json!({
            "amr": methods,
            "acr": methods.assurance().acr(),
            "provider": provider.map_or("", |(_, slug)| slug),
            "second_factor": methods.has_second_factor(),
            "passkey": methods.has_passkey(),
            "auth_time": person.since().seconds(),
        });
        let attributes =
            attributes.map(|it| (it.attribute.name.clone(), it.value.clone())).collect();
        Self::new(
            [about_account, attributes, about_sign_in, about_organization(person.membership())],
            names,
        )
    }

    /// Of a made-up person who has every attribute.
    pub fn sample(attributes: &[Attribute]) -> Self {
        let value = |it: &Attribute| match it.declaration.kind {
            AttributeType::Text => json!("1"),
            AttributeType::Number => json!(1),
            AttributeType::Boolean => json!(true),
            AttributeType::List => json!(["1"]),
        };
        let account = ACCOUNT_FIELDS.iter().map(|field| (*field, "name@example.com")).collect();
        let attributes = attributes.iter().map(|it| (it.name.clone(), value(it))).collect();
        let signin = json!({ "amr": ["pwd"], "acr": "mfa", "provider": "", "second_factor": true, "passkey": true, "auth_time": 1 });
        let names = Names { groups: vec!["group".to_owned()], roles: vec!["role".to_owned()] };
        let organization =
            json!({ "id": "1", "slug": "1", "name": "1", "roles": ["role"], "groups": ["group"] });
        Self::new([account, attributes, signin, organization], &names)
    }

    /// The error is for an admin, and may quote what is known of the person.
    pub fn evaluate(&self, rule: &Rule) -> Result<Value, String> {
        if self.too_long.iter().any(|subject| rule.uses(*subject)) {
            return Err(
                "the person has more than 2,500 groups or roles, which is too many for a rule"
                    .to_owned(),
            );
        }
        let value = self.context.resolve(&rule.expression).map_err(|error| explain(&error))?;
        to_json(&value).ok_or_else(|| "its result cannot be written as JSON".to_owned())
    }

    /// Fails only for mistakes that do not depend on the person. `None` if the rule has no result for this one.
    pub fn try_out(&self, rule: &Rule) -> Result<Option<Value>, Mistake> {
        use ExecutionError::{NoSuchOverload, UnsupportedBinaryOperator, ValuesNotComparable};
        match self.context.resolve(&rule.expression) {
            Err(
                error @ (NoSuchOverload(_)
                | UnsupportedBinaryOperator(..)
                | ValuesNotComparable(..)),
            ) => Err(Mistake::of_whole(format!(
                "it mixes types that do not go together ({})",
                explain(&error)
            ))),
            other => Ok(other.ok().as_ref().and_then(to_json)),
        }
    }
}

fn explain(error: &ExecutionError) -> String {
    match error {
        ExecutionError::NoSuchKey(name) => {
            format!("the person has no value for {name}")
        }
        other => other.to_string().chars().take(200).collect(),
    }
}
