//! Stores a file's tenant, groups, clients and integrations, and reports each.

use std::sync::Arc;

use super::groups::{self, GroupDraft};
use super::{
    ApplyError, Kind, Origin, Report, TenantDraft, api_keys, no_stored_secret, unlisted, webhooks,
};
use crate::directory::{self, tenants};
use crate::management;
use crate::management::clients::{self, SecretWarning};
use crate::management::configuration::{self, Outcome};
use crate::management::tenants::mail_server;
use crate::platform::audit::differences;
use crate::platform::store::Tx;
use crate::platform::tenant::Attribute;
use crate::protocols::oauth::clients::{ClientDraft, check_rules, marked_rules};
use crate::{Caller, Context, Core, Fault};

impl Report {
    pub(super) async fn put_tenant(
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

    pub(super) async fn put_groups(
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

    pub(super) async fn put_client(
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
    pub(super) async fn put_integrations(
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
}
