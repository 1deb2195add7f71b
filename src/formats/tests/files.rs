//! Each format gives the pixels that were saved.

use png::Filter;

use super::*;
use crate::raster::testing::{Rng, art};

#[test]
fn every_fixture_gives_the_drawing() {
    for (name, bytes) in fixtures() {
        let page = u32::from(name.starts_with("second-page"));
        let options = DecodeOptions::new(page, FIRST_PAGE.max_pixels);
        let outcome = read_binary(&bytes, &options, &BinariseOptions::default(), &Budget::unlimited());
        let (binarised, metadata) = outcome.unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(binarised.bitmap, drawing(), "{name}");
        assert_eq!(metadata.pages, page + 1, "{name}");
        assert_eq!(metadata.pixel_aspect, if name == "fax-aspect.tif" { 98.0 / 204.0 } else { 1.0 }, "{name}");
        assert_eq!(probe(&bytes, &options).unwrap(), size(70, 24), "{name}");
    }
}

#[test]
fn the_drawing_survives_as_gray() {
    for (name, bytes) in fixtures().into_iter().filter(|(name, _)| name != "equal-luma.jpg") {
        let options = DecodeOptions::new(name.starts_with("second-page").into(), FIRST_PAGE.max_pixels);
        let (image, _) = read_gray(&bytes, &options, &Budget::unlimited()).unwrap();
        assert_eq!(
            binarise_gray(&image, &BinariseOptions::default(), &Budget::unlimited()).unwrap().bitmap,
            drawing(),
            "{name}"
        );
    }
    assert_eq!(gray_values(&picture(2, 1, |x, _| [255, 255 * x as u8])), [0, 255]);
}

#[test]
fn pages_count_from_one_in_messages() {
    let error = probe(&fixture("second-page.tif"), &DecodeOptions::new(2, FIRST_PAGE.max_pixels)).unwrap_err();
    assert_eq!(error.to_string(), "page: there is no page 3; the file has pages 1 to 2");
    assert_eq!(read(&fixture("second-page.gif")).bitmap.count(), 0);
}

#[test]
fn png_filters_are_undone_on_flat_and_busy_rows() {
    let mut rng = Rng::new(4);
    let blobs = rng.blobs(size(301, 200), 30, 40);
    let specks = rng.noise(size(301, 200), 0.002);
    let tone = |x, y| if specks.get(x, y) { (x * y) as u8 } else { 30 + 170 * u8::from(blobs.get(x, y)) };
    let expected: Vec<_> = raster(301, 200, |x, y| [tone(x, y)]).into_iter().map(u16::from).collect();
    for filter in [Filter::NoFilter, Filter::Sub, Filter::Up, Filter::Avg, Filter::Paeth, Filter::Adaptive] {
        let gray = write_png(301, 200, &raster(301, 200, |x, y| [tone(x, y)]), |encoder| encoder.set_filter(filter));
        let colour = write_png(301, 200, &raster(301, 200, |x, y| [tone(x, y); 3]), |encoder| {
            encoder.set_color(ColorType::Rgb);
            encoder.set_filter(filter);
        });
        assert!(gray_values(&gray) == expected && gray_values(&colour) == expected, "{filter:?}");
    }
}

#[test]
fn rows_longer_than_the_inflate_window_are_read() {
    let bitmap = Rng::new(5).noise(size(150_000, 4), 0.3);
    let file = picture(150_000, 4, |x, y| [u8::from(bitmap.get(x, y))]);
    assert!(read_as(&file, Foreground::Light).bitmap == bitmap);
}

#[test]
fn a_png_colour_key_is_transparent() {
    let file = write_png(3, 1, &[9, 9, 9, 1, 2, 3, 9, 9, 9], |encoder| {
        encoder.set_color(ColorType::Rgb);
        encoder.set_trns(&[0, 9, 0, 9, 0, 9][..]);
    });
    let binarised = read(&file);
    assert_eq!((binarised.bitmap, binarised.polarity), (art(".#."), Polarity::Alpha { colour: [1, 2, 3] }));
}

#[test]
fn netpbm_forms_keep_their_values() {
    assert_eq!(gray_values(b"P1 # a comment\n3 1\n010"), [255, 0, 255]);
    assert_eq!(gray_values(b"P2 3 1 3 0 1 3"), [0, 85, 255]);
    assert_eq!(gray_values(b"P5 2 1 1000\n\x03\xe8\x00\x01"), [1000, 1]);
    assert_eq!(gray_values(b"P5\r\n2 1\r\n255\r\n\x07\x08"), [7, 8]);
    assert_eq!(gray_values(b"P5 2 1 255\n\n "), [10, 32]);
    assert_eq!(gray_values(b"P3 1 1 255 255 0 0"), [76]);
    assert_eq!(gray_values(b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 1\nMAXVAL 255\nTUPLTYPE GRAYSCALE\nENDHDR\n\x05"), [5]);
    assert_eq!(gray_values(&floats(1, &[0.0, 0.5, 1.0])), [65535, 32768, 0]);
}

/// A PFM file, whose rows run upwards.
fn floats(width: usize, values: &[f32]) -> Vec<u8> {
    let header = format!("Pf\n{width} {}\n-1.0\n", values.len() / width);
    header.bytes().chain(values.iter().flat_map(|value| value.to_le_bytes())).collect()
}

#[test]
fn floats_are_cut_at_their_own_precision() {
    assert_eq!(read(&floats(5, &[0.0, -0.0, 1e-9, f32::NAN, 0.0])).bitmap, art("..#.."));
    let ramp: Vec<_> = (0..100_000).map(|index| index as f32 / 7.0).collect();
    let threshold = Threshold::At(f64::from(ramp[12_345]));
    let options = BinariseOptions { foreground: Foreground::Dark, threshold, labels: Vec::new() };
    assert_eq!(read_with(&floats(1000, &ramp), &options).unwrap().bitmap.count(), 12_345);
}

#[test]
fn other_bodies_are_named() {
    let cases: [(&[u8], &str); 6] = [
        (b"<?xml version=\"1.0\"?>\n<mask/>", "XML"),
        (b"%!PS-Adobe-3.0", "PostScript"),
        (b"\0\0\0\x18ftypmp42", "video"),
        (b"JSFQUy1BZG9iZS0zLjAK", "base64 of no known format"),
        (b" {\"image\": 1}", "JSON"),
        (b"\x01\x02\x03", "no known format"),
    ];
    for (body, name) in cases {
        let outcome = probe(body, &FIRST_PAGE);
        assert!(matches!(&outcome, Err(ImageError::Unsupported(text)) if text.contains(name)), "{outcome:?}");
    }
    assert_eq!(probe(b"", &FIRST_PAGE), Err(ImageError::Empty));
}
