//! Which page a path leads to. leptos_router is not used: its base is fixed, where ours depends on
//! the tenant, and it cannot wait for a page's data without putting that into the HTML.

use std::pin::Pin;
use std::sync::Arc;

use leptos::prelude::provide_context;
use postern_core::platform::paging::Page;
use postern_core::{AdminError, Permission, management};

use super::{
    Console, Loaded, accounts, api_keys, applications, audit, doctor, forward_auth, groups,
    open_clients, overview, providers, provisioning, search, tenant, tenants, webhooks,
};

/// With a slug, it takes the place of `/admin` while an owner manages another tenant.
pub const IN_TENANT: &str = "/admin/in/";
const TENANTS_IN_SWITCHER: u32 = 12;

type Loader = for<'a> fn(&'a Console) -> Pin<Box<dyn Future<Output = Loaded> + Send + 'a>>;

macro_rules! pages {
    ($($route:literal => $load:path,)*) => {
        const PAGES: &[(&str, Loader)] = &[$(($route, |console| Box::pin($load(console))),)*];
    };
}

pages! {
    "/admin" => overview::load,
    "/admin/search" => search::load,
    "/admin/accounts" => accounts::list::load,
    "/admin/accounts/import" => accounts::import::load,
    "/admin/accounts/new" => accounts::new::load,
    "/admin/accounts/{id}" => accounts::detail::load,
    "/admin/groups" => groups::load_list,
    "/admin/groups/{id}" => groups::load,
    "/admin/applications" => applications::list::load,
    "/admin/applications/new" => applications::detail::load_new,
    "/admin/applications/edit" => applications::detail::load,
    "/admin/applications/open" => open_clients::load,
    "/admin/forward-auth" => forward_auth::load,
    "/admin/provisioning" => provisioning::load,
    "/admin/providers" => providers::list::load,
    "/admin/providers/new" => providers::new::load,
    "/admin/providers/{id}" => providers::detail::load,
    "/admin/doctor" => doctor::list::load,
    "/admin/doctor/{id}" => doctor::attempt::load,
    "/admin/policy" => tenant::policy::load,
    "/admin/branding" => tenant::branding::load,
    "/admin/signing-keys" => tenant::signing_keys::load,
    "/admin/api-keys" => api_keys::load,
    "/admin/webhooks" => webhooks::load_list,
    "/admin/webhooks/{id}" => webhooks::load,
    "/admin/audit" => audit::load,
    "/admin/tenants" => tenants::load_list,
    "/admin/tenants/{id}" => tenants::load,
}

pub fn routes() -> impl Iterator<Item = &'static str> {
    PAGES.iter().map(|(route, _)| *route)
}

pub async fn load(console: Arc<Console>) -> Loaded {
    let path = console.path.trim_end_matches('/');
    let with_id = path.rsplit_once('/').map(|(parent, _)| format!("{parent}/{{id}}"));
    let found =
        PAGES.iter().find(|(route, _)| *route == path || Some(*route) == with_id.as_deref());
    let draw = found.ok_or(AdminError::NotFound("page"))?.1(&console).await?;
    if console.seat.at_home.may(Permission::ManageTenants) {
        let first = Page::new(1, TENANTS_IN_SWITCHER);
        let tenants = management::tenants::list(&console.seat.at_home, first).await?;
        console.drawn().tenants = tenants.items;
    }
    Ok(Box::new(move || {
        provide_context(console);
        draw()
    }))
}
