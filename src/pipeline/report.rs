//! What a result is reported as, in Rust and in JSON. Doc comments here become descriptions in the OpenAPI document.

use std::cmp::Reverse;

use serde::{Serialize, Serializer};

use super::advice::Advice;
use super::frame::{Frame, Mapping};
use crate::classes::Class;
use crate::measure::similarity::Overlap;
use crate::methods::{Solver, Status};
use crate::topology::{self, Betti};

pub(crate) fn json(report: &impl Serialize) -> String {
    serde_json::to_string(report).expect("reports hold only strings, numbers and lists")
}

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
///
/// ```
/// let ring = topothumb::Mask::from_fn(3, 3, |x, y| (x, y) != (1, 1))?;
/// let topology = topothumb::verify(&ring, &ring)?.source;
/// assert_eq!((topology.components, topology.holes, topology.euler), (1, 1, 0));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(description = "The Betti numbers of a picture."))]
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

/// How an image was read. The size is that of the whole image, whatever was cropped.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct SourceReport {
    pub(super) width: u32,
    pub(super) height: u32,
    /// `dark`, `light` or `alpha`.
    pub(super) foreground: &'static str,
    /// Null when labels chose the foreground, or when the threshold is local.
    pub(super) threshold: Option<Number>,
    /// Present when the threshold follows uneven light.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) local_threshold: bool,
    /// The labels taken as foreground, whether given or recognised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) labels: Option<Vec<i64>>,
    /// After cropping and `min_area`.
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

/// The picture that was made, with the padding of `fit=contain` and before `zoom`.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ResultReport {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) topology: Topology,
}

/// What happened to a region.
///
/// ```
/// use topothumb::{ChangeKind, Mask};
///
/// let (apart, joined) = (Mask::from_slice(5, 1, &[1, 1, 0, 1, 1])?, Mask::from_slice(5, 1, &[1; 5])?);
/// assert_eq!(topothumb::verify(&apart, &joined)?.changes[0].kind, ChangeKind::Merged);
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// A region of the source vanished, or a hole opened to the outside.
    Lost,
    /// A region of the source is now part of another.
    Merged,
    /// A piece broke off a region of the source.
    Split,
    /// A region of the result has no original.
    Created,
}

/// Whether a region is foreground or background.
///
/// ```
/// use topothumb::{Mask, RegionKind};
///
/// let (ring, block) = (Mask::from_fn(3, 3, |x, y| (x, y) != (1, 1))?, Mask::from_fn(3, 3, |_, _| true)?);
/// assert_eq!(topothumb::verify(&ring, &block)?.changes[0].region, RegionKind::Hole);
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RegionKind {
    /// A connected piece of foreground.
    Component,
    /// A piece of background that foreground encloses.
    Hole,
}

/// One region too few or too many.
///
/// ```
/// use topothumb::Mask;
///
/// let (dot, blank) = (Mask::from_fn(8, 8, |x, y| (x, y) == (5, 2))?, Mask::from_fn(4, 4, |_, _| false)?);
/// let change = &topothumb::verify(&dot, &blank)?.changes[0];
/// assert_eq!((change.bbox, change.area), ([5, 2, 1, 1], 1));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = ChangeReport, description = "One region too few or too many."))]
#[non_exhaustive]
pub struct Change {
    /// `lost`, `merged`, `split` or `created`.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub kind: ChangeKind,
    /// `component` or `hole`.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub region: RegionKind,
    /// x, y, width and height in source pixels.
    pub bbox: [u32; 4],
    /// In source pixels.
    pub area: u32,
    /// With `mode=classes`: the class that the region belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<Class>,
}

impl Change {
    pub(super) fn new(change: &topology::Change, frame: &Frame) -> Self {
        Self {
            kind: match change.kind {
                topology::ChangeKind::Lost => ChangeKind::Lost,
                topology::ChangeKind::Merged => ChangeKind::Merged,
                topology::ChangeKind::Split => ChangeKind::Split,
                topology::ChangeKind::Created => ChangeKind::Created,
            },
            region: if change.foreground { RegionKind::Component } else { RegionKind::Hole },
            bbox: frame.to_original(change.bbox).xywh(),
            area: change.area,
            class: None,
        }
    }
}

/// The `limit` largest changes, largest first.
pub(super) fn largest(changes: &[topology::Change], limit: usize, frame: &Frame) -> Vec<Change> {
    let key = |change: &&topology::Change| {
        (Reverse(change.area), change.bbox.top, change.bbox.left, change.kind, change.foreground, change.bbox.xywh())
    };
    let mut changes: Vec<_> = changes.iter().collect();
    if changes.len() > limit {
        changes.select_nth_unstable_by_key(limit, key);
        changes.truncate(limit);
    }
    changes.sort_unstable_by_key(key);
    changes.into_iter().map(|change| Change::new(change, frame)).collect()
}

/// What the verifier found when it held a result against its source.
///
/// ```
/// use topothumb::{Mask, Method, Options};
///
/// let hairline = Mask::from_fn(64, 64, |x, _| x == 9)?;
/// let plain = topothumb::shrink(&hairline, &Options::new().factor(8.0).method(Method::Area))?;
/// let verdict = plain.verdict();
/// assert!(!verdict.preserved);
/// assert_eq!((verdict.source.components, verdict.result.components, verdict.change_count), (1, 0, 1));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the regions of the two correspond one to one, each near its original, with the same nesting.
    pub preserved: bool,
    /// The Betti numbers of the source, after any cropping and cleaning.
    pub source: Topology,
    /// The Betti numbers of the result. They can equal the source's although the topology is not preserved.
    pub result: Topology,
    /// How many regions are too few or too many.
    pub change_count: usize,
    /// The largest of them, largest first, up to [`Limits::max_changes`](crate::Limits::max_changes).
    pub changes: Vec<Change>,
}

/// How alike two foregrounds are.
///
/// ```
/// use topothumb::{Mask, Options};
///
/// let thumbnail = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &Options::new().factor(4.0))?;
/// let similarity = thumbnail.report().similarity;
/// assert!(similarity.iou > 0.9 && Some(similarity.iou) <= similarity.iou_ceiling);
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(description = "How alike two foregrounds are."))]
#[non_exhaustive]
pub struct Similarity {
    /// The area that both cover, over the area that either covers.
    pub iou: f64,
    /// The area that both cover, over the mean of their areas.
    pub dice: f64,
    /// The highest IoU of any binary image of this size, topology aside. Given for reductions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iou_ceiling: Option<f64>,
    /// The farthest that a source pixel, of either colour, lies from a cell of its colour, in cells. It is large where
    /// a thin part or a small region is missing. Given for reductions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_retreat: Option<u32>,
}

impl Similarity {
    pub(super) fn new(overlap: Overlap, ceiling: Option<Overlap>, max_retreat: Option<u32>) -> Self {
        Self { iou: overlap.iou(), dice: overlap.dice(), iou_ceiling: ceiling.map(Overlap::iou), max_retreat }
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

/// All that is known about a result. It serialises to the service's report, without the picture.
///
/// ```
/// use topothumb::{Mask, Options};
///
/// let thumbnail = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &Options::new().factor(4.0))?;
/// let report = thumbnail.report();
/// println!("method {} reached an IoU of {:.3}", report.method, report.similarity.iou);
/// report.warnings.iter().for_each(|warning| eprintln!("{}", warning.detail));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = Summary, description = "What became of an image, as the verifier found it."))]
#[non_exhaustive]
pub struct Report {
    /// The method that made the picture.
    pub method: &'static str,
    pub(super) source: SourceReport,
    pub(super) result: ResultReport,
    /// Where the source lies in the result. A rotation has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mapping: Option<Mapping>,
    /// Whether the regions of source and result correspond one to one, each near its original, with the same nesting.
    pub(super) topology_preserved: bool,
    pub(super) change_count: usize,
    /// The largest changes, largest first.
    pub(super) changes: Vec<Change>,
    /// How alike source and result are.
    pub similarity: Similarity,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) solver: Option<SolverReport>,
    /// Doubts about whether the image was read as its owner meant.
    pub warnings: Vec<Advice>,
    /// Advice in words.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    pub hints: Vec<String>,
    /// The hints that a change of parameters would act on, for a program to read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub suggestions: Vec<Advice>,
}

impl Report {
    /// The report as the service gives it for `format=json`, without the picture.
    ///
    /// ```
    /// use topothumb::{Mask, Options};
    ///
    /// let thumbnail = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &Options::new().factor(4.0))?;
    /// assert!(thumbnail.report().to_json().contains(r#""topology_preserved":true"#));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        json(self)
    }

    /// Whether the search proved that no picture which keeps the topology scores more.
    ///
    /// ```
    /// use topothumb::{Mask, Method, Options};
    ///
    /// let mask = Mask::from_fn(64, 64, |x, y| x < y)?;
    /// assert!(topothumb::shrink(&mask, &Options::new().factor(4.0).method(Method::Ip))?.report().is_optimal());
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn is_optimal(&self) -> bool {
        self.solver.is_some_and(|solver| solver.status == "optimal")
    }

    pub(crate) fn verdict(&self) -> Verdict {
        Verdict {
            preserved: self.topology_preserved,
            source: self.source.topology,
            result: self.result.topology,
            change_count: self.change_count,
            changes: self.changes.clone(),
        }
    }
}
