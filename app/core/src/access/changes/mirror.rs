//! An account's names and profile follow its entry in a directory.

use super::{ChangeError, NewNames, Permit, set_names};
use crate::directory::accounts::{Account, EmailTrust, Profile, store};
use crate::directory::identities::{Asserted, GivenName, LastSaid};
use crate::directory::organizations::domains::Reach;
use crate::directory::providers::Provider;
use crate::platform::audit::{self, Action};
use crate::platform::store::{Db, Tx};
use crate::platform::{domains, names};
use crate::{Context, Fault, Source};

/// What would change. A name that cannot be used here is passed over.
pub(crate) struct Mirroring {
    pub username: Option<String>,
    pub email: Option<String>,
    pub profile: Option<Profile>,
    trust: Option<EmailTrust>,
}

async fn is_free(db: &mut Db, name: &str, account: &Account) -> Result<bool, Fault> {
    Ok(store::find_by_name(db, name).await?.is_none_or(|holder| holder.id == account.id))
}

impl Mirroring {
    /// The user name and the email address follow only if they came from the directory.
    pub async fn of(
        cx: &Context,
        db: &mut Db,
        account: &Account,
        (provider, now): (&Provider, &Asserted),
        before: &LastSaid,
    ) -> Result<Self, Fault> {
        let (rules, source) = (&cx.tenant.application, Source::Provider(provider.id));
        let came_from_there = account.email.is_none()
            || account.email_verified_by() == Some(source)
            || before.email.as_deref().is_some_and(|it| account.has_email(it));
        let mut email = now
            .email
            .as_deref()
            .filter(|it| came_from_there && !account.has_email(it) && rules.email(it).is_ok());
        if let Some(new) = email {
            let is_in_reach = match provider.organization {
                Some(organization) => Reach::of(db, organization).await?.has_address(new),
                None => true,
            };
            let domains = &provider.config.domains;
            let is_allowed = domains.is_empty()
                || new
                    .rsplit_once('@')
                    .is_some_and(|(_, own)| domains::contain(domains, &own.to_lowercase()));
            if !is_in_reach
                || !is_allowed
                || cx.tenant.required_sso.bars(new, Some(new), Some(provider.id))
                || !is_free(db, new, account).await?
            {
                email = None;
            }
        }

        let was = |old: Option<&str>| old.map(names::fold) == Some(names::fold(&account.username));
        // A user name must not pass for an email address, and an organization gives none.
        let is_fit = |name: &&str| {
            provider.organization.is_none()
                && !names::fold(name).contains('@')
                && rules.username(name).is_ok()
        };
        let username =
            match now.username.as_deref().filter(|it| *it != account.username).filter(is_fit) {
                Some(new)
                    if was(before.username.as_deref()) && is_free(db, new, account).await? =>
                {
                    Some(new)
                }
                _ => email.filter(|it| was(account.email.as_deref()) && rules.username(it).is_ok()),
            };

        let GivenName { first_name, last_name } = now.given_name.clone();
        let profile = Profile { first_name, last_name, ..account.profile.clone() };
        Ok(Self {
            username: username.map(str::to_owned),
            trust: match now.verifies(&provider.config, email) {
                true => Some(EmailTrust::Verified(source)),
                false => (email.is_some() && provider.config.trust_new_emails)
                    .then_some(EmailTrust::Assumed(source)),
            },
            email: email.map(str::to_owned),
            profile: Some(profile)
                .filter(|it| *it != account.profile && now.given_name != GivenName::default()),
        })
    }

    pub async fn make(self, permit: &Permit, tx: &mut Tx) -> Result<(), Fault> {
        let Permit { cx, account, .. } = permit;
        if self.username.is_some() || self.email.is_some() {
            let username = self.username.as_deref().unwrap_or(&account.username);
            let email = self.email.as_deref().or(account.email.as_deref());
            let new =
                NewNames { username, email, trust: self.trust, action: Action::AccountRename };
            set_names(permit, tx, new).await.map_err(|error| match error {
                ChangeError::Fault(fault) => fault,
                _ => Fault::Relayed("the new name was taken just now".to_owned()),
            })?;
        }
        if let Some(profile) = self.profile
            && let Some(present) = store::find(tx, account.id).await?
        {
            store::set_profile(tx, &present, &profile, cx.now()).await?;
            let changes = audit::between(&account.profile, &profile);
            permit.event(Action::ProfileUpdate).changes(&changes).record(cx, tx).await?;
        }
        Ok(())
    }
}
