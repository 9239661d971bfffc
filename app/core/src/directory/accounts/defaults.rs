//! The roles, groups and required actions that a tenant gives each new account.

use crate::directory::roles;
use crate::directory::source::Source;
use crate::platform::ids::{AccountId, GroupId};
use crate::platform::names;
use crate::platform::store::{Tx, Words, row};
use crate::platform::tenant::RequiredAction;
use crate::{Context, Fault};

/// A name that nothing has is passed over.
pub(crate) async fn give(cx: &Context, tx: &mut Tx, accounts: &[AccountId]) -> Result<(), Fault> {
    let (tenant, rules) = (cx.tenant.id, &cx.tenant.rules);
    for id in accounts.iter().filter(|_| !rules.default_actions.is_empty()) {
        let open = |is_verified| Words(RequiredAction::open(&rules.default_actions, is_verified));
        let query = tx.query(
            "UPDATE accounts SET required_actions = CASE WHEN email_verified THEN $3 ELSE $4 END
             WHERE tenant_id = $1 AND id = $2",
        );
        query.bind(id).bind(&open(true)).bind(&open(false)).execute().await?;
    }
    for path in &rules.default_roles {
        let Some(role) = roles::by_path(tx, path, None).await? else { continue };
        let rows = accounts.iter().map(|it| row![tenant, *it, role.id, Source::Admin]).collect();
        tx.insert_all("role_members (tenant_id, account_id, role_id, source)", rows).await?;
    }
    for name in &rules.default_groups {
        let query =
            tx.query("SELECT id FROM account_groups WHERE tenant_id = $1 AND name_key = $2");
        let Some(group) = query.bind(&names::fold(name)).value::<GroupId>("id").await? else {
            continue;
        };
        let rows = accounts.iter().map(|it| row![tenant, *it, group, Source::Admin]).collect();
        tx.insert_all("group_members (tenant_id, account_id, group_id, source)", rows).await?;
    }
    Ok(())
}
