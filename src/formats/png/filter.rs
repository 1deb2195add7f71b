//! Undoes PNG's row filters. Flat areas filter to zeros, and those are copied rather than computed byte by byte.

use super::chunks::PNG;
use crate::samples::{ImageError, Result, Row};

const NONE: u8 = 0;
const SUB: u8 = 1;
const UP: u8 = 2;
const AVERAGE: u8 = 3;
const PAETH: u8 = 4;

/// The pixels in a block. A block that filters to zeros can often be filled without computing each pixel.
const BLOCK: usize = 16;
/// A row is tested for zeros in parts of this many bytes, so that the test ends early on a row that has others.
const ZERO_TEST_BYTES: usize = 256;

/// Undoes the filters of consecutive rows, and notices when a row repeats.
pub(super) struct Unfilter {
    pixel_bytes: usize,
    row: Vec<u8>,
    above: Vec<u8>,
    /// The filtered form of `row` if its filter does not refer to the row above, and otherwise empty.
    filtered: Vec<u8>,
    /// Whether any row has been given yet.
    started: bool,
}

impl Unfilter {
    pub(super) fn new(row_bytes: usize, pixel_bytes: usize) -> Self {
        Self { pixel_bytes, row: vec![0; row_bytes], above: vec![0; row_bytes], filtered: Vec::new(), started: false }
    }

    /// The next row, from its filter byte followed by its filtered bytes.
    pub(super) fn next(&mut self, line: &[u8]) -> Result<Row<'_>> {
        let filter = line[0];
        let data = &line[1..];
        let unchanged = match filter {
            NONE | SUB => *line == *self.filtered,
            UP | PAETH => data.chunks(ZERO_TEST_BYTES).all(is_zero),
            AVERAGE => false,
            _ => return Err(ImageError::corrupt(PNG, format_args!("a row has the unknown filter {filter}"))),
        };
        if !unchanged {
            std::mem::swap(&mut self.row, &mut self.above);
            let undo = match self.pixel_bytes {
                1 => undo::<1>,
                2 => undo::<2>,
                3 => undo::<3>,
                4 => undo::<4>,
                6 => undo::<6>,
                _ => undo::<8>,
            };
            undo(filter, data, &self.above, &mut self.row);
            self.filtered.clear();
            if filter <= SUB {
                self.filtered.extend_from_slice(line);
            }
        }
        let repeats = std::mem::replace(&mut self.started, true) && unchanged;
        Ok(Row { bytes: &self.row, repeats })
    }
}

#[inline]
fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().fold(0, |any, byte| any | byte) == 0
}

fn undo<const N: usize>(filter: u8, data: &[u8], above: &[u8], row: &mut [u8]) {
    match filter {
        NONE => row.copy_from_slice(data),
        UP => row.iter_mut().zip(data.iter().zip(above)).for_each(|(byte, (data, up))| *byte = data.wrapping_add(*up)),
        SUB => predict::<N>(data, above, row, |left, _, _| left, |left, _, _| Some([left; BLOCK])),
        AVERAGE => predict::<N>(
            data,
            above,
            row,
            |left, up, _| std::array::from_fn(|i| left[i].midpoint(up[i])),
            |left, up, _| (*up == [left; BLOCK]).then_some(*up),
        ),
        _ => predict::<N>(data, above, row, paeth_pixel, |left, up, corner| {
            if left == corner { Some(*up) } else { (*up == [corner; BLOCK]).then_some([left; BLOCK]) }
        }),
    }
}

/// Adds to each pixel the prediction from its left, upper and upper-left neighbours. For a block that filtered to
/// zeros, `shortcut` gives the pixels if they need no arithmetic.
#[inline]
fn predict<const N: usize>(
    data: &[u8],
    above: &[u8],
    row: &mut [u8],
    predictor: impl Fn([u8; N], [u8; N], [u8; N]) -> [u8; N],
    shortcut: impl Fn([u8; N], &[[u8; N]; BLOCK], [u8; N]) -> Option<[[u8; N]; BLOCK]>,
) {
    let compute = |data: &[[u8; N]], above: &[[u8; N]], row: &mut [[u8; N]], mut left: [u8; N], mut corner: [u8; N]| {
        for ((pixel, data), up) in row.iter_mut().zip(data).zip(above) {
            let prediction = predictor(left, *up, corner);
            left = std::array::from_fn(|i| data[i].wrapping_add(prediction[i]));
            *pixel = left;
            corner = *up;
        }
    };
    let (data_blocks, data_rest) = data.as_chunks::<N>().0.as_chunks::<BLOCK>();
    let (above_blocks, above_rest) = above.as_chunks::<N>().0.as_chunks::<BLOCK>();
    let (row_blocks, row_rest) = row.as_chunks_mut::<N>().0.as_chunks_mut::<BLOCK>();
    let mut left = [0; N];
    let mut corner = [0; N];
    for ((block, data), up) in row_blocks.iter_mut().zip(data_blocks).zip(above_blocks) {
        if is_zero(data.as_flattened())
            && let Some(pixels) = shortcut(left, up, corner)
        {
            *block = pixels;
        } else {
            compute(data, up, block, left, corner);
        }
        left = block[BLOCK - 1];
        corner = up[BLOCK - 1];
    }
    compute(data_rest, above_rest, row_rest, left, corner);
}

/// The Paeth prediction for a pixel. In a mask, two of the three neighbours are nearly always equal, and then it needs
/// no arithmetic.
#[inline]
fn paeth_pixel<const N: usize>(left: [u8; N], up: [u8; N], corner: [u8; N]) -> [u8; N] {
    if N > 1 && left == corner {
        up
    } else if N > 1 && (up == corner || up == left) {
        left
    } else {
        std::array::from_fn(|i| paeth(left[i], up[i], corner[i]))
    }
}

/// Whichever neighbour is nearest to `left + up - corner`, preferring them in that order.
#[inline]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let across = i16::from(up) - i16::from(corner);
    let down = i16::from(left) - i16::from(corner);
    let from_left = across.abs();
    let from_up = down.abs();
    let from_corner = (across + down).abs();
    let other = if from_up <= from_corner { up } else { corner };
    if from_left <= from_up.min(from_corner) { left } else { other }
}
