//! The steps of a comparison.

use std::sync::Arc;

use serde::Serialize;

use super::framing::{prepare_both, proportions_warning};
use crate::formats::Input;
use crate::pipeline::options::{Comparing, Preparation, Reading};
use crate::pipeline::output::Output;
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::{Image, Source};
use crate::pipeline::{Advice, Context, Error, Result};
use crate::topology::Verdict;

/// A source and the picture that is held against it.
pub(crate) type Both<K> = [Arc<Source<K>>; 2];

pub(crate) trait Compared: Engine {
    type Comparison: Serialize;

    /// Prepares two images so that their pixels mean the same.
    fn prepare(
        images: [&Image<Self>; 2],
        preparation: &Preparation,
        comparing: Comparing,
        context: &Context,
    ) -> Result<Both<Self>> {
        prepare_both(images, preparation, comparing, context)
    }

    /// Reads and prepares two files.
    fn open_both(
        files: [(&Input, &Reading); 2],
        preparation: &Preparation,
        comparing: Comparing,
        context: &Context,
    ) -> Result<Both<Self>>;

    /// The report, given what the verifier `found`.
    fn measure(both: &Both<Self>, found: &Verdict, comparing: Comparing, context: &Context)
    -> Result<Self::Comparison>;

    /// Doubts about how the second image was read.
    fn other_warnings(_other: &Source<Self>) -> Vec<Advice> {
        Vec::new()
    }

    fn doubts(both: &Both<Self>, comparing: Comparing) -> Vec<Advice> {
        let proportions = proportions_warning(&both[0].frame, &both[1].frame, comparing.fit);
        let lacks =
            both[1].drawing_warnings().map(|lack| Advice { detail: format!("in `other`: {}", lack.detail), ..lack });
        Self::warnings(&both[0])
            .into_iter()
            .chain(lacks)
            .chain(Self::other_warnings(&both[1]))
            .chain(proportions)
            .collect()
    }
}

pub(super) fn in_other(error: Error) -> Error {
    error.in_field("other")
}

/// What the verifier found, and the report.
pub(crate) fn compare<K: Compared>(
    both: &Both<K>,
    comparing: Comparing,
    context: &Context,
) -> Result<(Verdict, K::Comparison)> {
    context.limits.common(both[0].frame.size(), both[1].frame.size())?;
    let found = K::verify(&both[0].picture, &both[1].picture, None, context.budget)?;
    context.lap("verify");
    let comparison = K::measure(both, &found, comparing, context)?;
    context.lap("measure");
    Ok((found, comparison))
}

pub(crate) fn run<K: Compared>(
    files: [(&Input, &Reading); 2],
    preparation: &Preparation,
    comparing: Comparing,
    context: &Context,
) -> Result<Output> {
    let both = K::open_both(files, preparation, comparing, context)?;
    let (found, comparison) = compare(&both, comparing, context)?;
    let output = Output::of_report(&comparison).with_warnings(K::doubts(&both, comparing));
    Ok(output.with_verdict(found.preserved, K::topology(&both[0].picture), K::topology(&both[1].picture)))
}
