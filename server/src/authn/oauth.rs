//! `/oauth/…`: signing in through a provider, by redirects that end at the application.

use axum::Json;
use axum::response::{IntoResponse, Redirect};
use postern_core::accounts::Account;
use postern_core::accounts::administer::{self, AccountKey};
use postern_core::changes::ChangeError;
use postern_core::federation::flow::{self, Begin, Door, Intent, Onward, Outcome};
use postern_core::federation::identities;
use postern_core::federation::{SsoError, providers};
use postern_core::sessions::Carrier;
use postern_core::tenants::AppDomain;
use postern_core::{Context, Fault, ReturnUrl, self_service};
use serde_json::{Value, json};
use url::Url;

use super::device::{Device, Jar};
use super::origin::calling_page;
use super::private::{Backend, Number};
use super::reply::{self, AuthnError, Reply};
use crate::http::visit::{Arrival, Visit, own_url};
use crate::pages::confirm_link;

pub fn callback_url(cx: &Context, slug: &str) -> Result<Url, Fault> {
    own_url(&cx.tenant.url, &format!("/oauth/{slug}/return"))
}

/// For when there is no address to go back to that can be trusted.
fn to_first_application(cx: &Context) -> Reply {
    let home = cx.tenant.application.domains.iter().find_map(AppDomain::home);
    Ok(Redirect::to(home.ok_or(AuthnError::field("redirect_uri", "NOT_ALLOWED"))?.as_str())
        .into_response())
}

fn fail(onward: ReturnUrl, error: SsoError) -> Reply {
    let mut onward = Url::from(onward);
    match error {
        SsoError::Fault(fault) => Err(fault.into()),
        SsoError::Failed(failed) => {
            onward
                .query_pairs_mut()
                .append_pair("status", "failed")
                .append_pair("reference", &failed.reference);
            Ok(Redirect::to(onward.as_str()).into_response())
        }
    }
}

pub async fn begin(jar: Jar, visit: Visit) -> Reply {
    let cx = &visit.cx;
    let provider =
        providers::by_slug(cx, visit.path("provider")).await?.ok_or(AuthnError::NO_ROUTE)?;
    let Some(onward) = ReturnUrl::on_app_domain(cx, &visit.query()?.text("redirect_uri")) else {
        return to_first_application(cx);
    };
    let (binding, person) = (visit.binding(), jar.session().await?);
    let asked = Begin {
        door: Door::Authn,
        intent: Intent::of_navigation(
            cx,
            person.is_some(),
            calling_page(&visit.head.headers).as_ref(),
        ),
        redirect_uri: callback_url(cx, &provider.config.slug)?,
        browser: &binding.value,
        person: person.as_ref(),
        onward: Some(Onward::Application(onward.clone())),
        login_hint: None,
        force_authn: false,
    };
    match flow::begin(cx, &provider, asked).await {
        Ok(begun) => Ok(binding.set(Redirect::to(begun.url.as_str()))),
        Err(error) => fail(onward, error),
    }
}

pub async fn come_back(jar: Jar, visit: Visit) -> Reply {
    let (callback, answer) =
        match visit.arrive::<AuthnError>(Door::Authn, visit.path("provider")).await {
            Ok(Arrival::Ready(callback, answer)) if callback.cx.tenant.id == visit.cx.tenant.id => {
                (callback, answer)
            }
            Ok(Arrival::Posted(redirect)) => return Ok(redirect),
            Err(error @ AuthnError::Fault(_)) => return Err(error),
            _ => return to_first_application(&visit.cx),
        };
    let Some(onward) = callback.return_url() else {
        return to_first_application(&visit.cx);
    };
    let slug = callback.provider.config.slug.clone();
    let back = Redirect::to(onward.as_str()).into_response();
    match callback.finish(answer, visit.binding().presented(), Carrier::Authn).await {
        Ok(Outcome::SignedIn { person, .. }) => jar.replace(&person, back).await,
        Ok(Outcome::NeedsConfirmation(token)) => {
            Ok(confirm_link::ask_about(&visit.cx, &slug, &token))
        }
        Ok(_) => Ok(back),
        Err(error) => fail(onward, error),
    }
}

pub async fn describe(cx: &Context, account: &Account) -> Result<Value, Fault> {
    let linked = identities::list(cx, account).await?.identities.into_iter();
    Ok(linked.map(|it| json!({ "provider": it.provider_slug, "provider_account_id": it.subject, "email": it.email.unwrap_or_default() })).collect())
}

pub async fn list(device: Device) -> Reply {
    reply::result(
        axum::http::StatusCode::OK,
        describe(&device.cx, device.person().await?.account()).await?,
    )
}

pub async fn unlink(device: Device, visit: Visit) -> Reply {
    match self_service::unlink(&device.proof().await?, visit.path("provider")).await {
        Ok(()) | Err(ChangeError::NotFound) => Ok(Json(json!({})).into_response()),
        Err(other) => Err(other.into()),
    }
}

pub async fn unlink_by_number(
    Backend(admin): Backend,
    Number(number): Number,
    visit: Visit,
) -> Reply {
    administer::unlink(&admin, AccountKey::Number(number), visit.path("provider")).await?;
    Ok(Json(json!({})).into_response())
}
