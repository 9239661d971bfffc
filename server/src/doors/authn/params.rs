//! AuthN takes its fields from a JSON or form body and from the query, in any case.

use axum::extract::{FromRequest, Request};
use axum::http::Method;
use serde_json::Value;

use super::reply::AuthnError;
use crate::http::input::{self, Fields, InputError};

const KNOWN: [&str; 6] = ["username", "password", "currentpassword", "token", "otp", "locked"];

/// Its names are in lower case.
pub struct Params(pub Fields);

impl<S: Send + Sync> FromRequest<S> for Params {
    type Rejection = AuthnError;

    async fn from_request(request: Request, _: &S) -> Result<Self, AuthnError> {
        let (head, body) = request.into_parts();
        let body = if head.method == Method::GET {
            Fields::default()
        } else if input::is_json(&head.headers) {
            let object = input::read_json_object(body).await?;
            let known = object
                .into_iter()
                .filter(|(name, _)| KNOWN.contains(&name.to_ascii_lowercase().as_str()));
            known.map(as_text).collect::<Result<_, _>>()?
        } else {
            Fields::from_form(&head.headers, body).await?
        };
        let fields = body.into_iter().chain(Fields::from_query(&head.uri)?);
        Ok(Self(fields.map(|(name, value)| (name.to_ascii_lowercase(), value)).collect()))
    }
}

fn as_text((name, value): (String, Value)) -> Result<(String, String), InputError> {
    let text = match (name.to_ascii_lowercase().as_str(), value) {
        (_, Value::String(text)) => text,
        (_, Value::Null) => String::new(),
        ("locked", flag @ (Value::Bool(_) | Value::Number(_))) => flag.to_string(),
        // As a number, a code has lost its leading zeros.
        ("otp", Value::Number(code)) => format!("{:0>6}", code.to_string()),
        _ => return Err(InputError::Malformed(format!("The field {name} must be a string."))),
    };
    Ok((name, text))
}
