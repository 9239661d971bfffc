use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::management::groups;
use postern_core::platform::ids::GroupId;

use super::action::{Outcome, done, run};
use super::{Console, Loaded, Values, accounts, drawing, kit};

fn route(id: GroupId) -> String {
    format!("/admin/groups/{id}")
}

pub async fn list(console: &Console) -> Loaded {
    let found = groups::list(&console.admin, console.paging()).await?;
    drawing(move |console| {
        let rows = found.items.iter().map(|(group, members)| {
            vec![
                kit::link(&group.name, route(group.id)),
                kit::plain(members),
                kit::time(group.created_at),
            ]
        });
        let parts = vec![
            kit::card(vec![kit::table(
                "Groups",
                &["Group", "Members", "Created"],
                rows,
                "There are no groups yet.",
            )]),
            console.pager(found.page, found.has_more),
            kit::panel(
                "New group",
                "",
                vec![
                    console
                        .form("create_group")
                        .text("name", "Name", "", "")
                        .submit("Create group"),
                ],
            ),
        ];
        console.page(
            "Groups",
            "Applications see them in the groups claim, and can be limited to some of them.",
            vec![],
            parts,
        )
    })
}

pub async fn detail(console: &Console) -> Loaded {
    let (group, members) = groups::members(&console.admin, console.id()?, console.paging()).await?;
    drawing(move |console| {
        let form = |action| console.form(action).hidden("id", group.id);
        let rows = members.items.iter().map(|account| {
            let remove = form("remove_member").hidden("account", account.id).offer("Remove");
            vec![
                kit::link(accounts::name(account), accounts::route(account.id)),
                kit::or_none(account.profile.full_name()),
                remove,
            ]
        });
        let add = form("add_member")
            .text("member", "User name or email address", "", "")
            .submit("Add member");
        let parts = vec![
            kit::panel(
                "Members",
                "",
                vec![
                    kit::table(
                        "Members",
                        &["Account", "Name", "Action"],
                        rows,
                        "This group is empty.",
                    ),
                    add,
                ],
            ),
            console.pager(members.page, members.has_more),
            kit::card(vec![
                form("delete_group")
                    .confirm("Delete the group", "Its members lose whatever access it gave them."),
            ]),
        ];
        console.page(&group.name, "A group.", vec![], parts)
    })
}

#[server(prefix = "/_fn/admin", endpoint = "create_group", input = Json)]
async fn create_group(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move { Ok(done(route(groups::create(&admin, &form.text("name")).await?.id))) }).await
}

#[server(prefix = "/_fn/admin", endpoint = "delete_group", input = Json)]
async fn delete_group(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        groups::delete(&admin, form.id("id")?).await.map(|()| done("/admin/groups"))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "add_member", input = Json)]
async fn add_member(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id = form.id("id")?;
        let account = groups::account_named(&admin, &form.text("member")).await?;
        groups::set_member(&admin, id, account, true).await.map(|()| done(route(id)))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "remove_member", input = Json)]
async fn remove_member(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id = form.id("id")?;
        groups::set_member(&admin, id, form.id("account")?, false).await.map(|()| done(route(id)))
    })
    .await
}
