//! Turns a page into HTML.

use std::sync::Arc;

use leptos::prelude::*;
use postern_core::Secret;
use postern_core::platform::tenant::branding::Branding;
use url::form_urlencoded::Serializer;

use crate::text::Catalogue;

/// What every page needs to know about where it is served.
#[derive(Clone, Default)]
pub struct Site {
    pub name: String,
    pub branding: Branding,
    /// The path that the tenant's routes start with.
    pub base: String,
    /// The path that assets start with.
    pub assets: String,
    /// Whether this binary was built with the wasm bundle.
    pub has_islands: bool,
    pub form_token: Secret,
    pub language: Option<String>,
    /// Where the person goes after signing in. Every form sends it on.
    pub destination: Option<(&'static str, String)>,
    /// The application that they are on their way to.
    pub client_name: Option<String>,
    /// The URL of its logo.
    pub client_logo: Option<String>,
    /// Different for each showing of a page, so that a form that is sent twice is recognised.
    pub page_id: String,
}

impl Site {
    pub(crate) fn current() -> Arc<Self> {
        use_context().unwrap_or_default()
    }

    pub(crate) fn text(&self) -> &'static Catalogue {
        Catalogue::for_tag(self.language.as_deref())
    }

    pub(crate) fn link(&self, route: &str) -> String {
        format!("{}{route}", self.base)
    }

    /// A link that keeps the person on their way.
    pub(crate) fn link_within(&self, route: &str) -> String {
        match &self.destination {
            Some((name, value)) => {
                format!(
                    "{}{route}?{}",
                    self.base,
                    Serializer::new(String::new()).append_pair(name, value).finish()
                )
            }
            None => self.link(route),
        }
    }

    pub(crate) fn continue_to(&self) -> Option<String> {
        self.client_name.as_deref().map(&self.text().login.to_continue)
    }
}

/// The words of the page that is being drawn.
pub(crate) fn text() -> &'static Catalogue {
    Site::current().text()
}

pub fn render(site: Site, page: impl FnOnce() -> AnyView) -> String {
    let owner = Owner::new();
    let html = owner.with(|| {
        provide_context(Arc::new(site));
        provide_context(crate::components::DialogCount::default());
        page().to_html()
    });
    format!("<!DOCTYPE html>{html}")
}
