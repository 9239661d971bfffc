//! A provider's form. The controls have the names of its settings.

use postern_core::directory::providers::{Config, Kind, OAuthConfig, Preset, Protocol, SamlConfig};
use serde_json::json;

use super::directory::fields::{Directory, DirectoryDetails};
use crate::console::prelude::*;

const LINKS: [(&str, &str); 3] = [
    ("", "Ask me"),
    ("keep", "Keep them: its ids still name the same people"),
    ("drop", "Drop them"),
];

#[component]
pub fn Settings(config: Config, protocol: Protocol, is_stored: bool) -> impl IntoView {
    let claims = config.attribute_mapping.iter().flat_map(|(attribute, paths)| {
        paths
            .iter()
            .map(move |path| format!("{} = {path}", json!(attribute).as_str().unwrap_or_default()))
    });
    let claims = Text::lines(claims);
    let [groups, roles, attributes] =
        [&config.group_mapping, &config.role_mapping, &config.attributes].map(|pairs| {
            Text::lines(pairs.iter().map(|(left, right)| format!("{left} = {right}")))
        });
    let main = match config.kind.clone() {
        Kind::OAuth(it) => {
            view! { <Credentials config=config.clone() it=*it protocol is_stored /> }.into_any()
        }
        Kind::Saml(it) => view! { <Metadata it=*it /> }.into_any(),
        Kind::Ldap(it) => view! { <Directory it=*it /> }.into_any(),
    };
    let whole = config.clone();
    let is_trip = protocol != Protocol::Ldap;
    let (name_hint, domains_hint, mapping_hint) = match is_trip {
        true => (
            "The sign-in button says “Continue with” and this.",
            "Only these get in, and typing such an email address leads here. Empty allows all.",
            "Only if a test shows one missing, as email = upn. Also subject, email_verified, username, name, first_name, last_name and groups.",
        ),
        false => (
            "People see it in their settings.",
            "Only people with an email address in these get in. Empty allows all.",
            "Only for unusual attributes, as email = userPrincipalName. Also subject, username, name, first_name and last_name.",
        ),
    };
    view! {
        <Field name="name" label="Name" value=config.name hint=name_hint />
        {main}
        <Field name="domains" label="Email domains" value=config.domains.join(", ") hint=domains_hint />
        <Checkbox name="allow_signup" label="Create accounts at first sign-in" checked=config.allow_signup hint="Otherwise only people who have linked it get in." />
        <Checkbox name="trust_email_verified" label="Trust its email addresses" checked=config.trust_email_verified
            hint="They count as verified, and open the account that has verified the same one." />
        <Field name="max_session_seconds" label="Longest session in seconds" numeric=true value=config.max_session_seconds
            hint="The provider is then asked again, so that people who have left lose access. A week is 604800. Empty sets no limit." />
        <Folded summary="Rules">
            <Checkbox name="link_by_external_id" label="Link provisioned people by external id" checked=config.link_by_external_id hint="For when its subject is the externalId that SCIM sends." />
            <Checkbox name="require_sso" label="Require it for these domains" checked=config.require_sso hint="No other way to sign in works for them, except for owners." />
            <Checkbox name="trust_new_emails" label="Count new accounts' email addresses as verified" checked=config.trust_new_emails
                hint="Applications then believe its addresses. It opens no account that exists, and whoever proves the address takes the account over." />
            <Checkbox name="trust_domains" label="It speaks for its domains" checked=config.trust_domains
                hint="Its word opens any account with the same email address in them. One that never verified it loses its password and its other ways in." />
            {is_trip.then(|| view! { <Checkbox name="follow_email" label="Follow changed email addresses" checked=config.follow_email hint="Names follow in any case, unless they were edited here." /> })}
            <Checkbox name="trust_second_factor" label="It asks for a second factor itself" checked=config.trust_second_factor hint="Postern then asks for none." />
            {is_trip.then(|| view! { <Checkbox name="force_authn" label="Always have it ask for credentials" checked=config.force_authn hint="Even if the person has a session there." /> })}
        </Folded>
        <Folded summary="Claims and groups">
            <Field kind="textarea" name="attribute_mapping" label="Claim mapping" value=claims
                hint=mapping_hint />
            <Field kind="textarea" name="group_mapping" label="Group mapping" value=groups hint="One on each line, as its group = our group." />
            <Field kind="textarea" name="role_mapping" label="Role mapping" value=roles hint="One on each line, as its group = our role. Write an application's role as wiki/editor." />
            <Field kind="textarea" name="attributes" label="Attributes to fill in" value=attributes hint="One on each line, as our attribute = its claim." />
            {is_trip.then(|| view! { <Field name="groups_separator" label="Separator of groups" value=config.groups_separator hint="Only if it sends them as one text, such as dev,ops." /> })}
        </Folded>
        <Folded summary="Advanced">
            {match whole.kind.clone() {
                Kind::OAuth(it) => view! { <OAuthDetails config=whole it=*it protocol /> }.into_any(),
                Kind::Saml(it) => view! { <SamlDetails it=*it /> }.into_any(),
                Kind::Ldap(it) => view! { <DirectoryDetails it=*it /> }.into_any(),
            }}
            <Field name="organization" label="Organization" value=config.organization
                hint="A slug, if it is one customer's. It then opens only accounts in that organization's domains. This cannot be undone." />
            {is_trip.then(|| view! { <Field name="clock_leeway_seconds" label="Clock leeway in seconds" numeric=true value=config.clock_leeway_seconds hint="Up to 600." /> })}
            {is_trip.then(|| view! { <Field kind="textarea" name="redirect_uris" label="Applications' own return pages" value=Text::lines(config.redirect_uris) hint="For the JSON APIs, one on each line." /> })}
            {is_stored.then(|| view! { <Select name="existing_links" label="If this points it at another server, its links" options=LINKS /> })}
        </Folded>
    }
}

fn is_plain_oauth(it: &OAuthConfig, protocol: Protocol) -> bool {
    protocol == Protocol::Oauth2 && it.preset.is_none()
}

#[component]
fn Endpoints(it: OAuthConfig) -> impl IntoView {
    view! {
        <Field name="authorization_endpoint" label="Authorization endpoint" value=it.authorization_endpoint />
        <Field name="token_endpoint" label="Token endpoint" value=it.token_endpoint />
        <Field name="userinfo_endpoint" label="Profile endpoint" value=it.userinfo_endpoint />
        <Field name="scopes" label="Scopes" value=it.scopes.join(" ") hint="Leave them empty for the usual ones." />
    }
}

#[component]
fn Credentials(
    config: Config,
    it: OAuthConfig,
    protocol: Protocol,
    is_stored: bool,
) -> impl IntoView {
    let secret_hint = match (is_stored, it.preset) {
        (true, _) => "It is never shown. Leave this empty to keep it. A new issuer needs it again.",
        (false, Some(Preset::Apple)) => "The content of the .p8 file.",
        (false, _) => "",
    };
    let issuer_hint = match it.preset {
        Some(Preset::Microsoft) => {
            "For one organisation: https://login.microsoftonline.com/TENANT-ID/v2.0"
        }
        Some(Preset::Gitlab) => "Only for a GitLab of your own: its URL.",
        Some(Preset::Okta) => "Such as https://COMPANY.okta.com",
        Some(Preset::Auth0) => "Such as https://TENANT.eu.auth0.com/",
        _ => "Or the URL of its discovery document.",
    };
    let has_issuer = it.issuer.is_some()
        || (protocol == Protocol::Oidc
            && it.preset.is_none_or(|it| {
                !it.is_public() || matches!(it, Preset::Microsoft | Preset::Gitlab)
            }));
    view! {
        {has_issuer.then(|| view! { <Field name="issuer" label="Issuer" value=it.issuer.clone() hint=issuer_hint /> })}
        {is_plain_oauth(&it, protocol).then(|| view! { <Endpoints it=it.clone() /> })}
        <Field name="client_id" label="Client id" value=it.client_id />
        <Field kind="password" name="client_secret" label="Client secret" hint=secret_hint />
        {match it.preset {
            Some(Preset::Apple) => view! {
                <Field name="team_id" label="Team id" value=it.team_id />
                <Field name="key_id" label="Key id" value=it.key_id />
            }.into_any(),
            Some(Preset::Google) => view! {
                <Field name="hosted_domain" label="Workspace domain" value=config.hosted_domain hint="Only its accounts get in." />
            }.into_any(),
            Some(Preset::Microsoft) => view! {
                <Field name="allowed_tenants" label="Allowed Entra tenants" value=config.allowed_tenants.join(", ") hint="Their ids. Empty allows every Microsoft account." />
            }.into_any(),
            _ => ().into_any(),
        }}
    }
}

#[component]
fn OAuthDetails(config: Config, it: OAuthConfig, protocol: Protocol) -> impl IntoView {
    let ways = [
        ("", "Try both"),
        ("client_secret_basic", "In a header"),
        ("client_secret_post", "In the form"),
    ];
    let way = json!(it.token_endpoint_auth_method).as_str().unwrap_or_default().to_owned();
    let parameters = Text::lines(
        it.authorization_params.iter().map(|(name, value)| format!("{name} = {value}")),
    );
    view! {
        {(!is_plain_oauth(&it, protocol)).then(|| view! {
            <Endpoints it=it.clone() />
            <Field name="jwks_uri" label="URL of its public keys" value=it.jwks_uri.clone() hint="These override what it publishes." />
        })}
        <Select name="token_endpoint_auth_method" label="How to send the secret" value=way options=ways />
        <Checkbox name="pkce" label="Use PKCE" checked=it.pkce hint="Clear this only if it refuses a code_verifier." />
        <Checkbox name="nonce" label="Require the nonce" checked=it.nonce hint="Clear this only if its ID tokens have none." />
        <Checkbox name="connect_only" label="Only fetch tokens" checked=config.connect_only hint="For the Daptin API. Nobody signs in through it." />
        <Field name="connect_redirect_uri" label="Return page for the Daptin API" value=config.connect_redirect_uri />
        <Field name="trusted_audiences" label="Other trusted audiences" value=it.trusted_audiences.join(" ") />
        <Field kind="textarea" name="authorization_params" label="Further parameters" value=parameters hint="One on each line, as name = value." />
    }
}

#[component]
fn Metadata(it: SamlConfig) -> impl IntoView {
    view! {
        <Field name="idp_metadata_url" label="Metadata URL" value=it.idp_metadata_url hint="It is read again each hour, so certificates renew by themselves." />
        <Field kind="file" name="idp_metadata_xml" label="Or a metadata file" hint="Up to 1,000 KiB. If there is a URL too, renewal goes on from that." />
        <Folded summary="Or enter its details">
            <Field name="idp_entity_id" label="Its entity ID" value=it.idp_entity_id />
            <Field name="idp_sso_url" label="Its sign-on URL" value=it.idp_sso_url />
            <Field name="idp_slo_url" label="Its logout URL" value=it.idp_slo_url />
            <Field kind="textarea" name="idp_certificate" label="Its certificate" value=it.idp_certificate hint="PEM or base64." />
        </Folded>
    }
}

#[component]
fn SamlDetails(it: SamlConfig) -> impl IntoView {
    let usual = "Leave it empty for the usual one.";
    view! {
        <Checkbox name="sign_requests" label="Sign requests" checked=it.sign_requests />
        <Checkbox name="want_assertions_signed" label="The assertion must be signed" checked=it.want_assertions_signed hint="One of the two always has to be." />
        <Checkbox name="want_response_signed" label="The response must be signed" checked=it.want_response_signed />
        <Checkbox name="allow_sha1" label="Allow SHA-1 signatures" checked=it.allow_sha1 hint="Only for a provider that cannot do better." />
        <Checkbox name="local_logout_only" label="Do not pass signing out on to it" checked=it.local_logout_only />
        <Checkbox name="allow_idp_initiated" label="Allow sign-ins that begin there" checked=it.allow_idp_initiated hint="These cannot be tied to a browser, which makes them less safe." />
        <Field kind="textarea" name="idp_metadata_certificate" label="Certificate that signs its metadata" value=it.idp_metadata_certificate hint="With it, metadata counts only if its signature holds." />
        <Field name="idp_initiated_url" label="Where those end" value=it.idp_initiated_url hint="An application's login URL." />
        <Field name="entity_id" label="Postern's entity ID" value=it.entity_id hint=usual />
        <Field name="acs_url" label="Postern's ACS URL" value=it.acs_url hint=usual />
        <Field name="slo_url" label="Postern's logout URL" value=it.slo_url hint=usual />
        <Field name="sp_certificate_expires_at" label="Postern's certificate expires" value=it.sp_certificate_expires_at hint="Another time makes a new certificate." />
    }
}
