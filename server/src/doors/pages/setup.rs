//! `/setup`

use postern_app::pages::error::Problem;
use postern_app::pages::setup::view;
use postern_app::pages::signup::Typed;
use postern_core::management::tenants::setup::{self, SetupError};
use postern_core::platform::tenant::SignupMode;

use super::destination::Destination;
use super::forgery::Submitted;
use super::html::Leads;
use super::{Browser, Page, signup};

pub async fn show(browser: Browser) -> Page {
    let token = browser.query.secret("token");
    if !setup::is_link_live(&browser.cx, &token).await? {
        return Err(Problem::DeadSetupLink.into());
    }
    Ok(browser.show(Leads::Here, || {
        view(token, Typed::default(), browser.cx.tenant.signup == SignupMode::Open)
    }))
}

pub async fn submit(Submitted(mut browser, fields): Submitted) -> Page {
    let token = fields.secret("token");
    let signup_open = fields.get("signup_open").is_some();
    match setup::complete(&browser.cx, &token, &signup::registration(&fields), signup_open).await {
        Ok(progress) => {
            browser.destination = Destination::Route("/admin".to_owned());
            browser.advance(progress).await
        }
        Err(SetupError::Invalid(problems)) => {
            Ok(browser.show_again(|| view(token, signup::typed(&fields, problems), signup_open)))
        }
        Err(SetupError::DeadLink) => Err(Problem::DeadSetupLink.into()),
        Err(SetupError::Fault(fault)) => Err(fault.into()),
    }
}
