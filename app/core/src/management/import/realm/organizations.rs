//! Organizations, with their domains. Their members join as they move.

use super::node::Node;
use super::report::quoted;
use super::{Moving, refusal};
use crate::directory::organizations::domains::ProvedBy;
use crate::directory::providers::slug_for;
use crate::management::organizations::{self, domains};
use crate::platform::names;
use crate::{Fault, OrganizationAdmin};

const KIND: &str = "organization";

/// The only domains in which an organization's provider could have people, if Keycloak had a limit.
pub(super) fn domains_of<'a>(realm: Node<'a>, provider: Node<'a>) -> Option<Vec<&'a str>> {
    let (config, alias) = (provider.get("config"), provider.name("alias"));
    let id = provider.text("organizationId").or(config.text("kc.org"));
    let is_its = |it: &Node<'_>| {
        (id.is_some() && it.text("id") == id)
            || it.list("identityProviders").any(|own| own.name("alias") == alias)
    };
    match config.text("kc.org.domain")? {
        "ANY" => Some(
            realm
                .list("organizations")
                .find(is_its)?
                .list("domains")
                .map(|it| it.name("name"))
                .collect(),
        ),
        only => Some(vec![only]),
    }
}

impl Moving<'_> {
    async fn move_domains(
        &mut self,
        admin: &OrganizationAdmin,
        given: Node<'_>,
    ) -> Result<Vec<String>, Fault> {
        let mut notes = Vec::new();
        for domain in given.list("domains") {
            let name = domain.name("name");
            let moving = async {
                let claimed = domains::claim(admin, self.tx, name).await?;
                match domain.is_on("verified") {
                    true => domains::mark_proved(admin, self.tx, claimed, ProvedBy::File)
                        .await
                        .map(|_| true),
                    false => Ok(false),
                }
            };
            match refusal(moving.await)? {
                Ok(true) => {}
                Ok(false) => notes.push(format!(
                    "The domain {} is not verified, and counts only once it is proved.",
                    quoted(name)
                )),
                Err(problem) => {
                    notes.push(format!("The domain {} cannot move. {problem}", quoted(name)))
                }
            }
        }
        Ok(notes)
    }

    pub(super) async fn move_organizations(&mut self) -> Result<(), Fault> {
        for given in self.realm.list("organizations") {
            let (name, alias) =
                (given.name("name"), given.text("alias").unwrap_or(given.name("name")));
            if given.flag("enabled") == Some(false) {
                self.report.cannot_move(
                    KIND,
                    name,
                    "It is disabled, and an organization cannot be that here.",
                );
                continue;
            }
            let slug = slug_for(alias);
            let created =
                organizations::insert(&self.admin.cx, self.tx, (Some(&slug), name), None).await;
            let Ok(organization) =
                refusal(created)?.map_err(|problem| self.report.cannot_move(KIND, name, problem))
            else {
                continue;
            };
            for member in given.list("members") {
                self.moved
                    .organizations
                    .entry(names::fold(member.name("username")))
                    .or_default()
                    .push(organization.id);
            }
            let mut notes =
                self.move_domains(&self.admin.clone().over(organization), given).await?;
            let differences = [
                (slug != alias, format!("Its claim says {slug}.")),
                (
                    given.get("attributes").entries().next().is_some(),
                    "Its attributes cannot move.".to_owned(),
                ),
                (
                    given.list("identityProviders").next().is_some(),
                    "Its providers belong to the tenant until you set their organization."
                        .to_owned(),
                ),
            ];
            notes.extend(differences.into_iter().filter(|it| it.0).map(|it| it.1));
            self.report.moves(KIND, name, notes);
        }
        Ok(())
    }
}
