//! What each role and each scope of an API key may do. No other file compares them.

use super::api_keys::Scope;
use crate::directory::accounts::AdminRole;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(strum::VariantArray))]
pub enum Permission {
    UseConsole,
    ReadAccounts,
    /// To unlock members and IP addresses, and to issue recovery links.
    HelpAccounts,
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
    ReadRoles,
    WriteRoles,
    ReadOrganizations,
    WriteOrganizations,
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
    /// A mail server sees the links that open accounts, an owner's too.
    WriteMailServer,
    ReadWebhooks,
    WriteWebhooks,
    ReadAudit,
    /// The sign-in doctor's traces of providers and clients.
    ReadAttempts,
    /// To see why an account or an IP address is kept out.
    Diagnose,
    ReadStats,
    ReadMetrics,
    ReadSshKeys,
    ReadApiKeys,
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
    /// Reads what an admin reads, and changes nothing.
    Auditor,
    HelpDesk,
    /// The application's own server, which may act on anyone, as AuthN documents.
    Backend,
    Key(Scope),
}

impl Permission {
    /// The narrowest scope comes first.
    const fn holders(self) -> &'static [Holder] {
        use Holder::{Admin, Auditor, Backend, HelpDesk, Key, Owner};
        match self {
            Self::UseConsole => &[Owner, Admin, Auditor, HelpDesk],
            Self::ReadAccounts => &[
                Owner,
                Admin,
                Auditor,
                HelpDesk,
                Key(Scope::AccountsRead),
                Key(Scope::AccountsWrite),
            ],
            Self::HelpAccounts => &[Owner, Admin, HelpDesk, Key(Scope::AccountsWrite)],
            Self::WriteAccounts => &[Owner, Admin, Key(Scope::AccountsWrite)],
            // No key scope gives this: by taking over an admin's account, a key would gain every
            // other scope.
            Self::ActOnAdmins => &[Owner, Admin, Backend],
            Self::ActOnOwners => &[Owner, Backend],
            Self::ImportAccounts => &[Owner, Admin],
            Self::DelegateAdmin => &[Owner, Admin],
            Self::ReadGroups => {
                &[Owner, Admin, Auditor, Key(Scope::GroupsRead), Key(Scope::GroupsWrite)]
            }
            Self::WriteGroups => &[Owner, Admin, Key(Scope::GroupsWrite)],
            Self::ReadRoles => {
                &[Owner, Admin, Auditor, Key(Scope::RolesRead), Key(Scope::RolesWrite)]
            }
            Self::WriteRoles => &[Owner, Admin, Key(Scope::RolesWrite)],
            Self::ReadOrganizations => &[
                Owner,
                Admin,
                Auditor,
                Key(Scope::OrganizationsRead),
                Key(Scope::OrganizationsWrite),
            ],
            Self::WriteOrganizations => &[Owner, Admin, Key(Scope::OrganizationsWrite)],
            Self::ReadClients => {
                &[Owner, Admin, Auditor, Key(Scope::ClientsRead), Key(Scope::ClientsWrite)]
            }
            Self::WriteClients => &[Owner, Admin, Key(Scope::ClientsWrite)],
            Self::WritePrivilegedClients => &[Owner],
            Self::ReadProviders => {
                &[Owner, Admin, Auditor, Key(Scope::ProvidersRead), Key(Scope::ProvidersWrite)]
            }
            Self::WriteProviders => &[Owner, Admin, Key(Scope::ProvidersWrite)],
            Self::VouchForProviders => &[Owner],
            Self::ReadTenant => {
                &[Owner, Admin, Auditor, Key(Scope::TenantRead), Key(Scope::TenantWrite)]
            }
            Self::WriteTenant => &[Owner, Admin, Key(Scope::TenantWrite)],
            Self::WriteAppDomains | Self::WriteMailServer => &[Owner],
            Self::ReadWebhooks => {
                &[Owner, Admin, Auditor, Key(Scope::WebhooksRead), Key(Scope::WebhooksWrite)]
            }
            Self::WriteWebhooks => &[Owner, Admin, Key(Scope::WebhooksWrite)],
            Self::ReadAudit => &[Owner, Admin, Auditor, Key(Scope::AuditRead)],
            Self::ReadAttempts => &[
                Owner,
                Admin,
                Auditor,
                HelpDesk,
                Key(Scope::ProvidersRead),
                Key(Scope::ProvidersWrite),
            ],
            Self::Diagnose => &[Owner, Admin, Auditor, HelpDesk, Key(Scope::AuditRead)],
            Self::ReadStats => &[Owner, Admin, Auditor, Key(Scope::StatsRead)],
            Self::ReadMetrics => &[Backend, Key(Scope::MetricsRead), Key(Scope::Authn)],
            Self::ReadSshKeys => &[Owner, Admin, Auditor, Key(Scope::SshKeysRead)],
            Self::ReadApiKeys => &[Owner, Admin, Auditor],
            Self::ManageApiKeys => &[Owner, Admin],
            Self::ManageTenants => &[Owner],
            Self::UseAuthnRoutes => &[Backend, Key(Scope::Authn)],
            Self::Provision => &[Key(Scope::Scim)],
        }
    }

    pub(crate) fn is_held_by(self, holder: Holder) -> bool {
        self.holders().contains(&holder)
    }

    pub fn comes_with(self, role: AdminRole) -> bool {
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
    pub(crate) fn to_act_on(role: AdminRole) -> Option<Self> {
        match role {
            AdminRole::Owner => Some(Self::ActOnOwners),
            AdminRole::Admin | AdminRole::Auditor | AdminRole::HelpDesk => Some(Self::ActOnAdmins),
            AdminRole::Member => None,
        }
    }

    /// The message for a caller who lacks the permission.
    pub fn refusal(self) -> &'static str {
        match self {
            Self::ActOnAdmins => {
                "An API key or the help desk can act only on members, and give only that role."
            }
            Self::ActOnOwners => "Only an owner can act on an owner, or make someone an owner.",
            Self::WritePrivilegedClients => {
                "Only an owner can manage an application with the scope account-write or account-admin."
            }
            Self::WriteAppDomains => "Only an owner can change the application domains.",
            Self::WriteMailServer => "Only an owner can change the mail server.",
            Self::ManageTenants => "Only owners of the default tenant manage tenants.",
            _ => "This needs the role admin or owner.",
        }
    }
}

impl Holder {
    pub fn of(role: AdminRole) -> Option<Self> {
        match role {
            AdminRole::Owner => Some(Self::Owner),
            AdminRole::Admin => Some(Self::Admin),
            AdminRole::Auditor => Some(Self::Auditor),
            AdminRole::HelpDesk => Some(Self::HelpDesk),
            AdminRole::Member => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use strum::VariantArray;

    use super::AdminRole::{Admin, Auditor, HelpDesk, Member, Owner};
    use super::Permission;

    #[test]
    fn no_role_can_act_on_one_that_has_a_permission_which_it_lacks() {
        let roles = [Owner, Admin, Auditor, HelpDesk, Member];
        for (actor, target) in
            roles.into_iter().flat_map(|actor| roles.map(|target| (actor, target)))
        {
            let may_act =
                Permission::to_act_on(target).is_none_or(|needed| needed.comes_with(actor));
            let gained = Permission::VARIANTS
                .iter()
                .find(|it| it.comes_with(target) && !it.comes_with(actor));
            assert!(!may_act || gained.is_none(), "{actor} gains {gained:?} through {target}");
        }
    }
}
