//! The regions that a picture gives up on purpose when it cannot be exact, and what it shows in their place.

use super::crowd;
use super::region_map::{NOBODY, RegionMap};
use super::task::Task;
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::simple;

/// Up to this many specks are shown as dots if they lie apart. More would look like noise.
const MAX_LONE_SPECKS: usize = 32;
/// A speck lies apart if no other one is within this many cells.
const LONE_SPECK_DISTANCE: u32 = 2;
/// Hatching is an area of mixed cells that reaches this many cells from its middle in every direction.
const HATCHING_RADIUS: u32 = 2;

/// The regions that are given up. With a region goes all that it encloses.
#[derive(Clone)]
pub(super) struct GivenUp {
    /// Indexed by region.
    is_given_up: Vec<bool>,
    /// Which of them belong to a crowd. The others are specks.
    is_in_crowd: Vec<bool>,
}

impl GivenUp {
    /// The specks. With a speck goes what it encloses, so one stays if the two together cover a cell.
    pub(super) fn specks(task: &Task) -> Self {
        let cell_area = task.cell_area();
        let mut is_given_up: Vec<bool> =
            task.source.regions().filled_areas().iter().map(|&area| area < cell_area).collect();
        is_given_up[0] = false;
        Self { is_in_crowd: vec![false; is_given_up.len()], is_given_up }
    }

    /// The specks and the members of crowds.
    pub(super) fn specks_and_crowds(task: &Task) -> Self {
        let is_in_crowd = crowd::members(task);
        let specks = Self::specks(task).is_given_up;
        let is_given_up = specks.iter().zip(&is_in_crowd).map(|(is_speck, is_member)| is_speck | is_member).collect();
        Self { is_given_up, is_in_crowd }
    }

    /// For each region, whether it is given up.
    pub(super) fn flags(&self) -> &[bool] {
        &self.is_given_up
    }

    /// Gives the cells of these regions their `wanted` colour. A crowd may fuse with whatever is beside it, but a speck
    /// leaves the regions that were kept as they are.
    pub(super) fn follow_the_ink(
        &self,
        map: &mut RegionMap,
        wanted: &Bitmap,
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let task = map.task;
        let outermost: Vec<u32> = self.outermost(task).collect();
        for colour in [true, false] {
            let mut under_specks = Bitmap::new(task.grid.size());
            let mut under_crowds = Bitmap::new(task.grid.size());
            for (step, &id) in outermost.iter().enumerate() {
                budget.check_at(step)?;
                if task.source.regions().get(id).foreground == colour {
                    let cells = if self.is_in_crowd[id as usize] { &mut under_crowds } else { &mut under_specks };
                    cells.fill_rect(task.cells_of(id), true);
                }
            }
            let shown = map.bitmap().of_colour(colour);
            let mut free = under_specks.without(&shown.grown());
            free.add(&under_crowds.without(&shown));
            for (x, y) in free.without(&wanted.of_colour(!colour)).set_pixels() {
                map.set(x, y, colour, NOBODY);
            }
        }
        let specks: Vec<u32> = outermost.into_iter().filter(|&id| !self.is_in_crowd[id as usize]).collect();
        show_free_specks(map, &specks, budget)
    }

    /// The regions that are given up and lie in a region that was kept.
    fn outermost(&self, task: &Task) -> impl Iterator<Item = u32> {
        let regions = task.source.regions();
        let is_outermost =
            |&id: &u32| self.is_given_up[id as usize] && !self.is_given_up[regions.get(id).parent as usize];
        (1..self.is_given_up.len() as u32).filter(is_outermost)
    }
}

/// Shows a speck as a dot where that disturbs nothing, if it is a hairline that is long enough to see, or one of a few
/// specks that lie apart. Without this, one loss anywhere would erase every small object of a mask.
fn show_free_specks(map: &mut RegionMap, specks: &[u32], budget: &Budget) -> Result<(), Interrupted> {
    let task = map.task;
    let is_lone = |id: u32| {
        let surroundings = task.cells_of(id).grown(LONE_SPECK_DISTANCE, task.grid.size());
        specks.iter().all(|&other| other == id || !surroundings.meets(task.cells_of(other)))
    };
    let is_worth_a_dot = |&id: &u32| task.is_long(id) || (specks.len() <= MAX_LONE_SPECKS && is_lone(id));
    for (step, id) in specks.iter().copied().filter(is_worth_a_dot).enumerate() {
        budget.check_every(16, step)?;
        let cells = task.cells_of(id);
        let is_shown_by_its_ink = cells.pixels().any(|(x, y)| map.owner(x, y) == NOBODY);
        if is_shown_by_its_ink {
            continue;
        }
        let region = task.source.regions().get(id);
        let is_free = |&(x, y): &(u32, u32)| {
            map.owner(x, y) == region.parent
                && !simple::touches(map.bitmap(), x, y, region.foreground)
                && task.has_region_in(x, y, region.foreground, |other| other == id)
        };
        let (middle_x, middle_y) = task.middle_cell(id);
        let place = cells.pixels().filter(is_free).min_by_key(|&(x, y)| x.abs_diff(middle_x) + y.abs_diff(middle_y));
        if let Some((x, y)) = place {
            map.set(x, y, region.foreground, id);
            map.take_back(id);
        }
    }
    Ok(())
}

/// Gives the `wanted` colour to hatching, which is a wide area in which every cell holds both colours. The lines that
/// are kept there are a random few, and are bent or cut into dots, as the bars of a bar code would be.
pub(super) fn pool_hatching(map: &mut RegionMap, wanted: &Bitmap) {
    let ink = map.task.ink;
    let mut of_one_colour = ink.with_foreground().of_colour(false);
    of_one_colour.add(&ink.with_background().of_colour(false));
    let middles = of_one_colour.grown_by(HATCHING_RADIUS).of_colour(false);
    for (x, y) in middles.grown_by(HATCHING_RADIUS).set_pixels() {
        map.set(x, y, wanted.get(x, y), NOBODY);
    }
}
