use postern_core::management::import::upload::{self, Summary};
use postern_core::management::import::{self, Options, RowReport, Verdict};
use serde::{Deserialize, Serialize};

use crate::console::Echo;
use crate::console::actions::Report;
use crate::console::prelude::*;

pub const ROUTE: &str = "/admin/accounts/import";
const ENCODINGS: [(&str, &str); 7] = [
    ("", "Find out"),
    ("windows-1252", "Western European (Windows-1252)"),
    ("windows-1250", "Central European (Windows-1250)"),
    ("windows-1251", "Cyrillic (Windows-1251)"),
    ("macintosh", "Mac Roman"),
    ("shift_jis", "Japanese (Shift JIS)"),
    ("gb18030", "Chinese (GB 18030)"),
];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Choices {
    encoding: String,
    map: Vec<String>,
    dates: String,
    firebase: String,
    drop_unknown_links: bool,
    skip_invalid: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Imported {
    summary: Summary,
    /// What a preview hands on to the import.
    sealed_file: String,
    choices: Choices,
}

pub async fn load(_: &Console) -> Loaded {
    page(ImportPage)
}

#[component]
fn ImportPage() -> impl IntoView {
    let imported = match &Console::current().echo {
        Echo::Report(Report::Import(imported)) => Some(imported.as_ref().clone()),
        _ => None,
    };
    let emphasis = if imported.is_some() { Emphasis::Secondary } else { Emphasis::Primary };
    view! {
        <ConsolePage title="Import accounts" lead="People keep their passwords. You see a preview first.">
            {imported.map(|imported| view! { <Findings imported /> })}
            <Panel title="Choose a file" lead="Larger files and AuthN databases go through the command postern import.">
                <ServerForm action=PreviewImport::PATH submit="Preview" emphasis>
                    <Field kind="file" name="file" label="File" max_bytes=upload::MAX_BYTES
                        hint="CSV, Excel, JSON or LDIF, of up to 700 KiB. Exports of Keycloak, Auth0, Entra, Google, Okta and others are recognised." />
                    <Field kind="textarea" name="map" label="What columns mean" hint="Only for those that are not recognised. One on each line, such as upn=username or notes=ignore." />
                    <Folded summary="Encoding, dates and Firebase">
                        <Select name="encoding" label="Encoding" options=ENCODINGS />
                        <Select name="dates" label="01/02/2027 has" options=[("", "What the other dates show"), ("day-first", "The day first"), ("month-first", "The month first")] />
                        <Field kind="textarea" name="firebase" label="Firebase's password hash parameters" />
                    </Folded>
                    <Checkbox name="drop_unknown_links" label="Drop links to unknown providers" hint="Otherwise such a row is invalid." />
                </ServerForm>
            </Panel>
        </ConsolePage>
    }
}

fn row(RowReport { row, name, verdict, problem, .. }: RowReport) -> AnyView {
    let (label, tone) = match verdict {
        Verdict::New => ("New", Tone::Good),
        Verdict::Existing => ("Already here", Tone::Neutral),
        Verdict::Invalid => ("Invalid", Tone::Bad),
    };
    view! { <tr><td>{row}</td><td>{name}</td><td><Badge label tone /> " " <Quiet text=problem /></td></tr> }.into_any()
}

#[component]
fn Findings(imported: Imported) -> impl IntoView {
    let Imported { summary, sealed_file, choices } = imported;
    let import::Report { written, new, existing, invalid, notes, remarks } = summary.report;
    let counts = format!("{new} new, {existing} already here, {invalid} invalid.");
    let (title, tone, message) = match written {
        true => ("Result", Tone::Good, format!("Imported: {counts}")),
        false => ("Preview", Tone::Neutral, format!("{counts} Nothing has been changed yet.")),
    };
    let skips = invalid > 0;
    let submit = if skips { "Import, and skip the invalid rows" } else { "Import" };
    let next = match (written, new) {
        (true, _) => view! { <div><Go label="Show the accounts" route="/admin/accounts" primary=true /></div> }.into_any(),
        (false, 0) => ().into_any(),
        (false, _) => view! {
            <ServerForm action=ImportAccounts::PATH submit>
                <Value name="sealed_file" value=sealed_file />
                <Value name="encoding" value=choices.encoding />
                <Value name="map" value=choices.map.join("\n") />
                <Value name="dates" value=choices.dates />
                <Value name="firebase" value=choices.firebase />
                <Value name="drop_unknown_links" value=choices.drop_unknown_links />
                <Value name="skip_invalid" value=skips />
            </ServerForm>
        }
        .into_any(),
    };
    let note = |(note, accounts)| view! { <p class="text-sm text-muted">{format!("{note} ({accounts} of {new}).")}</p> };
    let notes = notes.into_iter().map(note).collect_view();
    let is_cut = (summary.rows.len() as u64) < new + existing + invalid;
    let rows = summary.rows.into_iter().map(row).collect();
    view! {
            <Panel title>
                <Alert tone message />             {remarks.into_iter().map(|remark| view! { <p class="text-sm">{remark}</p> }).collect_view()}
    {notes} {next}
                <DataTable name="Rows" headers=&["Row", "Account", "Outcome"] rows empty="The file holds no account." />
                {is_cut.then(|| view! { <p class="text-sm text-muted">"Only the first rows are shown."</p> })}
            </Panel>
        }
}

impl Choices {
    fn options(&self, dry_run: bool) -> Options {
        Options {
            dry_run,
            skip_invalid: self.skip_invalid,
            drop_unknown_links: self.drop_unknown_links,
            encoding: Some(self.encoding.clone()).filter(|name| !name.is_empty()),
            map: self.map.clone(),
            dates: self.dates.parse().ok(),
            firebase_hash_config: (!self.firebase.trim().is_empty())
                .then(|| self.firebase.as_str().into()),
            ..Options::default()
        }
    }
}

#[server(prefix = "/_fn/admin", endpoint = "preview_import")]
pub async fn preview_import(file: Upload, choices: Choices) -> Result<Outcome, Refusal> {
    let admin = admin()?;
    let file = file.bytes();
    let summary = upload::import(&admin, &file, choices.options(true)).await?;
    let imported = Imported { summary, sealed_file: upload::seal(&admin, &file)?, choices };
    Ok(Outcome::Report(ROUTE.to_owned(), Report::Import(Box::new(imported))))
}

#[server(prefix = "/_fn/admin", endpoint = "import_accounts")]
pub async fn import_accounts(sealed_file: String, choices: Choices) -> Result<Outcome, Refusal> {
    let admin = admin()?;
    let file = upload::open(&admin, &sealed_file)?;
    let summary = upload::import(&admin, &file, choices.options(false)).await?;
    let imported = Imported { summary, sealed_file: String::new(), choices };
    Ok(Outcome::Report(ROUTE.to_owned(), Report::Import(Box::new(imported))))
}
