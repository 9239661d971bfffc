//! Reads a posted form into a server function's arguments, by the type of each.
//!
//! An `Option` is `None` if the form lacks the field. A struct takes its fields from the same form.
//! A list has an entry on each line, or in each word if its control says so. A blank number is zero.

use std::fmt::{self, Debug, Display};

use base64::prelude::{BASE64_STANDARD, Engine};
use postern_core::{AdminError, Secret};
use serde::de::value::{MapDeserializer, SeqDeserializer, StringDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize, forward_to_deserialize_any};

use crate::Values;

/// A server function's arguments have to be `Serialize`, which `Secret` is not.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Password(String);

impl Password {
    pub fn given(self) -> Option<Secret> {
        (!self.0.is_empty()).then(|| self.0.into())
    }
}

impl Debug for Password {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("[password]")
    }
}

/// A file in base64, which is empty if none was chosen.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Upload(String);

impl Upload {
    pub fn bytes(&self) -> Vec<u8> {
        BASE64_STANDARD.decode(&self.0).unwrap_or_default()
    }

    /// As a setting takes it: nothing keeps the stored file, and an empty text removes it.
    pub fn or_removal(self, remove: bool) -> Option<String> {
        if remove { Some(String::new()) } else { Some(self.0).filter(|file| !file.is_empty()) }
    }
}

impl Values {
    pub(super) fn typed<T: DeserializeOwned>(&self) -> Result<T, AdminError> {
        T::deserialize(Field { form: self, name: "" }).map_err(|Error(field)| {
            AdminError::invalid(field, "This is not one of the values that it takes.")
        })
    }
}

/// The field at fault. serde's own message is dropped, since it would quote the value.
#[derive(Debug)]
struct Error(&'static str);

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: Display>(_: T) -> Self {
        Self("")
    }
}

#[derive(Clone, Copy)]
struct Field<'a> {
    form: &'a Values,
    name: &'static str,
}

struct Fields<'a> {
    present: Field<'a>,
    rest: std::slice::Iter<'static, &'static str>,
}

impl<'de> MapAccess<'de> for Fields<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Error> {
        let Some(&name) = self.rest.next() else { return Ok(None) };
        self.present.name = name;
        seed.deserialize(StringDeserializer::new(name.to_owned())).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        let own = self.present.name;
        seed.deserialize(self.present)
            .map_err(|Error(it)| Error(if it.is_empty() { own } else { it }))
    }
}

impl<'de> Deserializer<'de> for Field<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_string(self.form.text(self.name))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.form.all(self.name).next() {
            Some(_) => visitor.visit_some(self),
            None => visitor.visit_none(),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_bool(self.form.is_on(self.name))
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_u32(self.form.parsed(self.name).map_err(|_| Error(self.name))?.unwrap_or(0))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let Self { form, name } = self;
        let has_words = form.all("word_list").any(|listed| listed == name);
        let entries = if has_words { form.words(name) } else { form.lines(name) };
        visitor.visit_seq(SeqDeserializer::new(entries.into_iter().flatten()))
    }

    /// The whole form.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_map(MapDeserializer::new(self.form.0.iter().cloned()))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_map(Fields { present: self, rest: names.iter() })
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_enum(StringDeserializer::new(self.form.text(self.name)))
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u64 f32 f64 char str string bytes byte_buf unit unit_struct tuple
        tuple_struct identifier ignored_any
    }
}
