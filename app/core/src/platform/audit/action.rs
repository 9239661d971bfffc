//! What an event is about. The names are stored, and webhooks choose by them, so none may change.

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::EnumString)]
pub enum Action {
    #[strum(serialize = "account.archive")]
    AccountArchive,
    #[strum(serialize = "account.create")]
    AccountCreate,
    #[strum(serialize = "account.download")]
    AccountDownload,
    #[strum(serialize = "account.export")]
    AccountExport,
    #[strum(serialize = "account.import")]
    AccountImport,
    #[strum(serialize = "account.lock")]
    AccountLock,
    #[strum(serialize = "account.rename")]
    AccountRename,
    #[strum(serialize = "account.renumber")]
    AccountRenumber,
    #[strum(serialize = "account.role")]
    AccountRole,
    #[strum(serialize = "account.unlock")]
    AccountUnlock,
    #[strum(serialize = "account.unthrottle")]
    AccountUnthrottle,
    #[strum(serialize = "api_key.create")]
    ApiKeyCreate,
    #[strum(serialize = "api_key.delete")]
    ApiKeyDelete,
    #[strum(serialize = "audit.export")]
    AuditExport,
    #[strum(serialize = "auth.sso.login.failure")]
    SsoLoginFailure,
    #[strum(serialize = "auth.sso.login.success")]
    SsoLoginSuccess,
    #[strum(serialize = "auth.sso.logout.failure")]
    SsoLogoutFailure,
    #[strum(serialize = "auth.sso.provider.created")]
    SsoProviderCreated,
    #[strum(serialize = "auth.sso.provider.deleted")]
    SsoProviderDeleted,
    #[strum(serialize = "auth.sso.provider.refreshed")]
    SsoProviderRefreshed,
    #[strum(serialize = "auth.sso.provider.tested")]
    SsoProviderTested,
    #[strum(serialize = "auth.sso.provider.updated")]
    SsoProviderUpdated,
    #[strum(serialize = "authenticate")]
    Authenticate,
    #[strum(serialize = "authorize")]
    Authorize,
    /// The first factor was right, and the person was asked for more.
    #[strum(serialize = "challenge")]
    Challenge,
    #[strum(serialize = "client.create")]
    ClientCreate,
    #[strum(serialize = "client.delete")]
    ClientDelete,
    #[strum(serialize = "client.register")]
    ClientRegister,
    #[strum(serialize = "client.rotate_secret")]
    ClientRotateSecret,
    #[strum(serialize = "client.update")]
    ClientUpdate,
    #[strum(serialize = "consent.grant")]
    ConsentGrant,
    #[strum(serialize = "consent.revoke")]
    ConsentRevoke,
    #[strum(serialize = "device.forget")]
    DeviceForget,
    #[strum(serialize = "device.trust")]
    DeviceTrust,
    #[strum(serialize = "email.change")]
    EmailChange,
    #[strum(serialize = "email.verify")]
    EmailVerify,
    #[strum(serialize = "factors.reset")]
    FactorsReset,
    #[strum(serialize = "grant.revoke")]
    GrantRevoke,
    #[strum(serialize = "group.create")]
    GroupCreate,
    #[strum(serialize = "group.delete")]
    GroupDelete,
    #[strum(serialize = "group.join")]
    GroupJoin,
    #[strum(serialize = "group.leave")]
    GroupLeave,
    #[strum(serialize = "group.update")]
    GroupUpdate,
    #[strum(serialize = "identity.link")]
    IdentityLink,
    #[strum(serialize = "identity.unlink")]
    IdentityUnlink,
    #[strum(serialize = "invitation.create")]
    InvitationCreate,
    #[strum(serialize = "invitation.withdraw")]
    InvitationWithdraw,
    #[strum(serialize = "link.send")]
    LinkSend,
    #[strum(serialize = "mail.test")]
    MailTest,
    #[strum(serialize = "outbox.deliver")]
    OutboxDeliver,
    #[strum(serialize = "passkey.add")]
    PasskeyAdd,
    #[strum(serialize = "passkey.remove")]
    PasskeyRemove,
    #[strum(serialize = "password.change")]
    PasswordChange,
    #[strum(serialize = "password.expire")]
    PasswordExpire,
    #[strum(serialize = "profile.update")]
    ProfileUpdate,
    #[strum(serialize = "provider_token.create")]
    ProviderTokenCreate,
    #[strum(serialize = "provider_token.delete")]
    ProviderTokenDelete,
    #[strum(serialize = "provider_token.update")]
    ProviderTokenUpdate,
    #[strum(serialize = "recovery_code.replace")]
    RecoveryCodeReplace,
    #[strum(serialize = "recovery_code.use")]
    RecoveryCodeUse,
    #[strum(serialize = "recovery_link.create")]
    RecoveryLinkCreate,
    #[strum(serialize = "scim.create")]
    ScimCreate,
    #[strum(serialize = "scim.delete")]
    ScimDelete,
    #[strum(serialize = "scim.update")]
    ScimUpdate,
    #[strum(serialize = "secret_key.rotate")]
    SecretKeyRotate,
    #[strum(serialize = "signin")]
    Signin,
    #[strum(serialize = "signing_key.create")]
    SigningKeyCreate,
    #[strum(serialize = "signing_key.revoke")]
    SigningKeyRevoke,
    #[strum(serialize = "signout")]
    Signout,
    #[strum(serialize = "signout.all")]
    SignoutAll,
    #[strum(serialize = "signout.others")]
    SignoutOthers,
    #[strum(serialize = "signout.rules")]
    SignoutRules,
    #[strum(serialize = "ssh_key.add")]
    SshKeyAdd,
    #[strum(serialize = "ssh_key.remove")]
    SshKeyRemove,
    #[strum(serialize = "tenant.create")]
    TenantCreate,
    #[strum(serialize = "tenant.delete")]
    TenantDelete,
    #[strum(serialize = "tenant.setup")]
    TenantSetup,
    #[strum(serialize = "tenant.setup_link")]
    TenantSetupLink,
    #[strum(serialize = "tenant.update")]
    TenantUpdate,
    #[strum(serialize = "token.exchange")]
    TokenExchange,
    #[strum(serialize = "token.revoke")]
    TokenRevoke,
    #[strum(serialize = "totp.enrol")]
    TotpEnrol,
    #[strum(serialize = "totp.remove")]
    TotpRemove,
    #[strum(serialize = "webhook.create")]
    WebhookCreate,
    #[strum(serialize = "webhook.delete")]
    WebhookDelete,
    #[strum(serialize = "webhook.resend")]
    WebhookResend,
    #[strum(serialize = "webhook.update")]
    WebhookUpdate,
}

impl Action {
    pub fn name(self) -> &'static str {
        self.into()
    }
}
