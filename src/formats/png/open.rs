//! A PNG file as a page.

use std::io::Cursor;

use png::Transformations;

use super::chunks::{PNG, check_chunks, chunks};
use super::colour::colour_space;
use super::filter::Unfilter;
use super::frames;
use super::header::{layout, reader};
use crate::budget::Budget;
use crate::formats::directory::exif_orientation;
use crate::formats::inflate::Inflater;
use crate::samples::{DecodeOptions, Page, Result, Sink, read_unsigned};

pub(in crate::formats) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    // The size is checked against the limits before the crate sees the file.
    let header = chunks(bytes).next().filter(|chunk| chunk.kind == b"IHDR" && chunk.is_intact());
    if let Some(sides) = header.and_then(|header| header.data().get(..8)) {
        options.admit(PNG, read_unsigned(&sides[..4], true), read_unsigned(&sides[4..], true))?;
    }
    let reader = reader(Cursor::new(bytes), Transformations::IDENTITY)?;
    let info = reader.info();
    let size = options.admit(PNG, info.width.into(), info.height.into())?;
    // The crate drops a damaged tRNS chunk, which would turn a shape on transparency into a blank.
    check_chunks(bytes, b"tRNS")?;
    let layout = layout(info)?;
    let index = options.page.index;
    let row_bytes = layout.row_bytes(size.width());
    let pixel_bytes = layout.bits().div_ceil(8);
    // The still image is a page of its own when it is not the first frame of the animation.
    let separate_still = info.frame_control.is_none();
    let pages = info.animation_control.map_or(1, |control| control.num_frames.saturating_add(separate_still.into()));

    let mut page = if index > 0 {
        frames::later_page(bytes, size, layout, index, separate_still)
    } else if info.interlaced {
        let decode = move |budget: &Budget, sink: &mut Sink<'_>| frames::deinterlace(bytes, budget, sink);
        Page { memory: row_bytes as u64 * u64::from(size.height()), ..Page::new("png", size, layout, decode) }
    } else {
        Page::new("png", size, layout, move |budget, sink| {
            check_chunks(bytes, b"IDAT")?;
            let parts = chunks(bytes).filter(|chunk| chunk.kind == b"IDAT").map(|chunk| chunk.data());
            let mut inflater = Inflater::new(PNG, parts, row_bytes + 1, size.height() as usize, budget);
            let mut unfilter = Unfilter::new(row_bytes, pixel_bytes);
            for _ in 0..size.height() {
                sink(unfilter.next(inflater.row(row_bytes + 1)?)?)?;
            }
            inflater.finish()
        })
    };
    page.pages = pages.max(1);
    page.density = info.pixel_dims.map(|density| (density.xppu.into(), density.yppu.into()));
    if let Some(exif) = chunks(bytes).find(|chunk| chunk.kind == b"eXIf") {
        page.orientation = exif_orientation(exif.data());
    }
    page.colour_space = Box::new(|| colour_space(bytes));
    Ok(page)
}
