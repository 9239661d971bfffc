//! Accounts from a file.

use base64::prelude::{BASE64_STANDARD, Engine};
use postern_core::Permission::ImportAccounts;
use postern_core::management::import::{DateOrder, Options, upload};
use postern_core::{AdminError, Secret};
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::{Api, Call, Outcome};

pub fn routes(api: Api) -> Api {
    api.route(
        "POST /imports",
        ImportAccounts,
        "Import accounts from a file of up to 700 KiB",
        import,
    )
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Import {
    /// In base64.
    file: String,
    encoding: Option<String>,
    /// What columns mean, each as `column=field`.
    #[serde(default)]
    map: Vec<String>,
    dates: Option<DateOrder>,
    /// The password hash parameters, as Firebase's console shows them.
    #[schemars(with = "Option<String>")]
    firebase_hash_config: Option<Secret>,
    #[serde(default)]
    dry_run: bool,
    #[serde(default)]
    skip_invalid: bool,
    #[serde(default)]
    drop_unknown_links: bool,
}

async fn import(call: Call, asked: Import) -> Outcome<upload::Summary> {
    let Import {
        file,
        encoding,
        map,
        dates,
        firebase_hash_config,
        dry_run,
        skip_invalid,
        drop_unknown_links,
    } = asked;
    let file = BASE64_STANDARD
        .decode(file.replace(['\r', '\n'], ""))
        .map_err(|_| AdminError::invalid("file", "Give the file in base64."))?;
    upload::import(
        &call.admin,
        &file,
        Options {
            dry_run,
            skip_invalid,
            drop_unknown_links,
            encoding,
            map,
            dates,
            firebase_hash_config,
            ..Options::default()
        },
    )
    .await
}
