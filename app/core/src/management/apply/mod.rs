//! Makes the stored configuration match a description, all or nothing. What the description does not
//! mention is reported, and left alone until it is pruned.

pub mod api_keys;
mod entries;
pub mod groups;
mod large_drops;
mod members;
mod metadata;
pub mod organizations;
mod origin;
pub mod providers;
mod report;
pub mod roles;
mod unlisted;
pub mod webhooks;

use self::api_keys::ApiKeyDraft;
use self::groups::GroupDraft;
use self::large_drops::LargeDrops;
use self::organizations::OrganizationDraft;
pub use self::origin::{ApplyError, Origin};
use self::providers::ProviderDraft;
pub use self::report::{Change, Kind, Report};
use self::roles::{AttributeDraft, RoleDraft};
pub use self::unlisted::Unlisted;
use self::webhooks::WebhookDraft;
use crate::access::sessions::review;
use crate::directory::providers::Patch;
use crate::directory::tenants;
use crate::management;
use crate::management::tenants::Description;
use crate::management::tenants::mail_server::MailServerSettings;
use crate::platform::ids::ProviderId;
use crate::platform::tenant::{HostName, Realm, Slug};
use crate::protocols::oauth::clients::ClientDraft;
use crate::{AdminError, Caller, Core, Fault, Operator};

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

fn no_stored_secret() -> AdminError {
    AdminError::invalid(
        "secret",
        "`***` keeps the stored secret, and there is none. Give the secret",
    )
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
