//! The fields of an account, under the names and in the forms that other systems give them.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use serde_json::Value;

use crate::directory::passwords::{Stored, Unusable};
use crate::platform::clock::Timestamp;
use crate::platform::names;

const UNDECODED: &str =
    "It is not UTF-8. Save the file as UTF-8, or name its encoding, such as windows-1252.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Field {
    Id,
    Number,
    Username,
    Email,
    EmailVerified,
    EmailDistrusted,
    Password,
    PasswordHash,
    PasswordExpired,
    ResetOnly,
    FullName,
    FirstName,
    MiddleName,
    LastName,
    Profile,
    Role,
    Locked,
    Enabled,
    Status,
    Archived,
    Listed,
    Groups,
    Identities,
    TotpSecret,
    CreatedAt,
    LastLoginAt,
    PasswordChangedAt,
}

impl Field {
    /// A plain `role` is not recognised: in other systems it does not mean a Postern admin.
    pub fn named(name: &str) -> Option<Self> {
        let letters: String = names::fold(name).chars().filter(|c| c.is_alphanumeric()).collect();
        Some(match letters.as_str() {
            "id" | "uuid" | "userid" => Self::Id,
            "accountnumber" => Self::Number,
            "username" | "user" | "login" | "loginname" | "userlogin" => Self::Username,
            "email" | "mail" | "emailaddress" | "primaryemail" | "useremail" => Self::Email,
            "emailverified" | "verified" | "emailconfirmed" | "isverified" => Self::EmailVerified,
            "emaildistrusted" => Self::EmailDistrusted,
            "password" | "passwd" | "pass" | "pwd" => Self::Password,
            "passwordhash" | "hash" | "hashedpassword" | "passworddigest" | "encryptedpassword"
            | "pwhash" => Self::PasswordHash,
            "passwordexpired" | "requirenewpassword" | "mustchangepassword" => {
                Self::PasswordExpired
            }
            "resetonly" => Self::ResetOnly,
            "name" | "fullname" | "displayname" => Self::FullName,
            "firstname" | "givenname" | "forename" => Self::FirstName,
            "middlename" => Self::MiddleName,
            "lastname" | "familyname" | "surname" => Self::LastName,
            "posternprofile" => Self::Profile,
            "posternrole" => Self::Role,
            "locked" | "blocked" | "disabled" | "suspended" | "banned" | "islocked"
            | "isblocked" | "isdisabled" | "accountdisabled" | "accountlocked" | "lockedout"
            | "deactivated" | "inactive" => Self::Locked,
            "enabled" | "active" | "isactive" | "isenabled" | "accountenabled" => Self::Enabled,
            "status" | "accountstatus" => Self::Status,
            "archived" | "deleted" | "isdeleted" | "deletedat" => Self::Archived,
            "posternlisted" => Self::Listed,
            "groups" | "group" => Self::Groups,
            "identities" => Self::Identities,
            "totpsecret" | "otpsecret" | "2fasecret" | "mfasecret" => Self::TotpSecret,
            "createdat" | "created" | "createdtimestamp" | "datejoined" => Self::CreatedAt,
            "lastloginat" | "lastlogin" => Self::LastLoginAt,
            "passwordchangedat" | "passwordsetdate" => Self::PasswordChangedAt,
            _ => return None,
        })
    }
}

/// Short and on one line, for quoting in a message.
pub(super) fn shown(text: &str) -> String {
    text.trim().chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// Each field with the name that the source has for it. An empty value counts as none.
#[derive(Default)]
pub(super) struct Record {
    fields: BTreeMap<Field, (String, Value)>,
    pub notes: Vec<String>,
}

fn is_empty(value: &Value) -> bool {
    match value {
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.is_empty(),
        other => other.is_null(),
    }
}

fn is_undecoded(value: &Value) -> bool {
    match value {
        Value::String(text) => text.contains(char::REPLACEMENT_CHARACTER),
        Value::Array(items) => items.iter().any(is_undecoded),
        Value::Object(members) => members.values().any(is_undecoded),
        _ => false,
    }
}

fn parse_time(text: &str) -> Option<Timestamp> {
    if let Ok(count) = text.parse::<i64>() {
        // Nine or ten digits are seconds, and twelve or thirteen milliseconds.
        let millis = if text.len() <= 10 { count.checked_mul(1000)? } else { count };
        return (100_000_000_000..10_000_000_000_000)
            .contains(&millis)
            .then(|| Timestamp::from_millis(millis));
    }
    let spaced = text.trim_end_matches(" UTC").replacen('T', " ", 1).replace('/', "-");
    // With the year last, nobody can tell the day from the month.
    spaced.get(..4).filter(|year| year.bytes().all(|byte| byte.is_ascii_digit()))?;
    let zoned =
        DateTime::parse_from_str(&spaced, "%Y-%m-%d %H:%M:%S%.f %#z").map(|time| time.naive_utc());
    let time = zoned
        .or_else(|_| NaiveDateTime::parse_from_str(&spaced, "%Y-%m-%d %H:%M:%S%.f"))
        .or_else(|_| NaiveDateTime::parse_from_str(&spaced, "%Y-%m-%d %H:%M"))
        .or_else(|_| spaced.parse::<NaiveDate>().map(|date| date.and_time(NaiveTime::MIN)));
    Some(Timestamp::from_millis(time.ok()?.and_utc().timestamp_millis()))
}

pub(super) fn parse_flag(text: &str) -> Option<bool> {
    match names::fold(text).as_str() {
        "true" | "t" | "yes" | "y" | "1" | "x" | "on" | "wahr" | "ja" | "vrai" | "oui"
        | "verdadero" | "sí" => Some(true),
        "false" | "f" | "no" | "n" | "0" | "off" | "falsch" | "nein" | "faux" | "non" | "falso" => {
            Some(false)
        }
        _ => None,
    }
}

impl Record {
    pub fn put(&mut self, name: &str, value: Value) -> Result<(), String> {
        match Field::named(name) {
            _ if is_empty(&value) => {}
            None => self.notes.push(format!("“{}” is not imported", shown(name))),
            Some(_) if is_undecoded(&value) => {
                return Err(format!("“{}”: {UNDECODED}", shown(name)));
            }
            Some(field) => match self.fields.insert(field, (shown(name), value.clone())) {
                Some((twin, other)) if other != value => {
                    return Err(format!(
                        "“{twin}” and “{}” mean the same, and differ.",
                        shown(name)
                    ));
                }
                _ => {}
            },
        }
        Ok(())
    }

    pub fn only(mut self, kept: &[Field]) -> Self {
        self.fields.retain(|field, _| kept.contains(field));
        self
    }

    pub fn value(&self, field: Field) -> Option<&Value> {
        self.fields.get(&field).map(|(_, value)| value)
    }

    pub fn complain(&self, field: Field, problem: &str) -> String {
        format!("“{}”: {problem}", self.fields.get(&field).map_or("", |(name, _)| name))
    }

    /// As it was given. For a value that must not be quoted back.
    pub fn secret(&self, field: Field) -> Result<Option<String>, String> {
        match self.value(field) {
            Some(Value::String(text)) => Ok(Some(text.clone())),
            Some(Value::Array(_) | Value::Object(_)) => Err(self.complain(field, "Give a text.")),
            other => Ok(other.map(Value::to_string)),
        }
    }

    pub fn parsed<T>(
        &self,
        field: Field,
        cure: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let read = |text: String| {
            parse(text.trim()).ok_or_else(|| {
                // A separator in a plain password puts its rest into the next cell.
                let has_plain = self
                    .value(Field::Password)
                    .and_then(Value::as_str)
                    .is_some_and(Self::is_plain_password);
                let value =
                    if has_plain { "This".to_owned() } else { format!("“{}”", shown(&text)) };
                self.complain(field, &format!("{value} cannot be used. {cure}"))
            })
        };
        self.secret(field)?.map(read).transpose()
    }

    pub fn flag(&self, field: Field) -> Result<Option<bool>, String> {
        self.parsed(field, "Give true or false.", parse_flag)
    }

    /// Also true by a time, as in `deleted_at`.
    pub fn is_marked(&self, field: Field) -> Result<bool, String> {
        let mark = |text: &str| parse_flag(text).or(parse_time(text).map(|_| true));
        Ok(self.parsed(field, "Give true or false.", mark)?.unwrap_or(false))
    }

    pub fn time(&self, field: Field) -> Result<Option<Timestamp>, String> {
        self.parsed(
            field,
            "Give the year first, as in 2027-01-31 or 2027-01-31T08:00:00Z.",
            parse_time,
        )
    }

    pub fn name(&self, field: Field) -> Result<Option<String>, String> {
        self.parsed(field, "Use at most 255 characters on one line.", |text| {
            names::for_display(text).ok()
        })
    }

    /// Whether a value under `password` is not a hash of any kind, even one that cannot be used.
    pub fn is_plain_password(text: &str) -> bool {
        let text = text.trim();
        // MySQL puts a star in front, and Joomla a salt behind.
        let digest = text.trim_start_matches('*').split(':').next().unwrap_or_default();
        let is_hex_digest = [32, 40, 56, 64, 96, 128].contains(&digest.len())
            && digest.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_base64_digest = BASE64_STANDARD
            .decode(text)
            .is_ok_and(|bytes| [16, 20, 32, 49, 64].contains(&bytes.len()));
        let has_scheme = text.len() > 25
            && (text.matches('$').count() >= 2 || (text.starts_with('{') && text.contains('}')));
        let is_identity_hash = text.starts_with("AQAAAA") && text.len() > 60;
        !text.is_empty()
            && matches!(Stored::parse(text), Err(Unusable::Unknown))
            && !is_hex_digest
            && !is_base64_digest
            && !has_scheme
            && !is_identity_hash
    }
}
