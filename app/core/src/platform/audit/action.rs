//! What an event is about. The names are stored, and webhooks choose by them, so none may change.
//! Each variant's comment is its description in the console and the manual.

use strum::{EnumMessage, VariantArray};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::IntoStaticStr,
    strum::EnumString,
    strum::EnumMessage,
    strum::VariantArray,
)]
pub enum Action {
    /// An account was archived, or deleted by its holder.
    #[strum(serialize = "account.archive")]
    AccountArchive,
    /// An account's attributes were changed, by its holder or by an admin.
    #[strum(serialize = "account.attributes")]
    AccountAttributes,
    /// An account was created, in any way but an import.
    #[strum(serialize = "account.create")]
    AccountCreate,
    /// A person's data was downloaded, by them or by an admin.
    #[strum(serialize = "account.download")]
    AccountDownload,
    /// The accounts were exported.
    #[strum(serialize = "account.export")]
    AccountExport,
    /// A batch of accounts was imported.
    #[strum(serialize = "account.import")]
    AccountImport,
    /// An account was locked.
    #[strum(serialize = "account.lock")]
    AccountLock,
    /// An account got a new user name or email address from an admin or a directory.
    #[strum(serialize = "account.rename")]
    AccountRename,
    /// An import gave an account another number.
    #[strum(serialize = "account.renumber")]
    AccountRenumber,
    /// An admin changed what a person has to do at their next sign-in.
    #[strum(serialize = "account.required_actions")]
    AccountRequiredActions,
    /// An account was given another admin role.
    #[strum(serialize = "account.role")]
    AccountRole,
    /// A lock was lifted.
    #[strum(serialize = "account.unlock")]
    AccountUnlock,
    /// An admin forgave an account's wrong passwords and codes.
    #[strum(serialize = "account.unthrottle")]
    AccountUnthrottle,
    /// An API key was created.
    #[strum(serialize = "api_key.create")]
    ApiKeyCreate,
    /// An API key was deleted.
    #[strum(serialize = "api_key.delete")]
    ApiKeyDelete,
    /// An applied file changed an API key.
    #[strum(serialize = "api_key.update")]
    ApiKeyUpdate,
    /// An attribute was declared.
    #[strum(serialize = "attribute.create")]
    AttributeCreate,
    /// An attribute was deleted, with its values.
    #[strum(serialize = "attribute.delete")]
    AttributeDelete,
    /// An attribute's declaration was changed.
    #[strum(serialize = "attribute.update")]
    AttributeUpdate,
    /// The audit log was exported.
    #[strum(serialize = "audit.export")]
    AuditExport,
    /// A trip to a provider failed.
    #[strum(serialize = "auth.sso.login.failure")]
    SsoLoginFailure,
    /// A trip to a provider succeeded.
    #[strum(serialize = "auth.sso.login.success")]
    SsoLoginSuccess,
    /// A provider's logout message was refused.
    #[strum(serialize = "auth.sso.logout.failure")]
    SsoLogoutFailure,
    /// A provider was added.
    #[strum(serialize = "auth.sso.provider.created")]
    SsoProviderCreated,
    /// A provider was deleted.
    #[strum(serialize = "auth.sso.provider.deleted")]
    SsoProviderDeleted,
    /// A provider's metadata was loaded again.
    #[strum(serialize = "auth.sso.provider.refreshed")]
    SsoProviderRefreshed,
    /// A sync with a directory changed something, failed, or halted because many people had vanished.
    #[strum(serialize = "auth.sso.provider.synced")]
    SsoProviderSynced,
    /// A test sign-in succeeded.
    #[strum(serialize = "auth.sso.provider.tested")]
    SsoProviderTested,
    /// A provider was changed.
    #[strum(serialize = "auth.sso.provider.updated")]
    SsoProviderUpdated,
    /// A client or a backend gave a wrong secret.
    #[strum(serialize = "authenticate")]
    Authenticate,
    /// A person opened an application, or was refused by its rules.
    #[strum(serialize = "authorize")]
    Authorize,
    /// An admin let a blocked IP address try again.
    #[strum(serialize = "block.lift")]
    BlockLift,
    /// A first factor was right, and the person was asked for more.
    #[strum(serialize = "challenge")]
    Challenge,
    /// An application was registered.
    #[strum(serialize = "client.create")]
    ClientCreate,
    /// An application was deleted.
    #[strum(serialize = "client.delete")]
    ClientDelete,
    /// An application that described itself was first approved.
    #[strum(serialize = "client.register")]
    ClientRegister,
    /// An application's secret was replaced.
    #[strum(serialize = "client.rotate_secret")]
    ClientRotateSecret,
    /// An application was changed.
    #[strum(serialize = "client.update")]
    ClientUpdate,
    /// A person approved an application.
    #[strum(serialize = "consent.grant")]
    ConsentGrant,
    /// A person took back an approval.
    #[strum(serialize = "consent.revoke")]
    ConsentRevoke,
    /// The data key was replaced.
    #[strum(serialize = "data_key.rotate")]
    DataKeyRotate,
    /// A person forgot their trusted devices.
    #[strum(serialize = "device.forget")]
    DeviceForget,
    /// A person trusted a device.
    #[strum(serialize = "device.trust")]
    DeviceTrust,
    /// An account's email address changed, or stopped being verified.
    #[strum(serialize = "email.change")]
    EmailChange,
    /// An email address was verified.
    #[strum(serialize = "email.verify")]
    EmailVerify,
    /// An admin required a second factor of one account.
    #[strum(serialize = "factors.require")]
    FactorsRequire,
    /// An admin removed an account's second factors.
    #[strum(serialize = "factors.reset")]
    FactorsReset,
    /// An admin stopped requiring a second factor of one account.
    #[strum(serialize = "factors.waive")]
    FactorsWaive,
    /// An application's tokens for a person were ended.
    #[strum(serialize = "grant.revoke")]
    GrantRevoke,
    /// A group was created.
    #[strum(serialize = "group.create")]
    GroupCreate,
    /// A group was deleted.
    #[strum(serialize = "group.delete")]
    GroupDelete,
    /// An account was added to a group.
    #[strum(serialize = "group.join")]
    GroupJoin,
    /// An account was removed from a group.
    #[strum(serialize = "group.leave")]
    GroupLeave,
    /// A group was renamed or nested, or a file changed its members.
    #[strum(serialize = "group.update")]
    GroupUpdate,
    /// A provider was linked to an account.
    #[strum(serialize = "identity.link")]
    IdentityLink,
    /// A provider was unlinked from an account.
    #[strum(serialize = "identity.unlink")]
    IdentityUnlink,
    /// Someone was invited.
    #[strum(serialize = "invitation.create")]
    InvitationCreate,
    /// An invitation was withdrawn.
    #[strum(serialize = "invitation.withdraw")]
    InvitationWithdraw,
    /// A link to sign in or to recover an account was sent.
    #[strum(serialize = "link.send")]
    LinkSend,
    /// An admin sent a test mail.
    #[strum(serialize = "mail.test")]
    MailTest,
    /// The certificate of an organization's provider expires within 30 days.
    #[strum(serialize = "organization.certificate_expiring")]
    OrganizationCertificateExpiring,
    /// An organization was created.
    #[strum(serialize = "organization.create")]
    OrganizationCreate,
    /// An organization was deleted.
    #[strum(serialize = "organization.delete")]
    OrganizationDelete,
    /// An organization claimed a domain.
    #[strum(serialize = "organization.domain_add")]
    OrganizationDomainAdd,
    /// A domain stopped counting, since its DNS record has been missing for a week.
    #[strum(serialize = "organization.domain_lapse")]
    OrganizationDomainLapse,
    /// The DNS record of a proved domain has gone.
    #[strum(serialize = "organization.domain_missing")]
    OrganizationDomainMissing,
    /// A domain was proved.
    #[strum(serialize = "organization.domain_prove")]
    OrganizationDomainProve,
    /// A domain was removed from an organization.
    #[strum(serialize = "organization.domain_remove")]
    OrganizationDomainRemove,
    /// Someone was invited to an organization.
    #[strum(serialize = "organization.invite")]
    OrganizationInvite,
    /// An account became a member of an organization.
    #[strum(serialize = "organization.join")]
    OrganizationJoin,
    /// An account left an organization, or was removed.
    #[strum(serialize = "organization.leave")]
    OrganizationLeave,
    /// A link to an organization's set-up was made.
    #[strum(serialize = "organization.link_create")]
    OrganizationLinkCreate,
    /// A link to an organization's set-up was revoked.
    #[strum(serialize = "organization.link_revoke")]
    OrganizationLinkRevoke,
    /// A member's roles in an organization were changed.
    #[strum(serialize = "organization.roles")]
    OrganizationRoles,
    /// An organization's SCIM was switched off.
    #[strum(serialize = "organization.scim_disable")]
    OrganizationScimDisable,
    /// An organization got a new SCIM token.
    #[strum(serialize = "organization.scim_token")]
    OrganizationScimToken,
    /// An organization's provider was disabled.
    #[strum(serialize = "organization.sso_disable")]
    OrganizationSsoDisable,
    /// An organization's provider was enabled.
    #[strum(serialize = "organization.sso_enable")]
    OrganizationSsoEnable,
    /// An invitation to an organization was withdrawn or declined.
    #[strum(serialize = "organization.uninvite")]
    OrganizationUninvite,
    /// An organization's settings, policy or mapping were changed.
    #[strum(serialize = "organization.update")]
    OrganizationUpdate,
    /// The vendor of an organization's provider was chosen in its set-up.
    #[strum(serialize = "organization.vendor")]
    OrganizationVendor,
    /// A mail, a webhook or a logout notice was given up. It is only in the audit log.
    #[strum(serialize = "outbox.deliver")]
    OutboxDeliver,
    /// A passkey was added.
    #[strum(serialize = "passkey.add")]
    PasskeyAdd,
    /// A passkey was removed.
    #[strum(serialize = "passkey.remove")]
    PasskeyRemove,
    /// A password was set.
    #[strum(serialize = "password.change")]
    PasswordChange,
    /// A password was expired.
    #[strum(serialize = "password.expire")]
    PasswordExpire,
    /// A person's name or profile changed.
    #[strum(serialize = "profile.update")]
    ProfileUpdate,
    /// A provider's token was stored.
    #[strum(serialize = "provider_token.create")]
    ProviderTokenCreate,
    /// A stored token was deleted.
    #[strum(serialize = "provider_token.delete")]
    ProviderTokenDelete,
    /// A stored token was changed.
    #[strum(serialize = "provider_token.update")]
    ProviderTokenUpdate,
    /// A person made new recovery codes.
    #[strum(serialize = "recovery_code.replace")]
    RecoveryCodeReplace,
    /// A recovery code was used.
    #[strum(serialize = "recovery_code.use")]
    RecoveryCodeUse,
    /// An admin issued a recovery link.
    #[strum(serialize = "recovery_link.create")]
    RecoveryLinkCreate,
    /// A role was created.
    #[strum(serialize = "role.create")]
    RoleCreate,
    /// A role was deleted.
    #[strum(serialize = "role.delete")]
    RoleDelete,
    /// An admin gave a role to an account.
    #[strum(serialize = "role.give")]
    RoleGive,
    /// An admin took a role from an account.
    #[strum(serialize = "role.take")]
    RoleTake,
    /// A role was changed, or a file changed its members.
    #[strum(serialize = "role.update")]
    RoleUpdate,
    /// The next certificate for SAML applications was published.
    #[strum(serialize = "saml_certificate.create")]
    SamlCertificateCreate,
    /// A certificate for SAML applications was retired.
    #[strum(serialize = "saml_certificate.retire")]
    SamlCertificateRetire,
    /// A directory provisioned a person or a group.
    #[strum(serialize = "scim.create")]
    ScimCreate,
    /// A directory deleted a person or a group.
    #[strum(serialize = "scim.delete")]
    ScimDelete,
    /// A directory changed a person or a group.
    #[strum(serialize = "scim.update")]
    ScimUpdate,
    /// The secret key was replaced.
    #[strum(serialize = "secret_key.rotate")]
    SecretKeyRotate,
    /// Someone signed in, or failed to.
    #[strum(serialize = "signin")]
    Signin,
    /// A signing key was made.
    #[strum(serialize = "signing_key.create")]
    SigningKeyCreate,
    /// The signing keys were revoked.
    #[strum(serialize = "signing_key.revoke")]
    SigningKeyRevoke,
    /// A session was signed out.
    #[strum(serialize = "signout")]
    Signout,
    /// All of an account's sessions were ended.
    #[strum(serialize = "signout.all")]
    SignoutAll,
    /// A person signed out on their other devices.
    #[strum(serialize = "signout.others")]
    SignoutOthers,
    /// A change of the rules ended sessions.
    #[strum(serialize = "signout.rules")]
    SignoutRules,
    /// An SSH key was added.
    #[strum(serialize = "ssh_key.add")]
    SshKeyAdd,
    /// An SSH key was removed.
    #[strum(serialize = "ssh_key.remove")]
    SshKeyRemove,
    /// A tenant was created.
    #[strum(serialize = "tenant.create")]
    TenantCreate,
    /// A tenant was made from the export of a Keycloak realm.
    #[strum(serialize = "tenant.import")]
    TenantImport,
    /// A tenant was deleted.
    #[strum(serialize = "tenant.delete")]
    TenantDelete,
    /// The tenant got its first owner.
    #[strum(serialize = "tenant.setup")]
    TenantSetup,
    /// A setup link was issued.
    #[strum(serialize = "tenant.setup_link")]
    TenantSetupLink,
    /// The tenant's settings were changed.
    #[strum(serialize = "tenant.update")]
    TenantUpdate,
    /// A person accepted the terms. The detail is the link to them.
    #[strum(serialize = "terms.accept")]
    TermsAccept,
    /// A TLS certificate was issued for a host, or an order for one began to fail.
    #[strum(serialize = "tls_certificate.issue")]
    TlsCertificateIssue,
    /// An admin asked for a new TLS certificate.
    #[strum(serialize = "tls_certificate.request")]
    TlsCertificateRequest,
    /// A token was exchanged for a narrower one.
    #[strum(serialize = "token.exchange")]
    TokenExchange,
    /// An access token was revoked.
    #[strum(serialize = "token.revoke")]
    TokenRevoke,
    /// An authenticator app was added.
    #[strum(serialize = "totp.enrol")]
    TotpEnrol,
    /// An authenticator app was removed.
    #[strum(serialize = "totp.remove")]
    TotpRemove,
    /// A webhook was added.
    #[strum(serialize = "webhook.create")]
    WebhookCreate,
    /// A webhook was deleted.
    #[strum(serialize = "webhook.delete")]
    WebhookDelete,
    /// A delivery was sent again.
    #[strum(serialize = "webhook.resend")]
    WebhookResend,
    /// An admin tested a webhook. Only that one gets it, whatever its events.
    #[strum(serialize = "webhook.test")]
    WebhookTest,
    /// A webhook was changed.
    #[strum(serialize = "webhook.update")]
    WebhookUpdate,
}

impl Action {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn description(self) -> &'static str {
        self.get_documentation().unwrap_or_default()
    }

    /// Whether it usually names an account.
    pub(super) fn is_about_account(self) -> bool {
        use Action::*;
        let subject = self.name().split('.').next().unwrap_or_default();
        let others = [
            "api_key",
            "attribute",
            "audit",
            "auth",
            "authenticate",
            "block",
            "client",
            "group",
            "invitation",
            "mail",
            "organization",
            "role",
            "saml_certificate",
            "secret_key",
            "signing_key",
            "tenant",
            "webhook",
        ];
        matches!(
            self,
            GroupJoin
                | GroupLeave
                | OrganizationJoin
                | OrganizationLeave
                | OrganizationRoles
                | RoleGive
                | RoleTake
                | SsoLoginSuccess
        ) || !(self == AccountExport || others.contains(&subject))
    }

    /// Those that a webhook can listen for.
    pub fn announced() -> impl Iterator<Item = Self> {
        Self::VARIANTS
            .iter()
            .copied()
            .filter(|it| ![Self::OutboxDeliver, Self::WebhookTest].contains(it))
    }
}
