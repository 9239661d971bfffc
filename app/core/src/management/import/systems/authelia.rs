//! Authelia's `users_database.yml`.

use super::super::columns::{Columns, Format};
use super::{Kind, Surroundings, System};

pub(super) static SYSTEM: System = System {
    name: "Authelia's users file",
    caveat: Some("Second factors are in Authelia's database, and are not carried over."),
    recognises,
    survey: None,
    translate,
};

fn recognises(user: &Columns) -> bool {
    user.format == Format::Yaml
}

fn translate(user: &mut Columns, _: &mut Vec<String>, _: &Surroundings) -> Result<Kind, String> {
    user.read_as("password", "passwordhash");
    Ok(Kind::Account)
}
