//! The access token with which Microsoft 365 and Gmail take mail.

use std::time::Duration;

use serde_json::Value;
use tokio::sync::Mutex;
use url::form_urlencoded::Serializer;

use crate::Secret;
use crate::platform::clock::{DAY, MINUTE, Timestamp};
use crate::platform::outbound::{Outbound, Undelivered};

#[derive(Clone, Debug)]
pub struct OAuthLogin {
    pub token_url: Secret,
    pub client_id: String,
    pub client_secret: Secret,
    /// Without one, the client asks for itself.
    pub refresh_token: Option<Secret>,
    pub scope: Option<String>,
}

#[derive(Default)]
pub(super) struct TokenCache(Mutex<Option<(Secret, Timestamp)>>);

impl TokenCache {
    pub async fn get(
        &self,
        login: &OAuthLogin,
        outbound: &Outbound,
        now: Timestamp,
    ) -> Result<Secret, Undelivered> {
        let mut kept = self.0.lock().await;
        if let Some((token, _)) = kept.as_ref().filter(|(_, until)| now < *until) {
            return Ok(token.clone());
        }
        let (token, lifetime) = login.fetch(outbound).await?;
        *kept = Some((token.clone(), now + lifetime.saturating_sub(5 * MINUTE)));
        Ok(token)
    }

    pub async fn forget(&self) {
        *self.0.lock().await = None;
    }
}

impl OAuthLogin {
    async fn fetch(&self, outbound: &Outbound) -> Result<(Secret, Duration), Undelivered> {
        let grant =
            if self.refresh_token.is_some() { "refresh_token" } else { "client_credentials" };
        let form = Serializer::new(String::new())
            .append_pair("grant_type", grant)
            .append_pair("client_id", &self.client_id)
            .append_pair("client_secret", self.client_secret.expose())
            .extend_pairs(
                self.refresh_token.as_ref().map(|token| ("refresh_token", token.expose())),
            )
            .extend_pairs(self.scope.as_ref().map(|scope| ("scope", scope)))
            .finish();
        let answer = outbound.ask_with_form(&self.token_url, form).await?;
        let reply: Value = serde_json::from_slice(&answer.body).unwrap_or_default();
        let text = |name| reply.get(name).and_then(Value::as_str);
        let token = text("access_token").ok_or_else(|| {
            let said = text("error").unwrap_or_default().escape_debug();
            Undelivered::because(format!(
                "POSTERN_SMTP_OAUTH_TOKEN_URL answered {} {said}",
                answer.status
            ))
        })?;
        let seconds = reply.get("expires_in").and_then(Value::as_u64).unwrap_or(0);
        Ok((token.into(), Duration::from_secs(seconds).min(DAY)))
    }
}
