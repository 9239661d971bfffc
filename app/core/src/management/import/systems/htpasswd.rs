//! Apache's password file.

use super::super::columns::{Columns, Format};
use super::{Kind, Surroundings, System};

pub(super) static SYSTEM: System =
    System { name: "an htpasswd file", caveat: None, recognises, survey: None, translate };

fn recognises(user: &Columns) -> bool {
    user.format == Format::Htpasswd
}

fn translate(_: &mut Columns, _: &mut Vec<String>, _: &Surroundings) -> Result<Kind, String> {
    Ok(Kind::Account)
}
