use base64::prelude::{BASE64_STANDARD, Engine};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::management::import::upload::{self, Summary};
use postern_core::management::import::{Options, Report, RowReport, Verdict};
use serde::{Deserialize, Serialize};

use crate::components::{Alert, Emphasis, Tone};
use crate::console::action::{Outcome, run};
use crate::console::{Console, Echo, Loaded, Values, drawing, kit};

pub const ROUTE: &str = "/admin/accounts/import";
const ENCODINGS: [(&str, &str); 7] = [
    ("", "UTF-8 or UTF-16"),
    ("windows-1252", "Western European (Windows-1252)"),
    ("windows-1250", "Central European (Windows-1250)"),
    ("windows-1251", "Cyrillic (Windows-1251)"),
    ("macintosh", "Mac Roman"),
    ("shift_jis", "Japanese (Shift JIS)"),
    ("gb18030", "Chinese (GB 18030)"),
];

#[derive(Clone, Serialize, Deserialize)]
pub struct Imported {
    summary: Summary,
    /// What a preview hands on to the import.
    carried: Vec<(String, String)>,
}

pub async fn page(_: &Console) -> Loaded {
    drawing(|console| {
        let hint =
            "CSV, JSON or JSON Lines, or an export from Keycloak or Auth0, of up to 700 KiB.";
        let form = console
            .form("preview_import")
            .input("file", "file", "File", "", hint)
            .select("encoding", "Encoding", "", &ENCODINGS)
            .check(
                "drop_unknown_links",
                "Drop links to unknown providers",
                false,
                "Otherwise such a row is invalid.",
            );
        let lead = "Larger files and AuthN databases go through the command postern import.";
        let choose = |form| kit::panel("Choose a file", lead, vec![form]);
        let parts = match &console.echo {
            Echo::Imported(imported) => {
                vec![outcome(console, imported), choose(form.offer("Preview"))]
            }
            _ => vec![choose(form.submit("Preview"))],
        };
        console.page(
            "Import accounts",
            "People keep their passwords. You see a preview first.",
            vec![],
            parts,
        )
    })
}

fn row(RowReport { row, name, verdict, problem }: &RowReport) -> Vec<AnyView> {
    let verdict = match verdict {
        Verdict::New => kit::badge("New", Tone::Good),
        Verdict::Existing => kit::badge("Already here", Tone::Neutral),
        Verdict::Invalid => kit::badge("Invalid", Tone::Bad),
    };
    vec![
        kit::plain(row),
        kit::plain(name),
        kit::stack(vec![verdict, kit::quiet(problem.as_deref().unwrap_or_default())]),
    ]
}

fn outcome(console: &Console, Imported { summary, carried }: &Imported) -> AnyView {
    let Report { written, new, existing, invalid, notes } = &summary.report;
    let counts = format!("{new} new, {existing} already here, {invalid} invalid.");
    let (title, tone, message) = match written {
        true => ("Result", Tone::Good, format!("Imported: {counts}")),
        false => ("Preview", Tone::Neutral, format!("{counts} Nothing has been changed yet.")),
    };
    let carried = Values(carried.clone());
    let form = ["file", "encoding", "drop_unknown_links"]
        .into_iter()
        .fold(console.form("import_accounts"), |form, name| form.hidden(name, carried.text(name)));
    let next = match (written, new, invalid) {
        (true, ..) => {
            kit::row(vec![kit::button("Show the accounts", "/admin/accounts", Emphasis::Primary)])
        }
        (_, 0, _) => kit::nothing(),
        (.., 0) => form.submit("Import"),
        _ => form.hidden("skip_invalid", true).submit("Import, and skip the invalid rows"),
    };
    let notes = notes
        .iter()
        .map(|(note, accounts)| kit::note(format!("{note} ({accounts} of {new}).")))
        .collect();
    let is_cut = (summary.rows.len() as u64) < new + existing + invalid;
    let parts = vec![
        view! { <Alert tone message /> }.into_any(),
        kit::stack(notes),
        next,
        kit::table("Rows", &["Row", "Account", "Outcome"], summary.rows.iter().map(row), ""),
        kit::when(is_cut, || kit::note("Only the first rows are shown.")),
    ];
    kit::panel(title, "", parts)
}

fn options(form: &Values, dry_run: bool) -> Options {
    Options {
        dry_run,
        skip_invalid: form.is_on("skip_invalid"),
        drop_unknown_links: form.is_on("drop_unknown_links"),
        encoding: form.get("encoding").filter(|name| !name.is_empty()),
        ..Options::default()
    }
}

#[server(prefix = "/_fn/admin", endpoint = "preview_import", input = Json)]
async fn preview_import(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let file = BASE64_STANDARD.decode(form.text("file")).unwrap_or_default();
        let summary = upload::import(&admin, &file, options(&form, true)).await?;
        let carried = [
            ("file", upload::seal(&admin, &file)?),
            ("encoding", form.text("encoding")),
            ("drop_unknown_links", form.is_on("drop_unknown_links").to_string()),
        ];
        Ok(Outcome::Imported(Imported {
            summary,
            carried: carried.map(|(name, value)| (name.to_owned(), value)).into(),
        }))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "import_accounts", input = Json)]
async fn import_accounts(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let summary = upload::import(
            &admin,
            &upload::open(&admin, &form.text("file"))?,
            options(&form, false),
        )
        .await?;
        Ok(Outcome::Imported(Imported { summary, carried: Vec::new() }))
    })
    .await
}
