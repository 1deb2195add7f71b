//! Comparing one mask with another.

use super::mask::Mask;
use super::steps;
use crate::pipeline::operations::CompareReport;
use crate::pipeline::operations::compare::Comparable;
use crate::pipeline::options::ComparisonPlan;
use crate::pipeline::report::json;
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::{Binary, PictureKind};
use crate::pipeline::{Error, Operation, Options, Similarity, Verdict};

/// Judges whether `result` has the topology of `source`. They show the same frame, at any two sizes.
///
/// ```
/// use topothumb::Mask;
///
/// let ring = Mask::from_fn(30, 30, |x, y| x.min(y).min(29 - x.max(y)) < 10)?;
/// assert!(topothumb::verify(&ring, &Mask::from_fn(3, 3, |x, y| (x, y) != (1, 1))?)?.preserved);
/// assert!(!topothumb::verify(&ring, &Mask::from_fn(3, 3, |_, _| true)?)?.preserved);
/// # Ok::<(), topothumb::Error>(())
/// ```
///
/// # Errors
///
/// A mask beyond the default [`Limits`](crate::Limits), or the end of the default time. [`compare`] takes others.
pub fn verify(source: &Mask, result: &Mask) -> Result<Verdict, Error> {
    let options = Options::new();
    steps::run::<Binary, _>(&options, Operation::Compare, false, |preparation, context| {
        let plan = ComparisonPlan::new(&options, Binary::MODE)?;
        let [source, result] = Binary::prepare([&source.image, &result.image], preparation, plan, context)?;
        let found = Binary::verify(&source.picture, &result.picture, None, context.budget)?;
        Ok(source.verdict(&result.picture, &found, context.limits))
    })
}

/// Like [`verify`], with options, and with measures of how alike the two masks are.
///
/// Of the options it takes the connectivity, the time limit, the limits and the budget. It also takes the framing that
/// `other` was made with: a crop, trimming and a fit. A minimum area applies to `other` only if that has the size of
/// `source`.
///
/// ```
/// use topothumb::{Connectivity, Mask, Options};
///
/// let (diagonal, staircase) = (Mask::from_fn(9, 9, |x, y| x == y)?, Mask::from_fn(9, 9, |x, y| x == y || x == y + 1)?);
/// let comparison = topothumb::compare(&diagonal, &staircase, &Options::new().connectivity(Connectivity::Four))?;
/// assert_eq!(comparison.verdict.change_count, 8);
/// # Ok::<(), topothumb::Error>(())
/// ```
///
/// # Errors
///
/// Any other option, a mask beyond the limits, or the end of the time.
pub fn compare(source: &Mask, other: &Mask, options: &Options) -> Result<Comparison, Error> {
    let (verdict, report) = steps::compare([&*source.image, &other.image], options)?;
    Ok(Comparison { verdict, similarity: report.similarity, report })
}

/// What [`compare`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the two have the same topology, and where they differ.
    pub verdict: Verdict,
    /// How alike their foregrounds are.
    pub similarity: Similarity,
    report: CompareReport,
}

impl Comparison {
    /// The report of the service's `/v1/compare`, which has further measures.
    pub fn to_json(&self) -> String {
        json(&self.report)
    }
}
