//! The list of users that Google Workspace's Admin console downloads.

use super::super::columns::Columns;
use super::super::password;
use super::{Kind, Surroundings, System};

pub(super) static SYSTEM: System = System {
    name: "a download of Google Workspace",
    caveat: Some("It holds no second factors."),
    recognises,
    survey: None,
    translate,
};

fn recognises(user: &Columns) -> bool {
    user.has("orgunitpath")
        || user.all.iter().any(|it| it.key == "emailaddress" && it.name.ends_with(']'))
}

fn translate(user: &mut Columns, _: &mut Vec<String>, _: &Surroundings) -> Result<Kind, String> {
    user.read_as("changepasswordatnextsignin", "passwordexpired");
    user.read_as("newstatus", "status");
    if user.text("password").is_none_or(|it| password::is_mask(&it)) {
        user.discard(&["2svenrolled", "2svenforced"]);
    }
    Ok(Kind::Account)
}
