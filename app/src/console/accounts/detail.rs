use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::directory::accounts::Account;
use postern_core::directory::groups::Group;
use postern_core::directory::providers::Provider;
use postern_core::management::accounts::administer::{self, Amendment, Measure};
use postern_core::management::accounts::search::{self, Detail};
use postern_core::management::{audit_log, providers};
use postern_core::platform::ids::AccountId;
use postern_core::platform::paging::Page;
use postern_core::{Admin, AdminError, Source};

use super::{name, role, roles, route, state};
use crate::components::Tone;
use crate::console::action::{Outcome, done, reveal, run};
use crate::console::{Console, Loaded, Values, drawing, kit};
use crate::describe;

pub async fn page(console: &Console) -> Loaded {
    let detail = search::detail(&console.admin, console.id()?).await?;
    let about = audit_log::Filter {
        account: detail.account.id.to_string(),
        ..audit_log::Filter::default()
    };
    let history =
        audit_log::search(&console.admin, &about, Page { number: 1, size: 10 }).await?.items;
    let providers = providers::list(&console.admin).await?;
    drawing(move |console| {
        let account = &detail.account;
        let may_act = !account.archived && console.admin.may_act_on(account).is_ok();
        let all_history =
            kit::link("The whole history", format!("/admin/audit?account={}", account.id));
        let parts = vec![
            kit::when(!may_act && !account.archived, || {
                kit::caution("Only an owner can change an owner's account.")
            }),
            kit::pair(vec![
                summary(&detail, &providers),
                kit::when(may_act, || actions(console, &detail)),
            ]),
            identities(console, &detail, may_act),
            sessions(&detail),
            kit::when(may_act, || names_and_role(console, account)),
            kit::panel("History", "", vec![crate::console::audit::events(history), all_history]),
        ];
        console.page(name(account), account.profile.full_name().unwrap_or_default(), vec![], parts)
    })
}

/// Who set a fact, where that is known.
fn by(sources: &[Source], providers: &[Provider]) -> AnyView {
    let names = sources.iter().map(|source| match source {
        Source::Person => Some("the person".to_owned()),
        Source::Admin => Some("an admin".to_owned()),
        Source::File => Some("the applied file".to_owned()),
        Source::Scim => Some("provisioning".to_owned()),
        Source::Provider(id) => {
            providers.iter().find(|it| it.id == *id).map(|it| it.config.name.clone())
        }
        Source::Unknown => None,
    });
    let names = describe::joined(names);
    kit::when(!names.is_empty(), || kit::quiet(format!("by {names}")))
}

fn summary(detail: &Detail, providers: &[Provider]) -> AnyView {
    let Detail { account, factors, passkeys, groups, ssh_keys, .. } = detail;
    let verified_by = by(account.email_verified_by().as_slice(), providers);
    let membership = |(group, sources): &(Group, Vec<Source>)| {
        kit::row(vec![
            kit::link(&group.name, format!("/admin/groups/{}", group.id)),
            by(sources, providers),
        ])
    };
    let verified = if account.email_verified {
        kit::badge("Verified", Tone::Good)
    } else {
        kit::badge("Not verified", Tone::Neutral)
    };
    let methods = [
        account.has_password().then(|| "Password".to_owned()),
        factors.totp.then(|| "Authenticator app".to_owned()),
        (factors.recovery_codes > 0)
            .then(|| format!("Recovery codes ({})", factors.recovery_codes)),
    ];
    let methods = describe::joined(
        methods.into_iter().chain(passkeys.iter().map(|it| Some(format!("Passkey ({})", it.name)))),
    );
    let or_none =
        |parts: Vec<AnyView>| if parts.is_empty() { kit::quiet("None") } else { kit::row(parts) };
    let facts = kit::facts(vec![
        ("State", kit::row(vec![state(account), by(&account.locked_by, providers)])),
        ("Role", kit::plain(role(account))),
        (
            "Email",
            or_none(
                account
                    .email
                    .as_ref()
                    .map(|email| vec![kit::plain(email), verified, verified_by])
                    .unwrap_or_default(),
            ),
        ),
        ("Methods", kit::or_none(Some(methods).filter(|text| !text.is_empty()))),
        (
            "Groups",
            if groups.is_empty() {
                kit::quiet("None")
            } else {
                kit::stack(groups.iter().map(membership).collect())
            },
        ),
        (
            "SSH keys",
            or_none(ssh_keys.iter().map(|key| kit::code(key.openssh_fingerprint())).collect()),
        ),
        ("Created", kit::time(account.created_at)),
        ("Last sign-in", kit::time(account.last_login_at)),
        ("Id", kit::code(format!("{} (number {})", account.id, account.number))),
    ]);
    kit::panel("Details", "", vec![facts])
}

fn actions(console: &Console, Detail { account, factors, .. }: &Detail) -> AnyView {
    // The account may have become someone else's, or an owner's, since the page was drawn.
    let who = format!("{} {} {:?}", account.role, account.username, account.email);
    let about = |action| console.form(action).hidden("id", account.id).showing(&who);
    let form = |measure: Measure| about("take_measure").hidden("measure", <&str>::from(measure));
    let parts = vec![
        match account.locked {
            true => about("unlock_account")
                .showing(format!("{who} {:?}", account.locked_by))
                .submit("Unlock"),
            false => about("issue_recovery_link").offer("Issue a recovery link"),
        },
        // An admin's lock outlasts a directory's.
        kit::when(account.locked_by.iter().all(|source| *source == Source::Scim), || {
            form(Measure::Lock).confirm(
                "Lock",
                "Its sessions and tokens end at once, and it cannot sign in until it is unlocked.",
            )
        }),
        form(Measure::EndSessions)
            .confirm("End all sessions", "It is signed out of every device and application."),
        kit::when(account.has_password() && !account.password_expired, || {
            form(Measure::ExpirePassword).confirm(
                "Expire the password",
                "Its sessions end, and the next sign-in has to choose a new password.",
            )
        }),
        kit::when(factors.any(), || {
            let consequence = "Its passkeys, authenticator app and recovery codes are removed, and its sessions end. Be sure who is asking.";
            form(Measure::ResetFactors).confirm("Reset second factors", consequence)
        }),
        form(Measure::Archive).confirm(
            "Archive",
            "Its names, profile and every way to sign in are erased. This cannot be undone.",
        ),
    ];
    kit::panel("Actions", "", parts)
}

fn identities(console: &Console, detail: &Detail, may_act: bool) -> AnyView {
    let rows = detail.identities.iter().map(|it| {
        let unlink = console
            .form("unlink_identity")
            .hidden("id", detail.account.id)
            .hidden("provider", &it.provider_slug);
        let unlink = kit::when(may_act, || {
            unlink.confirm(
                "Unlink",
                "It no longer opens this account, even if it is the only way in. The sessions and groups that came through it end.",
            )
        });
        vec![
            kit::plain(&it.provider_name),
            kit::code(&it.subject),
            kit::or_none(it.email.as_ref()),
            kit::time(it.last_used_at),
            unlink,
        ]
    });
    let table = kit::table(
        "Identities",
        &["Provider", "Subject", "Email", "Last used", "Action"],
        rows,
        "No provider is linked.",
    );
    kit::panel("Linked identities", "", vec![table])
}

fn sessions(detail: &Detail) -> AnyView {
    let rows = detail.sessions.iter().map(|it| {
        let device = kit::or_none(describe::device(it.user_agent.as_deref()));
        vec![
            device,
            kit::or_none(it.ip.as_ref()),
            kit::code(&it.methods),
            kit::time(it.last_used_at),
        ]
    });
    kit::panel(
        "Sessions",
        "",
        vec![kit::table(
            "Sessions",
            &["Device", "IP address", "Methods", "Last used"],
            rows,
            "It is not signed in anywhere.",
        )],
    )
}

fn names_and_role(console: &Console, account: &Account) -> AnyView {
    let form = console
        .form("amend_account")
        .hidden("id", account.id)
        .text("username", "User name", &account.username, "")
        .maybe("email", "Email address", &account.email, "A new address counts as verified.")
        .select("role", "Role", account.role, &roles(console));
    kit::panel("Names and role", "", vec![form.save()])
}

pub(super) async fn recovery_link(admin: &Admin, id: AccountId) -> Result<Outcome, AdminError> {
    let advice = "Give it to the person within a day. It sets a password, and does not skip their second factor.";
    Ok(reveal(route(id), "Recovery link", &administer::recovery_link(admin, id).await?, advice))
}

#[server(prefix = "/_fn/admin", endpoint = "issue_recovery_link", input = Json)]
async fn issue_recovery_link(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move { recovery_link(&admin, form.id("id")?).await }).await
}

#[server(prefix = "/_fn/admin", endpoint = "take_measure", input = Json)]
async fn take_measure(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id: AccountId = form.id("id")?;
        administer::take(&admin, id, form.id::<Measure>("measure")?).await?;
        Ok(done(route(id)))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "unlock_account", input = Json)]
async fn unlock_account(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id: AccountId = form.id("id")?;
        administer::take(&admin, id, Measure::Unlock).await?;
        Ok(done(route(id)))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "amend_account", input = Json)]
async fn amend_account(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id = form.id("id")?;
        let changes = Amendment {
            username: form.get("username"),
            email: form.get("email"),
            role: form.parsed("role")?,
        };
        administer::amend(&admin, id, changes).await.map(|()| done(route(id)))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "unlink_identity", input = Json)]
async fn unlink_identity(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id: AccountId = form.id("id")?;
        administer::unlink(&admin, id, &form.text("provider")).await?;
        Ok(done(route(id)))
    })
    .await
}
