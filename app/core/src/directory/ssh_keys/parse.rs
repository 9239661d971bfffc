//! Reads an SSH public key as people paste it. No message repeats any of the input.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use ssh_key::public::KeyData;
use ssh_key::{HashAlg, Mpint, PublicKey};

const MAX_BYTES: usize = 8192;
const MIN_RSA_BITS: usize = 2048;

pub const PRIVATE_KEY: &str = "This is a private key, which must stay secret. It was not stored. \
    Send the public key, from the file that ends in .pub, and consider making a new pair.";
const NOT_A_KEY: &str = "This is not an OpenSSH public key. \
    Send the line from the .pub file, which begins with ssh-ed25519, ecdsa-sha2 or ssh-rsa.";

pub(crate) struct Parsed {
    /// One line, as `authorized_keys` takes it.
    pub line: String,
    pub comment: String,
    /// SHA-256 in base64url, which can stand in a path.
    pub fingerprint: String,
}

pub(crate) fn is_private(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    // The last is how the body of OpenSSH's format begins.
    ["PRIVATE KEY--", "PRIVATE KEY --", "PUTTY-USER-KEY-FILE", "B3BLBNNZAC1RZXKTDJE"]
        .iter()
        .any(|mark| text.contains(mark))
}

pub(crate) fn parse(text: &str) -> Result<Parsed, &'static str> {
    if is_private(text) {
        return Err(PRIVATE_KEY);
    }
    if text.len() > MAX_BYTES {
        return Err("A key is at most 8,192 bytes.");
    }
    if text.contains("BEGIN SSH2 PUBLIC KEY") {
        return parse(&from_rfc4716(text).ok_or(
            "This SSH2 public key is not whole. Copy all of it, or convert it with ssh-keygen -i.",
        )?);
    }
    if text.contains("PUBLIC KEY--") {
        return Err("This is another format of public key. Convert it with ssh-keygen -i.");
    }
    let mut words = text.trim_start_matches('\u{feff}').split_whitespace();
    // Mail and terminals wrap the long middle part, so words are joined until they make a key.
    let mut start = format!("{} ", words.next().ok_or("The key is missing.")?);
    let mut key = loop {
        start.push_str(words.next().ok_or(NOT_A_KEY)?);
        if let Ok(key) = PublicKey::from_openssh(&start) {
            break key;
        }
    };
    let comment = words.collect::<Vec<_>>().join(" ");
    if comment.contains(" AAAA") {
        return Err("There is more than one key here. Send one at a time.");
    }
    if comment.contains(char::is_control) || comment.chars().count() > 255 {
        return Err("The key's comment must be at most 255 printable characters.");
    }
    check_strength(key.key_data())?;
    key.set_comment(&comment);
    let fingerprint = BASE64_URL_SAFE_NO_PAD.encode(key.fingerprint(HashAlg::Sha256).as_bytes());
    Ok(Parsed { line: key.to_openssh().map_err(|_| NOT_A_KEY)?, comment, fingerprint })
}

/// The file that PuTTY saves, as one line of OpenSSH's.
fn from_rfc4716(text: &str) -> Option<String> {
    let text = text.replace('\r', "\n").replace("\n\n", "\n").replace("\\\n", "");
    let (headers, body): (Vec<_>, Vec<_>) = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.contains("SSH2 PUBLIC KEY"))
        .partition(|line| line.contains(':'));
    let comment = headers.iter().find_map(|line| line.strip_prefix("Comment:")).unwrap_or_default();
    let mut key = PublicKey::from_bytes(&BASE64_STANDARD.decode(body.concat()).ok()?).ok()?;
    key.set_comment(comment.trim().trim_matches('"'));
    key.to_openssh().ok()
}

fn check_strength(key: &KeyData) -> Result<(), &'static str> {
    match key {
        KeyData::Rsa(rsa) if bits(&rsa.n) >= MIN_RSA_BITS && bits(&rsa.e) > 1 => Ok(()),
        KeyData::Rsa(_) | KeyData::Dsa(_) => {
            Err("This key is too weak. Make one with ssh-keygen -t ed25519.")
        }
        KeyData::Other(_) => Err(NOT_A_KEY),
        _ => Ok(()),
    }
}

fn bits(number: &Mpint) -> usize {
    match number.as_positive_bytes() {
        Some(bytes @ [first, ..]) => 8 * bytes.len() - first.leading_zeros() as usize,
        _ => 0,
    }
}

/// Takes a fingerprint as `ssh-keygen -l` prints it, too. A query turns its `+` into a space.
pub(crate) fn fingerprint(text: &str) -> String {
    let bare = text
        .split_once(':')
        .filter(|(name, _)| name.eq_ignore_ascii_case("SHA256"))
        .map_or(text, |(_, rest)| rest);
    bare.trim_end_matches('=').replace(['+', ' '], "-").replace('/', "_")
}
