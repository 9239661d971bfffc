//! Accounts and invitations.

use base64::prelude::{BASE64_STANDARD, Engine};
use postern_core::Permission::{ImportAccounts, ReadAccounts, WriteAccounts};
use postern_core::directory::accounts::{self, Profile, Role};
use postern_core::directory::factors::Factors;
use postern_core::management::accounts::administer::{self, Amendment, Creation, Measure};
use postern_core::management::accounts::invitations;
use postern_core::management::accounts::search::{self, Filter};
use postern_core::management::import::{DateOrder, Options, upload};
use postern_core::platform::ids::{AccountId, InvitationId, SessionId};
use postern_core::{AdminError, Secret};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::call::{Api, Call, Outcome};
use super::groups::Group;
use super::wire::{List, Nothing, Time, WithLink};

pub fn routes(api: Api) -> Api {
    let read = ReadAccounts;
    let write = WriteAccounts;
    let api = api
        .list("/accounts", read, "Search accounts, newest first", list)
        .create("/accounts", write, "Create an account", create)
        .route(
            "GET /accounts/{account}",
            read,
            "An account with its methods, sessions, keys and groups",
            get,
        )
        .route(
            "PATCH /accounts/{account}",
            write,
            "Change an account's names, profile or role",
            amend,
        )
        .route(
            "POST /accounts/{account}/temporary_password",
            write,
            "Set a password that has to be replaced at the next sign-in",
            set_temporary_password,
        )
        .route(
            "POST /accounts/{account}/recovery_link",
            write,
            "Make a recovery link, good for a day",
            recovery_link,
        )
        .route(
            "DELETE /accounts/{account}/identities/{provider}",
            write,
            "Unlink a provider, by its slug",
            unlink,
        )
        .route(
            "POST /imports",
            ImportAccounts,
            "Import accounts from a file of up to 700 KiB",
            import,
        )
        .list("/invitations", read, "Invitations that are waiting", list_invitations)
        .create("/invitations", write, "Invite someone, by mail if there is a mail server", invite)
        .route("DELETE /invitations/{invitation}", write, "Withdraw an invitation", withdraw);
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
            Measure::EndSessions => "End an account's sessions and tokens",
            Measure::Archive => "Erase an account for good",
        };
        api.route(
            &format!("POST /accounts/{{account}}/{}", <&str>::from(measure)),
            write,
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
    /// `person`, `admin`, `scim`, `provider:` and its id, or `unknown`.
    email_verified_by: Option<String>,
    role: Role,
    profile: Profile,
    has_password: bool,
    password_expired: bool,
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
struct Detail {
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
}

#[derive(Serialize, JsonSchema)]
struct Membership {
    #[serde(flatten)]
    group: Group,
    /// Who gave it: `admin`, `file`, `scim`, `person`, `provider:` and its id, or `unknown`.
    sources: Vec<String>,
}

async fn detail(call: &Call, id: AccountId) -> Outcome<Detail> {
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
    Ok(Detail {
        account: found.account.into(),
        factors: found.factors,
        throttled: found.is_throttled,
        trusted_devices: found.trusted_devices,
        identities: identities.collect(),
        sessions: sessions.collect(),
        ssh_keys: found.ssh_keys.into_iter().map(|key| key.line).collect(),
        groups: groups.collect(),
    })
}

#[derive(Serialize, JsonSchema)]
struct Found {
    #[serde(flatten)]
    list: List<Account>,
    /// Give it as `cursor` for the next page.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<i64>,
}

async fn list(call: Call, filter: Filter) -> Outcome<Found> {
    let found = search::search(&call.admin, &filter, call.page()?).await?;
    let is_by_number = matches!(filter.sort, None | Some(search::Sort::Oldest));
    let last = found.items.last().filter(|_| found.has_more && is_by_number);
    Ok(Found { next_cursor: last.map(|it| it.number), list: found.into() })
}

async fn create(call: Call, new: Creation) -> Outcome<Detail> {
    detail(&call, administer::create(&call.admin, new).await?).await
}

async fn get(call: Call, _: Nothing) -> Outcome<Detail> {
    detail(&call, call.id("account")?).await
}

async fn amend(call: Call, changes: Amendment) -> Outcome<Detail> {
    administer::amend(&call.admin, call.id("account")?, changes).await?;
    get(call, Nothing {}).await
}

async fn take(call: Call, _: Nothing) -> Outcome<Detail> {
    let last_word = call.visit.head.uri.path().rsplit('/').next().unwrap_or_default();
    let measure = last_word.parse().map_err(|_| AdminError::NotFound("route"))?;
    administer::take(&call.admin, call.id::<AccountId>("account")?, measure).await?;
    get(call, Nothing {}).await
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TemporaryPassword {
    #[schemars(with = "String")]
    password: Option<Secret>,
}

async fn set_temporary_password(call: Call, asked: TemporaryPassword) -> Outcome<Detail> {
    let password = asked.password.unwrap_or_else(|| "".into());
    administer::set_temporary_password(&call.admin, call.id("account")?, &password).await?;
    get(call, Nothing {}).await
}

async fn recovery_link(call: Call, _: Nothing) -> Outcome<WithLink<Nothing>> {
    Ok(((), administer::recovery_link(&call.admin, call.id("account")?).await?).into())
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

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Import {
    /// In base64.
    file: String,
    encoding: Option<String>,
    /// What columns mean, each as `column=field`.
    #[serde(default)]
    map: Vec<String>,
    dates: Option<DateOrder>,
    /// The password hash parameters, as Firebase's console shows them.
    #[schemars(with = "Option<String>")]
    firebase_hash_config: Option<Secret>,
    #[serde(default)]
    dry_run: bool,
    #[serde(default)]
    skip_invalid: bool,
    #[serde(default)]
    drop_unknown_links: bool,
}

async fn import(call: Call, asked: Import) -> Outcome<upload::Summary> {
    let Import {
        file,
        encoding,
        map,
        dates,
        firebase_hash_config,
        dry_run,
        skip_invalid,
        drop_unknown_links,
    } = asked;
    let file = BASE64_STANDARD
        .decode(file.replace(['\r', '\n'], ""))
        .map_err(|_| AdminError::invalid("file", "Give the file in base64."))?;
    upload::import(
        &call.admin,
        &file,
        Options {
            dry_run,
            skip_invalid,
            drop_unknown_links,
            encoding,
            map,
            dates,
            firebase_hash_config,
            ..Options::default()
        },
    )
    .await
}

#[derive(Serialize, JsonSchema)]
struct Invitation {
    id: InvitationId,
    email: String,
    role: Role,
    expires_at: Time,
    /// The mail server refused the latest try to send it.
    mail_failed: bool,
}

impl From<invitations::Invitation> for Invitation {
    fn from(it: invitations::Invitation) -> Self {
        Self {
            id: it.id,
            email: it.email,
            role: it.role,
            expires_at: it.expires_at.into(),
            mail_failed: it.mail_failed,
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Invitee {
    email: String,
    role: Option<Role>,
}

async fn list_invitations(call: Call, _: Nothing) -> Outcome<List<Invitation>> {
    Ok(invitations::list(&call.admin, call.page()?).await?.into())
}

async fn invite(call: Call, Invitee { email, role }: Invitee) -> Outcome<WithLink<Invitation>> {
    invitations::invite(&call.admin, &email, role.unwrap_or(Role::Member)).await.map(Into::into)
}

async fn withdraw(call: Call, _: Nothing) -> Outcome<Nothing> {
    invitations::withdraw(&call.admin, call.id("invitation")?).await.map(Into::into)
}
