//! A client's scopes, with the mappers and the roles that come with them.

use std::collections::BTreeMap;

use super::clients::Arrival;
use super::node::Node;
use super::report::quoted;
use super::roles::Plan;
use super::{Moving, RoleName, mappers};
use crate::platform::scopes::{self, Scopes};
use crate::protocols::oauth::clients::draft;

impl<'a> Moving<'a> {
    /// The roles that the export puts into the scope of a client or of a client scope.
    fn scope_mappings(&self, field: &str, name: &str) -> Vec<RoleName> {
        let lists = [("", self.realm.get("scopeMappings"))]
            .into_iter()
            .chain(self.realm.get("clientScopeMappings").entries());
        let own = lists.flat_map(|(owner, list)| {
            list.items().filter(|it| it.name(field) == name).map(move |it| (owner, it))
        });
        let roles = own.flat_map(|(owner, it)| {
            it.get("roles").texts().into_iter().map(move |role| (owner, role))
        });
        roles.map(|(owner, role)| (owner.to_owned(), role.to_owned())).collect()
    }

    /// A client that lists none has the realm's.
    fn scopes_of(
        &self,
        client: Node<'a>,
        own: &str,
        of_realm: &str,
        usual: &[&'a str],
    ) -> Vec<&'a str> {
        let listed =
            [client.get(own), self.realm.get(of_realm)].into_iter().find(|it| it.0.is_array());
        listed.map_or(usual.to_vec(), Node::texts)
    }

    pub(super) fn take_scopes(&self, arrival: &mut Arrival<'a>, plan: &Plan<'_>) {
        let Arrival { client, settings, keycloak, notes, .. } = arrival;
        let (id, protocol) =
            (client.name("clientId"), client.text("protocol").unwrap_or("openid-connect"));
        let defaults = self.scopes_of(
            *client,
            "defaultClientScopes",
            "defaultDefaultClientScopes",
            &["profile", "email", "roles"],
        );
        let optional = self.scopes_of(
            *client,
            "optionalClientScopes",
            "defaultOptionalClientScopes",
            &["offline_access"],
        );
        let (mut all, mut always, mut mappers) = (vec![Scopes::OPENID], Vec::new(), Vec::new());
        let mut scope_roles = BTreeMap::new();
        let is_described = self.realm.list("clientScopes").next().is_some();
        for (name, is_default) in
            defaults.iter().map(|it| (*it, true)).chain(optional.iter().map(|it| (*it, false)))
        {
            let scope = self
                .realm
                .list("clientScopes")
                .find(|it| it.name("name") == name)
                .unwrap_or(client.get(""));
            if scope.text("protocol").is_some_and(|it| it != protocol) {
                continue;
            } else if [scopes::READ, scopes::WRITE, Scopes::ACCOUNT_ADMIN].contains(&name)
                || name.contains(draft::is_unfit_in_scope)
            {
                notes.push(format!(
                    "The scope {} cannot move, because its name is taken or not allowed here.",
                    quoted(name)
                ));
                continue;
            }
            let needed = self.scope_mappings("clientScope", name);
            let is_hidden =
                !scope.get("attributes").flag("include.in.token.scope").unwrap_or(name != "roles");
            // A hidden default scope is only a place for mappers.
            let is_folded = is_default && (is_hidden || protocol == "saml") && needed.is_empty();
            mappers.extend(mappers::read(
                self.realm,
                &self.moved,
                scope,
                (!is_folded).then_some(name),
                notes,
            ));
            if !needed.is_empty() {
                scope_roles.insert(name.to_owned(), plan.paths(needed));
            }
            always.extend((is_default && !is_folded).then_some(name));
            all.push(name);
        }
        if !is_described && protocol != "saml" {
            mappers.extend(mappers::usual(defaults.contains(&"roles")));
        }
        mappers.extend(mappers::read(self.realm, &self.moved, *client, None, notes));
        keycloak.mappers = Some(mappers);
        if !client.flag("fullScopeAllowed").unwrap_or(!client.is_on("consentRequired")) {
            let mut told =
                plan.paths([self.scope_mappings("client", id), plan.of_client(id)].concat());
            told.retain(|path| path.rsplit_once('/').is_none_or(|(owner, _)| owner != id));
            keycloak.role_scope = Some(told);
        }
        if protocol != "saml" {
            let owned = |names: &[&str]| Some(names.iter().map(|it| (*it).to_owned()).collect());
            keycloak.scope_roles = Some(scope_roles).filter(|it| !it.is_empty());
            settings.preapproved_scopes =
                owned(if client.is_on("consentRequired") { &[] } else { &all });
            (settings.scopes, settings.always_scopes) = (owned(&all), owned(&always));
        }
    }
}
