//! Signing in with a name and a password.

use super::{Progress, progress};
use crate::access::gate::{CheckedPassword, Credentials, Proof, Second, SignInError};
use crate::access::sessions::{self, Carrier, SignedIn};
use crate::{Context, Secret};

/// For doors that take the password and the code together. `otp` is empty if none was given.
pub async fn with_password(
    cx: &Context,
    credentials: &Credentials,
    otp: &Secret,
    carrier: Carrier,
) -> Result<SignedIn, SignInError> {
    let proof = Proof::Password(CheckedPassword::of(cx, credentials).await?);
    sessions::admit_to_session(cx, proof, otp, carrier).await
}

/// For doors that ask for the code afterwards.
pub async fn first_step(
    cx: &Context,
    credentials: &Credentials,
    carrier: Carrier,
) -> Result<Progress, SignInError> {
    let proof = Proof::Password(CheckedPassword::of(cx, credentials).await?);
    progress::take(cx, cx.write().await?, proof, &Second::None, carrier).await
}
