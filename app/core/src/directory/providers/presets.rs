//! What is known about the big providers. Every value can be overridden in a provider's config.

use serde::{Deserialize, Serialize};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    schemars::JsonSchema,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Preset {
    Google,
    Github,
    Microsoft,
    Facebook,
    Apple,
    Discord,
    Gitlab,
    Linkedin,
    Slack,
    Okta,
    Auth0,
    Keycloak,
}

pub struct Facts {
    pub name: &'static str,
    /// With the URL of its keys, for those that speak OpenID Connect.
    pub issuer: Option<(&'static str, &'static str)>,
    pub authorization: &'static str,
    pub token: &'static str,
    pub userinfo: Option<&'static str>,
    pub scopes: &'static [&'static str],
}

impl Preset {
    /// Those at which anyone can make an account.
    pub const PUBLIC: [Self; 9] = [
        Self::Google,
        Self::Microsoft,
        Self::Github,
        Self::Apple,
        Self::Facebook,
        Self::Discord,
        Self::Gitlab,
        Self::Linkedin,
        Self::Slack,
    ];

    /// Any other belongs to one company, and is found by its issuer.
    pub fn is_public(self) -> bool {
        Self::PUBLIC.contains(&self)
    }

    pub fn facts(self) -> Facts {
        let scopes = &["openid", "profile", "email"];
        let by_issuer = |name| Facts {
            name,
            issuer: None,
            authorization: "",
            token: "",
            userinfo: None,
            scopes,
        };
        match self {
            Self::Okta => by_issuer("Okta"),
            Self::Auth0 => by_issuer("Auth0"),
            Self::Keycloak => by_issuer("Keycloak"),
            Self::Gitlab => Facts {
                name: "GitLab",
                issuer: Some(("https://gitlab.com", "https://gitlab.com/oauth/discovery/keys")),
                authorization: "https://gitlab.com/oauth/authorize",
                token: "https://gitlab.com/oauth/token",
                userinfo: Some("https://gitlab.com/oauth/userinfo"),
                scopes,
            },
            Self::Linkedin => Facts {
                name: "LinkedIn",
                issuer: Some((
                    "https://www.linkedin.com/oauth",
                    "https://www.linkedin.com/oauth/openid/jwks",
                )),
                authorization: "https://www.linkedin.com/oauth/v2/authorization",
                token: "https://www.linkedin.com/oauth/v2/accessToken",
                userinfo: Some("https://api.linkedin.com/v2/userinfo"),
                scopes,
            },
            Self::Slack => Facts {
                name: "Slack",
                issuer: Some(("https://slack.com", "https://slack.com/openid/connect/keys")),
                authorization: "https://slack.com/openid/connect/authorize",
                token: "https://slack.com/api/openid.connect.token",
                userinfo: Some("https://slack.com/api/openid.connect.userInfo"),
                scopes,
            },
            Self::Google => Facts {
                name: "Google",
                issuer: Some((
                    "https://accounts.google.com",
                    "https://www.googleapis.com/oauth2/v3/certs",
                )),
                authorization: "https://accounts.google.com/o/oauth2/v2/auth",
                token: "https://oauth2.googleapis.com/token",
                userinfo: Some("https://www.googleapis.com/oauth2/v3/userinfo"),
                scopes: &["openid", "profile", "email"],
            },
            Self::Github => Facts {
                name: "GitHub",
                issuer: None,
                authorization: "https://github.com/login/oauth/authorize",
                token: "https://github.com/login/oauth/access_token",
                userinfo: Some("https://api.github.com/user"),
                scopes: &["read:user", "user:email"],
            },
            Self::Microsoft => Facts {
                name: "Microsoft",
                issuer: Some((
                    "https://login.microsoftonline.com/{tenantid}/v2.0",
                    "https://login.microsoftonline.com/common/discovery/v2.0/keys",
                )),
                authorization: "https://login.microsoftonline.com/common/oauth2/v2.0/authorize",
                token: "https://login.microsoftonline.com/common/oauth2/v2.0/token",
                userinfo: Some("https://graph.microsoft.com/oidc/userinfo"),
                scopes: &["openid", "profile", "email", "User.Read"],
            },
            // Without a version, Facebook uses the one that the app is set to.
            Self::Facebook => Facts {
                name: "Facebook",
                issuer: None,
                authorization: "https://www.facebook.com/dialog/oauth",
                token: "https://graph.facebook.com/oauth/access_token",
                userinfo: Some("https://graph.facebook.com/me"),
                scopes: &["email", "public_profile"],
            },
            Self::Apple => Facts {
                name: "Apple",
                issuer: Some(("https://appleid.apple.com", "https://appleid.apple.com/auth/keys")),
                authorization: "https://appleid.apple.com/auth/authorize",
                token: "https://appleid.apple.com/auth/token",
                userinfo: None,
                scopes: &["name", "email"],
            },
            Self::Discord => Facts {
                name: "Discord",
                issuer: None,
                authorization: "https://discord.com/oauth2/authorize",
                token: "https://discord.com/api/oauth2/token",
                userinfo: Some("https://discord.com/api/users/@me"),
                scopes: &["identify", "email"],
            },
        }
    }

    /// So that a provider entered by its URLs gets its vendor's special handling too.
    pub(super) fn of_host(host: &str) -> Option<Self> {
        match host {
            "accounts.google.com" => Some(Self::Google),
            "github.com" => Some(Self::Github),
            "login.microsoftonline.com" => Some(Self::Microsoft),
            "www.facebook.com" => Some(Self::Facebook),
            "appleid.apple.com" => Some(Self::Apple),
            "discord.com" => Some(Self::Discord),
            _ => None,
        }
    }
}
