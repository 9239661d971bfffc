use leptos::prelude::*;
use postern_core::Secret;
use postern_core::access::changes::ChangeError;

use super::Cancel;
use crate::Site;
use crate::components::{Alert, Button, ButtonLink, CardPage, Field, Form, Hidden, Tone};
use crate::pages::signup::email_error;
use crate::render::text;

fn explain(error: ChangeError) -> String {
    match error {
        ChangeError::Email(problem) => email_error(problem),
        _ => text().email.managed.to_owned(),
    }
}

pub fn ask(email: String, error: Option<ChangeError>) -> AnyView {
    let words = &text().email;
    let error = error.map(explain);
    view! {
        <CardPage title=words.title lead=Some(words.lead.to_owned())>
            <Form route="/settings/email">
                <Field name="email" label=text().fields.email kind="email" autocomplete="email" value=email error autofocus=true />
                <Button label=text().recover.submit />
            </Form>
            <Cancel route="/settings" />
        </CardPage>
    }
    .into_any()
}

pub fn sent(email: &str) -> AnyView {
    view! {
        <CardPage title=text().by_mail.check lead=Some((text().signup.sent)(email.trim()))>
            <ButtonLink label=text().settings.title href=Site::current().link("/settings") />
        </CardPage>
    }
    .into_any()
}

pub fn confirm(token: Secret, email: &str, error: Option<ChangeError>) -> AnyView {
    let words = &text().email;
    let error = error.map(explain);
    view! {
        <CardPage title=words.confirm_title lead=Some((words.confirm_lead)(email))>
            {error.map(|message| view! { <Alert tone=Tone::Bad message /> })}
            <Form route="/settings/email/confirm">
                <Hidden name="token" value=Some(token) />
                <Button label=words.confirm />
            </Form>
            <Cancel route="/settings" />
        </CardPage>
    }
    .into_any()
}
