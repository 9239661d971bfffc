//! `/sso/{slug}/confirm`: a person agrees to a link that they may not have asked for.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use postern_app::pages::confirm_link as views;
use postern_app::pages::error::Problem;
use postern_core::access::sessions::Carrier;
use postern_core::protocols::federation::flow::{
    Answer, Callback, EntryPoint, Intent, Presented, Unconfirmed,
};
use postern_core::{Context, Secret};

use super::{Browser, Leads, Page, PageError, Submitted};
use crate::http::visit::Binding;

/// For a link whose callback shows neither the browser nor the token that began it.
pub fn ask_before(callback: &Callback, parked: &str) -> Response {
    redirect(&callback.cx, &callback.provider.config.slug, parked)
}

/// For a link that another site may have begun. `token` is its [`Unconfirmed`]'s.
pub fn ask_about(cx: &Context, slug: &str, token: &Secret) -> Response {
    redirect(cx, slug, &format!("link={}", token.expose()))
}

fn redirect(cx: &Context, slug: &str, query: &str) -> Response {
    Redirect::to(&cx.tenant.url.join(&format!("/sso/{slug}/confirm?{query}"))).into_response()
}

async fn waiting(
    browser: &Browser,
    headers: &HeaderMap,
    token: &str,
) -> Result<Unconfirmed, PageError> {
    let binding = Binding::of(&browser.cx, headers);
    Ok(Unconfirmed::load(&browser.cx, token.into(), &binding.value)
        .await?
        .ok_or(Problem::RequestExpired)?)
}

pub async fn show(Path(slug): Path<String>, headers: HeaderMap, browser: Browser) -> Page {
    if let Some(token) = browser.query.get("link") {
        let link = waiting(&browser, &headers, token).await?;
        let provider = &link.provider.config;
        let username = &link.starter.account().username;
        return Ok(browser.show(Leads::ToApplication, || {
            views::view(provider, username, Some(link.identity()), vec![("link", token.into())])
        }));
    }
    let callback = Callback::load_again(
        &browser.cx,
        EntryPoint::External,
        &slug,
        browser.query.secret("state"),
    )
    .await?;
    let starter = callback
        .starter()
        .await?
        .filter(|_| callback.intent() == Intent::Link)
        .ok_or(Problem::RequestExpired)?;
    let carried = ["state", "code"].map(|name| (name, browser.query.secret(name))).into();
    Ok(browser.show(Leads::Here, || {
        views::view(&callback.provider.config, &starter.account().username, None, carried)
    }))
}

pub async fn submit(
    Path(slug): Path<String>,
    headers: HeaderMap,
    Submitted(browser, fields): Submitted,
) -> Page {
    if let Some(token) = fields.get("link") {
        let link = waiting(&browser, &headers, token).await?;
        let destination = link.return_url(&browser.cx);
        link.confirm(&browser.cx).await?;
        if let Some(url) = destination {
            return Ok(Redirect::to(url.as_str()).into_response());
        }
    } else {
        let callback =
            Callback::load_again(&browser.cx, EntryPoint::External, &slug, fields.secret("state"))
                .await?;
        let presented = Presented { confirmed: true, ..Presented::default() };
        callback
            .finish(Answer::from_fields(|name| fields.get(name)), presented, Carrier::Page)
            .await?;
    }
    Ok(browser.show(Leads::Here, views::done))
}
