//! How many accounts were active in each day, week and month.
//!
//! An account remembers when it was last counted, so each period needs only a number.

use chrono::{Days, Months, NaiveDate};

use crate::directory::accounts::{self, Account};
use crate::platform::clock::DAY;
use crate::platform::stats::local_date;
use crate::platform::store::Tx;
use crate::{Context, Fault};

const MONTHS_KEPT: u32 = 60;

#[derive(Clone, Copy)]
pub(crate) enum Period {
    Day,
    Week,
    Month,
}

impl Period {
    /// ISO 8601, so later periods sort later.
    pub(crate) fn label(self, date: NaiveDate) -> String {
        let format = match self {
            Self::Day => "%Y-%m-%d",
            Self::Week => "%G-W%V",
            Self::Month => "%Y-%m",
        };
        date.format(format).to_string()
    }

    pub(crate) fn back(self, date: NaiveDate, count: u32) -> Option<NaiveDate> {
        match self {
            Self::Day => date.checked_sub_days(Days::new(count.into())),
            Self::Week => date.checked_sub_days(Days::new(7 * u64::from(count))),
            Self::Month => date.checked_sub_months(Months::new(count)),
        }
    }

    /// How many periods are reported, and the most days that one of them has.
    pub(crate) fn kept(self, cx: &Context) -> (u32, u32) {
        match self {
            Self::Day => (cx.core.policy.activity.days_kept, 1),
            Self::Week => (cx.core.policy.activity.weeks_kept, 7),
            Self::Month => (MONTHS_KEPT, 31),
        }
    }
}

fn is_counted_today(cx: &Context, account: &Account) -> bool {
    account.last_active_at.is_some_and(|last| local_date(cx, last) >= local_date(cx, cx.now()))
}

/// `account` must be held by the transaction.
pub(crate) async fn count(cx: &Context, tx: &mut Tx, account: &Account) -> Result<(), Fault> {
    if is_counted_today(cx, account) {
        return Ok(());
    }
    let now = cx.now();
    for period in [Period::Day, Period::Week, Period::Month] {
        let label = period.label(local_date(cx, now));
        if account.last_active_at.is_some_and(|last| period.label(local_date(cx, last)) >= label) {
            continue;
        }
        let (kept, days) = period.kept(cx);
        let query = tx.query(
            "INSERT INTO active_counts AS old (tenant_id, period, accounts, expires_at)
             VALUES ($1, $2, 1, $3)
             ON CONFLICT (tenant_id, period) DO UPDATE SET accounts = old.accounts + 1",
        );
        query.bind(&label).bind(&(now + DAY * (kept * days + 1))).execute().await?;
    }
    let query =
        tx.query("UPDATE accounts SET last_active_at = $3 WHERE tenant_id = $1 AND id = $2");
    query.bind(&account.id).bind(&now).execute().await.map(drop)
}

/// For work that has no transaction. It writes once a day at most.
pub(crate) async fn count_if_due(cx: &Context, account: &Account) -> Result<(), Fault> {
    if is_counted_today(cx, account) {
        return Ok(());
    }
    let mut tx = cx.write().await?;
    if let Some(account) = accounts::store::hold(&mut tx, account.id).await? {
        count(cx, &mut tx, &account).await?;
    }
    tx.commit().await
}
