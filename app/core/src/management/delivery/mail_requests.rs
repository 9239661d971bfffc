//! Answers a stranger's request for a link by mail, once it has come out of the outbox.

use crate::access::gate::issued::Issuer;
use crate::access::gate::tickets::{self, Purpose};
use crate::access::gate::{self, ways_in};
use crate::access::signin::{by_mail, recovery};
use crate::directory::accounts::{self, Account};
use crate::directory::providers::Provider;
use crate::management::accounts::invitations;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::mail::link;
use crate::platform::outbox::{Letter, Mail, MailPurpose, MailRequest};
use crate::platform::store::Tx;
use crate::{Context, Fault};

impl MailRequest {
    pub async fn fulfil(self, cx: &Context, tx: &mut Tx) -> Result<(), Fault> {
        let cx = &cx.on_behalf_of(self.caller.clone());
        let account = match accounts::store::find_by_name(tx, &self.name).await? {
            Some(named) => accounts::store::hold(tx, named.id).await?,
            None => None,
        };
        match (account, &self.wish) {
            (Some(account), _) if !account.locked && !account.archived => {
                self.write_to(cx, tx, &account).await
            }
            (None, MailPurpose::Signup) => {
                invitations::invite_self(cx, tx, &self.name, &self.destination).await
            }
            _ => Ok(()),
        }
    }

    /// Where there are no passwords. Someone who signed up and never made a passkey has no other way back.
    async fn way_in(&self, cx: &Context, tx: &mut Tx, account: &Account) -> Result<String, Fault> {
        // A ticket is issued in any case, since the limit on mails counts tickets.
        let token = recovery::issue(cx, tx, account, false, &Issuer::default()).await?;
        Ok(match account.email_verified && !ways_in::linked(cx, tx, account).await?.has_way_in() {
            true => link(cx, recovery::ROUTE, &token, &self.destination),
            false => cx.tenant.url.join("/login"),
        })
    }

    async fn write_to(&self, cx: &Context, tx: &mut Tx, account: &Account) -> Result<(), Fault> {
        let (purpose, mailbox, lifetime) = match self.wish {
            // An unverified account may have been made by someone else, who would keep their
            // password.
            MailPurpose::SignIn(_) => {
                (Purpose::MailedLink, account.vouched_email(), by_mail::LIFETIME)
            }
            MailPurpose::Recovery | MailPurpose::Signup => {
                (Purpose::Recovery, account.recovery_email(), recovery::MAILED_LIFETIME)
            }
        };
        let Some(mailbox) = mailbox else { return Ok(()) };
        let is_flooded = match self.wish {
            MailPurpose::SignIn(_) => {
                tickets::has_too_many_sign_in_links(cx, tx, account.id).await?
            }
            _ => tickets::has_too_many(cx, tx, account.id, purpose).await?,
        };
        if is_flooded {
            return Ok(());
        }
        let keeper = ways_in::password_keeper(tx, account).await?;
        let letter = match (&self.wish, keeper) {
            (MailPurpose::SignIn(attempt), _) => {
                let (token, code) = attempt.issue(cx, tx, account.id).await?;
                Letter::SignIn { link: link(cx, "/login/link", &token, &self.destination), code }
            }
            (_, Some(Provider { config, .. })) => {
                // Its token goes nowhere. The limit on mails counts tickets.
                recovery::issue(cx, tx, account, true, &Issuer::default()).await?;
                let link = config
                    .ldap()
                    .and_then(|it| it.password_change_url.as_ref())
                    .map(ToString::to_string);
                Letter::DirectoryPassword { directory: config.name, link }
            }
            (MailPurpose::Signup, None) if !gate::takes_password(cx, account) => {
                Letter::SignInAsUsual { link: self.way_in(cx, tx, account).await? }
            }
            (wish, None) => {
                let token = recovery::issue(cx, tx, account, true, &Issuer::default()).await?;
                let link = link(cx, recovery::ROUTE, &token, &self.destination);
                match wish {
                    MailPurpose::Signup => Letter::AlreadyRegistered { link },
                    _ => Letter::Recovery { link },
                }
            }
        };
        Mail::answering(cx, mailbox, letter).post(cx, tx, lifetime).await?;
        Event::new(Action::LinkSend, Actor::Stranger)
            .about(account.id)
            .detail(purpose)
            .record(cx, tx)
            .await
    }
}
