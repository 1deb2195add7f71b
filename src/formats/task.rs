//! Work on a file that may loop, take any amount of memory or abort. The command and the service give each such task to
//! a child process. It answers with one `sheet` or several.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};

use super::document::{self, Order};
use super::heif;
use super::sheet::{self, Header};
use crate::budget::Budget;
use crate::samples::{ImageError, Result};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum ChildTask {
    /// Gives one sheet with a page of a PDF or an SVG.
    Draw(Order),
    /// Gives one sheet with the headers of a page of a HEIF file, and no pixels.
    Describe { page: u32 },
    /// Gives a sheet for each strip of that page's rows, from the top.
    Decode { page: u32 },
}

/// Takes a header and the pixels that belong to it.
pub(super) type Emit<'a> = dyn FnMut(&Header, &[u8]) -> Result<()> + 'a;

/// Takes each whole sheet in turn.
pub(crate) type Sheets<'a> = dyn FnMut(Vec<u8>) -> Result<()> + 'a;

/// Does a task on a file, which may take so many bytes of memory.
pub(crate) type Runner = fn(&ChildTask, &[u8], u64, &Budget, &mut Sheets<'_>) -> Result<()>;

impl ChildTask {
    /// Gives `write` the head and the pixels of each sheet. A fault of the file becomes the last sheet, so this fails only
    /// if `write` does.
    pub(crate) fn run(&self, file: &[u8], mut write: impl FnMut([&[u8]; 2]) -> Result<()>) -> Result<()> {
        let mut written = Ok(());
        let emit = &mut |header: &Header, pixels: &[u8]| {
            written = write([&sheet::head(Ok(header)), pixels]);
            written.clone()
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| match *self {
            Self::Draw(order) => document::draw(file, &order).and_then(|(header, pixels)| emit(&header, &pixels)),
            Self::Describe { page } => emit(&heif::describe(file, page)?, &[]),
            Self::Decode { page } => heif::decode(file, page, emit),
        }));
        written?;
        let outcome = outcome.unwrap_or_else(|_| Err(ImageError::Bad("the file is corrupt: reading it failed".into())));
        outcome.or_else(|error| write([&sheet::head(Err(&error)), &[]]))
    }

    /// The [`Runner`] of the library. Nothing bounds its memory, and the budget is polled only between sheets.
    pub(crate) fn run_here(&self, file: &[u8], _: u64, budget: &Budget, sheets: &mut Sheets<'_>) -> Result<()> {
        self.run(file, |parts| {
            budget.check()?;
            sheets(parts.concat())
        })
    }
}
