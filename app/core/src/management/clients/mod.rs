//! What an admin does with clients.

mod claims;
pub mod realm;
pub mod saml_certificates;
mod search;
mod secrets;
mod warnings;

pub use self::claims::{roles_seen_by, set_claim};
pub(crate) use self::search::open_to_everyone;
pub use self::search::{Sort, list, missing_groups, search, with_sites};
use self::secrets::Secrets;
pub(crate) use self::secrets::{SecretWarning, about_secret};
pub use self::warnings::warnings;
pub(crate) use self::warnings::{about_logout, with_logout_uri};
use crate::access::sessions::grants;
use crate::directory::accounts;
use crate::directory::clients::{Client, Definition, Kind, hash_secret, id_by_entity_id, load};
use crate::directory::organizations;
use crate::directory::providers::slug_for;
use crate::management::configuration::{self, Outcome};
use crate::management::providers::mappings::check_unmapped;
use crate::platform::audit::{self, Action, Event};
use crate::platform::clock::DAY;
use crate::platform::names;
use crate::platform::redirect_uri::{NO_WILDCARDS, is_pattern};
use crate::platform::scopes::{self, Scopes};
use crate::platform::store::{Db, Json, Tx, row};
use crate::platform::tenant::Attribute;
use crate::protocols::oauth::clients::{self, ClientDraft, ClientSettings, catalogue, draft};
use crate::protocols::oauth::forward_auth;
use crate::protocols::oauth::logout::backchannel;
use crate::{Admin, AdminError, Context, Fault, Permission, Secret};

/// Forward auth would refuse these sites too, but only when a request comes.
async fn check_sites(admin: &Admin, id: &str, settings: &ClientSettings) -> Result<(), AdminError> {
    for site in settings
        .sites
        .iter()
        .flatten()
        .filter_map(|text| forward_auth::parse_site(text.trim()).ok())
    {
        if forward_auth::is_on_our_host(&admin.cx, &site) {
            return Err(AdminError::unfit(
                "sites",
                site.as_str(),
                "it is on Postern's own host, and would be sent its cookies",
            ));
        }
        if let Some(other) =
            clients::at_site(&admin.cx, &site).await?.into_iter().find(|other| other != id)
        {
            return Err(AdminError::unfit(
                "sites",
                site.as_str(),
                &format!("the application {other} has it already"),
            ));
        }
    }
    Ok(())
}

fn check_resources(admin: &Admin, settings: &ClientSettings) -> Result<(), AdminError> {
    let problem =
        "it is an app domain, whose application would take the token for a person's. Give a URL";
    match settings.resources.iter().flatten().find(|it| admin.cx.tenant.is_app_audience(it.trim()))
    {
        Some(resource) => Err(AdminError::unfit("resources", resource, problem)),
        None => Ok(()),
    }
}

pub(crate) async fn check_rules(
    cx: &Context,
    db: &mut Db,
    definition: &Definition,
) -> Result<(), AdminError> {
    check_organization(db, definition).await?;
    check_for_realm(db, definition).await?;
    Ok(clients::check_rules(definition, &Attribute::load_all(db, cx.tenant.id).await?)?)
}

pub(crate) async fn check_for_realm(
    db: &mut Db,
    definition: &Definition,
) -> Result<(), AdminError> {
    let lists = [
        ("redirect_uris", &definition.redirect_uris),
        ("post_logout_redirect_uris", &definition.post_logout_redirect_uris),
    ];
    let pattern =
        lists.iter().find_map(|(field, all)| Some((field, all.iter().find(|it| is_pattern(it))?)));
    if let Some((field, pattern)) = pattern {
        let query = db.query("SELECT 1 FROM tenants WHERE id = $1 AND realm IS NOT NULL");
        query
            .optional()
            .await?
            .ok_or_else(|| AdminError::unfit(field, pattern.as_str(), NO_WILDCARDS))?;
    }
    // Its own tokens would have that person as their subject.
    if let Some(subject) = definition.keycloak.service_account_id
        && accounts::store::find(db, subject).await?.is_some()
    {
        return Err(AdminError::invalid(
            "keycloak",
            "Its service_account_id is the id of an account.",
        ));
    }
    Ok(())
}

pub(crate) async fn check_organization(
    db: &mut Db,
    definition: &Definition,
) -> Result<(), AdminError> {
    let Some(slug) = &definition.organization else { return Ok(()) };
    match organizations::named(db, slug).await?.is_some_and(|it| it.slug == *slug) {
        true => Ok(()),
        false => Err(AdminError::unfit("organization", slug, "no organization has this slug")),
    }
}

/// A request names its application by this alone.
pub(crate) async fn check_entity_id(
    db: &mut Db,
    id: &str,
    definition: &Definition,
) -> Result<(), AdminError> {
    let Some(saml) = definition.kind.saml() else { return Ok(()) };
    if saml.acs_urls.is_empty() {
        return Err(AdminError::invalid("acs_urls", "Give at least one."));
    }
    match id_by_entity_id(db, &saml.entity_id).await?.filter(|other| other != id) {
        Some(other) => Err(AdminError::unfit(
            "entity_id",
            &saml.entity_id,
            &format!("the application {other} has it already"),
        )),
        None => Ok(()),
    }
}

fn entity_id(definition: &Definition) -> Option<String> {
    definition.kind.saml().map(|it| it.entity_id.clone())
}

pub async fn get(admin: &Admin, id: &str) -> Result<Client, AdminError> {
    load(&mut admin.cx.read(), id).await?.ok_or(AdminError::NotFound("application"))
}

async fn begin(admin: &Admin, id: &str) -> Result<(Tx, Option<Client>), Fault> {
    let mut tx = admin.cx.write().await?;
    tx.exclude_others("clients").await?;
    let client = load(&mut tx, id).await?;
    Ok((tx, client))
}

async fn begin_with(admin: &Admin, id: &str) -> Result<(Tx, Client), AdminError> {
    let (tx, client) = begin(admin, id).await?;
    Ok((tx, client.ok_or(AdminError::NotFound("application"))?))
}

async fn finish(admin: &Admin, mut tx: Tx, event: Event, id: &str) -> Result<(), AdminError> {
    tx.note_changed_configuration();
    event.detail(id).record(&admin.cx, &mut tx).await?;
    Ok(tx.commit().await?)
}

/// A client with these scopes can change any account, so managing one takes an owner.
fn may_manage(admin: &Admin, definition: &Definition) -> Result<(), AdminError> {
    let changes_accounts = [scopes::WRITE, Scopes::ACCOUNT_ADMIN]
        .iter()
        .any(|scope| definition.scopes.contains(scope));
    if changes_accounts { admin.require(Permission::WritePrivilegedClients) } else { Ok(()) }
}

/// A name in another script has nothing to make an id from.
fn id_for(cx: &Context, name: &str) -> String {
    match slug_for(&names::unaccented(name)) {
        slug if slug.is_empty() => format!("app-{}", hex::encode(cx.random().bytes::<4>())),
        slug => slug,
    }
}

/// Without an id, one is made from the name. The secret can be shown only now.
pub async fn create(
    admin: &Admin,
    id: Option<&str>,
    is_public: bool,
    settings: ClientSettings,
) -> Result<(Client, Option<Secret>), AdminError> {
    let cx = &admin.cx;
    let id = id.map(str::trim).filter(|id| !id.is_empty());
    settings.check_size()?;
    check_sites(admin, "", &settings).await?;
    check_resources(admin, &settings)?;
    let definition =
        settings.with_metadata(cx).await?.over(Definition::usual(id.unwrap_or_default()))?;
    may_manage(admin, &definition)?;
    let id = id.map_or_else(|| id_for(cx, &definition.name), str::to_owned);
    // Its own tokens would have that person as their subject.
    if let Ok(account) = id.parse()
        && accounts::store::find(&mut cx.read(), account).await?.is_some()
    {
        return Err(AdminError::invalid("id", "This is the id of an account."));
    }
    let is_public = is_public
        || definition.app.as_deref().and_then(catalogue::find).is_some_and(|it| it.public);
    let secret = (!is_public && !definition.has_keys() && definition.kind == Kind::OAuth)
        .then(|| cx.random().token());
    let draft = ClientDraft::new(id.clone(), secret.clone(), definition)?;
    let (mut tx, None) = begin(admin, &id).await? else {
        return Err(AdminError::invalid("id", format!("Another application has the id {id}.")));
    };
    check_rules(cx, &mut tx, &draft.definition).await?;
    check_entity_id(&mut tx, &id, &draft.definition).await?;
    put(cx, &mut tx, &draft).await?;
    finish(admin, tx, admin.event(Action::ClientCreate), &id).await?;
    Ok((get(admin, &id).await?, secret))
}

pub async fn update(
    admin: &Admin,
    id: &str,
    mut settings: ClientSettings,
) -> Result<Client, AdminError> {
    settings.check_size()?;
    if let Some(given) = &mut settings.saml {
        let stored = get(admin, id).await?;
        let old = stored.definition.kind.saml().ok_or_else(|| {
            AdminError::invalid(
                "saml",
                "This application does not speak SAML. Register another for that.",
            )
        })?;
        if given.brings_metadata() {
            given.keep_identity(old);
        }
    }
    check_sites(admin, id, &settings).await?;
    check_resources(admin, &settings)?;
    let settings = settings.with_metadata(&admin.cx).await?;
    if settings.max_session_seconds.is_some() {
        delete_ended_grants(&admin.cx, &get(admin, id).await?).await?;
    }
    let (mut tx, mut client) = begin_with(admin, id).await?;
    if client.registration.is_some() {
        return Err(AdminError::conflict("This client described itself, and can only be deleted."));
    }
    may_manage(admin, &client.definition)?;
    let was_public = client.is_public();
    let before = configuration::client(&client);
    let definition = settings.over(client.definition.clone())?;
    before_change(&admin.cx, &mut tx, &client, &definition).await?;
    client.definition = definition;
    if client.is_public() && !was_public {
        return Err(AdminError::invalid(
            "jwks",
            "It has no secret, so without keys anyone could act as it.",
        ));
    }
    may_manage(admin, &client.definition)?;
    draft::check(&client.definition, client.has_secret())?;
    check_rules(&admin.cx, &mut tx, &client.definition).await?;
    check_entity_id(&mut tx, id, &client.definition).await?;
    let query = tx.query(
        "UPDATE clients SET definition = $3, saml_entity_id = $4 WHERE tenant_id = $1 AND id = $2",
    );
    query
        .bind(id)
        .bind(&Json(&client.definition))
        .bind(&entity_id(&client.definition))
        .execute()
        .await?;
    let changes = audit::differences(&before, &configuration::client(&client));
    let saved = load(&mut tx, id).await?.unwrap_or(client);
    finish(admin, tx, admin.event(Action::ClientUpdate).changes(&changes), id).await.map(|()| saved)
}

/// With `keep_old`, the old secret works for another day, so the application need not stop.
pub async fn rotate_secret(admin: &Admin, id: &str, keep_old: bool) -> Result<Secret, AdminError> {
    let cx = &admin.cx;
    let (mut tx, client) = begin_with(admin, id).await?;
    may_manage(admin, &client.definition)?;
    if !client.has_secret() {
        return Err(AdminError::conflict("This client has no secret."));
    }
    let secret = cx.random().token();
    let query = tx.query(
        "UPDATE clients SET previous_secret_hash = secret_hash, previous_secret_until = $4, secret_hash = $3
         WHERE tenant_id = $1 AND id = $2",
    );
    query
        .bind(id)
        .bind(&hash_secret(cx, id, &secret))
        .bind(&keep_old.then(|| cx.now() + DAY))
        .execute()
        .await?;
    finish(admin, tx, admin.event(Action::ClientRotateSecret), id).await.map(|()| secret)
}

/// Its approvals and tokens go with it.
pub async fn delete(admin: &Admin, id: &str) -> Result<(), AdminError> {
    may_manage(admin, &get(admin, id).await?.definition)?;
    let is_own =
        |path: &String| path.trim().rsplit_once('/').is_some_and(|(client, _)| client == id);
    check_unmapped(&mut admin.cx.read(), "a role of this application", |it| {
        it.role_mapping.values().any(is_own)
    })
    .await?;
    for table in ["grants", "consents", "session_clients", "saml_participants", "saml_name_ids"] {
        admin.cx.delete_in_batches(table, "client_id", id).await?;
    }
    let (mut tx, client) = begin_with(admin, id).await?;
    may_manage(admin, &client.definition)?;
    tx.query("DELETE FROM clients WHERE tenant_id = $1 AND id = $2").bind(&id).execute().await?;
    finish(admin, tx, admin.event(Action::ClientDelete), id).await
}

/// What changed, or `None` if the draft keeps a stored secret and there is none.
pub(crate) async fn put(
    cx: &Context,
    tx: &mut Tx,
    draft: &ClientDraft,
) -> Result<Option<(Outcome, Vec<String>)>, Fault> {
    let stored = load(tx, &draft.id).await?;
    let Some(secrets) = Secrets::after(cx, stored.as_ref(), draft) else { return Ok(None) };
    let outcome = match stored {
        None => (Outcome::Created, Vec::new()),
        Some(old)
            if Secrets::of(&old) == secrets
                && old.registration.is_none()
                && old.definition == draft.definition =>
        {
            return Ok(Some((Outcome::Unchanged, Vec::new())));
        }
        Some(old) => {
            before_change(cx, tx, &old, &draft.definition).await?;
            let new = Client { definition: draft.definition.clone(), ..old.clone() };
            let mut lines =
                audit::differences(&configuration::client(&old), &configuration::client(&new));
            lines.extend(secrets.differences_from(&Secrets::of(&old)));
            (Outcome::Updated, lines)
        }
    };
    tx.note_changed_configuration();
    let query = tx.query(
        "INSERT INTO clients (tenant_id, id, secret_hash, definition, created_at, instance, previous_secret_hash, previous_secret_until, saml_entity_id)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
         ON CONFLICT (tenant_id, id) DO UPDATE SET secret_hash = $3, definition = $4, registration = NULL, expires_at = NULL,
                                                   previous_secret_hash = $7, previous_secret_until = $8, saml_entity_id = $9",
    );
    let (previous, until) = secrets.previous.unzip();
    let query = query.bind(&draft.id).bind(&secrets.present).bind(&Json(&draft.definition));
    let query = query.bind(&cx.now()).bind(&hex::encode(cx.random().bytes::<8>()));
    query.bind(&previous).bind(&until).bind(&entity_id(&draft.definition)).execute().await?;
    Ok(Some(outcome))
}

/// Revokes the grants that the old session limit has ended, so that a longer limit does not revive
/// them.
async fn before_change(
    cx: &Context,
    tx: &mut Tx,
    old: &Client,
    new: &Definition,
) -> Result<(), Fault> {
    if old.definition.kind.saml().is_none() && new.kind.saml().is_some() {
        grants::revoke_older(tx, &old.id, cx.now()).await?;
    }
    if old.definition.backchannel_logout_uri != new.backchannel_logout_uri {
        backchannel::note_error(tx, &old.id, None).await?;
    }
    match old.definition.max_session().filter(|longest| Some(*longest) != new.max_session()) {
        Some(longest) => grants::revoke_older(tx, &old.id, cx.now() - longest).await,
        None => Ok(()),
    }
}

/// Ahead of [`before_change`], which then finds little left to do.
async fn delete_ended_grants(cx: &Context, client: &Client) -> Result<(), Fault> {
    let Some(longest) = client.definition.max_session() else { return Ok(()) };
    let condition = "tenant_id = $1 AND client_id = $2 AND auth_time <= $3";
    let args = row![cx.tenant.id, client.id, cx.now() - longest];
    cx.core.store.delete_in_batches("grants", condition, args).await.map(drop)
}
