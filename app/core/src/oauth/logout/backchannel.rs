//! Tells clients that a session has ended (OpenID Connect Back-Channel Logout).

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::clock::{DAY, MINUTE};
use crate::ids::{AccountId, SessionId, TokenId};
use crate::keys::{self, TokenType};
use crate::oauth::clients::{self, Client};
use crate::outbound::{OutboundError, Target};
use crate::outbox::{self, Job};
use crate::store::{Row, Tx};
use crate::{Context, Fault};

#[derive(Serialize, Deserialize)]
pub(crate) struct LogoutNotice {
    client_id: String,
    account: AccountId,
    session: SessionId,
}

/// Notes that the client has a sign-in from this session, if it wants to hear of its end.
pub(in crate::oauth) async fn enlist(
    tx: &mut Tx,
    session: SessionId,
    client: &Client,
) -> Result<(), Fault> {
    if client.definition.backchannel_logout_uri.is_some() {
        let query = tx.query(
            "INSERT INTO session_clients (tenant_id, session_id, client_id) VALUES ($1, $2, $3)
             ON CONFLICT DO NOTHING",
        );
        query.bind(&session).bind(&client.id).execute().await?;
    }
    Ok(())
}

/// For one of the account's sessions or for all. Call it before they are deleted.
pub(crate) async fn announce(
    cx: &Context,
    tx: &mut Tx,
    account: AccountId,
    session: Option<SessionId>,
) -> Result<(), Fault> {
    let query = tx.query(
        "SELECT CAST($2 AS TEXT) AS account_id, session_id, client_id FROM session_clients WHERE tenant_id = $1 AND session_id IN
             (SELECT id FROM sessions WHERE tenant_id = $1 AND account_id = $2 AND id = COALESCE($3, id))",
    );
    let rows = query.bind(&account).bind(&session).all().await?;
    enqueue(cx, tx, rows).await
}

/// The same, for sessions of any accounts.
pub(crate) async fn announce_each(
    cx: &Context,
    tx: &mut Tx,
    sessions: &[SessionId],
) -> Result<(), Fault> {
    let sql = "SELECT account_id, session_id, client_id FROM session_clients
               JOIN sessions ON sessions.tenant_id = $1 AND id = session_id
               WHERE session_clients.tenant_id = $1 AND session_id IN ({list})";
    let rows = tx.among(sql, sessions).await?;
    enqueue(cx, tx, rows).await
}

async fn enqueue(cx: &Context, tx: &mut Tx, rows: Vec<Row>) -> Result<(), Fault> {
    for row in rows {
        let notice = LogoutNotice {
            client_id: row.get("client_id")?,
            account: row.get("account_id")?,
            session: row.get("session_id")?,
        };
        outbox::enqueue(cx, tx, &Job::LogoutNotice(notice), DAY).await?;
    }
    Ok(())
}

impl LogoutNotice {
    /// Signs at each attempt, so that a late one is still fresh.
    pub async fn send(self, cx: &Context) -> Result<Result<(), OutboundError>, Fault> {
        let Some(client) = clients::find(cx, &self.client_id).await? else { return Ok(Ok(())) };
        let Some(url) = &client.definition.backchannel_logout_uri else { return Ok(Ok(())) };
        let now = cx.now();
        let claims = json!({
            "iss": cx.tenant.url.to_string(),
            "aud": client.id,
            "sub": self.account,
            "sid": self.session,
            "iat": now.seconds(),
            "exp": (now + 2 * MINUTE).seconds(),
            "jti": TokenId::generate(cx.random()),
            "events": { "http://schemas.openid.net/event/backchannel-logout": {} },
        });
        let token = keys::keyring(cx).await?.sign(
            cx,
            client.definition.signing_algorithm,
            TokenType::Logout,
            &claims,
        )?;
        Ok(cx
            .core
            .outbound
            .post_form(Target::Guarded(url), format!("logout_token={token}"), |request| request)
            .await)
    }
}
