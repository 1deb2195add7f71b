//! `on_loss=grow`: the search for the smallest size at which a method keeps the topology.
//!
//! A size can fail although a smaller one works, so bisection only finds a good size, and the sizes below it are then
//! tried one by one for as long as a counted allowance lasts. Which sizes are tried, and in what order, does not depend
//! on the size that was asked for, which only lets those up to it be skipped. So every request that starts below the
//! answer gets the same answer.

use std::collections::HashMap;

use super::job::{Attempt, Job};
use crate::pipeline::Result;
use crate::pipeline::draw::Medium;
use crate::pipeline::options::{Method, whole};
use crate::pipeline::shrink::{Engine, Outcome, is_final};

/// The share of the time for the search. The rest is for the full size, should nothing else work, and for encoding.
const SEARCH_SHARE: f64 = 0.8;
/// The share of the search's remaining time that one attempt may take, so that one hard size does not end it.
const ATTEMPT_SHARE: f64 = 0.3;
/// Proportions beyond this are treated as this, which keeps the number of sizes finite.
const MAX_PROPORTION: f64 = 4096.0;
/// The work for trying sizes one by one, counted in runs. More finds smaller sizes for pictures with many regions.
const ALLOWANCE: u64 = 4_000_000;
/// What a region costs a method that searches for room for it, counted in runs.
const WORK_PER_REGION: u64 = 400;
/// Source pixels, and cells, that cost as much as one run.
const PIXELS_PER_RUN: u64 = 256;
const CELLS_PER_RUN: u64 = 4;

/// The smallest size found above the one asked for, in the same proportions, at which the method loses nothing.
pub(super) fn until_exact<K: Engine, M: Medium<K>>(job: &Job<'_, K>, medium: &M) -> Result<(Outcome<K>, M::Finished)> {
    let frame = &job.source.frame;
    let shrinking = job.shrinking;
    let context = job.context;
    let source = frame.size();
    let (width, height) = shrinking.sizing.apply(frame);
    let longer = width.max(height);
    let shares = [width, height].map(|side| (side / longer).max(MAX_PROPORTION.recip()));
    // Sizes go by their longer side. A side stops at the source's, unless it was asked to be longer.
    let ends = [(source.width(), width), (source.height(), height)].map(|(full, asked)| whole(asked).max(full.into()));
    let sides = |side: u32| [0, 1].map(|axis| whole(shares[axis] * f64::from(side)).min(ends[axis]));
    let size_at = |side: u32| context.limits.output(sides(side)[0], sides(side)[1]);
    let cells_at = |side: u32| (sides(side)[0] * sides(side)[1]) as u64;

    let (regions, runs) = K::workload(&job.source.picture);
    let asked = whole(longer) as u32;
    let full =
        ((f64::from(source.width()) / shares[0]).max(f64::from(source.height()) / shares[1]).ceil() as u32).max(asked);
    let least = first_side(full, |side| cells_at(side) >= regions);
    let searches = matches!(shrinking.method, Method::Auto | Method::Ip | Method::Dilation);
    let work = runs + source.pixels() as u64 / PIXELS_PER_RUN + if searches { regions * WORK_PER_REGION } else { 0 };
    let affordable = |side: u32| (ALLOWANCE / (1 + work + cells_at(side) / CELLS_PER_RUN)) as u32;

    let budget = context.budget.portion(SEARCH_SHARE);
    let mut best = None;
    let mut cut_short = false;
    // Neighbouring sides can round to one size, and the two stages of the search can meet at one side.
    let mut tried = HashMap::new();
    search(least, full, affordable, |side, is_optional| {
        // Once the clock has cut an attempt short, more of them would only run out the time.
        if side <= asked || (is_optional && cut_short) {
            return Ok(false);
        }
        let size = size_at(side)?;
        if let Some(&worked) = tried.get(&size) {
            return Ok(worked);
        }
        let attempt = job.attempt(size, medium, &budget.portion(ATTEMPT_SHARE))?;
        cut_short |= attempt.was_cut_short();
        let exact = match attempt {
            Attempt::Accepted(outcome, finished) => Some((outcome, finished)),
            Attempt::Failed(error) if is_final(error) => return Err(job.explain(error, size)),
            Attempt::Rejected(_) | Attempt::Failed(_) => None,
        };
        let works = *tried.entry(size).or_insert(exact.is_some());
        best = exact.or(best.take());
        Ok(works)
    })?;
    let (outcome, finished) = match best {
        Some(best) => best,
        None => match job.attempt(size_at(full)?, medium, context.budget)? {
            Attempt::Accepted(outcome, finished) => (outcome, finished),
            Attempt::Rejected(outcome) => return Err(job.refusal(outcome, "even at full size the method changes")),
            Attempt::Failed(error) => return Err(job.explain(error, source)),
        },
    };
    Ok((Outcome { cut_short: cut_short || outcome.cut_short, ..outcome }, finished))
}

/// The first side from 1 to `full` that is large enough, or else `full`.
fn first_side(full: u32, is_enough: impl Fn(u32) -> bool) -> u32 {
    let mut short = 0;
    let mut enough = full;
    while enough - short > 1 {
        let side = short.midpoint(enough);
        *(if is_enough(side) { &mut enough } else { &mut short }) = side;
    }
    enough
}

/// Calls `works` on sides from `least` to below `full`. Each side that works is smaller than the one before it.
/// `affordable` says how many sides below a given one may be tried one by one; those calls are marked as optional.
fn search(
    least: u32,
    full: u32,
    affordable: impl Fn(u32) -> u32,
    mut works: impl FnMut(u32, bool) -> Result<bool>,
) -> Result<()> {
    let mut failed = least - 1;
    let mut kept = full;
    while kept - failed > 1 {
        // Large sizes cost most, so until one works, the sides only grow by half.
        let step = if kept == full { failed.saturating_add(failed / 2 + 1) } else { kept };
        let side = failed.midpoint(kept).min(step);
        *(if works(side, false)? { &mut kept } else { &mut failed }) = side;
    }
    let mut left = affordable(kept);
    let mut top = failed;
    while left > 0 && top > least {
        let bottom = top.saturating_sub(left).max(least);
        let mut found = None;
        for side in bottom..top {
            if works(side, true)? {
                found = Some(side);
                break;
            }
        }
        let Some(side) = found else { break };
        left -= side - bottom + 1;
        top = bottom;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The answer for a picture that is exact at the sides marked true, and at the side after the last.
    fn answer(exact: &[bool], asked: u32, affordable: u32) -> u32 {
        let mut best = exact.len() as u32 + 1;
        let full = best;
        let works = |side: u32, _| {
            let works = side > asked && exact[side as usize - 1];
            if works {
                assert!(side < best);
                best = side;
            }
            Ok(works)
        };
        search(1, full, |_| affordable, works).unwrap();
        best
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn with_work_to_spare_the_smallest_exact_size_is_found(exact in prop::collection::vec(prop::bool::weighted(0.2), 0..80)) {
            let smallest = exact.iter().position(|&exact| exact).unwrap_or(exact.len()) + 1;
            prop_assert_eq!(answer(&exact, 0, 100) as usize, smallest);
        }

        #[test]
        fn every_start_below_the_answer_gives_that_answer(exact in prop::collection::vec(prop::bool::weighted(0.2), 0..80), affordable in 0..20u32) {
            let expected = answer(&exact, 0, affordable);
            for asked in 1..expected {
                prop_assert_eq!(answer(&exact, asked, affordable), expected);
            }
        }
    }
}
