//! Tests that read and write files, and what they share with the tests of the foreground.

mod corpus;
mod crates;
mod damage;
mod files;
mod label_maps;
mod rare;
mod text_bodies;
mod writing;

pub(crate) use std::path::{Path, PathBuf};

use base64::prelude::*;
pub(crate) use png::{BitDepth, ColorType};

use super::{FileFormat, Input, coco, encode, is_text, max_body_length, open};
pub(crate) use crate::budget::Budget;
use crate::foreground;
pub(crate) use crate::foreground::{BinariseOptions, Binarised, Foreground, Polarity, Threshold, binarise_gray};
pub(crate) use crate::raster::Bitmap;
pub(crate) use crate::raster::testing::size;
use crate::raster::{GrayImage, Size};
pub(crate) use crate::samples::{DecodeOptions, ImageError};
use crate::samples::{Metadata, Page, Storage, Table};

pub(crate) const FIRST_PAGE: DecodeOptions = DecodeOptions::new(0, 100_000_000);

/// A ring beside slanted stripes, as every fixture shows it.
pub(crate) fn drawing() -> Bitmap {
    Bitmap::from_fn(size(70, 24), |x, y| {
        let ring = (16..81).contains(&(x.abs_diff(12).pow(2) + y.abs_diff(12).pow(2)));
        ring || ((30..67).contains(&x) && (4..20).contains(&y) && (x + y) % 9 < 4)
    })
}

/// The name and bytes of each file in a folder, sorted by name.
pub(crate) fn files_in(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .filter(|path| path.is_file())
        .map(|path| (path.file_name().unwrap().to_string_lossy().into_owned(), std::fs::read(path).unwrap()))
        .collect();
    files.sort();
    files
}

pub(crate) fn fixture_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/codec")
}

/// The files that all give the drawing as it is.
pub(crate) fn fixtures() -> Vec<(String, Vec<u8>)> {
    let mut files = files_in(&fixture_folder());
    files.retain(|(name, _)| name != "make.py");
    files
}

/// With the less usual kinds.
pub(crate) fn all_fixtures() -> Vec<(String, Vec<u8>)> {
    let rare = files_in(&fixture_folder().join("rare")).into_iter().filter(|(name, _)| name != "make.py");
    fixtures().into_iter().chain(rare).collect()
}

pub(crate) fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixture_folder().join(name))
        .or_else(|_| std::fs::read(fixture_folder().join("rare").join(name)))
        .unwrap()
}

/// The red, green, blue and alpha of each stored pixel, from 0 to 1.
pub(crate) fn rgba_of(file: &[u8]) -> Vec<f64> {
    let page = open(file, &FIRST_PAGE).unwrap();
    let mut samples = Vec::new();
    let outcome = page.rows(&Budget::unlimited(), &mut |row| {
        for pixel in row.bytes.chunks_exact(page.layout.bits().div_ceil(8)) {
            let shade = page.layout.shade(pixel)?;
            samples.extend(shade.channels.map(|value| value / page.layout.depth().white));
            samples.push(shade.alpha);
        }
        Ok(())
    });
    outcome.map(|()| samples).unwrap()
}

fn unpacked(body: &[u8]) -> Result<Input<'_>, ImageError> {
    Input::unpack(body, &Budget::unlimited())
}

/// The upright size, from the headers alone.
fn probe(bytes: &[u8], decode: &DecodeOptions) -> Result<Size, ImageError> {
    Ok(unpacked(bytes)?.open(decode)?.upright_size())
}

pub(crate) fn read_binary(
    bytes: &[u8],
    decode: &DecodeOptions,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<(Binarised, Metadata), ImageError> {
    let input = unpacked(bytes)?;
    let page = input.open(decode)?;
    Ok((foreground::binarise(&page, options, budget)?, page.metadata()))
}

pub(crate) fn read_gray(
    bytes: &[u8],
    decode: &DecodeOptions,
    budget: &Budget,
) -> Result<(GrayImage, Metadata), ImageError> {
    let input = unpacked(bytes)?;
    let page = input.open(decode)?;
    Ok((foreground::read_gray(&page, budget)?, page.metadata()))
}

fn read_labels(
    bytes: &[u8],
    decode: &DecodeOptions,
    max_runs: u64,
    budget: &Budget,
) -> Result<(crate::classes::LabelMap, Storage), ImageError> {
    crate::samples::read_labels(&unpacked(bytes)?.open(decode)?, max_runs, budget)
}

pub(crate) fn read_with(bytes: &[u8], options: &BinariseOptions) -> Result<Binarised, ImageError> {
    read_binary(bytes, &FIRST_PAGE, options, &Budget::unlimited()).map(|(binarised, _)| binarised)
}

pub(crate) fn read(bytes: &[u8]) -> Binarised {
    read_as(bytes, Foreground::Auto)
}

pub(crate) fn read_as(bytes: &[u8], foreground: Foreground) -> Binarised {
    read_with(bytes, &BinariseOptions { foreground, ..Default::default() }).unwrap()
}

pub(crate) fn gray_values(bytes: &[u8]) -> Vec<u16> {
    read_gray(bytes, &FIRST_PAGE, &Budget::unlimited()).unwrap().0.values
}

/// A PNG written by the `png` crate; 8-bit gray unless `configure` says otherwise.
pub(crate) fn write_png(
    width: u32,
    height: u32,
    data: &[u8],
    configure: impl FnOnce(&mut png::Encoder<'_, &mut Vec<u8>>),
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_depth(BitDepth::Eight);
    configure(&mut encoder);
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

pub(crate) fn raster<const N: usize>(width: u32, height: u32, pixel: impl Fn(u32, u32) -> [u8; N]) -> Vec<u8> {
    (0..width * height).flat_map(|index| pixel(index % width, index / width)).collect()
}

/// An 8-bit PNG in gray, gray with alpha, RGB or RGBA, by the number of channels.
pub(crate) fn picture<const N: usize>(width: u32, height: u32, pixel: impl Fn(u32, u32) -> [u8; N]) -> Vec<u8> {
    let colour = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba][N - 1];
    write_png(width, height, &raster(width, height, pixel), |encoder| encoder.set_color(colour))
}

/// The drawing in two colours.
pub(crate) fn painted<const N: usize>(ink: [u8; N], paper: [u8; N]) -> Vec<u8> {
    let drawing = drawing();
    picture(70, 24, |x, y| if drawing.get(x, y) { ink } else { paper })
}
