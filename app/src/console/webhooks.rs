use postern_core::management::webhooks::{self, Delivery, State, WebhookSettings};
use postern_core::platform::audit::Action;
use postern_core::platform::ids::{DeliveryId, WebhookId};
use postern_core::platform::tenant::Webhook;

use super::prelude::*;

fn route(id: WebhookId) -> String {
    format!("/admin/webhooks/{id}")
}

fn state(hook: &Webhook) -> AnyView {
    let (label, tone) = match (hook.enabled, &hook.last_error) {
        (false, _) => ("Off", Tone::Neutral),
        (true, Some(_)) => ("Failing", Tone::Bad),
        (true, None) => ("On", Tone::Good),
    };
    view! { <Badge label tone /> }.into_any()
}

/// The names of single events, which have a checkbox, and then the other patterns.
fn split(events: Vec<String>) -> (Vec<String>, Vec<String>) {
    events.into_iter().partition(|pattern| Action::announced().any(|it| it.name() == pattern))
}

#[component]
fn Settings(#[prop(into)] url: String, events: Vec<String>) -> impl IntoView {
    let (chosen, patterns) = split(events);
    let options: Vec<_> =
        Action::announced().map(|it| (it.name(), it.name(), it.description())).collect();
    let ticked = (!chosen.is_empty())
        .then(|| view! { <p class="text-sm">"Chosen below: " <Code text=chosen.join(" ") /></p> });
    view! {
        <Field name="url" label="URL" value=url />
        <Field kind="words" name="events" label="Events" value=patterns.join(" ") hint="Patterns such as account.* or * for all. Single events can be chosen below." />
        {ticked}
        <Folded summary="Choose from the catalogue"><Checkboxes name="chosen" legend="Catalogue" chosen options /></Folded>
    }
}

pub async fn load_list(console: &Console) -> Loaded {
    let hooks = webhooks::list(console.admin()).await?;
    page(move || view! { <WebhooksPage hooks /> })
}

#[component]
fn WebhooksPage(hooks: Vec<Webhook>) -> impl IntoView {
    let row = |hook: Webhook| {
        view! {
        <tr>
            <td><Named name=hook.url.to_string() route=route(hook.id)><span class="text-muted"><Icon icon=lu::LuWebhook /></span></Named></td>
            <td><Code text=hook.events.join(" ") /></td>
            <td>{state(&hook)}</td>
        </tr>
    }.into_any()
    };
    let number = hooks.len() as i64;
    let rows = hooks.into_iter().map(row).collect();
    view! {
        <ConsolePage title="Webhooks" lead="Signed JSON, sent to your own systems when something happens here.">
            <Panel>
                {(number > 0).then(|| view! { <Count number noun="webhook" /> })}
                <DataTable name="Webhooks" headers=&["URL", "Events", "State"] rows icon=lu::LuWebhook
                    empty="There are no webhooks yet." advice="Add a URL below to hear of new accounts, sign-ins or any other event." />
            </Panel>
            <Panel title="New webhook">
                <ServerForm action=CreateWebhook::PATH submit="Add webhook"><Settings url="" events=vec!["account.*".to_owned()] /></ServerForm>
            </Panel>
        </ConsolePage>
    }
}

pub async fn load(console: &Console) -> Loaded {
    let hook = webhooks::get(console.admin(), console.id()?).await?;
    let found = webhooks::deliveries(console.admin(), hook.id, console.paging()).await?;
    page(move || view! { <WebhookPage hook found /> })
}

#[component]
fn WebhookPage(hook: Webhook, found: Paged<Delivery>) -> impl IntoView {
    let id = hook.id;
    let Paged { items, page, has_more, .. } = found;
    let row = |Delivery {
                   id: delivery,
                   event,
                   payload,
                   state,
                   attempts,
                   last_error,
                   created_at,
               }| {
        let (label, tone) = match state {
            State::Delivered => ("Delivered", Tone::Good),
            State::Pending => ("Pending", Tone::Neutral),
            State::GivenUp => ("Given up", Tone::Bad),
        };
        view! {
            <tr>
                <td><Code text=event /> <Folded summary="Body"><Code text=payload /></Folded></td>
                <td><Badge label tone /> " " <Quiet text=last_error /></td>
                <td>{describe::counted(attempts, "attempt")}</td>
                <td><Time at=created_at /></td>
                <td><Quick action=ResendDelivery::PATH label="Resend"><Value name="id" value=id /> <Value name="delivery" value=delivery /></Quick></td>
            </tr>
        }
        .into_any()
    };
    let rows = items.into_iter().map(row).collect();
    let warnings = webhooks::warnings(&hook);
    let test = hook.enabled.then(|| {
        view! { <Quick action=TestWebhook::PATH label="Send a test"><Value name="id" value=id /></Quick> }
    });
    let actions = view! { {state(&hook)} {test} }.into_any();
    view! {
        <ConsolePage title="Webhook" lead=hook.url.to_string() actions>
            <Warnings warnings />
            <Panel title="Deliveries" lead="Each is tried for a day, and kept for a week.">
                <DataTable name="Deliveries" headers=&["Event", "State", "Attempts", "Time", "Action"] rows icon=lu::LuSend
                    empty="Nothing has been sent yet." advice="The next event that it listens for will show here." />
                <Pages page has_more />
            </Panel>
            <Panel title="Settings">
                <ServerForm action=UpdateWebhook::PATH edits=true>
                    <Value name="id" value=id />
                    <Settings url=hook.url.to_string() events=hook.events.clone() />
                    <Checkbox name="enabled" label="Send events" checked=hook.enabled hint="Switching it off gives up on pending deliveries. Events that happen while it is off are not kept." />
                </ServerForm>
            </Panel>
            <Panel title="Danger zone">
                <Items>
                    <ActionRow title="No longer needed" note="Its deliveries go with it.">
                        <Confirm action=DeleteWebhook::PATH label="Delete the webhook" consequence="Deliveries that are still pending are dropped.">
                            <Value name="id" value=id />
                        </Confirm>
                    </ActionRow>
                </Items>
            </Panel>
        </ConsolePage>
    }
}

#[server(prefix = "/_fn/admin", endpoint = "create_webhook")]
pub async fn create_webhook(
    settings: WebhookSettings,
    chosen: Vec<String>,
) -> Result<Outcome, Refusal> {
    let mut settings = settings;
    if !chosen.is_empty() {
        settings.events.get_or_insert_default().extend(chosen);
    }
    let (hook, secret) = webhooks::create(&admin()?, settings).await?;
    reveal(
        route(hook.id),
        "Signing secret",
        &secret,
        "Any Standard Webhooks library checks deliveries with it.",
    )
}

#[server(prefix = "/_fn/admin", endpoint = "update_webhook")]
pub async fn update_webhook(
    id: WebhookId,
    settings: WebhookSettings,
    chosen: Option<Vec<String>>,
) -> Result<Outcome, Refusal> {
    let admin = admin()?;
    let mut settings = settings;
    if settings.events.is_some() || chosen.is_some() {
        let (ticked, patterns) = split(webhooks::get(&admin, id).await?.events);
        settings.events.get_or_insert(patterns).extend(chosen.unwrap_or(ticked));
    }
    webhooks::update(&admin, id, settings).await?;
    done(route(id))
}

#[server(prefix = "/_fn/admin", endpoint = "delete_webhook")]
pub async fn delete_webhook(id: WebhookId) -> Result<Outcome, Refusal> {
    webhooks::delete(&admin()?, id).await?;
    done("/admin/webhooks")
}

#[server(prefix = "/_fn/admin", endpoint = "resend_delivery")]
pub async fn resend_delivery(id: WebhookId, delivery: DeliveryId) -> Result<Outcome, Refusal> {
    webhooks::resend(&admin()?, id, delivery).await?;
    done(route(id))
}

#[server(prefix = "/_fn/admin", endpoint = "test_webhook")]
pub async fn test_webhook(id: WebhookId) -> Result<Outcome, Refusal> {
    webhooks::test(&admin()?, id).await?;
    done(route(id))
}
