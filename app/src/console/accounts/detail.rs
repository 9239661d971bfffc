//! One account, in tabs.

use postern_core::Source;
use postern_core::access::sessions::Listed;
use postern_core::directory::accounts::Account;
use postern_core::directory::groups::Group;
use postern_core::directory::organizations::members::Membership;
use postern_core::directory::providers::Provider;
use postern_core::management::accounts::measures::Measure;
use postern_core::management::accounts::search::{self, Detail};
use postern_core::management::organizations::members;
use postern_core::management::{audit_log, providers};
use postern_core::platform::paging::Page;

use super::actions::{JoinGroup, LeaveGroup, TakeMeasure};
use super::attributes::Attributes;
use super::held_roles::HeldRoles;
use super::profile::Profile;
use super::security::Security;
use super::{by, full_name, name, state, who};
use crate::console::events::{self, Events};
use crate::console::groups;
use crate::console::organizations::OrganizationsOf;
use crate::console::prelude::*;

const TABS: &[(&str, &str)] = &[
    ("", "Profile"),
    ("security", "Ways in"),
    ("groups", "Groups"),
    ("roles", "Roles"),
    ("attributes", "Attributes"),
    ("sessions", "Sessions"),
    ("history", "History"),
];

pub async fn load(console: &Console) -> Loaded {
    let admin = console.admin();
    let detail = search::detail(admin, console.id()?).await?;
    let tab = console.query.text("tab");
    let about = audit_log::Filter { account: detail.account.id.to_string(), ..Default::default() };
    let history = match tab.as_str() {
        "history" => {
            admin.require(Permission::ReadAudit)?;
            audit_log::search(admin, &about, Page::new(1, 25)).await?.items
        }
        _ => Vec::new(),
    };
    let providers = providers::list(admin).await?;
    let memberships = match tab == "groups" && admin.may(Permission::ReadOrganizations) {
        true => members::of_account(admin, detail.account.id).await?,
        false => Vec::new(),
    };
    page(move || view! { <AccountPage detail tab history providers memberships /> })
}

#[component]
fn AccountPage(
    detail: Detail,
    tab: String,
    history: Vec<audit_log::Named>,
    providers: Vec<Provider>,
    memberships: Vec<Membership>,
) -> impl IntoView {
    let account = detail.account.clone();
    let id = account.id;
    let admin = Console::current().admin().clone();
    let may_help = !account.archived
        && admin.may(Permission::HelpAccounts)
        && admin.may_act_on(&account).is_ok();
    let may_act = may_help && admin.may(Permission::WriteAccounts);
    let out_of_reach = (!may_help && !account.archived && admin.may(Permission::HelpAccounts))
        .then(|| match admin.may(Permission::WriteAccounts) {
            true => "Only an owner can change an owner's account, apart from its groups and roles.",
            false => "The help desk can help only members.",
        });
    // The history comes last.
    let tabs = TABS
        .split_last()
        .filter(|_| !admin.may(Permission::ReadAudit))
        .map_or(TABS, |(_, rest)| rest);
    let picture = view! { <Avatar name=full_name(&account) large=true /> }.into_any();
    let actions = view! {
        {state(&account)}
        <Go label="Why can't they sign in?" route=format!("/admin/doctor?q={id}") icon=lu::LuStethoscope />
    };
    let title = name(&account);
    let lead = account.profile.full_name();
    let content = match tab.as_str() {
        "security" => view! { <Security detail may_act may_help /> }.into_any(),
        // Any admin may change an owner's groups.
        "groups" => view! { <Memberships may_act={!account.archived && admin.may(Permission::WriteGroups)} account groups=detail.groups inherited=detail.inherited_groups providers />
            <OrganizationsOf memberships /> }.into_any(),
        "roles" => view! { <HeldRoles id roles=detail.roles providers may_act=!account.archived /> }.into_any(),
        "attributes" => view! { <Attributes id held=detail.attributes providers may_act /> }.into_any(),
        "sessions" => view! { <Sessions account sessions=detail.sessions may_act /> }.into_any(),
        "history" => view! {
            <Panel>
                <Events events=history />
                <p class="text-sm"><To label="The whole history" route=format!("/admin/audit?account={id}") /></p>
            </Panel>
        }
        .into_any(),
        _ => view! { <Profile detail providers may_act may_help /> }.into_any(),
    };
    view! {
        <ConsolePage title lead picture actions=actions.into_any()>
            {out_of_reach.map(|message| view! { <Alert tone=Tone::Neutral message /> })}
            <Tabs tabs />
            {content}
        </ConsolePage>
    }
}

#[component]
fn Memberships(
    account: Account,
    groups: Vec<(Group, Vec<Source>)>,
    inherited: Vec<String>,
    providers: Vec<Provider>,
    may_act: bool,
) -> impl IntoView {
    let id = account.id;
    let row = |(group, sources): (Group, Vec<Source>)| {
        let group_id = group.id;
        let added = by(&sources, &providers).map(|by| format!("Added {by}"));
        let comes_back = sources
            .iter()
            .any(|it| matches!(it, Source::Provider(_) | Source::Scim | Source::File));
        let consequence = match comes_back {
            true => "They lose the access that it gives, until its source adds them again.",
            false => "They lose the access that it gives.",
        };
        view! {
            <tr>
                <td><groups::GroupName group /></td>
                <td><Quiet text=added or="Not recorded" /></td>
                <td>{may_act.then(|| view! {
                    <Confirm action=LeaveGroup::PATH label="Remove" consequence>
                        <Value name="id" value=id /> <Value name="group" value=group_id />
                    </Confirm>
                })}</td>
            </tr>
        }
        .into_any()
    };
    let rows = groups.into_iter().map(row).collect();
    view! {
        <Panel>
            <DataTable name="Groups" headers=&["Group", "Source", "Action"] rows icon=lu::LuUsers
                empty="This account is in no group." advice="Groups decide which applications it may open." />
            {(!inherited.is_empty()).then(|| view! { <p class="text-sm text-muted">"Through these, it is also in " {inherited.join(", ")} "."</p> })}
        </Panel>
        {may_act.then(|| view! {
            <Panel title="Add to groups">
                <ServerForm action=JoinGroup::PATH submit="Add">
                    <Value name="id" value=id />
                    <Field kind="textarea" name="groups" label="Groups" hint="One name on each line." />
                </ServerForm>
            </Panel>
        })}
    }
}

#[component]
fn Sessions(account: Account, sessions: Vec<Listed>, may_act: bool) -> impl IntoView {
    let id = account.id;
    let row = |it: Listed| {
        view! {
        <tr>
            <td>{describe::device(it.user_agent.as_deref()).unwrap_or("Unknown device".to_owned())}</td>
            <td><Quiet text=it.ip /></td>
            <td>"With " {events::methods(&it.methods.to_string())}</td>
            <td><Time at=it.last_used_at /></td>
        </tr>
    }.into_any()
    };
    let rows = sessions.into_iter().map(row).collect();
    let showing = who(&account);
    view! {
        <Panel>
            <DataTable name="Sessions" headers=&["Device", "IP address", "Signed in", "Last used"] rows icon=lu::LuMonitor
                empty="It is not signed in anywhere." advice="Applications may still hold tokens for offline access." />
            {may_act.then(|| view! {
                <div>
                    <Confirm action=TakeMeasure::PATH label="End all sessions" showing consequence="It is signed out of every device and application.">
                        <Value name="id" value=id /> <Value name="measure" value=Measure::EndSessions />
                    </Confirm>
                </div>
            })}
        </Panel>
    }
}
