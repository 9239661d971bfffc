//! One page of a list.

use crate::Fault;
use crate::platform::store::Row;

#[derive(Clone, Copy, Debug)]
pub struct Page {
    /// From 1.
    pub number: u32,
    pub size: u32,
}

pub struct Paged<T> {
    pub items: Vec<T>,
    pub page: Page,
    pub has_more: bool,
}

impl Page {
    pub const DEFAULT_SIZE: u32 = 100;
    pub const MAX_SIZE: u32 = 1000;

    fn capped_size(self) -> u32 {
        self.size.min(Self::MAX_SIZE)
    }

    /// One more than fits, which shows whether another page follows.
    pub(crate) fn limit(self) -> i64 {
        i64::from(self.capped_size()) + 1
    }

    pub(crate) fn offset(self) -> i64 {
        i64::from(self.number.saturating_sub(1)) * i64::from(self.capped_size())
    }

    /// This page of a whole list.
    pub(crate) fn cut<T>(self, all: Vec<T>) -> Paged<T> {
        let mut rest = all.into_iter().skip(self.offset() as usize);
        let items = rest.by_ref().take(self.capped_size() as usize).collect();
        Paged { items, page: self, has_more: rest.next().is_some() }
    }

    pub(crate) fn of<T>(
        self,
        rows: Vec<Row>,
        read: impl FnMut(Row) -> Result<T, Fault>,
    ) -> Result<Paged<T>, Fault> {
        let size = self.capped_size() as usize;
        let has_more = rows.len() > size;
        let items = rows.into_iter().take(size).map(read).collect::<Result<_, _>>()?;
        Ok(Paged { items, page: self, has_more })
    }
}
