//! A picture that a method made, with what the verifier said of it.

use serde::Serialize;

use super::engine::Engine;
use crate::budget::Interrupted;
use crate::measure::similarity::Overlap;
use crate::methods::rotate::Rotation;
use crate::methods::{Solver, Status, Tuning};
use crate::pipeline::options::DrawingPlan;
use crate::pipeline::source::{PictureKind, Source};
use crate::pipeline::{self, Advice, Context, ImageKind, Limits, Placement, Topology};
use crate::raster::{Affine, Size};
use crate::samples::Georeference;
use crate::topology::Verdict;

/// How a picture lies over its source, which drawing needs to know.
#[derive(Clone, Copy)]
pub(crate) enum Geometry {
    Scaled,
    /// The picture is enlarged, with its staircases made straight.
    Straightened,
    Turned(Rotation),
}

/// A picture, and what the verifier found when it held it against its source.
pub(crate) struct Judged<K: PictureKind> {
    pub(crate) picture: K::Picture,
    pub(crate) verdict: Verdict,
}

/// A picture that a method made, with all that its drawing and its report need to know.
pub(crate) struct Outcome<K: PictureKind> {
    pub(crate) method: &'static str,
    pub(crate) kind: ImageKind,
    /// The picture that the verdict is about. It has no margins, until a drawing has been judged. Then it is what that
    /// drawing reads as, and a mask includes its margins if they were misread.
    pub(crate) picture: K::Picture,
    /// The size of the picture that the method made.
    pub(crate) size: Size,
    pub(crate) placement: Placement,
    /// The class of a label map's margins.
    pub(crate) margin_class: u32,
    pub(crate) geometry: Geometry,
    /// The objective and the reach that the method ran with. The verifier lets a region move as far as that reach.
    pub(crate) tuning: Option<Tuning>,
    pub(crate) verdict: Verdict,
    /// The Betti numbers of the picture with its margins.
    pub(crate) topology: Topology,
    /// Whether the source's threshold also parts the two tones of the picture as it is drawn.
    pub(crate) keeps_threshold: bool,
    /// The similarity to the source is measured only for a mask, and only if a report is wanted.
    pub(crate) similarity: Option<Similarity>,
    pub(crate) solver: Option<Solver>,
    /// Whether an exact picture was passed over for a cleaner one.
    pub(crate) gave_up_exactness: bool,
    pub(crate) warnings: Vec<Advice>,
    pub(crate) hints: Vec<Advice>,
    /// Whether the clock ended a search.
    pub(crate) cut_short: bool,
}

impl<K: Engine> Outcome<K> {
    /// Makes an outcome whose verdict is false until the verifier has given one.
    pub(crate) fn new(method: &'static str, size: Size, picture: K::Picture) -> Self {
        Self {
            method,
            kind: K::KIND,
            topology: K::topology(&picture),
            picture,
            size,
            placement: Placement::unpadded(size),
            margin_class: 0,
            geometry: Geometry::Scaled,
            tuning: None,
            verdict: Verdict::default(),
            keeps_threshold: true,
            similarity: None,
            solver: None,
            gave_up_exactness: false,
            warnings: Vec::new(),
            hints: Vec::new(),
            cut_short: false,
        }
    }

    /// Sets the verdict. A picture that changes the topology is not optimal, whatever the search proved.
    pub(crate) fn with_verdict(self, verdict: Verdict) -> Self {
        let solver = self.solver.map(|solver| match solver.status {
            Status::Optimal if !verdict.preserved => Solver { status: Status::Feasible, ..solver },
            _ => solver,
        });
        Self { verdict, solver, ..self }
    }

    /// This outcome with what its drawing reads as, in place of the picture that was drawn.
    pub(crate) fn read_as(self, Judged { picture, verdict }: Judged<K>) -> Self {
        Self { topology: K::topology(&picture), picture, ..self }.with_verdict(verdict)
    }

    /// This outcome with its changes listed, if it was judged by its counts alone.
    pub(crate) fn listed(self, source: &Source<K>, context: &Context) -> Result<Self, Interrupted> {
        if self.verdict.preserved || !self.verdict.changes.is_empty() {
            return Ok(self);
        }
        let verdict = K::verify(&source.picture, &self.picture, self.tuning, context.budget)?;
        context.lap("verify");
        Ok(Self { verdict, ..self })
    }

    /// The verdict as callers see it.
    pub(crate) fn public_verdict(&self, source: &Source<K>, limits: &Limits) -> pipeline::Verdict {
        pipeline::Verdict { result: self.topology, ..source.verdict(&self.picture, &self.verdict, limits) }
    }

    /// Where on Earth the drawn picture lies, if the source is a map.
    pub(crate) fn georeference(&self, source: &Source<K>, drawing: DrawingPlan) -> Option<Georeference> {
        let back = match self.geometry {
            _ if drawing.lies_over_source => Affine::shift([0.0; 2]),
            Geometry::Turned(rotation) => rotation.to_source(),
            Geometry::Scaled | Geometry::Straightened => self.placement.to_source(source.frame.size()),
        };
        source.georeference(drawing.unzooming().then(back))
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
