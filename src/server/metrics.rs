//! Prometheus metrics. Every label comes from a short fixed list, never from a client.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::cache::Origin;
use super::outcome::{RequestOutcome, Served};

/// The state of the service at the moment of a scrape.
pub(super) struct Levels {
    pub(super) workers: usize,
    pub(super) workers_busy: usize,
    pub(super) queue_depth: usize,
    pub(super) memory_budget_bytes: u64,
    pub(super) memory_reserved_bytes: u64,
    pub(super) cache_bytes: u64,
}

/// A gauge, and how its value is read from the [`Levels`].
struct GaugeDeclaration {
    name: &'static str,
    help: &'static str,
    read: fn(&Levels) -> u64,
}

const GAUGE_COUNT: usize = 6;
const GAUGES: [GaugeDeclaration; GAUGE_COUNT] = [
    gauge("workers", "Common workers", |levels| levels.workers as u64),
    gauge("workers_busy", "Requests being computed", |levels| levels.workers_busy as u64),
    gauge("queue_depth", "Requests waiting for a worker", |levels| levels.queue_depth as u64),
    gauge("memory_budget_bytes", "The memory that requests may reserve", |levels| levels.memory_budget_bytes),
    gauge("memory_reserved_bytes", "The part of the memory budget in use", |levels| levels.memory_reserved_bytes),
    gauge("cache_bytes", "The size of the result cache", |levels| levels.cache_bytes),
];

const fn gauge(name: &'static str, help: &'static str, read: fn(&Levels) -> u64) -> GaugeDeclaration {
    GaugeDeclaration { name, help, read }
}

type Labels<Value, const N: usize> = [(&'static str, Value); N];

pub(super) struct Metrics {
    registry: Registry,
    latency: Family<Labels<String, 2>, Histogram, fn() -> Histogram>,
    requests: Family<Labels<String, 3>, Counter>,
    verdicts: Family<Labels<&'static str, 2>, Counter>,
    lookups: Family<Labels<&'static str, 1>, Counter>,
    levels: [Gauge; GAUGE_COUNT],
}

impl Metrics {
    pub(super) fn new() -> Self {
        let mut metrics = Self {
            registry: Registry::with_prefix("topothumb"),
            // The buckets run from half a millisecond to half a minute.
            latency: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.0005, 2.0, 17))),
            requests: Family::default(),
            verdicts: Family::default(),
            lookups: Family::default(),
            levels: Default::default(),
        };
        let registry = &mut metrics.registry;
        registry.register("request_duration_seconds", "Time to answer, by route and method", metrics.latency.clone());
        registry.register("requests", "Requests by route, status and outcome", metrics.requests.clone());
        registry.register("topology", "Verdicts by method: kept, lost or unchecked", metrics.verdicts.clone());
        registry.register("cache_lookups", "Lookups in the result cache: hit, miss or shared", metrics.lookups.clone());
        for (GaugeDeclaration { name, help, .. }, gauge) in GAUGES.iter().zip(&metrics.levels) {
            registry.register(*name, *help, gauge.clone());
        }
        metrics
    }

    pub(super) fn count_request(&self, route: &str, outcome: RequestOutcome, served: Option<Served>, time: Duration) {
        let route = ("route", route.to_owned());
        let method = served.map_or("none", |served| served.method);
        let labels = [route.clone(), ("status", outcome.status.to_string()), ("outcome", outcome.name.to_owned())];
        self.requests.get_or_create(&labels).inc();
        self.latency.get_or_create(&[route, ("method", method.to_owned())]).observe(time.as_secs_f64());
        if let Some(Served { preserved: Some(preserved), is_checked, .. }) = served {
            let result = match (is_checked, preserved) {
                (false, _) => "unchecked",
                (true, true) => "kept",
                (true, false) => "lost",
            };
            self.verdicts.get_or_create(&[("method", method), ("result", result)]).inc();
        }
    }

    pub(super) fn count_lookup(&self, origin: Origin) {
        self.lookups.get_or_create(&[("result", origin.name())]).inc();
    }

    /// All metrics, in the OpenMetrics text format.
    pub(super) fn text(&self, levels: &Levels) -> String {
        for (GaugeDeclaration { read, .. }, gauge) in GAUGES.iter().zip(&self.levels) {
            gauge.set(read(levels) as i64);
        }
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).expect("a string takes any text");
        text
    }
}
