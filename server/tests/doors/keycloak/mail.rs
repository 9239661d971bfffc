//! A realm's mail server.

use crate::support::mail::Inbox;
use crate::support::realm::{assert_finding, export};
use crate::support::sso::Sso;
use crate::support::upstream::merged;
use crate::support::*;

fn with_mail(inbox: &Inbox, changes: Value) -> Value {
    let smtp = json!({
        "host": "127.0.0.1", "port": inbox.url.rsplit(':').next(), "auth": "true", "user": "shop", "password": "the mail password",
        "from": "id@shop.example", "fromDisplayName": "Shop, Inc.", "replyTo": "help@shop.example", "ssl": "", "starttls": "false",
    });
    let realm = json!({ "smtpServer": merged(smtp, &changes), "resetPasswordAllowed": true, "verifyEmail": true, "registrationAllowed": true });
    merged(export(), &realm)
}

#[tokio::test]
async fn recovery_link_goes_through_the_realms_server() {
    let (sso, mut inbox) = (Sso::without_limits().await, Inbox::start().await);
    let report = sso.import(&with_mail(&inbox, json!({}))).await;
    assert_finding(&report, "smtpServer", "differs", "without TLS");
    assert_finding(&report, "registrationAllowed", "moves", "");
    assert!(!report.to_string().contains("the mail password"));
    sso.shop().fill("/recover", &[("login", "manager")]).await.assert_status(200);
    let letter = inbox.next().await;
    assert_eq!(letter.login.as_deref(), Some("shop:the mail password"));
    let parsed = mail_parser::MessageParser::default().parse(&letter.raw).unwrap();
    let [from, reply_to] =
        [parsed.from(), parsed.reply_to()].map(|it| it.unwrap().first().unwrap());
    assert_eq!(
        [from.name(), from.address(), reply_to.address()].map(Option::unwrap),
        ["Shop, Inc.", "id@shop.example", "help@shop.example"]
    );
    assert!(letter.link().contains("/realms/Shop/"), "{letter:?}");

    // A test is no change that a new import would lose.
    sso.import_with(&with_mail(&inbox, json!({})), json!({ "replace": true }))
        .await
        .assert_status(200);
    sso.advance(SECOND);
    let console = sso.console().await;
    let page = console.get("/admin/in/shop/mail").await;
    console.press(&page, "send_test_mail", &[("to", EMAIL)]).await.assert_status(303);
    sso.import(&with_mail(&inbox, json!({}))).await;
}

#[tokio::test]
async fn server_keeps_its_tls_or_is_reported_and_signup_then_stays_closed() {
    let (sso, inbox) = (Sso::without_limits().await, Inbox::start().await);
    for (changes, url) in [
        (json!({ "starttls": "true", "port": 587 }), "smtp://127.0.0.1:587?tls=required"),
        (json!({ "ssl": true, "port": "", "host": "::1" }), "smtps://[::1]:465"),
    ] {
        sso.import(&with_mail(&inbox, changes)).await;
        let stored = sso.db.column("SELECT mail_server FROM tenants WHERE slug = 'shop'").await;
        assert!(stored[0].contains(url), "{stored:?}");
    }
    for (changes, words) in [
        (json!({ "password": "**********" }), "lacks its password"),
        (json!({ "password": "${vault.smtp}" }), "lacks its password"),
        (json!({ "authType": "token" }), "OAuth"),
        (json!({ "replyTo": "nobody" }), "reply_to: Give an address"),
        (json!({ "host": "shop:the mail password@127.0.0.1" }), "no host name"),
        (json!({ "port": "${SMTP_PORT}" }), "Give a URL"),
    ] {
        let report = sso.import(&with_mail(&inbox, changes)).await;
        assert_finding(&report, "smtpServer", "cannot_move", words);
        assert_finding(&report, "registrationAllowed", "differs", "arrives closed");
        assert!(!report.to_string().contains("the mail password"));
    }
    let action = json!([{ "alias": "VERIFY_EMAIL", "enabled": true, "defaultAction": true }]);
    let by_action =
        merged(export(), &json!({ "registrationAllowed": true, "requiredActions": action }));
    let report = sso.import(&by_action).await;
    assert_finding(&report, "registrationAllowed", "differs", "arrives closed");
    assert_finding(&report, "VERIFY_EMAIL", "differs", "cannot sign in");
}
