//! Keeps a form from acting on a state that its page did not show.

use leptos::prelude::Owner;
use postern_core::AdminError;

use super::{Console, Values, load};
use crate::Shown;

pub const STALE: &str = "This changed while the page was open, so nothing was saved. The page now shows the present values, with your edits. Check them and try again.";

impl Values {
    pub fn says_what_was_shown(&self) -> bool {
        self.get(Shown::FIELD).is_some()
    }

    /// Without the fields that are still as the form showed them.
    pub fn edited(&self) -> Self {
        let shown = Shown::read(&self.text(Shown::FIELD));
        Self(
            self.0
                .iter()
                .filter(|(name, _)| !shown.had(name, &self.whole(name)))
                .cloned()
                .collect(),
        )
    }

    /// A field in the form in which [`Form`](super::form::Form) notes it.
    fn whole(&self, name: &str) -> String {
        match self.all(name).collect::<Vec<_>>().as_slice() {
            ["false", "true"] => "true".to_owned(),
            values => choices(values.iter().copied()),
        }
    }
}

pub(super) fn choices<'a>(chosen: impl Iterator<Item = &'a str>) -> String {
    let mut chosen: Vec<_> = chosen.filter(|value| !value.is_empty()).collect();
    chosen.sort_unstable();
    chosen.join(" ")
}

/// Draws the form's page again and compares. A field that has become what the form now sends is no
/// conflict, so that a double click is none.
pub async fn is_stale(console: &Console, action: &str, sent: &Values) -> Result<bool, AdminError> {
    let earlier = Shown::read(&sent.text(Shown::FIELD));
    let drawing = load(console).await?;
    Owner::new().with(|| drop(drawing(console)));
    Ok(console.drawn.of(action).is_some_and(|present| {
        present.changed_since(&earlier).any(|name| !present.had(name, &sent.whole(name)))
    }))
}

/// What the forms on a page show, by their action.
#[derive(Default)]
pub(super) struct Drawn(std::sync::Mutex<Vec<(&'static str, Shown)>>);

impl Drawn {
    pub fn add(&self, action: &'static str, shown: Shown) {
        if let Ok(mut forms) = self.0.lock() {
            forms.push((action, shown));
        }
    }

    fn of(&self, action: &str) -> Option<Shown> {
        let forms = self.0.lock().ok()?;
        forms.iter().find(|(own, _)| *own == action).map(|(_, shown)| shown.clone())
    }
}
