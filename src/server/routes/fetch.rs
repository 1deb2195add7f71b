//! `GET /v1/thumbnail/{source}/{path}`: the thumbnail of an image in a configured source, fit for a CDN to cache.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};

use crate::pipeline::Operation;
use crate::server::problem::Problem;
use crate::server::work::Work;
use crate::server::{App, auth, reply};

pub(super) async fn answer(State(app): State<Arc<App>>, uri: Uri, headers: HeaderMap) -> Result<Response, Problem> {
    let mut parameters = reply::query_parameters(uri.query());
    let lifetime = auth::check_signature(&app.config.auth.signing_keys, uri.path(), &mut parameters)?;
    let request = reply::request(Operation::Thumbnail, parameters, &headers)?;
    let method = request.method_name();
    let (source, path) = uri.path().trim_start_matches("/v1/thumbnail/").split_once('/').unwrap_or_default();
    let (image, lease) = app.sources.fetch(&app, source, path).await?;
    let work = Work::new(&app, request, vec![image], lease, true).await?;

    // The tag comes from what goes in, so a client's copy is confirmed without computing it again.
    let tag = format!("\"{}\"", hex::encode(&work.key().unwrap_or_default()[..16]));
    let held = |tag: &str| {
        let lists = headers.get_all(header::IF_NONE_MATCH).iter().filter_map(|list| list.to_str().ok());
        lists.flat_map(|list| list.split(',')).any(|held| held.trim().trim_start_matches("W/") == tag)
    };
    let not_modified = || (StatusCode::NOT_MODIFIED, [(header::VARY, "Accept")]).into_response();
    let mut response = if held(&tag) { not_modified() } else { reply::respond(method, work.run(&app).await) };
    if response.headers().contains_key(header::CACHE_CONTROL) {
        return Ok(response);
    }
    if held("*") {
        response = not_modified();
    }
    let caching = [(header::ETAG, tag), (header::CACHE_CONTROL, capped(&app.config.cache.control, lifetime))];
    response
        .headers_mut()
        .extend(caching.into_iter().filter_map(|(name, value)| Some((name, HeaderValue::try_from(value).ok()?))));
    Ok(response)
}

/// A `Cache-Control` value under which no cache serves the answer once its URL has expired.
fn capped(control: &str, lifetime: Option<u64>) -> String {
    let Some(lifetime) = lifetime else { return control.to_owned() };
    let lower = control.to_lowercase();
    let directives =
        lower.split(',').map(str::trim).filter(|directive| !directive.is_empty() && !directive.starts_with("stale-"));
    let cap = |directive: &str| match directive.split_once('=') {
        Some((name @ ("max-age" | "s-maxage"), seconds)) => {
            format!("{name}={}", seconds.parse().unwrap_or(0).min(lifetime))
        }
        _ => directive.to_owned(),
    };
    directives
        .map(cap)
        .chain((!lower.contains("max-age")).then(|| format!("max-age={lifetime}")))
        .collect::<Vec<_>>()
        .join(", ")
}

#[cfg(test)]
mod tests {
    use super::capped;

    #[test]
    fn caching_ends_when_the_url_does() {
        assert_eq!(
            capped("public, max-age=50, s-maxage=900, stale-if-error=60", Some(100)),
            "public, max-age=50, s-maxage=100"
        );
        assert_eq!(capped("public", Some(100)), "public, max-age=100");
        assert_eq!(capped("Public, max-age=900", None), "Public, max-age=900");
    }
}
