//! Label maps keep their values, depth, channels and palette. The `png` and `tiff` crates write and read the files.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::encoder::{TiffEncoder, TiffValue, colortype};
use tiff::tags::Tag;

use super::*;
use crate::budget::Interrupted;
use crate::classes::{LabelMap, MAX_CLASSES, ValueKind};
use crate::render::Artwork;

const MAX_RUNS: u64 = 1 << 24;

fn labels(file: &[u8]) -> Result<(LabelMap, Storage), ImageError> {
    read_labels(file, &FIRST_PAGE, MAX_RUNS, &Budget::unlimited())
}

fn rewritten(file: &[u8], format: FileFormat) -> Result<Vec<u8>, ImageError> {
    let (map, storage) = labels(file)?;
    encode(&Artwork::Labels { map: map.clone(), storage: storage.clone() }, format, None, &Budget::unlimited())
}

fn values_of(map: &LabelMap) -> Vec<u64> {
    let spans = (0..map.size().height()).flat_map(|y| map.spans(y));
    spans.flat_map(|(span, class)| span.map(move |_| map.values()[class as usize])).collect()
}

#[derive(Debug, PartialEq)]
struct StoredPng {
    colour: ColorType,
    depth: BitDepth,
    palette: Option<Vec<u8>>,
    transparency: Option<Vec<u8>>,
    pixels: Vec<u8>,
}

fn stored_png(file: &[u8]) -> StoredPng {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let info = reader.info();
    let [palette, transparency] = [&info.palette, &info.trns].map(|chunk| chunk.as_deref().map(<[u8]>::to_vec));
    StoredPng { colour: info.color_type, depth: info.bit_depth, palette, transparency, pixels }
}

/// A TIFF of one row.
fn tiff_of<C: colortype::ColorType>(samples: &[C::Inner], no_data: Option<&str>) -> Vec<u8>
where
    [C::Inner]: TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<C>((samples.len() / C::BITS_PER_SAMPLE.len()) as u32, 1).unwrap();
    if let Some(value) = no_data {
        image.encoder().write_tag(Tag::GdalNodata, value).unwrap();
    }
    image.write_data(samples).unwrap();
    file.into_inner()
}

/// The type and values of the samples as text, in which NaN equals itself, and the no-data tag.
fn stored_tiff(file: &[u8]) -> (String, Option<String>) {
    let mut decoder = Decoder::new(Cursor::new(file)).unwrap();
    let samples: DecodingResult = decoder.read_image().unwrap();
    (format!("{:?} {samples:?}", decoder.colortype().unwrap()), decoder.get_tag_ascii_string(Tag::GdalNodata).ok())
}

#[test]
fn every_kind_of_png_is_written_back_as_it_was() {
    use BitDepth::{Eight, Four, One, Sixteen, Two};
    let kinds: [(ColorType, &[BitDepth]); 5] = [
        (ColorType::Grayscale, &[One, Two, Four, Eight, Sixteen]),
        (ColorType::Indexed, &[One, Two, Four, Eight]),
        (ColorType::GrayscaleAlpha, &[Eight, Sixteen]),
        (ColorType::Rgb, &[Eight, Sixteen]),
        (ColorType::Rgba, &[Eight, Sixteen]),
    ];
    for (colour, depth) in kinds.into_iter().flat_map(|(colour, all)| all.iter().map(move |&depth| (colour, depth))) {
        let row_bytes = 40 * colour.samples() as u32 * depth as u32 / 8;
        let data = raster(row_bytes, 6, |x, y| [(x / 7 * 37 + y / 2 * 101) as u8]);
        let file = write_png(40, 6, &data, |encoder| {
            encoder.set_color(colour);
            encoder.set_depth(depth);
            match colour {
                ColorType::Indexed => {
                    encoder.set_palette((0..3 << depth as u32).map(|index| (index * 7) as u8).collect::<Vec<_>>());
                    encoder.set_trns(vec![255, 9]);
                }
                ColorType::Grayscale | ColorType::Rgb => encoder.set_trns([0, 1].repeat(colour.samples())),
                _ => {}
            }
        });
        assert_eq!(stored_png(&rewritten(&file, FileFormat::Png).unwrap()), stored_png(&file));
        let (map, storage) = labels(&file).unwrap();
        let (from_tiff, tiff_storage) = labels(&rewritten(&file, FileFormat::Tiff).unwrap()).unwrap();
        assert_eq!(
            (values_of(&from_tiff), tiff_storage.bits),
            (values_of(&map), if storage.bits == 1 { 1 } else { storage.bits.max(8) }),
            "{colour:?} {depth:?}"
        );
        let colours =
            |storage: &Storage| storage.palette().map(|all| all.iter().map(|c| c[..3].to_vec()).collect::<Vec<_>>());
        let mut expected = colours(&storage);
        expected.iter_mut().for_each(|palette| palette.resize(1 << tiff_storage.bits, vec![0; 3]));
        assert_eq!((colours(&tiff_storage), from_tiff.kind()), (expected, map.kind()));
    }
}

#[test]
fn what_png_cannot_hold_is_kept_in_tiff() {
    let files = [
        tiff_of::<colortype::GrayI8>(&[-128, 0, 127], None),
        tiff_of::<colortype::GrayI16>(&[-9999, 3, 3], Some("-9999")),
        tiff_of::<colortype::Gray32>(&[70_000, 0, u32::MAX], None),
        tiff_of::<colortype::GrayI32>(&[i32::MIN, -1, 1], Some("-1")),
        tiff_of::<colortype::GrayI64>(&[i64::MAX, i64::MAX - 1, -1], None),
        tiff_of::<colortype::Gray32Float>(&[f32::NAN, -3.0, 16_777_216.0], Some("nan")),
        tiff_of::<colortype::Gray64Float>(&[-0.5, 1.0, f64::INFINITY], Some("-0.5")),
    ];
    for file in files {
        let (map, storage) = labels(&file).unwrap();
        assert!(!storage.fits_png() && storage.no_data().is_none_or(|value| map.class_of(value).is_some()));
        assert_eq!(stored_tiff(&rewritten(&file, FileFormat::Tiff).unwrap()), stored_tiff(&file));
        assert!(matches!(rewritten(&file, FileFormat::Png), Err(ImageError::Parameter { name: "format", .. })));
    }
}

#[test]
fn a_float_does_not_pass_for_a_whole_number_in_a_tag() {
    let mut file = tiff_of::<colortype::Gray8>(&[1, 2, 3], None);
    let entry = file.windows(8).position(|bytes| bytes == [0x15, 1, 3, 0, 1, 0, 0, 0]).unwrap();
    file[entry + 2] = 12;
    assert!(labels(&file).unwrap_err().to_string().contains("SamplesPerPixel tag is of the wrong type"));
}

#[test]
fn every_nan_is_one_class_and_so_is_every_zero() {
    let file = tiff_of::<colortype::Gray32Float>(&[f32::NAN, 0.0, -f32::NAN, -0.0, f32::from_bits(0x7fc0_0001)], None);
    assert_eq!(labels(&file).unwrap().0.areas(), [2, 3]);
}

#[test]
fn no_data_is_transparent_in_png() {
    let file = tiff_of::<colortype::Gray16>(&[1, 65535], Some("65535"));
    assert_eq!(labels(&file).unwrap().1.no_data(), Some(65535));
    assert_eq!(stored_png(&rewritten(&file, FileFormat::Png).unwrap()).transparency, Some(vec![255, 255]));
    assert_eq!(labels(&tiff_of::<colortype::Gray8>(&[1, 255], Some("-9999"))).unwrap().1.no_data(), None);
}

#[test]
fn values_are_those_that_other_programs_show() {
    assert_eq!(values_of(&labels(b"P1 3 1 010").unwrap().0), [1, 0, 1]);
    assert_eq!(values_of(&labels(b"P2 3 1 7 0 1 7").unwrap().0), [0, 1, 7]);
    assert_eq!(values_of(&labels(&picture(1, 1, |_, _| [1, 2, 3])).unwrap().0), [0x01_02_03]);
    assert_eq!(values_of(&labels(br#"{"size": [1, 2], "counts": [1, 1]}"#).unwrap().0), [0, 1]);
    for name in ["white-is-zero.tif", "short-palette.png", "short-palette.gif"] {
        let png = stored_png(&rewritten(&fixture(name), FileFormat::Png).unwrap());
        let map = labels(&fixture(name)).unwrap().0;
        assert_eq!(map.values(), [0, 1, 2, 7], "{name}");
        assert!(png.pixels.into_iter().map(u64::from).eq(values_of(&map)), "{name}");
        assert!(png.palette.unwrap().len() >= 3 * 8, "{name} has a colour for every index");
    }
}

#[test]
fn a_label_map_is_turned_upright() {
    assert_eq!(labels(&fixture("sideways.tif")).unwrap().0, labels(&fixture("group4.tif")).unwrap().0);
}

#[test]
fn painted_colours_are_written_through_a_palette() {
    let file = painted([200, 10, 30], [0, 0, 80]);
    let map = labels(&file).unwrap().0;
    let storage = Storage::for_kind(ValueKind::Colour { channels: 3, bits: 8 });
    let written = |format| {
        encode(&Artwork::Labels { map: map.clone(), storage: storage.clone() }, format, None, &Budget::unlimited())
            .unwrap()
    };
    assert_eq!(stored_png(&written(FileFormat::Png)).depth, BitDepth::One);
    for format in [FileFormat::Png, FileFormat::WebP] {
        let pixels = |file: &[u8]| image::load_from_memory(file).unwrap().into_rgb8();
        assert_eq!(pixels(&written(format)), pixels(&file));
    }
}

#[test]
fn each_class_gets_the_run_lengths_of_its_own_mask() {
    let class = |x: u32, y: u32| ((x / 3 + y / 5) % 4) as u8;
    let map = labels(&picture(20, 11, |x, y| [class(x, y)])).unwrap().0;
    let budget = Budget::unlimited();
    let masks = (0..4).map(|value| Bitmap::from_fn(size(20, 11), |x, y| class(x, y) == value));
    let expected: Vec<_> = masks.map(|mask| coco::of_mask(&mask, &budget).unwrap()).collect();
    assert_eq!(coco::of_classes(&map, MAX_RUNS, &budget).unwrap(), expected);
}

#[test]
fn what_is_no_label_map_is_refused_with_its_cause() {
    let crowd: Vec<u32> = (0..=MAX_CLASSES as u32).collect();
    let cases = [
        (fixture("gray.jpg"), "with loss"),
        (fixture("jpeg.tif"), "with loss"),
        (fixture("lossy.webp"), "with loss"),
        (fixture("cmyk.tif"), "CMYK"),
        (tiff_of::<colortype::Gray32Float>(&[1.0, 0.25], None), "fractions such as 0.25"),
        (tiff_of::<colortype::RGB32>(&[1, 2, 3], None), "3 bands of 32 bits"),
        (tiff_of::<colortype::Gray32>(&crowd, None), "more than 100000 different values"),
    ];
    for (file, cause) in cases {
        let error = labels(&file).unwrap_err();
        assert!(matches!(&error, ImageError::NoLabelMap(detail) if detail.contains(cause)), "{error}");
    }
    let outcome = read_labels(&fixture("group4.tif"), &FIRST_PAGE, 100, &Budget::unlimited());
    assert!(matches!(outcome, Err(ImageError::Interrupted(Interrupted::TooManyRuns { limit: 100, .. }))));
}
