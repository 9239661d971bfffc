use postern_core::directory::accounts::Account;
use postern_core::management::accounts::search::{self, Filter};

use super::{ROLES, name, role, route, state};
use crate::components::Emphasis;
use crate::console::{Console, Loaded, drawing, kit};
use crate::describe;

const STATES: [(&str, &str); 6] = [
    ("", "Any"),
    ("active", "Active"),
    ("locked", "Locked"),
    ("password_expired", "Password expired"),
    ("unverified", "Email not verified"),
    ("archived", "Archived"),
];

pub async fn page(console: &Console) -> Loaded {
    let query = &console.query;
    let filter =
        Filter { q: query.text("q"), role: query.parsed("role")?, state: query.parsed("state")? };
    let found = search::search(&console.admin, &filter, console.paging()).await?;
    drawing(move |console| {
        let roles: Vec<_> = [("", "Any")].into_iter().chain(ROLES).collect();
        let filter = console
            .filter()
            .input("search", "q", "Name or email address", "", "")
            .select("role", "Role", "", &roles)
            .select("state", "State", "", &STATES);
        let row = |account: &Account| {
            let other_email = account.email.clone().filter(|email| *email != account.username);
            let more = kit::quiet(describe::joined([account.profile.full_name(), other_email]));
            let who = kit::stack(vec![kit::link(name(account), route(account.id)), more]);
            vec![who, kit::plain(role(account)), state(account), kit::time(account.last_login_at)]
        };
        let table = kit::table(
            "Accounts",
            &["Account", "Role", "State", "Last sign-in"],
            found.items.iter().map(row),
            "No account matches.",
        );
        console.page(
            "Accounts",
            "Everyone who can sign in here, newest first.",
            vec![
                kit::button("Import", super::import::ROUTE, Emphasis::Secondary),
                kit::button("Invite or create", "/admin/accounts/new", Emphasis::Primary),
            ],
            vec![
                kit::card(vec![filter.offer("Search"), table]),
                console.pager(found.page, found.has_more),
            ],
        )
    })
}
