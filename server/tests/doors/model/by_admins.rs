//! The steps that admins, keys, the directory and the clock take.

use reqwest::Method;

use super::Dice;
use super::by_people::{assert_allowed, is_bearer};
use super::rules::{
    Access, Account, Address, CORP, LONGEST_SESSION, Maker, PEOPLE, PROVIDERS, Provider, Role,
};
use super::world::{Held, Person, World};
use crate::support::admin::ADMIN;
use crate::support::*;

fn limit(is_limited: bool) -> Value {
    json!({ "max_session_seconds": if is_limited { LONGEST_SESSION } else { 0 } })
}

impl World {
    pub(super) async fn create(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, false)?;
        self.note(format!("an owner creates {}", PEOPLE[person]));
        let account = json!({ "email": PEOPLE[person], "password": self.new_password(person) });
        self.founder.create_entry("/accounts", account).await;
        self.model.create(
            person,
            Account { address: Address::Verified, has_password: true, ..Account::default() },
        );
        Some(())
    }

    pub(super) async fn measure(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        let before = *self.model.account(person);
        let measure = dice.among(match before.is_locked() {
            true => &["unlock", "unlock", "unlock", "lock"][..],
            false => &[
                "lock",
                "expire_password",
                "expire_password",
                "end_sessions",
                "reset_factors",
                "archive",
            ],
        })?;
        self.note(format!("an owner takes {measure} on {}", PEOPLE[person]));
        let reply = self
            .founder
            .call(Method::POST, &format!("{}/{measure}", self.people[person].route))
            .await;
        let is_allowed = *measure != "expire_password" || before.has_password;
        assert_allowed(&reply, is_allowed);
        let account = self.model.account(person);
        match *measure {
            _ if !is_allowed => return Some(()),
            "lock" => account.locked_by_admin = true,
            "unlock" if account.locked_by_admin => account.locked_by_admin = false,
            "unlock" => account.locked_by_scim = false,
            "expire_password" => account.password_expired = true,
            "reset_factors" => (account.has_totp, self.people[person].totp) = (false, None),
            "archive" => {
                (self.model.accounts[person], self.people[person]) = (None, Person::default())
            }
            _ => {}
        }
        if ["lock", "archive"].contains(measure) {
            self.model.end_links_of(person);
        }
        if *measure != "unlock" {
            self.model.distrust(person);
        }
        self.model.end_sign_ins(|it| it.person == person);
        Some(())
    }

    pub(super) async fn set_role(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        let present = self.model.account(person).role;
        let role = dice.among(
            [Role::Member, Role::HelpDesk, Role::Auditor, Role::Admin, Role::Owner]
                .into_iter()
                .filter(|it| *it != present),
        )?;
        self.note(format!("{} becomes {role}", PEOPLE[person]));
        self.founder
            .patch(&self.people[person].route, json!({ "role": role.to_string() }))
            .await
            .assert_status(200);
        self.model.account(person).role = role;
        self.model.end_links_of(person);
        Some(())
    }

    pub(super) async fn set_member(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        let group = dice.below(PROVIDERS.len());
        self.note(format!("an admin adds {} to the group {}", PEOPLE[person], PROVIDERS[group]));
        let member = self.people[person].route.replace("accounts", "members");
        self.founder
            .send_json(Method::PUT, &format!("/groups/{}{member}", self.groups[group]), json!({}))
            .await
            .assert_status(200);
        self.model.account(person).groups_by_admin[group] = true;
        Some(())
    }

    pub(super) async fn switch_editor(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        let account = self.model.account(person);
        // Taking it away would take the provider's too, until the next sign-in there.
        (!account.is_editor_by_admin || account.identities[1].is_none()).then_some(())?;
        account.is_editor_by_admin ^= true;
        let method = if account.is_editor_by_admin { Method::PUT } else { Method::DELETE };
        self.note(format!("{method} the role editor of {}", PEOPLE[person]));
        let member = self.people[person].route.replace("accounts", "members");
        self.staff
            .call(method, &format!("/roles/{}{member}", self.editor))
            .await
            .assert_status(200);
        Some(())
    }

    pub(super) async fn switch_nesting(&mut self) -> Option<()> {
        self.model.is_nested ^= true;
        self.note(format!("nesting is set to {}", self.model.is_nested));
        let parents = json!({ "parents": self.model.is_nested.then_some("everyone").as_slice() });
        self.staff
            .send_json(Method::PUT, &format!("/groups/{}/parents", self.groups[0]), parents)
            .await
            .assert_status(200);
        Some(())
    }

    pub(super) async fn unlink_by_admin(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        let provider = self.provider(dice)?;
        self.model.account(person).identities[provider].take()?;
        self.note(format!("an owner unlinks {} from {}", PROVIDERS[provider], PEOPLE[person]));
        self.founder
            .delete(&format!("{}/identities/{}", self.people[person].route, PROVIDERS[provider]))
            .await
            .assert_status(200);
        Some(())
    }

    /// Whom to ask as, and the highest role that they may act on.
    fn link_maker(&mut self, dice: &mut Dice, is_recovery: bool) -> (Maker, Browser, Option<Role>) {
        let key = self.held.iter().rposition(|it| matches!(it, Held::Key(_))).unwrap();
        match (dice.below(3), self.session(dice, is_bearer)) {
            (0, Some((session, by))) => {
                let role = self.model.reach(by, is_recovery);
                (Maker::Person(by.person), self.bearer(session).unwrap().at(ADMIN), role)
            }
            (1, _) => (Maker::Founder, self.founder.clone(), Some(Role::Owner)),
            _ => (Maker::Key, self.bearer(key).unwrap().at(ADMIN), Some(Role::Member)),
        }
    }

    pub(super) async fn make_link(&mut self, dice: &mut Dice) -> Option<()> {
        let person = dice.below(PEOPLE.len());
        let account = self.model.accounts[person];
        let (maker, api, reach) = self.link_maker(dice, account.is_some());
        let role =
            account.map_or(dice.among([Role::Member, Role::Auditor, Role::Admin])?, |it| it.role);
        let (access, lasts, route) = match account {
            Some(_) => (
                Access::Recovery { person, maker },
                DAY,
                format!("{}/recovery_link", self.people[person].route),
            ),
            None if self.model.must_use_corp(person) => return None,
            None => {
                (Access::Invitation { person, maker, role }, 7 * DAY, "/invitations".to_owned())
            }
        };
        self.note(format!("{access:?} is made"));
        let invitee = json!({ "email": PEOPLE[person], "role": role.to_string() });
        let reply =
            api.post_json(&route, if account.is_none() { invitee } else { json!({}) }).await;
        let replaced = self.model.issued.iter().filter_map(|it| match it.access {
            Access::Invitation { person: invited, role, .. }
                if invited == person && !it.has_ended =>
            {
                Some(role)
            }
            _ => None,
        });
        let is_allowed =
            reach >= replaced.chain([role]).max() && account.is_none_or(|it| !it.is_locked());
        assert_allowed(&reply, is_allowed);
        if is_allowed {
            self.model.end_recovery(person);
            self.model.end_invitation(person);
            self.keep(Held::Link(reply.string("/link")), access, Some(lasts));
        }
        Some(())
    }

    /// Makes the account in the same call, or else invites to the one that is there.
    pub(super) async fn invite_to_account(&mut self, dice: &mut Dice) -> Option<()> {
        let person = dice.below(PEOPLE.len());
        // The link would only lead to the sign-in page.
        (!self.model.must_use_corp(person)).then_some(())?;
        let (maker, api, reach) = self.link_maker(dice, false);
        let access = Access::Recovery { person, maker };
        self.note(format!("{access:?} is made, as an invitation"));
        let stored = self.model.accounts[person];
        let reply = match stored {
            Some(_) => {
                api.post_json(&format!("{}/invite", self.people[person].route), json!({})).await
            }
            None => {
                api.post_json("/accounts", json!({ "email": PEOPLE[person], "invite": true })).await
            }
        };
        let account =
            stored.unwrap_or(Account { address: Address::Verified, ..Account::default() });
        let is_unused = !account.has_password && !account.has_signed_in;
        let is_allowed = reach >= Some(account.role) && is_unused && !account.is_locked();
        assert_allowed(&reply, is_allowed);
        if is_allowed {
            self.model.create(person, account);
            self.model.end_recovery(person);
            self.keep(Held::Link(reply.string("/link")), access, Some(7 * DAY));
        }
        Some(())
    }

    pub(super) async fn set_temporary_password(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        (!self.model.must_use_corp(person)).then_some(())?;
        self.note(format!("an owner sets a temporary password for {}", PEOPLE[person]));
        let password = json!({ "password": self.new_password(person) });
        let route = format!("{}/temporary_password", self.people[person].route);
        self.founder.post_json(&route, password).await.assert_status(200);
        self.model.reset(person);
        self.model.account(person).password_expired = true;
        Some(())
    }

    pub(super) async fn verify_domain(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        let (_, domain) = PEOPLE[person].split_once('@').unwrap();
        self.note(format!("an admin verifies {domain}"));
        let reply = self.staff.post_json("/email_verifications", json!({ "domain": domain })).await;
        reply.assert_status(200);
        let account = self.model.account(person);
        if !account.is_verified() && account.role != Role::Owner {
            account.address = Address::VerifiedInBulk;
        }
        Some(())
    }

    pub(super) async fn provision(&mut self, dice: &mut Dice) -> Option<()> {
        let person = dice.below(PEOPLE.len());
        let account = self.model.accounts[person];
        if let Some(account) = account.filter(|it| it.is_provisioned) {
            // A key cannot reactivate an admin.
            let is_active = account.role == Role::Member && (account.locked_by_scim || dice.flip());
            self.note(format!("the directory sets {} active to {is_active}", PEOPLE[person]));
            let operation = json!([{ "op": "replace", "path": "active", "value": is_active }]);
            self.directory
                .operate(&self.people[person].route.replace("accounts", "Users"), operation)
                .await
                .assert_status(200);
            self.model.account(person).locked_by_scim = !is_active;
            if !is_active {
                self.model.end_links_of(person);
            }
            return Some(());
        }
        self.note(format!("the directory provisions {}", PEOPLE[person]));
        let is_allowed = account.is_none_or(|it| it.is_verified());
        assert_allowed(
            &self.directory.post_json("/Users", json!({ "userName": PEOPLE[person] })).await,
            is_allowed,
        );
        if is_allowed {
            self.model.create(
                person,
                Account {
                    is_provisioned: true,
                    address: account
                        .filter(|it| !it.is_proved())
                        .map_or(Address::Verified, |it| it.address),
                    ..account.unwrap_or_default()
                },
            );
        }
        Some(())
    }

    pub(super) async fn change_provider(&mut self, dice: &mut Dice) -> Option<()> {
        let index = dice.below(PROVIDERS.len());
        let by_owner = dice.flip();
        let who = if by_owner { "an owner" } else { "an admin" };
        let Some(old) = self.model.providers[index] else {
            self.note(format!("{who} adds {}", PROVIDERS[index]));
            self.add_provider(index, by_owner).await;
            return Some(());
        };
        let harmless = Provider { is_vouched: by_owner || old.is_vouched, ..old };
        let other = Provider { is_vouched: by_owner, ..old };
        let count = self.history.len();
        let (patch, new) = match dice.below(8) {
            0 => (Value::Null, None),
            _ if old.is_disabled => (
                json!({ "enabled": true }),
                Some(Provider {
                    is_disabled: false,
                    is_vouched: by_owner && old.is_vouched,
                    ..old
                }),
            ),
            1 => (json!({ "enabled": false }), Some(Provider { is_disabled: true, ..old })),
            2 => (json!({ "name": format!("Name {count}") }), Some(harmless)),
            3 | 4 => {
                (limit(!old.is_limited), Some(Provider { is_limited: !old.is_limited, ..harmless }))
            }
            5 | 6 if index == CORP => {
                let speaks_for_domain = !old.is_required && dice.flip();
                let domains = if old.is_required { json!([]) } else { json!(["corp.example"]) };
                (
                    json!({ "require_sso": !old.is_required, "domains": domains, "trust_domains": speaks_for_domain }),
                    Some(Provider { is_required: !old.is_required, speaks_for_domain, ..other }),
                )
            }
            _ => (json!({ "clock_leeway_seconds": 100 + count }), Some(other)),
        };
        self.note(format!("{who} changes {} by {patch}", PROVIDERS[index]));
        let api = self.manager(by_owner);
        let route = &self.providers[index];
        let reply =
            if new.is_some() { api.patch(route, patch).await } else { api.delete(route).await };
        assert_allowed(&reply, self.model.change_provider(index, new, by_owner));
        Some(())
    }

    pub(super) async fn change_client(&mut self, dice: &mut Dice) -> Option<()> {
        if dice.below(3) == 0 {
            self.model.client_skips_approval ^= true;
            let change = json!({ "skip_approval": self.model.client_skips_approval });
            self.note(format!("the client is changed by {change}"));
            self.staff.patch("/clients/wiki", change).await.assert_status(200);
        } else if dice.flip() {
            self.model.client_is_limited ^= true;
            self.note(format!("the client is changed by {}", limit(self.model.client_is_limited)));
            self.staff
                .patch("/clients/wiki", limit(self.model.client_is_limited))
                .await
                .assert_status(200);
        } else {
            self.note("the client is deleted and made again".to_owned());
            self.staff.delete("/clients/wiki").await.assert_status(200);
            self.add_client().await;
            self.model.end(|it| matches!(it, Access::Tokens { .. } | Access::MachineToken));
        }
        Some(())
    }

    pub(super) async fn replace_key(&mut self) -> Option<()> {
        self.note("the key is deleted, and another is made".to_owned());
        self.founder.delete(&self.key_route).await.assert_status(200);
        self.model.end(|it| matches!(it, Access::Key));
        self.model.end_links_by(Maker::Key);
        self.add_key().await;
        Some(())
    }

    pub(super) async fn require_second_factor(&mut self) -> Option<()> {
        self.note("a second factor is required for a moment".to_owned());
        let key = self.founder.with_key(&["tenant:write"]).await;
        for is_required in [true, false] {
            key.patch("/tenant", json!({ "require_second_factor": is_required }))
                .await
                .assert_status(200);
        }
        self.model.end_sign_ins(|it| !it.took_second_step);
        self.sign_managers_in().await;
        Some(())
    }

    pub(super) async fn require_of_one(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        self.note(format!("{} needs a second factor for a moment", PEOPLE[person]));
        for measure in ["require_factor", "waive_factor"] {
            let route = format!("{}/{measure}", self.people[person].route);
            self.founder.call(Method::POST, &route).await.assert_status(200);
        }
        self.model.end_sign_ins(|it| it.person == person && !it.took_second_step);
        Some(())
    }

    pub(super) async fn switch_terms(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        self.model.account(person).owes_terms ^= true;
        let actions = self.model.owes_terms(person).then_some("accept_terms");
        self.note(format!("{} has to do {actions:?}", PEOPLE[person]));
        let route = format!("{}/required_actions", self.people[person].route);
        let asked = json!({ "required_actions": actions.as_slice() });
        self.founder.send_json(Method::PUT, &route, asked).await.assert_status(200);
        self.model.end_sign_ins(|it| it.person == person);
        Some(())
    }

    pub(super) async fn switch_trusted_devices(&mut self) -> Option<()> {
        self.model.trusts_devices ^= true;
        let change = json!({ "trusted_devices": self.model.trusts_devices });
        self.note(format!("the tenant is changed by {change}"));
        self.staff.patch("/tenant", change).await.assert_status(200);
        (0..PEOPLE.len()).for_each(|person| self.model.distrust(person));
        Some(())
    }

    pub(super) async fn wait(&mut self, dice: &mut Dice) -> Option<()> {
        let time = dice.among([35 * MINUTE, 2 * HOUR, 25 * HOUR, 4 * DAY])?;
        self.note(format!("{} minutes pass", time.as_secs() / 60));
        self.advance(time);
        self.sign_managers_in().await;
        Some(())
    }
}
