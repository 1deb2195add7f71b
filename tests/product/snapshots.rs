//! Files under test against drift. `UPDATE_SNAPSHOTS=1 cargo test` writes them again.

use std::path::Path;

use crate::harness::*;

#[track_caller]
fn check(name: &str, actual: &[u8], advice: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, actual).unwrap();
    }
    assert!(std::fs::read(&path).unwrap() == actual, "{name} is out of date; {advice}run with UPDATE_SNAPSHOTS=1");
}

#[test]
fn the_openapi_document_is_current() {
    let served = Service::start().get("/openapi.json").ok().body;
    assert_eq!(binary().arg("openapi").output().unwrap().stdout, served);
    check("openapi/openapi.json", &served, "");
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

#[test]
fn the_golden_pictures_are_unchanged() {
    for method in ["auto", "ip", "acn", "mask", "dilation", "area", "nearest"] {
        let output = topothumb::thumbnail(SAMPLE, [("factor", "8"), ("method", method)]).unwrap();
        check(&format!("tests/golden/{method}.png"), output.body(), "if that is meant, raise ENGINE_REVISION and ");
    }
}
