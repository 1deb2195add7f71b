//! Crest restoration (section 6 and appendix D): a thin light line is extended through the narrow passes that break it.

use super::kernel;
use super::point::{Point, members};
use super::relief::Relief;
use super::thinning::Agenda;
use crate::budget::{Budget, Interrupted};

/// Thins the crests, restores them, and draws the result over the original, so that strokes keep their width and ends.
pub(super) fn mend(relief: &mut Relief, lambda: u16, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    let mut crests = relief.clone();
    kernel::filtered_thinning(&mut crests, lambda, budget)?;
    restore(&mut crests, steps, budget)?;
    relief.values.iter_mut().zip(crests.values).for_each(|(value, crest)| *value = crest.max(*value));
    Ok(())
}

/// The algorithm of appendix D, for an image whose crests are thin. Each step extends them by one pixel.
pub(super) fn restore(relief: &mut Relief, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    let frame = relief.frame();
    let mut agenda = Agenda::new(relief);
    for _ in 0..steps {
        let limit = |index| is_extensible(relief, &frame, index).then(|| highest_homotopic(&relief.point(index)));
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
            if level > point.value {
                relief.values[index] = level;
                // Being extensible depends on the neighbours' neighbours.
                for neighbour in relief.neighbours(index).into_iter().chain([index]).filter(|&other| !frame[other]) {
                    agenda.add_around(relief, neighbour);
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
fn is_extensible(relief: &Relief, frame: &[bool], index: usize) -> bool {
    let point = relief.point(index);
    let negated = point.negated();
    if !(negated.is_destructible() || is_saddle(&point)) || point.highest_separation().is_none() {
        return false;
    }
    // The paper does not ask for a higher neighbour, but one at the same level would make every noise crest qualify.
    let neighbours = relief.neighbours(index);
    let mut higher = members(negated.lower).map(|bit| neighbours[bit]).filter(|&other| !frame[other]);
    higher.any(|other| relief.point(other).highest_separation() == Some(point.value))
}
