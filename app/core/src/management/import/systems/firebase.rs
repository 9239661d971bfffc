//! What `firebase auth:export` writes, as JSON or CSV.

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use csv::StringRecord;
use serde_json::json;

use super::super::columns::{Columns, text};
use super::{Kind, Surroundings, System};

pub(super) static SYSTEM: System = System {
    name: "an export of Firebase",
    caveat: Some("Second factors by phone are not carried over."),
    recognises,
    survey: None,
    translate,
};

fn recognises(user: &Columns) -> bool {
    user.has("localid")
}

fn translate(
    user: &mut Columns,
    _: &mut Vec<String>,
    around: &Surroundings,
) -> Result<Kind, String> {
    let salt = user.take_text("salt").unwrap_or_default();
    // The second is how Firebase says REDACTED.
    if let Some(hash) = user.take_text("passwordhash").filter(|hash| hash != "UkVEQUNURUQ=") {
        let config = around.firebase.as_ref().ok_or(NO_CONFIG)?;
        user.add(
            "password hash",
            config
                .stored(&salt, &hash)
                .ok_or("Its hash does not fit the project's hash parameters.")?,
        );
    }
    let listed = user.take_list("provideruserinfo")?;
    let listed =
        listed.iter().map(|it| (text(it, "/providerId").unwrap_or_default(), text(it, "/rawId")));
    let in_cells = PROVIDERS.map(|name| (name.to_owned(), user.take_text(name)));
    let is_link = |(provider, id): &(String, Option<String>)| {
        id.is_some() && !["password", "phone"].contains(&provider.as_str())
    };
    let link = |(provider, id): (String, _)| {
        let slug = provider
            .trim_end_matches(".com")
            .trim_start_matches("oidc.")
            .trim_start_matches("saml.");
        json!({ "provider": slug, "subject": id })
    };
    let links: Vec<_> = listed.chain(in_cells).filter(is_link).map(link).collect();
    user.add("identities", links);
    user.read_as("lastsignedinat", "lastloginat");
    user.discard(&["localid", "unused", "photourl"]);
    Ok(Kind::Account)
}

const NO_CONFIG: &str = "Its hash needs the project's password hash parameters. Copy them from Authentication, Users, in Firebase's console.";
const PROVIDERS: [&str; 4] = ["google", "facebook", "twitter", "github"];

/// Its CSV file has no header.
pub(in super::super) fn header_for(first: &StringRecord) -> Option<StringRecord> {
    let is_flag = ["true", "false"].contains(&first.get(2)?);
    if !is_flag || !(26..=29).contains(&first.len()) {
        return None;
    }
    let person =
        ["localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl"];
    let links = PROVIDERS.into_iter().flat_map(|name| [name, "unused", "unused", "unused"]);
    let rest = ["createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes", ""];
    Some(person.into_iter().chain(links).chain(rest).take(first.len()).collect())
}

#[derive(Clone)]
pub(in super::super) struct HashConfig {
    signer_key: Vec<u8>,
    salt_separator: Vec<u8>,
    rounds: u32,
    mem_cost: u32,
}

fn decode(text: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD_NO_PAD
        .decode(text.trim_end_matches('=').replace('-', "+").replace('_', "/"))
        .ok()
}

impl HashConfig {
    /// As the console shows it: `hash_config { algorithm: SCRYPT, base64_signer_key: … }`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let words = text
            .split(|c: char| c.is_whitespace() || "{}:,\"".contains(c))
            .filter(|it| !it.is_empty());
        let after = |name: &str| words.clone().skip_while(|word| *word != name).nth(1);
        let read = || {
            Some(Self {
                signer_key: decode(after("base64_signer_key")?)?,
                salt_separator: decode(after("base64_salt_separator")?)?,
                rounds: after("rounds")?.parse().ok()?,
                mem_cost: after("mem_cost")?.parse().ok()?,
            })
        };
        read().ok_or_else(|| "Firebase's hash parameters need base64_signer_key, base64_salt_separator, rounds and mem_cost.".to_owned())
    }

    /// The hash is the signer key under a stream cipher. Only the stream is kept, and so not the key.
    fn stored(&self, salt: &str, hash: &str) -> Option<String> {
        let hash = decode(hash).filter(|hash| hash.len() == self.signer_key.len())?;
        let stream: Vec<u8> =
            hash.iter().zip(&self.signer_key).map(|(one, other)| one ^ other).collect();
        let salt = [decode(salt)?, self.salt_separator.clone()].concat();
        let [salt, stream] = [salt, stream].map(|bytes| BASE64_STANDARD_NO_PAD.encode(bytes));
        Some(format!("$firebase-scrypt$ln={},r={},p=1${salt}${stream}", self.mem_cost, self.rounds))
    }
}
