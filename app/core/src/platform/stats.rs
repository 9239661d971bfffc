//! How many sign-ins and signups there were each day.

use chrono::NaiveDate;

use crate::platform::clock::{DAY, Timestamp};
use crate::platform::store::Tx;
use crate::platform::tenant::Method;
use crate::{Context, Fault};

pub(crate) const DAYS_KEPT: u32 = 90;
const SHARDS: u8 = 8;

#[derive(Clone, Copy)]
pub(crate) enum Tally {
    SignedIn(Method),
    Refused(Method),
    Signup,
}

impl Tally {
    pub(crate) fn kind(self) -> String {
        match self {
            Self::SignedIn(method) => format!("signed_in {method}"),
            Self::Refused(method) => format!("refused {method}"),
            Self::Signup => "signup".to_owned(),
        }
    }
}

pub(crate) async fn count(cx: &Context, tx: &mut Tx, tally: Tally) -> Result<(), Fault> {
    let [byte] = cx.random().bytes();
    let now = cx.now();
    let query = tx.query(
        "INSERT INTO daily_counts AS old (tenant_id, day, kind, shard, total, expires_at) VALUES ($1, $2, $3, $4, 1, $5)
         ON CONFLICT (tenant_id, day, kind, shard) DO UPDATE SET total = old.total + 1",
    );
    let query = query
        .bind(&local_date(cx, now).to_string())
        .bind(&tally.kind())
        .bind(&i64::from(byte % SHARDS));
    query.bind(&(now + DAY * (DAYS_KEPT + 2))).execute().await.map(drop)
}

pub(crate) fn local_date(cx: &Context, time: Timestamp) -> NaiveDate {
    time.utc().with_timezone(&cx.core.policy.activity.time_zone).date_naive()
}
