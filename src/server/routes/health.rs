//! The routes that describe the service, for orchestrators, monitoring and client generators. They never wait for a
//! worker.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::server::App;
use crate::server::metrics::Levels;

#[derive(Serialize, ToSchema)]
struct Status {
    /// `ok` or `draining`.
    status: &'static str,
}

fn uncached(content_type: &'static str, body: String) -> Response {
    ([(header::CONTENT_TYPE, content_type), (header::CACHE_CONTROL, "no-store")], body).into_response()
}

fn status(status: &'static str) -> Response {
    uncached("application/json", serde_json::to_string(&Status { status }).unwrap_or_default())
}

/// Whether the process is alive
#[utoipa::path(
    get, path = "/healthz", tag = "service",
    responses((status = OK, description = "It is alive", body = inline(Status))),
)]
pub(super) async fn health() -> Response {
    status("ok")
}

/// Whether it takes new requests
#[utoipa::path(
    get, path = "/readyz", tag = "service",
    responses(
        (status = OK, description = "It takes new requests", body = inline(Status)),
        (status = SERVICE_UNAVAILABLE, description = "It is shutting down", body = inline(Status)),
    ),
)]
pub(super) async fn readiness(State(app): State<Arc<App>>) -> impl IntoResponse {
    if app.draining.load(Ordering::Relaxed) {
        (StatusCode::SERVICE_UNAVAILABLE, status("draining"))
    } else {
        (StatusCode::OK, status("ok"))
    }
}

/// Prometheus metrics
#[utoipa::path(
    get, path = "/metrics", tag = "service",
    responses((status = OK, description = "The metrics", body = String, content_type = "application/openmetrics-text")),
)]
pub(super) async fn metrics(State(app): State<Arc<App>>) -> Response {
    let workers = app.pool.workers();
    let levels = Levels {
        workers: workers.common(),
        workers_busy: workers.running(),
        queue_depth: workers.waiting(),
        memory_budget_bytes: app.intake.memory().limit(),
        memory_reserved_bytes: app.intake.memory().used(),
        cache_bytes: app.cache.bytes(),
    };
    uncached("application/openmetrics-text; version=1.0.0; charset=utf-8", app.metrics.text(&levels))
}

/// This document
#[utoipa::path(
    get, path = "/openapi.json", tag = "service",
    responses((status = OK, description = "The OpenAPI document", body = Object)),
)]
pub(super) async fn openapi(State(app): State<Arc<App>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/json"), (header::CACHE_CONTROL, "no-cache")], app.openapi.clone())
}
