//! The CCITT fax codes of ITU-T T.4 and T.6. The `fax` crate supplies the run-length codes; its decoders lack
//! two-dimensional Group 3 and the aligned forms, and pass over damaged rows.

use std::convert::Infallible;
use std::sync::LazyLock;

use fax::BitReader;
use fax::maps::{black, white};

use crate::codec::error::{CodecError, Result};
use crate::codec::formats::directory::TIFF;
use crate::codec::pack::reverse_each_byte;
use crate::codec::page::Lines;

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

/// The length of the longest run-length code.
const CODE_BITS: u32 = 13;

/// For white and for black: the run and the code length that each string of [`CODE_BITS`] bits starts with.
/// The run is in the upper twelve bits; zero marks a string that starts with no code.
static RUNS: LazyLock<[Vec<u16>; 2]> = LazyLock::new(|| {
    let table = |decode: fn(&mut Prefix) -> Option<u16>| {
        let entry = |bits: u32| {
            let mut prefix = Prefix { bits: bits << (32 - CODE_BITS), used: 0 };
            decode(&mut prefix).map_or(0, |run| run << 4 | u16::from(prefix.used))
        };
        (0..1 << CODE_BITS).map(entry).collect()
    };
    [table(white::decode), table(black::decode)]
});

/// Feeds the crate one string of bits, to learn which code it starts with.
struct Prefix {
    bits: u32,
    used: u8,
}

impl BitReader for Prefix {
    type Error = Infallible;

    fn peek(&self, count: u8) -> Option<u16> {
        Some((self.bits << self.used).unbounded_shr(32 - u32::from(count)) as u16)
    }

    fn consume(&mut self, count: u8) -> std::result::Result<(), Infallible> {
        self.used += count;
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        self.used.wrapping_neg() % 8
    }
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
    let mut decoder = Decoder { data, reversed_bits, position: 0, runs: &RUNS, width: width as u32 };
    // The positions where a row changes colour, first to black. The row above ends in spare changes at the width.
    let (mut changes, mut above) = (Vec::new(), vec![decoder.width; 4]);
    let (mut words, mut bytes) = (vec![0; width / 64 + 1], vec![[0; 8]; width / 64 + 1]);
    for y in 0..rows {
        changes.clear();
        let decoded = decoder.row(scheme, &above, &mut changes);
        if decoder.position > 8 * data.len() || (decoded.is_none() && decoder.position + 32 > 8 * data.len()) {
            return Err(CodecError::truncated(TIFF));
        }
        decoded
            .ok_or_else(|| CodecError::corrupt(TIFF, format_args!("its fax data is invalid in row {y} of a strip")))?;
        paint(&changes, &mut words, &mut bytes);
        lines(&bytes.as_flattened()[..width.div_ceil(8)])?;
        changes.extend([decoder.width; 4]);
        std::mem::swap(&mut changes, &mut above);
    }
    Ok(())
}

/// Each change flips the rest of its word, and the last bit of a word carries into the next. Leaves `words` zero.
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
    /// In bits. It may pass the end, where zeros are read.
    position: usize,
    runs: &'a [Vec<u16>; 2],
    width: u32,
}

impl Decoder<'_> {
    /// At least the next 57 bits, from the highest.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.data.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(eight) => u64::from_be_bytes(*eight),
            None => (0..).zip(rest).fold(0, |word, (index, &byte)| word | u64::from(byte) << (56 - 8 * index)),
        };
        (if self.reversed_bits { reverse_each_byte(word) } else { word }) << (self.position % 8)
    }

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

    /// Steps over fill bits and an end-of-line code if they come next.
    fn skip_end_of_line(&mut self) -> Option<bool> {
        if self.peek().leading_zeros() < 11 {
            return Some(false);
        }
        while self.position < 8 * self.data.len() {
            let zeros = self.peek().leading_zeros().min(56) as usize;
            self.position += zeros;
            if zeros < 56 {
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
            let entry = self.runs[colour][(self.peek() >> (64 - CODE_BITS)) as usize];
            self.position += usize::from(entry & 15);
            x += u32::from(entry >> 4);
            if entry == 0 || x > self.width {
                return None;
            }
            if entry >> 4 < 64 {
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
        let (mut x, mut next) = (0, 0);
        loop {
            let bits = self.peek();
            let (length, shift) = match bits >> 57 {
                0b100_0000.. => (1, 0),
                0b011_0000.. => (3, 1),
                0b010_0000.. => (3, -1),
                0b001_0000.. => (3, HORIZONTAL),
                0b000_1000.. => (4, PASS),
                0b000_0110.. => (6, 2),
                0b000_0100.. => (6, -2),
                0b000_0011 => (7, 3),
                0b000_0010 => (7, -3),
                _ => return None,
            };
            self.position += length;
            if shift == HORIZONTAL {
                for _ in 0..2 {
                    x = self.run(x, changes.len() % 2)?;
                    push_change(changes, x);
                }
            } else if shift == PASS {
                x = above[next + 1];
            } else {
                x = above[next].checked_add_signed(shift).filter(|&to| x <= to && to <= self.width)?;
                push_change(changes, x);
                next = if next == 0 { 1 } else { next - 1 };
            }
            if x >= self.width {
                return Some(());
            }
            while above[next] <= x {
                next += 2;
            }
        }
    }
}

/// The two modes that are not a shift from the row above.
const HORIZONTAL: i32 = 4;
const PASS: i32 = 5;

/// A run of no length cancels the change before it, which keeps the list ascending and no longer than the row.
#[inline]
fn push_change(changes: &mut Vec<u32>, x: u32) {
    if changes.last() == Some(&x) {
        changes.pop();
    } else {
        changes.push(x);
    }
}
