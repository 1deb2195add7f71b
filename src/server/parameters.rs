//! From the parameters that a client sent to a checked request: presets, and the format that `Accept` asks for.

use axum::http::{HeaderMap, HeaderName, header};
use tracing::Span;

use super::accept::Accept;
use crate::config::Config;
use crate::pipeline::{Error, Operation, Request, quoted, request_with_preset};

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
    let accept = Accept::of(headers);
    let has_format = parameters.iter().chain(preset).any(|(name, _)| name.trim().eq_ignore_ascii_case("format"));
    if !has_format {
        let format = if !operation.draws() || accept.takes_only_json() { "json" } else { "png" };
        parameters.push(("format".into(), format.into()));
    }
    let request = request_with_preset(operation, preset, &parameters, images, accept.best_for_pictures())?;
    let varies = (!has_format && operation.draws()) || request.is_format_auto();
    Ok((request.without_report(), varies.then_some([(header::VARY, "Accept")])))
}

/// Puts the preset that a request names on its lines of the log, if there is such a preset.
pub(super) fn log_preset(config: &Config, parameters: &[(String, String)]) {
    let names = |known: &str| {
        let is = |text: &String, word: &str| text.trim().eq_ignore_ascii_case(word);
        parameters.iter().any(|(name, value)| is(name, "preset") && is(value, known))
    };
    Span::current().record("preset", config.presets.names().find(|known| names(known)));
}

/// How a request came, which decides what `server.presets_only` lets it add to its preset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channel {
    /// No CDN keeps the answer, so `v` is harmless.
    Upload,
    /// Only the holder of a key can write the URL, so it may also say which mask it means, in what colour and on what.
    SignedUrl,
    /// Anyone can write the URL, and each new value of a parameter would be a new entry in the CDN.
    OpenUrl,
}

/// Under `server.presets_only`, refuses a thumbnail that has no preset, and more on top of it than the operator allows.
pub(super) fn check_presets_only(
    config: &Config,
    operation: Operation,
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
        Channel::SignedUrl => &["preset", "v", "expires", "signature", "page", "label", "color", "base", "base_page"],
        Channel::OpenUrl => &["preset"],
    };
    let is_info = operation == Operation::Info;
    if !is_info && !parameters.iter().any(|(name, _)| name == "preset") {
        return refuse(
            "preset",
            format!("give preset, one of {}", config.presets.names().collect::<Vec<_>>().join(", ")),
        );
    }
    for (index, (name, value)) in parameters.iter().enumerate() {
        let is_free = free.contains(&name.as_str()) || (is_info && name == "include" && value == "placeholder");
        if !is_free && !settings.preset_overrides.contains(name) {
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
