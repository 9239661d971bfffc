//! Signing in with a passkey.

use super::{Progress, progress};
use crate::Context;
use crate::access::gate::{Proof, Second, SignInError};
use crate::access::sessions::Carrier;
use crate::directory::factors::passkeys::Answer;

pub async fn sign_in(cx: &Context, answer: Answer) -> Result<Progress, SignInError> {
    progress::take(cx, cx.write().await?, Proof::Passkey(answer), &Second::None, Carrier::Page)
        .await
}
