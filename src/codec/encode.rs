//! Writes PNG files. The same pixels always give the same bytes.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::Polarity;
use super::pack::reverse_each_byte;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, GrayImage, Size};

const GRAY: u8 = 0;
const PALETTE: u8 = 3;
const FILTER_NONE: u8 = 0;
const FILTER_UP: u8 = 2;

/// One bit a pixel: black and white in the given polarity, or a coloured shape on transparency.
pub(crate) fn encode_binary(bitmap: &Bitmap, polarity: Polarity, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let png = match polarity {
        Polarity::Dark | Polarity::Light => Png::new(bitmap.size(), 1, GRAY),
        Polarity::Alpha { colour } => {
            // A viewer that ignores transparency still sees the shape against the hidden colour.
            let hidden = if colour.iter().map(|&channel| u32::from(channel)).sum::<u32>() > 382 { 0 } else { 255 };
            let mut png = Png::new(bitmap.size(), 1, PALETTE);
            png.chunk(b"PLTE", [[hidden; 3], colour].as_flattened());
            png.chunk(b"tRNS", &[0]);
            png
        }
    };
    let flip = if polarity == Polarity::Dark { u64::MAX } else { 0 };
    png.finish(FILTER_NONE, budget, |y, row| {
        for (bytes, &word) in row.chunks_mut(8).zip(bitmap.row(y as u32)) {
            bytes.copy_from_slice(&reverse_each_byte(word ^ flip).to_le_bytes()[..bytes.len()]);
        }
    })
}

/// 8 or 16 bits a pixel, as the image has.
pub(crate) fn encode_gray(image: &GrayImage, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let (width, deep) = (image.size.width() as usize, image.max > 255);
    Png::new(image.size, if deep { 16 } else { 8 }, GRAY).finish(FILTER_UP, budget, |y, row| {
        let values = &image.values[y * width..][..width];
        if deep {
            row.as_chunks_mut().0.iter_mut().zip(values).for_each(|(pair, value)| *pair = value.to_be_bytes());
        } else {
            row.iter_mut().zip(values).for_each(|(byte, &value)| *byte = value as u8);
        }
    })
}

/// As few bits a pixel as the palette needs. It has 1 to 256 colours, and `indices` holds one of them for each pixel.
pub(crate) fn encode_indexed(
    size: Size,
    indices: &[u8],
    palette: &[[u8; 3]],
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    assert!((1..=256).contains(&palette.len()) && indices.len() == size.pixels(), "a palette and an index a pixel");
    let bits = [1, 2, 4].into_iter().find(|bits| palette.len() <= 1 << bits).unwrap_or(8);
    let width = size.width() as usize;
    let mut png = Png::new(size, bits, PALETTE);
    png.chunk(b"PLTE", palette.as_flattened());
    png.finish(FILTER_NONE, budget, |y, row| {
        for (byte, group) in row.iter_mut().zip(indices[y * width..][..width].chunks(8 / bits)) {
            *byte = (1..).zip(group).fold(0, |byte, (place, index)| byte | index << (8 - place * bits));
        }
    })
}

/// A file whose pixels are still to come.
struct Png {
    bytes: Vec<u8>,
    row_bytes: usize,
    height: usize,
}

impl Png {
    fn new(size: Size, bits: usize, colour_type: u8) -> Self {
        let row_bytes = (size.width() as usize * bits).div_ceil(8);
        let mut png = Self { bytes: b"\x89PNG\r\n\x1a\n".to_vec(), row_bytes, height: size.height() as usize };
        let (width, height) = (size.width().to_be_bytes(), size.height().to_be_bytes());
        png.chunk(b"IHDR", &[&width[..], &height, &[bits as u8, colour_type, 0, 0, 0]].concat());
        png
    }

    fn chunk(&mut self, kind: &[u8; 4], data: &[u8]) {
        self.bytes.extend((data.len() as u32).to_be_bytes());
        let start = self.bytes.len();
        self.bytes.extend(kind);
        self.bytes.extend(data);
        self.bytes.extend(crc32fast::hash(&self.bytes[start..]).to_be_bytes());
    }

    /// Compresses the rows that `fill` writes.
    fn finish(mut self, filter: u8, budget: &Budget, fill: impl Fn(usize, &mut [u8])) -> Result<Vec<u8>, Interrupted> {
        const BATCH: usize = 1 << 16;
        let total = (self.row_bytes + 1) * self.height;
        let mut deflater = ZlibEncoder::new(Vec::new(), Compression::new(if total <= 1 << 14 { 4 } else { 2 }));
        let (mut row, mut above) = (vec![0; self.row_bytes], vec![0; self.row_bytes]);
        let mut batch = Vec::with_capacity(total.min(BATCH + self.row_bytes + 1));
        for y in 0..self.height {
            fill(y, &mut row);
            batch.push(filter);
            batch.extend(row.iter().zip(&above).map(|(byte, above)| byte.wrapping_sub(*above)));
            if filter == FILTER_UP {
                std::mem::swap(&mut row, &mut above);
            }
            if batch.len() >= BATCH || y + 1 == self.height {
                budget.check()?;
                deflater.write_all(&batch).expect("writing to memory cannot fail");
                batch.clear();
            }
        }
        for part in deflater.finish().expect("writing to memory cannot fail").chunks(1 << 30) {
            self.chunk(b"IDAT", part);
        }
        self.chunk(b"IEND", &[]);
        Ok(self.bytes)
    }
}
