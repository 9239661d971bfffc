//! `/device`, where a person types the code that a device shows.

use postern_app::pages::device::view;
use postern_core::protocols::oauth::authorize::PendingAuthorization;
use postern_core::protocols::oauth::device;

use super::forgery::Submitted;
use super::html::Leads;
use super::{Browser, Page};

pub async fn show(browser: Browser) -> Page {
    Ok(browser.show(Leads::Here, || view(browser.query.text("user_code"), false)))
}

pub async fn submit(Submitted(browser, fields): Submitted) -> Page {
    let typed = fields.text("user_code");
    match device::enter(&browser.cx, &typed).await? {
        Some(id) => Ok(browser.to_approval(&PendingAuthorization::load(&browser.cx, id).await?)),
        None => Ok(browser.show_again(|| view(typed, true))),
    }
}
