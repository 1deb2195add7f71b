//! Shrinking by merging lines. Flipping a simple point keeps the topology, and so does deleting a row that equals its
//! neighbour; so each pass makes pairs of rows equal and deletes one of each, and the passes alternate with columns.

use super::conflict::ConflictResolver;
use super::crowd;
use super::marked_bitmap::{MarkedBitmap, Marker};
use super::pass::{self, Target};
use super::task::Task;
use super::thin::ThinParts;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

/// The most steps for one conflict. Where regions have room, a search of this length nearly always succeeds.
pub(super) const STEPS_PER_CONFLICT: u32 = 1000;
/// The most steps in a tight picture. They take a fifth more time over all, and make a few more pictures exact.
const STEPS_PER_TIGHT_CONFLICT: u32 = 5000;
/// The share of the time left that searches may take while merging. Merging itself needs the rest to finish.
const SEARCH_TIME_SHARE: f64 = 0.6;

/// The choices that steer merging.
#[derive(Clone, Copy)]
pub(super) struct MergePlan<'a> {
    /// The colours to take wherever there is a choice.
    pub(super) wanted: &'a Bitmap,
    /// Whether columns are merged before rows, where both have as far to shrink.
    pub(super) columns_first: bool,
    pub(super) steps_per_conflict: u32,
    /// For each region, whether it is given up and erased first, so that it cannot crowd out others.
    pub(super) erased: Option<&'a [bool]>,
    /// Whether the frame's edge is kept wherever that costs no region. It counts only under `balanced`.
    pub(super) keeps_frame: bool,
    /// After this many conflicts that no search could end, specks are given up without a search.
    pub(super) losses_before_specks_go: u32,
}

impl<'a> MergePlan<'a> {
    /// The plan that tries to keep every region.
    pub(super) fn toward(wanted: &'a Bitmap) -> Self {
        Self {
            wanted,
            columns_first: true,
            steps_per_conflict: STEPS_PER_CONFLICT,
            erased: None,
            keeps_frame: true,
            losses_before_specks_go: u32::MAX,
        }
    }

    /// [`MergePlan::toward`], with longer searches if the regions of the task have little room.
    pub(super) fn for_room(task: &Task, wanted: &'a Bitmap) -> Self {
        let steps_per_conflict = if crowd::is_tight(task) { STEPS_PER_TIGHT_CONFLICT } else { STEPS_PER_CONFLICT };
        Self { steps_per_conflict, ..Self::toward(wanted) }
    }
}

/// A picture of the right size, before it is repaired and polished.
pub(super) struct Merged<'a> {
    pub(super) bitmap: Bitmap,
    /// The markers of each row.
    pub(super) markers: Vec<Vec<Marker>>,
    /// The regions that the plan erased.
    pub(super) erased: Option<&'a [bool]>,
    /// The cells that something was pushed into. Only these can hold a region from beyond the reach.
    pub(super) disturbed: Bitmap,
    /// Whether the clock ended the searches early.
    pub(super) timed_out: bool,
    /// Whether there were so many such conflicts that specks were no longer defended.
    pub(super) gave_up_specks: bool,
}

/// Merges down to the grid's size.
pub(super) fn shrink<'a>(task: &Task, plan: MergePlan<'a>, budget: &Budget) -> Result<Merged<'a>, Interrupted> {
    let is_kept = |id: u32| plan.erased.is_none_or(|erased| !erased[id as usize]);
    let pruned = plan.erased.map(|_| task.source.keeping(is_kept, budget)).transpose()?;
    let pixels = pruned.as_ref().unwrap_or(task.source.bitmap());
    let starts_transposed = should_transpose(pixels.size(), task.grid.size(), plan.columns_first);
    let mut image = MarkedBitmap::new(task.source, pixels, task.grid, starts_transposed, is_kept);
    drop(pruned);

    let thin = task.thin.as_ref().map(ThinParts::zone);
    let targets =
        [Bitmap::clone, Bitmap::transposed].map(|turn| Target { wanted: turn(plan.wanted), thin: thin.map(turn) });
    let mut resolver = ConflictResolver::new(task, &plan, budget.portion(SEARCH_TIME_SHARE));
    loop {
        let target = &targets[usize::from(image.is_transposed())];
        if image.size() == target.wanted.size() {
            break;
        } else if should_transpose(image.size(), target.wanted.size(), image.is_transposed() != plan.columns_first) {
            image.transpose(budget);
        } else {
            pass::merge_rows(&mut image, target, &mut resolver, budget)?;
        }
    }
    let (bitmap, markers) = image.finish(budget);
    Ok(Merged {
        bitmap,
        markers,
        erased: plan.erased,
        timed_out: resolver.timed_out,
        gave_up_specks: resolver.gives_up_specks(),
        disturbed: resolver.disturbed,
    })
}

/// Whether the columns have further to shrink than the rows.
fn should_transpose(size: Size, target: Size, on_a_tie: bool) -> bool {
    let across = u64::from(size.width()) * u64::from(target.height());
    let down = u64::from(size.height()) * u64::from(target.width());
    across > down || (across == down && on_a_tie)
}
