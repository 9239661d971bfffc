use crate::support::process::{command, text};
use crate::support::*;

const BLOG: &str = r#"
[[clients]]
id = "blog"
name = "Café blog"
secret = "${BLOG_SECRET}"
redirect_uris = ["https://wiki.example.com/callback"]
"#;
const AWKWARD_SECRET: &str = r#"a "quoted" \ ${secret}"#;

async fn apply(db: &Database, content: impl AsRef<[u8]>) -> Result<String, String> {
    std::fs::write(db.folder.path().join("apply.toml"), content).unwrap();
    let mut command = command(db, &[("BLOG_SECRET", AWKWARD_SECRET)], &["apply", "apply.toml"]);
    let output = command.output().await.unwrap();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

#[tokio::test]
async fn applied_client_works_on_a_running_server_and_changes_reach_it() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    assert_eq!(apply(&postern.db, BLOG).await.unwrap(), "created client blog in tenant default\n");
    assert_eq!(
        apply(&postern.db, BLOG).await.unwrap(),
        "unchanged client blog in tenant default\n"
    );
    let as_blog = [("client_id", "blog"), ("client_secret", AWKWARD_SECRET)];
    let tokens = browser.redeem(&browser.code(&as_blog[..1]).await, &as_blog).await.tokens();

    let new_secret = BLOG.replace("${BLOG_SECRET}", "another");
    assert_eq!(
        apply(&postern.db, new_secret).await.unwrap(),
        "updated client blog in tenant default\n"
    );
    postern.advance(5 * SECOND);
    browser.refresh(&tokens.refresh, &as_blog).await.assert_error(401, "invalid_client");
    assert_eq!(postern.audit("client.update").await, ["client.update success"]);
}

#[tokio::test]
async fn new_tenant_comes_with_its_setup_link() {
    let db = Database::create().await;
    let output = apply(&db, "[[tenants]]\nslug = 'North-Shop'").await.unwrap();
    assert!(
        output.contains("created tenant north-shop")
            && output.contains("/t/north-shop/setup?token="),
        "{output}"
    );
}

#[tokio::test]
async fn file_reads_alike_in_any_marked_encoding_and_line_end() {
    let db = Database::create().await;
    apply(&db, BLOG).await.unwrap();
    let windows = format!("\u{feff}{}", BLOG.replace('\n', "\r\n"));
    for variant in [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        BLOG.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        BLOG.replace('\n', "\r").into_bytes(),
    ] {
        assert_eq!(apply(&db, variant).await.unwrap(), "unchanged client blog in tenant default\n");
    }
    let latin1: Vec<u8> = BLOG.chars().map(|c| c as u8).collect();
    assert!(apply(&db, latin1).await.unwrap_err().contains("line 4: the text is not UTF-8"));
}

#[tokio::test]
async fn mistake_names_its_line_and_nothing_is_applied() {
    let db = Database::create().await;
    apply(&db, "").await.unwrap();
    let before = db.dump().await;
    for (second_client, expected) in [
        (
            "id = 'b'\nredirect_uris = ['http://b.example/cb']",
            "line 9: `http://b.example/cb`: it must use https",
        ),
        ("id = 'b'\nredirect_uri = 'https://b.example'", "line 9: unknown field `redirect_uri`"),
        ("id = 'b'\nredirect_uris = [\n'https://b.example',\n'b']", "line 11: `b`: "),
        ("id = 'b'\nresources = [\n'a:b',\n'${UNSET}']", "line 11: the environment variable"),
        ("id = 'b'\nrequire_dpop = 'yes'", "line 9: invalid type: string"),
        ("name = 'b'", "a client needs an `id`"),
        ("id = 'b'\ngrant_types = ['magic']", "line 9: `magic`: the grant types are"),
        (
            "id = 'b'\ngrant_types = ['client_credentials']",
            "line 8: client `b`: the client_credentials grant needs",
        ),
        ("id = 'b'\nsecret = '${UNSET}'", "line 9: the environment variable UNSET is not set"),
        ("id = 'b'\nsecret = ''", "`secret` is empty"),
        ("id = 'b'\nsecret = hidden", "line 9"),
        ("id = 'b'\nsecret = 4711", "line 9: put the secret in quotes"),
        ("id = 'b'\nreuse_refresh_tokens = true", "`reuse_refresh_tokens` needs a `secret`"),
        (
            "id = 'b'\nbackchannel_logout_uri = 'file:///etc'",
            "line 9: `file:///etc`: it must be an http",
        ),
        (
            "id = 'b'\ngrant_types = []\n[[groups]]\nname = 'A'\n[[groups]]\nname = 'a'",
            "line 13: group `a` is listed twice",
        ),
        ("id = 'b'", "needs at least one entry in `redirect_uris`"),
        ("id = 'b'\ngrant_types = []\npreapproved_scopes = ['x']", "add it to `scopes` too"),
        ("id = 'blog'\ngrant_types = []", "line 8: client `blog` is listed twice"),
    ] {
        let message = apply(&db, format!("{BLOG}[[clients]]\n{second_client}")).await.unwrap_err();
        assert!(message.contains(expected) && !message.contains("hidden"), "{message}");
    }
    assert_eq!(db.dump().await, before);
}

#[tokio::test]
async fn empty_variable_does_not_take_a_clients_keys_away() {
    let postern = Postern::start().await;
    let file = postern.db.folder.path().join("more.toml");
    for key in ["jwks", "jwks_uri", "backchannel_logout_uri"] {
        std::fs::write(&file, oauth::client("keyed", &format!("{key} = '${{EMPTY}}'"))).unwrap();
        let settings = [("POSTERN_APPLY", file.to_str().unwrap()), ("EMPTY", "")];
        let error =
            Postern::on(postern.db.clone(), postern.clock.clone(), &settings).await.err().unwrap();
        assert!(format!("{error:#}").contains(&format!("`{key}` is empty")), "{error:#}");
    }
}
