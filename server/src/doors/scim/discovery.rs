//! What a SCIM client reads to learn what it can do here.

use postern_core::AdminError;
use postern_core::management::provisioning::{Found, MAX_RESULTS};
use postern_core::protocols::scim::{Kind, schema};
use serde_json::{Value, json};

use super::authorise;
use super::reply::{self, Reply};
use crate::http::visit::Visit;

fn described(visit: &Visit, kind: &str, route: &str, mut resource: Value) -> Value {
    let common = [
        ("schemas".to_owned(), json!([format!("urn:ietf:params:scim:schemas:core:2.0:{kind}")])),
        (
            "meta".to_owned(),
            json!({ "resourceType": kind, "location": visit.cx.tenant.url.join(&format!("/scim/v2/{route}")) }),
        ),
    ];
    resource.as_object_mut().into_iter().for_each(|members| members.extend(common.clone()));
    resource
}

async fn all_or_one(visit: &Visit, kind: &str, all: Vec<(String, Value)>) -> Reply {
    authorise(visit).await?;
    let wanted = visit.path("id");
    let chosen =
        all.into_iter().filter(|(id, _)| wanted.is_empty() || id.eq_ignore_ascii_case(wanted));
    let resources: Vec<_> = chosen
        .map(|(id, resource)| described(visit, kind, &format!("{kind}s/{id}"), resource))
        .collect();
    match resources.as_slice() {
        [] => Err(AdminError::NotFound("entry").into()),
        [only] => Ok(reply::one(only)),
        _ => Ok(reply::list(Found { total: resources.len() as i64, start_index: 1, resources })),
    }
}

pub async fn features(visit: Visit) -> Reply {
    authorise(&visit).await?;
    let features = json!({
        "patch": { "supported": true },
        "filter": { "supported": true, "maxResults": MAX_RESULTS },
        "bulk": { "supported": false, "maxOperations": 0, "maxPayloadSize": 0 },
        "changePassword": { "supported": false },
        "sort": { "supported": false },
        "etag": { "supported": false },
        "authenticationSchemes": [{ "type": "oauthbearertoken", "name": "API key", "description": "An API key with the scope scim" }],
    });
    Ok(reply::one(&described(&visit, "ServiceProviderConfig", "ServiceProviderConfig", features)))
}

pub async fn resource_types(visit: Visit) -> Reply {
    let all = Kind::ALL.map(|kind| {
        let extensions = Vec::from_iter((kind == Kind::User).then(|| json!({ "schema": schema::ENTERPRISE, "required": false })));
        let name = kind.to_string();
        (name.clone(), json!({ "id": name, "name": name, "endpoint": format!("/{name}s"), "schema": kind.urn(), "schemaExtensions": extensions }))
    });
    all_or_one(&visit, "ResourceType", all.into()).await
}

pub async fn schemas(visit: Visit) -> Reply {
    let all = schema::all().map(|(id, name, attributes)| {
        (id.clone(), json!({ "id": id, "name": name, "attributes": attributes }))
    });
    all_or_one(&visit, "Schema", all.into()).await
}
