//! On SQLite an index answers the console's search, and has to follow every change.

use crate::support::sso::*;
use crate::support::*;

async fn found(api: &Browser, text: &str) -> Vec<String> {
    let text: String = url::form_urlencoded::byte_serialize(text.as_bytes()).collect();
    api.listed(&format!("/accounts?q={text}"), "username").await
}

#[tokio::test]
async fn any_part_of_a_name_is_found_as_accounts_come_change_and_go() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let mut ids = Vec::new();
    for (name, email) in [
        ("Größe", "Size@Example.org"),
        ("o'\"quoted\"*", "q@example.org"),
        ("abc-bcd", "x@example.net"),
    ] {
        let account = json!({ "username": name, "email": email });
        ids.push(api.create_entry("/accounts", account).await);
    }
    sso.browser().at("/t/acme").sign_up("size@example.org", PASSWORD).await;

    for (text, expected) in [
        ("GRÖSSE", &["Größe"][..]),
        ("ÖS", &["Größe"]),
        ("*", &["o'\"quoted\"*"]),
        ("et", &["abc-bcd"]),
        ("qz", &[]),
        ("size@example", &["Größe"]),
        ("example.org", &["o'\"quoted\"*", "Größe"]),
        ("'\"quoted\"*", &["o'\"quoted\"*"]),
        (&ids[2], &["abc-bcd"]),
        // Both of its pieces are there, but apart.
        ("abcd", &[]),
        ("siz OR abc", &[]),
        ("%%%", &[]),
    ] {
        assert_eq!(found(&api, text).await, expected, "{text}");
    }

    let changes = json!({ "username": "renamed", "email": "other@example.net" });
    api.patch(&format!("/accounts/{}", ids[0]), changes).await.assert_status(200);
    api.call(reqwest::Method::POST, &format!("/accounts/{}/archive", ids[1]))
        .await
        .assert_status(200);
    assert!(found(&api, "example.org").await.is_empty());
    assert_eq!([found(&api, "named").await, found(&api, "other@").await], [["renamed"]; 2]);
}

#[tokio::test]
async fn backend_finds_exactly_one_person_and_pages_through_all_while_they_change() {
    let sso = crate::support::sso::Sso::bare(&[]).await;
    let api = sso.api().await;
    for email in ["ann@acme.test", "joann@acme.test", "ann@acme.test.example"] {
        api.create_entry("/accounts", json!({ "email": email })).await;
    }
    assert_eq!(api.listed("/accounts?email=ANN@acme.test", "email").await, ["ann@acme.test"]);
    assert_eq!(api.listed("/accounts?email=", "email").await, [""; 0]);
    assert_eq!(api.listed("/accounts?active_since=2027-01-15", "role").await, ["owner"]);
    assert_eq!(api.listed("/accounts?inactive_since=2027-01-15", "role").await, ["member"; 3]);
    assert_eq!(api.get("/accounts?mail=a&q=a").await.json()["ignored_parameters"], json!(["mail"]));

    let first = api.get("/accounts?per_page=1").await;
    api.call(reqwest::Method::POST, &format!("/accounts/{}/archive", first.string("/items/0/id")))
        .await;
    let next = format!("/accounts?per_page=1&cursor={}", first.string("/next_cursor"));
    assert_eq!(api.listed(&next, "email").await, ["joann@acme.test"]);
}
