use postern_core::directory::accounts::Account;
use postern_core::management::accounts::search::{self, Filter, MAX_COUNTED};

use super::{Person, ROLES, role, state};
use crate::console::prelude::*;

const STATES: [(&str, &str); 6] = [
    ("", "Any"),
    ("active", "Active"),
    ("locked", "Locked"),
    ("password_expired", "Password expired"),
    ("unverified", "Email not verified"),
    ("archived", "Archived"),
];
const SORTS: [(&str, &str); 4] =
    [("", "Newest"), ("oldest", "Oldest"), ("name", "User name"), ("last_sign_in", "Last sign-in")];

pub async fn load(console: &Console) -> Loaded {
    let query = &console.query;
    let filter = Filter {
        q: query.text("q"),
        role: query.parsed("role")?,
        state: query.parsed("state")?,
        sort: query.parsed("sort")?,
        ..Filter::default()
    };
    let found = search::search(console.admin(), &filter, console.paging()).await?;
    let count = search::count(console.admin(), &filter).await?;
    page(move || view! { <AccountsPage found count /> })
}

#[component]
fn AccountsPage(found: Paged<Account>, count: i64) -> impl IntoView {
    let Paged { items, page, has_more, .. } = found;
    let roles: Vec<_> = [("", "Any")].into_iter().chain(ROLES).collect();
    let row = |account: Account| {
        view! {
            <tr>
                <td><Person account=account.clone() /></td>
                <td>{role(account.role)}</td>
                <td>{state(&account)}</td>
                <td><Time at=account.last_login_at /></td>
            </tr>
        }
        .into_any()
    };
    let rows = items.into_iter().map(row).collect();
    let actions = view! {
        <Go label="Import" route=super::import::ROUTE icon=lu::LuUpload />
        <Go label="Invite or create" route="/admin/accounts/new" icon=lu::LuPlus primary=true />
    };
    view! {
        <ConsolePage title="Accounts" lead="Everyone who can sign in here." actions=actions.into_any()>
            <Panel>
                <Filters>
                    <Field kind="search" name="q" label="Name or email address" />
                    <Select name="role" label="Role" options=roles />
                    <Select name="state" label="State" options=STATES />
                    <Select name="sort" label="Sort by" options=SORTS />
                </Filters>
                <Count number=count.min(MAX_COUNTED) is_more={count > MAX_COUNTED} noun="account" />
                <DataTable name="Accounts" headers=&["Account", "Role", "State", "Last sign-in"] rows icon=lu::LuUser
                    empty="No account matches." advice="Try fewer letters or another state, or invite someone." />
            </Panel>
            <Pages page has_more />
        </ConsolePage>
    }
}
