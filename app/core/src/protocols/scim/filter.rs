//! The filter language of RFC 7644 section 3.4.2.2.

use chrono::DateTime;
use serde_json::Value;

use super::path::Path;
use super::{Flaw, ScimError};
use crate::platform::names;

/// These two bound the depth of every recursion here.
const MAX_BYTES: usize = 4096;
const MAX_NESTING: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString)]
#[strum(ascii_case_insensitive)]
pub(crate) enum Operator {
    Eq,
    Ne,
    Co,
    Sw,
    Ew,
    Gt,
    Ge,
    Lt,
    Le,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Filter {
    Present(Path),
    Compare(Path, Operator, Value),
    /// One value of a list satisfies the inner filter.
    Within(Path, Box<Filter>),
    Not(Box<Filter>),
    All(Vec<Filter>),
    Any(Vec<Filter>),
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, sign: char) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(sign)?;
        Some(())
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let word;
        (word, self.rest) = text.split_at(
            text.find(|c: char| c.is_whitespace() || "()[]\"".contains(c)).unwrap_or(text.len()),
        );
        word
    }

    fn keyword(&mut self, wanted: &str) -> bool {
        let before = self.rest;
        let is_there = self.word().eq_ignore_ascii_case(wanted);
        self.rest = if is_there { self.rest } else { before };
        is_there
    }

    fn joined(
        &mut self,
        by: &str,
        part: fn(&mut Self) -> Option<Filter>,
        whole: fn(Vec<Filter>) -> Filter,
    ) -> Option<Filter> {
        let mut parts = vec![part(self)?];
        while self.keyword(by) {
            parts.push(part(self)?);
        }
        if parts.len() == 1 { parts.pop() } else { Some(whole(parts)) }
    }

    fn any(&mut self) -> Option<Filter> {
        self.joined("or", |parser| parser.joined("and", Self::term, Filter::All), Filter::Any)
    }

    fn until(&mut self, closing: char) -> Option<Filter> {
        self.depth += 1;
        let inner = (self.depth <= MAX_NESTING).then(|| self.any())??;
        self.depth -= 1;
        self.take(closing).map(|()| inner)
    }

    fn term(&mut self) -> Option<Filter> {
        if self.keyword("not") {
            self.take('(')?;
            return Some(Filter::Not(self.until(')')?.into()));
        }
        if self.take('(').is_some() {
            return self.until(')');
        }
        let path = Path::parse(self.word())?;
        if self.take('[').is_none() {
            return self.comparison(path);
        }
        let mut inner = self.until(']')?;
        // Entra's `emails[type eq "work"].value eq "…"`.
        if self.take('.').is_some() {
            let part = Path::parse(self.word())?;
            inner = Filter::All(vec![inner, self.comparison(part)?]);
        }
        Some(Filter::Within(path, inner.into()))
    }

    fn comparison(&mut self, path: Path) -> Option<Filter> {
        if self.keyword("pr") {
            return Some(Filter::Present(path));
        }
        let operator = self.word().parse().ok()?;
        let text = self.rest.trim_start();
        if !text.starts_with('"') {
            // Entra's tutorial leaves the quotes out.
            let word = Some(self.word()).filter(|word| !word.is_empty())?;
            return Some(Filter::Compare(
                path,
                operator,
                word.to_lowercase().parse().unwrap_or_else(|_| word.into()),
            ));
        }
        let mut texts = serde_json::Deserializer::from_str(text).into_iter::<String>();
        let value = texts.next()?.ok()?;
        self.rest = text.get(texts.byte_offset()..)?;
        Some(Filter::Compare(path, operator, value.into()))
    }
}

impl Operator {
    fn holds(self, found: &Value, wanted: &Value, is_exact: bool) -> bool {
        let as_text =
            |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        // A list of objects compares by their values.
        let [found, wanted] = [found.get("value").unwrap_or(found), wanted].map(as_text);
        let by_time = DateTime::parse_from_rfc3339(&found)
            .ok()
            .zip(DateTime::parse_from_rfc3339(&wanted).ok());
        let fold = |text: String| {
            if is_exact {
                text
            } else if text.is_ascii() {
                text.to_ascii_lowercase()
            } else {
                names::fold(&text)
            }
        };
        let [found, wanted] = [found, wanted].map(fold);
        let order =
            by_time.map_or_else(|| found.cmp(&wanted), |(found, wanted)| found.cmp(&wanted));
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Co => found.contains(&wanted),
            Self::Sw => found.starts_with(&wanted),
            Self::Ew => found.ends_with(&wanted),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
        }
    }
}

impl Filter {
    pub fn parse(text: &str) -> Result<Self, ScimError> {
        let mut parser = Parser { rest: text, depth: 0 };
        let filter = (text.len() <= MAX_BYTES).then(|| parser.any()).flatten();
        filter.filter(|_| parser.rest.trim().is_empty()).ok_or_else(|| {
            let near: String = parser.rest.trim().chars().take(40).collect();
            Flaw::InvalidFilter.because(format!(
                "The filter cannot be read before “{near}”. Write it like userName eq \"name\", in at most 4,096 bytes and 16 brackets deep."
            ))
        })
    }

    pub fn admits(&self, resource: &Value) -> bool {
        match self {
            Self::Present(path) => !path.values(resource).is_empty(),
            Self::Compare(path, operator, wanted) => match path.values(resource).as_slice() {
                [] => *operator == if wanted.is_null() { Operator::Eq } else { Operator::Ne },
                found => {
                    found.iter().any(|found| operator.holds(found, wanted, path.is("externalId")))
                }
            },
            Self::Within(path, inner) => {
                path.values(resource).into_iter().any(|item| inner.admits(item))
            }
            Self::Not(inner) => !inner.admits(resource),
            Self::All(parts) => parts.iter().all(|part| part.admits(resource)),
            Self::Any(parts) => parts.iter().any(|part| part.admits(resource)),
        }
    }

    /// Each attribute that must equal a value, whatever else it says.
    pub fn equalities(&self) -> Vec<(&Path, &Value)> {
        match self {
            Self::Compare(path, Operator::Eq, value) => vec![(path, value)],
            Self::All(parts) => parts.iter().flat_map(Self::equalities).collect(),
            _ => Vec::new(),
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        match self {
            Self::Present(path) | Self::Compare(path, ..) | Self::Within(path, _) => {
                path.starts_with(name)
            }
            Self::Not(inner) => inner.mentions(name),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.mentions(name)),
        }
    }
}
