//! Everything that the hosted pages and mail say. Each entry lists English, German, French and
//! Spanish, so a missing translation, or one that drops its `{name}`, does not compile.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    English,
    German,
    French,
    Spanish,
}

impl Language {
    pub const ALL: [Self; 4] = [Self::English, Self::German, Self::French, Self::Spanish];

    pub const fn tag(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::German => "de",
            Self::French => "fr",
            Self::Spanish => "es",
        }
    }

    /// The region is ignored: `de-CH` and `DE_at` are German.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let primary = tag.trim().split(['-', '_']).next()?;
        Self::ALL.into_iter().find(|language| language.tag().eq_ignore_ascii_case(primary))
    }

    pub fn from_ui_locales(tags: &str) -> Option<Self> {
        tags.split([' ', ',']).find_map(Self::from_tag)
    }

    pub fn from_accept_language(header: &str) -> Option<Self> {
        let wishes = accept_language::parse_with_quality(header).into_iter();
        wishes.filter(|(_, quality)| *quality > 0.0).find_map(|(tag, _)| Self::from_tag(&tag))
    }
}

pub struct Message {
    pub title: &'static str,
    pub advice: &'static str,
}

macro_rules! entry_type {
    ([$($text:literal),* $(,)?]) => { &'static str };
    ($name:ident [$($text:literal),* $(,)?]) => { fn(&str) -> String };
    ({ $title:tt, $advice:tt }) => { super::Message };
}

macro_rules! entry {
    ($language:ident, [$en:literal, $de:literal, $fr:literal, $es:literal $(,)?]) => {
        match $language {
            super::Language::English => $en,
            super::Language::German => $de,
            super::Language::French => $fr,
            super::Language::Spanish => $es,
        }
    };
    ($language:ident, $name:ident [$en:literal, $de:literal, $fr:literal, $es:literal $(,)?]) => {
        match $language {
            super::Language::English => |value| format!($en, $name = value),
            super::Language::German => |value| format!($de, $name = value),
            super::Language::French => |value| format!($fr, $name = value),
            super::Language::Spanish => |value| format!($es, $name = value),
        }
    };
    ($language:ident, { $title:tt, $advice:tt }) => {
        super::Message { title: entry!($language, $title), advice: entry!($language, $advice) }
    };
}

/// An entry is a text, a sentence around a `(name)`, or a [`Message`] in braces.
macro_rules! section {
    ($section:ident { $($key:ident $(($name:ident))?: $texts:tt,)* }) => {
        pub struct $section {
            $(pub $key: entry_type!($($name)? $texts),)*
        }

        impl $section {
            pub(super) const fn of(language: super::Language) -> Self {
                Self { $($key: entry!(language, $($name)? $texts),)* }
            }
        }
    };
}

mod account;
mod applications;
mod errors;
mod letters;
mod sign_in;

pub use self::account::*;
pub use self::applications::*;
pub use self::errors::*;
pub use self::letters::*;
pub use self::sign_in::*;

macro_rules! catalogue {
    ($($field:ident: $section:ident),* $(,)?) => {
        pub struct Catalogue {
            pub language: Language,
            $(pub $field: $section,)*
        }

        impl Catalogue {
            const fn of(language: Language) -> Self {
                Self { language, $($field: $section::of(language),)* }
            }
        }
    };
}

catalogue! {
    common: Common, fields: Fields, strength: Strength, login: Login, by_mail: ByMail,
    second_step: SecondStep, enrol: Enrol, recover: Recover, signup: Signup, setup: Setup,
    approve: Approve, device: Device, logout: Logout, relay: Relay, providers: Providers,
    settings: Settings, profile: Profile, email: Email, security: Security, sessions: Sessions,
    applications: Applications, keys: Keys, activity: Activity, data: Data,
    errors: Errors, letters: Letters,
}

impl Catalogue {
    /// English for any other tag.
    pub fn for_tag(tag: Option<&str>) -> &'static Self {
        match tag.and_then(Language::from_tag).unwrap_or_default() {
            Language::English => const { &Self::of(Language::English) },
            Language::German => const { &Self::of(Language::German) },
            Language::French => const { &Self::of(Language::French) },
            Language::Spanish => const { &Self::of(Language::Spanish) },
        }
    }
}
