//! Reads the file that `postern apply` takes.

mod branding;
mod client;
mod integrations;
mod mail_server;
mod open_clients;
mod organizations;
mod provider;
mod reader;
mod roles;
mod saml;
mod schema;
mod write;

use std::path::Path;

use anyhow::Result;
use postern_core::management::apply::groups::GroupDraft;
use postern_core::management::apply::{self, TenantDraft};
use postern_core::management::tenants::Description;
use postern_core::platform::names;
use postern_core::platform::tenant::HostName;
use postern_core::platform::tenant::Realm;
use postern_core::platform::tenant::RequiredAction;
use postern_core::platform::tenant::{DEFAULT_SLUG, Lifetimes, Method, SignupMode, Slug};
use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use self::branding::BrandingEntry;
use self::integrations::{ApiKeyEntry, WebhookEntry};
use self::mail_server::MailServerEntry;
use self::open_clients::OpenClientsEntry;
use self::organizations::OrganizationEntry;
use self::reader::{Entry, Reader, Scalar, Text, display_name, text_in};
use self::roles::{AttributeEntry, RoleEntry};
pub use self::schema::schema;
use self::schema::{ClientEntry, ProviderEntry};
pub use self::write::write;
use crate::settings::Variables;
use crate::text;

/// The file that `postern apply` reads. Entries at its top belong to the default tenant.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "Postern configuration")]
struct File {
    /// Tells this file apart from others, for pruning. By default it is the name of the file, without the
    /// folder.
    #[schemars(with = "Option<String>")]
    name: Option<Text>,
    /// The applications.
    #[serde(default)]
    #[schemars(with = "Vec<ClientEntry>")]
    clients: Vec<Entry>,
    /// The groups.
    #[serde(default)]
    groups: Vec<GroupEntry>,
    /// The roles, which tell applications what someone may do.
    #[serde(default)]
    roles: Vec<RoleEntry>,
    /// What is kept about people, beyond their names.
    #[serde(default)]
    attributes: Vec<AttributeEntry>,
    /// The customers, each with members and single sign-on of its own.
    #[serde(default)]
    organizations: Vec<OrganizationEntry>,
    /// The identity providers that people sign in through.
    #[serde(default)]
    #[schemars(with = "Vec<ProviderEntry>")]
    providers: Vec<Entry>,
    /// The webhooks that hear of events.
    #[serde(default)]
    webhooks: Vec<WebhookEntry>,
    /// The keys for the admin API and SCIM.
    #[serde(default)]
    api_keys: Vec<ApiKeyEntry>,
    /// The tenants, each with entries of its own.
    #[serde(default)]
    tenants: Vec<TenantEntry>,
}

/// A tenant has its own accounts, groups, clients and signing keys. The default tenant is served at the
/// public URL. Every other one has all pages and APIs under `/t/{slug}`, which is also its issuer. It can also have
/// a `host`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TenantEntry {
    /// Up to 50 letters, digits and hyphens, taken in lower case. `default` names the default tenant.
    #[schemars(with = "String")]
    slug: Text,
    /// The name on its pages. By default it is the slug.
    #[schemars(with = "Option<String>")]
    name: Option<Text>,
    /// A host name of its own, at which it is served too, with that as its issuer. An empty text takes it
    /// away.
    #[schemars(with = "Option<String>")]
    host: Option<Text>,
    /// The name of a Keycloak realm that it stands in for, or that realm's path, such as `/auth/realms/shop`.
    /// An empty text takes it away.
    #[schemars(with = "Option<String>")]
    realm: Option<Text>,
    /// The hosts of its own applications, which may call its AuthN API.
    #[schemars(with = "Option<Vec<String>>")]
    app_domains: Option<Vec<Text>>,
    /// Whether strangers see its listed accounts through the GIN-Auth API. A new tenant has this on.
    #[schemars(with = "Option<bool>")]
    public_directory: Option<Scalar>,
    /// Who may create an account. A new tenant is `open`.
    #[schemars(with = "Option<SignupMode>")]
    signup: Option<Text>,
    /// The ways to sign in that it offers. A new tenant has all.
    #[schemars(with = "Option<Vec<Method>>")]
    sign_in_methods: Option<Spanned<Vec<Text>>>,
    /// Everyone needs a second factor. Sessions without one end at once. A new tenant has this off.
    #[schemars(with = "Option<bool>")]
    require_second_factor: Option<Scalar>,
    /// Someone whose email address is not verified gets in only with a code that is mailed there. Their
    /// sessions end at once. A new tenant has this off.
    #[schemars(with = "Option<bool>")]
    require_verified_email: Option<Scalar>,
    /// Lets members skip the second step on a device that they trust. A new tenant has this off.
    #[schemars(with = "Option<bool>")]
    trusted_devices: Option<Scalar>,
    /// Lets anyone who is signed in create an organization. A new tenant has this off.
    #[schemars(with = "Option<bool>")]
    people_create_organizations: Option<Scalar>,
    /// Tells people by mail of a sign-in from a new browser. A new tenant has this on.
    #[schemars(with = "Option<bool>")]
    new_device_mail: Option<Scalar>,
    /// People who have forgotten their password can ask for a link by mail. A new tenant has this on.
    #[schemars(with = "Option<bool>")]
    password_recovery: Option<Scalar>,
    /// The roles that each new account is given, each as `editor` or `wiki/editor`. An import gives none.
    #[schemars(with = "Option<Vec<String>>")]
    default_roles: Option<Vec<Text>>,
    /// The groups that each new account joins.
    #[schemars(with = "Option<Vec<String>>")]
    default_groups: Option<Vec<Text>>,
    /// What each new account has to do at its first sign-in. An import gives none.
    #[schemars(with = "Option<Vec<RequiredAction>>")]
    default_actions: Option<Vec<Text>>,
    /// The lifetime of new sessions, from 5 minutes to a year. 0 goes back to the server's setting.
    #[schemars(with = "Option<u32>")]
    session_seconds: Option<Scalar>,
    /// The lifetime of new access tokens, from 30 seconds to a day. 0 goes back to the server's setting.
    #[schemars(with = "Option<u32>")]
    access_token_seconds: Option<Scalar>,
    /// How long a new refresh token may go unused, from a minute to ten years. 0 goes back to the server's
    /// setting.
    #[schemars(with = "Option<u32>")]
    refresh_token_seconds: Option<Scalar>,
    /// The rules for clients that describe themselves.
    #[serde(default)]
    open_clients: OpenClientsEntry,
    /// Its own mail server. Without this table it stays as it is.
    mail_server: Option<MailServerEntry>,
    /// How its pages look.
    #[serde(default)]
    branding: BrandingEntry,
    /// The applications.
    #[serde(default)]
    #[schemars(with = "Vec<ClientEntry>")]
    clients: Vec<Entry>,
    /// The groups.
    #[serde(default)]
    groups: Vec<GroupEntry>,
    /// The roles, which tell applications what someone may do.
    #[serde(default)]
    roles: Vec<RoleEntry>,
    /// What is kept about people, beyond their names.
    #[serde(default)]
    attributes: Vec<AttributeEntry>,
    /// The customers, each with members and single sign-on of its own.
    #[serde(default)]
    organizations: Vec<OrganizationEntry>,
    /// The identity providers that people sign in through.
    #[serde(default)]
    #[schemars(with = "Vec<ProviderEntry>")]
    providers: Vec<Entry>,
    /// The webhooks that hear of events.
    #[serde(default)]
    webhooks: Vec<WebhookEntry>,
    /// The keys for the admin API and SCIM.
    #[serde(default)]
    api_keys: Vec<ApiKeyEntry>,
}

/// A group of accounts.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct GroupEntry {
    /// Its name, which is compared like a user name.
    #[schemars(with = "String")]
    name: Text,
    /// User names or verified email addresses. A name with an @ matches only a verified address. The list
    /// replaces the members that a file or an admin has added, and those from a provider or SCIM stay. A
    /// member who has no account is left out with a warning, and joins when the file is next applied. While
    /// signup is open anyone can take a free name, so list only accounts that exist. Without this key the
    /// members stay as they are.
    #[schemars(with = "Option<Vec<String>>")]
    members: Option<Vec<Text>>,
    /// The groups that it is inside. Its members count as members of those too. Without this key they stay as
    /// they are.
    #[schemars(with = "Option<Vec<String>>")]
    parents: Option<Vec<Text>>,
    /// The slug of an LDAP provider, if this is that directory's group of the same name. Without this key the
    /// two stay apart.
    #[schemars(with = "Option<String>")]
    directory: Option<Text>,
}

/// The default tenant comes first, whether the file names it or not.
pub fn read(path: &Path, environment: &Variables) -> Result<apply::File> {
    read_with(path, environment, false)
}

pub fn read_without_secrets(path: &Path, environment: &Variables) -> Result<apply::File> {
    read_with(path, environment, true)
}

fn read_with(path: &Path, environment: &Variables, ignores_secrets: bool) -> Result<apply::File> {
    let content = text::read_file(path)?;
    let File {
        name,
        clients,
        groups,
        roles,
        attributes,
        organizations,
        providers,
        webhooks,
        api_keys,
        mut tenants,
    } = toml::from_str(&content).map_err(|error| text::toml_error(path, &content, &error))?;
    let reader = Reader { path, content: &content, environment, ignores_secrets };
    reader.distinct(
        "tenant",
        tenants.iter().map(|tenant| &tenant.slug),
        str::to_ascii_lowercase,
    )?;

    let is_default = |entry: &TenantEntry| {
        reader.parse(&entry.slug, str::parse).ok() == Some(Slug::default_tenant())
    };
    let mut default = match tenants.iter().position(is_default) {
        Some(index) => tenants.remove(index),
        None => TenantEntry::unnamed_default(),
    };
    default.clients.extend(clients);
    default.groups.extend(groups);
    default.roles.extend(roles);
    default.attributes.extend(attributes);
    default.organizations.extend(organizations);
    default.providers.extend(providers);
    default.webhooks.extend(webhooks);
    default.api_keys.extend(api_keys);
    Ok(apply::File {
        name: match name {
            Some(name) => reader.parse(&name, display_name)?,
            None => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        },
        tenants: [default]
            .iter()
            .chain(&tenants)
            .map(|tenant| tenant.read(&reader))
            .collect::<Result<_>>()?,
    })
}

impl TenantEntry {
    fn unnamed_default() -> Self {
        let slug = Spanned::new(0..0, DEFAULT_SLUG.to_owned());
        Self {
            slug,
            name: None,
            host: None,
            realm: None,
            mail_server: None,
            password_recovery: None,
            default_roles: None,
            default_groups: None,
            default_actions: None,
            app_domains: None,
            public_directory: None,
            signup: None,
            sign_in_methods: None,
            require_second_factor: None,
            require_verified_email: None,
            trusted_devices: None,
            people_create_organizations: None,
            new_device_mail: None,
            session_seconds: None,
            access_token_seconds: None,
            refresh_token_seconds: None,
            open_clients: OpenClientsEntry::default(),
            branding: BrandingEntry::default(),
            clients: Vec::new(),
            groups: Vec::new(),
            roles: Vec::new(),
            attributes: Vec::new(),
            organizations: Vec::new(),
            providers: Vec::new(),
            webhooks: Vec::new(),
            api_keys: Vec::new(),
        }
    }

    fn description(&self, reader: &Reader<'_>) -> Result<Description> {
        let signup = |text: &str| text.parse().map_err(|_| "signup is open, invitation or closed");
        let method = |text: &str| {
            text.parse::<Method>()
                .map_err(|_| "the methods are password, passkey, email and providers")
        };
        let action = |text: &str| {
            text.parse::<RequiredAction>()
                .map_err(|_| "the actions are accept_terms, update_profile and verify_email")
        };
        let methods = |list: &Spanned<Vec<Text>>| match list.get_ref().as_slice() {
            [] => Err(reader.error(list.span(), "list at least one sign-in method")),
            texts => reader.parse_all(texts, method),
        };
        let lifetimes = Lifetimes {
            session_seconds: reader.scalar(&self.session_seconds)?,
            access_token_seconds: reader.scalar(&self.access_token_seconds)?,
            refresh_token_seconds: reader.scalar(&self.refresh_token_seconds)?,
        };
        if let Some((field, problem)) = lifetimes.problem() {
            return Err(reader.error(self.slug.span(), format!("`{field}`: {problem}")));
        }
        Ok(Description {
            lifetimes,
            trusted_devices: reader.scalar(&self.trusted_devices)?,
            people_create_organizations: reader.scalar(&self.people_create_organizations)?,
            new_device_mail: reader.scalar(&self.new_device_mail)?,
            password_recovery: reader.scalar(&self.password_recovery)?,
            default_roles: reader.list(&self.default_roles)?,
            default_groups: reader.list(&self.default_groups)?,
            name: self.name.as_ref().map(|name| reader.parse(name, display_name)).transpose()?,
            app_domains: self
                .app_domains
                .as_deref()
                .map(|texts| reader.parse_all(texts, str::parse))
                .transpose()?,
            public_directory: reader.scalar(&self.public_directory)?,
            signup: self.signup.as_ref().map(|text| reader.parse(text, signup)).transpose()?,
            methods: self.sign_in_methods.as_ref().map(methods).transpose()?,
            require_second_factor: reader.scalar(&self.require_second_factor)?,
            require_verified_email: reader.scalar(&self.require_verified_email)?,
            default_actions: self
                .default_actions
                .as_deref()
                .map(|texts| reader.parse_all(texts, action))
                .transpose()?,
            open_clients: self.open_clients.read(reader)?,
            ..self.branding.read(reader)?
        })
    }

    fn read(&self, reader: &Reader<'_>) -> Result<TenantDraft> {
        let texts = |entries: &[Entry], key| -> Vec<Text> {
            entries.iter().filter_map(|entry| text_in(entry, key)).collect()
        };
        reader.distinct("client", texts(&self.clients, "id").iter(), str::to_owned)?;
        reader.distinct("group", self.groups.iter().map(|group| &group.name), names::fold)?;
        let group = |entry: &GroupEntry| {
            let draft = GroupDraft {
                name: reader.parse(&entry.name, display_name)?,
                members: reader.list(&entry.members)?,
                parents: reader.list(&entry.parents)?,
                directory: entry
                    .directory
                    .as_ref()
                    .map(|it| {
                        reader
                            .parse(it, |slug| slug.parse::<Slug>().map(|it| it.as_str().to_owned()))
                    })
                    .transpose()?,
            };
            Ok((draft, reader.origin(&entry.name, &[("parents", &entry.parents)])))
        };
        reader.distinct(
            "provider",
            texts(&self.providers, "slug").iter(),
            str::to_ascii_lowercase,
        )?;
        let host = |text| {
            anyhow::Ok((reader.parse(text, HostName::unless_empty)?, reader.origin(text, &[])))
        };
        let realm =
            |text| anyhow::Ok((reader.parse(text, Realm::unless_empty)?, reader.origin(text, &[])));
        reader.distinct("webhook", self.webhooks.iter().map(|hook| &hook.url), str::to_owned)?;
        reader.distinct("API key", self.api_keys.iter().map(|key| &key.name), names::fold)?;
        Ok(TenantDraft {
            webhooks: self
                .webhooks
                .iter()
                .map(|entry| entry.read(reader))
                .collect::<Result<_>>()?,
            api_keys: self
                .api_keys
                .iter()
                .map(|entry| entry.read(reader))
                .collect::<Result<_>>()?,
            providers: self
                .providers
                .iter()
                .map(|entry| provider::read(entry, reader))
                .collect::<Result<_>>()?,
            slug: reader.parse(&self.slug, str::parse)?,
            description: self.description(reader)?,
            host: self.host.as_ref().map(host).transpose()?,
            realm: self.realm.as_ref().map(realm).transpose()?,
            mail_server: self.mail_server.as_ref().map(|it| it.read(reader)).transpose()?,
            roles: roles::read_roles(&self.roles, reader)?,
            attributes: roles::read_attributes(&self.attributes, reader)?,
            organizations: organizations::read(&self.organizations, reader)?,
            groups: self.groups.iter().map(group).collect::<Result<_>>()?,
            clients: self
                .clients
                .iter()
                .map(|entry| client::read(entry, reader))
                .collect::<Result<_>>()?,
        })
    }
}
