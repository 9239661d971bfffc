//! A shop that has moved in from Keycloak.

use anyhow::{Result, ensure};
use postern_core::management::import::realm::{self, Options};
use postern_core::{Admin, Secret};
use serde_json::json;

pub const CLERK: &str = "clerk";
pub const TRAINEE: &str = "trainee";

/// Gives its issuer.
pub async fn import(admin: &Admin, password: &Secret) -> Result<String> {
    let export = json!({
        "realm": "shop",
        "displayName": "Sample shop",
        "roles": {
            "realm": [{ "name": "staff" }],
            "client": { "orders": [{ "name": "refund" }] },
        },
        "groups": [{ "name": "Sales", "realmRoles": ["staff"], "subGroups": [{ "name": "Counter" }] }],
        "clients": [
            { "clientId": "storefront", "name": "Storefront", "publicClient": true, "redirectUris": ["https://shop.example.com/*"] },
            { "clientId": "orders", "name": "Orders", "bearerOnly": true },
        ],
        "users": [{
            "username": CLERK,
            "enabled": true,
            "email": "clerk@shop.example",
            "emailVerified": true,
            "groups": ["/Sales/Counter"],
            "clientRoles": { "orders": ["refund"] },
            "credentials": [{ "type": "password", "value": password.expose() }],
        }, {
            "username": TRAINEE,
            "enabled": true,
            "requiredActions": ["TERMS_AND_CONDITIONS", "UPDATE_PROFILE"],
            "credentials": [{ "type": "password", "value": password.expose() }],
        }],
    });
    let report =
        realm::from_upload(admin, export.to_string().as_bytes(), &Options::default()).await?;
    ensure!(report.written, "the sample realm was not imported");
    Ok(report.issuer)
}
