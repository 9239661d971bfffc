//! A message to the tenant's own application.

use aws_lc_rs::hmac;
use serde::{Deserialize, Serialize};
use url::form_urlencoded;

use crate::platform::outbound::{Target, Undelivered};
use crate::{Context, Secret};

#[derive(Clone, Copy, Debug, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Hook {
    PasswordReset,
    Passwordless,
    PasswordChanged,
}

impl Hook {
    pub fn url(self, cx: &Context) -> Option<&Secret> {
        let webhooks = &cx.tenant.application.webhooks;
        match self {
            Self::PasswordReset => webhooks.password_reset.as_ref(),
            Self::Passwordless => webhooks.passwordless.as_ref(),
            Self::PasswordChanged => webhooks.password_changed.as_ref(),
        }
    }
}

/// Names its hook and not a URL, so that correcting the setting also helps what is queued.
#[derive(Serialize, Deserialize)]
pub(crate) struct Webhook {
    pub hook: Hook,
    body: String,
}

impl Webhook {
    pub fn new(hook: Hook, account_number: i64, token: Option<&Secret>) -> Self {
        let body = form_urlencoded::Serializer::new(String::new())
            .append_pair("account_id", &account_number.to_string())
            .extend_pairs(token.map(|token| ("token", token.expose())))
            .finish();
        Self { hook, body }
    }

    pub(crate) async fn send(self, cx: &Context) -> Result<(), Undelivered> {
        let url =
            self.hook.url(cx).ok_or_else(|| Undelivered::because("its URL is no longer set"))?;
        let key = cx.tenant.application.webhooks.signing_key.as_ref();
        let key = key.map(|key| hex::decode(key.expose())).transpose();
        let key = key.map_err(|_| Undelivered::because("the signing key is not hexadecimal"))?;
        let signature = key
            .map(|key| hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), self.body.as_bytes()));
        let sign = |request: reqwest::RequestBuilder| match signature {
            Some(signature) => {
                request.header("x-authn-notification-signature", hex::encode(signature))
            }
            None => request,
        };
        cx.core.outbound.post_form(Target::Trusted(url), self.body, sign).await
    }
}
