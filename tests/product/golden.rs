//! Answers that stand for all others: one for each route, mode, render, output format and kind of reading.
//!
//! Caches keep an answer for as long as its entity tag stands, so not even `UPDATE_SNAPSHOTS` lets one change under the
//! same `ENGINE_REVISION`. `tests/golden` holds each body to look at, and `revision.txt` a digest of it and its report.

use std::collections::HashMap;

use image::{GrayImage, ImageBuffer, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use sha2::{Digest, Sha256};
use topothumb::Operation::{self, *};
use topothumb::{Budget, Limits, Output, Request};

use crate::documents::{pdf, svg};
use crate::harness::*;
use crate::snapshots::{check, path_of};

#[path = "../../src/pipeline/revision.rs"]
mod revision;

/// A name, an operation, the names of its images, and its parameters.
#[rustfmt::skip]
const CASES: &[(&str, Operation, &str, &str)] = &[
    // Methods and objectives.
    ("auto", Thumbnail, "sample", "factor=8"),
    ("iou", Thumbnail, "sample", "factor=8&objective=iou"),
    ("strokes", Thumbnail, "branches", "factor=8&objective=strokes"),
    ("window", Thumbnail, "sample", "factor=8&objective=window&foreground_weight=2&reach=3"),
    ("ip", Thumbnail, "sample", "factor=8&method=ip"),
    ("acn", Thumbnail, "sample", "factor=8&method=acn"),
    ("mask", Thumbnail, "sample", "factor=8&method=mask"),
    ("dilation", Thumbnail, "sample", "factor=8&method=dilation"),
    ("area", Thumbnail, "sample", "factor=8&method=area"),
    ("nearest", Thumbnail, "sample", "factor=8&method=nearest"),
    ("four", Thumbnail, "maze", "width=48&connectivity=4"),
    ("page", Thumbnail, "page", "width=96"),
    ("classes-iou", Thumbnail, "street", "mode=classes&factor=32&objective=iou"),
    ("page-iou", Thumbnail, "page", "width=96&objective=iou"),
    ("cells", Thumbnail, "cells", "width=40&min_area=20"),
    ("grown", Thumbnail, "sample", "width=8&on_loss=grow"),
    ("fallback", Thumbnail, "sample", "width=8&method=dilation&on_loss=allow"),
    // Renders, framing and formats.
    ("crowded", Thumbnail, "sample", "width=11&render=components"),
    ("smooth", Thumbnail, "sample", "factor=8&render=smooth"),
    ("diff", Thumbnail, "sample", "factor=16&method=area&render=diff&crop=0,0,256,256"),
    ("labels", Thumbnail, "sample", "factor=16&render=labels&zoom=2"),
    ("overlay", Thumbnail, "sample", "width=48&height=32&fit=contain&trim=true&color=ff3b30&background=transparent"),
    ("enlarged", Thumbnail, "sample", "width=96&height=96&fit=cover&crop=45,45,24,24&render=smooth"),
    ("stretched", Thumbnail, "maze", "width=24&height=200&fit=fill&dpr=2&render=smooth"),
    ("report", Thumbnail, "sample", "factor=32&method=area&format=json"),
    ("webp", Thumbnail, "sample", "factor=16&render=smooth&color=05a&format=webp"),
    ("tiff", Thumbnail, "sample", "factor=16&format=tiff"),
    ("rle", Thumbnail, "sample", "factor=16&format=rle"),
    ("natural", Thumbnail, "zones", "width=24&height=32&fit=contain&render=natural"),
    ("natural-alpha", Thumbnail, "badge", "factor=4&render=natural"),
    ("natural-crowd", Thumbnail, "page", "width=96&render=natural"),
    ("natural-exact", Thumbnail, "badge", "factor=4&render=natural&on_loss=fail"),
    ("natural-jpeg", Thumbnail, "pencil", "width=96&render=natural&format=jpeg&quality=70"),
    ("jpeg", Thumbnail, "sample", "factor=8&render=smooth&format=jpeg"),
    ("outline", Thumbnail, "sample", "factor=4&render=outline&stroke=2"),
    ("on-base", Thumbnail, "cutout zones", "factor=2&render=smooth"),
    ("svg", Thumbnail, "sample", "width=48&height=32&fit=contain&format=svg"),
    ("geojson", Thumbnail, "cutout", "factor=2&format=geojson"),
    // Label maps.
    ("classes-on-base", Thumbnail, "ids clouds", "mode=classes&factor=2&render=outline"),
    ("classes-svg", Thumbnail, "ids", "mode=classes&factor=2&format=svg"),
    ("classes-natural", Thumbnail, "street", "mode=classes&factor=8&render=natural"),
    ("classes", Thumbnail, "street", "mode=classes&factor=8"),
    ("classes-four", Thumbnail, "street", "mode=classes&factor=16&connectivity=4&min_area=9&ignore=0"),
    ("classes-area", Thumbnail, "street", "mode=classes&factor=16&method=area&format=json"),
    ("classes-nearest", Thumbnail, "street", "mode=classes&factor=16&method=nearest&format=tiff"),
    ("classes-grown", Thumbnail, "street", "mode=classes&width=8&on_loss=grow&format=rle"),
    ("classes-colors", Thumbnail, "ids", "mode=classes&width=40&height=20&fit=contain&render=colors&background=fff"),
    ("classes-diff", Thumbnail, "ids", "mode=classes&factor=12&method=area&render=diff&zoom=2"),
    ("classes-deep", Thumbnail, "ids", "mode=classes&width=12&height=150&fit=fill&trim=true"),
    ("classes-rgb", Thumbnail, "zones", "mode=classes&factor=4&ignore=ffffff&format=webp"),
    ("classes-signed", Thumbnail, "int32.tif", "mode=classes&factor=2&format=json"),
    // Maps and pyramids.
    ("cog", Thumbnail, "sample", "factor=1&format=cog"),
    ("classes-cog", Thumbnail, "street", "mode=classes&width=600&height=600&fit=contain&render=colors&format=cog"),
    ("map-cog", Thumbnail, "rare/georeferenced.tif", "mode=classes&width=560&height=192&fit=fill&format=cog"),
    ("map-tiff", Thumbnail, "rare/georeferenced.tif", "factor=2&crop=4,2,60,20&zoom=2&format=tiff&render=binary"),
    ("map-geojson", Thumbnail, "rare/georeferenced.tif", "mode=classes&format=geojson"),
    ("map-rotated", Rotate, "rare/georeferenced.tif", "degrees=30&format=tiff"),
    // The kind of the image decides.
    ("kind-ids", Thumbnail, "ids", "factor=4"),
    ("kind-picture", Thumbnail, "clouds", "factor=4"),
    ("kind-pdf", Thumbnail, "print", "width=96"),
    // Kinds of reading.
    ("read-threshold", Thumbnail, "pencil", "width=96&threshold=150&foreground=dark"),
    ("read-gray", Thumbnail, "pencil", "width=96&render=binary"),
    ("read-prefilter", Thumbnail, "pencil", "width=96&prefilter=crest-restoration"),
    ("read-uneven", Thumbnail, "shadow", "factor=2&render=binary"),
    ("read-label", Thumbnail, "street", "factor=8&label=2,3"),
    ("read-fused", Thumbnail, "ids", "factor=4&render=binary"),
    ("read-colours", Thumbnail, "zones", "factor=4&render=binary"),
    ("read-alpha", Thumbnail, "cutout", "factor=4&render=smooth"),
    ("read-plate", Thumbnail, "badge", "factor=4&render=binary"),
    ("read-photograph", Thumbnail, "clouds", "factor=4&render=binary"),
    ("read-lossy", Thumbnail, "sideways.jpg", "factor=2&render=binary"),
    ("read-scores", Thumbnail, "float.tif", "factor=2&render=binary"),
    ("read-no-data", Thumbnail, "rare/no-data.tif", "factor=2&render=binary"),
    ("read-fax", Thumbnail, "fax-aspect.tif", "factor=2"),
    ("read-page", Thumbnail, "second-page.gif", "factor=2&page=2"),
    ("read-svg", Thumbnail, "drawing", "width=96&render=natural&dpi=400"),
    ("read-pdf", Thumbnail, "print", "width=96&dpi=400&render=binary"),
    // The other routes.
    ("magnified", Magnify, "sample", "scale=2.5&crop=45,45,24,24"),
    ("magnified-mask", Magnify, "sample", "scale=3x2&crop=45,45,24,24&method=mask&render=smooth"),
    ("rotated", Rotate, "maze", "degrees=30"),
    ("rotated-smooth", Rotate, "cutout", "degrees=-17&canvas=square&render=smooth"),
    ("rotated-diff", Rotate, "shadow", "degrees=45&render=diff"),
    ("analyzed", Analyze, "sample", "include=persistence,thinness&crop=0,0,200,200"),
    ("analyzed-thumbnail", Analyze, "sample", "factor=16&include=persistence"),
    ("analyzed-classes", Analyze, "ids", "mode=classes"),
    ("analyzed-classes-thumbnail", Analyze, "ids", "mode=classes&factor=8"),
    ("compared", Compare, "cutout badge", "include=persistence"),
    ("compared-sizes", Compare, "sample maze", "min_area=50"),
    ("compared-classes", Compare, "ids street", "mode=classes&ignore=0"),
    ("paths", Paths, "maze", "factor=2&foreground=light&pairs=8,8,60,60"),
    ("gray-thin", Gray, "clouds", "operator=thin&steps=2"),
    ("gray-homotopic-kernel", Gray, "clouds", "operator=homotopic-kernel&direction=upper"),
    ("gray-leveling-kernel", Gray, "clouds", "operator=leveling-kernel&format=tiff"),
    ("gray-lambda-leveling", Gray, "clouds", "operator=lambda-leveling&lambda=20&format=webp"),
    ("gray-skeleton", Gray, "clouds", "operator=skeleton&connectivity=4"),
    ("gray-reconstruct", Gray, "clouds seed", "operator=reconstruct"),
    ("gray-denoise", Gray, "shadow", "operator=denoise"),
    ("gray-crest-restoration", Gray, "clouds", "operator=crest-restoration"),
    ("gray-minima", Gray, "clouds", "operator=minima&format=json"),
    ("gray-maxima", Gray, "ids", "operator=maxima"),
    ("gray-classify", Gray, "clouds", "operator=classify"),
];

/// A sample, a fixture, or one of the drawings here, which are 96 pixels square.
fn image(name: &str) -> Vec<u8> {
    let squared = |x: u32, y: u32, centre: (u32, u32)| x.abs_diff(centre.0).pow(2) + y.abs_diff(centre.1).pow(2);
    let is_ring = |x, y| (400..520).contains(&squared(x, y, (48, 48)));
    let triangle = |value: u32, period: u32| (value % period).abs_diff(period / 2);
    match name {
        "cutout" => png(RgbaImage::from_fn(96, 96, |x, y| Rgba([200, 30, 60, 255 * u8::from(is_ring(x, y))]))),
        "badge" => png(RgbaImage::from_fn(96, 96, |x, y| match squared(x, y, (48, 48)) {
            _ if is_ring(x, y) => Rgba([255; 4]),
            ..2100 => Rgba([20, 60, 150, 255]),
            _ => Rgba([0; 4]),
        })),
        "zones" => png(RgbImage::from_fn(96, 96, |x, y| match (x / 12, y / 12) {
            _ if is_ring(x, y) => Rgb([0, 0, 0]),
            (1..3, 1..7) => Rgb([250, 220, 40]),
            (5..7, 1..4) => Rgb([30, 160, 70]),
            _ => Rgb([255; 3]),
        })),
        "shadow" => png(GrayImage::from_fn(96, 96, |x, y| {
            let light = 70 + 180 * x / 95;
            let is_stroke = x % 12 < 2 && y % 16 > 5;
            Luma([if is_stroke { light / 2 } else { light } as u8])
        })),
        "clouds" => png(GrayImage::from_fn(96, 96, |x, y| {
            Luma([(5 * triangle(x + y / 3, 37) + 6 * triangle(2 * y + x / 5, 41) + (x * y) % 7) as u8])
        })),
        "drawing" => svg(
            r##"<circle cx="30" cy="30" r="20" fill="none" stroke="#05a" stroke-width=".1"/><text x="55" y="34">Ab</text>"##,
        ),
        "print" => pdf("", &["0.1 w 9 9 40 40 re S BT /F 20 Tf 55 20 Td (Ab) Tj ET"], &[]),
        "seed" => png(GrayImage::from_fn(96, 96, |x, y| Luma([60 * u8::from((x, y) == (1, 1))]))),
        // Touching discs with ids of 16 bits, and a pole through them.
        "ids" => png(ImageBuffer::from_fn(96, 96, |x, y| {
            let disc = (0..9).find(|disc| squared(x, y, (24 + disc % 3 * 22, 24 + disc / 3 * 23)) < 30 + 15 * disc);
            Luma([if x == 30 && (4..90).contains(&y) { 7 } else { disc.map_or(0, |disc| 300 + disc as u16) }])
        })),
        _ if name.contains('.') => std::fs::read(path_of(&format!("tests/fixtures/codec/{name}"))).unwrap(),
        _ => std::fs::read(path_of(&format!("examples/{name}.png"))).unwrap(),
    }
}

fn answer(&(name, operation, images, query): &(&str, Operation, &str, &str)) -> Output {
    let images: Vec<_> = images.split(' ').map(image).collect();
    let images: Vec<_> = images.iter().map(Vec::as_slice).collect();
    let parameters = query.split('&').filter_map(|pair| pair.split_once('='));
    let has_base = operation == Thumbnail && images.len() == 2;
    (if has_base { Request::on_base(parameters) } else { Request::new(operation, parameters) })
        .and_then(|request| request.run(&images, &Limits::default(), &Budget::unlimited()))
        .unwrap_or_else(|error| panic!("{name}: {error}"))
}

#[test]
fn the_golden_answers_change_only_with_the_engine_revision() {
    let record = std::fs::read_to_string(path_of("tests/golden/revision.txt")).unwrap();
    let recorded: HashMap<_, _> = record.lines().filter_map(|line| line.split_once(' ')).collect();
    let is_raised = revision::ENGINE_REVISION > recorded["revision"].parse().unwrap();

    let answers: Vec<_> = CASES.iter().map(|case| (case.0, answer(case))).collect();
    let mut record = format!("revision {}\n", revision::ENGINE_REVISION);
    let mut changed = Vec::<&str>::new();
    for (name, output) in &answers {
        let digest =
            hex::encode(&Sha256::new().chain_update(output.body()).chain_update(output.report()).finalize()[..12]);
        changed.extend(recorded.get(name).is_some_and(|&known| known != digest).then_some(*name));
        record += &format!("{name} {digest}\n");
    }
    assert!(
        changed.is_empty() || is_raised,
        "{changed:?} changed; if that is meant, raise ENGINE_REVISION and run with UPDATE_SNAPSHOTS=1"
    );
    for (name, output) in &answers {
        check(
            &format!("tests/golden/{name}.{}", output.content_type().split(['/', '+']).nth(1).unwrap()),
            output.body(),
        );
    }
    check("tests/golden/revision.txt", record.as_bytes());
}
