use postern_core::Secret;
use postern_core::management::tenants::{self, Listed};
use postern_core::platform::names;
use postern_core::platform::tenant::DEFAULT_SLUG;

use super::IN_TENANT;
use super::prelude::*;

fn route(slug: &str) -> String {
    format!("/admin/tenants/{slug}")
}

fn state(tenant: &Listed) -> AnyView {
    let (label, tone) =
        if tenant.has_owner { ("In use", Tone::Good) } else { ("No owner yet", Tone::Neutral) };
    view! { <Badge label tone /> }.into_any()
}

pub async fn load_list(console: &Console) -> Loaded {
    let found =
        tenants::search(console.admin(), &console.query.text("q"), console.paging()).await?;
    page(move || view! { <TenantsPage found /> })
}

#[component]
fn TenantsPage(found: Paged<Listed>) -> impl IntoView {
    let Paged { items, page, has_more, .. } = found;
    let row = |it: Listed| {
        let state = state(&it);
        let Listed { name, slug, created_at, .. } = it;
        view! {
            <tr>
                <td><Named name=name.clone() route=route(&slug) note=slug><Avatar name square=true /></Named></td>
                <td>{state}</td>
                <td><Time at=created_at /></td>
            </tr>
        }
        .into_any()
    };
    let number = i64::from(page.number - 1) * i64::from(page.size) + items.len() as i64;
    let rows = items.into_iter().map(row).collect();
    view! {
        <ConsolePage title="Tenants" lead="Each has its own accounts, applications, providers and console.">
            <Panel>
                <Filters><Field kind="search" name="q" label="Find a tenant" /></Filters>
                <Count number noun="tenant" is_more=has_more />
                <DataTable name="Tenants" headers=&["Tenant", "State", "Created"] rows empty="No tenant matches." advice="Try a part of its name or slug." />
            </Panel>
            <Pages page has_more />
            <Panel title="New tenant" lead="You get a link with which its first owner is created.">
                <ServerForm action=CreateTenant::PATH submit="Create tenant">
                    <Field name="name" label="Name" />
                    <Field name="slug" label="Slug" hint="Its pages will be under /t/ and this. It cannot be changed." />
                </ServerForm>
            </Panel>
        </ConsolePage>
    }
}

pub async fn load(console: &Console) -> Loaded {
    let tenant = tenants::get(console.admin(), &console.id::<String>()?).await?;
    page(move || view! { <TenantPage tenant /> })
}

#[component]
fn TenantPage(tenant: Listed) -> impl IntoView {
    let state = state(&tenant);
    let Listed { id, slug, name, has_owner, .. } = tenant;
    let is_default = slug == DEFAULT_SLUG;
    let prefix = if is_default { String::new() } else { format!("/t/{slug}") };
    let issuer = Console::current().admin().context().core.public_url.join(&prefix);
    let console = format!("{issuer}/admin");
    let manage = (!is_default).then(
        || view! { <Go label="Manage it" route=format!("{IN_TENANT}{slug}") primary=true /> },
    );
    let setup = (!has_owner).then(|| {
        let slug = slug.clone();
        view! { <Quick action=IssueSetupLink::PATH label="Issue a setup link"><Value name="slug" value=slug /></Quick> }
    });
    let delete = (!is_default).then(|| {
        let slug = slug.clone();
        view! {
            <Panel title="Danger zone">
                <Items>
                    <ActionRow title="No longer needed" note="Everything in it goes too.">
                        <Confirm action=DeleteTenant::PATH label="Delete the tenant"
                            consequence="All its accounts, applications, providers, keys and history are deleted. This cannot be undone.">
                            <Value name="slug" value=slug /> <Field name="repeated" label="Type its slug" />
                        </Confirm>
                    </ActionRow>
                </Items>
            </Panel>
        }
    });
    view! {
        <ConsolePage title=name lead=format!("The tenant {slug}.") actions=manage.into_any()>
            <Panel>
                <Facts>
                    <Fact label="State">{state}</Fact>
                    <Fact label="Issuer"><Copyable value=issuer /></Fact>
                    <Fact label="Its own console"><Copyable value=console /></Fact>
                    <Fact label="Id"><Copyable value=id.to_string() /></Fact>
                </Facts>
                {setup}
            </Panel>
            {delete}
        </ConsolePage>
    }
}

fn reveal_link(slug: &str, link: &Secret) -> Result<Outcome, Refusal> {
    reveal(
        route(slug),
        "Setup link",
        link,
        "Whoever opens it within a day becomes the tenant's owner.",
    )
}

#[server(prefix = "/_fn/admin", endpoint = "create_tenant")]
pub async fn create_tenant(slug: String, name: String) -> Result<Outcome, Refusal> {
    let (tenant, link) = tenants::create(&admin()?, &slug, &name).await?;
    reveal_link(&tenant.slug, &link)
}

#[server(prefix = "/_fn/admin", endpoint = "issue_setup_link")]
pub async fn issue_setup_link(slug: String) -> Result<Outcome, Refusal> {
    reveal_link(&slug, &tenants::setup_link(&admin()?, &slug).await?)
}

#[server(prefix = "/_fn/admin", endpoint = "delete_tenant")]
pub async fn delete_tenant(slug: String, repeated: String) -> Result<Outcome, Refusal> {
    if names::fold(&repeated) != slug {
        return Err(AdminError::invalid("repeated", format!("Type {slug} to confirm.")).into());
    }
    tenants::delete(&admin()?, &slug).await?;
    done("/admin/tenants")
}
