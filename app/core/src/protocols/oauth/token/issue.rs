//! The steps that every grant for a person ends in.

use std::sync::Arc;
use std::time::Duration;

use super::refresh;
use crate::Rejection;
use crate::access::activity;
use crate::access::gate::{self, Admitted};
use crate::access::keys::{self, Keyring};
use crate::access::memberships::Holdings;
use crate::access::sessions::grants::{self, Confinement, Grant};
use crate::directory::accounts;
use crate::directory::clients::keycloak::ClaimPlace;
use crate::directory::clients::{Client, GrantType};
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::scopes::Scopes;
use crate::platform::store::Tx;
use crate::protocols::oauth::ErrorCode::InvalidGrant;
use crate::protocols::oauth::clients::Barred;
use crate::protocols::oauth::entitlements::Entitlements;
use crate::protocols::oauth::realm::tokens::Wording;
use crate::protocols::oauth::realm::{self, Mapping};
use crate::protocols::oauth::userinfo::PersonClaims;
use crate::protocols::oauth::{OAuthError, access_token, id_token};
use crate::{Context, Fault, Secret};

#[derive(Debug)]
pub struct Tokens {
    pub access_token: Secret,
    pub token_type: &'static str,
    pub expires_in: Duration,
    pub scopes: Scopes,
    pub refresh_token: Option<Secret>,
    pub id_token: Option<Secret>,
    /// Of a token exchange.
    pub issued_type: Option<&'static str>,
    /// At a realm: the session's id, and how long the refresh token lasts.
    pub session: Option<(String, Duration)>,
}

/// The refresh token to give, if the client may have one.
pub(crate) enum Refresh {
    New,
    Replacing(Secret),
    /// The tokens travel through the browser.
    Never,
}

/// An open transaction in which the grant's account is held, and has passed the gate and the
/// client's own rules.
pub(crate) struct Issuing<'a> {
    cx: &'a Context,
    client: &'a Client,
    keyring: Arc<Keyring>,
    grant: Grant,
    admitted: Admitted,
    holdings: Holdings,
    confinement: Confinement,
    pub tx: Tx,
    /// False when only an ID token is sent on, which must then not vouch for an access token.
    pub sends_access_token: bool,
}

impl<'a> Issuing<'a> {
    pub async fn begin(
        cx: &'a Context,
        client: &'a Client,
        grant: Grant,
        wanted: Confinement,
    ) -> Result<Self, OAuthError> {
        let keyring = keys::keyring(cx).await?;
        Self::within(cx, client, keyring, cx.write().await?, grant, wanted).await
    }

    pub async fn within(
        cx: &'a Context,
        client: &'a Client,
        keyring: Arc<Keyring>,
        mut tx: Tx,
        grant: Grant,
        wanted: Confinement,
    ) -> Result<Self, OAuthError> {
        let account = accounts::store::hold(&mut tx, grant.account).await?;
        // Looked up again under the lock: a sign-out may have come in between.
        let held = account.zip(grants::find(&mut tx, grant.id).await?);
        let (account, grant) =
            held.ok_or_else(|| InvalidGrant.because("The grant has been revoked."))?;
        let confinement = wanted.within(&grant.confinement, client)?;
        let admitted = gate::readmit(cx, &mut tx, account, grant.methods.clone(), grant.auth_time)
            .await
            .map_err(Rejection::map(|refusal| {
                OAuthError::from(InvalidGrant.because(format!("Refused because {refusal}.")))
            }))?;
        let admitted =
            admitted.enter_by_id(&mut tx, grant.organization).await.map_err(Rejection::map(
                |unmet| OAuthError::from(Barred::Organization(unmet).denial(InvalidGrant)),
            ))?;
        let holdings = client.admit(cx, &mut tx, &admitted).await.map_err(Rejection::map(
            |barred: Barred| OAuthError::from(barred.denial(InvalidGrant)),
        ))?;
        let grant = Grant { methods: admitted.methods().clone(), ..grant };
        Ok(Self {
            cx,
            client,
            keyring,
            grant,
            admitted,
            holdings,
            confinement,
            tx,
            sends_access_token: true,
        })
    }

    /// Something single-use came back, so a copy is in other hands: nothing of the grant is kept.
    pub async fn revoke_as_stolen(mut self, reason: &'static str) -> Result<(), Fault> {
        grants::revoke(&mut self.tx, self.grant.id).await?;
        let event = Event::new(Action::GrantRevoke, Actor::Client(self.client.id.clone()));
        event.about(self.grant.account).failed(reason).record(self.cx, &mut self.tx).await?;
        self.tx.commit().await
    }

    pub async fn finish(
        self,
        scopes: &Scopes,
        refresh: Refresh,
        nonce: Option<&str>,
    ) -> Result<Tokens, Fault> {
        let Self {
            cx,
            client,
            keyring,
            grant,
            admitted,
            mut holdings,
            confinement,
            mut tx,
            sends_access_token,
        } = self;
        let scopes = client.still_allowed(scopes).grantable_by(&mut tx, &admitted).await?;

        let mapping = Mapping::if_needed(cx, &mut tx, (client, Some(&admitted)), &scopes).await?;
        let scopes = mapping.as_ref().map_or(scopes, |it| it.scopes.clone());
        let mapping = mapping.filter(|_| cx.tenant.is_in_realm());
        // Or a client could outlast its limit by asking at the tenant's other URL.
        let has_limit =
            cx.tenant.realm.is_some() && client.definition.keycloak.limits_refresh_tokens();
        let lifetime = match mapping.is_some() || has_limit {
            true => realm::tokens::refresh_lifetime(cx, client, &grant, &scopes),
            false => cx.refresh_token_lifetime(),
        };
        let mut refresh_token = match refresh {
            _ if !client.allows(GrantType::RefreshToken) => None,
            Refresh::Never => None,
            Refresh::New => Some(cx.random().token()),
            Refresh::Replacing(old) => Some(refresh::successor(cx, client, old)),
        };
        if let Some(token) = &refresh_token {
            refresh::issue(&mut tx, grant.id, token, cx.now() + lifetime).await?;
        }
        let refreshable_for = refresh_token.as_ref().map_or(Duration::ZERO, |_| lifetime);
        let needed_for = access_token::lifetime(cx, client).max(refreshable_for);
        grants::keep_until(&mut tx, grant.id, cx.now() + needed_for).await?;
        // A confidential client authenticates at each refresh, so its refresh token is not bound to
        // a DPoP key.
        let bound = confinement.proof_key.as_deref().filter(|_| client.is_public());
        if bound != grant.confinement.proof_key.as_deref() {
            grants::bind_to(&mut tx, grant.id, bound).await?;
        }
        activity::count(cx, &mut tx, admitted.account()).await?;
        let (whose, shows_groups) = ((client, &admitted), scopes.contains("groups"));
        Entitlements::gather(cx, &mut tx, whose, shows_groups, &mut holdings).await?;
        tx.commit().await?;

        // Rules and signing are slow enough to be worth keeping outside the transaction.
        let held = Entitlements::make(cx, whose, shows_groups, holdings);
        let for_access = held.for_access_token(client, confinement.resource.is_some());
        let [as_access, as_id] =
            [(ClaimPlace::Access, &for_access), (ClaimPlace::Id, &held)].map(|(place, ruled)| {
                mapping.as_ref().map(|it| Wording::new((client, Some(&grant)), it, place, ruled))
            });
        let session = mapping.map(|_| (realm::tokens::sid_of(&grant), refreshable_for));
        if session.is_some() {
            refresh_token =
                refresh_token.map(|it| realm::tokens::wrap(cx, &grant, &scopes, lifetime, &it));
        }
        let person = PersonClaims::of(client, &admitted, &scopes, held);
        let mut claims = access_token::Claims::new(cx, client, Some(&grant), scopes, &confinement);
        claims.entitlements = for_access;
        let tokens = claims.sign(cx, &keyring, client, as_access)?;
        let id_token = tokens.scopes.contains(Scopes::OPENID).then(|| {
            let access_token = sends_access_token.then_some(&tokens.access_token);
            id_token::sign(
                cx,
                &keyring,
                client,
                id_token::Contents { grant: &grant, person, nonce, access_token, wording: as_id },
            )
        });
        Ok(Tokens { refresh_token, session, id_token: id_token.transpose()?, ..tokens })
    }
}
