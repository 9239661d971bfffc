//! `postern backup FILE` and `postern restore FILE`

use std::path::Path;

use anyhow::{Context as _, Result, anyhow};
use postern_core::management::backup::{self, BackupError};
use postern_core::platform::clock::{Clock, SystemClock};

use super::{say, write_privately};
use crate::settings::Settings;
use crate::startup::database;

pub async fn take(settings: Settings, file: &Path) -> Result<()> {
    let (store, _) = database::connect_existing(&settings).await?;
    let rows =
        write_privately(file, async |out| Ok(backup::take(&store, SystemClock.now(), out).await?))
            .await;
    store.close().await;
    say(format_args!("Wrote {} rows to {}.", rows?, file.display()));
    say(format_args!(
        "The secret key is not inside, and a restore needs it. Keep a copy of {} apart from the backup.",
        database::key_source(&settings)
    ));
    Ok(())
}

pub async fn restore(settings: Settings, file: &Path) -> Result<()> {
    let source = database::key_source(&settings);
    let cure = "Set POSTERN_SECRET_KEY to the key of the server that it was taken from";
    let from =
        std::fs::File::open(file).with_context(|| format!("cannot read {}", file.display()))?;
    let key = database::existing_key(&settings)?;
    let key = key.ok_or_else(|| anyhow!("the secret key is needed, and is not inside the backup. {cure}, or put that in {source}"))?;
    let store = database::connect(&settings).await?;
    let outcome = backup::restore(&store, &key, from).await;
    store.close().await;
    let (rows, taken_at) = outcome.map_err(|error| match error {
        BackupError::WrongKey => anyhow!("the secret key in {source} is not the one that this backup needs. Nothing was changed. {cure}"),
        other => anyhow!("{other}. Nothing was changed"),
    })?;
    say(format_args!(
        "Restored {rows} rows as of {taken_at}. Whatever was locked or revoked since then works again."
    ));
    say(format_args!(
        "The secret key was not inside; the server goes on needing the one in {source}."
    ));
    Ok(())
}
