//! Crest restoration (section 6 and appendix D): a thin light line is extended through the narrow passes that break it.

use super::kernel;
use super::point::GrayPoint;
use super::relief::Relief;
use super::thinning::{self, Agenda};
use crate::budget::{Budget, Interrupted};

/// The restoration runs in this many rounds. Only the plain end of a thin line extends, but noise forks the ends of
/// thick strokes, and raising pixels thickens corners.
const ROUNDS: u32 = 4;
/// This many steps of homotopic thinning take such ends back between two rounds.
const PRUNING_STEPS: u32 = 3;

/// Thins the crests, extends them by up to `steps` pixels, and draws them over the original, so that strokes keep their
/// width.
pub(super) fn mend(relief: &mut Relief, lambda: u16, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    let mut crests = relief.clone();
    kernel::thin_crests(&mut crests, lambda, budget)?;
    let mut left = steps;
    for round in 0..ROUNDS.min(steps) {
        let share = left.div_ceil(ROUNDS - round);
        left -= share;
        let pruning = if round == 0 { 0 } else { PRUNING_STEPS };
        thinning::thin(&mut crests, pruning, budget)?;
        restore(&mut crests, share + pruning, budget)?;
        relief.values.iter_mut().zip(&crests.values).for_each(|(value, &crest)| *value = crest.max(*value));
    }
    Ok(())
}

/// The algorithm of appendix D, for an image whose crests are thin. Each step extends them by one pixel.
pub(super) fn restore(relief: &mut Relief, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    let frame = relief.frame();
    // For each pixel, this holds the highest level at which it is part of a thin line, if it is at any.
    let mut separations = vec![None; frame.len()];
    let separates = |index: usize| {
        separations[index] = relief.point(index).highest_separation();
        separations[index].is_some()
    };
    let mut agenda = Agenda::new(relief, separates, budget)?;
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

/// How high a point can go without changing the topology of any section. The paper calls it δ⁺.
fn highest_homotopic(point: &GrayPoint) -> u16 {
    !point.negated().lowest_homotopic()
}

fn is_saddle(point: &GrayPoint) -> bool {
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
