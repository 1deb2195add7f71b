//! Drawing a page of a document as a raw image.

use super::detect::{DocumentKind, kind};
use super::{Order, pdf, svg};
use crate::formats::foreign;
use crate::formats::raw_image::RawImageHeader;
use crate::samples::{Rasterisation, Result, narrow, pack, straight};

/// The header and the pixels of a page.
pub(in crate::formats) fn draw(file: &[u8], order: &Order) -> Result<(RawImageHeader, Vec<u8>)> {
    match kind(file) {
        Some(DocumentKind::Pdf) => pdf::draw(file, order),
        Some(DocumentKind::Svg) => svg::draw(file, order),
        None => Err(foreign::refuse(file)),
    }
}

/// Converts a page that was drawn as RGBA, with alpha multiplied in, to the fewest channels and bits that hold it. The
/// conversion is done in place.
pub(super) fn compacted(page: RawImageHeader, drawn: Rasterisation, mut samples: Vec<u8>) -> (RawImageHeader, Vec<u8>) {
    let width = page.sides[0] as usize;
    let pixels = samples.as_chunks_mut::<4>().0;
    // Each row is folded and not searched, so that the compiler vectorises the test.
    let any = |pixels: &[[u8; 4]], test: fn([u8; 4]) -> u8| {
        pixels.chunks(width).any(|row| row.iter().fold(0, |found, &pixel| found | test(pixel)) != 0)
    };
    let (channels, bits) = if any(pixels, |[.., alpha]| !alpha) {
        pixels.iter_mut().for_each(|pixel| *pixel = straight(*pixel));
        return (RawImageHeader { channels: 4, bits: 8, drawn: Some(drawn), ..page }, samples);
    } else if any(pixels, |[red, green, blue, _]| (red ^ green) | (red ^ blue)) {
        (3, 8)
    } else {
        (1, if any(pixels, |[gray, ..]| gray.min(!gray)) { 8 } else { 1 })
    };
    let stride = (width * channels * bits).div_ceil(8);
    let mut row = vec![0; width * channels];
    for y in 0..page.sides[1] as usize {
        narrow(&samples.as_chunks().0[y * width..][..width], &mut row);
        if bits == 1 {
            row.iter_mut().for_each(|gray| *gray &= 1);
        }
        pack(&row, bits, &mut samples[y * stride..][..stride]);
    }
    samples.truncate(stride * page.sides[1] as usize);
    (RawImageHeader { channels, bits, drawn: Some(drawn), ..page }, samples)
}
