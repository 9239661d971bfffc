//! Makes a route of a typed function. The caller is authorised before anything else is read, and
//! the types give the route its description.

use postern_core::Rejection;
use std::pin::Pin;
use std::str::FromStr;
use std::sync::Arc;

use axum::Json;
use axum::extract::Query;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use postern_core::platform::paging::Page;
use postern_core::{Admin, AdminError, Permission};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::ApiError;
use crate::http::authority::{self, Lacking};
use crate::http::input::InputError;
use crate::http::openapi::{Auth, Operation, Routes, Schema, about};
use crate::http::visit::Visit;

const PREFIX: &str = "/api/v1/admin";

pub type Outcome<T> = Result<T, AdminError>;
type Answer = Pin<Box<dyn Future<Output = Result<Response, ApiError>> + Send>>;

pub struct Call {
    pub admin: Admin,
    pub visit: Visit,
}

#[derive(Serialize)]
struct Reply<O> {
    #[serde(flatten)]
    output: O,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ignored_parameters: Vec<String>,
}

impl Call {
    /// Those of the query that `schema` lacks. A mistyped filter would otherwise look like a match.
    fn ignored_parameters(&self, schema: &Value) -> Vec<String> {
        let reads_query = matches!(self.visit.head.method, Method::GET | Method::DELETE);
        let is_known = |name: &String| {
            ["page", "per_page", "cursor", "tenant_id"].contains(&name.as_str())
                || (reads_query
                    && schema.get("properties").is_some_and(|all| all.get(name).is_some()))
        };
        let names = self.visit.query().unwrap_or_default().into_iter().map(|(name, _)| name);
        names.filter(|name| !is_known(name)).collect()
    }

    /// A path parameter that is no id names nothing.
    pub fn id<T: FromStr>(&self, name: &'static str) -> Outcome<T> {
        self.visit.path(name).parse().map_err(|_| AdminError::NotFound(name))
    }

    pub fn page(&self) -> Outcome<Page> {
        let query = self.visit.query().unwrap_or_default();
        let count = |name, usual, most| match query.get(name).map(|text| text.trim().parse()) {
            None => Ok(usual),
            Some(Ok(count)) if (1..=most).contains(&count) => Ok(count),
            Some(_) => {
                Err(AdminError::invalid(name, format!("Give a whole number from 1 to {most}.")))
            }
        };
        let unfit = |()| AdminError::invalid("cursor", "Give the next_cursor of the page before.");
        Ok(Page {
            after: query
                .get("cursor")
                .map(|text| text.trim().parse().map_err(unfit))
                .transpose()?,
            number: count("page", 1, 1_000_000)?,
            size: count("per_page", Page::DEFAULT_SIZE, Page::MAX_SIZE)?,
        })
    }

    /// From the query, or from the body of a method that has one.
    pub async fn input<I: DeserializeOwned>(&self) -> Result<I, ApiError> {
        if matches!(self.visit.head.method, Method::GET | Method::DELETE) {
            let query = Query::try_from_uri(&self.visit.head.uri);
            return Ok(query.map_err(|rejection| InputError::Malformed(rejection.body_text()))?.0);
        }
        serde_path_to_error::deserialize(Value::Object(self.visit.json().await?)).map_err(|error| {
            let field = error.path().to_string();
            let problem = error.inner().to_string();
            // The parser quotes a value of the wrong type, and that may be a password.
            let problem = match problem
                .split_once(", expected ")
                .filter(|_| problem.starts_with("invalid type"))
            {
                Some((_, expected)) => format!("expected {expected}"),
                None => problem,
            };
            AdminError::invalid(field, problem).into()
        })
    }
}

async fn authorise(visit: Visit, needed: Permission) -> Result<Call, ApiError> {
    let admin =
        authority::admin(&visit, needed).await.map_err(Rejection::map(|lacking| {
            match (lacking, needed.scope()) {
                (Lacking::Token | Lacking::ValidToken, _) => ApiError::Unauthenticated,
                (Lacking::Role, _) => AdminError::Forbidden(needed.refusal()).into(),
                (Lacking::SecondFactor, _) => AdminError::Forbidden(
                    "This session has not shown the account's second factor. Sign in again.",
                )
                .into(),
                (Lacking::Scope, Some(scope)) => ApiError::OutOfScope(scope.name()),
                (Lacking::Scope, None) => AdminError::Forbidden(
                    "No API key opens this route. Use an admin's bearer token.",
                )
                .into(),
            }
        }))?;
    let admin = match visit.query()?.get("tenant_id") {
        None => Some(admin),
        Some(id) => {
            admin
                .in_tenant(
                    id.trim()
                        .parse()
                        .map_err(|_| AdminError::invalid("tenant_id", "Give a tenant's id."))?,
                )
                .await?
        }
    };
    Ok(Call {
        admin: admin.ok_or(AdminError::Forbidden(
            "Only owners of the default tenant manage other tenants.",
        ))?,
        visit,
    })
}

pub struct Api(pub Routes);

impl Api {
    pub fn raw(
        self,
        line: &str,
        needed: Permission,
        operation: Operation,
        answer: Arc<dyn Fn(Call) -> Answer + Send + Sync>,
    ) -> Self {
        let operation = operation.by(Auth::Bearer).query("tenant_id?");
        let operation = needed
            .scope()
            .into_iter()
            .fold(operation, |operation, scope| operation.by(Auth::ApiKey(scope.name())));
        let handler = move |visit: Visit| {
            let answer = answer.clone();
            async move { answer(authorise(visit, needed).await?).await }
        };
        Self(self.0.on(&line.replacen(' ', &format!(" {PREFIX}"), 1), handler, operation))
    }

    fn typed<I, O, F>(
        self,
        line: &str,
        needed: Permission,
        operation: Operation,
        status: &'static str,
        handler: fn(Call, I) -> F,
    ) -> Self
    where
        I: DeserializeOwned + JsonSchema + Send + 'static,
        O: Serialize + JsonSchema + 'static,
        F: Future<Output = Outcome<O>> + Send + 'static,
    {
        let operation = match line.starts_with("GET") || line.starts_with("DELETE") {
            true => operation.query(Schema::of_input::<I>()),
            false => operation.json(Schema::of_input::<I>()),
        };
        let known = Arc::new(Schema::of_input::<I>().to_json());
        let answer = move |call: Call| -> Answer {
            let known = known.clone();
            Box::pin(async move {
                let ignored = call.ignored_parameters(&known);
                let input = call.input().await?;
                let status = status.parse().unwrap_or(StatusCode::OK);
                Ok((
                    status,
                    Json(Reply {
                        output: handler(call, input).await?,
                        ignored_parameters: ignored,
                    }),
                )
                    .into_response())
            })
        };
        self.raw(
            line,
            needed,
            operation.answers(status, Schema::of_output::<O>()),
            Arc::new(answer),
        )
    }

    pub fn route<I, O, F>(
        self,
        line: &str,
        needed: Permission,
        summary: &'static str,
        handler: fn(Call, I) -> F,
    ) -> Self
    where
        I: DeserializeOwned + JsonSchema + Send + 'static,
        O: Serialize + JsonSchema + 'static,
        F: Future<Output = Outcome<O>> + Send + 'static,
    {
        self.typed(line, needed, about(summary), "200", handler)
    }

    pub fn list<I, O, F>(
        self,
        path: &str,
        needed: Permission,
        summary: &'static str,
        handler: fn(Call, I) -> F,
    ) -> Self
    where
        I: DeserializeOwned + JsonSchema + Send + 'static,
        O: Serialize + JsonSchema + 'static,
        F: Future<Output = Outcome<O>> + Send + 'static,
    {
        let operation = about(summary)
            .query(json!({ "page?": "integer", "per_page?": "integer", "cursor?": "string" }));
        self.typed(&format!("GET {path}"), needed, operation, "200", handler)
    }

    pub fn create<I, O, F>(
        self,
        path: &str,
        needed: Permission,
        summary: &'static str,
        handler: fn(Call, I) -> F,
    ) -> Self
    where
        I: DeserializeOwned + JsonSchema + Send + 'static,
        O: Serialize + JsonSchema + 'static,
        F: Future<Output = Outcome<O>> + Send + 'static,
    {
        self.typed(&format!("POST {path}"), needed, about(summary), "201", handler)
    }
}
