//! What one route takes and answers.

use axum::http::{Method, StatusCode};
use serde_json::{Map, Value, json};

use super::Schema;

const JSON: &str = "application/json";

#[derive(Clone, Copy)]
pub enum Auth {
    Bearer,
    /// With the scope that it needs.
    ApiKey(&'static str),
    AccessToken,
    Client,
    Backend,
    AuthnCookie,
    /// Beside others, it makes them optional.
    Nothing,
}

impl Auth {
    fn requirement(self) -> Value {
        match self {
            Self::Bearer => json!({ "bearer": [] }),
            Self::ApiKey(scope) => json!({ "api_key": [scope] }),
            Self::AccessToken => json!({ "access_token": [] }),
            Self::Client => json!({ "client": [] }),
            Self::Backend => json!({ "backend": [] }),
            Self::AuthnCookie => json!({ "authn_cookie": [] }),
            Self::Nothing => json!({}),
        }
    }

    pub(super) fn schemes() -> Value {
        let http = |scheme, description| json!({ "type": "http", "scheme": scheme, "description": description });
        json!({
            "bearer": http("bearer", "A token from one of Postern's own login routes"),
            "api_key": http("bearer", "An API key from the console"),
            "access_token": http("bearer", "An OAuth access token"),
            "client": http("basic", "A client's id and secret, which may also be in the form"),
            "backend": http("basic", "POSTERN_HTTP_AUTH_USERNAME and POSTERN_HTTP_AUTH_PASSWORD"),
            "authn_cookie": { "type": "apiKey", "in": "cookie", "name": "authn" },
        })
    }
}

type Content = Vec<(&'static str, Schema)>;

#[derive(Clone, Default)]
pub struct Operation {
    summary: &'static str,
    auth: Vec<Auth>,
    query: Vec<Schema>,
    body: Content,
    replies: Vec<(&'static str, Content)>,
}

pub fn about(summary: &'static str) -> Operation {
    Operation { summary, ..Operation::default() }
}

impl Operation {
    /// Each call adds another way to be let in.
    pub fn by(mut self, auth: Auth) -> Self {
        self.auth.push(auth);
        self
    }

    pub fn query(mut self, fields: impl Into<Schema>) -> Self {
        self.query.push(fields.into());
        self
    }

    pub fn json(mut self, body: impl Into<Schema>) -> Self {
        self.body.push((JSON, body.into()));
        self
    }

    pub fn form(mut self, fields: impl Into<Schema>) -> Self {
        self.body.push(("application/x-www-form-urlencoded", fields.into()));
        self
    }

    /// `status` may be a range, as in `4XX`.
    pub fn answers(self, status: &'static str, body: impl Into<Schema>) -> Self {
        self.answers_as(status, JSON, body)
    }

    pub fn answers_as(
        mut self,
        status: &'static str,
        content_type: &'static str,
        body: impl Into<Schema>,
    ) -> Self {
        self.replies.push((status, vec![(content_type, body.into())]));
        self
    }

    pub fn answers_text(self, status: &'static str, content_type: &'static str) -> Self {
        self.answers_as(status, content_type, json!("string"))
    }

    /// With no body to speak of.
    pub fn ends(mut self, status: &'static str) -> Self {
        self.replies.push((status, Vec::new()));
        self
    }

    fn parameters(&self, path: &str) -> Value {
        let in_path = path.split('{').filter_map(|part| Some(part.split_once('}')?.0));
        let mut all: Vec<_> = in_path.map(|name| json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } })).collect();
        for fields in self.query.iter().map(Schema::to_json) {
            let is_required = |name: &str| {
                fields
                    .get("required")
                    .and_then(Value::as_array)
                    .is_some_and(|names| names.contains(&json!(name)))
            };
            for (name, schema) in
                fields.get("properties").and_then(Value::as_object).into_iter().flatten()
            {
                all.push(json!({ "name": name, "in": "query", "required": is_required(name), "schema": schema }));
            }
        }
        all.into()
    }

    pub(super) fn describe(&self, method: &Method, path: &str, tag: &str) -> Value {
        let content = |all: &Content| {
            let schema = |kind: &str| {
                let bodies =
                    all.iter().filter(|(other, _)| *other == kind).map(|(_, body)| body.to_json());
                match <[Value; 1]>::try_from(bodies.collect::<Vec<_>>()) {
                    Ok([only]) => only,
                    Err(several) => json!({ "anyOf": several }),
                }
            };
            all.iter()
                .map(|(kind, _)| ((*kind).to_owned(), json!({ "schema": schema(kind) })))
                .collect::<Map<_, _>>()
        };
        let reply = |&(status, _): &(&str, Content)| {
            let bodies: Content = self
                .replies
                .iter()
                .filter(|(other, _)| *other == status)
                .flat_map(|(_, all)| all.clone())
                .collect();
            let reason =
                status.parse::<StatusCode>().ok().and_then(|status| status.canonical_reason());
            let mut reply =
                Map::from_iter([("description".to_owned(), json!(reason.unwrap_or("Refused")))]);
            reply.extend(
                (!bodies.is_empty()).then(|| ("content".to_owned(), content(&bodies).into())),
            );
            (status.to_owned(), Value::Object(reply))
        };
        let has_body = !self.body.is_empty() && method != Method::GET;
        let fields = [
            ("tags", json!([tag])),
            ("summary", json!(self.summary)),
            ("security", self.auth.iter().map(|auth| auth.requirement()).collect()),
            ("parameters", self.parameters(path)),
            ("responses", self.replies.iter().map(reply).collect()),
        ];
        fields
            .into_iter()
            .chain(has_body.then(|| ("requestBody", json!({ "content": content(&self.body) }))))
            .collect()
    }
}
