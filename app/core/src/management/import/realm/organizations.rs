//! Organizations, with their domains. Their members join as they move.

use serde_json::json;

use super::node::Node;
use super::providers::Arrival;
use super::report::quoted;
use super::{Moving, refusal};
use crate::directory::organizations::domains::ProvedBy;
use crate::directory::providers::slug_for;
use crate::management::organizations::{self, domains};
use crate::platform::domains::is_fit;
use crate::platform::names;
use crate::{Fault, OrganizationAdmin};

const KIND: &str = "organization";

/// Keeps an organization's provider to the people whom Keycloak let it bring.
pub(super) fn confine(realm: Node<'_>, provider: Node<'_>, arrival: &mut Arrival) {
    let (config, alias) = (provider.get("config"), provider.name("alias"));
    let id = provider.text("organizationId").or(config.text("kc.org"));
    let organization = realm.list("organizations").find(|it| {
        (id.is_some() && it.text("id") == id)
            || it.list("identityProviders").any(|own| own.name("alias") == alias)
    });
    if organization.is_some_and(|it| it.flag("enabled") == Some(false)) {
        arrival.disable("its organization is disabled", "Enable it if its people may sign in.");
    }
    let given: Vec<_> = match config.text("kc.org.domain") {
        None => return,
        Some("ANY") => organization
            .iter()
            .flat_map(|it| it.list("domains"))
            .map(|it| it.name("name"))
            .collect(),
        Some(only) => vec![only],
    };
    let (kept, lost): (Vec<_>, Vec<_>) = given.into_iter().partition(|it| is_fit(it));
    arrival.notes.extend(lost.iter().map(|it| format!("The domain {} cannot move.", quoted(it))));
    if kept.is_empty() {
        return arrival.disable(
            "it was kept to domains, and none of them can move",
            "List its domains, and enable it.",
        );
    }
    arrival.notes.push(format!(
        "At every sign-in, and not only the first, it has to send an address in {}, and must not call that unverified.",
        quoted(&kept.join(", "))
    ));
    arrival.set(json!({ "domains": kept }));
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
