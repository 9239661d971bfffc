//! A tenant's own mail server. Only an owner may set it, since it sees every link that opens an account.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{current, has_working_method};
use crate::directory::providers::MASK;
use crate::management::configuration;
use crate::platform::audit::{self, Action};
use crate::platform::mail::{Relay, Sender, of_tenant};
use crate::platform::names;
use crate::platform::store::{Json, Tx};
use crate::platform::tenant::MailServer;
use crate::{Admin, AdminError, Context, Permission, Secret};

const MAX_PASSWORD_BYTES: usize = 1024;

/// What is left out stays as it is. An empty text removes a part.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MailServerSettings {
    /// Such as `smtp://mail.example.com:587`,  without credentials.
    pub url: Option<String>,
    pub username: Option<String>,
    /// It has to be given again when the URL or the user name changes.
    #[schemars(with = "Option<String>")]
    pub password: Option<Secret>,
    /// The sender, as `address` or `Name <address>`.
    pub from: Option<String>,
    /// Where replies go, in the same form.
    pub reply_to: Option<String>,
}

fn text(
    field: &'static str,
    given: &Option<String>,
    stored: Option<&str>,
) -> Result<Option<String>, AdminError> {
    let text = given.as_deref().or(stored).filter(|it| !it.trim().is_empty());
    let text = text.map(names::storable).transpose();
    Ok(text.map_err(|problem| AdminError::name(field, problem))?.map(str::to_owned))
}

fn check_mailbox(field: &str, text: &str) -> Result<(), AdminError> {
    let cure = "Give an address like name@example.com, or Name <name@example.com>.";
    text.parse::<Sender>().map(drop).map_err(|_| AdminError::invalid(field, cure))
}

impl MailServerSettings {
    fn over(&self, old: &MailServer) -> Result<Option<MailServer>, AdminError> {
        let Some(url) = text("url", &self.url, Some(&old.url))? else {
            let has_more = [&self.username, &self.from, &self.reply_to]
                .into_iter()
                .flatten()
                .any(|it| !it.trim().is_empty());
            return match has_more {
                true => Err(AdminError::invalid("url", "This is needed.")),
                false => Ok(None),
            };
        };
        Relay::guarded(&url).map_err(|problem| AdminError::invalid("url", problem))?;
        let from = text("from", &self.from, Some(&old.from))?.unwrap_or_default();
        let reply_to = text("reply_to", &self.reply_to, old.reply_to.as_deref())?;
        check_mailbox("from", &from)?;
        reply_to.iter().try_for_each(|it| check_mailbox("reply_to", it))?;
        let username = text("username", &self.username, old.username.as_deref())?;
        Ok(Some(MailServer { url, username, from, reply_to, sealed_password: None }))
    }

    /// Gives the sealed password, which is the stored one if that stays.
    fn seal_password(
        &self,
        cx: &Context,
        old: &MailServer,
        new: &MailServer,
    ) -> Result<Option<Vec<u8>>, AdminError> {
        let given = self.password.as_ref().filter(|it| it.expose() != MASK);
        let refuse = |field, cure| Err(AdminError::invalid(field, cure));
        match given {
            Some(given) if new.username.is_none() && !given.is_empty() => {
                refuse("username", "A password needs a user name.")
            }
            _ if new.username.is_none() => Ok(None),
            // Nobody can read the stored one, so it must not be sent to a server of their choice.
            None if (&old.url, &old.username) == (&new.url, &new.username) => {
                Ok(old.sealed_password.clone())
            }
            None if old.sealed_password.is_some() => {
                refuse("password", "Give it again, since the URL or the user name has changed.")
            }
            Some(given)
                if given.expose().len() > MAX_PASSWORD_BYTES || given.expose().contains('\0') =>
            {
                refuse("password", "Use at most 1,024 bytes, without a NUL.")
            }
            Some(given)
                if of_tenant::password(cx, old)
                    .ok()
                    .flatten()
                    .is_some_and(|it| it.matches(given)) =>
            {
                Ok(old.sealed_password.clone())
            }
            Some(given) if !given.is_empty() => Ok(Some(
                cx.core.vault.seal(&MailServer::place(cx.tenant.id), given.expose().as_bytes())?,
            )),
            _ => refuse("password", "A user name needs its password."),
        }
    }
}

/// Gives what that changed, in lines that hold no secret.
pub(crate) async fn put(
    cx: &Context,
    tx: &mut Tx,
    settings: &MailServerSettings,
) -> Result<Vec<String>, AdminError> {
    let row = tx.query("SELECT * FROM tenants WHERE id = $1").locking().one().await?;
    let stored = MailServer::read(&row)?;
    let old = stored.clone().unwrap_or_default();
    let mut new = settings.over(&old)?;
    if let Some(new) = &mut new {
        new.sealed_password = settings.seal_password(cx, &old, new)?;
    }
    if new == stored {
        return Ok(Vec::new());
    }
    let sealed = new.as_ref().and_then(|it| it.sealed_password.clone());
    tx.note_changed_configuration();
    let query =
        tx.query("UPDATE tenants SET mail_server = $2, sealed_mail_password = $3 WHERE id = $1");
    query.bind(&new.as_ref().map(Json)).bind(&sealed).execute().await?;

    let [before, after] =
        [&stored, &new].map(|it| it.as_ref().map(configuration::mail_server).unwrap_or_default());
    let mut changes = audit::differences(&before, &after);
    let is_replaced = old.sealed_password.zip(sealed).is_some_and(|(old, new)| old != new);
    changes.extend(is_replaced.then(|| "password changes".to_owned()));
    Ok(changes.into_iter().map(|line| format!("mail_server.{line}")).collect())
}

async fn save(admin: &Admin, settings: &MailServerSettings) -> Result<(), AdminError> {
    let (cx, mut tx) = (&admin.cx, admin.cx.write().await?);
    let changes = put(cx, &mut tx, settings).await?;
    if !changes.is_empty() {
        let event = admin.event(Action::TenantUpdate).detail("mail_server");
        event.changes(&changes).record(cx, &mut tx).await?;
    }
    Ok(tx.commit().await?)
}

pub async fn set(admin: &Admin, settings: MailServerSettings) -> Result<(), AdminError> {
    admin.require(Permission::WriteMailServer)?;
    let stored = current(admin).await?.mail_server.map(|it| it.url);
    match text("url", &settings.url, stored.as_deref())? {
        Some(_) => save(admin, &settings).await,
        None => Err(AdminError::invalid("url", "This is needed.")),
    }
}

pub async fn remove(admin: &Admin) -> Result<(), AdminError> {
    admin.require(Permission::WriteMailServer)?;
    let (cx, tenant) = (&admin.cx, current(admin).await?);
    if tenant.mail_server.is_some()
        && !has_working_method(cx, &tenant.rules.methods(), has_shared(cx)).await?
    {
        return Err(AdminError::conflict(
            "People sign in only by mail. Turn on another way to sign in first.",
        ));
    }
    save(admin, &MailServerSettings { url: Some(String::new()), ..MailServerSettings::default() })
        .await
}

/// Why no mail will get to it, if that can be told without calling it.
pub fn warning(cx: &Context, url: &str) -> Option<String> {
    let refusal = Relay::guarded(url).ok()?.foreseen_refusal(&cx.core.outbound)?;
    Some(format!("The mail server cannot be reached: {refusal}."))
}

/// Whether a tenant without a server of its own can send mail.
pub fn has_shared(cx: &Context) -> bool {
    cx.core.mailer.is_some()
}
