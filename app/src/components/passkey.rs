use leptos::prelude::*;
use postern_core::directory::factors::passkeys::Ceremony;

use super::form::Token;
use super::{Button, Emphasis, Hidden};
use crate::Site;

/// `public/passkey.js` shows it, asks the browser when it is submitted, and sends the answer.
#[component]
pub fn PasskeyForm(
    #[prop(into)] route: String,
    ceremony: Ceremony,
    label: &'static str,
    #[prop(optional)] emphasis: Emphasis,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let site = Site::current();
    view! {
        <form method="post" action=site.link(&route) data-passkey=ceremony.options hidden class="flex flex-col gap-5">
            <Token />
            <Hidden name="slip" value=Some(ceremony.form_state) />
            <input type="hidden" name="credential" />
            {children.map(|children| children())}
            <Button label emphasis />
            <p data-failed role="alert" hidden class="text-sm text-bad">{site.text().enrol.passkey_failed}</p>
        </form>
        <script type="module" src=format!("{}/passkey.js", site.assets)></script>
    }
}
