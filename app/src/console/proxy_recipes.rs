//! What each proxy has to be told for forward auth.

use postern_core::PublicUrl;

const HEADERS: [&str; 5] =
    ["Remote-Id", "Remote-User", "Remote-Email", "Remote-Name", "Remote-Groups"];

pub fn nginx(base: &PublicUrl, site: &str) -> String {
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
  proxy_buffer_size 32k;
  proxy_buffers 4 32k;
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
pub fn traefik(base: &PublicUrl, site: &str) -> String {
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
pub fn caddy(base: &PublicUrl, site: &str) -> String {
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
