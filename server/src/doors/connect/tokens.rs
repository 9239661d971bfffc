//! `/api/oauth_token`: the caller's own tokens from providers.

use std::time::Duration;

use axum::http::StatusCode;
use postern_core::Context;
use postern_core::platform::ids::TokenId;
use postern_core::protocols::federation::tokens::{self, Changes, StoredToken, TokenError};
use serde_json::{Value, json};

use super::json_api::{self, ApiError, Page, Reply, signed_in};
use crate::http::input::Fields;
use crate::http::visit::Visit;

const KIND: &str = "oauth_token";

fn id(visit: &Visit) -> Result<TokenId, TokenError> {
    visit.path("id").parse().map_err(|_| TokenError::NotFound)
}

fn describe(cx: &Context, token: &StoredToken) -> Value {
    let contents = &token.contents;
    json!({
        "type": KIND,
        "id": token.id,
        "attributes": {
            "__type": KIND,
            "reference_id": token.id,
            "access_token": contents.access_token,
            "refresh_token": contents.refresh_token,
            "token_type": contents.token_type,
            "expires_in": contents.expires_at.map(|at| at.since(cx.now()).as_secs()),
            "oauth_connect_id": token.provider,
            "user_account_id": token.account,
            "created_at": token.created_at.rfc3339(),
            "updated_at": token.updated_at.rfc3339(),
        },
        "relationships": {
            "oauth_connect_id": { "data": { "type": "oauth_connect", "id": token.provider } },
            "user_account_id": { "data": { "type": "user_account", "id": token.account } },
        },
    })
}

async fn changes(visit: &Visit) -> Result<(Changes, Fields), ApiError> {
    let fields = Fields::from(json_api::attributes(visit, KIND).await?);
    let text = |name| fields.get(name).map(str::to_owned);
    let seconds = fields.get("expires_in").map(str::parse::<u32>).transpose();
    let seconds =
        seconds.map_err(|_| TokenError::Invalid("expires_in must be a number of seconds"))?;
    let expires_in = seconds.map(|seconds| Duration::from_secs(seconds.into()));
    Ok((
        Changes {
            access_token: text("access_token"),
            refresh_token: text("refresh_token"),
            token_type: text("token_type"),
            expires_in,
        },
        fields,
    ))
}

pub async fn list(visit: Visit) -> Reply {
    let (cx, person) = signed_in(&visit).await?;
    let (page, stored) = Page::of(&visit, tokens::list(&cx, &person).await?)?;
    page.reply(
        tokens::refreshed(&cx, stored).await.iter().map(|token| describe(&cx, token)).collect(),
    )
}

pub async fn get(visit: Visit) -> Reply {
    let (cx, person) = signed_in(&visit).await?;
    json_api::one(StatusCode::OK, describe(&cx, &tokens::get(&cx, &person, id(&visit)?).await?))
}

pub async fn create(visit: Visit) -> Reply {
    let (cx, person) = signed_in(&visit).await?;
    let (changes, fields) = changes(&visit).await?;
    let provider = fields
        .text("oauth_connect_id")
        .parse()
        .map_err(|_| TokenError::Invalid("oauth_connect_id is required"))?;
    json_api::one(
        StatusCode::CREATED,
        describe(&cx, &tokens::create(&cx, &person, provider, changes).await?),
    )
}

pub async fn update(visit: Visit) -> Reply {
    let (cx, person) = signed_in(&visit).await?;
    let token = tokens::update(&cx, &person, id(&visit)?, changes(&visit).await?.0).await?;
    json_api::one(StatusCode::OK, describe(&cx, &token))
}

pub async fn delete(visit: Visit) -> Reply {
    let (cx, person) = signed_in(&visit).await?;
    tokens::delete(&cx, &person, id(&visit)?).await?;
    json_api::deleted()
}
