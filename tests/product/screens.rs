//! What puts a thumbnail on a screen as it is: smooth edges, colours, exact boxes, framing, density and formats.

use image::{DynamicImage, GenericImageView, Rgba, RgbaImage};
use serde_json::{Value, json};

use crate::harness::*;

/// 200×120, with a ring of 40×20 at (100, 60) and a speck at (10, 10).
fn lesion() -> Vec<u8> {
    let within =
        |x: u32, y: u32, inset: u32| (100 + inset..140 - inset).contains(&x) && (60 + inset..80 - inset).contains(&y);
    drawing(200, 120, |x, y| (within(x, y, 0) && !within(x, y, 4)) || (x, y) == (10, 10))
}

fn disc(side: u32) -> Vec<u8> {
    drawing(side, side, |x, y| {
        (2 * x + 1).abs_diff(side).pow(2) + (2 * y + 1).abs_diff(side).pow(2) < (side * 3 / 4).pow(2)
    })
}

fn thumbnail(service: &Service, query: &str, image: &[u8]) -> Reply {
    service.post(&format!("/v1/thumbnail?{query}"), image).ok()
}

/// x, y, width and height of the dark pixels.
fn dark_box(image: &DynamicImage) -> [u32; 4] {
    let dark: Vec<_> = image.pixels().filter(|pixel| pixel.2[0] < 128).map(|(x, y, _)| [x, y]).collect();
    let [left, top] = [0, 1].map(|axis| dark.iter().map(|point| point[axis]).min().unwrap());
    let [right, bottom] = [0, 1].map(|axis| dark.iter().map(|point| point[axis] + 1).max().unwrap());
    [left, top, right - left, bottom - top]
}

#[test]
fn smooth_cut_at_128_is_the_binary_picture_of_the_same_request() {
    let service = Service::start();
    let methods = ["auto", "ip&on_loss=allow", "acn", "mask", "dilation&on_loss=allow", "area", "nearest"];
    let others = [
        "thumbnail?width=50&height=80&fit=contain&zoom=2",
        "thumbnail?width=90&height=70&fit=cover&crop=45,45,30,30",
        "thumbnail?width=700&height=40&fit=fill",
        "magnify?scale=2.5&crop=0,0,100,100",
        "rotate?degrees=30&crop=0,0,200,200",
    ];
    for path in
        methods.map(|method| format!("thumbnail?factor=8&method={method}")).into_iter().chain(others.map(Into::into))
    {
        let [binary, smooth] =
            ["binary", "smooth"].map(|render| service.post(&format!("/v1/{path}&render={render}"), SAMPLE).ok());
        assert_eq!(
            (smooth.art(), smooth.header("topology-preserved")),
            (binary.art(), binary.header("topology-preserved")),
            "{path}"
        );
        let image = smooth.image();
        assert!(image.as_luma8().expect("8-bit gray").pixels().any(|pixel| (32..224).contains(&pixel[0])), "{path}");
    }
}

#[test]
fn a_smooth_shape_on_transparency_has_its_shades_in_alpha() {
    let service = Service::start();
    let icon =
        png(RgbaImage::from_fn(40, 40, |x, y| Rgba([200, 0, 0, if (4..x).contains(&y) && x < 36 { 255 } else { 0 }])));
    let [binary, smooth] = ["binary", "smooth"]
        .map(|render| thumbnail(&service, &format!("factor=3&render={render}"), &icon).image().into_rgba8());
    assert!(
        smooth.pixels().zip(binary.pixels()).all(|(a, b)| a.0[..3] == [200, 0, 0] && (a[3] >= 128) == (b[3] == 255))
    );
    assert!(smooth.pixels().any(|pixel| (32..224).contains(&pixel[3])));
}

#[test]
fn colours_paint_the_shape_and_all_around_it() {
    let service = Service::start();
    let centre_and_corner = |path: &str| {
        let image = service.post(&format!("/v1/{path}"), &disc(40)).ok().image();
        [image.get_pixel(image.width() / 2, image.height() / 2).0, image.get_pixel(0, 0).0]
    };
    for path in [
        "thumbnail?factor=2",
        "thumbnail?width=30&height=20&fit=contain&render=smooth",
        "magnify?scale=2",
        "rotate?degrees=20&render=smooth",
    ] {
        assert_eq!(
            centre_and_corner(&format!("{path}&color=%23FF3B30&background=123")),
            [[255, 59, 48, 255], [17, 34, 51, 255]],
            "{path}"
        );
        let [centre, corner] = centre_and_corner(&format!("{path}&color=ff3b3080&background=transparent"));
        assert_eq!((centre, corner[3]), ([255, 59, 48, 128], 0), "{path}");
    }
    assert_eq!(centre_and_corner("thumbnail?background=000"), [[255; 4], [0, 0, 0, 255]], "black ink turns white");
    assert_eq!(centre_and_corner("thumbnail?render=components&background=transparent")[1][3], 0);
}

#[test]
fn contain_pads_and_cover_crops_around_the_centre() {
    let service = Service::start();
    let black = drawing(200, 100, |_, _| true);
    let contained = thumbnail(&service, "width=40&height=40&fit=contain&foreground=dark&zoom=2", &black);
    assert_eq!((contained.header("image-size"), dark_box(&contained.image())), ("80x80", [0, 20, 80, 40]));
    let report = service.report("width=40&height=40&fit=contain", &black);
    assert_eq!([&report["result"]["width"], &report["result"]["height"]], [40, 40]);
    assert_eq!(
        report["mapping"],
        json!({"crop": [0, 0, 200, 100], "placed": [0, 10, 40, 20], "scale": [0.2, 0.2], "offset": [0.0, 10.0]})
    );

    let covered = thumbnail(&service, "width=30&height=30&fit=cover", &lesion());
    assert_eq!((covered.header("image-size"), dark_box(&covered.image())), ("30x30", [15, 15, 10, 5]));
    assert_eq!(covered.header("topology-source"), "components=1, holes=1", "the speck is cropped away");
}

#[test]
fn a_small_source_is_enlarged_with_straight_edges_and_its_topology() {
    let service = Service::start();
    let small = art("......... .###..... .#.#..#.. .###...#. ........# ..#......");
    for query in ["fit=contain", "fit=cover", "fit=contain&connectivity=4", "fit=contain&method=ip"] {
        let reply = thumbnail(&service, &format!("width=100&height=67&foreground=dark&{query}"), &small);
        assert_eq!([reply.header("image-size"), reply.header("topology-preserved")], ["100x67", "true"], "{query}");
    }
    assert_eq!(thumbnail(&service, "width=100&dpr=3", &small).header("image-size"), "9x6", "inside never enlarges");

    let wedge = |side| drawing(side, side, |x, y| 2 * x + 1 > 2 * (2 * y + 1));
    let ideal = image::load_from_memory(&wedge(160)).unwrap().into_luma8();
    let errors = |method: &str| {
        let result = thumbnail(
            &service,
            &format!("width=160&height=160&fit=contain&foreground=dark&method={method}"),
            &wedge(20),
        );
        result.image().into_luma8().pixels().zip(ideal.pixels()).filter(|(a, b)| a != b).count()
    };
    assert!(errors("auto") < errors("nearest") / 2, "{} against {}", errors("auto"), errors("nearest"));
}

#[test]
fn trim_frames_the_shape_and_the_mapping_finds_it_again() {
    let service = Service::start();
    let crop = |query: &str| service.report(query, &lesion())["mapping"]["crop"].clone();
    assert_eq!(crop("trim=true"), json!([10, 10, 130, 70]));
    assert_eq!(crop("trim=true&min_area=2"), json!([100, 60, 40, 20]));
    assert_eq!(crop("trim&crop=50,0,150,120&padding=50"), json!([50, 10, 140, 110]));
    assert_eq!(crop("trim=true&crop=20,20,30,30"), json!([20, 20, 30, 30]), "a blank picture stays whole");

    let query = "trim=true&padding=4&min_area=2&width=24&height=24&fit=contain";
    let mapping = service.report(query, &lesion())["mapping"].clone();
    let mapped = |axis: usize, at: f64| {
        at * mapping["scale"][axis].as_f64().unwrap() + mapping["offset"][axis].as_f64().unwrap()
    };
    let [x, y, width, height] = dark_box(&thumbnail(&service, query, &lesion()).image()).map(f64::from);
    assert_eq!([mapped(0, 100.0), mapped(1, 60.0), mapped(0, 140.0), mapped(1, 80.0)], [x, y, x + width, y + height]);
}

#[test]
fn a_crop_is_judged_by_itself_and_reported_in_the_coordinates_of_the_whole() {
    let service = Service::start();
    let post = |path: &str| service.post(&format!("/v1/{path}"), &lesion());
    let half = service.report("crop=120,40,60,60", &lesion());
    assert_eq!((&half["source"]["width"], &half["source"]["topology"]["holes"]), (&json!(200), &json!(0)));

    let speck = json!([10, 10, 1, 1]);
    assert_eq!(service.report("crop=4,6,40,40&factor=8&method=area", &lesion())["changes"][0]["bbox"], speck);
    let refusal =
        post("thumbnail?crop=4,6,40,40&factor=8&method=area&on_loss=fail").problem(422, "topology_lost", "area");
    assert_eq!(refusal["changes"][0]["bbox"], speck);
    assert_eq!(
        post("thumbnail?crop=90,50,60,40&width=1&method=ip").problem(422, "infeasible", "x=90")["bbox"],
        json!([90, 50, 60, 40])
    );
    assert_eq!(post("analyze?crop=4,6,40,40").ok().json()["regions"][1]["bbox"], speck);
    assert_eq!(post("thumbnail?crop=4,6,40,30&factor=8&render=diff").ok().header("image-size"), "40x30");
    assert_eq!(post("rotate?degrees=90&trim=true&min_area=2").ok().header("image-size"), "20x40");

    let paths = post("paths?crop=90,50,60,40&factor=2&pairs=101,61,138,61").ok().json();
    assert_eq!((&paths["paths"][0]["route"][0], &paths["paths"][0]["reachable"]), (&json!([101, 61]), &json!(true)));
    post("paths?crop=90,50,60,40&pairs=10,10,138,61").problem(400, "bad_parameter", "outside the crop");

    let cropped = post("thumbnail?crop=90,50,60,40&factor=2").ok().body;
    let audit = service.post_form("/v1/compare?crop=90,50,60,40", &[("image", &lesion()), ("other", &cropped)], &[]);
    assert_eq!(audit.ok().json()["similarity"]["iou"], 1.0);
}

#[test]
fn density_multiplies_every_way_to_ask_for_a_size() {
    let service = Service::start();
    let cases = [
        ("width=40&dpr=3", "120x120"),
        ("width=41&height=20&fit=contain&dpr=1.5", "62x30"),
        ("factor=8&dpr=2", "128x128"),
        ("factor=4x2&dpr=4", "256x512"),
        ("dpr=1.25", "320x320"),
    ];
    for (query, expected) in cases {
        assert_eq!(thumbnail(&service, query, SAMPLE).header("image-size"), expected, "{query}");
    }
    assert_eq!(thumbnail(&service, "width=32&dpr=2", SAMPLE).body, thumbnail(&service, "width=64", SAMPLE).body);
}

#[test]
fn a_box_that_grows_keeps_its_proportions() {
    let service = Service::start();
    for fit in ["contain", "cover"] {
        let report = service.report(&format!("width=4&height=2&fit={fit}&on_loss=grow"), SAMPLE);
        let [width, height] = ["width", "height"].map(|side| report["result"][side].as_u64().unwrap());
        assert!(
            report["topology_preserved"] == true && width > 4 && width.abs_diff(2 * height) <= 1,
            "{fit}: {width}x{height}"
        );
    }
}

#[test]
fn every_format_holds_the_same_pixels() {
    let service = Service::start();
    for look in
        ["", "render=smooth", "render=smooth&color=0af&background=transparent", "render=components", "render=diff"]
    {
        let [png, webp] =
            ["png", "webp"].map(|format| thumbnail(&service, &format!("factor=8&{look}&format={format}"), SAMPLE));
        assert_eq!(
            (webp.header("content-type"), webp.image().into_rgba8()),
            ("image/webp", png.image().into_rgba8()),
            "{look}"
        );
    }
    let png = thumbnail(&service, "factor=8", SAMPLE);
    for (format, kind) in [("tiff", "image/tiff"), ("rle", "application/json")] {
        let reply = thumbnail(&service, &format!("factor=8&format={format}"), SAMPLE);
        assert_eq!([reply.header("content-type"), reply.header("topology-preserved")], [kind, "true"]);
        let audit = service.post_form("/v1/compare", &[("image", &png.body), ("other", &reply.body)], &[]);
        assert_eq!(audit.ok().json()["mse"], 0.0, "{format}");
    }
    let rle: Value = thumbnail(&service, "format=rle&foreground=dark", &art(".#. .#.")).json();
    assert_eq!(rle, json!({"size": [2, 3], "counts": "222"}));
    assert_eq!(service.post("/v1/gray/thin?format=webp&steps=0", &disc(9)).ok().header("content-type"), "image/webp");
}

#[test]
fn a_label_map_is_framed_and_sized_like_a_mask() {
    let service = Service::start();
    let mask = image::load_from_memory(&lesion()).unwrap().into_luma8();
    let map =
        png(image::GrayImage::from_fn(200, 120, |x, y| image::Luma([if mask[(x, y)][0] == 0 { 7 } else { 200 }])));
    for query in [
        "trim=true&padding=4&min_area=2&width=12&height=12&fit=contain&dpr=2",
        "width=30&height=30&fit=cover&zoom=2",
        "crop=96,56,48,28&width=96&height=96&fit=contain",
    ] {
        let binary = thumbnail(&service, query, &lesion());
        let classes = thumbnail(&service, &format!("mode=classes&{query}"), &map);
        assert_eq!((classes.art(), classes.header("topology-preserved")), (binary.art(), "true"), "{query}");
        assert_eq!(
            service.report(&format!("mode=classes&{query}"), &map)["mapping"],
            service.report(query, &lesion())["mapping"]
        );
    }
    let painted =
        thumbnail(&service, "mode=classes&render=colors&background=transparent&factor=2&format=webp", &map).image();
    assert_eq!([painted.get_pixel(0, 0)[3], painted.get_pixel(51, 31)[3]], [0, 255]);
}

#[test]
fn a_version_changes_nothing() {
    let service = Service::start();
    let [first, second] =
        ["v=1", "v=Any%20text%20%E2%9C%93"].map(|version| thumbnail(&service, &format!("factor=8&{version}"), SAMPLE));
    assert_eq!(first.body, second.body);
    assert!(second.header("server-timing").ends_with("hit"), "{}", second.header("server-timing"));
}
