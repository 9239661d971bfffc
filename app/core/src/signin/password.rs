//! Signing in with a name and a password.

use super::steps::{self, Progress};
use super::throttle::Throttle;
use super::{Proof, Second, SignInError, gate};
use crate::accounts::{self, Account};
use crate::ids::AccountId;
use crate::limits::{self, Limit};
use crate::passwords::Verdict;
use crate::sessions::{Carrier, SignedIn};
use crate::{Context, Secret};

#[derive(Debug)]
pub struct Credentials {
    /// A user name or an address.
    pub name: String,
    pub password: Secret,
}

/// For doors that take the password and the code together. `otp` is empty if none was given.
pub async fn with_password(
    cx: &Context,
    credentials: &Credentials,
    otp: &Secret,
    carrier: Carrier,
) -> Result<SignedIn, SignInError> {
    let proof = Proof::Password(CheckedPassword::of(cx, credentials).await?);
    gate::admit_to_session(cx, proof, otp, carrier).await
}

/// For doors that ask for the code afterwards.
pub async fn first_step(
    cx: &Context,
    credentials: &Credentials,
    carrier: Carrier,
) -> Result<Progress, SignInError> {
    let proof = Proof::Password(CheckedPassword::of(cx, credentials).await?);
    steps::take(cx, cx.write_by_key().await?, proof, &Second::None, carrier).await
}

/// The outcome of hashing, which is too slow to happen inside the gate's transaction.
pub(crate) struct CheckedPassword {
    pub(super) name: String,
    pub(super) account: Option<AccountId>,
    pub(super) right: Option<RightPassword>,
}

pub(super) struct RightPassword {
    pub version: i64,
    pub rehashed: Option<Secret>,
}

impl CheckedPassword {
    pub async fn of(cx: &Context, credentials: &Credentials) -> Result<Self, SignInError> {
        limits::spend(cx, Limit::Requests)?;
        let account = accounts::store::find_by_name(&mut cx.read(), &credentials.name).await?;
        Self::against(cx, &credentials.name, account.as_ref(), &credentials.password).await
    }

    pub async fn against(
        cx: &Context,
        name: &str,
        account: Option<&Account>,
        password: &Secret,
    ) -> Result<Self, SignInError> {
        Throttle::on_password(cx, name).check(&mut cx.read()).await??;
        let stored = account.and_then(|account| account.password_hash.as_ref());
        let right = match (cx.core.hasher.verify(password, stored).await?, account) {
            (Verdict::Right { rehashed }, Some(account)) => {
                Some(RightPassword { version: account.password_version, rehashed })
            }
            _ => None,
        };
        Ok(Self { name: name.to_owned(), account: account.map(|account| account.id), right })
    }
}
