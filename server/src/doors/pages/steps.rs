//! `/login/…`: what a person is asked for after their first factor.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use postern_app::pages::actions::Carried;
use postern_app::pages::second_step::{self, SecondStep};
use postern_app::pages::{enrol as enrol_views, recover};
use postern_core::Secret;
use postern_core::access::gate::{Need, Refusal, Second, SignInError};
use postern_core::access::signin::Progress;
use postern_core::access::signin::progress::StepError;
use postern_core::directory::devices;
use postern_core::directory::factors::passkeys;
use postern_core::directory::passwords::PasswordProblem;
use postern_core::protocols::steps::{self, Pending};

use super::enrol::{self, Attempt, Offer};
use super::forgery::Submitted;
use super::{Browser, Leads, Page, PageError, actions, login};
use crate::http::input::Fields;
use crate::http::too_many_requests;

/// What went wrong with the step that is shown again.
#[derive(Default)]
pub(super) struct Setback {
    refusal: Option<Refusal>,
    tried_recovery_code: bool,
    password: Option<PasswordProblem>,
    enrolment: Attempt,
    action: actions::Attempt,
}

impl Setback {
    pub fn refused(refusal: Refusal) -> Self {
        Self { refusal: Some(refusal), ..Self::default() }
    }

    pub fn of_action(action: actions::Attempt) -> Self {
        Self { action, ..Self::default() }
    }
}

impl Browser {
    /// For a form at or after the second step, which says whether to trust this device.
    pub(super) async fn going_on(self, fields: &Fields) -> Result<Self, PageError> {
        let mut browser = self.heading_if_waiting(fields).await?;
        browser.trusts_device = fields.get("trust_device").is_some();
        Ok(browser)
    }

    pub(super) async fn advance(&self, progress: Progress) -> Page {
        match progress {
            Progress::Done(person) => self.welcome(*person).await,
            Progress::Waiting(challenge) => ask(self, challenge, None).await,
        }
    }

    pub(super) async fn advance_or_refuse(&self, outcome: Result<Progress, SignInError>) -> Page {
        match outcome {
            Ok(progress) => self.advance(progress).await,
            Err(error) => login::refuse(self, String::new(), error).await,
        }
    }
}

pub(super) async fn ask(browser: &Browser, challenge: Secret, setback: Option<Setback>) -> Page {
    let Pending { need, account, factors, holds_password } =
        match steps::pending(&browser.cx, &challenge).await {
            Ok(pending) => pending,
            Err(error) => return login::refuse(browser, String::new(), error).await,
        };
    let is_first_try = need == Need::SecondStep && setback.is_none();
    if is_first_try && let Some(cookie) = cookie_for_skipping(browser).await? {
        match steps::on_trusted_device(&browser.cx, &account, &challenge, cookie).await {
            Ok(Some(person)) => return browser.welcome(person).await,
            Ok(None) => {}
            Err(error) => return login::refuse(browser, String::new(), error).await,
        }
    }
    let has_failed = setback.as_ref().is_some_and(|it| it.action.was_resent.is_none());
    let status = if has_failed { StatusCode::UNPROCESSABLE_ENTITY } else { StatusCode::OK };
    let Setback { refusal, tried_recovery_code, password, enrolment, action: attempt } =
        setback.unwrap_or_default();
    let page: Response = match need {
        Need::NewPassword => {
            browser.show(Leads::Here, || recover::expired(challenge, account.username, password))
        }
        Need::Action(action) => {
            let carried =
                Carried { challenge, trusts_device: browser.trusts_device, holds_password };
            match actions::form(browser, (action, account), carried, (attempt, refusal)).await {
                Ok(page) => page,
                Err(error) => return login::refuse(browser, String::new(), error).await,
            }
        }
        Need::Enrolment => {
            enrol::form(browser, &account, Offer::SigningIn(challenge), enrolment).await?
        }
        Need::SecondStep => {
            let (passkey, passkey_host) = passkeys::ask(&browser.cx, &account).await?;
            let trusts_device =
                devices::may_be_trusted(&browser.cx, &account).then_some(browser.trusts_device);
            let page = SecondStep {
                challenge,
                factors,
                passkey,
                passkey_host,
                refusal,
                tried_recovery_code,
                holds_password,
                trusts_device,
            };
            browser.show(Leads::Here, || second_step::view(page))
        }
    };
    Ok(match refusal {
        Some(Refusal::Throttled { retry_after }) => too_many_requests(retry_after, page),
        _ => (status, page).into_response(),
    })
}

/// Someone who is signed in already is here to show more than they have, as is someone whose
/// application wants the step. Skipping it would only send them round again.
async fn cookie_for_skipping(browser: &Browser) -> Result<Option<&Secret>, PageError> {
    let is_wanted = browser.destination.authorization().is_some_and(|it| it.wants_second_step());
    let may_skip = !is_wanted && browser.anyone().await?.is_none();
    Ok(browser.device.presented.as_ref().filter(|_| may_skip))
}

fn second(fields: &Fields) -> Second {
    match fields.get("credential") {
        Some(_) => Second::Passkey(login::passkey_answer(fields)),
        None => Second::code(
            &fields.get("recovery_code").or(fields.get("otp")).unwrap_or_default().into(),
        ),
    }
}

pub async fn submit_second(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.going_on(&fields).await?;
    let challenge = fields.secret("challenge");
    let second = second(&fields);
    let refusal = match steps::with_second(&browser.cx, challenge.clone(), &second).await {
        Ok(Progress::Waiting(_)) if matches!(second, Second::None) => Refusal::OtpMissing,
        Err(SignInError::Refused(
            refusal @ (Refusal::OtpWrong | Refusal::PasskeyWrong | Refusal::Throttled { .. }),
        )) => refusal,
        outcome => return browser.advance_or_refuse(outcome).await,
    };
    let tried_recovery_code = fields.all("recovery_code").next().is_some();
    ask(&browser, challenge, Some(Setback { tried_recovery_code, ..Setback::refused(refusal) }))
        .await
}

async fn set_back(browser: &Browser, fields: &Fields, error: StepError) -> Page {
    let setback = match error {
        StepError::Unfit(problem) => Setback { password: Some(problem), ..Setback::default() },
        StepError::Factor(error) => {
            Setback { enrolment: Attempt::failed(browser, fields, error)?, ..Setback::default() }
        }
        StepError::SignIn(error) => return login::refuse(browser, String::new(), error).await,
    };
    ask(browser, fields.secret("challenge"), Some(setback)).await
}

pub async fn submit_password(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.heading_if_waiting(&fields).await?;
    match steps::with_new_password(
        &browser.cx,
        fields.secret("challenge"),
        &fields.secret("password"),
    )
    .await
    {
        Ok(progress) => browser.advance(progress).await,
        Err(error) => set_back(&browser, &fields, error).await,
    }
}

pub async fn submit_factor(Submitted(browser, fields): Submitted) -> Page {
    let browser = browser.heading_if_waiting(&fields).await?;
    match steps::with_new_factor(
        &browser.cx,
        fields.secret("challenge"),
        &enrol::new_factor(&fields),
    )
    .await
    {
        Ok((Progress::Done(person), Some(codes))) => {
            browser.remember(*person).await?;
            Ok(browser.show(Leads::Here, || {
                enrol_views::recovery_codes(codes, browser.destination.url(&browser.cx))
            }))
        }
        Ok((progress, _)) => browser.advance(progress).await,
        Err(error) => set_back(&browser, &fields, error).await,
    }
}
