//! Work on a file that may loop, take any amount of memory or abort. The command and the service give each such task to
//! a child process. It answers with one [`raw_image`] or several.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};

use super::document::{self, Order};
use super::heif;
use super::raw_image::{self, RawImageHeader};
use crate::budget::Budget;
use crate::samples::{ImageError, Result};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum ChildTask {
    /// Draws a page of a PDF or an SVG, and gives one raw image.
    Draw(Order),
    /// Reads the headers of a page of a HEIF file, and gives one raw image without pixels.
    Describe { page: u32 },
    /// Decodes a page of a HEIF file, and gives a raw image for each strip of its rows, from the top.
    Decode { page: u32 },
}

/// Takes a header and the pixels that belong to it.
pub(super) type Emit<'a> = dyn FnMut(&RawImageHeader, &[u8]) -> Result<()> + 'a;

/// Takes each whole raw image in turn.
pub(crate) type RawImageSink<'a> = dyn FnMut(Vec<u8>) -> Result<()> + 'a;

/// Runs a task, given the file and the bytes of memory that the task may take.
pub(crate) type Runner = fn(&ChildTask, &[u8], u64, &Budget, &mut RawImageSink<'_>) -> Result<()>;

impl ChildTask {
    /// Gives `write` the first line and the pixels of each raw image. An error in the file is written as a last raw
    /// image, so this fails only if `write` does.
    pub(crate) fn run(&self, file: &[u8], mut write: impl FnMut([&[u8]; 2]) -> Result<()>) -> Result<()> {
        let mut written = Ok(());
        let emit = &mut |header: &RawImageHeader, pixels: &[u8]| {
            written = write([&raw_image::head(Ok(header)), pixels]);
            written.clone()
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| match *self {
            Self::Draw(order) => document::draw(file, &order).and_then(|(header, pixels)| emit(&header, &pixels)),
            Self::Describe { page } => emit(&heif::describe(file, page)?, &[]),
            Self::Decode { page } => heif::decode(file, page, emit),
        }));
        written?;
        let outcome = outcome.unwrap_or_else(|_| Err(ImageError::Bad("the file is corrupt: reading it failed".into())));
        outcome.or_else(|error| write([&raw_image::head(Err(&error)), &[]]))
    }

    /// The [`Runner`] of the library, which starts no process. Nothing bounds its memory, and the budget is polled only
    /// between raw images.
    pub(crate) fn run_here(&self, file: &[u8], _: u64, budget: &Budget, sink: &mut RawImageSink<'_>) -> Result<()> {
        self.run(file, |parts| {
            budget.check()?;
            sink(parts.concat())
        })
    }
}
