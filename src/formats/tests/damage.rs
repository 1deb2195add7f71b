//! Damaged, oversized and interrupted reads end in an error.

use super::*;
use crate::budget::Interrupted;
use crate::raster::testing::Rng;

fn samples() -> Vec<(String, Vec<u8>)> {
    let mut files = all_fixtures();
    files.retain(|(name, _)| name != "middle-sampling.jpg");
    files.push(("mask.json".to_owned(), br#"{"size": [2, 3], "counts": "122O"}"#.to_vec()));
    files.push(("colour.png".to_owned(), painted([0, 0, 90, 255], [255; 4])));
    files.push(("raw.pgm".to_owned(), b"P5 3 2 1000\n\0\0\0\x01\0\x02\0\x03\0\x04\0\x05".to_vec()));
    files.push(("plain.pbm".to_owned(), b"P1 3 2 010 001".to_vec()));
    files
}

#[test]
fn a_truncated_file_is_refused_or_has_lost_no_pixel() {
    // Cut before the directory of its mask, a TIFF is a whole page, and nothing says what followed it.
    for (name, bytes) in samples().into_iter().filter(|(name, _)| name != "internal-mask.tif") {
        let whole = read(&bytes).bitmap;
        for length in (0..bytes.len()).step_by(1 + bytes.len() / 150) {
            if let Ok(binarised) = read_with(&bytes[..length], &BinariseOptions::default()) {
                assert_eq!(binarised.bitmap, whole, "{name} cut to {length} bytes");
            }
        }
    }
}

#[test]
fn a_jpeg_scan_that_ends_early_is_refused() {
    let whole = fixture("gray.jpg");
    let closed = [&whole[..whole.len() - 100], b"\xff\xd9"].concat();
    assert!(matches!(read_with(&closed, &BinariseOptions::default()), Err(ImageError::Bad(_))));
}

#[test]
fn a_jpeg_needs_no_end_marker_if_it_has_all_its_scans() {
    for name in ["gray.jpg", "progressive.jpg", "separate-scans.jpg"] {
        let whole = fixture(name);
        assert_eq!(read(&whole[..whole.len() - 2]).bitmap, drawing(), "{name}");
        let last_scan = whole.windows(2).rposition(|pair| pair == b"\xff\xda").unwrap();
        for end in [last_scan, last_scan.midpoint(whole.len())] {
            let outcome = read_with(&whole[..end], &BinariseOptions::default());
            assert_eq!(outcome.err(), Some(ImageError::truncated("JPEG")), "{name} cut at {end}");
        }
    }
}

#[test]
fn a_progressive_jpeg_that_ends_at_a_restart_is_refused() {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 90);
    encoder.set_progressive(true);
    encoder.set_restart_interval(2);
    encoder.encode(&raster(64, 64, |x, y| [(x * y) as u8]), 64, 64, jpeg_encoder::ColorType::Luma).unwrap();
    let restart = file.windows(2).rposition(|pair| matches!(pair, [0xff, 0xd0..=0xd7])).unwrap();
    assert_eq!(read_with(&file[..restart], &BinariseOptions::default()).err(), Some(ImageError::truncated("JPEG")));
}

#[test]
fn a_changed_png_is_refused_or_has_lost_no_pixel() {
    let whole = painted([0], [255]);
    for at in 0..whole.len() {
        let mut bytes = whole.clone();
        bytes[at] ^= 4;
        let outcome = read_with(&bytes, &BinariseOptions::default());
        assert!(outcome.ok().is_none_or(|binarised| binarised.bitmap == drawing()), "byte {at}");
    }
}

#[test]
fn a_mutated_file_is_refused_or_has_the_size_that_was_probed() {
    let mut rng = Rng::new(6);
    for (name, whole) in samples() {
        for _ in 0..80 {
            let mut bytes = whole.clone();
            for _ in 0..=rng.below(3) {
                let byte = [0, 255, rng.below(17), rng.below(256)][rng.below(4) as usize];
                bytes[rng.below(whole.len() as u32) as usize] = byte as u8;
            }
            let options = DecodeOptions::new(rng.below(4) / 3, 50_000);
            let probed = probe(&bytes, &options).ok();
            let binary = read_binary(&bytes, &options, &BinariseOptions::default(), &Budget::unlimited());
            let gray = read_gray(&bytes, &options, &Budget::unlimited());
            assert!(binary.ok().is_none_or(|(binarised, _)| Some(binarised.bitmap.size()) == probed), "{name}");
            let labels = read_labels(&bytes, &options, 1 << 20, &Budget::unlimited());
            assert!(labels.ok().is_none_or(|(map, ..)| Some(map.size()) == probed), "{name}");
            assert!(gray.ok().is_none_or(|(image, _)| Some(image.size) == probed), "{name}");
        }
    }
}

#[test]
fn the_pixel_limit_is_checked_from_the_header() {
    for (name, bytes) in fixtures() {
        let outcome = probe(&bytes, &DecodeOptions::new(0, 70 * 24 - 1));
        assert!(
            matches!(outcome, Err(ImageError::TooLarge { width, height, .. }) if width * height == 70 * 24),
            "{name}"
        );
    }
    let width = 4_000_000_000;
    let height = 5_000_000_000;
    assert_eq!(
        probe(b"P4 4000000000 5000000000\n", &FIRST_PAGE),
        Err(ImageError::TooLarge { width, height, limit: FIRST_PAGE.max_pixels })
    );
    assert!(matches!(probe(b"P4 2000000 1\n", &FIRST_PAGE), Err(ImageError::TooLong { .. })));
    assert!(foreground::memory(&open(b"P4 10000 10000\n", &FIRST_PAGE).unwrap()) < 14_000_000);
}

#[test]
fn a_loop_of_tiff_pages_is_followed_once() {
    let mut bytes = fixture("group4.tif");
    let first = u32::from_le_bytes(*bytes[4..].first_chunk().unwrap()) as usize;
    let link = first + 2 + 12 * usize::from(bytes[first]);
    bytes.copy_within(4..8, link);
    let (_, metadata) = read_gray(&bytes, &FIRST_PAGE, &Budget::unlimited()).unwrap();
    assert_eq!(metadata.pages, 1);
}

#[test]
fn cancelling_stops_a_decoder_between_rows() {
    let file = picture(1000, 1000, |x, _| [x as u8]);
    let page = open(&file, &FIRST_PAGE).unwrap();
    let budget = Budget::unlimited();
    let mut rows = 0;
    let outcome = page.rows(&budget, &mut |_| {
        budget.cancel();
        rows += 1;
        Ok(())
    });
    assert_eq!(outcome, Err(Interrupted::Cancelled.into()));
    assert!(rows < 100, "{rows} rows came after cancelling");
}

#[test]
fn a_spent_budget_is_not_mistaken_for_a_bad_file() {
    let budget = Budget::within(std::time::Duration::ZERO);
    for name in [
        "gray.jpg",
        "lossy.webp",
        "palette.gif",
        "interlaced.png",
        "group4.tif",
        "rle.bmp",
        "separate-scans.jpg",
        "disposal.webp",
        "masked-bmp.ico",
    ] {
        let bytes = fixture(name);
        let page = open(&bytes, &FIRST_PAGE).unwrap();
        assert_eq!((page.decode)(&budget, &mut |_| Ok(())), Err(Interrupted::Deadline.into()), "{name}");
    }
}
