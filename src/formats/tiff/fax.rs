//! The CCITT fax codes of ITU-T T.4 and T.6. The `fax` crate supplies the run-length codes; its decoders lack
//! two-dimensional Group 3 and the aligned forms, and pass over damaged rows.

use super::fax_codes::{
    CodingMode, END_OF_LINE_ZEROS, MAKE_UP_RUN, MODE_CODE_BITS, MODE_CODES, RUN_CODE_BITS, RUN_CODES, RunCode, RunCodes,
};
use crate::formats::directory::TIFF;
use crate::samples::{ImageError, Lines, Result, reverse_each_byte};

/// The bits that one look at the stream gives: a word, less the part of a byte that is already used.
const PEEK_BITS: u32 = 56;
/// A row that fails within this many bits of the end of the data was most likely cut off, and is reported so.
const TRUNCATION_BITS: usize = 32;

/// The kinds of fax coding that TIFF has.
#[derive(Clone, Copy)]
pub(super) enum Scheme {
    /// Run lengths alone, each row starting at a multiple of `bits`.
    Aligned {
        bits: usize,
    },
    Group3 {
        two_dimensional: bool,
    },
    Group4,
}

/// Gives `rows` rows of packed bits, in which black runs are ones.
pub(super) fn decode(
    data: &[u8],
    reversed_bits: bool,
    scheme: Scheme,
    width: usize,
    rows: usize,
    lines: &mut Lines<'_>,
) -> Result<()> {
    let mut decoder = Decoder { data, reversed_bits, position: 0, runs: &RUN_CODES, width: width as u32 };
    // The positions where a row changes colour, first to black. The row above ends in spare changes at the width.
    let mut changes = Vec::new();
    let mut above = vec![decoder.width; 4];
    let mut words = vec![0; width / 64 + 1];
    let mut bytes = vec![[0; 8]; width / 64 + 1];
    for y in 0..rows {
        changes.clear();
        let decoded = decoder.row(scheme, &above, &mut changes);
        if decoder.position > 8 * data.len()
            || (decoded.is_none() && decoder.position + TRUNCATION_BITS > 8 * data.len())
        {
            return Err(ImageError::truncated(TIFF));
        }
        decoded
            .ok_or_else(|| ImageError::corrupt(TIFF, format_args!("its fax data is invalid in row {y} of a strip")))?;
        paint(&changes, &mut words, &mut bytes);
        lines(&bytes.as_flattened()[..width.div_ceil(8)])?;
        changes.extend([decoder.width; 4]);
        std::mem::swap(&mut changes, &mut above);
    }
    Ok(())
}

/// Turns the changes of a row into packed pixels in `bytes`. Each change flips the rest of its word, and the last bit
/// of a word carries into the next. `words` is working space, which is zero before and after.
fn paint(changes: &[u32], words: &mut [u64], bytes: &mut [[u8; 8]]) {
    for &x in changes {
        words[x as usize / 64] ^= u64::MAX >> (x % 64);
    }
    let mut carry = 0;
    for (word, eight) in words.iter_mut().zip(bytes) {
        let pixels = std::mem::take(word) ^ carry;
        carry = (pixels & 1).wrapping_neg();
        *eight = pixels.to_be_bytes();
    }
}

struct Decoder<'a> {
    data: &'a [u8],
    reversed_bits: bool,
    /// The position in `data`, in bits. It may pass the end, where zeros are read.
    position: usize,
    runs: &'a RunCodes,
    width: u32,
}

impl Decoder<'_> {
    /// At least the next [`PEEK_BITS`] bits, from the highest.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.data.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(eight) => u64::from_be_bytes(*eight),
            None => (0..).zip(rest).fold(0, |word, (index, &byte)| word | u64::from(byte) << (56 - 8 * index)),
        };
        (if self.reversed_bits { reverse_each_byte(word) } else { word }) << (self.position % 8)
    }

    /// Appends the changes of the next row. `None` if its codes are invalid.
    fn row(&mut self, scheme: Scheme, above: &[u32], changes: &mut Vec<u32>) -> Option<()> {
        let relative = match scheme {
            Scheme::Aligned { bits } => {
                self.position = self.position.next_multiple_of(bits);
                false
            }
            Scheme::Group3 { two_dimensional } => {
                let mut relative = false;
                while self.skip_end_of_line()? {
                    if two_dimensional {
                        relative = self.peek() >> 63 == 0;
                        self.position += 1;
                    }
                }
                relative
            }
            Scheme::Group4 => true,
        };
        if relative { self.relative_row(above, changes) } else { self.run_row(changes) }
    }

    /// Steps over fill bits and an end-of-line code if they come next, and says whether they did. `None` if the data
    /// ends among the fill bits.
    fn skip_end_of_line(&mut self) -> Option<bool> {
        if self.peek().leading_zeros() < END_OF_LINE_ZEROS {
            return Some(false);
        }
        while self.position < 8 * self.data.len() {
            let zeros = self.peek().leading_zeros().min(PEEK_BITS);
            self.position += zeros as usize;
            if zeros < PEEK_BITS {
                self.position += 1;
                return Some(true);
            }
        }
        None
    }

    /// Where a run that starts at `x` ends. `colour` is 0 for white.
    #[inline]
    fn run(&mut self, mut x: u32, colour: usize) -> Option<u32> {
        loop {
            let RunCode { run, bits } = self.runs[colour][(self.peek() >> (u64::BITS - RUN_CODE_BITS)) as usize];
            self.position += usize::from(bits);
            x += u32::from(run);
            if bits == 0 || x > self.width {
                return None;
            }
            if run < MAKE_UP_RUN {
                return Some(x);
            }
        }
    }

    fn run_row(&mut self, changes: &mut Vec<u32>) -> Option<()> {
        let mut x = 0;
        while x < self.width {
            x = self.run(x, changes.len() % 2)?;
            push_change(changes, x);
        }
        Some(())
    }

    /// A row coded by its differences from the row above (T.4, section 4.2).
    fn relative_row(&mut self, above: &[u32], changes: &mut Vec<u32>) -> Option<()> {
        // `above[next]` is the first change above that is right of `x` and to the opposite colour: the standard's b1.
        let mut x = 0;
        let mut next = 0;
        // Mode codes are so short that one look at the stream serves several of them.
        let mut ahead = self.peek();
        let mut looked_at = self.position;
        loop {
            if self.position - looked_at > (PEEK_BITS - MODE_CODE_BITS) as usize {
                ahead = self.peek();
                looked_at = self.position;
            }
            let (mode, bits) = MODE_CODES[(ahead >> (u64::BITS - MODE_CODE_BITS)) as usize];
            self.position += usize::from(bits);
            ahead <<= bits;
            match mode {
                CodingMode::Vertical(shift) => {
                    x = above[next].checked_add_signed(shift.into()).filter(|&to| x <= to && to <= self.width)?;
                    push_change(changes, x);
                    next = if next == 0 { 1 } else { next - 1 };
                }
                CodingMode::Horizontal => {
                    for _ in 0..2 {
                        x = self.run(x, changes.len() % 2)?;
                        push_change(changes, x);
                    }
                    ahead = self.peek();
                    looked_at = self.position;
                }
                CodingMode::Pass => x = above[next + 1],
                CodingMode::Invalid => return None,
            }
            if x >= self.width {
                return Some(());
            }
            // The first step is nearly always needed after a vertical mode, and is taken without a branch.
            next += 2 * usize::from(above[next] <= x);
            while above[next] <= x {
                next += 2;
            }
        }
    }
}

/// Appends a change. After a run of no length it cancels the change before instead, which keeps the list ascending and
/// no longer than the row.
#[inline]
fn push_change(changes: &mut Vec<u32>, x: u32) {
    if changes.last() == Some(&x) {
        changes.pop();
    } else {
        changes.push(x);
    }
}
