//! A person creates their own account and is signed in.

use crate::Rejection;
use crate::access::gate::{FirstFactor, Proof, Refusal, Second, SignInError};
use crate::access::sessions::Carrier;
use crate::access::signin::{Progress, progress};
use crate::directory::accounts::{NewAccount, Problems, Registration, store};
use crate::management::attributes::values::Answers;
use crate::platform::limits;
use crate::platform::mail::{self, queue};
use crate::platform::outbox::{DestinationFields, MailPurpose};
use crate::platform::policy::Limit;
use crate::platform::tenant::{Method, Rules, SignupMode};
use crate::{Context, Fault, Source};

#[derive(Debug, thiserror::Error)]
pub enum SignupError {
    #[error("signup is closed")]
    Closed,
    #[error("the link is unknown, used or expired")]
    DeadLink,
    /// With that provider's slug.
    #[error("the address must sign in through its organization's provider")]
    SsoRequired(String),
    #[error("the registration has problems")]
    Invalid(Problems),
    #[error(transparent)]
    SignIn(#[from] SignInError),
    #[error(transparent)]
    Fault(#[from] Fault),
}

/// Whether the pages' signup is open, and the account could sign in afterwards.
pub fn is_signup_offered(cx: &Context) -> bool {
    let rules = &cx.tenant.rules;
    let has_other_way =
        mail::is_available(cx) && (rules.allow(Method::Email) || rules.allow(Method::Passkey));
    cx.tenant.signup == SignupMode::Open
        && (rules.allow(Method::Password) || has_other_way)
        && (mail::is_available(cx) || !rules.verifies_newcomers())
}

pub(crate) fn check_open_to(
    cx: &Context,
    username: &str,
    email: Option<&str>,
) -> Result<(), SignupError> {
    if !is_signup_offered(cx) {
        return Err(SignupError::Closed);
    }
    match cx.tenant.required_sso.slug_for(email.into_iter().chain([username])) {
        Some(slug) => Err(SignupError::SsoRequired(slug.to_owned())),
        None => Ok(()),
    }
}

fn bar_to_newcomers(rules: &Rules, carrier: Carrier) -> Option<Refusal> {
    if rules.verifies_newcomers() {
        Some(Refusal::VerificationRequired)
    } else if carrier == Carrier::Page {
        None
    } else if rules.require_second_factor {
        Some(Refusal::SecondFactorRequired)
    } else {
        rules.default_actions.first().map(|action| (*action).into())
    }
}

/// With an unverified email address. Where mail can be sent, the pages use
/// [`mail::request_signup`].
pub async fn sign_up(
    cx: &Context,
    (asked, answers): (&Registration, &Answers),
    carrier: Carrier,
) -> Result<Progress, SignupError> {
    limits::spend(cx, Limit::Requests)?;
    check_open_to(cx, asked.username.as_deref().unwrap_or_default(), asked.email.as_deref())?;
    if !cx.tenant.rules.allow(Method::Password) {
        return Err(SignupError::Closed);
    }
    // Refused now, or the caller would be left with an account and an error.
    if let Some(refusal) = bar_to_newcomers(&cx.tenant.rules, carrier) {
        return Err(SignInError::from(refusal).into());
    }
    limits::spend(cx, Limit::Signups)?;
    let account = NewAccount::check(cx, &cx.tenant.application, asked)
        .await
        .map_err(Rejection::map(SignupError::Invalid))?;
    let mut tx = cx.write().await?;
    let id =
        account.insert(cx, &mut tx, None).await.map_err(Rejection::map(SignupError::Invalid))?;
    answers.store(&mut tx, id, Source::Person).await?;
    Ok(progress::take(
        cx,
        tx,
        Proof::NewAccount(id, FirstFactor::Password.into()),
        &Second::None,
        carrier,
    )
    .await?)
}

/// Answered only while signup is open, when an attempt to sign up would reveal the same.
pub async fn is_name_free(cx: &Context, name: &str) -> Result<bool, SignupError> {
    limits::spend(cx, Limit::Requests)?;
    if cx.tenant.signup != SignupMode::Open {
        return Err(SignupError::Closed);
    }
    Ok(store::find_by_name(&mut cx.read(), name).await?.is_none())
}

/// The account is created only by whoever opens the link, who also chooses its password.
pub async fn request_signup(
    cx: &Context,
    email: &str,
    destination: DestinationFields,
) -> Result<(), SignupError> {
    check_open_to(cx, "", Some(email))?;
    let email = cx.tenant.application.email(email);
    let email = email.map_err(|problem| {
        SignupError::Invalid(Problems { email: Some(problem), ..Problems::default() })
    })?;
    Ok(queue(cx, MailPurpose::Signup, email, destination).await?)
}
