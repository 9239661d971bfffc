//! A tenant's `branding` table.

use anyhow::Result;
use postern_core::management::tenants::Description;
use postern_core::platform::picture::{Limit, Picture};
use postern_core::platform::tenant::branding::{self, Image};
use serde::Deserialize;

use super::reader::{Parsed, Reader, Text, as_is};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BrandingEntry {
    accent: Option<Text>,
    /// Each picture is a path from the file's own folder, or a data URL.
    logo: Option<Text>,
    dark_logo: Option<Text>,
    favicon: Option<Text>,
    background: Option<Text>,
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

pub(super) fn read_picture(
    reader: &Reader<'_>,
    text: &Text,
    limit: Limit,
) -> Result<Option<Picture>> {
    let picture = match reader.parse(text, as_is)?.as_str() {
        "" => return Ok(None),
        url if url.starts_with("data:") => Picture::decode(url, limit),
        path => Picture::read(reader.file_beside(path, 1 << 20, &text.span())?, limit),
    };
    picture.map(Some).map_err(|problem| reader.error(text.span(), problem))
}

impl BrandingEntry {
    pub fn read(&self, reader: &Reader<'_>) -> Result<Description> {
        let mut images = Vec::new();
        let texts = [&self.logo, &self.dark_logo, &self.favicon, &self.background];
        for (image, text) in Image::ALL.into_iter().zip(texts) {
            if let Some(text) = text {
                images.push((image, read_picture(reader, text, image.limit())?));
            }
        }
        Ok(Description {
            accent: removable(reader, &self.accent, str::parse)?,
            terms_url: removable(reader, &self.terms_url, branding::parse_link)?,
            privacy_url: removable(reader, &self.privacy_url, branding::parse_link)?,
            images,
            ..Description::default()
        })
    }
}
