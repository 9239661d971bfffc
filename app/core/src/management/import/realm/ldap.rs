//! User federation with an LDAP directory.

use serde_json::json;

use super::node::Node;
use super::providers::{ADD_SECRET, Arrival, NO_SECRET};
use super::report::quoted;
use super::{Moving, actions};
use crate::Fault;

const KIND: &str = "user federation";
const STORAGE: &str = "org.keycloak.storage.UserStorageProvider";
const MAPPERS: &str = "org.keycloak.storage.ldap.mappers.LDAPStorageMapper";
/// Postern does what these did by itself.
const IMPLIED: [&str; 4] = [
    "full-name-ldap-mapper",
    "kerberos-principal-attribute-mapper",
    "msad-user-account-control-mapper",
    "msad-lds-user-account-control-mapper",
];

fn mappers(component: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    component.get("subComponents").list(MAPPERS)
}

/// The settings of each, in any directory.
pub(super) fn attribute_mappers(realm: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let all = realm.components(STORAGE).flat_map(mappers);
    all.filter(|it| it.name("providerId") == "user-attribute-ldap-mapper")
        .map(|it| it.get("config"))
}

fn filter(classes: &str, own: Option<&str>) -> Option<String> {
    let classes = classes.split(',').map(str::trim).filter(|it| !it.is_empty());
    let parts: String =
        classes.map(|it| format!("(objectClass={it})")).chain(own.map(Into::into)).collect();
    (!parts.is_empty()).then(|| format!("(&{parts})"))
}

impl Moving<'_> {
    /// Keycloak takes a directory's group for its own of the same name, below the mapper's path.
    fn take_groups(&self, arrival: &mut Arrival, config: Node<'_>) {
        let group_filter =
            filter(config.name("group.object.classes"), config.text("groups.ldap.filter"));
        arrival
            .set(json!({ "group_base": config.text("groups.dn"), "group_filter": group_filter }));
        let below = format!("{}/", config.name("groups.path").trim_end_matches('/'));
        let is_nested = config.flag("preserve.group.inheritance") != Some(false);
        let mut own: Vec<_> = self
            .moved
            .groups
            .iter()
            .filter_map(|(path, name)| Some((path.strip_prefix(&below)?, name)))
            .collect();
        own.sort_by_key(|(path, _)| (path.matches('/').count(), *path));
        for (path, name) in own.into_iter().filter(|(path, _)| is_nested || !path.contains('/')) {
            arrival.map("group_mapping", path.rsplit('/').next().unwrap_or(path), name);
        }
    }

    fn read_directory(&self, component: Node<'_>) -> Arrival {
        let (config, mut arrival) = (component.get("config"), Arrival::default());
        let url = config.name("connectionUrl");
        let is_plain = url.contains("ldap://") && !config.is_on("startTls");
        let bind_dn = config.text("bindDn").filter(|_| config.name("authType") != "none");
        let name_attribute = config.text("usernameLDAPAttribute").unwrap_or("uid");
        let login = [name_attribute]
            .into_iter()
            .chain((self.realm.flag("loginWithEmailAllowed") != Some(false)).then_some("mail"));
        arrival.set(json!({
            "provider_type": "ldap",
            "name": component.label("name").unwrap_or("Directory".to_owned()),
            "enabled": config.flag("enabled") != Some(false),
            "url": url,
            "starttls": config.is_on("startTls"),
            "trust_new_emails": config.is_on("trustEmail"),
            "allow_plaintext": is_plain,
            "bind_dn": bind_dn,
            "bind_password": bind_dn.map(|_| config.secret("bindCredential").unwrap_or(NO_SECRET)),
            "directory_type": if config.name("vendor") == "ad" { "active_directory" } else { "other" },
            "user_base": config.text("usersDn"),
            "user_filter": filter(config.name("userObjectClasses"), config.text("customUserSearchFilter")),
            "login_attributes": login.collect::<Vec<_>>(),
            "sync_interval_seconds": config.seconds("fullSyncPeriod").map(|it| it.max(60)),
            "sync_creates_accounts": config.seconds("fullSyncPeriod").is_some(),
        }));
        arrival.keep_newcomers_out(actions::hindrance_to_newcomers(self.realm));
        arrival.map(
            "attribute_mapping",
            "subject",
            config.text("uuidLDAPAttribute").unwrap_or("entryUUID"),
        );
        arrival.map("attribute_mapping", "username", name_attribute);
        if bind_dn.is_some() && config.secret("bindCredential").is_none() {
            arrival.disable("the export lacks its bind password", ADD_SECRET);
        }
        if config.name("searchScope") != "2" {
            let cure = "Enable it if the people further down may sign in too, or else narrow its filter first.";
            arrival.disable(
                "Keycloak searched one level, and Postern searches the whole subtree",
                cure,
            );
        }
        let differences = [
            (
                is_plain,
                "Passwords cross the network in the clear. Use ldaps or StartTLS if you can.",
            ),
            (
                config.text("editMode").is_some_and(|it| it != "READ_ONLY"),
                "Postern never writes to it, so people change their password there.",
            ),
            (
                config.is_on("allowKerberosAuthentication"),
                "There is no Kerberos sign-in, so people type their password.",
            ),
        ];
        arrival.notes.extend(differences.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()));
        for mapper in mappers(component) {
            let (kind, config) = (mapper.name("providerId"), mapper.get("config"));
            let ours = config.name("user.model.attribute");
            match kind {
                "user-attribute-ldap-mapper" if ours == "username" || ours.ends_with("Timestamp") => {}
                "user-attribute-ldap-mapper" if self.map_attribute(&mut arrival, ours, config.name("ldap.attribute")) => {}
                "group-ldap-mapper" if !arrival.patch.contains_key("group_base") => self.take_groups(&mut arrival, config),
                _ if IMPLIED.contains(&kind) => {}
                _ => arrival.notes.push(format!(
                    "The mapper {}, of the kind {}, cannot move. Give its roles to the directory's groups.",
                    quoted(mapper.name("name")),
                    quoted(kind)
                )),
            }
        }
        arrival
    }

    pub(super) async fn move_directories(&mut self) -> Result<(), Fault> {
        for component in self.realm.components(STORAGE) {
            let name = component.name("name");
            match component.name("providerId") {
                "ldap" => {
                    let key = component.text("id").unwrap_or(name);
                    self.store_provider((KIND, name), key, self.read_directory(component)).await?
                }
                other => self.report.cannot_move(
                    KIND,
                    name,
                    format!("It is of the kind {}. Import its people from a file.", quoted(other)),
                ),
            }
        }
        Ok(())
    }
}
