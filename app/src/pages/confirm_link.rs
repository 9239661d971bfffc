use leptos::prelude::*;
use postern_core::Secret;
use postern_core::directory::providers::Config;

use crate::Site;
use crate::components::{Alert, Button, ButtonLink, CardPage, Form, Hidden, Tone};

/// `identity` is who the person is at the provider, if that is known yet. The form sends `carried` on.
pub fn view(
    provider: &Config,
    username: &str,
    identity: Option<String>,
    carried: Vec<(&'static str, Secret)>,
) -> AnyView {
    let site = Site::current();
    let text = &site.text().providers;
    let route = format!("/sso/{}/confirm", provider.slug);
    let home = site.link("/");
    let carried = carried
        .into_iter()
        .map(|(name, value)| view! { <Hidden name value=Some(value) /> })
        .collect_view();
    view! {
        <CardPage title=(text.confirm_title)(&provider.name) lead=Some((text.confirm_lead)(username))>
            {identity.map(|identity| view! { <p class="rounded-lg bg-canvas p-4 text-center font-medium">{identity}</p> })}
            <Alert tone=Tone::Bad message=text.confirm_warning />
            <Form route>
                {carried}
                <div class="flex flex-col gap-3">
                    <Button label=text.link />
                    <ButtonLink label=site.text().common.cancel href=home />
                </div>
            </Form>
        </CardPage>
    }
    .into_any()
}

pub fn done() -> AnyView {
    let site = Site::current();
    let message = &site.text().providers.linked;
    let settings = site.link("/settings");
    view! {
        <CardPage title=message.title lead=Some(message.advice.to_owned())>
            <ButtonLink label=site.text().settings.title href=settings />
        </CardPage>
    }
    .into_any()
}
