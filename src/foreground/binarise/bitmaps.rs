//! Small operations on bitmaps that several steps share.

use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::PlaneSample;
use crate::raster::{Bitmap, Rect, Size};
use crate::samples::select;
use crate::topology::{Connectivity, Picture, Regions};

/// Estimates look at about this many rows, however tall the picture is.
const SAMPLED_ROWS: u32 = 128;
/// A bitmap with fewer pixels than this for each run is noise, and labelling it would take more memory than the
/// picture. A higher value treats more bitmaps as noise.
const MIN_PIXELS_PER_RUN: u64 = 32;
/// A bitmap with up to this many runs is cheap to label, so it is never treated as noise, however small it is.
const MAX_CHEAP_RUNS: u64 = 1 << 14;

/// The pixels whose level reaches `cut`.
pub(super) fn at_least<T: PlaneSample>(size: Size, plane: &[T], cut: usize) -> Bitmap {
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
    rect.width().min(rect.height())
}

pub(super) fn area(rect: Rect) -> u64 {
    u64::from(rect.width()) * u64::from(rect.height())
}

/// The share of the outermost pixels of a rectangle that are set.
pub(super) fn outline_share(bitmap: &Bitmap, rect: Rect) -> f64 {
    let mut set = 0;
    let mut all = 0;
    for y in rect.rows() {
        if y == rect.top || y == rect.bottom - 1 || rect.width() <= 2 {
            set += bitmap.count_in(y, rect.columns());
            all += rect.width();
        } else {
            set += u32::from(bitmap.get(rect.left, y)) + u32::from(bitmap.get(rect.right - 1, y));
            all += 2;
        }
    }
    f64::from(set) / f64::from(all)
}

/// Rows spread evenly over a picture. The step is odd, so that it does not keep to one phase of a fine pattern.
pub(super) fn sampled_rows(size: Size) -> impl Iterator<Item = u32> + Clone {
    let step = (size.height() / SAMPLED_ROWS) | 1;
    (step / 2..size.height()).step_by(step as usize)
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
    if bitmap.run_count() > (bitmap.size().pixels() as u64 / MIN_PIXELS_PER_RUN).max(MAX_CHEAP_RUNS) {
        return Ok(None);
    }
    Regions::label(bitmap, Connectivity::Eight, budget).map(Some)
}

/// Removes the components and fills the holes of fewer than `min_area` pixels.
pub(super) fn without_specks(bitmap: Bitmap, min_area: u32, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let (cleaned, _) = Picture::new(bitmap, Connectivity::Eight, budget)?.without_specks(min_area, budget)?;
    Ok(cleaned.bitmap().clone())
}
