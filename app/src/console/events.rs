//! Events of the audit log, as sentences.

use postern_core::management::audit_log::{Entry, Named as Event};
use postern_core::management::diagnosis;
use postern_core::platform::audit::Action;

use super::accounts;
use super::prelude::*;

/// From a list such as `pwd otp`.
pub fn methods(amr: &str) -> String {
    let words = amr.split([' ', ',']).filter(|word| !word.is_empty()).map(|word| match word {
        "pwd" => "a password".to_owned(),
        "otp" => "a code".to_owned(),
        "passkey" => "a passkey".to_owned(),
        "link" => "an emailed link".to_owned(),
        "recovery" => "a recovery link".to_owned(),
        "recovery_code" => "a recovery code".to_owned(),
        "invitation" => "an invitation".to_owned(),
        "device" => "a trusted device".to_owned(),
        "mfa" => "its second factor".to_owned(),
        other => other
            .split_once(':')
            .map_or(other.to_owned(), |(_, slug)| format!("the provider {slug}")),
    });
    words.collect::<Vec<_>>().join(" and ")
}

/// What follows the actor. `@` stands for the account that the event is about.
fn phrase(action: Action) -> &'static str {
    use Action::*;
    match action {
        AccountArchive => "archived @",
        AccountCreate => "created @",
        AccountDownload => "downloaded the data of @",
        AccountExport => "exported the accounts",
        AccountImport => "imported accounts",
        AccountLock => "locked @",
        AccountRename => "renamed @",
        AccountRenumber => "gave a new number to @",
        AccountRequiredActions => "changed the required actions of @",
        AccountRole => "set the role of @",
        AccountUnlock => "unlocked @",
        AccountUnthrottle => "forgave the wrong tries of @",
        ApiKeyCreate => "created an API key",
        ApiKeyDelete => "deleted an API key",
        ApiKeyUpdate => "changed an API key",
        AuditExport => "exported the audit log",
        SsoLoginFailure => "could not sign in through a provider",
        SsoLoginSuccess => "came back from a provider",
        SsoLogoutFailure => "sent a logout message that was refused",
        SsoProviderCreated => "added a provider",
        SsoProviderDeleted => "deleted a provider",
        SsoProviderRefreshed => "loaded a provider's metadata",
        SsoProviderSynced => "synced a directory",
        SsoProviderTested => "tested a provider",
        SsoProviderUpdated => "changed a provider",
        Authenticate => "gave a wrong secret",
        Authorize => "opened an application",
        BlockLift => "lifted the block of an IP address",
        Challenge => "began to sign in",
        ClientCreate => "registered an application",
        ClientDelete => "deleted an application",
        ClientRegister => "approved an application that described itself",
        ClientRotateSecret => "replaced an application's secret",
        ClientUpdate => "changed an application",
        ConsentGrant => "approved an application",
        ConsentRevoke => "took back an approval",
        DeviceForget => "forgot the trusted devices of @",
        DeviceTrust => "trusted a device",
        EmailChange => "changed the email address of @",
        EmailVerify => "verified the email address of @",
        FactorsRequire => "required a second factor of @",
        FactorsReset => "reset the second factors of @",
        FactorsWaive => "stopped requiring a second factor of @",
        GrantRevoke => "ended an application's tokens",
        AccountAttributes => "changed the attributes of @",
        AttributeCreate => "declared an attribute",
        AttributeDelete => "deleted an attribute",
        AttributeUpdate => "changed an attribute",
        RoleCreate => "created a role",
        RoleDelete => "deleted a role",
        RoleGive => "gave @ a role",
        RoleTake => "took a role from @",
        RoleUpdate => "changed a role",
        GroupCreate => "created a group",
        GroupDelete => "deleted a group",
        GroupJoin => "added @ to a group",
        GroupLeave => "removed @ from a group",
        GroupUpdate => "changed a group",
        IdentityLink => "linked a provider to @",
        IdentityUnlink => "unlinked a provider from @",
        InvitationCreate => "invited someone",
        InvitationWithdraw => "withdrew an invitation",
        LinkSend => "had a link mailed to @",
        MailTest => "sent a test mail",
        OutboxDeliver => "gave up on a mail, a webhook or a logout notice",
        PasskeyAdd => "added a passkey to @",
        PasskeyRemove => "removed a passkey from @",
        PasswordChange => "changed the password of @",
        PasswordExpire => "expired the password of @",
        ProfileUpdate => "changed the profile of @",
        ProviderTokenCreate => "stored a provider's token",
        ProviderTokenDelete => "deleted a provider's token",
        ProviderTokenUpdate => "changed a provider's token",
        RecoveryCodeReplace => "made new recovery codes for @",
        RecoveryCodeUse => "used a recovery code",
        RecoveryLinkCreate => "issued a recovery link for @",
        ScimCreate => "provisioned a person or a group",
        ScimDelete => "deprovisioned a person or a group",
        ScimUpdate => "updated a provisioned person or group",
        SecretKeyRotate => "replaced the secret key",
        DataKeyRotate => "replaced the data key",
        TlsCertificateIssue => "ordered a TLS certificate",
        TlsCertificateRequest => "asked for a new TLS certificate",
        Signin => "signed in",
        SamlCertificateCreate => "published the next SAML certificate",
        SamlCertificateRetire => "retired a SAML certificate",
        SigningKeyCreate => "made a signing key",
        SigningKeyRevoke => "revoked the signing keys",
        Signout => "signed out",
        SignoutAll => "ended all sessions of @",
        SignoutOthers => "signed out on other devices",
        SignoutRules => "ended the sessions of @ that the rules now forbid",
        SshKeyAdd => "added an SSH key to @",
        SshKeyRemove => "removed an SSH key from @",
        TenantCreate => "created a tenant",
        TenantImport => "imported a realm",
        TenantDelete => "deleted a tenant",
        TenantSetup => "set up this tenant",
        TenantSetupLink => "issued a setup link",
        TenantUpdate => "changed the settings",
        TermsAccept => "accepted the terms",
        TokenExchange => "exchanged a token",
        TokenRevoke => "revoked a token",
        TotpEnrol => "added an authenticator app to @",
        TotpRemove => "removed the authenticator app of @",
        OrganizationCertificateExpiring => "warned that a certificate expires",
        OrganizationCreate => "created an organization",
        OrganizationDelete => "deleted an organization",
        OrganizationDomainAdd => "added a domain",
        OrganizationDomainLapse => "stopped counting a domain",
        OrganizationDomainMissing => "found the DNS record of a domain missing",
        OrganizationDomainProve => "proved a domain",
        OrganizationDomainRemove => "removed a domain",
        OrganizationInvite => "invited someone to an organization",
        OrganizationJoin => "added @ to an organization",
        OrganizationLeave => "removed @ from an organization",
        OrganizationLinkCreate => "made a set-up link",
        OrganizationLinkRevoke => "revoked a set-up link",
        OrganizationRoles => "changed the roles of @ in an organization",
        OrganizationScimDisable => "switched directory sync off",
        OrganizationScimToken => "made a SCIM token",
        OrganizationSsoDisable => "disabled single sign-on",
        OrganizationSsoEnable => "enabled single sign-on",
        OrganizationUninvite => "ended an invitation to an organization",
        OrganizationUpdate => "changed an organization",
        OrganizationVendor => "chose a vendor",
        WebhookCreate => "added a webhook",
        WebhookDelete => "deleted a webhook",
        WebhookResend => "resent an event",
        WebhookTest => "tested a webhook",
        WebhookUpdate => "changed a webhook",
    }
}

fn actor(actor: &str, name: Option<String>) -> String {
    let screen = Screen::current();
    match (actor.split_once(':'), name) {
        (Some(("account", _)), Some(name)) => name,
        (Some(("setup_link", _)), _) => "Someone with a set-up link".to_owned(),
        // An organization is not told who among the tenant's admins acted.
        (Some(("account" | "api_key", _)), None)
            if screen.viewer.seat().is_none()
                || screen.path.starts_with(super::organizations::LIST) =>
        {
            screen.viewer.context().tenant.name.clone()
        }
        (Some(("account", _)), None) => "An owner of the installation".to_owned(),
        (Some(("api_key", _)), Some(name)) => format!("The API key {name}"),
        (Some(("api_key", _)), None) => "A deleted API key".to_owned(),
        (Some((_, client)), _) => format!("The application {client}"),
        (None, _) => match actor {
            "backend" => "Your application's server",
            "directory" => "An organization's directory",
            "operator" => "The operator",
            "system" => "Postern",
            _ => "Someone",
        }
        .to_owned(),
    }
}

fn sentence(Event { entry, actor_name, account_name }: &Event) -> (AnyView, Option<String>) {
    let mut detail = entry.detail.clone();
    let link = entry.account.map(|id| {
        let label = account_name.clone().unwrap_or("an account".to_owned());
        match Screen::current().viewer.seat() {
Some(_) => view! { <a href=href(accounts::route(id)) class="font-medium text-link hover:underline">{label}</a> }.into_any(),
None => view! { <span class="font-medium">{label}</span> }.into_any(),
}
    });
    let is_own = entry.account.is_some_and(|id| entry.actor == format!("account:{id}"));
    let action = entry.action.parse::<Action>().ok();
    let is_attempt = matches!(
        action,
        Some(Action::Signin | Action::Challenge | Action::Authorize | Action::SsoLoginFailure)
    );
    let mut rest = action.map_or_else(|| entry.action.clone(), |action| phrase(action).to_owned());
    if matches!(action, Some(Action::Signin | Action::Challenge)) {
        let with = detail.take().map(|amr| format!(" with {}", methods(&amr))).unwrap_or_default();
        rest = match entry.outcome.as_str() {
            _ if entry.is_halfway() => format!("began to sign in{with}, and was asked for more"),
            "success" => format!("signed in{with}"),
            _ => format!("could not sign in{with}"),
        };
    } else if action == Some(Action::Authorize) && entry.outcome != "success" {
        rest = "was refused by an application".to_owned();
    }
    if entry.outcome != "success" && !entry.is_halfway() {
        let cause = diagnosis::explain(&entry.outcome).map(|it| it.cause.to_owned());
        detail = Some(describe::joined([cause, detail]));
    }
    let who = actor(&entry.actor, actor_name.clone());
    let view = match (link, rest.split_once('@')) {
        (Some(link), _) if is_own || is_attempt => {
            view! { {link} " " {rest.replace('@', "their account")} "." }.into_any()
        }
        (link, Some((before, after))) => {
            let link = link.unwrap_or_else(|| "an account".into_any());
            view! { <span class="font-medium">{who}</span> " " {before.to_owned()} {link} {format!("{after}.")} }.into_any()
        }
        (link, None) => {
            let about = link.map(|link| view! { " for " {link} });
            view! { <span class="font-medium">{who}</span> " " {rest.clone()} {about} "." }
                .into_any()
        }
    };
    (view, detail)
}

fn row(event: Event, has_origin: bool) -> AnyView {
    let (sentence, detail) = sentence(&event);
    let (icon, colour, outcome) = match event.entry.outcome.as_str() {
        _ if event.entry.is_halfway() => (lu::LuCircleDashed, "text-muted", "Under way: "),
        "success" => (lu::LuCircleCheck, "text-good", "Success: "),
        _ => (lu::LuCircleX, "text-bad", "Failure: "),
    };
    let Entry { at, action, ip, user_agent, changes, .. } = event.entry;
    view! {
        <tr>
            <td>
                <div title=action class="flex gap-2.5">
                    <span class=format!("pt-0.5 {colour}")><Icon icon small=true /><span class="sr-only">{outcome}</span></span>
                    <div class="min-w-0">
                        <p>{sentence}</p>
                        {detail.filter(|it| !it.is_empty()).map(|detail| view! { <p class="text-xs text-muted">{detail}</p> })}
                        {changes.map(|it| view! { <p class="whitespace-pre-line font-mono text-xs text-muted">{it.replace(" -> ", " → ")}</p> })}
                    </div>
                </div>
            </td>
            {has_origin.then(|| view! { <td class="text-xs"><Quiet text=describe::joined([describe::device(user_agent.as_deref()), ip]) /></td> })}
            <td><Time at /></td>
        </tr>
    }
    .into_any()
}

#[component]
pub fn Events(events: Vec<Event>, #[prop(default = true)] has_origin: bool) -> impl IntoView {
    let rows = events.into_iter().map(|it| row(it, has_origin)).collect();
    let headers: &[&str] =
        if has_origin { &["What happened", "From", "When"] } else { &["What happened", "When"] };
    view! {
        <DataTable name="Events" headers rows icon=lu::LuScrollText
            empty="No event matches." advice="Try more days, or fewer filters." />
    }
}
