//! What the backend of an app needs: small files, placeholders, tiles, and a model's mask on its photograph.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::{GrayImage, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use serde_json::{Value, json};

use crate::harness::*;
use crate::phones::fixture;
use crate::snapshots::path_of;

const CHROME: &str = "image/avif,image/webp,image/apng,*/*;q=0.8";

fn example(name: &str) -> Vec<u8> {
    std::fs::read(path_of(&format!("examples/{name}"))).unwrap()
}

fn with_examples(settings: &[(&str, &str)]) -> Service {
    let folder = format!("file://{}", path_of("examples").display());
    Service::with(&[&[("SOURCES__MASKS__URL", &*folder)], settings].concat())
}

fn is_lossy_webp(file: &[u8]) -> bool {
    file.starts_with(b"RIFF") && file.windows(4).any(|kind| kind == b"VP8 ")
}

/// A shaded disc on transparency.
fn sticker() -> Vec<u8> {
    let alpha = |x: u32, y: u32| if x.abs_diff(200).pow(2) + y.abs_diff(200).pow(2) < 150 * 150 { 255 } else { 0 };
    png(RgbaImage::from_fn(400, 400, |x, y| Rgba([(x / 2) as u8, (y / 2) as u8, (x * y % 61) as u8, alpha(x, y)])))
}

#[test]
fn quality_makes_a_webp_lossy_and_keeps_its_alpha() {
    let service = Service::start();
    let [exact, lossy] = ["", "&quality=80"]
        .map(|rest| service.post(&format!("/v1/thumbnail?width=100&format=webp{rest}"), &sticker()).ok());
    assert!(!is_lossy_webp(&exact.body) && is_lossy_webp(&lossy.body) && 3 * lossy.body.len() < exact.body.len());
    let [exact, lossy] = [exact, lossy].map(|reply| reply.image().into_rgba8());
    assert!(exact.pixels().zip(lossy.pixels()).all(|(a, b)| a[3] == b[3]));
    // Only the pixels that the rim of the disc touches or nearly touches are partly transparent.
    let from_rim = |x: u32, y: u32| ((f64::from(x) - 49.6).hypot(f64::from(y) - 49.6) - 37.5).abs();
    assert!(exact.enumerate_pixels().all(|(x, y, pixel)| from_rim(x, y) < 1.5 || [0, 255].contains(&pixel[3])));
    service.post("/v1/thumbnail?mode=classes&format=webp&quality=80", &example("street.png")).problem(
        400,
        "bad_parameter",
        "quality",
    );
}

#[test]
fn the_verdict_on_a_lossy_webp_is_that_on_its_decoded_pixels() {
    let service = Service::start();
    let mask = example("sample.png");
    let verdicts = ["width=128&quality=90", "width=64&quality=1&color=808080&background=8a8a8a"].map(|query| {
        let reply = service.post(&format!("/v1/thumbnail?format=webp&{query}"), &mask).ok();
        assert!(is_lossy_webp(&reply.body));
        reply
    });
    assert_eq!(verdicts.each_ref().map(|reply| reply.header("topology-preserved")), ["true", "false"]);
    let cut = png(image::imageops::grayscale(&verdicts[0].image().into_rgb8()));
    let compared = service.post_form("/v1/compare?other_threshold=128", &[("image", &mask), ("other", &cut)], &[]);
    assert_eq!(compared.ok().header("topology-preserved"), "true");
}

#[test]
fn a_translucent_light_foreground_keeps_its_alpha_in_a_lossy_webp() {
    let route = "/v1/thumbnail?width=128&format=webp&quality=80&color=ffffff50&background=000000";
    let reply = Service::start().post(route, &example("sample.png")).ok();
    let picture = reply.image().into_rgba8();
    let translucent = picture.pixels().filter(|pixel| pixel[3] < u8::MAX).count();
    let as_asked = picture.pixels().filter(|pixel| pixel[3] == 0x50).count();
    assert!(translucent > 0 && 10 * as_asked >= 9 * translucent, "{as_asked} of {translucent}");
    assert_eq!(reply.header("topology-preserved"), "true");
}

#[test]
fn auto_follows_the_kind_and_the_client() {
    let service = Service::start();
    let ask = |file: &[u8], query: &str, accept: &str| {
        let request = service.request("POST", &format!("/v1/thumbnail?width=96&{query}"));
        send(request.header("accept", accept).body(file.to_vec())).ok()
    };
    let pictures = [(example("slide.jpg"), ["webp", "jpeg", "png"]), (sticker(), ["webp", "png", "png"])];
    for (file, formats) in pictures {
        for (accept, format) in [CHROME, "*/*", "image/png"].into_iter().zip(formats) {
            let reply = ask(&file, "format=auto", accept);
            assert_eq!([reply.header("content-type"), reply.header("vary")], [&format!("image/{format}"), "Accept"]);
            assert_eq!(is_lossy_webp(&reply.body), format == "webp");
        }
    }
    for (name, query) in
        [("sample.png", ""), ("sample.png", "render=smooth"), ("street.png", ""), ("street.png", "mode=classes")]
    {
        let exact = ask(&example(name), &format!("format=png&{query}"), CHROME);
        for accept in [CHROME, "*/*"] {
            let chosen = ask(&example(name), &format!("format=auto&quality=5&{query}"), accept);
            assert!(chosen.image().into_rgba8() == exact.image().into_rgba8() && chosen.body.len() <= exact.body.len());
        }
    }
    assert_eq!(ask(&sticker(), "format=jpg", "*/*").body, ask(&sticker(), "format=jpeg", "*/*").body);
}

#[test]
fn browsers_that_get_one_format_share_an_entry_and_a_tag() {
    let service = with_examples(&[]);
    let get = |accept: &str| {
        send(service.request("GET", "/v1/thumbnail/masks/slide.jpg?format=auto").header("accept", accept)).ok()
    };
    let [chrome, firefox, curl] = [CHROME, "image/webp,*/*", "*/*"].map(get);
    assert!(firefox.header("server-timing").ends_with("hit") && curl.header("server-timing").ends_with("miss"));
    assert!(chrome.header("etag") == firefox.header("etag") && chrome.header("etag") != curl.header("etag"));
}

#[test]
fn info_reads_only_the_headers_unless_a_placeholder_is_wanted() {
    let service = Service::start();
    let expected = json!({"width": 128, "height": 192, "format": "heic", "pages": 1, "has_alpha": false});
    assert_eq!(service.post("/v1/info", &fixture("turned.heic")).ok().json(), expected);
    let huge = b"P5 30000 20000 255\n".as_slice();
    let cut = &sticker()[..2000];
    assert_eq!(service.post("/v1/info", cut).ok().json()["has_alpha"], true);
    service.post("/v1/info?include=placeholder", cut).problem(400, "bad_image", "truncated");
    service.post("/v1/info?include=placeholder", huge).problem(413, "too_large", "30000x20000");
    service.post("/v1/analyze?include=placeholder", &sticker()).problem(400, "bad_parameter", "info");
}

#[test]
fn a_placeholder_has_the_kind_and_the_colours_of_its_image() {
    let service = Service::start();
    let placeholder = |file: &[u8]| service.post("/v1/info?include=placeholder", file).ok().json();
    for (name, kind) in [("sample.png", "mask"), ("street.png", "classes"), ("slide.jpg", "picture")] {
        assert_eq!(placeholder(&example(name))["kind"], kind);
    }
    let sky = placeholder(&png(RgbImage::from_fn(900, 300, |x, y| {
        Rgb(if y < 200 { [40, 120, 200] } else { [(x / 4) as u8, y as u8 / 2, 0] })
    })));
    assert_eq!(sky["dominant_color"], "#2878c8");
    let hash = BASE64_STANDARD.decode(sky["thumbhash"].as_str().unwrap()).unwrap();
    let (width, height, pixels) = thumbhash::thumb_hash_to_rgba(&hash).unwrap();
    assert!(width > 2 * height && pixels[2] > 150 && pixels[pixels.len() - 2] < 80);
    for (width, height) in [(1, 1), (3000, 1), (1, 3000)] {
        let blank = placeholder(&png(RgbaImage::new(width, height)));
        assert!(blank["thumbhash"].is_string() && blank["dominant_color"].is_null(), "{blank}");
    }
}

#[test]
fn info_from_a_source_needs_its_own_signature_and_the_log_tells_what_happened() {
    let settings = [("AUTH__SIGNING_KEYS", "new,old"), ("PRESETS__TILE__FORMAT", "auto")];
    let service = with_examples(&settings);
    let sign = |key: &str, arguments: &[&str]| {
        let output = binary().env("TOPOTHUMB_AUTH__SIGNING_KEYS", key).arg("sign").args(arguments).output().unwrap();
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    };
    let tile = sign("old", &["/v1/thumbnail/masks/slide.jpg?preset=tile"]);
    let bytes = service.get(&tile).ok().body.len();
    assert_eq!(service.get(&sign("new", &["/v1/info/masks/slide.jpg"])).ok().json()["format"], "jpeg");
    service.get(&tile.replace("thumbnail", "info")).problem(403, "bad_signature", "does not match");
    service.get(&sign("new", &["--expires", "5", "/v1/info/masks/slide.jpg"])).problem(403, "bad_signature", "expired");

    let names = ["preset", "kind", "format", "bytes", "cache", "signing_key", "detail"];
    let events = service.into_events().into_iter().filter(|event| event["message"] == "request");
    let logged = Vec::from_iter(events.map(|event| Value::from_iter(names.map(|name| event[name].clone()))));
    assert_eq!(logged[0], json!(["tile", "picture", "jpeg", bytes, "miss", 2, null]));
    assert_eq!(
        logged[2],
        json!(["tile", null, null, null, null, null, "the signature does not match the path and parameters"])
    );
    assert_eq!(logged[3], json!([null, null, null, null, null, 1, "the URL has expired"]));
}

#[test]
fn gravity_chooses_the_part_and_the_place() {
    let service = Service::start();
    let [tall, wide] = [(40, 120), (120, 40)].map(|(width, height)| {
        png(GrayImage::from_fn(width, height, |x, y| Luma([if x.max(y) < 20 { 0 } else { 255 }])))
    });
    let cases = [("center", 1, 1), ("top", 1, 0), ("bottom", 1, 2), ("left", 0, 1), ("right", 2, 1)];
    let corners = [("top-left", 0, 0), ("top_right", 2, 0), ("bottom-left", 0, 2), ("bottom-right", 2, 2)];
    for (gravity, across, down) in cases.into_iter().chain(corners) {
        let mapping = |fit: &str, file| {
            service.report(&format!("width=30&height=30&fit={fit}&gravity={gravity}"), file)["mapping"].clone()
        };
        assert_eq!(mapping("cover", &tall)["crop"], json!([0, 40 * down, 40, 40]));
        assert_eq!(mapping("cover", &wide)["crop"], json!([40 * across, 0, 40, 40]));
        assert_eq!(mapping("contain", &tall)["placed"], json!([10 * across, 0, 10, 30]));
        assert_eq!(mapping("contain", &wide)["placed"], json!([0, 10 * down, 30, 10]));
    }
    let corner = |query: &str| {
        service.post(&format!("/v1/thumbnail?width=10&height=10&{query}"), &tall).ok().image().into_luma8()[(0, 0)][0]
    };
    assert_eq!(["fit=cover&render=natural", "fit=cover&render=natural&gravity=top"].map(corner), [255, 0]);
    let query = "width=30&height=30&fit=contain&gravity=right&foreground=dark";
    let padded = service.post(&format!("/v1/thumbnail?{query}"), &tall).ok().body;
    let compared = service.post_form(&format!("/v1/compare?{query}"), &[("image", &tall), ("other", &padded)], &[]);
    assert_eq!(compared.ok().json()["similarity"]["iou"], 1.0);
    service.post("/v1/thumbnail?gravity=top", &tall).problem(400, "bad_parameter", "fit=cover");
}

#[test]
fn a_small_mask_is_stretched_over_its_base_with_straight_edges() {
    let service = Service::start();
    let base = png(GrayImage::new(1280, 960));
    let mask = png(GrayImage::from_fn(32, 32, |x, y| Luma([if x > y { 255 } else { 0 }])));
    for mode in ["foreground=light", "mode=classes"] {
        let draw = |size: &str| {
            service.post_form(&format!("/v1/thumbnail?{mode}&{size}"), &[("image", &mask), ("base", &base)], &[]).ok()
        };
        assert_eq!(
            ["width=5000", "factor=4"].map(|size| draw(size).header("image-size").to_owned()),
            ["1280x960", "320x240"]
        );
        let reply = draw("width=640");
        assert_eq!(
            [reply.header("image-warnings"), reply.header("topology-preserved")],
            ["proportions_differ", "true"]
        );
        let image = reply.image().into_rgb8();
        // Repeated pixels would stray ten pixels from the line.
        for y in 40..440 {
            let start = (0..640).find(|&x| image[(x, y)].0 != [0; 3]).unwrap();
            assert!(
                (f64::from(start) - (f64::from(y) + 0.5) * 4.0 / 3.0 - 10.0).abs() < 2.0,
                "{mode}: {start} in row {y}"
            );
        }
    }
}

#[test]
fn the_edges_are_straight_also_where_one_side_of_the_mask_shrinks() {
    let mask = png(GrayImage::from_fn(64, 64, |x, y| Luma([if x > 20 + y / 6 { 255 } else { 0 }])));
    let files = [("image", &mask[..]), ("base", &png(GrayImage::new(512, 60)))];
    let image = Service::start().post_form("/v1/thumbnail?foreground=light&width=512", &files, &[]).ok().image();
    let image = image.into_rgb8();
    // Repeated pixels would jump by eight.
    let starts = (5..55).map(|y| (0..512_u32).find(|&x| image[(x, y)].0 != [0; 3]).unwrap());
    assert!(starts.clone().zip(starts.skip(1)).all(|(upper, lower)| lower.abs_diff(upper) <= 3));
}

#[test]
fn a_mask_may_differ_a_little_from_its_base_but_not_be_turned() {
    let service = Service::start();
    let draw = |query: &str, (width, height), base: &[u8]| {
        let mask = png(GrayImage::from_fn(width, height, |x, _| Luma([if x < 9 { 255 } else { 0 }])));
        service.post_form(
            &format!("/v1/thumbnail?foreground=light&format=json&{query}"),
            &[("image", &mask), ("base", base)],
            &[],
        )
    };
    let photograph = png(GrayImage::new(408, 307));
    let pages = fixture("pages.heic");
    assert_eq!(draw("", (128, 96), &photograph).ok().json()["warnings"], json!([]));
    assert_eq!(draw("", (128, 92), &photograph).ok().header("image-warnings"), "proportions_differ");
    draw("", (256, 260), &png(GrayImage::new(1000, 985))).ok();
    draw("", (96, 128), &photograph).problem(400, "bad_parameter", "turned by a quarter");
    assert_eq!(draw("base_page=2", (32, 48), &pages).ok().header("image-size"), "128x192");
    draw("base_page=3", (32, 48), &pages).problem(400, "bad_parameter", "base_page");
    service.post("/v1/thumbnail?base_page=2", &photograph).problem(400, "bad_parameter", "only with a base");
}
