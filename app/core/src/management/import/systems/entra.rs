//! The users of Microsoft Entra or Microsoft 365, from their admin centers or from Graph.

use super::super::columns::Columns;
use super::{Kind, Surroundings, System};

pub(super) static SYSTEM: System = System {
    name: "a download of Microsoft Entra",
    caveat: Some("It holds no passwords and no second factors."),
    recognises,
    survey: None,
    translate,
};

fn recognises(user: &Columns) -> bool {
    user.has("userprincipalname")
}

fn translate(
    user: &mut Columns,
    notes: &mut Vec<String>,
    _: &Surroundings,
) -> Result<Kind, String> {
    if !user.has_any(&["accountenabled", "blockcredential"]) {
        notes.push("Without the column “accountEnabled”, nobody arrives locked".to_owned());
    }
    user.read_as("blockcredential", "locked");
    user.read_as("softdeletiontimestamp", "locked");
    user.read_as("deleteddatetime", "locked");
    user.read_as("objectid", "id");
    // Its identities are its own sign-in names.
    user.discard(&[
        "identities",
        "passwordneverexpires",
        "dirsyncenabled",
        "onpremisessyncenabled",
        "directorysynced",
    ]);
    // A guest's name looks like an email address, and is none.
    if user.text("userprincipalname").is_some_and(|name| name.contains("#EXT#"))
        && user.get("mail").is_some()
    {
        user.discard(&["userprincipalname"]);
    }
    Ok(Kind::Account)
}
