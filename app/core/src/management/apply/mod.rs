//! Makes the stored tenants, groups, clients and providers match a description, all or nothing.
//! What the description does not mention is left alone.

pub mod groups;
pub mod providers;

use std::sync::Arc;

use self::groups::GroupDraft;
use self::providers::ProviderDraft;
use crate::access::sessions::review;
use crate::directory::providers::{Patch, ProviderError};
use crate::directory::{self, tenants};
use crate::management::configuration::{self, Outcome};
use crate::management::tenants::Description;
use crate::management::{self, clients};
use crate::platform::audit::differences;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::store::Tx;
use crate::platform::tenant::Slug;
use crate::protocols::oauth::clients::ClientDraft;
use crate::{Caller, Context, Core, Fault, Operator};

pub struct TenantDraft {
    pub slug: Slug,
    pub description: Description,
    pub groups: Vec<GroupDraft>,
    pub clients: Vec<(ClientDraft, Origin)>,
    pub providers: Vec<(ProviderDraft, Origin)>,
}

/// Where an entry and each of its fields stand, for an error to name.
pub struct Origin {
    pub entry: String,
    pub fields: Vec<(String, String)>,
}

#[derive(Debug, thiserror::Error)]
pub enum ApplyError {
    #[error("{0}")]
    Unfit(String),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl Origin {
    fn blame(&self, field: &str, problem: &str) -> ApplyError {
        let place = self
            .fields
            .iter()
            .find(|(name, _)| name == field)
            .map_or(&self.entry, |(_, place)| place);
        ApplyError::Unfit(format!("{place}: `{field}`: {problem}"))
    }

    fn explain(&self, error: ProviderError) -> ApplyError {
        match error {
            ProviderError::Invalid(invalid) => self.blame(&invalid.field, &invalid.problem),
            ProviderError::NotFound => self.blame("slug", "the provider has just been deleted"),
            ProviderError::Fault(fault) => fault.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Tenant,
    Group,
    Client,
    Provider,
}

#[derive(Debug)]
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
}

/// A dry run does all the same, and takes it back.
pub async fn apply(
    core: &Operator,
    drafts: &[TenantDraft],
    is_dry_run: bool,
) -> Result<Report, ApplyError> {
    let mut prepared = Vec::new();
    for draft in drafts {
        prepared.push(prepare_providers(core, draft).await?);
    }
    if !is_dry_run {
        review_sessions(core, drafts).await?;
    }
    let mut tx = core.store.write(None).await?;
    let mut report = Report::default();
    tx.exclude_others("apply").await?;
    for (draft, patches) in drafts.iter().zip(prepared) {
        let cx = report.put_tenant(core, &mut tx, draft).await?;
        for group in &draft.groups {
            report.put_group(&cx, &mut tx, group).await?;
        }
        for (client, origin) in &draft.clients {
            let put = clients::put(&cx, &mut tx, client).await?;
            let put = put.ok_or_else(|| {
                origin.blame(
                    "secret",
                    "`***` keeps the stored secret, and there is none. Give the secret",
                )
            })?;
            report.note(&cx, &mut tx, Kind::Client, client.id(), put).await?;
            for group in client.allowed_groups() {
                if !directory::groups::exists(&mut tx, group).await? {
                    report.warnings.push(format!(
                        "{}: client {} allows the group {group}, which does not exist",
                        origin.entry,
                        client.id()
                    ));
                }
            }
        }
        for ((provider, origin), patch) in draft.providers.iter().zip(patches) {
            let put = providers::put(&cx, &mut tx, provider, &patch)
                .await
                .map_err(|error| origin.explain(error))?;
            report.note(&cx, &mut tx, Kind::Provider, provider.slug.as_str(), put).await?;
            let lockouts = providers::lockouts(&cx, &mut tx, provider).await?;
            report.warnings.extend(lockouts.iter().map(|it| format!("{}: {it}", origin.entry)));
        }
    }
    if is_dry_run {
        tx.rollback().await?
    } else {
        tx.commit().await?
    }
    if !is_dry_run {
        review_sessions(core, drafts).await?;
    }
    Ok(report)
}

async fn review_sessions(core: &Core, drafts: &[TenantDraft]) -> Result<(), Fault> {
    for draft in drafts {
        if let Some(cx) = tenants::enter(core, &draft.slug, Caller::default()).await? {
            review::run_if_scheduled(&cx).await?;
        }
    }
    Ok(())
}

/// The slow part, which may fetch metadata, comes before the transaction.
async fn prepare_providers(core: &Core, draft: &TenantDraft) -> Result<Vec<Patch>, ApplyError> {
    let mut patches = Vec::new();
    for (provider, origin) in &draft.providers {
        patches.push(
            providers::prepare(core, &draft.slug, provider)
                .await
                .map_err(|error| origin.explain(error))?,
        );
    }
    Ok(patches)
}

impl Report {
    async fn put_tenant(
        &mut self,
        core: &Core,
        tx: &mut Tx,
        draft: &TenantDraft,
    ) -> Result<Context, Fault> {
        let slug = &draft.slug;
        let created =
            tenants::create_if_absent(tx, slug, slug.as_str(), &*core.random, core.clock.now())
                .await?;
        let tenant = tenants::find(core, tx, slug).await?.ok_or(sqlx::Error::RowNotFound)?;
        tx.enter(tenant.id);
        let cx =
            Context { core: core.clone(), tenant: Arc::new(tenant), caller: Caller::default() };
        let old = configuration::tenant(tx).await?;
        let put = match (created, management::tenants::describe(&cx, tx, &draft.description).await?)
        {
            (true, _) => (Outcome::Created, Vec::new()),
            (false, true) => {
                (Outcome::Updated, differences(&old, &configuration::tenant(tx).await?))
            }
            (false, false) => (Outcome::Unchanged, Vec::new()),
        };
        self.note(&cx, tx, Kind::Tenant, slug.as_str(), put).await.map(|()| cx)
    }

    async fn put_group(
        &mut self,
        cx: &Context,
        tx: &mut Tx,
        group: &GroupDraft,
    ) -> Result<(), Fault> {
        let (put, warnings) = groups::put(cx, tx, group).await?;
        self.warnings.extend(warnings);
        self.note(cx, tx, Kind::Group, &group.name, put).await
    }

    async fn note(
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
            // A provider is audited where it is stored.
            (_, Outcome::Unchanged) | (Kind::Provider, _) => return Ok(()),
            (Kind::Tenant, Outcome::Created) => Action::TenantCreate,
            (Kind::Tenant, Outcome::Updated) => Action::TenantUpdate,
            (Kind::Group, Outcome::Created) => Action::GroupCreate,
            (Kind::Group, Outcome::Updated) => Action::GroupUpdate,
            (Kind::Client, Outcome::Created) => Action::ClientCreate,
            (Kind::Client, Outcome::Updated) => Action::ClientUpdate,
        };
        Event::new(action, Actor::Operator).detail(name).record(cx, tx).await
    }
}
