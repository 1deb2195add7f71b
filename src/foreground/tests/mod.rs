//! Which pixels become the foreground.

mod any_picture;
mod borders;
mod corpus;
mod cut_outs;
mod lighting;
mod scene;
mod values;
mod warnings;

use super::*;
use crate::formats::tests::{read_gray, *};
use crate::raster::GrayImage;
use crate::raster::testing::{Rng, art};
use crate::topology::{Connectivity, Picture};

fn labelled(labels: &[i64]) -> BinariseOptions {
    BinariseOptions { labels: labels.to_vec(), ..Default::default() }
}

/// Three squares of 6×6 on a background: the class, from 0 to 3, of a pixel in a picture of 32×12.
fn class(x: u32, y: u32) -> usize {
    if (3..9).contains(&y) && (2..8).contains(&(x % 10)) && x < 30 { 1 + x as usize / 10 } else { 0 }
}

fn squares(classes: &[usize]) -> Bitmap {
    Bitmap::from_fn(size(32, 12), |x, y| classes.contains(&class(x, y)))
}

fn gray_squares(values: [u8; 4]) -> Vec<u8> {
    picture(32, 12, |x, y| [values[class(x, y)]])
}

const CLASS_COLOURS: [[u8; 3]; 4] = [[0, 0, 0], [0, 0, 128], [128, 0, 0], [224, 224, 0]];

fn palette_squares() -> Vec<u8> {
    write_png(32, 12, &raster(32, 12, |x, y| [class(x, y) as u8]), |encoder| {
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette(CLASS_COLOURS.concat());
    })
}

/// How much of a pixel a disc with a soft edge covers, from 0 to 255.
fn soft_disc(x: u32, y: u32) -> u8 {
    ((10.5 - (f64::from(x) - 15.3).hypot(f64::from(y) - 15.6)) * 128.0) as u8
}

#[test]
fn any_two_values_give_the_drawing() {
    let cases = [
        (painted([1], [0]), Polarity::Light),
        (painted([190], [240]), Polarity::Dark),
        (painted([255; 3], [1; 3]), Polarity::Light),
        (painted([0, 0, 1], [0; 3]), Polarity::Light),
        (painted([255, 0, 0], [0, 130, 0]), Polarity::Dark),
        (painted([0, 0, 0, 255], [255; 4]), Polarity::Dark),
        (painted([0, 250], [255, 255]), Polarity::Dark),
        (painted([255; 4], [255, 255, 255, 0]), Polarity::Alpha { colour: [255; 3] }),
        (painted([200, 0, 0, 60], [0; 4]), Polarity::Alpha { colour: [200, 0, 0] }),
    ];
    for (index, (file, polarity)) in cases.into_iter().enumerate() {
        let binarised = read(&file);
        assert_eq!((binarised.bitmap, binarised.polarity), (drawing(), polarity), "case {index}");
    }
}

#[test]
fn a_uniform_picture_is_blank_unless_told_otherwise() {
    for (value, light) in [(0, false), (60, false), (255, true)] {
        let file = picture(5, 4, |_, _| [value]);
        let automatic = read(&file);
        assert_eq!(automatic.bitmap.count(), 0);
        assert_eq!(automatic.polarity, if light { Polarity::Dark } else { Polarity::Light });
        assert_eq!(read_as(&file, Foreground::Light).bitmap.count(), if light { 20 } else { 0 });
        assert_eq!(read_as(&file, Foreground::Dark).bitmap.count(), if light { 0 } else { 20 });
    }
    assert_eq!(read(&picture(5, 4, |_, _| [1])).bitmap.count(), 20);
    assert_eq!(read_as(b"P4 3 2\n\xff\xff", Foreground::Dark).bitmap.count(), 6);
    assert_eq!(read(&picture(5, 4, |x, _| [x as u8 * 50, 0])).bitmap.count(), 0);
}

#[test]
fn the_frame_decides_and_the_area_breaks_ties() {
    for shape in [
        "....... .#####. .#####. .#####. .#####. .......",
        "##... ##... ##... .....",
        "##.. #... #... ##.. ##.. ##.. ##..",
    ] {
        let shape = art(shape);
        for (ink, paper) in [(0, 255), (255, 0)] {
            let file = picture(shape.width(), shape.height(), |x, y| [if shape.get(x, y) { ink } else { paper }]);
            assert_eq!(read(&file).bitmap, shape);
        }
    }
    assert_eq!(read(b"P1 4 4 1100 1000 1000 1100").bitmap, art("##.. #... #... ##.."));
}

#[test]
fn a_third_value_in_the_last_row_keeps_the_earlier_rows() {
    let drawing = drawing();
    let tone = |x, y| if (x, y) == (69, 23) { 254 } else { u8::from(!drawing.get(x, y)) * 255 };
    assert_eq!(read(&picture(70, 24, |x, y| [tone(x, y); 3])).bitmap, drawing);
}

#[test]
fn a_given_threshold_cuts_rounded_luma() {
    let colour = |x: u32, y: u32| [x * 4, y * 4, x * y].map(|channel| channel as u8);
    let luma = |[r, g, b]: [u8; 3]| (u32::from(r) * 19595 + u32::from(g) * 38470 + u32::from(b) * 7471 + 32768) >> 16;
    let options =
        BinariseOptions { foreground: Foreground::Light, threshold: Threshold::At(128.0), labels: Vec::new() };
    let bitmap = read_with(&picture(61, 64, colour), &options).unwrap().bitmap;
    assert_eq!(bitmap, Bitmap::from_fn(size(61, 64), |x, y| luma(colour(x, y)) >= 128));
}

#[test]
fn label_maps_keep_every_class() {
    for values in
        [[0, 1, 2, 3], [0, 1, 15, 150], [0, 40, 128, 255], [96, 97, 120, 180], [10, 20, 30, 200], [1, 50, 100, 255]]
    {
        let binarised = read(&gray_squares(values));
        assert_eq!((binarised.bitmap, binarised.threshold), (squares(&[1, 2, 3]), None), "{values:?}");
        assert_eq!(binarised.labels, values[1..].iter().map(|&value| i64::from(value)).collect::<Vec<_>>());
    }
    assert_eq!(read(&picture(32, 12, |x, y| [class(x, y) as u8, 0, 0])).bitmap, squares(&[1, 2, 3]));
    assert_eq!(read(&picture(32, 12, |x, y| [class(x, y) as u8 * 85, 0, 0])).bitmap, squares(&[1, 2, 3]));
    assert_eq!(read(&palette_squares()).bitmap, squares(&[1, 2, 3]));
    assert_eq!(read(&picture(32, 12, |x, y| CLASS_COLOURS[class(x, y)])).bitmap, squares(&[1, 2, 3]));
    assert_eq!(read_as(&gray_squares([0, 1, 2, 3]), Foreground::Dark).bitmap, squares(&[0]));
}

#[test]
fn drawings_in_several_tones_are_not_label_maps() {
    let soft = read(&picture(32, 32, |x, y| [soft_disc(x, y)]));
    assert!(soft.threshold.is_some_and(|threshold| (100.0..156.0).contains(&threshold)), "{soft:?}");
    assert!(read(&picture(32, 32, |x, y| [soft_disc(x, y) / 85 * 85])).threshold.is_some());
    assert!(read(&picture(128, 128, |x, y| [soft_disc(x / 4, y / 4) / 85 * 85])).threshold.is_some());
    assert!(read(&picture(1024, 8, |x, _| [(x / 8) as u8])).threshold.is_some());
    assert_eq!(read(&gray_squares([254, 0, 205, 0])).bitmap, squares(&[1, 3]));
    assert_eq!(read(&gray_squares([255, 0, 1, 50])).bitmap, squares(&[1, 2, 3]));
    let specks = picture(32, 12, |x, y| [if class(x, y) > 0 { 255 } else { u8::from(x % 7 == 0 && y % 3 == 1) }]);
    assert_eq!(read(&specks).bitmap, squares(&[1, 2, 3]));
}

/// Three discs with soft edges on a background, at `(16 + 32 i, 16)`.
fn soft_discs(ground: [u8; 3], inks: [[u8; 3]; 3]) -> impl Fn(u32, u32) -> [u8; 3] {
    move |x, y| {
        let cover = u32::from(soft_disc(x % 32, y));
        let ink = inks[x as usize / 32];
        [0, 1, 2].map(|i| ((u32::from(ink[i]) * cover + u32::from(ground[i]) * (255 - cover)) / 255) as u8)
    }
}

fn jpeg(pixels: &[u8], colour: image::ExtendedColorType, quality: u8) -> Vec<u8> {
    let mut file = Vec::new();
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut file, quality).encode(pixels, 96, 32, colour).unwrap();
    file
}

fn assert_three_discs(file: &[u8]) {
    let bitmap = read(file).bitmap;
    for (x, y) in (0..96 * 32).map(|index| (index % 96, index / 96)) {
        let distance = (f64::from(x % 32) - 15.3).hypot(f64::from(y) - 15.6);
        assert!((8.0..11.0).contains(&distance) || bitmap.get(x, y) == (distance < 8.0), "{bitmap:?}");
    }
}

#[test]
fn every_colour_stands_out_from_black_or_white() {
    for (ground, inks) in [
        ([255; 3], [[0; 3], [220, 0, 0], [255, 200, 0]]),
        ([255; 3], [[255, 255, 0]; 3]),
        ([0; 3], [[0, 0, 255], [200, 0, 0], [255, 255, 0]]),
        ([0; 3], [[0, 0, 128], [0, 0, 200], [128, 0, 0]]),
    ] {
        let discs = soft_discs(ground, inks);
        assert_three_discs(&picture(96, 32, &discs));
        assert_three_discs(&jpeg(&raster(96, 32, &discs), image::ExtendedColorType::Rgb8, 75));
    }
}

#[test]
fn writing_on_flat_colours_is_no_label_map() {
    let colour = |x, y| match (scene::is_letter(x, y), x < 100) {
        (true, left) => [if left { 220 } else { 0 }, 0, 0],
        (false, left) => [255, 255, if left { 255 } else { 0 }],
    };
    assert_eq!(read(&scene::as_png(colour)).bitmap, scene::truth(scene::is_letter));
}

#[test]
fn a_highlight_does_not_swallow_the_ink_on_it() {
    let discs = soft_discs([255, 255, 0], [[0; 3]; 3]);
    let inside = |x: u32, y: u32| (2..94).contains(&x) && (2..30).contains(&y);
    assert_three_discs(&picture(96, 32, |x, y| if inside(x, y) { discs(x, y) } else { [255; 3] }));
}

#[test]
fn a_mask_of_ones_survives_as_jpeg() {
    let is_set = |x: u32, y: u32| (8..24).contains(&(x % 32)) && (8..24).contains(&y);
    let file = jpeg(&raster(96, 32, |x, y| [u8::from(is_set(x, y))]), image::ExtendedColorType::L8, 100);
    assert_eq!(read(&file).bitmap, Bitmap::from_fn(size(96, 32), is_set));
}

#[test]
fn labels_select_indices_or_gray_values() {
    assert_eq!(read_with(&palette_squares(), &labelled(&[1, 3])).unwrap().bitmap, squares(&[1, 3]));
    assert_eq!(read_with(&gray_squares([0, 7, 9, 200]), &labelled(&[9])).unwrap().bitmap, squares(&[2]));
    assert_eq!(
        read_with(&picture(32, 12, |x, y| [class(x, y) as u8; 3]), &labelled(&[2])).unwrap().bitmap,
        squares(&[2])
    );
    assert_eq!(read_with(b"P2 3 1 11 0 3 11", &labelled(&[3])).unwrap().bitmap, art(".#."));
    assert_eq!(read_with(&fixture("int32.tif"), &labelled(&[69995])).unwrap().bitmap, drawing());
    assert_eq!(read_with(&painted([1], [0]), &labelled(&[5])).unwrap().bitmap.count(), 0);
}

#[test]
fn transparency_that_carries_the_shape_hides_the_colour_under_it() {
    let noise = raster(70, 24, |x, y| [Rng::new(u64::from(y * 70 + x)).below(256) as u8]);
    let drawing = drawing();
    let file = picture(70, 24, |x, y| if drawing.get(x, y) { [9, 255] } else { [noise[(y * 70 + x) as usize], 0] });
    assert_eq!(read(&file).bitmap, drawing);
    assert_eq!(read_as(&file, Foreground::Dark).bitmap, drawing);

    let overlay = [[0; 4], [255, 0, 0, 70], [0, 255, 0, 70], [255; 4]];
    assert_eq!(read(&picture(32, 12, |x, y| overlay[class(x, y)])).bitmap, squares(&[1, 2, 3]));
}

#[test]
fn a_drawing_on_a_card_is_read_by_tone() {
    let drawing = drawing();
    for (ink, card) in [(0, 255), (255, 20)] {
        let file = picture(70, 24, |x, y| {
            let corner = x.min(69 - x) + y.min(23 - y) < 3;
            if corner { [ink, 0] } else { [if drawing.get(x, y) { ink } else { card }, 255] }
        });
        assert_eq!(read(&file).bitmap, drawing);
    }
    let mark = |x: u32, y: u32| (13..18).contains(&x) && (13..18).contains(&y);
    let badge = picture(32, 32, |x, y| [if mark(x, y) { 255 } else { 40 }, soft_disc(x, y)]);
    assert_eq!(read(&badge).bitmap, Bitmap::from_fn(size(32, 32), mark));
}

#[test]
fn the_noise_of_a_blank_scan_is_not_a_shape() {
    let mut rng = Rng::new(3);
    let mut tones: Vec<_> = (0..250_000).map(|_| 235 + (0..4).map(|_| rng.below(4) as u8).sum::<u8>()).collect();
    assert_eq!(read(&write_png(500, 500, &tones, |_| {})).bitmap.count(), 0);
    tones[5050] = 0;
    assert_eq!(read(&write_png(500, 500, &tones, |_| {})).bitmap.count(), 1);
}

#[test]
fn a_gray_image_is_binarised_like_its_file() {
    for file in [gray_squares([0, 1, 2, 3]), painted([190], [240]), picture(32, 32, |x, y| [soft_disc(x, y)])] {
        let (image, _) = read_gray(&file, &FIRST_PAGE, &Budget::unlimited()).unwrap();
        assert_eq!(binarise_gray(&image, &BinariseOptions::default(), &Budget::unlimited()).unwrap(), read(&file));
    }
    let deep = GrayImage { size: size(3, 1), max: 65535, values: vec![300, 301, 300] };
    assert_eq!(binarise_gray(&deep, &BinariseOptions::default(), &Budget::unlimited()).unwrap().bitmap, art(".#."));
}

#[test]
fn options_that_the_image_cannot_honour_are_named() {
    let colour = painted([255, 0, 0], [0; 3]);
    let cases = [
        ("threshold", BinariseOptions { threshold: Threshold::At(256.0), ..Default::default() }),
        ("threshold", BinariseOptions { threshold: Threshold::At(f64::NAN), ..Default::default() }),
        ("foreground", BinariseOptions { foreground: Foreground::Alpha, ..Default::default() }),
        ("label", labelled(&[1])),
        ("label", labelled(&[256])),
    ];
    for (expected, options) in cases {
        let outcome = read_with(&colour, &options);
        assert!(matches!(outcome, Err(ImageError::Parameter { name, .. }) if name == expected), "{outcome:?}");
    }
}
