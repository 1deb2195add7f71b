//! The parts that JSON reports share. Doc comments here become descriptions in the OpenAPI document.

use serde::{Serialize, Serializer};

use crate::measure::similarity::Overlap;
use crate::methods::{Solver, Status};
use crate::topology::{Betti, Change, ChangeKind};

/// A number that is written without a fraction when it has none.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Number(pub(super) f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 && self.0.abs() < 2f64.powi(53) {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

/// The Betti numbers of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Topology {
    /// Connected pieces of foreground.
    pub components: u32,
    /// Pieces of background that foreground encloses.
    pub holes: u32,
    /// Components less holes.
    pub euler: i64,
}

impl From<Betti> for Topology {
    fn from(Betti { components, holes }: Betti) -> Self {
        Self { components, holes, euler: i64::from(components) - i64::from(holes) }
    }
}

/// How an image was read.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct SourceReport {
    pub(super) width: u32,
    pub(super) height: u32,
    /// `dark`, `light` or `alpha`.
    pub(super) foreground: &'static str,
    /// Null when labels chose the foreground.
    pub(super) threshold: Option<Number>,
    /// The labels taken as foreground, whether given or recognised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) labels: Option<Vec<i64>>,
    /// After `min_area`.
    pub(super) topology: Topology,
    /// What `min_area` took away.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) removed: Option<Removed>,
    /// The file format.
    pub(super) format: &'static str,
    /// Pages or frames in the file.
    pub(super) pages: u32,
    /// The physical width of a pixel over its height, when that is not 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) pixel_aspect: Option<f64>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Removed {
    pub(super) components: u32,
    pub(super) holes: u32,
}

/// The picture that was made, before `zoom`.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ResultReport {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) topology: Topology,
}

/// One region too few or too many.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ChangeReport {
    /// `lost`, `merged`, `split` or `created`.
    kind: &'static str,
    /// `component` or `hole`.
    region: &'static str,
    /// x, y, width and height in source pixels.
    bbox: [u32; 4],
    /// In source pixels.
    area: u32,
}

/// The `limit` largest changes, largest first.
pub(super) fn largest(changes: &[Change], limit: usize) -> Vec<ChangeReport> {
    let key = |change: &&Change| {
        (
            std::cmp::Reverse(change.area),
            change.bbox.top,
            change.bbox.left,
            change.kind,
            change.foreground,
            change.bbox.xywh(),
        )
    };
    let mut changes: Vec<_> = changes.iter().collect();
    if changes.len() > limit {
        changes.select_nth_unstable_by_key(limit, key);
        changes.truncate(limit);
    }
    changes.sort_unstable_by_key(key);
    let report = |change: &Change| ChangeReport {
        kind: match change.kind {
            ChangeKind::Lost => "lost",
            ChangeKind::Merged => "merged",
            ChangeKind::Split => "split",
            ChangeKind::Created => "created",
        },
        region: if change.foreground { "component" } else { "hole" },
        bbox: change.bbox.xywh(),
        area: change.area,
    };
    changes.into_iter().map(report).collect()
}

/// The overlap of two foregrounds.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Similarity {
    pub(super) iou: f64,
    dice: f64,
    /// The highest IoU of any binary image of this size, topology aside. Given for reductions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) iou_ceiling: Option<f64>,
}

impl Similarity {
    pub(super) fn new(overlap: Overlap, ceiling: Option<Overlap>) -> Self {
        Self { iou: overlap.iou(), dice: overlap.dice(), iou_ceiling: ceiling.map(Overlap::iou) }
    }
}

/// How the search of `auto` or `ip` ended.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct SolverReport {
    /// `optimal` (proved), `feasible`, or `time_limit`.
    status: &'static str,
    objective: Number,
    /// No picture that keeps the topology scores more.
    bound: Number,
}

impl From<Solver> for SolverReport {
    fn from(solver: Solver) -> Self {
        let status = match solver.status {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::TimeLimit => "time_limit",
        };
        Self { status, objective: Number(solver.objective), bound: Number(solver.bound) }
    }
}

/// What became of an image, as the verifier found it.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Summary {
    /// The method that made the picture.
    pub(super) method: &'static str,
    pub(super) source: SourceReport,
    pub(super) result: ResultReport,
    /// Whether the regions of source and result correspond one to one, each near its original, with the same nesting.
    pub(super) topology_preserved: bool,
    pub(super) change_count: usize,
    /// The largest changes, largest first.
    pub(super) changes: Vec<ChangeReport>,
    pub(super) similarity: Similarity,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) solver: Option<SolverReport>,
    /// Advice in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) hints: Option<Vec<String>>,
}
