//! Small operations on bitmaps that several rules share.

use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::Level;
use crate::raster::{Bitmap, Rect, Size};
use crate::samples::select;
use crate::topology::{Connectivity, Regions};

/// Estimates look at about this many rows, however tall the picture is.
const SAMPLED_ROWS: u32 = 128;
/// Noise has more runs than one for every so many pixels, and labelling it would take more memory than the picture.
const PIXELS_PER_RUN: u64 = 32;
/// So many runs are cheap to label, however small the picture is.
const FEW_RUNS: u64 = 1 << 14;

/// The pixels whose level reaches `cut`.
pub(super) fn at_least<T: Level>(size: Size, plane: &[T], cut: usize) -> Bitmap {
    if cut > T::MAX {
        return Bitmap::new(size);
    }
    let cut = T::new(cut);
    select(size, plane, |level| level >= cut)
}

pub(super) fn inverted(mut bitmap: Bitmap) -> Bitmap {
    bitmap.invert();
    bitmap
}

/// Clears the pixels that are set in `other`.
pub(super) fn subtract(bitmap: &mut Bitmap, other: &Bitmap) {
    bitmap.words_mut().iter_mut().zip(other.words()).for_each(|(word, other)| *word &= !other);
}

/// The pixels that lie more than `depth` pixels inside the foreground and the frame.
pub(super) fn eroded(bitmap: &Bitmap, depth: u32, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let mut outside = inverted(bitmap.clone());
    for _ in 0..depth {
        budget.check()?;
        outside = outside.grown();
    }
    let inner = inset(Rect::whole(bitmap.size()), depth);
    outside.add(&inner.map_or_else(|| inverted(Bitmap::new(bitmap.size())), |inner| all_but(bitmap.size(), inner)));
    Ok(inverted(outside))
}

/// What is left of a rectangle when `depth` pixels are taken from each side.
pub(super) fn inset(rect: Rect, depth: u32) -> Option<Rect> {
    (shorter_side(rect) > 2 * depth).then(|| Rect {
        left: rect.left + depth,
        top: rect.top + depth,
        right: rect.right - depth,
        bottom: rect.bottom - depth,
    })
}

pub(super) fn shorter_side(rect: Rect) -> u32 {
    (rect.right - rect.left).min(rect.bottom - rect.top)
}

pub(super) fn area(rect: Rect) -> u64 {
    u64::from(rect.right - rect.left) * u64::from(rect.bottom - rect.top)
}

/// The pixels outside a rectangle.
pub(super) fn all_but(size: Size, rect: Rect) -> Bitmap {
    let mut inside = Bitmap::new(size);
    (rect.top..rect.bottom).for_each(|y| inside.fill(y, rect.left..rect.right, true));
    inverted(inside)
}

/// Rows spread evenly over a picture. The step is odd, so that it does not keep to one phase of a fine pattern.
pub(super) fn sampled_rows(size: Size) -> impl Iterator<Item = u32> + Clone {
    let step = (size.height() / SAMPLED_ROWS) | 1;
    (step / 2..size.height()).step_by(step as usize)
}

/// About what share of the picture is set.
pub(super) fn coverage(bitmap: &Bitmap) -> f64 {
    let rows = sampled_rows(bitmap.size());
    let set: u64 = rows.clone().flat_map(|y| bitmap.row(y)).map(|word| u64::from(word.count_ones())).sum();
    set as f64 / (rows.count() as f64 * f64::from(bitmap.width()))
}

/// The mean width of the foreground's strokes: twice its area over the length of its outline.
pub(super) fn stroke_width(bitmap: &Bitmap) -> f64 {
    let words = bitmap.words();
    let changes = words.iter().zip(&words[bitmap.stride()..]).map(|(above, below)| (above ^ below).count_ones());
    let outline = 2 * bitmap.run_count() + changes.map(u64::from).sum::<u64>();
    2.0 * bitmap.count() as f64 / outline.max(1) as f64
}

/// The regions of a bitmap, unless it is noise.
pub(super) fn regions_unless_noise(bitmap: &Bitmap, budget: &Budget) -> Result<Option<Regions>, Interrupted> {
    if bitmap.run_count() > (bitmap.size().pixels() as u64 / PIXELS_PER_RUN).max(FEW_RUNS) {
        return Ok(None);
    }
    Regions::label(bitmap, Connectivity::Eight, budget).map(Some)
}

/// For each region, whether it holds a pixel that is set in `marks`.
pub(super) fn marked_regions(regions: &Regions, marks: &Bitmap) -> Vec<bool> {
    let mut marked = vec![false; regions.all().len()];
    for y in 0..marks.height() {
        regions.runs(y).for_each(|run| marked[run.region as usize] |= marks.any_in(y, run.start..run.end, true));
    }
    marked
}

/// The pixels of the regions whose id passes `test`.
pub(super) fn chosen_regions(regions: &Regions, test: impl Fn(usize) -> bool) -> Bitmap {
    let mut chosen = Bitmap::new(regions.size());
    for y in 0..chosen.height() {
        regions
            .runs(y)
            .filter(|run| test(run.region as usize))
            .for_each(|run| chosen.fill(y, run.start..run.end, true));
    }
    chosen
}
