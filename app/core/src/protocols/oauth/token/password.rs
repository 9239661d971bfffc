//! The password grant. It has no way to ask for a second factor, so it refuses accounts with one.

use super::Tokens;
use super::issue::{Issuing, Refresh};
use crate::Context;
use crate::Rejection;
use crate::access::gate::{Credentials, Refusal, SignInError};
use crate::access::keys;
use crate::access::sessions::grants::{self, Confinement, Grant};
use crate::directory::clients::Client;
use crate::platform::audit::{Action, Event};
use crate::platform::ids::GrantId;
use crate::protocols::oauth::ErrorCode::InvalidGrant;
use crate::protocols::oauth::clients::Barred;
use crate::protocols::oauth::organization::Wish;
use crate::protocols::oauth::realm::WRONG_PASSWORD;
use crate::protocols::oauth::{OAuthError, Parameters};
use crate::protocols::password;

pub(super) async fn issue(
    cx: &Context,
    client: &Client,
    asked: &Parameters,
    wanted: Confinement,
) -> Result<Tokens, OAuthError> {
    let credentials = Credentials {
        name: asked.required("username")?.to_owned(),
        password: asked.secret("password")?,
    };
    let scopes = client.scopes_without_approval(cx, asked)?;
    let wish = Wish::read(client, asked, &scopes)?.of(client);
    let keyring = keys::keyring(cx).await?;
    let (mut tx, admitted) =
        password::admit(cx, &credentials).await.map_err(|error| explain(cx, error))?;
    let admission = async {
        let person = wish.enter(&mut tx, admitted.clone()).await;
        let person = person
            .map_err(Rejection::map(|unmet| Rejection::Refused(Barred::Organization(unmet))))?;
        client.admit(cx, &mut tx, &person).await.map(|_| person.organization_id())
    };
    let organization = match admission.await {
        Ok(organization) => organization,
        Err(rejection) => {
            let barred = rejection.reason()?;
            let event =
                Event::own(Action::Authorize, admitted.account().id).failed((&barred).into());
            event.detail(&client.id).record(cx, &mut tx).await?;
            tx.commit().await?;
            return Err(barred.denial(InvalidGrant).into());
        }
    };
    let grant = Grant {
        id: GrantId::generate(cx.random()),
        client_id: client.id.clone(),
        account: admitted.account().id,
        session: None,
        scopes: scopes.clone(),
        methods: admitted.methods().clone(),
        auth_time: cx.now(),
        acr: None,
        organization,
        confinement: wanted.clone(),
    };
    grants::insert(&mut tx, &grant, cx.now()).await?;
    let issuing = Issuing::within(cx, client, keyring, tx, grant, wanted).await?;
    Ok(issuing.finish(&scopes, Refresh::New, None).await?)
}

fn explain(cx: &Context, error: SignInError) -> OAuthError {
    let in_realm = |words| InvalidGrant.because(words).into();
    match error.into_refusal() {
        Ok(Refusal::WrongCredentials) if cx.tenant.is_in_realm() => in_realm(WRONG_PASSWORD),
        Ok(Refusal::Locked) if cx.tenant.is_in_realm() => in_realm("Account disabled"),
        Ok(
            Refusal::PasswordExpired
            | Refusal::SecondFactorRequired
            | Refusal::VerificationRequired
            | Refusal::ActionRequired,
        ) if cx.tenant.is_in_realm() => in_realm("Account is not fully set up"),
        Ok(Refusal::OtpMissing) => InvalidGrant
            .because("The account has a second factor. Use the code or the device grant.")
            .into(),
        Ok(refusal) => InvalidGrant.because(format!("Refused because {refusal}.")).into(),
        Err(fault) => fault.into(),
    }
}
