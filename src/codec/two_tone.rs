//! Packs rows straight into bits for as long as a picture shows no more than two pixel values.

use super::error::Result;
use super::pack::{gather, words_from_bytes};
use super::page::{Page, Row, Sink};
use crate::budget::Budget;
use crate::raster::Bitmap;

/// The pixels in a word of a bitmap.
const BLOCK: usize = 64;

/// A picture of one or two pixel values.
pub(super) struct TwoTone {
    pub(super) bitmap: Bitmap,
    /// The stored pixel behind clear bits and behind set bits; the same twice when the picture is uniform.
    pub(super) pixels: [Vec<u8>; 2],
}

/// Decodes the page once. If it has more than two values, `otherwise` gets every row from the top and `None` is returned.
pub(super) fn scan(page: &Page<'_>, budget: &Budget, otherwise: &mut Sink<'_>) -> Result<Option<TwoTone>> {
    // The pixels under an internal mask must stay out of the choice, which only planes provide for.
    if page.lossy || page.validity_mask.is_some() {
        return page.rows(budget, otherwise).map(|()| None);
    }
    if page.layout.bits() == 1 {
        return copy_bits(page, budget).map(Some);
    }
    let mut packer = Some(Packer {
        bitmap: Bitmap::new(page.size),
        pixel_bytes: page.layout.bits().div_ceil(8),
        blocks: [Vec::new(), Vec::new()],
        rows: 0,
    });
    page.rows(budget, &mut |row| {
        if packer.as_mut().is_some_and(|packer| packer.push(row)) {
            return Ok(());
        }
        if let Some(packer) = packer.take() {
            packer.replay(budget, otherwise)?;
        }
        otherwise(row)
    })?;
    Ok(packer.map(|packer| TwoTone { pixels: packer.pixels().map(<[u8]>::to_vec), bitmap: packer.bitmap }))
}

fn copy_bits(page: &Page<'_>, budget: &Budget) -> Result<TwoTone> {
    let mut bitmap = Bitmap::new(page.size);
    let (tail, mut y) = (bitmap.tail_mask(), 0);
    page.stored_rows(budget, &mut |row| {
        let words = bitmap.row_mut(y);
        words_from_bytes(row.bytes, words);
        words[words.len() - 1] &= tail;
        y += 1;
        Ok(())
    })?;
    let any_set = bitmap.words().iter().any(|&word| word != 0);
    let any_clear = (0..bitmap.height()).any(|y| bitmap.count_in(y, 0..bitmap.width()) < bitmap.width());
    Ok(TwoTone { bitmap, pixels: [vec![u8::from(!any_clear)], vec![u8::from(any_set)]] })
}

struct Packer {
    bitmap: Bitmap,
    pixel_bytes: usize,
    /// Each value repeated to fill a block, or nothing until it has appeared.
    blocks: [Vec<u8>; 2],
    rows: u32,
}

impl Packer {
    fn pixels(&self) -> [&[u8]; 2] {
        let first = &self.blocks[0][..self.pixel_bytes];
        [first, self.blocks[1].get(..self.pixel_bytes).unwrap_or(first)]
    }

    /// Adds a row, unless it holds a third value.
    fn push(&mut self, row: Row<'_>) -> bool {
        let (stride, step) = (self.bitmap.stride(), self.pixel_bytes);
        let start = self.rows as usize * stride;
        if self.rows == 0 {
            self.blocks[0] = row.bytes[..step].repeat(BLOCK);
        }
        if row.repeats {
            self.bitmap.words_mut().copy_within(start - stride..start, start);
        } else {
            let packed = match step {
                1 => self.pack_row::<1>(row.bytes),
                2 => self.pack_row::<2>(row.bytes),
                3 => self.pack_row::<3>(row.bytes),
                4 => self.pack_row::<4>(row.bytes),
                _ => self.pack_wide_row(row.bytes),
            };
            if !packed {
                return false;
            }
        }
        self.rows += 1;
        true
    }

    /// Packs a row of pixels of `N` bytes. With sizes known at compile time, the comparisons run on vectors.
    fn pack_row<const N: usize>(&mut self, row: &[u8]) -> bool {
        let start = self.rows as usize * self.bitmap.stride();
        let (blocks, rest) = row.as_chunks::<N>().0.as_chunks::<BLOCK>();
        let first = block_of::<N>(&self.blocks[0]);
        let mut last = first;
        last[..rest.len()].copy_from_slice(rest);
        for (index, block) in blocks.iter().chain([&last]).enumerate() {
            if are_equal(block, &first) {
                continue;
            }
            self.note_second(block.as_flattened());
            let second = block_of::<N>(&self.blocks[1]);
            let word = if N > 1 && are_equal(block, &second) {
                Some(u64::MAX)
            } else {
                pack_block(block, first[0], second[0])
            };
            let Some(word) = word else { return false };
            self.bitmap.words_mut()[start + index] = word;
        }
        true
    }

    /// Packs a row of pixels of any size.
    fn pack_wide_row(&mut self, row: &[u8]) -> bool {
        let (start, step) = (self.rows as usize * self.bitmap.stride(), self.pixel_bytes);
        for (index, block) in row.chunks(BLOCK * step).enumerate() {
            if *block == self.blocks[0][..block.len()] {
                continue;
            }
            self.note_second(block);
            let [first, second] = self.pixels();
            let mut word = 0;
            for (x, pixel) in block.chunks_exact(step).enumerate().filter(|&(_, pixel)| pixel != first) {
                if pixel != second {
                    return false;
                }
                word |= 1 << x;
            }
            self.bitmap.words_mut()[start + index] = word;
        }
        true
    }

    /// Takes the second value from a block that is not all of the first, unless it is known already.
    #[inline]
    fn note_second(&mut self, block: &[u8]) {
        if self.blocks[1].is_empty() {
            let first = &self.blocks[0][..self.pixel_bytes];
            self.blocks[1] =
                block.chunks_exact(first.len()).find(|&pixel| pixel != first).unwrap_or(first).repeat(BLOCK);
        }
    }

    /// Rebuilds the rows taken so far.
    fn replay(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let step = self.pixel_bytes;
        let mut bytes = vec![0; self.bitmap.width() as usize * step];
        for y in 0..self.rows {
            budget.check()?;
            let repeats = y > 0 && self.bitmap.row(y) == self.bitmap.row(y - 1);
            if !repeats {
                for (block, mut word) in bytes.chunks_mut(BLOCK * step).zip(self.bitmap.row(y).iter().copied()) {
                    block.copy_from_slice(&self.blocks[0][..block.len()]);
                    while word != 0 {
                        let (from, run) = (word.trailing_zeros(), (word >> word.trailing_zeros()).trailing_ones());
                        let length = run as usize * step;
                        block[from as usize * step..][..length].copy_from_slice(&self.blocks[1][..length]);
                        word &= u64::MAX.unbounded_shl(from + run);
                    }
                }
            }
            sink(Row { bytes: &bytes, repeats })?;
        }
        Ok(())
    }
}

/// The block of pixels that `bytes` holds.
#[inline]
fn block_of<const N: usize>(bytes: &[u8]) -> [[u8; N]; BLOCK] {
    *bytes.as_chunks().0.first_chunk().expect("a value is repeated to fill a block")
}

/// Has no early exit, so that it compiles to a few vector instructions.
#[inline]
fn are_equal<const N: usize>(a: &[[u8; N]; BLOCK], b: &[[u8; N]; BLOCK]) -> bool {
    a.as_flattened().iter().zip(b.as_flattened()).fold(0, |changed, (a, b)| changed | (a ^ b)) == 0
}

/// The bits of the pixels that equal `second`, unless one equals neither value.
#[inline]
fn pack_block<const N: usize>(block: &[[u8; N]; BLOCK], first: [u8; N], second: [u8; N]) -> Option<u64> {
    let (mut flags, mut known) = ([0; BLOCK], 1);
    for x in 0..BLOCK {
        flags[x] = u8::from(block[x] == second);
        known &= flags[x] | u8::from(block[x] == first);
    }
    (known == 1).then(|| gather(&flags))
}
