//! The steps of an analysis.

use serde::Serialize;

use crate::pipeline::options::{Measures, Shrinking};
use crate::pipeline::output::Output;
use crate::pipeline::products::raster;
use crate::pipeline::report::Reported;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};

pub(crate) trait Analyzed: Reported {
    /// Describes the thumbnail if there is one, and else the source.
    fn describe(
        source: &Source<Self>,
        thumbnail: Option<&Outcome<Self>>,
        measures: Measures,
        context: &Context,
    ) -> Result<impl Serialize>;
}

pub(crate) fn run<K: Analyzed>(
    source: &Source<K>,
    thumbnail: Option<Shrinking>,
    measures: Measures,
    context: &Context,
) -> Result<Output> {
    let thumbnail = thumbnail.map(|shrinking| raster::make_undrawn(source, shrinking, context)).transpose()?;
    let output = Output::of_report(&K::describe(source, thumbnail.as_ref(), measures, context)?);
    context.lap("measure");
    Ok(match thumbnail {
        Some(outcome) => output.with_outcome(source, outcome),
        None => output.with_warnings(K::warnings(source)),
    })
}
