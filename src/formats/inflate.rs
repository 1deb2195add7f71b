//! Inflates a zlib stream row by row through a window that stays in the cache.

use fdeflate::{DecompressionError, Decompressor};

use crate::budget::Budget;
use crate::samples::{ImageError, Result};

/// How far back deflate can refer.
const HISTORY: usize = 1 << 15;
/// The most input taken between polls of the budget, since a stream can go on without giving any output.
const INPUT_BYTES: usize = 1 << 16;
/// Room beyond the last row, so that the end of the stream can be reached without a larger window.
const SPARE_BYTES: usize = 1024;
/// After the last row, the checksum is looked for in this many further steps at most.
const FINISHING_STEPS: usize = 64;

/// Hands out the inflated bytes of one zlib stream, a row at a time.
pub(super) struct Inflater<'a, I> {
    format: &'static str,
    budget: &'a Budget,
    decompressor: Box<Decompressor>,
    /// What is left of the part that is being read.
    input: &'a [u8],
    /// The parts of the stream that follow it.
    parts: I,
    window: Vec<u8>,
    /// `window[taken..filled]` is inflated and not yet handed out.
    taken: usize,
    filled: usize,
}

impl<'a, I: Iterator<Item = &'a [u8]>> Inflater<'a, I> {
    /// Starts on a stream that is split into `parts` and holds `rows` rows of `row_bytes`.
    pub(super) fn new(format: &'static str, parts: I, row_bytes: usize, rows: usize, budget: &'a Budget) -> Self {
        let window = vec![0; (3 * HISTORY + 2 * row_bytes).min(row_bytes * rows + SPARE_BYTES)];
        let decompressor = Box::new(Decompressor::new());
        Self { format, budget, decompressor, input: &[], parts, window, taken: 0, filled: 0 }
    }

    pub(super) fn row(&mut self, length: usize) -> Result<&[u8]> {
        while self.filled - self.taken < length {
            if self.decompressor.is_done() {
                return Err(ImageError::corrupt(self.format, "its pixel data ends before the last row"));
            }
            self.advance()?;
        }
        self.taken += length;
        Ok(&self.window[self.taken - length..self.taken])
    }

    /// Reads on to the checksum. Some writers leave data after the last row, which is passed over.
    pub(super) fn finish(&mut self) -> Result<()> {
        for _ in 0..FINISHING_STEPS {
            if self.decompressor.is_done() {
                break;
            }
            self.taken = self.filled;
            self.advance()?;
        }
        Ok(())
    }

    /// Inflates some more. If the window is full, it first drops the bytes that are neither unread nor history.
    fn advance(&mut self) -> Result<()> {
        self.budget.check()?;
        if self.filled == self.window.len() {
            let spent = self.taken.min(self.filled.saturating_sub(HISTORY));
            if spent == 0 {
                self.window.resize(self.filled + HISTORY, 0);
            }
            self.window.copy_within(spent..self.filled, 0);
            self.taken -= spent;
            self.filled -= spent;
        }
        if self.input.is_empty() {
            self.input = self.parts.find(|part| !part.is_empty()).unwrap_or_default();
        }
        let input = &self.input[..self.input.len().min(INPUT_BYTES)];
        match self.decompressor.read(input, &mut self.window, self.filled, false) {
            Ok((0, 0)) if !self.decompressor.is_done() => Err(ImageError::truncated(self.format)),
            Ok((consumed, produced)) => {
                self.input = &self.input[consumed..];
                self.filled += produced;
                Ok(())
            }
            Err(DecompressionError::WrongChecksum) => {
                Err(ImageError::corrupt(self.format, "its pixels fail their checksum"))
            }
            Err(_) => Err(ImageError::corrupt(self.format, "its compressed data is invalid")),
        }
    }
}
