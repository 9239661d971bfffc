//! `postern serve --demo`: throwaway data, with a second tenant that plays the provider.

mod company;
mod customers;
mod realm;

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::{Result, anyhow, ensure};
use postern_core::directory::accounts::AdminRole;
use postern_core::management::accounts::administer::{self, Creation};
use postern_core::management::tenants::{self, TenantSettings};
use postern_core::management::{clients, providers};
use postern_core::platform::clock::{Clock, DAY, SystemClock, Timestamp};
use postern_core::platform::tenant::{SignupMode, Slug};
use postern_core::protocols::federation::flow::page_callback;
use postern_core::protocols::oauth::clients::ClientSettings;
use postern_core::{Admin, Operator, Secret};
use serde_json::json;
use tempfile::TempDir;

use crate::settings::{Settings, Variables};
use crate::startup;
use crate::startup::server::Server;

const OWNER: &str = "owner@example.com";
const VISITOR: &str = "visitor@example.org";
const DAYS_OF_HISTORY: u32 = 30;

/// Runs this many days behind, so that the sample history can be made by real sign-ins.
struct Rewound(AtomicU32);

impl Clock for Rewound {
    fn now(&self) -> Timestamp {
        SystemClock.now() - DAY * self.0.load(Ordering::Relaxed)
    }
}

pub struct Demo {
    pub server: Server,
    pub welcome: String,
    /// Dropping it deletes the data.
    pub folder: TempDir,
}

/// Of the operator's settings only the port is used, so nothing real can be reached.
pub async fn start(listen: SocketAddr) -> Result<Demo> {
    ensure!(
        listen.ip().is_loopback(),
        "--demo runs only on loopback, not on {listen}. Give --listen 127.0.0.1:8080"
    );
    let folder = tempfile::Builder::new().prefix("postern-demo-").tempdir()?;
    let own = [
        ("POSTERN_LISTEN", listen.to_string()),
        ("POSTERN_DATA_DIR", folder.path().display().to_string()),
        ("POSTERN_CONFIG", folder.path().join("empty.toml").display().to_string()),
        ("POSTERN_OUTBOUND_ALLOW", "127.0.0.0/8,::1".to_owned()),
        ("POSTERN_ARGON2_MEMORY_KIB", "64".to_owned()),
    ];
    std::fs::write(folder.path().join("empty.toml"), "")?;
    let settings = Settings::load(
        &Variables::new(),
        own.map(|(name, value)| (name.to_owned(), value)).into(),
    )?;
    let clock = Arc::new(Rewound(AtomicU32::new(DAYS_OF_HISTORY)));
    let server = Server::start(settings, clock.clone()).await?;
    let password = Secret::from(format!("sample-{}", hex::encode(server.core.random.bytes::<5>())));
    let setup_link = seed(&server.core, &clock, &password).await?;
    let realm = realm::import(&operator(&server.core, "default").await?, &password).await?;
    let welcome = format!(
        "This is a demo on sample data, which is deleted when it stops.\n\
         The console's owner is {OWNER}, and {VISITOR} has an account at the sample provider.\n\
         Their password is {}\n\
         Open {} and test both providers: one works, and the doctor says why the other does not.\n\
         Ask the doctor about {} too.\n\
         The tenant shop was imported from a Keycloak realm. Sign in there as {} at {realm}/account\n\
         There, {} has required actions to do first.\n\
         To set up single sign-on as a customer would, open {}",
        password.expose(),
        server.core.public_url.join("/admin/providers"),
        company::in_trouble().join(", "),
        realm::CLERK,
        realm::TRAINEE,
        setup_link.expose(),
    );
    Ok(Demo { server, welcome, folder })
}

async fn operator(core: &Operator, slug: &str) -> Result<Admin> {
    startup::as_operator(core, &slug.parse::<Slug>().map_err(anyhow::Error::msg)?).await
}

/// Gives a set-up link.
async fn seed(core: &Operator, clock: &Rewound, password: &Secret) -> Result<Secret> {
    let company = operator(core, "default").await?;
    tenants::create(&company, "upstream", "Sample provider").await?;
    let upstream = operator(core, "upstream").await?;
    let named = TenantSettings {
        name: Some("Sample (demo)".to_owned()),
        trusted_devices: Some(true),
        ..TenantSettings::default()
    };
    tenants::configure(&company, named).await?;
    let branded = TenantSettings {
        accent: Some("#4f46e5".to_owned()),
        signup: Some(SignupMode::Closed),
        ..TenantSettings::default()
    };
    tenants::configure(&upstream, branded).await?;
    for (admin, email, role) in [
        (&company, OWNER, AdminRole::Owner),
        (&upstream, OWNER, AdminRole::Owner),
        (&upstream, VISITOR, AdminRole::Member),
    ] {
        let email = Some(email.to_owned());
        let password = Some(password.clone());
        administer::create(
            admin,
            Creation { email, password, role: Some(role), ..Creation::default() },
        )
        .await?;
    }
    connect(&company, &upstream).await?;
    company::furnish(&company).await?;
    for days_ago in (0..DAYS_OF_HISTORY).rev() {
        clock.0.store(days_ago, Ordering::Relaxed);
        company::live_one_day(&company, DAYS_OF_HISTORY - days_ago, password).await?;
    }
    company::run_into_trouble(&company, password).await?;
    customers::furnish(&company, &upstream, password).await
}

async fn connect(company: &Admin, upstream: &Admin) -> Result<()> {
    let callback = |slug| page_callback(company.context(), slug).map(String::from);
    let scopes = ["openid", "profile", "email"].map(String::from).to_vec();
    let settings = ClientSettings {
        name: Some("Sample company".to_owned()),
        redirect_uris: Some(vec![callback("sample")?, callback("broken")?]),
        verified_email_only: Some(true),
        preapproved_scopes: Some(scopes),
        ..ClientSettings::default()
    };
    let (client, secret) = clients::create(upstream, None, false, settings).await?;
    let secret = secret.unwrap_or_default();
    for (slug, name, secret) in [
        ("sample", "Sample provider", secret.expose()),
        ("broken", "Broken sample provider", "a wrong secret"),
    ] {
        let patch = json!({
            "slug": slug, "name": name, "issuer": upstream.context().tenant.url.to_string(), "client_id": client.id,
            "client_secret": secret, "enabled": slug == "sample", "allow_signup": true, "trust_email_verified": true,
            "max_session_seconds": 604_800,
        });
        providers::create(company, patch.as_object().ok_or_else(|| anyhow!("no settings"))?)
            .await?;
    }
    Ok(())
}
