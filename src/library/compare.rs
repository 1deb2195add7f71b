//! Holding one mask against another.

use super::mask::Mask;
use crate::pipeline::compare::{self, CompareReport};
use crate::pipeline::{Error, Mode, Operation, Options, Similarity, Verdict, json, source};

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
    Options::new().run(Mode::Binary, |plan, context| {
        let first = source::prepare(source.decoded(), plan, context)?;
        compare::judge(&first, &compare::prepare_other(result.decoded(), &first, plan, context)?, context)
    })
}

/// Like [`verify`], with options, and with measures of how alike the two masks are.
///
/// Of the options it takes the connectivity, the time limit, the limits and the budget. It also takes a crop and a
/// minimum area, which apply to `other` only if that has the size of `source`.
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
    options.check_for(Operation::Compare)?;
    options.run(Mode::Binary, |plan, context| {
        let first = source::prepare(source.decoded(), plan, context)?;
        let second = compare::prepare_other(other.decoded(), &first, plan, context)?;
        let report = compare::measure(&first, &second, options.persistence, context)?;
        Ok(Comparison { verdict: report.verdict(), similarity: report.similarity, report })
    })
}

/// What [`compare`] found.
///
/// ```
/// use topothumb::{Mask, Options};
///
/// let (narrow, wide) = (Mask::from_fn(8, 8, |x, _| x < 3)?, Mask::from_fn(8, 8, |x, _| x < 4)?);
/// let comparison = topothumb::compare(&narrow, &wide, &Options::new())?;
/// assert_eq!((comparison.verdict.preserved, comparison.similarity.iou), (true, 0.75));
/// # Ok::<(), topothumb::Error>(())
/// ```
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
    ///
    /// ```
    /// use topothumb::{Mask, Options};
    ///
    /// let mask = Mask::from_fn(8, 8, |x, _| x < 3)?;
    /// assert!(topothumb::compare(&mask, &mask, &Options::new())?.to_json().contains(r#""betti_error":0"#));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        json(&self.report)
    }
}
