//! The files that `image` and its format crates cannot serve, each of which is why some code here is our own.
//!
//! When an upgrade makes one of these tests fail, the crate has caught up, and our code for that case can go.

use std::io::Cursor;

use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, GrayImage};

use super::*;

fn by_image(file: &[u8]) -> Option<GrayImage> {
    image::load_from_memory(file).ok().map(|image| image.into_luma8())
}

fn dark_pixels(image: &GrayImage) -> Bitmap {
    Bitmap::from_fn(size(image.width(), image.height()), |x, y| image.get_pixel(x, y)[0] < 128)
}

#[test]
fn tiff_refuses_what_scanners_and_laboratories_write() {
    let reads = |name| tiff::decoder::Decoder::new(Cursor::new(fixture(name))).and_then(|mut file| file.read_image());
    assert!(reads("int32.tif").is_ok());
    for name in ["palette.tif", "group3-2d.tif", "ccitt-rle.tif", "gray12.tif", "sparse.tif", "sparse-no-data.tif"] {
        assert!(reads(name).is_err(), "{name}");
    }
}

#[test]
fn image_loses_class_numbers() {
    assert!(by_image(&fixture("short-palette.bmp")).unwrap().iter().all(|&tone| tone == 0));
    assert_eq!(by_image(b"P5 3 1 7\n\0\x01\x02").unwrap().into_raw(), [0, 36, 73]);
}

#[test]
fn image_misreads_or_refuses_some_netpbm_files() {
    assert_eq!(by_image(b"P5\r\n2 1\r\n255\r\n\x07\x08").unwrap().into_raw(), [b'\n', 7]);
    assert_eq!(by_image(b"Pf\n1 1\n-1.0\n\0\0\0\0"), None);
}

#[test]
fn image_makes_up_the_rest_of_a_truncated_jpeg() {
    let whole = fixture("gray.jpg");
    assert_eq!(dark_pixels(&by_image(&whole).unwrap()), drawing());
    assert_ne!(dark_pixels(&by_image(&whole[..whole.len() - 200]).unwrap()), drawing());
}

#[test]
fn image_refuses_jpeg_with_unusual_sampling() {
    assert_eq!(by_image(&fixture("tall-sampling.jpg")), None);
}

#[test]
fn image_clears_too_much_of_an_animated_webp() {
    let mut frames = WebPDecoder::new(Cursor::new(fixture("disposal.webp"))).unwrap().into_frames();
    let last = frames.nth(2).unwrap().unwrap().into_buffer();
    assert_ne!(Bitmap::from_fn(size(70, 24), |x, y| last.get_pixel(x, y)[3] > 127), drawing());
}

#[test]
fn image_takes_the_deepest_icon_and_not_the_largest() {
    assert_eq!(by_image(&fixture("largest-png.ico")).unwrap().dimensions(), (16, 16));
}

#[test]
fn data_url_refuses_the_second_alphabet_and_cuts_a_file_at_its_first_hash() {
    let by_crate = |url: &str| data_url::DataUrl::process(url).unwrap().decode_to_vec().map(|(file, _)| file).ok();
    let file = fixture("gray.jpg");
    let url_safe = format!("data:image/jpeg;base64,{}", BASE64_URL_SAFE.encode(&file));
    assert_eq!((by_crate(&url_safe), read(url_safe.as_bytes()).bitmap), (None, drawing()));
    // An SVG has this character in each of its colours.
    let with_hash = "data:,P1 %0A# two pixels%0A2 1 1 0";
    assert_eq!((by_crate(with_hash).unwrap(), read(with_hash.as_bytes()).bitmap.width()), (b"P1 \n".to_vec(), 2));
}
