use leptos::prelude::*;
use postern_core::directory::ssh_keys::{PRIVATE_KEY, SshKey};
use postern_core::management::profiles::DirectoryError;

use super::{Cancel, Frame, Section};
use crate::components::{
    Action, Button, ButtonLink, CardPage, Empty, Field, Form, Item, Items, Panel,
};
use crate::render::text;
use crate::{Site, describe};

pub fn view(frame: Frame, keys: Vec<SshKey>) -> AnyView {
    let words = &text().keys;
    let row = |key: SshKey| {
        let added = (text().settings.added)(&describe::date(key.created_at));
        let note = describe::joined([Some(key.openssh_fingerprint()), Some(added)]);
        let id = key.fingerprint.clone();
        let kind = key.line.split(' ').next().unwrap_or_default().to_owned();
        let title = if key.description.is_empty() { kind } else { key.description };
        view! { <Item title note><Action route="/settings/keys/remove" id label=text().common.remove warning=text().keys.remove_warning /></Item> }
    };
    view! {
        <Section frame route="/settings/keys" title=text().settings.keys lead=words.lead>
            <Panel>
                {match keys.is_empty() {
                    true => view! { <Empty message=words.none /> }.into_any(),
                    false => view! { <Items>{keys.into_iter().map(row).collect_view()}</Items> }.into_any(),
                }}
                <div><ButtonLink label=words.add href=Site::current().link("/settings/keys/new") compact=true /></div>
            </Panel>
        </Section>
    }
    .into_any()
}

pub fn add(mut key: String, mut description: String, error: Option<DirectoryError>) -> AnyView {
    let words = &text().keys;
    let (key_error, description_error) = match &error {
        None => (None, None),
        Some(DirectoryError::Invalid(fields)) => match fields.first() {
            Some((_, PRIVATE_KEY)) => {
                // It is not sent back either.
                (key, description) = Default::default();
                (Some(words.private), None)
            }
            Some(("description", _)) => (None, Some(text().fields.one_line)),
            _ => (Some(words.unfit), None),
        },
        Some(_) => (Some(words.conflict), None),
    };
    view! {
        <CardPage title=words.add>
            <Form route="/settings/keys/new">
                <Field
                    name="key"
                    label=words.key
                    kind="textarea"
                    value=key
                    hint=Some(words.key_hint.to_owned())
                    error=key_error.map(Into::into)
                    autofocus=true
                />
                <Field name="description" label=words.description value=description optional=true error=description_error.map(Into::into) />
                <Button label=text().common.save />
            </Form>
            <Cancel route="/settings/keys" />
        </CardPage>
    }
    .into_any()
}
