//! Lets a budget stop third-party decoders, by failing their reads.

use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::budget::Budget;
use crate::samples::{ImageError, Result};

/// The most bytes that `fill_buf` gives at once, so that a decoder has to come back.
const MAX_BUFFER_BYTES: usize = 4096;
/// The budget is polled whenever this much work has added up, counted in bytes.
const WORK_PER_POLL: usize = 4096;
/// What a call counts for beside its bytes, so that a decoder which reads nothing is still polled.
const CALL_COST: usize = 16;

/// A reader of bytes in memory that fails once the budget is spent.
pub(super) struct Polled<'a> {
    data: Cursor<&'a [u8]>,
    budget: &'a Budget,
    /// Grows with calls and bytes, and stays high once the budget is spent, so that every later read fails too.
    work: usize,
}

impl<'a> Polled<'a> {
    pub(super) fn new(data: &'a [u8], budget: &'a Budget) -> Self {
        Self { data: Cursor::new(data), budget, work: 0 }
    }

    #[inline]
    fn poll(&mut self) -> io::Result<()> {
        self.work += CALL_COST;
        if self.work >= WORK_PER_POLL {
            self.budget.check().map_err(io::Error::other)?;
            self.work = 0;
        }
        Ok(())
    }
}

impl Read for Polled<'_> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.poll()?;
        let count = self.data.read(buffer)?;
        self.work += count;
        Ok(count)
    }
}

impl BufRead for Polled<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.poll()?;
        self.data.fill_buf().map(|rest| &rest[..rest.len().min(MAX_BUFFER_BYTES)])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.work += count;
        self.data.consume(count);
    }
}

impl Seek for Polled<'_> {
    #[inline]
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.data.seek(position)
    }
}

/// Runs a third-party decoder. If the budget is spent, that is the error, whatever the decoder made of its failed
/// reads. A panic is reported as a corrupt file.
pub(super) fn guarded<T>(format: &str, budget: &Budget, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    budget.check()?;
    outcome.unwrap_or_else(|_| Err(ImageError::corrupt(format, "its data is inconsistent")))
}
