//! What worked with a release still works.
//!
//! `tests/compatibility` holds the configuration and the signed URLs of each release, since users have stored those:
//! the first one's at its top, and each later one's in a folder. Of the interface it holds only the latest release's,
//! which offered all that the earlier ones did.

use std::time::Duration;

use serde_json::{Value, json};
use topothumb::{Budget, Error, ErrorCode, Limits, Operation, Output, Request, Topology};

use crate::harness::*;

#[expect(dead_code)]
#[path = "../compatibility/0917939/library.rs"]
mod library;

/// The folder of each release.
const RELEASES: [&str; 3] = [".", "cc22f7f", LATEST];
const LATEST: &str = "0917939";

fn released_path(release: &str, name: &str) -> String {
    format!("{}/tests/compatibility/{release}/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn released_file(release: &str, name: &str) -> String {
    std::fs::read_to_string(released_path(release, name)).unwrap()
}

fn released_document() -> Value {
    serde_json::from_str(&released_file(LATEST, "openapi.json")).unwrap()
}

/// The places where `new` no longer offers what `old` did. It may offer more, and its prose may differ.
fn breaks(old: &Value, new: &Value, place: &str) -> Vec<String> {
    let alternatives = |value: &Value| value["anyOf"].as_array().or(value["oneOf"].as_array()).cloned();
    if let (None, Some(alternatives)) = (alternatives(old), alternatives(new)) {
        return alternatives.iter().map(|new| breaks(old, new, place)).min_by_key(Vec::len).unwrap();
    }
    match (old, new) {
        (Value::Object(old), Value::Object(_)) => {
            let is_prose = |key: &str| {
                !place.ends_with("/properties")
                    && ["description", "summary", "example", "examples", "version"].contains(&key)
            };
            let members = old.iter().filter(|(key, _)| !is_prose(key));
            members.flat_map(|(key, old)| breaks(old, &new[key], &format!("{place}/{key}"))).collect()
        }
        (Value::Array(old), Value::Array(new)) => {
            let offers = |list: &[Value], item| list.iter().any(|other| breaks(item, other, place).is_empty());
            let lost = old.iter().filter(|item| !offers(new, item)).map(|item| format!("{place} lost {item}"));
            // A request must not need anything that it did not need before.
            let is_needed = |item: &&Value| {
                item["required"] == true || place.contains("/requestBody/") && place.ends_with("/required")
            };
            let is_new = |item: &&Value| !old.iter().any(|known| breaks(known, item, place).is_empty());
            lost.chain(new.iter().filter(is_needed).filter(is_new).map(|item| format!("{place} needs {item}")))
                .collect()
        }
        (Value::Number(old), Value::Number(new)) if old.as_f64() == new.as_f64() => Vec::new(),
        _ if old == new => Vec::new(),
        _ => vec![format!("{place} was {old} and is {new}")],
    }
}

#[test]
fn the_released_api_is_still_offered() {
    let current = Service::start().get("/openapi.json").ok().json();
    let found = breaks(&released_document(), &current, "");
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn the_released_flags_are_still_offered() {
    for line in released_file(LATEST, "flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = String::from_utf8(binary().args([command, "--help"]).output().unwrap().stdout).unwrap();
        let words: Vec<_> = help.split([' ', ',', '[', '\n']).collect();
        assert_eq!(flags.split(' ').find(|flag| !words.contains(flag)), None, "{command}");
    }
}

#[test]
fn the_comparison_of_documents_notices_a_break() {
    let route = "/paths/~1v1~1thumbnail/post";
    let cases = [
        (format!("{route}/operationId"), json!("shrink")),
        (format!("{route}/parameters/1/name"), json!("w")),
        (format!("{route}/parameters/1/required"), json!(true)),
        (format!("{route}/parameters/3/schema/enum"), json!(["inside"])),
        (format!("{route}/requestBody/content/multipart~1form-data/schema/required"), json!(["image", "key"])),
        ("/components/schemas/Topology/properties/holes/type".into(), json!("string")),
        ("/components/schemas/Similarity".into(), Value::Null),
    ];
    for (pointer, value) in cases {
        let mut changed = released_document();
        *changed.pointer_mut(&pointer).unwrap() = value;
        assert!(!breaks(&released_document(), &changed, "").is_empty(), "{pointer}");
    }
}

#[test]
fn the_released_configuration_serves_the_urls_that_the_release_signed() {
    for release in RELEASES {
        let service = Service::with(&[
            ("CONFIG", &released_path(release, "topothumb.toml")),
            ("SOURCES__MASKS__URL", &format!("file://{}/examples", env!("CARGO_MANIFEST_DIR"))),
            ("AUTH__SIGNING_KEYS", "release-key"),
        ]);
        for url in released_file(release, "signed-urls.txt").lines() {
            let reply = service.get(url).ok();
            assert_eq!(
                [reply.header("image-size"), reply.header("topology-source")],
                ["64x64", "components=13, holes=12"]
            );
            service.get(&url.replace('?', "?page=1&")).problem(403, "bad_signature", "does not match");
        }
    }
}

#[test]
fn the_released_library_calls_give_the_same_answers() -> Result<(), Error> {
    let thumbnail: Output = topothumb::thumbnail(SAMPLE, [("width", "64"), ("height", "64")])?;
    let picture = image::load_from_memory(thumbnail.body()).unwrap();
    assert_eq!((picture.width(), thumbnail.image_size(), thumbnail.content_type()), (64, Some((64, 64)), "image/png"));
    assert_eq!(serde_json::from_str::<Value>(thumbnail.report()).unwrap()["topology_preserved"], true);
    assert_eq!((thumbnail.topology_preserved(), thumbnail.was_cut_short()), (Some(true), false));
    let (source, result): (Topology, Topology) = thumbnail.topologies().unwrap();
    assert_eq!((source.components, result.holes), (13, 12));

    let request = Request::new(Operation::Compare, [("time_limit_ms", "60000")])?;
    assert_eq!(request.time_limit(), Duration::from_secs(60));
    let run = |limits: &Limits, budget: &Budget| request.run(&[SAMPLE, SAMPLE], limits, budget);
    let mut limits = Limits::default();
    assert_eq!(run(&limits, &Budget::within(request.time_limit()))?.topology_preserved(), Some(true));
    let cancelled = Budget::unlimited();
    cancelled.cancel();
    assert_eq!(run(&limits, &cancelled).unwrap_err().code(), ErrorCode::TimeLimit);
    limits.max_pixels = 100;
    assert_eq!(run(&limits, &Budget::unlimited()).unwrap_err().code(), ErrorCode::TooLarge);
    Ok(())
}
