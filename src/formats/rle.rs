//! A COCO run-length mask as a page of 8-bit zeros and ones, which is how pycocotools decodes it.

use super::json::{Counts, RunLengths};
use crate::formats::coco::{self, COCO};
use crate::samples::{DecodeOptions, ImageError, Layout, Page, Result, Row};

pub(super) fn open(mask: RunLengths<'_>, options: &DecodeOptions) -> Result<Page<'static>> {
    let size = options.admit(COCO, mask.width, mask.height)?;
    let counts = match mask.counts {
        Counts::Compressed(text) => coco::parse_counts(&text)?,
        Counts::Listed(counts) => counts,
    };
    let total: u64 = counts.iter().copied().map(u64::from).sum();
    if total != size.pixels() as u64 {
        let (height, width, pixels) = (size.height(), size.width(), size.pixels());
        return Err(ImageError::Bad(format!(
            "the {COCO} mask is invalid: its counts add up to {total}, but its size [{height}, {width}] is {pixels} pixels"
        )));
    }
    // The mask is drawn by columns and then transposed, and each of the two bitmaps pads its rows to 64 bits.
    let bitmap_bytes = u64::from(size.width() + 64) * u64::from(size.height() + 64) / 8;
    let memory = 2 * bitmap_bytes + size_of_val(&counts[..]) as u64;
    let page = Page::new("rle", size, Layout::plain(1, 255), move |budget, sink| {
        let bitmap = coco::draw(size, &counts, budget)?;
        let mut bytes = vec![0; size.width() as usize];
        (0..size.height()).try_for_each(|y| {
            let repeats = y > 0 && bitmap.row(y) == bitmap.row(y - 1);
            if !repeats {
                bytes.fill(0);
                let mut start = None;
                bitmap.for_each_edge(y, |x| match start.take() {
                    None => start = Some(x as usize),
                    Some(from) => bytes[from..x as usize].fill(1),
                });
            }
            sink(Row { bytes: &bytes, repeats })
        })
    });
    Ok(Page { memory, ..page })
}
