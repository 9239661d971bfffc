//! The audit log. An event is written in the transaction of the change that it describes.

mod action;
mod webhooks;

pub use self::action::Action;
pub(crate) use self::webhooks::{KEPT_FOR, TRIED_FOR};
use crate::platform::ids::{AccountId, ApiKeyId, EventId};
use crate::platform::store::Tx;
use crate::{Context, Fault};

#[derive(Clone)]
pub(crate) enum Actor {
    /// Someone who has proved nothing.
    Stranger,
    Account(AccountId),
    Client(String),
    ApiKey(ApiKeyId),
    /// The server of the tenant's own application.
    Backend,
    /// Whoever holds the server's settings or its command line.
    Operator,
    /// Postern's own upkeep.
    System,
}

pub(crate) struct Event {
    action: Action,
    actor: Actor,
    outcome: &'static str,
    account: Option<AccountId>,
    detail: Option<String>,
}

impl Event {
    pub fn new(action: Action, actor: Actor) -> Self {
        Self { action, actor, outcome: "success", account: None, detail: None }
    }

    /// Something that a person did to their own account.
    pub fn own(action: Action, account: AccountId) -> Self {
        Self::new(action, Actor::Account(account)).about(account)
    }

    pub fn about(self, account: impl Into<Option<AccountId>>) -> Self {
        Self { account: account.into(), ..self }
    }

    pub fn failed(self, reason: &'static str) -> Self {
        Self { outcome: reason, ..self }
    }

    pub fn detail(self, detail: impl ToString) -> Self {
        Self { detail: Some(detail.to_string()), ..self }
    }

    fn actor_name(&self) -> String {
        match &self.actor {
            Actor::Stranger => "stranger".to_owned(),
            Actor::Account(id) => format!("account:{id}"),
            Actor::Client(id) => format!("client:{id}"),
            Actor::ApiKey(id) => format!("api_key:{id}"),
            Actor::Backend => "backend".to_owned(),
            Actor::Operator => "operator".to_owned(),
            Actor::System => "system".to_owned(),
        }
    }

    /// Without telling the webhooks.
    pub async fn store(&self, cx: &Context, tx: &mut Tx) -> Result<(), Fault> {
        tx.query(
            "INSERT INTO audit_events (tenant_id, id, at, action, outcome, actor, account_id,
                                       detail, address, user_agent, request_id)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)",
        )
        .bind(&EventId::generate(cx.random()))
        .bind(&cx.now())
        .bind(self.action.name())
        .bind(self.outcome)
        .bind(&self.actor_name())
        .bind(&self.account)
        .bind(&self.detail)
        .bind(&cx.caller.ip.map(|ip| ip.to_string()))
        .bind(&cx.caller.user_agent)
        .bind(&cx.caller.request_id)
        .execute()
        .await
        .map(drop)
    }

    pub async fn record(self, cx: &Context, tx: &mut Tx) -> Result<(), Fault> {
        self.store(cx, tx).await?;
        let payload = || {
            let data = serde_json::json!({
                "tenant_id": cx.tenant.id, "outcome": self.outcome, "actor": self.actor_name(), "account_id": self.account,
                "detail": self.detail, "address": cx.caller.ip, "user_agent": cx.caller.user_agent,
            });
            serde_json::json!({ "type": self.action.name(), "timestamp": cx.now().rfc3339(), "data": data })
        };
        webhooks::announce(cx, tx, self.action.name(), payload).await
    }
}
