//! User names and email addresses: kept as they were spelled, compared folded.

use caseless::Caseless;
use email_address::{EmailAddress, Options};
use unicode_normalization::UnicodeNormalization;

pub const MAX_LENGTH: usize = 255;
const MIN_USERNAME_BYTES: usize = 3;
/// Normalising can multiply a name's length, and PostgreSQL indexes only so much.
const MAX_KEY_BYTES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameProblem {
    Missing,
    Invalid,
    Taken,
    /// An email address outside the domains that the tenant allows.
    OtherDomain,
}

/// The form in which two spellings of one name are equal.
pub fn fold(name: &str) -> String {
    let name = name.trim();
    if name.len() <= MAX_KEY_BYTES && name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    // No stored name is longer, so the rest cannot matter and need not be paid for.
    let name = name.chars().take(MAX_KEY_BYTES + 1);
    let folded = name.nfd().default_case_fold().nfkd().default_case_fold();
    folded.filter(|c| !is_invisible(*c)).nfkc().collect::<String>().trim().to_owned()
}

/// Characters that draw nothing, with which one name could pass for another.
fn is_invisible(c: char) -> bool {
    matches!(c,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}'..='\u{1160}' | '\u{180b}'..='\u{180f}'
        | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}'
        | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{e0000}'..='\u{e0fff}')
}

/// The trimmed text, if it is fit to store and show as a name of any kind.
pub fn storable(name: &str) -> Result<&str, NameProblem> {
    let name = name.trim_matches(|c: char| c.is_whitespace() || is_invisible(c));
    let key = fold(name);
    let is_unfit = |c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER;
    if key.is_empty() {
        Err(NameProblem::Missing)
    } else if name.chars().count() > MAX_LENGTH
        || key.len() > MAX_KEY_BYTES
        || name.contains(is_unfit)
    {
        Err(NameProblem::Invalid)
    } else {
        Ok(name)
    }
}

/// A name that is only shown, in the one form that all its encodings share.
pub fn for_display(name: &str) -> Result<String, NameProblem> {
    Ok(storable(name)?.nfc().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" "))
}

pub(crate) fn username(name: &str) -> Result<&str, NameProblem> {
    let name = storable(name)?;
    (name.len() >= MIN_USERNAME_BYTES).then_some(name).ok_or(NameProblem::Invalid)
}

pub fn email(name: &str) -> Result<&str, NameProblem> {
    let name = storable(name)?;
    is_email(name).then_some(name).ok_or(NameProblem::Invalid)
}

pub(crate) fn is_email(name: &str) -> bool {
    let plain = Options::default().without_display_text().without_domain_literal();
    EmailAddress::parse_with_options(name, plain).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_name_fold_alike() {
        for (one, other) in [
            ("Member@Example.COM", " member@example.com\n"),
            ("café", "CAFE\u{301}"),
            ("straße", "STRASSE"),
            ("ａｄｍｉｎ", "admin"),
            ("ad\u{200b}min", "admin"),
            ("ΟΔΟΣ", "οδος"),
        ] {
            assert_eq!(fold(one), fold(other));
        }
        assert_ne!(fold("café"), fold("cafe"));
    }

    #[test]
    fn unfit_names_are_told_apart_from_missing_ones() {
        assert_eq!(username(" \u{200b} "), Err(NameProblem::Missing));
        assert_eq!(username("\u{feff} member "), Ok("member"));
        assert_eq!(username(&"é".repeat(255)).map(str::len), Ok(510));
        for name in ["ab", "a\0b", "two\nlines", &"a".repeat(256), &"\u{fdfa}".repeat(255)] {
            assert_eq!(username(name), Err(NameProblem::Invalid), "{name:?}");
        }
        for name in ["member", "a@", "Name <a@example.com>", "a b@example.com"] {
            assert_eq!(email(name), Err(NameProblem::Invalid), "{name:?}");
        }
    }
}
