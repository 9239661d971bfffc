//! Which scopes a person can give.

use crate::access::gate::Admitted;
use crate::platform::scopes::Scopes;
use crate::platform::store::Db;
use crate::{Fault, Permission};

impl Scopes {
    /// A person can grant only scopes that they have, since other services trust a token's scope.
    pub(crate) async fn grantable_by(&self, db: &mut Db, person: &Admitted) -> Result<Self, Fault> {
        let is_admin = self.contains(Self::ACCOUNT_ADMIN)
            && Permission::DelegateAdmin.comes_with(person.account().role)
            && person.has_shown_present_factor(db).await?;
        Ok(self.iter().filter(|scope| *scope != Self::ACCOUNT_ADMIN || is_admin).collect())
    }
}
