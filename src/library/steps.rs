//! The calls of the library, as far as they are the same for masks and label maps.

use std::sync::Arc;

use crate::budget::Budget;
use crate::pipeline::operations::compare::{self, Comparable};
use crate::pipeline::options::{Accepted, ComparisonPlan, Encoding, Preparation, VectorPlan};
use crate::pipeline::output;
use crate::pipeline::products::raster::Rendered;
use crate::pipeline::products::vector::{self, Traceable};
use crate::pipeline::report::Reportable;
use crate::pipeline::source::{Image, PictureKind, Source};
use crate::pipeline::{Context, Format, Limits, Operation, Options, Output, Result, Verdict};
use crate::render::Artwork;

/// All that is kept of a thumbnail beside its mask or label map.
pub(super) struct ThumbnailDetails<K: Reportable> {
    pub(super) artwork: Artwork,
    pub(super) verdict: Verdict,
    pub(super) report: K::Report,
    pub(super) cut_short: bool,
}

impl<K: Reportable> ThumbnailDetails<K> {
    /// Splits a rendered thumbnail into its pixels, with their margins, and its details.
    pub(super) fn new(source: &Source<K>, rendered: Rendered<K>, context: &Context) -> Result<(K::Pixels, Arc<Self>)> {
        let Rendered { outcome, artwork, .. } = rendered;
        let details = Self {
            artwork,
            verdict: outcome.public_verdict(source, context.limits),
            report: K::report(source, &outcome, context)?,
            cut_short: outcome.cut_short,
        };
        Ok((K::padded(&outcome, context.budget)?, Arc::new(details)))
    }

    pub(super) fn encode(&self, format: Format) -> Result<Vec<u8>> {
        let encoding = Encoding::of(format, None, Accepted::default())?;
        Context::enter(&Limits::default(), &Budget::unlimited(), true, |context| {
            let (body, _) = output::body::<K>(&self.artwork, encoding, None, Some(&self.report), context)?;
            Ok(body)
        })
    }
}

/// Checks the options, and does `work` within their limits and their time.
pub(super) fn run<K: PictureKind, T>(
    options: &Options,
    operation: Operation,
    wants_report: bool,
    work: impl FnOnce(&Preparation, &Context) -> Result<T>,
) -> Result<T> {
    let preparation = options.check(operation, K::MODE)?;
    options.enter(wants_report, |context| work(&preparation, context))
}

/// Traces the outlines of an image as GeoJSON.
pub(super) fn trace<K: Traceable>(image: &Image<K>, options: &Options) -> Result<Output> {
    let options = options.for_tracing();
    run::<K, _>(&options, Operation::Thumbnail, true, |preparation, context| {
        let plan = VectorPlan::new(&options)?;
        vector::make(&*image.prepare(preparation, context)?, plan, context)
    })
}

/// Compares the second image with the first. Gives the verdict as callers see it, and the report.
pub(super) fn compare<K: Comparable>(both: [&Image<K>; 2], options: &Options) -> Result<(Verdict, K::Comparison)> {
    run::<K, _>(options, Operation::Compare, true, |preparation, context| {
        let plan = ComparisonPlan::new(options, K::MODE)?;
        let both = K::prepare(both, preparation, plan, context)?;
        let (found, comparison) = compare::compare(&both, plan, context)?;
        Ok((both[0].verdict(&both[1].picture, &found, context.limits), comparison))
    })
}
