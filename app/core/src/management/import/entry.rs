//! One account, as it is to be stored.

use serde::Deserialize;
use serde_json::Value;
use std::sync::Arc;

use super::cells::Status;
use super::fields::{Field, Record, shown};
use super::{lists, password};
use crate::directory::accounts::{AdminRole, Profile};
use crate::platform::clock::Timestamp;
use crate::platform::ids::{AccountId, AttributeId};
use crate::platform::tenant::RequiredAction;
use crate::platform::{names, store};
use crate::{Secret, Source};

const MAX_GROUPS: usize = 1000;
/// Older systems have 80 bits.
const TOTP_BYTES: std::ops::RangeInclusive<usize> = 10..=128;

pub(super) struct Row {
    pub row: u64,
    /// Its name, if there are several.
    pub file: Option<Arc<str>>,
    /// For the report.
    pub name: String,
    pub entry: Result<Entry, String>,
    pub exists: bool,
    /// What it has that the existing account lacks.
    pub difference: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Link {
    /// Its slug.
    pub provider: String,
    #[serde(deserialize_with = "text_or_number")]
    pub subject: String,
    pub email: Option<String>,
}

fn text_or_number<'de, D: serde::Deserializer<'de>>(parser: D) -> Result<String, D::Error> {
    Ok(match Value::deserialize(parser)? {
        Value::String(text) => text,
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    })
}

pub(super) struct Entry {
    pub id: Option<AccountId>,
    pub number: Option<i64>,
    /// Empty if it is archived.
    pub username: String,
    pub email: Option<String>,
    pub email_verified: bool,
    pub email_distrusted: bool,
    pub email_assumed: bool,
    pub email_verified_by_domain: bool,
    /// Not hashed yet.
    pub password: Option<Secret>,
    pub password_hash: Option<Secret>,
    pub password_expired: bool,
    pub reset_only: bool,
    pub require_second_factor: bool,
    pub required_actions: Vec<RequiredAction>,
    pub profile: Profile,
    pub role: AdminRole,
    pub locked: bool,
    pub archived: bool,
    pub listed: bool,
    pub groups: Vec<String>,
    /// Those of its groups that were given by their distinguished names.
    pub group_dns: Vec<String>,
    pub links: Vec<Link>,
    pub totp_secret: Option<Vec<u8>>,
    pub created_at: Option<Timestamp>,
    pub last_login_at: Option<Timestamp>,
    pub password_changed_at: Option<Timestamp>,
    pub notes: Vec<String>,
    /// The columns that are no field, until they are sorted into the next or into notes.
    pub others: Vec<(String, Value)>,
    pub attributes: Vec<(AttributeId, Source, Value)>,
}

impl Row {
    pub fn read(row: u64, record: Result<Record, String>) -> Self {
        let name = |record: &Record| {
            record
                .secret(Field::Username)
                .ok()
                .flatten()
                .or(record.secret(Field::Email).ok().flatten())
        };
        let name = record.as_ref().ok().and_then(name).map(|name| shown(&name)).unwrap_or_default();
        Self {
            row,
            file: None,
            name,
            entry: record.and_then(Entry::read),
            exists: false,
            difference: None,
        }
    }
}

impl Entry {
    /// The folded names that it answers to.
    pub fn keys(&self) -> Vec<String> {
        let mut keys: Vec<_> = [&self.username]
            .into_iter()
            .chain(&self.email)
            .flat_map(|name| names::keys(name))
            .collect();
        keys.sort();
        keys.dedup();
        keys.retain(|key| !key.is_empty());
        keys
    }

    fn read(mut record: Record) -> Result<Self, String> {
        let is_number = |number: &i64| (1..=store::MAX_ACCOUNT_NUMBER).contains(number);
        let number = record.parsed(
            Field::Number,
            "Give a whole number from 1, of at most 12 digits.",
            |text| text.parse().ok().filter(is_number),
        )?;
        let archived = record.is_marked(Field::Archived)?;
        if archived {
            // An archived account keeps only what reserves its number.
            record = match number {
                Some(_) => record.only(&[Field::Id, Field::CreatedAt]),
                None => return Err("It is marked as deleted. Remove the row.".to_owned()),
            };
        }
        let id = record.secret(Field::Id)?.map(|text| text.trim().parse::<AccountId>().ok());
        if id == Some(None) {
            let is_auth0 = record.secret(Field::Id)?.is_some_and(|id| id.contains('|'));
            let cure = if record.value(Field::Username).is_none() && !is_auth0 {
                ". If it is the user name, call the column so"
            } else {
                ""
            };
            record.notes.push(format!("An id that is not a UUID is not kept{cure}"));
        }
        let (username, email) = read_names(&record)?;
        let username = username
            .or(archived.then(String::new))
            .ok_or("It has neither a user name nor an address.")?;
        let password::Password { plain: password, hash: password_hash, is_locked } =
            password::read(&mut record)?;
        let links = read_links(&record)?;
        if password.is_none() && password_hash.is_none() && links.is_empty() && !archived {
            record.notes.push(
                "There is no password and no link, so the person has to recover the account"
                    .to_owned(),
            );
        }
        let listed_groups = list(&record, Field::Groups);
        let statuses = record.statuses()?;
        let is_off = is_locked
            || record.flags(Field::Enabled)?.contains(&false)
            || statuses.contains(&Status::Locked);
        let flag = |field| record.flags(field).map(|all| all.contains(&true));
        let is_expired =
            flag(Field::PasswordExpired)? || statuses.contains(&Status::PasswordExpired);
        Ok(Self {
            id: id.flatten(),
            number,
            email_verified: email.is_some() && flag(Field::EmailVerified)?,
            email_distrusted: flag(Field::EmailDistrusted)?,
            email_assumed: flag(Field::EmailAssumed)?,
            email_verified_by_domain: flag(Field::EmailVerifiedByDomain)?,
            password_expired: (password.is_some() || password_hash.is_some()) && is_expired,
            reset_only: flag(Field::ResetOnly)?,
            require_second_factor: flag(Field::RequireSecondFactor)?,
            required_actions: read_actions(&record)?,
            listed: flag(Field::Listed)? && !username.contains('@'),
            locked: is_off || record.is_marked(Field::Locked)?,
            profile: read_profile(&record, &username, email.as_deref())?,
            role: record
                .parsed(Field::Role, "Give member, help_desk, auditor, admin or owner.", |text| {
                    names::fold(text).parse().ok()
                })?
                .unwrap_or(AdminRole::Member),
            groups: read_groups(&record, listed_groups.as_deref())?,
            group_dns: listed_groups
                .into_iter()
                .flatten()
                .filter(|it| lists::common_name(it).is_some())
                .collect(),
            links,
            totp_secret: read_totp(&record)?,
            created_at: record.time(Field::CreatedAt)?,
            last_login_at: record.time(Field::LastLoginAt)?,
            password_changed_at: record.time(Field::PasswordChangedAt)?,
            username,
            email,
            password,
            password_hash,
            archived,
            notes: record.notes,
            others: record.others,
            attributes: Vec::new(),
        })
    }
}

fn read_names(record: &Record) -> Result<(Option<String>, Option<String>), String> {
    let username =
        record.parsed(Field::Username, "Use at most 255 characters on one line.", |text| {
            names::storable(text).ok().map(str::to_owned)
        })?;
    let email = record.parsed(Field::Email, "Give an address like name@example.com.", |text| {
        names::email(text).ok().map(str::to_owned)
    })?;
    let email = email.or(username.clone().filter(|name| names::is_email(name)));
    Ok((username.or(email.clone()), email))
}

fn read_profile(record: &Record, username: &str, email: Option<&str>) -> Result<Profile, String> {
    if let Some(own) = record.value(Field::Profile) {
        let profile = Profile::deserialize(own).ok().filter(Profile::is_storable);
        return profile.ok_or_else(|| {
            record.complain(Field::Profile, "It is not as `postern export` writes it.")
        });
    }
    let mut first_name = record.name(Field::FirstName)?;
    let mut last_name = record.name(Field::LastName)?;
    // Auth0 fills the name with the email address.
    let full_name = record
        .name(Field::FullName)?
        .filter(|name| name != username && Some(name.as_str()) != email);
    if let (Some(full_name), None, None) = (full_name, &first_name, &last_name) {
        (first_name, last_name) = match full_name.rsplit_once(' ') {
            Some((first, last)) if !first.contains(',') => {
                (Some(first.to_owned()), Some(last.to_owned()))
            }
            _ => (Some(full_name), None),
        };
    }
    Ok(Profile {
        first_name,
        middle_name: record.name(Field::MiddleName)?,
        last_name,
        ..Profile::default()
    })
}

fn list(record: &Record, field: Field) -> Option<Vec<String>> {
    match record.value(field) {
        None => Some(Vec::new()),
        Some(Value::String(text)) => lists::parse(text),
        Some(other) => Vec::deserialize(other).ok(),
    }
}

fn read_actions(record: &Record) -> Result<Vec<RequiredAction>, String> {
    let names = list(record, Field::RequiredActions);
    let actions = names.and_then(|all| all.iter().map(|it| it.trim().parse().ok()).collect());
    actions.ok_or_else(|| {
        record
            .complain(Field::RequiredActions, "List accept_terms, update_profile or verify_email.")
    })
}

fn read_groups(record: &Record, listed: Option<&[String]>) -> Result<Vec<String>, String> {
    // Keycloak gives their paths, and a directory their distinguished names.
    let name = |text: &String| {
        let text = lists::common_name(text).unwrap_or(text.clone());
        names::for_display(text.trim().trim_start_matches('/')).ok()
    };
    let groups = listed
        .filter(|all| all.len() <= MAX_GROUPS)
        .and_then(|all| all.iter().map(name).collect::<Option<Vec<_>>>());
    let mut groups = groups.ok_or_else(|| {
        record.complain(Field::Groups, "List up to 1,000 names, with commas between them.")
    })?;
    groups.sort_by_cached_key(|name| names::fold(name));
    groups.dedup_by_key(|name| names::fold(name));
    Ok(groups)
}

fn read_links(record: &Record) -> Result<Vec<Link>, String> {
    let is_fit = |link: &Link| {
        (1..=names::MAX_LENGTH).contains(&link.subject.len())
            && !link.subject.contains(char::is_control)
    };
    let links = match record.value(Field::Identities) {
        None => Ok(Vec::new()),
        Some(Value::String(cell)) => serde_json::from_str(cell),
        Some(list) => Vec::<Link>::deserialize(list),
    };
    let links = links.ok().filter(|links| links.iter().all(is_fit));
    links.ok_or_else(|| {
        record.complain(Field::Identities, "List objects with a provider and a subject.")
    })
}

fn read_totp(record: &Record) -> Result<Option<Vec<u8>>, String> {
    let decode = |text: String| {
        let bytes = data_encoding::BASE32_NOPAD_NOCASE
            .decode(text.trim().replace([' ', '-', '='], "").as_bytes());
        let bytes = bytes.ok().filter(|bytes| TOTP_BYTES.contains(&bytes.len()));
        bytes.ok_or_else(|| {
            record.complain(Field::TotpSecret, "Give at least 16 characters of base32.")
        })
    };
    record.secret(Field::TotpSecret)?.map(decode).transpose()
}
