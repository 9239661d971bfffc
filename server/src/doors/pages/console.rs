//! `/admin`, and the server functions that its forms post to.

use axum::body::Body;
use axum::extract::{FromRequestParts, Request};
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Redirect};
use postern_app::console::{self, Console, Echo, Outcome, Values};
use postern_app::pages::error::Problem;
use postern_core::Rejection;
use postern_core::management::audit_log;
use postern_core::{Admin, AdminError, Fault, Permission, PersonRefusal};
use serde_json::json;

use super::{Browser, Leads, Page, PageError, forgery, server_functions};
use crate::http::download;
use crate::http::input::{Fields, read_body};

impl From<AdminError> for PageError {
    fn from(error: AdminError) -> Self {
        match error {
            AdminError::NotFound(_) => Problem::NotFound.into(),
            AdminError::Forbidden(_) => Problem::NotAllowed.into(),
            AdminError::Invalid { .. } | AdminError::Conflict(_) => Problem::BadRequest.into(),
            AdminError::Fault(fault) => fault.into(),
        }
    }
}

/// `route` is where a stranger comes back to after signing in.
async fn enter(browser: &Browser, route: &str) -> Result<Admin, PageError> {
    let person = browser.own_person(route).await?;
    let refused = |refusal| match refusal {
        PersonRefusal::Role => Problem::NotAllowed.into(),
        PersonRefusal::SecondFactor => browser.login_first(route, true),
    };
    let admin = Admin::from_person(&browser.cx, &person, Permission::UseConsole).await;
    admin.map_err(Rejection::map(refused))
}

fn values(fields: Fields) -> Values {
    Values(fields.into_iter().collect())
}

fn console_at(admin: &Admin, route: &str, echo: Echo) -> Result<Console, PageError> {
    let uri: Uri = route.parse().map_err(|_| Problem::NotFound)?;
    let path = uri.path().to_owned();
    let query = values(Fields::from_query(&uri)?);
    Ok(Console::new(admin.clone(), path, query, echo))
}

async fn draw(browser: &Browser, admin: Admin, route: &str, echo: Echo) -> Page {
    let console = console_at(&admin, route, echo)?;
    let drawing = console::load(&console).await?;
    // A test sign-in leaves for the provider.
    Ok(browser.show_in_english(Leads::ToApplication, || drawing(&console)))
}

pub async fn show(browser: Browser, uri: Uri) -> Page {
    let route = uri.to_string();
    draw(&browser, enter(&browser, &route).await?, &route, Echo::Nothing).await
}

pub async fn export_audit(browser: Browser, uri: Uri) -> Page {
    let admin = enter(&browser, "/admin/audit").await?;
    match audit_log::export(&admin, &console::audit_filter(&values(browser.query.clone()))).await {
        Ok(csv) => Ok(download::csv("audit", csv)),
        Err(AdminError::Invalid { message, .. }) => {
            let echo = Echo::Refused {
                action: String::new(),
                field: None,
                message,
                typed: Values::default(),
            };
            let page = draw(
                &browser,
                admin,
                &format!("/admin/audit?{}", uri.query().unwrap_or_default()),
                echo,
            )
            .await?;
            Ok((StatusCode::UNPROCESSABLE_ENTITY, page).into_response())
        }
        Err(other) => Err(other.into()),
    }
}

/// Hands a plain form to its server function, and makes a page of the outcome.
pub async fn act(request: Request) -> Page {
    let (mut head, body) = request.into_parts();
    let mut browser = Browser::from_request_parts(&mut head, &()).await?;
    // Checked twice: before the upload is read, and again once the form has said which account it
    // is for.
    enter(&browser, "/admin").await?;
    let fields = forgery::read_form_with_files(&mut browser, &head.headers, body).await?;
    let admin = enter(&browser, "/admin").await?;
    let page = fields.text("page");
    let action = head.uri.path().rsplit('/').next().unwrap_or_default().to_owned();
    let sent = values(fields);
    let typed = sent.edited();
    if sent.says_what_was_shown()
        && console::is_stale(&console_at(&admin, &page, Echo::Nothing)?, &action, &sent).await?
    {
        let echo = Echo::Refused { action, field: None, message: console::STALE.to_owned(), typed };
        return Ok(
            (StatusCode::CONFLICT, draw(&browser, admin, &page, echo).await?).into_response()
        );
    }

    head.headers.clear();
    head.headers.insert(header::CONTENT_TYPE, header::HeaderValue::from_static("application/json"));
    let call = Request::from_parts(head, Body::from(json!({ "form": typed }).to_string()));
    let answer = read_body(server_functions::run(admin.clone(), call).await?.into_body()).await?;
    match serde_json::from_slice(&answer)
        .map_err(Fault::while_trying("read a server function's answer"))?
    {
        Outcome::Done(route) => Ok(browser.saved(&route)),
        Outcome::Leave(url) => Ok(Redirect::to(&url).into_response()),
        Outcome::Revealed(route, revelation) => {
            draw(&browser, admin, &route, Echo::Revealed(revelation)).await
        }
        Outcome::Imported(imported) => {
            draw(&browser, admin, console::IMPORT_ROUTE, Echo::Imported(imported)).await
        }
        Outcome::Refused { field, message } => {
            let page =
                draw(&browser, admin, &page, Echo::Refused { action, field, message, typed })
                    .await?;
            Ok((StatusCode::UNPROCESSABLE_ENTITY, page).into_response())
        }
        Outcome::Failed { cause, is_temporary: true } => Err(Fault::Relayed(cause).into()),
        Outcome::Failed { cause, .. } => Err(Fault::Internal(cause).into()),
    }
}
