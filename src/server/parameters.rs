//! From the parameters that a client sent to a checked request: presets, and the format that `Accept` asks for.

use axum::http::{HeaderMap, HeaderName, header};

use crate::config::Config;
use crate::pipeline::{Error, Operation, Request, quoted};

pub(super) fn query_parameters(query: Option<&str>) -> Vec<(String, String)> {
    form_urlencoded::parse(query.unwrap_or_default().as_bytes()).into_owned().collect()
}

/// The `Vary` header of an answer whose format `Accept` chose. Any other has none, so that all clients share one entry
/// in a cache.
pub(super) type Vary = Option<[(HeaderName, &'static str); 1]>;

/// Lays the parameters over the preset that they name, and checks them. Where neither has a `format`, the `Accept`
/// header chooses. The request will run on so many `images`.
pub(super) fn request(
    config: &Config,
    operation: Operation,
    mut parameters: Vec<(String, String)>,
    images: usize,
    headers: &HeaderMap,
) -> Result<(Request, Vary), Error> {
    let preset = config.presets.take(&mut parameters)?;
    let has_format = parameters.iter().chain(preset).any(|(name, _)| name.trim().eq_ignore_ascii_case("format"));
    if !has_format {
        let format = if !operation.draws() || takes_only_json(headers) { "json" } else { "png" };
        parameters.push(("format".into(), format.into()));
    }
    let vary = (!has_format && operation.draws()).then_some([(header::VARY, "Accept")]);
    Ok((Request::layered(operation, preset, &parameters, images)?.without_report(), vary))
}

/// How a request for a thumbnail came, which decides what `server.presets_only` lets it add to its preset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channel {
    /// No CDN keeps the answer, so `v` is harmless.
    Upload,
    /// Only the holder of a key can write the URL, so it may also say which mask it means, in what colour and on what.
    SignedUrl,
    /// Anyone can write the URL, and each new value of a parameter would be a new entry in the CDN.
    OpenUrl,
}

/// Under `server.presets_only`, refuses a request that has no preset, or more on top of it than the operator allows.
pub(super) fn check_presets_only(
    config: &Config,
    parameters: &[(String, String)],
    channel: Channel,
) -> Result<(), Error> {
    let settings = &config.server;
    if !settings.presets_only {
        return Ok(());
    }
    let refuse = |name: &str, detail: String| {
        Err(Error::parameter(
            name,
            format!("this service makes only preset thumbnails (server.presets_only); {detail}"),
        ))
    };
    let free: &[&str] = match channel {
        Channel::Upload => &["preset", "v"],
        Channel::SignedUrl => &["preset", "v", "expires", "signature", "page", "label", "color", "base"],
        Channel::OpenUrl => &["preset"],
    };
    if !parameters.iter().any(|(name, _)| name == "preset") {
        return refuse(
            "preset",
            format!("give preset, one of {}", config.presets.names().collect::<Vec<_>>().join(", ")),
        );
    }
    for (index, (name, value)) in parameters.iter().enumerate() {
        if !free.contains(&name.as_str()) && !settings.preset_overrides.contains(name) {
            return refuse(name, format!("leave out {}, which server.preset_overrides does not list", quoted(name)));
        }
        if parameters[..index].iter().any(|(earlier, _)| earlier == name) {
            return refuse(name, format!("give {name} once"));
        }
        // Fractions would make the number of variants endless again.
        if name == "dpr" && !["1", "2", "3", "4"].contains(&value.as_str()) {
            return refuse(name, "dpr must be 1, 2, 3 or 4".into());
        }
    }
    Ok(())
}

/// Whether `Accept` allows JSON and no image. Libraries such as axios list JSON first in every request, so its rank
/// says nothing of what the caller wants.
fn takes_only_json(headers: &HeaderMap) -> bool {
    let lists = headers.get_all(header::ACCEPT).iter().filter_map(|list| list.to_str().ok());
    let offers = Vec::from_iter(lists.flat_map(|list| list.split(',')).filter_map(|offer| {
        let mut parts = offer.split(';').map(str::trim);
        let range = parts.next()?.to_ascii_lowercase();
        let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
        Some((range, quality > 0.0))
    }));
    // Of the ranges that match a type, the most specific one decides.
    let allows = |ranges: [&str; 3]| {
        ranges.into_iter().find_map(|range| offers.iter().find(|offer| offer.0 == range)).map(|offer| offer.1)
    };
    let names_an_image = || offers.iter().any(|(range, is_allowed)| *is_allowed && range.starts_with("image/"));
    let allows_image = allows(["image/png", "image/*", "*/*"]).unwrap_or_else(names_an_image);
    !allows_image && allows(["application/json", "application/*", "*/*"]) == Some(true)
}

#[cfg(test)]
mod tests {
    use axum::http::HeaderValue;

    use super::*;

    #[test]
    fn json_is_chosen_only_when_no_image_is_accepted() {
        let cases = [
            ("*/*", false),
            ("application/json", true),
            ("application/json, text/plain, */*", false),
            ("application/json, text/plain", true),
            ("application/json, image/*;q=0, */*", true),
            ("application/json, image/webp", false),
            ("image/png, application/json", false),
            ("image/png;q=0.5, application/json", false),
            ("application/json;q=0.1, image/*", false),
            ("application/json;q=0", false),
            ("text/html,image/avif,*/*;q=0.8", false),
        ];
        for (accept, expected) in cases {
            assert_eq!(
                takes_only_json(&HeaderMap::from_iter([(header::ACCEPT, HeaderValue::from_static(accept))])),
                expected,
                "{accept}"
            );
        }
    }
}
