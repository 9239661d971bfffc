//! People's SSH public keys. A key belongs to one account of a tenant.

pub(crate) mod parse;

pub use self::parse::PRIVATE_KEY;
use crate::directory::accounts::Account;
use crate::platform::clock::Timestamp;
use crate::platform::ids::AccountId;
use crate::platform::store::{Row, Tx};
use crate::{Context, Fault};

pub struct SshKey {
    pub fingerprint: String,
    pub line: String,
    pub description: String,
    pub login: String,
    pub created_at: Timestamp,
    pub(crate) account: AccountId,
}

impl TryFrom<Row> for SshKey {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        Ok(Self {
            fingerprint: row.get("fingerprint")?,
            line: row.get("public_key")?,
            description: row.get("description")?,
            login: row.get("username")?,
            created_at: row.get("created_at")?,
            account: row.get("account_id")?,
        })
    }
}

impl SshKey {
    /// As `ssh-keygen -l` prints it.
    pub fn openssh_fingerprint(&self) -> String {
        format!("SHA256:{}", self.fingerprint.replace('-', "+").replace('_', "/"))
    }
}

/// `account` is one that the caller has been given by a session or as an admin.
pub async fn of_account(cx: &Context, account: &Account) -> Result<Vec<SshKey>, Fault> {
    let mut db = cx.read();
    let query = db.query(
        "SELECT ssh_keys.*, accounts.username FROM ssh_keys
         JOIN accounts ON accounts.tenant_id = $1 AND accounts.id = ssh_keys.account_id
         WHERE ssh_keys.tenant_id = $1 AND ssh_keys.account_id = $2 AND ssh_keys.expires_at IS NULL
         ORDER BY ssh_keys.created_at, fingerprint",
    );
    query.bind(&account.id).all().await?.into_iter().map(SshKey::try_from).collect()
}

pub(crate) async fn count(tx: &mut Tx, account: AccountId) -> Result<i64, Fault> {
    let query =
        tx.query("SELECT COUNT(*) AS keys FROM ssh_keys WHERE tenant_id = $1 AND account_id = $2");
    query.bind(&account).one().await?.get("keys")
}

pub(crate) async fn remove_all(tx: &mut Tx, account: AccountId) -> Result<(), Fault> {
    let query = tx.query("DELETE FROM ssh_keys WHERE tenant_id = $1 AND account_id = $2");
    query.bind(&account).execute().await.map(drop)
}
