//! The boxes with which an admin chooses required actions, for one account or for each new one.

use postern_core::platform::mail;
use postern_core::platform::tenant::RequiredAction;

use crate::console::prelude::*;

#[component]
pub fn ActionBoxes(
    name: &'static str,
    legend: &'static str,
    chosen: Vec<RequiredAction>,
    offers_verification: bool,
) -> impl IntoView {
    let console = Console::current();
    let cx = console.admin().context();
    let terms = match cx.tenant.branding.terms_url {
        Some(_) => "Those that are linked under Branding.",
        None => "Give a link to them under Branding first.",
    };
    let code = match mail::is_available(cx) {
        true => "By a mailed code, unless it is verified.",
        false => "It needs a mail server, and there is none.",
    };
    let verification =
        offers_verification.then_some(("verify_email", "Verify their email address", code));
    let others = [
        ("accept_terms", "Accept the terms", terms),
        ("update_profile", "Check their name", "They give a first and a last name."),
    ];
    let options: Vec<_> = verification.into_iter().chain(others).collect();
    let chosen = chosen.iter().map(ToString::to_string).collect();
    view! { <Checkboxes name legend chosen options /> }
}
