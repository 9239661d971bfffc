//! What each role and each scope of an API key may do. No other file compares them.

use super::api_keys::Scope;
use crate::directory::accounts::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    UseConsole,
    ReadAccounts,
    /// Covers members' accounts. The next two extend it to admins' and owners', and allow giving
    /// that role.
    WriteAccounts,
    ActOnAdmins,
    ActOnOwners,
    ImportAccounts,
    /// To let an application use the scope `account-admin`.
    DelegateAdmin,
    ReadGroups,
    WriteGroups,
    ReadClients,
    WriteClients,
    /// To manage clients whose tokens can change accounts.
    WritePrivilegedClients,
    ReadProviders,
    WriteProviders,
    /// To let a provider sign owners in.
    VouchForProviders,
    ReadTenant,
    WriteTenant,
    WriteAppDomains,
    ReadWebhooks,
    WriteWebhooks,
    ReadAudit,
    ReadStats,
    ReadMetrics,
    ReadSshKeys,
    ManageApiKeys,
    /// It counts only in the default tenant.
    ManageTenants,
    UseAuthnRoutes,
    Provision,
}

/// Whoever can have a permission.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    /// Also the operator.
    Owner,
    Admin,
    /// The application's own server, which may act on anyone, as AuthN documents.
    Backend,
    Key(Scope),
}

impl Permission {
    /// The narrowest scope comes first.
    const fn holders(self) -> &'static [Holder] {
        use Holder::{Admin, Backend, Key, Owner};
        match self {
            Self::UseConsole => &[Owner, Admin],
            Self::ReadAccounts => {
                &[Owner, Admin, Key(Scope::AccountsRead), Key(Scope::AccountsWrite)]
            }
            Self::WriteAccounts => &[Owner, Admin, Key(Scope::AccountsWrite)],
            // No key scope gives this: by taking over an admin's account, a key would gain every
            // other scope.
            Self::ActOnAdmins => &[Owner, Admin, Backend],
            Self::ActOnOwners => &[Owner, Backend],
            Self::ImportAccounts => &[Owner, Admin],
            Self::DelegateAdmin => &[Owner, Admin],
            Self::ReadGroups => &[Owner, Admin, Key(Scope::GroupsRead), Key(Scope::GroupsWrite)],
            Self::WriteGroups => &[Owner, Admin, Key(Scope::GroupsWrite)],
            Self::ReadClients => &[Owner, Admin, Key(Scope::ClientsRead), Key(Scope::ClientsWrite)],
            Self::WriteClients => &[Owner, Admin, Key(Scope::ClientsWrite)],
            Self::WritePrivilegedClients => &[Owner],
            Self::ReadProviders => {
                &[Owner, Admin, Key(Scope::ProvidersRead), Key(Scope::ProvidersWrite)]
            }
            Self::WriteProviders => &[Owner, Admin, Key(Scope::ProvidersWrite)],
            Self::VouchForProviders => &[Owner],
            Self::ReadTenant => &[Owner, Admin, Key(Scope::TenantRead), Key(Scope::TenantWrite)],
            Self::WriteTenant => &[Owner, Admin, Key(Scope::TenantWrite)],
            Self::WriteAppDomains => &[Owner],
            Self::ReadWebhooks => {
                &[Owner, Admin, Key(Scope::WebhooksRead), Key(Scope::WebhooksWrite)]
            }
            Self::WriteWebhooks => &[Owner, Admin, Key(Scope::WebhooksWrite)],
            Self::ReadAudit => &[Owner, Admin, Key(Scope::AuditRead)],
            Self::ReadStats => &[Owner, Admin, Key(Scope::StatsRead)],
            Self::ReadMetrics => &[Backend, Key(Scope::MetricsRead), Key(Scope::Authn)],
            Self::ReadSshKeys => &[Owner, Admin, Key(Scope::SshKeysRead)],
            Self::ManageApiKeys => &[Owner, Admin],
            Self::ManageTenants => &[Owner],
            Self::UseAuthnRoutes => &[Backend, Key(Scope::Authn)],
            Self::Provision => &[Key(Scope::Scim)],
        }
    }

    pub(crate) fn is_held_by(self, holder: Holder) -> bool {
        self.holders().contains(&holder)
    }

    pub fn comes_with(self, role: Role) -> bool {
        Holder::of(role).is_some_and(|holder| self.is_held_by(holder))
    }

    /// The narrowest scope that gives it to an API key, if any does.
    pub fn scope(self) -> Option<Scope> {
        self.holders().iter().find_map(|holder| match holder {
            Holder::Key(scope) => Some(*scope),
            _ => None,
        })
    }

    /// What acting on an account with this role takes, beyond a route's own permission.
    pub(crate) fn to_act_on(role: Role) -> Option<Self> {
        match role {
            Role::Owner => Some(Self::ActOnOwners),
            Role::Admin => Some(Self::ActOnAdmins),
            Role::Member => None,
        }
    }

    /// The message for a caller who lacks the permission.
    pub fn refusal(self) -> &'static str {
        match self {
            Self::ActOnAdmins => "An API key can act only on members, and give only that role.",
            Self::ActOnOwners => "Only an owner can act on an owner, or make someone an owner.",
            Self::WritePrivilegedClients => {
                "Only an owner can manage an application with the scope account-write or account-admin."
            }
            Self::WriteAppDomains => "Only an owner can change the application domains.",
            Self::ManageTenants => "Only owners of the default tenant manage tenants.",
            _ => "This needs the role admin or owner.",
        }
    }
}

impl Holder {
    pub fn of(role: Role) -> Option<Self> {
        match role {
            Role::Owner => Some(Self::Owner),
            Role::Admin => Some(Self::Admin),
            Role::Member => None,
        }
    }
}
