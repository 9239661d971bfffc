//! Identity providers, with the mappers that have a counterpart here.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::flows::Flow;
use super::node::Node;
use super::report::quoted;
use super::{Moving, actions, mappers, organizations, refusal, roles, user_profile};
use crate::directory::providers::{self, Config, Patch, Preset, RESERVED_SLUGS};
use crate::management::providers::{Save, store};
use crate::platform::ids::RoleId;
use crate::protocols::federation::saml::setup;
use crate::protocols::oauth::idp::certificates::Pair;
use crate::{AdminError, Fault};

/// Stands in for one that the export lacks, since a provider cannot be stored without.
pub(super) const NO_SECRET: &str = "not in the export";
pub(super) const ADD_SECRET: &str = "Give it here, and enable it.";

/// One provider on its way.
#[derive(Default)]
pub(super) struct Arrival {
    pub patch: Patch,
    pub notes: Vec<String>,
    roles: HashSet<RoleId>,
}

impl Arrival {
    pub fn set(&mut self, fields: Value) {
        if let Value::Object(fields) = fields {
            self.patch.extend(fields.into_iter().filter(|(_, value)| !value.is_null()));
        }
    }

    pub fn map(&mut self, table: &str, from: &str, to: &str) -> bool {
        let table = self.patch.entry(table).or_insert(json!({})).as_object_mut();
        table.is_some_and(|table| table.entry(from).or_insert(to.into()) == to)
    }

    pub fn disable(&mut self, because: &str, cure: &str) {
        self.set(json!({ "enabled": false }));
        self.notes.push(format!("It arrives disabled, because {because}. {cure}"));
    }

    /// If the realm had demanded more of them than Postern would.
    pub fn keep_newcomers_out(&mut self, hindrance: Option<String>) {
        let Some(because) = hindrance else { return };
        self.set(json!({ "allow_signup": false }));
        self.patch.remove("sync_creates_accounts");
        self.notes.push(format!(
            "It creates no accounts until you turn on allow_signup, because {because}."
        ));
    }

    fn take_oauth(&mut self, kind: &str, config: Node<'_>) -> Result<(), String> {
        let preset = kind
            .trim_end_matches("-openid-connect")
            .parse::<Preset>()
            .ok()
            .filter(|it| it.is_public());
        let secret = config.secret("clientSecret");
        if secret.is_none() {
            self.disable("the export lacks its secret", ADD_SECRET);
        }
        self.set(json!({ "client_id": config.text("clientId"), "client_secret": secret.unwrap_or(NO_SECRET) }));
        match preset {
            Some(_)
                if config
                    .text("baseUrl")
                    .is_some_and(|it| it.trim_end_matches('/') != "https://github.com") =>
            {
                return Err(
                    "It is a server of your own. Add it here as an OAuth 2 provider.".to_owned()
                );
            }
            Some(preset) => {
                let hosted = config.text("hostedDomain").filter(|it| *it != "*");
                if hosted.is_some_and(|it| it.contains(',')) || config.name("hostedDomain") == "*" {
                    self.disable(
                        "it took several hosted domains",
                        "List them as its domains, and enable it.",
                    );
                }
                let tenants = config.text("tenantId").filter(|it| *it != "common");
                self.set(json!({ "preset": preset, "hosted_domain": hosted, "allowed_tenants": tenants }));
                if preset == Preset::Microsoft {
                    self.map("attribute_mapping", "subject", "oid");
                }
            }
            None if ["oidc", "keycloak-oidc", "oauth2"].contains(&kind) => {
                let method = match config.name("clientAuthMethod") {
                    known @ ("client_secret_basic" | "client_secret_post") => Some(known),
                    "" => None,
                    other => {
                        return Err(format!(
                            "Postern proves itself to a provider by a secret, and not by {}.",
                            quoted(other)
                        ));
                    }
                };
                self.set(json!({
                    "issuer": config.text("issuer"),
                    "authorization_endpoint": config.text("authorizationUrl"),
                    "token_endpoint": config.text("tokenUrl"),
                    "userinfo_endpoint": config.text("userInfoUrl"),
                    "jwks_uri": config.text("jwksUrl"),
                    "scopes": config.text("defaultScope").unwrap_or(if kind == "oauth2" { "" } else { "openid" }),
                    "token_endpoint_auth_method": method,
                    "pkce": config.is_on("pkceEnabled").then_some(true),
                    "nonce": !config.is_on("disableNonce"),
                }));
                if let Some(claim) = config.text("userIDClaim") {
                    self.map("attribute_mapping", "subject", claim);
                }
            }
            None => {
                return Err(format!(
                    "Postern has no preset for {}. Add it here as an OAuth 2 provider.",
                    quoted(kind)
                ));
            }
        }
        Ok(())
    }

    fn take_saml(&mut self, config: Node<'_>, own: Option<&Pair>) -> Result<(), String> {
        let certificates = config
            .text("signingCertificate")
            .ok_or("The export has no certificate of it. Add it here from its metadata.")?;
        let framed = |it: &str| match it.contains("-----") {
            true => it.to_owned(),
            false => format!("-----BEGIN CERTIFICATE-----\n{it}\n-----END CERTIFICATE-----\n"),
        };
        let binding = |key| if config.is_on(key) { "post" } else { "redirect" };
        let entity_id = config
            .text("idpEntityId")
            .ok_or("The export lacks its entity ID. Enter that in Keycloak, and export again.")?;
        self.set(json!({
            "provider_type": "saml",
            "entity_id": config.text("entityId"),
            "idp_entity_id": entity_id,
            "idp_sso_url": config.text("singleSignOnServiceUrl"),
            "idp_sso_binding": binding("postBindingAuthnRequest"),
            "idp_slo_url": config.text("singleLogoutServiceUrl"),
            "idp_slo_binding": binding("postBindingLogout"),
            "idp_certificate": certificates.split(',').map(framed).collect::<String>(),
            "sign_requests": config.is_on("wantAuthnRequestsSigned"),
            "want_assertions_signed": config.is_on("wantAssertionsSigned"),
            "force_authn": config.is_on("forceAuthn"),
            "sp_private_key": own.map(|it| &it.key),
            "sp_certificate": own.map(|it| &it.certificate),
        }));
        if let Some(attribute) = config
            .text("principalAttribute")
            .filter(|_| config.name("principalType").contains("ATTRIBUTE"))
        {
            self.map("attribute_mapping", "subject", attribute);
        }
        if config.is_on("wantAssertionsEncrypted") {
            self.notes.push("It has to encrypt to the realm's signing key. If it uses the encryption key, give it Postern's metadata.".to_owned());
        }
        if config.text("authnContextClassRefs").is_some_and(|it| it != "[]") {
            self.disable(
                "it was asked for an authentication context",
                "Have the provider demand that itself, and enable it.",
            );
        }
        Ok(())
    }
}

impl Moving<'_> {
    /// `theirs` is what the provider calls it. False if there is no place for it.
    pub(super) fn map_attribute(&self, arrival: &mut Arrival, ours: &str, theirs: &str) -> bool {
        match (ours, self.moved.attributes.get(ours)) {
            ("username" | "email", _) => arrival.map("attribute_mapping", ours, theirs),
            ("firstName", _) => arrival.map("attribute_mapping", "first_name", theirs),
            ("lastName", _) => arrival.map("attribute_mapping", "last_name", theirs),
            (_, found) => found.is_some_and(|it| arrival.map("attributes", &it.name, theirs)),
        }
    }

    /// `None` if it cannot move. Roles and groups all have to come from one claim here.
    fn take_mapper(&self, arrival: &mut Arrival, mapper: Node<'_>) -> Option<()> {
        let config = mapper.get("config");
        let theirs = ["claim", "attribute.name", "attribute.friendly.name", "jsonField"]
            .into_iter()
            .find_map(|it| config.text(it));
        let kind = mapper.name("identityProviderMapper");
        if kind.ends_with("user-attribute-idp-mapper") || kind.ends_with("user-attribute-mapper") {
            let ours = config.text("user.attribute").or(config.text("userAttribute"))?;
            return self.map_attribute(arrival, ours, theirs?).then_some(());
        }
        let listed: Value = serde_json::from_str(
            config.text("claims").or(config.text("attributes")).unwrap_or("[]"),
        )
        .ok()?;
        let is_plain =
            !config.is_on("are.claim.values.regex") && !config.is_on("are.attribute.values.regex");
        let (claim, value) = match Node(&listed).items().collect::<Vec<_>>().as_slice() {
            [] if kind.ends_with("-role-idp-mapper") => {
                (theirs?, config.text("claim.value").or(config.text("attribute.value"))?)
            }
            [only] if is_plain && kind.contains("-advanced-") => {
                (only.text("key")?, only.text("value")?)
            }
            _ => return None,
        };
        arrival.map("attribute_mapping", "groups", claim).then_some(())?;
        if let Some(path) = config.text("group") {
            return arrival.map("group_mapping", value, self.moved.groups.get(path)?).then_some(());
        }
        let role = mappers::role_named(self.realm, config.text("role")?);
        let id = *self.moved.roles.get(&role)?;
        arrival.map("role_mapping", value, &roles::path_of(&role)).then_some(())?;
        arrival.roles.insert(id);
        Some(())
    }

    fn read_provider(&self, provider: Node<'_>, own: Option<&Pair>) -> Result<Arrival, String> {
        let (alias, config, mut arrival) =
            (provider.name("alias"), provider.get("config"), Arrival::default());
        let first = Flow::read(
            self.realm,
            provider.text("firstBrokerLoginFlowAlias").or(self.realm.text("firstBrokerLoginFlow")),
            "first broker login",
        );
        arrival.set(json!({
            "keycloak_alias": alias,
            "name": provider.label("displayName").unwrap_or(alias.to_owned()),
            "enabled": provider.flag("enabled") != Some(false),
            "allow_signup": first.has("idp-create-user-if-unique"),
            "trust_new_emails": provider.is_on("trustEmail"),
        }));
        if first.has("idp-create-user-if-unique") {
            let by_profile = user_profile::hindrance_to_newcomers(self.realm);
            arrival.keep_newcomers_out(actions::hindrance_to_newcomers(self.realm).or(by_profile));
        }
        organizations::confine(self.realm, provider, &mut arrival);
        match provider.name("providerId") {
            "saml" => arrival.take_saml(config, own)?,
            kind => arrival.take_oauth(kind, config)?,
        }
        let after = provider
            .text("postBrokerLoginFlowAlias")
            .map(|_| "a flow ran after each sign-in".to_owned());
        let reasons = [
            first.unknown_steps().map(|it| format!("its first login flow {it}")),
            after,
            config
                .is_on("filteredByClaim")
                .then(|| "it let in only those with a certain claim".to_owned()),
            provider.is_on("linkOnly").then(|| "it was only for linking".to_owned()),
        ];
        for because in reasons.into_iter().flatten() {
            arrival.disable(
                &because,
                "Say the same with its domains or with applications' rules, and enable it.",
            );
        }
        let differences = [
            (
                provider.is_on("hideOnLogin") || config.is_on("hideOnLoginPage"),
                "It is shown on the sign-in page.",
            ),
            (
                provider.is_on("storeToken"),
                "Applications cannot fetch its tokens from the broker's URL.",
            ),
            (
                provider.text("organizationId").is_some(),
                "It belongs to the tenant, so new people join no organization through it. Set its organization if it may also open every account in that organization's proved domains.",
            ),
        ];
        arrival.notes.extend(differences.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()));
        for mapper in self
            .realm
            .list("identityProviderMappers")
            .filter(|it| it.name("identityProviderAlias") == alias)
        {
            if self.take_mapper(&mut arrival, mapper).is_none() {
                let (name, kind) =
                    (quoted(mapper.name("name")), quoted(mapper.name("identityProviderMapper")));
                arrival.notes.push(format!("The mapper {name}, of the kind {kind}, cannot move. What it has given people so far stays."));
            }
        }
        Ok(arrival)
    }

    /// `key` is what the users' links call it.
    pub(super) async fn store_provider(
        &mut self,
        (kind, name): (&str, &str),
        key: &str,
        mut arrival: Arrival,
    ) -> Result<(), Fault> {
        let stem: String = providers::slug_for(name).chars().take(45).collect();
        let is_free = |slug: &String| {
            !slug.starts_with('-')
                && !slug.is_empty()
                && !RESERVED_SLUGS.contains(&slug.as_str())
                && self.moved.providers.values().all(|(other, _)| other.config.slug != *slug)
        };
        let slug =
            [stem.clone()].into_iter().chain((2..).map(|it| format!("{stem}{it}"))).find(is_free);
        arrival.set(json!({ "slug": slug }));
        let all: Vec<_> = self.moved.providers.values().map(|(it, _)| it.clone()).collect();
        let stored = async {
            let patch = setup::prepare(&self.admin.cx, None, &arrival.patch).await?;
            store(
                self.admin,
                self.tx,
                &all,
                (None, Config::asked_for(&patch)),
                &patch,
                Save::Checked,
            )
            .await
        };
        match refusal(stored.await.map_err(|error| match error {
            providers::ProviderError::Invalid(it) => {
                AdminError::conflict(format!("Its {}: {}.", it.field, it.problem))
            }
            other => other.into(),
        }))? {
            Ok((provider, _)) => {
                self.moved.providers.insert(key.to_owned(), (provider, arrival.roles));
                self.report.moves(kind, name, arrival.notes);
            }
            Err(problem) => self.report.cannot_move(
                kind,
                name,
                format!("{problem} Correct it in Keycloak, or add it here."),
            ),
        }
        Ok(())
    }

    /// `own` is the key with which the realm has signed SAML messages.
    pub(super) async fn move_providers(&mut self, own: Option<&Pair>) -> Result<(), Fault> {
        const KIND: &str = "identity provider";
        for provider in self.realm.list("identityProviders") {
            let alias = provider.name("alias");
            match self.read_provider(provider, own) {
                _ if self.moved.providers.contains_key(alias) => {
                    self.report.cannot_move(KIND, alias, "Another has its alias.")
                }
                Ok(arrival) => self.store_provider((KIND, alias), alias, arrival).await?,
                Err(problem) => self.report.cannot_move(KIND, alias, problem),
            }
        }
        Ok(())
    }
}
