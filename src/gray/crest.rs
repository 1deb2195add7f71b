//! Crest restoration (section 6 and appendix D): a thin light line is extended through the narrow passes that break it.

use super::kernel;
use super::point::Point;
use super::relief::Relief;
use super::thinning::{self, Agenda};
use crate::budget::{Budget, Interrupted};

/// Steps of homotopic thinning that remove the forks at the ends of thick strokes, since only a plain end extends.
const PRUNING_STEPS: u32 = 4;

/// Thins the crests, restores them, and draws the result over the original, so that strokes keep their width and ends.
pub(super) fn mend(relief: &mut Relief, lambda: u16, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    let mut crests = relief.clone();
    kernel::thin_crests(&mut crests, lambda, budget)?;
    thinning::thin(&mut crests, PRUNING_STEPS, budget)?;
    restore(&mut crests, steps.saturating_add(PRUNING_STEPS), budget)?;
    relief.values.iter_mut().zip(crests.values).for_each(|(value, crest)| *value = crest.max(*value));
    Ok(())
}

/// The algorithm of appendix D, for an image whose crests are thin. Each step extends them by one pixel.
pub(super) fn restore(relief: &mut Relief, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    let frame = relief.frame();
    let mut separations = vec![None; frame.len()];
    for (step, index) in relief.interior().enumerate() {
        budget.check_at(step)?;
        separations[index] = relief.point(index).highest_separation();
    }
    let mut agenda = Agenda::new(relief);
    for _ in 0..steps {
        let limit = |index| is_extensible(relief, &separations, index).then(|| highest_homotopic(&relief.point(index)));
        let list = agenda.take(limit, budget)?;
        if list.is_empty() {
            break;
        }
        for (step, (index, limit)) in list.into_iter().enumerate() {
            budget.check_at(step)?;
            let index = index as usize;
            let point = relief.point(index);
            let level = match is_saddle(&point) {
                true => !point.negated().next_lower(),
                false => highest_homotopic(&point).min(limit),
            };
            if level == point.value {
                continue;
            }
            relief.values[index] = level;
            agenda.add_around(relief, index);
            for other in relief.neighbours(index).into_iter().chain([index]).filter(|&other| !frame[other]) {
                let separation = relief.point(other).highest_separation();
                if std::mem::replace(&mut separations[other], separation) != separation {
                    agenda.add_around(relief, other);
                }
            }
        }
    }
    Ok(())
}

/// δ⁺.
fn highest_homotopic(point: &Point) -> u16 {
    !point.negated().lowest_homotopic()
}

fn is_saddle(point: &Point) -> bool {
    point.low_groups() > 1 && point.negated().low_groups() > 1
}

/// Whether a point of a thin line can be raised, and lies next to the end of a higher part of that line.
fn is_extensible(relief: &Relief, separations: &[Option<u16>], index: usize) -> bool {
    let level = relief.values[index];
    // The paper does not ask for a higher neighbour, but one at the same level would make every noise crest qualify.
    let ends_here = |other: usize| separations[other] == Some(level) && relief.values[other] > level;
    if separations[index].is_none() || !relief.neighbours(index).into_iter().any(ends_here) {
        return false;
    }
    let point = relief.point(index);
    point.negated().is_destructible() || is_saddle(&point)
}
