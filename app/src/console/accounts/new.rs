use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::AdminError;
use postern_core::directory::accounts::Role;
use postern_core::management::accounts::administer::{self, Creation};
use postern_core::management::accounts::invitations;
use postern_core::platform::mail;

use super::{roles, route};
use crate::console::action::{Outcome, done, reveal, run};
use crate::console::{Console, Loaded, Values, drawing, kit};

const ROUTE: &str = "/admin/accounts/new";

pub async fn page(console: &Console) -> Loaded {
    let waiting = invitations::list(&console.admin, console.paging()).await?;
    drawing(move |console| {
        let how = match mail::is_available(console.admin.context()) {
            true => "They get a link by mail, and choose their own password.",
            false => "There is no mail server, so you will get a link to pass on.",
        };
        let invite = console
            .form("invite")
            .input("email", "invitee", "Email address to invite", "", "")
            .select("role", "Role of the invited", "member", &roles(console));
        let create = console
            .form("create_account")
            .input("email", "email", "Email address", "", "It counts as verified.")
            .text("username", "User name", "", "Leave it empty to use the address.")
            .input(
                "password",
                "password",
                "Password",
                "",
                "Leave it empty to get a link with which they choose one.",
            )
            .select("role", "Role", "member", &roles(console));
        let rows = waiting.items.iter().map(|it| {
            let withdraw =
                console.form("withdraw_invitation").hidden("id", it.id).offer("Withdraw");
            vec![kit::plain(&it.email), kit::plain(it.role), kit::time(it.expires_at), withdraw]
        });
        let table = kit::table(
            "Invitations",
            &["Email", "Role", "Expires", "Action"],
            rows,
            "No invitation is waiting.",
        );
        let forms = kit::pair(vec![
            kit::panel("Invite someone", how, vec![invite.submit("Invite")]),
            kit::panel(
                "Create an account",
                "It can be used at once.",
                vec![create.offer("Create account")],
            ),
        ]);
        let parts = vec![
            forms,
            kit::panel("Waiting invitations", "", vec![table]),
            console.pager(waiting.page, waiting.has_more),
        ];
        console.page("Invite or create", "Two ways to add a person.", vec![], parts)
    })
}

#[server(prefix = "/_fn/admin", endpoint = "invite", input = Json)]
async fn invite(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let invited = invitations::invite(
            &admin,
            &form.text("invitee"),
            form.parsed("role")?.unwrap_or(Role::Member),
        )
        .await;
        let (_, link) = invited.map_err(|error| match error {
            AdminError::Invalid { message, .. } => AdminError::invalid("invitee", message),
            other => other,
        })?;
        let advice = if mail::is_available(admin.context()) {
            "It has also been mailed, and works for a week."
        } else {
            "Pass it on within a week."
        };
        Ok(reveal(ROUTE, "Invitation link", &link, advice))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "withdraw_invitation", input = Json)]
async fn withdraw_invitation(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move { invitations::withdraw(&admin, form.id("id")?).await.map(|()| done(ROUTE)) }).await
}

#[server(prefix = "/_fn/admin", endpoint = "create_account", input = Json)]
async fn create_account(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let password = form.get("password").filter(|password| !password.is_empty()).map(Into::into);
        let has_password = password.is_some();
        let new = Creation {
            username: form.get("username"),
            email: form.get("email"),
            password,
            role: form.parsed("role")?,
        };
        let id = administer::create(&admin, new).await?;
        Ok(if has_password {
            done(route(id))
        } else {
            super::detail::recovery_link(&admin, id).await?
        })
    })
    .await
}
