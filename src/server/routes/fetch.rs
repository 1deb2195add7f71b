//! The GET routes: each runs its operation on an image in a configured source, with an answer fit for a CDN to cache.
//!
//! A handler's name is `fetch_` and that of its operation. `openapi::operations` adds the parameters of that.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_encode;

use super::responses::{ShrinkErrors, SourceErrors, WorkErrors};
use super::{freshness, ranges};
use crate::pipeline::{Error, InfoReport, Operation, PictureReport};
use crate::server::parameters::{self, Channel, Vary};
use crate::server::problem::Problem;
use crate::server::work::{Arrival, Work};
use crate::server::{App, auth, reply};

/// How many bytes of the cache key make the entity tag.
const TAG_LENGTH: usize = 16;

/// Shrink an image from a configured source
#[utoipa::path(
    method(get, head), path = "/v1/thumbnail/{source}/{*path}", tag = "images",
    params(
        ("source" = String, Path, description = "The name of a source in the configuration.", example = "masks"),
        ("path" = String, Path, description = "The image's path in the source. It may hold slashes.", example = "sample.png"),
        ("base" = Option<String>, Query, description = "The path of a second image in the same source, to draw on."),
        ("expires" = Option<String>, Query, description = "The Unix time at which a signed URL stops being valid."),
        ("signature" = Option<String>, Query, description = "From `topothumb sign`, if the service has signing keys."),
        ("If-None-Match" = Option<String>, Header, nullable = false, description = "The ETag of the client's copy."),
    ),
    responses(
        (status = OK, description = "The picture or its report", body = PictureReport, headers(
            ("ETag" = String, description = "Changes with the image's content, the parameters and the engine's version."),
            ("Expires" = String, description = "When the `max-age` runs out."),
        )),
        (status = PARTIAL_CONTENT, description = "The bytes that `Range` asks for", headers(("Content-Range" = String))),
        (status = NOT_MODIFIED, description = "The client's copy is current", headers(("ETag" = String))),
        WorkErrors, SourceErrors, ShrinkErrors,
    ),
)]
pub(super) async fn fetch_thumbnail(
    State(app): State<Arc<App>>,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    answer(&app, Operation::Thumbnail, &uri, &headers).await
}

/// Tell the size, format and pages of an image in a configured source
#[utoipa::path(
    method(get, head), path = "/v1/info/{source}/{*path}", tag = "images",
    params(
        ("source" = String, Path, description = "The name of a source in the configuration.", example = "masks"),
        ("path" = String, Path, description = "The image's path in the source. It may hold slashes.", example = "sample.png"),
        ("expires" = Option<String>, Query, description = "The Unix time at which a signed URL stops being valid."),
        ("signature" = Option<String>, Query, description = "From `topothumb sign`, if the service has signing keys."),
        ("If-None-Match" = Option<String>, Header, nullable = false, description = "The ETag of the client's copy."),
    ),
    responses(
        (status = OK, description = "The report", body = InfoReport, headers(("ETag" = String), ("Expires" = String))),
        (status = PARTIAL_CONTENT, description = "The bytes that `Range` asks for", headers(("Content-Range" = String))),
        (status = NOT_MODIFIED, description = "The client's copy is current", headers(("ETag" = String))),
        WorkErrors, SourceErrors,
    ),
)]
pub(super) async fn fetch_info(State(app): State<Arc<App>>, uri: Uri, headers: HeaderMap) -> Result<Response, Problem> {
    answer(&app, Operation::Info, &uri, &headers).await
}

async fn answer(app: &Arc<App>, operation: Operation, uri: &Uri, headers: &HeaderMap) -> Result<Response, Problem> {
    let config = &app.config;
    let sent = parameters::query_parameters(uri.query());
    parameters::log_preset(config, &sent);
    let mut pairs = sent.clone();
    let expiry = auth::check_signature(&config.auth.signing_keys, uri.path(), &mut pairs)?;
    let channel = if config.auth.signing_keys.is_empty() { Channel::OpenUrl } else { Channel::SignedUrl };
    parameters::check_presets_only(config, operation, &sent, channel)?;
    let base = if operation == Operation::Thumbnail { take_base(&mut pairs)? } else { None };
    let (request, vary) = parameters::request(config, operation, pairs, 1 + usize::from(base.is_some()), headers)?;
    let method = request.method_name();
    let (source, path) = uri.path()[auth::route(operation).len()..].split_once('/').unwrap_or_default();
    let (image, mut lease) = app.sources.fetch(&app.intake, source, path).await?;
    let mut images = vec![image];
    if let Some(path) = base {
        let (base, held) = app.sources.fetch(&app.intake, source, &path).await?;
        lease.absorb(held);
        images.push(base);
    }
    let work = Work::new(app, request, Arrival::new(images, lease), true).await?;

    // The tag comes from what goes in, so a client's copy is confirmed without computing it again.
    let tag = format!("\"{}\"", hex::encode(&work.key().unwrap_or_default()[..TAG_LENGTH]));
    let mut response = if holds(headers, &tag) {
        not_modified(&vary)
    } else {
        reply::respond(method, vary.clone(), work.run(app).await)
    };
    // Errors, and answers that the clock cut short, already say that they must not be stored.
    if response.headers().contains_key(header::CACHE_CONTROL) {
        return Ok(response);
    }
    if holds(headers, "*") {
        response = not_modified(&vary);
    }
    response.headers_mut().extend(HeaderValue::try_from(tag).ok().map(|tag| (header::ETAG, tag)));
    response.headers_mut().extend(freshness::headers(&config.cache.control, expiry));
    if response.status() == StatusCode::OK { ranges::part(headers, response).await } else { Ok(response) }
}

/// Takes `base` out of the parameters, and gives its path as it would stand in a URL.
fn take_base(parameters: &mut Vec<(String, String)>) -> Result<Option<String>, Error> {
    match &Vec::from_iter(parameters.extract_if(.., |(name, _)| name.trim().eq_ignore_ascii_case("base")))[..] {
        [] => Ok(None),
        [(_, path)] => Ok(Some(percent_encode(path.as_bytes(), auth::ESCAPED_IN_PATH).to_string())),
        _ => Err(Error::refusal("base", "is given twice; give it once")),
    }
}

/// Whether `If-None-Match` lists this tag.
fn holds(headers: &HeaderMap, tag: &str) -> bool {
    let lists = headers.get_all(header::IF_NONE_MATCH).iter().filter_map(|list| list.to_str().ok());
    lists.flat_map(|list| list.split(',')).any(|held| held.trim().trim_start_matches("W/") == tag)
}

fn not_modified(vary: &Vary) -> Response {
    // For a body of known length axum would send `Content-Length: 0`, which a cache may copy to the stored picture.
    let of_unknown_length = Body::from_stream(futures_util::stream::empty::<Result<Bytes, Infallible>>());
    (StatusCode::NOT_MODIFIED, vary.clone(), of_unknown_length).into_response()
}
