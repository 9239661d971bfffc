//! A tenant's accounts as JSON Lines, which an import reads back.

use std::collections::HashMap;
use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};

use super::source::BATCH_ROWS;
use crate::Source;
use crate::directory::accounts::Account;
use crate::directory::attributes;
use crate::directory::factors::totp;
use crate::platform::audit::Action;
use crate::platform::clock::Timestamp;
use crate::platform::ids::AccountId;
use crate::platform::store::{Db, Row};
use crate::{Admin, Context, Fault, Secret};

const WAIT_TO_AUDIT: Duration = Duration::from_secs(3);

async fn by_account(
    db: &mut Db,
    sql: &'static str,
    ids: &[AccountId],
    read: impl Fn(AccountId, &Row) -> Result<Value, Fault>,
) -> Result<HashMap<AccountId, Vec<Value>>, Fault> {
    let mut found = HashMap::<_, Vec<_>>::new();
    for row in db.among(sql, ids).await? {
        let id = row.get("account_id")?;
        found.entry(id).or_default().push(read(id, &row)?);
    }
    Ok(found)
}

async fn describe(cx: &Context, db: &mut Db, accounts: &[Account]) -> Result<Vec<Value>, Fault> {
    let ids: Vec<_> = accounts.iter().map(|it| it.id).collect();
    // An import would make a provider's memberships lasting. They come back at the next sign-in.
    let sql = "SELECT DISTINCT account_id, name, name_key FROM group_members JOIN account_groups ON account_groups.tenant_id = $1 AND id = group_id
               WHERE group_members.tenant_id = $1 AND account_id IN ({list}) AND source NOT LIKE 'provider:%' ORDER BY name_key";
    let groups = by_account(db, sql, &ids, |_, row| Ok(row.get::<String>("name")?.into())).await?;
    let sql = "SELECT account_id, slug, subject, email FROM identities JOIN providers ON providers.id = provider_id
               WHERE identities.tenant_id = $1 AND account_id IN ({list}) ORDER BY slug";
    let link = |_, row: &Row| {
        let text = |name| row.get::<Option<String>>(name);
        Ok(
            json!({ "provider": text("slug")?, "subject": text("subject")?, "email": text("email")? }),
        )
    };
    let links = by_account(db, sql, &ids, link).await?;
    let sql = "SELECT account_id, sealed_secret FROM totp_factors WHERE tenant_id = $1 AND confirmed AND account_id IN ({list})";
    let open = |id, row: &Row| {
        Ok(data_encoding::BASE32_NOPAD
            .encode(&totp::open(cx, id, row.get("sealed_secret")?)?)
            .into())
    };
    let secrets = by_account(db, sql, &ids, open).await?;

    // As with groups, what a provider or SCIM has said comes back from there.
    let mut values = HashMap::new();
    for id in ids.iter().filter(|_| !cx.tenant.attributes.is_empty()) {
        let lasting = |source| !matches!(source, Source::Provider(_) | Source::Scim);
        let held = attributes::of_account(cx, db, *id, lasting).await?;
        values.extend((!held.is_empty()).then(|| (*id, attributes::by_name(held))));
    }

    let line = |it: &Account| {
        let mut line = json!({
            "id": it.id, "account_number": it.number, "username": it.username, "email": it.email,
            "email_verified": it.email_verified, "email_distrusted": it.email.is_some() && it.recovery_email().is_none(),
            "email_assumed": it.has_assumed_email(), "email_verified_by_domain": it.email_verified_by() == Some(Source::Domain),
            "password_hash": it.password_hash.as_ref().map(Secret::expose),
            "password_expired": it.password_expired, "reset_only": it.reset_only,
            "locked": it.locked, "archived": it.archived, "postern_require_second_factor": it.require_second_factor,
            "postern_required_actions": Some(&it.required_actions).filter(|all| !all.is_empty()),
            "postern_role": it.role, "postern_profile": it.profile, "postern_listed": it.listed,
            "postern_attributes": values.get(&it.id), "groups": groups.get(&it.id), "identities": links.get(&it.id),
            "totp_secret": secrets.get(&it.id).and_then(|all| all.first()),
            "created_at": it.created_at.rfc3339(), "last_login_at": it.last_login_at.map(Timestamp::rfc3339),
            "password_changed_at": it.password_changed_at.map(Timestamp::rfc3339),
        });
        if let Value::Object(fields) = &mut line {
            fields.retain(|_, value| !matches!(value, Value::Null | Value::Bool(false)));
        }
        line
    };
    Ok(accounts.iter().map(line).collect())
}

/// With password hashes and TOTP secrets, so only the command line offers it. Gives their number.
pub async fn accounts(admin: &Admin, mut out: impl Write + Send) -> Result<usize, Fault> {
    let cx = &admin.cx;
    let mut after = 0;
    let mut count = 0;
    // An export is most needed when the database takes no writes, as when its disk is full.
    let audit = async {
        let mut tx = cx.write().await?;
        admin.event(Action::AccountExport).record(cx, &mut tx).await?;
        tx.commit().await
    };
    if !matches!(tokio::time::timeout(WAIT_TO_AUDIT, audit).await, Ok(Ok(()))) {
        tracing::warn!(
            "the database takes no writes just now, so this export is not in the audit log"
        );
    }

    let mut db = cx.core.store.snapshot().await?;
    db.enter(cx.tenant.id);
    loop {
        let query = db.query(
            "SELECT * FROM accounts WHERE tenant_id = $1 AND number > $2 ORDER BY number LIMIT $3",
        );
        let rows = query.bind(&after).bind(&(BATCH_ROWS as i64)).all().await?;
        let accounts = rows.into_iter().map(Account::try_from).collect::<Result<Vec<_>, _>>()?;
        let Some(last) = accounts.last() else {
            return out.flush().map(|()| count).map_err(Fault::while_trying("write the accounts"));
        };
        (after, count) = (last.number, count + accounts.len());
        for line in describe(cx, &mut db, &accounts).await? {
            writeln!(out, "{line}").map_err(Fault::while_trying("write the accounts"))?;
        }
    }
}
