//! Accounts.

use postern_core::Permission::{HelpAccounts, ReadAccounts, WriteAccounts};
use postern_core::directory::accounts::{self, AdminRole, Profile};
use postern_core::directory::attributes::{self, Values};
use postern_core::directory::factors::Factors;
use postern_core::management::accounts::administer::{self, Amendment, Creation};
use postern_core::management::accounts::domain;
use postern_core::management::accounts::measures::{self, Measure};
use postern_core::management::accounts::search::{self, Filter};
use postern_core::management::self_service::data::{self, PersonalData};
use postern_core::platform::clock::Time;
use postern_core::platform::ids::{AccountId, SessionId};
use postern_core::platform::tenant::RequiredAction;
use postern_core::{AdminError, Secret};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::call::{Api, Call, Outcome};
use super::groups::Group;
use super::roles::HeldRole;
use super::wire::{List, Nothing, OneTimeLink};

pub fn routes(api: Api) -> Api {
    let read = ReadAccounts;
    let write = WriteAccounts;
    let api = api
        .list("/accounts", read, "Search accounts, newest first", list)
        .create("/accounts", write, "Create an account, and invite its holder if asked", create)
        .route(
            "GET /accounts/{account}",
            read,
            "An account with its methods, sessions, keys and groups",
            get,
        )
        .route(
            "GET /accounts/{account}/export",
            write,
            "All that is stored about a person, without any secret",
            export,
        )
        .route(
            "PATCH /accounts/{account}",
            write,
            "Change an account's names, profile, attributes or role",
            amend,
        )
        .route(
            "POST /accounts/{account}/temporary_password",
            write,
            "Set a password that has to be replaced at the next sign-in",
            set_temporary_password,
        )
        .route(
            "PUT /accounts/{account}/required_actions",
            write,
            "Sign the person out, with things to do at their next sign-in",
            require_actions,
        )
        .route(
            "POST /accounts/{account}/recovery_link",
            HelpAccounts,
            "Make a recovery link, good for a day",
            recovery_link,
        )
        .route(
            "POST /email_verifications",
            write,
            "Verify all the email addresses of a domain",
            verify_domain,
        )
        .route(
            "DELETE /accounts/{account}/identities/{provider}",
            write,
            "Unlink a provider, by its slug",
            unlink,
        );
    Measure::ALL.iter().fold(api, |api, measure| {
        let summary = match measure {
            Measure::Lock => "Lock an account and end its sessions",
            Measure::Unlock => "Unlock an account",
            Measure::Unthrottle => {
                "Forgive the wrong passwords and codes that make an account wait"
            }
            Measure::ExpirePassword => {
                "Have the person choose a new password at their next sign-in"
            }
            Measure::ResetFactors => {
                "Remove an account's passkeys, authenticator app and recovery codes"
            }
            Measure::RequireFactor => {
                "Require a second factor of this account, and end its sessions without one"
            }
            Measure::WaiveFactor => "Stop requiring a second factor of this account in particular",
            Measure::EndSessions => "End an account's sessions and tokens",
            Measure::Archive => "Erase an account for good",
        };
        api.route(
            &format!("POST /accounts/{{account}}/{}", <&str>::from(measure)),
            measure.permission(),
            summary,
            take,
        )
    })
}

#[derive(Serialize, JsonSchema)]
pub struct Account {
    id: AccountId,
    /// What the AuthN API calls it.
    number: i64,
    username: String,
    email: Option<String>,
    email_verified: bool,
    /// `person`, `admin`, `domain`, `scim`, `provider:` and its id, or `unknown`.
    email_verified_by: Option<String>,
    /// It counts as verified only through a provider's `trust_new_emails`. Set `email_verified` to vouch for it.
    email_assumed: bool,
    role: AdminRole,
    profile: Profile,
    has_password: bool,
    password_expired: bool,
    /// Of this account in particular. The tenant may require one of everyone.
    require_second_factor: bool,
    /// What the person has to do at their next sign-in. The tenant may require a verified address besides.
    required_actions: Vec<RequiredAction>,
    locked: bool,
    /// `admin`, `scim` or `unknown`. Each holds a lock of its own.
    locked_by: Vec<String>,
    archived: bool,
    created_at: Time,
    last_login_at: Option<Time>,
}

impl From<accounts::Account> for Account {
    fn from(it: accounts::Account) -> Self {
        Self {
            has_password: it.has_password(),
            email_assumed: it.has_assumed_email(),
            email_verified_by: it.email_verified_by().map(|source| source.to_string()),
            locked_by: it.locked_by.iter().map(ToString::to_string).collect(),
            id: it.id,
            number: it.number,
            username: it.username,
            email: it.email,
            email_verified: it.email_verified,
            role: it.role,
            profile: it.profile,
            password_expired: it.password_expired,
            require_second_factor: it.require_second_factor,
            required_actions: it.required_actions,
            locked: it.locked,
            archived: it.archived,
            created_at: it.created_at.into(),
            last_login_at: it.last_login_at.map(Into::into),
        }
    }
}

#[derive(Serialize, JsonSchema)]
struct Identity {
    provider: String,
    subject: String,
    email: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct Session {
    id: SessionId,
    methods: String,
    address: Option<String>,
    user_agent: Option<String>,
    last_used_at: Time,
}

#[derive(Serialize, JsonSchema)]
struct AccountDetail {
    #[serde(flatten)]
    account: Account,
    factors: Factors,
    /// Whether wrong passwords or codes make it wait.
    throttled: bool,
    trusted_devices: i64,
    identities: Vec<Identity>,
    /// The 50 most recently used.
    sessions: Vec<Session>,
    ssh_keys: Vec<String>,
    groups: Vec<Membership>,
    /// The groups that it is in only because one of its own is inside them.
    inherited_groups: Vec<String>,
    roles: Vec<HeldRole>,
    attributes: Values,
}

#[derive(Serialize, JsonSchema)]
struct Membership {
    #[serde(flatten)]
    group: Group,
    /// Who gave it: `admin`, `file`, `scim`, `person`, `provider:` and its id, or `unknown`.
    sources: Vec<String>,
}

async fn detail(call: &Call, id: AccountId) -> Outcome<AccountDetail> {
    let found = search::detail(&call.admin, id).await?;
    let identities = found.identities.into_iter().map(|it| Identity {
        provider: it.provider_slug,
        subject: it.subject,
        email: it.email,
    });
    let sessions = found.sessions.into_iter().map(|it| Session {
        id: it.id,
        methods: it.methods.to_string(),
        address: it.ip,
        user_agent: it.user_agent,
        last_used_at: it.last_used_at.into(),
    });
    let groups = found.groups.into_iter().map(|(group, sources)| Membership {
        group: group.into(),
        sources: sources.iter().map(ToString::to_string).collect(),
    });
    Ok(AccountDetail {
        account: found.account.into(),
        factors: found.factors,
        throttled: found.is_throttled,
        trusted_devices: found.trusted_devices,
        identities: identities.collect(),
        sessions: sessions.collect(),
        ssh_keys: found.ssh_keys.into_iter().map(|key| key.line).collect(),
        groups: groups.collect(),
        inherited_groups: found.inherited_groups,
        roles: found.roles.into_iter().map(Into::into).collect(),
        attributes: attributes::by_name(found.attributes),
    })
}

async fn list(call: Call, filter: Filter) -> Outcome<List<Account>> {
    Ok(search::search(&call.admin, &filter, call.page()?).await?.into())
}

#[derive(Serialize, JsonSchema)]
struct CreatedAccount {
    #[serde(flatten)]
    account: AccountDetail,
    /// The invitation's. It is shown only now.
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<String>,
}

async fn create(call: Call, new: Creation) -> Outcome<CreatedAccount> {
    let administer::Created { id, link } = administer::create(&call.admin, new).await?;
    Ok(CreatedAccount {
        account: detail(&call, id).await?,
        link: link.map(|it| it.expose().to_owned()),
    })
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Domain {
    domain: String,
}

#[derive(Serialize, JsonSchema)]
struct VerifiedCount {
    verified: u64,
}

async fn verify_domain(call: Call, asked: Domain) -> Outcome<VerifiedCount> {
    Ok(VerifiedCount { verified: domain::verify_emails(&call.admin, &asked.domain).await? })
}

async fn get(call: Call, _: Nothing) -> Outcome<AccountDetail> {
    detail(&call, call.id("account")?).await
}

async fn export(call: Call, _: Nothing) -> Outcome<PersonalData> {
    data::export(&call.admin, call.id("account")?).await
}

async fn amend(call: Call, changes: Amendment) -> Outcome<AccountDetail> {
    administer::amend(&call.admin, call.id("account")?, changes).await?;
    get(call, Nothing {}).await
}

async fn take(call: Call, _: Nothing) -> Outcome<AccountDetail> {
    let last_word = call.visit.head.uri.path().rsplit('/').next().unwrap_or_default();
    let measure = last_word.parse().map_err(|_| AdminError::NotFound("route"))?;
    measures::take(&call.admin, call.id::<AccountId>("account")?, measure).await?;
    get(call, Nothing {}).await
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TemporaryPassword {
    #[schemars(with = "String")]
    password: Option<Secret>,
}

async fn set_temporary_password(call: Call, asked: TemporaryPassword) -> Outcome<AccountDetail> {
    let password = asked.password.unwrap_or_else(|| "".into());
    administer::set_temporary_password(&call.admin, call.id("account")?, &password).await?;
    get(call, Nothing {}).await
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RequiredActions {
    required_actions: Vec<RequiredAction>,
}

async fn require_actions(call: Call, asked: RequiredActions) -> Outcome<AccountDetail> {
    measures::require_actions(&call.admin, call.id("account")?, &asked.required_actions).await?;
    get(call, Nothing {}).await
}

async fn recovery_link(call: Call, _: Nothing) -> Outcome<OneTimeLink> {
    Ok(administer::recovery_link(&call.admin, call.id("account")?).await?.into())
}

async fn unlink(call: Call, _: Nothing) -> Outcome<Nothing> {
    Ok(administer::unlink(
        &call.admin,
        call.id::<AccountId>("account")?,
        call.visit.path("provider"),
    )
    .await?
    .into())
}
