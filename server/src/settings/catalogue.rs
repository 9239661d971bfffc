//! Every setting, once. Each is a flag, an environment variable and a key in `postern.toml`.

pub struct Setting {
    pub key: &'static str,
    pub help: &'static str,
    /// What a right value looks like; completes "Give …".
    pub cure: &'static str,
    pub default: Option<&'static str>,
    /// In words, for a default that depends on other settings.
    pub worked_out_default: Option<&'static str>,
    /// What the manual says after the help.
    pub note: Option<&'static str>,
    /// Never repeated in a message.
    pub is_secret: bool,
    /// What Keratin AuthN calls it. That variable is read with and without the prefix.
    pub authn_name: Option<&'static str>,
}

impl Setting {
    const fn new(key: &'static str, help: &'static str, cure: &'static str) -> Self {
        Self {
            key,
            help,
            cure,
            default: None,
            worked_out_default: None,
            note: None,
            is_secret: false,
            authn_name: None,
        }
    }

    const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    const fn or_else(self, words: &'static str) -> Self {
        Self { worked_out_default: Some(words), ..self }
    }

    const fn note(self, note: &'static str) -> Self {
        Self { note: Some(note), ..self }
    }

    const fn secret(self) -> Self {
        Self { is_secret: true, ..self }
    }

    const fn in_authn(self, name: &'static str) -> Self {
        Self { authn_name: Some(name), ..self }
    }

    pub fn variable(&self) -> String {
        format!("POSTERN_{}", self.key.to_ascii_uppercase())
    }

    pub fn flag(&self) -> String {
        self.key.replace('_', "-")
    }
}

const DURATION: &str = "seconds, or a time such as 90m, 12h or 30d, up to ten years";
const NETWORKS: &str = "comma-separated IP addresses or CIDRs, such as 10.0.0.0/8,::1";
const SWITCH: &str = "on or off";
const WEBHOOK: &str = "an http or https URL";
const ID_AND_SECRET: &str = "the client id and the secret as id:secret";
const APPLE: &str = "id:key:teamID=…:keyID=…, with the .p8 file in hexadecimal as the key";
const COUNT: &str = "a whole number of at least 1";

macro_rules! catalogue {
    ($($heading:literal { $($name:ident = $setting:expr;)* })*) => {
        $($(pub const $name: &Setting = &$setting;)*)*
        pub const ALL: &[&Setting] = &[$($($name),*),*];
        /// As `--help` and the manual group them.
        pub const SECTIONS: &[(&str, &[&Setting])] = &[$(($heading, &[$($name),*])),*];
    };
}

catalogue! {
    "The server" {
        CONFIG = Setting::new("config", "The settings file", "a path").or_else("postern.toml, if there is one");
        LISTEN = Setting::new(
            "listen",
            "The address and port to listen on",
            "an address and a port, such as 0.0.0.0:8080",
        ).or("127.0.0.1:8080")
        .note("With `POSTERN_ACME_EMAIL`, the default is every IPv4 interface and the public URL's port.");
        PUBLIC_URL = Setting::new(
            "public_url",
            "The URL at which people reach Postern",
            "a URL such as https://id.example.com or https://example.com/auth",
        ).in_authn("AUTHN_URL")
            .note("It may have a path. It is the issuer, and every link and cookie follows it.")
            .or_else("http://localhost and the port");
        TLS_CERT = Setting::new("tls_cert", "A certificate chain in PEM", "a path")
            .note("With this and its key, Postern serves https itself.");
        TLS_KEY = Setting::new("tls_key", "The certificate's private key in PEM", "a path");
        ALLOW_HTTP = Setting::new("allow_http", "Serve a public URL that is plain http and not loopback", SWITCH)
            .or("off");
        TRUSTED_PROXIES = Setting::new(
            "trusted_proxies",
            "The proxies whose X-Forwarded-For header is believed",
            NETWORKS,
        );
        SHUTDOWN_DELAY = Setting::new(
            "shutdown_delay",
            "How long to go on serving after a stop signal, with /ready failing",
            DURATION,
        ).or("0s");
        ADMIN_EMAIL = Setting::new(
            "admin_email",
            "The email address of the first owner",
            "an address such as owner@example.com",
        )
            .note("With the password, it creates the default tenant's owner if there is none.");
        ADMIN_PASSWORD = Setting::new("admin_password", "The first owner's password", "a strong password").secret()
            .note("It never changes an existing account.");
        APPLY = Setting::new("apply", "A file of tenants, clients and providers to apply at each start", "a path");
    }

    "Automatic HTTPS" {
        ACME_EMAIL = Setting::new(
            "acme_email",
            "The contact address for certificates that Postern orders itself",
            "an address such as admin@example.com",
        )
        .note("Setting it turns automatic HTTPS on, and accepts the authority's terms of service.");
        ACME_DIRECTORY = Setting::new("acme_directory", "The authority's ACME directory", "an https URL")
            .or("https://acme-v02.api.letsencrypt.org/directory");
        ACME_CA_CERT = Setting::new(
            "acme_ca_cert",
            "The certificate in PEM that vouches for a private authority's directory",
            "a path",
        );
        HTTP_LISTEN = Setting::new(
            "http_listen",
            "Where to redirect plain http to https, and answer the authority's challenges",
            "an address and a port, such as 0.0.0.0:80, or off",
        )
        .or_else("port 80, with automatic HTTPS on port 443");
    }
    "Storage" {
        DATA_DIR = Setting::new("data_dir", "The folder for the SQLite file and the generated key", "a path")
            .or("./data")
            .note("It holds `postern.db` and `secret.key`, with mode 0600.");
        DATABASE_URL = Setting::new(
            "database_url",
            "The database",
            "postgres://user:password@host/database or sqlite:///path/to/file.db",
        ).secret().in_authn("DATABASE_URL").or_else("SQLite in the data folder");
        DATABASE_CONNECTIONS = Setting::new(
            "database_connections",
            "The most connections to PostgreSQL from this node",
            "a whole number from 4 to 1000",
        ).or("10");
        SECRET_KEY = Setting::new(
            "secret_key",
            "The key that encrypts the secrets in the database",
            "at least 32 random characters, such as the output of `openssl rand -base64 32`",
        ).secret().in_authn("SECRET_KEY_BASE").or_else("generated into the data folder");
        AUDIT_RETENTION = Setting::new(
            "audit_retention",
            "How long audit events are kept",
            "a time from 1d to ten years, or forever",
        ).or("365d");
        BACKUP_DIR = Setting::new("backup_dir", "The folder for scheduled backups", "a path")
            .note("Without one, Postern takes no backups by itself.");
        BACKUP_INTERVAL = Setting::new(
            "backup_interval",
            "The time from one scheduled backup to the next",
            "a time from 1m to ten years",
        ).or("1d");
        BACKUPS_KEPT = Setting::new("backups_kept", "How many scheduled backups are kept", COUNT).or("14");
    }

    "Mail" {
        SMTP_URL = Setting::new(
            "smtp_url",
            "The mail server",
            "a URL such as smtp://user:password@mail.example.com:587 or smtps://mail.example.com",
        ).secret()
            .note("It serves every tenant that has none of its own. Without either, the pages offer nothing that needs mail.");
        MAIL_FROM = Setting::new(
            "mail_from",
            "The sender of mail",
            "an address such as accounts@example.com, or Name <accounts@example.com>",
        )
            .note("Each tenant puts its own name before a bare address.")
            .or_else("no-reply at the public URL's host");
        SMTP_OAUTH_TOKEN_URL = Setting::new(
            "smtp_oauth_token_url",
            "The token endpoint for signing in to the mail server with XOAUTH2",
            "an https URL",
        )
            .note("The SMTP URL then has the mailbox as its user name, and no password.");
        SMTP_OAUTH_CLIENT_ID = Setting::new(
            "smtp_oauth_client_id",
            "The client that asks for the XOAUTH2 token",
            "the client id",
        );
        SMTP_OAUTH_CLIENT_SECRET = Setting::new(
            "smtp_oauth_client_secret",
            "That client's secret",
            "the client secret",
        ).secret();
        SMTP_OAUTH_REFRESH_TOKEN = Setting::new(
            "smtp_oauth_refresh_token",
            "The mailbox's refresh token, for Gmail",
            "a refresh token",
        ).secret()
            .note("Without one, the client asks for a token for itself.");
        SMTP_OAUTH_SCOPE = Setting::new("smtp_oauth_scope", "The scope to ask for", "a scope")
            .note("For Microsoft 365 it is `https://outlook.office365.com/.default`.");
    }

    "Calls to other servers" {
        OUTBOUND_ALLOW = Setting::new("outbound_allow", "The private networks that Postern may call", NETWORKS)
            .note("The URLs of providers, event webhooks, clients and tenants' mail servers may lead to a \
                   private, loopback or link-local address only if it is listed here. The URLs in these \
                   settings may lead anywhere.");
        OUTBOUND_PROXY = Setting::new(
            "outbound_proxy",
            "An HTTP proxy for calls to providers, webhooks and clients",
            "a URL such as http://proxy.example.com:3128",
        ).secret()
            .note("`HTTPS_PROXY` and similar variables are ignored.");
        OUTBOUND_PROXY_RESOLVES = Setting::new(
            "outbound_proxy_resolves",
            "Leave names that do not resolve here to the proxy",
            SWITCH,
        ).or("off");
        OUTBOUND_NO_PROXY = Setting::new(
            "outbound_no_proxy",
            "The hosts that are called without the proxy",
            "comma-separated domains, IP addresses or CIDRs",
        )
            .note("A domain includes its subdomains.");
        DNS_RESOLVERS = Setting::new(
            "dns_resolvers",
            "The DNS servers that are asked for the records of organizations' domains",
            "comma-separated IP addresses, each with an optional port",
        )
            .note("Without it, Postern asks the system's resolvers.");
        PROVIDER_TIMEOUT = Setting::new(
            "provider_timeout",
            "The time that a provider has for all its answers in one request",
            DURATION,
        ).or("8s");
    }

    "Passwords and lifetimes" {
        PASSWORD_POLICY_SCORE = Setting::new(
            "password_policy_score",
            "The lowest zxcvbn score of a new password",
            "a number from 0 to 4",
        ).or("2").in_authn("PASSWORD_POLICY_SCORE");
        BREACH_CHECK = Setting::new("breach_check", "Refuse new passwords that are known from breaches", SWITCH)
            .or("off")
            .note("If the service does not answer within 2 seconds, the password is accepted.");
        BREACH_URL = Setting::new("breach_url", "The range API for that check", WEBHOOK)
            .or("https://api.pwnedpasswords.com/range/")
            .note("Postern adds the first five characters of the password's SHA-1 hash to it.");
        ARGON2_MEMORY_KIB = Setting::new(
            "argon2_memory_kib",
            "The memory for one password hash",
            "a number of KiB from 8 to 1048576",
        ).or("19456")
            .note("A stored hash follows a change of cost at its next sign-in.");
        ARGON2_PASSES = Setting::new(
            "argon2_passes",
            "The number of passes over that memory",
            "a number from 1 to 100",
        ).or("2");
        SESSION_TTL = Setting::new("session_ttl", "The lifetime of a sign-in on the hosted pages", DURATION)
            .or("14d");
        ACCESS_TOKEN_TTL = Setting::new("access_token_ttl", "The lifetime of access and ID tokens", DURATION)
            .or("1h").in_authn("ACCESS_TOKEN_TTL");
        REFRESH_TOKEN_TTL = Setting::new("refresh_token_ttl", "How long a refresh token may go unused", DURATION)
            .or("30d").in_authn("REFRESH_TOKEN_TTL")
            .note("It also holds for a session of the AuthN API.");
        KEY_ROTATION_PERIOD = Setting::new(
            "key_rotation_period",
            "How long one key signs tokens",
            "a time from 2d to ten years",
        ).or("90d");
    }

    "Rate limits" {
        RATE_LIMITS = Setting::new("rate_limits", "Whether there are rate limits", SWITCH).or("on")
            .note("`off` lifts every limit in this table, and is only for load tests.");
        FAILURES_PER_ACCOUNT = Setting::new(
            "failures_per_account",
            "Wrong passwords allowed for one name from one IP address in a window",
            COUNT,
        ).or("10")
            .note("It also limits wrong one-time codes for one account. An account's user name and email \
                   address count apart.");
        FAILURES_PER_ADDRESS = Setting::new(
            "failures_per_address",
            "Wrong passwords and links allowed from one IP address in a window",
            COUNT,
        ).or("100")
            .note("Wrong device codes, and wrong secrets for one client or for the private AuthN routes, \
                   have the same limit and are counted apart. A right secret of 32 characters or more always gets \
                   through.");
        FAILURE_WINDOW = Setting::new("failure_window", "How long wrong guesses are counted", DURATION).or("15m")
            .note("The window runs from the first failure.");
        REQUESTS_PER_MINUTE = Setting::new(
            "requests_per_minute",
            "Calls to public routes from one IP address",
            COUNT,
        ).or("600")
            .note("These are form posts, authorization requests, password grants, and AuthN or account calls \
                   without credentials. Refreshing a live AuthN session is not counted.");
        SIGNUPS_PER_MINUTE = Setting::new("signups_per_minute", "Signups from one IP address", COUNT).or("60");
        LINK_REQUESTS_PER_MINUTE = Setting::new(
            "link_requests_per_minute",
            "Requests for a mailed, reset or passwordless link from one IP address",
            COUNT,
        ).or("30");
        LINKS_PER_ACCOUNT = Setting::new(
            "links_per_account",
            "Unexpired links of one kind for one account or new email address",
            COUNT,
        ).or("10")
            .note("Further requests send nothing. Sign-in links are counted for each network, up to five \
                   times as many in all.");
        DIAGNOSES_PER_MINUTE = Setting::new(
            "diagnoses_per_minute",
            "Refused client requests from one IP address that the sign-in doctor records",
            COUNT,
        ).or("30")
            .note("Further ones are answered as usual. It also limits callbacks with an unknown state, and \
                   SAML responses over 32 KiB.");
        REGISTRATIONS_PER_MINUTE = Setting::new(
            "registrations_per_minute",
            "Clients that one IP address may register",
            COUNT,
        ).or("10")
            .note("Fetching a client's metadata document or keys counts too.");
        SSO_LOGINS_PER_MINUTE = Setting::new(
            "sso_logins_per_minute",
            "Sign-ins begun from one IP address through the Guard API",
            COUNT,
        ).or("10")
            .note("The Gatehouse API allows as many again. Raise this and the next for an office behind one \
                   IP address.");
        SSO_CALLBACKS_PER_MINUTE = Setting::new(
            "sso_callbacks_per_minute",
            "Callbacks from one IP address to each of those two APIs",
            COUNT,
        ).or("20");
        SSO_LINKS_PER_MINUTE = Setting::new(
            "sso_links_per_minute",
            "Links begun from one IP address through the Gatehouse API",
            COUNT,
        ).or("5");
        SSO_UNLINKS_PER_MINUTE = Setting::new(
            "sso_unlinks_per_minute",
            "Unlinks from one IP address through the Gatehouse API",
            COUNT,
        ).or("10");
    }

    "The log and traces" {
        LOG_LEVEL = Setting::new("log_level", "The least severe events to log", "error, warn, info or debug")
            .or("info");
        LOG_FORMAT = Setting::new("log_format", "The form of the log on standard error", "text or json").or("text");
        LOG_AUDIT = Setting::new("log_audit", "Write each audit event to the log too", SWITCH).or("off")
            .note("Erasing an account does not reach the log.");
        OTLP_ENDPOINT = Setting::new(
            "otlp_endpoint",
            "The OpenTelemetry collector that gets traces, by OTLP over HTTP",
            "a URL such as http://localhost:4318",
        ).secret()
        .note("Without one, there are no traces. A URL without a path gets `/v1/traces`.");
        TRACE_RATIO = Setting::new("trace_ratio", "The share of requests that are traced", "a number from 0 to 1")
            .or("1");
    }

    "The AuthN API" {
        APP_DOMAINS = Setting::new(
            "app_domains",
            "The hosts of the default tenant's own applications",
            "comma-separated hosts, such as app.example.com,*.example.org,localhost:3000",
        ).in_authn("APP_DOMAINS")
            .note("They are trusted as origins and as places to return to. `*` matches anything.");
        HTTP_AUTH_USERNAME = Setting::new(
            "http_auth_username",
            "The name for the private AuthN routes",
            "a name without a colon",
        ).in_authn("HTTP_AUTH_USERNAME")
            .note("Without this and the password, those routes take only API keys.");
        HTTP_AUTH_PASSWORD = Setting::new(
            "http_auth_password",
            "The password for the private AuthN routes",
            "a long random password",
        ).secret().in_authn("HTTP_AUTH_PASSWORD");
        ENABLE_SIGNUP = Setting::new("enable_signup", "Whether the default tenant may offer signup", SWITCH)
            .or("on").in_authn("ENABLE_SIGNUP")
            .note("`off` closes it, on the hosted pages too, whatever the owner chose.");
        USERNAME_IS_EMAIL = Setting::new("username_is_email", "User names must be email addresses", SWITCH)
            .or("off").in_authn("USERNAME_IS_EMAIL")
            .note("This holds on the hosted pages too.");
        EMAIL_USERNAME_DOMAINS = Setting::new(
            "email_username_domains",
            "The only domains that those addresses may have",
            "comma-separated domains",
        ).in_authn("EMAIL_USERNAME_DOMAINS");
        PASSWORD_CHANGE_LOGOUT = Setting::new(
            "password_change_logout",
            "Changing a password ends all other sessions",
            SWITCH,
        ).or("off").in_authn("PASSWORD_CHANGE_LOGOUT")
            .note("A reset always does.");
        APP_PASSWORD_RESET_URL = Setting::new(
            "app_password_reset_url",
            "The webhook that delivers reset tokens",
            WEBHOOK,
        ).secret().in_authn("APP_PASSWORD_RESET_URL")
            .note("It turns on the AuthN API's password resets.");
        APP_PASSWORDLESS_TOKEN_URL = Setting::new(
            "app_passwordless_token_url",
            "The webhook that delivers passwordless tokens",
            WEBHOOK,
        ).secret().in_authn("APP_PASSWORDLESS_TOKEN_URL")
            .note("It turns on the AuthN API's passwordless login.");
        APP_PASSWORD_CHANGED_URL = Setting::new(
            "app_password_changed_url",
            "The webhook that hears of changed passwords",
            WEBHOOK,
        ).secret().in_authn("APP_PASSWORD_CHANGED_URL");
        APP_SIGNING_KEY = Setting::new(
            "app_signing_key",
            "The key that signs these webhooks",
            "hexadecimal, such as the output of `openssl rand -hex 32`",
        ).secret().in_authn("APP_SIGNING_KEY");
        PASSWORD_RESET_TOKEN_TTL = Setting::new(
            "password_reset_token_ttl",
            "The lifetime of a reset token",
            DURATION,
        ).or("30m").in_authn("PASSWORD_RESET_TOKEN_TTL");
        PASSWORDLESS_TOKEN_TTL = Setting::new(
            "passwordless_token_ttl",
            "The lifetime of a passwordless token",
            DURATION,
        ).or("30m").in_authn("PASSWORDLESS_TOKEN_TTL");
        GOOGLE_OAUTH_CREDENTIALS = Setting::new(
            "google_oauth_credentials",
            "Sets up the provider google",
            ID_AND_SECRET,
        ).secret().in_authn("GOOGLE_OAUTH_CREDENTIALS")
            .note("Each start creates the provider or updates its credentials. Unsetting this does not \
                   delete the provider. The other providers' settings work in the same way.");
        GITHUB_OAUTH_CREDENTIALS = Setting::new(
            "github_oauth_credentials",
            "Sets up the provider github",
            ID_AND_SECRET,
        ).secret().in_authn("GITHUB_OAUTH_CREDENTIALS");
        MICROSOFT_OAUTH_CREDENTIALS = Setting::new(
            "microsoft_oauth_credentials",
            "Sets up the provider microsoft",
            ID_AND_SECRET,
        ).secret().in_authn("MICROSOFT_OAUTH_CREDENTIALS");
        FACEBOOK_OAUTH_CREDENTIALS = Setting::new(
            "facebook_oauth_credentials",
            "Sets up the provider facebook",
            ID_AND_SECRET,
        ).secret().in_authn("FACEBOOK_OAUTH_CREDENTIALS");
        DISCORD_OAUTH_CREDENTIALS = Setting::new(
            "discord_oauth_credentials",
            "Sets up the provider discord",
            ID_AND_SECRET,
        ).secret().in_authn("DISCORD_OAUTH_CREDENTIALS");
        APPLE_OAUTH_CREDENTIALS = Setting::new("apple_oauth_credentials", "Sets up the provider apple", APPLE)
            .secret().in_authn("APPLE_OAUTH_CREDENTIALS")
            .note("The id is the Services ID.");
        RSA_PRIVATE_KEY = Setting::new(
            "rsa_private_key",
            "A key that signs the default tenant's RS256 tokens, without rotation",
            "an RSA key of at least 2048 bits in PEM, without a passphrase",
        ).secret().in_authn("RSA_PRIVATE_KEY")
            .note("Its line ends may be written as `\\n`.");
        SAME_SITE = Setting::new("same_site", "The SameSite attribute of the authn cookie", "lax, strict or none")
            .or("lax").in_authn("SAME_SITE")
            .note("`none` is for an application on another site.");
        REFRESH_TOKEN_EXPLICIT_EXPIRY = Setting::new(
            "refresh_token_explicit_expiry",
            "The authn cookie outlives the browser window",
            SWITCH,
        ).or("off").in_authn("REFRESH_TOKEN_EXPLICIT_EXPIRY");
        PORT = Setting::new("port", "Listen on this port of every IPv4 interface", "a port number").in_authn("PORT")
            .note("`POSTERN_LISTEN` overrides it.");
        PUBLIC_PORT = Setting::new(
            "public_port",
            "A second port, without the private AuthN routes",
            "a port number",
        ).in_authn("PUBLIC_PORT");
        PROXIED = Setting::new("proxied", "Trust proxies on private and loopback addresses", SWITCH).or("off")
            .in_authn("PROXIED")
            .note("`POSTERN_TRUSTED_PROXIES` overrides it.");
        TIME_ZONE = Setting::new(
            "time_zone",
            "Where a day begins for the counts of active accounts",
            "a zone such as Europe/Berlin",
        ).or("UTC").in_authn("TIME_ZONE");
        DAILY_ACTIVES_RETENTION = Setting::new(
            "daily_actives_retention",
            "The days of active accounts to report",
            "a number from 1 to 3660",
        ).or("365").in_authn("DAILY_ACTIVES_RETENTION");
        WEEKLY_ACTIVES_RETENTION = Setting::new(
            "weekly_actives_retention",
            "The weeks of active accounts to report",
            "a number from 1 to 530",
        ).or("104").in_authn("WEEKLY_ACTIVES_RETENTION");
    }
}

/// AuthN's variables that have no effect here, by how their names begin, with the reason.
pub const NOT_NEEDED: &[(&str, &str)] = &[
    ("REDIS_", "Postern keeps everything in its database"),
    ("SENTRY_DSN", "Postern reports errors in its log"),
    ("AIRBRAKE_CREDENTIALS", "Postern reports errors in its log"),
    ("BCRYPT_COST", "Postern hashes with Argon2id"),
    ("SESSION_KEY_SALT", "Postern derives its keys from the secret key"),
    ("DB_ENCRYPTION_KEY_SALT", "Postern derives its keys from the secret key"),
];
