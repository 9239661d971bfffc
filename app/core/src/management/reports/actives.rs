//! Active accounts of each day, week and month.

use std::collections::{BTreeMap, HashMap};

use crate::access::activity::Period;
use crate::platform::stats::local_date;
use crate::{Admin, Context, Fault};

/// Accounts by period, from the first period with any up to the present one.
#[derive(Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Actives {
    pub daily: BTreeMap<String, i64>,
    pub weekly: BTreeMap<String, i64>,
    pub monthly: BTreeMap<String, i64>,
}

struct Counts<'a> {
    cx: &'a Context,
    by_label: HashMap<String, i64>,
}

impl<'a> Counts<'a> {
    async fn load(cx: &'a Context) -> Result<Self, Fault> {
        let rows = cx
            .read()
            .query("SELECT period, accounts FROM active_counts WHERE tenant_id = $1")
            .all()
            .await?;
        let counts = rows.iter().map(|row| Ok((row.get("period")?, row.get("accounts")?)));
        Ok(Self { cx, by_label: counts.collect::<Result<_, Fault>>()? })
    }

    /// At most `length` periods, up to the present one.
    fn series(&self, period: Period, length: u32) -> impl Iterator<Item = (String, i64)> {
        let today = local_date(self.cx, self.cx.now());
        let dates = (0..period.kept(self.cx).0.min(length))
            .rev()
            .filter_map(move |back| period.back(today, back));
        dates.map(move |date| period.label(date)).map(|label| {
            let count = self.by_label.get(&label).copied().unwrap_or(0);
            (label, count)
        })
    }
}

pub async fn actives(admin: &Admin) -> Result<Actives, Fault> {
    let counts = Counts::load(&admin.cx).await?;
    let series =
        |period| counts.series(period, u32::MAX).skip_while(|(_, count)| *count == 0).collect();
    Ok(Actives {
        daily: series(Period::Day),
        weekly: series(Period::Week),
        monthly: series(Period::Month),
    })
}

/// For charts: some days, 26 weeks and 12 months, empty ones too.
pub struct Recent {
    pub daily: Vec<(String, i64)>,
    pub weekly: Vec<(String, i64)>,
    pub monthly: Vec<(String, i64)>,
}

pub async fn recent(admin: &Admin, days: u32) -> Result<Recent, Fault> {
    let counts = Counts::load(&admin.cx).await?;
    let series = |period, length| counts.series(period, length).collect();
    Ok(Recent {
        daily: series(Period::Day, days),
        weekly: series(Period::Week, 26),
        monthly: series(Period::Month, 12),
    })
}
