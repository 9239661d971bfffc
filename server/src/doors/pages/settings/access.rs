//! Sessions, applications and what has happened lately.

use postern_app::pages::error::Problem;
use postern_app::pages::settings::{access, activity};
use postern_core::access::sessions;
use postern_core::management::audit_log;
use postern_core::protocols::oauth::approvals;

use crate::doors::pages::{Browser, Leads, Page, Submitted};

const SESSIONS: &str = "/settings/sessions";
const APPLICATIONS: &str = "/settings/applications";

pub async fn show_sessions(browser: Browser) -> Page {
    let person = browser.own_person(SESSIONS).await?;
    let own = sessions::list(&browser.cx, person.account(), browser.paging()).await?;
    Ok(browser.show(Leads::Here, || access::sessions(browser.frame(&person), person.session, own)))
}

pub async fn end_session(Submitted(browser, fields): Submitted) -> Page {
    let person = browser.own_person(SESSIONS).await?;
    sessions::revoke(
        &browser.cx,
        &person,
        fields.text("id").parse().map_err(|_| Problem::BadRequest)?,
    )
    .await?;
    Ok(browser.saved(SESSIONS))
}

pub async fn end_other_sessions(Submitted(browser, _): Submitted) -> Page {
    sessions::revoke_others(&browser.cx, &browser.own_person(SESSIONS).await?).await?;
    Ok(browser.saved(SESSIONS))
}

pub async fn show_applications(browser: Browser) -> Page {
    let person = browser.own_person(APPLICATIONS).await?;
    let approved = approvals::list(&browser.cx, person.account(), browser.paging()).await?;
    Ok(browser.show(Leads::Here, || access::applications(browser.frame(&person), approved)))
}

pub async fn revoke_application(Submitted(browser, fields): Submitted) -> Page {
    approvals::revoke(&browser.cx, &browser.own_person(APPLICATIONS).await?, &fields.text("id"))
        .await?;
    Ok(browser.saved(APPLICATIONS))
}

pub async fn show_activity(browser: Browser) -> Page {
    let person = browser.own_person("/settings/activity").await?;
    let history = audit_log::own_history(&browser.cx, person.account(), browser.paging()).await?;
    Ok(browser.show(Leads::Here, || activity::view(browser.frame(&person), history)))
}
