use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::management::webhooks::{self, Delivery, State, WebhookSettings};
use postern_core::platform::ids::WebhookId;
use postern_core::platform::tenant::Webhook;

use super::action::{Outcome, done, reveal, run};
use super::form::Form;
use super::{Console, Loaded, Values, drawing, kit};
use crate::components::Tone;

fn route(id: WebhookId) -> String {
    format!("/admin/webhooks/{id}")
}

fn state(hook: &Webhook) -> AnyView {
    match (hook.enabled, &hook.last_error) {
        (false, _) => kit::badge("Off", Tone::Neutral),
        (true, Some(_)) => kit::badge("Failing", Tone::Bad),
        (true, None) => kit::badge("On", Tone::Good),
    }
}

fn fields<'a>(form: Form<'a>, url: &str, events: &str) -> Form<'a> {
    form.text("url", "URL", url, "").text(
        "events",
        "Events",
        events,
        "Actions of the audit log, such as signin, account.* or * for all.",
    )
}

pub async fn list(console: &Console) -> Loaded {
    let all = webhooks::list(&console.admin).await?;
    drawing(move |console| {
        let rows = all.iter().map(|it| {
            vec![kit::link(&it.url, route(it.id)), kit::code(it.events.join(" ")), state(it)]
        });
        let parts = vec![
            kit::card(vec![kit::table(
                "Webhooks",
                &["URL", "Events", "State"],
                rows,
                "There are no webhooks yet.",
            )]),
            kit::panel(
                "New webhook",
                "",
                vec![fields(console.form("create_webhook"), "", "account.*").submit("Add webhook")],
            ),
        ];
        console.page(
            "Webhooks",
            "Signed JSON, sent to your own systems when something happens here.",
            vec![],
            parts,
        )
    })
}

pub async fn detail(console: &Console) -> Loaded {
    let hook = webhooks::get(&console.admin, console.id()?).await?;
    let found = webhooks::deliveries(&console.admin, hook.id, console.paging()).await?;
    drawing(move |console| {
        let form = |action| console.form(action).hidden("id", hook.id);
        let rows = found.items.iter().map(|it: &Delivery| {
            let state = match it.state {
                State::Delivered => kit::badge("Delivered", Tone::Good),
                State::Pending => kit::badge("Pending", Tone::Neutral),
                State::GivenUp => kit::badge("Given up", Tone::Bad),
            };
            let event = kit::stack(vec![
                kit::code(&it.event),
                kit::folded("Body", false, vec![kit::code(&it.payload)]),
            ]);
            let state =
                kit::stack(vec![state, kit::quiet(it.last_error.as_deref().unwrap_or_default())]);
            vec![
                event,
                state,
                kit::plain(it.attempts),
                kit::time(it.created_at),
                form("resend_delivery").hidden("delivery", it.id).offer("Resend"),
            ]
        });
        let table = kit::table(
            "Deliveries",
            &["Event", "State", "Attempts", "Time", "Action"],
            rows,
            "Nothing has been sent yet.",
        );
        let settings = fields(form("update_webhook"), hook.url.as_str(), &hook.events.join(" "));
        let parts = vec![
            kit::panel("Deliveries", "Each is tried for a day, and kept for a week.", vec![table]),
            console.pager(found.page, found.has_more),
            kit::panel(
                "Settings",
                "",
                vec![
                    settings
                        .check(
                            "enabled",
                            "Send events",
                            hook.enabled,
                            "Those that happen while it is off are not kept.",
                        )
                        .save(),
                ],
            ),
            kit::card(vec![
                form("delete_webhook").confirm(
                    "Delete the webhook",
                    "Deliveries that are still pending are dropped.",
                ),
            ]),
        ];
        console.page("Webhook", hook.url.as_str(), vec![state(&hook)], parts)
    })
}

fn settings(form: &Values) -> WebhookSettings {
    WebhookSettings {
        url: form.get("url"),
        events: form.words("events"),
        enabled: form.flag("enabled"),
    }
}

#[server(prefix = "/_fn/admin", endpoint = "create_webhook", input = Json)]
async fn create_webhook(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let (hook, secret) = webhooks::create(&admin, settings(&form)).await?;
        Ok(reveal(
            route(hook.id),
            "Signing secret",
            &secret,
            "Any Standard Webhooks library checks deliveries with it.",
        ))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "update_webhook", input = Json)]
async fn update_webhook(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        Ok(done(route(webhooks::update(&admin, form.id("id")?, settings(&form)).await?.id)))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "delete_webhook", input = Json)]
async fn delete_webhook(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        webhooks::delete(&admin, form.id("id")?).await.map(|()| done("/admin/webhooks"))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "resend_delivery", input = Json)]
async fn resend_delivery(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id = form.id("id")?;
        webhooks::resend(&admin, id, form.id("delivery")?).await.map(|()| done(route(id)))
    })
    .await
}
