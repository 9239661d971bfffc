//! Tells a password from a hash, and both from the marks that stand in their place.

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};

use super::cells::{is_nothing, parse_flag};
use super::columns::key;
use super::fields::{Field, Record};
use crate::Secret;
use crate::directory::passwords::{self, Stored, Unusable};

const LOCK_WORDS: [&str; 6] = ["locked", "disabled", "blocked", "inactive", "lk", "nologin"];
const MASK_WORDS: [&str; 24] = [
    "redacted",
    "hidden",
    "masked",
    "removed",
    "filtered",
    "encrypted",
    "hashed",
    "unknown",
    "none",
    "null",
    "nil",
    "na",
    "notset",
    "nopassword",
    "empty",
    "undefined",
    "np",
    "unchanged",
    "tbd",
    "sso",
    "external",
    "notavailable",
    "notapplicable",
    "unavailable",
];

#[derive(Default)]
pub(super) struct Password {
    pub plain: Option<Secret>,
    pub hash: Option<Secret>,
    /// Unix locks an account by a mark before its hash.
    pub is_locked: bool,
}

fn is_lock(text: &str) -> bool {
    LOCK_WORDS.contains(&key(text).as_str()) || ["!", "!!", "!*"].contains(&text.trim())
}

pub(super) fn is_mask(text: &str) -> bool {
    let text = text.trim();
    let inner =
        text.trim_start_matches(['[', '<', '{', '(']).trim_end_matches([']', '>', '}', ')']);
    let is_wrapped_word = text.len() >= inner.len() + 2
        && inner.chars().all(|c| c.is_alphabetic() || " _-".contains(c));
    let is_django = text.starts_with('!') && text.len() == 41;
    // What a spreadsheet, a shell or a database tool prints for a value that it cannot show.
    let is_unshown = ["#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!"].contains(&text)
        || ["System.", "[BLOB", "[object "].iter().any(|start| text.starts_with(start));
    text.chars().all(|c| "*•●·∗#xX.…-–—_?! ".contains(c))
        || text.contains("***")
        || key(text).contains("redacted")
        || is_nothing(text)
        || parse_flag(text).is_some()
        || is_unshown
        || MASK_WORDS.contains(&key(text).as_str())
        || is_wrapped_word
        || is_django
}

/// Whether it is no hash of any kind, not even one that cannot be used.
pub(super) fn is_plain(text: &str) -> bool {
    let text = text.trim();
    // A scheme's name or a salt may stand on either side. Only the shortest digest has to stand alone.
    let longest_hex = text.split(|c: char| !c.is_ascii_hexdigit()).map(str::len).max().unwrap_or(0);
    let has_letter = text.contains(|c: char| c.is_ascii_alphabetic());
    let is_hex = longest_hex >= 32 || (longest_hex == 16 && text.len() == 16 && has_letter);
    let is_labelled = text.len() > 25
        && text.split_once([':', '$']).is_some_and(|(label, _)| {
            ["md5", "sha", "pbkdf", "scrypt", "argon"].iter().any(|it| key(label).starts_with(it))
        });
    let decoded = BASE64_STANDARD_NO_PAD
        .decode(text.trim_end_matches('=').replace('-', "+").replace('_', "/"));
    let is_base64 = decoded.is_ok_and(|bytes| {
        [20, 32, 48, 49, 64].contains(&bytes.len()) || (bytes.len() >= 16 && text.ends_with('='))
    });
    let is_word = |word: &str| {
        word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
    };
    let has_scheme = (text.len() > 25 && text.matches('$').count() >= 2)
        || text
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'))
            .is_some_and(|it| is_word(it.0));
    let is_identity = text.starts_with("AQAAAA") && text.len() > 60;
    // The last character of DES crypt holds only four bits.
    let is_des = text.len() == 13
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"./".contains(&byte))
        && text.ends_with(|c| ".26AEIMQUYcgkosw".contains(c));
    let is_hash = is_hex || is_labelled || is_base64 || has_scheme || is_identity || is_des;
    !text.is_empty() && !is_hash && matches!(Stored::parse(text), Err(Unusable::Unknown))
}

/// FusionAuth keeps the three parts of a bcrypt hash apart.
fn put_together(record: &Record, hash: &str) -> Option<String> {
    let part = |field| record.secret(field).ok().flatten();
    let cost: u32 = part(Field::HashCost)?.parse().ok()?;
    let salt = part(Field::Salt)?;
    (key(&part(Field::HashScheme)?) == "bcrypt" && hash.len() == 31)
        .then(|| format!("$2a${cost:02}${salt}{hash}"))
}

pub(super) fn read(record: &mut Record) -> Result<Password, String> {
    let mut given = Vec::new();
    for field in [Field::Password, Field::PlainPassword, Field::PasswordHash] {
        match record.secret(field)? {
            Some(text) if is_lock(&text) => {
                record.notes.push("A mark in place of the password locks the account".to_owned());
                return Ok(Password { is_locked: true, ..Password::default() });
            }
            Some(text) if is_mask(&text) => {
                record.notes.push("A mask in place of a password is left out".to_owned())
            }
            text => given.extend(text.map(|text| (field, text))),
        }
    }
    let (field, text) = match given.as_slice() {
        [] => return Ok(Password::default()),
        [(field, text)] => (*field, text.as_str()),
        _ => return Err("It has both a password and a hash. Give one.".to_owned()),
    };
    if text.len() > passwords::MAX_BYTES {
        return Err(record.complain(field, "Use at most 1,024 bytes."));
    }
    let scheme = record.secret(Field::HashScheme)?.map(|scheme| key(&scheme));
    let is_said_to_be_hashed = record.value(Field::Salt).is_some()
        || scheme.is_some_and(|it| !["plain", "plaintext", "none"].contains(&it.as_str()));
    let unlocked = text.trim().trim_start_matches('!');
    let may_be_plain = field == Field::Password && !is_said_to_be_hashed;
    if field == Field::PlainPassword || (may_be_plain && is_plain(unlocked)) {
        record.notes.push("The password is taken as plain text".to_owned());
        return Ok(Password { plain: Some(text.into()), ..Password::default() });
    }
    let hash = put_together(record, unlocked).unwrap_or(unlocked.to_owned());
    Stored::check(&hash).map_err(|problem| {
        let cure = match may_be_plain && problem == Unusable::Unknown {
            true => " If the column holds plain passwords, map it to plain_password.",
            false => "",
        };
        record.complain(field, &format!("{problem}{cure}"))
    })?;
    Ok(Password { plain: None, hash: Some(hash.into()), is_locked: unlocked != text.trim() })
}
