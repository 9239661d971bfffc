//! Makes a route of a typed function. The caller is authorised before anything else is read, and
//! the types give the route its description.

use std::borrow::Cow;
use std::pin::Pin;
use std::str::FromStr;
use std::sync::Arc;

use axum::Json;
use axum::extract::Query;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use postern_core::platform::paging::Page;
use postern_core::{Admin, AdminError, Permission, Rejection};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{ApiError, body};
use crate::doors::requests::AnyTenant;
use crate::http::authority::{self, Lacking};
use crate::http::input::InputError;
use crate::http::openapi::{Auth, Operation, Routes, Schemas, Type, about};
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
    #[serde(flatten)]
    remarks: Remarks,
}

/// Any successful reply of the admin API may have these.
#[derive(Serialize, JsonSchema)]
struct Remarks {
    /// Parameters of the query that the route does not know.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ignored_parameters: Vec<String>,
}

// A derived schema would copy the output's fields, and lose its name.
impl<O: JsonSchema> JsonSchema for Reply<O> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("{}Reply", O::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "allOf": [generator.subschema_for::<O>(), generator.subschema_for::<Remarks>()] })
    }
}

#[derive(JsonSchema)]
#[expect(dead_code, reason = "`Call::page` reads these, with errors of its own")]
struct Paging {
    #[schemars(range(min = 1))]
    page: Option<u32>,
    #[schemars(range(min = 1, max = Page::MAX_SIZE))]
    per_page: Option<u32>,
    /// The `next_cursor` of the page before.
    cursor: Option<String>,
}

impl Call {
    /// Those of the query that are not `known`. A mistyped filter would otherwise look like a match.
    fn ignored_parameters(&self, known: &[String]) -> Vec<String> {
        let reads_query = matches!(self.visit.head.method, Method::GET | Method::DELETE);
        let is_known = |name: &String| {
            ["page", "per_page", "cursor", "tenant_id"].contains(&name.as_str())
                || (reads_query && known.contains(name))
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
        Ok(body::read(&self.visit.json().await?)?)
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
        let operation = operation.by(Auth::Bearer).query::<AnyTenant>();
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
            true => operation.query::<I>(),
            false => operation.json::<I>(),
        };
        let fields = Schemas::default().fields(Type::of::<I>());
        let known: Arc<[String]> = fields.into_iter().map(|field| field.name).collect();
        let answer = move |call: Call| -> Answer {
            let known = known.clone();
            Box::pin(async move {
                let remarks = Remarks { ignored_parameters: call.ignored_parameters(&known) };
                let input = call.input().await?;
                let status = status.parse().unwrap_or(StatusCode::OK);
                Ok((status, Json(Reply { output: handler(call, input).await?, remarks }))
                    .into_response())
            })
        };
        self.raw(line, needed, operation.answers::<Reply<O>>(status), Arc::new(answer))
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
        let operation = about(summary).query::<Paging>();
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
