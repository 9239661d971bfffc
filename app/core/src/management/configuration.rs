//! The stored configuration, in the words of an applied file.

use serde_json::{Map, Value, json};

use crate::access::admin::api_keys::ApiKey;
use crate::directory::clients::{Client, LISTED_IN_FILE};
use crate::directory::organizations::domains::Reach;
use crate::directory::organizations::{self, Organization};
use crate::directory::providers::{self, Config, MASK};
use crate::directory::tenants;
use crate::management::groups::nesting;
use crate::management::organizations::OrganizationSettings;
use crate::management::roles::Detail;
use crate::platform::store::{Db, Json, Unscoped};
use crate::platform::tenant::{AppDomain, Attribute, MailServer, Slug, Webhook, branding};
use crate::protocols::oauth::clients::{ClientSettings, catalogue};
use crate::{Fault, Operator, platform};

pub type Fields = Map<String, Value>;

pub struct TenantConfiguration {
    /// With a table `branding`.
    pub tenant: Fields,
    pub groups: Vec<Fields>,
    pub attributes: Vec<Fields>,
    pub clients: Vec<Fields>,
    pub roles: Vec<Fields>,
    pub organizations: Vec<Fields>,
    pub providers: Vec<Fields>,
    /// Of these two, only those that a file lists.
    pub webhooks: Vec<Fields>,
    pub api_keys: Vec<Fields>,
}

fn fields(value: Value) -> Fields {
    let Value::Object(mut fields) = value else { return Fields::new() };
    fields.retain(|_, value| !value.is_null());
    fields
}

pub(crate) fn mail_server(server: &MailServer) -> Fields {
    let mut all = fields(json!(server));
    all.extend(server.sealed_password.as_ref().map(|_| ("password".to_owned(), MASK.into())));
    all
}

/// As it is stored, without what the server's settings add or override.
pub(crate) async fn tenant(db: &mut Db) -> Result<Fields, Fault> {
    let row = db.query("SELECT * FROM tenants WHERE id = $1").one().await?;
    let Json::<platform::tenant::Rules>(rules) = row.get("rules")?;
    let Json::<branding::Branding>(look) = row.get("branding")?;
    let Json::<Vec<AppDomain>>(domains) = row.get("app_domains")?;
    let mut branding = fields(json!({
        "accent": look.accent.map(|it| it.to_string()),
        "terms_url": look.terms_url,
        "privacy_url": look.privacy_url,
    }));
    for image in branding::Image::ALL {
        let picture = tenants::stored_image(db, image).await?;
        branding.extend(picture.map(|it| (image.to_string(), it.to_data_url().into())));
    }
    Ok(fields(json!({
        "slug": row.get::<String>("slug")?,
        "name": row.get::<String>("name")?,
        "host": row.get::<Option<String>>("host")?,
        "realm": row.get::<Option<String>>("realm")?,
        "app_domains": domains.iter().map(ToString::to_string).collect::<Value>(),
        "public_directory": row.get::<bool>("public_directory")?,
        "signup": rules.signup(row.get("signup_open")?),
        "sign_in_methods": rules.methods(),
        "require_second_factor": rules.require_second_factor,
        "require_verified_email": rules.require_verified_email,
        "trusted_devices": rules.trusted_devices,
        "people_create_organizations": rules.people_create_organizations,
        "new_device_mail": !rules.new_device_mail_off,
        "password_recovery": !rules.recovery_off,
        "default_roles": rules.default_roles,
        "default_groups": rules.default_groups,
        "default_actions": rules.default_actions,
        "session_seconds": rules.lifetimes.session_seconds,
        "access_token_seconds": rules.lifetimes.access_token_seconds,
        "refresh_token_seconds": rules.lifetimes.refresh_token_seconds,
        "branding": branding,
        "mail_server": MailServer::read(&row)?.as_ref().map(mail_server),
        "open_clients": {
            "registration": rules.open_clients.registration,
            "metadata_documents": rules.open_clients.metadata_documents,
            "scopes": rules.open_clients.scopes.iter().collect::<Value>(),
            "resources": rules.open_clients.resources,
        },
    })))
}

pub(crate) fn client(client: &Client) -> Fields {
    let mut all = fields(json!(ClientSettings::from(&client.definition)));
    all.extend(fields(json!({ "id": client.id, "secret": client.has_secret().then_some(MASK) })));
    all
}

pub(crate) fn provider(config: &Config) -> Fields {
    let mut all = fields(json!(config));
    all.extend(config.oauth().map(|_| ("client_secret".to_owned(), MASK.into())));
    if let Some(ldap) = config.ldap() {
        all.insert("provider_type".to_owned(), "ldap".into());
        all.extend(ldap.bind_dn.as_ref().map(|_| ("bind_password".to_owned(), MASK.into())));
    }
    all
}

/// What Postern makes or fetches by itself, and an applied entry therefore leaves alone.
pub(crate) fn is_derived(field: &str, follows_metadata: bool) -> bool {
    let is_fetched = field == "sign_requests"
        || (field.starts_with("idp_")
            && !["idp_metadata_url", "idp_initiated_url"].contains(&field));
    field.starts_with("sp_") || (follows_metadata && is_fetched)
}

/// A directory makes its own groups again, so they are left out unless something here builds on them.
async fn groups(db: &mut Db) -> Result<Vec<Fields>, Fault> {
    let query = db.query(
        "SELECT id, name, EXISTS (SELECT 1 FROM group_parents WHERE tenant_id = $1 AND group_id = id) AS is_nested,
                COALESCE((SELECT slug FROM providers WHERE tenant_id = $1 AND providers.id = directory_id), awaits_directory) AS directory
         FROM account_groups WHERE tenant_id = $1
           AND (directory_id IS NULL OR applied_by IS NOT NULL
             OR EXISTS (SELECT 1 FROM role_groups WHERE tenant_id = $1 AND group_id = account_groups.id)
             OR EXISTS (SELECT 1 FROM group_parents WHERE tenant_id = $1 AND account_groups.id IN (group_id, parent_id)))
         ORDER BY name_key",
    );
    let mut groups = Vec::new();
    for row in query.all().await? {
        let parents = match row.get("is_nested")? {
            true => Some(nesting::parent_names(db, row.get("id")?).await?),
            false => None,
        };
        let (name, directory): (String, Option<String>) = (row.get("name")?, row.get("directory")?);
        groups.push(fields(json!({ "name": name, "parents": parents, "directory": directory })));
    }
    Ok(groups)
}

fn attribute(attribute: &Attribute) -> Fields {
    let mut all = fields(json!(attribute.declaration));
    all.retain(|_, value| value != false);
    all.insert("name".to_owned(), attribute.name.clone().into());
    all
}

async fn roles(db: &mut Db) -> Result<Vec<Fields>, Fault> {
    let mut roles = Vec::new();
    for row in db.query("SELECT * FROM roles WHERE tenant_id = $1 ORDER BY name_key").all().await? {
        let detail = Detail::of(db, row.try_into()?).await?;
        let mut all = fields(json!(detail.settings()));
        all.extend(fields(json!({ "name": detail.role.name, "client": detail.role.client })));
        all.retain(|_, value| value != "" && *value != json!([]));
        roles.push(all);
    }
    Ok(roles)
}

async fn organizations(db: &mut Db) -> Result<Vec<Fields>, Fault> {
    let mut described = Vec::new();
    for row in
        db.query("SELECT * FROM organizations WHERE tenant_id = $1 ORDER BY slug").all().await?
    {
        let stored = Organization::try_from(row)?;
        let logo = organizations::stored_logo(db, stored.id).await?;
        let mut all = fields(json!(OrganizationSettings { logo, ..(&stored).into() }));
        all.extend(fields(
            json!({ "slug": stored.slug, "domains": Reach::of(db, stored.id).await?.domains }),
        ));
        all.retain(|_, value| ![json!(false), json!([]), json!({})].contains(value));
        described.push(all);
    }
    Ok(described)
}

async fn applied_webhooks(db: &mut Db) -> Result<Vec<Fields>, Fault> {
    let query = db.query(
        "SELECT * FROM webhooks WHERE tenant_id = $1 AND applied_by IS NOT NULL ORDER BY url",
    );
    let describe = |row| {
        let Webhook { url, events, enabled, .. } = Webhook::try_from(row)?;
        Ok(fields(json!({ "url": url, "events": events, "enabled": enabled, "secret": MASK })))
    };
    query.all().await?.into_iter().map(describe).collect()
}

async fn applied_api_keys(db: &mut Db) -> Result<Vec<Fields>, Fault> {
    let query = db.query(
        "SELECT * FROM api_keys WHERE tenant_id = $1 AND applied_by IS NOT NULL ORDER BY name",
    );
    let describe = |row| {
        let ApiKey { name, scopes, .. } = ApiKey::try_from(row)?;
        Ok(fields(json!({ "name": name, "scopes": scopes, "secret": MASK })))
    };
    query.all().await?.into_iter().map(describe).collect()
}

/// Of every tenant, or of one. No secret is in it.
pub async fn export(
    core: &Operator,
    only: Option<&Slug>,
) -> Result<Vec<TenantConfiguration>, Fault> {
    let mut db = core.store.snapshot().await?;
    let mut all = Vec::new();
    let query = db.unscoped(
        Unscoped::Tenants,
        "SELECT id FROM tenants WHERE NOT deleted AND slug = COALESCE($1, slug) ORDER BY slug <> 'default', slug",
    );
    let usual_client = json!(ClientSettings::from(&Default::default()));
    let usual_provider = json!(Config::default());
    for row in query.bind(&only.map(Slug::as_str)).all().await? {
        db.enter(row.get("id")?);
        let describe_client = |row| {
            let stored = Client::try_from(row)?;
            let mut all = client(&stored);
            let previous = stored.previous_secret.filter(|(_, until)| *until == LISTED_IN_FILE);
            all.extend(previous.map(|_| ("previous_secret".to_owned(), MASK.into())));
            all.retain(|name, value| {
                // Left out, it would be filled in from the catalogue.
                let is_catalogued = stored
                    .definition
                    .app
                    .as_deref()
                    .and_then(catalogue::find)
                    .is_some_and(|it| it.sets(name));
                is_catalogued
                    || usual_client.get(name) != Some(value)
                    || ["grant_types", "scopes"].contains(&name.as_str())
            });
            Ok(all)
        };
        let clients = db
            .query(
                "SELECT * FROM clients WHERE tenant_id = $1 AND registration IS NULL ORDER BY id",
            )
            .all()
            .await?;
        let describe_provider = |it: providers::Provider| {
            let mut all = provider(&it.config);
            let follows_metadata =
                it.config.saml().is_some_and(|saml| saml.idp_metadata_url.is_some());
            let is_chosen = |name: &str| {
                ["idp_entity_id", "sign_requests"].contains(&name)
                    || !is_derived(name, follows_metadata)
            };
            all.retain(|name, value| {
                name == "enabled"
                    || (name == "allow_signup" && it.config.ldap().is_some())
                    || (usual_provider.get(name) != Some(value) && is_chosen(name))
            });
            all
        };
        all.push(TenantConfiguration {
            webhooks: applied_webhooks(&mut db).await?,
            api_keys: applied_api_keys(&mut db).await?,
            tenant: tenant(&mut db).await?,
            groups: groups(&mut db).await?,
            attributes: Attribute::load_all(&mut db, row.get("id")?)
                .await?
                .iter()
                .map(attribute)
                .collect(),
            roles: roles(&mut db).await?,
            organizations: organizations(&mut db).await?,
            clients: clients.into_iter().map(describe_client).collect::<Result<_, Fault>>()?,
            providers: providers::load_all(&mut db)
                .await?
                .into_iter()
                .map(describe_provider)
                .collect(),
        });
    }
    Ok(all)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Outcome {
    Created,
    Updated,
    Unchanged,
}
