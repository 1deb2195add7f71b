//! A binary image, 64 pixels to a word.

use std::fmt;
use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::{Rect, Size};

/// A binary image whose set bits are foreground. Pixel `x` of a row is bit `x % 64` of word `x / 64`.
/// The bits past the width stay clear.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Bitmap {
    size: Size,
    stride: usize,
    words: Vec<u64>,
}

impl Bitmap {
    /// How many edges [`Bitmap::push_edges`] writes at a time. Its list needs that much spare capacity to never grow.
    pub(crate) const EDGES_AT_ONCE: usize = 4;

    /// An image that is all background.
    pub(crate) fn new(size: Size) -> Self {
        let stride = (size.width() as usize).div_ceil(64);
        Self { size, stride, words: vec![0; stride * size.height() as usize] }
    }

    pub(crate) fn from_fn(size: Size, mut pixel: impl FnMut(u32, u32) -> bool) -> Self {
        let mut bitmap = Self::new(size);
        for y in 0..size.height() {
            let row = bitmap.row_mut(y);
            for x in 0..size.width() {
                row[x as usize / 64] |= u64::from(pixel(x, y)) << (x % 64);
            }
        }
        bitmap
    }

    pub(crate) fn size(&self) -> Size {
        self.size
    }

    pub(crate) fn width(&self) -> u32 {
        self.size.width()
    }

    pub(crate) fn height(&self) -> u32 {
        self.size.height()
    }

    /// The number of words in a row.
    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    /// The bits of a row's last word that are pixels.
    pub(crate) fn tail_mask(&self) -> u64 {
        u64::MAX >> (self.stride * 64 - self.width() as usize)
    }

    #[inline]
    pub(crate) fn row(&self, y: u32) -> &[u64] {
        &self.words[y as usize * self.stride..][..self.stride]
    }

    /// The words of a row. The caller keeps the bits past the width clear; see [`Bitmap::tail_mask`].
    #[inline]
    pub(crate) fn row_mut(&mut self, y: u32) -> &mut [u64] {
        &mut self.words[y as usize * self.stride..][..self.stride]
    }

    /// All rows, one after another.
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// The words of all rows. The caller keeps the bits past the width clear; see [`Bitmap::tail_mask`].
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline]
    pub(crate) fn get(&self, x: u32, y: u32) -> bool {
        debug_assert!(x < self.width());
        self.words[y as usize * self.stride + x as usize / 64] >> (x % 64) & 1 == 1
    }

    /// Like [`Bitmap::get`], with background beyond the frame.
    #[inline]
    pub(crate) fn at(&self, x: i32, y: i32) -> bool {
        (x as u32) < self.width() && (y as u32) < self.height() && self.get(x as u32, y as u32)
    }

    #[inline]
    pub(crate) fn set(&mut self, x: u32, y: u32, value: bool) {
        debug_assert!(x < self.width());
        let word = &mut self.words[y as usize * self.stride + x as usize / 64];
        *word = *word & !(1 << (x % 64)) | u64::from(value) << (x % 64);
    }

    /// The 64 pixels of row `y` from `x` on, with background beyond the frame.
    #[inline]
    pub(crate) fn bits_from(&self, x: i32, y: i32) -> u64 {
        if y as u32 >= self.height() {
            return 0;
        }
        let row = self.row(y as u32);
        let word = |index: i32| row.get(index as usize).copied().unwrap_or(0);
        ((u128::from(word((x >> 6) + 1)) << 64 | u128::from(word(x >> 6))) >> (x & 63)) as u64
    }

    /// Sets the pixels `xs` of row `y`.
    pub(crate) fn fill(&mut self, y: u32, xs: Range<u32>, value: bool) {
        debug_assert!(xs.end <= self.width());
        let row = self.row_mut(y);
        for (index, mask) in word_masks(xs) {
            row[index] = if value { row[index] | mask } else { row[index] & !mask };
        }
    }

    pub(crate) fn fill_rect(&mut self, rect: Rect, value: bool) {
        rect.rows().for_each(|y| self.fill(y, rect.columns(), value));
    }

    /// The number of foreground pixels among `xs` of row `y`.
    #[inline]
    pub(crate) fn count_in(&self, y: u32, xs: Range<u32>) -> u32 {
        let row = self.row(y);
        word_masks(xs).map(|(index, mask)| (row[index] & mask).count_ones()).sum()
    }

    /// Whether any of the pixels `xs` of row `y` has this colour.
    #[inline]
    pub(crate) fn any_in(&self, y: u32, xs: Range<u32>, foreground: bool) -> bool {
        let row = self.row(y);
        let invert = if foreground { 0 } else { !0 };
        word_masks(xs).any(|(index, mask)| (row[index] ^ invert) & mask != 0)
    }

    /// The number of foreground pixels.
    pub(crate) fn count(&self) -> u64 {
        dispatch!(Level::new(), _ => self.words.iter().map(|word| u64::from(word.count_ones())).sum())
    }

    /// The number of horizontal runs of foreground. Labelling takes memory in proportion to this.
    pub(crate) fn run_count(&self) -> u64 {
        dispatch!(Level::new(), _ => self.words.chunks_exact(self.stride).map(runs_in_row).sum())
    }

    /// Appends each `x` that [`Bitmap::for_each_edge`] visits.
    pub(crate) fn push_edges(&self, y: u32, edges: &mut Vec<u32>) {
        dispatch!(Level::new(), _ => push_edges_of_row(self.row(y), edges));
    }

    /// Calls `visit` with each `x` where row `y` changes colour, from and back to background: an even number of calls.
    #[inline]
    pub(crate) fn for_each_edge(&self, y: u32, mut visit: impl FnMut(u32)) {
        let mut carry = 0;
        for (index, &word) in self.row(y).iter().enumerate() {
            let mut edges = word ^ (word << 1 | carry);
            carry = word >> 63;
            while edges != 0 {
                visit(index as u32 * 64 + edges.trailing_zeros());
                edges &= edges - 1;
            }
        }
        if carry == 1 {
            visit(self.width());
        }
    }

    /// The foreground pixels, in raster order.
    pub(crate) fn set_pixels(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.height()).flat_map(|y| self.set_in_row(y))
    }

    /// The foreground pixels of one row, from the left.
    pub(crate) fn set_in_row(&self, y: u32) -> impl Iterator<Item = (u32, u32)> {
        (0..).zip(self.row(y)).flat_map(move |(index, &word)| set_bits(word).map(move |bit| (64 * index + bit, y)))
    }

    /// The pixels, in raster order, at which a word-by-word combination with a bitmap of the same size is set.
    pub(crate) fn pixels_where(&self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Vec<(u32, u32)> {
        let mut pixels = Vec::new();
        for y in 0..self.height() {
            for (index, (&own, &others)) in (0..).zip(self.row(y).iter().zip(other.row(y))) {
                pixels.extend(set_bits(combine(own, others)).map(|bit| (index * 64 + bit, y)));
            }
        }
        pixels
    }

    /// Adds the foreground of a bitmap of the same size.
    pub(crate) fn add(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word |= other);
    }

    /// The foreground that a bitmap of the same size does not have.
    pub(crate) fn without(&self, other: &Self) -> Self {
        let words = self.words.iter().zip(&other.words).map(|(word, other)| word & !other).collect();
        Self { words, ..*self }
    }

    /// The pixels of one colour, as a foreground.
    pub(crate) fn of_colour(&self, foreground: bool) -> Self {
        let mut pixels = self.clone();
        if !foreground {
            pixels.invert();
        }
        pixels
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The foreground with its eight neighbours.
    pub(crate) fn grown(&self) -> Self {
        let stride = self.stride;
        let tail = self.tail_mask();
        let mut wide: Vec<u64> = self.words.iter().map(|word| word | word << 1 | word >> 1).collect();
        for (wide, row) in wide.chunks_exact_mut(stride).zip(self.words.chunks_exact(stride)) {
            for index in 1..stride {
                wide[index] |= row[index - 1] >> 63;
                wide[index - 1] |= row[index] << 63;
            }
            wide[stride - 1] &= tail;
        }
        let mut words = wide.clone();
        words[stride..].iter_mut().zip(&wide).for_each(|(word, above)| *word |= above);
        words.iter_mut().zip(&wide[stride..]).for_each(|(word, below)| *word |= below);
        Self { size: self.size, stride, words }
    }

    /// The pixels within `distance` of the foreground, where a diagonal step counts as one.
    pub(crate) fn grown_by(self, distance: u32) -> Self {
        (0..distance).fold(self, |pixels, _| pixels.grown())
    }

    /// The pixels of a rectangle that is not empty and lies inside the frame.
    pub(crate) fn cropped(&self, rect: Rect) -> Self {
        let [_, _, width, height] = rect.xywh();
        let mut part = Self::new(Size::new(width, height).expect("a rectangle that is not empty"));
        let tail = part.tail_mask();
        for y in 0..height {
            let row = part.row_mut(y);
            for (index, word) in (0..).zip(row.iter_mut()) {
                *word = self.bits_from((rect.left + 64 * index) as i32, (rect.top + y) as i32);
            }
            row[row.len() - 1] &= tail;
        }
        part
    }

    /// The image mirrored in its main diagonal.
    pub(crate) fn transposed(&self) -> Self {
        let mut result = Self::new(self.size.transposed());
        super::transpose::transpose(self, &mut result);
        result
    }

    /// Drops the rows below `height`.
    pub(crate) fn truncate(&mut self, height: u32) {
        if let Some(size) = Size::new(self.width(), height.min(self.height())) {
            self.size = size;
            self.words.truncate(self.stride * size.height() as usize);
        }
    }

    /// Swaps foreground and background.
    pub(crate) fn invert(&mut self) {
        let tail = self.tail_mask();
        for row in self.words.chunks_exact_mut(self.stride) {
            row.iter_mut().for_each(|word| *word = !*word);
            row[self.stride - 1] &= tail;
        }
    }
}

#[inline(always)]
fn runs_in_row(row: &[u64]) -> u64 {
    let starts = |word: u64, before: u64| u64::from((word & !(word << 1 | before >> 63)).count_ones());
    starts(row[0], 0) + row[1..].iter().zip(row).map(|(&word, &before)| starts(word, before)).sum::<u64>()
}

#[inline(always)]
fn push_edges_of_row(row: &[u64], edges: &mut Vec<u32>) {
    let mut carry = 0;
    for (first_x, &word) in (0..).step_by(64).zip(row) {
        let mut changes = word ^ (word << 1 | carry);
        carry = word >> 63;
        if changes == 0 {
            continue;
        }
        // Writing too many and cutting them off is faster than a loop whose length the processor cannot predict.
        let length = edges.len() + changes.count_ones() as usize;
        while changes != 0 {
            let next: [u32; Bitmap::EDGES_AT_ONCE] = std::array::from_fn(|_| {
                let x = first_x + changes.trailing_zeros();
                changes &= changes.wrapping_sub(1);
                x
            });
            edges.extend_from_slice(&next);
        }
        edges.truncate(length);
    }
    if carry == 1 {
        edges.push(row.len() as u32 * 64);
    }
}

/// The positions of a word's set bits, rising.
#[inline]
pub(crate) fn set_bits(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The words that `xs` touches, each with the mask of its bits in `xs`.
#[inline]
pub(crate) fn word_masks(xs: Range<u32>) -> impl Iterator<Item = (usize, u64)> {
    let words = if xs.is_empty() { 0..0 } else { xs.start / 64..xs.end.div_ceil(64) };
    words.map(move |index| {
        let low = xs.start.saturating_sub(index * 64);
        let high = (xs.end - index * 64).min(64);
        (index as usize, u64::MAX >> (64 - (high - low)) << low)
    })
}

impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.size)?;
        for y in 0..self.height() {
            let line: String = (0..self.width()).map(|x| if self.get(x, y) { '#' } else { '.' }).collect();
            writeln!(f, "{line}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::{Rng, size};

    use super::*;

    #[test]
    fn word_operations_agree_with_pixels() {
        let mut rng = Rng::new(1);
        for width in [1, 63, 64, 65, 128, 200] {
            let mut bitmap = rng.noise(size(width, 3), 0.5);
            let a = rng.below(width + 1);
            let b = rng.below(width + 1);
            let xs = a.min(b)..a.max(b);
            assert_eq!(bitmap.count_in(1, xs.clone()) as usize, xs.clone().filter(|&x| bitmap.get(x, 1)).count());

            let mut edges = Vec::new();
            bitmap.for_each_edge(2, |x| edges.push(x as i32));
            let expected: Vec<_> = (0..=width as i32).filter(|&x| bitmap.at(x, 2) != bitmap.at(x - 1, 2)).collect();
            assert_eq!(edges, expected);

            let filled = Bitmap::from_fn(bitmap.size(), |x, y| bitmap.get(x, y) || (y == 1 && xs.contains(&x)));
            bitmap.fill(1, xs, true);
            assert_eq!(bitmap, filled);
            let sparse = rng.noise(size(width, 5), 0.05);
            let near = |x: u32, y: u32| (0..9).any(|step| sparse.at(x as i32 + step % 3 - 1, y as i32 + step / 3 - 1));
            assert_eq!(sparse.grown(), Bitmap::from_fn(sparse.size(), near));
            bitmap.invert();
            assert_eq!(bitmap, Bitmap::from_fn(filled.size(), |x, y| !filled.get(x, y)));
        }
    }
}
