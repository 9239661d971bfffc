//! Who can use the account right now: devices and applications.

use leptos::prelude::*;
use postern_core::access::sessions::Listed;
use postern_core::platform::ids::SessionId;
use postern_core::platform::paging::Paged;
use postern_core::protocols::oauth::approvals::Approved;

use super::{Frame, Section};
use crate::components::{Action, Badge, Empty, Item, Items, Pager, Panel, Tone};
use crate::describe;
use crate::pages::approve;
use crate::render::text;

pub fn sessions(frame: Frame, current: SessionId, sessions: Paged<Listed>) -> AnyView {
    let words = &text().sessions;
    let route = "/settings/sessions";
    let Paged { items, page, has_more, .. } = sessions;
    let has_others = items.iter().any(|session| session.id != current);
    let row = move |session: Listed| {
        let title = describe::device(session.user_agent.as_deref())
            .unwrap_or_else(|| words.unknown_device.to_owned());
        let used = (text().settings.last_used)(&describe::moment(session.last_used_at));
        let control = match session.id == current {
            true => view! { <Badge label=words.this_device tone=Tone::Good /> }.into_any(),
            false => view! { <Action route="/settings/sessions/end" id=session.id.to_string() label=words.end warning=words.end_warning /> }.into_any(),
        };
        view! { <Item title note=describe::joined([session.ip, Some(used)]) at=session.last_used_at>{control}</Item> }
    };
    view! {
        <Section frame route title=text().settings.sessions lead=words.lead>
            <Panel><Items>{items.into_iter().map(row).collect_view()}</Items></Panel>
            <Pager route page has_more />
            {has_others.then(|| view! { <Action route="/settings/sessions/end-others" label=text().security.end_others /> })}
        </Section>
    }
    .into_any()
}

pub fn applications(frame: Frame, applications: Paged<Approved>) -> AnyView {
    let words = &text().applications;
    let route = "/settings/applications";
    let Paged { items, page, has_more, .. } = applications;
    let row = move |Approved { client_id, name, scopes }| {
        let note = describe::joined(scopes.iter().map(|scope| Some(approve::describe(scope))));
        view! { <Item title=name note><Action route="/settings/applications/revoke" id=client_id label=words.revoke warning=words.revoke_warning /></Item> }
    };
    view! {
        <Section frame route title=text().settings.applications lead=words.lead>
            <Panel>
                {match items.is_empty() {
                    true => view! { <Empty message=words.none /> }.into_any(),
                    false => view! { <Items>{items.into_iter().map(row).collect_view()}</Items> }.into_any(),
                }}
            </Panel>
            <Pager route page has_more />
        </Section>
    }
    .into_any()
}
