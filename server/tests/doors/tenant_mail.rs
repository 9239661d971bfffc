//! A tenant's own mail server.

use postern_core::management::data_key;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpListener;

use crate::support::mail::Inbox;
use crate::support::sso::{OWNER, Sso};
use crate::support::*;

const ROUTE: &str = "/tenant/mail_server";
const SECRET: &str = " the mail password ";

fn server(url: &str) -> Value {
    json!({ "url": url, "username": "shop", "password": SECRET, "from": "Shop <id@shop.example>", "reply_to": "help@shop.example" })
}

async fn owner_of_acme(sso: &Sso) -> Browser {
    let (acme, boss) = (sso.browser().at("/t/acme"), "boss@acme.example");
    let link =
        sso.api().await.post_json("/tenants/acme/setup_link", json!({})).await.string("/link");
    acme.fill(&link, &[("email", boss), ("password", PASSWORD)]).await.assert_status(303);
    acme.bearer_of(boss).await.at(admin::ADMIN)
}

#[track_caller]
fn assert_conflict(reply: Reply, words: &str) {
    assert!(reply.assert_status(409).body.contains(words), "{reply:?}");
}

async fn test_mail(api: &Browser) -> Reply {
    api.post_json("/tenant/test_mail", json!({ "to": EMAIL })).await
}

async fn assert_signs_in(api: &Browser, inbox: &mut Inbox, password: &str) {
    test_mail(api).await.assert_status(200);
    assert_eq!(inbox.next().await.login, Some(format!("shop:{password}")));
}

#[tokio::test]
async fn tenants_mail_goes_through_its_server_and_no_other_tenants() {
    let (mut shared, mut own) = (Inbox::start().await, Inbox::start().await);
    let sso = Sso::bare(&[("POSTERN_SMTP_URL", &shared.url)]).await;
    let theirs = owner_of_acme(&sso).await;
    theirs.get(ROUTE).await.assert_status(404);
    shared.drain(&sso).await;
    let shown = theirs.patch(ROUTE, server(&own.url)).await;
    assert!(!shown.assert_status(200).body.contains(SECRET.trim()));
    assert!(!sso.db.dump().await.contains(SECRET.trim()));

    let invite = async |api: &Browser, email: &str| {
        api.create_entry("/invitations", json!({ "email": email })).await
    };
    invite(&theirs, "theirs@example.com").await;
    let letter = own.next().await;
    assert_eq!((&*letter.to, letter.login), ("theirs@example.com", Some(format!("shop:{SECRET}"))));
    assert!(
        letter.raw.contains("From: Shop <id@shop.example>")
            && letter.raw.contains("Reply-To: help@shop.example")
    );
    invite(&sso.api().await, "ours@example.com").await;
    assert_eq!(shared.next().await.to, "ours@example.com");

    theirs.delete(ROUTE).await.assert_status(200);
    invite(&theirs, "later@example.com").await;
    assert_eq!(
        (shared.next().await.to, own.drain(&sso).await),
        ("later@example.com".to_owned(), vec![])
    );
}

#[tokio::test]
async fn only_an_owner_sets_it_and_the_password_follows_to_no_other_server() {
    let (sso, mut inbox, other) =
        (Sso::without_limits().await, Inbox::start().await, Inbox::start().await);
    let api = sso.api().await;
    api.patch(ROUTE, server(&inbox.url)).await.assert_status(200);
    let admin = sso.staff(EMAIL, "admin").await.1;
    for caller in [admin, api.with_key(&["tenant:write"]).await] {
        caller.get(ROUTE).await.assert_status(200);
        caller.patch(ROUTE, server(&other.url)).await.assert_status(403);
        caller.delete(ROUTE).await.assert_status(403);
    }
    inbox.drain(&sso).await;
    for (change, field, words) in [
        (json!({ "url": other.url }), "password", "again"),
        (json!({ "url": other.url, "password": "***" }), "password", "again"),
        (json!({ "username": "other" }), "password", "again"),
        (json!({ "password": "" }), "password", "needs its password"),
        (json!({ "username": "", "password": "x" }), "username", "needs a user name"),
        (json!({ "url": "smtp://name:word@localhost" }), "url", "apart from"),
        (json!({ "url": "https://localhost" }), "url", "smtp://"),
        (json!({ "url": "" }), "url", "needed"),
        (json!({ "from": "nobody" }), "from", "Give an address"),
        (json!({ "reply_to": "a@b.example\r\nBcc: c@d.example" }), "reply_to", ""),
    ] {
        api.patch(ROUTE, change).await.assert_invalid(field, words);
    }
    api.patch(ROUTE, json!({ "from": "id@shop.example" })).await.assert_status(200);
    assert_signs_in(&api, &mut inbox, SECRET).await;
    api.patch(ROUTE, json!({ "password": "a new one" })).await.assert_status(200);
    assert_signs_in(&api, &mut inbox, "a new one").await;
    let log = api.get("/audit?action=tenant.update").await.body;
    assert!(log.contains("mail_server.password changes") && !log.contains("a new one"), "{log}");

    api.patch("/tenant", json!({ "sign_in_methods": ["email"] })).await.assert_status(200);
    assert_conflict(api.delete(ROUTE).await, "only by mail");
}

#[tokio::test]
async fn server_on_the_inside_network_is_not_called() {
    let (sso, mut inbox) =
        (Sso::bare(&[("POSTERN_OUTBOUND_ALLOW", "")]).await, Inbox::start().await);
    let api = sso.api().await;
    for url in [inbox.url.clone(), inbox.url.replace("127.0.0.1", "localhost")] {
        assert!(
            api.patch(ROUTE, server(&url))
                .await
                .string("/warnings/0")
                .contains("POSTERN_OUTBOUND_ALLOW")
        );
        assert_conflict(test_mail(&api).await, "POSTERN_OUTBOUND_ALLOW");
    }
    sso.console().await.get("/admin").await.assert_says(200, "The mail server cannot be reached");
    assert_eq!(inbox.drain(&sso).await, [""; 0]);
}

#[tokio::test]
async fn server_that_never_ends_its_line_is_cut_off() {
    let (sso, listener) =
        (Sso::without_limits().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    let api = sso.api().await;
    api.patch(ROUTE, server(&format!("smtp://{}", listener.local_addr().unwrap())))
        .await
        .assert_status(200);
    tokio::spawn(async move { listener.accept().await?.0.write_all(&vec![b'2'; 1 << 20]).await });
    assert_conflict(test_mail(&api).await, "larger than 256 KiB");
}

#[tokio::test]
async fn server_that_hangs_holds_up_no_other_tenants_mail() {
    let (mut shared, silent) =
        (Inbox::start().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    let sso = Sso::bare(&[("POSTERN_SMTP_URL", &shared.url), ("POSTERN_RATE_LIMITS", "off")]).await;
    let theirs = owner_of_acme(&sso).await;
    let ours = sso.api().await;
    shared.drain(&sso).await;
    theirs
        .patch(ROUTE, server(&format!("smtp://{}", silent.local_addr().unwrap())))
        .await
        .assert_status(200);
    for number in 0..30 {
        theirs
            .create_entry("/invitations", json!({ "email": format!("{number}@example.com") }))
            .await;
    }
    ours.create_entry("/invitations", json!({ "email": "ours@example.com" })).await;
    assert_eq!(shared.next().await.to, "ours@example.com");
    let untried = sso.db.column("SELECT id FROM outbox WHERE attempts = 0").await;
    assert!(untried.len() > 8, "{untried:?}");
}

#[tokio::test]
async fn file_sets_it_and_an_export_a_backup_and_a_new_data_key_keep_it() {
    let (sso, mut inbox) = (Sso::without_limits().await, Inbox::start().await);
    let allowed = [("POSTERN_OUTBOUND_ALLOW", "127.0.0.1/32")];
    let run = async |arguments: &[&str]| sso.db.postern_with(&allowed, arguments).await;
    let file = format!(
        "[[tenants]]\nslug = 'default'\nmail_server = {{ url = '{}', username = 'shop', password = '{SECRET}', from = 'id@shop.example' }}\n",
        inbox.url
    );
    sso.apply(&file).await;
    let changes = sso.audit("tenant.update").await;
    sso.apply(&file).await;
    let exported = run(&["export", "config"]).await.succeeded();
    assert!(
        exported.contains(r#"password = "***""#)
            && exported.contains(&inbox.url)
            && !exported.contains(SECRET)
    );
    sso.apply(&exported).await;
    assert_eq!(sso.audit("tenant.update").await, changes);

    let sealed = "SELECT sealed_mail_password FROM tenants WHERE slug = 'default'";
    let before = sso.db.column(sealed).await;
    let key = std::fs::read_to_string(sso.db.folder.path().join("secret.key")).unwrap();
    data_key::begin(&sso.core, &key.trim().into()).await.unwrap();
    for _ in 0..2 {
        sso.advance(5 * SECOND);
        data_key::advance(&sso.core).await.unwrap();
    }
    sso.db.until("SELECT id FROM data_keys WHERE resealed_at IS NULL", &[]).await;
    assert_ne!(sso.db.column(sealed).await, before);
    sso.advance(5 * SECOND);
    sso.browser().recovery_link(OWNER, &mut inbox).await;
    assert_signs_in(&sso.api().await, &mut inbox, SECRET).await;
    let said = format!("{:?}", run(&["doctor"]).await);
    assert!(said.contains("the mail server of tenant default accepts a connection"), "{said}");

    run(&["backup", "backup"]).await.succeeded();
    let restored = Database::create().await;
    let (file, with_key) =
        (sso.db.folder.path().join("backup"), [allowed[0], ("POSTERN_SECRET_KEY", key.trim())]);
    restored.postern_with(&with_key, &["restore", file.to_str().unwrap()]).await.succeeded();
    let said = format!("{:?}", restored.postern_with(&with_key, &["doctor"]).await);
    assert!(said.contains("the mail server of tenant default accepts a connection"), "{said}");

    sso.apply("[[tenants]]\nslug = 'default'\nmail_server = { url = '' }\n").await;
    sso.api().await.get(ROUTE).await.assert_status(404);
}

#[tokio::test]
async fn console_keeps_the_password_while_the_rest_is_edited() {
    let (sso, mut inbox) = (Sso::without_limits().await, Inbox::start().await);
    let console = sso.console().await;
    let first = [
        ("url", &*inbox.url),
        ("username", "shop"),
        ("password", SECRET),
        ("from", "id@shop.example"),
    ];
    for typed in [&first[..], &[("reply_to", "help@shop.example")]] {
        let page = console.get("/admin/mail").await;
        assert!(!page.body.contains(SECRET.trim()));
        console.save(&page, "set_mail_server", typed).await.assert_status(303);
    }
    let emptied =
        console.save(&console.get("/admin/mail").await, "set_mail_server", &[("url", "")]).await;
    console.follow(emptied).await.assert_says(422, "This is needed");
    let api = sso.api().await;
    assert_eq!(api.get(ROUTE).await.string("/reply_to"), "help@shop.example");
    inbox.drain(&sso).await;
    assert_signs_in(&api, &mut inbox, SECRET).await;
}
