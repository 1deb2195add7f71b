//! The verdict on thumbnails in the source's own colours, and on JPEG. Each is checked by reading the delivered file again.

use image::{GrayImage, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use topothumb::{ClassImage, LabelMap, Mask, Options, Output, Render};

use crate::harness::*;
use crate::snapshots::path_of;

pub fn make(file: &[u8], query: &str) -> Output {
    let parameters = query.split('&').filter_map(|pair| pair.split_once('='));
    topothumb::thumbnail(file, parameters).unwrap_or_else(|error| panic!("{query}: {error}"))
}

pub fn pixels(output: &Output) -> RgbaImage {
    image::load_from_memory(output.body()).unwrap().into_rgba8()
}

pub fn natural(file: &[u8], query: &str) -> RgbaImage {
    pixels(&make(file, &format!("render=natural&{query}")))
}

fn example(name: &str) -> Vec<u8> {
    std::fs::read(path_of(&format!("examples/{name}.png"))).unwrap()
}

/// The largest difference in any sample.
pub fn distance(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

/// The sample's rings and hairlines, in ink that runs from red to blue on tinted paper.
fn inked() -> Vec<u8> {
    let mask = Mask::try_from(&image::load_from_memory(SAMPLE).unwrap()).unwrap();
    png(RgbImage::from_fn(mask.width(), mask.height(), |x, y| {
        let along = (100 * x / mask.width()) as u8;
        Rgb(if mask.get(x, y) { [120 - along, 20, 20 + along] } else { [250, 240 - along / 5, 215] })
    }))
}

/// Whether the delivered file has the source's counts, when it is read as the report says, or at `threshold`.
fn reads_as_its_source(output: &Output, threshold: Option<u8>) -> bool {
    let report: serde_json::Value = serde_json::from_str(output.report()).unwrap();
    let threshold = threshold.map_or(report["source"]["threshold"].to_string(), |level| level.to_string());
    let foreground = report["source"]["foreground"].as_str().unwrap();
    let again = make(output.body(), &format!("factor=1&foreground={foreground}&threshold={threshold}"));
    assert_eq!(again.topologies().unwrap().0, output.topologies().unwrap().1, "the result's counts are the file's");
    again.topologies().unwrap().0 == output.topologies().unwrap().0
}

#[test]
fn a_demanded_topology_holds_for_the_delivered_pixels_in_any_frame_and_format() {
    let file = inked();
    let frames = [
        "factor=8",
        "factor=8&threshold=90",
        "factor=8&threshold=205&connectivity=4",
        "width=50&height=80&fit=contain&zoom=2",
        "width=40&height=30&fit=cover&dpr=2",
        "width=200&height=150&fit=contain&crop=45,45,60,60&background=cde",
        "width=8&on_loss=grow&trim=true&min_area=4",
    ];
    for (frame, format) in frames.into_iter().flat_map(|frame| [(frame, "png"), (frame, "webp"), (frame, "jpeg")]) {
        let on_loss = if frame.contains("on_loss") { "" } else { "&on_loss=fail" };
        let output = make(&file, &format!("render=natural&{frame}&format={format}{on_loss}"));
        assert_eq!(output.topology_preserved(), Some(true), "{frame} as {format}");
        assert!(frame.contains("connectivity") || reads_as_its_source(&output, None), "{frame} as {format}");
    }
}

#[test]
fn the_verdict_is_false_when_the_delivered_pixels_lose_the_topology() {
    let file = inked();
    for query in [
        "width=6",
        "factor=8",
        "factor=8&format=jpeg",
        "factor=8&method=area",
        "width=64&height=99&fit=contain&background=000",
    ] {
        let output = make(&file, &format!("render=natural&{query}"));
        assert!(output.topology_preserved() == Some(false) && !reads_as_its_source(&output, None), "{query}");
    }
    let letterboxed = natural(&file, "width=64&height=99&fit=contain&background=000");
    assert_eq!(letterboxed[(5, 2)].0, [0, 0, 0, 255]);
}

#[test]
fn a_picture_is_checked_only_on_request_or_if_it_has_two_tones() {
    let service = Service::start();
    let picture = inked();
    let post = |query: &str, file: &[u8]| service.post(&format!("/v1/thumbnail?render=natural&{query}"), file).ok();
    let is_checked =
        |reply: &Reply| ["source", "result"].map(|side| reply.headers.contains_key(format!("topology-{side}")));

    let unchecked = post("factor=1", &picture);
    assert_eq!((unchecked.header("topology-preserved"), is_checked(&unchecked)), ("false", [false; 2]));
    service.await_metric(r#"topothumb_topology_total{method="natural",result="unchecked"} 1"#);
    for (query, file) in
        [("threshold=150", &picture[..]), ("foreground=dark", &picture), ("format=json", &picture), ("", SAMPLE)]
    {
        let reply = post(&format!("factor=1&{query}"), file);
        assert_eq!((reply.header("topology-preserved"), is_checked(&reply)), ("true", [true; 2]), "{query}");
    }
    for format in ["png", "jpeg"] {
        let [plain, checked] =
            ["", "&threshold=150"].map(|more| post(&format!("factor=8&format={format}{more}"), &picture));
        assert!(plain.body == checked.body, "a check changes no pixel of a {format}");
    }
}

#[test]
fn a_picture_is_not_refused_for_its_runs() {
    let service = Service::with(&[("LIMITS__MAX_RUNS", "1000")]);
    let grain = png(GrayImage::from_fn(200, 200, |x, y| Luma([(x * x * 31 + y * y * 57 + x * y) as u8])));
    for file in [grain, noise(200)] {
        assert_eq!(service.post("/v1/thumbnail?render=natural", &file).ok().header("topology-preserved"), "false");
        service.post("/v1/thumbnail?render=natural&format=json", &file).problem(413, "too_large", "limits.max_runs");
    }
}

#[test]
fn a_picture_has_a_limit_of_its_own_on_pixels() {
    // Each is a header alone, so one that is within the limit is found to be truncated.
    let post = |service: &Service, side: u32, render: &str| {
        service.post(&format!("/v1/thumbnail?render={render}"), format!("P5 {side} {side} 255\n").as_bytes())
    };
    let service = Service::start();
    post(&service, 15_000, "natural").problem(400, "bad_image", "truncated");
    post(&service, 15_000, "binary").problem(413, "too_large", "limits.max_pixels");
    post(&service, 16_000, "natural").problem(413, "too_large", "limits.max_pixels");
    post(&Service::with(&[("LIMITS__MAX_PICTURE_PIXELS", "300000000")]), 16_000, "natural").problem(
        400,
        "bad_image",
        "truncated",
    );
    let strict = Service::with(&[("LIMITS__MAX_PIXELS", "10000")]);
    post(&strict, 101, "natural").problem(413, "too_large", "limits.max_pixels");
}

#[test]
fn the_verdict_of_a_jpeg_is_taken_from_the_decoded_file() {
    let service = Service::start();
    let branches = example("branches");
    let mut verdicts = Vec::new();
    for (render, quality) in ["binary", "smooth"].into_iter().flat_map(|render| [(render, 1), (render, 80)]) {
        let output = make(&branches, &format!("factor=6&render={render}&format=jpeg&quality={quality}"));
        assert_eq!(output.topology_preserved(), Some(reads_as_its_source(&output, Some(128))), "{render} {quality}");
        verdicts.push(output.topology_preserved() == Some(true));
    }
    assert_eq!(verdicts, [false, true, false, true]);
    let refusal = service.post("/v1/thumbnail?factor=6&format=jpeg&quality=1&on_loss=fail", &branches);
    assert!(refusal.problem(422, "topology_lost", "format=png")["change_count"].as_u64() > Some(0));

    let street = example("street");
    for (route, file) in [
        ("/v1/thumbnail?factor=8&render=components", SAMPLE),
        ("/v1/thumbnail?factor=4&mode=classes&render=colors", &street),
        ("/v1/rotate?degrees=90&render=smooth&crop=0,0,201,201", SAMPLE),
    ] {
        let verdict = |quality| {
            let reply = service.post(&format!("{route}&format=jpeg&quality={quality}"), file).ok();
            assert_eq!(reply.header("content-type"), "image/jpeg");
            reply.header("topology-preserved").to_owned()
        };
        assert_eq!(verdict(100), "true", "{route}");
        assert!(route.contains("rotate") || verdict(1) == "false", "{route}");
    }
}

#[test]
fn transparency_is_kept_without_a_fringe_or_goes_on_the_background() {
    let is_ring = |x: u32, y: u32| (1600..1700).contains(&(x.abs_diff(64).pow(2) + y.abs_diff(64).pow(2)));
    let file =
        png(RgbaImage::from_fn(128, 128, |x, y| Rgba(if is_ring(x, y) { [0, 0, 200, 255] } else { [255, 0, 0, 0] })));
    let output = make(&file, "factor=8&render=natural&on_loss=fail");
    assert!(output.topology_preserved() == Some(true) && reads_as_its_source(&output, None));
    assert!(pixels(&output).pixels().all(|pixel| pixel[0] == 0 && (pixel[3] < 32 || pixel[2].abs_diff(200) < 16)));
    assert_eq!(natural(&file, "width=16&height=32&fit=contain")[(0, 0)][3], 0);
    assert_eq!(natural(&file, "factor=8&background=0f0")[(0, 0)].0, [0, 255, 0, 255]);
    assert!(distance(&natural(&file, "factor=2&format=jpeg")[(0, 0)].0, &[255; 4]) <= 2);

    let white_icon = png(RgbaImage::from_fn(128, 128, |x, y| Rgba([255, 255, 255, 255 * u8::from(is_ring(x, y))])));
    let on_white = make(&white_icon, "factor=4&format=jpeg");
    assert!(on_white.topology_preserved() == Some(true) && pixels(&on_white).pixels().any(|pixel| pixel[0] < 64));
    let on_charcoal = natural(&white_icon, "factor=2&format=jpeg");
    assert!(on_charcoal[(0, 0)][0] < 64 && on_charcoal.pixels().any(|pixel| pixel[0] > 160));
    let two_words = |x: u32, y: u32| {
        Rgba(if x % 16 < 8 {
            [0; 4]
        } else if y < 32 {
            [255; 4]
        } else {
            [40, 40, 40, 255]
        })
    };
    let on_gray = natural(&png(RgbaImage::from_fn(64, 64, two_words)), "factor=1&format=jpeg");
    assert!((120..170).contains(&on_gray[(3, 3)][0]), "neither white nor charcoal shows both");
    assert!(natural(&white_icon, "factor=2&format=jpeg&background=fff").pixels().all(|pixel| pixel[0] > 250));
}

#[test]
fn a_label_map_has_its_colours_with_soft_edges() {
    let street = example("street");
    let soft = natural(&street, "mode=classes&factor=8");
    let hard = pixels(&make(&street, "mode=classes&factor=8&render=colors"));
    let equal = soft.pixels().zip(hard.pixels()).filter(|(soft, hard)| soft == hard).count();
    assert!((6..10).contains(&(10 * equal / hard.pixels().len())), "{equal}");
    assert!(distance(&soft, &hard) < 128, "every pixel is mostly of its own class");

    let map = LabelMap::from_slice(4, 1, &[[200, 0, 0], [200, 0, 0], [200, 0, 0], [0, 0, 100]]).unwrap();
    let made = topothumb::shrink_classes(&map, &Options::new().width(2).render(Render::Natural)).unwrap();
    let ClassImage::Colors(picture) = made.to_image() else { panic!("it has colours") };
    assert_eq!((picture.get(0, 0), picture.get(1, 0)), (Some([200, 0, 0, 255]), Some([90, 0, 55, 255])));
}

#[test]
fn the_library_draws_what_the_service_does() {
    for file in [inked(), SAMPLE.to_vec()] {
        let mask = Mask::try_from(&image::load_from_memory(&file).unwrap()).unwrap();
        let options = Options::new().factor(8.0).crop(16, 8, 400, 400).render(Render::Natural);
        let ours = topothumb::shrink(&mask, &options).unwrap().to_image().into_rgba8();
        assert_eq!(ours, natural(&file, "factor=8&crop=16,8,400,400"));
    }
}

#[test]
fn the_command_writes_a_jpeg_for_either_ending() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.png"), inked()).unwrap();
    for name in ["out.jpg", "out.JPEG"] {
        let arguments = ["thumbnail", "in.png", "-o", name, "--render", "natural", "--quality", "60"];
        let output = binary().current_dir(&folder).args(arguments).output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
        let expected = make(&inked(), "render=natural&format=jpeg&quality=60");
        assert_eq!(std::fs::read(folder.path().join(name)).unwrap(), expected.body());
    }
}

#[test]
fn what_cannot_go_with_natural_or_jpeg_is_refused() {
    let service = Service::start();
    let cases = [
        ("render=natural&color=f00", "color", "own colours"),
        ("render=natural&format=rle", "render", "only the mask"),
        ("quality=50", "quality", "format=jpeg"),
        ("format=jpeg&quality=0", "quality", "1 to 100"),
        ("format=jpeg&render=labels", "format", "numbers"),
        ("format=jpeg&mode=classes", "format", "numbers"),
        ("format=jpeg&width=70000&height=1&fit=fill", "format", "65500"),
    ];
    for (query, parameter, words) in cases {
        let problem = service.post(&format!("/v1/thumbnail?{query}"), SAMPLE).problem(400, "bad_parameter", words);
        assert_eq!(problem["parameter"], parameter, "{query}");
    }
}
