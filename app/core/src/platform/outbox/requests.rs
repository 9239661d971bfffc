//! A stranger's request for a link. It is only queued and the account is looked up later, so neither the
//! answer nor its time shows whether there is one.

use serde::{Deserialize, Serialize};

use crate::Caller;

/// What the requested mail is for.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MailPurpose {
    SignIn(Attempt),
    Recovery,
    Signup,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct MailRequest {
    pub(crate) wish: MailPurpose,
    pub(crate) name: String,
    #[serde(rename = "onward")]
    pub(crate) destination: DestinationFields,
    pub(crate) caller: Caller,
}

/// Where a person was going, as fields that the door has checked and will read again.
pub type DestinationFields = Vec<(String, String)>;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Link {
    Reset,
    Passwordless,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct LinkRequest {
    pub(crate) link: Link,
    pub(crate) name: String,
    pub(crate) caller: Caller,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Attempt {
    /// Names this request, so that a guess at a code is a guess at only one.
    pub(crate) id: String,
    pub(crate) browser: String,
}
