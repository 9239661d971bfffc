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

/// The folded name, and for an email address also those with its domain in Punycode and in Unicode.
/// A browser sends one or the other, depending on the field.
pub(crate) fn keys(name: &str) -> Vec<String> {
    let mut keys = vec![fold(name)];
    let is_international = |domain: &str| {
        domain.len() <= MAX_KEY_BYTES
            && (!domain.is_ascii() || domain.to_ascii_lowercase().contains("xn--"))
    };
    if let Some((local, domain)) = name.trim().rsplit_once('@').filter(|it| is_international(it.1))
        && let Ok(ascii) = idna::domain_to_ascii(domain)
    {
        for domain in [idna::domain_to_unicode(&ascii).0, ascii] {
            let key = fold(&format!("{local}@{domain}"));
            if !keys.contains(&key) && key.len() <= MAX_KEY_BYTES {
                keys.push(key);
            }
        }
    }
    keys
}

/// Whether two email addresses are one mailbox. Unlike folding, it keeps look-alikes apart.
pub(crate) fn is_same_mailbox(one: &str, other: &str) -> bool {
    let in_ascii = |email: &str| {
        let (local, domain) = email.rsplit_once('@')?;
        Some((local.to_ascii_lowercase(), idna::domain_to_ascii(domain).ok()?))
    };
    one.eq_ignore_ascii_case(other) || in_ascii(one).is_some_and(|it| Some(it) == in_ascii(other))
}

/// Folded and without accents, for searching.
pub(crate) fn unaccented(text: &str) -> String {
    let bare = |letter| match letter {
        'ø' => 'o',
        'ł' => 'l',
        'đ' => 'd',
        'ı' => 'i',
        other => other,
    };
    fold(text).nfd().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).map(bare).nfc().collect()
}

/// Whether each word of `wanted` is somewhere in `text`.
pub fn matches(text: &str, wanted: &str) -> bool {
    let text = unaccented(text);
    unaccented(wanted).split_whitespace().all(|word| text.contains(word))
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
    fn both_forms_of_a_domain_are_one_mailbox() {
        let mut unicode = keys("A@Bücher.test");
        unicode.reverse();
        assert_eq!(unicode, keys("a@xn--bcher-kva.test"));
        assert!(is_same_mailbox("A@Bücher.test", "a@xn--bcher-kva.test"));
        assert!(!is_same_mailbox("a@straße.test", "a@strasse.test"));
    }

    #[test]
    fn search_ignores_accents_and_the_order_of_words() {
        assert!(matches("José García", "GARCIA jose") && matches("Lodz", "Łódź"));
        assert!(!matches("José García", "garcia ana"));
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
