//! The log line and the metrics of each request, and the headers that every answer has.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use axum::body::HttpBody;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Span;

use super::identity::REQUEST_ID;
use crate::server::App;
use crate::server::outcome::{BodyRead, Detail, RequestOutcome, Sent, Served};

pub(super) async fn observe(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let id = request.headers().get(REQUEST_ID).cloned();
    let has_body = !request.body().is_end_stream();
    let body_length = request.body().size_hint().lower();
    let mut record = Record::new(&app, &request);
    let mut response = next.run(request).await;
    let answered = RequestOutcome { status: response.status().as_u16(), name: "ok" };
    record.outcome = response.extensions().get().copied().unwrap_or(answered);
    record.served = response.extensions().get().copied();
    record.sent = response.extensions().get().copied();
    record.detail = response.extensions_mut().remove();
    if response.status() == StatusCode::TOO_MANY_REQUESTS {
        app.refusals.take_turn(body_length).await;
    }

    // hyper closes a connection whose body was left unread. Unless the answer says so, a client or a load balancer
    // would send its next request into the closing connection.
    let is_unread = has_body && response.extensions().get::<BodyRead>().is_none();
    let headers = response.headers_mut();
    headers.extend(id.map(|id| (REQUEST_ID, id)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if is_unread || app.draining.load(Ordering::Relaxed) {
        headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response
}

/// Logs and counts a request when it is dropped. That also happens when the client leaves before its answer, since
/// hyper then drops the request's future.
struct Record<'a> {
    app: &'a App,
    span: Span,
    started: Instant,
    route: Option<MatchedPath>,
    http_method: Method,
    uri: Uri,
    outcome: RequestOutcome,
    served: Option<Served>,
    sent: Option<Sent>,
    detail: Option<Detail>,
}

impl<'a> Record<'a> {
    fn new(app: &'a App, request: &Request) -> Self {
        Self {
            app,
            span: Span::current(),
            started: Instant::now(),
            route: request.extensions().get().cloned(),
            http_method: request.method().clone(),
            uri: request.uri().clone(),
            outcome: RequestOutcome::CLIENT_LEFT,
            served: None,
            sent: None,
            detail: None,
        }
    }
}

impl Drop for Record<'_> {
    fn drop(&mut self) {
        let route = self.route.as_ref().map_or("unknown", MatchedPath::as_str);
        let time = self.started.elapsed();
        // The query stays out of the log, since it can hold a signature.
        let http_method = self.http_method.as_str();
        let path = self.uri.path();
        let RequestOutcome { status, name: outcome } = self.outcome;
        let duration_ms = time.as_micros() as f64 / 1e3;
        if matches!(route, "/healthz" | "/readyz" | "/metrics") {
            tracing::debug!(parent: &self.span, http_method, path, status, duration_ms, "request");
        } else {
            let method = self.served.map(|served| served.method);
            let topology_preserved = self.served.and_then(|served| served.preserved);
            tracing::info!(
                parent: &self.span,
                http_method, path, status, outcome, method, topology_preserved, duration_ms,
                kind = self.sent.and_then(|sent| sent.kind),
                format = self.sent.map(|sent| sent.format),
                bytes = self.sent.map(|sent| sent.bytes),
                cache = self.sent.map(|sent| sent.cache),
                detail = self.detail.as_ref().map(|detail| detail.0.as_str()),
                "request"
            );
        }
        // This comes last, so that whoever sees a request counted finds it in the log.
        self.app.metrics.count_request(route, self.outcome, self.served, time);
    }
}
