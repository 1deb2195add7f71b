//! The answers to requests that match no route.

use axum::http::{Method, Uri};

use crate::pipeline::quoted;
use crate::server::problem::{Code, Problem};

/// Routes, each with the words that people try for it.
const GUESSES: [(&str, &str); 12] = [
    ("/v1/thumbnail", "thumbnail thumb thumbs resize resample scale shrink reduce downscale downsample preview"),
    ("/v1/thumbnail", "image images img mask masks upload convert transform process crop trim fit"),
    ("/v1/analyze", "analyze analysis info inspect stats describe metadata topology betti"),
    ("/v1/compare", "compare diff verify check validate"),
    ("/v1/magnify", "magnify enlarge upscale upsample zoom"),
    ("/v1/rotate", "rotate rotation turn"),
    ("/v1/gray/{operator}", "gray grey filter thin skeleton denoise"),
    ("/v1/paths", "paths route routes"),
    ("/healthz", "healthz healthcheck live livez liveness ping status"),
    ("/readyz", "readyz readiness"),
    ("/metrics", "metrics prometheus"),
    ("/openapi.json", "openapi.json openapi swagger swagger.json"),
];

/// A segment is taken for a misspelt word if it differs in at most one letter out of this many.
const LETTERS_PER_TYPO: usize = 4;
/// No word is longer, and comparing a long segment would be wasted work.
const MAX_WORD_LENGTH: usize = 16;

pub(super) async fn method_not_allowed(method: Method, uri: Uri) -> Problem {
    let path = quoted(uri.path());
    let method = quoted(method.as_str());
    Problem::new(Code::MethodNotAllowed, format!("{path} does not take {method}; the Allow header says what it takes"))
}

pub(super) async fn not_found(uri: Uri) -> Problem {
    let hint = guess(uri.path()).map(|route| format!(" (did you mean {route}?)")).unwrap_or_default();
    Problem::new(Code::NotFound, format!("there is no route {}{hint}; /docs lists the routes", quoted(uri.path())))
}

/// The route that a path was probably meant for, from its first segment after any `api` and version.
fn guess(path: &str) -> Option<&'static str> {
    let path = path.to_lowercase();
    let is_prefix =
        |segment: &&str| *segment == "api" || segment.trim_start_matches('v').bytes().all(|byte| byte.is_ascii_digit());
    let mut segments = path.split('/').skip_while(is_prefix);
    let segment = segments.next().filter(|segment| segment.len() <= MAX_WORD_LENGTH)?;
    let words = GUESSES.iter().flat_map(|(route, words)| words.split(' ').map(move |word| (*route, word)));
    let distances = words.map(|(route, word)| (strsim::damerau_levenshtein(segment, word), word, route));
    let (.., route) = distances.filter(|(typos, word, _)| typos * LETTERS_PER_TYPO <= word.len()).min()?;
    let names_a_source = route == "/v1/thumbnail" && segments.any(|segment| !segment.is_empty());
    Some(if names_a_source { "/v1/thumbnail/{source}/{path}" } else { route })
}
