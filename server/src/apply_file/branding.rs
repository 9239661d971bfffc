//! A tenant's `branding` table.

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use postern_core::management::tenants::Description;
use postern_core::platform::tenant::branding::{self, Logo};
use serde::Deserialize;

use super::reader::{Parsed, Reader, Text, as_is};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BrandingEntry {
    accent: Option<Text>,
    /// A path from the file's own folder, or a data URL.
    logo: Option<Text>,
    terms_url: Option<Text>,
    privacy_url: Option<Text>,
}

/// An empty text removes what is stored.
fn removable<T>(
    reader: &Reader<'_>,
    text: &Option<Text>,
    parse: fn(&str) -> Parsed<T>,
) -> Result<Option<Option<T>>> {
    let unless_empty = |text: &str| (!text.is_empty()).then(|| parse(text)).transpose();
    text.as_ref().map(|text| reader.parse(text, unless_empty)).transpose()
}

fn read_logo(reader: &Reader<'_>, text: &Text) -> Result<Option<Logo>> {
    let name = reader.parse(text, as_is)?;
    if name.is_empty() {
        return Ok(None);
    }
    let content = match name.strip_prefix("data:").and_then(|url| url.split_once(";base64,")) {
        Some((_, encoded)) => BASE64_STANDARD.decode(encoded).unwrap_or_default(),
        None => reader.file_beside(&name, 1 << 20, &text.span())?,
    };
    Logo::read(content).map(Some).map_err(|problem| reader.error(text.span(), problem))
}

impl BrandingEntry {
    pub fn read(&self, reader: &Reader<'_>) -> Result<Description> {
        Ok(Description {
            accent: removable(reader, &self.accent, str::parse)?,
            terms_url: removable(reader, &self.terms_url, branding::parse_link)?,
            privacy_url: removable(reader, &self.privacy_url, branding::parse_link)?,
            logo: self.logo.as_ref().map(|text| read_logo(reader, text)).transpose()?,
            ..Description::default()
        })
    }
}
