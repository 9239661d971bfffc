//! Sites that have no login of their own, and what their proxy has to be told.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::directory::clients::Definition;
use postern_core::management::clients;
use postern_core::{AdminError, PublicUrl};

use super::action::{Outcome, done, run};
use super::form::Form;
use super::{Console, Loaded, Values, applications, drawing, kit};

const HEADERS: [&str; 5] =
    ["Remote-Id", "Remote-User", "Remote-Email", "Remote-Name", "Remote-Groups"];

pub async fn page(console: &Console) -> Loaded {
    let found = clients::with_sites(&console.admin, console.paging()).await?;
    drawing(move |console| {
        let rows = found.items.iter().map(|client| {
            let it = &client.definition;
            let sites = kit::stack(
                it.kind
                    .sites()
                    .iter()
                    .map(|site| kit::code(site.origin().ascii_serialization()))
                    .collect(),
            );
            let groups = if it.allowed_groups.is_empty() {
                kit::quiet("Every account")
            } else {
                kit::plain(it.allowed_groups.join(", "))
            };
            vec![kit::link(&it.name, applications::route(&client.id)), sites, groups]
        });
        let parts = vec![
            kit::card(vec![kit::table(
                "Sites",
                &["Application", "Sites", "Open to"],
                rows,
                "No site is protected yet.",
            )]),
            console.pager(found.page, found.has_more),
            kit::panel(
                "Protect a site",
                "You get the proxy's settings on the next page.",
                vec![
                    fields(
                        console.form("protect_site"),
                        &applications::proposed(Definition::default()),
                    )
                    .submit("Protect"),
                ],
            ),
        ];
        console.page(
            "Forward auth",
            "A login in front of applications that have none, with nginx, Traefik or Caddy.",
            vec![],
            parts,
        )
    })
}

pub fn fields<'a>(form: Form<'a>, it: &Definition) -> Form<'a> {
    let sites = it.kind.sites().iter().map(|site| site.origin().ascii_serialization());
    let form = form.text("name", "Name", &it.name, "People see it when they sign in.").lines(
        "sites",
        "Sites",
        sites,
        "One on each line, such as https://wiki.example.com.",
    );
    applications::access(form, it)
}

fn nginx(base: &PublicUrl, site: &str) -> String {
    let pass_on = HEADERS.map(|header| {
        let variable = header.to_lowercase().replace('-', "_");
        format!("  auth_request_set $postern_{variable} $upstream_http_{variable};\n  proxy_set_header {header} $postern_{variable};\n")
    });
    format!(
        "location / {{
  auth_request /.postern/check;
  auth_request_set $postern_location $upstream_http_location;
  auth_request_set $postern_cookie $upstream_http_set_cookie;
  error_page 401 = @postern;
{}  proxy_pass http://application;
}}
location = /.postern/check {{
  internal;
  proxy_pass {base}/forward-auth?site={site}&status=401;
  proxy_ssl_server_name on;
  proxy_ssl_verify on;
  proxy_ssl_verify_depth 4;
  proxy_ssl_trusted_certificate /etc/ssl/certs/ca-certificates.crt;
  proxy_pass_request_body off;
  proxy_set_header Content-Length \"\";
  proxy_set_header X-Forwarded-Uri $request_uri;
}}
location @postern {{
  add_header Set-Cookie $postern_cookie;
  return 302 $postern_location;
}}",
        pass_on.concat()
    )
}

/// By pattern, since many applications read `Remote_Groups` and `Remote.Groups` as `Remote-Groups`.
fn traefik(base: &PublicUrl, site: &str) -> String {
    format!(
        "http:
  middlewares:
    postern:
      forwardAuth:
        address: {base}/forward-auth?site={site}
        authResponseHeadersRegex: '(?i)^Remote[^a-z0-9]'"
    )
}

/// The whole site, since Caddy runs a `handle` or a `rewrite` before a `route` beside it.
fn caddy(base: &PublicUrl, site: &str) -> String {
    format!(
        "{site} {{
  route {{
    request_header -Remote*
    forward_auth {} {{
      uri {}/forward-auth?site={site}
      header_up Host {{upstream_hostport}}
      copy_headers {}
    }}
    # All of the site's own directives go here, inside the route.
    reverse_proxy application:8080
  }}
}}",
        base.origin(),
        base.path(),
        HEADERS.join(" ")
    )
}

pub fn proxy_settings(console: &Console, it: &Definition) -> AnyView {
    let base = &console.admin.context().tenant.url;
    let for_proxy = |name, advice: &str, write: fn(&PublicUrl, &str) -> String| {
        let recipes = it
            .kind
            .sites()
            .iter()
            .map(|site| kit::listing(write(base, &site.origin().ascii_serialization())));
        kit::folded(name, false, [kit::caution(advice)].into_iter().chain(recipes).collect())
    };
    let parts = vec![
        for_proxy(
            "nginx",
            "Any other location of the site needs the same lines as this one, or it is open to everyone.",
            nginx,
        ),
        for_proxy(
            "Traefik",
            "Add the middleware to every router of the site. A router without it is open to everyone.",
            traefik,
        ),
        for_proxy(
            "Caddy",
            "Put every handle, handle_path, route, rewrite and try_files of the site inside this route, below forward_auth. Outside it, they can run before the check and leave the site open to everyone.",
            caddy,
        ),
    ];
    kit::panel(
        "Paste this into the proxy",
        "The application must be reachable only through it.",
        parts,
    )
}

#[server(prefix = "/_fn/admin", endpoint = "protect_site", input = Json)]
async fn protect_site(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        form.words("sites")
            .filter(|sites| !sites.is_empty())
            .ok_or_else(|| AdminError::invalid("sites", "Give at least one."))?;
        let (client, _) =
            clients::create(&admin, None, true, applications::settings(&form)?).await?;
        Ok(done(applications::route(&client.id)))
    })
    .await
}
