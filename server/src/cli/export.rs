//! `postern export`

use std::io::{BufWriter, Write};

use anyhow::Result;
use postern_core::Operator;
use postern_core::management::{configuration, import};
use postern_core::platform::tenant::Slug;

use super::commands::{Export, Exported};
use super::{remark, write_privately};
use crate::apply_file;
use crate::settings::Settings;
use crate::startup::as_operator;
use crate::startup::database;

pub async fn run(settings: Settings, asked: Export) -> Result<()> {
    let core = database::open_existing(&settings).await?;
    let outcome = match &asked.output {
        Some(path) => write_privately(path, async |out| write(&core, &asked, out).await).await,
        None => write(&core, &asked, &mut BufWriter::new(std::io::stdout())).await,
    };
    core.store.close().await;
    outcome
}

async fn write(core: &Operator, asked: &Export, out: &mut (dyn Write + Send)) -> Result<()> {
    let admin = as_operator(core, asked.tenant.as_ref().unwrap_or(&Slug::default_tenant())).await?;
    match asked.what {
        Exported::Config => {
            out.write_all(
                apply_file::write(&configuration::export(core, asked.tenant.as_ref()).await?)
                    .as_bytes(),
            )?;
            out.flush()?;
        }
        Exported::Accounts => {
            let count = import::export::accounts(&admin, out).await?;
            remark(format_args!(
                "Accounts exported: {count}. They come with password hashes and TOTP secrets, so keep the file safe. \
                 Passkeys, recovery codes and SSH keys are only in a backup."
            ));
        }
    }
    Ok(())
}
