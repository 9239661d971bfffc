//! What an admin does with providers.

use serde_json::Value;

use super::{
    Config, Invalid, MASK, MAX_PER_TENANT, Patch, Preset, Protocol, Provider, by_id, domains,
    fallout, load_all, place, repoint, validate,
};
use crate::clock::HOUR;
use crate::federation::failure::Stop;
use crate::federation::owners::{OwnersBefore, WOULD_BE_STRANDED};
use crate::federation::{Failure, saml, upstream};
use crate::ids::{ProviderId, TenantId};
use crate::sessions::review;
use crate::store::Unscoped;
use crate::store::{Json, Tx};
use crate::tenants::SignupMode;
use crate::{Admin, AdminError, Fault, Permission, Secret};

#[derive(Debug, thiserror::Error)]
pub enum ProviderError {
    #[error("there is no such provider")]
    NotFound,
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl From<ProviderError> for AdminError {
    fn from(error: ProviderError) -> Self {
        match error {
            ProviderError::NotFound => Self::NotFound("provider"),
            ProviderError::Invalid(Invalid { field, problem }) => Self::invalid(field, problem),
            ProviderError::Fault(fault) => fault.into(),
        }
    }
}

/// Whether saving says that the admin has looked at the provider's settings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Save {
    Checked,
    /// An owner does not vouch by it for what an admin has changed in the meantime.
    Unchecked,
}

pub async fn list(admin: &Admin) -> Result<Vec<Provider>, Fault> {
    load_all(&mut admin.cx.read()).await
}

pub async fn get(admin: &Admin, id: ProviderId) -> Result<Provider, ProviderError> {
    by_id(&admin.cx, id).await?.ok_or(ProviderError::NotFound)
}

/// The admin's rights in the tenant that has this provider, if they have any there.
pub async fn admin_of(admin: &Admin, id: ProviderId) -> Result<Admin, ProviderError> {
    if !admin.may(Permission::ManageTenants) {
        return get(admin, id).await.map(|_| admin.clone());
    }
    // Postern makes every provider's id, and no two tenants share one.
    let mut db = admin.cx.read();
    let tenant: Option<TenantId> = db
        .unscoped(Unscoped::Tenants, "SELECT tenant_id FROM providers WHERE id = $1")
        .bind(&id)
        .value("tenant_id")
        .await?;
    admin.in_tenant(tenant.ok_or(ProviderError::NotFound)?).await?.ok_or(ProviderError::NotFound)
}

pub async fn create(admin: &Admin, patch: &Patch) -> Result<Provider, ProviderError> {
    let patch = &saml::setup::prepare(&admin.cx, None, patch).await?;
    let (mut tx, all) = begin(admin).await?;
    let (provider, _) =
        store(admin, &mut tx, &all, (None, Config::default()), patch, Save::Checked).await?;
    finish(admin, tx, provider).await
}

pub async fn update(
    admin: &Admin,
    id: ProviderId,
    patch: &Patch,
) -> Result<Provider, ProviderError> {
    let is_switch = patch.len() == 1 && patch.contains_key("enabled");
    change(admin, id, patch, if is_switch { Save::Unchecked } else { Save::Checked }).await
}

pub async fn switch(
    admin: &Admin,
    id: ProviderId,
    enabled: bool,
) -> Result<Provider, ProviderError> {
    update(admin, id, &Patch::from_iter([("enabled".to_owned(), enabled.into())])).await
}

async fn change(
    admin: &Admin,
    id: ProviderId,
    patch: &Patch,
    save: Save,
) -> Result<Provider, ProviderError> {
    let patch = match save {
        Save::Checked => {
            &saml::setup::prepare(&admin.cx, Some(&get(admin, id).await?.config), patch).await?
        }
        Save::Unchecked => patch,
    };
    let (mut tx, all) = begin(admin).await?;
    let old = all.iter().find(|provider| provider.id == id).ok_or(ProviderError::NotFound)?;
    let (provider, _) =
        store(admin, &mut tx, &all, (Some(old), old.config.clone()), patch, save).await?;
    finish(admin, tx, provider).await
}

/// Updates the provider with this slug, or creates it if the slug names a preset. True if new.
pub async fn put(
    admin: &Admin,
    slug: &str,
    patch: &Patch,
) -> Result<(Provider, bool), ProviderError> {
    match super::by_slug(&admin.cx, slug).await? {
        Some(old) => Ok((update(admin, old.id, patch).await?, false)),
        None => put_preset(admin, slug.parse().map_err(|_| ProviderError::NotFound)?, patch).await,
    }
}

/// Also for credentials in the server's settings. An existing provider's other settings are left
/// alone, and nobody vouches for them. True if new.
pub async fn put_preset(
    admin: &Admin,
    preset: Preset,
    patch: &Patch,
) -> Result<(Provider, bool), ProviderError> {
    let (mut tx, all) = begin(admin).await?;
    let old = all.iter().find(|provider| provider.config.slug == preset.to_string());
    let usual = || Config {
        slug: preset.to_string(),
        preset: Some(preset),
        enabled: true,
        allow_signup: admin.cx.tenant.signup == SignupMode::Open,
        trust_email_verified: true,
        ..Config::default()
    };
    let config = old.map_or_else(usual, |old| old.config.clone());
    let (provider, _) = store(admin, &mut tx, &all, (old, config), patch, Save::Unchecked).await?;
    Ok((finish(admin, tx, provider).await?, old.is_none()))
}

/// Its identities go with it, and all that came through them.
pub async fn delete(admin: &Admin, id: ProviderId) -> Result<Provider, ProviderError> {
    let (mut tx, all) = begin(admin).await?;
    let provider = all.iter().find(|provider| provider.id == id).ok_or(ProviderError::NotFound)?;
    let owners = OwnersBefore::note(admin, &mut tx).await?;
    tx.query("DELETE FROM providers WHERE tenant_id = $1 AND id = $2").bind(&id).execute().await?;
    fallout::of_deletion(&admin.cx, &mut tx, provider, &all).await?;
    if owners.is_any_stranded(admin, &mut tx).await? {
        return Err(Invalid::new("provider", WOULD_BE_STRANDED).into());
    }
    admin
        .event("auth.sso.provider.deleted")
        .detail(provider.describe())
        .record(&admin.cx, &mut tx)
        .await?;
    finish(admin, tx, provider.clone()).await
}

/// Fetches its discovery document and keys, or its metadata, afresh, and gives what it learned.
pub async fn test(admin: &Admin, id: ProviderId) -> Result<Result<Value, Failure>, ProviderError> {
    let provider = get(admin, id).await?;
    if provider.config.protocol() != Protocol::Saml {
        return Ok(upstream::probe(&admin.cx, &provider.config)
            .await
            .map(|found| serde_json::json!(found)));
    }
    match saml::probe(&admin.cx, provider).await {
        Ok(found) => Ok(Ok(found)),
        Err(Stop::Failure(failure)) => Ok(Err(failure)),
        Err(Stop::Fault(fault)) => Err(fault.into()),
    }
}

async fn begin(admin: &Admin) -> Result<(Tx, Vec<Provider>), Fault> {
    review::run_if_scheduled(&admin.cx).await?;
    let mut tx = admin.cx.write().await?;
    tx.exclude_others("providers").await?;
    let all = load_all(&mut tx).await?;
    Ok((tx, all))
}

fn secret_in(patch: &Patch, name: &str) -> Result<Option<Secret>, Invalid> {
    match patch.get(name) {
        None | Some(Value::Null) => Ok(None),
        // Pasted secrets bring a line end along, and no provider issues one that has it.
        Some(Value::String(text)) => {
            Ok(Some(text.trim()).filter(|text| !["", MASK].contains(text)).map(Secret::from))
        }
        Some(_) => Err(Invalid::new(name, "it must be a string")),
    }
}

/// Also says whether anything changed.
pub(super) async fn store(
    admin: &Admin,
    tx: &mut Tx,
    all: &[Provider],
    (old, config): (Option<&Provider>, Config),
    patch: &Patch,
    save: Save,
) -> Result<(Provider, bool), ProviderError> {
    let cx = &admin.cx;
    let old_secret = old.map(|old| old.secret(cx)).transpose()?.flatten();

    let preset_was_recognised = config.preset_by_url() == Some(config.preset);
    let mut config = config.patched(patch)?;
    if preset_was_recognised && !patch.contains_key("preset") {
        config.preset = config.preset_by_url().unwrap_or(config.preset);
    }
    if patch.contains_key("domains") {
        config.domains =
            domains::parse(&config.domains, old.map_or(&[], |old| &old.config.domains))?;
    }
    let is_saml = config.protocol() == Protocol::Saml;
    // The stored secret would be a private key in one role and be sent out in the other.
    if old.is_some_and(|old| (old.config.protocol() == Protocol::Saml) != is_saml) {
        return Err(Invalid::new(
            "idp_sso_url",
            "a SAML provider needs it, and no other can have it",
        )
        .into());
    }
    let new_secret = secret_in(patch, if is_saml { "sp_private_key" } else { "client_secret" })?;
    let secret = new_secret.clone().or(old_secret.clone());
    let config = validate::complete(config, secret.as_ref(), cx.now())?;
    let same_secret =
        secret.as_ref().map(Secret::expose) == old_secret.as_ref().map(Secret::expose);
    let is_vouched = match old {
        None => admin.may(Permission::VouchForProviders),
        Some(old) if admin.may(Permission::VouchForProviders) => {
            save == Save::Checked || old.vouched_by_owner
        }
        Some(old) => {
            old.vouched_by_owner && same_secret && config.is_harmless_change_of(&old.config)
        }
    };
    if let Some(old) =
        old.filter(|old| old.config == config && same_secret && old.vouched_by_owner == is_vouched)
    {
        return Ok((old.clone(), false));
    }
    let id = old.map_or_else(|| ProviderId::generate(cx.random()), |old| old.id);
    if all.iter().any(|other| other.config.slug == config.slug && other.id != id) {
        return Err(Invalid::new("slug", "another provider has it").into());
    }
    if old.is_none() && all.len() >= MAX_PER_TENANT {
        return Err(Invalid::new("provider", "a tenant can have 200").into());
    }
    let owners = OwnersBefore::note(admin, tx).await?;
    if let Some(old) = old {
        repoint::check(cx, tx, old, &config, patch, new_secret.is_some()).await?;
    }
    let sealed = secret
        .map(|secret| cx.core.vault.seal(&place(id), secret.expose().as_bytes()))
        .transpose()?;
    let query = tx.query(
        "INSERT INTO providers (tenant_id, id, slug, protocol, enabled, config, sealed_secret,
                                vouched_by_owner, created_at, updated_at, refresh_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $9, $10)
         ON CONFLICT (tenant_id, id) DO UPDATE SET slug = $3, protocol = $4, enabled = $5, config = $6,
             sealed_secret = $7, vouched_by_owner = $8, updated_at = $9, refresh_at = $10
         RETURNING *",
    );
    let query = query
        .bind(&id)
        .bind(&config.slug)
        .bind(<&str>::from(config.protocol()))
        .bind(&config.enabled);
    let provider: Provider = query
        .bind(&Json(&config))
        .bind(&sealed)
        .bind(&is_vouched)
        .bind(&cx.now())
        .bind(&config.saml.idp_metadata_url.as_ref().map(|_| cx.now() + HOUR))
        .one()
        .await?
        .try_into()?;
    fallout::of_change(cx, tx, old, &provider).await?;
    if owners.is_any_stranded(admin, tx).await? {
        return Err(Invalid::new("provider", WOULD_BE_STRANDED).into());
    }
    let action =
        if old.is_some() { "auth.sso.provider.updated" } else { "auth.sso.provider.created" };
    admin.event(action).detail(provider.describe()).record(cx, tx).await?;
    Ok((provider, true))
}

async fn finish(admin: &Admin, tx: Tx, provider: Provider) -> Result<Provider, ProviderError> {
    tx.commit().await?;
    admin.cx.core.providers.clear();
    admin.cx.core.tenants.clear();
    admin.cx.core.outbox.wake();
    review::run_if_scheduled(&admin.cx).await?;
    Ok(provider)
}

impl Provider {
    /// For the audit log.
    pub(crate) fn describe(&self) -> String {
        format!("{} ({}, {})", self.config.slug, <&str>::from(self.config.protocol()), self.id)
    }
}
