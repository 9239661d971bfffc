//! Refuses form posts that another site made a browser send.
//!
//! There are two checks. The token ties the form to this browser's cookie. The origin check
//! covers a neighbouring subdomain, which can plant a cookie of its own choosing.
//!
//! The token also names the account that its page was drawn for, since the cookie outlives signing out.

use axum::body::Body;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::{HeaderMap, header};
use postern_app::pages::error::Problem;
use postern_core::platform::ids::AccountId;
use postern_core::protocols::oauth::Dialect;
use postern_core::{Context, Secret};

use super::{Browser, PageError};
use crate::http::input::Fields;

pub const COOKIE: &str = "csrf";

/// Whom a form's page was drawn for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FormOwner {
    /// Or the page is the same for everyone.
    #[default]
    Stranger,
    Account(AccountId),
}

pub fn form_token(cx: &Context, cookie: &Secret, form_owner: FormOwner) -> Secret {
    match form_owner {
        FormOwner::Stranger => cx.derive_token("form", cookie),
        FormOwner::Account(id) => format!(
            "{id}.{}",
            cx.derive_token("own form", &format!("{id} {}", cookie.expose()).into()).expose()
        )
        .into(),
    }
}

/// True also of a request that no browser made, which carries nobody else's cookies.
pub fn is_from_own_page(cx: &Context, headers: &HeaderMap) -> bool {
    match (headers.get("sec-fetch-site"), headers.get(header::ORIGIN)) {
        (Some(site), _) => site == "same-origin" || site == "none",
        (None, Some(origin)) => origin == cx.tenant.url.origin(),
        (None, None) => true,
    }
}

/// A form that passed both checks.
pub struct Submitted(pub Browser, pub Fields);

/// A form as GIN-Auth documents it, which has no field for a token. It passed the origin check
/// and names a waiting authorization request.
pub struct SubmittedWithRequest(pub Submitted);

fn check_origin(browser: &Browser, headers: &HeaderMap) -> Result<(), PageError> {
    is_from_own_page(&browser.cx, headers).then_some(()).ok_or(Problem::ForgedForm)?;
    super::spend_request(&browser.cx)
}

/// `None` unless the form's token is right.
fn form_owner(browser: &Browser, form: &Fields) -> Option<FormOwner> {
    let token = form.secret("csrf_token");
    let named = token.expose().split_once('.').and_then(|(id, _)| id.parse().ok());
    let form_owner = named.map_or(FormOwner::Stranger, FormOwner::Account);
    form_token(&browser.cx, browser.form_cookie.as_ref()?, form_owner)
        .matches(&token)
        .then_some(form_owner)
}

fn check_token(browser: &mut Browser, form: &Fields) -> Result<(), PageError> {
    browser.form_was_for = Some(form_owner(browser, form).ok_or(Problem::ForgedForm)?);
    Ok(())
}

async fn from_own_page(request: Request) -> Result<Submitted, PageError> {
    let (mut head, body) = request.into_parts();
    let browser = Browser::from_request_parts(&mut head, &()).await?;
    check_origin(&browser, &head.headers)?;
    Ok(Submitted(browser, Fields::from_form(&head.headers, body).await?))
}

/// After both checks.
pub(super) async fn read_form_with_files(
    browser: &mut Browser,
    headers: &HeaderMap,
    body: Body,
) -> Result<Fields, PageError> {
    check_origin(browser, headers)?;
    let form = Fields::from_form_with_files(headers, body).await?;
    check_token(browser, &form).map(|()| form)
}

impl<S: Send + Sync> FromRequest<S> for Submitted {
    type Rejection = PageError;

    async fn from_request(request: Request, _: &S) -> Result<Self, PageError> {
        let Self(mut browser, form) = from_own_page(request).await?;
        check_token(&mut browser, &form).map(|()| Self(browser, form))
    }
}

impl<S: Send + Sync> FromRequest<S> for SubmittedWithRequest {
    type Rejection = PageError;

    async fn from_request(request: Request, _: &S) -> Result<Self, PageError> {
        let Submitted(mut browser, form) = from_own_page(request).await?;
        // Our own pages do send a token, and if there is one it is checked.
        browser.form_was_for = form_owner(&browser, &form);
        // A request from the standard door keeps that door's protection.
        if browser.authorization(&form).await?.dialect() != Dialect::Gin {
            return Err(Problem::RequestExpired.into());
        }
        Ok(Self(Submitted(browser, form)))
    }
}
