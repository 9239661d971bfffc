//! The series that Guard documents. Labels come only from providers that exist.

use std::time::Duration;

use prometheus::core::Collector;
use prometheus::proto::MetricFamily;
use prometheus::{HistogramOpts, HistogramVec, IntCounterVec, IntGaugeVec, Opts};

use crate::directory::providers::Provider;
use crate::platform::store::Unscoped;
use crate::{Context, Core, Fault};

pub(crate) struct Metrics {
    begun: IntCounterVec,
    callbacks: IntCounterVec,
    durations: HistogramVec,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let begun = Opts::new("guard_sso_initiate_total", "Sign-ins sent to a provider");
        let callbacks =
            Opts::new("guard_sso_callback_total", "Sign-ins that came back from a provider");
        let durations = HistogramOpts::new(
            "guard_sso_auth_duration_seconds",
            "Time from leaving to coming back",
        );
        Ok(Self {
            begun: IntCounterVec::new(begun, &["provider_type", "provider_slug", "tenant_id"])?,
            callbacks: IntCounterVec::new(
                callbacks,
                &["provider_type", "provider_slug", "status"],
            )?,
            durations: HistogramVec::new(
                durations.buckets(vec![1.0, 5.0, 15.0, 60.0, 300.0]),
                &["provider_type", "status"],
            )?,
        })
    }

    pub fn begun(&self, cx: &Context, provider: &Provider) {
        let labels = [
            provider.config.protocol().into(),
            provider.config.slug.as_str(),
            &cx.tenant.id.to_string(),
        ];
        self.begun.with_label_values(&labels).inc();
    }

    pub fn came_back(&self, provider: &Provider, succeeded: bool, after: Duration) {
        let protocol: &str = provider.config.protocol().into();
        let status = if succeeded { "success" } else { "failure" };
        self.callbacks.with_label_values(&[protocol, &provider.config.slug, status]).inc();
        self.durations.with_label_values(&[protocol, status]).observe(after.as_secs_f64());
    }
}

pub async fn gather_metrics(core: &Core) -> Result<Vec<MetricFamily>, Fault> {
    let about = Opts::new("guard_sso_providers_count", "Providers of all tenants");
    let providers = IntGaugeVec::new(about, &["provider_type", "enabled"])
        .map_err(Fault::while_trying("count providers"))?;
    let sql =
        "SELECT protocol, enabled, COUNT(*) AS providers FROM providers GROUP BY protocol, enabled";
    for row in core.store.read(None).unscoped(Unscoped::Upkeep, sql).all().await? {
        let labels = [row.get::<String>("protocol")?, row.get::<bool>("enabled")?.to_string()];
        providers.with_label_values(&labels).set(row.get("providers")?);
    }
    let Metrics { begun, callbacks, durations } = &core.sso_metrics;
    let families =
        [begun.collect(), callbacks.collect(), durations.collect(), providers.collect()].concat();
    Ok(families.into_iter().filter(|family| !family.get_metric().is_empty()).collect())
}
