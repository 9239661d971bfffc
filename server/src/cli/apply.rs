//! `postern apply FILE`

use std::path::Path;

use anyhow::Result;
use postern_core::management::apply::{Change, Kind};
use postern_core::management::configuration::Outcome;

use super::say;
use crate::settings::Settings;
use crate::startup::database::{self, Opened};
use crate::{apply_file, startup};

pub async fn run(settings: Settings, file: &Path, is_dry_run: bool) -> Result<()> {
    let drafts = apply_file::read(file, &settings.environment)?;
    let Opened { core, throwaway: _kept } = database::open_to_change(settings, is_dry_run).await?;
    let changes = startup::apply(&core, &drafts, is_dry_run).await;
    for Change { tenant, kind, name, outcome, differences } in changes.iter().flatten() {
        let verb = match outcome {
            Outcome::Created if is_dry_run => "would create".to_owned(),
            Outcome::Updated if is_dry_run => "would update".to_owned(),
            other => other.to_string(),
        };
        match kind {
            Kind::Tenant if *outcome == Outcome::Unchanged => {}
            Kind::Tenant => say(format_args!("{verb} tenant {name}")),
            _ => say(format_args!("{verb} {kind} {name} in tenant {tenant}")),
        }
        differences.iter().filter(|_| is_dry_run).for_each(|line| say(format_args!("  {line}")));
    }
    if changes.is_ok() && !is_dry_run {
        // The default tenant, which is first, gets its link from `postern serve`.
        let others = drafts.into_iter().skip(1).map(|draft| draft.slug);
        startup::setup_links(&core, others).await?.into_iter().for_each(say);
    }
    core.store.close().await;
    changes.map(drop)
}
