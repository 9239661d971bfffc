//! Reads a posted form into a use case's own input type, by the type of each field.

use std::fmt::Display;

use postern_core::AdminError;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use super::Values;

impl Values {
    /// A list has one entry on each line, unless `word_lists` names it. A blank number is zero.
    pub(super) fn typed<T: DeserializeOwned>(&self, word_lists: &[&str]) -> Result<T, AdminError> {
        T::deserialize(Whole { form: self, word_lists }).map_err(|Error(error)| error)
    }
}

#[derive(Debug)]
struct Error(AdminError);

impl Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self(AdminError::invalid("", message.to_string()))
    }
}

#[derive(Clone, Copy)]
struct Whole<'a> {
    form: &'a Values,
    word_lists: &'a [&'a str],
}

struct Field<'a> {
    whole: Whole<'a>,
    name: &'static str,
}

impl<'de> Deserializer<'de> for Whole<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(de::Error::custom("a form can only fill a struct"))
    }

    /// The form's other fields, such as its token, are passed over.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let posted = names.iter().filter(|name| self.form.all(name).next().is_some());
        visitor.visit_map(MapDeserializer::new(
            posted.map(|&name| (name, Field { whole: self, name })),
        ))
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

impl<'de> IntoDeserializer<'de, Error> for Field<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Field<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_string(self.whole.form.text(self.name))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_bool(self.whole.form.is_on(self.name))
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_u32(self.whole.form.parsed(self.name).map_err(Error)?.unwrap_or(0))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let Whole { form, word_lists } = self.whole;
        let split = if word_lists.contains(&self.name) { Values::words } else { Values::lines };
        visitor.visit_seq(SeqDeserializer::new(split(form, self.name).into_iter().flatten()))
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct tuple tuple_struct map struct enum identifier ignored_any
    }
}
