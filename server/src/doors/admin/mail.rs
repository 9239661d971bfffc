//! The tenant's mail.

use postern_core::AdminError;
use postern_core::Permission::{ReadTenant, WriteMailServer, WriteTenant};
use postern_core::management::tenants::mail_server::{self, MailServerSettings};
use postern_core::management::{mail_test, tenants};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::call::{Api, Call, Outcome};
use super::wire::Nothing;

pub fn routes(api: Api) -> Api {
    api.route("GET /tenant/mail_server", ReadTenant, "The tenant's own mail server", get)
        .route(
            "PATCH /tenant/mail_server",
            WriteMailServer,
            "Set or change the tenant's own mail server",
            set,
        )
        .route(
            "DELETE /tenant/mail_server",
            WriteMailServer,
            "Go back to the installation's mail server",
            remove,
        )
        .route(
            "POST /tenant/test_mail",
            WriteTenant,
            "Send a mail, and wait for the mail server's answer",
            test_mail,
        )
}

/// Its password is never shown.
#[derive(Serialize, JsonSchema)]
struct MailServer {
    url: String,
    username: Option<String>,
    from: String,
    reply_to: Option<String>,
    /// Why mail will not get there.
    warnings: Vec<String>,
}

async fn get(call: Call, _: Nothing) -> Outcome<MailServer> {
    let own = tenants::current(&call.admin).await?.mail_server;
    let it = own.ok_or(AdminError::NotFound("mail server"))?;
    let warnings = Vec::from_iter(mail_server::warning(call.admin.context(), &it.url));
    Ok(MailServer {
        url: it.url,
        username: it.username,
        from: it.from,
        reply_to: it.reply_to,
        warnings,
    })
}

async fn set(call: Call, settings: MailServerSettings) -> Outcome<MailServer> {
    mail_server::set(&call.admin, settings).await?;
    get(call, Nothing {}).await
}

async fn remove(call: Call, _: Nothing) -> Outcome<Nothing> {
    mail_server::remove(&call.admin).await.map(Into::into)
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TestMail {
    to: String,
}

async fn test_mail(call: Call, TestMail { to }: TestMail) -> Outcome<Nothing> {
    mail_test::send(&call.admin, &to).await.map(Into::into)
}
