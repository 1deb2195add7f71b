//! A picture that a method made, with what the verifier said of it.

use serde::Serialize;

use crate::measure::similarity::Overlap;
use crate::methods::rotate::Rotation;
use crate::methods::{Solver, Status};
use crate::pipeline::options::{Drawing, Render};
use crate::pipeline::source::{PictureKind, Source};
use crate::pipeline::{Advice, Error, ErrorCode, Facts, Limits, Placement, Result};
use crate::raster::{Affine, Size};
use crate::render::Artwork;
use crate::samples::Georeference;
use crate::topology::Verdict;

/// How a picture lies over its source, which drawing needs to know.
#[derive(Clone, Copy)]
pub(crate) enum Geometry {
    Scaled,
    /// Enlarged, with its staircases made straight.
    Straightened,
    Turned(Rotation),
}

pub(crate) struct Outcome<K: PictureKind> {
    pub(crate) method: &'static str,
    /// Without padding.
    pub(crate) picture: K::Picture,
    /// Of the picture.
    pub(crate) size: Size,
    pub(crate) placement: Placement,
    pub(crate) geometry: Geometry,
    /// Where the counts of regions already show a loss, the changes are listed only if something will read them.
    pub(crate) verdict: Verdict,
    /// Of a mask, and only if a report is wanted.
    pub(crate) similarity: Option<Similarity>,
    pub(crate) solver: Option<Solver>,
    /// The drawn picture, if the verdict was taken from its pixels. `picture` is then what those pixels read as.
    pub(crate) artwork: Option<Artwork>,
    pub(crate) warnings: Vec<Advice>,
    pub(crate) hints: Vec<Advice>,
    /// Whether the clock ended a search.
    pub(crate) cut_short: bool,
}

/// Gives an outcome the verdict on the picture that will be delivered, where drawing or encoding can change it.
pub(crate) type ReadBack<'a, K> = &'a dyn Fn(&mut Outcome<K>) -> Result<()>;

impl<K: PictureKind> Outcome<K> {
    /// Its verdict is false until the verifier has given one.
    pub(crate) fn new(method: &'static str, size: Size, picture: K::Picture) -> Self {
        Self {
            method,
            picture,
            size,
            placement: Placement::centred(size, size),
            geometry: Geometry::Scaled,
            verdict: Verdict::default(),
            similarity: None,
            solver: None,
            artwork: None,
            warnings: Vec::new(),
            hints: Vec::new(),
            cut_short: false,
        }
    }

    /// Where on Earth the drawn picture lies, if the source is a map.
    pub(crate) fn georeference(&self, source: &Source<K>, drawing: Drawing) -> Option<Georeference> {
        let back = match self.geometry {
            _ if drawing.render == Render::Diff => Affine::shift([0.0; 2]),
            Geometry::Turned(rotation) => rotation.to_source(),
            Geometry::Scaled | Geometry::Straightened => self.placement.to_source(source.frame.size()),
        };
        source.georeference(Affine::scaling([f64::from(drawing.zoom).recip(); 2], [0.0; 2]).then(back))
    }

    /// A picture that changes the topology is not optimal, whatever the search proved.
    pub(crate) fn set_verdict(&mut self, verdict: Verdict) {
        if let Some(solver) =
            self.solver.as_mut().filter(|solver| solver.status == Status::Optimal && !verdict.preserved)
        {
            solver.status = Status::Feasible;
        }
        self.verdict = verdict;
    }

    /// The error for `on_loss=fail`. `lead` comes before the number of changes.
    pub(super) fn refusal(&self, lead: &str, remedies: Vec<String>, source: &Source<K>, limits: &Limits) -> Error {
        let verdict = source.verdict(&self.picture, &self.verdict, limits);
        let (count, changes) = (verdict.change_count, Some(verdict.changes));
        let plural = if count == 1 { "" } else { "s" };
        let detail = format!("{lead} {count} region{plural} at {}; try {}", self.size, remedies.join(", or "));
        let facts = Facts { change_count: Some(count), changes, remedies: Some(remedies), ..Facts::default() };
        Error::new(ErrorCode::TopologyLost, detail).with(facts)
    }
}

/// How alike two foregrounds are.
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
    pub(crate) fn new(overlap: Overlap, ceiling: Option<Overlap>, max_retreat: Option<u32>) -> Self {
        Self { iou: overlap.iou(), dice: overlap.dice(), iou_ceiling: ceiling.map(Overlap::iou), max_retreat }
    }
}
