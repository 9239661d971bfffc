//! What an admin does to an account.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::Rejection;
use crate::access::changes::{self, ChangeError, NewNames, Permit, Removal};
use crate::access::gate::tickets::{self, Purpose};
use crate::access::signin::recovery;
use crate::directory::accounts::{
    Account, EmailTrust, NewAccount, Problems, Registration, Role, store,
};
use crate::directory::passwords::PasswordProblem;
use crate::platform::audit::Action;
use crate::platform::ids::AccountId;
use crate::platform::mail;
use crate::platform::names::{self, NameProblem};
use crate::platform::store::Tx;
use crate::{Admin, AdminError, Secret, Source};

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
pub struct Creation {
    /// The email address, if it is left out.
    pub username: Option<String>,
    /// It counts as verified.
    pub email: Option<String>,
    /// Without one, give the person a recovery link.
    #[schemars(with = "Option<String>")]
    pub password: Option<Secret>,
    pub role: Option<Role>,
}

/// What is left out stays as it is.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Amendment {
    pub username: Option<String>,
    /// A new one counts as verified. An empty one removes it.
    pub email: Option<String>,
    pub role: Option<Role>,
}

impl From<Problems> for AdminError {
    fn from(problems: Problems) -> Self {
        match problems {
            Problems { email: Some(problem), .. } => Self::name("email", problem),
            Problems { username: Some(problem), .. } => Self::name("username", problem),
            Problems { password: Some(PasswordProblem::TooLong), .. } => {
                Self::invalid("password", "Use at most 1,024 bytes.")
            }
            _ => Self::invalid("password", "This is too easy to guess. Use a few unrelated words."),
        }
    }
}

fn given(text: Option<String>) -> Option<String> {
    text.filter(|text| !text.trim().is_empty())
}

pub async fn create(admin: &Admin, new: Creation) -> Result<AccountId, AdminError> {
    let cx = &admin.cx;
    let role = new.role.unwrap_or(Role::Member);
    admin.may_give(role)?;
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
    tx.commit().await?;
    Ok(id)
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
    if (username, email) != (&account.username, account.email.as_deref()) {
        let new = vouched_names(admin, account, (username, email), Source::Admin)?;
        changes::set_names(&permit, &mut tx, new).await?;
    }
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

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::EnumString, strum::VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub enum Measure {
    Lock,
    Unlock,
    /// The person chooses a new one at their next sign-in. Their second factors stay.
    ExpirePassword,
    ResetFactors,
    EndSessions,
    Archive,
}

impl Measure {
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;
}

pub async fn take(
    admin: &Admin,
    key: impl Into<AccountKey>,
    measure: Measure,
) -> Result<(), ChangeError> {
    let (mut tx, permit) = begin(admin, key).await?;
    match measure {
        Measure::Lock => changes::lock(&permit, &mut tx).await?,
        Measure::Unlock => changes::unlock(&permit, &mut tx).await?,
        Measure::Archive => changes::archive(&permit, &mut tx).await?,
        Measure::ExpirePassword if !permit.account().has_password() => {
            return Err(ChangeError::NoPassword);
        }
        Measure::ExpirePassword => changes::expire_password(&permit, &mut tx, false).await?,
        Measure::ResetFactors => changes::remove_factors(&permit, &mut tx, Removal::All).await?,
        Measure::EndSessions => changes::end_sessions(&permit, &mut tx).await?,
    }
    Ok(tx.commit().await?)
}

/// AuthN's way to expire a password, for an account that may be in other hands.
pub async fn expire_credentials(admin: &Admin, number: i64) -> Result<(), ChangeError> {
    let (mut tx, permit) = begin(admin, AccountKey::Number(number)).await?;
    changes::expire_password(&permit, &mut tx, true).await?;
    Ok(tx.commit().await?)
}

/// It replaces earlier links, and does not skip the second factor.
pub async fn recovery_link(admin: &Admin, id: AccountId) -> Result<Secret, AdminError> {
    let cx = &admin.cx;
    let (mut tx, permit) = begin(admin, id).await?;
    if permit.account().locked {
        return Err(AdminError::conflict("The account is locked. Unlock it first."));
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
    match changes::unlink(&permit, &mut tx, slug).await {
        Ok(()) => Ok(tx.commit().await?),
        Err(ChangeError::NotFound) => Ok(()),
        Err(other) => Err(other),
    }
}
