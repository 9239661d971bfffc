//! `/login/…`: the required actions, which a person does after their second step.

use axum::response::Response;
use postern_app::pages::actions::{self as views, Carried};

use postern_core::access::gate::{Refusal, SignInError};
use postern_core::directory::accounts::Account;
use postern_core::platform::names::NameProblem;
use postern_core::platform::tenant::RequiredAction;
use postern_core::protocols::steps::actions::{self, FullName, Sending};

use super::forgery::Submitted;
use super::steps::{self, Setback};
use super::{Browser, Leads, Page, login};

/// What came of the form that is shown again.
#[derive(Default)]
pub(super) struct Attempt {
    name: Option<[String; 2]>,
    problems: [Option<NameProblem>; 2],
    pub was_resent: Option<bool>,
    have_terms_changed: bool,
}

pub(super) async fn form(
    browser: &Browser,
    (action, account): (RequiredAction, Account),
    carried: Carried,
    (attempt, refusal): (Attempt, Option<Refusal>),
) -> Result<Response, SignInError> {
    let cx = &browser.cx;

    Ok(match action {
        RequiredAction::AcceptTerms => browser.show(Leads::Here, || {
            views::terms(carried, &cx.tenant.name, attempt.have_terms_changed)
        }),
        RequiredAction::UpdateProfile => {
            let stored = [account.profile.first_name, account.profile.last_name];
            let name = attempt.name.unwrap_or(stored.map(Option::unwrap_or_default));
            browser.show(Leads::Here, || views::profile(carried, name, attempt.problems))
        }
        RequiredAction::VerifyEmail => {
            actions::send_code(cx, &carried.challenge, Sending::First).await?;
            let email = account.email.unwrap_or_default();
            browser.show(Leads::Here, || views::email(carried, &email, refusal, attempt.was_resent))
        }
    })
}

pub async fn submit_terms(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.going_on(&fields).await?;
    let challenge = fields.secret("challenge");
    match actions::accept_terms(&browser.cx, challenge.clone(), fields.get("terms"))
        .await
        .transpose()
    {
        Some(outcome) => browser.advance_or_refuse(outcome).await,
        None => {
            let attempt = Attempt { have_terms_changed: true, ..Attempt::default() };
            steps::ask(&browser, challenge, Some(Setback::of_action(attempt))).await
        }
    }
}

pub async fn submit_profile(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.going_on(&fields).await?;
    let challenge = fields.secret("challenge");
    let typed = ["first_name", "last_name"].map(|name| fields.text(name));
    match FullName::read(&typed) {
        Ok(name) => {
            browser
                .advance_or_refuse(actions::update_profile(&browser.cx, challenge, name).await)
                .await
        }
        Err(problems) => {
            let attempt = Attempt { name: Some(typed), problems, ..Attempt::default() };
            steps::ask(&browser, challenge, Some(Setback::of_action(attempt))).await
        }
    }
}

pub async fn submit_code(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.going_on(&fields).await?;
    let challenge = fields.secret("challenge");
    match actions::verify_email(&browser.cx, challenge.clone(), &fields.secret("code")).await {
        Err(SignInError::Refused(
            refusal @ (Refusal::OtpMissing | Refusal::OtpWrong | Refusal::Throttled { .. }),
        )) => steps::ask(&browser, challenge, Some(Setback::refused(refusal))).await,
        outcome => browser.advance_or_refuse(outcome).await,
    }
}

pub async fn send_again(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.going_on(&fields).await?;
    let challenge = fields.secret("challenge");
    match actions::send_code(&browser.cx, &challenge, Sending::Again).await {
        Ok(was_sent) => {
            let attempt = Attempt { was_resent: Some(was_sent), ..Attempt::default() };
            steps::ask(&browser, challenge, Some(Setback::of_action(attempt))).await
        }
        Err(error) => login::refuse(&browser, String::new(), error).await,
    }
}
