//! Written files hold the pixels that were given, as the `png` crate reads them.

use std::io::Cursor;

use super::*;
use crate::budget::Interrupted;
use crate::raster::GrayImage;

/// The stored depth, and the pixels with palettes looked up.
fn decode(file: Result<Vec<u8>, Interrupted>) -> (BitDepth, Vec<u8>) {
    let mut decoder = png::Decoder::new(Cursor::new(file.unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    (reader.info().bit_depth, pixels)
}

#[test]
fn a_bitmap_is_written_in_its_polarity() {
    let drawing = drawing();
    let written = |polarity| decode(encode_binary(&drawing, polarity, &Budget::unlimited()));
    assert_eq!(written(Polarity::Light), (BitDepth::One, raster(70, 24, |x, y| [255 * u8::from(drawing.get(x, y))])));
    assert_eq!(written(Polarity::Dark), (BitDepth::One, raster(70, 24, |x, y| [255 * u8::from(!drawing.get(x, y))])));
    let shape = raster(70, 24, |x, y| if drawing.get(x, y) { [1, 2, 3, 255] } else { [255, 255, 255, 0] });
    assert_eq!(written(Polarity::Alpha { colour: [1, 2, 3] }), (BitDepth::One, shape));
}

#[test]
fn gray_keeps_its_depth() {
    let written = |max, values: &[u16]| {
        decode(encode_gray(&GrayImage { size: size(1, 3), max, values: values.to_vec() }, &Budget::unlimited()))
    };
    assert_eq!(written(255, &[9, 200, 1]), (BitDepth::Eight, vec![9, 200, 1]));
    assert_eq!(written(65535, &[9, 256, 65535]), (BitDepth::Sixteen, vec![0, 9, 1, 0, 255, 255]));
}

#[test]
fn a_palette_takes_as_few_bits_as_it_needs() {
    for (colours, depth) in [(2, BitDepth::One), (3, BitDepth::Two), (16, BitDepth::Four), (256, BitDepth::Eight)] {
        let palette: Vec<_> = (0..colours).map(|index| [index as u8, 7, 9]).collect();
        let indices = raster(301, 300, |x, y| [((x + y) % colours) as u8]);
        let expected: Vec<_> = indices.iter().flat_map(|&index| [index, 7, 9]).collect();
        assert!(decode(encode_indexed(size(301, 300), &indices, &palette, &Budget::unlimited())) == (depth, expected));
    }
}

#[test]
fn writing_stops_when_cancelled() {
    let budget = Budget::unlimited();
    budget.cancel();
    assert_eq!(encode_binary(&drawing(), Polarity::Dark, &budget), Err(Interrupted::Cancelled));
}
