//! Strangers ask for a link by mail. The request is only queued and the account is looked up
//! later, so neither the answer nor its time shows whether there is one.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Letter, Mail, Onward, link};
use crate::accounts::{self, Account, Problems, SignupError, invitations};
use crate::audit::{Actor, Event};
use crate::federation::identities;
use crate::limits::{self, Limit};
use crate::outbox::{self, Job};
use crate::signin::issued::Issuer;
use crate::signin::tickets::{self, Purpose};
use crate::signin::{self, by_mail, recovery};
use crate::store::Tx;
use crate::{Caller, Context, Fault};

const WORTHWHILE_FOR: Duration = Duration::from_secs(30 * 60);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Wish {
    SignIn(by_mail::Attempt),
    Recovery,
    Signup,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct MailRequest {
    wish: Wish,
    name: String,
    onward: Onward,
    caller: Caller,
}

pub async fn request_recovery(cx: &Context, name: &str, onward: Onward) -> Result<(), Fault> {
    queue(cx, Wish::Recovery, name, onward).await
}

/// The account is created only by whoever opens the link, who also chooses its password.
pub async fn request_signup(cx: &Context, email: &str, onward: Onward) -> Result<(), SignupError> {
    accounts::check_open_to(cx, "", Some(email))?;
    let email = cx.tenant.application.address(email);
    let email = email.map_err(|problem| {
        SignupError::Invalid(Problems { email: Some(problem), ..Problems::default() })
    })?;
    Ok(queue(cx, Wish::Signup, email, onward).await?)
}

pub(crate) async fn queue(
    cx: &Context,
    wish: Wish,
    name: &str,
    onward: Onward,
) -> Result<(), Fault> {
    limits::spend(cx, Limit::LinkRequests)?;
    let Ok(name) = accounts::names::storable(name) else { return Ok(()) };
    let request = MailRequest { wish, name: name.to_owned(), onward, caller: cx.caller.clone() };
    let mut tx = cx.write().await?;
    outbox::enqueue(cx, &mut tx, &Job::MailRequest(request), WORTHWHILE_FOR).await?;
    tx.commit().await?;
    cx.core.outbox.wake();
    Ok(())
}

impl MailRequest {
    pub async fn fulfil(self, cx: &Context, tx: &mut Tx) -> Result<(), Fault> {
        let cx = &Context { caller: self.caller.clone(), ..cx.clone() };
        let account = match accounts::store::find_by_name(tx, &self.name).await? {
            Some(named) => accounts::store::hold(tx, named.id).await?,
            None => None,
        };
        match (account, &self.wish) {
            (Some(account), _) if !account.locked && !account.archived => {
                self.write_to(cx, tx, &account).await
            }
            (None, Wish::Signup) => {
                invitations::invite_self(cx, tx, &self.name, &self.onward).await
            }
            _ => Ok(()),
        }
    }

    /// Where there are no passwords. Someone who signed up and never made a passkey has no other way back.
    async fn way_in(&self, cx: &Context, tx: &mut Tx, account: &Account) -> Result<String, Fault> {
        // Issued in any case, since it is what the letters are counted by.
        let token = recovery::issue(cx, tx, account, false, &Issuer::default()).await?;
        Ok(
            match account.email_verified && !identities::linked(cx, tx, account).await?.has_way_in()
            {
                true => link(cx, recovery::ROUTE, &token, &self.onward),
                false => cx.tenant.url.join("/login"),
            },
        )
    }

    async fn write_to(&self, cx: &Context, tx: &mut Tx, account: &Account) -> Result<(), Fault> {
        let (purpose, mailbox, lifetime) = match self.wish {
            // Whoever made an account with someone else's address would stay in it.
            Wish::SignIn(_) => (Purpose::MailedLink, account.verified_email(), by_mail::LIFETIME),
            Wish::Recovery | Wish::Signup => {
                (Purpose::Recovery, account.recovery_email(), recovery::MAILED_LIFETIME)
            }
        };
        let Some(mailbox) = mailbox else { return Ok(()) };
        let is_flooded = match self.wish {
            Wish::SignIn(_) => tickets::has_too_many_sign_in_links(cx, tx, account.id).await?,
            _ => tickets::has_too_many(cx, tx, account.id, purpose).await?,
        };
        if is_flooded {
            return Ok(());
        }
        let letter = match &self.wish {
            Wish::SignIn(attempt) => {
                let (token, code) = attempt.issue(cx, tx, account.id).await?;
                Letter::SignIn { link: link(cx, "/login/link", &token, &self.onward), code }
            }
            Wish::Signup if !signin::takes_password(cx, account) => {
                Letter::SignInAsUsual { link: self.way_in(cx, tx, account).await? }
            }
            wish => {
                let token = recovery::issue(cx, tx, account, true, &Issuer::default()).await?;
                let link = link(cx, recovery::ROUTE, &token, &self.onward);
                match wish {
                    Wish::Signup => Letter::AlreadyRegistered { link },
                    _ => Letter::Recovery { link },
                }
            }
        };
        Mail::answering(cx, mailbox, letter).post(cx, tx, lifetime).await?;
        Event::new("link.send", Actor::Stranger)
            .about(account.id)
            .detail(purpose)
            .record(cx, tx)
            .await
    }
}
