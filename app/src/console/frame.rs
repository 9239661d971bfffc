//! What is around every page of the console.

use leptos::prelude::*;

use super::{Console, Echo, Revelation, kit};
use crate::components::{Alert, Heading, SectionPage, Tab, Tone};
use postern_core::Permission;

const SECTIONS: [(&str, &str); 15] = [
    ("Overview", "/admin"),
    ("Accounts", "/admin/accounts"),
    ("Groups", "/admin/groups"),
    ("Applications", "/admin/applications"),
    ("Forward auth", "/admin/forward-auth"),
    ("Providers", "/admin/providers"),
    ("Provisioning", "/admin/provisioning"),
    ("Sign-in doctor", "/admin/doctor"),
    ("Policy", "/admin/policy"),
    ("Branding", "/admin/branding"),
    ("Signing keys", "/admin/signing-keys"),
    ("API keys", "/admin/api-keys"),
    ("Webhooks", "/admin/webhooks"),
    ("Audit log", "/admin/audit"),
    ("Tenants", "/admin/tenants"),
];

impl Console {
    /// `actions` stand beside the heading.
    pub(super) fn page(
        &self,
        title: impl Into<String>,
        lead: impl Into<String>,
        actions: Vec<AnyView>,
        parts: Vec<AnyView>,
    ) -> AnyView {
        let title: String = title.into();
        let lead: String = lead.into();
        let current = SECTIONS.iter().rfind(|(_, route)| self.path.starts_with(route));
        let shown = SECTIONS.iter().filter(|(_, route)| {
            *route != "/admin/tenants" || self.admin.may(Permission::ManageTenants)
        });
        let tabs = shown
            .map(|section @ &(label, route)| Tab {
                label,
                route,
                is_current: Some(section) == current,
            })
            .collect();
        let echo = match &self.echo {
            Echo::Refused { field: None, message, .. } => view! { <Alert tone=Tone::Bad message=message.clone() /> }.into_any(),
            Echo::Refused { field: Some(field), message, .. } => {
                view! { <Alert tone=Tone::Bad message=format!("Nothing was changed. {field}: {message}") /> }.into_any()
            }
            Echo::Imported(_) => kit::nothing(),
            Echo::Revealed(revelation) => revealed(revelation.clone()),
            Echo::Nothing => self.query.get("saved").map(|_| view! { <Alert tone=Tone::Good message="Done." /> }).into_any(),
        };
        view! {
            <SectionPage title=title.clone() area="Console" tabs elsewhere=Some(("Your account", "/settings")) wide=true>
                <div class="flex flex-wrap items-start justify-between gap-4">
                    <Heading title lead=Some(lead) />
                    <div class="flex flex-wrap gap-2">{actions}</div>
                </div>
                {echo}
                {parts}
            </SectionPage>
        }
        .into_any()
    }
}

fn revealed(Revelation { label, secret, advice }: Revelation) -> AnyView {
    view! {
        <section role="status" data-revealed class="flex flex-col gap-2 rounded-2xl border border-good bg-good-wash p-5">
            <h2 class="font-semibold">{label}</h2>
            {kit::copyable(secret)}
            <p class="text-sm">"It is shown only now. " {advice}</p>
        </section>
    }
    .into_any()
}
