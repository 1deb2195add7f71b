//! `on_loss=grow`: the search for a small size at which a method keeps the topology. The answer is the smallest size
//! that the search finds, which need not be the smallest that there is.
//!
//! A size can fail although a smaller one works, so bisection only finds a good size, and the sizes below it are then
//! tried one by one for as long as a counted allowance lasts. Which sizes are tried, and in what order, does not depend
//! on the size that was asked for, which only lets those up to it be skipped. So every request that starts below the
//! answer gets the same answer.

use std::collections::HashMap;

use super::job::{Attempt, ShrinkJob};
use super::refusal;
use crate::pipeline::draw::Renderer;
use crate::pipeline::options::{Method, whole};
use crate::pipeline::shrink::{Engine, Outcome, Workload, is_final};
use crate::pipeline::{Limits, Result};
use crate::raster::Size;

/// The search gets this share of the time. The rest is for the full size, should nothing else work, and for encoding.
const SEARCH_SHARE: f64 = 0.8;
/// One attempt may take this share of the search's remaining time, so that one hard size does not end the search.
const ATTEMPT_SHARE: f64 = 0.3;
/// A size counts as no more than this many times as long as it is wide, which keeps the number of sizes finite.
const MAX_PROPORTION: f64 = 4096.0;
/// The work that may be spent on trying sizes one by one. Its unit is the work for one horizontal run of the source. A
/// larger allowance finds smaller sizes for pictures with many regions.
const ALLOWANCE: u64 = 4_000_000;
/// A method that searches for room for each region spends this many units of work on a region.
const WORK_PER_REGION: u64 = 400;
/// This many pixels of the source cost one unit of work.
const PIXELS_PER_WORK: u64 = 256;
/// This many cells of the result cost one unit of work.
const CELLS_PER_WORK: u64 = 4;

/// Makes the thumbnail at the smallest size found above the one asked for, in the same proportions, at which the method
/// keeps the topology.
pub(super) fn until_exact<K: Engine, R: Renderer<K>>(
    job: &ShrinkJob<'_, K>,
    renderer: &R,
) -> Result<(Outcome<K>, R::Delivered)> {
    let context = job.context;
    let source = job.source.frame.size();
    let sizes = CandidateSizes::new(source, job.shrinking.sizing.apply(&job.source.frame));

    let Workload { regions, runs } = K::workload(&job.source.picture);
    // Each region needs a cell of its own.
    let least = first_side(sizes.full, |side| sizes.cells(side) >= regions);
    let searches_for_room = matches!(job.shrinking.method, Method::Auto | Method::Ip | Method::Dilation);
    let region_work = if searches_for_room { regions * WORK_PER_REGION } else { 0 };
    let source_work = runs + source.pixels() as u64 / PIXELS_PER_WORK + region_work;
    let affordable = |side: u32| (ALLOWANCE / (1 + source_work + sizes.cells(side) / CELLS_PER_WORK)) as u32;

    let budget = context.budget.portion(SEARCH_SHARE);
    let mut best = None;
    let mut cut_short = false;
    // Neighbouring sides can round to one size, and the two stages of the search can meet at one side.
    let mut tried = HashMap::new();
    search(least, sizes.full, affordable, |side, is_optional| {
        // Once the clock has cut an attempt short, more of them would only run out the time.
        if side <= sizes.asked || (is_optional && cut_short) {
            return Ok(false);
        }
        // A side beyond the limits bounds the search from above, just as one that works does.
        let Ok(size) = permitted_size(job, &sizes, side) else { return Ok(true) };
        if let Some(&worked) = tried.get(&size) {
            return Ok(worked);
        }
        let attempt = job.attempt(size, renderer, &budget.portion(ATTEMPT_SHARE))?;
        cut_short |= attempt.was_cut_short();
        let works = match attempt {
            Attempt::Accepted(outcome, drawn) => {
                best = Some((outcome, drawn));
                true
            }
            Attempt::Failed(error) if is_final(error) => return Err(refusal::method_failed(job, error, size)),
            Attempt::Rejected(_) | Attempt::Failed(_) => false,
        };
        tried.insert(size, works);
        Ok(works)
    })?;
    let (outcome, drawn) = match best {
        Some(best) => best,
        None => at_full_size(job, renderer, permitted_size(job, &sizes, sizes.full)?)?,
    };
    Ok((Outcome { cut_short: cut_short || outcome.cut_short, ..outcome }, drawn))
}

/// The size with this longer side, if the limits allow its image with margins and zoom.
fn permitted_size<K: Engine>(job: &ShrinkJob<'_, K>, sizes: &CandidateSizes, side: u32) -> Result<Size> {
    let limits = job.context.limits;
    let size = sizes.size(side, limits)?;
    let canvas = job.shrinking.sizing.layout(size, limits)?.canvas;
    job.drawing.image_size(job.source.frame.size(), canvas, limits)?;
    Ok(size)
}

/// Makes the last attempt, with all the time that is left, after no smaller size has worked.
fn at_full_size<K: Engine, R: Renderer<K>>(
    job: &ShrinkJob<'_, K>,
    renderer: &R,
    size: Size,
) -> Result<(Outcome<K>, R::Delivered)> {
    match job.attempt(size, renderer, job.context.budget)? {
        Attempt::Accepted(outcome, drawn) => Ok((outcome, drawn)),
        Attempt::Rejected(outcome) => Err(refusal::rejected(job, outcome, "even at full size the method changes")),
        Attempt::Failed(error) => Err(refusal::method_failed(job, error, job.source.frame.size())),
    }
}

/// The sizes that have the proportions which were asked for. The search names each of them by its longer side.
struct CandidateSizes {
    /// The width and the height as shares of the longer side.
    shares: [f64; 2],
    /// The width and the height stop growing at those of the source, unless they were asked to be longer.
    max_sides: [f64; 2],
    /// The longer side of the size that was asked for.
    asked: u32,
    /// The longer side of the first size that is nowhere smaller than the source.
    full: u32,
}

impl CandidateSizes {
    fn new(source: Size, (width, height): (f64, f64)) -> Self {
        let longer = width.max(height);
        let shares = [width, height].map(|side| (side / longer).max(MAX_PROPORTION.recip()));
        let source_width = f64::from(source.width());
        let source_height = f64::from(source.height());
        let max_sides = [whole(width).max(source_width), whole(height).max(source_height)];
        let asked = whole(longer) as u32;
        let covers_source = (source_width / shares[0]).max(source_height / shares[1]).ceil() as u32;
        Self { shares, max_sides, asked, full: covers_source.max(asked) }
    }

    fn sides(&self, longer: u32) -> [f64; 2] {
        [0, 1].map(|axis| whole(self.shares[axis] * f64::from(longer)).min(self.max_sides[axis]))
    }

    fn size(&self, longer: u32, limits: &Limits) -> Result<Size> {
        let [width, height] = self.sides(longer);
        limits.output(width, height)
    }

    fn cells(&self, longer: u32) -> u64 {
        let [width, height] = self.sides(longer);
        (width * height) as u64
    }
}

/// The first side from 1 to `full` that is large enough, or else `full`.
fn first_side(full: u32, is_enough: impl Fn(u32) -> bool) -> u32 {
    let mut short = 0;
    let mut enough = full;
    while enough - short > 1 {
        let side = short.midpoint(enough);
        if is_enough(side) {
            enough = side;
        } else {
            short = side;
        }
    }
    enough
}

/// Calls `works` on sides from `least` to below `full`: first by bisection, and then one by one. Each side that works
/// is smaller than the one that worked before it.
///
/// `affordable` says how many sides below a given one may be tried one by one. For those calls the second argument of
/// `works` is true, which says that they may be skipped.
fn search(
    least: u32,
    full: u32,
    affordable: impl Fn(u32) -> u32,
    mut works: impl FnMut(u32, bool) -> Result<bool>,
) -> Result<()> {
    // The bisection narrows the gap between a side that fails and one that works. Neither is tried at the start: the
    // side under `least` has too few cells, and `full` is left to the caller.
    let mut failing = least - 1;
    let mut working = full;
    while working - failing > 1 {
        // Large sizes cost most, so until one works, the sides only grow by half.
        let max_side = if working == full { failing.saturating_add(failing / 2 + 1) } else { working };
        let side = failing.midpoint(working).min(max_side);
        if works(side, false)? {
            working = side;
        } else {
            failing = side;
        }
    }
    // The sides below the bisection's answer are tried in blocks, each from its smallest side upwards. A block in which
    // a side works leads to the next lower block.
    let mut left = affordable(working);
    let mut top = failing;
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
    use crate::budget::Budget;
    use crate::formats::tests::{painted, read};
    use crate::pipeline::draw::DrawJob;
    use crate::pipeline::options::{MaskStyle, Mode, OnLoss, Operation, Options, RasterPlan};
    use crate::pipeline::source::{Binary, Image};
    use crate::pipeline::{Context, ErrorCode};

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

    /// A renderer whose verdict is always false, and that says whether the clock ended the search.
    struct Losing {
        cut_short: bool,
    }

    impl Renderer<Binary> for Losing {
        type Unjudged = ();
        type Delivered = ();

        fn draw(&self, _: &Outcome<Binary>, _: &DrawJob<Binary>) -> Result<()> {
            Ok(())
        }

        fn judge(&self, outcome: Outcome<Binary>, (): (), _: &DrawJob<Binary>) -> Result<(Outcome<Binary>, ())> {
            Ok((Outcome { cut_short: self.cut_short, verdict: Default::default(), ..outcome }, ()))
        }
    }

    #[test]
    fn a_loss_at_full_size_is_blamed_on_the_clock_if_that_ended_the_search() {
        let options = Options::new().on_loss(OnLoss::Grow);
        let RasterPlan { shrinking, drawing, .. } = RasterPlan::<MaskStyle>::new(&options).unwrap();
        let image = Image::<Binary>::of(read(&painted([0], [255])), None);
        Context::enter(&Limits::default(), &Budget::unlimited(), false, |context| {
            let source = image.prepare(&options.check(Operation::Thumbnail, Mode::Binary).unwrap(), context).unwrap();
            let job = ShrinkJob { source: &source, shrinking, drawing, context };
            for (cut_short, code) in [(true, ErrorCode::TimeLimit), (false, ErrorCode::TopologyLost)] {
                let refused = at_full_size(&job, &Losing { cut_short }, source.frame.size()).err();
                assert_eq!(refused.map(|error| error.code()), Some(code));
            }
        });
    }
}
