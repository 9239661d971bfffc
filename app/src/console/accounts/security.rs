//! An account's ways in.

use postern_core::directory::accounts::{Account, AdminRole};
use postern_core::directory::identities::Identity;
use postern_core::management::accounts::measures::Measure;
use postern_core::management::accounts::search::Detail;
use postern_core::platform::ids::AccountId;

use super::actions::{
    IssueRecoveryLink, RequireActions, SetTemporaryPassword, TakeMeasure, UnlinkIdentity,
};
use super::who;
use crate::console::prelude::*;
use crate::console::required_actions::ActionBoxes;

#[component]
pub fn Security(detail: Detail, may_act: bool, may_help: bool) -> impl IntoView {
    let Detail { account, factors, passkeys, identities, ssh_keys, trusted_devices, .. } = detail;
    let has_factor = factors.any();
    let is_required = account.require_second_factor;
    let password = match (account.has_password(), account.password_expired) {
        (false, _) => view! { <Quiet text="None" /> }.into_any(),
        (true, true) => view! { <Badge label="Must be changed" tone=Tone::Bad /> }.into_any(),
        (true, false) => view! { "Set " <Time at=account.password_changed_at /> }.into_any(),
    };
    let listed = |names: Vec<String>| match names.is_empty() {
        true => view! { <Quiet text="None" /> }.into_any(),
        false => names.join(", ").into_any(),
    };
    let passkeys = listed(passkeys.into_iter().map(|it| it.name).collect());
    let ssh_keys = listed(ssh_keys.iter().map(|it| it.openssh_fingerprint()).collect());
    let codes = factors.recovery_codes.to_string();
    let totp = if factors.totp { "On" } else { "Off" };
    let id = account.id;
    let showing = who(&account);
    let actions = view! { <Actions account=account.clone() may_act /> };
    view! {
        <div class="grid items-start gap-5 lg:grid-cols-2">
            <Panel title="Credentials">
                <Facts>
                    <Fact label="Password">{password}</Fact>
                    <Fact label="Passkeys">{passkeys}</Fact>
                    <Fact label="Authenticator app">{totp}</Fact>
                    {is_required.then(|| view! { <Fact label="Second factor">"Required of this account"</Fact> })}
                    <Fact label="Recovery codes left">{codes}</Fact>
                    <Fact label="Trusted devices">{trusted_devices}</Fact>
                    <Fact label="SSH keys">{ssh_keys}</Fact>
                </Facts>
            </Panel>
            {may_help.then(|| view! { <Help account has_factor may_act /> })}
        </div>
        {actions}
        <Identities id identities may_act showing />
    }
}

#[component]
fn Help(account: Account, has_factor: bool, may_act: bool) -> impl IntoView {
    let id = account.id;
    let showing = who(&account);
    let link = (!account.locked).then(|| {
        let showing = showing.clone();
        view! {
            <ActionRow title="Recovery link" note="They choose a password themselves.">
                <Quick action=IssueRecoveryLink::PATH label="Issue a recovery link" showing><Value name="id" value=id /></Quick>
            </ActionRow>
        }
    });
    let measure = |title, note: &str, label, measure: Measure, consequence: &'static str| {
        let showing = showing.clone();
        view! {
            <ActionRow title note>
                <Confirm action=TakeMeasure::PATH label consequence showing>
                    <Value name="id" value=id /> <Value name="measure" value=measure />
                </Confirm>
            </ActionRow>
        }
    };
    let expire = (may_act && account.has_password() && !account.password_expired).then(|| {
        let consequence = "Its sessions end, and the next sign-in has to choose a new password.";
        measure(
            "Ask for a new password",
            "At their next sign-in.",
            "Expire the password",
            Measure::ExpirePassword,
            consequence,
        )
    });
    let reset = (may_act && has_factor).then(|| {
        let consequence = "Its passkeys, authenticator app and recovery codes are removed, and its sessions end. Be sure who is asking.";
        measure("Lost second factor", "They sign in without it, and set up a new one.", "Reset second factors", Measure::ResetFactors, consequence)
    });
    let require = may_act.then(|| match account.require_second_factor {
        false => {
            let consequence = "Its sessions without one end. The person sets one up at their next sign-in, and cannot remove their last.";
            measure("Second factor", "For this account alone.", "Require one", Measure::RequireFactor, consequence)
        }
        true => {
            let consequence = "The person can then go without one, unless the policy or an application requires it.";
            measure("Second factor", "This account has to have one.", "Stop requiring it", Measure::WaiveFactor, consequence)
        }
    });
    view! {
        <Panel title="Help them in">
            <Items>
                {link}
                {may_act.then(|| view! { <ActionRow title="Temporary password" note="You choose one, and they replace it.">
                    <Confirm action=SetTemporaryPassword::PATH label="Set a password" emphasis=Emphasis::Secondary showing
                        consequence="Its present password and its sessions end. At the next sign-in they have to choose their own.">
                        <Value name="id" value=id />
                        <Field kind="password" name="password" label="Temporary password" />
                    </Confirm>
                </ActionRow> })}
                {expire} {reset} {require}
            </Items>
        </Panel>
    }
}

#[component]
fn Actions(account: Account, may_act: bool) -> impl IntoView {
    let (id, showing) = (account.id, who(&account));
    let offers_verification = account.vouched_email().is_none() && account.role != AdminRole::Owner;
    let boxes = move || {
        view! {
            <ActionBoxes name="required_actions" legend="At their next sign-in, they have to" chosen=account.required_actions offers_verification />
        }
    };
    let form = match may_act {
        true => view! {
            <ServerForm action=RequireActions::PATH edits=true showing>
                <Value name="id" value=id />
                {boxes()}
                <p class="text-sm text-muted">"Asking for something ends their sessions."</p>
            </ServerForm>
        }
        .into_any(),
        false => view! { <fieldset disabled class="max-w-2xl">{boxes()}</fieldset> }.into_any(),
    };
    view! { <Panel title="Required actions">{form}</Panel> }
}

#[component]
fn Identities(
    id: AccountId,
    identities: Vec<Identity>,
    may_act: bool,
    #[prop(optional_no_strip)] showing: Option<String>,
) -> impl IntoView {
    let consequence = "It no longer opens this account, even if it is the only way in. The sessions and groups that came through it end.";
    let row = |Identity { provider_name, provider_slug, subject, email, last_used_at, .. }| {
        let showing = showing.clone();
        view! {
            <tr>
                <td class="font-medium">{provider_name}</td>
                <td><Code text=subject /></td>
                <td><Quiet text=email /></td>
                <td><Time at=last_used_at /></td>
                <td>{may_act.then(|| view! {
                    <Confirm action=UnlinkIdentity::PATH label="Unlink" consequence showing>
                        <Value name="id" value=id /> <Value name="provider" value=provider_slug />
                    </Confirm>
                })}</td>
            </tr>
        }
        .into_any()
    };
    let rows = identities.into_iter().map(row).collect();
    view! {
        <Panel title="Linked identities">
            <DataTable name="Identities" headers=&["Provider", "Subject", "Email", "Last used", "Action"] rows icon=lu::LuLink
                empty="No provider is linked." advice="People link one by signing in through it, or from their own settings." />
        </Panel>
    }
}
