//! The operators that lower points until none is left to lower: kernels, λ-leveling, the λ-skeleton and reconstruction
//! (sections 4.1 to 4.3, 5.2 and 5.3, appendices B and C).

use super::point::{GrayPoint, members, select};
use super::queue::HierarchicalQueue;
use super::relief::{Relief, WARM_BATCH};
use crate::budget::{Budget, Interrupted};

pub(super) fn homotopic(relief: &mut Relief, budget: &Budget) -> Result<(), Interrupted> {
    sink(relief, |_, point| point.is_destructible().then(|| point.next_lower()), budget)
}

/// With a `lambda` of 0 this is the leveling kernel.
pub(super) fn leveling(relief: &mut Relief, lambda: u16, budget: &Budget) -> Result<(), Interrupted> {
    let rule =
        |_, point: &GrayPoint| (point.is_lambda_destructible(lambda) || point.is_peak()).then(|| point.next_lower());
    sink(relief, rule, budget)
}

pub(super) fn skeleton(relief: &mut Relief, lambda: u16, budget: &Budget) -> Result<(), Interrupted> {
    sink(relief, |_, point| skeleton_rule(point, lambda), budget)
}

/// The filtered thinning before crest restoration: the λ-skeleton, which here also keeps an end where a lower line goes
/// on. Otherwise a gentle pass would widen until it reached the next peak.
pub(super) fn thin_crests(relief: &mut Relief, lambda: u16, budget: &Budget) -> Result<(), Interrupted> {
    let borders_a_pass = |point: &GrayPoint| point.is_end() && point.highest_separation().is_some();
    sink(relief, |_, point| skeleton_rule(point, lambda).filter(|_| !borders_a_pass(point)), budget)
}

/// α⁻ of a point that is λ-deletable and no λ-end.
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
    sink(marker, rule, budget)
}

/// Again and again gives the lowest point for which `rule` has a lower value that value.
fn sink(
    relief: &mut Relief,
    rule: impl Fn(usize, &GrayPoint) -> Option<u16>,
    budget: &Budget,
) -> Result<(), Interrupted> {
    // The paper leaves the order within a level open. Entering by open side (top, bottom, left, right, only a corner)
    // peels a plateau evenly, where raster order would eat a stroke two pixels wide from its end.
    let mut by_side: [Vec<u32>; 5] = Default::default();
    for (step, index) in relief.interior().enumerate() {
        budget.check_at(step)?;
        let point = relief.point(index);
        if rule(index, &point).is_some() {
            let side = [1, 6, 3, 4].iter().position(|bit| point.lower >> bit & 1 == 1);
            by_side[side.unwrap_or(4)].push(index as u32);
        }
    }
    let mut queue = HierarchicalQueue::new(relief.max, relief.frame());
    for (step, index) in by_side.into_iter().flatten().enumerate() {
        budget.check_at(step)?;
        queue.push(index as usize, relief.values[index as usize]);
    }
    let mut step = 0;
    while let Some(index) = queue.pop() {
        step += 1;
        budget.check_at(step)?;
        if step % WARM_BATCH == 0 {
            relief.warm(&relief.values, queue.upcoming());
            relief.warm(queue.barred(), queue.upcoming());
        }
        let before = relief.point(index);
        // One step down changes nothing for lower points, so this one is still the lowest and goes on.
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
