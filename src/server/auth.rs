//! API keys for uploads, and signed URLs for sources. Secrets are compared in constant time.

use std::time::{SystemTime, UNIX_EPOCH};

use axum::http::{HeaderMap, header};
use hmac::{Hmac, KeyInit, Mac};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tracing::Span;

use super::parameters::query_parameters;
use super::problem::{Code, Problem};
use crate::pipeline::Operation;

/// All but the unreserved characters of RFC 3986.
pub(super) const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
pub(super) const ESCAPED_IN_PATH: &AsciiSet = &ESCAPED.remove(b'/');

/// How the path of a GET from a source begins.
pub(super) fn route(operation: Operation) -> String {
    format!("/v1/{}/", operation.name())
}

/// The present Unix time, in seconds.
pub(crate) fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs())
}

pub(super) fn check_api_key(keys: &[String], headers: &HeaderMap) -> Result<(), Problem> {
    if keys.is_empty() {
        return Ok(());
    }
    let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
    let bearer = text(header::AUTHORIZATION.as_str())
        .and_then(|value| value.split_once(' '))
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    // Digests are compared because they have one length, so the time taken does not give away the length of a key.
    let offers =
        bearer.map(|(_, key)| key).into_iter().chain(text("x-api-key")).map(|offer| Sha256::digest(offer.trim()));
    let matches = offers.flat_map(|offer| keys.iter().map(move |key| Sha256::digest(key)[..].ct_eq(&offer[..])));
    if matches.fold(subtle::Choice::from(0), |any, one| any | one).into() {
        return Ok(());
    }
    Err(Problem::new(Code::Unauthorized, "send a valid API key as `Authorization: Bearer KEY` or `X-API-Key: KEY`"))
}

/// The path and the sorted parameters in one spelling, so that a proxy may reorder or re-encode them.
fn canonical(path: &str, parameters: &[(String, String)]) -> String {
    let escape = |text: &String| percent_encode(text.as_bytes(), ESCAPED).to_string();
    let mut pairs: Vec<_> =
        parameters.iter().map(|(name, value)| format!("{}={}", escape(name), escape(value))).collect();
    pairs.sort();
    format!("{}?{}", percent_encode(&percent_decode_str(path).collect::<Vec<_>>(), ESCAPED_IN_PATH), pairs.join("&"))
}

fn mac(key: &str, message: &str) -> Hmac<Sha256> {
    Hmac::new_from_slice(key.as_bytes()).expect("HMAC takes a key of any length").chain_update(message)
}

/// Takes the parameters of this name out, and gives the last one's value.
fn take(parameters: &mut Vec<(String, String)>, name: &str) -> Option<String> {
    parameters.extract_if(.., |(given, _)| given == name).last().map(|(_, value)| value)
}

/// The URL with its `expires` and `signature`. Whatever stands before the route is kept and not signed.
pub(crate) fn sign(url: &str, key: &str, expires: Option<u64>) -> Result<String, String> {
    let [thumbnail, info] = [Operation::Thumbnail, Operation::Info].map(route);
    let start = url.find(&thumbnail).into_iter().chain(url.find(&info)).min();
    let (base, rest) =
        url.split_at(start.ok_or(format!("the URL must hold {thumbnail}SOURCE/PATH or {info}SOURCE/PATH"))?);
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    let mut parameters = query_parameters(Some(query));
    take(&mut parameters, "signature");
    let earlier = take(&mut parameters, "expires");
    parameters.extend(expires.map(|time| time.to_string()).or(earlier).map(|time| ("expires".to_owned(), time)));
    let message = canonical(path, &parameters);
    let signature = hex::encode(mac(key, &message).finalize().into_bytes());
    Ok(format!("{base}{message}{}signature={signature}", if parameters.is_empty() { "" } else { "&" }))
}

/// Takes `signature` and `expires` out of the parameters, and gives the Unix time at which the URL expires.
/// With no keys, every URL passes.
pub(super) fn check_signature(
    keys: &[String],
    path: &str,
    parameters: &mut Vec<(String, String)>,
) -> Result<Option<u64>, Problem> {
    let refuse = |detail| Problem::new(Code::BadSignature, detail);
    let signature = take(parameters, "signature");
    if keys.is_empty() {
        take(parameters, "expires");
        return Ok(None);
    }
    let message = canonical(path, parameters);
    let expires = take(parameters, "expires");
    let signature = signature.ok_or_else(|| refuse("the URL has no signature; make one with `topothumb sign`"))?;
    let signature = hex::decode(signature).unwrap_or_default();
    // Every key is tried, so that the time taken does not tell which one matched.
    let matches = Vec::from_iter(keys.iter().map(|key| mac(key, &message).verify_slice(&signature).is_ok()));
    let index = matches.iter().position(|&is_match| is_match);
    let index = index.ok_or_else(|| refuse("the signature does not match the path and parameters"))?;
    Span::current().record("signing_key", index + 1);
    let to_come = |time: String| time.parse().ok().filter(|&time: &u64| time > now());
    expires.map(|time| to_come(time).ok_or_else(|| refuse("the URL has expired"))).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(keys: &[&str], url: &str) -> Result<Option<u64>, Problem> {
        let (path, query) = url.split_once('?').unwrap();
        check_signature(
            &keys.iter().map(|key| key.to_string()).collect::<Vec<_>>(),
            path,
            &mut query_parameters(Some(query)),
        )
    }

    #[test]
    fn the_documented_vector_holds() {
        let signed =
            sign("/v1/thumbnail/masks/scan 1.png?width=128&method=auto", "example-key", Some(4_102_444_800)).unwrap();
        let expected = "/v1/thumbnail/masks/scan%201.png?expires=4102444800&method=auto&width=128&signature=70f311cb09baba528bce50b3b2330fdbb00979d65c85e3fadd4c2a42b94b9209";
        assert_eq!(signed, expected);
        assert!(include_str!("../../docs/deployment.md").contains(expected));
    }

    #[test]
    fn a_signature_survives_respelling_and_rotation_but_no_change_of_meaning() {
        let url = sign("/v1/thumbnail/masks/a.png?factor=4&zoom=2", "old", None).unwrap();
        assert!(
            check(&["new", "old"], &url.replace("factor=4&zoom=2", "zoom=%32&factor=4").replace("a.png", "%61.png"))
                .is_ok()
        );
        assert!(check(&["new"], &url).is_err());
        for (from, to) in [
            ("factor=4", "factor=5"),
            ("a.png", "b.png"),
            ("&zoom=2", ""),
            ("&zoom=", "%26zoom%3D"),
            ("?", "?expires=9999999999&"),
        ] {
            assert!(check(&["old"], &url.replace(from, to)).is_err(), "{to}");
        }
    }

    #[test]
    fn a_url_expires() {
        let signed = |expires| sign("/v1/thumbnail/masks/a.png", "key", Some(expires)).unwrap();
        assert!(check(&["key"], &signed(now() - 1)).is_err());
        assert_eq!(check(&["key"], &signed(4_102_444_800)).unwrap(), Some(4_102_444_800));
    }
}
