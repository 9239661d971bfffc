//! A started server: its listener, its core and its background work.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::doors;
use crate::http::connection_limits::ConnectionLimits;
use crate::http::tls::{Identity, Tls};
use crate::settings::{HttpPort, Settings};
use crate::startup::background;
use anyhow::{Result, anyhow};
use axum::{Extension, Router};
use postern_core::Operator;
use postern_core::management::apply::Unlisted;
use postern_core::management::configuration::Outcome;
use postern_core::management::installation;

use postern_core::platform::clock::Clock;
use postern_core::platform::tenant::Slug;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;

use crate::doors::authn::PublicPort;
use crate::startup::database;
use crate::startup::{self, SetupLink};
use crate::{apply_file, http};

const DRAIN_TIME: Duration = Duration::from_secs(10);

pub struct Server {
    pub core: Operator,
    pub address: SocketAddr,
    pub public_address: Option<SocketAddr>,
    pub setup_links: Vec<SetupLink>,
    app: http::App,
    doors: Vec<(TcpListener, Router)>,
    tls: Option<Tls>,
    plain_listener: Option<TcpListener>,
}

impl Server {
    pub async fn start(mut settings: Settings, clock: Arc<dyn Clock>) -> Result<Self> {
        // Whatever can fail without the database fails before the database is touched.
        let file =
            settings.apply.as_ref().map(|path| apply_file::read(path, &settings.environment));
        let file = file.transpose().map_err(|error| anyhow!("POSTERN_APPLY: {error:#}"))?;
        let identity = settings.tls.as_ref().map(Identity::load).transpose()?;

        let listener = bind(settings.listen, "POSTERN_LISTEN")?;
        let public_listener = match settings.public_port {
            Some(port) => {
                Some(bind(SocketAddr::new(settings.listen.ip(), port), "POSTERN_PUBLIC_PORT")?)
            }
            None => None,
        };
        let public_address = public_listener.as_ref().map(TcpListener::local_addr).transpose()?;
        let address = listener.local_addr()?;

        let url = settings.servable_url(address.port())?;
        let plain_listener = settings.http_port.map(bind_plain).transpose()?.flatten();
        if let Some(acme) = &mut settings.policy.acme {
            acme.has_http_port = plain_listener.is_some();
        }
        let core = database::open(&settings, url, clock).await?;
        if let Some(last) = installation::note_start(&core).await? {
            tracing::error!(
                "this data was last served at {last}, and now at {}. If this is a copy of a server that still runs, \
                 stop it: it sends that server's webhooks, and takes its keys. Restore with --as-copy instead",
                core.public_url
            );
        }
        if let Some(owner) = &settings.owner {
            startup::create_owner(&core, owner).await?;
        }
        if settings.smtp.is_none() {
            tracing::warn!(
                "POSTERN_SMTP_URL is not set, so a tenant without a mail server of its own offers no address \
                 verification, recovery or sign-in link. An admin can hand out one-time links instead"
            );
        }
        startup::set_up_providers(&core, &settings).await?;
        let mut slugs = vec![Slug::default_tenant()];
        if let Some(mut file) = file {
            let report = startup::apply(&core, &mut file, false)
                .await
                .map_err(|error| anyhow!("POSTERN_APPLY: {error:#}"))?;
            let changed =
                report.changes.iter().filter(|it| it.outcome != Outcome::Unchanged).count();
            tracing::info!(changed, "applied POSTERN_APPLY");
            for Unlisted { kind, name, tenant, .. } in
                report.unlisted.iter().filter(|it| it.was_listed)
            {
                tracing::warn!(
                    "{kind} {name} in tenant {tenant} is no longer in the file, and still works. `postern apply --prune` deletes it"
                );
            }
            slugs = file.tenants.into_iter().map(|draft| draft.slug).collect();
        }
        startup::warn_of_open_signup(&core).await?;
        let setup_links = startup::setup_links(&core, slugs).await?;
        let tls = match settings.serves_tls() {
            true => Some(Tls::start(&core, identity).await?),
            false => None,
        };
        let (app, router) = doors::router(core.clone(), settings)?;
        let public =
            public_listener.map(|listener| (listener, router.clone().layer(Extension(PublicPort))));
        let doors = [(listener, router)].into_iter().chain(public).collect();
        Ok(Self { core, address, public_address, setup_links, app, doors, tls, plain_listener })
    }

    /// Serves until `stop`, then lets the requests under way finish.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        let Self { core, app, doors, tls, plain_listener, .. } = self;
        let (stopping, is_stopping) = watch::channel(());
        let limits = || ConnectionLimits::new(&app.settings.trusted_proxies);
        let serve = |(listener, routes): (_, Router)| {
            let app = app.clone();
            let answer =
                move |peer, request| http::answer(app.clone(), routes.clone(), peer, request);
            http::connections::serve(listener, answer, tls.clone(), limits(), is_stopping.clone())
        };
        let mut serving: JoinSet<_> = doors.into_iter().map(serve).collect();
        if let Some(listener) = plain_listener {
            let core = core.clone();
            let answer = move |_, request| http::plain_port::answer(core.clone(), request);
            serving.spawn(http::connections::serve(
                listener,
                answer,
                None,
                limits(),
                is_stopping.clone(),
            ));
        }
        let deadline = async {
            tokio::select! {
                () = stop => {}
                reason = background::until_unfit(&core, &app.settings) => tracing::error!("{reason}"),
            }
            tracing::info!("stopping");
            app.is_stopping.store(true, Ordering::Relaxed);
            tokio::time::sleep(app.settings.shutdown_delay).await;
            stopping.send_replace(());
            tokio::time::sleep(DRAIN_TIME).await;
        };
        tokio::select! {
            _ = serving.join_all() => {}
            () = background::work_forever(&core, tls.as_ref()) => {}
            () = deadline => tracing::warn!("stopped with requests still under way"),
        }
        tokio::time::timeout(DRAIN_TIME, core.store.close()).await.ok();
    }
}

fn bind(address: SocketAddr, setting: &str) -> Result<TcpListener> {
    http::connections::listen(address).map_err(|error| {
        anyhow!("cannot listen on {address}: {error}. Set {setting} to a free port")
    })
}

fn bind_plain(port: HttpPort) -> Result<Option<TcpListener>> {
    match bind(port.address, "POSTERN_HTTP_LISTEN") {
        Err(error) if !port.was_asked_for => {
            tracing::warn!("{error}, or to off. Until then plain http is not redirected");
            Ok(None)
        }
        bound => bound.map(Some),
    }
}
