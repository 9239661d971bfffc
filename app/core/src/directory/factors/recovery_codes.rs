//! Codes that stand in for a lost second factor, once each.

use crate::directory::accounts::{self, Account};
use crate::platform::audit::{Action, Event};
use crate::platform::ids::AccountId;
use crate::platform::names;
use crate::platform::outbox::Notice;
use crate::platform::store::Tx;
use crate::{Context, Fault, Secret};

const COUNT: usize = 10;
/// Thirty-two characters, none of which is easily taken for another.
const ALPHABET: &[u8; 32] = b"23456789abcdefghjkmnpqrstuvwxyz0";

/// They can be shown only now: the store keeps their hashes.
pub struct RecoveryCodes(pub Vec<Secret>);

/// Sixty bits, in three groups.
fn generate(cx: &Context) -> Secret {
    let letter = |byte: u8| ALPHABET.get(usize::from(byte % 32)).copied().map(char::from);
    let group = |_| cx.random().bytes::<4>().into_iter().filter_map(letter).collect::<String>();
    [0; 3].map(group).join("-").into()
}

fn fingerprint(cx: &Context, account: AccountId, typed: &Secret) -> Vec<u8> {
    let plain: String =
        names::fold(typed.expose()).chars().filter(|c| c.is_alphanumeric()).collect();
    cx.fingerprint("recovery code", &[&account.to_string(), &plain.replace('o', "0")])
}

pub(crate) async fn replace(
    cx: &Context,
    tx: &mut Tx,
    account: AccountId,
) -> Result<RecoveryCodes, Fault> {
    tx.query("DELETE FROM recovery_codes WHERE tenant_id = $1 AND account_id = $2")
        .bind(&account)
        .execute()
        .await?;
    let codes: Vec<Secret> = (0..COUNT).map(|_| generate(cx)).collect();
    for code in &codes {
        let query = tx.query(
            "INSERT INTO recovery_codes (tenant_id, account_id, code_hash) VALUES ($1, $2, $3)",
        );
        query.bind(&account).bind(&fingerprint(cx, account, code)).execute().await?;
    }
    Ok(RecoveryCodes(codes))
}

/// True once for a right code.
pub(crate) async fn spend(
    cx: &Context,
    tx: &mut Tx,
    account: &Account,
    typed: &Secret,
) -> Result<bool, Fault> {
    let query = tx.query(
        "DELETE FROM recovery_codes WHERE tenant_id = $1 AND account_id = $2 AND code_hash = $3",
    );
    if query.bind(&account.id).bind(&fingerprint(cx, account.id, typed)).execute().await? == 0 {
        return Ok(false);
    }
    Event::own(Action::RecoveryCodeUse, account.id).record(cx, tx).await?;
    accounts::notify(cx, tx, account, Notice::RecoveryCodeUsed).await.map(|()| true)
}
