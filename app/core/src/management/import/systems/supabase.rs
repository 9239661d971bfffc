//! The table `auth.users` of Supabase, as CSV or JSON.

use super::super::cells::{DateOrder, is_nothing, parse_flag, parse_time};
use super::super::columns::{Columns, text};
use super::{Kind, Surroundings, System};

pub(super) static SYSTEM: System = System {
    name: "the users of Supabase",
    caveat: Some(
        "Second factors and links to providers are in other tables, and are not carried over.",
    ),
    recognises,
    survey: None,
    translate,
};

fn recognises(user: &Columns) -> bool {
    user.has_any(&["rawusermetadata", "rawappmetadata", "banneduntil"])
        || (user.has("encryptedpassword") && user.has("emailconfirmedat"))
}

fn translate(
    user: &mut Columns,
    _: &mut Vec<String>,
    around: &Surroundings,
) -> Result<Kind, String> {
    if user.take_text("isanonymous").and_then(|it| parse_flag(&it)) == Some(true) {
        return Ok(Kind::Other);
    }
    let is_confirmed = user.take_text("emailconfirmedat").is_some_and(|at| {
        !is_nothing(&at)
            && parse_time(at.trim(), Some(DateOrder::DayFirst))
                .or(parse_time(at.trim(), None))
                .is_some()
    });
    user.add("email verified", is_confirmed);
    if let Some(until) = user.take_text("banneduntil").filter(|it| !is_nothing(it)) {
        user.add("banned", parse_time(&until, None).is_none_or(|until| until > around.now));
    }
    let about = user.take_json("rawusermetadata").unwrap_or_default();
    user.add("full name", text(&about, "/full_name").or(text(&about, "/name")));
    let is_internal = |key: &str| {
        ["token", "sentat", "emailchange", "phonechange"].iter().any(|part| key.contains(part))
    };
    user.all.retain(|it| !is_internal(&it.key));
    user.discard(&[
        "instanceid",
        "aud",
        "role",
        "confirmedat",
        "updatedat",
        "rawappmetadata",
        "isssouser",
        "issuperadmin",
    ]);
    Ok(Kind::Account)
}
