use crate::support::process::{Running, command};
use crate::support::*;

#[tokio::test]
async fn demo_runs_only_on_loopback() {
    let db = Database::create().await;
    let refusal =
        Running::start(command(&db, &[], &["serve", "--demo", "--listen", "0.0.0.0:0"])).await;
    assert!(refusal.err().unwrap().contains("only on loopback"));
}

#[tokio::test]
async fn demo_signs_in_through_its_own_provider_and_leaves_real_data_alone() {
    let db = Database::create().await;
    let temporary = tempfile::tempdir().unwrap();
    let settings = [("TMPDIR", temporary.path().to_str().unwrap())];
    let server = Running::start(command(&db, &settings, &["serve", "--demo"])).await.unwrap();
    let password =
        server.banner.split_whitespace().find(|word| word.starts_with("sample-")).unwrap();
    let browser = Browser::new(&server.url);
    let at_provider = browser.follow(browser.get("/sso/sample/login").await).await;
    let back = browser
        .submit(&at_provider, &[("login", "visitor@example.org"), ("password", password)])
        .await;
    let settings = browser.follow(back).await;
    settings.assert_says(200, "visitor@example.org");
    assert!(settings.text("title").contains("Sample (demo)"));

    let clerk = Browser::new(&server.url).at("/realms/shop");
    clerk.sign_in("trainee", password).await.assert_says(200, "Accept the terms");
    clerk.sign_in("clerk", password).await.assert_redirect("/settings");

    let owner = Browser::new(&server.url);
    owner.sign_in("owner@example.com", password).await.assert_status(303);
    let route = owner.get("/admin/providers").await.attributes("tbody a", "href");
    let mut verdicts = String::new();
    for route in route {
        let page = owner.get(&route).await;
        // The sample directory has no server.
        if page.text("h1").contains("directory") {
            continue;
        }
        let mut page = owner.follow(owner.press(&page, "test_provider", &[]).await).await;
        if page.text("h1") == "Sign in" {
            let typed = [("login", "visitor@example.org"), ("password", password)];
            page = owner.follow(owner.submit(&page, &typed).await).await;
        }
        verdicts += &page.text("main");
    }
    assert!(
        verdicts.contains("The test worked") && verdicts.contains("invalid_client"),
        "{verdicts}"
    );

    assert_eq!(temporary.path().read_dir().unwrap().count(), 1);
    server.stop().await;
    assert_eq!(
        temporary.path().read_dir().unwrap().count() + db.folder.path().read_dir().unwrap().count(),
        0
    );
    assert!(!db.is_postgres() || db.dump().await.is_empty());
}
