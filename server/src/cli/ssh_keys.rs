//! `postern ssh-keys LOGIN`, for OpenSSH's `AuthorizedKeysCommand`.

use anyhow::Result;
use postern_core::management::{clients, ssh_keys};
use postern_core::platform::tenant::{SignupMode, Slug};

use super::{remark, say};
use crate::settings::Settings;
use crate::startup::as_operator;
use crate::startup::database;

pub async fn run(
    settings: Settings,
    login: &str,
    tenant: &Slug,
    group: Option<&str>,
) -> Result<()> {
    let core = database::open_existing(&settings).await?;
    let admin = as_operator(&core, tenant).await?;
    if group.is_none() && admin.context().tenant.signup == SignupMode::Open {
        remark("postern: signup is open, so anyone can take a free login. Give --group");
    }
    if let Some(group) = group
        && !clients::missing_groups(&admin, &[group.to_owned()]).await?.is_empty()
    {
        remark(format_args!("postern: there is no group {group}, so no key is printed"));
    }
    let keys = ssh_keys::authorized(&admin, login, group).await;
    core.store.close().await;
    keys?.into_iter().for_each(say);
    Ok(())
}
