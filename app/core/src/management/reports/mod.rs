//! The numbers on the overview.

mod actives;
mod daily;

pub use self::actives::{Actives, Recent, actives, recent};
pub use self::daily::{Day, days};
