//! Turns one of the realm's users into an account.

use std::collections::HashSet;

use webauthn_rs::prelude::Passkey;

use super::actions::Demands;
use super::export::Export;
use super::node::Node;
use super::report::quoted;
use super::{Moved, credentials, roles};
use crate::directory::accounts::{AdminRole, Profile};
use crate::directory::source::Source;
use crate::management::import::entry::{Entry, Link};
use crate::management::import::judge::fit_microsoft;
use crate::platform::clock::Timestamp;
use crate::platform::ids::{AccountId, OrganizationId, RoleId};
use crate::platform::names;
use crate::platform::random::Random;

/// What an account has beyond its [`Entry`].
pub(super) struct Belongings {
    pub id: AccountId,
    pub roles: Vec<(RoleId, Source)>,
    pub passkeys: Vec<(String, Passkey)>,
    pub organizations: Vec<OrganizationId>,
    /// Each with its SAML application.
    pub name_ids: Vec<(String, String)>,
}

pub(super) struct Reader<'a> {
    pub export: &'a Export,
    pub moved: &'a Moved,
    pub demands: Demands<'a>,
    pub random: &'a dyn Random,
    pub now: Timestamp,
    /// The names, ids, links and passkeys that earlier users have.
    pub taken: HashSet<String>,
}

fn bare(id: AccountId, username: &str) -> Entry {
    Entry {
        id: Some(id),
        number: None,
        username: username.to_owned(),
        email: None,
        email_verified: false,
        email_distrusted: false,
        email_assumed: false,
        email_verified_by_domain: false,
        password: None,
        password_hash: None,
        password_expired: false,
        reset_only: false,
        require_second_factor: false,
        required_actions: Vec::new(),
        profile: Profile::default(),
        role: AdminRole::Member,
        locked: false,
        archived: false,
        listed: false,
        groups: Vec::new(),
        group_dns: Vec::new(),
        links: Vec::new(),
        totp_secret: None,
        created_at: None,
        last_login_at: None,
        password_changed_at: None,
        notes: Vec::new(),
        others: Vec::new(),
        attributes: Vec::new(),
    }
}

impl Reader<'_> {
    /// False, with none of them taken, if one is another user's.
    fn claim(&mut self, kind: char, keys: impl IntoIterator<Item = String>) -> bool {
        let keys: Vec<_> = keys.into_iter().map(|key| format!("{kind}{key}")).collect();
        let is_free = keys.iter().all(|key| !self.taken.contains(key));
        self.taken.extend(keys.into_iter().filter(|_| is_free));
        is_free
    }

    fn take_email(&mut self, user: Node<'_>, entry: &mut Entry) {
        let Some(given) = user.text("email") else { return };
        let own = names::keys(&entry.username);
        let keys: Vec<_> =
            names::keys(given).into_iter().filter(|key| !own.contains(key)).collect();
        let is_a_name = keys.iter().any(|key| self.export.survey.addresses_as_names.contains(key));
        if names::email(given).is_ok() && !is_a_name && self.claim('n', keys) {
            (entry.email, entry.email_verified) =
                (Some(given.to_owned()), user.is_on("emailVerified"));
        } else {
            entry.notes.push(
                "Their email address is left out, because it is malformed or another user has it."
                    .to_owned(),
            );
        }
    }

    fn take_attributes(&self, user: Node<'_>, entry: &mut Entry) {
        for (name, values) in user.get("attributes").entries() {
            let Some(attribute) = self.moved.attributes.get(name) else { continue };
            match attribute.declaration.kind.read(&values.texts().into()) {
                Ok(value) => {
                    entry.attributes.extend(value.map(|it| (attribute.id, Source::Unknown, it)))
                }
                Err(problem) => {
                    entry.notes.push(format!("Their {} is left out: {problem}.", quoted(name)))
                }
            }
        }
    }

    /// Gives the providers' keys.
    fn take_links<'u>(&mut self, user: Node<'u>, entry: &mut Entry) -> Vec<&'u str> {
        let at_directory =
            user.text("federationLink").map(|it| (it, user.get("attributes").name("LDAP_ID")));
        let given = user
            .list("federatedIdentities")
            .map(|it| (it.name("identityProvider"), it.name("userId")));
        let mut linked = Vec::new();
        for (key, subject) in given.chain(at_directory) {
            let link = self.moved.providers.get(key).and_then(|(provider, _)| {
                let subject = names::storable(subject)
                    .ok()
                    .filter(|it| it.len() <= names::MAX_LENGTH)?
                    .to_owned();
                let mut link =
                    Link { provider: provider.config.slug.clone(), subject, email: None };
                fit_microsoft(provider, &mut link).ok().map(|()| link)
            });
            match link.filter(|it| {
                !linked.contains(&key)
                    && self.claim('l', [format!("{} {}", it.provider, it.subject)])
            }) {
                Some(link) => {
                    entry.links.push(link);
                    linked.push(key);
                }
                None => entry.notes.push(format!("Their link to {} cannot move.", quoted(key))),
            }
        }
        linked
    }

    /// A role that a linked provider maps counts as that provider's, so that it can take it back.
    fn roles_of(
        &self,
        user: Node<'_>,
        linked: &[&str],
        notes: &mut Vec<String>,
    ) -> Vec<(RoleId, Source)> {
        let mut held = Vec::new();
        for name in roles::given_to(user) {
            match self.moved.roles.get(&name) {
                Some(id) if held.iter().any(|(own, _)| own == id) => {}
                Some(id) => {
                    let mut providers = linked.iter().filter_map(|key| self.moved.providers.get(*key));
                    let giver = providers.find(|(_, mapped)| mapped.contains(id));
                    held.push((*id, giver.map_or(Source::Unknown, |(it, _)| Source::Provider(it.id))));
                }
                None if roles::manages_keycloak(Node(&self.export.realm), &name.0) => {
                    notes.push("They had rights in Keycloak's console. Give them an admin role here if they need one.".to_owned())
                }
                None => notes.push(format!("They lose the role {}, which does not move.", quoted(&roles::path_of(&name)))),
            }
        }
        held
    }

    fn name_ids_of(&self, user: Node<'_>) -> Vec<(String, String)> {
        let given = |client: &str| {
            user.get("attributes").text(&format!("saml.persistent.name.id.for.{client}"))
        };
        let name_id = |client: &String| {
            Some((client.clone(), names::storable(given(client).or(given("*"))?).ok()?.to_owned()))
        };
        self.moved.saml_clients.iter().filter_map(name_id).collect()
    }

    pub fn read(&mut self, user: Node<'_>) -> Result<(Entry, Belongings), &'static str> {
        let username = names::storable(user.name("username"))
            .map_err(|_| "The user name is not one line of up to 255 characters.")?;
        let own_id = user
            .text("id")
            .and_then(|text| text.parse::<AccountId>().ok().filter(|id| id.to_string() == text));
        let id = own_id.unwrap_or_else(|| AccountId::generate(self.random));
        if !self.claim('i', [id.to_string()]) || !self.claim('n', names::keys(username)) {
            return Err(
                "An earlier user has the same id, or a name that Postern takes for the same. Rename one in Keycloak.",
            );
        }
        let mut entry = bare(id, username);
        if own_id.is_none() && user.text("id").is_some() {
            entry.notes.push("Their id is no UUID, so applications see a new sub.".to_owned());
        }
        entry.locked = !user.is_on("enabled");
        entry.created_at = user
            .number("createdTimestamp")
            .filter(|it| (0..self.now.millis()).contains(it))
            .map(Timestamp::from_millis);
        let name = |key| names::for_display(user.name(key)).ok();
        entry.profile = Profile {
            first_name: name("firstName"),
            last_name: name("lastName"),
            ..Profile::default()
        };
        self.take_email(user, &mut entry);
        let mut passkeys = credentials::take(user, &mut entry);
        let count = passkeys.len();
        passkeys.retain(|(_, it)| self.claim('p', [hex::encode(it.cred_id())]));
        if passkeys.len() < count {
            entry.locked = true;
            entry.notes.push(
                "They arrive locked, because another user has one of their passkeys.".to_owned(),
            );
        }
        self.demands.take(user, &mut entry);
        self.take_attributes(user, &mut entry);
        for path in user.get("groups").texts() {
            match self.moved.groups.get(&format!("/{}", path.strip_prefix('/').unwrap_or(path))) {
                Some(name) if entry.groups.contains(name) => {}
                Some(name) => entry.groups.push(name.clone()),
                None => entry
                    .notes
                    .push(format!("They leave the group {}, which does not move.", quoted(path))),
            }
        }
        if user.list("clientConsents").next().is_some() {
            entry.notes.push("They are asked for their consent once more.".to_owned());
        }
        let linked = self.take_links(user, &mut entry);
        let mut organizations =
            self.moved.organizations.get(&names::fold(username)).cloned().unwrap_or_default();
        organizations.dedup();
        let roles = self.roles_of(user, &linked, &mut entry.notes);
        Ok((
            entry,
            Belongings { id, roles, passkeys, organizations, name_ids: self.name_ids_of(user) },
        ))
    }
}
