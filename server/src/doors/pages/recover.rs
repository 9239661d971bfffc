//! `/recover`

use postern_app::pages::error::Problem;
use postern_app::pages::recover as views;
use postern_core::access::signin::progress::StepError;
use postern_core::access::signin::recovery;

use super::forgery::Submitted;
use super::{Browser, Leads, Page, login};

pub async fn show(browser: Browser) -> Page {
    let browser = browser.heading_by_query().await?;
    Ok(browser.show(Leads::Here, || views::ask(recovery::is_offered(&browser.cx), false)))
}

pub async fn submit(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.heading_if_waiting(&fields).await?;
    let name = fields.text("login");
    let is_offered = recovery::is_offered(&browser.cx);
    if !is_offered || name.trim().is_empty() {
        return Ok(browser.show_again(|| views::ask(is_offered, true)));
    }
    recovery::request_recovery(&browser.cx, &name, browser.destination.fields(&browser.cx)).await?;
    Ok(browser.show(Leads::Here, || views::sent(&name)))
}

pub async fn show_link(browser: Browser) -> Page {
    let query = browser.query.clone();
    let token = browser.query.secret("token");
    let browser = browser.heading_if_waiting(&query).await?;
    let found = recovery::look_up(&browser.cx, &token).await?.ok_or(Problem::DeadLink)?;
    Ok(browser.show(Leads::Here, || views::choose(token, found, None)))
}

pub async fn submit_link(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.heading_if_waiting(&fields).await?;
    let token = fields.secret("token");
    let found = recovery::look_up(&browser.cx, &token).await?.ok_or(Problem::DeadLink)?;
    match recovery::recover(&browser.cx, &token, &fields.secret("password")).await {
        Ok(progress) => browser.advance(progress).await,
        Err(StepError::Unfit(problem)) => {
            Ok(browser.show_again(|| views::choose(token, found, Some(problem))))
        }
        Err(StepError::SignIn(error)) => login::refuse(&browser, found.username, error).await,
        Err(StepError::Factor(_)) => Err(Problem::BadRequest.into()),
    }
}
