//! Doubts about how an image was read reach the header and the report of every route, with a remedy that works.

use image::{GrayImage, Luma};
use serde_json::{Value, json};

use crate::harness::*;

/// Three touching bars of the classes 1, 2 and 3.
fn three_classes() -> Vec<u8> {
    png(GrayImage::from_fn(50, 30, |x, y| {
        Luma([if (10..40).contains(&x) && (5..25).contains(&y) { x as u8 / 10 } else { 0 }])
    }))
}

fn codes(report: &Value) -> Vec<&str> {
    report["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

#[test]
fn every_route_reports_a_doubt_and_takes_the_remedy_that_it_offers() {
    let service = Service::start();
    let image = three_classes();
    for path in [
        "thumbnail?factor=2&render=binary",
        "analyze?",
        "analyze?factor=2",
        "magnify?scale=2",
        "rotate?degrees=9",
        "paths?pairs=11,6,12,7",
    ] {
        let reply = service.post(&format!("/v1/{path}&format=json"), &image).ok();
        let report = reply.json();
        assert_eq!(
            (reply.header("image-warnings"), codes(&report)),
            ("classes_fused", vec!["classes_fused"]),
            "{path}"
        );

        let remedy = report["warnings"][0]["remedies"][0].as_str().unwrap();
        assert!(report["warnings"][0]["detail"].as_str().unwrap().contains(remedy));
        assert_eq!(remedy == "mode=classes", path.starts_with("thumbnail") || path.starts_with("analyze"), "{path}");
        let reply = service.post(&format!("/v1/{path}&format=json&{remedy}"), &image).ok();
        assert_eq!((reply.header("image-warnings"), &reply.json()["warnings"]), ("", &json!([])), "{path}");
    }
    assert_eq!(service.post("/v1/thumbnail?render=binary", &image).ok().header("image-warnings"), "classes_fused");
}

#[test]
fn a_comparison_says_which_image_is_in_doubt() {
    let image = three_classes();
    let reply = Service::start().post_form("/v1/compare?label=9", &[("image", &image), ("other", &image)], &[]).ok();
    let report = reply.json();
    assert_eq!((reply.header("image-warnings"), codes(&report)), ("label_absent", vec!["label_absent"; 2]));
    let remedy = |index: usize| report["warnings"][index]["remedies"][0].as_str().unwrap();
    assert!(remedy(0).starts_with("label=") && remedy(1).starts_with("other_label="), "{report}");
}

#[test]
fn a_local_threshold_finds_ink_under_uneven_light_and_is_reported() {
    let is_ink = |x: u32, y: u32| x % 40 / 4 == 5 && (40..120).contains(&y);
    let page =
        png(GrayImage::from_fn(320, 160, |x, y| Luma([((70 + x / 2) / if is_ink(x, y) { 2 } else { 1 }) as u8])));
    let service = Service::start();
    for query in ["threshold=local&foreground=dark", "threshold=local&foreground=dark&prefilter=crest-restoration"] {
        let source = &service.report(query, &page)["source"];
        assert_eq!(
            [&source["local_threshold"], &source["topology"]["components"]],
            [&json!(true), &json!(8)],
            "{query}"
        );
    }
}
