//! Mail to people. The core says what happened; the words come from the [`Compose`] that it is given.

pub(crate) mod requests;
mod smtp;

use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::form_urlencoded::Serializer;

pub use self::requests::{request_recovery, request_signup};
pub use self::smtp::{Mailer, Relay, Sender};
use crate::accounts::Account;
use crate::clock::DAY;
use crate::outbound::OutboundError;
use crate::outbox::{self, Job};
use crate::store::Tx;
use crate::tenants::Tenant;
use crate::{Context, Fault, Secret};

/// Stored in the outbox as JSON.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Letter {
    SignIn {
        link: String,
        code: String,
    },
    Recovery {
        link: String,
    },
    Signup {
        link: String,
    },
    /// The answer to a signup with an address that has an account. The link recovers it.
    AlreadyRegistered {
        link: String,
    },
    /// The same answer where there are no passwords.
    SignInAsUsual {
        link: String,
    },
    Invitation {
        link: String,
    },
    ConfirmAddress {
        link: String,
    },
    Notice(Notice),
}

/// Something that the person should know of if it was not their own doing.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notice {
    PasswordChanged,
    AddressChanged,
    IdentityLinked,
    IdentityUnlinked,
    FactorAdded,
    FactorRemoved,
    RecoveryCodesReplaced,
    RecoveryCodeUsed,
    AccountDeleted,
}

pub struct Composed {
    pub subject: String,
    pub text: String,
    pub html: String,
}

pub type Compose = fn(&Tenant, language: Option<&str>, &Letter) -> Composed;

#[derive(Serialize, Deserialize)]
pub(crate) struct Mail {
    pub to: String,
    pub language: Option<String>,
    pub letter: Letter,
}

pub fn is_available(cx: &Context) -> bool {
    cx.core.mailer.is_some()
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

    pub async fn send(self, cx: &Context) -> Result<(), OutboundError> {
        let mailer = cx.core.mailer.as_ref();
        let mailer =
            mailer.ok_or_else(|| OutboundError("POSTERN_SMTP_URL is not set".to_owned()))?;
        mailer.send(cx, self).await
    }
}

/// Only to a verified address: anyone can give an account someone else's.
pub(crate) async fn notify(
    cx: &Context,
    tx: &mut Tx,
    account: &Account,
    notice: Notice,
) -> Result<(), Fault> {
    let Some(to) = account.verified_email() else { return Ok(()) };
    let (to, language) = (to.to_owned(), account.language.clone());
    Mail { to, language, letter: Letter::Notice(notice) }.post(cx, tx, DAY).await
}

/// Where a person was going, as fields that the door has checked and will read again.
pub type Onward = Vec<(String, String)>;

/// The page that a token is for.
pub(crate) fn link(cx: &Context, route: &str, token: &Secret, onward: &Onward) -> String {
    let query = Serializer::new(String::new())
        .append_pair("token", token.expose())
        .extend_pairs(onward)
        .finish();
    cx.tenant.url.join(&format!("{route}?{query}"))
}
