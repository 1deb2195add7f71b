//! A HEIF file as a page, whose rows arrive from a task.

use crate::budget::Budget;
use crate::formats::input::Shared;
use crate::formats::{ChildTask, Runner, raw_image};
use crate::samples::{DecodeOptions, Page, Result, Sink, emit_rows, read_unsigned};

/// The brands of still images and of image sequences. Videos have the same container, with other brands.
const BRANDS: [&[u8]; 10] = [b"mif1", b"mif2", b"msf1", b"heic", b"heix", b"heim", b"heis", b"hevc", b"avif", b"avis"];

/// Whether the first box names one of the [`BRANDS`], as the major one or as a compatible one.
pub(in crate::formats) fn has_signature(file: &[u8]) -> bool {
    let Some(([length @ .., b'f', b't', b'y', b'p'], rest)) = file.split_first_chunk::<8>() else { return false };
    let brands = (read_unsigned(length, true) as usize).saturating_sub(8) / 4;
    rest.chunks_exact(4).take(brands).any(|brand| BRANDS.contains(&brand))
}

/// A page whose headers a task has read, and the means to have its pixels decoded by another.
pub(crate) struct Heif<'a> {
    pub(crate) file: Shared<'a>,
    pub(crate) page: u32,
    /// The raw image that [`ChildTask::Describe`] gave for that page.
    pub(crate) description: Vec<u8>,
    pub(crate) runner: Runner,
}

impl Heif<'_> {
    pub(in crate::formats) fn open(&self, options: &DecodeOptions) -> Result<Page<'_>> {
        let page = raw_image::open(&self.description, options)?;
        let stride = page.layout.row_bytes(page.size.width());
        let Page { size, memory, .. } = page;
        let decode = move |budget: &Budget, sink: &mut Sink<'_>| {
            let mut missing_rows = size.height() as usize;
            let mut receive = |strip: Vec<u8>| {
                let (_, pixels) = raw_image::split(&strip)?;
                missing_rows = missing_rows.checked_sub(pixels.len() / stride).ok_or_else(raw_image::garbled)?;
                emit_rows(pixels, stride, sink)
            };
            let task = ChildTask::Decode { page: self.page };
            (self.runner)(&task, (*self.file).as_ref(), memory, budget, &mut receive)?;
            if missing_rows == 0 { Ok(()) } else { Err(raw_image::garbled()) }
        };
        Ok(Page { decode: Box::new(decode), ..page })
    }
}
