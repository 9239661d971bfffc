//! The token endpoint, with one file for each grant.

mod client_credentials;
pub(crate) mod code;
pub(crate) mod issue;
mod narrow;
mod password;
pub(crate) mod refresh;

pub use self::issue::Tokens;
use super::clients::ProvenClient;
use super::dpop::Proof;
use super::{ErrorCode, OAuthError, Parameters, device, diagnosis};
use crate::Context;
use crate::access::sessions::grants::Confinement;
use crate::directory::clients::GrantType;

pub async fn exchange(
    cx: &Context,
    client: &ProvenClient,
    asked: &Parameters,
    proof: Option<&Proof>,
) -> Result<Tokens, OAuthError> {
    match grant(cx, client, asked, proof).await {
        Err(OAuthError::Denied(denial)) => {
            Err(diagnosis::record(cx, &client.id, "Asking for tokens", None, denial).await.into())
        }
        outcome => outcome,
    }
}

async fn grant(
    cx: &Context,
    client: &ProvenClient,
    asked: &Parameters,
    proof: Option<&Proof>,
) -> Result<Tokens, OAuthError> {
    let unsupported = || {
        let cure = "The grant_type must be authorization_code, refresh_token, client_credentials, \
                    password, or the URN of the device grant or of token exchange.";
        ErrorCode::UnsupportedGrantType.because(cure).about("grant_type")
    };
    let grant_type =
        asked.required("grant_type")?.parse().ok().filter(|it| *it != GrantType::Implicit);
    let grant_type = grant_type.ok_or_else(unsupported)?;
    client.require(grant_type)?;
    let wanted = Confinement::asked(cx, client, asked, proof).await?;
    wanted.require_key_if_due(client)?;
    match grant_type {
        GrantType::AuthorizationCode => code::redeem(cx, client, asked, wanted).await,
        GrantType::RefreshToken => refresh::redeem(cx, client, asked, wanted).await,
        GrantType::ClientCredentials => client_credentials::issue(cx, client, asked, wanted).await,
        GrantType::Password => password::issue(cx, client, asked, wanted).await,
        GrantType::DeviceCode => device::poll(cx, client, asked, wanted).await,
        GrantType::TokenExchange => narrow::issue(cx, client, asked, wanted).await,
        GrantType::Implicit => Err(unsupported().into()),
    }
}
