//! A mail that is waiting to be sent.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use crate::platform::clock::Timestamp;

/// Stored in the outbox as JSON.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Letter {
    SignIn {
        link: String,
        code: String,
    },
    Recovery {
        link: String,
    },
    Signup {
        link: String,
    },
    /// The answer to a signup with an email address that has an account. The link recovers it.
    AlreadyRegistered {
        link: String,
    },
    /// The same answer where there are no passwords.
    SignInAsUsual {
        link: String,
    },
    Invitation {
        link: String,
    },
    /// An invitation to an account that an admin has made.
    Welcome {
        link: String,
    },
    #[serde(rename = "confirm_address")]
    ConfirmEmail {
        link: String,
    },
    /// For a sign-in that waits for the email address to be verified.
    EmailCode {
        code: String,
    },
    Notice(Notice),
    /// To the old email address, naming the new one.
    EmailMoved {
        to: String,
    },
    NewDevice {
        user_agent: Option<String>,
        ip: Option<IpAddr>,
        at: Timestamp,
    },
    /// The link leads to the signup page, or for an existing account to its organizations.
    OrganizationInvitation {
        organization: String,
        link: String,
    },
    /// The link opens the organization's set-up.
    CertificateExpiring {
        organization: String,
        at: Timestamp,
        link: String,
    },
    DomainRecordMissing {
        domain: String,
        until: Timestamp,
        name: String,
        value: String,
    },
    /// The answer to a request for recovery, if a directory has the password. The link changes it there.
    DirectoryPassword {
        directory: String,
        link: Option<String>,
    },
    /// To the admins. The link opens the provider's page.
    SyncHalted {
        directory: String,
        vanished: usize,
        link: String,
    },
    /// To the owners.
    TlsFailing {
        host: String,
        cause: String,
        expires_at: Option<Timestamp>,
        link: String,
    },
    Test,
}

impl Letter {
    /// Whether someone is looking at their inbox for it. The others can come by the thousand.
    pub(super) fn is_awaited(&self) -> bool {
        !matches!(
            self,
            Self::Invitation { .. }
                | Self::Welcome { .. }
                | Self::Notice(_)
                | Self::EmailMoved { .. }
                | Self::NewDevice { .. }
                | Self::OrganizationInvitation { .. }
                | Self::CertificateExpiring { .. }
                | Self::DomainRecordMissing { .. }
                | Self::SyncHalted { .. }
                | Self::TlsFailing { .. }
        )
    }
}

/// Something that the person should know of if it was not their own doing.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notice {
    PasswordChanged,
    #[serde(rename = "address_changed")]
    EmailChanged,
    IdentityLinked,
    IdentityUnlinked,
    FactorAdded,
    FactorRemoved,
    RecoveryCodesReplaced,
    RecoveryCodeUsed,
    AccountDeleted,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Mail {
    pub to: String,
    pub language: Option<String>,
    pub letter: Letter,
}
