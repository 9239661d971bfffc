//! The way to a tenant's own mail server.

use std::sync::Arc;

use super::{Mailer, Relay};
use crate::platform::outbound::Undelivered;
use crate::platform::tenant::MailServer;
use crate::{Context, Fault, Secret};

/// It is kept, so that all of the tenant's mail shares its few connections.
pub(crate) struct TenantMailer {
    server: MailServer,
    pub mailer: Mailer,
}

pub(crate) fn password(cx: &Context, server: &MailServer) -> Result<Option<Secret>, Fault> {
    let Some(sealed) = server.sealed_password.clone() else { return Ok(None) };
    let plain = cx.core.vault.open(&MailServer::place(cx.tenant.id), sealed)?;
    Ok(Some(String::from_utf8_lossy(&plain).as_ref().into()))
}

impl TenantMailer {
    pub fn get(cx: &Context, server: &MailServer) -> Result<Arc<Self>, Undelivered> {
        let (known, tenant) = (&cx.core.tenant_mailers, cx.tenant.id);
        if let Some(same) = known.get(&tenant, cx.now()).filter(|it| it.server == *server) {
            return Ok(same);
        }
        let relay = Relay {
            username: server.username.as_deref().map(Into::into),
            password: password(cx, server).map_err(Undelivered::because)?,
            ..Relay::guarded(&server.url).map_err(Undelivered::because)?
        };
        let sender = server.from.parse().map_err(Undelivered::because)?;
        let mailer = Mailer::new(&relay, Some(&sender), &cx.core.public_url)
            .map_err(Undelivered::because)?;
        let mailer = mailer.replying_to(server.reply_to.as_ref().and_then(|it| it.parse().ok()));
        Ok(known.put(tenant, Self { server: server.clone(), mailer }, cx.now()))
    }
}
