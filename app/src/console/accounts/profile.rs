//! An account's first tab: who it is, and whether it is let in.

use postern_core::directory::accounts::{Account, AdminRole};
use postern_core::directory::providers::Provider;
use postern_core::management::accounts::measures::Measure;
use postern_core::management::accounts::search::Detail;

use super::actions::{AmendAccount, TakeMeasure, UnlockAccount, UnthrottleAccount};
use super::{by, role, roles, state, who};
use crate::console::prelude::*;

#[component]
pub fn Profile(
    detail: Detail,
    providers: Vec<Provider>,
    may_act: bool,
    may_help: bool,
) -> impl IntoView {
    let Detail { account, is_throttled, .. } = detail;
    view! {
        <div class="grid items-start gap-5 lg:grid-cols-2">
            {may_act.then(|| view! { <Edit account=account.clone() /> })}
            <div class="flex min-w-0 flex-col gap-5">
                <Summary account=account.clone() providers is_throttled />
                {(may_act || (may_help && (account.locked || is_throttled))).then(|| view! { <Standing account is_throttled may_act /> })}
            </div>
        </div>
    }
}

#[component]
fn Summary(account: Account, providers: Vec<Provider>, is_throttled: bool) -> impl IntoView {
    let state = state(&account);
    let locked_by = by(&account.locked_by, &providers);
    let verified_by = by(account.email_verified_by().as_slice(), &providers);
    let verified = account.email.as_ref().map(|_| match account.email_verified {
        true if account.has_assumed_email() => view! { <Badge label="Counted as verified" /> },
        true => view! { <Badge label="Verified" tone=Tone::Good /> },
        false => view! { <Badge label="Not verified" /> },
    });
    let Account { id, number, created_at, last_login_at, email, .. } = account;
    let role = role(account.role);
    view! {
        <Panel title="Details">
            <Facts>
                <Fact label="State">
                    {state} <Quiet text=locked_by />
                    {is_throttled.then(|| view! { <Badge label="Too many wrong tries" tone=Tone::Bad /> })}
                </Fact>
                <Fact label="Role">{role}</Fact>
                <Fact label="Email">{email.unwrap_or("None".to_owned())} {verified} <Quiet text=verified_by /></Fact>
                <Fact label="Created"><Time at=created_at /></Fact>
                <Fact label="Last sign-in"><Time at=last_login_at /></Fact>
                <Fact label="Id"><Code text=format!("{id} (number {number})") /></Fact>
            </Facts>
        </Panel>
    }
}

#[component]
fn Edit(account: Account) -> impl IntoView {
    let is_own = account.id == Console::current().seat.account.id;
    let can_verify = account.email.is_some() && account.vouched_email().is_none();
    let Account { id, username, email, profile, role, .. } = account;
    view! {
        <Panel title="Profile">
            <ServerForm action=AmendAccount::PATH edits=true>
                <Value name="id" value=id />
                <div class="grid gap-4 sm:grid-cols-2">
                    <Field name="first_name" label="First name" value=profile.first_name />
                    <Field name="last_name" label="Last name" value=profile.last_name />
                </div>
                <Folded summary="Title and middle name">
                    <Field name="title" label="Title" value=profile.title />
                    <Field name="middle_name" label="Middle name" value=profile.middle_name />
                </Folded>
                <Field name="username" label="User name" value=username />
                <Field name="email" label="Email address" value=email hint="A new one counts as verified." />
                {can_verify.then(|| view! {
                    <Checkbox name="email_verified" label="Mark it as verified" hint="Only if you know that this account's holder reads that mailbox." />
                })}
                <Select name="role" label="Role" value=role.to_string() options=roles() />
                {(is_own && role != AdminRole::Member).then(|| view! {
                    <Value name="is_own" value=true />
                    <Checkbox name="give_up_role" label="I am giving up my own role" hint="Needed only to change it. You cannot take it back yourself." />
                })}
            </ServerForm>
        </Panel>
    }
}

#[component]
fn Standing(account: Account, is_throttled: bool, may_act: bool) -> impl IntoView {
    let id = account.id;
    let own = match id == Console::current().seat.account.id {
        true => "This is your own account, so you will be signed out. ",
        false => "",
    };
    let unlock = account.locked.then(|| {
        let showing = who(&account).map(|who| format!("{who} {:?}", account.locked_by));
        view! {
            <ActionRow title="Locked" note="It cannot sign in.">
                <Quick action=UnlockAccount::PATH label="Unlock" emphasis=Emphasis::Primary showing><Value name="id" value=id /></Quick>
            </ActionRow>
        }
    });
    let unthrottle = is_throttled.then(|| {
        let showing = who(&account);
        view! {
            <ActionRow title="Too many wrong tries" note="It has to wait before it can try again.">
                <Quick action=UnthrottleAccount::PATH label="Let it try again" showing><Value name="id" value=id /></Quick>
            </ActionRow>
        }
    });
    let measure = |title, note, label, measure: Measure, consequence: &str| {
        let showing = who(&account);
        let consequence = format!("{own}{consequence}");
        view! {
            <ActionRow title note=String::from(note)>
                <Confirm action=TakeMeasure::PATH label consequence showing>
                    <Value name="id" value=id /> <Value name="measure" value=measure />
                </Confirm>
            </ActionRow>
        }
    };
    // An admin's lock outlasts a directory's.
    let lock = account.locked_by.iter().all(|source| source.is_directory()).then(|| {
        let consequence =
            "Its sessions and tokens end at once, and it cannot sign in until it is unlocked.";
        measure("Suspend access", "It can be unlocked later.", "Lock", Measure::Lock, consequence)
    });
    let consequence =
        "Its names, profile and every way to sign in are erased. This cannot be undone.";
    let archive = measure(
        "Remove for good",
        "Only its number and its history stay.",
        "Archive",
        Measure::Archive,
        consequence,
    );
    let export = view! {
        <ActionRow title="Their data" note="All that is stored about them, without any secret.">
            <Go label="Export" route=format!("/admin/accounts/{id}.json") icon=lu::LuDownload />
        </ActionRow>
    };
    view! { <Panel title="Access"><Items>{unlock} {unthrottle} {may_act.then_some((lock, export, archive))}</Items></Panel> }
}
