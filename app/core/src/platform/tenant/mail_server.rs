//! A tenant's own mail server, as it is stored.

use serde::{Deserialize, Serialize};

use crate::Fault;
use crate::platform::ids::TenantId;
use crate::platform::store::{Json, Row};
use crate::platform::vault::SealedColumn;

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MailServer {
    /// It holds no credentials.
    pub url: String,
    pub username: Option<String>,
    pub from: String,
    pub reply_to: Option<String>,
    #[serde(skip)]
    pub(crate) sealed_password: Option<Vec<u8>>,
}

impl MailServer {
    pub(crate) const SEALED: SealedColumn = SealedColumn {
        table: "tenants",
        column: "sealed_mail_password",
        primary_key: &["id"],
        place: |row| Ok(Self::place(row.get("id")?)),
    };

    pub(crate) fn place(tenant: TenantId) -> String {
        format!("tenants/{tenant}/mail")
    }

    /// From a row of `tenants`.
    pub(crate) fn read(row: &Row) -> Result<Option<Self>, Fault> {
        let sealed_password = row.get("sealed_mail_password")?;
        let stored = row.get::<Option<Json<Self>>>("mail_server")?;
        Ok(stored.map(|Json(server)| Self { sealed_password, ..server }))
    }
}
