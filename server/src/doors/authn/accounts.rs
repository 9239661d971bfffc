//! `/accounts…`

use axum::http::StatusCode;
use postern_core::Rejection;
use postern_core::access::sessions::Carrier;
use postern_core::directory::accounts::Registration;
use postern_core::management::accounts::administer::{self, AccountKey};
use postern_core::management::accounts::measures::{self, Measure};
use postern_core::management::accounts::{self, Import, signup};
use postern_core::platform::clock::Timestamp;

use super::device::Device;
use super::params::Params;
use super::private::{Backend, Number};
use super::reply::{self, AuthnError, Reply};
use super::wire::{AuthnAccount, AuthnNumber};
use crate::settings;

pub async fn sign_up(device: Device, Params(fields): Params) -> Reply {
    let asked = Registration {
        username: Some(fields.text("username")),
        email: None,
        password: fields.secret("password"),
    };
    device
        .welcome(
            &signup::sign_up(&device.cx, (&asked, &Default::default()), Carrier::Authn)
                .await?
                .completed()?,
        )
        .await
}

pub async fn available(device: Device, Params(fields): Params) -> Reply {
    match signup::is_name_free(&device.cx, &fields.text("username")).await? {
        true => reply::result(StatusCode::OK, true),
        false => Err(AuthnError::field("username", "TAKEN")),
    }
}

pub async fn get(Backend(admin): Backend, Number(number): Number) -> Reply {
    let account = administer::by_number(&admin, number).await?;
    let time = |time: Option<Timestamp>| time.map(Timestamp::rfc3339).unwrap_or_default();
    let account = AuthnAccount {
        oauth_accounts: super::oauth::describe(admin.context(), &account).await?,
        id: account.number,
        username: account.username,
        last_login_at: time(account.last_login_at),
        password_changed_at: time(account.password_changed_at),
        locked: account.locked,
        deleted: account.archived,
    };
    reply::result(StatusCode::OK, account)
}

pub async fn update(
    Backend(admin): Backend,
    Number(number): Number,
    Params(fields): Params,
) -> Reply {
    administer::rename(&admin, number, &fields.text("username")).await?;
    reply::done()
}

pub async fn lock(Backend(admin): Backend, Number(number): Number) -> Reply {
    measures::take(&admin, AccountKey::Number(number), Measure::Lock).await?;
    reply::done()
}

pub async fn unlock(Backend(admin): Backend, Number(number): Number) -> Reply {
    measures::take(&admin, AccountKey::Number(number), Measure::Unlock).await?;
    reply::done()
}

pub async fn archive(Backend(admin): Backend, Number(number): Number) -> Reply {
    measures::take(&admin, AccountKey::Number(number), Measure::Archive).await?;
    reply::done()
}

pub async fn expire_password(Backend(admin): Backend, Number(number): Number) -> Reply {
    measures::expire_credentials(&admin, number).await?;
    reply::done()
}

pub async fn import(Backend(admin): Backend, Params(fields): Params) -> Reply {
    // Reading an unknown word as "no" would let a locked account in.
    let locked = settings::switch(fields.get("locked").unwrap_or("no").trim());
    let locked = locked.map_err(|_| AuthnError::field("locked", "FORMAT_INVALID"))?;
    let asked =
        Import { username: fields.text("username"), password: fields.secret("password"), locked };
    let number =
        accounts::import(&admin, &asked).await.map_err(Rejection::map(AuthnError::from))?;
    reply::result(StatusCode::CREATED, AuthnNumber { id: number })
}
