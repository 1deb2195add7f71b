//! The steps of a comparison.

use std::sync::Arc;

use serde::Serialize;

use crate::pipeline::options::{Cropping, Preparation, Reading};
use crate::pipeline::output::Output;
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::{Image, PictureKind, Source};
use crate::pipeline::{Advice, Context, Error, Result};
use crate::topology::Verdict;

/// A source and the picture that is held against it.
pub(crate) type Both<K> = [Arc<Source<K>>; 2];

pub(crate) trait Compared: Engine {
    type Comparison: Serialize;

    /// Prepares two images so that their pixels mean the same.
    fn prepare(images: [&Image<Self>; 2], context: &Context) -> Result<Both<Self>> {
        prepare_both(images, &context.plan.preparation, context)
    }

    /// Reads and prepares two files.
    fn open_both(files: [(&[u8], &Reading); 2], context: &Context) -> Result<Both<Self>>;

    /// The report, given what the verifier `found`.
    fn measure(both: &Both<Self>, found: &Verdict, context: &Context) -> Result<Self::Comparison>;

    fn doubts([first, _]: &Both<Self>) -> Vec<Advice> {
        Self::warnings(first)
    }
}

/// Cropping and cleaning are in pixels of the first image, so they apply to the second only if it has the same size.
pub(super) fn prepare_both<K: PictureKind>(
    [first, second]: [&Image<K>; 2],
    preparation: &Preparation,
    context: &Context,
) -> Result<Both<K>> {
    let plain = Preparation { min_area: 0, cropping: Cropping::default(), ..preparation.clone() };
    let of_second = if first.size == second.size { preparation } else { &plain };
    Ok([first.prepare(preparation, context)?, second.prepare(of_second, context).map_err(in_other)?])
}

pub(super) fn in_other(error: Error) -> Error {
    error.in_field("other")
}

/// What the verifier found, and the report.
pub(crate) fn compare<K: Compared>(both: &Both<K>, context: &Context) -> Result<(Verdict, K::Comparison)> {
    context.limits.common(both[0].frame.size(), both[1].frame.size())?;
    let found = K::verify(&both[0].picture, &both[1].picture, None, context.budget)?;
    context.lap("verify");
    let comparison = K::measure(both, &found, context)?;
    context.lap("measure");
    Ok((found, comparison))
}

pub(crate) fn run<K: Compared>(files: [(&[u8], &Reading); 2], context: &Context) -> Result<Output> {
    let both = K::open_both(files, context)?;
    let (found, comparison) = compare(&both, context)?;
    let output = Output::of_report(&comparison).with_warnings(K::doubts(&both));
    Ok(output.with_verdict(found.preserved, K::topology(&both[0].picture), K::topology(&both[1].picture)))
}
