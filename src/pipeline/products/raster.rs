//! A picture of another size.

use crate::formats::Lossy;
use crate::pipeline::attempt::Job;
use crate::pipeline::draw::{Base, Drawn, Undrawn};
use crate::pipeline::options::{Drawing, RasterPlan, Shrinking};
use crate::pipeline::output::{self, Output};
use crate::pipeline::report::Reported;
use crate::pipeline::shrink::{Engine, Outcome};
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};
use crate::render::Artwork;

/// A drawing, and what is known about it.
pub(crate) struct Rendered<K: Engine> {
    pub(crate) outcome: Outcome<K>,
    pub(crate) artwork: Artwork,
    /// The file of the artwork, if it had to be written for the verdict.
    pub(crate) file: Option<(Lossy, Vec<u8>)>,
}

impl<K: Engine> Rendered<K> {
    pub(crate) fn new(outcome: Outcome<K>, artwork: Artwork) -> Self {
        Self { outcome, artwork, file: None }
    }
}

/// The whole way from a source to its answer, on a base if there is one.
pub(crate) fn answer<K: Drawn + Reported>(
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

pub(crate) fn make<K: Drawn>(
    source: &Source<K>,
    raster: RasterPlan<K::Style>,
    context: &Context,
) -> Result<Rendered<K>> {
    let job = Job { source, shrinking: raster.shrinking, drawing: raster.drawing, context };
    let (outcome, artwork) = job.run(&raster.style)?;
    Ok(Rendered::new(job.advised(outcome)?, artwork))
}

/// A thumbnail that is only measured, or handed over as it is.
pub(crate) fn make_undrawn<K: Engine>(
    source: &Source<K>,
    shrinking: Shrinking,
    context: &Context,
) -> Result<Outcome<K>> {
    let job = Job { source, shrinking, drawing: Drawing::PLAIN, context };
    let (outcome, ()) = job.run(&Undrawn)?;
    job.advised(outcome)
}

/// Lays a drawing on its base if it has one, writes its report, and encodes it.
pub(crate) fn deliver<K: Reported>(
    source: &Source<K>,
    Rendered { outcome, mut artwork, file }: Rendered<K>,
    drawing: Drawing,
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
        Some((lossy, file)) => (file, lossy.into()),
        None => output::body::<K>(&artwork, encoding, place.as_ref(), report.as_ref(), context)?,
    };
    let output = Output::of_picture(body, format, artwork.size(), report.as_ref());
    context.lap("encode");
    Ok(output.with_outcome(source, outcome))
}
