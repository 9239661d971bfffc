//! Takes due jobs from the outbox. Each lane gets a share of its own, so a receiver that hangs holds
//! up only what is meant for it.

use super::LEASE;
use crate::platform::clock::Timestamp;
use crate::platform::ids::JobId;
use crate::platform::outbox::Channel;
use crate::platform::store::{Row, Unscoped};
use crate::{Core, Fault};

const IN_ONE_LANE: usize = 8;
/// With this many under way, each further lane gets only one.
const BUSY: usize = 64;
const MOST_UNDER_WAY: usize = 256;

/// Steps from each lane to the next, and so never reads a backlog.
const DUE_LANES: &str = "WITH RECURSIVE lanes (name) AS (
        SELECT MIN(lane) FROM outbox
        UNION ALL
        SELECT (SELECT MIN(lane) FROM outbox WHERE lane > name) FROM lanes WHERE name IS NOT NULL
    )
    SELECT name FROM (SELECT name, (SELECT MIN(due_at) FROM outbox WHERE lane = name) AS first FROM lanes) AS lane
    WHERE first <= $1 ORDER BY first";

#[derive(Clone)]
pub(super) struct UnderWay {
    pub id: JobId,
    pub lane: String,
}

pub(super) struct Claim {
    pub id: JobId,
    pub lane: String,
    pub tenant_slug: String,
    pub sealed_job: Vec<u8>,
    pub attempts: i64,
    pub claimed_at: Timestamp,
    pub give_up_at: Timestamp,
}

fn room_in(lane: &str, in_lane: usize, in_all: usize) -> usize {
    let share = match (Channel::of_lane(lane), in_all) {
        // Someone is waiting for these, and a tenant has only a few such lanes.
        (Channel::Request | Channel::Mail | Channel::Application, _) | (_, ..BUSY) => IN_ONE_LANE,
        (_, BUSY..MOST_UNDER_WAY) => 1,
        _ => 0,
    };
    share.saturating_sub(in_lane)
}

/// A job that is `under_way` is left alone, even if a jump of the clock has ended its lease.
pub(super) async fn due(core: &Core, under_way: Vec<UnderWay>) -> Result<Vec<Claim>, Fault> {
    let now = core.clock.now();
    // Chosen outside the transaction, so that an idle server does not take the write lock every round.
    let mut db = core.store.read(None);
    let mut chosen = Vec::<JobId>::new();
    for row in db.unscoped(Unscoped::Upkeep, DUE_LANES).bind(&now).all().await? {
        let lane: String = row.get("name")?;
        let in_lane = under_way.iter().filter(|job| job.lane == lane).count();
        let room = room_in(&lane, in_lane, under_way.len() + chosen.len());
        if room == 0 {
            continue;
        }
        let sql = "SELECT id FROM outbox WHERE lane = $1 AND due_at <= $2 ORDER BY due_at LIMIT $3";
        let query = db.unscoped(Unscoped::Upkeep, sql).bind(&lane).bind(&now);
        let rows = query.bind(&(IN_ONE_LANE as i64)).all().await?;
        let ids = rows.iter().map(|row| row.get("id")).collect::<Result<Vec<JobId>, _>>()?;
        let is_free = |id: &JobId| under_way.iter().all(|job| job.id != *id);
        chosen.extend(ids.into_iter().filter(is_free).take(room));
    }
    match chosen.is_empty() {
        true => Ok(Vec::new()),
        false => lease(core, &chosen, now).await,
    }
}

/// Those that no other node has taken meanwhile.
async fn lease(core: &Core, ids: &[JobId], now: Timestamp) -> Result<Vec<Claim>, Fault> {
    let mut tx = core.store.write(None).await?;
    tx.exclude_others("outbox").await?;
    let mut rows = Vec::new();
    for id in ids {
        let query = tx.unscoped(
            Unscoped::Upkeep,
            "UPDATE outbox SET due_at = $3, attempts = attempts + 1 WHERE id = $1 AND due_at <= $2
             RETURNING id, lane, sealed_job, attempts, give_up_at,
                       (SELECT slug FROM tenants WHERE tenants.id = outbox.tenant_id) AS slug",
        );
        rows.extend(query.bind(id).bind(&now).bind(&(now + LEASE)).optional().await?);
    }
    tx.commit().await?;
    let claim = |row: Row| {
        Ok(Claim {
            id: row.get("id")?,
            lane: row.get("lane")?,
            tenant_slug: row.get("slug")?,
            sealed_job: row.get("sealed_job")?,
            attempts: row.get("attempts")?,
            claimed_at: now,
            give_up_at: row.get("give_up_at")?,
        })
    };
    rows.into_iter().map(claim).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mail_has_its_share_however_many_webhooks_hang() {
        assert_eq!(
            [0, BUSY, MOST_UNDER_WAY].map(|in_all| room_in("webhook:a", 0, in_all)),
            [8, 1, 0]
        );
        assert_eq!(room_in("webhook:a", 8, 8), 0);
        assert_eq!(room_in("mail:", 1, MOST_UNDER_WAY), 7);
    }
}
