//! Checks a password before the gate begins its transaction.

use super::SignInError;
use super::throttle::Throttle;
use crate::directory::accounts::{self, Account};
use crate::directory::passwords::Verdict;
use crate::platform::ids::AccountId;
use crate::platform::limits;
use crate::platform::policy::Limit;
use crate::{Context, Secret};

#[derive(Debug)]
pub struct Credentials {
    /// A user name or an email address.
    pub name: String,
    pub password: Secret,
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
        Throttle::on_password(cx, name).check(&mut cx.read()).await?;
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
