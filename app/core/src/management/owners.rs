//! Keeps an admin's change of the settings from shutting an owner out.

use crate::access::gate::ways_in;
use crate::directory::accounts::store;
use crate::directory::tenants;
use crate::platform::ids::AccountId;
use crate::platform::store::Tx;
use crate::{Admin, Fault, Permission};

pub(crate) const WOULD_BE_STRANDED: &str =
    "an owner would be left with no way to sign in, so only an owner can make this change";

/// The owners who could sign in before the change. It is empty if the admin may act on owners.
pub(crate) struct OwnersBefore(Vec<AccountId>);

async fn with_a_way_in(admin: &Admin, tx: &mut Tx) -> Result<Vec<AccountId>, Fault> {
    let cx = tenants::as_stored(&admin.cx, tx).await?;
    let mut owners = Vec::new();
    for owner in store::owners(tx).await? {
        if ways_in::linked(&cx, tx, &owner).await?.has_way_in() {
            owners.push(owner.id);
        }
    }
    Ok(owners)
}

impl OwnersBefore {
    pub async fn note(admin: &Admin, tx: &mut Tx) -> Result<Self, Fault> {
        match admin.may(Permission::ActOnOwners) {
            true => Ok(Self(Vec::new())),
            false => with_a_way_in(admin, tx).await.map(Self),
        }
    }

    pub async fn is_any_stranded(&self, admin: &Admin, tx: &mut Tx) -> Result<bool, Fault> {
        let after = if self.0.is_empty() { Vec::new() } else { with_a_way_in(admin, tx).await? };
        Ok(self.0.iter().any(|owner| !after.contains(owner)))
    }
}
