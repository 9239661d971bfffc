use postern_core::management::sweep;
use reqwest::Method;

use crate::support::*;

#[tokio::test]
async fn name_and_password_work_in_any_spelling_and_the_name_keeps_its_own() {
    let postern = Postern::start().await;
    let browser = postern.browser();
    let typed = [
        ("email", "Info@Example.com"),
        ("username", " Straße "),
        ("password", "crème brûlée orbit 41"),
    ];
    browser.submit(&browser.get("/signup").await, &typed).await;
    browser.get("/settings").await.assert_says(200, "StraßeEmail addressInfo@Example.com");

    for name in ["STRASSE", " info@example.COM ", "ｉｎｆｏ@example.com"] {
        let decomposed = "cre\u{300}me bru\u{302}le\u{301}e orbit 41";
        postern.browser().sign_in(name, decomposed).await.assert_redirect("/settings");
    }
    postern.browser().sign_in("Straße", "CRÈME BRÛLÉE ORBIT 41").await.assert_status(422);

    let other = postern.browser();
    let token = other.get("/login").await.attributes("[name=csrf_token]", "value").remove(0);
    let latin1 = format!("csrf_token={token}&login=Stra%DFe&password=cr%E8me+br%FBl%E9e+orbit+41");
    let post = |kind| {
        other.request(Method::POST, "/login").header("content-type", kind).body(latin1.clone())
    };
    other.send(post("application/x-www-form-urlencoded")).await.assert_status(400);
    other
        .send(post("application/x-www-form-urlencoded; charset=ISO-8859-1"))
        .await
        .assert_redirect("/settings");
}

#[tokio::test]
async fn unknown_name_gets_the_answer_and_the_work_of_a_wrong_password() {
    let postern = Postern::start().await;
    postern.member().await;
    let mut seen = Vec::new();
    for name in [EMAIL, "nobody@example.com", "nul\0name"] {
        let before = postern.core.hasher.hashes_computed();
        let reply = postern.browser().sign_in(name, "not the password").await;
        seen.push((
            reply.status,
            reply.text("main"),
            postern.core.hasher.hashes_computed() - before,
        ));
    }
    assert_eq!((seen[0].0, seen[0].2), (422, 1));
    assert!(seen.iter().all(|outcome| *outcome == seen[0]), "{seen:?}");
}

#[tokio::test]
async fn password_is_argon2id_at_the_default_cost_and_follows_a_change_of_cost() {
    let postern = Postern::start().await;
    postern.member().await;
    let at_default_cost = postern.beside(&[("POSTERN_ARGON2_MEMORY_KIB", "")]).await;
    at_default_cost.browser().sign_in(EMAIL, PASSWORD).await.assert_redirect("/settings");
    let hash = postern.db.column("SELECT password_hash FROM accounts").await.remove(0);
    assert!(hash.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{hash}");
    at_default_cost.browser().sign_in(EMAIL, PASSWORD).await.assert_redirect("/settings");
}

#[tokio::test]
async fn sign_out_ends_the_session_on_the_server() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    let copy = postern.browser();
    copy.keep_cookie(&format!(
        "postern_session={}; Path=/",
        browser.cookie("postern_session").unwrap()
    ));
    assert!(copy.is_signed_in().await);

    browser.follow(browser.sign_out().await).await.assert_says(200, "You are signed out.");
    assert_eq!(browser.cookie("postern_session"), None);
    assert!(!copy.is_signed_in().await);
    assert_eq!(postern.db.count("sessions").await, 0);
}

#[tokio::test]
async fn cookie_from_before_a_sign_in_is_worthless_after_it() {
    let postern = Postern::start().await;
    postern.member().await;
    let planter = postern.browser();
    planter.sign_up("other@example.com", PASSWORD).await;
    let victim = postern.browser();
    let page = victim.get("/login").await;
    victim.keep_cookie(&format!(
        "postern_session={}; Path=/",
        planter.cookie("postern_session").unwrap()
    ));

    victim.submit(&page, &[("login", EMAIL), ("password", PASSWORD)]).await;
    victim.get("/settings").await.assert_says(200, EMAIL);
    assert!(!planter.is_signed_in().await);
}

#[tokio::test]
async fn session_expires_and_is_swept() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    browser.tokens(&[]).await;
    postern.advance(14 * DAY - SECOND);
    sweep::sweep(&postern.core).await.unwrap();
    assert!(browser.is_signed_in().await);
    postern.advance(SECOND);
    assert!(!browser.is_signed_in().await);

    postern.advance(30 * DAY);
    sweep::sweep(&postern.core).await.unwrap();
    for table in [
        "sessions",
        "browser_states",
        "grants",
        "refresh_tokens",
        "authorization_codes",
        "setup_links",
    ] {
        assert_eq!(postern.db.count(table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn sign_ins_and_failures_are_audited_with_their_caller() {
    let postern = Postern::start().await;
    postern.member().await;
    let browser = postern.browser().located("198.51.100.7").with_header("user-agent", "Test/1.0");
    let mut expected = Vec::new();
    let account = postern.db.column("SELECT id FROM accounts").await.remove(0);
    for (password, outcome, actor) in [
        ("wrong", "wrong_credentials", "stranger".to_owned()),
        (PASSWORD, "success", format!("account:{account}")),
    ] {
        postern.advance(SECOND);
        let reply = browser.sign_in(EMAIL, password).await;
        expected.push(
            [outcome, &actor, &account, "Test/1.0", reply.header("x-request-id")]
                .map(str::to_owned),
        );
    }
    let sql = "SELECT outcome, actor, account_id, user_agent, request_id FROM audit_events
               WHERE address = '198.51.100.7' AND action = 'signin' ORDER BY at";
    assert_eq!(postern.db.rows(sql).await, expected);
}
