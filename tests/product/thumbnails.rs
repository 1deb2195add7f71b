use base64::Engine;
use std::collections::HashSet;

use image::{GrayImage, Luma, Rgba, RgbaImage};
use serde_json::json;

use crate::harness::*;

const METHODS: [&str; 7] = ["auto", "ip", "acn", "mask", "dilation", "area", "nearest"];

/// Three specks that no 2×1 picture can hold.
fn crowded() -> Vec<u8> {
    art("........ .#.#..## ......## ........")
}

#[test]
fn the_sample_keeps_its_topology_and_a_plain_resize_admits_that_it_does_not() {
    let service = Service::start();
    let reply = service.post("/v1/thumbnail?factor=8", SAMPLE).ok();
    let headers = ["content-type", "topology-preserved", "topology-source", "topology-result", "image-size"]
        .map(|name| reply.header(name));
    assert_eq!(headers, ["image/png", "true", "components=13, holes=12", "components=13, holes=12", "64x64"]);
    assert!(reply.header("server-timing").contains("verify;dur="));
    assert_eq!(reply.body[24], 1, "one bit a pixel");
    assert_eq!(
        service.post("/v1/analyze", &reply.body).json()["topology"],
        json!({"components": 13, "holes": 12, "euler": 1})
    );

    let pooled = service.report("factor=8&method=area", SAMPLE);
    assert_eq!(
        (&pooled["topology_preserved"], &pooled["changes"][0]),
        (&json!(false), &json!({"kind": "lost", "region": "hole", "bbox": [29, 29, 203, 203], "area": 18536}))
    );
}

#[test]
fn every_way_to_send_and_ask_gives_the_same_picture() {
    let service = Service::start();
    let expected = service.post("/v1/thumbnail?factor=8&method=ip", SAMPLE).ok().body;
    assert_eq!(
        service.post_form("/v1/thumbnail?factor=8", &[("image", SAMPLE)], &[("Method", " IP ")]).ok().body,
        expected
    );
    for kind in ["application/x-www-form-urlencoded", "application/json", "multipart/form-data; boundary=x"] {
        assert_eq!(
            send(service.request("POST", "/v1/thumbnail?width=64&method=ip").header("content-type", kind).body(SAMPLE))
                .ok()
                .body,
            expected
        );
    }
    let report = send(
        service.request("POST", "/v1/thumbnail?factor=8&method=ip").header("accept", "application/json").body(SAMPLE),
    )
    .ok()
    .json();
    assert_eq!(base64::engine::general_purpose::STANDARD.decode(report["png"].as_str().unwrap()).unwrap(), expected);
    assert_eq!(
        (&report["solver"]["status"], &report["solver"]["objective"]),
        (&json!("optimal"), &report["solver"]["bound"])
    );
}

#[test]
fn blank_full_tiny_and_frame_touching_images_work_under_every_method() {
    let service = Service::start();
    let cases = [
        (".... .... .... ....", ".. .."),
        ("#### #### #### ####", "## ##"),
        ("#", "#"),
        (".", "."),
        ("####....####", "##..##"),
        ("###### ###### ##..## ##..## ###### ######", "### #.# ###"),
    ];
    for (method, (source, expected)) in METHODS.into_iter().flat_map(|method| cases.map(|case| (method, case))) {
        let reply = service.post(&format!("/v1/thumbnail?factor=2&foreground=dark&method={method}"), &art(source)).ok();
        assert_eq!((reply.art().as_str(), reply.header("topology-preserved")), (expected, "true"), "{method}");
    }
}

#[test]
fn sizes_follow_the_request() {
    let service = Service::start();
    let strip = drawing(1000, 4, |x, y| x > 500 && x < 900 && y == 2);
    let cases = [
        ("", SAMPLE, "256x256"),
        ("factor=4x2", SAMPLE, "128x256"),
        ("factor=2.5", SAMPLE, "205x205"),
        ("width=9000", SAMPLE, "512x512"),
        ("height=20&zoom=3", SAMPLE, "60x60"),
        ("width=50&height=50", &strip, "50x1"),
        ("width=50&height=50&fit=fill", &strip, "50x50"),
    ];
    for (query, image, expected) in cases {
        let reply = service.post(&format!("/v1/thumbnail?{query}"), image).ok();
        assert_eq!(
            [reply.header("image-size"), &format!("{}x{}", reply.image().width(), reply.image().height())],
            [expected; 2],
            "{query}"
        );
    }
}

#[test]
fn polarity_and_transparency_carry_over() {
    let service = Service::start();
    let inside = |x: u32, y: u32| (2..4).contains(&x) && (2..4).contains(&y);
    let mask = png(GrayImage::from_fn(6, 6, |x, y| Luma([inside(x, y).into()])));
    assert_eq!(service.post("/v1/thumbnail?factor=2", &mask).ok().art(), "### #.# ###");
    let icon = png(RgbaImage::from_fn(6, 6, |x, y| Rgba([200, 0, 0, if inside(x, y) { 255 } else { 0 }])));
    let result = service.post("/v1/thumbnail?factor=2", &icon).ok().image().into_rgba8();
    assert_eq!((result[(1, 1)].0, result[(0, 0)][3]), ([200, 0, 0, 255], 0));
    assert_eq!(
        service.post("/v1/thumbnail?factor=2&prefilter=crest-restoration", &icon).ok().image().into_rgba8(),
        result
    );
    let equally_bright =
        png(RgbaImage::from_fn(6, 6, |x, y| Rgba(if inside(x, y) { [255, 0, 0, 255] } else { [0, 130, 0, 255] })));
    assert_eq!(service.report("prefilter=crest-restoration", &equally_bright)["source"]["topology"]["components"], 1);
}

#[test]
fn on_loss_decides_what_becomes_of_a_picture_that_does_not_fit() {
    let service = Service::start();
    let post = |query: &str| service.post(&format!("/v1/thumbnail?factor=4&{query}"), &crowded());
    let report = service.report("factor=4", &crowded());
    assert_eq!((&report["change_count"], &report["solver"]["status"]), (&json!(2), &json!("feasible")));
    assert!(
        report["changes"].as_array().unwrap().iter().all(|change| change["area"] == 1),
        "the smallest go first: {report}"
    );
    assert_eq!(report["suggestions"][0]["remedies"], json!(["min_area=16", "objective=iou", "on_loss=grow"]));
    assert_eq!(post("on_loss=fail").problem(422, "topology_lost", "on_loss=grow")["change_count"], 2);
    assert!(post("method=ip").problem(422, "infeasible", "method=auto")["bbox"].is_array());
    assert!(post("method=dilation").problem(422, "topology_lost", "dilation")["changes"].is_array());
    assert_eq!(post("method=ip&on_loss=allow&format=json").ok().json()["method"], "auto");
    for method in METHODS {
        assert_eq!(
            post(&format!("on_loss=grow&method={method}")).ok().header("topology-preserved"),
            "true",
            "{method}"
        );
    }
    let cleaned = service.report("factor=4&min_area=2&on_loss=fail", &crowded());
    assert_eq!(
        (&cleaned["source"]["removed"], &cleaned["source"]["topology"]["components"]),
        (&json!({"components": 2, "holes": 0}), &json!(1))
    );
}

#[test]
fn a_search_that_cannot_end_leaves_time_for_the_fallback() {
    let service = Service::start();
    let query =
        "/v1/thumbnail?method=ip&factor=2x4&reach=4&foreground=dark&on_loss=allow&time_limit_ms=3000&format=json";
    let reply = service.post(query, &noise(30)).ok();
    let report = reply.json();
    assert_eq!((&report["method"], reply.header("cache-control")), (&json!("auto"), "no-store"));
    assert!(report["hints"][0].as_str().unwrap().contains("the time limit passed"), "{report}");
}

#[test]
fn growing_from_one_pixel_finds_how_small_a_ring_can_get() {
    let ring = drawing(90, 90, |x, y| (30..40).contains(&(x.abs_diff(45).pow(2) + y.abs_diff(45).pow(2)).isqrt()));
    let service = Service::start();
    assert_eq!(service.post("/v1/thumbnail?width=1&on_loss=grow", &ring).ok().header("image-size"), "3x3");
    assert_eq!(service.post("/v1/thumbnail?factor=1e300x1&on_loss=grow", &ring).ok().header("image-size"), "3x90");
}

#[test]
fn growing_finds_the_smallest_exact_size_from_any_start_although_larger_ones_fail() {
    let service = Service::start();
    let bars = drawing(120, 120, |x, y| (10..110).contains(&y) && x % 24 / 3 == 4);
    let post = |width: u32, on_loss: &str| {
        service.post(&format!("/v1/thumbnail?method=nearest&width={width}&on_loss={on_loss}"), &bars).ok()
    };
    let is_exact = |&width: &u32| post(width, "allow").header("topology-preserved") == "true";
    let smallest = (1..120).find(is_exact).unwrap();
    assert!(!(smallest..2 * smallest).all(|width| is_exact(&width)), "bisection alone would be enough");
    for start in 1..smallest {
        assert_eq!(post(start, "grow").header("image-size"), format!("{smallest}x{smallest}"), "from {start}");
    }
}

#[test]
fn thin_parts_that_go_missing_are_measured_and_hinted_at() {
    let service = Service::start();
    let lamp_post =
        drawing(64, 64, |x, y| (48..60).contains(&y) && (4..60).contains(&x) || (x == 20 && (8..48).contains(&y)));
    let pooled = service.report("factor=4&method=area", &lamp_post);
    assert_eq!((&pooled["topology_preserved"], &pooled["similarity"]["max_retreat"]), (&json!(true), &json!(10)));
    assert_eq!(
        pooled["suggestions"],
        json!([{"code": "retreat", "detail": pooled["hints"][0], "remedies": ["method=auto"]}])
    );
    assert_eq!(
        service.report("factor=4&objective=iou", &lamp_post)["suggestions"][0]["remedies"],
        json!(["objective=balanced"])
    );
    for method in METHODS {
        let report = service.report(&format!("factor=4&method={method}"), &lamp_post);
        assert_eq!(
            report["similarity"]["max_retreat"].as_u64().unwrap() > 2,
            report.get("hints").is_some(),
            "{report}"
        );
    }
}

#[test]
fn connectivity_decides_whether_a_diagonal_is_one_line() {
    let service = Service::start();
    let diagonal = art("...... .#.... ..#... ...#.. ...... ......");
    let source = |connectivity| {
        service
            .post(&format!("/v1/thumbnail?connectivity={connectivity}"), &diagonal)
            .header("topology-source")
            .to_owned()
    };
    assert_eq!([source(8), source(4)], ["components=1, holes=0", "components=3, holes=0"]);
}

#[test]
fn renders_show_regions_and_changes() {
    let service = Service::start();
    let nested = drawing(28, 28, |x, y| [x, y, 27 - x, 27 - y].into_iter().min().unwrap() / 4 % 2 == 1);
    let render = |query: &str| service.post(&format!("/v1/thumbnail?factor=4&render={query}"), &nested).ok().image();
    let labels = render("labels").into_luma16();
    assert!((0..7).map(|x| labels[(x, 3)][0]).eq([0, 1, 2, 3, 2, 1, 0]));
    let colours = render("components&zoom=2").into_rgb8();
    assert_eq!(colours.pixels().collect::<std::collections::HashSet<_>>().len(), 4);

    let diff = service.post("/v1/thumbnail?factor=8&method=area&render=diff", SAMPLE).ok().image().into_rgb8();
    assert_eq!((diff.width(), diff[(27, 100)].0), (512, [220, 0, 0]), "the lost hole has a red box");
}

#[test]
fn a_prefilter_mends_a_faint_pencil_line() {
    let service = Service::start();
    let pencil = include_bytes!("../../examples/pencil.png");
    let topology = |query| service.report(query, pencil)["result"]["topology"].clone();
    assert_eq!(topology("factor=4")["holes"], 0);
    for query in [
        "factor=4&prefilter=crest-restoration",
        "factor=4&prefilter=crest-restoration:lambda=20",
        "factor=4&prefilter=crest-restoration&lambda=20",
    ] {
        assert_eq!(topology(query), json!({"components": 2, "holes": 2, "euler": 0}), "{query}");
    }
}

#[test]
fn a_large_image_gives_the_same_bytes_alone_and_under_load() {
    let service = Service::with(&[("CACHE__MAX_BYTES", "0"), ("SERVER__WORKERS", "4")]);
    let cells = image::load_from_memory(CELLS).unwrap().into_luma8();
    let large = drawing(1200, 1100, |x, y| cells[(x % 512, y % 512)][0] > 0);
    let post = || service.post("/v1/thumbnail?factor=7.3&foreground=dark", &large).ok();
    let alone = post();
    assert_eq!(alone.header("topology-preserved"), "true");
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(|| assert_eq!(post().body, alone.body)))));
}

/// Noise, a chequerboard and nested rings, none of which any small picture can hold.
fn hostile_pictures(side: u32) -> [Vec<u8>; 3] {
    let rings = drawing(side, side, |x, y| x.min(y).min(side - 1 - x.max(y)) % 2 == 0);
    [noise(side), drawing(side, side, |x, y| (x + y) % 2 == 0), rings]
}

#[test]
fn hostile_pictures_get_a_lossy_answer_or_a_refusal_with_remedies() {
    let service = Service::start();
    for (image, method) in hostile_pictures(200).iter().flat_map(|image| METHODS.map(|method| (image, method))) {
        let reply = service.post(&format!("/v1/thumbnail?factor=8&time_limit_ms=30000&method={method}"), image);
        if matches!(method, "ip" | "dilation") {
            assert_eq!((reply.status, &reply.json()["remedies"][0]), (422, &json!("method=auto")), "{method}");
        } else {
            assert_eq!(reply.ok().header("topology-preserved"), "false", "{method}");
        }
    }
}

#[test]
fn running_out_of_time_is_a_clear_error_and_frees_the_worker() {
    let service = Service::start();
    let [large, ..] = hostile_pictures(2000);
    for method in METHODS {
        let reply = service.post(&format!("/v1/thumbnail?time_limit_ms=1&method={method}"), &large);
        reply.problem(503, "time_limit", "time_limit_ms");
    }
    service.await_metric("topothumb_workers_busy 0");
    service.post("/v1/thumbnail?factor=8", SAMPLE).ok();
}

#[test]
fn an_answer_that_the_clock_cut_short_is_not_stored() {
    let service = Service::start();
    for _ in 0..2 {
        let reply = service.post(&format!("/v1/{ENDLESS}&time_limit_ms=2000&format=json"), CELLS).ok();
        let solver = &reply.json()["solver"];
        assert!(
            solver["status"] == "time_limit" && solver["objective"].as_f64() < solver["bound"].as_f64(),
            "{solver}"
        );
        assert_eq!((reply.header("cache-control"), reply.header("topology-preserved")), ("no-store", "true"));
        assert!(reply.header("server-timing").ends_with("miss"));
    }
}

#[test]
fn a_wall_that_lets_go_of_the_frame_is_reported_although_the_verdict_is_true() {
    let service = Service::start();
    let wall = drawing(64, 64, |x, y| (24..40).contains(&x) && y < 56 || x == 30);
    for (objective, holds_on) in [("balanced", true), ("iou", false)] {
        let query = format!("factor=8&objective={objective}");
        let report = service.report(&query, &wall);
        let small = service.post(&format!("/v1/thumbnail?{query}"), &wall);
        assert_eq!((&report["topology_preserved"], &report["frame_preserved"]), (&json!(true), &json!(holds_on)));
        let compared = service.post_form("/v1/compare", &[("image", &wall), ("other", &small.body)], &[]).ok().json();
        assert_eq!(compared["frame_preserved"], holds_on);
    }
}

#[test]
fn a_clean_picture_beats_exact_confetti_unless_no_loss_is_allowed() {
    let service = Service::start();
    let dusty = drawing(160, 160, |x, y| x.max(y) < 48 || x % 16 == 10 && y % 16 == 10);
    let [clean, exact] =
        ["allow", "fail"].map(|on_loss| service.report(&format!("factor=8&on_loss={on_loss}"), &dusty));
    assert_eq!((&clean["topology_preserved"], &exact["topology_preserved"]), (&json!(false), &json!(true)));
    assert_eq!(
        (&clean["result"]["topology"]["components"], &exact["result"]["topology"]["components"]),
        (&json!(1), &json!(92))
    );
    assert_eq!(
        (&clean["suggestions"][0]["code"], &clean["suggestions"][0]["remedies"]),
        (&json!("confetti"), &json!(["on_loss=fail"]))
    );
}

#[test]
fn the_grid_of_the_sample_has_straight_lines() {
    let picture =
        Service::start().post("/v1/thumbnail?width=64", include_bytes!("../../examples/sample.png")).ok().art();
    let rows: HashSet<&str> = picture.split_whitespace().skip(35).take(15).map(|row| &row[34..]).collect();
    assert_eq!(rows.len(), 2, "one row for the level lines and one for the rest: {rows:?}");
}

#[test]
fn visible_regions_are_counted_apart_from_specks() {
    // Two blocks with a narrow gap, one of them with a window and a pinhole, and three dots.
    let is_block = |x, y| (8..56).contains(&y) && ((8..55).contains(&x) || (56..88).contains(&x));
    let is_hole = |x, y| ((16..32).contains(&x) && (16..32).contains(&y)) || (x, y) == (44, 44);
    let source = drawing(128, 64, |x, y| (is_block(x, y) && !is_hole(x, y)) || (x == 110 && y % 20 == 10));
    let counts = |count, kept| serde_json::json!({"count": count, "kept": kept, "change_count": count - kept});
    let by_size = |visible, specks| serde_json::json!({"visible": visible, "specks": specks});
    let service = Service::start();
    let of = |query: &str| service.report(query, &source)["by_size"].take();
    assert_eq!(of("factor=8&method=area"), by_size(counts(3, 2), counts(4, 0)));
    assert_eq!(of("factor=8"), by_size(counts(3, 3), counts(4, 4)));
    assert_eq!(of("factor=1"), by_size(counts(7, 7), counts(0, 0)));

    let pooled = service.post("/v1/thumbnail?factor=8&method=area", &source).body;
    let compared = service.post_form("/v1/compare", &[("image", &source), ("other", &pooled)], &[]).ok().json();
    assert_eq!(compared["by_size"], of("factor=8&method=area"));
    // With the white ignored, the regions are the black components alone.
    let classes = of("factor=8&method=area&mode=classes&ignore=255");
    let found = ["/visible/count", "/visible/kept", "/specks/count", "/specks/kept"].map(|path| classes.pointer(path));
    assert_eq!(found.map(|count| count.unwrap().as_u64().unwrap()), [2, 1, 3, 0]);
}

#[test]
fn the_last_nudge_of_a_lossy_file_may_be_the_one_that_keeps_the_topology() {
    // A picture of this size gets only three nudges, and at this quality the noise in its corner needs them all.
    let corner = image::load_from_memory(&noise(32)).unwrap().into_luma8();
    let file = drawing(2056, 2048, |x, y| x < 32 && y < 32 && corner[(x, y)][0] == 0);
    let query = "factor=1&method=nearest&foreground=dark&color=909090&format=jpeg&quality=48&time_limit_ms=60000";
    let output = topothumb::thumbnail(&file, query.split('&').filter_map(|pair| pair.split_once('='))).unwrap();
    assert_eq!(output.topology_preserved(), Some(true));
}
