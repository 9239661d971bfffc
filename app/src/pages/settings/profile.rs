use leptos::prelude::*;
use postern_core::directory::accounts::{Account, AdminRole};
use postern_core::management::profiles::{Changes, Text};

use super::{Frame, Section};
use crate::components::{
    AttributeField, Badge, Button, Checkbox, Fact, Facts, Field, Form, Hidden, Link, Panel,
    Question, Select, Tone,
};
use crate::render::text;
use crate::text::{Catalogue, Language};
use crate::{Shown, Site, describe};

pub struct Profile {
    pub frame: Frame,
    pub can_mail: bool,
    /// The email address that a live link would move them to.
    pub pending_email: Option<String>,
    pub can_be_listed: bool,
    /// What is stored, or what was typed.
    pub values: Changes,
    /// The fields that were not accepted.
    pub unfit: Vec<&'static str>,
    /// The attributes that they may see, as they are stored.
    pub attributes: Vec<Question>,
    /// Those that they may edit, with what was typed.
    pub questions: Vec<Question>,
}

fn shown(account: &Account, attributes: &[Question]) -> Shown {
    let mut shown = Shown::default();
    attributes.iter().for_each(|it| shown.note(&it.field(), &it.value));
    let stored = Changes::present(account);
    for (field, value) in stored.texts {
        shown.note(field.into(), &value);
    }
    shown.note(
        "language",
        account.language.as_deref().filter(|_| account.language_chosen).unwrap_or_default(),
    );
    for (name, flag) in [
        ("listed", stored.listed),
        ("email_is_public", stored.email_is_public),
        ("affiliation_is_public", stored.affiliation_is_public),
    ] {
        shown.note(name, &(flag == Some(true)).to_string());
    }
    shown
}

pub fn view(
    Profile { frame, can_mail, pending_email, can_be_listed, values, unfit, attributes, questions }: Profile,
) -> AnyView {
    let words = &text().profile;
    let account = frame.account.clone();
    let Changes { texts, listed, email_is_public, affiliation_is_public, .. } = values;
    let field = move |(field, value): (Text, String)| {
        let (label, autocomplete) = match field {
            Text::Title => (words.title, "honorific-prefix"),
            Text::FirstName => (words.first_name, "given-name"),
            Text::MiddleName => (words.middle_name, "additional-name"),
            Text::LastName => (words.last_name, "family-name"),
            Text::Institute => (words.institute, "organization"),
            Text::Department => (words.department, "off"),
            Text::City => (words.city, "address-level2"),
            Text::Country => (words.country, "country-name"),
        };
        let name: &str = field.into();
        let error = unfit.contains(&name).then(|| text().fields.one_line.to_owned());
        view! { <Field name label autocomplete value optional=true error autofocus=unfit.first() == Some(&name) /> }
    };
    let language = account.language.clone().filter(|_| account.language_chosen);
    let named = |it: Language| (it.tag(), Catalogue::for_tag(Some(it.tag())).common.language_name);
    let languages: Vec<_> =
        [("", words.language_automatic)].into_iter().chain(Language::all().map(named)).collect();
    let shown = Some(shown(&account, &attributes).to_string().into());
    let is_on = |flag: Option<bool>| flag == Some(true);
    view! {
        <Section frame route="/settings" title=text().settings.title>
            <Details account can_mail pending_email attributes />
            <Panel title=words.about>
                <Form route="/settings">
                    <Hidden name=Shown::FIELD value=shown />
                    <div class="grid gap-4 sm:grid-cols-2">
                        {texts.into_iter().map(field).collect_view()}
                        {questions.into_iter().map(|question| view! { <AttributeField question /> }).collect_view()}
                    </div>
                    {can_mail.then(|| view! { <Select name="language" label=words.language value=language options=languages /> })}
                    <fieldset class="flex flex-col gap-3">
                        <legend class="pb-3 font-semibold">{words.visibility}</legend>
                        {can_be_listed.then(|| view! {
                            <Checkbox name="listed" label=words.listed hint=words.listed_hint checked=is_on(listed) />
                        })}
                        <Checkbox name="email_is_public" label=words.email_public hint=words.if_listed checked=is_on(email_is_public) />
                        <Checkbox
                            name="affiliation_is_public"
                            label=words.affiliation_public
                            hint=words.if_listed
                            checked=is_on(affiliation_is_public)
                        />
                    </fieldset>
                    <div class="sm:w-40"><Button label=text().common.save /></div>
                </Form>
            </Panel>
        </Section>
    }
    .into_any()
}

#[component]
fn Details(
    account: Account,
    can_mail: bool,
    pending_email: Option<String>,
    attributes: Vec<Question>,
) -> impl IntoView {
    let words = &text().profile;
    let role = match account.role {
        AdminRole::Owner => words.owner,
        AdminRole::Admin => words.admin,
        AdminRole::Auditor => words.auditor,
        AdminRole::HelpDesk => words.help_desk,
        AdminRole::Member => words.member,
    };
    let good = account.vouched_email().is_some();
    let badge =
        account.email.is_some().then_some(if good { words.verified } else { words.unverified });
    let label = if good || account.email.is_none() {
        text().settings.change
    } else {
        words.verify_or_change
    };
    let email = account.email.unwrap_or_else(|| text().settings.not_set.to_owned());
    let fact = |it: Question| {
        let value = it.in_words();
        view! { <Fact label=it.attribute.declaration.label>{value}</Fact> }
    };
    let fixed = attributes
        .into_iter()
        .filter(|it| !it.attribute.declaration.editable)
        .map(fact)
        .collect_view();
    let created = describe::date(account.created_at);
    view! {
        <Panel title=words.details>
            <Facts>
                <Fact label=words.username>{account.username}</Fact>
                <Fact label=text().fields.email>
                    {email}
                    {badge.map(|label| view! { <Badge label tone=if good { Tone::Good } else { Tone::Neutral } /> })}
                    {can_mail.then(|| view! { <Link label href=Site::current().link("/settings/email") /> })}
                    {pending_email.map(|it| view! { <span class="w-full text-muted">{(words.pending_email)(&it)}</span> })}
                </Fact>
                <Fact label=words.role>{role}</Fact>
                {fixed}
                <Fact label=words.created>{created}</Fact>
            </Facts>
        </Panel>
    }
}
