//! Times and devices as people read them, in no language in particular.

use postern_core::platform::clock::Timestamp;

pub(crate) fn date(time: Timestamp) -> String {
    time.utc().date_naive().to_string()
}

pub(crate) fn moment(time: Timestamp) -> String {
    time.utc().format("%Y-%m-%d %H:%M UTC").to_string()
}

/// Each claims to be those after it too, so the order matters.
const BROWSERS: [(&str, &str); 8] = [
    ("Edg", "Edge"),
    ("OPR/", "Opera"),
    ("SamsungBrowser/", "Samsung Internet"),
    ("Firefox/", "Firefox"),
    ("FxiOS/", "Firefox"),
    ("CriOS/", "Chrome"),
    ("Chrome/", "Chrome"),
    ("Safari/", "Safari"),
];
const SYSTEMS: [(&str, &str); 7] = [
    ("iPhone", "iPhone"),
    ("iPad", "iPad"),
    ("Android", "Android"),
    ("CrOS", "ChromeOS"),
    ("Windows", "Windows"),
    ("Macintosh", "macOS"),
    ("Linux", "Linux"),
];

/// A browser and its system, or else the name that a program gives itself.
pub fn device(user_agent: Option<&str>) -> Option<String> {
    let agent = user_agent?;
    let find = |table: &[(&str, &'static str)]| {
        table.iter().find(|(mark, _)| agent.contains(mark)).map(|(_, name)| *name)
    };
    match (find(&BROWSERS), find(&SYSTEMS)) {
        (Some(browser), Some(system)) => Some(format!("{browser}, {system}")),
        (browser, _) => {
            browser.or(agent.split_whitespace().next()).map(|name| {
                // Whoever signs in chooses it, and in a mail it must not become a link.
                name.chars()
                    .take_while(|c| c.is_ascii_alphanumeric() || "-_".contains(*c))
                    .take(40)
                    .collect()
            })
        }
    }
}

/// The parts that are there, on one line.
pub(crate) fn joined(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// In English, for the console.
pub(crate) fn relative(at: Timestamp, now: Timestamp) -> String {
    const UNITS: [(&str, u64); 5] = [
        ("year", 365 * 86_400),
        ("month", 30 * 86_400),
        ("day", 86_400),
        ("hour", 3600),
        ("minute", 60),
    ];
    let seconds = now.since(at).max(at.since(now)).as_secs();
    // A month is named only from two on, since "1 month" would stand for up to 59 days.
    let fits =
        |(name, length): &&(&str, u64)| seconds >= length * if *name == "month" { 2 } else { 1 };
    let Some((unit, length)) = UNITS.iter().find(fits) else {
        return if at > now { "in a moment" } else { "just now" }.to_owned();
    };
    let span = counted(((seconds + length / 2) / length) as i64, unit);
    if at > now { format!("in {span}") } else { format!("{span} ago") }
}

/// As in "1 account" and "12,345 accounts".
pub(crate) fn counted(number: i64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub(crate) fn grouped(number: i64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_relative_in_both_directions() {
        let now = Timestamp::from_millis(1_000_000_000_000);
        let after =
            |seconds: i64| relative(Timestamp::from_millis(now.millis() + seconds * 1000), now);
        let found = [-59, -60, -7200, 45 * 86_400, 90 * 86_400 - 5].map(after);
        assert_eq!(found, ["just now", "1 minute ago", "2 hours ago", "in 45 days", "in 3 months"]);
        assert_eq!(counted(1_002_003, "account"), "1,002,003 accounts");
    }
}
