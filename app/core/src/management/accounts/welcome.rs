//! Invites the holder of an account that an admin has made, and that nobody has used yet.

use super::administer;
use super::invitations::INVITED_LIFETIME;
use crate::access::gate;
use crate::access::gate::tickets::{self, Purpose};
use crate::access::signin::recovery;
use crate::directory::accounts::Account;
use crate::directory::clients::{Client, Definition};
use crate::platform::audit::Action;
use crate::platform::ids::AccountId;
use crate::platform::mail;
use crate::platform::outbox::{DestinationFields, Letter, Mail};
use crate::platform::store::Tx;
use crate::{Admin, AdminError, ReturnUrl, Secret};

/// Where the link is to end: on an app domain, or at an application that an admin has registered.
pub(super) async fn destination(
    admin: &Admin,
    return_to: Option<&str>,
) -> Result<DestinationFields, AdminError> {
    let cx = &admin.cx;
    let Some(text) = return_to.map(str::trim).filter(|text| !text.is_empty()) else {
        return Ok(Vec::new());
    };
    let mut checked = ReturnUrl::on_app_domain(cx, text);
    if checked.is_none() {
        let mut db = cx.read();
        let query = db.query("SELECT * FROM clients WHERE tenant_id = $1 AND registration IS NULL");
        let find = |row| {
            let definition: Definition = Client::try_from(row)?.definition;
            checked = checked.take().or_else(|| ReturnUrl::at_client(&definition, text));
            Ok(())
        };
        query.each(find).await?;
    }
    let problem = "Give a URL on an app domain, or on the origin of an application's url, redirect URIs or sites.";
    let checked = checked.ok_or_else(|| AdminError::invalid("return_to", problem))?;
    Ok(vec![("next".to_owned(), checked.signed(cx))])
}

/// Mails the link if there is a mail server, and gives it in any case. It replaces earlier ones.
pub async fn invite(
    admin: &Admin,
    id: AccountId,
    return_to: Option<&str>,
) -> Result<Secret, AdminError> {
    let destination = destination(admin, return_to).await?;
    let (mut tx, permit) = administer::begin(admin, id).await?;
    let link = send(admin, &mut tx, permit.account(), &destination).await?;
    tx.commit().await?;
    Ok(link)
}

/// The transaction must hold the account.
pub(super) async fn send(
    admin: &Admin,
    tx: &mut Tx,
    account: &Account,
    destination: &DestinationFields,
) -> Result<Secret, AdminError> {
    let cx = &admin.cx;
    if account.locked {
        return Err(AdminError::conflict("The account is locked. Unlock it first."));
    }
    if account.has_password() || account.last_login_at.is_some() {
        return Err(AdminError::conflict(
            "The account has a password or has been used, so it needs no invitation. Issue a recovery link instead.",
        ));
    }
    let email = account.verified_email();
    let email = email.ok_or_else(|| {
        AdminError::invalid("email", "An invitation needs a verified email address.")
    })?;
    tickets::void(tx, account.id, Some(Purpose::Recovery)).await?;
    let link = match gate::needs_other_provider(cx, account, None) {
        true => {
            let query = url::form_urlencoded::Serializer::new(String::new())
                .extend_pairs(destination)
                .finish();
            cx.tenant.url.join(format!("/login?{query}").trim_end_matches('?'))
        }
        false => {
            let issuer = admin.issuer();
            let token =
                recovery::issue_for(cx, tx, account, false, &issuer, INVITED_LIFETIME).await?;
            mail::link(cx, recovery::ROUTE, &token, destination)
        }
    };
    Mail::answering(cx, email, Letter::Welcome { link: link.clone() })
        .post(cx, tx, INVITED_LIFETIME)
        .await?;
    admin.event(Action::InvitationCreate).about(account.id).record(cx, tx).await?;
    Ok(link.into())
}
