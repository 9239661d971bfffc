//! What applying a file has changed, for the operator and for the audit log.

use super::Unlisted;
use crate::management::configuration::Outcome;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::store::Tx;
use crate::{Context, Fault};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Tenant,
    Group,
    Attribute,
    Role,
    Organization,
    Client,
    Provider,
    Webhook,
    #[strum(serialize = "API key")]
    ApiKey,
}

#[derive(Debug, serde::Serialize)]
pub struct Change {
    pub tenant: String,
    pub kind: Kind,
    pub name: String,
    pub outcome: Outcome,
    /// Of an update. They hold no secret.
    pub differences: Vec<String>,
}

#[derive(Default)]
pub struct Report {
    pub changes: Vec<Change>,
    /// What was left out, and who is shut out. These are not errors, or archiving a listed member would stop the next
    /// start.
    pub warnings: Vec<String>,
    pub unlisted: Vec<Unlisted>,
    /// Whether an admin has replaced a secret that the file still has.
    pub has_outdated_secret: bool,
}

impl Report {
    pub(super) async fn note(
        &mut self,
        cx: &Context,
        tx: &mut Tx,
        kind: Kind,
        name: &str,
        (outcome, differences): (Outcome, Vec<String>),
    ) -> Result<(), Fault> {
        self.changes.push(Change {
            tenant: cx.tenant.slug.clone(),
            kind,
            name: name.to_owned(),
            outcome,
            differences,
        });
        let action = match (kind, outcome) {
            // These two are audited where they are stored.
            (_, Outcome::Unchanged) | (Kind::Provider | Kind::Organization, _) => return Ok(()),
            (Kind::Tenant, Outcome::Created) => Action::TenantCreate,
            (Kind::Tenant, Outcome::Updated) => Action::TenantUpdate,
            (Kind::Group, Outcome::Created) => Action::GroupCreate,
            (Kind::Group, Outcome::Updated) => Action::GroupUpdate,
            (Kind::Attribute, Outcome::Created) => Action::AttributeCreate,
            (Kind::Attribute, Outcome::Updated) => Action::AttributeUpdate,
            (Kind::Role, Outcome::Created) => Action::RoleCreate,
            (Kind::Role, Outcome::Updated) => Action::RoleUpdate,
            (Kind::Client, Outcome::Created) => Action::ClientCreate,
            (Kind::Client, Outcome::Updated) => Action::ClientUpdate,
            (Kind::Webhook, Outcome::Created) => Action::WebhookCreate,
            (Kind::Webhook, Outcome::Updated) => Action::WebhookUpdate,
            (Kind::ApiKey, Outcome::Created) => Action::ApiKeyCreate,
            (Kind::ApiKey, Outcome::Updated) => Action::ApiKeyUpdate,
        };
        Event::new(action, Actor::Operator).detail(name).record(cx, tx).await
    }
}
