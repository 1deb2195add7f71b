//! What the engines of masks and of label maps have in common.

use std::time::Duration;

use super::outcome::Outcome;
use crate::budget::{Budget, Interrupted};
use crate::measure::worth;
use crate::methods::{MethodError, Tuning};
use crate::pipeline::options::{Margins, Shrinking};
use crate::pipeline::source::{PictureKind, Source};
use crate::pipeline::{Advice, Context, Placement, Result};
use crate::raster::Size;
use crate::topology::Verdict;

/// Verifying and encoding take up to this many times as long as labelling the source did.
const FINISHING_PER_LABELLING: f64 = 4.0;
/// A search gets at least this share of the time left, however long finishing is expected to take.
const MIN_SEARCH_SHARE: f64 = 0.1;
/// A search gets at most this share of the time left, however quick finishing is expected to be.
const MAX_SEARCH_SHARE: f64 = 0.8;

/// The counts of a source by which the work of shrinking it is estimated.
pub(crate) struct Workload {
    /// The number of regions that each need a cell of the result.
    pub(crate) regions: u64,
    /// The number of horizontal runs.
    pub(crate) runs: u64,
}

/// A kind of picture that can be resized, verified and put on a canvas.
pub(crate) trait Engine: PictureKind {
    /// Makes a picture of this size. The outcome is not verified yet.
    fn reduce(
        source: &Source<Self>,
        shrinking: Shrinking,
        size: Size,
        budget: &Budget,
        context: &Context,
    ) -> Result<Outcome<Self>, MethodError>;

    /// Enlarges a picture, with straight edges in place of its staircases. Neither side of `size` may be shorter.
    fn straighten(picture: &Self::Picture, size: Size, budget: &Budget) -> Result<Self::Picture, Interrupted>;

    /// Makes and verifies an enlarged picture, if there is one that looks better than repeated pixels.
    fn enlarge(
        _: &Source<Self>,
        _: Shrinking,
        _: Size,
        _: &Budget,
        _: &Context,
    ) -> Result<Option<Outcome<Self>>, Interrupted> {
        Ok(None)
    }

    /// Whether the two have as many regions. Unequal counts prove a change, and equal counts prove nothing.
    fn has_equal_counts(source: &Self::Picture, result: &Self::Picture) -> bool;

    /// Runs the verifier on a picture that was made with this tuning, or on one from elsewhere.
    fn verify(
        source: &Self::Picture,
        result: &Self::Picture,
        tuning: Option<Tuning>,
        budget: &Budget,
    ) -> Result<Verdict, Interrupted>;

    /// Whether the same components touch the frame, as often and in the same places.
    fn keeps_contacts_with_frame(source: &Self::Picture, result: &Self::Picture) -> bool;

    /// Whether the background falls into the same areas inside the frame. The changes of `verdict` must be listed.
    fn keeps_frame(source: &Self::Picture, result: &Self::Picture, verdict: &Verdict) -> bool {
        verdict.changes.iter().all(|change| change.foreground) && Self::keeps_contacts_with_frame(source, result)
    }

    fn workload(source: &Self::Picture) -> Workload;

    /// Puts an outcome on its canvas.
    fn place(_: &Source<Self>, outcome: Outcome<Self>, placement: Placement, _: Margins) -> Outcome<Self> {
        Outcome { placement, ..outcome }
    }

    /// The result with the margins of `fit=contain`, but no zoom and no colours.
    fn padded(outcome: &Outcome<Self>, budget: &Budget) -> Result<Self::Pixels>;

    /// Adds to an outcome the changes that the verifier cannot see in the two pictures alone.
    fn judge_whole(
        _: &Source<Self>,
        outcome: Outcome<Self>,
        _: Margins,
        _: &Budget,
    ) -> Result<Outcome<Self>, Interrupted> {
        Ok(outcome)
    }

    /// Doubts about the reading that only the finished picture raises.
    fn result_warnings(_: &Source<Self>, _: &Outcome<Self>, _: &Budget) -> Result<Vec<Advice>> {
        Ok(Vec::new())
    }

    /// The hints on how to get a better result than this one.
    fn hints(source: &Source<Self>, outcome: &Outcome<Self>, shrinking: Shrinking) -> Vec<Advice>;
}

/// The part of a budget that a search may take, so that its result can still be verified and encoded.
pub(super) fn search_budget(budget: &Budget, labelling: Duration) -> Budget {
    let left = budget.remaining().unwrap_or(Duration::MAX).max(Duration::from_nanos(1));
    let share = 1.0 - FINISHING_PER_LABELLING * labelling.div_duration_f64(left);
    budget.portion(share.clamp(MIN_SEARCH_SHARE, MAX_SEARCH_SHARE))
}

/// The regions of a source that are smaller than a cell of some result.
pub(crate) struct Specks {
    count: usize,
    cell_area: u32,
}

impl Specks {
    /// Counts the specks for a result of this size. Gives `None` if there are none.
    pub(crate) fn find<K: PictureKind>(source: &Source<K>, result: Size) -> Option<Self> {
        let cell_area = worth::cell_area(source.frame.size(), result);
        let count = K::region_areas(&source.picture).filter(|&area| area < cell_area).count();
        (count > 0).then_some(Self { count, cell_area })
    }

    /// The parameter that removes them.
    pub(crate) fn remedy(&self) -> String {
        format!("min_area={}", self.cell_area)
    }

    /// The hint that there are specks, and how to remove them.
    pub(super) fn hint(&self) -> Advice {
        let remedy = self.remedy();
        let detail = format!(
            "{} of the source's regions cover less than a cell each; {remedy} would remove them first",
            self.count
        );
        Advice::new("specks", detail, vec![remedy])
    }
}
