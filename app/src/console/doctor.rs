//! Why an attempt failed, or what a test found.

use leptos::prelude::*;
use postern_core::AdminError;
use postern_core::directory::providers;
use postern_core::protocols::federation::flow::rehearsal::Findings;
use postern_core::protocols::federation::trace::{self, Filter, Kind, STARTED, SUCCESS, Trace};

use super::{Console, Loaded, accounts, applications, drawing, kit};
use crate::components::{Alert, Emphasis, Glyph, Icon, Tone};

fn outcome(trace: &Trace) -> AnyView {
    match trace.outcome.as_str() {
        SUCCESS => kit::badge("Worked", Tone::Good),
        STARTED => kit::badge("Unfinished", Tone::Neutral),
        _ => kit::badge("Failed", Tone::Bad),
    }
}

fn party(trace: &Trace) -> String {
    let kind = match trace.kind {
        Kind::Provider => "Provider",
        Kind::Test => "Test of",
        Kind::Client => "Application",
    };
    format!("{kind} {}", trace.provider)
}

pub async fn list(console: &Console) -> Loaded {
    let filter = Filter {
        q: console.query.text("q"),
        unsuccessful: console.query.text("show") == "unsuccessful",
    };
    let found = trace::search(&console.admin, &filter, console.paging()).await?;
    drawing(move |console| {
        let shown = [("", "All"), ("unsuccessful", "Failed or unfinished")];
        let filter = console
            .filter()
            .input("search", "q", "Reference, provider or client id", "", "")
            .select("show", "Show", "", &shown);
        let rows = found.items.iter().map(|it| {
            let reference = kit::link(&it.reference, format!("/admin/doctor/{}", it.reference));
            let what = kit::stack(vec![
                kit::plain(party(it)),
                kit::quiet(it.cause.as_deref().unwrap_or_default()),
            ]);
            vec![
                view! { <span class="whitespace-nowrap">{reference}</span> }.into_any(),
                outcome(it),
                what,
                kit::time(it.started_at),
            ]
        });
        let table = kit::table(
            "Attempts",
            &["Reference", "Outcome", "What happened", "Began"],
            rows,
            "No attempt of the last week matches.",
        );
        let parts = vec![
            kit::card(vec![filter.offer("Search"), table]),
            console.pager(found.page, found.has_more),
        ];
        console.page(
            "Sign-in doctor",
            "Type the reference that the person saw, and read why it failed.",
            vec![],
            parts,
        )
    })
}

pub async fn detail(console: &Console) -> Loaded {
    let trace = trace::find(&console.admin, &console.id::<String>()?)
        .await?
        .ok_or(AdminError::NotFound("attempt"))?;
    let settings = match trace.kind {
        Kind::Client => Some(("Open the application", applications::route(&trace.provider)))
            .filter(|_| trace.outcome != "invalid_client" || trace.expected.is_some()),
        _ => providers::by_slug(console.admin.context(), &trace.provider)
            .await?
            .map(|it| ("Open the provider", super::providers::route(it.id))),
    };
    drawing(move |console| {
        let actions = settings.map(|(label, route)| kit::button(label, route, Emphasis::Primary));
        let account = trace
            .account
            .map(|id| kit::button("Open the account", accounts::route(id), Emphasis::Secondary));
        let lead = format!("{}, {}", party(&trace), crate::describe::moment(trace.started_at));
        let parts = vec![
            verdict(&trace),
            steps(&trace),
            trace.findings.as_ref().map_or_else(kit::nothing, findings),
        ];
        console.page(
            format!("Attempt {}", trace.reference),
            lead,
            actions.into_iter().chain(account).collect(),
            parts,
        )
    })
}

fn verdict(trace: &Trace) -> AnyView {
    let Some(cause) = trace.cause.clone() else {
        let (tone, message) = match (
            trace.outcome.as_str(),
            trace.findings.as_ref().and_then(|it| it.verdict.as_ref()),
        ) {
            (_, Some(verdict)) => (Tone::Good, format!("The test worked. {verdict}")),
            (SUCCESS, None) => (Tone::Good, "This attempt worked.".to_owned()),
            _ => (Tone::Neutral, "The person has not finished this attempt.".to_owned()),
        };
        return view! { <Alert tone message /> }.into_any();
    };
    let tone = if trace.outcome == STARTED { Tone::Neutral } else { Tone::Bad };
    let compared = [("Expected", &trace.expected), ("Received", &trace.received)];
    let compared =
        compared.into_iter().filter_map(|(label, value)| Some((label, kit::code(value.as_ref()?))));
    let facts = kit::facts(compared.chain([("Cure", kit::or_none(trace.cure.as_ref()))]).collect());
    kit::card(vec![view! { <Alert tone message=cause /> }.into_any(), facts])
}

fn steps(trace: &Trace) -> AnyView {
    let line = |glyph, colour: &'static str, text: String| view! { <li class="flex gap-2"><span class=colour><Icon glyph /></span>{text}</li> };
    let passed = trace.steps.iter().map(|step| line(Glyph::Check, "text-good", step.clone()));
    let open = trace.open_step.as_ref().map(|step| match trace.outcome.as_str() {
        STARTED => line(Glyph::Warning, "text-muted", format!("Not finished: {step}.")),
        _ => line(Glyph::Warning, "text-bad", format!("Failed: {step}.")),
    });
    let lines = passed.chain(open).collect_view();
    kit::panel(
        "Steps",
        "",
        vec![view! { <ol class="flex flex-col gap-2 text-sm">{lines}</ol> }.into_any()],
    )
}

fn findings(Findings { claims, mapped, .. }: &Findings) -> AnyView {
    let claims = claims.iter().map(|it| vec![kit::code(&it.name), kit::plain(&it.value)]);
    let mapped = mapped.iter().map(|it| {
        vec![
            kit::code(&it.attribute),
            kit::or_none(it.value.as_ref()),
            kit::code(it.found_in.join(", ")),
        ]
    });
    kit::pair(vec![
        kit::panel(
            "What was received",
            "",
            vec![kit::table("Claims", &["Claim", "Value"], claims, "Nothing.")],
        ),
        kit::panel(
            "How it maps",
            "",
            vec![kit::table(
                "Mapping",
                &["Field", "Value", "Found in"],
                mapped,
                "No person could be read from it.",
            )],
        ),
    ])
}
