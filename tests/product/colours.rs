//! The colours of a natural picture, whatever way the file has of storing them.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::webp::WebPEncoder;
use image::{DynamicImage, GrayImage, ImageBuffer, ImageEncoder, Luma, Rgb, RgbImage};
use moxcms::ColorProfile;
use tiff::encoder::colortype::{ColorType, Gray8, Gray32Float, GrayI16, RGB8};
use tiff::encoder::{Rational, TiffEncoder, TiffValue};
use tiff::tags::Tag;

use crate::harness::*;
use crate::natural::{distance, make, natural};
use crate::snapshots::path_of;

type Tags<'a, 'f> = tiff::encoder::DirectoryEncoder<'a, &'f mut Cursor<Vec<u8>>, tiff::encoder::TiffKindStandard>;

/// A TIFF of one row, with further tags or other ones.
fn tiff_row<C: ColorType>(samples: &[C::Inner], tags: impl FnOnce(&mut Tags<'_, '_>)) -> Vec<u8>
where
    [C::Inner]: TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<C>((samples.len() / C::BITS_PER_SAMPLE.len()) as u32, 1).unwrap();
    tags(image.encoder());
    image.write_data(samples).unwrap();
    file.into_inner()
}

/// A PNG with one more chunk after its header.
fn with_chunk(png: &[u8], kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [kind, data].concat();
    let (header, rest) = png.split_at(33);
    [header, &(data.len() as u32).to_be_bytes(), &body, &crc32fast::hash(&body).to_be_bytes(), rest].concat()
}

#[track_caller]
fn assert_shows(file: &[u8], expected: &[[u8; 4]]) {
    let shown = natural(file, "factor=1");
    assert!(distance(&shown, expected.as_flattened()) <= 2, "{:?}", shown.as_raw());
}

fn grays<const N: usize>(tones: [u8; N]) -> [[u8; 4]; N] {
    tones.map(|tone| [tone, tone, tone, 255])
}

#[test]
fn masks_and_ids_that_would_look_black_are_drawn_as_smooth_draws_them() {
    let id = |x: u32, y: u32| u8::from(x.abs_diff(y) < 2) * (1 + (x / 40) as u8);
    let files = [
        png(GrayImage::from_fn(96, 96, |x, y| Luma([id(x, y).min(1)]))),
        png(GrayImage::from_fn(96, 96, |x, y| Luma([id(x, y)]))),
        png(GrayImage::from_fn(96, 96, |x, y| Luma([if y == 90 { 255 } else { id(x, y).min(1) }]))),
        png(RgbImage::from_fn(96, 96, |x, y| Rgb([id(x, y), 0, 0]))),
        png(GrayImage::from_fn(96, 96, |x, _| Luma([(x / 12) as u8]))),
        png(GrayImage::from_fn(95, 95, |x, y| Luma([(x / 19 + y / 19 * 5) as u8]))),
        png(ImageBuffer::from_fn(96, 96, |x, y| Luma([if y > 90 { 300 } else { u16::from(id(x, y).min(2)) }]))),
        png(ImageBuffer::from_fn(96, 96, |x, y| Luma([300 * u16::from(id(x, y))]))),
        std::fs::read(path_of("tests/fixtures/codec/int32.tif")).unwrap(),
    ];
    for (index, file) in files.iter().enumerate() {
        for query in ["factor=4", "factor=2&on_loss=grow"] {
            let [ours, smooth] = ["natural", "smooth"].map(|render| make(file, &format!("{query}&render={render}")));
            assert!(ours.body() == smooth.body(), "file {index} with {query}");
        }
    }
}

#[test]
fn a_class_that_is_named_shows_however_dark_its_number() {
    let file = png(GrayImage::from_fn(90, 30, |x, _| Luma([[0, 1, 200][x as usize / 30]])));
    assert_eq!(natural(&file, "factor=3&label=1")[(15, 5)].0, [255; 4]);
}

#[test]
fn a_dark_picture_stays_as_it_is() {
    let pictures = [
        RgbImage::from_fn(90, 60, |x, y| Rgb([(x / 3) as u8, (y / 2) as u8, 9])),
        RgbImage::from_fn(90, 60, |x, _| Rgb([(x / 3) as u8; 3])),
        RgbImage::from_fn(90, 60, |x, y| Rgb([((x * x + y * 7) % 31) as u8; 3])),
        RgbImage::from_fn(90, 60, |x, y| {
            Rgb([(12.0 + 12.0 * (x as f32 / 19.0).sin() * (y as f32 / 11.0).cos()) as u8; 3])
        }),
        RgbImage::from_fn(90, 60, |x, _| Rgb(if x < 30 { [8, 10, 22] } else { [30, 35, 38] })),
    ];
    for picture in pictures {
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, 100).encode_image(&picture).unwrap();
        for file in [png(picture.clone()), jpeg] {
            assert!(distance(&DynamicImage::from(natural(&file, "factor=1")).into_rgb8(), &picture) <= 4);
        }
    }
}

#[test]
fn deep_data_is_stretched_to_its_range_unless_it_uses_its_scale() {
    let deep = |values: Vec<u16>| png(ImageBuffer::<Luma<u16>, _>::from_raw(values.len() as u32, 1, values).unwrap());
    let ramp = || (0..256).map(|step| 1000 + 12 * step);
    let all_grays = grays::<256>(std::array::from_fn(|tone| tone as u8));
    assert_shows(&deep(ramp().collect()), &all_grays);
    assert_shows(&deep(ramp().chain([20_000]).collect()), &[&all_grays[..], &[[255; 4]]].concat());
    let heights = Vec::from_iter(ramp().map(f32::from).chain([-9999.0; 99]));
    assert_shows(&tiff_row::<Gray32Float>(&heights, |_| ()), &[&all_grays[..], &grays([0; 99])].concat());
    assert_shows(&deep(vec![2570, 5140, 25_700, 51_400]), &grays([10, 20, 100, 200]));
    assert_shows(&tiff_row::<Gray32Float>(&[0.1, 0.2, 0.4, 0.8], |_| ()), &grays([26, 51, 102, 204]));
    assert_shows(&tiff_row::<Gray32Float>(&[-1.5, 0.5, 2.5, 4.5], |_| ()), &grays([0, 85, 170, 255]));
}

#[test]
fn pixels_without_data_are_transparent_and_no_part_of_the_range() {
    let no_data = |value: &'static str| move |tags: &mut Tags<'_, '_>| tags.write_tag(Tag::GdalNodata, value).unwrap();
    let [black, middle, white] = grays([0, 128, 255]);
    let heights = tiff_row::<GrayI16>(&[-9999, 200, 225, 250, 300, 350, 400], no_data("-9999"));
    assert_shows(&heights, &[&[[0; 4]], &grays([0, 32, 64, 128, 191, 255])[..]].concat());
    assert_shows(&tiff_row::<Gray32Float>(&[f32::NAN, 0.0, 0.5, 1.0], |_| ()), &[[0; 4], black, middle, white]);
    assert_shows(&tiff_row::<RGB8>(&[0, 0, 0, 0, 90, 0], no_data("0")), &[[0; 4], [0, 90, 0, 255]]);
    assert_shows(&tiff_row::<Gray8>(&[7, 128, 255], no_data("7")), &[[0; 4], middle, white]);
    let masked = natural(&std::fs::read(path_of("tests/fixtures/codec/rare/internal-mask.tif")).unwrap(), "factor=1");
    assert!(masked.enumerate_pixels().all(|(x, _, pixel)| pixel[3] == if x < 68 { 255 } else { 0 }));
}

#[test]
fn lab_and_ycbcr_keep_their_colour() {
    let photometric =
        |tags: &mut Tags<'_, '_>, code: u16| tags.write_tag(Tag::PhotometricInterpretation, code).unwrap();
    // These are L*a*b* 50, 40, -30 and 100, 0, 0.
    let violet = [165, 91, 171, 255];
    let white = [255; 4];
    assert_shows(&tiff_row::<RGB8>(&[128, 40, 226, 255, 0, 0], |tags| photometric(tags, 8)), &[violet, white]);
    assert_shows(&tiff_row::<RGB8>(&[128, 168, 98, 255, 128, 128], |tags| photometric(tags, 9)), &[violet, white]);

    let ycbcr = |samples: &[u8], references: [u32; 6]| {
        tiff_row::<RGB8>(samples, |tags| {
            photometric(tags, 6);
            tags.write_tag(Tag::Unknown(530), &[1_u16, 1][..]).unwrap();
            tags.write_tag(Tag::Unknown(532), &references.map(|n| Rational { n, d: 1 })[..]).unwrap();
        })
    };
    let red = [255, 0, 0, 255];
    assert_shows(&ycbcr(&[76, 85, 255, 255, 128, 128], [0, 255, 128, 255, 128, 255]), &[red, white]);
    assert_shows(&ycbcr(&[81, 90, 240, 235, 128, 128], [16, 235, 128, 240, 128, 240]), &[red, white]);
}

#[test]
fn a_palette_beside_gray_is_a_palette_for_label_maps_too() {
    let mut map = [0_u16; 768];
    map[1] = u16::MAX;
    map[2 * 256 + 2] = u16::MAX;
    let file = tiff_row::<Gray8>(&[1, 2, 2], |tags| tags.write_tag(Tag::ColorMap, &map[..]).unwrap());
    let expected = [[255, 0, 0, 255], [0, 0, 255, 255], [0, 0, 255, 255]];
    assert_shows(&file, &expected);
    let classes = make(&file, "factor=1&mode=classes");
    assert_eq!(image::load_from_memory(classes.body()).unwrap().into_rgba8().as_raw(), expected.as_flattened());
}

#[test]
fn gamma_and_code_points_are_obeyed_before_any_bit_is_dropped() {
    let linear = |file: &[u8]| with_chunk(file, b"gAMA", &100_000_u32.to_be_bytes());
    let gray = png(GrayImage::from_raw(3, 1, vec![0, 55, 255]).unwrap());
    assert_shows(&linear(&gray), &grays([0, 128, 255]));
    assert_shows(&with_chunk(&linear(&gray), b"sRGB", &[0]), &grays([0, 55, 255]));
    assert_shows(&with_chunk(&gray, b"gAMA", &45_455_u32.to_be_bytes()), &grays([0, 55, 255]));
    // In eight bits of linear light the first two of these would be black.
    let deep = png(ImageBuffer::<Luma<u16>, _>::from_raw(3, 1, vec![80, 120, 30_000]).unwrap());
    assert_shows(&linear(&deep), &grays([4, 6, 180]));

    let orange = png(RgbImage::from_pixel(1, 1, Rgb([200, 100, 50])));
    assert_shows(&with_chunk(&orange, b"cICP", &[12, 13, 0, 1]), &[[215, 93, 32, 255]]);
    // In PQ these are 0, 18, 203 and 10,000 nits.
    let hdr = png(GrayImage::from_raw(4, 1, vec![0, 89, 148, 255]).unwrap());
    assert_shows(&with_chunk(&hdr, b"cICP", &[9, 16, 0, 1]), &grays([0, 84, 225, 254]));
}

/// Writes one colour, with a profile and with EXIF that turns the picture and names a place.
fn as_a_phone_saves(mut encoder: impl ImageEncoder, profile: &[u8]) {
    let exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0Baker Street";
    encoder.set_icc_profile(profile.to_vec()).unwrap();
    encoder.set_exif_metadata(exif.to_vec()).unwrap();
    let image = RgbImage::from_fn(64, 32, |x, _| Rgb(if x < 32 { [200, 100, 50] } else { [255; 3] }));
    DynamicImage::from(image).write_with_encoder(encoder).unwrap();
}

#[test]
fn a_profile_and_an_orientation_are_applied_and_no_metadata_is_passed_on() {
    // Little CMS gives 215, 93, 32 for this colour of Display P3. A damaged profile is passed over.
    for (profile, expected) in
        [(ColorProfile::new_display_p3().encode().unwrap(), [215, 93, 32]), (vec![7; 300], [200, 100, 50])]
    {
        let mut files = [Vec::new(), Vec::new(), Vec::new()];
        as_a_phone_saves(JpegEncoder::new_with_quality(&mut files[0], 100), &profile);
        as_a_phone_saves(PngEncoder::new(&mut files[1]), &profile);
        as_a_phone_saves(WebPEncoder::new_lossless(&mut files[2]), &profile);
        for file in files {
            let upright = natural(&file, "factor=2");
            assert_eq!(upright.dimensions(), (16, 32));
            assert!(distance(&upright[(8, 4)].0[..3], &expected) <= 3, "{:?}", upright[(8, 4)]);
            for format in ["jpeg", "png", "webp", "tiff"] {
                let output = make(&file, &format!("render=natural&format={format}"));
                assert!(!output.body().windows(5).any(|bytes| bytes == b"Baker" || bytes == b"Exif\0"));
            }
        }
    }
}

/// L*, a* and b* in bytes.
const DULL_RED: [u8; 3] = [128, 168, 148];

/// The profile of a press whose cyan ink prints this colour, and whose other inks leave no mark.
fn odd_press(cyan: [u8; 3]) -> Vec<u8> {
    let identity = (0..9).flat_map(|index| (0x1_0000 * u32::from(index % 4 == 0)).to_be_bytes());
    let ramps = |count: usize| (0..count).flat_map(|_| 0..=u8::MAX);
    // The corners of the space of inks, cyan slowest, as L*, a* and b* in bytes.
    let corners = (0..16).flat_map(|corner| if corner < 8 { [255, 128, 128] } else { cyan });
    let table: Vec<u8> = b"mft1\0\0\0\0\x04\x03\x02\0"
        .iter()
        .copied()
        .chain(identity)
        .chain(ramps(4))
        .chain(corners)
        .chain(ramps(3))
        .collect();
    let mut profile = [0; 128];
    profile[..4].copy_from_slice(&(144 + table.len() as u32).to_be_bytes());
    profile[8..24].copy_from_slice(b"\x02\x10\0\0prtrCMYKLab ");
    profile[36..40].copy_from_slice(b"acsp");
    profile[68..80].copy_from_slice(b"\0\0\xf6\xd6\0\x01\0\0\0\0\xd3\x2d");
    [&profile[..], b"\0\0\0\x01A2B0\0\0\0\x90", &(table.len() as u32).to_be_bytes(), &table].concat()
}

#[test]
fn inks_are_converted_by_the_profile_of_their_press() {
    let tiff = |profile: &[u8]| {
        let mut file = std::io::Cursor::new(Vec::new());
        let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
        let mut image = encoder.new_image::<tiff::encoder::colortype::CMYK8>(2, 1).unwrap();
        image.encoder().write_tag(tiff::tags::Tag::IccProfile, profile).unwrap();
        image.write_data(&[255, 0, 0, 0, 0, 0, 0, 0]).unwrap();
        file.into_inner()
    };
    assert_eq!(natural(&tiff(&[0]), "factor=1")[(0, 0)].0, [0, 167, 240, 255], "the cyan of a usual press");
    let printed = natural(&tiff(&odd_press(DULL_RED)), "factor=1");
    assert!(distance(&printed, &[186, 88, 88, 255, 255, 255, 255, 255]) <= 4, "{printed:?}");
    let darkest = natural(&tiff(&odd_press([36, 128, 128])), "factor=1");
    assert!(distance(&darkest, &[0, 0, 0, 255, 255, 255, 255, 255]) <= 4, "{darkest:?}");

    let jpeg = std::fs::read(path_of("tests/fixtures/codec/cmyk.jpg")).unwrap();
    let segment = [b"ICC_PROFILE\0\x01\x01", &odd_press(DULL_RED)[..]].concat();
    let tagged = [&jpeg[..2], b"\xff\xe2", &(segment.len() as u16 + 2).to_be_bytes(), &segment, &jpeg[2..]].concat();
    assert!(natural(&jpeg, "factor=1").pixels().any(|pixel| pixel[0] < 80));
    assert!(natural(&tagged, "factor=1&threshold=0").pixels().all(|pixel| pixel[0] > 180));
}
