//! Whether an application would let a person in. It asks the gate and the client's own rules, as a
//! sign-in does, and makes no session or token.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Explanation, explain, obstacles_of, required_provider};
use crate::access::gate::{self, FirstFactor, Methods, ways_in};
use crate::directory::accounts::Account;
use crate::directory::clients::{self, Client};
use crate::directory::factors::{self, Factor};
use crate::directory::organizations::members;
use crate::directory::organizations::{self, Organization};
use crate::directory::providers;
use crate::directory::providers::home_realm;
use crate::management::clients as management;
use crate::platform::ids::{AccountId, PasskeyId, SessionId};
use crate::platform::scopes::Scopes;
use crate::platform::tenant::RequiredAction;
use crate::protocols::oauth::clients::{Barred, ClientSettings, marked_rules};
use crate::protocols::oauth::entitlements::Entitlements;
use crate::protocols::oauth::idp::{Statement, Terms};
use crate::protocols::oauth::userinfo::PersonClaims;
use crate::{Admin, AdminError, Context, Fault, Permission, Rejection};

#[derive(Serialize, JsonSchema)]
pub struct Prediction {
    pub admitted: bool,
    pub obstacles: Vec<Explanation>,
    /// What they would be asked for on the way, and what was assumed.
    pub notes: Vec<String>,
    /// If the application asks for all of its scopes. Null if they are not admitted.
    pub claims: Option<PersonClaims>,
    /// For a SAML application, in place of the claims: the assertion, without its signature.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assertion: Option<String>,
}

enum Told {
    Claims(Box<PersonClaims>),
    Assertion(String),
}

pub async fn predict(admin: &Admin, id: AccountId, client: &str) -> Result<Prediction, AdminError> {
    let client =
        clients::find(&admin.cx, client).await?.ok_or(AdminError::NotFound("application"))?;
    predict_for(admin, id, &client).await
}

/// As if the client had these settings. Nothing is saved.
pub async fn preview(
    admin: &Admin,
    id: AccountId,
    client: &str,
    settings: ClientSettings,
) -> Result<Prediction, AdminError> {
    admin.require(Permission::ReadAccounts)?;
    settings.check_size()?;
    let mut client = management::get(admin, client).await?;
    client.definition = settings.over(client.definition)?;
    management::check_rules(&admin.cx, &mut admin.cx.read(), &client.definition).await?;
    let mut prediction = predict_for(admin, id, &client).await?;
    prediction.notes.extend(marked_rules(&client.definition, &admin.cx.tenant.attributes));
    Ok(prediction)
}

async fn predict_for(
    admin: &Admin,
    id: AccountId,
    client: &Client,
) -> Result<Prediction, AdminError> {
    let cx = &admin.cx;
    let mut account = super::account(admin, id).await?;
    let mut obstacles = obstacles_of(cx, &account).await?;
    let mut notes = Vec::new();
    let organization = likely_organization(cx, &account, client).await?;
    notes.extend(
        organization
            .as_ref()
            .map(|it| format!("This assumes that they act in the organization {}.", it.name)),
    );
    let methods = likely_methods(cx, &account, (client, organization.as_ref()), &mut notes).await?;
    if gate::needs_new_password(cx, &account) {
        notes.push("They would first have to choose a new password.".to_owned());
    }
    let actions: Vec<_> = gate::actions::owed(cx, &account).collect();
    notes.extend(actions.iter().map(|action| {
        let deed = match action {
            RequiredAction::AcceptTerms => "accept the terms",
            RequiredAction::UpdateProfile => "give their name",
            RequiredAction::VerifyEmail => "verify their email address",
        };
        format!("They would first have to {deed}.")
    }));
    if actions.contains(&RequiredAction::VerifyEmail) {
        account.anticipate_verification();
    }
    account.required_actions.clear();
    // These are among the obstacles already, and would hide what the application has to say.
    account.password_expired = false;
    account.locked = false;
    let told = match what_is_told(cx, account, methods, (client, organization.as_ref()), &mut notes)
        .await
    {
        Ok(told) => Some(told),
        Err(rejection) => {
            let reason = rejection.reason()?;
            obstacles.retain(|obstacle| obstacle.reason != reason);
            obstacles.extend(explain(reason));
            None
        }
    };
    let admitted = obstacles.is_empty() && told.is_some();
    let (claims, assertion) = match told.filter(|_| admitted) {
        Some(Told::Claims(claims)) => (Some(*claims), None),
        Some(Told::Assertion(text)) => (None, Some(text)),
        None => (None, None),
    };
    Ok(Prediction { admitted, obstacles, notes, claims, assertion })
}

/// The client's own, or the first of the person's if the client seems to ask for one.
async fn likely_organization(
    cx: &Context,
    account: &Account,
    client: &Client,
) -> Result<Option<Organization>, Fault> {
    if let Some(slug) = &client.definition.organization {
        return organizations::named(&mut cx.read(), slug).await;
    }
    let asks =
        client.definition.scopes.contains(Scopes::ORGANIZATION) || client.asks_about_organization();
    let own =
        if asks { members::of_account(&mut cx.read(), account.id).await? } else { Vec::new() };
    Ok(own.into_iter().next().map(|it| it.organization))
}

/// Through a provider if they must use one or have linked one, and with each step that is required.
async fn likely_methods(
    cx: &Context,
    account: &Account,
    (client, organization): (&Client, Option<&Organization>),
    notes: &mut Vec<String>,
) -> Result<Methods, Fault> {
    let linked = ways_in::list(cx, account).await?.identities.into_iter().find(|it| it.signs_in);
    let required = match organization.filter(|it| it.require_sso) {
        Some(organization) => home_realm::for_member(cx, organization, account).await?,
        None => required_provider(cx, account).await?,
    };
    let provider = match (required, linked) {
        (None, Some(identity)) => providers::by_id(cx, identity.provider).await?,
        (required, _) => required,
    };
    let methods = provider.as_ref().map_or(FirstFactor::Password.into(), |it| it.methods());
    notes.extend(provider.map(|it| {
        format!(
            "This assumes a sign-in through {}, with the groups that it last gave.",
            it.config.name
        )
    }));
    let factors = factors::list(cx, account).await?;
    if client.definition.require_passkey {
        notes.extend(
            (factors.passkeys == 0)
                .then(|| "They would first have to set up a passkey.".to_owned()),
        );
        return Ok(methods.with(Factor::Passkey(PasskeyId::generate(cx.random()))));
    }
    let has_factor = factors.any();
    let needs_factor = gate::needs_second_factor(cx, account)
        || client.definition.require_second_factor
        || organization.is_some_and(|it| it.require_second_factor);
    if needs_factor && !has_factor && !methods.has_second_factor() {
        notes.push("They would first have to set up a second factor.".to_owned());
    }
    Ok(if has_factor || needs_factor { methods.with(Factor::Unnamed) } else { methods })
}

async fn what_is_told(
    cx: &Context,
    account: Account,
    methods: Methods,
    (client, organization): (&Client, Option<&Organization>),
    notes: &mut Vec<String>,
) -> Result<Told, Rejection<&'static str>> {
    fn named<R: Into<&'static str>>(rejection: Rejection<R>) -> Rejection<&'static str> {
        Rejection::map(|reason: R| Rejection::Refused(reason.into()))(rejection)
    }
    if !client.definition.signs_people_in() {
        return Err(Rejection::Refused("signs_nobody_in"));
    }
    let mut db = cx.read();
    let person = gate::readmit(cx, &mut db, account, methods, cx.now()).await.map_err(named)?;
    let person = person.enter_by_id(&mut db, organization.map(|it| it.id)).await.map_err(named)?;
    let mut note_failure = |rejection: Rejection<Barred>| {
        if let Rejection::Refused(Barred::RuleFailed(reason) | Barred::NoNameId(reason)) =
            &rejection
        {
            notes.push(format!("The rule failed because {reason}."));
        }
        named(rejection)
    };
    let holdings = client.admit(cx, &mut db, &person).await.map_err(&mut note_failure)?;
    let (failures, told) = match client.definition.kind.saml() {
        Some(saml) => {
            let (session, terms) = (SessionId::generate(cx.random()), Terms::unsolicited(saml));
            let statement = Statement::of(cx, (client, &person), session, &terms)
                .await
                .map_err(note_failure)?;
            (statement.failures.clone(), Told::Assertion(statement.indented()))
        }
        None => {
            let scopes = client.still_allowed(&client.definition.scopes);
            let held = Entitlements::of(
                cx,
                &mut db,
                (client, &person),
                scopes.contains("groups"),
                holdings,
            )
            .await?;
            (
                held.failures.clone(),
                Told::Claims(PersonClaims::of(client, &person, &scopes, held).into()),
            )
        }
    };
    notes.extend(
        failures
            .iter()
            .map(|(claim, reason)| format!("The claim {claim} is left out because {reason}.")),
    );
    Ok(told)
}
