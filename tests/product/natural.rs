//! Thumbnails in the source's own colours, and JPEG. Each verdict is checked by reading the delivered file again.

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::webp::WebPEncoder;
use image::imageops::{FilterType, resize};
use image::{DynamicImage, GrayImage, ImageBuffer, ImageEncoder, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use moxcms::ColorProfile;
use topothumb::{ClassImage, LabelMap, Mask, Options, Output, Render};

use crate::harness::*;
use crate::snapshots::path_of;

fn make(file: &[u8], query: &str) -> Output {
    let parameters = query.split('&').filter_map(|pair| pair.split_once('='));
    topothumb::thumbnail(file, parameters).unwrap_or_else(|error| panic!("{query}: {error}"))
}

fn pixels(output: &Output) -> RgbaImage {
    image::load_from_memory(output.body()).unwrap().into_rgba8()
}

fn natural(file: &[u8], query: &str) -> RgbaImage {
    pixels(&make(file, &format!("render=natural&{query}")))
}

fn example(name: &str) -> Vec<u8> {
    std::fs::read(path_of(&format!("examples/{name}.png"))).unwrap()
}

/// The largest difference in any sample.
fn distance(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

fn lanczos(file: &[u8], like: &RgbaImage) -> RgbaImage {
    resize(&image::load_from_memory(file).unwrap().into_rgba8(), like.width(), like.height(), FilterType::Lanczos3)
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
fn a_picture_with_nothing_at_risk_is_an_ordinary_resize() {
    let waves = |x: u32, y: u32| 128.0 + 60.0 * (x as f32 / 31.0).sin() + 50.0 * (y as f32 / 23.0).cos();
    let file = png(RgbImage::from_fn(300, 200, |x, y| Rgb([waves(x, y) as u8, waves(y, x) as u8, (x / 2) as u8])));
    let output = make(&file, "width=75&render=natural");
    assert!(distance(&pixels(&output), &lanczos(&file, &pixels(&output))) <= 12);
    assert_eq!(output.warnings(), []);
    assert_eq!(natural(&file, "factor=1"), image::load_from_memory(&file).unwrap().into_rgba8());
}

#[test]
fn a_lone_hairline_keeps_its_colour_while_a_screen_beside_it_stays_even() {
    let file = png(RgbImage::from_fn(512, 256, |x, y| match x {
        ..256 if x % 3 == 0 && y % 3 == 0 => Rgb([0; 3]),
        404 => Rgb([160, 0, 0]),
        _ => Rgb([255; 3]),
    }));
    let ours = natural(&file, "factor=8&foreground=dark");
    let plain = lanczos(&file, &ours);
    let [red, green, ..] = ours[(50, 16)].0;
    assert!(plain[(50, 16)][1] > 215 && green < 140 && red > green + 60, "{:?}", ours[(50, 16)]);
    let screen = |image: &RgbaImage| image::imageops::crop_imm(image, 0, 0, 30, 32).to_image();
    assert!(distance(&screen(&ours), &screen(&plain)) <= 2);
}

#[test]
fn a_hairline_beside_a_photograph_is_still_brought_out() {
    let grain = |x: u32, y: u32| ((x / 3 * 7919 + y / 3 * 104_729).wrapping_mul(2_654_435_761) >> 26) as u8;
    let file = png(GrayImage::from_fn(512, 256, |x, y| match x {
        ..320 => Luma([(x / 2) as u8 + grain(x, y)]),
        _ => Luma([255 * u8::from(x != 444)]),
    }));
    assert!(make(&file, "factor=8&foreground=dark").warnings().iter().any(|warning| warning.code == "photograph"));
    let ours = natural(&file, "factor=8&foreground=dark");
    assert!((4..28).all(|y| ours[(55, y)][0] < 140) && lanczos(&file, &ours)[(55, 16)][0] > 215);
}

#[test]
fn a_true_verdict_holds_for_the_delivered_pixels_in_any_frame_and_format() {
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
        let output = make(&file, &format!("render=natural&{frame}&format={format}"));
        assert_eq!(output.topology_preserved(), Some(true), "{frame} as {format}");
        assert!(frame.contains("connectivity") || reads_as_its_source(&output, None), "{frame} as {format}");
    }
}

#[test]
fn the_verdict_is_false_when_the_delivered_pixels_lose_the_topology() {
    let file = inked();
    for query in ["width=6", "factor=8&method=area", "width=64&height=99&fit=contain&background=000"] {
        let output = make(&file, &format!("render=natural&{query}"));
        assert!(output.topology_preserved() == Some(false) && !reads_as_its_source(&output, None), "{query}");
    }
    let letterboxed = natural(&file, "width=64&height=99&fit=contain&background=000");
    assert_eq!(letterboxed[(5, 2)].0, [0, 0, 0, 255]);
}

#[test]
fn the_verdict_of_a_jpeg_is_taken_from_the_decoded_file() {
    let (service, branches) = (Service::start(), example("branches"));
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
    let output = make(&file, "factor=8&render=natural");
    assert!(output.topology_preserved() == Some(true) && reads_as_its_source(&output, None));
    assert!(pixels(&output).pixels().all(|pixel| pixel[0] == 0 && (pixel[3] < 32 || pixel[2].abs_diff(200) < 16)));
    assert_eq!(natural(&file, "width=16&height=32&fit=contain")[(0, 0)][3], 0);
    assert_eq!(natural(&file, "factor=8&background=0f0")[(0, 0)].0, [0, 255, 0, 255]);
    assert!(distance(&natural(&file, "factor=2&format=jpeg")[(0, 0)].0, &[255; 4]) <= 2);

    let white_icon = png(RgbaImage::from_fn(128, 128, |x, y| Rgba([255, 255, 255, 255 * u8::from(is_ring(x, y))])));
    let on_white = make(&white_icon, "factor=4&format=jpeg");
    assert!(on_white.topology_preserved() == Some(true) && pixels(&on_white).pixels().any(|pixel| pixel[0] < 64));
    assert_eq!(make(&white_icon, "factor=4&format=jpeg&render=natural").topology_preserved(), Some(false));
}

#[test]
fn values_that_would_look_black_are_drawn_as_smooth_draws_them() {
    let level = |x: u32, y: u32| u8::from(x.abs_diff(y) < 2) * (1 + (x / 40) as u8);
    let scores = std::fs::read(path_of("tests/fixtures/codec/float.tif")).unwrap();
    let files = [
        png(GrayImage::from_fn(96, 96, |x, y| Luma([level(x, y).min(1)]))),
        png(GrayImage::from_fn(96, 96, |x, y| Luma([level(x, y)]))),
        png(ImageBuffer::from_fn(96, 96, |x, y| Luma([300 * u16::from(level(x, y))]))),
        scores,
    ];
    for file in files {
        assert_eq!(make(&file, "factor=4&render=natural").body(), make(&file, "factor=4&render=smooth").body());
    }
}

#[test]
fn a_label_map_has_its_colours_with_soft_edges() {
    let street = example("street");
    let (soft, hard) =
        (natural(&street, "mode=classes&factor=8"), pixels(&make(&street, "mode=classes&factor=8&render=colors")));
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

/// Writes one colour, with a profile and with EXIF that turns the picture and names a place.
fn as_a_phone_saves(mut encoder: impl ImageEncoder, profile: &[u8]) {
    let exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0Baker Street";
    encoder.set_icc_profile(profile.to_vec()).unwrap();
    encoder.set_exif_metadata(exif.to_vec()).unwrap();
    let image = RgbImage::from_fn(64, 32, |x, _| Rgb(if x < 32 { [200, 100, 50] } else { [255; 3] }));
    DynamicImage::from(image).write_with_encoder(encoder).unwrap();
}

#[test]
fn a_profile_and_an_orientation_are_applied_and_no_metadata_is_passed_on() {
    // Little CMS gives 215, 93, 32 for this colour of Display P3. A damaged profile is passed over.
    for (profile, expected) in
        [(ColorProfile::new_display_p3().encode().unwrap(), [215, 93, 32]), (vec![7; 300], [200, 100, 50])]
    {
        let mut files = [Vec::new(), Vec::new(), Vec::new()];
        as_a_phone_saves(JpegEncoder::new_with_quality(&mut files[0], 100), &profile);
        as_a_phone_saves(PngEncoder::new(&mut files[1]), &profile);
        as_a_phone_saves(WebPEncoder::new_lossless(&mut files[2]), &profile);
        for file in files {
            let upright = natural(&file, "factor=2");
            assert_eq!(upright.dimensions(), (16, 32));
            assert!(distance(&upright[(8, 4)].0[..3], &expected) <= 3, "{:?}", upright[(8, 4)]);
            for format in ["jpeg", "png", "webp", "tiff"] {
                let output = make(&file, &format!("render=natural&format={format}"));
                assert!(!output.body().windows(5).any(|bytes| bytes == b"Baker" || bytes == b"Exif\0"));
            }
        }
    }
}

/// The profile of a press whose cyan ink prints a dull red, and whose other inks leave no mark.
fn odd_press() -> Vec<u8> {
    let identity = (0..9).flat_map(|index| (0x1_0000 * u32::from(index % 4 == 0)).to_be_bytes());
    let ramps = |count: usize| (0..count).flat_map(|_| 0..=u8::MAX);
    // The corners of the space of inks, cyan slowest, as L*, a* and b* in bytes.
    let corners = (0..16).flat_map(|corner| if corner < 8 { [255, 128, 128] } else { [128, 168, 148] });
    let table: Vec<u8> = b"mft1\0\0\0\0\x04\x03\x02\0"
        .iter()
        .copied()
        .chain(identity)
        .chain(ramps(4))
        .chain(corners)
        .chain(ramps(3))
        .collect();
    let mut profile = [0; 128];
    profile[..4].copy_from_slice(&(144 + table.len() as u32).to_be_bytes());
    profile[8..24].copy_from_slice(b"\x02\x10\0\0prtrCMYKLab ");
    profile[36..40].copy_from_slice(b"acsp");
    profile[68..80].copy_from_slice(b"\0\0\xf6\xd6\0\x01\0\0\0\0\xd3\x2d");
    [&profile[..], b"\0\0\0\x01A2B0\0\0\0\x90", &(table.len() as u32).to_be_bytes(), &table].concat()
}

#[test]
fn inks_are_converted_by_the_profile_of_their_press() {
    let tiff = |profile: &[u8]| {
        let mut file = std::io::Cursor::new(Vec::new());
        let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
        let mut image = encoder.new_image::<tiff::encoder::colortype::CMYK8>(2, 1).unwrap();
        image.encoder().write_tag(tiff::tags::Tag::IccProfile, profile).unwrap();
        image.write_data(&[255, 0, 0, 0, 0, 0, 0, 0]).unwrap();
        file.into_inner()
    };
    assert_eq!(natural(&tiff(&[0]), "factor=1")[(0, 0)].0, [0, 255, 255, 255]);
    let printed = natural(&tiff(&odd_press()), "factor=1");
    assert!(distance(&printed, &[186, 88, 88, 255, 255, 255, 255, 255]) <= 4, "{printed:?}");

    let jpeg = std::fs::read(path_of("tests/fixtures/codec/cmyk.jpg")).unwrap();
    let segment = [b"ICC_PROFILE\0\x01\x01", &odd_press()[..]].concat();
    let tagged = [&jpeg[..2], b"\xff\xe2", &(segment.len() as u16 + 2).to_be_bytes(), &segment, &jpeg[2..]].concat();
    assert!(natural(&jpeg, "factor=1").pixels().any(|pixel| pixel[0] < 64));
    assert!(natural(&tagged, "factor=1&threshold=0").pixels().all(|pixel| pixel[0] > 180));
}

#[test]
fn the_command_writes_a_jpeg_for_either_ending() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.png"), inked()).unwrap();
    for name in ["out.jpg", "out.JPEG"] {
        let arguments = ["thumbnail", "in.png", "-o", name, "--render", "natural", "--quality", "60"];
        let output = binary().current_dir(&folder).args(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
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
