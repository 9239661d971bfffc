//! The shapes that several routes share.

use postern_core::Secret;
use postern_core::platform::clock::Timestamp;
use postern_core::platform::paging::{Page, Paged};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Nothing {}

impl From<()> for Nothing {
    fn from((): ()) -> Self {
        Self {}
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(transparent)]
pub struct Time(#[schemars(extend("format" = "date-time"))] String);

impl From<Timestamp> for Time {
    fn from(time: Timestamp) -> Self {
        Self(time.rfc3339())
    }
}

#[derive(Serialize, JsonSchema)]
pub struct List<T> {
    items: Vec<T>,
    page: u32,
    has_more: bool,
}

impl<T, U: Into<T>> From<Paged<U>> for List<T> {
    fn from(Paged { items, page, has_more }: Paged<U>) -> Self {
        Self { items: items.into_iter().map(Into::into).collect(), page: page.number, has_more }
    }
}

impl<T> List<T> {
    /// For the short lists that are loaded whole.
    pub fn cut<U: Into<T>>(all: Vec<U>, page: Page) -> Self {
        let mut rest = all.into_iter().skip((page.number as usize - 1) * page.size as usize);
        let items = rest.by_ref().take(page.size as usize).collect();
        Paged { items, page, has_more: rest.next().is_some() }.into()
    }
}

#[derive(Serialize, JsonSchema)]
pub struct WithSecret<T> {
    #[serde(flatten)]
    pub item: T,
    /// It is shown only now.
    pub secret: Option<String>,
}

impl<T, U: Into<T>> From<(U, Secret)> for WithSecret<T> {
    fn from((item, secret): (U, Secret)) -> Self {
        Self { item: item.into(), secret: Some(secret.expose().to_owned()) }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct WithLink<T> {
    #[serde(flatten)]
    item: T,
    /// It works once, and is shown only now.
    link: String,
}

impl<T, U: Into<T>> From<(U, Secret)> for WithLink<T> {
    fn from((item, link): (U, Secret)) -> Self {
        Self { item: item.into(), link: link.expose().to_owned() }
    }
}
