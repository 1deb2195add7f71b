use image::{ImageBuffer, Luma};
use serde_json::json;

use crate::harness::*;

fn lake() -> Vec<u8> {
    art("......... .#####... .#...#... .#.#.#.#. .#...#... .#####... .........")
}

#[test]
fn analyze_gives_the_tree_and_on_request_more() {
    let report = Service::start().post("/v1/analyze?include=persistence,thinness", &lake()).ok().json();
    assert_eq!(
        (&report["topology"], &report["order_of_connectivity"]),
        (&json!({"components": 3, "holes": 1, "euler": 2}), &json!(4))
    );
    assert_eq!(
        report["regions"][3],
        json!({"id": 3, "parent": 2, "kind": "component", "depth": 3, "area": 1, "bbox": [3, 3, 1, 1], "thinness": 1})
    );
    assert_eq!(
        report["persistence"]["components"],
        json!([{"birth": 0.0, "death": null}, {"birth": 0.0, "death": 1.0}, {"birth": 0.0, "death": 1.0}])
    );
}

#[test]
fn analyze_with_a_size_describes_the_thumbnail_in_source_pixels() {
    let service = Service::start();
    let blocks = drawing(96, 48, |x, y| (16..32).contains(&y) && ((16..32).contains(&x) || (64..80).contains(&x)));
    let analyze = |query: &str| service.post(&format!("/v1/analyze?include=persistence&{query}"), &blocks).ok();
    let full = analyze("").json();
    let reply = analyze("factor=8");
    let small = reply.json();
    assert_eq!((&small["regions"], &small["persistence"]), (&full["regions"], &full["persistence"]));
    assert_eq!((&small["thumbnail"]["result"]["width"], reply.header("topology-preserved")), (&json!(12), "true"));
    assert!(full.get("thumbnail").is_none());
    assert_eq!(analyze("width=12&height=100&fit=fill").json()["regions"], full["regions"]);

    let lossy = analyze("width=1&method=area").json();
    assert_eq!((&lossy["topology"]["components"], &lossy["topology_preserved"]), (&json!(0), &json!(false)));
    assert_eq!(lossy["source"]["topology"]["components"], 2);
}

#[test]
fn lists_are_capped_and_counted() {
    let service = Service::with(&[("LIMITS__MAX_LIST_LENGTH", "600"), ("LIMITS__MAX_CHANGES", "5")]);
    let rings = drawing(2000, 2000, |x, y| x.min(y).min(1999 - x.max(y)) % 2 == 1);
    let report = service.post("/v1/analyze", &rings).ok().json();
    assert_eq!(
        (&report["region_count"], report["regions"].as_array().unwrap().len(), &report["regions"][599]["depth"]),
        (&json!(1000), 600, &json!(599))
    );
    let report = service.report("factor=8&method=area", SAMPLE);
    let full = Service::start().report("factor=8&method=area", SAMPLE);
    let all = full["changes"].as_array().unwrap();
    assert!(all.len() > 5);
    assert_eq!((&report["changes"], &report["change_count"]), (&json!(all[..5]), &json!(all.len())));
}

#[test]
fn compare_agrees_with_the_thumbnail_report_and_sees_changes_that_cancel() {
    let service = Service::start();
    let compare = |a: &[u8], b: &[u8]| {
        service.post_form("/v1/compare?include=persistence", &[("image", a), ("other", b)], &[]).ok().json()
    };
    let audit = compare(SAMPLE, &service.post("/v1/thumbnail?factor=7&method=area", SAMPLE).body);
    let report = service.report("factor=7&method=area", SAMPLE);
    assert_eq!((&audit["similarity"], &audit["changes"]), (&report["similarity"], &report["changes"]));

    let row = |middle: &str| art(&format!("{0} {middle} {0}", ".".repeat(middle.len())));
    let audit = compare(&row(".#########.####.####."), &row(".####.####.#########."));
    assert_eq!(
        [&audit["betti_error"], &audit["topology_preserved"], &audit["change_count"]],
        [&json!(0), &json!(false), &json!(2)]
    );
    assert_eq!(
        [&audit["mse"], &audit["bmse"], &audit["bmse_prime"], &audit["persistence"]["bottleneck_distance"]],
        [&json!(2.0 / 63.0), &json!(2.0), &json!(1.0), &json!(0.0)]
    );
    service.post("/v1/compare", SAMPLE).problem(400, "bad_parameter", "`other`");
    service.post_form("/v1/compare", &[("image", SAMPLE), ("other", &SAMPLE[..200])], &[]).problem(
        400,
        "bad_image",
        "in `other`",
    );
}

#[test]
fn compare_reads_the_other_image_like_the_first_unless_it_is_inverted() {
    let service = Service::start();
    let compare = |first: &[u8], other: &[u8]| {
        let report = service.post_form("/v1/compare", &[("image", first), ("other", other)], &[]).ok().json();
        json!([report["source"]["foreground"], report["other"]["foreground"], report["topology_preserved"]])
    };
    // The smaller picture has lost the margin, so by itself it looks like a light dot on a dark ground.
    let ring = drawing(30, 30, |x, y| (3..12).contains(&x.min(y).min(29 - x.max(y))));
    let filled_frame = art("##### ##### ##.## ##### #####");
    assert_eq!(service.post("/v1/analyze", &filled_frame).ok().json()["source"]["foreground"], "light");
    assert_eq!(compare(&ring, &filled_frame), json!(["dark", "dark", true]));
    assert_eq!(
        compare(&ring, &drawing(30, 30, |x, y| !(3..12).contains(&x.min(y).min(29 - x.max(y))))),
        json!(["dark", "light", true])
    );
}

#[test]
fn magnify_and_rotate_are_verified() {
    let service = Service::start();
    let hook = art("..... .##.. .#... .....");
    for method in ["area", "mask"] {
        assert_eq!(
            service.post(&format!("/v1/magnify?scale=2x1&method={method}"), &hook).ok().art(),
            ".......... ..####.... ..##...... .........."
        );
    }
    assert_eq!(service.post("/v1/rotate?degrees=90", &hook).ok().art(), ".... .... .#.. .##. ....");
    for canvas in ["tight", "square"] {
        let report = service.post(&format!("/v1/rotate?degrees=-90&canvas={canvas}&format=json"), &hook).ok().json();
        assert_eq!((&report["topology_preserved"], &report["similarity"]["iou"]), (&json!(true), &json!(1.0)));
    }
    let board = drawing(12, 12, |x, y| x.min(y) > 0 && x.max(y) < 11 && (x + y) % 2 == 0);
    assert_eq!(service.post("/v1/rotate?degrees=45", &board).ok().header("topology-preserved"), "false");
    service.post("/v1/rotate?degrees=45&on_loss=fail", &board).problem(422, "topology_lost", "rotating");
}

#[test]
fn gray_operators_keep_size_and_depth() {
    let service = Service::start();
    let relief = |speck: u16| {
        ImageBuffer::from_fn(9, 7, |x, y| {
            Luma([if (x, y) == (2, 3) {
                speck
            } else if x == 5 {
                30_000u16
            } else {
                1000 + 2000 * u16::from(x > 5)
            }])
        })
    };
    let image = png(relief(60_000));
    for operator in "thin homotopic-kernel leveling-kernel lambda-leveling skeleton denoise crest-restoration minima maxima classify".split(' ') {
        let result = service.post(&format!("/v1/gray/{operator}?connectivity=4"), &image).ok().image();
        assert_eq!(result.as_luma16().map(ImageBuffer::dimensions), Some((9, 7)), "{operator}");
    }
    assert_eq!(service.post("/v1/gray/denoise", &image).image().into_luma16(), relief(1000));
    let report = service.post("/v1/gray/minima?format=json", &image).ok().json();
    assert_eq!((&report["count"], &report["extrema"][1]["dynamics"]), (&json!(2), &json!(27_000)));
    let rebuilt =
        service.post_form("/v1/gray/reconstruct", &[("image", &image), ("marker", &png(relief(1000)))], &[]).ok();
    assert_eq!(rebuilt.image().into_luma16(), relief(1000), "the marker's topology has no speck");
    service.post("/v1/gray/reconstruct", &image).problem(400, "bad_parameter", "`marker`");
    service.post_form("/v1/gray/reconstruct", &[("image", &image), ("marker", SAMPLE)], &[]).problem(
        400,
        "bad_image",
        "512x512",
    );
    service.post("/v1/gray/skelton", &image).problem(400, "bad_parameter", "did you mean skeleton?");
}

#[test]
fn paths_keep_the_reachability_of_the_source_even_where_the_thumbnail_does_not() {
    let service = Service::start();
    let rooms = drawing(80, 40, |x, y| (2..78).contains(&x) && (2..38).contains(&y) && x != 41);
    for (method, pairs) in
        [("auto", "4,20,38,20;4,20,70,20;0,0,4,4"), ("area", "[[[4,20],[38,20]],[[4,20],[70,20]],[[0,0],[4,4]]]")]
    {
        let report = service
            .post_form("/v1/paths?factor=4", &[("image", &rooms)], &[("pairs", pairs), ("method", method)])
            .ok()
            .json();
        let paths = report["paths"].as_array().unwrap();
        assert_eq!(report["topology_preserved"], method == "auto");
        assert!(paths.iter().map(|path| &path["reachable"]).eq(&[true, false, false]));
        assert!(
            (34.0..38.0).contains(&paths[0]["length"].as_f64().unwrap()) && paths[0]["route"][0] == json!([4, 20]),
            "{}",
            paths[0]
        );
    }
    service.post("/v1/paths?pairs=1,1,80,1", &rooms).problem(400, "bad_parameter", "80,1");
    service.post("/v1/paths?pairs=1,1,2;2,3,3,4,4", &rooms).problem(400, "bad_parameter", "groups of four");
}

/// Thin branches that reach the frame, in a picture of 240 by 160.
fn branches(ink: [u8; 3], paper: [u8; 3]) -> Vec<u8> {
    let is_ink = |x: u32, y: u32| {
        let is_line = (x + y / 3) % 60 < 2 || (y + x / 5) % 70 < 1 || x.abs_diff(90) + y.abs_diff(40) < 12;
        is_line && (50..240).contains(&x) && (10..130).contains(&y)
    };
    png(image::RgbImage::from_fn(240, 160, |x, y| if is_ink(x, y) { ink } else { paper }.into()))
}

#[test]
fn compare_agrees_with_thumbnail_however_that_was_drawn_and_framed() {
    let service = Service::start();
    let framings = [
        "width=60",
        "width=70&height=70&fit=contain",
        "width=30&height=40&fit=contain&dpr=2",
        "width=40&height=40&fit=cover",
        "width=60&height=60&fit=fill",
        "width=50&trim=true&padding=3",
        "width=64&height=64&fit=contain&crop=20,0,200,100&trim=true",
    ];
    let looks = [
        "",
        "render=smooth",
        "render=smooth&color=c00000&background=transparent",
        "render=natural&on_loss=fail",
        "zoom=3",
    ];
    for source in [branches([255; 3], [0; 3]), branches([90, 60, 130], [250, 240, 220])] {
        for (framing, look) in framings.iter().flat_map(|framing| looks.map(|look| (framing, look))) {
            let made = service.post(&format!("/v1/thumbnail?{framing}&{look}"), &source).ok();
            let files = [("image", &source[..]), ("other", &made.body)];
            let found = service.post_form(&format!("/v1/compare?{framing}"), &files, &[]).ok();
            let answers = [made.header("topology-preserved"), found.header("topology-preserved")];
            assert_eq!((answers, found.header("image-warnings")), (["true"; 2], ""), "{framing}&{look}");
        }
    }
}

#[test]
fn compare_warns_of_other_proportions_and_still_finds_what_a_plain_resize_broke() {
    let service = Service::start();
    let source = branches([255; 3], [0; 3]);
    let compare = |query: &str, other: &[u8]| {
        service.post_form(&format!("/v1/compare?{query}"), &[("image", &source), ("other", other)], &[]).ok().json()
    };
    let padded = service.post("/v1/thumbnail?width=60&height=60&fit=contain", &source).ok().body;
    let warning = &compare("", &padded)["warnings"][0];
    assert_eq!((&warning["code"], &warning["remedies"][0]), (&json!("proportions_differ"), &json!("fit=contain")));
    assert_eq!(compare("fit=contain", &padded)["topology_preserved"], true);

    let plain = image::load_from_memory(&source).unwrap().resize(60, 40, image::imageops::FilterType::Lanczos3);
    let report = compare("", &png(plain));
    assert_eq!((&report["topology_preserved"], &report["other"]["threshold"]), (&json!(false), &json!(128)));
}
