//! A form that carries a message to another site. A script sends it; without one, the person does.

use leptos::prelude::*;

use crate::Site;
use crate::components::{Button, CardPage, Hidden};
use crate::text::{Catalogue, Message};

pub fn view(
    message: fn(&Catalogue) -> &Message,
    url: String,
    fields: Vec<(&'static str, String)>,
) -> AnyView {
    let site = Site::current();
    let text = message(site.text());
    let fields =
        fields.into_iter().map(|(name, value)| view! { <Hidden name value=Some(value.into()) /> });
    let fields = fields.collect_view();
    let script = format!("{}/relay.js", site.assets);
    view! {
        <CardPage title=text.title lead=Some(text.advice.to_owned())>
            <form method="post" action=url>{fields} <Button label=site.text().common.proceed /></form>
            <script type="module" src=script></script>
        </CardPage>
    }
    .into_any()
}
