//! What an admin does to an account.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::welcome;
use crate::Rejection;
use crate::access::changes::{self, ChangeError, NewNames, Permit};
use crate::access::gate;
use crate::access::gate::tickets::{self, Purpose};
use crate::access::signin::{recovery, replace_password};
use crate::directory::accounts::{
    Account, AdminRole, EmailTrust, NewAccount, Problems, Profile, Registration, store,
};
use crate::directory::attributes::Values;
use crate::directory::passwords::PasswordProblem;
use crate::management::{attributes, groups};
use crate::platform::audit::Actor;
use crate::platform::audit::{self, Action};
use crate::platform::ids::AccountId;
use crate::platform::mail;
use crate::platform::names::{self, NameProblem};
use crate::platform::store::Tx;
use crate::{Admin, AdminError, Permission, Secret, Source};

/// How a request names an account.
#[derive(Clone, Copy)]
pub enum AccountKey {
    Id(AccountId),
    /// AuthN's routes, which also take an archived account.
    Number(i64),
}

impl From<AccountId> for AccountKey {
    fn from(id: AccountId) -> Self {
        Self::Id(id)
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "NewAccount")]
pub struct Creation {
    /// The email address, if it is left out.
    pub username: Option<String>,
    /// It counts as verified.
    pub email: Option<String>,
    /// Without one, invite the person or give them a recovery link.
    #[schemars(with = "Option<String>")]
    pub password: Option<Secret>,
    pub role: Option<AdminRole>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    /// Values of the tenant's attributes, by their names.
    pub attributes: Values,
    /// The names of groups that exist. An API key needs `groups:write` for this.
    pub groups: Vec<String>,
    /// Mails a link with which the person chooses a password. It lasts a week.
    pub invite: bool,
    /// Where that link ends: on an app domain, or at one of the applications.
    pub return_to: Option<String>,
}

pub struct Created {
    pub id: AccountId,
    /// If the person was invited.
    pub link: Option<Secret>,
}

/// What is left out stays as it is. An empty text removes a part of the person's name.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "AccountChanges")]
pub struct Amendment {
    pub username: Option<String>,
    /// A new one counts as verified. An empty one removes it.
    pub email: Option<String>,
    pub email_verified: Option<bool>,
    pub role: Option<AdminRole>,
    pub title: Option<String>,
    pub first_name: Option<String>,
    pub middle_name: Option<String>,
    pub last_name: Option<String>,
    /// Values of the tenant's attributes, by their names. Null removes one, and others stay as they are.
    pub attributes: Option<Values>,
}

impl Amendment {
    fn over(&self, mut profile: Profile) -> Result<Profile, AdminError> {
        for (field, typed, stored) in [
            ("title", &self.title, &mut profile.title),
            ("first_name", &self.first_name, &mut profile.first_name),
            ("middle_name", &self.middle_name, &mut profile.middle_name),
            ("last_name", &self.last_name, &mut profile.last_name),
        ] {
            match typed.as_deref().map(names::for_display) {
                None => {}
                Some(Ok(name)) => *stored = Some(name),
                Some(Err(NameProblem::Missing)) => *stored = None,
                Some(Err(problem)) => return Err(AdminError::name(field, problem)),
            }
        }
        Ok(profile)
    }
}

impl From<Problems> for AdminError {
    fn from(problems: Problems) -> Self {
        match problems {
            Problems { email: Some(problem), .. } => Self::name("email", problem),
            Problems { username: Some(problem), .. } => Self::name("username", problem),
            Problems { password: Some(PasswordProblem::TooLong), .. } => {
                Self::invalid("password", "Use at most 1,024 bytes.")
            }
            Problems { password: Some(PasswordProblem::Breached), .. } => {
                Self::invalid("password", "This has appeared in a data breach. Choose another.")
            }
            _ => Self::invalid("password", "This is too easy to guess. Use a few unrelated words."),
        }
    }
}

fn given(text: Option<String>) -> Option<String> {
    text.filter(|text| !text.trim().is_empty())
}

pub async fn create(admin: &Admin, new: Creation) -> Result<Created, AdminError> {
    let cx = &admin.cx;
    let role = new.role.unwrap_or(AdminRole::Member);
    admin.may_give(role)?;
    if !new.groups.is_empty() && !admin.may(Permission::WriteGroups) {
        return Err(AdminError::Forbidden("Giving groups needs the scope groups:write."));
    }
    if new.invite && new.password.as_ref().is_some_and(|it| !it.is_empty()) {
        return Err(AdminError::invalid(
            "invite",
            "Someone who is invited chooses their own password.",
        ));
    }
    let destination = welcome::destination(admin, new.return_to.as_deref()).await?;
    if !new.invite && !destination.is_empty() {
        return Err(AdminError::invalid(
            "return_to",
            "It is only for an invitation. Set invite too.",
        ));
    }
    let named =
        Amendment { first_name: new.first_name, last_name: new.last_name, ..Amendment::default() };
    let profile = named.over(Profile::default())?;
    let asked = Registration {
        username: given(new.username),
        email: given(new.email),
        password: new.password.unwrap_or_default(),
    };
    let account = match asked.password.is_empty() {
        true => NewAccount::check_names(cx, &cx.tenant.application, &asked).await,
        false => NewAccount::check(cx, &cx.tenant.application, &asked).await,
    };
    let account = account.map_err(Rejection::map(AdminError::from))?;
    let account = NewAccount {
        email_verified_by: account.email.as_ref().map(|_| Source::Admin),
        role,
        ..account
    };
    let mut tx = cx.write().await?;
    let id = account
        .insert(cx, &mut tx, Some(admin.actor()))
        .await
        .map_err(Rejection::map(AdminError::from))?;
    let created = store::find(&mut tx, id).await?.ok_or(ChangeError::NoAccount)?;
    store::set_profile(&mut tx, &created, &profile, cx.now()).await?;
    attributes::values::set_by_admin(admin, &mut tx, id, &new.attributes).await?;
    if !new.groups.is_empty() {
        groups::join_named(admin, &mut tx, id, &new.groups).await?;
    }
    let link = match new.invite {
        true => Some(welcome::send(admin, &mut tx, &created, &destination).await?),
        false => None,
    };
    tx.commit().await?;
    Ok(Created { id, link })
}

pub async fn by_number(admin: &Admin, number: i64) -> Result<Account, ChangeError> {
    store::find_by_number(&mut admin.cx.read(), number).await?.ok_or(ChangeError::NoAccount)
}

pub(crate) async fn begin(
    admin: &Admin,
    key: impl Into<AccountKey>,
) -> Result<(Tx, Permit), ChangeError> {
    let (id, takes_archived) = match key.into() {
        AccountKey::Id(id) => (id, false),
        AccountKey::Number(number) => (by_number(admin, number).await?.id, true),
    };
    let mut tx = admin.cx.write().await?;
    let permit = Permit::of_admin(admin, &mut tx, id).await?;
    if permit.account().archived && !takes_archived {
        Err(ChangeError::NoAccount)
    } else {
        Ok((tx, permit))
    }
}

pub async fn amend(admin: &Admin, id: AccountId, asked: Amendment) -> Result<(), AdminError> {
    let (mut tx, permit) = begin(admin, id).await?;
    let account = permit.account();
    let role = asked.role.filter(|role| *role != account.role);
    role.map(|role| admin.may_give(role)).transpose()?;
    let username = asked.username.as_deref().map_or(&*account.username, str::trim);
    let email = asked
        .email
        .as_deref()
        .map_or(account.email.as_deref(), |email| Some(email.trim()).filter(|it| !it.is_empty()));
    if let Some(role) = role {
        changes::set_role(&permit, &mut tx, role).await?;
    }
    let is_renamed = (username, email) != (&account.username, account.email.as_deref());
    let verified = asked
        .email_verified
        .filter(|it| is_renamed || *it != account.email_verified || account.has_assumed_email());
    if verified == Some(true) && email.is_none() {
        return Err(AdminError::invalid("email_verified", "The account has no email address."));
    }
    if email != account.email.as_deref() || verified.is_some() {
        changes::check_own_proof(admin, id)?;
    }
    let trust = verified
        .map(|it| if it { EmailTrust::Verified(Source::Admin) } else { EmailTrust::Distrusted });
    if is_renamed {
        let new = vouched_names(admin, account, (username, email), Source::Admin)?;
        changes::set_names(&permit, &mut tx, NewNames { trust: trust.or(new.trust), ..new })
            .await?;
    } else if let Some(verified) = verified {
        let action = if verified { Action::EmailVerify } else { Action::EmailChange };
        changes::set_names(&permit, &mut tx, NewNames { username, email, trust, action }).await?;
    }
    if let Some(values) = &asked.attributes {
        attributes::values::set_by_admin(admin, &mut tx, id, values).await?;
    }
    let profile = asked.over(account.profile.clone())?;
    if profile != account.profile {
        let renamed = store::find(&mut tx, id).await?.ok_or(ChangeError::NoAccount)?;
        store::set_profile(&mut tx, &renamed, &profile, admin.cx.now()).await?;
        let event = admin.event(Action::ProfileUpdate).about(id);
        event
            .changes(&audit::between(&account.profile, &profile))
            .record(&admin.cx, &mut tx)
            .await?;
    }
    Ok(tx.commit().await?)
}

/// It ends the account's sessions, and has to be replaced at the next sign-in.
pub async fn set_temporary_password(
    admin: &Admin,
    id: AccountId,
    password: &Secret,
) -> Result<(), AdminError> {
    let cx = &admin.cx;
    let account = store::find(&mut cx.read(), id).await?.ok_or(ChangeError::NoAccount)?;
    admin.may_act_on(&account)?;
    changes::check_own_proof(admin, id)?;
    if !gate::takes_password(cx, &account) || gate::needs_other_provider(cx, &account, None) {
        return Err(AdminError::conflict("This account may not sign in with a password."));
    }
    let unfit = |problem| Problems { password: Some(problem), ..Problems::default() }.into();
    let hash = replace_password::hash_if_fit(cx, &account, password).await;
    let hash = hash.map_err(Rejection::map::<AdminError>(unfit))?;
    let (mut tx, permit) = begin(admin, id).await?;
    check_password_is_ours(&mut tx, permit.account()).await?;
    changes::set_password(&permit, &mut tx, &hash).await?;
    changes::expire_password(&permit, &mut tx, false).await?;
    changes::reclaim(&permit, &mut tx, false).await?;
    gate::issued::note_temporary_password(&mut tx, id, &admin.issuer()).await?;
    Ok(tx.commit().await?)
}

/// Names that an admin or a directory gives. A new email address counts as verified, and a user
/// name that was the old address follows it.
pub(crate) fn vouched_names<'a>(
    admin: &Admin,
    account: &Account,
    (username, email): (&'a str, Option<&'a str>),
    source: Source,
) -> Result<NewNames<'a>, ChangeError> {
    let rules = &admin.cx.tenant.application;
    let old_email = account.email.as_deref();
    let email = email.map(|email| rules.email(email)).transpose().map_err(ChangeError::Email)?;
    let follows =
        username == account.username && old_email.map(names::fold) == Some(names::fold(username));
    let username = email.filter(|_| follows).unwrap_or(username);
    let username = rules.username(username).map_err(ChangeError::Username)?;
    if username != account.username
        && names::fold(username).contains('@')
        && email.map(names::fold) != Some(names::fold(username))
    {
        return Err(ChangeError::Username(NameProblem::Invalid));
    }
    let trust = if email.is_some() { EmailTrust::Verified(source) } else { EmailTrust::Distrusted };
    Ok(NewNames {
        username,
        email,
        trust: (email != old_email).then_some(trust),
        action: Action::AccountRename,
    })
}

/// For AuthN, which knows only user names. An email address that was the user name follows it,
/// unverified.
pub async fn rename(admin: &Admin, number: i64, username: &str) -> Result<(), ChangeError> {
    let (mut tx, permit) = begin(admin, by_number(admin, number).await?.id).await?;
    let account = permit.account();
    let username = admin.cx.tenant.application.username(username).map_err(ChangeError::Username)?;
    let own_email = account
        .email
        .as_deref()
        .filter(|email| names::fold(email) != names::fold(&account.username));
    let email = own_email.or(names::is_email(username).then_some(username));
    let new = NewNames { username, email, trust: None, action: Action::AccountRename };
    changes::set_names(&permit, &mut tx, new).await?;
    Ok(tx.commit().await?)
}

/// It replaces earlier links, and does not skip the second factor.
pub async fn recovery_link(admin: &Admin, id: AccountId) -> Result<Secret, AdminError> {
    let cx = &admin.cx;
    let (mut tx, permit) = begin(admin, id).await?;
    changes::check_own_proof(admin, id)?;
    if permit.account().locked {
        return Err(AdminError::conflict("The account is locked. Unlock it first."));
    }
    // The command line is the way back in when a directory has gone for good.
    if !matches!(admin.actor(), Actor::Operator) {
        check_password_is_ours(&mut tx, permit.account()).await?;
    }
    tickets::void(&mut tx, id, Some(Purpose::Recovery)).await?;
    let token = recovery::issue(cx, &mut tx, permit.account(), false, &admin.issuer()).await?;
    admin.event(Action::RecoveryLinkCreate).about(id).record(cx, &mut tx).await?;
    tx.commit().await?;
    Ok(mail::link(cx, recovery::ROUTE, &token, &Vec::new()).into())
}

/// It is no error if the provider is not linked.
pub async fn unlink(
    admin: &Admin,
    key: impl Into<AccountKey>,
    slug: &str,
) -> Result<(), ChangeError> {
    let (mut tx, permit) = begin(admin, key).await?;
    changes::check_own_proof(admin, permit.account().id)?;
    match changes::unlink(&permit, &mut tx, slug).await {
        Ok(()) => Ok(tx.commit().await?),
        Err(ChangeError::NotFound) => Ok(()),
        Err(other) => Err(other),
    }
}

/// A password of its own would escape the directory's rules.
async fn check_password_is_ours(tx: &mut Tx, account: &Account) -> Result<(), AdminError> {
    match gate::ways_in::password_keeper(tx, account).await?.filter(|it| it.config.enabled) {
        Some(it) => Err(AdminError::conflict(format!(
            "{} keeps this account's password. Reset it there, or unlink the directory first.",
            it.config.name
        ))),
        None => Ok(()),
    }
}
