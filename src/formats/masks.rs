//! COCO masks as pages. One mask becomes 8-bit zeros and ones, which is how pycocotools decodes it, and a whole list
//! can become a map of instances.

use std::cmp::Reverse;
use std::ops::Range;

use super::coco::{self, COCO};
use super::polygon;
use crate::budget::Budget;
use crate::raster::{Rect, Size};
use crate::samples::{DecodeOptions, ImageError, Layout, Page, Result, Row, Sink};

/// What decoding a mask takes in memory for each of its counts or coordinates.
const BYTES_PER_NUMBER: usize = 16;

/// Masks of one image.
#[derive(Default)]
pub(crate) struct Masks {
    /// The height and the width.
    pub(super) size: Option<[u64; 2]>,
    pub(super) list: Vec<CocoMask>,
}

/// One mask, in the form in which it was sent.
pub(super) enum CocoMask {
    /// Run-lengths in the string form.
    Compressed(String),
    /// Run-lengths as numbers.
    Listed(Vec<u32>),
    /// Polygons, each listed as x, y, x, y and so on.
    Polygons(Vec<Vec<f64>>),
}

/// A mask that is missing from the map of its list, because smaller masks cover all of its pixels.
#[derive(Clone, Copy)]
pub(crate) struct CoveredMask {
    pub(crate) id: u64,
    pub(crate) area: u32,
    pub(crate) bbox: Rect,
}

/// Stands in for an empty list of masks, which is read as one blank page.
static BLANK: CocoMask = CocoMask::Polygons(Vec::new());

impl Masks {
    pub(super) fn open(&self, options: &DecodeOptions) -> Result<Page<'_>> {
        let size = self.image_size(options)?;
        let pages = self.list.len().max(1) as u32;
        options.check_page(pages)?;
        let longest = self.list.iter().map(CocoMask::length).max().unwrap_or(0);
        let (page, drawing_bytes) = if self.are_merged(options) {
            let is_deep = pages > u8::MAX.into();
            let layout = Layout::plain(1, if is_deep { u16::MAX } else { u8::MAX.into() });
            let decode =
                move |budget: &Budget, sink: &mut Sink<'_>| emit_instances(&self.list, size, is_deep, budget, sink);
            (Page::new("rle", size, layout, decode), 2 * size.pixels())
        } else {
            let index = options.page.index as usize;
            let mask = self.list.get(index).unwrap_or(&BLANK);
            let number = (pages > 1).then_some(index + 1);
            let decode = move |budget: &Budget, sink: &mut Sink<'_>| {
                emit_mask(&mask.runs(size, number, budget)?, size, budget, sink)
            };
            // The mask is drawn by columns and then transposed, and each of the two bitmaps pads its rows to 64 bits.
            let bitmaps = (size.width() as usize + 64) * (size.height() as usize + 64) / 4;
            (Page::new("rle", size, Layout::plain(1, 255), decode), bitmaps)
        };
        Ok(Page { pages, memory: (longest * BYTES_PER_NUMBER + drawing_bytes) as u64, ..page })
    }

    /// The masks that have pixels but are missing from their map, whose `ids` are given in ascending order.
    pub(super) fn covered(&self, options: &DecodeOptions, ids: &[u64], budget: &Budget) -> Result<Vec<CoveredMask>> {
        if !self.are_merged(options) {
            return Ok(Vec::new());
        }
        let size = self.image_size(options)?;
        let mut covered = Vec::new();
        for (id, mask) in (1..).zip(&self.list).filter(|(id, _)| ids.binary_search(id).is_err()) {
            budget.check()?;
            let mut runs = mask.runs(size, Some(id as usize), budget)?;
            runs.retain(|run| !run.is_empty());
            let area = runs.iter().map(|run| run.end - run.start).sum();
            let bbox = runs.iter().map(|run| box_around(run, size.height())).reduce(Rect::union);
            covered.extend(bbox.map(|bbox| CoveredMask { id, area, bbox }));
        }
        Ok(covered)
    }

    /// How many counts and coordinates the masks have. Each took at least a byte of text.
    pub(super) fn length(&self) -> u64 {
        self.list.iter().map(CocoMask::length).sum::<usize>() as u64
    }

    /// The bytes of memory that the masks hold.
    #[cfg(feature = "server")]
    pub(super) fn memory(&self) -> u64 {
        fn bytes<T>(list: &Vec<T>) -> usize {
            list.capacity() * size_of::<T>()
        }
        let of_mask = |mask: &CocoMask| match mask {
            CocoMask::Compressed(text) => text.capacity(),
            CocoMask::Listed(counts) => bytes(counts),
            CocoMask::Polygons(polygons) => bytes(polygons) + polygons.iter().map(bytes).sum::<usize>(),
        };
        (bytes(&self.list) + self.list.iter().map(of_mask).sum::<usize>()) as u64
    }

    /// Whether an image of this height and width could hold the polygons. They may overshoot it a little.
    pub(super) fn lie_within(&self, [height, width]: [u64; 2]) -> bool {
        const OVERSHOOT: f64 = 1.25;
        let polygons =
            self.list.iter().flat_map(|mask| if let CocoMask::Polygons(polygons) = mask { &polygons[..] } else { &[] });
        let mut corners = polygons.flat_map(|polygon| polygon.as_chunks().0);
        corners.all(|&[x, y]| x <= OVERSHOOT * width as f64 && y <= OVERSHOOT * height as f64)
    }

    fn are_merged(&self, options: &DecodeOptions) -> bool {
        options.page.merges_masks && self.list.len() > 1
    }

    fn image_size(&self, options: &DecodeOptions) -> Result<Size> {
        let [height, width] = self.size.ok_or_else(|| {
            let what =
                if self.list.is_empty() { "an empty list of masks, which has" } else { "COCO polygons, which have" };
            ImageError::Unsupported(format!(
                "the image is {what} no size; send {{\"size\": [height, width], \"annotations\": [...]}}"
            ))
        })?;
        options.admit(COCO, width, height)
    }
}

/// The box around a run of positions down columns of this height.
fn box_around(run: &Range<u32>, height: u32) -> Rect {
    let last = run.end - 1;
    let columns = run.start / height..last / height + 1;
    let rows = if columns.len() == 1 { run.start % height..last % height + 1 } else { 0..height };
    Rect::of(columns, rows)
}

impl CocoMask {
    fn length(&self) -> usize {
        match self {
            Self::Compressed(text) => text.len(),
            Self::Listed(counts) => counts.len(),
            Self::Polygons(polygons) => polygons.iter().map(Vec::len).sum(),
        }
    }

    /// The runs of its foreground, by positions down each column in turn. An error gives the mask's `number` in its
    /// list.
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
    let bitmap = coco::draw(size, runs, budget)?;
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
}

/// Streams the map of instances: each pixel has the number of the smallest mask that covers it, or 0. Of two masks with
/// equal areas, the later lies on top. `is_deep` asks for 16 bits a pixel.
fn emit_instances(masks: &[CocoMask], size: Size, is_deep: bool, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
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
