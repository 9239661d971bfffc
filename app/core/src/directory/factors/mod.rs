//! Second factors. An account that has one is asked for one at every sign-in.

pub mod passkeys;
pub(crate) mod recovery_codes;
pub mod totp;

pub use self::recovery_codes::RecoveryCodes;
use crate::directory::accounts::Account;
use crate::platform::ids::{AccountId, PasskeyId};
use crate::platform::store::{Db, Tx};
use crate::{Context, Fault, Secret};

/// One second factor that a sign-in has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Factor {
    Totp,
    RecoveryCode,
    Passkey(PasskeyId),
    /// A provider that is trusted to ask for a second factor.
    Provider,
    /// Which factor it was is not recorded, so it counts until any factor is removed.
    Unnamed,
}

/// No name is a part of another, so a factor can be removed from a stored list by replacing text.
impl std::fmt::Display for Factor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Totp => "totp",
            Self::RecoveryCode => "recovery_code",
            Self::Passkey(id) => return id.fmt(formatter),
            Self::Provider => "provider",
            Self::Unnamed => "unnamed",
        })
    }
}

impl std::str::FromStr for Factor {
    type Err = uuid::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text {
            "totp" => Self::Totp,
            "recovery_code" => Self::RecoveryCode,
            "provider" => Self::Provider,
            "unnamed" => Self::Unnamed,
            id => Self::Passkey(id.parse()?),
        })
    }
}

#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Factors {
    pub totp: bool,
    pub passkeys: i64,
    /// Those that are still unused.
    pub recovery_codes: i64,
}

impl Factors {
    pub fn any(self) -> bool {
        self.totp || self.passkeys > 0
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum EnrolmentError {
    #[error("the name is not acceptable")]
    BadName,
    #[error("the code is wrong")]
    WrongCode,
    #[error("the passkey's answer does not hold up")]
    BadPasskey,
    #[error("the account has as many of these as it may")]
    TooMany,
    #[error(transparent)]
    Fault(#[from] Fault),
}

pub(crate) async fn of(db: &mut Db, account: AccountId) -> Result<Factors, Fault> {
    let query = db.query(
        "SELECT (SELECT COUNT(*) FROM totp_factors WHERE tenant_id = $1 AND account_id = $2 AND confirmed) AS apps,
                (SELECT COUNT(*) FROM passkeys WHERE tenant_id = $1 AND account_id = $2) AS passkeys,
                (SELECT COUNT(*) FROM recovery_codes WHERE tenant_id = $1 AND account_id = $2) AS codes",
    );
    let row = query.bind(&account).one().await?;
    Ok(Factors {
        totp: row.get::<i64>("apps")? > 0,
        passkeys: row.get("passkeys")?,
        recovery_codes: row.get("codes")?,
    })
}

/// `account` is one that the caller has been given by a session or as an admin.
pub async fn list(cx: &Context, account: &Account) -> Result<Factors, Fault> {
    of(&mut cx.read(), account.id).await
}

/// What a person sends back from an offer to enrol.
pub enum NewFactor {
    Totp {
        form_state: Secret,
        code: Secret,
    },
    /// For the secret that an API has been given, and that waits in the store.
    PendingTotp {
        code: Secret,
    },
    Passkey {
        answer: passkeys::Answer,
        name: String,
    },
}

/// With the recovery codes, and an authenticator that was never confirmed.
pub(crate) async fn delete_all(tx: &mut Tx, account: AccountId) -> Result<(), Fault> {
    for sql in [
        "DELETE FROM totp_factors WHERE tenant_id = $1 AND account_id = $2",
        "DELETE FROM passkeys WHERE tenant_id = $1 AND account_id = $2",
        "DELETE FROM recovery_codes WHERE tenant_id = $1 AND account_id = $2",
    ] {
        tx.query(sql).bind(&account).execute().await?;
    }
    Ok(())
}
