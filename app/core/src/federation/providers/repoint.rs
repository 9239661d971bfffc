//! What must not follow a provider when its settings are pointed at another server: the secret and
//! the stored tokens would be handed to it, and its person number 1 would get the old one's account.

use url::{Origin, Url};

use super::manage::ProviderError;
use super::{Attribute, Config, Invalid, Patch, Preset, Protocol, Provider, fallout};
use crate::Context;
use crate::store::Tx;

#[derive(PartialEq, Debug)]
struct Server<'a> {
    preset: Option<Preset>,
    issuer: Option<&'a str>,
    origins: [Option<Origin>; 3],
}

fn server(config: &Config) -> Server<'_> {
    Server {
        preset: config.preset.filter(|_| config.issuer.is_none()),
        issuer: config
            .saml
            .idp_entity_id
            .as_deref()
            .or(config.issuer.as_deref())
            .map(|issuer| issuer.trim_end_matches('/')),
        origins: [&config.token_endpoint, &config.userinfo_endpoint, &config.jwks_uri]
            .map(|url| url.as_ref().map(Url::origin)),
    }
}

impl Provider {
    /// Differs once it has been pointed elsewhere. For comparing within minutes, not for keeping.
    pub(crate) fn server(&self) -> String {
        format!("{:?}", server(&self.config))
    }
}

pub(super) async fn check(
    cx: &Context,
    tx: &mut Tx,
    old: &Provider,
    new: &Config,
    patch: &Patch,
    has_new_secret: bool,
) -> Result<(), ProviderError> {
    let has_moved = server(&old.config) != server(new);
    if has_moved && !has_new_secret && new.protocol() != Protocol::Saml {
        return Err(Invalid::new(
            "client_secret",
            "give it again, since it would go to another server",
        )
        .into());
    }
    if has_moved {
        tx.query("DELETE FROM provider_tokens WHERE tenant_id = $1 AND provider_id = $2")
            .bind(&old.id)
            .execute()
            .await?;
    }
    let subject = |config: &Config| config.attribute_mapping.get(&Attribute::Subject).cloned();
    if !has_moved && subject(&old.config) == subject(new) {
        return Ok(());
    }
    let dropped = match patch.get("existing_links").and_then(|choice| choice.as_str()) {
        Some("keep") => return Ok(()),
        Some("drop") => true,
        _ => false,
    };
    let links = tx
        .query("DELETE FROM identities WHERE tenant_id = $1 AND provider_id = $2")
        .bind(&old.id)
        .execute()
        .await?;
    // The error rolls the deletion back.
    let choose = format!(
        "this changes whose ids its {links} links hold. Send \"keep\" if the ids still name the same people, or else \"drop\""
    );
    if links > 0 && !dropped {
        return Err(Invalid::new("existing_links", choose).into());
    }
    Ok(fallout::of_dropped_links(cx, tx, old.id).await?)
}
