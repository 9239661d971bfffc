//! What each reason for a refusal means, and what cures it. A cure quotes its control's label.

use schemars::JsonSchema;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Explanation {
    pub reason: &'static str,
    pub cause: &'static str,
    pub cure: &'static str,
}

const ALL: &[(&str, &str, &str)] = &[
    (
        "wrong_credentials",
        "The password was wrong.",
        "Have them use “Trouble signing in?”, or press “Issue a recovery link” on their account's page.",
    ),
    (
        "dead_ticket",
        "The link or code was used already, or had expired.",
        "Have them ask for a new one, and open it in the same browser.",
    ),
    (
        "otp_wrong",
        "The one-time code was wrong or used.",
        "Have them check the clock of their phone. If they have lost it, press “Reset second factors” on their account's page.",
    ),
    (
        "passkey_wrong",
        "The passkey was not accepted.",
        "Have them sign in another way, and add the passkey again.",
    ),
    (
        "second_factor_required",
        "The account has no second factor, and the policy or an admin requires one.",
        "Have them sign in on the hosted pages, which set one up.",
    ),
    (
        "verification_required",
        "The account has no verified email address, and the policy or an admin requires one.",
        "Have them sign in on the hosted pages, which mail a code if there is a mail server. Or tick “Mark it as verified” on their account's page.",
    ),
    (
        "action_required",
        "They have yet to accept the terms, or to give their name.",
        "Have them sign in on the hosted pages, which ask for it.",
    ),
    (
        "method_off",
        "This way of signing in is switched off.",
        "Have them use another, or tick it under “Ways to sign in” on the Policy page.",
    ),
    ("locked", "The account is locked.", "Press “Unlock” on their account's page."),
    (
        "archived",
        "The account is archived.",
        "It cannot be restored. Create a new account, or invite them.",
    ),
    (
        "password_expired",
        "The password has expired.",
        "Have them sign in on the hosted pages, which ask for a new one.",
    ),
    (
        "reset_only",
        "The password has expired, and only a link can replace it.",
        "Press “Issue a recovery link” on their account's page.",
    ),
    (
        "sso_required",
        "Their email domain has to sign in through its provider.",
        "Have them type their email address on the sign-in page, which leads there.",
    ),
    (
        "provider_gone",
        "The provider is disabled, or may not open this account.",
        "Press “Enable” on the provider's page. For an owner's account, an owner has to save the provider.",
    ),
    (
        "not_linked",
        "The directory accepted the password, and no account could be created or linked.",
        "Open the directory's failed attempt, which says what stood in the way.",
    ),
    ("sign_in_too_old", "The sign-in was older than is allowed.", "Have them sign in again."),
    (
        "throttled",
        "There were too many wrong passwords or codes, so they have to wait.",
        "Press “Let it try again” on their account's page.",
    ),
    (
        "no_way_in",
        "The account has no way to sign in that is switched on.",
        "Press “Issue a recovery link” on their account's page.",
    ),
    (
        "provider_untrusted",
        "They have to use a provider that is not linked to their account, and it cannot link by itself.",
        "Tick “Trust its email addresses” on the provider's page.",
    ),
    (
        "email_unverified",
        "They have to use a provider, which links only to a verified email address.",
        "If the account is theirs, tick “Mark it as verified” on its page.",
    ),
    (
        "not_in_group",
        "They are in none of the groups that the application allows.",
        "Add them to one of its “Allowed groups”, on the Groups tab of their account's page.",
    ),
    (
        "no_second_factor",
        "The application requires a second factor, and they did not use one.",
        "Have them open it in a browser, where they are asked to set one up.",
    ),
    (
        "no_passkey",
        "The application requires a passkey, and they did not use one.",
        "Have them open it in a browser, where they are asked to use one or to set one up.",
    ),
    (
        "not_allowed_by_rule",
        "They do not meet the application's rule.",
        "Give them the role, group or attribute that it asks for, or change the rule on the application's Rules tab.",
    ),
    (
        "rule_failed",
        "The application's rule could not be evaluated for them, so it refused.",
        "Preview the rule with their account, on the application's Rules tab, to see why.",
    ),
    (
        "no_verified_email",
        "The application knows people by their email address, and theirs is missing or not verified.",
        "Have them verify it in their settings. If it is theirs, you can tick “Mark it as verified” on their account's page.",
    ),
    (
        "no_name_id",
        "The application's rule for the NameID gives nothing for them.",
        "Give them the attribute that it asks for, or preview the assertion on the application's Rules tab to see why.",
    ),
    (
        "not_a_member",
        "They are no member of the organization that the application asked for, or its directory has deactivated them.",
        "Add or invite them on the organization's page.",
    ),
    (
        "organization_sso_required",
        "The organization requires its own single sign-on, and they did not or cannot use it.",
        "Have them open the application in a browser. Its provider opens only members whose address is in its proved domains, and never an admin of this console.",
    ),
    (
        "other_organization",
        "They came through the provider of another organization.",
        "Have them sign in with a password, a passkey or a mailed link.",
    ),
    (
        "organization_second_factor",
        "The organization requires a second factor, and they did not use one.",
        "Have them open the application in a browser, where they are asked to set one up.",
    ),
    (
        "signs_nobody_in",
        "The application has no grant type that signs people in.",
        "Tick one under “Grant types” on the application's page.",
    ),
];

/// `reason` is the outcome of an event in the audit log.
pub fn explain(reason: &str) -> Option<Explanation> {
    let (reason, cause, cure) = *ALL.iter().find(|(own, ..)| *own == reason)?;
    Some(Explanation { reason, cause, cure })
}
