//! The sample company's applications, groups and people, and a month of their sign-ins. The people are
//! named after jobs.

use anyhow::{Result, anyhow};
use base64::prelude::{BASE64_STANDARD, Engine};
use postern_core::access::gate::Credentials;
use postern_core::access::sessions::{Carrier, SignedIn};
use postern_core::directory::accounts::Registration;
use postern_core::management::accounts::administer::{self, Amendment};
use postern_core::management::accounts::measures::{self, Measure};
use postern_core::management::accounts::signup;
use postern_core::management::attributes::{self, AttributeSettings};
use postern_core::management::providers;
use postern_core::management::roles::{self, RoleSettings};
use postern_core::management::{clients, groups};
use postern_core::platform::paging::Page;
use postern_core::protocols::oauth::Dialect;
use postern_core::protocols::oauth::authorize::{self, PendingAuthorization};
use postern_core::protocols::oauth::clients::ClientSettings;
use postern_core::protocols::oauth::idp::SamlSettings;
use postern_core::protocols::password;
use postern_core::{Admin, Context, Secret};
use serde_json::json;

const TEAMS: [&str; 5] = ["Engineering", "Design", "Sales", "Support", "Finance"];
const JOBS: [&str; 6] = ["Lead", "Manager", "Analyst", "Specialist", "Associate", "Intern"];

/// Each application's name, its colour, the shape on its logo, and the groups that may open it.
const APPLICATIONS: [(&str, &str, &str, &[&str]); 4] = [
    ("Wiki", "#0f766e", "M8 9h16M8 16h16M8 23h9", &[]),
    ("Chat", "#7c3aed", "M8 9h16v11H15l-5 4v-4H8z", &[]),
    ("Dashboards", "#c2410c", "M9 23v-6M16 23V9M23 23V14", &["Engineering", "Support"]),
    ("Payroll", "#1d4ed8", "M7 10h18v12H7zM7 15h18", &["Finance"]),
];

/// People are numbered from 1.
fn team_and_job(number: u32) -> (&'static str, &'static str) {
    let index = number as usize - 1;
    let team = TEAMS.get(index % TEAMS.len()).copied().unwrap_or_default();
    (team, JOBS.get(index / TEAMS.len()).copied().unwrap_or_default())
}

fn email(number: u32) -> String {
    let (team, job) = team_and_job(number);
    format!("{team}.{job}@example.com").to_lowercase()
}

pub async fn furnish(admin: &Admin) -> Result<()> {
    for team in TEAMS {
        groups::create(admin, team).await?;
    }
    for (name, colour, shape, allowed) in APPLICATIONS {
        let logo = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 32 32'><rect width='32' height='32' rx='7' fill='{colour}'/>\
             <path d='{shape}' fill='none' stroke='#fff' stroke-width='2.4' stroke-linecap='round' stroke-linejoin='round'/></svg>"
        );
        let url = format!("https://{}.example.com/", name.to_lowercase());
        let settings = ClientSettings {
            name: Some(name.to_owned()),
            logo: Some(BASE64_STANDARD.encode(logo)),
            redirect_uris: Some(vec![format!("{url}callback")]),
            url: Some(url),
            allowed_groups: Some(allowed.iter().map(ToString::to_string).collect()),
            skip_approval: Some(true),
            ..ClientSettings::default()
        };
        clients::create(admin, None, false, settings).await?;
    }
    let saml = SamlSettings {
        entity_id: Some("https://travel.example.com".to_owned()),
        acs_urls: Some(vec!["https://travel.example.com/saml/acs".to_owned()]),
        name_id: Some("email".to_owned()),
        ..SamlSettings::default()
    };
    clients::create(
        admin,
        None,
        true,
        ClientSettings {
            name: Some("Travel".to_owned()),
            saml: Some(saml),
            ..ClientSettings::default()
        },
    )
    .await?;
    let directory = json!({
        "provider_type": "ldap", "slug": "office", "name": "Office directory", "directory_type": "active_directory",
        "url": "ldaps://dc.example.com", "bind_dn": "postern@example.com", "bind_password": "only a sample",
        "user_base": "ou=people,dc=example,dc=com", "group_base": "ou=groups,dc=example,dc=com",
    });
    // It stays disabled, since there is no such server.
    providers::create(admin, &serde_json::from_value(directory)?).await?;
    give_roles(admin).await
}

async fn give_roles(admin: &Admin) -> Result<()> {
    let list = |names: &[&str]| Some(names.iter().map(ToString::to_string).collect());
    groups::create(admin, "Product").await?;
    for team in ["Engineering", "Design"] {
        let (found, _) = groups::search(admin, team, groups::Sort::Name, Page::new(1, 1)).await?;
        for (group, _) in found.items {
            groups::nesting::set_parents(admin, group.id, &["Product".to_owned()]).await?;
        }
    }
    for (name, client, description, includes, holders) in [
        ("staff", None, "Everyone who works here", &[][..], &TEAMS[..]),
        ("reader", Some("wiki"), "Reads every page", &[], &["Sales", "Support"]),
        ("editor", Some("wiki"), "Writes and moves pages", &["reader"], &["Product"]),
    ] {
        let settings = RoleSettings {
            description: Some(description.to_owned()),
            includes: list(includes),
            groups: list(holders),
            clients: None,
        };
        roles::create(admin, name, client, &settings).await?;
    }
    let team = AttributeSettings {
        label: Some("Team".to_owned()),
        visible: Some(true),
        ..AttributeSettings::default()
    };
    attributes::create(admin, "team", &team).await?;
    let claims =
        [("team", "attributes.team"), ("policy", "'editor' in roles ? 'readwrite' : 'readonly'")];
    let claims = Some(claims.map(|(name, rule)| (name.to_owned(), rule.to_owned())).into());
    clients::update(admin, "wiki", ClientSettings { claims, ..ClientSettings::default() }).await?;
    Ok(())
}

/// A refusal belongs to the sample too.
async fn sign_in(cx: &Context, number: u32, password: &Secret) -> Option<SignedIn> {
    let credentials = Credentials { name: email(number), password: password.clone() };
    password::first_step(cx, &credentials, Carrier::Page).await.ok()?.completed().ok()
}

async fn open(cx: &Context, person: &SignedIn, client: &str) -> Result<()> {
    let callback = format!("https://{client}.example.com/callback");
    let asked = [
        ("client_id", client),
        ("redirect_uri", &callback),
        ("response_type", "code"),
        ("scope", "openid profile"),
    ];
    let asked =
        asked.into_iter().map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
    let id = authorize::begin(cx, &asked, Dialect::Standard).await;
    let id = id.map_err(|_| anyhow!("the sample request of {client} was refused"))?;
    PendingAuthorization::load(cx, id).await?.proceed(Some(person)).await?;
    Ok(())
}

/// One person joins, and some of those before them sign in.
pub async fn live_one_day(admin: &Admin, day: u32, password: &Secret) -> Result<()> {
    let cx = admin.context();
    let newcomer =
        Registration { username: None, email: Some(email(day)), password: password.clone() };
    let id = signup::sign_up(cx, (&newcomer, &Default::default()), Carrier::Page)
        .await?
        .completed()?
        .account()
        .id;
    let (team, job) = team_and_job(day);
    let named = Amendment {
        first_name: Some(team.to_owned()),
        last_name: Some(job.to_owned()),
        attributes: Some([("team".to_owned(), team.into())].into()),
        email_verified: Some(!day.is_multiple_of(7)),
        ..Amendment::default()
    };
    administer::amend(admin, id, named).await?;
    groups::add_to_named(admin, id, &[team.to_owned()]).await?;
    for number in (1..day).filter(|number| (number * 7 + day * day) % 5 < 2) {
        if (number + day).is_multiple_of(9) {
            sign_in(cx, number, &"mistyped".into()).await;
        }
        if let Some(person) = sign_in(cx, number, password).await {
            open(cx, &person, if day.is_multiple_of(2) { "wiki" } else { "chat" }).await?;
        }
    }
    Ok(())
}

const OUTSIDER: u32 = 2;
const LOCKED: u32 = 28;
const FORGETFUL: u32 = 29;

pub fn in_trouble() -> [String; 3] {
    [OUTSIDER, LOCKED, FORGETFUL].map(email)
}

/// Leaves three cases for the doctor.
pub async fn run_into_trouble(admin: &Admin, password: &Secret) -> Result<()> {
    let cx = admin.context();
    if let Some(person) = sign_in(cx, OUTSIDER, password).await {
        open(cx, &person, "payroll").await?;
    }
    if let Some(person) = sign_in(cx, LOCKED, password).await {
        measures::take(admin, person.account().id, Measure::Lock).await?;
        sign_in(cx, LOCKED, password).await;
    }
    for _ in 0..3 {
        sign_in(cx, FORGETFUL, &"mistyped".into()).await;
    }
    Ok(())
}
