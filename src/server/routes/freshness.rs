//! The headers that say how long a cache may keep an answer.

use std::time::{Duration, UNIX_EPOCH};

use axum::http::{HeaderName, HeaderValue, header};

use crate::server::auth;

/// `Cache-Control` and `Expires`, from the configured directives and the Unix time at which the URL expires.
pub(super) fn headers(control: &str, url_expiry: Option<u64>) -> impl Iterator<Item = (HeaderName, HeaderValue)> {
    let now = auth::now();
    let control = url_expiry.map_or_else(|| control.to_owned(), |time| capped(control, time.saturating_sub(now)));
    // A cache that sends no `Age`, such as nginx, can pass on this fixed time in place of `max-age`.
    let expires = seconds_to_expiry(&control, url_expiry.is_some())
        .map(|seconds| httpdate::fmt_http_date(UNIX_EPOCH + Duration::from_secs(now + u64::from(seconds))));
    [(header::CACHE_CONTROL, Some(control)), (header::EXPIRES, expires)]
        .into_iter()
        .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value?).ok()?)))
}

/// A `Cache-Control` value under which no cache serves the answer once its URL has expired. Without
/// `must-revalidate`, RFC 9111 lets a cache serve it stale, for example while the service is down.
fn capped(control: &str, lifetime: u64) -> String {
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
        .chain((!lower.contains("must-revalidate")).then(|| "must-revalidate".to_owned()))
        .collect::<Vec<_>>()
        .join(", ")
}

/// One time cannot stand for both `max-age` and a different `s-maxage`. The shorter is taken if the URL expires, and
/// otherwise there is none.
fn seconds_to_expiry(control: &str, url_expires: bool) -> Option<u32> {
    let seconds = |wanted: &str| {
        let mut directives = control.split(',').filter_map(|directive| directive.trim().split_once('='));
        let seconds: u64 = directives.find(|(name, _)| name.eq_ignore_ascii_case(wanted))?.1.parse().ok()?;
        Some(u32::try_from(seconds).unwrap_or(u32::MAX))
    };
    let private = seconds("max-age")?;
    let shared = seconds("s-maxage").unwrap_or(private);
    (url_expires || shared == private).then_some(private.min(shared))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn caching_ends_when_the_url_does() {
        assert_eq!(
            capped("public, max-age=50, s-maxage=900, stale-if-error=60", 100),
            "public, max-age=50, s-maxage=100, must-revalidate"
        );
        assert_eq!(capped("Must-Revalidate", 100), "must-revalidate, max-age=100");
    }

    #[test]
    fn expires_never_says_more_than_cache_control() {
        assert_eq!(seconds_to_expiry("Public, Max-Age=900", false), Some(900));
        assert_eq!(seconds_to_expiry("max-age=50, s-maxage=100", true), Some(50));
        assert_eq!(seconds_to_expiry("max-age=50, s-maxage=100", false), None);
        assert_eq!(seconds_to_expiry("no-store", false), None);
    }
}
