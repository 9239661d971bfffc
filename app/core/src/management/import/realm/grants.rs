//! How a client gets its tokens, and how long those last.

use super::Moving;
use super::clients::Arrival;
use super::flows::Flow;
use super::node::Node;
use super::report::quoted;
use super::roles::{self, Plan};

const DAY: u32 = 24 * 60 * 60;
/// A client that needs one of these does not work as it did.
const NOT_HERE: [(&str, &str); 8] = [
    ("oidc.ciba.grant.enabled", "The CIBA grant does not exist here."),
    (
        "standard.token.exchange.enabled",
        "Token exchange is off. Here it narrows a token to one of the client's resources.",
    ),
    ("use.lightweight.access.token.enabled", "Its access tokens have all their claims."),
    ("client_credentials.use_refresh_token", "It gets no refresh token when it acts for itself."),
    (
        "frontchannel.logout.url",
        "There is no front-channel logout. Give it a back-channel logout URI.",
    ),
    ("user.info.response.signature.alg", "Userinfo is plain JSON, and is not signed."),
    ("client.secret.rotated", "Its earlier secret does not move."),
    ("login_theme", "Its theme cannot move."),
];
/// Without these it would be easier to misuse.
const PROTECTIONS: [(&str, &str); 5] = [
    ("tls.client.certificate.bound.access.tokens", "its tokens were bound to a TLS certificate"),
    ("id.token.encrypted.response.alg", "its ID tokens were encrypted"),
    ("request.object.required", "it had to send request objects"),
    ("minimum.acr.value", "it demanded a level of authentication"),
    ("default.acr.values", "it demanded a level of authentication"),
];

fn is_set(attributes: Node<'_>, key: &str) -> bool {
    attributes
        .text(key)
        .is_some_and(|it| !["false", "not required", "unsigned", "0", "-1"].contains(&it))
}

impl<'a> Moving<'a> {
    pub(super) fn take_grants(&self, arrival: &mut Arrival<'a>, plan: &Plan<'_>) {
        let (client, attributes) = (arrival.client, arrival.client.get("attributes"));
        let is_confidential = arrival.secret.is_some();
        let own_flow = client.get("authenticationFlowBindingOverrides").text("direct_grant");
        let direct =
            Flow::read(self.realm, own_flow.or(self.realm.text("directGrantFlow")), "direct grant");
        let restriction = direct
            .restriction()
            .or(direct.needs_second_factor.then(|| "demands a second factor".to_owned()));
        let mut by_password =
            client.is_on("directAccessGrantsEnabled") && !client.is_on("consentRequired");
        if let Some(restriction) = restriction.filter(|_| by_password) {
            arrival
                .notes
                .push(format!("It loses the password grant, because that flow {restriction}."));
            by_password = false;
        }
        let is_own = |it: &Node<'_>| it.name("serviceAccountClientId") == client.name("clientId");
        let account = self.survey.service_accounts.iter().map(Node).find(is_own);
        let is_service = client.is_on("serviceAccountsEnabled")
            && is_confidential
            && account.is_none_or(|it| it.is_on("enabled"));
        if let Some(account) = account.filter(|_| is_service) {
            arrival.keycloak.service_account_id = account.name("id").parse().ok();
            let held = plan.reach(roles::held_by_service(self.realm, account));
            if held.iter().any(|(owner, _)| roles::manages_keycloak(self.realm, owner)) {
                let note = "Its service account could use Keycloak's admin API, which does not exist here. \
                    Give the program an API key, and have it call /api/v1/admin.";
                arrival.notes.push(note.to_owned());
            }
        }
        let can_return = arrival.settings.redirect_uris.as_ref().is_some_and(|it| !it.is_empty());
        let by_code = client.flag("standardFlowEnabled") != Some(false) && can_return;
        let by_device = attributes.is_on("oauth2.device.authorization.grant.enabled");
        let refreshes = (by_code || by_password || by_device)
            && attributes.flag("use.refresh.tokens") != Some(false);
        let grants = [
            ("authorization_code", by_code),
            ("refresh_token", refreshes),
            ("implicit", client.is_on("implicitFlowEnabled") && can_return),
            ("password", by_password),
            ("client_credentials", is_service),
            ("device_code", by_device),
        ];
        let grants = grants.into_iter().filter(|(_, is_on)| *is_on && !client.is_on("bearerOnly"));
        arrival.settings.grant_types = Some(grants.map(|(name, _)| name.to_owned()).collect());
        arrival.settings.reuse_refresh_tokens =
            Some(is_confidential && !self.realm.is_on("revokeRefreshToken"));
        if client.is_on("implicitFlowEnabled") && by_code {
            arrival.notes.push(
                "It can use the code flow and the implicit flow, but not the hybrid of the two."
                    .to_owned(),
            );
        }
    }

    pub(super) fn take_token_settings(&self, arrival: &mut Arrival<'a>) {
        let attributes = arrival.client.get("attributes");
        let named = attributes
            .text("access.token.signed.response.alg")
            .or(self.realm.text("defaultSignatureAlgorithm"));
        match named.unwrap_or("RS256") {
            known @ ("RS256" | "ES256") => {
                arrival.settings.signing_algorithm = Some(known.to_owned())
            }
            other => arrival
                .notes
                .push(format!("Its tokens are signed with RS256, and not with {}.", quoted(other))),
        }
        let offline = attributes
            .seconds("client.offline.session.idle.timeout")
            .or(self.realm.seconds("offlineSessionIdleTimeout"));
        arrival.keycloak.offline_seconds = Some(offline.unwrap_or(30 * DAY).clamp(60, 3650 * DAY));
        let idle = attributes
            .seconds("client.session.idle.timeout")
            .or(self.realm.seconds("clientSessionIdleTimeout"));
        arrival.keycloak.idle_seconds = idle.map(|it| it.clamp(60, 3650 * DAY));
        arrival.keycloak.access_token_seconds =
            attributes.seconds("access.token.lifespan").map(|it| it.clamp(30, DAY));
        let limits = [
            attributes.seconds("client.session.max.lifespan"),
            self.realm.seconds("clientSessionMaxLifespan"),
        ];
        let offline_limit = attributes
            .seconds("client.offline.session.max.lifespan")
            .or(self.realm.seconds("offlineSessionMaxLifespan"))
            .filter(|_| self.realm.is_on("offlineSessionMaxLifespanEnabled"));
        arrival.settings.max_session_seconds =
            limits.into_iter().flatten().next().or(offline_limit);
        arrival.settings.require_pushed_requests =
            attributes.flag("require.pushed.authorization.requests");
        arrival.settings.require_dpop = attributes.flag("dpop.bound.access.tokens");
        let lost = NOT_HERE.iter().filter(|(key, _)| is_set(attributes, key));
        arrival.notes.extend(lost.map(|(_, note)| (*note).to_owned()));
        for (_, because) in PROTECTIONS.iter().filter(|(key, _)| is_set(attributes, key)) {
            arrival.disable(because, "Enable it if it can do without.");
        }
    }
}
