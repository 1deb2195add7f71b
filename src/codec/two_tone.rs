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
                _ => self.pack_blocks(row.bytes, 0),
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
        let (blocks, _) = row.as_chunks::<N>().0.as_chunks::<BLOCK>();
        for (index, block) in blocks.iter().enumerate() {
            let bytes = block.as_flattened();
            if bytes.iter().zip(&self.blocks[0][..BLOCK * N]).fold(0, |changed, (a, b)| changed | (a ^ b)) != 0 {
                let Some(word) = self.pack(bytes, pack_sized::<N>) else { return false };
                self.bitmap.words_mut()[start + index] = word;
            }
        }
        self.pack_blocks(row, blocks.len())
    }

    /// Packs a row from the block `first` on, for pixels of any size.
    fn pack_blocks(&mut self, row: &[u8], first: usize) -> bool {
        let (start, step) = (self.rows as usize * self.bitmap.stride(), self.pixel_bytes);
        for (index, block) in row.chunks(BLOCK * step).enumerate().skip(first) {
            if *block != self.blocks[0][..block.len()] {
                let word = self.pack(block, |block, first, second| match step {
                    1 => pack_sized::<1>(block, first, second),
                    _ => pack_pixels(block.chunks_exact(step), first, second),
                });
                let Some(word) = word else { return false };
                self.bitmap.words_mut()[start + index] = word;
            }
        }
        true
    }

    /// The bits of a block whose pixels are not all of the first value.
    #[inline]
    fn pack(&mut self, block: &[u8], bits: impl Fn(&[u8], &[u8], &[u8]) -> Option<u64>) -> Option<u64> {
        let step = self.pixel_bytes;
        if self.blocks[1].is_empty() {
            self.blocks[1] = block.chunks_exact(step).find(|&pixel| *pixel != self.blocks[0][..step])?.repeat(BLOCK);
        }
        if step > 1 && *block == self.blocks[1][..block.len()] {
            return Some(u64::MAX >> (BLOCK - block.len() / step));
        }
        let [first, second] = self.pixels();
        bits(block, first, second)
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

#[inline]
fn pack_sized<const N: usize>(block: &[u8], first: &[u8], second: &[u8]) -> Option<u64> {
    pack_pixels(block.as_chunks::<N>().0.iter().copied(), *first.first_chunk()?, *second.first_chunk()?)
}

#[inline]
fn pack_pixels<P: PartialEq>(pixels: impl Iterator<Item = P>, first: P, second: P) -> Option<u64> {
    let (mut flags, mut known) = ([0; BLOCK], true);
    for (flag, pixel) in flags.iter_mut().zip(pixels) {
        *flag = u8::from(pixel == second);
        known &= (pixel == first) | (pixel == second);
    }
    known.then(|| gather(&flags))
}
