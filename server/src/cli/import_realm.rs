//! `postern import --realm FILE_OR_FOLDER`

use std::process::ExitCode;

use anyhow::{Result, bail};
use postern_core::management::import::Source;
use postern_core::management::import::realm::{self, Fate, Finding, Options, Report};
use postern_core::platform::tenant::Slug;

use super::commands::{Import, RealmImport};
use super::import::{HAS_INVALID_ROWS, files_in, source};
use super::output::progress;
use super::{Output, remark};
use crate::settings::Settings;
use crate::startup::as_operator;
use crate::startup::database::{self, Opened};

const HEADINGS: [(Fate, &str); 3] = [
    (Fate::Moves, "Moves as it is"),
    (Fate::Differs, "Moves with a difference"),
    (Fate::CannotMove, "Cannot move"),
];

pub async fn run(settings: Settings, asked: Import, output: Output) -> Result<ExitCode> {
    let Import { tenant, dry_run, skip_invalid, encoding, from_keycloak, .. } = asked;
    let RealmImport { realm: path, realm_name: name, realm_host: host, under_auth, replace } =
        from_keycloak;
    let path = path.unwrap_or_default();
    let (files, _copy) = if path.is_dir() {
        let is_json = |it: &std::path::PathBuf| {
            it.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".json")
        };
        (files_in(&[path])?.into_iter().filter(is_json).collect(), None)
    } else if let (Source::Files(files), copy) = source(&path)? {
        (files, copy)
    } else {
        bail!("--realm takes the file or the folder that `kc.sh export` has written")
    };
    let tenant = (tenant != Slug::default_tenant()).then(|| tenant.as_str().to_owned());
    let options =
        Options { dry_run, skip_invalid, replace, under_auth, name, tenant, host, encoding };

    let Opened { core, throwaway: _kept } = database::open_to_change(settings, dry_run).await?;
    core.store.prepare_for_bulk_writes().await?;
    let bar = progress("Users", None);
    let advance = |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    };
    let admin = as_operator(&core, &Slug::default_tenant()).await?;
    let outcome = realm::from_files(&admin, files, &options, &advance).await;
    bar.finish_and_clear();
    core.store.close().await;
    let report = outcome?;
    output.give(&report);
    list(&report, output);
    conclude(&report, &options, output)
}

fn list(report: &Report, output: Output) {
    for (fate, heading) in HEADINGS.into_iter().filter(|(fate, _)| report.count(*fate) > 0) {
        output.say(format_args!("{heading}:"));
        for Finding { kind, name, notes, .. } in report.findings.iter().filter(|it| it.fate == fate)
        {
            output.say(format_args!("  {kind} {name}"));
            notes.iter().for_each(|note| output.say(format_args!("      {note}")));
        }
        output.say(format_args!(""));
    }
}

fn conclude(report: &Report, options: &Options, output: Output) -> Result<ExitCode> {
    let Report { tenant, issuer, users, users_left_out, .. } = report;
    let plural = if *users == 1 { "" } else { "s" };
    let counts = format!("{users} user{plural}, and leaves out {users_left_out}");
    if report.written {
        let verb = if report.replaces { "Replaced" } else { "Made" };
        output.say(format_args!(
            "{verb} the tenant {tenant}, with the issuer {issuer}. It has {counts}."
        ));
        output.say(format_args!("Owners of the default tenant manage it. For an owner of its own, run `postern admin owners --tenant {tenant}`."));
        return Ok(ExitCode::SUCCESS);
    }
    output.say(format_args!("The tenant {tenant} would have the issuer {issuer}. It takes {counts}. Nothing was changed."));
    if !report.changes_since.is_empty() && !options.replace {
        let changes = report.changes_since.join(", ");
        let problem = format!(
            "the tenant {tenant} has been changed since the last import ({changes}). Give --replace to import anyway, and lose those changes"
        );
        if !options.dry_run {
            bail!(problem);
        }
        remark(problem);
    }
    if *users_left_out == 0 || options.skip_invalid {
        return Ok(ExitCode::SUCCESS);
    }
    remark(
        "postern: correct the users that cannot move, or give --skip-invalid to import without them",
    );
    Ok(HAS_INVALID_ROWS.into())
}
