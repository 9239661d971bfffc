//! Makes the stored configuration match a description, all or nothing. What the description does not
//! mention is reported, and left alone until it is pruned.

pub mod api_keys;
pub mod groups;
mod large_drops;
mod members;
mod metadata;
pub mod organizations;
pub mod providers;
pub mod roles;
mod unlisted;
pub mod webhooks;

use std::sync::Arc;

use self::api_keys::ApiKeyDraft;
use self::groups::GroupDraft;
use self::large_drops::LargeDrops;
use self::organizations::OrganizationDraft;
use self::providers::ProviderDraft;
use self::roles::{AttributeDraft, RoleDraft};
pub use self::unlisted::Unlisted;
use self::webhooks::WebhookDraft;
use crate::access::sessions::review;
use crate::directory::providers::{Patch, ProviderError};
use crate::directory::{self, tenants};
use crate::management::clients::SecretWarning;
use crate::management::configuration::{self, Outcome};
use crate::management::tenants::Description;
use crate::management::tenants::mail_server::{self, MailServerSettings};
use crate::management::{self, clients};
use crate::platform::audit::differences;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::ids::ProviderId;
use crate::platform::store::Tx;
use crate::platform::tenant::HostName;
use crate::platform::tenant::Realm;
use crate::platform::tenant::{Attribute, Slug};
use crate::protocols::oauth::clients::{ClientDraft, check_rules, marked_rules};
use crate::{AdminError, Caller, Context, Core, Fault, Operator};

pub struct File {
    /// Tells it from other files that are applied to the same tenants.
    pub name: String,
    pub tenants: Vec<TenantDraft>,
}

pub struct TenantDraft {
    pub slug: Slug,
    pub description: Description,
    /// Without it the host stays as it is.
    pub host: Option<(Option<HostName>, Origin)>,
    /// The same for the realm.
    pub realm: Option<(Option<Realm>, Origin)>,
    /// The same for the mail server.
    pub mail_server: Option<(MailServerSettings, Origin)>,
    pub groups: Vec<(GroupDraft, Origin)>,
    pub attributes: Vec<(AttributeDraft, Origin)>,
    pub roles: Vec<(RoleDraft, Origin)>,
    pub organizations: Vec<(OrganizationDraft, Origin)>,
    pub clients: Vec<(ClientDraft, Origin)>,
    pub providers: Vec<(ProviderDraft, Origin)>,
    pub webhooks: Vec<(WebhookDraft, Origin)>,
    pub api_keys: Vec<(ApiKeyDraft, Origin)>,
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

    fn locate(&self, error: AdminError) -> ApplyError {
        match error {
            AdminError::Invalid { field, message } => {
                self.blame(&field, message.trim_end_matches('.'))
            }
            AdminError::Fault(fault) => fault.into(),
            other => ApplyError::Unfit(format!("{}: {other}", self.entry)),
        }
    }

    fn explain(&self, error: ProviderError) -> ApplyError {
        match error {
            ProviderError::Invalid(invalid) => self.blame(&invalid.field, &invalid.problem),
            ProviderError::NotFound => self.blame("slug", "the provider has just been deleted"),
            ProviderError::Fault(fault) => fault.into(),
        }
    }
}

fn no_stored_secret() -> AdminError {
    AdminError::invalid(
        "secret",
        "`***` keeps the stored secret, and there is none. Give the secret",
    )
}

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

/// A dry run does all the same, and takes it back.
pub async fn apply(
    core: &Operator,
    file: &mut File,
    is_dry_run: bool,
) -> Result<Report, ApplyError> {
    let warnings = metadata::fetch_awaited(core, file).await?;
    let mut report = apply_whole(core, file, is_dry_run).await?;
    report.warnings.extend(warnings);
    Ok(report)
}

async fn apply_whole(core: &Operator, file: &File, is_dry_run: bool) -> Result<Report, ApplyError> {
    let mut patches = Vec::new();
    for draft in &file.tenants {
        patches.push(prepare_providers(core, draft).await?);
    }
    if !is_dry_run {
        review_sessions(core, &file.tenants).await?;
    }
    let mut rehearsed = None;
    if let Some(large) = LargeDrops::find(core, &file.tenants, &patches).await? {
        let rehearsal = write(core, file, &large.patches_that_keep, &large.ids(), true).await?;
        if is_dry_run {
            return Ok(rehearsal);
        }
        large.carry_out().await?;
        rehearsed = Some(rehearsal.changes);
    }
    let mut report = write(core, file, &patches, &[], is_dry_run).await?;
    // Switching a provider off for the batches, and on again, is no change that the file makes.
    report.changes = rehearsed.unwrap_or(report.changes);
    if !is_dry_run {
        review_sessions(core, &file.tenants).await?;
    }
    Ok(report)
}

/// `prepared` has a patch for each provider of each tenant. The providers in `unlinked` count as having
/// no links.
async fn write(
    core: &Core,
    File { name: file, tenants: drafts }: &File,
    prepared: &[Vec<Patch>],
    unlinked: &[ProviderId],
    is_dry_run: bool,
) -> Result<Report, ApplyError> {
    let mut tx = core.store.write(None).await?;
    let mut report = Report::default();
    tx.exclude_others("apply").await?;
    for (draft, patches) in drafts.iter().zip(prepared) {
        let cx = report.put_tenant(core, &mut tx, draft).await?;
        // In the order in which a rename takes them.
        tx.exclude_others("providers").await?;
        tx.exclude_others("clients").await?;
        report.put_groups(&cx, &mut tx, &draft.groups).await?;
        let mut listed = Vec::new();
        for attribute in &draft.attributes {
            listed.push((Kind::Attribute, report.put_attribute(&cx, &mut tx, attribute).await?));
        }
        for organization in &draft.organizations {
            report.put_organization(&cx, &mut tx, organization).await?;
            listed.push((Kind::Organization, organization.0.slug.0.clone()));
        }
        for (client, origin) in &draft.clients {
            report.put_client(&cx, &mut tx, client, origin).await?;
        }
        if let Some((_, origin)) = draft.attributes.first() {
            management::attributes::check_all_rules(&cx, &mut tx)
                .await
                .map_err(|error| origin.locate(error))?;
        }
        listed.extend(
            report
                .put_roles(&cx, &mut tx, &draft.roles)
                .await?
                .into_iter()
                .map(|id| (Kind::Role, id)),
        );
        for ((provider, origin), patch) in draft.providers.iter().zip(patches) {
            let put = providers::put(&cx, &mut tx, provider, patch)
                .await
                .map_err(|error| origin.explain(error))?;
            report.note(&cx, &mut tx, Kind::Provider, provider.slug.as_str(), put).await?;
            let lockouts = providers::lockouts(&cx, &mut tx, provider, unlinked).await?;
            report.warnings.extend(lockouts.iter().map(|it| format!("{}: {it}", origin.entry)));
        }
        for organization in &draft.organizations {
            report.warn_of_untested(&mut tx, organization).await?;
        }
        listed.extend(report.put_integrations(&cx, &mut tx, draft).await?);
        listed.extend(draft.groups.iter().map(|(group, _)| (Kind::Group, group.name.clone())));
        listed.extend(draft.clients.iter().map(|(it, _)| (Kind::Client, it.id().to_owned())));
        listed.extend(draft.providers.iter().map(|(it, _)| (Kind::Provider, it.slug.0.clone())));
        for former in unlisted::adopt(&mut tx, file, &listed).await? {
            report.warnings.push(format!(
                "{file} lists what {former} used to. If it is that file under another name, begin it with name = {former:?}, or --prune misses what it has dropped"
            ));
        }
        report.unlisted.extend(unlisted::find(&mut tx, &cx.tenant.slug, file, &listed).await?);
    }
    report.unlisted.extend(unlisted::in_dropped_tenants(&mut tx, file, drafts).await?);
    if is_dry_run {
        tx.rollback().await?
    } else {
        tx.commit().await?
    }
    Ok(report)
}

/// Deletes it as an admin would, in transactions of its own.
pub async fn prune(core: &Operator, entry: &Unlisted) -> Result<(), AdminError> {
    match tenants::enter(core, &Slug(entry.tenant.clone()), Caller::default()).await? {
        Some(cx) if entry.was_listed => entry.delete(&core.admin(&cx)).await,
        _ => Ok(()),
    }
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
    ) -> Result<Context, ApplyError> {
        let slug = &draft.slug;
        let created =
            tenants::create_if_absent(tx, slug, slug.as_str(), &*core.random, core.clock.now())
                .await?;
        let tenant =
            tenants::find(core, tx, slug).await?.ok_or(Fault::from(sqlx::Error::RowNotFound))?;
        tx.enter(tenant.id);
        let cx = Context::new(core, Arc::new(tenant), Caller::default());
        let old = configuration::tenant(tx).await?;
        let mut is_changed = management::tenants::describe(&cx, tx, &draft.description).await?;
        if let Some((host, origin)) = &draft.host {
            let put = management::tenants::put_host(&cx, tx, host.as_ref()).await;
            is_changed |= put.map_err(|error| origin.locate(error))?;
        }
        if let Some((realm, origin)) = &draft.realm {
            let put = management::tenants::put_realm(&cx, tx, realm.as_ref()).await;
            is_changed |= put.map_err(|error| origin.locate(error))?;
        }
        let mut changes = match is_changed {
            true => differences(&old, &configuration::tenant(tx).await?),
            false => Vec::new(),
        };
        if let Some((settings, origin)) = &draft.mail_server {
            let put = mail_server::put(&cx, tx, settings).await.map_err(|it| origin.locate(it))?;
            is_changed |= !put.is_empty();
            changes.extend(put);
            let warning =
                settings.url.as_ref().and_then(|url| mail_server::warning(&cx, url.trim()));
            self.warnings.extend(warning.map(|it| format!("{}: {it}", origin.entry)));
        }
        let put = match (created, is_changed) {
            (true, _) => (Outcome::Created, Vec::new()),
            (false, true) => (Outcome::Updated, changes),
            (false, false) => (Outcome::Unchanged, Vec::new()),
        };
        self.note(&cx, tx, Kind::Tenant, slug.as_str(), put).await?;
        Ok(cx)
    }

    async fn put_groups(
        &mut self,
        cx: &Context,
        tx: &mut Tx,
        drafts: &[(GroupDraft, Origin)],
    ) -> Result<(), ApplyError> {
        let mut outcomes = Vec::new();
        for (group, origin) in drafts {
            let (put, warnings) = groups::put(cx, tx, group).await?;
            groups::note_directory(tx, group).await.map_err(|error| origin.locate(error))?;
            self.warnings.extend(warnings);
            outcomes.push(put);
        }
        let nestings = groups::nest_all(tx, drafts).await?;
        for (((group, _), mut put), nesting) in drafts.iter().zip(outcomes).zip(nestings) {
            if let Some(difference) = nesting.filter(|_| put.0 != Outcome::Created) {
                put.0 = Outcome::Updated;
                put.1.push(difference);
            }
            self.note(cx, tx, Kind::Group, &group.name, put).await?;
        }
        Ok(())
    }

    async fn put_client(
        &mut self,
        cx: &Context,
        tx: &mut Tx,
        client: &ClientDraft,
        origin: &Origin,
    ) -> Result<(), ApplyError> {
        clients::check_entity_id(tx, client.id(), &client.definition)
            .await
            .map_err(|error| origin.locate(error))?;
        let put =
            clients::put(cx, tx, client).await?.ok_or_else(|| origin.locate(no_stored_secret()))?;
        self.note(cx, tx, Kind::Client, client.id(), put).await?;
        let attributes = Attribute::load_all(tx, cx.tenant.id).await?;
        check_rules(&client.definition, &attributes).map_err(|flaw| origin.locate(flaw.into()))?;
        management::clients::check_organization(tx, &client.definition)
            .await
            .map_err(|error| origin.locate(error))?;
        management::clients::check_for_realm(tx, &client.definition)
            .await
            .map_err(|error| origin.locate(error))?;
        let mut problems = Vec::new();
        let marks = marked_rules(&client.definition, &attributes).into_iter();
        self.warnings.extend(marks.map(|mark| format!("{}: {mark}", origin.entry)));
        for group in client.allowed_groups() {
            if !directory::groups::exists(tx, group).await? {
                problems.push(format!("allows the group {group}, which does not exist"));
            }
        }
        let stored = directory::clients::load(tx, client.id()).await?;
        match stored.and_then(|stored| clients::about_secret(cx, &stored, client)) {
            Some(SecretWarning::Short) => {
                problems.push("has a secret of under 16 characters, which can be guessed".into())
            }
            Some(SecretWarning::Replaced) => {
                self.has_outdated_secret = true;
                problems.push("has been given a new secret, and both work for now. Put the new one into the file within the day".into());
            }
            None => {}
        }
        let warn = |problem| format!("{}: client {} {problem}", origin.entry, client.id());
        self.warnings.extend(problems.into_iter().map(warn));
        Ok(())
    }

    /// Gives the ids of the webhooks and the keys.
    async fn put_integrations(
        &mut self,
        cx: &Context,
        tx: &mut Tx,
        draft: &TenantDraft,
    ) -> Result<Vec<(Kind, String)>, ApplyError> {
        let mut ids = Vec::new();
        for (hook, origin) in &draft.webhooks {
            let (stored, put) =
                webhooks::put(cx, tx, hook).await.map_err(|it| origin.locate(it))?;
            self.note(cx, tx, Kind::Webhook, &unlisted::origin_of(&hook.url), put).await?;
            let warnings = management::webhooks::warnings(&stored).into_iter();
            self.warnings.extend(warnings.map(|it| format!("{}: {it}", origin.entry)));
            ids.push((Kind::Webhook, stored.id.to_string()));
        }
        for (key, origin) in &draft.api_keys {
            let (id, put) = api_keys::put(cx, tx, key).await.map_err(|it| origin.locate(it))?;
            self.note(cx, tx, Kind::ApiKey, &key.name, put).await?;
            ids.push((Kind::ApiKey, id.to_string()));
        }
        Ok(ids)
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
