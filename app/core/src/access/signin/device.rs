//! Notes the browser in which someone has just signed in, and tells them if it is a new one.

use crate::access::sessions::{self, SignedIn};
use crate::directory::{accounts, devices};
use crate::platform::audit::{Action, Event};
use crate::platform::clock::DAY;
use crate::platform::outbox::Letter;
use crate::{Context, Fault, Secret};

/// Gives the cookie that the browser is to keep, if it has to be set again.
pub async fn note(
    cx: &Context,
    person: &SignedIn,
    cookie: Option<&Secret>,
    wants_trust: bool,
) -> Result<Option<Secret>, Fault> {
    let id = person.account().id;
    let known_until = match cookie {
        Some(cookie) => devices::known_until(&mut cx.read(), id, cookie).await?,
        None => None,
    };
    if !wants_trust && known_until.is_some_and(|until| until + DAY > cx.now() + devices::KNOWN_FOR)
    {
        return Ok(None);
    }
    let mut tx = cx.write().await?;
    let Some(person) = sessions::hold(cx, &mut tx, person).await? else { return Ok(None) };
    let account = person.account();
    // An account's first device is no news, and accounts from an upgrade or an import have none.
    let is_news = known_until.is_none() && devices::has_any(&mut tx, id).await?;
    if is_news && !cx.tenant.rules.new_device_mail_off {
        let user_agent = cx.caller.user_agent.clone();
        let letter = Letter::NewDevice { user_agent, ip: cx.caller.ip, at: cx.now() };
        accounts::write_to(cx, &mut tx, account, letter).await?;
    }
    let is_trusted = wants_trust
        && devices::may_be_trusted(cx, account)
        && person.admitted.methods().has_own_factor();
    // Trust goes to a new cookie, since someone may have planted or copied the old one.
    let kept = cookie.filter(|_| !is_trusted).cloned().unwrap_or_else(|| cx.random().token());
    if is_trusted {
        devices::replace_cookie(&mut tx, cookie.unwrap_or(&kept), &kept).await?;
        Event::own(Action::DeviceTrust, id).record(cx, &mut tx).await?;
    }
    devices::note(cx, &mut tx, id, &kept, is_trusted).await?;
    tx.commit().await.map(|()| Some(kept))
}

/// Each of the person's devices asks for the second step again.
pub async fn forget_trusted(cx: &Context, person: &SignedIn) -> Result<(), Fault> {
    let mut tx = cx.write().await?;
    devices::distrust(&mut tx, person.account().id).await?;
    Event::own(Action::DeviceForget, person.account().id).record(cx, &mut tx).await?;
    tx.commit().await
}
