use leptos::prelude::*;

use super::{Cancel, Frame, Section};
use crate::Site;
use crate::components::{Action, Button, ButtonLink, CardPage, Emphasis, Field, Form, Panel};
use crate::render::text;

pub fn view(frame: Frame) -> AnyView {
    let words = &text().data;
    let href = Site::current().link("/settings/delete");
    view! {
        <Section frame route="/settings/data" title=text().settings.data>
            <Panel title=words.download_title lead=words.download_lead>
                <Action route="/settings/data" label=words.download />
            </Panel>
            <Panel title=words.delete_title lead=words.delete_lead>
                <div><ButtonLink label=words.delete href emphasis=Emphasis::Danger compact=true /></div>
            </Panel>
        </Section>
    }
    .into_any()
}

/// `typed` is there if it was wrong.
pub fn delete(username: &str, typed: Option<String>) -> AnyView {
    let words = &text().data;
    let hint = Some((words.type_name)(username));
    let error = hint.clone().filter(|_| typed.is_some());
    view! {
        <CardPage title=words.delete_title lead=Some(words.delete_lead.to_owned())>
            <Form route="/settings/delete">
                <Field name="name" label=text().profile.username value=typed.unwrap_or_default() hint error autofocus=true />
                <Button label=words.delete emphasis=Emphasis::Danger />
            </Form>
            <Cancel route="/settings/data" />
        </CardPage>
    }
    .into_any()
}
