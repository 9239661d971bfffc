//! A tenant's own mail server.

use anyhow::Result;
use postern_core::management::apply::Origin;
use postern_core::management::tenants::mail_server::MailServerSettings;
use serde::Deserialize;

use super::reader::{Reader, Text, as_is};

/// The tenant's mail goes through it, in place of `POSTERN_SMTP_URL`. The table replaces the earlier one.
#[derive(Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MailServerEntry {
    /// Such as `smtp://mail.example.com:587`, without credentials. An empty text takes the server away.
    #[schemars(with = "String")]
    url: Text,
    /// The name to sign in with.
    #[schemars(with = "Option<String>")]
    username: Option<Text>,
    /// Its password.
    #[schemars(with = "Option<String>")]
    password: Option<Text>,
    /// The sender, as `address` or `Name <address>`. It is needed.
    #[schemars(with = "Option<String>")]
    from: Option<Text>,
    /// Where replies go, in the same form.
    #[schemars(with = "Option<String>")]
    reply_to: Option<Text>,
}

impl MailServerEntry {
    pub fn read(&self, reader: &Reader<'_>) -> Result<(MailServerSettings, Origin)> {
        let Self { url, username, password, from, reply_to } = self;
        let whole = |text: &Option<Text>| match text {
            Some(text) => reader.parse(text, as_is).map(Some),
            None => Ok(Some(String::new())),
        };
        let secret = password.as_ref().map(|it| reader.secret(it, "a password")).transpose()?;
        let settings = MailServerSettings {
            url: Some(reader.parse(url, as_is)?),
            username: whole(username)?,
            password: Some(secret.unwrap_or_default()),
            from: whole(from)?,
            reply_to: whole(reply_to)?,
        };
        let fields = [
            ("username", username),
            ("password", password),
            ("from", from),
            ("reply_to", reply_to),
        ];
        let place = |(name, text): (&str, &Option<Text>)| {
            Some((name.to_owned(), reader.place(text.as_ref()?.span())))
        };
        let fields = fields.into_iter().filter_map(place).collect();
        Ok((settings, Origin { entry: reader.place(url.span()), fields }))
    }
}
