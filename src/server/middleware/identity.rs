//! The ids of a request, and the span that puts them on every line that is logged for it.

use std::hash::{BuildHasher, RandomState};

use axum::extract::Request;
use axum::http::{HeaderName, HeaderValue};
use tracing::Span;
use tracing::field::Empty;

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MAX_ID_LENGTH: usize = 128;

/// Gives the request an `X-Request-Id`, unless it has one that is safe to repeat in a log and a header.
pub(super) async fn identify(mut request: Request) -> Request {
    let is_plain = |id: &[u8]| {
        (1..=MAX_ID_LENGTH).contains(&id.len())
            && id.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte))
    };
    if !request.headers().get(REQUEST_ID).is_some_and(|id| is_plain(id.as_bytes())) {
        // Each new `RandomState` has other keys, so hashing nothing gives a new random number.
        let id = format!("{:016x}", RandomState::new().hash_one(()));
        request.headers_mut().insert(REQUEST_ID, HeaderValue::try_from(id).expect("hex digits make a header"));
    }
    request
}

/// The span has the level of an error, so that it is there at every level at which anything is logged. A handler
/// fills in the preset and the signing key once it knows them.
pub(super) fn span(request: &Request) -> Span {
    let text = |name: &str| request.headers().get(name).and_then(|value| value.to_str().ok());
    tracing::error_span!(
        "request",
        request_id = text(REQUEST_ID.as_str()),
        trace_id = text("traceparent").and_then(trace_id),
        preset = Empty,
        signing_key = Empty,
    )
}

/// The trace id in a W3C `traceparent`, which reads `VERSION-TRACE-PARENT-FLAGS`.
fn trace_id(traceparent: &str) -> Option<&str> {
    let is_valid = |id: &&str| {
        id.len() == 32 && id.bytes().all(|byte| byte.is_ascii_hexdigit()) && id.bytes().any(|byte| byte != b'0')
    };
    traceparent.split('-').nth(1).filter(is_valid)
}
