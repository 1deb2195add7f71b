//! The steps of an analysis.

use serde::Serialize;

use crate::pipeline::options::{Measures, Shrinking};
use crate::pipeline::output::Output;
use crate::pipeline::products::raster;
use crate::pipeline::report::Reportable;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};

/// A kind of picture that `analyze` can describe.
pub(crate) trait Analyzable: Reportable {
    /// Describes the thumbnail if there is one, and else the source.
    fn describe(
        source: &Source<Self>,
        thumbnail: Option<&Outcome<Self>>,
        measures: Measures,
        context: &Context,
    ) -> Result<impl Serialize>;
}

/// Describes a source, or its thumbnail if the request gave a size.
pub(crate) fn run<K: Analyzable>(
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
