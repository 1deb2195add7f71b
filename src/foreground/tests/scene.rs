//! The pictures that the tests of each rule share.

use image::codecs::jpeg::JpegEncoder;

use super::*;

pub(super) const WIDTH: u32 = 200;
pub(super) const HEIGHT: u32 = 140;

/// Four discs and a ring, numbered from 1, on a background of 0.
pub(super) fn object(x: u32, y: u32) -> usize {
    let centres = [(45, 45), (100, 40), (155, 48), (70, 98), (130, 95)];
    let is_inside = |index: usize| {
        let (cx, cy) = centres[index];
        (if index == 4 { 49 } else { 0 }..300).contains(&(x.abs_diff(cx).pow(2) + y.abs_diff(cy).pow(2)))
    };
    (0..centres.len()).find(|&index| is_inside(index)).map_or(0, |index| index + 1)
}

pub(super) fn is_object(x: u32, y: u32) -> bool {
    object(x, y) > 0
}

/// Rows of small rings, which stand for text.
pub(super) fn is_letter(x: u32, y: u32) -> bool {
    let on_page = (24..WIDTH - 20).contains(&x) && (20..HEIGHT - 20).contains(&y);
    on_page && (8..20).contains(&((x % 12).abs_diff(6).pow(2) + (y % 20).abs_diff(10).pow(2)))
}

/// How far a pixel lies from the frame.
pub(super) fn depth(x: u32, y: u32) -> u32 {
    x.min(y).min(WIDTH - 1 - x).min(HEIGHT - 1 - y)
}

/// Noise from 0 to `span - 1` that depends only on the place.
pub(super) fn grain(x: u32, y: u32, span: u32) -> u32 {
    Rng::new(u64::from(y * WIDTH + x)).below(span)
}

/// Rolling hills from 0 to 1.
pub(super) fn hills(x: u32, y: u32) -> f64 {
    let x = f64::from(x);
    let y = f64::from(y);
    ((x / 7.0).sin() * (y / 9.0).cos() + ((x + 2.0 * y) / 23.0).sin() + 2.0) / 4.0
}

pub(super) fn truth(pixel: impl Fn(u32, u32) -> bool) -> Bitmap {
    Bitmap::from_fn(size(WIDTH, HEIGHT), pixel)
}

pub(super) fn as_png<const N: usize>(pixel: impl Fn(u32, u32) -> [u8; N]) -> Vec<u8> {
    picture(WIDTH, HEIGHT, pixel)
}

pub(super) fn as_deep_png(pixel: impl Fn(u32, u32) -> u16) -> Vec<u8> {
    let samples = raster(WIDTH, HEIGHT, |x, y| pixel(x, y).to_be_bytes());
    write_png(WIDTH, HEIGHT, &samples, |encoder| encoder.set_depth(BitDepth::Sixteen))
}

pub(super) fn as_jpeg(quality: u8, pixel: impl Fn(u32, u32) -> [u8; 3]) -> Vec<u8> {
    let mut file = Vec::new();
    let pixels = raster(WIDTH, HEIGHT, pixel);
    JpegEncoder::new_with_quality(&mut file, quality)
        .encode(&pixels, WIDTH, HEIGHT, image::ExtendedColorType::Rgb8)
        .unwrap();
    file
}

/// A PFM file, whose rows run upwards.
pub(super) fn as_floats(pixel: impl Fn(u32, u32) -> f64) -> Vec<u8> {
    let samples = raster(WIDTH, HEIGHT, |x, y| (pixel(x, HEIGHT - 1 - y) as f32).to_le_bytes());
    [format!("Pf\n{WIDTH} {HEIGHT}\n-1.0\n").into_bytes(), samples].concat()
}

pub(super) fn read_at(file: &[u8], threshold: Threshold) -> Binarised {
    read_with(file, &BinariseOptions { threshold, ..Default::default() }).unwrap()
}

/// Each warning as its code and its suggestion.
pub(super) fn doubts(binarised: &Binarised) -> Vec<String> {
    binarised.warnings.iter().map(|warning| format!("{} {}", warning.code.name(), first_remedy(warning))).collect()
}

pub(super) fn first_remedy(warning: &Warning) -> String {
    warning.suggestions().next().unwrap()
}

pub(super) fn warns_of(binarised: &Binarised, code: WarningCode) -> bool {
    binarised.warnings.iter().any(|warning| warning.code == code)
}

pub(super) fn labelled_picture(bitmap: &Bitmap) -> Picture {
    Picture::of(bitmap.clone(), Connectivity::Eight)
}

/// Checks that the regions are those of `expected`, and that outlines moved by a pixel at most.
#[track_caller]
pub(super) fn assert_resembles(found: &Bitmap, expected: &Bitmap) {
    assert_eq!(labelled_picture(found).regions().betti(), labelled_picture(expected).regions().betti(), "{found:?}");
    for (a, b) in [(found, expected), (expected, found)] {
        assert!(a.words().iter().zip(b.grown().words()).all(|(own, near)| own & !near == 0), "{found:?}");
    }
}
