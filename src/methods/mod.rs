//! The ways to resize or turn a binary image. None of them judges its own result: the verifier does.

pub(crate) mod acn;
pub(crate) mod auto;
pub(crate) mod baseline;
pub(crate) mod dilation;
pub(crate) mod enlarge;
pub(crate) mod ip;
pub(crate) mod magnify;
pub(crate) mod mask;
mod objective;
mod reach;
pub(crate) mod rotate;
pub(crate) mod smooth;

pub(crate) use reach::nearness;

use crate::budget::Interrupted;
use crate::measure::similarity::Overlap;
use crate::raster::{Bitmap, Rect};

/// What "similar to the source" means to the optimising methods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Objective {
    /// Intersection over union, as long as no thin part retreats and no crowd of specks spoils the picture. Only `auto`
    /// takes this objective.
    Balanced,
    /// Intersection over union of the foreground.
    Iou,
    /// The score of Chen & Peng, section 3.1, with foreground scores multiplied by a positive weight.
    Window { foreground_weight: f64 },
    /// Overlap, plus a reward for cells on the centre lines of thin strokes and gaps.
    Strokes,
}

/// The options of `auto` and `ip`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    pub(crate) objective: Objective,
    /// How far a region may move, in source pixels. `None` is the method's default.
    pub(crate) reach: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// The picture is proved to be the best.
    Optimal,
    /// The search ended by itself, without a proof.
    Feasible,
    /// The clock ended the search, so another run may give another picture.
    TimeLimit,
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Solver {
    pub(crate) status: Status,
    /// The objective's value for the picture returned.
    pub(crate) objective: f64,
    /// No picture that keeps the topology scores more.
    pub(crate) bound: f64,
}

/// The answer of an optimising method.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) bitmap: Bitmap,
    pub(crate) solver: Solver,
    /// The picture's overlap with the source, if the search measured it for its objective.
    pub(crate) overlap: Option<Overlap>,
}

/// Why a method has no picture to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum MethodError {
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    /// It is proved that the regions in these source pixels cannot all be kept at this size and reach.
    #[error("no picture of this size keeps the topology")]
    Infeasible { place: Rect },
    /// No picture that keeps the topology was found, and nothing was proved.
    #[error("no picture that keeps the topology was found")]
    NotFound,
    /// The scores for this size and reach would take too much memory.
    #[error("too many regions are within reach of too many cells")]
    TooLarge,
}
