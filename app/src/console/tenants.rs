use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::management::tenants::{self, Listed};
use postern_core::platform::names;
use postern_core::platform::tenant::DEFAULT_SLUG;
use postern_core::{AdminError, Secret};

use super::action::{Outcome, done, reveal, run};
use super::{Console, Loaded, Values, drawing, kit};
use crate::components::Tone;

fn route(slug: &str) -> String {
    format!("/admin/tenants/{slug}")
}

fn prefix(tenant: &Listed) -> String {
    if tenant.slug == DEFAULT_SLUG { String::new() } else { format!("/t/{}", tenant.slug) }
}

fn state(tenant: &Listed) -> AnyView {
    if tenant.has_owner {
        kit::badge("In use", Tone::Good)
    } else {
        kit::badge("No owner yet", Tone::Neutral)
    }
}

pub async fn list(console: &Console) -> Loaded {
    let found = tenants::list(&console.admin, console.paging()).await?;
    drawing(move |console| {
        let rows = found.items.iter().map(|it| {
            vec![
                kit::link(&it.name, route(&it.slug)),
                kit::code(&it.slug),
                state(it),
                kit::time(it.created_at),
            ]
        });
        let form = console.form("create_tenant").text("name", "Name", "", "").text(
            "slug",
            "Slug",
            "",
            "Its pages will be under /t/ and this. It cannot be changed.",
        );
        let parts = vec![
            kit::card(vec![kit::table(
                "Tenants",
                &["Tenant", "Slug", "State", "Created"],
                rows,
                "",
            )]),
            console.pager(found.page, found.has_more),
            kit::panel(
                "New tenant",
                "You get a link with which its first owner is created.",
                vec![form.submit("Create tenant")],
            ),
        ];
        console.page(
            "Tenants",
            "Each has its own accounts, applications, providers and console.",
            vec![],
            parts,
        )
    })
}

pub async fn detail(console: &Console) -> Loaded {
    let tenant = tenants::get(&console.admin, &console.id::<String>()?).await?;
    drawing(move |console| {
        let form = |action| console.form(action).hidden("slug", &tenant.slug);
        let facts = kit::facts(vec![
            ("State", state(&tenant)),
            (
                "Issuer",
                kit::copyable(console.admin.context().core.public_url.join(&prefix(&tenant))),
            ),
            ("Id", kit::copyable(tenant.id)),
            ("Console", kit::link("Sign in to its console", format!("{}/admin", prefix(&tenant)))),
        ]);
        let delete = form("delete_tenant").text("repeated", "Type its slug", "", "");
        let consequence = "All its accounts, applications, providers, keys and history are deleted. This cannot be undone.";
        let parts = vec![
            kit::card(vec![
                facts,
                kit::when(!tenant.has_owner, || {
                    form("issue_setup_link").offer("Issue a setup link")
                }),
            ]),
            kit::when(tenant.slug != DEFAULT_SLUG, || {
                kit::card(vec![delete.confirm("Delete the tenant", consequence)])
            }),
        ];
        console.page(&tenant.name, format!("The tenant {}.", tenant.slug), vec![], parts)
    })
}

fn reveal_link(slug: &str, link: &Secret) -> Outcome {
    reveal(
        route(slug),
        "Setup link",
        link,
        "Whoever opens it within a day becomes the tenant's owner.",
    )
}

#[server(prefix = "/_fn/admin", endpoint = "create_tenant", input = Json)]
async fn create_tenant(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let (tenant, link) =
            tenants::create(&admin, &form.text("slug"), &form.text("name")).await?;
        Ok(reveal_link(&tenant.slug, &link))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "issue_setup_link", input = Json)]
async fn issue_setup_link(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        Ok(reveal_link(&form.text("slug"), &tenants::setup_link(&admin, &form.text("slug")).await?))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "delete_tenant", input = Json)]
async fn delete_tenant(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let slug = form.text("slug");
        if names::fold(&form.text("repeated")) != slug {
            return Err(AdminError::invalid("repeated", format!("Type {slug} to confirm.")));
        }
        tenants::delete(&admin, &slug).await.map(|()| done("/admin/tenants"))
    })
    .await
}
