//! Which page a path leads to. leptos_router is not used: its base is fixed, where ours depends on
//! the tenant, and it cannot wait for a page's data without putting that into the HTML.

use std::pin::Pin;
use std::sync::Arc;

use leptos::prelude::provide_context;
use postern_core::platform::paging::Page;
use postern_core::{AdminError, Permission, management};

use super::{
    Console, Loaded, Screen, Seat, accounts, api_keys, applications, attributes, audit, doctor,
    forward_auth, groups, open_clients, organizations, overview, providers, provisioning,
    realm_import, roles, search, tenant, tenants, webhooks,
};

/// With a slug, it takes the place of `/admin` while an owner manages another tenant.
pub const IN_TENANT: &str = "/admin/in/";
const TENANTS_IN_SWITCHER: u32 = 12;

type Loader = for<'a> fn(&'a Console) -> Pin<Box<dyn Future<Output = Loaded> + Send + 'a>>;

macro_rules! pages {
    ($($route:literal, $needed:ident => $load:path,)*) => {
        const PAGES: &[(&str, Permission, Loader)] = &[$(($route, Permission::$needed, |console| Box::pin($load(console))),)*];
    };
}

pages! {
    "/admin", ReadStats => overview::load,
    "/admin/search", UseConsole => search::load,
    "/admin/accounts", ReadAccounts => accounts::list::load,
    "/admin/accounts/import", ImportAccounts => accounts::import::load,
    "/admin/accounts/new", WriteAccounts => accounts::new::load,
    "/admin/accounts/{id}", ReadAccounts => accounts::detail::load,
    "/admin/groups", ReadGroups => groups::load_list,
    "/admin/groups/{id}", ReadGroups => groups::load,
    "/admin/organizations", ReadOrganizations => organizations::list::load,
    "/admin/organizations/{id}", ReadOrganizations => organizations::frames::load_in_console,
    "/admin/roles", ReadRoles => roles::list::load,
    "/admin/roles/{id}", ReadRoles => roles::detail::load,
    "/admin/attributes", ReadTenant => attributes::load_list,
    "/admin/attributes/{id}", ReadTenant => attributes::load,
    "/admin/applications", ReadClients => applications::list::load,
    "/admin/applications/new", WriteClients => applications::detail::load_new,
    "/admin/applications/saml", WriteClients => applications::saml::load_new,
    "/admin/applications/catalogue", ReadClients => applications::catalogue::load,
    "/admin/applications/edit", ReadClients => applications::detail::load,
    "/admin/applications/open", ReadTenant => open_clients::load,
    "/admin/forward-auth", ReadClients => forward_auth::load,
    "/admin/provisioning", ReadApiKeys => provisioning::load,
    "/admin/providers", ReadProviders => providers::list::load,
    "/admin/providers/new", WriteProviders => providers::new::load,
    "/admin/providers/{id}", ReadProviders => providers::detail::load,
    "/admin/doctor", Diagnose => doctor::list::load,
    "/admin/doctor/{id}", ReadAttempts => doctor::attempt::load,
    "/admin/policy", ReadTenant => tenant::policy::load,
    "/admin/branding", ReadTenant => tenant::branding::load,
    "/admin/mail", ReadTenant => tenant::mail::load,
    "/admin/signing-keys", ReadTenant => tenant::signing_keys::load,
    "/admin/api-keys", ReadApiKeys => api_keys::load,
    "/admin/webhooks", ReadWebhooks => webhooks::load_list,
    "/admin/webhooks/{id}", ReadWebhooks => webhooks::load,
    "/admin/audit", ReadAudit => audit::load,
    "/admin/tenants", ManageTenants => tenants::load_list,
    "/admin/realm-import", ManageTenants => realm_import::load,
    "/admin/tenants/{id}", ManageTenants => tenants::load,
}

pub fn routes() -> impl Iterator<Item = &'static str> {
    PAGES.iter().map(|(route, ..)| *route)
}

fn find(route: &str) -> Option<(Permission, Loader)> {
    let path = route.split('?').next()?.trim_end_matches('/');
    let with_id = path.rsplit_once('/').map(|(parent, _)| format!("{parent}/{{id}}"));
    let (_, needed, load) =
        PAGES.iter().find(|(route, ..)| *route == path || Some(*route) == with_id.as_deref())?;
    Some((*needed, *load))
}

impl Seat {
    /// Tenants are managed from one's own.
    pub(super) fn may(&self, permission: Permission) -> bool {
        match permission {
            Permission::ManageTenants => self.at_home.may(permission),
            _ => self.admin.may(permission),
        }
    }

    /// What is no page, such as a download, decides for itself.
    pub(super) fn may_open(&self, route: &str) -> bool {
        find(route).is_none_or(|(needed, _)| self.may(needed))
    }

    /// The help desk has no overview.
    pub fn first_page(&self) -> &'static str {
        if self.may_open("/admin") { "/admin" } else { "/admin/accounts" }
    }
}

pub async fn load(screen: Arc<Screen>) -> Loaded {
    let draw = match screen.viewer.seat() {
        Some(seat) => {
            load_console(Arc::new(Console { seat: seat.clone(), screen: screen.clone() })).await?
        }
        None => organizations::frames::load_portal(&screen).await?,
    };
    Ok(Box::new(move || {
        provide_context(screen);
        draw()
    }))
}

async fn load_console(console: Arc<Console>) -> Loaded {
    let (needed, load) = find(&console.path).ok_or(AdminError::NotFound("page"))?;
    if !console.seat.may(needed) {
        return Err(AdminError::Forbidden(needed.refusal()));
    }
    let draw = load(&console).await?;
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
