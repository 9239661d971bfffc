//! Sign-ins and signups of each day.

use std::collections::HashMap;

use chrono::Days;
use schemars::JsonSchema;
use serde::Serialize;

use crate::platform::stats::{DAYS_KEPT, Tally, local_date};
use crate::platform::tenant::Method;
use crate::{Admin, Fault};

#[derive(Clone, Copy, Serialize, JsonSchema)]
pub struct ByMethod {
    pub password: i64,
    pub passkey: i64,
    pub email: i64,
    pub providers: i64,
}

impl ByMethod {
    pub fn total(self) -> i64 {
        self.password + self.passkey + self.email + self.providers
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Day {
    /// In the time zone of the server's settings.
    pub date: String,
    pub signed_in: ByMethod,
    pub refused: ByMethod,
    pub signups: i64,
}

/// Up to today, oldest first.
pub async fn days(admin: &Admin, length: u32) -> Result<Vec<Day>, Fault> {
    let mut counts = HashMap::<(String, String), i64>::new();
    for row in admin
        .cx
        .read()
        .query("SELECT day, kind, total FROM daily_counts WHERE tenant_id = $1")
        .all()
        .await?
    {
        *counts.entry((row.get("day")?, row.get("kind")?)).or_default() +=
            row.get::<i64>("total")?;
    }
    let today = local_date(&admin.cx, admin.cx.now());
    let day = |date: String| {
        let total = |tally: Tally| counts.get(&(date.clone(), tally.kind())).copied().unwrap_or(0);
        let by_method = |tally: fn(Method) -> Tally| {
            let [password, passkey, email, providers] =
                Method::ALL.map(|method| total(tally(method)));
            ByMethod { password, passkey, email, providers }
        };
        Day {
            signed_in: by_method(Tally::SignedIn),
            refused: by_method(Tally::Refused),
            signups: total(Tally::Signup),
            date,
        }
    };
    Ok((0..length.min(DAYS_KEPT))
        .rev()
        .filter_map(|back| today.checked_sub_days(Days::new(back.into())))
        .map(|date| day(date.to_string()))
        .collect())
}
