//! The adapter between a plain HTML form and a server function.
//!
//! `ActionForm` will not do here. It posts to one fixed URL, and so to the default tenant. Without
//! JavaScript it answers an error with a redirect that loses what was typed. Its decoder takes
//! neither a file nor a checkbox that follows its own `false`.

mod input;
mod staleness;

use std::pin::Pin;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::reactive::computed::ScopedFuture;
use leptos::server_fn::ServerFn;
use leptos::server_fn::codec::JsonEncoding;
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};
use postern_core::{Admin, AdminError, Permission, PublicUrl, Secret};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use self::input::{Password, Upload};
pub use self::staleness::{STALE, is_stale};
use super::accounts::import::Imported;
use super::{
    Screen, accounts, api_keys, applications, attributes, doctor, forward_auth, groups,
    open_clients, organizations, providers, provisioning, realm_import, roles, tenant, tenants,
    webhooks,
};
use crate::Values;

/// The server functions below this act on the organization that their page is about.
pub const OF_ORGANIZATION: &str = "/_fn/organization/";
const ADMINS_ONLY: &str = "Only an admin may do this.";

/// The fields that a refused form cannot show again, and that the door keeps instead.
pub const UNSHOWN: [&str; 9] = [
    "client_secret",
    "bind_password",
    "password",
    "idp_metadata_xml",
    "logo",
    "dark_logo",
    "favicon",
    "background",
    "file",
];

#[derive(Clone, Serialize, Deserialize)]
pub enum Outcome {
    /// With the page to go on to.
    Done(String),
    /// For an absolute URL.
    Leave(String),
    /// With the page that shows it.
    Report(String, Report),
}

/// What a page shows once, after the form that led to it.
#[derive(Clone, Serialize, Deserialize)]
pub enum Report {
    Secret { label: String, secret: String, advice: String },
    Import(Box<Imported>),
    Realm(Box<super::realm_import::ImportedRealm>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Refusal {
    Invalid { field: Option<String>, message: String },
    Fault { cause: String, is_temporary: bool },
}

impl Default for Refusal {
    fn default() -> Self {
        Self::because("")
    }
}

impl Refusal {
    pub fn because(message: impl Into<String>) -> Self {
        Self::Invalid { field: None, message: message.into() }
    }
}

impl<E: Into<AdminError>> From<E> for Refusal {
    fn from(error: E) -> Self {
        match error.into() {
            AdminError::Fault(fault) => {
                Self::Fault { cause: fault.to_string(), is_temporary: fault.is_temporary() }
            }
            AdminError::Invalid { field, message } => Self::Invalid { field: Some(field), message },
            other => Self::because(other.to_string()),
        }
    }
}

impl FromServerFnError for Refusal {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        Self::Fault { cause: error.to_string(), is_temporary: false }
    }
}

pub(super) fn done(route: impl Into<String>) -> Result<Outcome, Refusal> {
    Ok(Outcome::Done(route.into()))
}

pub(super) fn reveal(
    route: impl Into<String>,
    label: &str,
    secret: &Secret,
    advice: &str,
) -> Result<Outcome, Refusal> {
    let secret = secret.expose().to_owned();
    let report = Report::Secret { label: label.to_owned(), secret, advice: advice.to_owned() };
    Ok(Outcome::Report(route.into(), report))
}

/// The door provides it only after it has checked the session, the role and the form.
pub(super) fn sender() -> Result<Sender, Refusal> {
    use_context().ok_or_else(|| Refusal::because(ADMINS_ONLY))
}

pub(super) fn admin() -> Result<Admin, Refusal> {
    sender()?
        .screen
        .viewer
        .seat()
        .map(|seat| seat.admin.clone())
        .ok_or_else(|| Refusal::because(ADMINS_ONLY))
}

/// Where a form came from.
#[derive(Clone)]
pub struct Sender {
    pub screen: Arc<Screen>,
    /// The URL of the tenant that the browser is at.
    pub site: PublicUrl,
    /// The value of its binding cookie.
    pub browser: Secret,
}

type Calling<'a> = Pin<Box<dyn Future<Output = Result<Outcome, Refusal>> + Send + 'a>>;

/// It is boxed here, or an unoptimised `run` would keep room on its stack for every one of them.
fn call<F>(sender: Sender, form: &Values) -> Calling<'_>
where
    F: ServerFn<Output = Outcome, Error = Refusal> + DeserializeOwned + 'static,
{
    Box::pin(async move {
        let arguments: F = form.typed()?;
        let scope = Owner::new();
        let running = scope.with(|| {
            provide_context(sender);
            ScopedFuture::new(arguments.run_body())
        });
        running.await
    })
}

macro_rules! actions {
    ($($function:ty, $needed:ident => $notice:literal,)*) => {
        /// Each server function's path, and what the page says once it has succeeded.
        pub const ALL: &[(&str, &str)] = &[$((<$function>::PATH, $notice),)*];

        /// What it takes one of the tenant's admins to call it.
        pub fn permission(path: &str) -> Option<Permission> {
            [$((<$function>::PATH, Permission::$needed),)*].into_iter().find(|(own, _)| *own == path).map(|(_, needed)| needed)
        }

        /// `None` if there is no such server function.
        pub async fn run(path: &str, sender: Sender, form: &Values) -> Option<Result<Outcome, Refusal>> {
            let needed = permission(path)?;
            match sender.screen.viewer.seat().map(|seat| seat.admin.require(needed)) {
                Some(Err(error)) => return Some(Err(error.into())),
                None if !path.starts_with(OF_ORGANIZATION) => return None,
                _ => {}
            }
            $(if path == <$function>::PATH {
                return Some(call::<$function>(sender, form).await);
            })*
            None
        }
    };
}

actions! {
    accounts::actions::AmendAccount, WriteAccounts => "The account was saved.",
    accounts::actions::GiveRoles, WriteRoles => "The roles were given.",
    accounts::actions::IssueRecoveryLink, HelpAccounts => "",
    accounts::actions::JoinGroup, WriteGroups => "The account was added to the group.",
    accounts::actions::LeaveGroup, WriteGroups => "The account was removed from the group.",
    accounts::actions::RequireActions, WriteAccounts => "The required actions were saved.",
    accounts::actions::SetAttributes, WriteAccounts => "The attributes were saved.",
    accounts::actions::SetTemporaryPassword, WriteAccounts => "The temporary password was set.",
    accounts::actions::TakeMeasure, WriteAccounts => "The account was changed.",
    accounts::actions::TakeRole, WriteRoles => "The role was taken away.",
    accounts::actions::UnlinkIdentity, WriteAccounts => "The provider was unlinked.",
    accounts::actions::UnlockAccount, HelpAccounts => "The account was unlocked.",
    accounts::actions::UnthrottleAccount, HelpAccounts => "The account can try again.",
    accounts::import::ImportAccounts, ImportAccounts => "",
    accounts::import::PreviewImport, ImportAccounts => "",
    accounts::new::CreateAccount, WriteAccounts => "The account was created.",
    accounts::new::Invite, WriteAccounts => "",
    accounts::new::WithdrawInvitation, WriteAccounts => "The invitation was withdrawn.",
    api_keys::CreateApiKey, ManageApiKeys => "",
    api_keys::DeleteApiKey, ManageApiKeys => "The key was deleted.",
    applications::actions::CreateApplication, WriteClients => "The application was registered.",
    applications::actions::DeleteApplication, WriteClients => "The application was deleted.",
    applications::actions::RotateSecret, WriteClients => "",
    applications::actions::UpdateApplication, WriteClients => "The application was saved.",
    applications::catalogue::AddFromCatalogue, WriteClients => "The application was registered.",
    applications::realm::AddMapper, WriteClients => "The mapper was added.",
    applications::realm::RemoveMapper, WriteClients => "The mapper was removed.",
    applications::realm::SetRealmSettings, WriteClients => "The application was saved.",
    applications::rules::AllowRoles, WriteClients => "The rule was saved.",
    applications::rules::RemoveClaim, WriteClients => "The claim was removed.",
    applications::rules::SetAllowIf, WriteClients => "The rule was saved.",
    applications::rules::SetClaim, WriteClients => "The claim was saved.",
    applications::saml::CreateSamlApplication, WriteClients => "The application was registered.",
    applications::saml::LoadMetadata, WriteClients => "The metadata was read.",
    applications::saml::certificates::PublishCertificate, WriteTenant => "The next certificate was published.",
    applications::saml::certificates::RetireCertificate, WriteTenant => "The certificate was retired.",
    applications::saml::certificates::SwitchCertificate, WriteClients => "The certificate was switched.",
    attributes::CreateAttribute, WriteTenant => "The attribute was declared.",
    attributes::DeleteAttribute, WriteTenant => "The attribute was deleted.",
    attributes::UpdateAttribute, WriteTenant => "The attribute was saved.",
    doctor::blocks::LiftBlock, HelpAccounts => "The block was lifted.",
    forward_auth::ProtectSite, WriteClients => "The site was added.",
    groups::AddMember, WriteGroups => "The members were added.",
    groups::CreateGroup, WriteGroups => "The group was created.",
    groups::DeleteGroup, WriteGroups => "The group was deleted.",
    groups::NestGroup, WriteGroups => "The group was saved.",
    groups::RemoveMember, WriteGroups => "The member was removed.",
    groups::RenameGroup, WriteGroups => "The group was renamed.",
    open_clients::SetOpenClients, WriteTenant => "The rules were saved.",
    organizations::invitations::InviteMember, WriteOrganizations => "The invitation was made.",
    organizations::invitations::UninviteMember, WriteOrganizations => "The invitation was withdrawn.",
    organizations::list::CreateOrganization, WriteOrganizations => "The organization was created.",
    organizations::members::AdmitMember, WriteOrganizations => "The member was added.",
    organizations::members::DismissMember, WriteOrganizations => "The member was removed.",
    organizations::members::SetMemberRoles, WriteOrganizations => "The roles were saved.",
    organizations::overview::CreateSetupLink, WriteOrganizations => "",
    organizations::overview::RevokeSetupLink, WriteOrganizations => "The link was revoked.",
    organizations::settings::DeleteOrganization, WriteOrganizations => "The organization was deleted.",
    organizations::settings::SaveOrganization, WriteOrganizations => "The settings were saved.",
    organizations::setup::connect::ConnectOidc, WriteOrganizations => "The details were saved.",
    organizations::setup::connect::ConnectSaml, WriteOrganizations => "The metadata was read.",
    organizations::setup::connect::Disconnect, WriteOrganizations => "The connection was deleted.",
    organizations::setup::domain::AddDomain, WriteOrganizations => "The domain was added.",
    organizations::setup::domain::ProveDomain, WriteOrganizations => "The domain is proved.",
    organizations::setup::domain::RemoveDomain, WriteOrganizations => "The domain was removed.",
    organizations::setup::enable::SwitchConnection, WriteOrganizations => "The change was saved.",
    organizations::setup::mapping::SaveMapping, WriteOrganizations => "The mapping was saved.",
    organizations::setup::scim::IssueScimToken, WriteOrganizations => "",
    organizations::setup::scim::StopScim, WriteOrganizations => "Directory sync was switched off.",
    organizations::setup::trial::TestConnection, WriteOrganizations => "",
    organizations::setup::vendor::ChooseVendor, WriteOrganizations => "",
    providers::actions::CheckProvider, WriteProviders => "The provider's settings were loaded again, and are in order.",
    providers::actions::CreateProvider, WriteProviders => "The provider was added.",
    providers::actions::DeleteProvider, WriteProviders => "The provider was deleted.",
    providers::actions::SwitchProvider, WriteProviders => "The provider was switched.",
    providers::actions::TestProvider, WriteProviders => "",
    providers::actions::UpdateProvider, WriteProviders => "The provider was saved.",
    providers::actions::VerifyDomains, WriteAccounts => "The email addresses were verified.",
    providers::directory::actions::CheckDirectory, WriteProviders => "",
    providers::directory::actions::ConnectDirectory, WriteProviders => "The directory was added.",
    providers::directory::actions::SyncDirectory, WriteProviders => "",
    providers::directory::actions::TestDirectory, WriteProviders => "",
    provisioning::CreateScimKey, ManageApiKeys => "",
    roles::actions::AddHolders, WriteRoles => "The role was given.",
    roles::actions::CreateRole, WriteRoles => "The role was created.",
    roles::actions::DeleteRole, WriteRoles => "The role was deleted.",
    roles::actions::RemoveHolder, WriteRoles => "The role was taken away.",
    roles::actions::UpdateRole, WriteRoles => "The role was saved.",
    tenant::branding::SetBranding, WriteTenant => "The branding was saved.",
    tenant::mail::RemoveMailServer, WriteMailServer => "The mail server was removed.",
    tenant::mail::SendTestMail, WriteTenant => "The mail server accepted the test.",
    tenant::mail::SetMailServer, WriteMailServer => "The mail server was saved. Send a test mail to try it.",
    tenant::policy::SetPolicy, WriteTenant => "The policy was saved.",
    tenant::signing_keys::RotateKeys, WriteTenant => "New keys were made.",
    tenants::CreateTenant, ManageTenants => "",
    tenants::DeleteTenant, ManageTenants => "The tenant was deleted.",
    tenants::IssueSetupLink, ManageTenants => "",
    tenants::RenewCertificate, ManageTenants => "A new certificate is being ordered. Reload this page in a moment.",
    tenants::SetHost, ManageTenants => "The host was saved.",
    tenants::SetRealm, ManageTenants => "The realm was saved.",
    realm_import::PreviewRealm, ManageTenants => "",
    realm_import::ImportRealm, ManageTenants => "",
    webhooks::CreateWebhook, WriteWebhooks => "",
    webhooks::DeleteWebhook, WriteWebhooks => "The webhook was deleted.",
    webhooks::ResendDelivery, WriteWebhooks => "The event is being sent again.",
    webhooks::TestWebhook, WriteWebhooks => "A test event is being sent.",
    webhooks::UpdateWebhook, WriteWebhooks => "The webhook was saved.",
}

/// The last part of its path.
pub fn name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}

pub(super) fn notice(action: &str) -> Option<&'static str> {
    ALL.iter().find(|(path, _)| name(path) == action).map(|(_, notice)| *notice)
}
