//! The people of OpenLDAP, Active Directory or another directory.

use chrono::NaiveDateTime;
use serde_json::Value;

use super::super::columns::{Columns, Format, text};
use super::super::lists;
use super::{Kind, Surroundings, System};
use crate::platform::clock::Timestamp;

pub(super) static SYSTEM: System =
    System { name: "LDIF", caveat: None, recognises, survey: Some(survey), translate };

fn recognises(user: &Columns) -> bool {
    user.format == Format::Ldif
}

fn translate(
    user: &mut Columns,
    notes: &mut Vec<String>,
    around: &Surroundings,
) -> Result<Kind, String> {
    if user.take_text("changetype").is_some_and(|change| change != "add") {
        return Err("It is a change to an entry. Export the entries themselves.".to_owned());
    }
    let login = ["uid", "samaccountname", "userprincipalname", "mail"]
        .iter()
        .find_map(|key| user.text(key));
    let Some(login) = login.filter(|_| !is_of(user, &["group", "computer", "contact"])) else {
        return Ok(Kind::Other);
    };
    let dn = user.take_text("dn").unwrap_or_default();
    let mut groups = user.take_list("memberof")?;
    groups.extend(
        [&dn, &login].into_iter().flat_map(|name| around.noted(&member_key(name))).cloned(),
    );
    let expires = expiry(user);
    if expires.is_some_and(|at| at > around.now) {
        notes.push("The day on which the account expires is not kept".to_owned());
    }
    let is_past = |at: Option<Timestamp>| at.is_some_and(|at| at <= around.now);
    let is_locked = is_locked(user)
        || is_past(expires)
        || is_past(shadow_day(user, &["shadowmax", "shadowinactive"]))
        || time(user, "pwdstarttime").is_some_and(|at| at > around.now);
    let must_change =
        ["shadowlastchange", "pwdlastset"].iter().any(|key| number(user, key) == Some(0))
            || ["krbpasswordexpiration", "passwordexpirationtime"]
                .iter()
                .any(|key| is_past(time(user, key)))
            || is_past(shadow_day(user, &["shadowmax"]));
    user.discard(&NOISE);
    // A directory may have several of each, where an account has one.
    for column in user.all.iter_mut().filter(|it| it.key != "userpassword") {
        column.value = text(&column.value, "").into();
    }
    match user.take_list("userpassword")?.as_slice() {
        [password] => user.add("password", password.clone()),
        [] => {}
        _ => return Err("It has several passwords. Keep one.".to_owned()),
    }
    let full_name = user.take_text("displayname").or(user.take_text("cn"));
    user.discard(&["cn"]);
    for (key, field) in [
        ("sn", "lastname"),
        ("entryuuid", "id"),
        ("nsaccountlock", "locked"),
        ("pwdreset", "passwordexpired"),
    ] {
        user.read_as(key, field);
    }
    user.add("username", login);
    user.add("full name", full_name);
    user.add("groups", groups);
    user.add("locked", is_locked);
    user.add("password expired", must_change.then_some(true));
    Ok(Kind::Account)
}

/// Also what `translate` has made something of by then.
const NOISE: [&str; 29] = [
    "version",
    "objectclass",
    "uid",
    "samaccountname",
    "userprincipalname",
    "name",
    "useraccountcontrol",
    "lockouttime",
    "pwdaccountlockedtime",
    "sambaacctflags",
    "accountexpires",
    "shadowexpire",
    "shadowinactive",
    "shadowmax",
    "pwdstarttime",
    "pwdendtime",
    "shadowlastchange",
    "pwdlastset",
    "krbpasswordexpiration",
    "passwordexpirationtime",
    "whencreated",
    "whenchanged",
    "createtimestamp",
    "modifytimestamp",
    "creatorsname",
    "modifiersname",
    "entrycsn",
    "structuralobjectclass",
    "objectguid",
];

fn is_of(entry: &Columns, classes: &[&str]) -> bool {
    let own = entry.get("objectclass").and_then(Value::as_array).into_iter().flatten();
    own.filter_map(Value::as_str)
        .any(|own| classes.iter().any(|class| own.to_lowercase().contains(class)))
}

fn number(user: &Columns, key: &str) -> Option<i64> {
    user.text(key)?.parse().ok()
}

fn is_locked(user: &Columns) -> bool {
    const DISABLED: i64 = 0x2 | 0x10;
    number(user, "useraccountcontrol").is_some_and(|flags| flags & DISABLED != 0)
        || number(user, "lockouttime").is_some_and(|time| time != 0)
        || user.has("pwdaccountlockedtime")
        || user
            .get("nsroledn")
            .is_some_and(|roles| roles.to_string().to_lowercase().contains("disabledrole"))
        || user.text("sambaacctflags").is_some_and(|flags| flags.contains(['D', 'L']))
}

/// Windows counts tenths of a microsecond from 1601, and Unix counts days.
fn expiry(user: &Columns) -> Option<Timestamp> {
    const MILLIS_FROM_1601: i64 = 11_644_473_600_000;
    let ticks = number(user, "accountexpires").filter(|ticks| (1..i64::MAX).contains(ticks));
    let days = number(user, "shadowexpire").filter(|days| (0..99_999).contains(days));
    let millis =
        ticks.map(|ticks| ticks / 10_000 - MILLIS_FROM_1601).or(days.map(|days| days * 86_400_000));
    millis.map(Timestamp::from_millis).into_iter().chain(time(user, "pwdendtime")).min()
}

/// As in `20270131080000Z`.
fn time(user: &Columns, key: &str) -> Option<Timestamp> {
    let time = NaiveDateTime::parse_from_str(user.text(key)?.get(..14)?, "%Y%m%d%H%M%S").ok()?;
    Some(Timestamp::from_millis(time.and_utc().timestamp_millis()))
}

/// The day on which the password was set, plus these periods.
fn shadow_day(user: &Columns, periods: &[&str]) -> Option<Timestamp> {
    let days = |key: &str| number(user, key).filter(|days| (0..99_999).contains(days));
    let set_on = days("shadowlastchange").filter(|day| *day > 0)?;
    let later: Option<i64> = periods.iter().map(|key| days(key)).sum();
    Some(Timestamp::from_millis((set_on + later?) * 86_400_000))
}

fn member_key(name: &str) -> String {
    format!("member {}", name.to_lowercase().replace(", ", ","))
}

fn survey(entry: &mut Columns, around: &mut Surroundings) {
    let dn = entry.text("dn").filter(|dn| lists::common_name(dn).is_some());
    let Some(group) = dn.or(entry.text("cn")) else { return };
    for key in ["member", "uniquemember", "memberuid"] {
        for member in entry.take_list(key).iter().flatten().filter_map(Value::as_str) {
            around.note(member_key(member), group.as_str());
        }
    }
}
