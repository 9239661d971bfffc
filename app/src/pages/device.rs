use leptos::prelude::*;

use crate::Site;
use crate::components::{Button, ButtonLink, CardPage, Field, Form};

pub fn view(user_code: String, is_wrong: bool) -> AnyView {
    let text = &Site::current().text().device;
    view! {
        <CardPage title=text.title lead=Some(text.lead.to_owned())>
            <Form route="/device">
                <Field name="user_code" label=Site::current().text().second_step.code autocomplete="off" value=user_code
                    error=is_wrong.then(|| text.code_wrong.to_owned()) autofocus=true />
                <Button label=Site::current().text().common.proceed />
            </Form>
        </CardPage>
    }
    .into_any()
}

/// `None` if someone else has answered the code.
pub fn done(connected: Option<bool>) -> AnyView {
    let site = Site::current();
    let text = &site.text().device;
    let message = match connected {
        Some(true) => &text.connected,
        Some(false) => &text.not_connected,
        None => &text.answered_elsewhere,
    };
    let settings = site.link("/settings");
    view! {
        <CardPage title=message.title lead=Some(message.advice.to_owned())>
            <ButtonLink label=site.text().settings.title href=settings />
        </CardPage>
    }
    .into_any()
}
