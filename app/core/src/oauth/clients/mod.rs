//! The applications that may ask for tokens.

mod access;
mod assertion;
mod authenticate;
mod documents;
mod draft;
#[cfg(any(test, feature = "invariants"))]
pub(crate) mod invariant;
pub mod manage;
mod origins;
mod redirect;
mod registration;
mod settings;

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;

pub(crate) use self::access::Barred;
pub use self::assertion::parse_key_set;
pub use self::authenticate::{ClientCredentials, ProvenClient, authenticate, authenticate_by_key};
pub(super) use self::documents::find_fresh;
pub use self::draft::ClientDraft;
pub(crate) use self::origins::Origins;
pub(super) use self::origins::at_site;
pub use self::origins::is_client_origin;
pub(super) use self::redirect::comparable;
pub use self::redirect::parse_redirect_uri;
pub(super) use self::registration::keep as keep_registered;
pub use self::registration::{
    OpenClients, Registration, parse_keys_url, parse_open_scope, register,
};
pub(crate) use self::settings::list as parse_list;
pub use self::settings::{ClientSettings, parse_grant_type, parse_web_url};
use super::{Denial, ErrorCode, Scopes, grants};
use crate::apply::Outcome;
use crate::clock::Timestamp;
use crate::federation::providers::MASK;
use crate::keys::Algorithm;
use crate::store::{Db, Json, Row, Tx};
use crate::{Context, Fault, Secret, configuration};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum GrantType {
    AuthorizationCode,
    RefreshToken,
    Implicit,
    Password,
    ClientCredentials,
    #[strum(to_string = "device_code", serialize = "urn:ietf:params:oauth:grant-type:device_code")]
    DeviceCode,
    #[strum(
        to_string = "token_exchange",
        serialize = "urn:ietf:params:oauth:grant-type:token-exchange"
    )]
    TokenExchange,
}

/// What a client may do. Stored as JSON, so the default of a new field must suit old clients.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Definition {
    pub name: String,
    pub redirect_uris: Vec<Url>,
    pub grant_types: Vec<GrantType>,
    pub scopes: Scopes,
    /// Granted without asking the person.
    pub preapproved_scopes: Scopes,
    pub blocked_scopes: Scopes,
    pub signing_algorithm: Algorithm,
    /// If there are any, only their members may use the client.
    pub allowed_groups: Vec<String>,
    pub require_second_factor: bool,
    /// It is told no address that is not verified, also not as a user name.
    pub verified_email_only: bool,
    /// Its tokens end this long after the sign-in, however often they are refreshed.
    pub max_session_seconds: Option<u32>,
    pub post_logout_redirect_uris: Vec<Url>,
    pub backchannel_logout_uri: Option<Url>,
    /// For CORS, beyond the origins of the redirect URIs.
    pub allowed_origins: Vec<Url>,
    pub implicit_in_query: bool,
    /// For a client that cannot keep up with rotation.
    pub reuse_refresh_tokens: bool,
    /// The APIs that it may ask tokens for.
    pub resources: Vec<String>,
    /// With this or the next, it proves itself by a signature, and a secret counts for nothing.
    pub jwks: Option<String>,
    pub jwks_uri: Option<Url>,
    pub require_pushed_requests: bool,
    pub require_dpop: bool,
    /// Origins that forward auth guards for it. Such a client gets no tokens.
    pub sites: Vec<Url>,
}

impl Definition {
    fn max_session(&self) -> Option<Duration> {
        self.max_session_seconds.map(|seconds| Duration::from_secs(seconds.into()))
    }

    /// Whether every account can sign in to it.
    pub(crate) fn admits_everyone(&self) -> bool {
        use GrantType::{AuthorizationCode, DeviceCode, Implicit, Password};
        let signs_in =
            |grant: &GrantType| [AuthorizationCode, Implicit, Password, DeviceCode].contains(grant);
        self.allowed_groups.is_empty()
            && (!self.sites.is_empty() || self.grant_types.iter().any(signs_in))
    }

    pub fn has_keys(&self) -> bool {
        self.jwks.is_some() || self.jwks_uri.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Client {
    pub id: String,
    secret_hash: Option<Vec<u8>>,
    /// The secret before a rotation, and until when it works.
    previous_secret: Option<(Vec<u8>, Timestamp)>,
    pub definition: Definition,
    /// How it described itself, unless an admin did.
    pub registration: Option<Registration>,
    described_at: Timestamp,
    /// Tells it from an earlier client that had the same id.
    pub(super) instance: Option<String>,
}

impl TryFrom<Row> for Client {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        Ok(Self {
            id: row.get("id")?,
            secret_hash: row.get("secret_hash")?,
            previous_secret: row
                .get::<Option<_>>("previous_secret_hash")?
                .zip(row.get::<Option<_>>("previous_secret_until")?),
            definition: row.get::<Json<_>>("definition")?.0,
            registration: row.get("registration")?,
            described_at: row.get("created_at")?,
            instance: row.get("instance")?,
        })
    }
}

impl Client {
    /// A browser or native application, which can keep no secret.
    pub fn is_public(&self) -> bool {
        !self.has_secret() && !self.definition.has_keys()
    }

    pub fn has_secret(&self) -> bool {
        self.secret_hash.is_some()
    }

    pub(crate) fn guards(&self, url: &Url) -> bool {
        self.definition.sites.iter().any(|site| site.origin() == url.origin())
    }

    pub(crate) fn allows(&self, grant_type: GrantType) -> bool {
        self.definition.grant_types.contains(&grant_type)
    }

    pub(crate) fn require(&self, grant_type: GrantType) -> Result<(), Denial> {
        self.allows(grant_type).then_some(()).ok_or_else(|| {
            ErrorCode::UnauthorizedClient
                .because(format!("This client's grant_types do not include {grant_type}."))
        })
    }

    /// The presented redirect URI, parsed, if it is one of this client's.
    pub(crate) fn redirect_uri(&self, presented: &str) -> Option<Url> {
        redirect::find(&self.definition.redirect_uris, presented)
    }

    pub(crate) fn post_logout_redirect_uri(&self, presented: &str) -> Option<Url> {
        redirect::find(&self.definition.post_logout_redirect_uris, presented)
    }
}

pub(crate) async fn find(cx: &Context, id: &str) -> Result<Option<Arc<Client>>, Fault> {
    let (key, now) = ((cx.tenant.id, id.to_owned()), cx.now());
    if let Some(client) = cx.core.clients.get(&key, now) {
        return Ok(Some(client));
    }
    let client = load(&mut cx.read(), id)
        .await?
        .and_then(|client| cx.tenant.rules.open_clients.govern(client));
    Ok(client.map(|mut client| {
        // Here, since the app domain may be younger than the client.
        client.definition.resources.retain(|resource| !cx.tenant.is_app_audience(resource));
        cx.core.clients.put(key, client, now)
    }))
}

async fn load(db: &mut Db, id: &str) -> Result<Option<Client>, Fault> {
    let query = db.query("SELECT * FROM clients WHERE tenant_id = $1 AND id = $2");
    query.bind(id).find().await
}

/// What changed, or `None` if the draft keeps a stored secret and there is none.
pub(crate) async fn put(
    cx: &Context,
    tx: &mut Tx,
    draft: &ClientDraft,
) -> Result<Option<(Outcome, Vec<String>)>, Fault> {
    let stored = load(tx, &draft.id).await?;
    let secret_hash = match (&draft.secret, stored.as_ref().and_then(|it| it.secret_hash.clone())) {
        (Some(secret), None) if secret.expose() == MASK => return Ok(None),
        (Some(secret), kept) if secret.expose() == MASK => kept,
        (secret, _) => secret.as_ref().map(|secret| hash_secret(cx, &draft.id, secret)),
    };
    let outcome = match stored {
        None => (Outcome::Created, Vec::new()),
        Some(old)
            if old.secret_hash == secret_hash
                && old.registration.is_none()
                && old.definition == draft.definition =>
        {
            return Ok(Some((Outcome::Unchanged, Vec::new())));
        }
        Some(old) => {
            before_change(cx, tx, &old, &draft.definition).await?;
            let new = Client { definition: draft.definition.clone(), ..old.clone() };
            let mut lines = configuration::differences(
                &configuration::client(&old),
                &configuration::client(&new),
            );
            lines.extend((old.secret_hash != secret_hash).then(|| "the secret changes".to_owned()));
            (Outcome::Updated, lines)
        }
    };
    let query = tx.query(
        "INSERT INTO clients (tenant_id, id, secret_hash, definition, created_at, instance)
         VALUES ($1, $2, $3, $4, $5, $6)
         ON CONFLICT (tenant_id, id) DO UPDATE SET secret_hash = $3, definition = $4, previous_secret_until = NULL,
                                                   registration = NULL, expires_at = NULL",
    );
    let query = query.bind(&draft.id).bind(&secret_hash).bind(&Json(&draft.definition));
    query.bind(&cx.now()).bind(&hex::encode(cx.random().bytes::<8>())).execute().await?;
    Ok(Some(outcome))
}

/// What its old limit has ended stays ended under a longer one.
async fn before_change(
    cx: &Context,
    tx: &mut Tx,
    old: &Client,
    new: &Definition,
) -> Result<(), Fault> {
    match old.definition.max_session().filter(|longest| Some(*longest) != new.max_session()) {
        Some(longest) => grants::revoke_older(tx, &old.id, cx.now() - longest).await,
        None => Ok(()),
    }
}

fn hash_secret(cx: &Context, client_id: &str, secret: &Secret) -> Vec<u8> {
    cx.fingerprint("client secret", &[client_id, secret.expose()])
}
