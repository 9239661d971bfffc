//! Changes what a tenant is called, how it looks and what it allows.

use url::Url;

use crate::access::sessions::{grants, review};
use crate::directory::clients::Registration;
use crate::directory::roles;
use crate::directory::{devices, tenants};
use crate::platform::names;
use crate::platform::picture::Picture;
use crate::platform::store::{Json, Tx};
use crate::platform::tenant::branding::{Accent, Branding, Image};
use crate::platform::tenant::{
    AppDomain, Lifetimes, Method, OpenClients, RequiredAction, Rules, SignupMode,
};
use crate::{Context, Fault};

/// `None` keeps what is stored, and `Some(None)` removes it.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub name: Option<String>,
    pub app_domains: Option<Vec<AppDomain>>,
    pub public_directory: Option<bool>,
    pub signup: Option<SignupMode>,
    pub methods: Option<Vec<Method>>,
    pub require_second_factor: Option<bool>,
    pub require_verified_email: Option<bool>,
    pub open_clients: OpenClientsChange,
    pub accent: Option<Option<Accent>>,
    pub terms_url: Option<Option<Url>>,
    pub privacy_url: Option<Option<Url>>,
    pub images: Vec<(Image, Option<Picture>)>,
    pub trusted_devices: Option<bool>,
    pub people_create_organizations: Option<bool>,
    pub new_device_mail: Option<bool>,
    pub password_recovery: Option<bool>,
    pub default_roles: Option<Vec<String>>,
    pub default_groups: Option<Vec<String>>,
    pub default_actions: Option<Vec<RequiredAction>>,
    /// 0 removes one.
    pub lifetimes: Lifetimes,
}

/// For clients that describe themselves. What is left out stays as it is.
#[derive(
    Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "OpenClients")]
pub struct OpenClientsChange {
    pub registration: Option<bool>,
    pub metadata_documents: Option<bool>,
    pub scopes: Option<Vec<String>>,
    pub resources: Option<Vec<String>>,
}

impl From<OpenClients> for OpenClientsChange {
    fn from(
        OpenClients { registration, metadata_documents, scopes, resources }: OpenClients,
    ) -> Self {
        let scopes = Some(scopes.iter().map(str::to_owned).collect());
        Self {
            registration: Some(registration),
            metadata_documents: Some(metadata_documents),
            scopes,
            resources: Some(resources),
        }
    }
}

#[derive(Clone, PartialEq)]
struct Stored {
    name: String,
    app_domains: Vec<AppDomain>,
    public_directory: bool,
    signup_open: bool,
    rules: Rules,
    branding: Branding,
}

fn set<T: Clone>(place: &mut T, new: &Option<T>) {
    if let Some(new) = new {
        place.clone_from(new);
    }
}

fn distinct(names: &Option<Vec<String>>, key: fn(&str) -> String) -> Option<Vec<String>> {
    let mut seen = std::collections::HashSet::new();
    Some(names.as_ref()?.iter().filter(|it| seen.insert(key(it))).cloned().collect())
}

impl Description {
    /// For the audit log: the rules with their values, and the rest by name.
    pub(super) fn summary(&self) -> String {
        let named = |name: &str, is_given: bool| is_given.then(|| name.to_owned());
        let parts = [
            named("name", self.name.is_some()),
            named("app_domains", self.app_domains.is_some()),
            named(
                "branding",
                self.accent.is_some()
                    || !self.images.is_empty()
                    || self.terms_url.is_some()
                    || self.privacy_url.is_some(),
            ),
            (self.open_clients != OpenClientsChange::default())
                .then(|| format!("open_clients={}", serde_json::json!(self.open_clients))),
            self.public_directory.map(|flag| format!("public_directory={flag}")),
            self.trusted_devices.map(|flag| format!("trusted_devices={flag}")),
            self.people_create_organizations
                .map(|flag| format!("people_create_organizations={flag}")),
            self.new_device_mail.map(|flag| format!("new_device_mail={flag}")),
            self.password_recovery.map(|flag| format!("password_recovery={flag}")),
            named("defaults", self.default_roles.is_some() || self.default_groups.is_some()),
            named("lifetimes", self.lifetimes != Lifetimes::default()),
            self.signup.map(|mode| format!("signup={mode}")),
            self.require_second_factor.map(|flag| format!("require_second_factor={flag}")),
            self.require_verified_email.map(|flag| format!("require_verified_email={flag}")),
            self.default_actions
                .as_ref()
                .map(|actions| format!("default_actions={}", serde_json::json!(actions))),
            self.methods
                .as_ref()
                .map(|methods| format!("sign_in_methods={}", serde_json::json!(methods))),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    fn over(&self, mut stored: Stored) -> Stored {
        let rules = &mut stored.rules;
        let branding = &mut stored.branding;
        set(&mut stored.name, &self.name);
        set(&mut stored.app_domains, &self.app_domains);
        set(&mut stored.public_directory, &self.public_directory);
        set(&mut rules.require_second_factor, &self.require_second_factor);
        set(&mut rules.require_verified_email, &self.require_verified_email);
        set(
            &mut rules.default_actions,
            &self.default_actions.as_deref().map(RequiredAction::distinct),
        );
        let open = &mut rules.open_clients;
        let change = &self.open_clients;
        set(&mut open.registration, &change.registration);
        set(&mut open.metadata_documents, &change.metadata_documents);
        set(&mut open.scopes, &change.scopes.as_ref().map(|all| all.join(" ").into()));
        set(&mut open.resources, &change.resources);
        set(&mut branding.accent, &self.accent);
        set(&mut branding.terms_url, &self.terms_url);
        set(&mut branding.privacy_url, &self.privacy_url);
        for (image, picture) in &self.images {
            branding.set_version(*image, picture.as_ref().map(Picture::version));
        }
        set(&mut rules.trusted_devices, &self.trusted_devices);
        set(&mut rules.people_create_organizations, &self.people_create_organizations);
        set(&mut rules.new_device_mail_off, &self.new_device_mail.map(|is_on| !is_on));
        rules.lifetimes = rules.lifetimes.changed(self.lifetimes);
        set(&mut rules.recovery_off, &self.password_recovery.map(|is_on| !is_on));
        set(&mut rules.default_roles, &distinct(&self.default_roles, roles::key_of_path));
        set(&mut rules.default_groups, &distinct(&self.default_groups, names::fold));
        if let Some(mode) = self.signup {
            stored.signup_open = mode == SignupMode::Open;
            rules.invitations_off = mode == SignupMode::Closed;
        }
        if let Some(methods) = &self.methods {
            rules.methods_off =
                Method::ALL.into_iter().filter(|it| !methods.contains(it)).collect();
        }
        stored
    }
}

async fn end_what_changes_forbid(
    cx: &Context,
    tx: &mut Tx,
    old: &Rules,
    new: &Rules,
) -> Result<(), Fault> {
    if (new.require_second_factor && !old.require_second_factor)
        || (new.require_verified_email && !old.require_verified_email)
        || new.methods_off != old.methods_off
    {
        review::schedule(cx, tx).await?;
    }
    // Also when it is switched on, since another node may have trusted more after it went off.
    if new.trusted_devices != old.trusted_devices {
        devices::distrust_all(tx).await?;
        review::schedule(cx, tx).await?;
    }
    let old = &old.open_clients;
    let new = &new.open_clients;
    // Also when registration is switched on, since another node may have issued more grants after
    // it went off.
    for (way, is_switched) in [
        (Registration::Dynamic, old.registration != new.registration),
        (Registration::Document, old.metadata_documents != new.metadata_documents),
    ] {
        if is_switched {
            grants::revoke_registered(tx, way).await?;
        }
    }
    Ok(())
}

/// Whether that changed anything.
pub(crate) async fn describe(
    cx: &Context,
    tx: &mut Tx,
    description: &Description,
) -> Result<bool, Fault> {
    let row = tx.query("SELECT * FROM tenants WHERE id = $1").locking().one().await?;
    let old = Stored {
        name: row.get("name")?,
        app_domains: row.get::<Json<_>>("app_domains")?.0,
        public_directory: row.get("public_directory")?,
        signup_open: row.get("signup_open")?,
        rules: row.get::<Json<_>>("rules")?.0,
        branding: row.get::<Json<_>>("branding")?.0,
    };
    let new = description.over(old.clone());
    if new == old {
        return Ok(false);
    }
    end_what_changes_forbid(cx, tx, &old.rules, &new.rules).await?;
    for (image, picture) in &description.images {
        tenants::set_image(tx, *image, picture.as_ref()).await?;
    }
    tx.note_changed_configuration();
    tx.query(
        "UPDATE tenants SET name = $2, app_domains = $3, public_directory = $4, signup_open = $5,
                            rules = $6, branding = $7
         WHERE id = $1",
    )
    .bind(&new.name)
    .bind(&Json(&new.app_domains))
    .bind(&new.public_directory)
    .bind(&new.signup_open)
    .bind(&Json(&new.rules))
    .bind(&Json(&new.branding))
    .execute()
    .await
    .map(|_| true)
}
