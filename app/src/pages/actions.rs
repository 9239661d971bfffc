//! The required actions that a person is asked for as they sign in.

use leptos::prelude::*;
use postern_core::Secret;
use postern_core::access::gate::Refusal;
use postern_core::platform::names::NameProblem;

use super::login::{BackToSignIn, explain};
use crate::Site;
use crate::components::{Alert, Button, CardPage, Emphasis, Field, Form, Hidden, Tone};
use crate::render::text;

/// What each step's form passes on to the next.
#[derive(Clone)]
pub struct Carried {
    pub challenge: Secret,
    /// They ticked that box at their second step.
    pub trusts_device: bool,
    /// A new password is saved only once the sign-in is complete.
    pub holds_password: bool,
}

impl Carried {
    fn warning(&self) -> impl IntoView + use<> {
        self.holds_password
            .then(|| view! { <Alert tone=Tone::Neutral message=text().actions.password_waits /> })
    }

    fn fields(self) -> impl IntoView {
        view! {
            <Hidden name="challenge" value=Some(self.challenge) />
            <Hidden name="trust_device" value=self.trusts_device.then(|| "true".into()) />
        }
    }
}

pub fn terms(carried: Carried, tenant: &str, have_changed: bool) -> AnyView {
    let words = &text().actions;
    // In a tab of its own, so that the sign-in stays where it is.
    let url = Site::current().branding.terms_url.as_ref().map(ToString::to_string);
    let link = url.clone().map(|url| {
        view! {
            <a href=url target="_blank" rel="noreferrer" class="self-start font-medium text-link underline underline-offset-2">
                {words.read_terms}
            </a>
        }
    });
    view! {
        <CardPage title=words.terms_title lead=Some((words.terms_lead)(tenant))>
            {have_changed.then(|| view! { <Alert tone=Tone::Bad message=words.terms_changed /> })}
            {carried.warning()}
            {link}
            <Form route="/login/terms">
                {carried.fields()}
                <Hidden name="terms" value=url.map(Into::into) />
                <Button label=words.accept />
            </Form>
            <BackToSignIn />
        </CardPage>
    }
    .into_any()
}

/// The first name, and then the last.
pub fn profile(
    carried: Carried,
    [first, last]: [String; 2],
    problems: [Option<NameProblem>; 2],
) -> AnyView {
    let words = &text().actions;
    let [first_error, last_error] = problems.map(|problem| {
        problem.map(|it| match it {
            NameProblem::Missing => words.name_missing.to_owned(),
            _ => text().fields.one_line.to_owned(),
        })
    });
    let is_at_last = first_error.is_none() && last_error.is_some();
    let labels = &text().profile;
    view! {
        <CardPage title=words.profile_title lead=Some(words.profile_lead.to_owned())>
            {carried.warning()}
            <Form route="/login/profile">
                {carried.fields()}
                <Field name="first_name" label=labels.first_name autocomplete="given-name" value=first error=first_error autofocus=!is_at_last />
                <Field name="last_name" label=labels.last_name autocomplete="family-name" value=last error=last_error autofocus=is_at_last />
                <Button label=text().common.proceed />
            </Form>
            <BackToSignIn />
        </CardPage>
    }
    .into_any()
}

/// `was_resent` is `None` unless they have just asked for another code.
pub fn email(
    carried: Carried,
    email: &str,
    refusal: Option<Refusal>,
    was_resent: Option<bool>,
) -> AnyView {
    let words = &text().actions;
    let (error, alert) = match refusal {
        Some(Refusal::OtpMissing) => (Some(text().second_step.code_missing.to_owned()), None),
        Some(Refusal::OtpWrong) => (Some(text().by_mail.code_wrong.to_owned()), None),
        other => (None, other.map(explain)),
    };
    let note = was_resent.map(|it| if it { words.sent_again } else { words.enough_codes });
    let again = carried.clone().fields();
    view! {
        <CardPage title=words.verify_title lead=Some((words.verify_lead)(email))>
            {alert.map(|message| view! { <Alert tone=Tone::Bad message /> })}
            {note.map(|message| view! { <Alert tone=Tone::Neutral message /> })}
            {carried.warning()}
            <div class="flex flex-col gap-3">
                <Form route="/login/verify">
                    {carried.fields()}
                    <Field name="code" label=text().second_step.code autocomplete="one-time-code" error autofocus=true />
                    <Button label=text().common.proceed />
                </Form>
                <Form route="/login/verify/again">
                    {again}
                    <Button label=words.send_again emphasis=Emphasis::Secondary />
                </Form>
            </div>
            <p class="text-sm text-muted">{words.wrong_address}</p>
            <BackToSignIn />
        </CardPage>
    }
    .into_any()
}
