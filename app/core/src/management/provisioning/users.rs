//! The account that follows from a User.

use serde_json::Value;

use crate::Rejection;
use crate::access::changes::{self, Permit};
use crate::directory::accounts::{self, Account, AdminRole, EmailTrust, NewAccount, Profile};
use crate::directory::provisioned::{self, Document};
use crate::management::accounts::administer;
use crate::platform::ids::AccountId;
use crate::platform::names;
use crate::platform::store::Tx;
use crate::protocols::scim::{Flaw, ScimError, text};
use crate::{Admin, AdminError, Source};

/// The email address is the primary one, or else the first, or else a `userName` that is one.
pub(super) fn email(user: &Document) -> Option<&str> {
    let emails = user.get("emails").and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
    let primary = emails.iter().filter(|email| email.get("primary") == Some(&Value::Bool(true)));
    let listed = primary.chain(emails).find_map(|email| email.get("value")?.as_str());
    listed.or(text(user, "userName").filter(|name| names::is_email(name)))
}

/// A user name with an @ has to be the account's own email address, which a directory's often is
/// not.
fn account_names(user: &Document) -> (&str, Option<&str>) {
    let given = text(user, "userName").unwrap_or_default();
    let email = email(user);
    let is_plain = !names::fold(given).contains('@') && names::username(given).is_ok();
    (email.filter(|_| !is_plain).unwrap_or(given), email)
}

pub(super) fn profile(user: &Document, mut profile: Profile) -> Profile {
    let name = user.get("name").and_then(Value::as_object);
    let shown = |text: Option<&str>| names::for_display(text?).ok();
    let part = |part| shown(text(name?, part));
    (profile.title, profile.middle_name, profile.last_name) =
        (part("honorificPrefix"), part("middleName"), part("familyName"));
    let whole = part("formatted")
        .or_else(|| shown(text(user, "displayName")))
        .filter(|_| profile.last_name.is_none());
    profile.first_name = part("givenName").or(whole);
    profile
}

fn taken(name: &str) -> ScimError {
    Flaw::Uniqueness.because(format!(
        "Another account has {name}. One that was not provisioned is taken over only if it has verified the same address. \
         In the console, verify its address or its whole domain, or else correct or archive it."
    ))
}

pub(super) async fn create(
    admin: &Admin,
    tx: &mut Tx,
    user: &Document,
) -> Result<AccountId, ScimError> {
    let cx = &admin.cx;
    let (username, email) = account_names(user);
    let (username, email) = fit_names(admin, username, email)?;

    let namesake = accounts::store::find_by_name(tx, email.unwrap_or(username)).await?;
    let is_new = namesake.is_none();
    let id = match namesake {
        Some(account) => account.id,
        None => {
            let new = NewAccount {
                username: username.to_owned(),
                email: email.map(str::to_owned),
                email_verified_by: email.map(|_| Source::Scim),
                role: AdminRole::Member,
                listed: false,
                password_hash: None,
            };
            new.insert(cx, tx, Some(admin.actor()))
                .await
                .map_err(Rejection::map(|_| taken(username)))?
        }
    };
    let account = accounts::store::hold(tx, id).await?.ok_or(AdminError::NotFound("account"))?;
    let has_verified_it = account
        .vouched_email()
        .zip(email)
        .is_some_and(|(own, given)| own.eq_ignore_ascii_case(given));
    if !is_new && (!has_verified_it || provisioned::document_of(tx, id).await?.is_some()) {
        return Err(taken(email.unwrap_or(username)));
    }
    // SCIM now vouches for the email address, so it stays verified if the provider that first
    // verified it goes. It does not know who holds the account, so it proves nothing new.
    if has_verified_it && account.has_proved_email() {
        accounts::store::set_email_trust(tx, id, EmailTrust::Verified(Source::Scim)).await?;
    }
    // An account that is taken over keeps its user name, and a lock.
    let so_far = user.iter().filter(|(name, _)| ["userName", "emails"].contains(&name.as_str()));
    let mut so_far: Document = so_far.map(|(name, value)| (name.clone(), value.clone())).collect();
    so_far.insert("active".to_owned(), true.into());
    follow(admin, tx, &account, &so_far, user).await.map(|()| id)
}

/// Applies what differs, so that what a person has changed here stays until the directory does.
pub(super) async fn follow(
    admin: &Admin,
    tx: &mut Tx,
    account: &Account,
    old: &Document,
    new: &Document,
) -> Result<(), ScimError> {
    let cx = &admin.cx;
    let [was_active, active] = [old, new].map(|user| user.get("active").and_then(Value::as_bool));
    match (active, account.locked_by.contains(&Source::Scim)) {
        (Some(false), false) => changes::lock(&Permit::to_deactivate(admin, account)?, tx).await?,
        (Some(true), true) => {
            changes::unlock(&Permit::of_scim(admin, tx, account.id).await?, tx).await?
        }
        _ => {}
    }
    if profile(old, Profile::default()) != profile(new, Profile::default()) {
        accounts::store::set_profile(tx, account, &profile(new, account.profile.clone()), cx.now())
            .await?;
    }
    let (username, email) = account_names(new);
    if account_names(old) == (username, email) {
        return Ok(());
    }
    match check_names(admin, tx, account, username, email).await {
        Err(Rejection::Fault(fault)) => Err(fault.into()),
        // Entra renames whom it deactivates, and that must never stand in the way.
        Err(_) if active == Some(false) && was_active != active => Ok(()),
        Err(Rejection::Refused(refusal)) => Err(refusal),
        Ok(()) => {
            let permit = Permit::of_scim(admin, tx, account.id).await?;
            let new = administer::vouched_names(
                admin,
                permit.account(),
                (username, email),
                Source::Scim,
            )?;
            Ok(changes::set_names(&permit, tx, new).await?)
        }
    }
}

async fn check_names(
    admin: &Admin,
    tx: &mut Tx,
    account: &Account,
    username: &str,
    email: Option<&str>,
) -> Result<(), Rejection<ScimError>> {
    for name in [username].into_iter().chain(email) {
        if accounts::store::find_by_name(tx, name)
            .await?
            .is_some_and(|holder| holder.id != account.id)
        {
            return Err(Rejection::Refused(taken(name)));
        }
    }
    admin.may_act_on(account).map_err(|error| Rejection::Refused(error.into()))?;
    fit_names(admin, username, email).map(drop).map_err(Rejection::Refused)
}

fn fit_names<'a>(
    admin: &Admin,
    username: &'a str,
    email: Option<&'a str>,
) -> Result<(&'a str, Option<&'a str>), ScimError> {
    let rules = &admin.cx.tenant.application;
    if email.is_none() && names::fold(username).contains('@') {
        return Err(Flaw::InvalidValue
            .because("A userName with an @ must be an address, unless emails has one."));
    }
    let email = email
        .map(|it| rules.email(it))
        .transpose()
        .map_err(|problem| AdminError::name("email", problem))?;
    // A directory's names may be shorter than those that people can choose here.
    let short =
        names::storable(username).ok().filter(|name| name.len() < 3 && !rules.username_is_email);
    let username = short.map_or_else(|| rules.username(username), Ok);
    Ok((username.map_err(|problem| AdminError::name("username", problem))?, email))
}
