//! Flags, states and times, as other systems write them.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::columns::key;
use crate::platform::clock::Timestamp;
use crate::platform::names;

pub(super) fn parse_flag(text: &str) -> Option<bool> {
    match names::fold(text).as_str() {
        "true" | "t" | "yes" | "y" | "1" | "x" | "on" | "wahr" | "ja" | "vrai" | "oui"
        | "verdadero" | "sí" => Some(true),
        "false" | "f" | "no" | "n" | "0" | "off" | "falsch" | "nein" | "faux" | "non" | "falso" => {
            Some(false)
        }
        _ => None,
    }
}

/// What stands for no value, where a flag or a time is expected.
pub(super) fn is_nothing(text: &str) -> bool {
    let words = ["null", "none", "nil", "na", "nan", "nat", "never", "neverloggedin"];
    words.contains(&key(text).as_str())
        || text.chars().all(|c| "-–— ".contains(c))
        || text.starts_with("0000-00-00")
        || text.starts_with("0001-01-01")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Active,
    PasswordExpired,
    Locked,
}

pub(super) fn parse_status(text: &str) -> Option<Status> {
    Some(match key(text).as_str() {
        "active" | "enabled" | "provisioned" | "pendinguseraction" => Status::Active,
        "passwordexpired" | "recovery" | "passwordreset" => Status::PasswordExpired,
        "locked" | "lockedout" | "inactive" | "disabled" | "suspended" | "blocked" | "banned"
        | "deactivated" | "deprovisioned" | "staged" | "archived" | "terminated" => Status::Locked,
        _ => return None,
    })
}

/// Which comes first in a date with the year last.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::EnumString,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// The three numbers of `31/1/2027`, and the order that they alone allow.
fn year_last(date: &str) -> Option<([u32; 3], Option<DateOrder>)> {
    let parts: Vec<_> = date.split(['/', '.', '-']).collect();
    let [first, second, year] = parts.as_slice() else { return None };
    if year.len() != 4 || first.len() > 2 || second.len() > 2 {
        return None;
    }
    let [first, second, year] = [first.parse().ok()?, second.parse().ok()?, year.parse().ok()?];
    let order = match (first, second) {
        (..=12, 13..) => Some(DateOrder::MonthFirst),
        (13.., _) => Some(DateOrder::DayFirst),
        _ => None,
    };
    Some(([first, second, year], order))
}

impl DateOrder {
    /// If the dates in `text` show one order only.
    pub(super) fn shown_by(text: &str) -> Option<Self> {
        let words = text.split(|c: char| !c.is_ascii_digit() && !"/.-".contains(c));
        let mut orders = words.filter_map(|word| year_last(word)?.1);
        orders.next().filter(|first| orders.all(|other| other == *first))
    }
}

fn year_first(date: &str, order: Option<DateOrder>) -> Option<String> {
    let Some(([first, second, year], own)) = year_last(date) else {
        let has_year = date.get(..4)?.bytes().all(|byte| byte.is_ascii_digit());
        return match NaiveDate::parse_from_str(date, "%Y%m%d") {
            Ok(compact) if date.len() == 8 => Some(compact.to_string()),
            _ => has_year.then(|| date.replace(['/', '.'], "-")),
        };
    };
    // Wherever dots are usual, the day is first.
    let usual = (first == second || date.contains('.')).then_some(DateOrder::DayFirst);
    Some(match order.or(own).or(usual)? {
        DateOrder::DayFirst => format!("{year}-{second}-{first}"),
        DateOrder::MonthFirst => format!("{year}-{first}-{second}"),
    })
}

const TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

fn with_month_name(text: &str) -> Option<NaiveDateTime> {
    let forms = ["%d %B %Y", "%d-%B-%Y", "%B %d, %Y", "%B %d %Y"];
    let has_year = text.split(|c: char| !c.is_ascii_digit()).any(|number| number.len() == 4);
    let (date, rest) =
        forms.iter().find_map(|form| NaiveDate::parse_and_remainder(text, form).ok()).unzip();
    let time = match rest.unwrap_or_default().trim_start_matches([',', ' ']) {
        "" => Some(NaiveTime::MIN),
        rest => TIMES.iter().find_map(|form| NaiveTime::parse_from_str(rest, form).ok()),
    };
    let mailed = DateTime::parse_from_rfc2822(text).ok().map(|time| time.naive_utc());
    mailed.or(date.filter(|_| has_year).zip(time).map(|(date, time)| date.and_time(time)))
}

/// A time without a zone counts as UTC.
pub(super) fn parse_time(text: &str, order: Option<DateOrder>) -> Option<Timestamp> {
    if let Some(count) = text.parse::<i64>().ok().filter(|_| text.len() != 8) {
        // Nine or ten digits are seconds, and twelve or thirteen milliseconds.
        let millis = if text.len() <= 10 { count.checked_mul(1000)? } else { count };
        return (100_000_000_000..10_000_000_000_000)
            .contains(&millis)
            .then(|| Timestamp::from_millis(millis));
    }
    let in_digits = || {
        let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, "00:00"));
        let date = year_first(date.trim_end_matches(','), order)?;
        let whole = format!("{date} {}", time.trim_end_matches(" UTC"));
        let zoned = DateTime::parse_from_str(&whole, "%F %H:%M:%S%.f %#z").ok();
        let plain = || {
            TIMES
                .iter()
                .find_map(|form| NaiveDateTime::parse_from_str(&whole, &format!("%F {form}")).ok())
        };
        zoned.map(|time| time.naive_utc()).or_else(plain)
    };
    let time = in_digits().or_else(|| with_month_name(text))?;
    Some(Timestamp::from_millis(time.and_utc().timestamp_millis()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn date_is_read_only_if_it_can_mean_one_day() {
        let day = |text, order| parse_time(text, order).map(|time| time.rfc3339());
        for text in [
            "2027-01-31",
            "2027/1/31",
            "31/01/2027",
            "1/31/2027",
            "31.1.2027",
            "31-Jan-2027",
            "January 31, 2027",
            "20270131",
            "31 Jan 2027 00:00:00",
            "Jan 31, 2027 12:00:00 AM",
        ] {
            assert_eq!(day(text, None).as_deref(), Some("2027-01-31T00:00:00Z"), "{text}");
        }
        assert_eq!(day("1/31/2027, 1:05:00 PM", None).as_deref(), Some("2027-01-31T13:05:00Z"));
        assert_eq!(day("01/02/2027", None), None);
        assert_eq!(day("01/02/27", Some(DateOrder::DayFirst)), None);
        assert_eq!(day("01/02/2027", Some(DateOrder::DayFirst)), day("2027-02-01", None));
        assert_eq!(day("1/31/2027", Some(DateOrder::DayFirst)), None);
        assert_eq!(DateOrder::shown_by("a,1/2/2027\nb,1/31/2027"), Some(DateOrder::MonthFirst));
        assert_eq!(DateOrder::shown_by("a,31/1/2027\nb,1/31/2027"), None);
    }
}
