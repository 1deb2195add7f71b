//! Files under test against drift. `UPDATE_SNAPSHOTS=1 cargo test` writes them again.

use std::path::{Path, PathBuf};

use crate::harness::*;

fn is_updating() -> bool {
    std::env::var_os("UPDATE_SNAPSHOTS").is_some()
}

pub fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

#[track_caller]
pub fn check(name: &str, actual: &[u8]) {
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
