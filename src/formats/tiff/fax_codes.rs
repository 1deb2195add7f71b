//! The code tables of ITU-T T.4, as arrays that the next bits of a stream index.

use std::convert::Infallible;
use std::sync::LazyLock;

use fax::BitReader;
use fax::maps::{black, white};

/// The length of the longest run-length code.
pub(super) const RUN_CODE_BITS: u32 = 13;
/// The length of the longest mode code.
pub(super) const MODE_CODE_BITS: u32 = 7;
/// A run of this length or more is continued by another code of the same colour.
pub(super) const MAKE_UP_RUN: u16 = 64;
/// An end-of-line code is this many zeros and a one.
pub(super) const END_OF_LINE_ZEROS: u32 = 11;

/// A run length, and the length of its code in bits. That is 0 for a string of bits that starts with no code.
#[derive(Clone, Copy, Default)]
pub(super) struct RunCode {
    pub(super) run: u16,
    pub(super) bits: u8,
}

pub(super) type RunCodes = [Vec<RunCode>; 2];

/// For white and for black, the code that each string of [`RUN_CODE_BITS`] bits starts with.
pub(super) static RUN_CODES: LazyLock<RunCodes> = LazyLock::new(|| {
    let table = |decode: fn(&mut Prefix) -> Option<u16>| {
        let entry = |bits: u32| {
            let mut prefix = Prefix { bits: bits << (u32::BITS - RUN_CODE_BITS), used: 0 };
            decode(&mut prefix).map(|run| RunCode { run, bits: prefix.used }).unwrap_or_default()
        };
        (0..1 << RUN_CODE_BITS).map(entry).collect()
    };
    [table(white::decode), table(black::decode)]
});

/// How the next change of a row is coded against the row above (T.4, section 4.2).
#[derive(Clone, Copy)]
pub(super) enum CodingMode {
    /// So many pixels to the right of a change above.
    Vertical(i8),
    /// As two run lengths.
    Horizontal,
    /// Beyond the next run above.
    Pass,
    Invalid,
}

/// The mode that each string of [`MODE_CODE_BITS`] bits starts with, and the bits that its code takes. The vertical
/// modes come in no predictable order, so looking them up is much faster than branching on them.
pub(super) static MODE_CODES: [(CodingMode, u8); 1 << MODE_CODE_BITS] = {
    let mut table = [(CodingMode::Invalid, 0); 1 << MODE_CODE_BITS];
    let mut bits = 0;
    while bits < table.len() {
        table[bits] = match bits {
            0b100_0000.. => (CodingMode::Vertical(0), 1),
            0b011_0000.. => (CodingMode::Vertical(1), 3),
            0b010_0000.. => (CodingMode::Vertical(-1), 3),
            0b001_0000.. => (CodingMode::Horizontal, 3),
            0b000_1000.. => (CodingMode::Pass, 4),
            0b000_0110.. => (CodingMode::Vertical(2), 6),
            0b000_0100.. => (CodingMode::Vertical(-2), 6),
            0b000_0011 => (CodingMode::Vertical(3), 7),
            0b000_0010 => (CodingMode::Vertical(-3), 7),
            _ => (CodingMode::Invalid, 0),
        };
        bits += 1;
    }
    table
};

/// Feeds the `fax` crate one string of bits, to learn which code it starts with.
struct Prefix {
    bits: u32,
    used: u8,
}

impl BitReader for Prefix {
    type Error = Infallible;

    fn peek(&self, count: u8) -> Option<u16> {
        Some((self.bits << self.used).unbounded_shr(32 - u32::from(count)) as u16)
    }

    fn consume(&mut self, count: u8) -> Result<(), Infallible> {
        self.used += count;
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        self.used.wrapping_neg() % 8
    }
}
