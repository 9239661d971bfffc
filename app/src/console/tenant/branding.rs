use postern_core::management::tenants::{self, TenantSettings};

use postern_core::platform::tenant::Tenant;
use postern_core::platform::tenant::branding::Image;

use crate::Site;
use crate::console::prelude::*;

const ROUTE: &str = "/admin/branding";

pub async fn load(console: &Console) -> Loaded {
    let tenant = tenants::current(console.admin()).await?;
    page(move || view! { <BrandingPage tenant /> })
}

fn url_of(tenant: &Tenant, image: Image) -> Option<String> {
    let version = tenant.branding.version_of(image)?;
    Some(format!("{}/branding/{image}?v={version}", tenant.url.path()))
}

#[component]
fn Picture(image: Image, is_set: bool) -> impl IntoView {
    let (label, hint, remove, remove_label) = match image {
        Image::Logo => {
            ("Logo", "PNG, JPEG, WebP or SVG, up to 256 KiB.", "remove_logo", "Remove the logo")
        }
        Image::DarkLogo => (
            "Logo for dark mode",
            "Without one, the logo stands on dark too.",
            "remove_dark_logo",
            "Remove the dark one",
        ),
        Image::Favicon => (
            "Favicon",
            "For the browser's tab. It may also be an ICO file.",
            "remove_favicon",
            "Remove the favicon",
        ),
        Image::Background => (
            "Background",
            "A picture behind the sign-in page, up to 512 KiB.",
            "remove_background",
            "Remove the background",
        ),
    };
    view! {
        <Field kind="file" name={<&str>::from(image)} label hint max_bytes=image.max_bytes() />
        {is_set.then(|| view! { <Checkbox name=remove label=remove_label /> })}
    }
}

#[component]
fn BrandingPage(tenant: Tenant) -> impl IntoView {
    let usual_logo = format!("{}/icon.svg", Site::current().assets);
    let preview = view! {
        <Preview name=tenant.name.clone() logo=url_of(&tenant, Image::Logo).unwrap_or(usual_logo)
            dark_logo=url_of(&tenant, Image::DarkLogo) background=url_of(&tenant, Image::Background) />
    };
    let pictures = Image::ALL.map(|image| (image, tenant.branding.version_of(image).is_some()));
    let Tenant { name, branding, .. } = tenant;
    view! {
        <ConsolePage title="Branding" lead="How your pages and mail look.">
            <div class="grid items-start gap-5 lg:grid-cols-2">
                <Panel>
                    <ServerForm action=SetBranding::PATH edits=true>
                        <Field name="name" label="Name" value=name hint="On every page, and as the sender of mail." />
                        <Field name="accent" label="Accent colour" value=branding.accent
                            hint="Such as #4f46e5. It is made darker or lighter where text would be hard to read." />
                        {pictures.map(|(image, is_set)| view! { <Picture image is_set /> })}
                        <Field name="terms_url" label="Link to your terms" value=branding.terms_url />
                        <Field name="privacy_url" label="Link to your privacy policy" value=branding.privacy_url />
                    </ServerForm>
                </Panel>
                {preview}
            </div>
        </ConsolePage>
    }
}

/// `page.js` has it follow the form.
#[component]
fn Preview(
    name: String,
    logo: String,
    dark_logo: Option<String>,
    background: Option<String>,
) -> impl IntoView {
    let has_background = background.is_some();
    view! {
        <Panel title="Preview">
            <div data-preview role="img" aria-label="The sign-in page" class="relative overflow-hidden rounded-lg border border-line bg-canvas p-6">
                <img data-shows="background" src=background hidden=!has_background alt="" class="absolute inset-0 h-full w-full object-cover" />
                <div class="relative mx-auto flex max-w-xs flex-col gap-3 rounded-2xl bg-canvas p-4">
                    <div class="flex items-center justify-center gap-2">
                        <picture>
                            <source data-shows="dark_logo" srcset=dark_logo media="(prefers-color-scheme: dark)" />
                            <img data-shows="logo" src=logo alt="" class="logo h-6 object-contain" />
                        </picture>
                        <span data-shows="name" class="truncate font-semibold">{name}</span>
                    </div>
                    <div class="flex flex-col gap-2 rounded-xl border border-line bg-surface p-4 text-xs shadow-sm">
                        <span class="text-base font-semibold">"Sign in"</span>
                        <span class="h-7 rounded-md border border-edge"></span>
                        <span class="h-7 rounded-md border border-edge"></span>
                        <span data-shows="accent" class="rounded-md bg-accent py-1.5 text-center font-medium text-on-accent">"Sign in"</span>
                    </div>
                </div>
            </div>
        </Panel>
    }
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Pictures {
    logo: Upload,
    dark_logo: Upload,
    favicon: Upload,
    background: Upload,
    remove_logo: bool,
    remove_dark_logo: bool,
    remove_favicon: bool,
    remove_background: bool,
}

#[server(prefix = "/_fn/admin", endpoint = "set_branding")]
pub async fn set_branding(
    settings: TenantSettings,
    pictures: Pictures,
) -> Result<Outcome, Refusal> {
    let settings = TenantSettings {
        logo: pictures.logo.or_removal(pictures.remove_logo),
        dark_logo: pictures.dark_logo.or_removal(pictures.remove_dark_logo),
        favicon: pictures.favicon.or_removal(pictures.remove_favicon),
        background: pictures.background.or_removal(pictures.remove_background),
        ..settings
    };
    tenants::configure(&admin()?, settings).await?;
    done(ROUTE)
}
