//! Written files hold the pixels that were given, as the `png` crate reads them.

use std::io::Cursor;

use super::*;
use crate::budget::Interrupted;
use crate::render::Artwork;

const BLACK: [u8; 4] = [0, 0, 0, 255];
const WHITE: [u8; 4] = [255; 4];

fn as_png(pixels: Artwork) -> Result<Vec<u8>, ImageError> {
    encode(&pixels, FileFormat::Png, None, &Budget::unlimited())
}

/// The stored depth, and the pixels with palettes looked up.
fn decode(file: Result<Vec<u8>, ImageError>) -> (BitDepth, Vec<u8>) {
    let mut decoder = png::Decoder::new(Cursor::new(file.unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    (reader.info().bit_depth, pixels)
}

#[test]
fn a_bitmap_takes_one_bit_a_pixel_in_any_colours() {
    let drawing = drawing();
    let written = |colours| decode(as_png(Artwork::Bilevel { bitmap: drawing.clone(), colours }));
    assert_eq!(written([BLACK, WHITE]), (BitDepth::One, raster(70, 24, |x, y| [255 * u8::from(drawing.get(x, y))])));
    assert_eq!(written([WHITE, BLACK]), (BitDepth::One, raster(70, 24, |x, y| [255 * u8::from(!drawing.get(x, y))])));
    let shape = raster(70, 24, |x, y| if drawing.get(x, y) { [1, 2, 3, 255] } else { [255, 255, 255, 0] });
    assert_eq!(written([[255, 255, 255, 0], [1, 2, 3, 255]]), (BitDepth::One, shape));
}

#[test]
fn gray_keeps_its_depth() {
    let written = |max, values: &[u16]| {
        decode(as_png(Artwork::Gray(GrayImage { size: size(1, 3), max, values: values.to_vec() })))
    };
    assert_eq!(written(255, &[9, 200, 1]), (BitDepth::Eight, vec![9, 200, 1]));
    assert_eq!(written(65535, &[9, 256, 65535]), (BitDepth::Sixteen, vec![0, 9, 1, 0, 255, 255]));
}

#[test]
fn a_palette_takes_as_few_bits_as_it_needs() {
    for (colours, depth) in [(2, BitDepth::One), (3, BitDepth::Two), (16, BitDepth::Four), (256, BitDepth::Eight)] {
        let palette: Vec<_> = (0..colours).map(|index| [index as u8, 7, 9, 255]).collect();
        let indices = raster(301, 300, |x, y| [((x + y) % colours) as u8]);
        let expected: Vec<_> = indices.iter().flat_map(|&index| [index, 7, 9]).collect();
        assert!(
            decode(as_png(Artwork::Indexed {
                size: size(301, 300),
                indices: indices.clone(),
                palette: palette.clone()
            })) == (depth, expected)
        );
    }
}

#[test]
fn writing_stops_when_cancelled() {
    let budget = Budget::unlimited();
    budget.cancel();
    for format in [FileFormat::Png, FileFormat::Tiff, FileFormat::WebP] {
        let outcome = encode(&Artwork::Bilevel { bitmap: drawing(), colours: [WHITE, BLACK] }, format, None, &budget);
        assert_eq!(outcome, Err(Interrupted::Cancelled.into()));
    }
}

/// The RGBA that a file shows. The `tiff` crate has no palettes, so TIFF is read by our own reader.
fn shown(file: &[u8], format: FileFormat) -> Vec<u8> {
    if format == FileFormat::Tiff {
        return rgba_of(file).into_iter().map(|sample| (sample * 255.0).round() as u8).collect();
    }
    image::load_from_memory(file).unwrap().into_rgba8().into_raw()
}

#[test]
fn every_format_shows_the_same_picture() {
    let drawing = drawing();
    let size = size(70, 24);
    let ramp: Vec<_> = (0..=255).map(|shade| [10, 20, 30, shade]).collect();
    let shades = raster(70, 24, |x, y| [(3 * x + y) as u8]);
    let with_alpha = raster(70, 24, |x, y| [x as u8, 1 + y as u8]);
    let colours = raster(70, 24, |x, y| [x as u8, y as u8, 7, 200]);
    let two = |colours: [[u8; 4]; 2]| {
        let expected = raster(70, 24, |x, y| colours[usize::from(drawing.get(x, y))]);
        (Artwork::Bilevel { bitmap: drawing.clone(), colours }, expected)
    };
    let cases = [
        two([[255; 4], [0, 0, 0, 255]]),
        two([[250, 240, 0, 255], [0, 0, 90, 255]]),
        two([[255, 255, 255, 0], [9, 8, 7, 255]]),
        (
            Artwork::Indexed { size, indices: shades.clone(), palette: ramp.clone() },
            shades.iter().flat_map(|&a| [10, 20, 30, a]).collect(),
        ),
        (
            Artwork::Bytes { size, channels: 1, samples: shades.clone() },
            shades.iter().flat_map(|&v| [v, v, v, 255]).collect(),
        ),
        (
            Artwork::Bytes { size, channels: 2, samples: with_alpha.clone() },
            raster(70, 24, |x, y| [x, x, x, 1 + y].map(|v| v as u8)),
        ),
        (Artwork::Bytes { size, channels: 4, samples: colours.clone() }, colours.clone()),
    ];
    for (index, (pixels, expected)) in cases.into_iter().enumerate() {
        for format in [FileFormat::Png, FileFormat::Tiff, FileFormat::WebP] {
            let file = encode(&pixels, format, None, &Budget::unlimited()).unwrap();
            assert!(shown(&file, format) == expected, "case {index} as {format:?}");
        }
    }
}

#[test]
fn a_tiff_of_several_strips_is_read_by_the_tiff_crate() {
    let image = GrayImage { size: size(700, 401), max: 65535, values: (0..700 * 401).map(|at| at as u16).collect() };
    let file = encode(&Artwork::Gray(image.clone()), FileFormat::Tiff, None, &Budget::unlimited()).unwrap();
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(file)).unwrap();
    assert!(decoder.strip_count().unwrap() > 1);
    assert!(matches!(decoder.read_image(), Ok(tiff::decoder::DecodingResult::U16(values)) if values == image.values));
}

#[test]
fn webp_refuses_what_it_cannot_hold() {
    let deep = GrayImage { size: size(1, 1), max: 65535, values: vec![9] };
    let long = Bitmap::new(size(16384, 1));
    for pixels in [Artwork::Gray(deep.clone()), Artwork::Bilevel { bitmap: long.clone(), colours: [WHITE, BLACK] }] {
        let outcome = encode(&pixels, FileFormat::WebP, None, &Budget::unlimited());
        assert!(matches!(outcome, Err(ImageError::Parameter { name: "format", .. })));
    }
}
