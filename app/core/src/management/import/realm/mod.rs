//! Makes a tenant from the export of a Keycloak realm.
//!
//! The tenant is filled while it counts as deleted, in short transactions, so that the server goes
//! on serving. One last transaction puts it in the place of any earlier import.

mod actions;
mod attributes;
mod clients;
mod credentials;
mod export;
mod files;
mod flows;
mod grants;
mod keys;
mod ldap;
mod mail;
mod mappers;
mod node;
mod organizations;
mod people;
mod providers;
mod report;
mod roles;
mod saml;
mod scopes;
mod settings;
mod stage;
mod uris;
mod user_profile;
mod users;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use self::export::Survey;
use self::node::Node;
pub use self::report::{Fate, Finding, Report};
use self::stage::Target;
use super::input::Input;
use super::{unreadable, upload};
use crate::directory::providers::Provider;
use crate::platform::ids::{OrganizationId, RoleId};
use crate::platform::store::Tx;
use crate::platform::tenant::Attribute;
use crate::{Admin, AdminError, Fault, Permission};

#[derive(Clone, Default)]
pub struct Options {
    pub dry_run: bool,
    /// Goes on although some users cannot move.
    pub skip_invalid: bool,
    /// Goes on although the earlier import's tenant has been changed since.
    pub replace: bool,
    /// The issuer begins with `/auth`.
    pub under_auth: bool,
    /// Which realm, if the export has several.
    pub name: Option<String>,
    /// The tenant's slug. By default it is made from the realm's name.
    pub tenant: Option<String>,
    /// The tenant's own host, if Keycloak's is not that of the public URL.
    pub host: Option<String>,
    pub encoding: Option<String>,
}

/// A role's client, which is empty for the realm's own, and its name.
type RoleName = (String, String);

/// What has moved, by the names that the export has for it.
#[derive(Default)]
struct Moved {
    attributes: HashMap<String, Attribute>,
    /// By their paths.
    groups: HashMap<String, String>,
    roles: HashMap<RoleName, RoleId>,
    saml_clients: Vec<String>,
    /// By alias, or for a directory by the id of its component. Each has the roles that it maps.
    providers: HashMap<String, (Provider, HashSet<RoleId>)>,
    /// By the members' folded user names.
    organizations: HashMap<String, Vec<OrganizationId>>,
}

/// The transaction in which all but the users moves.
struct Moving<'a> {
    /// In the new tenant.
    admin: &'a Admin,
    tx: &'a mut Tx,
    realm: Node<'a>,
    survey: &'a Survey,
    /// Of the issuer.
    origin: &'a str,
    report: &'a mut Report,
    moved: Moved,
}

/// A refusal becomes a finding. A fault ends the import.
fn refusal<T>(outcome: Result<T, AdminError>) -> Result<Result<T, String>, Fault> {
    match outcome {
        Err(AdminError::Fault(fault)) => Err(fault),
        other => Ok(other.map_err(|it| it.to_string())),
    }
}

impl Moving<'_> {
    async fn move_all(mut self) -> Result<Moved, Fault> {
        let roles = roles::Plan::of(self.realm, self.report);
        let certified = self.move_keys().await?;
        self.move_attributes().await?;
        self.move_groups().await?;
        self.move_clients(&roles).await?;
        self.move_roles(&roles).await?;
        self.move_providers(certified.as_ref()).await?;
        self.move_directories().await?;
        self.move_organizations().await?;
        self.move_settings().await?;
        Ok(self.moved)
    }
}

/// Hears how many users have been read, and how many there are.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

pub async fn from_files(
    admin: &Admin,
    files: Vec<PathBuf>,
    options: &Options,
    progress: Progress<'_>,
) -> Result<Report, AdminError> {
    import(admin, files.into_iter().map(Input::File).collect(), options, None, progress).await
}

pub async fn from_upload(
    admin: &Admin,
    file: &[u8],
    options: &Options,
) -> Result<Report, AdminError> {
    upload::check_size(file)?;
    let most = Some(upload::MAX_PLAIN_PASSWORDS);
    import(admin, vec![Input::Upload(file.into())], options, most, &|_, _| {}).await
}

async fn import(
    admin: &Admin,
    inputs: Vec<Input>,
    options: &Options,
    most_plain_passwords: Option<u64>,
    progress: Progress<'_>,
) -> Result<Report, AdminError> {
    admin.require(Permission::ManageTenants)?;
    let Options { encoding, name, .. } = options.clone();
    let reading = tokio::task::spawn_blocking(move || {
        export::read(&inputs, encoding.as_deref(), name.as_deref())
    });
    let export =
        reading.await.map_err(Fault::while_trying("read the export"))?.map_err(unreadable)?;
    let export = Arc::new(export);
    let target = Target::find(admin, Node(&export.realm).name("realm"), options).await?;
    if export.survey.people == 0 {
        target.check_is_empty(admin).await?;
    }
    let mut report = target.report(admin).await?;
    if report.replaces {
        let (slug, note) = (
            report.tenant.clone(),
            "It takes the place of the earlier import, whose sessions and tokens end.",
        );
        report.differs("tenant", &slug, note);
    }
    for name in &export.other_realms {
        report.cannot_move(
            "realm",
            name,
            "It is another realm. Import it by its name, as a tenant of its own.",
        );
    }
    let writes = !options.dry_run && (report.changes_since.is_empty() || options.replace);

    let mut tx = admin.cx.write().await?;
    let staged = stage::begin(admin, &mut tx).await?;
    let (realm, survey) = (Node(&export.realm), &export.survey);
    let origin = target.root(admin).origin().to_owned();
    let moving = Moving {
        admin: &staged,
        tx: &mut tx,
        realm,
        survey,
        origin: &origin,
        report: &mut report,
        moved: Moved::default(),
    };
    let moved = Arc::new(moving.move_all().await?);
    stage::hide(&staged.cx, &mut tx).await?;
    if writes {
        tx.commit().await?
    } else {
        tx.rollback().await?
    }

    let finished = async {
        let work = people::Work { writes, most_plain_passwords, progress };
        people::move_all(&staged, export, moved, work, &mut report).await?;
        report.written = writes && (report.users_left_out == 0 || options.skip_invalid);
        if report.written { target.take_over(admin, &staged, options).await } else { Ok(()) }
    }
    .await;
    if writes {
        stage::clear_up(&staged.cx).await;
    }
    finished.map(|()| report)
}
