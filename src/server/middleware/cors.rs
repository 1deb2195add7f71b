//! What the pages of other origins may send and read.

use std::time::Duration;

use axum::http::{HeaderName, HeaderValue, Method, header};
use tower_http::cors::{AllowOrigin, CorsLayer};

use crate::server::reply::HEADERS;

/// The service uses no cookies, so no header is dangerous, and `*` allows those that tracing libraries add. It does
/// not cover `Authorization`, and older browsers ignore it, so the usual names are spelt out too.
const ALLOWED_HEADERS: [&str; 12] = [
    "authorization",
    "baggage",
    "cache-control",
    "content-type",
    "if-none-match",
    "pragma",
    "traceparent",
    "tracestate",
    "x-api-key",
    "x-request-id",
    "x-requested-with",
    "*",
];

/// The CORS layer for the configured origins. An error names the setting that is bad.
pub(super) fn layer(origins: &[String]) -> Result<CorsLayer, String> {
    let for_all = origins.iter().any(|origin| origin == "*");
    let allowed = if for_all {
        AllowOrigin::any()
    } else {
        AllowOrigin::list(origins.iter().map(|text| origin(text)).collect::<Result<Vec<_>, _>>()?)
    };
    let ours = HEADERS.iter().filter_map(|header| HeaderName::try_from(header.name).ok());
    Ok(CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::HEAD, Method::POST])
        .allow_headers(ALLOWED_HEADERS.map(HeaderName::from_static))
        .expose_headers(
            ours.chain([header::ETAG, header::RETRY_AFTER, header::ACCEPT_RANGES, header::CONTENT_RANGE])
                .collect::<Vec<_>>(),
        )
        // Every needless name in Vary splits a CDN's cache.
        .vary(Vec::from_iter((!for_all && !origins.is_empty()).then_some(header::ORIGIN)))
        .max_age(Duration::from_secs(3600)))
}

fn origin(text: &str) -> Result<HeaderValue, String> {
    let is_origin = text.split_once("://").is_some_and(|(_, host)| !host.is_empty() && !host.contains('/'));
    HeaderValue::from_str(text).ok().filter(|_| is_origin).ok_or_else(|| {
        format!("bad setting server.cors_origins: {text:?} is neither * nor an origin such as https://app.example.com")
    })
}
