//! A client asks for the person to be signed out (OpenID Connect RP-Initiated Logout).

pub(crate) mod backchannel;

use super::ErrorCode::{InvalidClient, InvalidRequest};
use super::{OAuthError, Parameters, diagnosis, id_token};
use crate::access::sessions::{self, SignedIn, grants};
use crate::directory::{accounts, clients};
use crate::platform::ids::{AccountId, SessionId};
use crate::{Context, Fault, ReturnUrl};

pub struct Logout {
    pub client_id: Option<String>,
    /// Registered by that client, and with the request's `state`.
    pub return_to: Option<ReturnUrl>,
    /// Any site can send a browser here, so the person is asked unless the client has shown an
    /// ID token from this very session.
    pub needs_confirmation: bool,
    hinted: Option<(AccountId, SessionId)>,
}

impl Logout {
    /// Refresh tokens can outlive the session that they came from, and then no sign-out reaches them.
    pub async fn revoke_leftovers(&self, cx: &Context) -> Result<(), Fault> {
        let Some((account, session)) = self.hinted else { return Ok(()) };
        if sessions::resume(cx, session).await?.is_some() {
            return Ok(());
        }
        let mut tx = cx.write().await?;
        accounts::store::hold(&mut tx, account).await?;
        grants::revoke_for_session(&mut tx, account, session).await?;
        tx.commit().await
    }
}

pub async fn check(
    cx: &Context,
    asked: &Parameters,
    person: Option<&SignedIn>,
) -> Result<Logout, OAuthError> {
    let hint = match asked.optional("id_token_hint")? {
        Some(token) => id_token::read_hint(cx, token).await?,
        None => None,
    };
    let client_id = match (asked.optional("client_id")?, &hint) {
        (Some(id), Some(hint)) if id != hint.aud => {
            return Err(InvalidRequest
                .because("The id_token_hint was issued to another client than client_id.")
                .into());
        }
        (id, hint) => id.or(hint.as_ref().map(|hint| hint.aud.as_str())),
    };
    let return_to = match asked.optional("post_logout_redirect_uri")? {
        // An address that cannot be used is no reason to leave the person signed in.
        Some(uri) => match return_to(cx, client_id, uri, asked.optional("state")?).await {
            Err(OAuthError::Denied(_)) => None,
            found => Some(found?),
        },
        None => None,
    };
    let is_as_asked = return_to.is_some() || asked.optional("post_logout_redirect_uri")?.is_none();
    let is_vouched_for = |person: &SignedIn| {
        is_as_asked && hint.as_ref().is_some_and(|hint| hint.sid == Some(person.session))
    };
    Ok(Logout {
        client_id: client_id.map(str::to_owned),
        return_to,
        needs_confirmation: !person.is_none_or(is_vouched_for),
        hinted: hint.as_ref().and_then(|hint| Some((hint.sub, hint.sid?))),
    })
}

async fn return_to(
    cx: &Context,
    client_id: Option<&str>,
    uri: &str,
    state: Option<&str>,
) -> Result<ReturnUrl, OAuthError> {
    let client_id = client_id.ok_or_else(|| {
        InvalidRequest
            .because("A post_logout_redirect_uri needs a client_id or a valid id_token_hint.")
    })?;
    let client = clients::find(cx, client_id).await?;
    let client = client.ok_or_else(|| {
        InvalidClient.because(format!("No client '{client_id}' is registered in this tenant."))
    })?;
    let Some(mut url) = client.post_logout_redirect_uri(uri) else {
        let cause = format!(
            "This is not among the post_logout_redirect_uris of client '{client_id}': {uri}"
        );
        let hint = diagnosis::nearest(&client.definition.post_logout_redirect_uris, uri);
        let denial = InvalidRequest.because(cause).hinting(hint);
        let step = "Checking where to return after signing out";
        return Err(diagnosis::record(cx, client_id, step, None, denial).await.into());
    };
    if let Some(state) = state {
        url.query_pairs_mut().append_pair("state", state);
    }
    Ok(ReturnUrl::registered(url))
}
