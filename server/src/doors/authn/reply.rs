//! AuthN's envelopes, and its words for the core's errors.

use std::time::Duration;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use postern_core::Fault;
use postern_core::access::changes::ChangeError;
use postern_core::access::gate::{Refusal, SignInError};
use postern_core::access::signin::replace_password::ReplaceError;
use postern_core::directory::accounts::Problems;
use postern_core::directory::passwords::PasswordProblem;
use postern_core::management::accounts::signup::SignupError;
use postern_core::platform::names::NameProblem;
use postern_core::protocols::federation::SsoError;
use serde::Serialize;

use super::wire::{Answer, AuthnErrors, AuthnFieldError, AuthnUnreadable};
use crate::http::input::InputError;
use crate::http::{Sorted, report_fault, too_many_requests};

pub type Reply = Result<Response, AuthnError>;

pub fn result(status: StatusCode, result: impl Serialize) -> Reply {
    Ok((status, Sorted(Answer { result })).into_response())
}

pub fn done() -> Reply {
    Ok(StatusCode::OK.into_response())
}

type FieldError = (&'static str, &'static str);

#[derive(Debug, thiserror::Error)]
pub enum AuthnError {
    #[error("fields were refused")]
    Fields(StatusCode, Vec<FieldError>),
    /// A status with no body.
    #[error("{0}")]
    Bare(StatusCode),
    #[error("the private routes' credentials are wrong")]
    NotBackend,
    #[error("throttled")]
    Throttled(Duration),
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl AuthnError {
    pub const NO_SESSION: Self = Self::Bare(StatusCode::UNAUTHORIZED);
    /// AuthN has no route for a feature that is switched off.
    pub const NO_ROUTE: Self = Self::Bare(StatusCode::NOT_FOUND);

    pub fn field(field: &'static str, message: &'static str) -> Self {
        Self::Fields(StatusCode::UNPROCESSABLE_ENTITY, vec![(field, message)])
    }
}

fn errors(fields: &[FieldError]) -> Sorted<AuthnErrors> {
    let errors = fields.iter().map(|&(field, message)| AuthnFieldError { field, message });
    Sorted(AuthnErrors { errors: errors.collect() })
}

impl IntoResponse for AuthnError {
    fn into_response(self) -> Response {
        match self {
            Self::Fields(status, fields) => (status, errors(&fields)).into_response(),
            Self::Bare(status) => status.into_response(),
            Self::NotBackend => {
                let challenge =
                    [(header::WWW_AUTHENTICATE, r#"Basic realm="Private AuthN Realm""#)];
                (StatusCode::UNAUTHORIZED, challenge, "Unauthorized.\n").into_response()
            }
            Self::Throttled(retry_after) | Self::Fault(Fault::RateLimited { retry_after }) => {
                too_many_requests(retry_after, errors(&[("request", "RATE_LIMITED")]))
            }
            Self::Input(error) => {
                (error.status(), Sorted(AuthnUnreadable { error: error.to_string() }))
                    .into_response()
            }
            Self::Fault(fault) => report_fault(&fault, errors(&[("request", "UNAVAILABLE")])),
        }
    }
}

fn name_error(problem: NameProblem) -> FieldError {
    let message = match problem {
        NameProblem::Missing => "MISSING",
        NameProblem::Invalid | NameProblem::OtherDomain => "FORMAT_INVALID",
        NameProblem::Taken => "TAKEN",
    };
    ("username", message)
}

fn password_error(problem: PasswordProblem) -> FieldError {
    let message = match problem {
        PasswordProblem::Missing => "MISSING",
        PasswordProblem::Weak | PasswordProblem::Unchanged | PasswordProblem::Breached => {
            "INSECURE"
        }
        PasswordProblem::TooLong | PasswordProblem::UnusableHash => "FORMAT_INVALID",
    };
    ("password", message)
}

impl From<Problems> for AuthnError {
    fn from(problems: Problems) -> Self {
        let name = problems.username.or(problems.email).map(name_error);
        let fields = name.into_iter().chain(problems.password.map(password_error));
        Self::Fields(StatusCode::UNPROCESSABLE_ENTITY, fields.collect())
    }
}

impl From<SignInError> for AuthnError {
    fn from(error: SignInError) -> Self {
        match error {
            SignInError::Fault(fault) => fault.into(),
            SignInError::Refused(refusal) => match refusal {
                Refusal::WrongCredentials | Refusal::PasskeyWrong => {
                    Self::field("credentials", "FAILED")
                }
                Refusal::PasswordExpired => Self::field("credentials", "EXPIRED"),
                Refusal::DeadTicket | Refusal::ProviderGone | Refusal::SignInTooOld => {
                    Self::field("token", "INVALID_OR_EXPIRED")
                }
                Refusal::SsoRequired => Self::field("account", "SSO_REQUIRED"),
                Refusal::SecondFactorRequired => Self::field("account", "SECOND_FACTOR_REQUIRED"),
                Refusal::VerificationRequired => Self::field("account", "VERIFICATION_REQUIRED"),
                Refusal::ActionRequired => Self::field("account", "ACTION_REQUIRED"),
                Refusal::MethodOff => Self::field("credentials", "DISABLED"),
                Refusal::Locked => Self::field("account", "LOCKED"),
                Refusal::Archived | Refusal::NotLinked => Self::field("account", "NOT_FOUND"),
                Refusal::OtpMissing => Self::field("otp", "MISSING"),
                Refusal::OtpWrong => Self::field("otp", "INVALID_OR_EXPIRED"),
                Refusal::Throttled { retry_after } => Self::Throttled(retry_after),
            },
        }
    }
}

impl From<SsoError> for AuthnError {
    fn from(error: SsoError) -> Self {
        match error {
            SsoError::Failed(_) => Self::field("state", "INVALID_OR_EXPIRED"),
            SsoError::Fault(fault) => fault.into(),
        }
    }
}

impl From<SignupError> for AuthnError {
    fn from(error: SignupError) -> Self {
        match error {
            SignupError::SsoRequired(_) => Self::field("account", "SSO_REQUIRED"),
            SignupError::Closed | SignupError::DeadLink => Self::NO_ROUTE,
            SignupError::SignIn(error) => error.into(),
            SignupError::Invalid(problems) => problems.into(),
            SignupError::Fault(fault) => fault.into(),
        }
    }
}

impl From<ReplaceError> for AuthnError {
    fn from(error: ReplaceError) -> Self {
        match error {
            ReplaceError::Unfit(problem) => {
                Problems { password: Some(problem), ..Problems::default() }.into()
            }
            // On this one route AuthN does not tell a missing code from a wrong one.
            ReplaceError::SignIn(SignInError::Refused(Refusal::OtpMissing)) => {
                Self::field("otp", "INVALID_OR_EXPIRED")
            }
            ReplaceError::SignIn(error) => error.into(),
            ReplaceError::Fault(fault) => fault.into(),
        }
    }
}

impl From<ChangeError> for AuthnError {
    fn from(error: ChangeError) -> Self {
        match error {
            ChangeError::SignInAgain => Self::NO_SESSION,
            ChangeError::NoAccount => {
                Self::Fields(StatusCode::NOT_FOUND, vec![("account", "NOT_FOUND")])
            }
            ChangeError::Forbidden(_) => {
                Self::Fields(StatusCode::FORBIDDEN, vec![("account", "FORBIDDEN")])
            }
            ChangeError::Username(problem) | ChangeError::Email(problem) => {
                Problems { username: Some(problem), ..Problems::default() }.into()
            }
            ChangeError::LastOwner => Self::field("account", "LAST_OWNER"),
            ChangeError::LastMethod => Self::field("password", "RESET_REQUIRED"),
            ChangeError::LastFactor => Self::field("account", "SECOND_FACTOR_REQUIRED"),
            ChangeError::WrongCode => Self::field("otp", "INVALID_OR_EXPIRED"),
            ChangeError::Fault(fault) => fault.into(),
            // The account already has an authenticator app, or has none.
            _ => Self::Bare(StatusCode::UNPROCESSABLE_ENTITY),
        }
    }
}
