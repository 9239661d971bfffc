//! Why the gate refuses someone.

use std::time::Duration;

use crate::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Refusal {
    #[error("the name or the password is wrong")]
    WrongCredentials,
    #[error("the token is unknown, used or expired")]
    DeadTicket,
    #[error("the account needs a one-time code")]
    OtpMissing,
    #[error("the one-time code is wrong, used or expired")]
    OtpWrong,
    #[error("the passkey is unknown, or its answer does not hold up")]
    PasskeyWrong,
    #[error("the account must first set up a second factor, by signing in on the hosted pages")]
    SecondFactorRequired,
    #[error("the account must first verify an email address, by signing in on the hosted pages")]
    VerificationRequired,
    #[error(
        "the person must first accept the terms or give their name, by signing in on the hosted pages"
    )]
    ActionRequired,
    #[error("the tenant has switched this way of signing in off")]
    MethodOff,
    #[error("the account is locked")]
    Locked,
    #[error("the account is archived")]
    Archived,
    #[error("the account's password has expired")]
    PasswordExpired,
    #[error("the account must sign in through its organization's provider")]
    SsoRequired,
    #[error("the provider that the person came through is gone, or may not open this account")]
    ProviderGone,
    #[error("the directory knows the person, and no account could be created or linked for them")]
    NotLinked,
    #[error("the sign-in is older than its provider's max_session_seconds")]
    SignInTooOld,
    #[error("there were too many failed attempts")]
    Throttled { retry_after: Duration },
}

#[derive(Debug, thiserror::Error)]
pub enum SignInError {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl SignInError {
    /// For doors that answer throttling as they answer any rate limit.
    pub fn into_refusal(self) -> Result<Refusal, Fault> {
        match self {
            Self::Refused(Refusal::Throttled { retry_after }) => {
                Err(Fault::RateLimited { retry_after })
            }
            Self::Refused(refusal) => Ok(refusal),
            Self::Fault(fault) => Err(fault),
        }
    }
}
