//! Mail to people. The core says what happened; the words come from the [`Compose`] that it is given.

pub(crate) mod of_tenant;
mod relay;
mod smtp;
mod stream;
mod xoauth2;

use std::time::Duration;

use url::form_urlencoded::Serializer;

use self::of_tenant::TenantMailer;
pub use self::relay::Relay;
pub use self::smtp::{Mailer, Sender};
pub use self::xoauth2::OAuthLogin;
use crate::platform::ids::JobId;
use crate::platform::outbound::Undelivered;
use crate::platform::outbox::{
    self, DestinationFields, Job, Letter, Mail, MailPurpose, MailRequest,
};
use crate::platform::policy::Limit;
use crate::platform::store::Tx;
use crate::platform::tenant::Tenant;
use crate::platform::{limits, names};
use crate::{Context, Fault, Secret};

pub struct Composed {
    pub subject: String,
    pub text: String,
    pub html: String,
}

pub type Compose = fn(&Tenant, language: Option<&str>, &Letter) -> Composed;

pub fn is_available(cx: &Context) -> bool {
    cx.tenant.mail_server.is_some() || cx.core.mailer.is_some()
}

impl Mail {
    /// In the language of whoever asked for it.
    pub fn answering(cx: &Context, to: &str, letter: Letter) -> Self {
        Self { to: to.to_owned(), language: cx.caller.language.clone(), letter }
    }

    pub async fn post(
        self,
        cx: &Context,
        tx: &mut Tx,
        worthwhile_for: Duration,
    ) -> Result<(), Fault> {
        match is_available(cx) {
            true => outbox::enqueue(cx, tx, &Job::Mail(self), worthwhile_for).await,
            false => Ok(()),
        }
    }

    pub async fn send(self, cx: &Context, job: JobId) -> Result<(), Undelivered> {
        if let Some(server) = &cx.tenant.mail_server {
            return TenantMailer::get(cx, server)?.mailer.send(cx, self, job).await;
        }
        let mailer = cx.core.mailer.as_ref();
        let mailer = mailer.ok_or_else(|| Undelivered::because("POSTERN_SMTP_URL is not set"))?;
        mailer.send(cx, self, job).await
    }
}

/// The page that a token is for.
pub(crate) fn link(
    cx: &Context,
    route: &str,
    token: &Secret,
    destination: &DestinationFields,
) -> String {
    let query = Serializer::new(String::new())
        .append_pair("token", token.expose())
        .extend_pairs(destination)
        .finish();
    cx.tenant.url.join(&format!("{route}?{query}"))
}

const WORTHWHILE_FOR: Duration = Duration::from_secs(30 * 60);

pub(crate) async fn queue(
    cx: &Context,
    wish: MailPurpose,
    name: &str,
    destination: DestinationFields,
) -> Result<(), Fault> {
    limits::spend(cx, Limit::LinkRequests)?;
    let Ok(name) = names::storable(name) else { return Ok(()) };
    let request =
        MailRequest { wish, name: name.to_owned(), destination, caller: cx.caller.clone() };
    let mut tx = cx.write().await?;
    outbox::enqueue(cx, &mut tx, &Job::MailRequest(request), WORTHWHILE_FOR).await?;
    tx.commit().await?;
    Ok(())
}
