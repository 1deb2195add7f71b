//! The playground and the API docs. All their files are in the binary, and they load nothing from elsewhere.

use std::sync::Arc;

use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::server::App;

const POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; frame-ancestors 'none'";
const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

/// The path, media type and bytes of each of these files of a folder.
macro_rules! assets {
    ($kind:expr, $folder:literal: $($name:literal),+) => {
        &[$((concat!("/assets/", $name), $kind, include_bytes!(concat!($folder, $name)))),+]
    };
}

const ASSETS: [&[(&str, &str, &[u8])]; 4] = [
    assets!(SCRIPT, "../playground/":
        "api.js", "comparison.js", "docs.js", "dom.js", "exact.js", "form.js", "images.js", "latest.js", "main.js",
        "methods.js", "options.js", "ordinary.js", "outcome.js", "refusals.js", "request.js", "schemas.js", "source.js",
        "stage.js", "take.js", "trial.js", "words.js"),
    assets!(STYLE, "../playground/": "controls.css", "docs.css", "layout.css"),
    assets!("image/svg+xml", "../playground/": "icon.svg"),
    assets!("image/png", "../../../examples/":
        "branches.png", "cells.png", "chart.png", "maze.png", "page.png", "sample.png", "street.png"),
];

pub(super) fn router() -> OpenApiRouter<Arc<App>> {
    let mut router = OpenApiRouter::default().routes(routes!(playground)).routes(routes!(docs));
    for &(path, kind, bytes) in ASSETS.into_iter().flatten() {
        router = router.route(path, get(async move || file(kind, bytes)));
    }
    router.route("/docs/", get(async || axum::response::Redirect::permanent("../docs")))
}

/// A page to try the service on
#[utoipa::path(get, path = "/", tag = "service", responses(
    (status = OK, description = "The playground", body = String, content_type = "text/html"),
))]
async fn playground() -> Response {
    file(HTML, include_str!("../playground/index.html"))
}

/// Interactive API docs
#[utoipa::path(get, path = "/docs", tag = "service", responses(
    (status = OK, description = "The routes, each with a form to try it", body = String, content_type = "text/html"),
))]
async fn docs() -> Response {
    file(HTML, include_str!("../playground/docs.html"))
}

fn file(kind: &str, bytes: impl Into<axum::body::Body>) -> Response {
    (
        [(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY), (header::CACHE_CONTROL, "no-cache")],
        bytes.into(),
    )
        .into_response()
}
