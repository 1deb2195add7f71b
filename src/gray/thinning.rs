//! Thinning by steps that each shrink light objects by one pixel (appendix A), and the impulse noise filter built on
//! it (section 4.5).

use super::kernel;
use super::relief::Relief;
use crate::budget::{Budget, Interrupted};
use crate::raster::Size;

/// The pixels that the next step must look at: after the first, only those near a change.
pub(super) struct Agenda {
    pixels: Vec<u32>,
    /// For each pixel, whether it is listed or on the frame.
    barred: Vec<bool>,
}

impl Agenda {
    /// Lists the pixels inside the frame that pass a test.
    pub(super) fn new(
        relief: &Relief,
        mut test: impl FnMut(usize) -> bool,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut agenda = Self { pixels: Vec::new(), barred: vec![true; relief.values.len()] };
        for y in 1..relief.height() - 1 {
            budget.check()?;
            for index in y * relief.width() + 1..(y + 1) * relief.width() - 1 {
                agenda.barred[index] = test(index);
                if agenda.barred[index] {
                    agenda.pixels.push(index as u32);
                }
            }
        }
        Ok(agenda)
    }

    /// Empties the agenda into the paper's list L: each pixel for which `select` gives a level, with that level.
    pub(super) fn take(
        &mut self,
        select: impl Fn(usize) -> Option<u16>,
        budget: &Budget,
    ) -> Result<Vec<(u32, u16)>, Interrupted> {
        let mut list = Vec::new();
        for (step, index) in self.pixels.drain(..).enumerate() {
            budget.check_at(step)?;
            self.barred[index as usize] = false;
            list.extend(select(index as usize).map(|level| (index, level)));
        }
        Ok(list)
    }

    /// Lists a pixel inside the frame, and its neighbours.
    #[inline]
    pub(super) fn add_around(&mut self, relief: &Relief, index: usize) {
        for index in relief.neighbours(index).into_iter().chain([index]) {
            if !std::mem::replace(&mut self.barred[index], true) {
                self.pixels.push(index as u32);
            }
        }
    }

    /// Orders the pixels by the parities of their coordinates. In raster order, one step would unravel a line that is
    /// two pixels thick from end to end, since all of its pixels are destructible at the start.
    fn order_by_subfield(&mut self, width: usize) {
        let width = width as u32;
        let mut subfields: [Vec<u32>; 4] = Default::default();
        for index in self.pixels.drain(..) {
            subfields[(index / width % 2 * 2 + index % width % 2) as usize].push(index);
        }
        self.pixels.extend(subfields.into_iter().flatten());
    }

    /// The pixels listed so far.
    pub(super) fn listed(&self) -> &[u32] {
        &self.pixels
    }
}

/// Runs up to `steps` steps of homotopic thinning.
pub(super) fn thin(relief: &mut Relief, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    let mut agenda = Agenda::new(relief, |index| relief.point(index).is_destructible(), budget)?;
    for _ in 0..steps {
        if agenda.listed().is_empty() {
            break;
        }
        thinning_step(relief, &mut agenda, budget)?;
    }
    Ok(())
}

/// Lowers each listed pixel as far as topology allows, but no further than it could have gone when the step began.
fn thinning_step(relief: &mut Relief, agenda: &mut Agenda, budget: &Budget) -> Result<(), Interrupted> {
    let limit = |index| Some(relief.point(index).lowest_homotopic()).filter(|&level| level < relief.values[index]);
    for (step, (index, limit)) in agenda.take(limit, budget)?.into_iter().enumerate() {
        budget.check_at(step)?;
        let index = index as usize;
        let level = relief.point(index).lowest_homotopic().max(limit);
        if level < relief.values[index] {
            relief.values[index] = level;
            agenda.add_around(relief, index);
        }
    }
    Ok(())
}

/// Thins and deletes peaks for `steps` steps, which removes light specks that small, and then reconstructs all else
/// under the original.
pub(super) fn denoise(relief: &mut Relief, steps: u32, budget: &Budget) -> Result<(), Interrupted> {
    // A black ring takes the part of the fixed frame, so that specks on the image's own edge go too.
    let Some(mut original) = with_black_ring(relief, budget)? else { return Ok(()) };
    let mut leveled = original.clone();
    let mut agenda = Agenda::new(&leveled, |_| true, budget)?;
    delete_peaks(&mut leveled, &mut agenda, budget)?;
    for _ in 0..steps {
        if agenda.listed().is_empty() {
            break;
        }
        agenda.order_by_subfield(leveled.width());
        thinning_step(&mut leveled, &mut agenda, budget)?;
        delete_peaks(&mut leveled, &mut agenda, budget)?;
    }
    leveled.negate();
    original.negate();
    kernel::reconstruct_over(&mut leveled, &original, budget)?;
    leveled.interior().zip(&mut relief.values).for_each(|(index, value)| *value = leveled.max - leveled.values[index]);
    Ok(())
}

/// The image with a black pixel added on every side, or `None` if that is too large.
fn with_black_ring(relief: &Relief, budget: &Budget) -> Result<Option<Relief>, Interrupted> {
    let Some(size) = Size::new(relief.size.width() + 2, relief.size.height() + 2) else { return Ok(None) };
    let mut values = vec![0; size.pixels()];
    for (padded, row) in values.chunks_mut(relief.width() + 2).skip(1).zip(relief.values.chunks(relief.width())) {
        budget.check()?;
        padded[1..=row.len()].copy_from_slice(row);
    }
    Ok(Some(Relief { values, size, ..*relief }))
}

/// Lowers each listed peak to its highest adjacent neighbour.
fn delete_peaks(relief: &mut Relief, agenda: &mut Agenda, budget: &Budget) -> Result<(), Interrupted> {
    for position in 0..agenda.listed().len() {
        budget.check_at(position)?;
        let index = agenda.listed()[position] as usize;
        let mut point = relief.point(index);
        while point.is_peak() {
            point = point.at(point.next_lower());
            relief.values[index] = point.value;
            agenda.add_around(relief, index);
        }
    }
    Ok(())
}
