//! COCO masks as pages: one as 8-bit zeros and ones, which is how pycocotools decodes it, or all as a map of instances.

use std::cmp::Reverse;
use std::ops::Range;

use super::coco::{self, COCO};
use super::json::{Mask, Masks};
use super::polygon;
use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::{DecodeOptions, ImageError, Layout, Page, Result, Row, Sink};

/// What a mask takes in memory for each byte of its counts or coordinates, once it is read and turned into runs.
const BYTES_PER_BYTE: usize = 8;

pub(super) fn open<'a>(Masks { size, mut list, .. }: Masks<'a>, options: &DecodeOptions) -> Result<Page<'a>> {
    let [height, width] = size.ok_or_else(|| {
        let what = if list.is_empty() { "an empty list of masks, which has" } else { "COCO polygons, which have" };
        ImageError::Unsupported(format!(
            "the image is {what} no size; send {{\"size\": [height, width], \"annotations\": [...]}}"
        ))
    })?;
    let size = options.admit(COCO, width, height)?;
    // An image in which nothing was found is one blank page.
    list.extend(list.is_empty().then_some(Mask::Polygons(Vec::new())));
    let (pages, index) = (list.len() as u32, options.page.index as usize);
    options.check_page(pages)?;
    let held = list.iter().map(Mask::length).sum::<usize>() * BYTES_PER_BYTE;
    let (page, drawn) = if options.page.merges_masks && pages > 1 {
        let is_deep = pages > u8::MAX.into();
        let layout = Layout::plain(1, if is_deep { u16::MAX } else { u8::MAX.into() });
        let decode = move |budget: &Budget, sink: &mut Sink<'_>| emit_instances(&list, size, is_deep, budget, sink);
        (Page::new("rle", size, layout, decode), 2 * size.pixels())
    } else {
        let (mask, number) = (list.swap_remove(index), (pages > 1).then_some(index + 1));
        let decode = move |budget: &Budget, sink: &mut Sink<'_>| {
            emit_mask(&mask.runs(size, number, budget)?, size, budget, sink)
        };
        // The mask is drawn by columns and then transposed, and each of the two bitmaps pads its rows to 64 bits.
        let bitmaps = (size.width() as usize + 64) * (size.height() as usize + 64) / 4;
        (Page::new("rle", size, Layout::plain(1, 255), decode), bitmaps)
    };
    Ok(Page { pages, memory: (held + drawn) as u64, ..page })
}

impl Mask<'_> {
    fn length(&self) -> usize {
        match self {
            Self::Compressed(text) => text.len(),
            Self::Listed(counts) => counts.len(),
            Self::Polygons(polygons) => polygons.iter().map(Vec::len).sum(),
        }
    }

    /// Its foreground, by positions down each column in turn. An error gives the mask's `number` in its list.
    fn runs(&self, size: Size, number: Option<usize>, budget: &Budget) -> Result<Vec<Range<u32>>> {
        let runs = match self {
            Self::Compressed(text) => coco::parse_counts(text).and_then(|counts| coco::runs(&counts, size)),
            Self::Listed(counts) => coco::runs(counts, size),
            Self::Polygons(polygons) => polygon::runs(polygons, size, budget),
        };
        runs.map_err(|error| match number {
            Some(number) => error.reworded(|message| format!("in mask {number} of the list, {message}")),
            None => error,
        })
    }
}

fn emit_mask(runs: &[Range<u32>], size: Size, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    let (bitmap, mut bytes) = (coco::draw(size, runs, budget)?, vec![0; size.width() as usize]);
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
}

/// Each pixel has the number of the smallest mask that covers it, or 0. Of two equal ones, the later lies on top.
fn emit_instances(masks: &[Mask], size: Size, is_deep: bool, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    // The runs are worked out twice, since those of many polygons could take far more memory than their text.
    let runs = |index: usize| {
        budget.check()?;
        masks[index].runs(size, Some(index + 1), budget)
    };
    let area = |index| Ok((Reverse(runs(index)?.iter().map(Range::len).sum::<usize>()), index));
    let mut order = (0..masks.len()).map(area).collect::<Result<Vec<_>>>()?;
    order.sort_unstable();
    let mut columns = vec![0_u16; size.pixels()];
    for (_, index) in order {
        runs(index)?.into_iter().for_each(|run| columns[run.start as usize..run.end as usize].fill(index as u16 + 1));
    }
    let mut bytes = Vec::new();
    (0..size.height() as usize).try_for_each(|y| {
        let ids = columns[y..].iter().step_by(size.height() as usize);
        bytes.clear();
        if is_deep {
            bytes.extend(ids.flat_map(|id| id.to_be_bytes()))
        } else {
            bytes.extend(ids.map(|&id| id as u8))
        }
        sink(Row::new(&bytes))
    })
}
