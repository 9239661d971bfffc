//! The realm's own settings, and what else of it has no place here.

use super::flows::Flow;
use super::node::Node;
use super::report::quoted;
use super::{Moving, actions, roles, user_profile};
use crate::Fault;
use crate::management::tenants::{self, Description};
use crate::platform::mail;
use crate::platform::tenant::{Lifetimes, Method, RequiredAction, SignupMode};

const KIND: &str = "setting";
const DAY: u32 = 24 * 60 * 60;

/// Each is reported if the realm has a value for it.
const LEFT: [(&str, &str); 13] = [
    ("loginTheme", "A theme cannot move. Set a logo and a colour under Branding."),
    ("accountTheme", "A theme cannot move. Set a logo and a colour under Branding."),
    ("emailTheme", "A theme cannot move. Set a logo and a colour under Branding."),
    ("adminTheme", "A theme cannot move."),
    ("localizationTexts", "Postern's pages have their own texts."),
    (
        "passwordPolicy",
        "New passwords are judged by how hard they are to guess, and never expire by themselves.",
    ),
    ("permanentLockout", "Wrong passwords slow an account down, and never lock it."),
    ("editUsernameAllowed", "Only an admin can change a user name."),
    ("duplicateEmailsAllowed", "An email address belongs to one account."),
    ("userManagedAccessAllowed", "There is no user-managed access."),
    ("adminPermissionsEnabled", "Admins have one of four roles, and no finer permissions."),
    ("clientTemplates", "Client templates cannot move. Export from a later version of Keycloak."),
    (
        "userFederationProviders",
        "This older form of user federation cannot move. Add the directory as a provider.",
    ),
];

fn has_value(node: Node<'_>) -> bool {
    let is_text = node
        .0
        .as_str()
        .is_some_and(|it| !["", "keycloak", "keycloak.v2", "keycloak.v3"].contains(&it));
    is_text
        || node.0 == true
        || node.0.as_i64() > Some(0)
        || node.items().next().is_some()
        || node.entries().next().is_some()
}

impl Moving<'_> {
    fn lifetime(&mut self, key: &str, usual: u32, (least, most): (u32, u32)) -> Option<u32> {
        let given = self.realm.seconds(key).unwrap_or(usual);
        let kept = given.clamp(least, most);
        self.report.moves(
            KIND,
            key,
            (kept != given).then(|| format!("It is {kept} seconds here.")).into_iter().collect(),
        );
        Some(kept)
    }

    fn signup(&mut self, has_mail: bool) -> SignupMode {
        let flow = Flow::read(self.realm, self.realm.text("registrationFlow"), "registration");
        let lacks_mail = actions::verifies_newcomers(self.realm) && !has_mail;
        let hindrance = flow.unknown_steps().map(|it| format!("its flow {it}"));
        let hindrance = hindrance.or(user_profile::hindrance_to_newcomers(self.realm));
        let hindrance = hindrance.or(actions::hindrance_to_newcomers(self.realm)).or(lacks_mail
            .then(|| "addresses had to be verified, and Postern cannot send mail yet".to_owned()));
        let is_open =
            self.realm.is_on("registrationAllowed") && self.realm.flag("enabled") != Some(false);
        let note = hindrance
            .filter(|_| is_open)
            .map(|it| format!("Signup arrives closed, because {it}. Open it under Policy."));
        let mode =
            if is_open && note.is_none() { SignupMode::Open } else { SignupMode::Invitation };
        self.report.moves(KIND, "registrationAllowed", note.into_iter().collect());
        mode
    }

    fn verification(&mut self, has_mail: bool) -> bool {
        let is_required = self.realm.is_on("verifyEmail");
        if is_required {
            self.report.moves(
                KIND,
                "verifyEmail",
                (!has_mail).then(|| actions::BY_CODE.to_owned()).into_iter().collect(),
            );
        }
        is_required
    }

    fn default_actions(&mut self, has_mail: bool) -> Vec<RequiredAction> {
        const KIND: &str = "default action";
        let mut moved = Vec::new();
        for (name, action) in actions::for_newcomers(self.realm) {
            match action {
                None => self.report.cannot_move(KIND, name, "New people are not asked for it."),
                Some(RequiredAction::AcceptTerms) => {
                    self.report.differs(KIND, name, actions::NO_TERMS)
                }
                Some(RequiredAction::VerifyEmail) if !has_mail => {
                    self.report.differs(KIND, name, actions::BY_CODE)
                }
                Some(_) => self.report.moves(KIND, name, Vec::new()),
            }
            moved.extend(action);
        }
        moved
    }

    fn recovery(&mut self) -> bool {
        let flow =
            Flow::read(self.realm, self.realm.text("resetCredentialsFlow"), "reset credentials");
        let is_allowed = self.realm.is_on("resetPasswordAllowed");
        let note = flow
            .unknown_steps()
            .filter(|_| is_allowed)
            .map(|it| format!("Recovery by mail arrives off, because its flow {it}."));
        let is_on = is_allowed && note.is_none();
        self.report.moves(KIND, "resetPasswordAllowed", note.into_iter().collect());
        is_on
    }

    fn report_the_rest(&mut self) {
        let (realm, report) = (self.realm, &mut *self.report);
        for (key, note) in LEFT.into_iter().filter(|(key, _)| has_value(realm.get(key))) {
            report.cannot_move(KIND, key, note);
        }
        if realm.flag("enabled") == Some(false) {
            report.differs(
                KIND,
                "enabled",
                "The realm is disabled, so all its clients arrive disabled.",
            );
        }
        if realm.flag("loginWithEmailAllowed") == Some(false) {
            report.differs(
                KIND,
                "loginWithEmailAllowed",
                "People can type their email address in place of their user name.",
            );
        }
        if let Some(url) = realm.get("attributes").text("frontendUrl") {
            report.differs(
                KIND,
                "frontendUrl",
                format!("The issuer began with {}. Check that the new one does.", quoted(url)),
            );
        }
        for flow in realm
            .list("authenticationFlows")
            .filter(|it| it.is_on("topLevel") && !it.is_on("builtIn"))
        {
            let note =
                "A flow cannot move. The clients and providers that used it say what follows.";
            report.cannot_move("flow", flow.name("alias"), note);
        }
        if let Some(provider) = realm
            .list("authenticatorConfig")
            .find_map(|it| it.get("config").text("defaultProvider"))
        {
            let note = format!(
                "People see the sign-in page first, unless the application sends kc_idp_hint={}.",
                quoted(provider)
            );
            report.differs(KIND, "default identity provider", note);
        }
        if actions::verifies_profiles(realm) {
            let note = "People who lack a required name now are asked for it once. No profile is checked after that, or for anything else.";
            report.differs("required action", "VERIFY_PROFILE", note);
        }
        for policy in realm.get("clientPolicies").list("policies") {
            let note = "A client policy cannot move. Set what it demanded on each application.";
            report.cannot_move("client policy", policy.name("name"), note);
        }
        for listener in
            realm.get("eventsListeners").texts().into_iter().filter(|it| *it != "jboss-logging")
        {
            report.cannot_move("event listener", listener, "Use a webhook, or the audit log.");
        }
        let is_known = |kind: &str| {
            ["KeyProvider", "UserStorageProvider", "ClientRegistrationPolicy"]
                .iter()
                .any(|it| kind.ends_with(it))
        };
        for (kind, _) in realm.get("components").entries().filter(|(kind, _)| !is_known(kind)) {
            let note = match kind.ends_with("UserProfileProvider") {
                true => {
                    "Only admins see and edit attributes, until you open them under Attributes. Validators cannot move."
                }
                false => "Postern has nothing like it.",
            };
            report.cannot_move("component", kind.rsplit('.').next().unwrap_or(kind), note);
        }
        if self.survey.people == 0 {
            report.differs("users", "none", "The export holds no people. If the realm has some, export it with `kc.sh export`, and give the whole folder.");
        }
    }

    pub(super) async fn move_settings(&mut self) -> Result<(), Fault> {
        let realm = self.realm;
        let has_mail = self.move_mail_server().await? || mail::is_available(&self.admin.cx);
        let default_roles =
            roles::defaults(realm).into_iter().filter(|it| self.moved.roles.contains_key(it));
        let default_groups = realm
            .get("defaultGroups")
            .texts()
            .into_iter()
            .filter_map(|it| self.moved.groups.get(it));
        let description = Description {
            default_roles: Some(default_roles.map(|it| roles::path_of(&it)).collect()),
            default_groups: Some(default_groups.cloned().collect()),
            name: realm.label("displayName").or(realm.label("realm")),
            public_directory: Some(false),
            methods: Some(vec![Method::Password, Method::Passkey, Method::Providers]),
            new_device_mail: Some(false),
            signup: Some(self.signup(has_mail)),
            password_recovery: Some(self.recovery()),
            require_verified_email: Some(self.verification(has_mail)),
            default_actions: Some(self.default_actions(has_mail)),
            lifetimes: Lifetimes {
                session_seconds: self.lifetime("ssoSessionMaxLifespan", 36_000, (300, 366 * DAY)),
                access_token_seconds: self.lifetime("accessTokenLifespan", 300, (30, DAY)),
                refresh_token_seconds: self.lifetime(
                    "ssoSessionIdleTimeout",
                    1800,
                    (60, 3650 * DAY),
                ),
            },
            ..Description::default()
        };
        tenants::describe(&self.admin.cx, self.tx, &description).await?;

        self.report_the_rest();
        Ok(())
    }
}
