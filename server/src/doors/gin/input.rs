//! What the handlers of the account and key APIs are given.

use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::request::Parts;
use postern_core::Fault;
use postern_core::management::profiles::{DirectoryError, Viewer};
use serde_json::{Map, Value};

use super::error::GinError;
use crate::http::credentials;
use crate::http::input::{self, Fields, InputError};

pub struct Call {
    pub viewer: Viewer,
    /// The route's one parameter, or empty.
    pub name: String,
    pub query: Fields,
}

impl<S: Send + Sync> FromRequestParts<S> for Call {
    type Rejection = GinError;

    async fn from_request_parts(head: &mut Parts, state: &S) -> Result<Self, GinError> {
        let unrouted = || DirectoryError::from(Fault::Internal("a route has no tenant".to_owned()));
        let cx = head.extensions.remove().ok_or_else(unrouted)?;
        let viewer = Viewer::identify(cx, credentials::access_token(head).as_ref()).await?;
        let path = Option::<Path<String>>::from_request_parts(head, state).await;
        let path = path.map_err(|_| InputError::Malformed("The path is not UTF-8.".to_owned()))?;
        Ok(Self {
            viewer,
            name: path.map(|Path(name)| name).unwrap_or_default(),
            query: Fields::from_query(&head.uri)?,
        })
    }
}

/// A JSON object, whatever type it is declared as. Errors name a field and never quote it.
#[derive(Default)]
pub struct Object(Map<String, Value>);

impl<S: Send + Sync> FromRequest<S> for Object {
    type Rejection = GinError;

    async fn from_request(request: Request, _: &S) -> Result<Self, GinError> {
        Ok(Self(input::read_json_object(request.into_body()).await?))
    }
}

impl Object {
    /// `null` is the empty text.
    pub fn text(&self, name: &'static str) -> Result<Option<String>, GinError> {
        match self.0.get(name) {
            None => Ok(None),
            Some(Value::Null) => Ok(Some(String::new())),
            Some(Value::String(text)) => Ok(Some(text.clone())),
            Some(_) => Err(GinError::field(name, "It must be a string.")),
        }
    }

    pub fn flag(&self, name: &'static str) -> Result<Option<bool>, GinError> {
        match self.0.get(name) {
            None | Some(Value::Null) => Ok(None),
            Some(Value::Bool(flag)) => Ok(Some(*flag)),
            Some(_) => Err(GinError::field(name, "It must be true or false.")),
        }
    }

    /// `null` is the empty object: it is what a viewer was given for something hidden.
    pub fn object(&self, name: &'static str) -> Result<Self, GinError> {
        match self.0.get(name) {
            None | Some(Value::Null) => Ok(Self::default()),
            Some(Value::Object(object)) => Ok(Self(object.clone())),
            Some(_) => Err(GinError::field(name, "It must be an object.")),
        }
    }
}
