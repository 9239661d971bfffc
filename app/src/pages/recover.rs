use leptos::prelude::*;
use postern_core::Secret;
use postern_core::access::signin::recovery::Recovery;
use postern_core::directory::passwords::PasswordProblem;

use super::login::BackToSignIn;
use crate::components::{
    Alert, Button, CardPage, Field, Form, Hidden, KnownUsername, NewPasswordField, Tone,
};
use crate::render::text;

pub fn ask(is_offered: bool, is_name_missing: bool) -> AnyView {
    let words = &text().recover;
    let fields = &text().fields;
    let lead = if is_offered { words.lead } else { words.ask_admin };
    let error = is_name_missing.then(|| fields.login_missing.to_owned());
    view! {
        <CardPage title=words.title lead=Some(lead.to_owned())>
            {is_offered.then(|| view! {
                <Form route="/recover">
                    <Field name="login" label=fields.login autocomplete="username" error autofocus=true />
                    <Button label=words.submit />
                </Form>
            })}
            <BackToSignIn />
        </CardPage>
    }
    .into_any()
}

pub fn sent(name: &str) -> AnyView {
    let lead = Some((text().recover.sent)(name.trim()));
    view! { <CardPage title=text().by_mail.check lead><BackToSignIn /></CardPage> }.into_any()
}

pub fn choose(token: Secret, recovery: Recovery, problem: Option<PasswordProblem>) -> AnyView {
    let words = &text().recover;
    let Recovery { username, asks_password, clears_account } = recovery;
    let (title, label) = if asks_password {
        (words.choose, words.set)
    } else {
        (words.title, text().common.proceed)
    };
    view! {
        <CardPage title lead=Some((words.for_account)(&username))>
            {clears_account.then(|| view! { <Alert tone=Tone::Neutral message=words.clears_account /> })}
            <Form route="/recover/password">
                <Hidden name="token" value=Some(token) />
                {asks_password.then(|| view! { <NewPassword username problem /> })}
                <Button label />
            </Form>
        </CardPage>
    }
    .into_any()
}

pub fn expired(challenge: Secret, username: String, problem: Option<PasswordProblem>) -> AnyView {
    let words = &text().recover;
    view! {
        <CardPage title=words.choose lead=Some(words.expired.to_owned())>
            <Form route="/login/password">
                <Hidden name="challenge" value=Some(challenge) />
                <NewPassword username problem />
                <Button label=words.set />
            </Form>
            <BackToSignIn />
        </CardPage>
    }
    .into_any()
}

#[component]
pub(super) fn NewPassword(username: String, problem: Option<PasswordProblem>) -> impl IntoView {
    view! {
        <KnownUsername name=username />
        <NewPasswordField label=text().fields.new_password problem autofocus=true />
    }
}
