//! Data that is restored as a copy, encrypted, or moved to PostgreSQL.

use std::sync::atomic::{AtomicBool, Ordering};

use age::secrecy::ExposeSecret;
use totp_rs::Totp;

use crate::support::admin::ADMIN;
use crate::support::lived_in::*;
use crate::support::process::{Running, refusal};
use crate::support::receiver::Receiver;
use crate::support::sso::*;
use crate::support::*;

#[tokio::test]
async fn copy_calls_nobody_and_takes_nothing_of_the_original_but_peoples_own_credentials() {
    let (site, held) = lived_in().await;
    let receiver = Receiver::start().await;
    receiver.answer_with(500);
    site.api.create_entry("/webhooks", json!({ "url": receiver.url })).await;
    let logout = json!({ "backchannel_logout_uri": receiver.url });
    site.api.patch("/clients/wiki", logout).await.assert_status(200);
    let inbox = crate::support::mail::Inbox::start().await;
    let mail = json!({ "url": inbox.url, "username": "a", "password": "b", "from": OWNER });
    site.api.patch("/tenant/mail_server", mail).await.assert_status(200);
    let bearer = site.browser().guard_login(OWNER).await.tokens().access;
    site.db.postern(&["backup", "backup"]).await.succeeded();
    let file = site.db.folder.path().join("backup");
    assert!(!rows_in(&file)["outbox"].is_empty());

    let db = Database::create().await;
    let restore = ["restore", "--as-copy", file.to_str().unwrap()];
    assert!(db.postern_with(&[KEY], &restore).await.succeeded().contains("This is a copy"));
    for table in [
        "outbox",
        "webhooks WHERE enabled",
        "tenants WHERE mail_server IS NOT NULL OR sealed_mail_password IS NOT NULL",
        "providers WHERE enabled",
        "sessions",
        "clients WHERE definition LIKE '%127.0.0.1:%'",
    ] {
        assert_eq!(db.count(table).await, 0, "{table}");
    }
    let copy = serve_copy(db, &held).await;
    let text = |name: &str| held[name].as_str().unwrap();
    let anyone = copy.browser();
    anyone.holding(text("api_key")).at(ADMIN).get("/accounts").await.assert_status(401);
    assert!(!anyone.holding(&bearer).is_known().await);
    anyone.client_grant(&[]).await.assert_error(401, "invalid_client");
    assert!(
        !anyone
            .get("/oidc/jwks")
            .await
            .body
            .contains(held["jwks"]["keys"][0]["kid"].as_str().unwrap())
    );
    let totp = Totp::from_url(format!("otpauth://totp/name?secret={}", text("totp"))).unwrap();
    copy.app().log_in_with_otp(&copy.otp(&totp, 0)).await.assert_status(201);

    let certificates = "SELECT config FROM providers WHERE slug = 'idp'";
    let certificate = async |db: &Database| {
        db.column(certificates).await[0].parse::<Value>().unwrap()["sp_certificate"].to_string()
    };
    assert_ne!(certificate(&copy.db).await, certificate(&site.db).await);
    let id = &copy.db.column("SELECT id FROM providers WHERE slug = 'idp'").await[0];
    copy.api()
        .await
        .patch(&format!("/providers/{id}"), json!({ "enabled": true }))
        .await
        .assert_status(200);
}

#[tokio::test]
async fn copy_leaves_the_key_file_alone_and_a_plain_restore_elsewhere_is_called_out() {
    let original = Postern::start().await;
    original.db.postern(&["backup", "backup"]).await.succeeded();
    let file = original.db.folder.path().join("backup");
    let key = |db: &Database| db.folder.path().join("secret.key");
    for flags in [&["--as-copy"][..], &[]] {
        let db = Database::create().await;
        std::fs::copy(key(&original.db), key(&db)).unwrap();
        db.postern(&[&["restore", file.to_str().unwrap()], flags].concat()).await.succeeded();
        let is_same = std::fs::read(key(&db)).unwrap() == std::fs::read(key(&original.db)).unwrap();
        let log = Running::serve(&db, &[]).await.stop().await;
        let is_warned = log.contains(&format!("this data was last served at {}", original.url));
        assert_eq!([is_same, is_warned], [true, flags.is_empty()], "{log}");
    }
}

#[tokio::test]
#[expect(deprecated, reason = "it is the kind of key that most people have")]
async fn encrypted_backup_opens_only_with_its_identity() {
    let site = Postern::with(&[KEY]).await;
    site.member().await;
    let [ours, other] = [(); 2].map(|()| age::x25519::Identity::generate());
    let db = Database::create().await;
    for (name, identity) in [("ours", &ours), ("other", &other)] {
        let content = format!("# created today\r\n{}\r\n", identity.to_string().expose_secret());
        std::fs::write(db.folder.path().join(name), content).unwrap();
    }
    let file = db.folder.path().join("backup");
    let backup = async |key: &str| {
        site.db.postern(&["backup", file.to_str().unwrap(), "--encrypt-to", key]).await
    };
    assert!(backup("mistyped").await.failed(1).contains("age1") && !file.exists());
    backup(&ours.to_public().to_string()).await.succeeded();

    let restore = async |flags: &[&str]| {
        db.postern_with(&[KEY], &[&["restore", "backup"], flags].concat()).await
    };
    assert!(restore(&[]).await.failed(1).contains("Give --identity"));
    assert!(restore(&["--identity", "other"]).await.failed(1).contains("does not open"));
    restore(&["--identity", "ours"]).await.succeeded();
    assert_eq!(db.column("SELECT email FROM accounts").await, [EMAIL]);
}

#[tokio::test]
async fn move_under_load_loses_no_acknowledged_write_and_signs_nobody_out() {
    let target = Database::create().await;
    let source = Database::sqlite();
    let settings = [KEY, ("POSTERN_RATE_LIMITS", "off")];
    let server = Running::serve(&source, &settings).await;
    if !target.is_postgres() {
        let said = source.postern_with(&settings, &["move", &target.url]).await.failed(1);
        return assert!(said.contains("postgres://"), "{said}");
    }
    let is_done = AtomicBool::new(false);
    let load = async |prefix: &str| {
        let mut acknowledged = Vec::new();
        let client = reqwest::Client::new();
        for number in (0..).take_while(|_| !is_done.load(Ordering::SeqCst)) {
            let request =
                client.post(format!("{}/accounts", server.url)).header("origin", authn::ORIGIN);
            let form = [("username", &*format!("{prefix}{number}")), ("password", PASSWORD)];
            match request.form(&form).send().await {
                Ok(reply) if reply.status() == 201 => {
                    acknowledged.push(reply.headers()["set-cookie"].clone())
                }
                Ok(reply) => assert_eq!(reply.status(), 503),
                Err(_) => break,
            }
        }
        acknowledged
    };
    let relocate = async {
        source.until("SELECT 'busy' FROM accounts WHERE number = 10", &["busy"]).await;
        let said = source.postern_with(&settings, &["move", &target.url]).await;
        is_done.store(!format!("{said:?}").contains("Moved"), Ordering::SeqCst);
        said.succeeded()
    };
    // The load ends when the server does.
    let (_, one, other) = tokio::join!(relocate, load("one"), load("other"));
    assert!(process::text(&server.finish().await.stderr).contains("its data has moved"));

    let moved = Running::serve(&target, &settings).await;
    assert_eq!(target.count("accounts").await, one.len() + other.len());
    for cookie in one.iter().chain(&other) {
        let app = Browser::new(&moved.url).with_header("origin", authn::ORIGIN);
        app.keep_cookie(cookie.to_str().unwrap());
        assert!(app.has_session().await);
    }
    std::fs::write(source.folder.path().join("file"), "").unwrap();
    let place = format!("has moved to postgres://{}.", target.url.rsplit('@').next().unwrap());
    for arguments in [
        &["backup", "backup"][..],
        &["apply", "file"],
        &["admin", "owners"],
        &["move", &target.url],
    ] {
        assert!(source.postern_with(&settings, arguments).await.failed(1).contains(&place));
    }
    assert!(refusal(&source, &settings).await.contains(&place));
}

#[tokio::test]
async fn command_that_creates_a_database_says_where() {
    let db = Database::sqlite();
    std::fs::write(db.folder.path().join("file"), "").unwrap();
    for is_new in [true, false] {
        let ran = db.postern_with(&[("POSTERN_LOG_LEVEL", "error")], &["apply", "file"]).await;
        assert_eq!(format!("{ran:?}").contains("postern.db, so a new one is created"), is_new);
    }
}
