//! Trusted devices, and the mail about a new one.

use reqwest::Method;
use totp_rs::Totp;

use crate::support::authn::NEW_PASSWORD;
use crate::support::sso::*;
use crate::support::*;

const TRUST: (&str, &str) = ("trust_device", "true");

struct Trusting {
    sso: Sso,
    browser: Browser,
    totp: Totp,
    codes: Vec<String>,
    account: String,
}

impl Trusting {
    /// A member with an authenticator app, who is signed out.
    async fn untrusted() -> Self {
        let sso = Sso::bare(&[("POSTERN_RATE_LIMITS", "off")]).await;
        let api = sso.api().await;
        api.patch("/tenant", json!({ "trusted_devices": true })).await.assert_status(200);
        let id =
            api.create_entry("/accounts", json!({ "email": EMAIL, "password": PASSWORD })).await;
        let browser = sso.browser();
        browser.sign_in(EMAIL, PASSWORD).await.assert_status(303);
        let (totp, codes) = browser.add_totp(&sso).await;
        browser.sign_out().await;
        Self { sso, browser, totp, codes, account: format!("/accounts/{id}") }
    }

    async fn start() -> Self {
        let this = Self::untrusted().await;
        this.pass_step(&this.browser, &[TRUST]).await;
        this.browser.sign_out().await;
        assert!(this.skips_step(PASSWORD).await);
        this
    }

    async fn pass_step(&self, browser: &Browser, more: &[(&str, &str)]) {
        let step = browser.sign_in(EMAIL, PASSWORD).await;
        let otp = self.sso.otp(&self.totp, 0);
        browser.submit(&step, &[&[("otp", &*otp)], more].concat()).await.assert_status(303);
        self.sso.next_totp_step().await;
    }

    /// In a browser that has only the device's cookie.
    fn on_device(&self) -> Browser {
        let browser = self.sso.browser();
        browser.keep_cookie(&format!("device={}; Path=/", self.browser.cookie("device").unwrap()));
        browser
    }

    async fn skips_step(&self, password: &str) -> bool {
        let reply = self.on_device().sign_in(EMAIL, password).await;
        assert!(reply.status == 303 || reply.body.contains("/login/code"), "{reply:?}");
        reply.status == 303
    }
}

#[tokio::test]
async fn trust_lasts_thirty_days_for_one_account_in_one_browser() {
    let it = Trusting::start().await;
    it.sso.browser().sign_in(EMAIL, PASSWORD).await.assert_says(200, "Enter your code");
    it.on_device().sign_in(EMAIL, "wrong").await.assert_status(422);
    let app = it
        .sso
        .app()
        .with_header("cookie", &format!("device={}", it.browser.cookie("device").unwrap()));
    app.log_in(EMAIL, PASSWORD).await.assert_fields(422, "otp MISSING");

    let other = it.sso.browser();
    other.sign_up("other@example.com", PASSWORD).await.assert_status(303);
    other.add_totp(&it.sso).await;
    it.on_device().sign_in("other@example.com", PASSWORD).await.assert_says(200, "Enter your code");

    it.sso.advance(29 * DAY);
    assert!(it.skips_step(PASSWORD).await);
    it.sso.advance(DAY);
    assert!(!it.skips_step(PASSWORD).await);
}

#[tokio::test]
async fn only_a_ticked_box_with_a_real_factor_gives_trust_and_never_to_a_planted_cookie() {
    let it = Trusting::untrusted().await;
    it.pass_step(&it.browser, &[]).await;
    it.browser.sign_out().await;
    assert!(!it.skips_step(PASSWORD).await);

    let step = it.browser.sign_in(EMAIL, PASSWORD).await;
    it.browser.submit(&step, &[("otp", &it.codes[0]), TRUST]).await.assert_status(303);
    it.browser.sign_out().await;
    assert!(!it.skips_step(PASSWORD).await);

    let planter = it.on_device();
    it.pass_step(&it.browser, &[TRUST]).await;
    assert!(it.skips_step(PASSWORD).await);
    planter.sign_in(EMAIL, PASSWORD).await.assert_says(200, "Enter your code");
}

#[tokio::test]
async fn skipped_step_is_no_second_factor_for_settings_or_a_strict_application() {
    let it = Trusting::start().await;
    let api = it.sso.api().await;
    let browser = it.on_device();
    browser.sign_in(EMAIL, PASSWORD).await.assert_redirect("/settings");
    let claims = browser.verified_claims(&browser.tokens(&[]).await.id).await;
    assert_eq!(claims["amr"], json!(["pwd", "device"]));

    let again = browser.follow(browser.get("/settings/password").await).await;
    let typed = [("login", EMAIL), ("password", PASSWORD)];
    browser.submit(&again, &typed).await.assert_says(200, "Enter your code");

    api.patch("/clients/wiki", json!({ "require_second_factor": true })).await.assert_status(200);
    for browser in [browser, it.on_device()] {
        let page = browser.follow(browser.authorize(&[]).await).await;
        browser.submit(&page, &typed).await.assert_says(200, "Enter your code");
    }
}

#[tokio::test]
async fn trust_ends_with_what_it_rested_on() {
    for cause in [
        "lock",
        "end_sessions",
        "role",
        "policy",
        "password",
        "forget",
        "others",
        "one other",
        "factor",
    ] {
        let it = Trusting::start().await;
        let api = it.sso.api().await;
        let own = it.sso.browser();
        it.pass_step(&own, &[]).await;
        let measure = async |name| api.call(Method::POST, &format!("{}/{name}", it.account)).await;
        let mut password = PASSWORD;
        match cause {
            "lock" => drop([measure("lock").await, measure("unlock").await]),
            "end_sessions" => drop(measure("end_sessions").await),
            "role" => {
                for role in ["admin", "member"] {
                    api.patch(&it.account, json!({ "role": role })).await.assert_status(200);
                }
            }
            "policy" => {
                let skipped = it.on_device();
                skipped.sign_in(EMAIL, PASSWORD).await.assert_status(303);
                for is_on in [false, true] {
                    api.patch("/tenant", json!({ "trusted_devices": is_on }))
                        .await
                        .assert_status(200);
                }
                assert!(!skipped.is_signed_in().await && own.is_signed_in().await);
            }
            "password" => {
                password = NEW_PASSWORD;
                own.fill("/settings/password", &[("password", password), ("end_others", "")]).await;
            }
            "forget" => drop(own.press(&own.get("/settings/security").await, "/forget", &[]).await),
            "one other" => {
                let lost = it.sso.browser();
                it.sso.next_totp_step().await;
                it.pass_step(&lost, &[]).await;
                own.press(&own.get("/settings/sessions").await, "/sessions/end", &[]).await;
            }
            "others" => {
                drop(own.press(&own.get("/settings/sessions").await, "/end-others", &[]).await)
            }
            _ => {
                own.add_passkey(&it.sso).await;
                own.press(&own.get("/settings/security").await, "/totp/remove", &[]).await;
            }
        }
        assert!(!it.skips_step(password).await, "{cause}");
    }
}

#[tokio::test]
async fn recovery_and_admins_are_always_asked() {
    let it = Trusting::start().await;
    let api = it.sso.api().await;
    let link =
        api.call(Method::POST, &format!("{}/recovery_link", it.account)).await.string("/link");
    let step = it.on_device().fill(&link, &[("password", NEW_PASSWORD)]).await;
    step.assert_says(200, "Your new password is saved only after this step");

    api.patch(&it.account, json!({ "role": "admin" })).await.assert_status(200);
    assert!(!it.browser.sign_in(EMAIL, PASSWORD).await.body.contains("trust_device"));
    it.pass_step(&it.browser, &[TRUST]).await;
    assert!(!it.skips_step(PASSWORD).await);
}

#[tokio::test]
async fn new_device_is_mailed_about_once() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    let first = postern.verified(EMAIL, &mut inbox).await;
    first.sign_out().await;
    first.sign_in(EMAIL, PASSWORD).await.assert_status(303);
    assert_eq!(inbox.drain(&postern).await, [""; 0]);

    let agent = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";
    let second = postern.browser().with_header("user-agent", agent).located("192.0.2.7");
    for _ in 0..2 {
        second.sign_in(EMAIL, PASSWORD).await.assert_status(303);
        second.sign_out().await;
    }
    let letter = inbox.next().await;
    assert!(letter.text.contains("Firefox, Linux · 192.0.2.7"), "{letter:?}");

    postern.rule("new_device_mail = false").await;
    postern.browser().sign_in(EMAIL, PASSWORD).await.assert_status(303);
    assert_eq!(inbox.drain(&postern).await, [""; 0]);
}
