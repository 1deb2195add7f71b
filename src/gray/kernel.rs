//! The operators that lower points until none is left to lower: kernels, λ-leveling, the λ-skeleton and reconstruction
//! (sections 4.1 to 4.3, 5.2 and 5.3, appendices B and C).

use super::point::{GrayPoint, members, select};
use super::queue::HierarchicalQueue;
use super::relief::{PREFETCH_BATCH, Relief};
use crate::budget::{Budget, Interrupted};

/// The homotopic kernel: lowers destructible points until there is none.
pub(super) fn homotopic(relief: &mut Relief, budget: &Budget) -> Result<(), Interrupted> {
    lower_until_stable(relief, |_, point| point.is_destructible().then(|| point.next_lower()), budget)
}

/// λ-leveling: lowers peaks and λ-destructible points. With a `lambda` of 0 this is the leveling kernel.
pub(super) fn leveling(relief: &mut Relief, lambda: u16, budget: &Budget) -> Result<(), Interrupted> {
    let rule =
        |_, point: &GrayPoint| (point.is_lambda_destructible(lambda) || point.is_peak()).then(|| point.next_lower());
    lower_until_stable(relief, rule, budget)
}

/// The λ-skeleton: like λ-leveling, but it keeps the peaks and the ends of lines that stand out by more than `lambda`.
pub(super) fn skeleton(relief: &mut Relief, lambda: u16, budget: &Budget) -> Result<(), Interrupted> {
    lower_until_stable(relief, |_, point| skeleton_rule(point, lambda), budget)
}

/// The filtered thinning before crest restoration: the λ-skeleton, which here also keeps an end where a lower line goes
/// on. Otherwise a gentle pass would widen until it reached the next peak.
pub(super) fn thin_crests(relief: &mut Relief, lambda: u16, budget: &Budget) -> Result<(), Interrupted> {
    let borders_a_pass = |point: &GrayPoint| point.is_end() && point.highest_separation().is_some();
    lower_until_stable(relief, |_, point| skeleton_rule(point, lambda).filter(|_| !borders_a_pass(point)), budget)
}

/// The level to which the λ-skeleton lowers a point, if it does. In the paper's terms, this is α⁻ of a point that is
/// λ-deletable and no λ-end.
#[inline]
fn skeleton_rule(point: &GrayPoint, lambda: u16) -> Option<u16> {
    let next = (point.is_lambda_destructible(lambda) || point.is_peak()).then(|| point.next_lower())?;
    let stands_out = point.value - next > lambda && (point.is_peak() || point.is_end());
    (!stands_out).then_some(next)
}

/// Lowers `marker` toward `floor`, which is nowhere above it, as far as its topology allows.
pub(super) fn reconstruct_over(marker: &mut Relief, floor: &Relief, budget: &Budget) -> Result<(), Interrupted> {
    let rule = |index: usize, point: &GrayPoint| {
        let floor = floor.values[index];
        (point.value > floor && point.is_destructible()).then(|| point.next_lower().max(floor))
    };
    lower_until_stable(marker, rule, budget)
}

/// Lowers points, the lowest first, until `rule` gives a lower value for none of them.
fn lower_until_stable(
    relief: &mut Relief,
    rule: impl Fn(usize, &GrayPoint) -> Option<u16>,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let mut queue = initial_queue(relief, &rule, budget)?;
    let mut step = 0;
    while let Some(index) = queue.pop() {
        step += 1;
        budget.check_at(step)?;
        if step % PREFETCH_BATCH == 0 {
            relief.prefetch(&relief.values, queue.upcoming());
            relief.prefetch(queue.barred(), queue.upcoming());
        }
        let before = relief.point(index);
        // Lowering a point changes nothing for those below it, so it is still the lowest and can go on at once.
        let mut point = before;
        while let Some(value) = rule(index, &point) {
            point = point.at(value);
        }
        if point.value < before.value {
            relief.values[index] = point.value;
            let higher = select(point.around, |other| other > point.value);
            let neighbours = relief.neighbours(index);
            members(higher).for_each(|bit| queue.push(neighbours[bit], point.around[bit]));
        }
    }
    Ok(())
}

/// Queues the points for which `rule` has a lower value.
fn initial_queue(
    relief: &Relief,
    rule: impl Fn(usize, &GrayPoint) -> Option<u16>,
    budget: &Budget,
) -> Result<HierarchicalQueue, Interrupted> {
    /// The positions of the top, bottom, left and right neighbours.
    const SIDE_BITS: [u8; 4] = [1, 6, 3, 4];
    // The paper leaves the order within a level open. Points enter by the first side on which they have a lower
    // neighbour, and last if that is only a corner. This peels a plateau evenly, where raster order would eat a stroke
    // two pixels wide from its end.
    let mut by_side: [Vec<u32>; 5] = Default::default();
    for (step, index) in relief.interior().enumerate() {
        budget.check_at(step)?;
        let point = relief.point(index);
        if rule(index, &point).is_some() {
            let side = SIDE_BITS.iter().position(|bit| point.lower >> bit & 1 == 1);
            by_side[side.unwrap_or(SIDE_BITS.len())].push(index as u32);
        }
    }
    let mut queue = HierarchicalQueue::new(relief.max, relief.frame());
    for (step, index) in by_side.into_iter().flatten().enumerate() {
        budget.check_at(step)?;
        queue.push(index as usize, relief.values[index as usize]);
    }
    Ok(queue)
}
