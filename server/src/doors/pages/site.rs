//! `/forward-auth/start`, where a guarded site sends a browser that it does not know.

use postern_app::pages::error::Problem;
use postern_core::protocols::oauth::authorize::PendingAuthorization;
use postern_core::protocols::oauth::forward_auth;

use super::{Browser, Page};

pub async fn start(browser: Browser) -> Page {
    let id = forward_auth::start(&browser.cx, &browser.query.secret("ticket")).await?;
    let authorization =
        PendingAuthorization::load(&browser.cx, id.ok_or(Problem::RequestExpired)?).await?;
    Ok(browser.take(&authorization, authorization.proceed(browser.person().await?.as_ref()).await?))
}
