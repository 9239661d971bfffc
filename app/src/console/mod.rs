//! The admin console. A page loads through the core's use cases and is drawn on the server. Its
//! forms post to server functions, which call the same use cases as the JSON routes.

mod accounts;
pub mod actions;
mod api_keys;
mod applications;
mod attributes;
mod audit;
mod chart;
mod doctor;
mod events;
mod forms;
mod forward_auth;
mod frame;
mod groups;
mod labels;
mod open_clients;
mod organizations;
mod overview;
mod parts;
mod prelude;
mod providers;
mod provisioning;
mod proxy_recipes;
mod realm_import;
mod required_actions;
mod roles;
mod routes;
mod screen;
mod search;
mod tenant;
mod tenants;
mod webhooks;

use std::sync::Arc;

use leptos::prelude::*;
use postern_core::directory::accounts::Account;

use postern_core::{Admin, AdminError};
use url::form_urlencoded::Serializer;

pub use self::audit::filter as audit_filter;
pub use self::labels::LABELS;
pub use self::routes::{IN_TENANT, load, routes};
pub use self::screen::{Echo, Refused, Screen, Viewer};
use crate::Site;

/// Who is at the console, and in which tenant.
#[derive(Clone)]
pub struct Seat {
    /// In the tenant that is being managed.
    pub admin: Admin,
    /// In their own tenant, which is another one after they have switched.
    pub at_home: Admin,
    pub account: Account,
}

/// One request for a page of the console.
pub struct Console {
    seat: Seat,
    screen: Arc<Screen>,
}

/// A page is loaded whole before it is drawn. A `Resource` would put its data into the HTML.
pub type Drawing = Box<dyn FnOnce() -> AnyView + Send>;
type Loaded = Result<Drawing, AdminError>;

fn page<V: IntoView + 'static>(draw: impl FnOnce() -> V + Send + 'static) -> Loaded {
    Ok(Box::new(|| draw().into_any()))
}

impl Seat {
    /// One of the console's routes, within the tenant that is being managed.
    pub fn route(&self, route: &str) -> String {
        let tenant = &self.admin.context().tenant;
        match route.strip_prefix("/admin") {
            Some(rest) if tenant.id != self.at_home.context().tenant.id => {
                format!("{IN_TENANT}{}{rest}", tenant.slug)
            }
            _ => route.to_owned(),
        }
    }
}

impl std::ops::Deref for Console {
    type Target = Screen;

    fn deref(&self) -> &Screen {
        &self.screen
    }
}

impl Console {
    /// [`load`] provides it to every component of a page of the console.
    fn current() -> Arc<Self> {
        expect_context()
    }

    fn admin(&self) -> &Admin {
        &self.seat.admin
    }
}

fn href(route: impl AsRef<str>) -> String {
    Site::current().link(&Screen::current().viewer.route(route.as_ref()))
}

fn with_query<'a>(route: &str, pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    match Serializer::new(String::new()).extend_pairs(pairs).finish() {
        query if query.is_empty() => route.to_owned(),
        query => format!("{route}{}{query}", if route.contains('?') { '&' } else { '?' }),
    }
}
