//! How a natural picture looks beside a Lanczos resize.

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{FilterType, crop_imm, resize};
use image::{GrayImage, ImageEncoder, Luma, Rgb, RgbImage, Rgba, RgbaImage};

use crate::documents::{pdf, svg};
use crate::harness::*;
use crate::natural::{distance, make, natural, pixels};

fn lanczos(file: &[u8], like: &RgbaImage) -> RgbaImage {
    resize(&image::load_from_memory(file).unwrap().into_rgba8(), like.width(), like.height(), FilterType::Lanczos3)
}

fn mean_distance(a: &[u8], b: &[u8]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

fn grain(x: u32, y: u32) -> u8 {
    let mixed = (x * 7919 + y * 104_729).wrapping_mul(2_654_435_761);
    ((mixed ^ mixed >> 15).wrapping_mul(2_246_822_519) >> 24) as u8
}

/// A line of one pixel that falls by one in five.
fn slope(ground: [u8; 4], ink: [u8; 4]) -> Vec<u8> {
    png(RgbaImage::from_fn(384, 192, |x, y| Rgba(if y == 50 + x / 5 { ink } else { ground })))
}

/// How much of a channel's contrast each column holds, away from the frame.
fn weights(image: &RgbaImage, channel: usize) -> Vec<f64> {
    let ground = image[(0, 0)][channel];
    let column = |x| (0..image.height()).map(|y| f64::from(image[(x, y)][channel].abs_diff(ground))).sum();
    (4..image.width() - 4).map(column).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn a_picture_with_nothing_at_risk_is_an_ordinary_resize() {
    let waves = |x: u32, y: u32| 128.0 + 60.0 * (x as f32 / 31.0).sin() + 50.0 * (y as f32 / 23.0).cos();
    let file = png(RgbImage::from_fn(300, 200, |x, y| Rgb([waves(x, y) as u8, waves(y, x) as u8, (x / 2) as u8])));
    let output = make(&file, "width=75&render=natural");
    assert!(distance(&pixels(&output), &lanczos(&file, &pixels(&output))) <= 1);
    assert_eq!(output.warnings(), []);
    assert_eq!(natural(&file, "factor=1"), image::load_from_memory(&file).unwrap().into_rgba8());
}

#[test]
fn a_hairline_of_any_colour_on_any_ground_gains_evenly_and_in_its_own_hue() {
    let cases = [
        ([255, 255, 255, 255], [0, 0, 0, 255], 1),
        ([255, 255, 255, 255], [250, 200, 120, 255], 2),
        ([20, 20, 30, 255], [240, 60, 20, 255], 0),
        ([0, 150, 0, 255], [255, 20, 0, 255], 0),
        ([0, 0, 0, 0], [0, 0, 200, 255], 3),
        ([0, 0, 0, 0], [255, 255, 255, 255], 3),
    ];
    for (ground, ink, channel) in cases {
        let file = slope(ground, ink);
        let ours = natural(&file, "factor=6");
        let gained = weights(&ours, channel);
        let gain = mean(&gained) / (f64::from(ink[channel].abs_diff(ground[channel])) / 6.0);
        assert!((1.9..3.2).contains(&gain), "{ink:?} on {ground:?} gains {gain}");
        assert!(gained.iter().all(|weight| (weight / mean(&gained) - 1.0).abs() < 0.25), "{ink:?}: {gained:?}");

        let crest = ours.pixels().max_by_key(|pixel| pixel[channel].abs_diff(ground[channel])).unwrap();
        let way = |colour: [u8; 4], at: usize| f64::from(colour[at]) - f64::from(ground[at]);
        let share = if ground[3] == 0 { 1.0 } else { way(crest.0, channel) / way(ink, channel) };
        assert!((0..3).all(|at| (way(crest.0, at) - share * way(ink, at)).abs() < 8.0), "{ink:?} became {crest:?}");
    }
}

#[test]
fn a_thicker_line_stays_darker_and_one_of_a_whole_cell_is_left_alone() {
    let file = |width: u32| drawing(192, 192, move |_, y| (96..96 + width).contains(&y));
    let inks = [1, 2, 3, 4, 6].map(|width| mean(&weights(&natural(&file(width), "factor=6"), 0)));
    assert!(inks.is_sorted_by(|thinner, thicker| thinner < thicker), "{inks:?}");
    let bold = natural(&file(7), "factor=6");
    assert!(distance(&bold, &lanczos(&file(7), &bold)) <= 1);
}

#[test]
fn a_rule_has_one_weight_under_print_and_beside_it() {
    let is_print = |x: u32, y: u32| x < 200 && (56..78).contains(&y) && grain(x / 3, y / 3) < 100;
    let ours = natural(&drawing(480, 192, |x, y| y == 92 || is_print(x, y)), "factor=6");
    let inks = Vec::from_iter((2..78).map(|x| !ours[(x, 15)][0]));
    assert!(inks.iter().all(|&ink| ink > 80 && ink.abs_diff(inks[70]) < 12), "{inks:?}");
}

#[test]
fn grain_screens_and_dithers_keep_their_tones_while_a_line_beside_them_gains() {
    let screen = |x: u32, y: u32| {
        let wave = ((x + y) as f32 * 0.74).cos() + ((x as f32 - y as f32) * 0.74).cos();
        255 * u8::from(127.0 + 63.0 * wave < 40.0 + y as f32 / 2.0)
    };
    let textures: [&dyn Fn(u32, u32) -> u8; 3] = [&|x, y| (x / 4) as u8 + grain(x / 3, y / 3) / 3, &screen, &|x, y| {
        255 * u8::from(u32::from(grain(x, y)) > y / 4)
    }];
    for (index, texture) in textures.into_iter().enumerate() {
        let file = png(GrayImage::from_fn(900, 400, |x, y| {
            Luma([if x < 400 { texture(x, y) } else { 255 * u8::from(x != 802) }])
        }));
        let ours = natural(&file, "factor=4");
        let plain = lanczos(&file, &ours);
        let [our_texture, plain_texture] = [&ours, &plain].map(|image| crop_imm(image, 0, 0, 90, 100).to_image());
        assert!(mean_distance(&our_texture, &plain_texture) < 0.5, "texture {index}");
        assert!(ours[(200, 50)][0] + 45 < plain[(200, 50)][0], "texture {index}");
    }
}

#[test]
fn an_ordinary_method_gives_a_plain_resize() {
    let file = slope([255; 4], [0, 0, 0, 255]);
    let ours = natural(&file, "factor=6&method=area");
    assert!(distance(&ours, &lanczos(&file, &ours)) <= 1);
}

#[test]
fn a_base_is_resized_as_a_natural_picture_is() {
    let service = Service::start();
    let base = slope([255; 4], [200, 0, 0, 255]);
    let blank = png(GrayImage::new(384, 192));
    let reply = service.post_form("/v1/thumbnail?factor=6", &[("image", &blank), ("base", &base)], &[]).ok();
    assert_eq!(reply.image().into_rgba8(), natural(&base, "factor=6"));
}

#[test]
fn a_crop_of_a_large_jpeg_is_right_in_every_orientation() {
    let colour = |x: u32, y: u32| Rgb([(x / 2) as u8, (y / 2) as u8, (128.0 + 90.0 * (y as f32 / 25.0).sin()) as u8]);
    let stored = RgbImage::from_fn(500, 410, colour);
    for tag in 1..=8 {
        let mut file = Vec::new();
        let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
        let exif = [b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0", &[tag, 0, 0, 0, 0, 0, 0, 0][..]].concat();
        encoder.set_exif_metadata(exif).unwrap();
        encoder.encode_image(&stored).unwrap();
        let mut upright = image::load_from_memory(&file).unwrap();
        upright.apply_orientation(image::metadata::Orientation::from_exif(tag).unwrap());

        let ours = natural(&file, "crop=30,11,361,283&width=30");
        let expected = lanczos(&png(upright.crop_imm(30, 11, 361, 283)), &ours);
        assert!(distance(&ours, &expected) <= 3, "orientation {tag}");
    }
}

#[test]
fn a_document_that_is_drawn_smaller_keeps_its_sizes_its_crop_and_its_hairlines() {
    let service = Service::start();
    let documents = [
        pdf("", &["1 0 0 rg 20 20 30 25 re f 0.02 w 80 0 m 80 60 l S"], &[]),
        svg(
            r#"<path d="M0 0H100V60H0" fill="white"/><path d="M20 15h30v25H20" fill="red"/><path d="M80 0V60" stroke="black" stroke-width="0.02"/>"#,
        ),
    ];
    for file in documents {
        for frame in ["width=101", "factor=20", "crop=400,300,900,700&width=90", "width=60&height=70&fit=cover"] {
            let draw =
                |more: &str| service.post(&format!("/v1/thumbnail?render=natural&{frame}{more}"), &file).ok().image();
            let [reduced, full] = [draw(""), draw("&connectivity=8")].map(|image| image.into_rgba8());
            assert_eq!(reduced.dimensions(), full.dimensions(), "{frame}");
            assert!(mean_distance(&reduced, &full) < 1.5, "{frame}");
        }
        let small = service.post("/v1/thumbnail?render=natural&width=101", &file).ok().image().into_luma8();
        assert!(small[(80, 30)][0] < 200, "{:?}", small[(80, 30)]);
    }
}

#[test]
fn no_thin_filled_rule_of_a_document_is_lost() {
    let rules: String =
        (1..20).map(|rule| format!(r#"<rect y="{}" width="100" height="0.03"/>"#, f64::from(rule) * 3.03)).collect();
    let picture =
        Service::start().post("/v1/thumbnail?render=natural&width=128", &svg(&rules)).ok().image().into_rgba8();
    let is_inked = Vec::from_iter((0..picture.height()).map(|y| picture[(64, y)][3] > 8));
    assert_eq!(is_inked.windows(2).filter(|pair| pair == &[false, true]).count(), 19);
}

#[test]
fn a_document_beyond_the_limit_on_pixels_is_refused_for_that() {
    let reply = Service::start().post("/v1/thumbnail?render=natural&dpi=14000", &svg(""));
    reply.problem(413, "too_large", "limits.max_pixels");
}
