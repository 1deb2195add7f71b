//! The steps of an analysis.

use serde::Serialize;

use crate::pipeline::output::Output;
use crate::pipeline::report::Reported;
use crate::pipeline::shrink::{Outcome, shrink};
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};

pub(crate) trait Analyzed: Reported {
    /// Describes the thumbnail if there is one, and else the source.
    fn describe(source: &Source<Self>, thumbnail: Option<&Outcome<Self>>, context: &Context) -> Result<impl Serialize>;
}

pub(crate) fn run<K: Analyzed>(source: &Source<K>, context: &Context) -> Result<Output> {
    let thumbnail = context.plan.is_sized.then(|| shrink(source, &|_| Ok(()), context)).transpose()?;
    let output = Output::of_report(&K::describe(source, thumbnail.as_ref(), context)?);
    context.lap("measure");
    Ok(match thumbnail {
        Some(outcome) => output.marked(source, outcome),
        None => output.with_warnings(K::warnings(source)),
    })
}
