//! The groups that count for a sign-in.

use crate::access::gate::Admitted;
use crate::directory::groups::of_account;
use crate::platform::store::Db;
use crate::{Context, Fault, Source};

/// A required provider's groups count only for a sign-in through it. Otherwise linking it to a
/// private account would open them to a password.
pub(crate) async fn of_person(
    cx: &Context,
    db: &mut Db,
    person: &Admitted,
) -> Result<Vec<String>, Fault> {
    let required = &cx.tenant.required_sso;
    let through = person.methods().provider_id();
    let count = |source| !matches!(source, Source::Provider(id) if required.includes(id) && through != Some(id));
    of_account(db, person.account().id, count).await
}
