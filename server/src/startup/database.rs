//! From settings to a database and its core, with errors that name the setting to change.

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context as _, Result, anyhow, bail};
use postern_app::letters;
use postern_core::platform::clock::{Clock, SystemClock};
use postern_core::platform::mail::Mailer;
use postern_core::platform::random::{Random, SystemRandom};
use postern_core::platform::store::{Location, MigrationError, Store, latest_schema};
use postern_core::{Core, Operator, Options, PublicUrl, Secret, StartError};
use tempfile::TempDir;

use crate::settings;
use crate::settings::Settings;
use crate::startup::data_dir;

fn location(settings: &Settings) -> (Location, &'static str) {
    match &settings.database {
        Some(location) => (location.clone(), "POSTERN_DATABASE_URL"),
        None => (Location::Sqlite(data_dir::database_file(&settings.data_dir)), "POSTERN_DATA_DIR"),
    }
}

/// Creates the SQLite file if there is none.
pub async fn connect(settings: &Settings) -> Result<Store> {
    let (location, setting) = location(settings);
    if let Location::Sqlite(path) = &location {
        data_dir::create_database_file(path).map_err(|error| {
            anyhow!("cannot create {}: {error}. Set {setting} to a writable place", path.display())
        })?;
    }
    let store =
        Store::connect(&location, settings.database_connections).await.map_err(|fault| {
            anyhow!(
                "{fault}. Check {setting}, and that the database exists and accepts connections"
            )
        })?;
    // A damaged file is reported by whatever reads it next.
    if let Ok(Some(place)) = store.moved_to().await {
        store.close().await;
        return Err(moved(&place));
    }
    Ok(store)
}

pub fn moved(place: &str) -> anyhow::Error {
    anyhow!(
        "this SQLite database is retired: its data has moved to {place}. Set POSTERN_DATABASE_URL to that database"
    )
}

/// With its schema version, if Postern has ever run on it.
async fn find(settings: &Settings) -> Result<Option<(Store, i64)>> {
    if matches!(location(settings).0, Location::Sqlite(path) if !path.try_exists().unwrap_or(true))
    {
        return Ok(None);
    }
    let store = connect(settings).await?;
    Ok(store.schema_version().await?.map(|version| (store, version)))
}

pub async fn connect_existing(settings: &Settings) -> Result<(Store, i64)> {
    let place = match location(settings) {
        (Location::Sqlite(path), setting) => format!("at {}. Check {setting}", path.display()),
        (_, setting) => format!("where {setting} leads"),
    };
    find(settings).await?.with_context(|| format!("there is no Postern database {place}"))
}

pub fn require_current(version: i64) -> Result<()> {
    match version.cmp(&latest_schema()) {
        std::cmp::Ordering::Equal => Ok(()),
        std::cmp::Ordering::Greater => Err(MigrationError::NewerDatabase(version).into()),
        std::cmp::Ordering::Less => bail!(
            "the database is from an older Postern. Take a backup, and start the server to upgrade it"
        ),
    }
}

/// For commands that should neither create a database nor upgrade one.
pub async fn open_existing(settings: &Settings) -> Result<Operator> {
    let (store, version) = connect_existing(settings).await?;
    require_current(version)?;
    let public_url = settings.public_url(settings.listen.port())?;
    start(settings, store, public_url, Arc::new(SystemClock), Core::open).await
}

pub struct Opened {
    pub core: Operator,
    /// Dropping it deletes the database that a dry run has made do with.
    pub throwaway: Option<TempDir>,
}

pub async fn open_to_change(settings: Settings, is_dry_run: bool) -> Result<Opened> {
    let exists = find(&settings).await?.is_some();
    match (exists, is_dry_run) {
        (true, true) => {
            return Ok(Opened { core: open_existing(&settings).await?, throwaway: None });
        }
        (false, true) => return open_throwaway(settings).await,
        (true, false) => {}
        (false, false) => {
            let place = match location(&settings) {
                (Location::Sqlite(path), _) => format!("at {}", path.display()),
                (_, setting) => format!("where {setting} leads"),
            };
            // Not in the log, whose level may hide it.
            writeln!(
                std::io::stderr(),
                "postern: there is no database {place}, so a new one is created"
            )
            .ok();
        }
    }
    let core = open(&settings, settings.public_url(settings.listen.port())?, Arc::new(SystemClock));
    Ok(Opened { core: core.await?, throwaway: None })
}

pub async fn open_throwaway(mut settings: Settings) -> Result<Opened> {
    let folder = tempfile::tempdir()?;
    settings.data_dir = folder.path().to_owned();
    settings.database = None;
    settings.secret_key = Some((&SystemRandom as &dyn Random).token());
    let core = open(&settings, settings.public_url(settings.listen.port())?, Arc::new(SystemClock));
    Ok(Opened { core: core.await?, throwaway: Some(folder) })
}

/// Creates or upgrades the database, as need be.
pub async fn open(
    settings: &Settings,
    public_url: PublicUrl,
    clock: Arc<dyn Clock>,
) -> Result<Operator> {
    start(settings, connect(settings).await?, public_url, clock, Core::start).await
}

async fn start<F: Future<Output = Result<Operator, StartError>>>(
    settings: &Settings,
    store: Store,
    public_url: PublicUrl,
    clock: Arc<dyn Clock>,
    begin: fn(Store, Options) -> F,
) -> Result<Operator> {
    let started = async {
        let random: Arc<dyn Random> = Arc::new(SystemRandom);
        let secret_key = key(settings, &store, &*random).await?;
        let mailer = |relay| Mailer::new(relay, settings.mail_from.as_ref(), &public_url);
        let options = Options {
            mailer: settings.smtp.as_ref().map(mailer).transpose().context("POSTERN_SMTP_URL")?,
            compose: letters::compose,
            public_url,
            secret_key,
            application: settings.application.clone(),
            policy: settings.policy.clone(),
            clock,
            random,
        };
        begin(store.clone(), options).await.map_err(|error| match error {
            StartError::WrongKey => wrong_key(settings),
            other => anyhow!("{other}"),
        })
    };
    let started = started.await;
    if started.is_err() {
        store.close().await;
    }
    started
}

fn wrong_key(settings: &Settings) -> anyhow::Error {
    let staged = data_dir::staged_key_file(&settings.data_dir);
    let cure = match staged.exists() {
        true => {
            format!("A change of the key was cut short: rename {} to secret.key", staged.display())
        }
        false => "Set POSTERN_SECRET_KEY to the right key".to_owned(),
    };
    anyhow!(
        "wrong secret key: the one in {} is not this database's. Nothing was changed. {cure}",
        key_source(settings)
    )
}

pub fn key_source(settings: &Settings) -> String {
    match settings.secret_key {
        Some(_) => "POSTERN_SECRET_KEY".to_owned(),
        None => data_dir::key_file(&settings.data_dir).display().to_string(),
    }
}

pub fn existing_key(settings: &Settings) -> Result<Option<Secret>> {
    settings
        .secret_key
        .clone()
        .map_or_else(|| data_dir::read_key(&settings.data_dir), |key| Ok(Some(key)))
}

/// From its file, if it has one, which may have changed since the start.
pub fn reread_key(settings: &Settings) -> Option<Secret> {
    if settings.secret_key.is_none() {
        return data_dir::read_key(&settings.data_dir).ok()?;
    }
    let text = settings::variable(&settings.environment, "POSTERN_SECRET_KEY").ok()??;
    settings::secret_key(&text).ok()
}

async fn key(settings: &Settings, store: &Store, random: &dyn Random) -> Result<Secret> {
    // Asked first: a process that starts beside this one writes its key before its tables.
    let is_initialised = store.schema_version().await?.is_some();
    if let Some(key) = existing_key(settings)? {
        return Ok(key);
    }
    let file = key_source(settings);
    if is_initialised {
        bail!(
            "the secret key is missing: this database was created with one, and there is no {file}. \
             Nothing was changed. Restore that file, or set POSTERN_SECRET_KEY to the original key"
        );
    }
    let key = data_dir::store_key(&settings.data_dir, &random.token())?;
    tracing::info!(file, "generated the secret key; back it up apart from the database");
    Ok(key)
}
