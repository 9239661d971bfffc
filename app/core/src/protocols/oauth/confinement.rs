//! What narrows a token besides its scopes: the one API that it is for (RFC 8707), and the key
//! whose holder alone can use it.

use url::Url;

use super::ErrorCode::{InvalidDpopProof, InvalidGrant, InvalidRequest, InvalidTarget};
use super::dpop::Proof;
use super::{Denial, OAuthError, Parameters};
use crate::Context;
use crate::access::sessions::grants::Confinement;
use crate::directory::clients::Client;
use crate::platform::limits;
use crate::platform::policy::Limit;

/// Keeps the spelling, which is what the API expects in `aud`.
pub fn parse_resource(text: &str) -> Result<String, &'static str> {
    let is_fit = Url::parse(text).is_ok_and(|url| url.fragment().is_none())
        && !text.contains(char::is_whitespace);
    is_fit.then(|| text.to_owned()).ok_or("a resource is an absolute URI without a fragment")
}

/// Clients differ on the slash at the end.
fn comparable(resource: &str) -> Option<String> {
    Some(Url::parse(resource).ok()?.as_str().trim_end_matches('/').to_owned())
}

impl Client {
    pub(super) fn resource(&self, wanted: &str) -> Result<String, Denial> {
        let wanted_form = comparable(wanted);
        let found = self.definition.resources.iter().find(|own| comparable(own) == wanted_form);
        found.cloned().ok_or_else(|| {
            InvalidTarget.because(format!("This client's resources do not include {wanted}."))
        })
    }
}

impl Confinement {
    pub(super) fn to_resource(client: &Client, asked: &Parameters) -> Result<Self, Denial> {
        let wanted = asked
            .optional("resource")
            .map_err(|_| InvalidTarget.because("Name one resource for each token."))?;
        // Libraries for Auth0 call it `audience`. One that is no resource of this client is ignored.
        let audience =
            asked.optional("audience").ok().flatten().filter(|it| client.resource(it).is_ok());
        // A code or a refresh token has its resource from its grant.
        let is_new = matches!(
            asked.optional("grant_type"),
            Ok(None | Some("client_credentials" | "password"))
        );
        let wanted = wanted.or(audience).or(client
            .definition
            .default_resource
            .as_deref()
            .filter(|_| is_new));
        Ok(Self {
            resource: wanted.map(|wanted| client.resource(wanted)).transpose()?,
            proof_key: None,
        })
    }

    /// Reads what a client asks for in a request of its own, and uses up its DPoP proof.
    pub(super) async fn asked(
        cx: &Context,
        client: &Client,
        asked: &Parameters,
        proof: Option<&Proof>,
    ) -> Result<Self, OAuthError> {
        let mut confinement = Self::to_resource(client, asked)?;
        if let Some(proof) = proof {
            // Anyone can call as such a client, and each proof stores a row, so the call is rate
            // limited.
            if client.is_public() || client.registration.is_some() {
                limits::spend(cx, Limit::Requests)?;
            }
            confinement.proof_key = Some(proof.accept(cx, None).await?);
        }
        Ok(confinement)
    }

    /// An authorization request may name the key that is to redeem its code.
    pub(super) fn with_announced_key(mut self, asked: &Parameters) -> Result<Self, Denial> {
        match (&self.proof_key, asked.owned("dpop_jkt")?) {
            (Some(proven), Some(named)) if *proven != named => {
                return Err(
                    InvalidRequest.because("The dpop_jkt is not the key of the DPoP proof.")
                );
            }
            (None, named) => self.proof_key = named,
            _ => {}
        }
        Ok(self)
    }

    pub(super) fn require_key_if_due(&self, client: &Client) -> Result<(), Denial> {
        (self.proof_key.is_some() || !client.definition.require_dpop)
            .then_some(())
            .ok_or_else(|| InvalidDpopProof.because("This client must send a DPoP proof."))
    }

    /// Combines this with what was granted to `client`. It can narrow the grant, but never widen
    /// it.
    pub(super) fn within(self, granted: &Self, client: &Client) -> Result<Self, Denial> {
        if granted.proof_key.is_some() && granted.proof_key != self.proof_key {
            return Err(
                InvalidGrant.because("This is bound to a key. Send a DPoP proof made with it.")
            );
        }
        let resource = match (&granted.resource, &self.resource) {
            (Some(granted), Some(wanted)) if comparable(granted) != comparable(wanted) => {
                return Err(InvalidTarget.because(format!("This was granted only for {granted}.")));
            }
            // The person has to see which API an unverified client is after.
            (None, Some(_)) if client.registration.is_some() => {
                return Err(
                    InvalidTarget.because("Name the resource in the authorization request too.")
                );
            }
            (granted, wanted) => granted.as_ref().or(wanted.as_ref()),
        };
        Ok(Self { resource: resource.map(|it| client.resource(it)).transpose()?, ..self })
    }
}
