//! The thumbnail of a mask or a label map as pixels, and the last steps that every such drawing shares.

use crate::pipeline::attempt::ShrinkJob;
use crate::pipeline::draw::{Base, Drawable, LossyFile, NoRenderer};
use crate::pipeline::options::{DrawingPlan, RasterPlan, Shrinking};
use crate::pipeline::output::{self, Output};
use crate::pipeline::report::Reportable;
use crate::pipeline::shrink::{Engine, Outcome};
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};
use crate::render::Artwork;

/// An outcome with its drawing, ready to be encoded.
pub(crate) struct Rendered<K: Engine> {
    pub(crate) outcome: Outcome<K>,
    pub(crate) artwork: Artwork,
    /// The file of the artwork, if it had to be written for the verdict.
    pub(crate) file: Option<LossyFile>,
}

impl<K: Engine> Rendered<K> {
    pub(crate) fn new(outcome: Outcome<K>, artwork: Artwork) -> Self {
        Self { outcome, artwork, file: None }
    }
}

/// Makes the thumbnail of a source, and delivers it on its base if there is one.
pub(crate) fn answer<K: Drawable + Reportable>(
    source: &Source<K>,
    plan: RasterPlan<K::Style>,
    base: Option<&Base>,
    context: &Context,
) -> Result<Output> {
    let warning = base.map(|base| base.check(source.frame.original)).transpose()?.flatten();
    let mut rendered = make(source, plan, context)?;
    rendered.outcome.warnings.extend(warning);
    deliver(source, rendered, plan.drawing, base, context)
}

/// Shrinks a source and draws the result.
pub(crate) fn make<K: Drawable>(
    source: &Source<K>,
    raster: RasterPlan<K::Style>,
    context: &Context,
) -> Result<Rendered<K>> {
    let job = ShrinkJob { source, shrinking: raster.shrinking, drawing: raster.drawing, context };
    let (outcome, artwork) = job.run(&raster.style)?;
    Ok(Rendered::new(job.add_advice(outcome)?, artwork))
}

/// Shrinks a source without drawing it, for a result that is only measured or is handed over as a mask or a label map.
pub(crate) fn make_undrawn<K: Engine>(
    source: &Source<K>,
    shrinking: Shrinking,
    context: &Context,
) -> Result<Outcome<K>> {
    let job = ShrinkJob { source, shrinking, drawing: DrawingPlan::PLAIN, context };
    let (outcome, ()) = job.run(&NoRenderer)?;
    job.add_advice(outcome)
}

/// Lays a drawing on its base if it has one, writes its report, and encodes it.
pub(crate) fn deliver<K: Reportable>(
    source: &Source<K>,
    Rendered { outcome, mut artwork, file }: Rendered<K>,
    drawing: DrawingPlan,
    base: Option<&Base>,
    context: &Context,
) -> Result<Output> {
    let mut encoding = drawing.encoding;
    if let Some(base) = base {
        artwork = base.under(&artwork, &source.frame, outcome.placement, context)?;
        encoding = encoding.for_picture(&artwork);
    }
    let report = context.wants_report.then(|| K::report(source, &outcome, context)).transpose()?;
    let place = outcome.georeference(source, drawing);
    let (body, format) = match file {
        Some(LossyFile { lossy, bytes }) => (bytes, lossy.into()),
        None => output::body::<K>(&artwork, encoding, place.as_ref(), report.as_ref(), context)?,
    };
    let output = Output::of_picture(body, format, artwork.size(), report.as_ref());
    context.lap("encode");
    Ok(output.with_outcome(source, outcome))
}
