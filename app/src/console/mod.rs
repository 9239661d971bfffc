//! The admin console. A page loads through the core's use cases and is drawn on the server. Its
//! forms post to server functions, which call the same use cases as the JSON routes.

mod accounts;
mod action;
mod api_keys;
mod applications;
mod audit;
mod chart;
mod doctor;
mod form;
mod forward_auth;
mod frame;
mod groups;
mod kit;
mod open_clients;
mod overview;
mod providers;
mod provisioning;
mod staleness;
mod tenant;
mod tenants;
mod typed;
mod values;
mod webhooks;

use std::pin::Pin;

use leptos::prelude::AnyView;
use postern_core::platform::paging::Page;
use postern_core::{Admin, AdminError};

pub use self::accounts::import::{Imported, ROUTE as IMPORT_ROUTE};
pub use self::action::{Outcome, Revelation};
pub use self::audit::filter as audit_filter;
pub use self::staleness::{STALE, is_stale};
pub use self::values::Values;

const PAGE_SIZE: u32 = 50;

/// One request for a page.
pub struct Console {
    admin: Admin,
    path: String,
    query: Values,
    echo: Echo,
    drawn: staleness::Drawn,
}

/// What the form that was just sent has to say on this page.
pub enum Echo {
    Nothing,
    Refused { action: String, field: Option<String>, message: String, typed: Values },
    Revealed(Revelation),
    Imported(Imported),
}

/// Drawing has to wait until everything is loaded, because it cannot wait itself.
pub type Drawing = Box<dyn FnOnce(&Console) -> AnyView + Send>;
type Loaded = Result<Drawing, AdminError>;
type Loader = for<'a> fn(&'a Console) -> Pin<Box<dyn Future<Output = Loaded> + Send + 'a>>;

fn drawing(draw: impl FnOnce(&Console) -> AnyView + Send + 'static) -> Loaded {
    Ok(Box::new(draw))
}

macro_rules! pages {
    ($($route:literal => $load:path,)*) => {
        const PAGES: &[(&str, Loader)] = &[$(($route, |console| Box::pin($load(console))),)*];
    };
}

pages! {
    "/admin" => overview::page,
    "/admin/accounts" => accounts::list::page,
    "/admin/accounts/import" => accounts::import::page,
    "/admin/accounts/new" => accounts::new::page,
    "/admin/accounts/{id}" => accounts::detail::page,
    "/admin/groups" => groups::list,
    "/admin/groups/{id}" => groups::detail,
    "/admin/applications" => applications::list,
    "/admin/applications/new" => applications::new,
    "/admin/applications/edit" => applications::detail,
    "/admin/applications/open" => open_clients::page,
    "/admin/forward-auth" => forward_auth::page,
    "/admin/provisioning" => provisioning::page,
    "/admin/providers" => providers::list,
    "/admin/providers/new" => providers::new,
    "/admin/providers/{id}" => providers::detail,
    "/admin/doctor" => doctor::list,
    "/admin/doctor/{id}" => doctor::detail,
    "/admin/policy" => tenant::policy,
    "/admin/branding" => tenant::branding,
    "/admin/signing-keys" => tenant::signing_keys,
    "/admin/api-keys" => api_keys::page,
    "/admin/webhooks" => webhooks::list,
    "/admin/webhooks/{id}" => webhooks::detail,
    "/admin/audit" => audit::page,
    "/admin/tenants" => tenants::list,
    "/admin/tenants/{id}" => tenants::detail,
}

pub fn routes() -> impl Iterator<Item = &'static str> {
    PAGES.iter().map(|(route, _)| *route)
}

pub async fn load(console: &Console) -> Loaded {
    let path = console.path.trim_end_matches('/');
    let with_id = path.rsplit_once('/').map(|(parent, _)| format!("{parent}/{{id}}"));
    let found =
        PAGES.iter().find(|(route, _)| *route == path || Some(*route) == with_id.as_deref());
    found.ok_or(AdminError::NotFound("page"))?.1(console).await
}

impl Console {
    pub fn new(admin: Admin, path: String, query: Values, echo: Echo) -> Self {
        Self { admin, path, query, echo, drawn: staleness::Drawn::default() }
    }

    /// From the end of the path.
    fn id<T: std::str::FromStr>(&self) -> Result<T, AdminError> {
        let last = self.path.trim_end_matches('/').rsplit('/').next();
        last.and_then(|id| id.parse().ok()).ok_or(AdminError::NotFound("page"))
    }

    fn paging(&self) -> Page {
        Page { number: self.query.text("page").parse().unwrap_or(1).max(1), size: PAGE_SIZE }
    }

    /// This page, without what belongs to one showing of it.
    fn route(&self) -> String {
        self.route_at(&self.path)
    }

    fn route_at(&self, path: &str) -> String {
        let kept =
            self.query.0.iter().filter(|(name, _)| !["page", "saved"].contains(&name.as_str()));
        kit::with_query(path, kept.map(|(name, value)| (name.as_str(), value.as_str())))
    }
}
