//! A password hash in any form that Postern can check: its own, or one that was imported.

use std::collections::HashMap;
use std::num::NonZeroU32;

use argon2::{Algorithm, Argon2, Block, Params, Version};
use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::{digest, pbkdf2};
use base64::alphabet::BCRYPT;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD};
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use openssl::symm;
use sha_crypt::{PasswordVerifier, ShaCrypt};

/// The limit on a stored hash's cost. Anyone who knows a user name can make a worker spend this
/// much.
const MAX_MEMORY_KIB: u64 = 128 << 10;
const MAX_WORK_KIB: u64 = 4 * MAX_MEMORY_KIB;
const MAX_BCRYPT_COST: u32 = 14;
const MAX_PBKDF2_ROUNDS: u32 = 2_000_000;
const MAX_SHA_CRYPT_ROUNDS: u32 = 1_000_000;
/// Each of its rounds hashes the password again.
const MAX_SHA_CRYPT_PASSWORD_BYTES: usize = 128;
/// With a shorter hash, other passwords would match too.
const HASH_BYTES: std::ops::RangeInclusive<usize> = 16..=128;
const MAX_TEXT_BYTES: usize = 1024;

pub(crate) enum Stored {
    Bcrypt { text: String, cost: u32, is_prehashed: bool },
    ShaCrypt { text: String, rounds: u32 },
    Derived { function: Function, salt: Vec<u8>, hash: Vec<u8> },
}

pub(crate) enum Function {
    Argon2(Argon2<'static>),
    Scrypt {
        n: u64,
        r: u64,
        p: u64,
    },
    /// scrypt gives a key, and the hash is AES-CTR's stream under it.
    FirebaseScrypt {
        n: u64,
        r: u64,
    },
    /// One digest of the password and the salt, as in LDAP's `{SSHA}`.
    Digest(&'static digest::Algorithm),
    /// With the length of one block.
    Pbkdf2(pbkdf2::Algorithm, usize, NonZeroU32),
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unusable {
    #[error(
        "The hash is not bcrypt, Argon2, scrypt or PBKDF2, nor SHA-crypt or LDAP's salted SHA."
    )]
    Unknown,
    #[error("The hash is damaged or cut short.")]
    Damaged,
    #[error("The hash costs more than is allowed: {0}.")]
    Costly(&'static str),
}

/// PHC leaves out the padding, and passlib writes a dot for the plus.
fn base64(text: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD_NO_PAD.decode(text.trim_end_matches('=').replace('.', "+")).ok()
}

/// As in `m=19456,t=2,p=1`.
fn numbers(text: &str) -> Option<HashMap<&str, u32>> {
    text.split(',')
        .map(|pair| {
            pair.split_once('=').and_then(|(name, value)| Some((name, value.parse().ok()?)))
        })
        .collect()
}

fn derived(function: Function, salt: Vec<u8>, hash: &str) -> Option<Stored> {
    let hash = base64(hash).filter(|hash| HASH_BYTES.contains(&hash.len()))?;
    Some(Stored::Derived { function, salt, hash })
}

fn argon2(name: &str, rest: &[&str]) -> Option<Stored> {
    let (version, cost, salt, hash) = match rest {
        ["v=19", cost, salt, hash] => (Version::V0x13, cost, salt, hash),
        ["v=16", cost, salt, hash] | [cost, salt, hash] => (Version::V0x10, cost, salt, hash),
        _ => return None,
    };
    let cost = numbers(cost).filter(|cost| cost.len() == 3)?;
    let m = *cost.get("m")?;
    let t = *cost.get("t")?;
    let p = *cost.get("p").filter(|p| **p <= 255)?;
    let argon2 = Argon2::new(Algorithm::new(name).ok()?, version, Params::new(m, t, p, None).ok()?);
    derived(
        Function::Argon2(argon2),
        base64(salt).filter(|salt| salt.len() >= argon2::MIN_SALT_LEN)?,
        hash,
    )
}

fn scrypt(n: u64, r: u32, p: u32) -> Option<Function> {
    // RFC 7914 bounds N by the block size.
    let is_sound =
        n > 1 && n.is_power_of_two() && r > 0 && p > 0 && u64::from(n.ilog2()) < 16 * u64::from(r);
    is_sound.then_some(Function::Scrypt { n, r: r.into(), p: p.into() })
}

fn pbkdf2(name: &str, rounds: &str) -> Option<Function> {
    let (algorithm, block) = match name.strip_prefix("pbkdf2")?.trim_start_matches(['-', '_']) {
        "" | "sha1" => (pbkdf2::PBKDF2_HMAC_SHA1, 20),
        "sha256" => (pbkdf2::PBKDF2_HMAC_SHA256, 32),
        "sha512" => (pbkdf2::PBKDF2_HMAC_SHA512, 64),
        _ => return None,
    };
    let rounds = rounds.parse().ok().or_else(|| numbers(rounds)?.get("i").copied())?;
    Some(Function::Pbkdf2(algorithm, block, NonZeroU32::new(rounds)?))
}

fn bcrypt(parts: &[&str], is_prehashed: bool) -> Option<Stored> {
    let [version @ ("2a" | "2b" | "2y"), cost, rest] = parts else { return None };
    let decodes = |part: &str| GeneralPurpose::new(&BCRYPT, NO_PAD).decode(part).is_ok();
    let (salt, hash) = rest.split_at_checked(22)?;
    let is_whole = cost.len() == 2 && hash.len() == 31 && decodes(salt) && decodes(hash);
    let text = format!("${version}${cost}${rest}");
    is_whole.then_some(Stored::Bcrypt {
        text,
        cost: cost.parse().ok().filter(|cost| *cost >= 4)?,
        is_prehashed,
    })
}

fn sha_crypt(text: &str, id: &str, rest: &[&str]) -> Option<Stored> {
    let (rounds, hash) = match rest {
        [rounds, _, hash] => (rounds.strip_prefix("rounds=")?.parse().ok()?, hash),
        [_, hash] => (5000, hash),
        _ => return None,
    };
    let is_whole = hash.len() == if id == "5" { 43 } else { 86 } && rounds >= 1000;
    is_whole.then(|| Stored::ShaCrypt { text: text.to_owned(), rounds })
}

fn salted_digest(algorithm: &'static digest::Algorithm, text: &str) -> Option<Stored> {
    let bytes = base64(text)?;
    let (hash, salt) = bytes.split_at_checked(algorithm.output_len())?;
    Some(Stored::Derived {
        function: Function::Digest(algorithm),
        salt: salt.into(),
        hash: hash.into(),
    })
}

impl Stored {
    /// LDAP, Dovecot and Spring name the scheme in braces before the hash.
    fn parse_labelled(label: &str, rest: &str) -> Result<Self, Unusable> {
        let algorithm = match label {
            "sha" | "ssha" => &digest::SHA1_FOR_LEGACY_USE_ONLY,
            "sha256" | "ssha256" => &digest::SHA256,
            "sha512" | "ssha512" => &digest::SHA512,
            _ if rest.starts_with('$') => return Self::parse(rest),
            _ if label.starts_with("pbkdf2") && rest.contains('$') => {
                return Self::parse(&format!("${label}${rest}"));
            }
            _ => return Err(Unusable::Unknown),
        };
        // Spring's {sha256} is in hex, and is made in another way.
        let is_hex = rest.bytes().all(|byte| byte.is_ascii_hexdigit());
        salted_digest(algorithm, rest)
            .filter(|_| !is_hex && rest.len() <= MAX_TEXT_BYTES)
            .ok_or(Unusable::Damaged)
    }

    pub fn parse(text: &str) -> Result<Self, Unusable> {
        if let Some((label, rest)) = text.trim().strip_prefix('{').and_then(|it| it.split_once('}'))
        {
            return Self::parse_labelled(&label.to_ascii_lowercase(), rest);
        }
        let parts: Vec<&str> = text.trim().splitn(8, '$').collect();
        let parsed = match parts.as_slice() {
            ["" | "argon2", name, rest @ ..] if name.starts_with("argon2") => argon2(name, rest),
            ["", version, _, _, ..] if version.starts_with('2') && version.len() <= 2 => {
                bcrypt(parts.get(1..).unwrap_or_default(), false)
            }
            [name @ ("bcrypt" | "bcrypt_sha256"), "", rest @ ..] => bcrypt(rest, *name != "bcrypt"),
            ["", "scrypt", rest @ ..] => Self::phc_scrypt(rest),
            ["", "firebase-scrypt", rest @ ..] => Self::firebase_scrypt(rest),
            ["", id @ ("5" | "6"), rest @ ..] if rest.len() > 1 => sha_crypt(text.trim(), id, rest),
            ["scrypt", rest @ ..] if rest.len() > 1 => Self::django_scrypt(rest),
            ["", name, rest @ ..] if name.starts_with("pbkdf2") => Self::pbkdf2(name, rest, base64),
            [name, rest @ ..] if name.starts_with("pbkdf2_") && !rest.is_empty() => {
                Self::pbkdf2(name, rest, |salt| Some(salt.into()))
            }
            _ => return Err(Unusable::Unknown),
        };
        parsed.filter(|_| text.len() <= MAX_TEXT_BYTES).ok_or(Unusable::Damaged)
    }

    fn phc_scrypt(parts: &[&str]) -> Option<Self> {
        let [cost, salt, hash] = parts else { return None };
        let cost = numbers(cost)?;
        let n = 1u64.checked_shl(*cost.get("ln")?)?;
        derived(scrypt(n, *cost.get("r")?, *cost.get("p")?)?, base64(salt)?, hash)
    }

    fn firebase_scrypt(parts: &[&str]) -> Option<Self> {
        let Self::Derived { function: Function::Scrypt { n, r, .. }, salt, hash } =
            Self::phc_scrypt(parts)?
        else {
            return None;
        };
        Some(Self::Derived { function: Function::FirebaseScrypt { n, r }, salt, hash })
    }

    fn django_scrypt(parts: &[&str]) -> Option<Self> {
        let [n, salt, r, p, hash] = parts else { return None };
        derived(scrypt(n.parse().ok()?, r.parse().ok()?, p.parse().ok()?)?, (*salt).into(), hash)
    }

    fn pbkdf2(name: &str, parts: &[&str], read_salt: fn(&str) -> Option<Vec<u8>>) -> Option<Self> {
        let [rounds, salt, hash] = parts else { return None };
        derived(pbkdf2(name, rounds)?, read_salt(salt)?, hash)
    }

    /// For a hash that is about to be imported.
    pub fn check(text: &str) -> Result<(), Unusable> {
        let is_within = |kib: u64, passes: u64| {
            kib <= MAX_MEMORY_KIB && kib.saturating_mul(passes) <= MAX_WORK_KIB
        };
        let memory = "128 MiB, and 512 MiB over all passes";
        let (is_affordable, ceiling) = match Self::parse(text)? {
            Self::Bcrypt { cost, .. } => (cost <= MAX_BCRYPT_COST, "a bcrypt cost of 14"),
            Self::Derived { function: Function::Pbkdf2(.., rounds), .. } => {
                (rounds.get() <= MAX_PBKDF2_ROUNDS, "2,000,000 rounds")
            }
            Self::Derived { function: Function::Scrypt { n, r, p }, .. } => {
                (is_within(n.max(p).saturating_mul(r) / 8, p), memory)
            }
            Self::ShaCrypt { rounds, .. } => (rounds <= MAX_SHA_CRYPT_ROUNDS, "1,000,000 rounds"),
            Self::Derived { function: Function::Digest(_), .. } => return Ok(()),
            Self::Derived { function: Function::FirebaseScrypt { n, r }, .. } => {
                (is_within(n.saturating_mul(r) / 8, 1), memory)
            }
            Self::Derived { function: Function::Argon2(it), .. } => {
                (is_within(it.params().m_cost().into(), it.params().t_cost().into()), memory)
            }
        };
        is_affordable.then_some(()).ok_or(Unusable::Costly(ceiling))
    }

    /// `memory` is used if it is enough.
    pub(super) fn verify(&self, password: &str, memory: &mut [Block]) -> bool {
        match self {
            // Like the systems that made these, it looks at the first 72 bytes only.
            Self::Bcrypt { text, is_prehashed: false, .. } => {
                bcrypt::verify(password, text).unwrap_or(false)
            }
            Self::Bcrypt { text, .. } => bcrypt::verify(
                hex::encode(digest::digest(&digest::SHA256, password.as_bytes())),
                text,
            )
            .unwrap_or(false),
            Self::ShaCrypt { text, .. } => {
                password.len() <= MAX_SHA_CRYPT_PASSWORD_BYTES
                    && ShaCrypt::default()
                        .verify_password(password.as_bytes(), text.as_str())
                        .is_ok()
            }
            Self::Derived { function, salt, hash } => {
                let derived = function.derive(password.as_bytes(), salt, hash.len(), memory);
                derived.is_some_and(|ours| {
                    hash.get(..ours.len())
                        .is_some_and(|theirs| verify_slices_are_equal(&ours, theirs).is_ok())
                })
            }
        }
    }
}

impl Function {
    pub(super) fn derive(
        &self,
        password: &[u8],
        salt: &[u8],
        length: usize,
        memory: &mut [Block],
    ) -> Option<Vec<u8>> {
        let mut out = vec![0; length];
        match self {
            Self::Argon2(it) if it.params().block_count() <= memory.len() => {
                it.hash_password_into_with_memory(password, salt, &mut out, memory).ok()?;
            }
            Self::Argon2(it) => it.hash_password_into(password, salt, &mut out).ok()?,
            Self::Scrypt { n, r, p } => {
                openssl::pkcs5::scrypt(password, salt, *n, *r, *p, MAX_WORK_KIB << 10, &mut out)
                    .ok()?
            }
            Self::FirebaseScrypt { n, r } => {
                let key = Self::Scrypt { n: *n, r: *r, p: 1 }.derive(password, salt, 32, memory)?;
                out =
                    symm::encrypt(symm::Cipher::aes_256_ctr(), &key, Some(&[0; 16]), &out).ok()?;
            }
            Self::Digest(algorithm) => {
                out = digest::digest(algorithm, &[password, salt].concat()).as_ref().into()
            }
            Self::Pbkdf2(algorithm, block, rounds) => {
                // Each further block costs as much again, and proves nothing more.
                out.truncate(*block);
                pbkdf2::derive(*algorithm, *rounds, salt, password, &mut out);
            }
        }
        Some(out)
    }
}
