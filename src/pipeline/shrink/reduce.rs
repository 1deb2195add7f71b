//! Running a method at one size, and verifying its picture.

use super::engine::Engine;
use super::outcome::Outcome;
use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;
use crate::pipeline::options::{Method, Named, OnLoss, Shrinking};
use crate::pipeline::source::Source;
use crate::pipeline::{Advice, Context, Placement};
use crate::raster::Size;

/// The share of the time for a method that may end with no picture, when `auto` has to make one after it.
const SHARE_BEFORE_FALLBACK: f64 = 0.7;

/// Makes a picture of this size and verifies it. Under `on_loss=allow`, `auto` steps in for a method that gives none.
///
/// Where the counts of regions already show a loss, the verdict lists no changes. [`Outcome::listed`] adds them.
pub(crate) fn reduce<K: Engine>(
    source: &Source<K>,
    shrinking: Shrinking,
    size: Size,
    budget: &Budget,
    context: &Context,
) -> Result<Outcome<K>, MethodError> {
    // Straight edges cost a little overlap, so any other method or objective than the default repeats pixels.
    let source_size = source.frame.size();
    let may_straighten = shrinking.is_balanced() && size != source_size && size.clamped(source_size) == source_size;
    if may_straighten && let Some(enlarged) = K::enlarge(source, shrinking, size, budget, context)? {
        return Ok(enlarged);
    }
    let by = |method, budget: &Budget| verified(source, Shrinking { method, ..shrinking }, size, budget, context);
    let method = shrinking.method;
    let is_exact_or_nothing = matches!(method, Method::Ip | Method::Dilation);
    if !is_exact_or_nothing || shrinking.on_loss != OnLoss::Allow {
        return by(method, budget);
    }
    // `on_loss=allow` promises a picture, so some time is kept for `auto`.
    match by(method, &budget.portion(SHARE_BEFORE_FALLBACK)) {
        Err(error) if !is_final(error) && error != MethodError::TooLarge => {
            let detail = format!("method={} gave no picture ({error}), so method=auto made this one", method.name());
            let mut outcome = by(Method::Auto, budget)?;
            outcome.hints.push(Advice::new("fallback", detail, Vec::new()));
            outcome.cut_short |= error == Interrupted::Deadline.into();
            Ok(outcome)
        }
        made => made,
    }
}

/// Runs the one method that `shrinking` names, and gives its picture a verdict.
fn verified<K: Engine>(
    source: &Source<K>,
    shrinking: Shrinking,
    size: Size,
    budget: &Budget,
    context: &Context,
) -> Result<Outcome<K>, MethodError> {
    let cells = size.clamped(source.frame.size());
    let outcome = if shrinking.is_on_base && shrinking.is_balanced() && cells != size {
        // A side that shrinks is decided first, and the staircases of one that grows are straightened afterwards.
        let small = K::reduce(source, shrinking, cells, budget, context)?;
        Outcome {
            picture: K::straighten(&small.picture, size, budget)?,
            size,
            placement: Placement::unpadded(size),
            ..small
        }
    } else {
        K::reduce(source, shrinking, size, budget, context)?
    };
    let may_be_exact = K::has_equal_counts(&source.picture, &outcome.picture);
    let verdict = may_be_exact.then(|| K::verify(&source.picture, &outcome.picture, Some(shrinking.tuning), budget));
    let outcome = outcome.with_verdict(verdict.transpose()?.unwrap_or_default());
    context.lap("verify");
    Ok(outcome)
}

/// Whether no other size or method can help, because the caller left or a limit was met.
pub(crate) fn is_final(error: MethodError) -> bool {
    matches!(error, MethodError::Interrupted(interrupted) if interrupted != Interrupted::Deadline)
}
