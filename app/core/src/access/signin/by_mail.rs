//! Signing in by a mailed link or code. Each works only in the browser that asked for it, so a
//! mail scanner cannot use it up, and nobody can send their own to someone else.

use std::time::Duration;

use super::{Progress, progress};
use crate::access::gate::tickets::{self, Purpose, Ticket};
use crate::access::gate::{FirstFactor, Proof, Second, SignInError};
use crate::access::sessions::Carrier;
use crate::platform::ids::AccountId;
use crate::platform::mail;
use crate::platform::outbox::{Attempt, DestinationFields, MailPurpose};
use crate::platform::store::Tx;
use crate::platform::user_code::UserCode;
use crate::{Context, Fault, Secret};

pub(crate) const LIFETIME: Duration = Duration::from_secs(15 * 60);

/// `browser` is a cookie's value. Gives the attempt, which comes back with the code.
pub(crate) async fn request(
    cx: &Context,
    name: &str,
    browser: &Secret,
    destination: DestinationFields,
) -> Result<Secret, Fault> {
    let id = cx.random().token();
    let attempt = Attempt { id: id.expose().to_owned(), browser: browser.expose().to_owned() };
    mail::queue(cx, MailPurpose::SignIn(attempt), name, destination).await.map(|()| id)
}

fn bound(cx: &Context, holder: &str, mailed: &str) -> Secret {
    hex::encode(cx.fingerprint("mailed sign-in", &[holder, mailed.trim()])).into()
}

impl Attempt {
    /// The link's token and the code.
    pub async fn issue(
        &self,
        cx: &Context,
        tx: &mut Tx,
        account: AccountId,
    ) -> Result<(Secret, String), Fault> {
        let token = cx.random().token();
        let code = UserCode::generate(cx).to_string();
        for (purpose, stored) in [
            (Purpose::MailedLink, bound(cx, &self.browser, token.expose())),
            (Purpose::MailedCode, bound(cx, &format!("{} {}", self.browser, self.id), &code)),
        ] {
            Ticket::new(account, purpose, FirstFactor::MailedLink)
                .store(tx, &stored, cx.now() + LIFETIME)
                .await?;
            tickets::note_asker(tx, &stored, cx.caller.network().map(|it| it.to_string())).await?;
        }
        Ok((token, code))
    }
}

pub async fn is_link_live(cx: &Context, token: &Secret, browser: &Secret) -> Result<bool, Fault> {
    let stored = bound(cx, browser.expose(), token.expose());
    Ok(tickets::find(cx, &mut cx.read(), Purpose::MailedLink, &stored).await?.is_some())
}

pub async fn with_link(
    cx: &Context,
    token: &Secret,
    browser: &Secret,
) -> Result<Progress, SignInError> {
    let proof = Proof::Ticket(Purpose::MailedLink, bound(cx, browser.expose(), token.expose()));
    progress::take(cx, cx.write().await?, proof, &Second::None, Carrier::Page).await
}

pub async fn with_code(
    cx: &Context,
    attempt: &Secret,
    code: &Secret,
    browser: &Secret,
) -> Result<Progress, SignInError> {
    let token = bound(
        cx,
        &format!("{} {}", browser.expose(), attempt.expose()),
        &UserCode::read(code.expose()).to_string(),
    );
    let proof = Proof::MailedCode { attempt: attempt.clone(), token };
    progress::take(cx, cx.write().await?, proof, &Second::None, Carrier::Page).await
}
