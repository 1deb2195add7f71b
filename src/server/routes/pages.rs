//! The playground and the API docs. All their files are in the binary, and they load nothing from elsewhere.

use std::sync::Arc;

use axum::Router;
use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use crate::server::App;

const POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'";
const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

const FILES: [(&str, &str, &[u8]); 11] = [
    ("/", HTML, include_bytes!("../playground/index.html")),
    ("/assets/style.css", "text/css; charset=utf-8", include_bytes!("../playground/style.css")),
    ("/assets/main.js", SCRIPT, include_bytes!("../playground/main.js")),
    ("/assets/api.js", SCRIPT, include_bytes!("../playground/api.js")),
    ("/assets/cards.js", SCRIPT, include_bytes!("../playground/cards.js")),
    ("/assets/docs.js", SCRIPT, include_bytes!("../playground/docs.js")),
    ("/assets/sample.png", "image/png", include_bytes!("../../../examples/sample.png")),
    ("/assets/branches.png", "image/png", include_bytes!("../../../examples/branches.png")),
    ("/assets/maze.png", "image/png", include_bytes!("../../../examples/maze.png")),
    ("/assets/cells.png", "image/png", include_bytes!("../../../examples/cells.png")),
    ("/docs", HTML, include_bytes!("../playground/docs.html")),
];

pub(super) fn router() -> Router<Arc<App>> {
    let router = FILES
        .into_iter()
        .fold(Router::new(), |router, (path, kind, bytes)| router.route(path, get(async move || file(kind, bytes))));
    router
        .route("/docs/", get(async || axum::response::Redirect::permanent("../docs")))
        .route("/assets/swagger-ui.css", get(swagger))
        .route("/assets/swagger-ui-bundle.js", get(swagger))
}

fn file(kind: &str, bytes: impl Into<axum::body::Body>) -> Response {
    (
        [(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY), (header::CACHE_CONTROL, "no-cache")],
        bytes.into(),
    )
        .into_response()
}

async fn swagger(uri: Uri) -> Response {
    let name = uri.path().trim_start_matches("/assets/");
    match utoipa_swagger_ui::serve(name, Arc::default()).ok().flatten() {
        Some(asset) => file(&format!("{}; charset=utf-8", asset.content_type), asset.bytes),
        None => crate::server::problem::Problem::internal().into_response(),
    }
}
