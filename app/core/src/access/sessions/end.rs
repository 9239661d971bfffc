//! The ways in which a session ends.

use super as sessions;
use super::{SignedIn, grants, participants};
use crate::directory::{accounts, devices};
use crate::platform::audit::{Action, Event};
use crate::platform::clock::Timestamp;
use crate::platform::ids::{AccountId, ProviderId, SessionId};
use crate::platform::store::{Row, Tx};
use crate::{Context, Fault};

/// Ends a session and the tokens that applications got through it, except for offline access.
pub async fn sign_out(cx: &Context, person: &SignedIn) -> Result<(), Fault> {
    end(cx, person.account().id, person.session).await
}

/// Ends another of the person's sessions. It may be on a lost device, so none stays trusted.
pub async fn revoke(cx: &Context, person: &SignedIn, session: SessionId) -> Result<(), Fault> {
    if session != person.session {
        let mut tx = cx.write().await?;
        devices::distrust(&mut tx, person.account().id).await?;
        tx.commit().await?;
    }
    end(cx, person.account().id, session).await
}

pub async fn revoke_others(cx: &Context, person: &SignedIn) -> Result<(), Fault> {
    let mut tx = cx.write().await?;
    if sessions::hold(cx, &mut tx, person).await?.is_some() {
        end_others(cx, &mut tx, person).await?;
        Event::own(Action::SignoutOthers, person.account().id).record(cx, &mut tx).await?;
    }
    tx.commit().await?;
    Ok(())
}

/// Like [`end_all`], but spares this session and what came of it.
pub(crate) async fn end_others(cx: &Context, tx: &mut Tx, person: &SignedIn) -> Result<(), Fault> {
    let account = person.account().id;
    let query =
        tx.query("SELECT id FROM sessions WHERE tenant_id = $1 AND account_id = $2 AND id <> $3");
    for row in query.bind(&account).bind(&person.session).all().await? {
        let session = row.get("id")?;
        participants::announce(cx, tx, account, Some(session)).await?;
        delete(tx, account, session).await?;
    }
    devices::distrust(tx, account).await?;
    grants::revoke_outside_session(tx, account, person.session).await
}

pub(crate) async fn end(cx: &Context, account: AccountId, session: SessionId) -> Result<(), Fault> {
    let mut tx = cx.write().await?;
    accounts::store::hold(&mut tx, account).await?;
    participants::announce(cx, &mut tx, account, Some(session)).await?;
    if delete(&mut tx, account, session).await? {
        grants::revoke_for_session(&mut tx, account, session).await?;
        Event::own(Action::Signout, account).record(cx, &mut tx).await?;
    }
    tx.commit().await?;
    Ok(())
}

/// Leaves one session on a browser that has signed in again. If it is the same person, the old
/// one is renewed, so their applications stay signed in under the id that they know it by.
pub async fn merge(cx: &Context, old: &SignedIn, new: SignedIn) -> Result<SignedIn, Fault> {
    if old.account().id != new.account().id {
        return sign_out(cx, old).await.map(|()| new);
    }
    let mut tx = cx.write().await?;
    accounts::store::hold(&mut tx, old.account().id).await?;
    let query = tx.query(
        "UPDATE sessions SET methods = newer.methods, provider_id = newer.provider_id,
                             provider_vouched = newer.provider_vouched, factors = newer.factors,
                             address = newer.address, user_agent = newer.user_agent,
                             created_at = newer.created_at, last_used_at = NULL, expires_at = newer.expires_at, ends_at = newer.ends_at,
             upstream_key = COALESCE(newer.upstream_key, sessions.upstream_key),
             upstream_index_key = COALESCE(newer.upstream_index_key, sessions.upstream_index_key),
             upstream_session = COALESCE(newer.upstream_session, sessions.upstream_session)
         FROM (SELECT * FROM sessions WHERE tenant_id = $1 AND id = $3) AS newer
         WHERE sessions.tenant_id = $1 AND sessions.id = $2",
    );
    if query.bind(&old.session).bind(&new.session).execute().await? == 0 {
        return Ok(new);
    }
    delete(&mut tx, new.account().id, new.session).await?;
    tx.commit().await?;
    Ok(SignedIn { session: old.session, ..new })
}

/// Signs an account out everywhere, offline access included. The transaction must hold it.
pub(crate) async fn end_all(cx: &Context, tx: &mut Tx, account: AccountId) -> Result<(), Fault> {
    participants::announce(cx, tx, account, None).await?;
    tx.query("DELETE FROM sessions WHERE tenant_id = $1 AND account_id = $2")
        .bind(&account)
        .execute()
        .await?;
    devices::distrust(tx, account).await?;
    grants::revoke_all(tx, account).await
}

/// Ends the sessions and grants that came through one identity. The transaction must hold the account.
pub(crate) async fn end_from_identity(
    cx: &Context,
    tx: &mut Tx,
    account: AccountId,
    provider: ProviderId,
) -> Result<(), Fault> {
    let query = tx.query(
        "SELECT id FROM sessions WHERE tenant_id = $1 AND account_id = $2 AND provider_id = $3",
    );
    let rows = query.bind(&account).bind(&provider).all().await?;
    delete_each(cx, tx, &ids_of(&rows)?).await?;
    let query = tx
        .query("DELETE FROM grants WHERE tenant_id = $1 AND account_id = $2 AND provider_id = $3");
    query.bind(&account).bind(&provider).execute().await.map(drop)
}

/// Ends the sessions and grants of all sign-ins through a provider, or only of those up to `until`.
pub(crate) async fn end_from_provider(
    cx: &Context,
    tx: &mut Tx,
    provider: ProviderId,
    until: Option<Timestamp>,
) -> Result<(), Fault> {
    let query = tx.query("SELECT id FROM sessions WHERE tenant_id = $1 AND provider_id = $2 AND created_at <= COALESCE($3, created_at)");
    let rows = query.bind(&provider).bind(&until).all().await?;
    delete_each(cx, tx, &ids_of(&rows)?).await?;
    let query = tx.query("DELETE FROM grants WHERE tenant_id = $1 AND provider_id = $2 AND auth_time <= COALESCE($3, auth_time)");
    query.bind(&provider).bind(&until).execute().await.map(drop)
}

/// Sets a limit that no refresh moves.
pub(crate) async fn end_by(tx: &mut Tx, session: SessionId, end: Timestamp) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE sessions SET ends_at = $3, expires_at = CASE WHEN $3 < expires_at THEN $3 ELSE expires_at END
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&session).bind(&end).execute().await.map(drop)
}

fn ids_of(rows: &[Row]) -> Result<Vec<SessionId>, Fault> {
    rows.iter().map(|row| row.get("id")).collect()
}

/// Queues logout notices for the sessions' clients. The caller revokes the grants.
pub(super) async fn delete_each(
    cx: &Context,
    tx: &mut Tx,
    sessions: &[SessionId],
) -> Result<(), Fault> {
    participants::announce_each(cx, tx, sessions).await?;
    tx.among("DELETE FROM sessions WHERE tenant_id = $1 AND id IN ({list})", sessions)
        .await
        .map(drop)
}

async fn delete(tx: &mut Tx, account: AccountId, id: SessionId) -> Result<bool, Fault> {
    let query =
        tx.query("DELETE FROM sessions WHERE tenant_id = $1 AND account_id = $2 AND id = $3");
    Ok(query.bind(&account).bind(&id).execute().await? == 1)
}
