//! The settings that tie the default tenant's own application in.

use anyhow::{Result, bail};
use postern_core::BackendCredentials;
use postern_core::platform::tenant::{Application, Webhooks};

use super::sources::Sources;
use super::{SECOND, catalogue as named, parse};

pub fn read(from: &mut Sources) -> Result<Application> {
    let domain = |text: &str| Ok(text.trim_start_matches('@').to_owned());
    let application = Application {
        domains: from.optional(named::APP_DOMAINS, parse::list(str::parse))?.unwrap_or_default(),
        backend_credentials: backend_credentials(from)?,
        signup_disabled: !from.get(named::ENABLE_SIGNUP, parse::switch)?,
        username_is_email: from.get(named::USERNAME_IS_EMAIL, parse::switch)?,
        email_domains: from
            .optional(named::EMAIL_USERNAME_DOMAINS, parse::list(domain))?
            .unwrap_or_default(),
        password_change_ends_sessions: from.get(named::PASSWORD_CHANGE_LOGOUT, parse::switch)?,
        signing_key: from.optional(named::RSA_PRIVATE_KEY, parse::rsa_key)?,
        webhooks: Webhooks {
            password_reset: from.optional(named::APP_PASSWORD_RESET_URL, parse::webhook)?,
            passwordless: from.optional(named::APP_PASSWORDLESS_TOKEN_URL, parse::webhook)?,
            password_changed: from.optional(named::APP_PASSWORD_CHANGED_URL, parse::webhook)?,
            signing_key: from.optional(named::APP_SIGNING_KEY, parse::hex_key)?,
            reset_token_lifetime: from
                .get(named::PASSWORD_RESET_TOKEN_TTL, parse::duration(SECOND))?,
            passwordless_token_lifetime: from
                .get(named::PASSWORDLESS_TOKEN_TTL, parse::duration(SECOND))?,
        },
    };
    if !application.email_domains.is_empty() && !application.username_is_email {
        from.notices
            .push("EMAIL_USERNAME_DOMAINS has no effect unless USERNAME_IS_EMAIL is on".to_owned());
    }
    let Webhooks { password_reset, passwordless, password_changed, signing_key, .. } =
        &application.webhooks;
    if signing_key.is_none()
        && [password_reset, passwordless, password_changed].iter().any(|url| url.is_some())
    {
        from.notices.push("webhooks are not signed, because APP_SIGNING_KEY is not set".to_owned());
    }
    Ok(application)
}

fn backend_credentials(from: &Sources) -> Result<Option<BackendCredentials>> {
    let name =
        |text: &str| if text.contains(':') { Err("it holds a colon") } else { Ok(text.into()) };
    match (
        from.optional(named::HTTP_AUTH_USERNAME, name)?,
        from.optional(named::HTTP_AUTH_PASSWORD, parse::any)?,
    ) {
        (Some(username), Some(password)) => Ok(Some(BackendCredentials { username, password })),
        (None, None) => Ok(None),
        _ => bail!(
            "POSTERN_HTTP_AUTH_USERNAME and POSTERN_HTTP_AUTH_PASSWORD go together. Give both, or neither"
        ),
    }
}
