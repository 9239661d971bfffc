//! The fields of an account, under the names and in the forms that other systems give them.

use serde_json::Value;

use super::cells::{self, DateOrder, Status, parse_flag};
use super::columns::{is_empty, key};
use super::{lists, password};
use crate::platform::clock::Timestamp;
use crate::platform::names;

pub(super) const UNDECODED: &str =
    "It is not UTF-8. Save the file as UTF-8, or name its encoding, such as windows-1252.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Field {
    Id,
    Number,
    Username,
    Email,
    EmailVerified,
    EmailDistrusted,
    EmailAssumed,
    EmailVerifiedByDomain,
    Password,
    PlainPassword,
    PasswordHash,
    Salt,
    HashScheme,
    HashCost,
    PasswordExpired,
    ResetOnly,
    RequireSecondFactor,
    RequiredActions,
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
    pub fn keyed(key: &str) -> Option<Self> {
        Some(match key {
            "id" | "uuid" | "userid" => Self::Id,
            "accountnumber" => Self::Number,
            "username" | "user" | "login" | "loginname" | "userlogin" | "userprincipalname"
            | "benutzername" => Self::Username,
            "email"
            | "mail"
            | "emailaddress"
            | "primaryemail"
            | "useremail"
            | "primaryemailaddress"
            | "emailadresse" => Self::Email,
            "emailverified" | "verified" | "emailconfirmed" | "isverified" => Self::EmailVerified,
            "emaildistrusted" => Self::EmailDistrusted,
            "emailassumed" => Self::EmailAssumed,
            "emailverifiedbydomain" => Self::EmailVerifiedByDomain,
            "password" | "passwd" | "pass" | "pwd" => Self::Password,
            "passwordhash" | "hash" | "hashedpassword" | "passworddigest" | "encryptedpassword"
            | "pwhash" => Self::PasswordHash,
            "plainpassword" => Self::PlainPassword,
            "salt" | "passwordsalt" => Self::Salt,
            "encryptionscheme"
            | "hashalgorithm"
            | "algorithm"
            | "passwordalgorithm"
            | "passwordhasher"
            | "passwordhashfunction"
            | "passwordformat" => Self::HashScheme,
            "factor" => Self::HashCost,
            "passwordexpired"
            | "passwordchangerequired"
            | "requirenewpassword"
            | "mustchangepassword" => Self::PasswordExpired,
            "resetonly" => Self::ResetOnly,
            "name" | "fullname" | "displayname" => Self::FullName,
            "firstname" | "givenname" | "forename" => Self::FirstName,
            "middlename" => Self::MiddleName,
            "lastname" | "familyname" | "surname" => Self::LastName,
            "posternprofile" => Self::Profile,
            "posternrole" => Self::Role,
            "posternrequiresecondfactor" => Self::RequireSecondFactor,
            "posternrequiredactions" => Self::RequiredActions,
            "locked" | "blocked" | "disabled" | "suspended" | "banned" | "islocked"
            | "isblocked" | "isdisabled" | "accountdisabled" | "accountlocked" | "lockedout"
            | "deactivated" | "inactive" => Self::Locked,
            "enabled" | "active" | "isactive" | "isenabled" | "accountenabled" => Self::Enabled,
            "status" | "accountstatus" => Self::Status,
            "archived" | "deleted" | "isdeleted" | "deletedat" => Self::Archived,
            "posternlisted" => Self::Listed,
            "groups" | "group" | "memberof" => Self::Groups,
            "identities" => Self::Identities,
            "totpsecret" | "otpsecret" | "2fasecret" | "mfasecret" => Self::TotpSecret,
            "createdat" | "created" | "createdtimestamp" | "datejoined" | "createddatetime"
            | "whencreated" => Self::CreatedAt,
            "lastloginat" | "lastlogin" | "lastsignin" | "lastsigninat" => Self::LastLoginAt,
            "passwordchangedat" | "passwordsetdate" => Self::PasswordChangedAt,
            _ => return None,
        })
    }

    /// A record may have several of these, and any one of them locks it.
    pub fn is_state(self) -> bool {
        matches!(self, Self::Locked | Self::Enabled | Self::Status)
    }
}

/// Short and on one line, for quoting in a message.
pub(super) fn shown(text: &str) -> String {
    text.trim().chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// Each field with the name that the source has for it. An empty value counts as none.
#[derive(Default)]
pub(super) struct Record {
    fields: Vec<(Field, String, Value)>,
    pub date_order: Option<DateOrder>,
    pub notes: Vec<String>,
    /// The columns that are no field, and may be attributes of the tenant.
    pub others: Vec<(String, Value)>,
}

pub(super) fn is_undecoded(value: &Value) -> bool {
    match value {
        Value::String(text) => text.contains(char::REPLACEMENT_CHARACTER),
        Value::Array(items) => items.iter().any(is_undecoded),
        Value::Object(members) => members.values().any(is_undecoded),
        _ => false,
    }
}

impl Record {
    pub fn put(&mut self, name: &str, value: Value) -> Result<(), String> {
        self.put_as(Field::keyed(&key(name)), name, value)
    }

    pub fn put_as(&mut self, field: Option<Field>, name: &str, value: Value) -> Result<(), String> {
        let name = shown(name);
        let twin = self.fields.iter().find(|(it, ..)| Some(*it) == field && !it.is_state());
        match (field, twin) {
            _ if is_empty(&value) => {}
            (None, _) => self.others.push((name, value)),
            _ if is_undecoded(&value) => return Err(format!("“{name}”: {UNDECODED}")),
            (Some(field), None) => self.fields.push((field, name, value)),
            (_, Some((_, twin, other))) if *other != value => {
                return Err(format!("“{twin}” and “{name}” mean the same, and differ."));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn only(mut self, kept: &[Field]) -> Self {
        self.fields.retain(|(field, ..)| kept.contains(field));
        self
    }

    fn all(&self, field: Field) -> impl Iterator<Item = (&str, &Value)> {
        self.fields
            .iter()
            .filter(move |it| it.0 == field)
            .map(|(_, name, value)| (name.as_str(), value))
    }

    pub fn value(&self, field: Field) -> Option<&Value> {
        self.all(field).next().map(|(_, value)| value)
    }

    pub fn complain(&self, field: Field, problem: &str) -> String {
        format!("“{}”: {problem}", self.all(field).next().map_or("", |(name, _)| name))
    }

    /// As it was given. For a value that must not be quoted back.
    pub fn secret(&self, field: Field) -> Result<Option<String>, String> {
        self.all(field).next().map(as_text).transpose()
    }

    /// A separator in a plain password puts its rest into the next cell, which is then not quoted.
    fn unusable(&self, name: &str, text: &str, cure: &str) -> String {
        let has_plain = self.value(Field::PlainPassword).is_some()
            || self.value(Field::Password).and_then(Value::as_str).is_some_and(password::is_plain);
        let value = if has_plain { "This".to_owned() } else { format!("“{}”", shown(text)) };
        format!("“{name}”: {value} cannot be used. {cure}")
    }

    pub fn parsed<T>(
        &self,
        field: Field,
        cure: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let read = |column: (&str, &Value)| {
            let text = as_text(column)?;
            let value = lists::single(text.trim()).and_then(|text| parse(&text));
            value.ok_or_else(|| self.unusable(column.0, &text, cure))
        };
        self.all(field).next().map(read).transpose()
    }

    /// Of every column with this field, except where it says “none” in some way.
    fn each<T>(
        &self,
        field: Field,
        cure: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<T>, String> {
        let mut values = Vec::new();
        for column in self.all(field) {
            let text = as_text(column)?;
            // A word that is not understood must not switch an account on.
            let may_be_nothing = ![Field::Enabled, Field::Status].contains(&field);
            match parse(text.trim()) {
                None if may_be_nothing && cells::is_nothing(&text) => {}
                value => values.push(value.ok_or_else(|| self.unusable(column.0, &text, cure))?),
            }
        }
        Ok(values)
    }

    pub fn flags(&self, field: Field) -> Result<Vec<bool>, String> {
        self.each(field, "Give true or false.", parse_flag)
    }

    pub fn statuses(&self) -> Result<Vec<Status>, String> {
        self.each(Field::Status, "Give active or locked.", cells::parse_status)
    }

    /// Also true by a time, as in `deleted_at`.
    pub fn is_marked(&self, field: Field) -> Result<bool, String> {
        let order = self.date_order.or(Some(DateOrder::DayFirst));
        let mark = |text: &str| {
            parse_flag(text).or(cells::parse_time(text, order).map(|it| it.millis() > 0))
        };
        Ok(self.each(field, "Give true or false.", mark)?.contains(&true))
    }

    pub fn time(&self, field: Field) -> Result<Option<Timestamp>, String> {
        let cure = "Give the year first, as in 2027-01-31, or say whether dates are day-first or month-first.";
        let times = self.each(field, cure, |text| cells::parse_time(text, self.date_order))?;
        Ok(times.into_iter().find(|time| time.millis() > 0))
    }

    pub fn name(&self, field: Field) -> Result<Option<String>, String> {
        self.parsed(field, "Use at most 255 characters on one line.", |text| {
            names::for_display(text).ok()
        })
    }
}

fn as_text((name, value): (&str, &Value)) -> Result<String, String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Array(_) | Value::Object(_) => Err(format!("“{name}”: Give a text.")),
        other => Ok(other.to_string()),
    }
}
