use leptos::prelude::*;
use postern_core::management::audit_log::Entry;
use postern_core::platform::audit::Action;
use postern_core::platform::paging::Paged;

use super::{Frame, Section};
use crate::components::{Item, Items, Pager, Panel};
use crate::describe;
use crate::render::text;

fn headline(entry: &Entry) -> &'static str {
    let words = &text().activity;
    let is_own = entry.account.is_some_and(|id| entry.actor == format!("account:{id}"));
    match entry.action.parse() {
        Ok(Action::Signin | Action::Authorize) if entry.outcome != "success" => words.refused,
        _ if entry.outcome != "success" => words.other,
        Ok(Action::Signin) => words.signed_in,
        Ok(Action::Signout | Action::SignoutOthers) => words.signed_out,
        Ok(Action::AccountCreate) => words.created,
        Ok(Action::AccountDownload) => words.downloaded,
        Ok(Action::PasswordChange) => words.password,
        Ok(Action::EmailChange | Action::EmailVerify) => words.email,
        Ok(Action::ProfileUpdate) => words.profile,
        Ok(Action::TermsAccept) => words.terms,
        Ok(Action::TotpEnrol | Action::PasskeyAdd) => words.factor_added,
        Ok(Action::TotpRemove | Action::PasskeyRemove | Action::FactorsReset) => {
            words.factor_removed
        }
        Ok(Action::RecoveryCodeUse) => words.code_used,
        Ok(Action::RecoveryCodeReplace) => words.codes_replaced,
        Ok(Action::IdentityLink | Action::IdentityUnlink) => words.linked,
        Ok(Action::SshKeyAdd | Action::SshKeyRemove) => words.keys,
        Ok(Action::Authorize) => words.application,
        Ok(Action::ConsentRevoke) => words.revoked,
        Ok(Action::LinkSend) => words.link_sent,
        _ if is_own || entry.actor.starts_with("client:") => words.other,
        _ => words.by_admin,
    }
}

pub fn view(frame: Frame, Paged { items, page, has_more, .. }: Paged<Entry>) -> AnyView {
    let route = "/settings/activity";
    let row = |entry: Entry| {
        let title = headline(&entry);
        let device = describe::device(entry.user_agent.as_deref());
        let note =
            describe::joined([entry.detail, Some(describe::moment(entry.at)), device, entry.ip]);
        view! { <Item title note at=entry.at /> }
    };
    // The approval has a row of its own, beside the sign-in that it was part of.
    let items = items.into_iter().filter(|it| it.action.parse() != Ok(Action::ConsentGrant));
    view! {
        <Section frame route title=text().settings.activity lead=text().activity.lead>
            <Panel><Items>{items.map(row).collect_view()}</Items></Panel>
            <Pager route page has_more />
        </Section>
    }
    .into_any()
}
