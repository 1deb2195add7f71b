//! The calls of the library, as far as they are the same for masks and label maps.

use crate::budget::Budget;
use crate::pipeline::operations::compare::{self, Compared};
use crate::pipeline::options::DEFAULT_QUALITY;
use crate::pipeline::output::{self, Drawn, Traced};
use crate::pipeline::source::{Image, PictureKind};
use crate::pipeline::{Context, Format, Limits, Operation, Options, Output, Render, Result, Verdict};
use crate::render::Artwork;

/// All that is kept of a thumbnail beside its pixels.
pub(super) struct Made<K: Drawn> {
    pub(super) artwork: Artwork,
    pub(super) render: Render,
    pub(super) verdict: Verdict,
    pub(super) report: K::Report,
    pub(super) cut_short: bool,
}

impl<K: Drawn> Made<K> {
    pub(super) fn encode(&self, format: Format) -> Result<Vec<u8>> {
        Ok(output::encode::<K>(
            &self.artwork,
            (format, DEFAULT_QUALITY),
            None,
            Some(&self.report),
            &Limits::default(),
            &Budget::unlimited(),
        )?
        .0)
    }
}

/// Checks the options, and does `work` within their limits and their time.
pub(super) fn run<K: PictureKind, T>(
    options: &Options,
    operation: Operation,
    wants_report: bool,
    work: impl FnOnce(&Context) -> Result<T>,
) -> Result<T> {
    let (plan, limits, budget) = options.check(operation, K::MODE)?;
    Context::enter(&plan, limits, &budget, wants_report, work)
}

/// The smaller pixels alone. No report is worked out, and nothing is drawn.
pub(super) fn resize<K: Drawn>(image: &Image<K>, options: &Options) -> Result<K::Pixels> {
    run::<K, _>(options, Operation::Thumbnail, false, |context| {
        let source = image.prepare(&context.plan.preparation, context)?;
        K::padded(&source, &output::thumbnail(&source, context)?, context.budget)
    })
}

pub(super) fn thumbnail<K: Drawn>(image: &Image<K>, options: &Options) -> Result<(K::Pixels, Made<K>)> {
    run::<K, _>(options, Operation::Thumbnail, true, |context| {
        let source = image.prepare(&context.plan.preparation, context)?;
        let mut outcome = output::thumbnail(&source, context)?;
        let (artwork, report) = (output::draw(&source, &mut outcome, context)?, K::report(&source, &outcome, context)?);
        let verdict = source.verdict(&outcome.picture, &outcome.verdict, context.limits);
        let made = Made { artwork, render: context.plan.drawing.render, verdict, report, cut_short: outcome.cut_short };
        Ok((K::padded(&source, &outcome, context.budget)?, made))
    })
}

pub(super) fn trace<K: Traced>(image: &Image<K>, options: &Options) -> Result<Output> {
    run::<K, _>(&options.for_tracing(), Operation::Thumbnail, true, |context| {
        output::trace(&*image.prepare(&context.plan.preparation, context)?, context)
    })
}

pub(super) fn compare<K: Compared>(both: [&Image<K>; 2], options: &Options) -> Result<(Verdict, K::Comparison)> {
    run::<K, _>(options, Operation::Compare, true, |context| {
        let both = K::prepare(both, context)?;
        let (found, comparison) = compare::compare(&both, context)?;
        Ok((both[0].verdict(&both[1].picture, &found, context.limits), comparison))
    })
}
