//! The router.

mod fetch;
mod health;
mod pages;
mod post;

use std::sync::Arc;

use axum::Router;
use axum::http::{Method, Uri};
use axum::routing::{get, post};

use super::App;
use super::problem::{Code, Problem};
use crate::pipeline::{Operation, quoted, suggestion};

/// The POST route of an operation.
pub(super) fn path_of(operation: Operation) -> String {
    format!("/v1/{}{}", operation.name(), if operation == Operation::Gray { "/{operator}" } else { "" })
}

pub(super) fn router() -> Router<Arc<App>> {
    let add = |router: Router<Arc<App>>, operation| {
        router.route(&path_of(operation), post(move |app, request| post::answer(operation, app, request)))
    };
    Operation::ALL
        .into_iter()
        .fold(Router::new(), add)
        .route("/v1/thumbnail/{source}/{*path}", get(fetch::answer))
        .route("/healthz", get(health::alive))
        .route("/readyz", get(health::ready))
        .route("/metrics", get(health::metrics))
        .merge(pages::router())
        .method_not_allowed_fallback(method_not_allowed)
        .fallback(not_found)
}

async fn method_not_allowed(method: Method, uri: Uri) -> Problem {
    Problem::new(
        Code::MethodNotAllowed,
        format!(
            "{} does not take {}; the Allow header says what it takes",
            quoted(uri.path()),
            quoted(method.as_str())
        ),
    )
}

async fn not_found(uri: Uri) -> Problem {
    let routes = Operation::ALL.map(path_of);
    let hint = suggestion(uri.path(), routes.iter().map(String::as_str));
    Problem::new(Code::NotFound, format!("there is no route {}{hint}; /docs lists the routes", quoted(uri.path())))
}
