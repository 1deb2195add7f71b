//! The steps of a comparison.

use std::sync::Arc;

use serde::Serialize;

use super::framing::{prepare_both, proportions_warning};
use crate::formats::Input;
use crate::pipeline::options::{ComparisonPlan, Preparation, Reading};
use crate::pipeline::output::Output;
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::{Image, Source};
use crate::pipeline::{Advice, Context, Error, Result};
use crate::topology::Verdict;

/// The two sources of a comparison: the image, and the other one that is measured against it.
pub(crate) type SourcePair<K> = [Arc<Source<K>>; 2];

/// A kind of picture that `compare` can measure against another.
pub(crate) trait Comparable: Engine {
    type Comparison: Serialize;

    /// Prepares two images so that their pixels mean the same.
    fn prepare(
        images: [&Image<Self>; 2],
        preparation: &Preparation,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<SourcePair<Self>> {
        prepare_both(images, preparation, plan, context)
    }

    /// Reads and prepares two files.
    fn open_both(
        files: [(&Input, &Reading); 2],
        preparation: &Preparation,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<SourcePair<Self>>;

    /// Measures the two sources and writes the report. `found` is the verifier's verdict on them.
    fn measure(
        both: &SourcePair<Self>,
        found: &Verdict,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<Self::Comparison>;

    /// Doubts about how the second image was read.
    fn other_warnings(_other: &Source<Self>) -> Vec<Advice> {
        Vec::new()
    }

    /// All warnings of a comparison: those on each image, and one if their proportions differ.
    fn doubts(both: &SourcePair<Self>, plan: ComparisonPlan) -> Vec<Advice> {
        let [first, second] = both;
        let name_other = |warning: Advice| Advice { detail: format!("in `other`: {}", warning.detail), ..warning };
        let mut warnings = Self::warnings(first);
        warnings.extend(second.rasterisation_warnings().map(name_other));
        warnings.extend(Self::other_warnings(second));
        warnings.extend(proportions_warning(&first.frame, &second.frame, plan.fit));
        warnings
    }
}

/// Marks an error as being about the second image.
pub(super) fn in_other(error: Error) -> Error {
    error.in_field("other")
}

/// Verifies and measures two sources. Gives the verifier's verdict, and the report.
pub(crate) fn compare<K: Comparable>(
    both: &SourcePair<K>,
    plan: ComparisonPlan,
    context: &Context,
) -> Result<(Verdict, K::Comparison)> {
    context.limits.common(both[0].frame.size(), both[1].frame.size())?;
    let found = K::verify(&both[0].picture, &both[1].picture, None, context.budget)?;
    context.lap("verify");
    let comparison = K::measure(both, &found, plan, context)?;
    context.lap("measure");
    Ok((found, comparison))
}

/// Compares two files, each of which is read in its own way.
pub(crate) fn run<K: Comparable>(
    files: [(&Input, &Reading); 2],
    preparation: &Preparation,
    plan: ComparisonPlan,
    context: &Context,
) -> Result<Output> {
    let both = K::open_both(files, preparation, plan, context)?;
    let (found, comparison) = compare(&both, plan, context)?;
    let output = Output::of_report(&comparison).with_warnings(K::doubts(&both, plan));
    Ok(output.with_verdict(found.preserved, K::topology(&both[0].picture), K::topology(&both[1].picture)))
}
