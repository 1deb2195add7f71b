//! The format that a client asks for, and the response that carries an answer.

use std::fmt::Write;
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::response::{IntoResponse, Response};

use super::cache::Origin;
use crate::pipeline::{Operation, Output, Request, Topology};

use super::problem::Problem;

/// The headers of our own, with what they say and an example of each.
pub(super) const HEADERS: [(&str, &str, &str); 6] = [
    ("Topology-Preserved", "The verifier's verdict, where two binary pictures are related.", "true"),
    ("Topology-Source", "The Betti numbers of the source.", "components=3, holes=1"),
    ("Topology-Result", "The Betti numbers of the result.", "components=3, holes=1"),
    ("Image-Size", "The size of the PNG, zoom included.", "128x128"),
    (
        "Server-Timing",
        "Milliseconds in each stage, and whether the result cache had the answer.",
        "decode;dur=0.180, method;dur=0.105, cache;desc=miss",
    ),
    ("X-Request-Id", "The id in the service's log: the client's own, or a new one.", "5f1c9a0e7b3d2c41"),
];

/// What the log and the metrics record of an answer.
#[derive(Clone, Copy)]
pub(super) struct Served {
    pub(super) method: &'static str,
    pub(super) preserved: Option<bool>,
}

pub(super) fn query_parameters(query: Option<&str>) -> Vec<(String, String)> {
    form_urlencoded::parse(query.unwrap_or_default().as_bytes()).into_owned().collect()
}

/// Checks the parameters. Without `format`, the `Accept` header chooses.
pub(super) fn request(
    operation: Operation,
    mut parameters: Vec<(String, String)>,
    headers: &HeaderMap,
) -> Result<Request, Problem> {
    if !parameters.iter().any(|(name, _)| name.trim().eq_ignore_ascii_case("format")) {
        parameters
            .push(("format".into(), if !operation.draws() || prefers_json(headers) { "json" } else { "png" }.into()));
    }
    Ok(Request::new(operation, parameters)?)
}

fn prefers_json(headers: &HeaderMap) -> bool {
    // The quality of the most specific range that matches, and then how specific that is.
    let rank = |ranges: [&str; 3]| {
        let offers = headers
            .get_all(header::ACCEPT)
            .iter()
            .filter_map(|value| value.to_str().ok())
            .flat_map(|value| value.split(','));
        let matches = offers.filter_map(|offer| {
            let mut parts = offer.split(';').map(str::trim);
            let range = parts.next()?;
            let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
            Some((quality, ranges.iter().position(|known| known.eq_ignore_ascii_case(range))?))
        });
        matches.max_by_key(|found| found.1).filter(|found| found.0 > 0.0)
    };
    rank(["*/*", "application/*", "application/json"]) > rank(["*/*", "image/*", "image/png"])
}

/// Lets a response borrow the body of a cached answer.
struct BodyOf(Arc<Output>);

impl AsRef<[u8]> for BodyOf {
    fn as_ref(&self) -> &[u8] {
        self.0.body()
    }
}

pub(super) fn respond(method: &'static str, outcome: Result<(Arc<Output>, Origin), Problem>) -> Response {
    let preserved = outcome.as_ref().ok().and_then(|(output, _)| output.topology_preserved());
    let mut response =
        outcome.map(|(output, origin)| (headers(&output, origin), Bytes::from_owner(BodyOf(output)))).into_response();
    response.extensions_mut().insert(Served { method, preserved });
    response
}

fn headers(output: &Output, origin: Origin) -> HeaderMap {
    let mut timing = String::new();
    for (stage, time) in output.timings.iter().filter(|_| origin != Origin::Stored) {
        let _ = write!(timing, "{stage};dur={:.3}, ", time.as_secs_f64() * 1e3);
    }
    let betti = |topology: Topology| format!("components={}, holes={}", topology.components, topology.holes);
    let values = [
        ("content-type", Some(output.content_type().to_owned())),
        ("vary", Some("Accept".to_owned())),
        ("cache-control", output.was_cut_short().then(|| "no-store".to_owned())),
        ("topology-preserved", output.topology_preserved().map(|preserved| preserved.to_string())),
        ("topology-source", output.topologies().map(|(source, _)| betti(source))),
        ("topology-result", output.topologies().map(|(_, result)| betti(result))),
        ("image-size", output.image_size().map(|(width, height)| format!("{width}x{height}"))),
        ("server-timing", Some(format!("{timing}cache;desc={}", origin.name()))),
    ];
    values
        .into_iter()
        .filter_map(|(name, value)| Some((HeaderName::from_static(name), HeaderValue::try_from(value?).ok()?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_is_chosen_only_when_it_ranks_above_png() {
        let cases = [
            ("*/*", false),
            ("application/json", true),
            ("application/json, text/plain, */*", true),
            ("image/png, application/json", false),
            ("image/png;q=0.5, application/json", true),
            ("application/json;q=0.1, image/*", false),
            ("application/json;q=0", false),
            ("text/html,image/avif,*/*;q=0.8", false),
        ];
        for (accept, expected) in cases {
            assert_eq!(
                prefers_json(&HeaderMap::from_iter([(header::ACCEPT, HeaderValue::from_static(accept))])),
                expected,
                "{accept}"
            );
        }
    }
}
