//! A picture that a method made, with what the verifier said of it.

use std::borrow::Cow;

use super::advice::Advice;
use super::context::Context;
use super::error::Error;
use super::frame::Placement;
use super::output::Output;
use super::report::{self, Report, ResultReport, Similarity};
use super::source::SourcePicture;
use crate::methods::rotate::Rotation;
use crate::methods::{Solver, baseline};
use crate::topology::{Picture, Verdict};

/// How a picture lies over its source, which drawing needs to know.
#[derive(Clone, Copy)]
pub(super) enum Geometry {
    Scaled,
    /// Enlarged, with its staircases made straight.
    Straightened,
    Turned(Rotation),
}

pub(crate) struct Outcome {
    pub(super) method: &'static str,
    /// Without padding.
    pub(super) picture: Picture,
    pub(super) placement: Placement,
    pub(super) geometry: Geometry,
    pub(super) verdict: Verdict,
    /// Measured only if a report is wanted.
    pub(super) similarity: Option<Similarity>,
    pub(super) solver: Option<Solver>,
    pub(super) warnings: Vec<Advice>,
    pub(super) hints: Vec<Advice>,
    /// Whether the clock ended a search.
    pub(crate) cut_short: bool,
}

impl Outcome {
    pub(super) fn new(
        method: &'static str,
        picture: Picture,
        verdict: Verdict,
        similarity: Option<Similarity>,
    ) -> Self {
        Self {
            method,
            placement: Placement::centred(picture.size(), picture.size()),
            picture,
            geometry: Geometry::Scaled,
            verdict,
            similarity,
            solver: None,
            warnings: Vec::new(),
            hints: Vec::new(),
            cut_short: false,
        }
    }

    pub(crate) fn report(&self, source: &SourcePicture, context: &Context) -> Report {
        let (size, (hints, suggestions)) = (self.placement.canvas, Advice::split(self.hints.clone()));
        let topology = self.picture.regions().betti().into();
        Report {
            method: self.method,
            source: source.report.clone(),
            result: ResultReport { width: size.width(), height: size.height(), topology },
            mapping: (!matches!(self.geometry, Geometry::Turned(_))).then(|| self.placement.mapping(&source.frame)),
            topology_preserved: self.verdict.preserved,
            change_count: self.verdict.changes.len(),
            changes: report::largest(&self.verdict.changes, context.limits.max_changes, &source.frame),
            similarity: self.similarity.expect("a report is made only where one is wanted"),
            solver: self.solver.map(Into::into),
            warnings: self.warnings.clone(),
            hints,
            suggestions,
        }
    }

    /// Adds to an answer what its headers say.
    pub(super) fn mark(&self, output: Output, source: &SourcePicture) -> Output {
        output
            .with_verdict(self.verdict.preserved, source.report.topology, self.picture.regions().betti().into())
            .with_warnings(self.warnings.clone())
            .cut_short(self.cut_short)
    }

    /// The error for `on_loss=fail`. `lead` comes before the number of changes.
    pub(super) fn refusal(
        &self,
        lead: &str,
        remedies: Vec<String>,
        source: &SourcePicture,
        context: &Context,
    ) -> Error {
        let changes = report::largest(&self.verdict.changes, context.limits.max_changes, &source.frame);
        Error::topology_lost(lead, self.picture.size(), self.verdict.changes.len(), changes, remedies)
    }

    /// The picture before any side was stretched beyond the source's.
    pub(super) fn cells(&self, source: &SourcePicture, context: &Context) -> Result<Cow<'_, Picture>, Error> {
        let size = self.picture.size().clamped(source.picture.size());
        if size == self.picture.size() {
            return Ok(Cow::Borrowed(&self.picture));
        }
        let bitmap = baseline::nearest(self.picture.bitmap(), size, context.budget)?;
        Ok(Cow::Owned(Picture::new(bitmap, self.picture.connectivity(), context.budget)?))
    }
}
