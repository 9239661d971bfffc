use postern_core::management::mail_test;
use postern_core::management::tenants;
use postern_core::management::tenants::mail_server::{self, MailServerSettings};
use postern_core::platform::tenant::MailServer;

use crate::console::prelude::*;

const ROUTE: &str = "/admin/mail";

pub async fn load(console: &Console) -> Loaded {
    let own = tenants::current(console.admin()).await?.mail_server;
    page(move || view! { <MailPage own /> })
}

#[component]
fn MailPage(#[prop(optional_no_strip)] own: Option<MailServer>) -> impl IntoView {
    let console = Console::current();
    let cx = console.admin().context();
    let (has_own, has_shared) = (own.is_some(), mail_server::has_shared(cx));
    let (lead, consequence) = match (has_own, has_shared) {
        (true, true) => (
            "This tenant's mail goes through it.",
            "Mail then goes through the server in POSTERN_SMTP_URL.",
        ),
        (true, false) => (
            "This tenant's mail goes through it.",
            "Nobody can then verify an email address or recover an account by mail.",
        ),
        (false, true) => (
            "Mail goes through the server in POSTERN_SMTP_URL. An owner can give this tenant its own.",
            "",
        ),
        (false, false) => (
            "There is none yet. An owner can give one here, or set POSTERN_SMTP_URL for all tenants.",
            "",
        ),
    };
    let it = own.unwrap_or_default();
    let warning =
        mail_server::warning(cx, &it.url).map(|message| view! { <Alert tone=Tone::Bad message /> });
    let password_hint =
        it.username.as_ref().map(|_| "Leave it empty to keep the stored one.".to_owned());
    let own_email = console.seat.account.email.clone();
    let showing = Some(it.url.clone());
    let actions = has_own.then(|| view! { <Confirm action=RemoveMailServer::PATH label="Remove the server" consequence showing /> }).into_any();
    view! {
        <ConsolePage title="Mail" lead="It carries invitations, recovery links and notices." actions>
            {warning}
            <div class="grid items-start gap-5 lg:grid-cols-2">
                <Panel title="Mail server" lead>
                    <ServerForm action=SetMailServer::PATH edits=true>
                        <Field name="url" label="URL" value=it.url
                            hint="smtp://mail.example.com uses STARTTLS on port 587, and smtps://mail.example.com uses TLS on port 465." />
                        <Field name="username" label="User name" value=it.username />
                        <Field kind="password" name="password" label="Password" hint=password_hint />
                        <Field name="from" label="Sender" value=it.from hint="An address, or Name <address>. Without a name, the tenant's is used." />
                        <Field name="reply_to" label="Replies go to" value=it.reply_to hint="Leave it empty for the sender." />
                    </ServerForm>
                </Panel>
                {(has_own || has_shared).then(|| view! {
                    <Panel title="Test" lead="See how a mail looks, and whether the server takes it.">
                        <ServerForm action=SendTestMail::PATH submit="Send a test mail" emphasis=Emphasis::Secondary>
                            <Field kind="email" name="to" label="Send it to" value=own_email />
                        </ServerForm>
                    </Panel>
                })}
            </div>
        </ConsolePage>
    }
}

#[server(prefix = "/_fn/admin", endpoint = "set_mail_server")]
pub async fn set_mail_server(
    url: Option<String>,
    username: Option<String>,
    password: Password,
    from: Option<String>,
    reply_to: Option<String>,
) -> Result<Outcome, Refusal> {
    let settings = MailServerSettings { url, username, password: password.given(), from, reply_to };
    mail_server::set(&admin()?, settings).await?;
    done(ROUTE)
}

#[server(prefix = "/_fn/admin", endpoint = "remove_mail_server")]
pub async fn remove_mail_server() -> Result<Outcome, Refusal> {
    mail_server::remove(&admin()?).await?;
    done(ROUTE)
}

#[server(prefix = "/_fn/admin", endpoint = "send_test_mail")]
pub async fn send_test_mail(to: String) -> Result<Outcome, Refusal> {
    mail_test::send(&admin()?, &to).await?;
    done(ROUTE)
}
