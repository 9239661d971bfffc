//! AuthN's `*_OAUTH_CREDENTIALS`: `id:secret`, then optional `name=value` parts.

use anyhow::Result;
use postern_core::directory::providers::{Patch, Preset};
use serde_json::json;

use super::catalogue::{self as named, Setting};
use super::parse::Parsed;
use super::sources::Sources;

const SETTINGS: [(Preset, &Setting); 6] = [
    (Preset::Google, named::GOOGLE_OAUTH_CREDENTIALS),
    (Preset::Github, named::GITHUB_OAUTH_CREDENTIALS),
    (Preset::Microsoft, named::MICROSOFT_OAUTH_CREDENTIALS),
    (Preset::Facebook, named::FACEBOOK_OAUTH_CREDENTIALS),
    (Preset::Apple, named::APPLE_OAUTH_CREDENTIALS),
    (Preset::Discord, named::DISCORD_OAUTH_CREDENTIALS),
];

pub struct Credentials {
    pub preset: Preset,
    pub variable: String,
    pub patch: Patch,
}

pub fn read(from: &Sources) -> Result<Vec<Credentials>> {
    let mut all = Vec::new();
    for (preset, setting) in SETTINGS {
        let patch = from.optional(setting, |text| parse(preset, text))?;
        all.extend(patch.map(|patch| Credentials { preset, variable: setting.variable(), patch }));
    }
    Ok(all)
}

fn parse(preset: Preset, text: &str) -> Parsed<Patch> {
    let parts: Vec<&str> = text.split(':').map(str::trim).collect();
    let [id, secret, more @ ..] = parts.as_slice() else { return Err("it has no colon") };
    if id.is_empty() || secret.is_empty() {
        return Err("the id or the secret is empty");
    }
    let mut fields = vec![("client_id", json!(id)), ("client_secret", json!(secret))];
    if preset == Preset::Apple {
        let pem = hex::decode(secret)
            .ok()
            .and_then(|bytes| String::from_utf8(bytes).ok())
            .ok_or("the key is not in hexadecimal")?;
        let part = |name| {
            more.iter().find_map(|part| part.strip_prefix(name)).ok_or("teamID or keyID is missing")
        };
        fields.extend([
            ("client_secret", json!(pem)),
            ("team_id", json!(part("teamID=")?)),
            ("key_id", json!(part("keyID=")?)),
        ]);
    }
    Ok(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
}
