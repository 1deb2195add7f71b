//! The calls of the library, as far as they are the same for masks and label maps.

use std::sync::Arc;

use crate::budget::Budget;
use crate::pipeline::operations::compare::{self, Compared};
use crate::pipeline::options::{Accepted, Encoding, Preparation};
use crate::pipeline::output;
use crate::pipeline::products::raster::Rendered;
use crate::pipeline::products::vector::{self, Traced};
use crate::pipeline::report::Reported;
use crate::pipeline::source::{Image, PictureKind, Source};
use crate::pipeline::{Context, Format, Limits, Operation, Options, Output, Result, Verdict};
use crate::render::Artwork;

/// All that is kept of a thumbnail beside its pixels.
pub(super) struct Made<K: Reported> {
    pub(super) artwork: Artwork,
    pub(super) verdict: Verdict,
    pub(super) report: K::Report,
    pub(super) cut_short: bool,
}

impl<K: Reported> Made<K> {
    /// The pixels of a thumbnail, and the rest of it.
    pub(super) fn new(source: &Source<K>, rendered: Rendered<K>, context: &Context) -> Result<(K::Pixels, Arc<Self>)> {
        let Rendered { outcome, artwork, .. } = rendered;
        let made = Self {
            artwork,
            verdict: outcome.public_verdict(source, context.limits),
            report: K::report(source, &outcome, context)?,
            cut_short: outcome.cut_short,
        };
        Ok((K::padded(&outcome, context.budget)?, Arc::new(made)))
    }

    pub(super) fn encode(&self, format: Format) -> Result<Vec<u8>> {
        let encoding = Encoding::of(format, None, Accepted::default())?;
        Context::enter(&Limits::default(), &Budget::unlimited(), true, |context| {
            Ok(output::body::<K>(&self.artwork, encoding, None, Some(&self.report), context)?.0)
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
    let (preparation, limits, budget) = options.check(operation, K::MODE)?;
    Context::enter(limits, &budget, wants_report, |context| work(&preparation, context))
}

pub(super) fn trace<K: Traced>(image: &Image<K>, options: &Options) -> Result<Output> {
    let options = options.for_tracing();
    run::<K, _>(&options, Operation::Thumbnail, true, |preparation, context| {
        let plan = options.vector()?;
        vector::make(&*image.prepare(preparation, context)?, plan, context)
    })
}

pub(super) fn compare<K: Compared>(both: [&Image<K>; 2], options: &Options) -> Result<(Verdict, K::Comparison)> {
    run::<K, _>(options, Operation::Compare, true, |preparation, context| {
        let comparing = options.comparing(K::MODE)?;
        let both = K::prepare(both, preparation, comparing, context)?;
        let (found, comparison) = compare::compare(&both, comparing, context)?;
        Ok((both[0].verdict(&both[1].picture, &found, context.limits), comparison))
    })
}
