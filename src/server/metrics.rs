//! Prometheus metrics. Every label comes from a short fixed list, never from a client.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::App;
use super::cache::Origin;
use super::reply::Served;

type Labels = Vec<(&'static str, String)>;
/// A name, a description and a reading.
type Level = (&'static str, &'static str, fn(&App) -> u64);

const LEVELS: [Level; 5] = [
    ("workers", "Common workers", |app| app.pool.workers() as u64),
    ("workers_busy", "Requests being computed", |app| app.pool.running() as u64),
    ("queue_depth", "Requests waiting for a worker", |app| app.pool.waiting() as u64),
    ("memory_reserved_bytes", "The part of the memory budget in use", |app| app.memory.used()),
    ("cache_bytes", "The size of the result cache", |app| app.cache.bytes()),
];

pub(super) struct Metrics {
    registry: Registry,
    latency: Family<Labels, Histogram, fn() -> Histogram>,
    requests: Family<Labels, Counter>,
    verdicts: Family<Labels, Counter>,
    lookups: Family<Labels, Counter>,
    levels: [Gauge; LEVELS.len()],
}

impl Metrics {
    pub(super) fn new() -> Self {
        let mut metrics = Self {
            registry: Registry::with_prefix("topothumb"),
            latency: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.0005, 2.0, 17))),
            requests: Family::default(),
            verdicts: Family::default(),
            lookups: Family::default(),
            levels: Default::default(),
        };
        let registry = &mut metrics.registry;
        registry.register("request_duration_seconds", "Time to answer, by route and method", metrics.latency.clone());
        registry.register("requests", "Answers by route, status and outcome", metrics.requests.clone());
        registry.register("topology", "Verdicts by method: kept or lost", metrics.verdicts.clone());
        registry.register("cache_lookups", "Lookups in the result cache: hit, miss or shared", metrics.lookups.clone());
        for ((name, help, _), gauge) in LEVELS.iter().zip(&metrics.levels) {
            registry.register(*name, *help, gauge.clone());
        }
        metrics
    }

    pub(super) fn count_request(
        &self,
        route: &str,
        status: u16,
        outcome: &str,
        served: Option<Served>,
        time: Duration,
    ) {
        let (route, method) =
            (("route", route.to_owned()), ("method", served.map_or("none", |served| served.method).to_owned()));
        self.requests
            .get_or_create(&vec![route.clone(), ("status", status.to_string()), ("outcome", outcome.to_owned())])
            .inc();
        self.latency.get_or_create(&vec![route, method.clone()]).observe(time.as_secs_f64());
        if let Some(preserved) = served.and_then(|served| served.preserved) {
            self.verdicts
                .get_or_create(&vec![method, ("result", if preserved { "kept" } else { "lost" }.to_owned())])
                .inc();
        }
    }

    pub(super) fn count_lookup(&self, origin: Origin) {
        self.lookups.get_or_create(&vec![("result", origin.name().to_owned())]).inc();
    }

    /// In the OpenMetrics text format.
    pub(super) fn text(&self, app: &App) -> String {
        for ((.., read), gauge) in LEVELS.iter().zip(&self.levels) {
            gauge.set(read(app) as i64);
        }
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).expect("a string takes any text");
        text
    }
}
