//! The list of routes.

use std::sync::Arc;

use axum::Router;
use utoipa::openapi::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::{fallback, fetch, health, pages, post};
use crate::server::App;

fn all() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::default()
        .routes(routes!(post::thumbnail))
        .routes(routes!(fetch::fetch_thumbnail))
        .routes(routes!(post::info))
        .routes(routes!(fetch::fetch_info))
        .routes(routes!(post::analyze))
        .routes(routes!(post::compare))
        .routes(routes!(post::magnify))
        .routes(routes!(post::rotate))
        .routes(routes!(post::gray))
        .routes(routes!(post::paths))
        .routes(routes!(health::health))
        .routes(routes!(health::readiness))
        .routes(routes!(health::metrics))
        .routes(routes!(health::openapi))
        .merge(pages::router())
}

pub(in crate::server) fn router() -> Router<Arc<App>> {
    Router::from(all()).method_not_allowed_fallback(fallback::method_not_allowed).fallback(fallback::not_found)
}

/// The paths and schemas that the handlers declare.
pub(in crate::server) fn declarations() -> OpenApi {
    all().into_openapi()
}
