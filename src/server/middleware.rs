//! The one stack around every route: request ids, the log and metrics, CORS, and panics.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, Method, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::App;
use super::problem::{Code, Problem};
use super::reply::{HEADERS, Served};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub(super) fn wrap(router: Router<Arc<App>>, app: &Arc<App>) -> Result<Router, String> {
    let router = router
        .layer(CatchPanicLayer::custom(|_| Problem::internal().into_response()))
        .layer(cors(&app.config.server.cors_origins)?);
    Ok(router.layer(from_fn_with_state(Arc::clone(app), observe)).with_state(Arc::clone(app)))
}

fn cors(origins: &[String]) -> Result<CorsLayer, String> {
    let origin = |origin: &String| {
        let is_origin = origin.split_once("://").is_some_and(|(_, host)| !host.is_empty() && !host.contains('/'));
        let bad = || {
            format!(
                "bad setting server.cors_origins: {origin:?} is neither * nor an origin such as https://app.example.com"
            )
        };
        HeaderValue::from_str(origin).ok().filter(|_| is_origin).ok_or_else(bad)
    };
    let for_all = origins.iter().any(|origin| origin == "*");
    let allowed = if for_all {
        AllowOrigin::any()
    } else {
        AllowOrigin::list(origins.iter().map(origin).collect::<Result<Vec<_>, _>>()?)
    };
    let ours = HEADERS.iter().filter_map(|header| HeaderName::try_from(header.0).ok());
    Ok(CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::HEAD, Method::POST])
        .allow_headers([
            header::AUTHORIZATION,
            header::CONTENT_TYPE,
            header::IF_NONE_MATCH,
            HeaderName::from_static("x-api-key"),
            REQUEST_ID,
        ])
        .expose_headers(ours.chain([header::ETAG, header::RETRY_AFTER]).collect::<Vec<_>>())
        // Every needless name in Vary splits a CDN's cache.
        .vary(Vec::from_iter((!for_all && !origins.is_empty()).then_some(header::ORIGIN)))
        .max_age(Duration::from_secs(3600)))
}

async fn observe(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let is_plain = |id: &&str| {
        (1..=128).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    let id = given.map_or_else(|| format!("{:016x}", RandomState::new().hash_one(started)), str::to_owned);
    let (matched, verb, uri) =
        (request.extensions().get::<MatchedPath>().cloned(), request.method().clone(), request.uri().clone());
    let mut response = next.run(request).await;

    let (route, status, time) =
        (matched.as_ref().map_or("unknown", MatchedPath::as_str), response.status().as_u16(), started.elapsed());
    let served = response.extensions().get::<Served>().copied();
    let outcome = response.extensions().get::<Code>().map_or_else(|| "ok".to_owned(), |code| code.name());
    app.metrics.count_request(route, status, &outcome, served, time);
    // The query stays out of the log, since it can hold a signature.
    let (path, duration_ms) = (uri.path(), time.as_micros() as f64 / 1e3);
    if matches!(route, "/healthz" | "/readyz" | "/metrics") {
        tracing::debug!(request_id = id, http_method = %verb, path, status, duration_ms, "request");
    } else {
        let (method, topology_preserved) =
            (served.map(|served| served.method), served.and_then(|served| served.preserved));
        tracing::info!(request_id = id, http_method = %verb, path, status, outcome, method, topology_preserved, duration_ms, "request");
    }

    let headers = response.headers_mut();
    headers.extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if app.draining.load(Ordering::Relaxed) {
        headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response
}
