//! The HTTP service. Nothing below this module knows of HTTP or tokio.

mod accept;
mod allowance;
mod answer;
mod app;
pub(crate) mod auth;
mod cache;
mod container;
mod idle;
mod intake;
mod listener;
mod logging;
mod memory;
mod metrics;
mod middleware;
pub(crate) mod openapi;
mod outcome;
mod parameters;
mod pool;
mod problem;
mod queue;
mod refusals;
mod reply;
mod routes;
mod sandboxed;
mod sources;
mod start;
mod upload;
mod work;
mod workers;

use app::App;
pub(crate) use start::{StartError, serve};
