//! What an app does with a model's masks: lists of them, a mask on its photograph, borders, and vector outlines.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::{GrayImage, Luma, Rgb, RgbImage};
use serde_json::{Value, json};

use crate::harness::*;

/// Three masks of four by two pixels: the middle columns, the second column, and all but the last column.
fn masks() -> [Value; 3] {
    [json!([2, 4, 2]), json!([2, 2, 4]), json!([0, 6, 2])].map(|counts| json!({"size": [2, 4], "counts": counts}))
}

fn post_json(service: &Service, query: &str, body: &Value) -> Reply {
    service.post(&format!("/v1/thumbnail?{query}"), body.to_string().as_bytes())
}

/// A square from 16 to 48, in a frame of 128 by 64.
fn square() -> Vec<u8> {
    drawing(128, 64, |x, y| (16..48).contains(&x) && (16..48).contains(&y))
}

/// Blue on the left and green on the right.
fn photograph(width: u32, height: u32) -> Vec<u8> {
    png(RgbImage::from_fn(width, height, |x, _| Rgb(if 2 * x < width { [0, 0, 200] } else { [0, 200, 0] })))
}

#[test]
fn each_mask_of_a_list_is_a_page_and_together_they_are_instances() {
    let service = Service::start();
    let annotations = masks().map(|mask| json!({"segmentation": mask, "area": 1, "label": "cat", "image_id": 7}));
    let sa_1b = json!({"image": {"width": 4, "height": 2, "file_name": "a.jpg"}, "annotations": annotations});
    for body in [json!(masks()), json!(annotations), sa_1b, json!({"image": masks(), "zoom": 1})] {
        let row = |query: &str| {
            let reply = post_json(&service, query, &body).ok();
            assert_eq!(reply.header("image-pages"), "3");
            reply.image().into_luma8().into_raw()[..4].to_vec()
        };
        assert_eq!([row(""), row("page=3")], [[0, 255, 255, 0], [255, 255, 255, 0]]);
        assert_eq!([row("mode=classes"), row("mode=classes&page=2")], [[3, 2, 1, 0], [0, 1, 0, 0]]);
        post_json(&service, "page=4", &body).problem(400, "bad_parameter", "pages 1 to 3");
    }
    let many = Value::from_iter((0..300).map(|at| json!({"size": [1, 300], "counts": [at, 1, 299 - at]})));
    let ids = post_json(&service, "mode=classes&factor=1", &many).ok().image().into_luma16().into_raw();
    assert_eq!(ids, Vec::from_iter(1..=300));
    assert_eq!(service.post("/v1/gray/thin", SAMPLE).ok().header("image-pages"), "1");
}

#[test]
fn options_beside_masks_are_obeyed() {
    let service = Service::start();
    let size = |body: Value| post_json(&service, "", &body).ok().header("image-size").to_owned();
    assert_eq!(size(json!({"size": [2, 4], "counts": [2, 4, 2], "factor": 2, "score": 0.9, "label": "cat"})), "2x1");
    assert_eq!(size(json!({"annotations": masks(), "width": 2, "height": 2})), "2x1");
    // Polygons have no size of their own, so here the sides are the image's.
    assert_eq!(size(json!({"segmentation": [[9, 9, 500, 9, 9, 200]], "width": 512, "height": 256})), "256x128");
    let refused = post_json(&service, "", &json!({"size": [2, 4], "counts": [8], "fit": "snug"}));
    refused.problem(400, "bad_parameter", "fit");
}

#[test]
fn a_mask_lies_on_a_base_of_any_resolution_with_the_same_framing() {
    let service = Service::start();
    let on = |base: &[u8], query: &str| {
        service.post_form(&format!("/v1/thumbnail?{query}"), &[("image", &square()), ("base", base)], &[])
    };
    // A crop counts in the mask's pixels, and a factor in those of the base.
    for (base, size) in
        [(photograph(128, 64), (82, 120)), (photograph(1001, 500), (642, 938)), (photograph(50, 25), (32, 46))]
    {
        let tile = on(&base, "width=32&height=32&fit=contain&color=ff000080").ok().image().into_rgba8();
        let seen = [(8, 16), (1, 16), (28, 16), (8, 2)].map(|at| tile[at].0);
        assert_eq!(seen, [[128, 0, 100, 255], [0, 0, 200, 255], [0, 200, 0, 255], [255, 255, 255, 0]]);
        let cropped = on(&base, "crop=80,3,41,60&factor=1&zoom=2").ok().image().into_rgb8();
        assert!(cropped.dimensions() == size && cropped.pixels().all(|pixel| pixel.0 == [0, 200, 0]));
    }
    let base = photograph(128, 64);
    let body = json!({"annotations": masks(), "base": BASE64_STANDARD.encode(&base), "mode": "classes"});
    let tile = post_json(&service, "width=64&height=32&fit=fill", &body).ok().image().into_rgb8();
    assert!(tile[(60, 9)].0 == [0, 200, 0] && tile[(4, 9)] != tile[(20, 9)] && tile[(4, 9)][2] >= 100);
    assert_eq!(post_json(&service, "format=jpeg", &body).ok().header("content-type"), "image/jpeg");

    on(&photograph(32, 64), "").problem(400, "bad_parameter", "base is 32x64 when upright and the image is 128x64");
    on(&base[..60], "").problem(400, "bad_image", "in `base`");
    on(&base, "format=svg").problem(400, "bad_parameter", "with a base");
    on(&base, "render=diff").problem(400, "bad_parameter", "would hide the base");
    service.post("/v1/thumbnail?base=a.jpg", SAMPLE).problem(400, "bad_parameter", "field of a form");
}

#[test]
fn a_base_in_a_source_is_confined_signed_and_part_of_the_tag() {
    let root = tempfile::tempdir().unwrap();
    let write = |name: &str, file: &[u8]| std::fs::write(root.path().join(name), file).unwrap();
    std::fs::create_dir(root.path().join("open")).unwrap();
    write("open/mask.png", &square());
    ["open/A 100%.png", "private.png"].iter().for_each(|name| write(name, &photograph(64, 32)));
    let url = format!("file://{}/open", root.path().display());
    let service = Service::with(&[("SOURCES__S__URL", &url), ("AUTH__SIGNING_KEYS", "key")]);
    let signed = |base: &str| {
        let mut command = binary();
        command
            .args(["sign", &format!("/v1/thumbnail/s/mask.png?base={base}")])
            .env("TOPOTHUMB_AUTH__SIGNING_KEYS", "key");
        String::from_utf8(command.output().unwrap().stdout).unwrap().trim().to_owned()
    };
    let url = signed("A%20100%25.png");
    let first = service.get(&url).ok();
    assert_eq!(first.image().into_rgb8()[(60, 4)].0, [0, 200, 0]);
    service.get(&url.replace("base=A", "base=B")).problem(403, "bad_signature", "does not match");
    service.get(&signed("../private.png")).problem(404, "not_found", "private.png");

    let out = root.path().join("out");
    std::fs::create_dir(root.path().join("photos")).unwrap();
    write("photos/mask.jpg", &photograph(64, 32));
    for base in ["private.png", "photos"] {
        let arguments = ["thumbnail", "open/mask.png", "--base", base, "-o", "out/"];
        assert!(binary().args(arguments).current_dir(&root).status().unwrap().success());
        assert_eq!(std::fs::read(out.join("mask.png")).unwrap(), first.body);
    }
    write("open/A 100%.png", &photograph(32, 16));
    assert_ne!(service.get(&url).ok().header("etag"), first.header("etag"));
}

#[test]
fn an_outline_runs_inside_each_border() {
    let service = Service::start();
    let holed = drawing(11, 9, |x, y| x > 0 && x < 10 && (x, y) != (5, 4));
    let drawn =
        |query: &str| service.post(&format!("/v1/thumbnail?render=outline&foreground=dark&{query}"), &holed).ok();
    let thin =
        ".#########. .#.......#. .#.......#. .#...#...#. .#..#.#..#. .#...#...#. .#.......#. .#.......#. .#########.";
    assert_eq!(drawn("").art(), thin);
    assert_eq!(drawn("stroke=9").art(), service.post("/v1/thumbnail?foreground=dark", &holed).art());
    assert_eq!(drawn("dpr=2").art(), drawn("stroke=2").art());

    let map = png(GrayImage::from_fn(15, 5, |x, _| Luma([x as u8 / 5])));
    let tile = service.post("/v1/thumbnail?mode=classes&render=outline&background=fff", &map).ok().image().into_rgb8();
    let is_marked = Vec::from_iter((0..15).filter(|&x| tile[(x, 2)].0 != [255; 3]));
    assert!(is_marked == [5, 9, 10, 14] && tile[(5, 2)] == tile[(9, 2)] && tile[(9, 2)] != tile[(10, 2)]);
    service.post("/v1/thumbnail?stroke=2", SAMPLE).problem(400, "bad_parameter", "render=outline");
}

#[test]
fn outlines_have_the_coordinates_of_the_requested_size() {
    let service = Service::start();
    let traced = |query: &str| service.post(&format!("/v1/thumbnail?{query}"), &square()).ok();
    let reply = traced("format=geojson&width=20&height=20&fit=contain");
    let ring = json!([[7.5, 7.5], [7.5, 12.5], [2.5, 12.5], [2.5, 7.5], [7.5, 7.5]]);
    let feature = json!({
        "type": "Feature",
        "properties": {"id": 1, "area": 1024, "class": 1},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    });
    assert_eq!(reply.json(), json!({"type": "FeatureCollection", "features": [feature]}));
    assert_eq!([reply.header("content-type"), reply.header("image-size")], ["application/geo+json", "20x20"]);
    assert_eq!(
        traced("format=svg&factor=4&crop=8,0,64,64&color=f008&background=transparent").text(),
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16" viewBox="0 0 16 16">"##.to_owned()
            + r##"<path fill="#ff0000" fill-opacity="0.533" d="M10 4l0 8-8 0 0-8z"/></svg>"##
    );

    // No picture of two pixels could hold these.
    let tiny = service.post("/v1/thumbnail?format=geojson&width=2&on_loss=fail", SAMPLE).ok();
    let rings = tiny.json()["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|f| f["geometry"]["coordinates"].as_array().unwrap().len())
        .collect::<Vec<_>>();
    assert_eq!((rings.len(), rings.iter().sum(), tiny.header("topology-preserved")), (13, 13 + 12, "true"));
}

#[test]
fn tracing_refuses_noise_and_options_without_effect() {
    let service = Service::with(&[("LIMITS__MAX_POINTS", "5000")]);
    service.post("/v1/thumbnail?format=svg", &noise(200)).problem(413, "too_large", "limits.max_points");
    for (query, parameter) in [
        ("thumbnail?format=svg&method=ip", "method"),
        ("thumbnail?format=geojson&objective=iou", "objective"),
        ("thumbnail?format=geojson&color=f00", "color"),
        ("thumbnail?format=svg&render=diff", "render"),
        ("thumbnail?tolerance=1", "tolerance"),
        ("rotate?degrees=5&format=svg", "format"),
    ] {
        let problem = service.post(&format!("/v1/{query}"), SAMPLE).problem(400, "bad_parameter", parameter);
        assert_eq!(problem["parameter"], parameter);
    }
}
