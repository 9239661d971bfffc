use leptos::prelude::*;
use postern_core::access::gate::Refusal;
use postern_core::directory::factors::passkeys::Ceremony;

use super::providers::{Choice, ProviderButtons};
use crate::Site;
use crate::components::{
    Alert, Aside, Button, CardPage, Emphasis, Field, Form, Link, Or, PasskeyForm, Tone,
};
use crate::render::text;

#[derive(Clone, Copy)]
pub enum Remark {
    SignedOut,
    Deleted,
    NameMissing,
    /// They are on their way to confirm a new email address.
    ConfirmingEmail,
    PasskeyNeeded,
    /// They came through the provider of another organization than the one that is asked for.
    OtherWayNeeded {
        has_choice: bool,
    },
    /// They came through the provider of one of several organizations, and want to change a way in.
    OwnWayNeeded,
    /// They were on their way to a provider that is a directory.
    UseDirectory,
    DirectoryDown,
    Refused(Refusal),
}

pub struct Login {
    /// Where the form posts to.
    pub route: &'static str,
    pub name: String,
    /// They are signed in, and are asked to prove it again.
    pub again: bool,
    pub providers: Vec<Choice>,
    /// An email address alone can lead to a provider.
    pub routes_by_domain: bool,
    pub takes_password: bool,
    pub by_mail: bool,
    pub passkey: Option<Ceremony>,
    pub signup_open: bool,
    pub remark: Option<Remark>,
}

pub fn view(mut page: Login) -> AnyView {
    let site = Site::current();
    let words = &text().login;
    let (title, lead) = match page.again {
        true => (words.again, Some(words.again_lead.to_owned())),
        false => (words.title, site.continue_to()),
    };
    let alert = page.remark.and_then(|remark| match remark {
        Remark::SignedOut => Some((Tone::Good, words.signed_out.to_owned())),
        Remark::Deleted => Some((Tone::Good, text().data.deleted.to_owned())),
        Remark::Refused(refusal) => Some((Tone::Bad, explain(refusal))),
        Remark::ConfirmingEmail => Some((Tone::Neutral, words.with_old_email.to_owned())),
        Remark::PasskeyNeeded => Some((Tone::Neutral, words.passkey_needed.to_owned())),
        Remark::OtherWayNeeded { .. } => Some((Tone::Neutral, words.other_way.to_owned())),
        Remark::OwnWayNeeded => Some((Tone::Neutral, words.own_way.to_owned())),
        Remark::UseDirectory => Some((Tone::Neutral, words.use_directory.to_owned())),
        Remark::DirectoryDown => Some((Tone::Bad, words.directory_down.to_owned())),
        Remark::NameMissing => None,
    });
    let chooser = matches!(page.remark, Some(Remark::OtherWayNeeded { has_choice: true }))
        .then(|| format!("{}&choose=1", site.link_within("/approve")));
    let providers = std::mem::take(&mut page.providers);
    let passkey = page.passkey.take();
    let asks_name = page.takes_password || page.by_mail || page.routes_by_domain;
    let has_both = asks_name && !providers.is_empty();
    let signup = (page.signup_open && !page.again).then(|| site.link_within("/signup"));
    view! {
        <CardPage title lead>
            {alert.map(|(tone, message)| view! { <Alert tone message /> })}
            <ProviderButtons providers />
            {has_both.then(Or)}
            <div class="flex flex-col gap-3">
                {asks_name.then(|| name_form(page))}
                {passkey.map(|ceremony| view! {
                    <PasskeyForm route="/login/passkey" ceremony label=words.with_passkey emphasis=Emphasis::Secondary />
                })}
            </div>
            <div class="flex flex-col gap-2">
                {chooser.map(|href| view! { <Aside><Link label=words.other_organization href /></Aside> })}
                <Aside><Link label=words.forgot href=Site::current().link_within("/recover") /></Aside>
                {signup.map(|href| view! { <Aside>{words.no_account} " " <Link label=words.sign_up href /></Aside> })}
            </div>
        </CardPage>
    }
    .into_any()
}

fn name_form(
    Login { route, name, routes_by_domain, takes_password, by_mail, remark, .. }: Login,
) -> impl IntoView {
    let words = &text().login;
    let fields = &text().fields;
    let has_name = !name.trim().is_empty();
    let error =
        matches!(remark, Some(Remark::NameMissing)).then(|| fields.login_missing.to_owned());
    let main = match (takes_password, routes_by_domain) {
        (true, _) => Some(words.submit),
        (false, routes_by_domain) => routes_by_domain.then_some(text().common.proceed),
    };
    let emphasis = if main.is_some() { Emphasis::Secondary } else { Emphasis::Primary };
    view! {
        <Form route>
            <Field
                name="login"
                label=fields.login
                autocomplete="username webauthn"
                value=name
                error
                autofocus=!(has_name && takes_password)
            />
            {takes_password.then(|| view! {
                <Field
                    name="password"
                    label=fields.password
                    kind="password"
                    autocomplete="current-password"
                    autofocus=has_name
                    optional=routes_by_domain
                    hint=routes_by_domain.then(|| words.password_optional.to_owned())
                />
            })}
            <div class="flex flex-col gap-3">
                {main.map(|label| view! { <Button label /> })}
                {by_mail.then(|| view! { <Button label=words.by_mail emphasis decision="mail" /> })}
            </div>
        </Form>
    }
}

pub(super) fn explain(refusal: Refusal) -> String {
    let text = &text().login;
    let fixed = match refusal {
        Refusal::WrongCredentials | Refusal::Archived => text.wrong_credentials,
        Refusal::DeadTicket
        | Refusal::ProviderGone
        | Refusal::SignInTooOld
        | Refusal::OtpMissing
        | Refusal::OtpWrong
        | Refusal::ActionRequired
        | Refusal::SecondFactorRequired => text.took_too_long,
        Refusal::VerificationRequired => text.verification_required,
        Refusal::PasskeyWrong => text.passkey_wrong,
        Refusal::MethodOff => text.method_off,
        Refusal::SsoRequired => text.sso_required,
        Refusal::Locked => text.locked,
        Refusal::NotLinked => text.not_linked,
        Refusal::PasswordExpired => text.password_expired,
        Refusal::Throttled { retry_after } => {
            return (text.throttled)(&retry_after.as_secs().div_ceil(60).max(1).to_string());
        }
    };
    fixed.to_owned()
}

/// The last line of the pages that branch off from this one.
#[component]
pub(super) fn BackToSignIn() -> impl IntoView {
    view! { <Aside><Link label=text().common.back_to_sign_in href=Site::current().link_within("/login") /></Aside> }
}
