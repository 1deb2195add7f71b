//! Packs rows straight into bits for as long as a picture shows no more than two pixel values.

use crate::budget::Budget;
use crate::raster::Bitmap;
use crate::samples::{Page, Result, Row, Sink, gather, words_from_bytes};

/// The pixels in a word of a bitmap.
const BLOCK: usize = 64;

/// A picture of one or two pixel values.
pub(super) struct TwoTone {
    pub(super) bitmap: Bitmap,
    /// The stored pixel behind clear bits, then the one behind set bits; the same twice when the picture is uniform.
    pub(super) values: Vec<u8>,
}

/// Decodes the page once. If it has more than two values, `otherwise` gets every row from the top and `None` is
/// returned.
pub(super) fn scan(page: &Page<'_>, budget: &Budget, otherwise: &mut Sink<'_>) -> Result<Option<TwoTone>> {
    // The pixels under an internal mask must stay out of the choice, and only planes can hide pixels.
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
    Ok(packer.map(|packer| TwoTone { values: packer.pixels().concat(), bitmap: packer.bitmap }))
}

/// Reads a page of one bit a pixel, whose rows are packed already.
fn copy_bits(page: &Page<'_>, budget: &Budget) -> Result<TwoTone> {
    let mut bitmap = Bitmap::new(page.size);
    let tail = bitmap.tail_mask();
    let mut y = 0;
    page.stored_rows(budget, &mut |row| {
        let words = bitmap.row_mut(y);
        words_from_bytes(row.bytes, words);
        words[words.len() - 1] &= tail;
        y += 1;
        Ok(())
    })?;
    let any_set = bitmap.words().iter().any(|&word| word != 0);
    let any_clear = (0..bitmap.height()).any(|y| bitmap.count_in(y, 0..bitmap.width()) < bitmap.width());
    Ok(TwoTone { bitmap, values: vec![u8::from(!any_clear), u8::from(any_set)] })
}

/// The rows so far of a page that has shown no third value.
struct Packer {
    bitmap: Bitmap,
    pixel_bytes: usize,
    /// Each value repeated to fill a block, or nothing until it has appeared.
    blocks: [Vec<u8>; 2],
    rows: u32,
}

impl Packer {
    /// The bytes of the two values. The first stands for both until a second has appeared.
    fn pixels(&self) -> [&[u8]; 2] {
        let first = &self.blocks[0][..self.pixel_bytes];
        [first, self.blocks[1].get(..self.pixel_bytes).unwrap_or(first)]
    }

    /// Adds a row and gives true, unless the row holds a third value.
    fn push(&mut self, row: Row<'_>) -> bool {
        let stride = self.bitmap.stride();
        let step = self.pixel_bytes;
        let start = self.rows as usize * stride;
        if self.rows == 0 {
            self.blocks[0] = row.bytes[..step].repeat(BLOCK);
        }
        if row.repeats {
            self.bitmap.words_mut().copy_within(start - stride..start, start);
        } else {
            for (index, block) in row.bytes.chunks(BLOCK * step).enumerate() {
                if *block == self.blocks[0][..block.len()] {
                    continue;
                }
                let Some(word) = self.pack(block) else { return false };
                self.bitmap.words_mut()[start + index] = word;
            }
        }
        self.rows += 1;
        true
    }

    /// The bits of a block whose pixels are not all of the first value, or `None` if it holds a third value.
    fn pack(&mut self, block: &[u8]) -> Option<u64> {
        let step = self.pixel_bytes;
        if self.blocks[1].is_empty() {
            self.blocks[1] = block.chunks_exact(step).find(|&pixel| *pixel != self.blocks[0][..step])?.repeat(BLOCK);
        }
        if let (1, Some(whole)) = (step, block.first_chunk()) {
            return pack_bytes(whole, self.blocks[0][0], self.blocks[1][0]);
        }
        if *block == self.blocks[1][..block.len()] {
            return Some(u64::MAX >> (BLOCK - block.len() / step));
        }
        let [first, second] = self.pixels();
        match step {
            1 => pack_sized::<1>(block, first, second),
            2 => pack_sized::<2>(block, first, second),
            3 => pack_sized::<3>(block, first, second),
            4 => pack_sized::<4>(block, first, second),
            _ => pack_pixels(block.chunks_exact(step), first, second),
        }
    }

    /// Rebuilds the rows taken so far from their bits, and hands them to `sink`.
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
                        let from = word.trailing_zeros();
                        let run = (word >> from).trailing_ones();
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

/// Packs pixels of one byte, eight at a time, unless one equals neither value.
fn pack_bytes(block: &[u8; BLOCK], first: u8, second: u8) -> Option<u64> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    /// Multiplying by this moves the lowest bit of each byte into the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    // Any one bit in which the two values differ tells them apart. The others only check for a third value.
    let difference = u64::from(first ^ second);
    let mut word = 0;
    let mut strays = 0;
    for (index, &eight) in block.as_chunks().0.iter().enumerate() {
        let changes = u64::from_le_bytes(eight) ^ (ONES * u64::from(first));
        let flags = (changes >> difference.trailing_zeros()) & ONES;
        strays |= changes ^ (flags * difference);
        word |= flags.wrapping_mul(GATHER) >> 56 << (8 * index);
    }
    (strays == 0).then_some(word)
}

/// A pixel size known at compile time lets the comparisons run on vectors.
fn pack_sized<const N: usize>(block: &[u8], first: &[u8], second: &[u8]) -> Option<u64> {
    pack_pixels(block.as_chunks::<N>().0.iter().copied(), *first.first_chunk()?, *second.first_chunk()?)
}

#[inline]
fn pack_pixels<P: PartialEq>(pixels: impl Iterator<Item = P>, first: P, second: P) -> Option<u64> {
    let mut flags = [0; BLOCK];
    let mut known = true;
    for (flag, pixel) in flags.iter_mut().zip(pixels) {
        *flag = u8::from(pixel == second);
        known &= (pixel == first) | (pixel == second);
    }
    known.then(|| gather(&flags))
}
