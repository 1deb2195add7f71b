//! What all requests share.

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;

use axum::http::HeaderValue;

use super::cache::Cache;
use super::container;
use super::intake::Intake;
use super::memory::Memory;
use super::metrics::Metrics;
use super::pool::Pool;
use super::refusals::Refusals;
use super::sources::Sources;
use crate::config::Config;

pub(super) struct App {
    pub(super) config: Config,
    pub(super) intake: Intake,
    pub(super) pool: Pool,
    pub(super) refusals: Refusals,
    pub(super) cache: Cache,
    pub(super) sources: Sources,
    pub(super) metrics: Metrics,
    /// The OpenAPI document. It is written when it is first asked for, since its examples are computed.
    pub(super) openapi: LazyLock<String>,
    /// Whether the signal to stop has come.
    pub(super) draining: AtomicBool,
}

impl App {
    /// Sets up the service. An error names the setting that is bad.
    pub(super) fn new(config: Config, openapi: fn() -> String) -> Result<Self, String> {
        if HeaderValue::from_str(&config.cache.control).is_err() {
            return Err("bad setting cache.control: it cannot be sent as a header".into());
        }
        // This follows the container's CPU quota.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers = if config.server.workers == 0 { cores } else { config.server.workers.into() };
        let memory = Memory::new(container::memory_budget(config.server.memory_bytes));
        Ok(Self {
            pool: Pool::start(workers, config.server.queue.try_into().unwrap_or(usize::MAX), &memory)
                .map_err(|error| format!("bad setting server.workers: cannot start {workers} threads: {error}"))?,
            intake: Intake::new(config.limits.clone(), memory),
            refusals: Refusals::new(cores),
            cache: Cache::new(config.cache.max_bytes),
            sources: Sources::new(&config.sources)?,
            metrics: Metrics::new(),
            openapi: LazyLock::new(openapi),
            draining: AtomicBool::new(false),
            config,
        })
    }
}
