//! A request that says nothing about shapes follows the kind of its image.

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{FilterType, resize};
use image::{DynamicImage, GrayImage, ImageBuffer, Luma, Rgb, RgbImage, Rgba, RgbaImage};

use crate::documents::svg;
use crate::harness::*;
use crate::snapshots::path_of;

fn file(path: &str) -> Vec<u8> {
    std::fs::read(path_of(path)).unwrap()
}

/// How much of a pixel a disc covers, out of 255.
fn disc(x: u32, y: u32) -> u8 {
    (255.0 * (60.0 - (x as f32 - 90.0).hypot(y as f32 - 80.0))) as u8
}

fn gray(tone: impl Fn(u32, u32) -> u8) -> GrayImage {
    GrayImage::from_fn(200, 160, |x, y| Luma([tone(x, y)]))
}

fn jpeg(image: &GrayImage) -> Vec<u8> {
    let mut file = Vec::new();
    JpegEncoder::new_with_quality(&mut file, 70).encode_image(image).unwrap();
    file
}

fn cut_out(colour: impl Fn(u32) -> [u8; 3]) -> Vec<u8> {
    png(RgbaImage::from_fn(200, 160, |x, y| Rgba([colour(x)[0], colour(x)[1], colour(x)[2], disc(x, y)])))
}

fn ids(x: u32, y: u32) -> u8 {
    (x / 50 * 3 + y / 60) as u8
}

/// Each file has this kind, and gets the answer that it would with the further parameters.
#[track_caller]
fn assert_answered_as(kind: &str, parameters: &str, files: &[Vec<u8>]) {
    let service = Service::start();
    for (index, file) in files.iter().enumerate() {
        for frame in ["width=50", "width=40&height=60&fit=contain&zoom=2", "factor=3&trim=true"] {
            let reply = service.post(&format!("/v1/thumbnail?{frame}"), file).ok();
            assert_eq!(reply.header("image-kind"), kind, "file {index}");
            let asked = service.post(&format!("/v1/thumbnail?{frame}&{parameters}"), file).ok();
            assert!(reply.body == asked.body, "file {index} with {frame}");
            assert_eq!(service.report(frame, file)["kind"], kind, "file {index}");
        }
    }
}

#[test]
fn what_two_tones_describe_is_a_mask() {
    let hard = |x, y| disc(x, y) / 128;
    let files = [
        SAMPLE.to_vec(),
        png(gray(hard)),
        png(gray(|_, _| 0)),
        png(gray(disc)),
        png(gray(|x, y| if x < 5 && y < 5 { 15 } else { disc(x, y) })),
        jpeg(&gray(|x, y| 255 * hard(x, y))),
        png(resize(&gray(|x, y| 255 * hard(x, y)), 400, 320, FilterType::Lanczos3)),
        png(gray(|x, y| if y > 150 { 255 } else { hard(x, y) })),
        cut_out(|_| [200, 0, 0]),
        file("tests/fixtures/codec/rare/no-data.tif"),
    ];
    assert_answered_as("mask", "render=binary", &files);
}

#[test]
fn flat_areas_with_hard_edges_are_a_label_map() {
    let files = [
        file("examples/street.png"),
        png(gray(|x, y| if x < 9 && y < 30 { 128 } else { 255 * (disc(x, y) / 128) })),
        png(gray(|x, y| if x < 5 && y < 5 { 128 } else { 255 * (disc(x, y) / 128) })),
        png(RgbaImage::from_fn(200, 160, |x, _| {
            Rgba([[0; 4], [0, 0, 0, 255], [4, 4, 4, 255], [255; 4]][x as usize / 50])
        })),
        png(RgbImage::from_fn(200, 160, |x, y| Rgb([20 * ids(x, y), 0, 99]))),
    ];
    assert_answered_as("classes", "mode=classes", &files);
}

#[test]
fn anything_else_is_a_picture() {
    let files = [
        file("examples/transit.png"),
        png(gray(|x, y| (x / 2 + y / 2) as u8)),
        png(gray(|x, y| if y > 150 { 200 } else { disc(x, y) })),
        jpeg(&gray(|x, y| 20 * ids(x, y))),
        png(gray(|x, y| (x / 2 * (x / 2) * 31 + y / 2 * (x / 2) * 57) as u8)),
        cut_out(|x| if x < 90 { [90, 80, 100] } else { [110, 100, 120] }),
        png(RgbImage::from_fn(200, 160, |x, y| Rgb([255, !disc(x, y), !disc(x, y)]))),
        png(RgbImage::from_pixel(200, 160, Rgb([0, 120, 0]))),
        svg(r#"<rect x="20" y="10" width="40" height="30"/>"#),
    ];
    assert_answered_as("picture", "render=natural", &files);
}

/// The indices and the palette of a PNG.
fn indexed(png: &[u8]) -> (Vec<u8>, Option<Vec<u8>>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut indices = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut indices).unwrap();
    (indices, reader.info().palette.as_deref().map(<[u8]>::to_vec))
}

#[test]
fn ids_that_would_look_black_get_colours_and_stay_ids_where_a_palette_can_hold_them() {
    let service = Service::start();
    let post = |query: &str, file: &[u8]| service.post(&format!("/v1/thumbnail?factor=4&{query}"), file).ok();
    let deep = |step: u16| png(ImageBuffer::from_fn(200, 160, |x, y| Luma([step * u16::from(ids(x, y))])));
    let values = post("mode=classes", &png(gray(ids))).image().into_luma8().into_raw();
    let partly_dark = png(gray(|x, y| if x > 180 { 150 } else { ids(x, y) }));
    let close = png(gray(|x, _| [0, 200, 201, 202][x as usize / 50]));
    let high =
        png(ImageBuffer::from_fn(200, 160, |x, y| Luma([if x < 20 { 0 } else { 26_000 + u16::from(ids(x, y)) }])));

    for (index, file) in [png(gray(ids)), deep(1), deep(100), partly_dark, close, high].iter().enumerate() {
        let colours = post("mode=classes&render=colors", file).image().into_rgba8();
        for format in ["png", "webp"] {
            assert_eq!(post(&format!("format={format}"), file).image().into_rgba8(), colours, "file {index}");
        }
        assert_eq!(post("format=jpeg", file).header("image-kind"), "classes");
        if index < 2 {
            let (indices, palette) = indexed(&post("", file).body);
            assert!(indices == values && palette.is_some(), "file {index}");
        }
    }
}

#[test]
fn a_label_map_that_can_be_seen_keeps_its_colours_in_any_format() {
    let map = RgbImage::from_fn(192, 160, |x, _| Rgb([[0, 0, 50], [200, 40, 40], [30, 30, 30]][x as usize / 64]));
    let service = Service::start();
    for format in ["png", "webp", "jpeg"] {
        let reply = service.post(&format!("/v1/thumbnail?factor=2&format={format}"), &png(map.clone())).ok();
        let picture = DynamicImage::into_rgb8(reply.image());
        let distances = [16, 48, 80].map(|x| crate::natural::distance(&picture[(x, 9)].0, &map[(2 * x, 9)].0));
        assert!(reply.header("image-kind") == "classes" && distances.iter().all(|&distance| distance <= 3), "{format}");
    }
}

#[test]
fn whoever_asks_about_shapes_gets_two_tones() {
    let service = Service::start();
    let picture = file("examples/transit.png");
    let asking = [
        "render=binary",
        "mode=binary",
        "method=auto",
        "objective=iou",
        "reach=9",
        "on_loss=allow",
        "foreground=auto",
        "threshold=auto",
        "color=f00",
        "min_area=0",
        "connectivity=8",
        "prefilter=denoise",
        "format=rle",
        "format=svg",
        "format=geojson",
        "format=cog",
    ];
    let silent =
        ["dpr=2", "crop=0,0,300,300", "page=1", "background=eee", "format=jpeg&quality=50", "format=tiff", "v=2"];
    for (queries, kind) in [(&asking[..], "mask"), (&silent, "picture")] {
        for query in queries {
            let reply = service.post(&format!("/v1/thumbnail?width=32&{query}"), &picture).ok();
            assert_eq!(reply.header("image-kind"), kind, "{query}");
        }
    }
}

#[test]
fn on_a_base_an_image_is_never_a_picture() {
    let service = Service::start();
    let base = png(gray(|x, _| x as u8));
    let cases = [(gray(ids), "classes", "mode=classes"), (gray(|x, y| (x / 2 + y / 2) as u8), "mask", "render=binary")];
    for (image, kind, parameters) in cases {
        let image = png(image);
        let post = |query: &str| {
            service
                .post_form(&format!("/v1/thumbnail?factor=4&{query}"), &[("image", &image), ("base", &base)], &[])
                .ok()
        };
        assert_eq!(post("").header("image-kind"), kind);
        assert!(post("").body == post(parameters).body, "{kind}");
    }
}

#[test]
fn flat_colours_that_are_too_many_for_a_label_map_are_a_picture() {
    let service = Service::with(&[("LIMITS__MAX_RUNS", "100")]);
    let reply = service.post("/v1/thumbnail", &file("examples/street.png")).ok();
    assert_eq!(reply.header("image-kind"), "picture");
    service.post("/v1/thumbnail", &png(gray(ids))).problem(413, "too_large", "limits.max_runs");
}
