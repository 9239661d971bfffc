//! The overview and the audit log.

use crate::support::saml::Saml;
use crate::support::sso::*;
use crate::support::*;

#[tokio::test]
async fn overview_counts_sign_ins_by_day_method_and_outcome() {
    let sso = Sso::start().await;
    sso.advance(DAY);
    let (passkey, _) = sso.member().await.add_passkey(&sso).await;
    sso.advance(DAY);
    sso.browser().sign_in_with(&passkey).await.assert_status(303);
    sso.browser().sign_in(EMAIL, "wrong").await.assert_status(422);
    sso.attempt().await.assert_status(200);
    sso.upstream.says(json!({ "aud": "another" }));
    sso.attempt().await;

    let console = sso.console().await;
    let overview = sso.api().await.get("/overview").await.json();
    let today = json!({
        "date": "2027-01-17",
        "signed_in": { "password": 2, "passkey": 1, "email": 0, "providers": 1 },
        "refused": { "password": 1, "passkey": 0, "email": 0, "providers": 1 },
        "signups": 1,
    });
    assert_eq!((&overview["days"][29], &overview["days"][28]["signups"]), (&today, &json!(1)));
    let page = console.get("/admin").await;
    let newest = |table: &str| page.text(&format!("[aria-label='{table}'] tbody tr:first-child"));
    assert_eq!(newest("Sign-ins by method"), "2027-01-172101");
    assert_eq!(newest("Sign-ins by outcome"), "2027-01-1742");
    assert_eq!(newest("Daily actives"), "2027-01-173");
    assert_eq!(page.attributes(".chart[role=img]", "aria-label").len(), 6);
}

#[tokio::test]
async fn overview_warns_of_a_certificate_and_a_key_near_expiry() {
    let saml = Saml::start(json!({ "sp_certificate_expires_at": "2027-03-01T00:00:00Z" })).await;
    let key = json!({ "name": "Sync", "scopes": ["stats:read"], "expires_in_days": 30 });
    saml.api().await.create_entry("/api_keys", key).await;
    let warnings = async || saml.api().await.get("/overview").await.json()["warnings"].to_string();
    assert!(!warnings().await.contains("own certificate") && !warnings().await.contains("Sync"));
    saml.advance(20 * DAY);
    assert!(warnings().await.contains("The API key Sync expires on 2027-02-14."));
    let expected = "Postern's own certificate for Corp expires on 2027-03-01.";
    saml.console().await.get("/admin").await.assert_says(200, expected);
}

#[tokio::test]
async fn audit_log_is_filtered_by_action_outcome_account_and_day() {
    let sso = Sso::bare(&[]).await;
    sso.member().await;
    sso.advance(DAY);
    sso.browser().sign_in(EMAIL, "wrong").await;
    sso.advance(DAY);
    let api = sso.api().await;
    let days = async |query: &str| {
        let times = api.listed(&format!("/audit?action=SIGNIN&{query}"), "at").await;
        times.iter().map(|at| at.get(8..10).unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(days("").await, "17 16 15");
    assert_eq!(days("outcome=failure").await, "16");
    assert_eq!(days("account=Member@example.com").await, "16 15");
    assert_eq!(days("from=2027-01-16&to=2027-01-16").await, "16");
    api.get("/audit?from=16.1.2027").await.assert_invalid("from", "2027-01-31");
}

#[tokio::test]
async fn formulas_stay_text_in_the_export() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let formulas = ["=1+1", "+SUM(A1)", "-2+3", "＝2＋2", "=HYPERLINK(\"x\";\"y\")"];
    for name in formulas {
        api.create_entry("/groups", json!({ "name": name })).await;
    }
    api.create_entry("/accounts", json!({ "username": "=cmd|calc" })).await;
    sso.browser().with_header("user-agent", "@SUM(A1)").sign_in(EMAIL, "wrong").await;

    for export in [api.get("/audit.csv").await, sso.console().await.get("/admin/audit.csv").await] {
        assert!(export.header("content-disposition").starts_with("attachment"));
        let mut reader = csv::Reader::from_reader(export.body.as_bytes());
        let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        let cells: Vec<&str> = rows.iter().flatten().collect();
        for text in formulas.iter().chain(&["=cmd|calc", "@SUM(A1)"]) {
            assert!(
                cells.iter().any(|cell| cell.starts_with(&format!("'{text}"))),
                "{text} in {cells:?}"
            );
        }
        assert!(!cells.iter().any(|cell| cell.starts_with(['=', '+', '-', '@'])));
    }
}
