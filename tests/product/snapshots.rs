//! Files under test against drift. `UPDATE_SNAPSHOTS=1 cargo test` writes them again.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use topothumb::{Budget, Limits, Operation, Request};

use crate::harness::*;

#[path = "../../src/pipeline/revision.rs"]
mod revision;

/// Requests whose answers stand for all others: each has a name, an operation and parameters.
const GOLDEN: [(&str, Operation, &str); 13] = [
    ("auto", Operation::Thumbnail, "factor=8"),
    ("iou", Operation::Thumbnail, "factor=8&objective=iou"),
    ("crowded", Operation::Thumbnail, "width=11&render=components"),
    ("ip", Operation::Thumbnail, "factor=8&method=ip"),
    ("acn", Operation::Thumbnail, "factor=8&method=acn"),
    ("mask", Operation::Thumbnail, "factor=8&method=mask"),
    ("dilation", Operation::Thumbnail, "factor=8&method=dilation"),
    ("area", Operation::Thumbnail, "factor=8&method=area"),
    ("nearest", Operation::Thumbnail, "factor=8&method=nearest"),
    ("smooth", Operation::Thumbnail, "factor=8&render=smooth"),
    ("overlay", Operation::Thumbnail, "width=48&height=32&fit=contain&trim=true&color=ff3b30&background=transparent"),
    ("enlarged", Operation::Thumbnail, "width=96&height=96&fit=cover&crop=45,45,24,24&render=smooth"),
    ("magnified", Operation::Magnify, "scale=2.5&crop=45,45,24,24"),
];

fn is_updating() -> bool {
    std::env::var_os("UPDATE_SNAPSHOTS").is_some()
}

fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

#[track_caller]
fn check(name: &str, actual: &[u8]) {
    if is_updating() {
        std::fs::write(path_of(name), actual).unwrap();
    }
    assert!(std::fs::read(path_of(name)).unwrap() == actual, "{name} is out of date; run with UPDATE_SNAPSHOTS=1");
}

#[test]
fn the_openapi_document_is_current() {
    let served = Service::start().get("/openapi.json").ok().body;
    assert_eq!(binary().arg("openapi").output().unwrap().stdout, served);
    check("openapi/openapi.json", &served);
}

#[test]
fn every_documented_route_exists() {
    let service = Service::start();
    for (path, methods) in service.get("/openapi.json").json()["paths"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(path, _)| !path.contains("{source}"))
    {
        for method in methods.as_object().unwrap().keys() {
            let status = send(service.request(&method.to_uppercase(), &path.replace("{operator}", "thin"))).status;
            assert_eq!(status, if method == "get" { 200 } else { 400 }, "{path}");
        }
    }
}

/// Caches keep an answer for as long as its entity tag stands, so not even `UPDATE_SNAPSHOTS` lets an answer change
/// under the same revision.
#[test]
fn the_golden_answers_change_only_with_the_engine_revision() {
    let answers = GOLDEN.map(|(name, operation, query)| {
        let request = Request::new(operation, query.split('&').filter_map(|pair| pair.split_once('='))).unwrap();
        (name, request.run(&[SAMPLE], &Limits::default(), &Budget::unlimited()).unwrap())
    });
    let digest = answers
        .iter()
        .fold(Sha256::new(), |digest, (_, output)| digest.chain_update(output.body()).chain_update(output.report()));
    let (revision, digest) = (revision::ENGINE_REVISION, hex::encode(digest.finalize()));

    let record = std::fs::read_to_string(path_of("tests/golden/revision.txt")).unwrap();
    let (recorded_revision, recorded_digest) = record.trim().split_once(' ').unwrap();
    assert!(
        digest == recorded_digest || revision > recorded_revision.parse().unwrap(),
        "a golden picture or report changed; if that is meant, raise ENGINE_REVISION and run with UPDATE_SNAPSHOTS=1"
    );
    for (name, output) in answers {
        check(&format!("tests/golden/{name}.png"), output.body());
    }
    check("tests/golden/revision.txt", format!("{revision} {digest}\n").as_bytes());
}
