use leptos::prelude::*;
use postern_core::Secret;
use postern_core::changes::ChangeError;

use super::Cancel;
use crate::Site;
use crate::components::{Alert, Button, ButtonLink, CardPage, Field, Form, Hidden, Tone};
use crate::pages::signup::email_error;
use crate::render::text;

fn explain(error: ChangeError) -> String {
    match error {
        ChangeError::Address(problem) => email_error(problem),
        _ => text().address.managed.to_owned(),
    }
}

pub fn ask(address: String, error: Option<ChangeError>) -> AnyView {
    let (words, error) = (&text().address, error.map(explain));
    view! {
        <CardPage title=words.title lead=Some(words.lead.to_owned())>
            <Form route="/settings/email">
                <Field name="email" label=text().fields.email kind="email" autocomplete="email" value=address error autofocus=true />
                <Button label=text().recover.submit />
            </Form>
            <Cancel route="/settings" />
        </CardPage>
    }
    .into_any()
}

pub fn sent(address: &str) -> AnyView {
    view! {
        <CardPage title=text().by_mail.check lead=Some((text().signup.sent)(address.trim()))>
            <ButtonLink label=text().settings.title href=Site::current().link("/settings") />
        </CardPage>
    }
    .into_any()
}

pub fn confirm(token: Secret, address: &str, error: Option<ChangeError>) -> AnyView {
    let (words, error) = (&text().address, error.map(explain));
    view! {
        <CardPage title=words.confirm_title lead=Some((words.confirm_lead)(address))>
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
