//! Everything that the hosted pages and mail say. It is in `app/locales`, one Fluent file for each
//! language, and `build.rs` makes the [`Catalogue`] out of those.

use std::sync::OnceLock;

use fluent_bundle::{FluentArgs, FluentResource, FluentValue};

include!(concat!(env!("OUT_DIR"), "/catalogue.rs"));

type Bundle = fluent_bundle::concurrent::FluentBundle<FluentResource>;

/// A message around one value.
pub type Sentence = Box<dyn Fn(&str) -> String + Send + Sync>;

pub struct Message {
    pub title: &'static str,
    pub advice: &'static str,
}

/// Its place among the files, of which English is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Language(usize);

impl Language {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..LOCALES.len()).map(Self)
    }

    fn file(self) -> (&'static str, &'static str) {
        LOCALES.get(self.0).copied().unwrap_or(LOCALES[0])
    }

    pub fn tag(self) -> &'static str {
        self.file().0
    }

    /// A file for the region is preferred. Without one, `de-CH` and `DE_at` are German.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let tag = tag.trim().replace('_', "-");
        let primary = |tag: &str| tag.split('-').next().map(str::to_ascii_lowercase);
        let exact = Self::all().find(|it| it.tag().eq_ignore_ascii_case(&tag));
        exact.or_else(|| Self::all().find(|it| primary(it.tag()) == primary(&tag)))
    }

    pub fn from_ui_locales(tags: &str) -> Option<Self> {
        tags.split([' ', ',']).find_map(Self::from_tag)
    }

    pub fn from_accept_language(header: &str) -> Option<Self> {
        let wishes = accept_language::parse_with_quality(header).into_iter();
        wishes.filter(|(_, quality)| *quality > 0.0).find_map(|(tag, _)| Self::from_tag(&tag))
    }

    /// The build has parsed the file already, so it has no errors.
    fn load(self) -> Catalogue {
        let (tag, source) = self.file();
        let mut bundle = Bundle::new_concurrent(tag.parse().into_iter().collect());
        // The marks would end up in mail subjects, and in names that people copy.
        bundle.set_use_isolating(false);
        bundle.add_resource_overriding(
            FluentResource::try_new(source.to_owned()).unwrap_or_else(|(partial, _)| partial),
        );
        catalogue(self, Box::leak(Box::new(bundle)))
    }
}

impl Catalogue {
    /// English for any other tag. A language is read when it is first needed, and then kept.
    pub fn for_tag(tag: Option<&str>) -> &'static Self {
        static LOADED: [OnceLock<Catalogue>; LOCALES.len()] =
            [const { OnceLock::new() }; LOCALES.len()];
        let language = tag.and_then(Language::from_tag).unwrap_or_default();
        LOADED.get(language.0).unwrap_or(&LOADED[0]).get_or_init(|| language.load())
    }
}

fn format(bundle: &Bundle, id: &str, attribute: Option<&str>, args: Option<&FluentArgs>) -> String {
    let pattern = bundle.get_message(id).and_then(|message| match attribute {
        Some(name) => message.get_attribute(name).map(|it| it.value()),
        None => message.value(),
    });
    pattern.map_or(id.into(), |it| bundle.format_pattern(it, args, &mut Vec::new()).into_owned())
}

fn fixed(bundle: &Bundle, id: &str, attribute: Option<&str>) -> &'static str {
    format(bundle, id, attribute, None).leak()
}

fn message(bundle: &Bundle, id: &str) -> Message {
    Message { title: fixed(bundle, id, None), advice: fixed(bundle, id, Some("advice")) }
}

fn sentence(bundle: &'static Bundle, id: &'static str, argument: &'static str) -> Sentence {
    // Only these choose a plural. A user name such as 007 has to stay as it is.
    let is_number = ["count", "minutes"].contains(&argument);
    Box::new(move |value| {
        let value = if is_number { FluentValue::try_number(value) } else { value.into() };
        format(bundle, id, None, Some(&FluentArgs::from_iter([(argument, value)])))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_language_chooses_its_own_plural() {
        let left = |tag, count| (Catalogue::for_tag(Some(tag)).security.codes_left)(count);
        assert_eq!(left("en", "1"), "One code is left");
        assert_eq!(left("en", "0"), "0 codes are left");
        assert_eq!(left("fr-CA", "0"), "Il reste 0 code");
        assert_eq!(left("fr", "2"), "Il reste 2 codes");
    }

    #[test]
    fn a_name_is_not_taken_for_a_number_or_for_syntax() {
        let signed_in_as = &Catalogue::for_tag(None).common.signed_in_as;
        assert_eq!(signed_in_as("007"), "Signed in as 007");
        assert_eq!(signed_in_as("{ $name }"), "Signed in as { $name }");
    }
}
