//! The HTTP service. Nothing below this module knows of HTTP or tokio.

pub(crate) mod auth;
mod cache;
mod listener;
mod memory;
mod metrics;
mod middleware;
pub(crate) mod openapi;
mod pool;
mod problem;
mod reply;
mod routes;
mod sources;
mod upload;
mod work;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use axum::http::HeaderValue;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::config::{Config, Log, LogFormat, LogLevel};

/// Why the service did not start.
pub(crate) enum StartError {
    Setting(String),
    System(String),
}

/// What requests share.
struct App {
    config: Config,
    pool: pool::Pool,
    memory: memory::Memory,
    cache: cache::Cache,
    sources: sources::Sources,
    metrics: metrics::Metrics,
    /// Set by SIGTERM.
    draining: AtomicBool,
}

/// Serves until SIGTERM or Ctrl-C, and then until the accepted requests are answered.
pub(crate) fn serve(config: Config) -> Result<(), StartError> {
    if HeaderValue::from_str(&config.cache.control).is_err() {
        return Err(StartError::Setting("bad setting cache.control: it cannot be sent as a header".into()));
    }
    start_logging(&config.log);
    // This follows the container's CPU quota.
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let workers = if config.server.workers == 0 { cores } else { config.server.workers.into() };
    let app = Arc::new(App {
        pool: pool::Pool::new(workers, config.server.queue as usize),
        memory: memory::Memory::new(config.server.memory_bytes),
        cache: cache::Cache::new(config.cache.max_bytes),
        sources: sources::Sources::new(&config.sources).map_err(StartError::Setting)?,
        metrics: metrics::Metrics::new(),
        draining: AtomicBool::new(false),
        config,
    });
    if !app.config.auth.api_keys.is_empty() && app.config.auth.signing_keys.is_empty() && !app.config.sources.is_empty()
    {
        tracing::warn!("API keys guard only the POST routes; set auth.signing_keys to guard the sources");
    }
    let router = middleware::wrap(routes::router(), &app).map_err(StartError::Setting)?;
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .build()
        .map_err(|error| StartError::System(error.to_string()))?;
    let outcome = runtime.block_on(listener::run(router, &app));
    runtime.shutdown_background();
    outcome.map_err(|error| StartError::System(format!("cannot listen on {}: {error}", app.config.server.listen)))
}

fn start_logging(log: &Log) {
    let level = match log.level {
        LogLevel::Off => LevelFilter::OFF,
        LogLevel::Error => LevelFilter::ERROR,
        LogLevel::Warn => LevelFilter::WARN,
        LogLevel::Info => LevelFilter::INFO,
        LogLevel::Debug => LevelFilter::DEBUG,
    };
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    let lines = if log.format == LogFormat::Json { lines.json().flatten_event(true).boxed() } else { lines.boxed() };
    // Only this crate's events: those of HTTP clients can hold credentials.
    tracing_subscriber::registry().with(lines).with(Targets::new().with_target("topothumb", level)).init();
    std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "panic")));
}
