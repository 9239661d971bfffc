//! The overview and the audit log.

use std::sync::Arc;

use postern_core::Permission::{ReadAudit, ReadStats};
use postern_core::activity::{self, Actives};
use postern_core::audit::{self, Filter, Named};
use postern_core::ids::AccountId;
use postern_core::overview::{self, Checklist, Warning};
use postern_core::stats::{self, Day};
use schemars::JsonSchema;
use serde::Serialize;

use super::call::{Api, Call, Outcome};
use super::wire::{List, Nothing, Time};
use crate::http::download;
use crate::openapi::{Schema, about};

pub fn routes(api: Api) -> Api {
    let as_csv = about("The audit log as CSV")
        .query(Schema::of_input::<Filter>())
        .answers_text("200", "text/csv");
    api.route(
        "GET /overview",
        ReadStats,
        "Actives, sign-ins, signups, warnings and first steps",
        overview,
    )
    .list("/audit", ReadAudit, "The audit log, newest first", events)
    .raw(
        "GET /audit.csv",
        ReadAudit,
        as_csv,
        Arc::new(|call| {
            Box::pin(async move {
                Ok(download::csv("audit", audit::export(&call.admin, &call.input().await?).await?))
            })
        }),
    )
}

#[derive(Serialize, JsonSchema)]
struct Overview {
    actives: Actives,
    /// The last thirty, oldest first.
    days: Vec<Day>,
    warnings: Vec<Warning>,
    checklist: Checklist,
}

async fn overview(Call { admin, .. }: Call, _: Nothing) -> Outcome<Overview> {
    Ok(Overview {
        actives: activity::actives(&admin).await?,
        days: stats::days(&admin).await?,
        warnings: overview::warnings(&admin).await?,
        checklist: overview::checklist(&admin).await?,
    })
}

#[derive(Serialize, JsonSchema)]
struct Event {
    at: Time,
    action: String,
    outcome: String,
    actor: String,
    actor_name: Option<String>,
    account_id: Option<AccountId>,
    account_name: Option<String>,
    detail: Option<String>,
    address: Option<String>,
    user_agent: Option<String>,
    request_id: Option<String>,
}

impl From<Named> for Event {
    fn from(Named { entry, actor_name, account_name }: Named) -> Self {
        let audit::Entry {
            at,
            action,
            outcome,
            actor,
            account,
            detail,
            address,
            user_agent,
            request_id,
        } = entry;
        Self {
            at: at.into(),
            action,
            outcome,
            actor,
            actor_name,
            account_id: account,
            account_name,
            detail,
            address,
            user_agent,
            request_id,
        }
    }
}

async fn events(call: Call, filter: Filter) -> Outcome<List<Event>> {
    audit::search(&call.admin, &filter, call.page()?).await.map(Into::into)
}
