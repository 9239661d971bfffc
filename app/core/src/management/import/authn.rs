//! A Keratin AuthN database, which is only read.

use std::num::NonZeroU32;

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use aws_lc_rs::{digest, pbkdf2};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use tokio::sync::mpsc;

use super::entry::Row;
use super::fields::Record;
use super::source::BATCH_ROWS;
use crate::platform::store::{self, Db, Location, Store, Unscoped};
use crate::{Fault, Secret};

const ROUNDS: NonZeroU32 = NonZeroU32::MIN.saturating_add(19_999);
/// Older versions lack the last two.
const COLUMNS: [&str; 9] = [
    "username",
    "password",
    "locked",
    "require_new_password",
    "password_changed_at",
    "created_at",
    "deleted_at",
    "last_login_at",
    "totp_secret",
];

/// Opens AuthN's TOTP secrets.
#[derive(Clone)]
pub struct AuthnKey([u8; 32]);

impl AuthnKey {
    pub fn derive(secret_key_base: &Secret, salt: Option<&str>) -> Self {
        let mut key = [0; 32];
        let salt = salt.unwrap_or("db-encryption-key-salt");
        pbkdf2::derive(
            pbkdf2::PBKDF2_HMAC_SHA256,
            ROUNDS,
            salt.as_bytes(),
            secret_key_base.expose().as_bytes(),
            &mut key,
        );
        Self(key)
    }

    fn open(&self, message: &str) -> Option<String> {
        let parts = message
            .split("--")
            .map(|part| BASE64_STANDARD.decode(part).ok())
            .collect::<Option<Vec<_>>>()?;
        let [text, nonce, tag] = parts.as_slice() else { return None };
        let key = LessSafeKey::new(UnboundKey::new(&AES_256_GCM, &self.0).ok()?);
        let mut sealed = [&text[..], tag].concat();
        let plain = key
            .open_in_place(Nonce::try_assume_unique_for_key(nonce).ok()?, Aad::empty(), &mut sealed)
            .ok()?;
        // It is framed as Ruby marshals a string, with one byte for the length.
        let framed = plain.strip_prefix(b"\x04\x08I\"")?.strip_suffix(b"\x06:\x06ET")?;
        String::from_utf8(framed.get(1..)?.to_vec()).ok()
    }
}

/// As text, which both engines can give of any type, and null for a column that is absent.
async fn selection(db: &mut Db, table: &str, wanted: &[&str]) -> Result<Option<String>, Fault> {
    let present: Vec<String> = db.columns(table).await?.into_iter().map(|(name, _)| name).collect();
    let has = |name: &&str| present.iter().any(|it| it == name);
    let cast =
        |name: &&str| format!("CAST({} AS TEXT) AS {name}", if has(name) { name } else { "NULL" });
    Ok(wanted
        .iter()
        .take(4)
        .all(has)
        .then(|| wanted.iter().map(cast).collect::<Vec<_>>().join(", ")))
}

pub(super) async fn read(
    location: Location,
    key: Option<AuthnKey>,
    sender: mpsc::Sender<Vec<Row>>,
) -> Result<(), String> {
    let failed = |fault: Fault| format!("AuthN's database cannot be read: {fault}");
    let store = Store::connect_to_read(&location).await.map_err(failed)?;
    let mut db = store.read(None);
    let accounts = selection(&mut db, "accounts", &COLUMNS).await.map_err(failed)?;
    let accounts = accounts.ok_or(
        "This is not a database of AuthN. One of Postern's own is moved with backup and restore.",
    )?;
    let links = selection(
        &mut db,
        "oauth_accounts",
        &["account_id", "provider", "provider_id", "id", "email"],
    )
    .await
    .map_err(failed)?;

    let mut after = 0;
    loop {
        let (rows, last) = page(&mut db, (&accounts, links.as_deref()), after, key.as_ref())
            .await
            .map_err(failed)?;
        if rows.is_empty() || sender.send(rows).await.is_err() {
            store.close().await;
            return Ok(());
        }
        after = last;
    }
}

async fn page(
    db: &mut Db,
    (accounts, links): (&str, Option<&str>),
    after: i64,
    key: Option<&AuthnKey>,
) -> Result<(Vec<Row>, i64), Fault> {
    let sql = format!(
        "SELECT CAST(id AS BIGINT) AS number, {accounts} FROM accounts WHERE id > $1 ORDER BY id LIMIT {BATCH_ROWS}"
    );
    let accounts = db.unscoped(Unscoped::Foreign, sql).bind(&after).all().await?;
    let last = accounts.last().map_or(Ok(after), |row| row.get("number"))?;
    let mut linked = Vec::new();
    if let Some(links) = links {
        let sql = format!(
            "SELECT {links} FROM oauth_accounts WHERE oauth_accounts.account_id > $1 AND oauth_accounts.account_id <= $2"
        );
        for link in db.unscoped(Unscoped::Foreign, sql).bind(&after).bind(&last).all().await? {
            let text = |name| link.get::<Option<String>>(name);
            linked.push((text("account_id")?, json!({ "provider": text("provider")?, "subject": text("provider_id")?, "email": text("email")? })));
        }
    }
    let row = |account: &store::Row| {
        let number: i64 = account.get("number")?;
        let owner = Some(number.to_string());
        let links =
            linked.iter().filter(|(account, _)| *account == owner).map(|(_, link)| link.clone());
        let values = COLUMNS
            .iter()
            .map(|name| account.get::<Option<String>>(name))
            .collect::<Result<_, _>>()?;
        Ok(Row::read(number.unsigned_abs(), record(number, values, links.collect(), key)))
    };
    Ok((accounts.iter().map(row).collect::<Result<_, Fault>>()?, last))
}

fn record(
    number: i64,
    values: Vec<Option<String>>,
    links: Value,
    key: Option<&AuthnKey>,
) -> Result<Record, String> {
    let mut record = Record::default();
    // The id is the same at each run, so that an account is recognised even after a rename.
    let mut id = [0; 16];
    let seed =
        digest::digest(&digest::SHA256, format!("authn {number} {:?}", values.get(5)).as_bytes());
    id.iter_mut().zip(seed.as_ref()).for_each(|(byte, from)| *byte = *from);
    record.put("id", uuid::Builder::from_random_bytes(id).into_uuid().to_string().into())?;
    record.put("account number", number.into())?;
    record.put("identities", links)?;
    // In AuthN, an expired password can be replaced only by a reset.
    record.put("reset only", json!(values.get(3)))?;
    for (name, value) in
        COLUMNS.into_iter().zip(values).filter_map(|(name, value)| Some((name, value?)))
    {
        match name {
            "password" => record.put("password hash", value.into())?,
            "totp_secret" if !value.is_empty() => {
                let secret = key.and_then(|key| key.open(&value));
                record.put(name, secret.ok_or("Its TOTP secret does not open. Set AUTHN_SECRET_KEY_BASE to AuthN's SECRET_KEY_BASE.")?.into())?;
            }
            _ => record.put(name, value.into())?,
        }
    }
    Ok(record)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The key and the message are those of AuthN's own test.
    #[test]
    fn opens_what_authn_sealed() {
        let message =
            "cWmCKah1H16f7AUzjZS3BAzglkH3Wc/BOWM=--N7joowjDVASNJF9t--OXIx+Gcse9c+/zCfUusrMQ==";
        assert_eq!(
            AuthnKey(*b"AES256Key-32Characters1234567890").open(message).unwrap(),
            "exampleplaintext"
        );
        assert_eq!(AuthnKey([0; 32]).open(message), None);
    }
}
