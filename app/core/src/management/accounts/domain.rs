//! An admin verifies all the email addresses of a domain, as after an import.

use crate::access::changes::{self, ChangeError, Permit};
use crate::directory::providers::typed_domains;
use crate::platform::domains;
use crate::platform::ids::AccountId;
use crate::{Admin, AdminError};

/// Sign-ins get their turn at the writer in between.
const IN_ONE_TRANSACTION: usize = 200;

/// Gives their number. It passes over accounts that the admin may not act on, and email addresses
/// that were set with a token, which a thief may hold.
pub async fn verify_emails(admin: &Admin, domain: &str) -> Result<u64, AdminError> {
    let parsed = typed_domains::parse(&[domain.to_owned()], &[]).ok().filter(|all| all.len() == 1);
    let wanted =
        parsed.ok_or_else(|| AdminError::invalid("domain", "Give one, such as example.com."))?;
    let mut ids = Vec::<AccountId>::new();
    for pattern in domains::patterns(&wanted) {
        let mut db = admin.cx.read();
        let query = db.query(
            "SELECT account_id FROM account_names JOIN accounts ON accounts.tenant_id = $1 AND accounts.id = account_id
             WHERE account_names.tenant_id = $1 AND name_key LIKE $2 ESCAPE '!' AND (NOT email_verified OR email_assumed)
             ORDER BY account_id",
        );
        for row in query.bind(&pattern).all().await? {
            ids.push(row.get("account_id")?);
        }
    }
    let mut count = 0;
    for batch in ids.chunks(IN_ONE_TRANSACTION) {
        let mut tx = admin.cx.write().await?;
        for id in batch {
            let permit = match Permit::of_admin(admin, &mut tx, *id).await {
                Err(ChangeError::Forbidden(_)) => continue,
                other => other?,
            };
            let account = permit.account();
            let own = account.recovery_email().and_then(|email| email.rsplit_once('@'));
            if account.vouched_email().is_none()
                && own.is_some_and(|(_, own)| domains::contain(&wanted, own))
            {
                changes::verify_with_domain(&permit, &mut tx).await?;
                count += 1;
            }
        }
        tx.commit().await?;
    }
    Ok(count)
}
