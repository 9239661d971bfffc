//! How a tenant's pages and mail look.

use csscolorparser::Color;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::platform::picture::Limit;

const MAX_URL_BYTES: usize = 2000;

/// Stored as JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Branding {
    pub accent: Option<Accent>,
    pub terms_url: Option<Url>,
    pub privacy_url: Option<Url>,
    /// Each changes with its picture's content.
    logo_version: Option<String>,
    dark_logo_version: Option<String>,
    favicon_version: Option<String>,
    background_version: Option<String>,
}

impl Branding {
    pub fn version_of(&self, image: Image) -> Option<&str> {
        match image {
            Image::Logo => self.logo_version.as_deref(),
            Image::DarkLogo => self.dark_logo_version.as_deref(),
            Image::Favicon => self.favicon_version.as_deref(),
            Image::Background => self.background_version.as_deref(),
        }
    }

    pub(crate) fn set_version(&mut self, image: Image, version: Option<String>) {
        match image {
            Image::Logo => self.logo_version = version,
            Image::DarkLogo => self.dark_logo_version = version,
            Image::Favicon => self.favicon_version = version,
            Image::Background => self.background_version = version,
        }
    }
}

/// Where on a tenant's pages a picture stands.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr,
)]
#[strum(serialize_all = "snake_case")]
pub enum Image {
    Logo,
    DarkLogo,
    Favicon,
    Background,
}

impl Image {
    pub const ALL: [Self; 4] = [Self::Logo, Self::DarkLogo, Self::Favicon, Self::Background];

    pub fn max_bytes(self) -> usize {
        self.limit().bytes
    }

    pub fn limit(self) -> Limit {
        match self {
            Self::Logo | Self::DarkLogo => {
                Limit { bytes: 256 << 10, refusal: "a logo is at most 256 KiB" }
            }
            Self::Favicon => Limit { bytes: 128 << 10, refusal: "a favicon is at most 128 KiB" },
            Self::Background => {
                Limit { bytes: 512 << 10, refusal: "a background is at most 512 KiB" }
            }
        }
    }
}

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accent([u8; 3]);

impl Accent {
    pub const BLACK: Self = Self([0; 3]);
    pub const WHITE: Self = Self([255; 3]);

    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    fn colour(self) -> Color {
        let [red, green, blue] = self.0;
        Color::from_rgba8(red, green, blue, 255)
    }

    fn of(colour: &Color) -> Self {
        let [red, green, blue, _] = colour.clamp().to_rgba8();
        Self([red, green, blue])
    }

    pub fn towards(self, other: Self, share: f32) -> Self {
        Self::of(&self.colour().interpolate_oklab(&other.colour(), share))
    }

    /// As WCAG defines it.
    pub fn contrast(self, other: Self) -> f32 {
        let luminance = |accent: Self| {
            let [red, green, blue, _] = accent.colour().to_linear_rgba();
            0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05
        };
        let one = luminance(self);
        let other = luminance(other);
        one.max(other) / one.min(other)
    }

    /// The nearest shade that can be read as text on `background`.
    pub fn legible_on(self, background: Self) -> Self {
        let is_light = background.contrast(Self::BLACK) > background.contrast(Self::WHITE);
        let extreme = if is_light { Self::BLACK } else { Self::WHITE };
        let mut shades = (0..50u8).map(|step| self.towards(extreme, f32::from(step) / 50.0));
        shades.find(|shade| shade.contrast(background) >= 4.6).unwrap_or(extreme)
    }
}

impl std::str::FromStr for Accent {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_solid =
            |colour: &Color| colour.a >= 1.0 && !(colour.r + colour.g + colour.b).is_nan();
        let colour = Some(text.trim()).filter(|text| text.len() <= 100);
        let colour = colour.and_then(|text| csscolorparser::parse(text).ok()).filter(is_solid);
        colour.as_ref().map(Self::of).ok_or("give a solid CSS colour, such as #4f46e5")
    }
}

impl std::fmt::Display for Accent {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "#{}", hex::encode(self.0))
    }
}

/// For a link that pages show to everyone.
pub fn parse_link(text: &str) -> Result<Url, &'static str> {
    let is_fit =
        |url: &Url| matches!(url.scheme(), "http" | "https") && url.as_str().len() <= MAX_URL_BYTES;
    Url::parse(text.trim()).ok().filter(is_fit).ok_or("give an http or https URL")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn spellings_of_one_colour_agree() {
        for text in ["#FF0000", " f00\n", "Red", "rgb(255 0 0)"] {
            assert_eq!(text.parse::<Accent>().unwrap().to_string(), "#ff0000");
        }
        for text in ["", "transparent", "red;}body{display:none", "#12345"] {
            assert!(text.parse::<Accent>().is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn every_accent_has_a_legible_shade(accent: [u8; 3]) {
            for background in [Accent::rgb(0xf3, 0xf5, 0xf6), Accent::rgb(0x17, 0x1e, 0x25)] {
                prop_assert!(Accent(accent).legible_on(background).contrast(background) >= 4.5);
            }
        }
    }
}
