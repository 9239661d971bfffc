//! Mail, as text and as HTML. It loads nothing, and its styles are inline, as mail programs need.

use leptos::prelude::*;
use postern_core::platform::mail::Composed;
use postern_core::platform::outbox::{Letter, Notice};
use postern_core::platform::tenant::Tenant;

use crate::text::{Catalogue, Letters, Message};
use crate::{describe, theme};

struct Parts {
    title: &'static str,
    body: String,
    link: Option<(&'static str, String)>,
    code: Option<String>,
    footer: Option<&'static str>,
}

fn headline(text: &Letters, notice: Notice) -> &'static str {
    match notice {
        Notice::PasswordChanged => text.password_changed,
        Notice::EmailChanged => text.email_changed,
        Notice::FactorAdded => text.factor_added,
        Notice::FactorRemoved => text.factor_removed,
        Notice::RecoveryCodesReplaced => text.codes_replaced,
        Notice::RecoveryCodeUsed => text.code_used,
        Notice::IdentityLinked => text.identity_linked,
        Notice::IdentityUnlinked => text.identity_unlinked,
        Notice::AccountDeleted => text.account_deleted,
    }
}

fn parts(catalogue: &Catalogue, letter: &Letter) -> Parts {
    let text = &catalogue.letters;
    let with_link = |message: &Message, link: &String| Parts {
        title: message.title,
        body: message.advice.to_owned(),
        link: Some((catalogue.common.proceed, link.clone())),
        code: None,
        footer: Some(text.not_asked),
    };
    let plain = |title, body| Parts { title, body, link: None, code: None, footer: None };
    match letter {
        Letter::SignIn { link, code } => {
            Parts { code: Some(code.clone()), ..with_link(&text.sign_in, link) }
        }
        Letter::Recovery { link } => with_link(&text.recovery, link),
        Letter::Signup { link } => with_link(&text.signup, link),
        Letter::AlreadyRegistered { link } => with_link(&text.already_registered, link),
        Letter::SignInAsUsual { link } => Parts {
            body: text.sign_in_as_usual.to_owned(),
            ..with_link(&text.already_registered, link)
        },
        Letter::Invitation { link } => with_link(&text.invitation, link),
        Letter::Welcome { link } => with_link(&text.welcome, link),
        Letter::ConfirmEmail { link } => with_link(&text.confirm_email, link),
        Letter::EmailCode { code } => Parts {
            code: Some(code.clone()),
            footer: Some(text.not_asked),
            ..plain(text.email_code.title, text.email_code.advice.to_owned())
        },
        Letter::Notice(notice) => plain(headline(text, *notice), text.if_not_you.to_owned()),
        Letter::EmailMoved { to } => {
            plain(text.email_changed, format!("{} {}", (text.new_email)(to), text.if_not_you))
        }
        Letter::NewDevice { user_agent, ip, at } => {
            let device = describe::device(user_agent.as_deref());
            let facts = describe::joined([
                device,
                ip.map(|ip| ip.to_string()),
                Some(describe::moment(*at)),
            ]);
            Parts { footer: Some(text.new_device.advice), ..plain(text.new_device.title, facts) }
        }
        Letter::OrganizationInvitation { organization, link } => Parts {
            title: text.organization_invitation,
            body: (text.invited_to)(organization),
            ..with_link(&text.invitation, link)
        },
        Letter::CertificateExpiring { organization, at, link } => {
            let body =
                format!("{organization}: {}", (text.certificate_ends)(&describe::moment(*at)));
            Parts {
                link: Some((catalogue.common.proceed, link.clone())),
                ..plain(text.certificate_expiring, body)
            }
        }
        Letter::DomainRecordMissing { domain, until, name, value } => {
            let warning = (text.domain_lapses)(&describe::moment(*until));
            plain(text.domain_missing, format!("{domain}: {warning} {name} TXT {value}"))
        }
        Letter::DirectoryPassword { directory, link } => Parts {
            link: link.clone().map(|link| (catalogue.common.proceed, link)),
            footer: Some(text.not_asked),
            ..plain(text.recovery.title, (catalogue.security.in_directory)(directory))
        },
        Letter::SyncHalted { directory, vanished, link } => Parts {
            link: Some((catalogue.common.proceed, link.clone())),
            ..plain(
                text.sync_halted,
                format!("{directory}: {}", (text.people_vanished)(&vanished.to_string())),
            )
        },
        Letter::TlsFailing { host, cause, expires_at, link } => {
            let outlook = expires_at.map(|at| (text.tls_works_until)(&describe::moment(at)));
            let outlook = outlook.unwrap_or(text.tls_missing.to_owned());
            Parts {
                link: Some((catalogue.common.proceed, link.clone())),
                ..plain(text.tls_failing, format!("{host}: {cause}. {outlook}"))
            }
        }
        Letter::Test => plain(text.test.title, text.test.advice.to_owned()),
    }
}

pub fn compose(tenant: &Tenant, language: Option<&str>, letter: &Letter) -> Composed {
    let catalogue = Catalogue::for_tag(language);
    let Parts { title, body, link, code, footer } = parts(catalogue, letter);
    let url = link.as_ref().map(|(_, url)| url.as_str());
    let paragraphs = [Some(title), Some(&body), url, code.as_deref(), footer, Some(&tenant.name)];
    let text = paragraphs.into_iter().flatten().collect::<Vec<_>>().join("\n\n");
    let button = format!(
        "display:inline-block;padding:12px 24px;border-radius:8px;font-weight:600;text-decoration:none;color:#fff;background:{}",
        theme::on_light(tenant.branding.accent)
    );
    let html = view! {
        <html lang=catalogue.language.tag()>
            <body style="margin:0;padding:32px 16px;background:#f3f5f6;color:#16202a;font:16px/1.5 system-ui,sans-serif">
                <div style="max-width:440px;margin:auto;padding:32px;border-radius:16px;background:#fff">
                    <p style="margin:0;font-weight:600;color:#55626e">{tenant.name.clone()}</p>
                    <h1 style="margin:8px 0;font-size:22px">{title}</h1>
                    <p>{body}</p>
                    {link.map(|(label, url)| view! { <p><a href=url style=button>{label}</a></p> })}
                    {code.map(|code| view! { <p style="font:600 24px monospace;letter-spacing:2px">{code}</p> })}
                    {footer.map(|footer| view! { <p style="margin-bottom:0;font-size:14px;color:#55626e">{footer}</p> })}
                </div>
            </body>
        </html>
    };
    // The framework's markers are bogus comments, which some mail programs show.
    let html = html.into_any().to_html().replace("<!>", "");
    Composed {
        subject: format!("{title} · {}", tenant.name),
        text,
        html: format!("<!DOCTYPE html>{html}"),
    }
}
