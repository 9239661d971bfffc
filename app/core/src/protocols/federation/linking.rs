//! The one policy for whose account an outside identity opens.

use super::flow::Signup;
use super::organization;
use super::trace::Trace;
use super::upstream::Person;
use super::{Failure, Reason};
use crate::Rejection;
use crate::access::gate::{self, Refusal, ways_in};
use crate::directory::accounts::{self, Account, AdminRole, EmailTrust, NewAccount, Profile};
use crate::directory::providers::{Attribute, Config, Preset, Provider};
use crate::directory::{factors, identities, provisioned, ssh_keys};
use crate::platform::ids::AccountId;
use crate::platform::store::Tx;
use crate::platform::{domains, names};
use crate::protocols::failure::Stop;
use crate::{Context, Fault, Source};

pub(super) const RESTRICTIONS: &str = "Checking whom the provider may let in";
pub(super) const ADMISSION: &str = "Checking the account's state";
const PROVE_FIRST: &str =
    "Have the person sign in to that account and link the provider from there.";

/// Whether the provider's own rules let this person through at all.
pub(crate) fn check_restrictions(config: &Config, person: &Person) -> Result<(), Failure> {
    let domain = person
        .email
        .as_deref()
        .and_then(|email| email.rsplit('@').next())
        .unwrap_or_default()
        .to_lowercase();
    let refuse =
        |cause: String, cure| Err(Reason::DomainNotAllowed(domain.clone()).because(cause, cure));
    let is_among = |value: &Option<String>, allowed: &[String]| {
        value.as_ref().is_some_and(|value| allowed.iter().any(|it| it.eq_ignore_ascii_case(value)))
    };

    // Only the `hd` claim counts. The request's parameter is just a hint, and anyone can make a
    // Google account with such an email address.
    if config.hosted_domain.is_some()
        && !is_among(&person.hosted_domain, config.hosted_domain.as_slice())
    {
        return refuse(
            format!("The hd claim is {:?}, which is not the hosted_domain.", person.hosted_domain),
            "Have the person use their work account.",
        );
    }
    if !config.allowed_tenants.is_empty()
        && !is_among(&person.entra_tenant, &config.allowed_tenants)
    {
        return refuse(
            format!("The tid claim is {:?}, which is not allowed.", person.entra_tenant),
            "Add it to allowed_tenants, if it is yours.",
        );
    }
    if config.domains.is_empty() {
        return Ok(());
    }
    if person.email.is_none() {
        return refuse(
            "The provider sent no address, and domains are restricted.".to_owned(),
            "Ask for the email scope, or map email to the right claim.",
        )
        .map_err(|failure: Failure| failure.comparing("an address", "none"));
    }
    if !domains::contain(&config.domains, &domain) {
        return refuse(
            format!("The domain {domain} is not among the provider's domains."),
            "Add it to domains, if it is yours.",
        )
        .map_err(|failure: Failure| failure.comparing(config.domains.join(" or "), &domain));
    }
    match person.email_verified.unwrap_or(!is_open_to_all(config, person)) {
        true => Ok(()),
        false => refuse(
            "The address is not verified, so its domain proves nothing.".to_owned(),
            "Have the person verify it at the provider.",
        ),
    }
}

/// A company's own provider often sends no verified flag. One that is open to everyone has to send it.
fn is_open_to_all(config: &Config, person: &Person) -> bool {
    let issuer = config.oauth().and_then(|oauth| oauth.issuer.as_deref());
    let is_one_company = !config.allowed_tenants.is_empty()
        || issuer.is_some_and(|it| is_among_segments(it, person));
    config.preset().is_some_and(Preset::is_public)
        && !(config.preset() == Some(Preset::Microsoft) && is_one_company)
}

/// A company's provider often sends no verified flag. For its own domains, an admin can waive it.
pub(super) fn trust_own_domains(config: &Config, person: &mut Person) {
    // Of several Entra tenants, one could claim the email addresses of another.
    let is_one_company = config.allowed_tenants.len() <= 1;
    let is_trusted = match config.organization {
        Some(_) => !is_open_to_all(config, person),
        None => config.trust_domains,
    };
    if is_trusted && is_one_company && check_restrictions(config, person).is_ok() {
        person.email_verified.get_or_insert(true);
    }
}

/// How far the email address of an account that is made for this person counts as verified.
pub(crate) fn trust_in_newcomer(
    Provider { id, config, .. }: &Provider,
    person: &Person,
) -> Option<EmailTrust> {
    person.email.as_ref()?;
    let source = Source::Provider(*id);
    if config.trust_email_verified && person.email_verified == Some(true) {
        return Some(EmailTrust::Verified(source));
    }
    let is_plausible = person.email_verified.unwrap_or(!is_open_to_all(config, person));
    (config.trust_new_emails && is_plausible).then_some(EmailTrust::Assumed(source))
}

fn is_among_segments(issuer: &str, person: &Person) -> bool {
    issuer.split('/').any(|segment| Some(segment) == person.entra_tenant.as_deref())
}

/// Finds the account and holds it, or creates it. True if it is new. The identity is not saved yet.
pub(super) async fn account_for(
    cx: &Context,
    tx: &mut Tx,
    provider: &Provider,
    person: &Person,
    signup: Signup,
    trace: &mut Trace,
) -> Result<(AccountId, bool), Stop> {
    trace.attempting("Finding or creating the account");
    let reach = organization::check_person(tx, provider, person).await?;
    let known = identities::account_of(tx, provider.id, &person.subject).await?;
    let provisioned = match known.is_none() && provider.config.link_by_external_id {
        true => provisioned::account_by_external_id(tx, &person.subject).await?,
        false => None,
    };
    let namesake = match (known, &person.email) {
        (None, Some(email)) => {
            accounts::store::find_by_name(tx, email).await?.map(|account| account.id)
        }
        _ => None,
    };
    let Some(id) = known.or(provisioned).or(namesake) else {
        trace.step("No account is linked to this identity, and none has its address.");
        return Ok((create(cx, tx, provider, person, signup).await?, true));
    };
    trace.account = Some(id);
    let account = accounts::store::hold(tx, id)
        .await?
        .ok_or(sqlx::Error::RowNotFound)
        .map_err(Fault::from)?;
    organization::check_account(reach.as_ref(), &account)?;
    let exists = || Reason::AccountExists(person.email.clone().unwrap_or_default());
    if signup == Signup::Only {
        return Err(exists()
            .because("The person asked to register, but has an account.", PROVE_FIRST)
            .into());
    }
    if known.is_some() {
        trace.step("The identity is linked to an account.");
    } else if provisioned.is_some() {
        check_free(cx, tx, provider, &account).await?;
        trace.step("A provisioned account has the subject as its external id.");
    } else if let Some((obstacle, cure)) =
        obstacle_to_linking(provider, person, &account, is_vacant(cx, tx, &account).await?)
    {
        let reason = if signup == Signup::Never { Reason::NoAccount } else { exists() };
        // With required SSO, the person has no other way into the account.
        let can_prove = !gate::needs_other_provider(cx, &account, None);
        let cure = if can_prove { PROVE_FIRST } else { cure };
        return Err(reason
            .because(format!("An account has this address, but {obstacle}."), cure)
            .into());
    } else {
        check_free(cx, tx, provider, &account).await?;
        trace.step(match account.has_proved_email() {
            true => "An account has the same address, verified on both sides.",
            false => {
                "An account has the same address and never proved it, so its other ways in end."
            }
        });
    }
    if account.role == AdminRole::Owner && !provider.vouched_by_owner {
        let cause = "The account is an owner's, and the provider was last changed by someone who is not an owner.";
        return Err(Reason::Refused(Refusal::WrongCredentials)
            .because(cause, "Have an owner check the provider and save it.")
            .into());
    }
    Ok((id, false))
}

/// Whether the account lost its only way in when the provider that verified its email address was
/// deleted. Nobody else can hold such an account, so a replacing provider may link to it.
async fn is_vacant(cx: &Context, tx: &mut Tx, account: &Account) -> Result<bool, Fault> {
    Ok(account.lost_verification()
        && !account.has_password()
        && factors::of(tx, account.id).await?.passkeys == 0
        && ways_in::linked(cx, tx, account).await?.identities.is_empty()
        && ssh_keys::count(tx, account.id).await? == 0)
}

/// With its cure.
fn obstacle_to_linking(
    provider: &Provider,
    person: &Person,
    account: &Account,
    is_vacant: bool,
) -> Option<(&'static str, &'static str)> {
    let is_same = person.email.as_deref().is_some_and(|theirs| account.has_email(theirs));
    if !provider.config.trust_email_verified {
        Some((
            "the provider is not trusted for addresses",
            "Tick trust_email_verified on the provider's page.",
        ))
    } else if provider.config.ldap().is_some() && account.role != AdminRole::Member {
        // A help desk can often write any address into an entry, and so can people themselves.
        Some((
            "it is an admin's, and a directory proves no address",
            "Have the admin link the directory under Security in their own settings.",
        ))
    } else if person.email_verified != Some(true) {
        Some((
            "the provider does not say that it is verified",
            "If these are its own domains, tick trust_domains. Otherwise have it send email_verified as true, or map that in attribute_mapping.",
        ))
    } else if !(account.email_verified
        || is_vacant
        || provider.config.trust_domains
        || provider.organization.is_some())
        || !is_same
    {
        Some((
            "that account has not verified it",
            "If the account is this person's, tick “Mark it as verified” on its page.",
        ))
    } else {
        None
    }
}

/// For a person who is signed in and asks for the link.
pub(super) async fn check_linkable(
    cx: &Context,
    tx: &mut Tx,
    provider: &Provider,
    person: &Person,
    account: &Account,
) -> Result<(), Stop> {
    organization::check_account(
        organization::check_person(tx, provider, person).await?.as_ref(),
        account,
    )?;
    match identities::account_of(tx, provider.id, &person.subject).await? {
        Some(holder) if holder == account.id => Ok(()),
        Some(_) => Err(Reason::AlreadyLinked
            .because("The identity is linked to another account.", "Unlink it there first.")
            .into()),
        None if provisioned_as(tx, provider, person).await?.is_some_and(|id| id != account.id) => {
            Err(Reason::AlreadyLinked
                .because(
                    "The identity belongs to another account, which is provisioned.",
                    "Have the person sign in through the provider.",
                )
                .into())
        }
        None => check_free(cx, tx, provider, account).await,
    }
}

/// The provisioned account that this identity belongs to. If it were linked to another, SCIM could
/// not deactivate the person.
async fn provisioned_as(
    tx: &mut Tx,
    provider: &Provider,
    person: &Person,
) -> Result<Option<AccountId>, Fault> {
    if provider.config.link_by_external_id
        && let Some(id) = provisioned::account_by_external_id(tx, &person.subject).await?
    {
        return Ok(Some(id));
    }
    let namesake =
        accounts::store::find_by_name(tx, person.email.as_deref().unwrap_or_default()).await?;
    match namesake.filter(|it| obstacle_to_linking(provider, person, it, false).is_none()) {
        Some(account) => Ok(provisioned::document_of(tx, account.id).await?.map(|_| account.id)),
        None => Ok(None),
    }
}

async fn check_free(
    cx: &Context,
    tx: &mut Tx,
    provider: &Provider,
    account: &Account,
) -> Result<(), Stop> {
    match ways_in::linked(cx, tx, account)
        .await?
        .identities
        .iter()
        .any(|identity| identity.provider == provider.id)
    {
        true => Err(Reason::AlreadyLinked
            .because("The account has another identity at this provider.", "Unlink that one first.")
            .into()),
        false => Ok(()),
    }
}

async fn create(
    cx: &Context,
    tx: &mut Tx,
    provider: &Provider,
    person: &Person,
    signup: Signup,
) -> Result<AccountId, Stop> {
    if signup == Signup::Never {
        return Err(Reason::NoAccount
            .because(
                "The person asked to sign in, but has no account.",
                "Have them register first.",
            )
            .into());
    }
    if !provider.config.allow_signup {
        return Err(Reason::SignupDisabled
            .because(
                "The person has no account.",
                "Turn on allow_signup, or have them link an existing account.",
            )
            .comparing("a linked account, since signup is off", "an unknown person")
            .into());
    }
    // A directory's people were put there by an admin, and may have no mailbox.
    if cx.tenant.rules.verifies_newcomers()
        && person.email.is_none()
        && provider.config.ldap().is_none()
    {
        return Err(Reason::Refused(Refusal::VerificationRequired)
            .because(
                "The provider sent no address, and the policy has new people verify one.",
                "Ask for the email scope, or map email to the right claim.",
            )
            .into());
    }
    let username = username_for(cx, tx, provider, person).await?;
    if cx.tenant.required_sso.bars(&username, person.email.as_deref(), Some(provider.id)) {
        return Err(Reason::Refused(Refusal::SsoRequired)
            .because(
                "The address must sign in through another provider.",
                "Have the person use that one.",
            )
            .into());
    }
    let trust = trust_in_newcomer(provider, person);
    let account = NewAccount {
        username,
        email: person.email.clone(),
        email_verified_by: trust.and_then(EmailTrust::verified_by),
        role: AdminRole::Member,
        listed: false,
        password_hash: None,
    };
    let taken = |_| {
        Reason::AccountExists(person.email.clone().unwrap_or_default())
            .because("The name was taken just now.", PROVE_FIRST)
    };
    let id = account
        .insert(cx, tx, None)
        .await
        .map_err(Rejection::map(|problems| Stop::from(taken(problems))))?;
    if let Some(trust) = trust.filter(|it| it.is_assumed()) {
        accounts::store::set_email_trust(tx, id, trust).await?;
    }
    if let Some(created) = accounts::store::find(tx, id).await? {
        accounts::store::set_profile(tx, &created, &profile_of(&provider.config, person), cx.now())
            .await?;
    }
    Ok(id)
}

async fn username_for(
    cx: &Context,
    tx: &mut Tx,
    provider: &Provider,
    person: &Person,
) -> Result<String, Stop> {
    let rules = &cx.tenant.application;
    // A name that looks like an email address is only a hint, and must not take that address's
    // place.
    let hint = person
        .username
        .as_ref()
        .filter(|name| !names::fold(name).contains('@') && names::username(name).is_ok());
    let is_mapped = provider.config.attribute_mapping.contains_key(&Attribute::Username)
        || (provider.config.ldap().is_some() && provider.organization.is_none());
    if let Some(mapped) = hint.filter(|name| is_mapped && rules.username(name).is_ok())
        && accounts::store::find_by_name(tx, mapped).await?.is_none()
    {
        return Ok(mapped.clone());
    }
    let name = match (&person.email, hint) {
        (Some(email), _) => email.clone(),
        (None, Some(hint)) if accounts::store::find_by_name(tx, hint).await?.is_none() => {
            hint.clone()
        }
        (None, _) => format!("{}-{}", provider.config.slug, hex::encode(cx.random().bytes::<5>())),
    };
    rules.username(&name).map(str::to_owned).map_err(|_| {
        let domain = name.rsplit_once('@').map(|(_, domain)| domain.to_owned()).unwrap_or_default();
        let cause = "The person has no address in the domains that user names must have.";
        Reason::DomainNotAllowed(domain)
            .because(cause, "See USERNAME_IS_EMAIL and EMAIL_USERNAME_DOMAINS.")
            .into()
    })
}

/// A name that comes whole is kept whole, since no rule splits all names rightly.
pub(crate) fn profile_of(config: &Config, person: &Person) -> Profile {
    let is_mapped =
        config.attribute_mapping.contains_key(&Attribute::FirstName) && person.first_name.is_some();
    let whole = person.name.clone().filter(|_| person.last_name.is_none() && !is_mapped);
    Profile {
        first_name: whole.or(person.first_name.clone()),
        last_name: person.last_name.clone(),
        ..Profile::default()
    }
}
