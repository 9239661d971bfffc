//! A running core: the store, the keys and the pools that all requests share.

use std::collections::HashMap;
use std::net::IpAddr;
use std::ops::Deref;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};

use crate::access::keys::{KeyLocks, Keyring, signer};
use crate::directory::clients::Client;
use crate::directory::passwords::Hasher;
use crate::directory::providers::Provider;
use crate::directory::tenants;
use crate::management::backup;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::cache::Cache;
use crate::platform::clock::{Clock, HOUR, MINUTE};
use crate::platform::clock_jumps::LastCheck;
use crate::platform::ids::TenantId;
use crate::platform::ldap;
use crate::platform::limits::Limiters;
use crate::platform::mail::of_tenant::TenantMailer;
use crate::platform::mail::{Compose, Mailer};
use crate::platform::metrics::Metrics;
use crate::platform::outbound::Outbound;
use crate::platform::outbox::Outbox;
use crate::platform::policy::Policy;
use crate::platform::random::Random;
use crate::platform::store::{MigrationError, Store, latest_schema};
use crate::platform::tenant::{Application, Tenant};
use crate::platform::tenant::{HostName, Realm, Slug};
use crate::platform::vault::{self, Vault};
use crate::protocols::federation;
use crate::protocols::oauth::clients::Origins;
use crate::protocols::oauth::idp::certificates::Certificates;
use crate::{Admin, Context, Fault, PublicUrl, Secret};

pub struct Options {
    pub public_url: PublicUrl,
    pub secret_key: Secret,
    /// The default tenant's.
    pub application: Application,
    pub policy: Policy,
    pub mailer: Option<Mailer>,
    pub compose: Compose,
    pub clock: Arc<dyn Clock>,
    pub random: Arc<dyn Random>,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("the secret key is not the one that this database was created with")]
    WrongKey,
    #[error(transparent)]
    Migration(#[from] MigrationError),
    #[error(transparent)]
    Fault(#[from] Fault),
}

#[derive(Clone)]
pub struct Core(Arc<Shared>);

/// The core in the hands of whoever started it: the command line or the server's start-up. Doors get
/// only the [`Core`], so none can act as the operator.
pub struct Operator(Core);

impl Operator {
    pub fn admin(&self, cx: &Context) -> Admin {
        Admin::operator(cx)
    }
}

impl Deref for Operator {
    type Target = Core;

    fn deref(&self) -> &Core {
        &self.0
    }
}

pub struct Shared {
    pub public_url: PublicUrl,
    pub policy: Policy,
    pub clock: Arc<dyn Clock>,
    pub random: Arc<dyn Random>,
    pub store: Store,
    pub hasher: Hasher,
    pub outbox: Outbox,
    /// Counts the tokens that clients get for themselves, which get no audit row each.
    pub machine_tokens: AtomicU64,
    pub metrics: Metrics,
    /// The first caller of this node that forwarded for others and is no trusted proxy.
    pub(crate) untrusted_proxy: OnceLock<IpAddr>,
    pub(crate) last_clock_check: LastCheck,
    pub(crate) outbound: Outbound,
    pub(crate) ldap: ldap::Pools,
    pub(crate) mailer: Option<Mailer>,
    pub(crate) tenant_mailers: Cache<TenantId, TenantMailer>,
    pub(crate) compose: Compose,
    pub(crate) limiters: Limiters,
    pub(crate) default_application: Application,
    pub(crate) vault: Vault,
    pub(crate) tenants: Cache<String, Tenant>,
    pub(crate) hosts: Cache<(), HashMap<HostName, Slug>>,
    pub(crate) realms: Cache<(), HashMap<Realm, Slug>>,
    pub(crate) clients: Cache<(TenantId, String), Client>,
    pub(crate) client_origins: Cache<TenantId, Origins>,
    pub(crate) client_keys: Cache<url::Url, Vec<jsonwebtoken::jwk::Jwk>>,
    pub(crate) providers: Cache<TenantId, Vec<Provider>>,
    /// Discovery documents and key sets.
    pub(crate) provider_documents: Cache<url::Url, serde_json::Value>,
    /// By the URLs of their servers.
    pub(crate) directory_roots: Cache<String, federation::ldap::Root>,
    pub(crate) sso_metrics: federation::Metrics,
    pub(crate) keyrings: Cache<TenantId, Keyring>,
    pub(crate) key_locks: KeyLocks,
    pub(crate) first_saml_key: tokio::sync::Mutex<()>,
    pub(crate) saml_certificates: Cache<TenantId, Certificates>,
}

impl Core {
    /// Migrates and checks the key in one transaction, so a refused start changes nothing.
    pub async fn start(store: Store, options: Options) -> Result<Operator, StartError> {
        let mut tx = store.write(None).await?;
        tx.migrate().await?;
        let Some(vault) = Vault::unlock(&mut tx, &options.secret_key, &*options.random).await?
        else {
            tx.rollback().await?;
            return Err(StartError::WrongKey);
        };
        tenants::create_default(&mut tx, &*options.random, options.clock.now()).await?;
        tx.commit().await?;
        Self::assemble(store, options, vault)
    }

    /// Writes nothing to a database that is up to date, and so waits for no other writer.
    pub async fn open(store: Store, options: Options) -> Result<Operator, StartError> {
        if store.schema_version().await? != Some(latest_schema()) {
            return Self::start(store, options).await;
        }
        let vault = Vault::of_installation(&mut store.read(None), &options.secret_key).await?;
        Self::assemble(store, options, vault.ok_or(StartError::WrongKey)?)
    }

    fn assemble(store: Store, options: Options, vault: Vault) -> Result<Operator, StartError> {
        let Options { public_url, application, policy, mailer, compose, clock, random, .. } =
            options;
        signer::install();
        let hasher = Hasher::new(policy.hash_cost, random.clone())?;
        let signals = store.signals.clone();
        Ok(Operator(Self(Arc::new(Shared {
            limiters: Limiters::new(policy.request_limits.as_ref(), &clock),
            default_application: application,
            outbox: Outbox(signals.clone()),
            machine_tokens: AtomicU64::default(),
            metrics: Metrics::new().map_err(Fault::while_trying("set up metrics"))?,
            untrusted_proxy: OnceLock::new(),
            last_clock_check: LastCheck::new(&*clock),
            mailer,
            tenant_mailers: Cache::fresh_for(HOUR),
            compose,
            outbound: Outbound::new(&policy.outbound_allow, policy.outbound_proxy.clone()),
            public_url,
            policy,
            clock,
            random,
            store,
            hasher,
            vault,
            tenants: Cache::of_configuration(&signals),
            hosts: Cache::of_configuration(&signals),
            realms: Cache::of_configuration(&signals),
            clients: Cache::of_configuration(&signals),
            keyrings: Cache::default(),
            providers: Cache::of_configuration(&signals),
            provider_documents: Cache::fresh_for(HOUR),
            sso_metrics: federation::Metrics::new()
                .map_err(Fault::while_trying("set up metrics"))?,
            client_origins: Cache::of_configuration(&signals),
            client_keys: Cache::fresh_for(MINUTE),
            key_locks: KeyLocks::default(),
            first_saml_key: Default::default(),
            saml_certificates: Cache::of_configuration(&signals),
            ldap: ldap::Pools::default(),
            directory_roots: Cache::fresh_for(HOUR),
        }))))
    }
}

/// Nodes that are running go on, since they hold the data keys. `cx` is where it is audited.
pub async fn change_secret_key(cx: &Context, old: &Secret, new: &Secret) -> Result<(), StartError> {
    let mut tx = cx.write().await?;
    vault::change_secret_key(&mut tx, old, new).await?.then_some(()).ok_or(StartError::WrongKey)?;
    backup::schedule::outdate(&mut tx).await?;
    Event::new(Action::SecretKeyRotate, Actor::Operator).record(cx, &mut tx).await?;
    Ok(tx.commit().await?)
}

impl Deref for Core {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
