//! Answers "why can't this person get in?", without signing anyone in.

mod attempts;
mod explanation;
mod prediction;

pub use self::attempts::{Attempt, attempts};
pub use self::explanation::{Explanation, explain};
pub use self::prediction::{Prediction, predict, preview};
use crate::access::gate::{self, Refusal, throttle, ways_in};
use crate::directory::accounts::{Account, store};
use crate::directory::providers::{self, Provider};
use crate::platform::ids::AccountId;
use crate::platform::mail;
use crate::platform::tenant::RequiredAction;
use crate::{Admin, AdminError, Context, Fault};

async fn account(admin: &Admin, id: AccountId) -> Result<Account, AdminError> {
    store::find(&mut admin.cx.read(), id).await?.ok_or(AdminError::NotFound("account"))
}

/// What keeps the account from signing in at all, right now.
pub async fn obstacles(admin: &Admin, id: AccountId) -> Result<Vec<Explanation>, AdminError> {
    Ok(obstacles_of(&admin.cx, &account(admin, id).await?).await?)
}

async fn obstacles_of(cx: &Context, account: &Account) -> Result<Vec<Explanation>, Fault> {
    if account.archived {
        return Ok(Vec::from_iter(explain(Refusal::Archived.into())));
    }
    let mut reasons: Vec<&str> = Vec::new();
    reasons.extend(account.locked.then(|| <&str>::from(Refusal::Locked)));
    reasons.extend(throttle::holds_back(cx, account).await?.then_some("throttled"));
    if !account.may_renew_password(cx.now()) && gate::needs_new_password(cx, account) {
        reasons.push("reset_only");
    }
    if !mail::is_available(cx)
        && gate::actions::owed(cx, account).any(|it| it == RequiredAction::VerifyEmail)
    {
        reasons.push(Refusal::VerificationRequired.into());
    }
    if !ways_in::list(cx, account).await?.has_way_in() {
        reasons.extend(match required_provider(cx, account).await? {
            None => Some("no_way_in"),
            Some(provider) if !provider.config.trust_email_verified => Some("provider_untrusted"),
            // Their first sign-in links it.
            Some(_) => (!account.email_verified).then_some("email_unverified"),
        });
    }
    Ok(reasons.into_iter().filter_map(explain).collect())
}

async fn required_provider(cx: &Context, account: &Account) -> Result<Option<Provider>, Fault> {
    let names = account.email.as_deref().into_iter().chain([account.username.as_str()]);
    match cx.tenant.required_sso.slug_for(names) {
        Some(slug) if gate::needs_other_provider(cx, account, None) => {
            providers::by_slug(cx, slug).await
        }
        _ => Ok(None),
    }
}
