//! An admin brings in an account from another system, with its password or its hash.

use super::names::{self, NameProblem};
use super::{NewAccount, Problems, Role, store};
use crate::passwords::{self, PasswordProblem, Stored, Unusable};
use crate::{Admin, Fault, Secret, Source};

#[derive(Debug)]
pub struct Import {
    pub username: String,
    /// Held to no policy: it is what the person already uses.
    pub password: Secret,
    pub locked: bool,
}

/// The new account's number.
pub async fn import(admin: &Admin, asked: &Import) -> Result<Result<i64, Problems>, Fault> {
    let cx = &admin.cx;
    let username = names::storable(&asked.username);
    let problems =
        Problems { username: username.err(), email: None, password: problem_with(&asked.password) };
    let (Ok(username), true) = (username, problems.is_empty()) else { return Ok(Err(problems)) };

    let account = NewAccount {
        username: username.to_owned(),
        email: names::is_address(username).then(|| username.to_owned()),
        email_verified_by: None,
        role: Role::Member,
        listed: false,
        password_hash: Some(match Stored::check(asked.password.expose()) {
            Ok(()) => asked.password.expose().trim().into(),
            Err(_) => cx.core.hasher.hash(&asked.password).await?,
        }),
    };
    let mut tx = cx.write().await?;
    let Ok(id) = account.insert(cx, &mut tx, Some(admin.actor())).await? else {
        return Ok(Err(Problems { username: Some(NameProblem::Taken), ..problems }));
    };
    store::set_locks(
        &mut tx,
        id,
        asked.locked.then_some(Source::Admin).into_iter().collect(),
        cx.now(),
    )
    .await?;
    let account = store::find(&mut tx, id).await?.ok_or(sqlx::Error::RowNotFound)?;
    tx.commit().await?;
    Ok(Ok(account.number))
}

fn problem_with(password: &Secret) -> Option<PasswordProblem> {
    if password.is_empty() {
        Some(PasswordProblem::Missing)
    } else if password.expose().len() > passwords::MAX_BYTES {
        Some(PasswordProblem::TooLong)
    } else {
        // Taken for a plain password, a damaged hash would lock the person out without a word.
        let is_damaged =
            Stored::check(password.expose()).is_err_and(|why| why != Unusable::Unknown);
        is_damaged.then_some(PasswordProblem::UnusableHash)
    }
}
