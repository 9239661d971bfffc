//! A provider's form. The fields have the names of its settings.

use postern_core::directory::providers::{Config, Kind, OAuthConfig, Preset, Protocol, SamlConfig};
use serde_json::json;

use crate::console::form::Form;

pub fn all<'a>(form: Form<'a>, it: &Config, protocol: Protocol, is_stored: bool) -> Form<'a> {
    let form =
        form.text("name", "Name", &it.name, "The sign-in button says “Continue with” and this.");
    let form = match &it.kind {
        Kind::OAuth(own) => credentials(form, it, own, protocol, is_stored),
        Kind::Saml(own) => metadata(form, own),
    };
    let links = [
        ("", "Ask me"),
        ("keep", "Keep them: its ids still name the same people"),
        ("drop", "Drop them"),
    ];
    form.text(
        "domains",
        "Email domains",
        it.domains.join(", "),
        "Only these get in, and typing such an address leads here. Empty allows all.",
    )
    .when(it.mistyped_domain().is_some(), |form| form.resending("domains"))
    .check(
        "allow_signup",
        "Create accounts at first sign-in",
        it.allow_signup,
        "Otherwise only people who have linked it get in.",
    )
    .check(
        "trust_email_verified",
        "Trust its email addresses",
        it.trust_email_verified,
        "They count as verified, and open the account that has verified the same one.",
    )
    .maybe("max_session_seconds", "Longest session in seconds", &it.max_session_seconds, "The provider is then asked again, so that people who have left lose access. A week is 604800. Empty sets no limit.")
    .folded("Rules", |form| {
        form.check(
            "link_by_external_id",
            "Link provisioned people by external id",
            it.link_by_external_id,
            "For when its subject is the externalId that SCIM sends.",
        )
        .check(
            "require_sso",
            "Require it for these domains",
            it.require_sso,
            "No other way to sign in works for them, except for owners.",
        )
        .check(
            "trust_second_factor",
            "It asks for a second factor itself",
            it.trust_second_factor,
            "Postern then asks for none.",
        )
        .check(
            "force_authn",
            "Always have it ask for credentials",
            it.force_authn,
            "Even if the person has a session there.",
        )
    })
    .folded("Claims and groups", |form| mappings(form, it))
    .folded("Advanced", |form| {
        let form =
            match &it.kind { Kind::OAuth(own) => oauth(form, it, own, protocol), Kind::Saml(own) => saml(form, own) };
        form.maybe(
            "clock_leeway_seconds",
            "Clock leeway in seconds",
            &it.clock_leeway_seconds,
            "Up to 600.",
        )
        .lines(
            "redirect_uris",
            "Applications' own return pages",
            &it.redirect_uris,
            "For the JSON APIs, one on each line.",
        )
        .when(is_stored, |form| {
            form.select(
                "existing_links",
                "If this points it at another server, its links",
                "",
                &links,
            )
        })
    })
}

fn endpoints<'a>(form: Form<'a>, it: &OAuthConfig) -> Form<'a> {
    form.maybe("authorization_endpoint", "Authorization endpoint", &it.authorization_endpoint, "")
        .maybe("token_endpoint", "Token endpoint", &it.token_endpoint, "")
        .maybe("userinfo_endpoint", "Profile endpoint", &it.userinfo_endpoint, "")
        .text("scopes", "Scopes", it.scopes.join(" "), "Leave them empty for the usual ones.")
}

fn is_plain_oauth(it: &OAuthConfig, protocol: Protocol) -> bool {
    protocol == Protocol::Oauth2 && it.preset.is_none()
}

fn credentials<'a>(
    form: Form<'a>,
    config: &Config,
    it: &OAuthConfig,
    protocol: Protocol,
    is_stored: bool,
) -> Form<'a> {
    let is_apple = it.preset == Some(Preset::Apple);
    let secret_hint = match (is_stored, is_apple) {
        (true, _) => "It is never shown. Leave this empty to keep it.",
        (false, true) => "The content of the .p8 file.",
        (false, false) => "",
    };
    let issuer_hint = match it.preset {
        None => "Or the URL of its discovery document.",
        Some(_) => "For one organisation: https://login.microsoftonline.com/TENANT-ID/v2.0",
    };
    let has_issuer = it.issuer.is_some()
        || (protocol == Protocol::Oidc && matches!(it.preset, None | Some(Preset::Microsoft)));
    form.when(has_issuer, |form| form.maybe("issuer", "Issuer", &it.issuer, issuer_hint))
        .when(is_plain_oauth(it, protocol), |form| endpoints(form, it))
        .text("client_id", "Client id", &it.client_id, "")
        .input("password", "client_secret", "Client secret", "", secret_hint)
        .when(is_apple, |form| {
            form.maybe("team_id", "Team id", &it.team_id, "")
                .maybe("key_id", "Key id", &it.key_id, "")
        })
        .when(it.preset == Some(Preset::Google), |form| {
            form.maybe(
                "hosted_domain",
                "Workspace domain",
                &config.hosted_domain,
                "Only its accounts get in.",
            )
        })
        .when(it.preset == Some(Preset::Microsoft), |form| {
            form.text(
                "allowed_tenants",
                "Allowed Entra tenants",
                config.allowed_tenants.join(", "),
                "Their ids. Empty allows every Microsoft account.",
            )
        })
}

fn oauth<'a>(form: Form<'a>, config: &Config, it: &OAuthConfig, protocol: Protocol) -> Form<'a> {
    let ways = [
        ("", "Try both"),
        ("client_secret_basic", "In a header"),
        ("client_secret_post", "In the form"),
    ];
    let parameters =
        it.authorization_params.iter().map(|(name, value)| format!("{name} = {value}"));
    form.when(!is_plain_oauth(it, protocol), |form| {
        endpoints(form, it).maybe(
            "jwks_uri",
            "Keys",
            &it.jwks_uri,
            "These override what it publishes.",
        )
    })
    .select(
        "token_endpoint_auth_method",
        "How to send the secret",
        json!(it.token_endpoint_auth_method).as_str().unwrap_or_default(),
        &ways,
    )
    .check(
        "connect_only",
        "Only fetch tokens",
        config.connect_only,
        "For the Daptin API. Nobody signs in through it.",
    )
    .maybe(
        "connect_redirect_uri",
        "Return page for the Daptin API",
        &config.connect_redirect_uri,
        "",
    )
    .text("trusted_audiences", "Other trusted audiences", it.trusted_audiences.join(" "), "")
    .lines(
        "authorization_params",
        "Further parameters",
        parameters,
        "One on each line, as name = value.",
    )
}

fn metadata<'a>(form: Form<'a>, saml: &SamlConfig) -> Form<'a> {
    form.maybe(
        "idp_metadata_url",
        "Metadata URL",
        &saml.idp_metadata_url,
        "It is read again each hour, so certificates renew by themselves.",
    )
    .input("file", "idp_metadata_xml", "Or a metadata file", "", "Up to 1 MiB.")
    .folded("Or enter its details", |form| {
        form.maybe("idp_entity_id", "Its entity ID", &saml.idp_entity_id, "")
            .maybe("idp_sso_url", "Its sign-on URL", &saml.idp_sso_url, "")
            .maybe("idp_slo_url", "Its logout URL", &saml.idp_slo_url, "")
            .lines("idp_certificate", "Its certificate", &saml.idp_certificate, "PEM or base64.")
    })
}

fn saml<'a>(form: Form<'a>, saml: &SamlConfig) -> Form<'a> {
    form.check("sign_requests", "Sign requests", saml.sign_requests, "")
        .check(
            "want_assertions_signed",
            "The assertion must be signed",
            saml.want_assertions_signed,
            "One of the two always has to be.",
        )
        .check("want_response_signed", "The response must be signed", saml.want_response_signed, "")
        .check(
            "allow_sha1",
            "Allow SHA-1 signatures",
            saml.allow_sha1,
            "Only for a provider that cannot do better.",
        )
        .check("local_logout_only", "Do not pass signing out on to it", saml.local_logout_only, "")
        .check(
            "allow_idp_initiated",
            "Allow sign-ins that begin there",
            saml.allow_idp_initiated,
            "These cannot be tied to a browser, which makes them less safe.",
        )
        .maybe(
            "idp_initiated_url",
            "Where those end",
            &saml.idp_initiated_url,
            "An application's login URL.",
        )
        .maybe(
            "entity_id",
            "Postern's entity ID",
            &saml.entity_id,
            "Leave it empty for the usual one.",
        )
        .maybe("acs_url", "Postern's ACS URL", &saml.acs_url, "Leave it empty for the usual one.")
        .maybe(
            "slo_url",
            "Postern's logout URL",
            &saml.slo_url,
            "Leave it empty for the usual one.",
        )
        .maybe(
            "sp_certificate_expires_at",
            "Postern's certificate expires",
            &saml.sp_certificate_expires_at,
            "Another time makes a new certificate.",
        )
}

fn mappings<'a>(form: Form<'a>, it: &Config) -> Form<'a> {
    let claims = it.attribute_mapping.iter().flat_map(|(attribute, paths)| {
        paths
            .iter()
            .map(move |path| format!("{} = {path}", json!(attribute).as_str().unwrap_or_default()))
    });
    let groups = it.group_mapping.iter().map(|(theirs, ours)| format!("{theirs} = {ours}"));
    let hint = "Only if a test shows one missing, as email = upn. Also subject, email_verified, username, name, first_name, last_name and groups.";
    form.lines("attribute_mapping", "Claim mapping", claims, hint).lines(
        "group_mapping",
        "Group mapping",
        groups,
        "One on each line, as its group = our group.",
    )
}
