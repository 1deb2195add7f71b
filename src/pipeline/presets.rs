//! Laying the parameters of a request over those of a preset.

use super::error::{Error, Result};
use super::options::{Accepted, Operation, Values};
use super::request::Request;

/// Two ways of saying one thing. A request that uses one of them sets aside the preset's use of the other.
const ALTERNATIVES: [[&[&str]; 2]; 2] =
    [[&["factor"], &["width", "height", "fit"]], [&["label"], &["threshold", "prefilter"]]];

/// Like [`Request::new`], with the values of a preset where the request gives none. Those of the preset that make no
/// sense beside the request's, or that this operation does not take, are left out.
///
/// `images` is the number of images that the request will run on. A thumbnail with two is drawn on a base.
pub(crate) fn request_with_preset(
    operation: Operation,
    preset: &[(String, String)],
    request: &[(String, String)],
    images: usize,
    accepted: Accepted,
) -> Result<Request> {
    let known = operation.parameters();
    let own = Values::of(&known, request.iter().map(|(name, value)| (name, value)))?;
    let mut values = Values::default();
    for (name, value) in preset {
        // Presets are checked as thumbnails at the start, so this fails only for what another operation does not take.
        let _ = values.insert(&known, name, value);
    }
    for (one, other) in ALTERNATIVES.into_iter().flat_map(|[one, other]| [(one, other), (other, one)]) {
        if one.iter().any(|name| own.0.contains_key(name)) {
            values.0.retain(|name, _| !other.contains(name));
        }
    }
    values.0.extend(own.0.clone());
    let has_base = operation == Operation::Thumbnail && images > 1;
    // Each refusal that blames a parameter of the preset removes that parameter, and the rest is tried again.
    loop {
        let result = Request::of_values(operation, values.clone(), has_base, accepted);
        let blamed = result.as_ref().err().and_then(Error::parameter_name);
        let removed = blamed.filter(|name| !own.0.contains_key(name)).and_then(|name| values.0.remove(name));
        if removed.is_none() {
            return result;
        }
    }
}

#[cfg(all(test, feature = "server"))]
mod tests {
    use super::*;

    fn layered(operation: Operation, preset: &str, request: &str) -> Result<String> {
        let pairs = |query: &str| -> Vec<_> {
            query.split('&').filter_map(|pair| pair.split_once('=')).map(|(a, b)| (a.into(), b.into())).collect()
        };
        let request = request_with_preset(operation, &pairs(preset), &pairs(request), 1, Accepted::default())?;
        Ok(request.canonical().skip(1).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn the_request_wins_and_takes_with_it_what_no_longer_applies() {
        let card = "width=96&height=96&fit=contain";
        let cases = [
            (card, "Width=48", "fit contain height 96 width 48"),
            (card, "factor=4", "factor 4"),
            ("factor=4&dpr=2", "width=10", "dpr 2 width 10"),
            ("objective=balanced&reach=3", "method=ip", "method ip reach 3"),
            ("objective=iou&reach=3", "method=area", "method area"),
            ("render=smooth&color=f00&background=transparent", "render=diff", "render diff"),
            ("render=smooth&color=f00&zoom=2", "format=rle", "format rle zoom 2"),
            ("render=smooth&foreground=dark&trim=true", "mode=classes", "mode classes trim true"),
            ("trim=true&padding=4", "trim=false", "trim false"),
            ("threshold=9&prefilter=denoise&steps=2", "label=1", "label 1"),
        ];
        for (preset, request, expected) in cases {
            assert_eq!(layered(Operation::Thumbnail, preset, request).unwrap(), expected, "{request} over {preset}");
        }
        assert_eq!(layered(Operation::Compare, "factor=9&format=webp&min_area=3", "").unwrap(), "min_area 3");
    }

    #[test]
    fn the_requests_own_mistakes_are_still_refused() {
        for (preset, request) in [("width=9", "factor=2&height=3"), ("mode=classes", "render=smooth"), ("", "w=1")] {
            assert!(layered(Operation::Thumbnail, preset, request).is_err(), "{request} over {preset}");
        }
    }
}
