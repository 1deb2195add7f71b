//! Which regions a picture that cannot be exact gives up, and what it shows in their place.

use super::effort::{
    CROWD_ROOM, DENSE_ROOM, FEW_SPECKS, HATCHING_MARGIN, HOPELESS_ROOM, LONG_MINOR_SPAN, LOSSES_IN_A_CROWD, MAJOR_SPAN,
    MANY_REGIONS, NOISE_DIVISOR, OVERLOADED_ROOM, PUSHES_IN_A_CROWD,
};
use super::region_map::{NOBODY, RegionMap};
use super::task::Task;
use super::tiles::Tiles;
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;
use crate::raster::{Bitmap, Rect};
use crate::topology::{Regions, simple};

/// Whether counts alone show that looking for an exact picture would be a waste of time.
pub(super) fn is_hopeless(task: &Task, wanted: &Bitmap, budget: &Budget) -> Result<bool, Interrupted> {
    let regions = task.source.regions().all().len();
    // A small source is cheap to try, so it gets the benefit of more doubt.
    let least_room = if task.is_large() { HOPELESS_ROOM } else { OVERLOADED_ROOM };
    if regions < MANY_REGIONS {
        return Ok(false);
    }
    let has_halftone = Tiles::of_regions(task, 1..regions as u32).exceed_a_checkerboard();
    if has_halftone || task.near_ink.count() >= least_room * regions as u64 {
        return Ok(has_halftone);
    }
    // A regular pattern fits in far less room. Then even the picture that ignores topology keeps most of it.
    let pooled = Regions::label(wanted, task.source.connectivity(), budget)?.all().len();
    Ok(4 * pooled < 3 * regions)
}

/// Whether so many long regions are missing that the source must hold lines that lie closer than the cells.
pub(super) fn has_lost_many_lines(map: &RegionMap) -> bool {
    map.missing().filter(|&id| map.task.span(id) >= MAJOR_SPAN).count() >= LOSSES_IN_A_CROWD as usize
}

/// Lets the cells follow the ink wherever every cell of a wide area holds both colours. Lines that are kept in such
/// hatching are a random few of them, and bent.
pub(super) fn pool_hatching(map: &mut RegionMap, gains: &Gains) {
    let ink = map.task.ink;
    let plain = ink.with_foreground().without(&ink.with_background().of_colour(false)).of_colour(false);
    let hatching = plain.grown_by(HATCHING_MARGIN).of_colour(false).grown_by(HATCHING_MARGIN);
    for (x, y) in map.cells_where(&hatching, &hatching, |a, _| a) {
        map.set(x, y, gains.wanted().get(x, y), NOBODY);
    }
}

/// The regions that are given up. With a region goes all that it encloses.
#[derive(Clone)]
pub(super) struct Dropped {
    is_dropped: Vec<bool>,
    /// Which of them belong to a crowd. The others are dust.
    in_crowd: Vec<bool>,
}

impl Dropped {
    /// The regions that are smaller than a cell.
    pub(super) fn dust(task: &Task) -> Self {
        let filled = task.source.regions().filled_areas();
        let is_dust = |(id, &area): (usize, &u32)| id > 0 && area < task.cell_area();
        Self { is_dropped: filled.iter().enumerate().map(is_dust).collect(), in_crowd: vec![false; filled.len()] }
    }

    /// Those and, if the picture as a whole is a crowd, the minor regions in its dense parts.
    pub(super) fn dust_and_crowds(task: &Task) -> Self {
        let mut dropped = Self::dust(task);
        let regions = task.source.regions().all();
        let least_area = task.cell_area() / NOISE_DIVISOR;
        let members = || (1..regions.len() as u32).filter(|&id| regions[id as usize].area >= least_area);
        let count = members().count();
        if count >= MANY_REGIONS && task.near_ink.count() < CROWD_ROOM * count as u64 {
            let members = Tiles::of_regions(task, members());
            let room = Tiles::of_cells(&task.near_ink);
            let is_dense = |x, y| u64::from(room.around(x, y)) < DENSE_ROOM * u64::from(members.around(x, y));
            dropped.add_crowds(task, MAJOR_SPAN, is_dense);
        }
        dropped
    }

    pub(super) fn flags(&self) -> &[bool] {
        &self.is_dropped
    }

    /// Where many regions of a visible size could not be kept, drops their minor neighbours too, since a crowd that is
    /// half kept looks like noise. Says whether there is such a place.
    pub(super) fn add_crowds_around_losses(&mut self, map: &RegionMap) -> bool {
        if map.missing_count() == 0 {
            return false;
        }
        let task = map.task;
        let losses = Tiles::of_regions(task, map.missing());
        let is_crowd = self.add_crowds(task, MAJOR_SPAN, |x, y| losses.around(x, y) >= LOSSES_IN_A_CROWD);
        // Long regions make a crowd too, as the bars of a bar code do. Those that survive it are bent out of shape.
        let long_losses = Tiles::of_regions(task, map.missing().filter(|&id| task.span(id) >= MAJOR_SPAN));
        let pushed = Tiles::of_cells(map.disturbed());
        let is_bent = |x, y| long_losses.around(x, y) > 0 && pushed.around(x, y) >= PUSHES_IN_A_CROWD;
        self.add_crowds(task, LONG_MINOR_SPAN, is_bent) || is_crowd
    }

    /// Drops the regions of less than this `span` whose middle cell `is_crowded`, and says whether there are any.
    fn add_crowds(&mut self, task: &Task, span: u32, is_crowded: impl Fn(u32, u32) -> bool) -> bool {
        let mut found = false;
        for (id, region) in (0..).zip(task.source.regions().all()).skip(1) {
            let (x, y) = task.middle_cell(id);
            if self.in_crowd[region.parent as usize] || (task.span(id) < span && is_crowded(x, y)) {
                self.in_crowd[id as usize] = true;
                self.is_dropped[id as usize] = true;
                found = true;
            }
        }
        found
    }

    /// Gives the cells of the dropped regions the colour that their ink earns. A crowd may fuse with whatever is beside
    /// it, but dust leaves the regions that were kept as they are.
    pub(super) fn follow_the_ink(
        &self,
        map: &mut RegionMap,
        gains: &Gains,
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let task = map.task;
        let size = task.grid.size();
        let mut places = [[(); 2]; 2].map(|colours| colours.map(|()| Bitmap::new(size)));
        for id in self.outermost(task) {
            budget.check_at(id as usize)?;
            let colour = task.source.regions().get(id).foreground;
            places[usize::from(self.in_crowd[id as usize])][usize::from(colour)].fill_rect(task.cells_of(id), true);
        }
        let [dust, crowds] = places;
        for colour in [true, false] {
            let shown = map.bitmap().of_colour(colour);
            let wanted = gains.wanted().of_colour(colour);
            let mut cells = dust[usize::from(colour)].without(&shown.grown());
            cells.add(&crowds[usize::from(colour)].without(&shown));
            for (x, y) in map.cells_where(&cells, &wanted, |a, b| a & b) {
                map.set(x, y, colour, NOBODY);
            }
        }
        self.restore_free_specks(map, budget)
    }

    /// The dropped regions that lie in a region that was kept.
    fn outermost(&self, task: &Task) -> impl Iterator<Item = u32> {
        let is_outermost =
            |&id: &u32| self.is_dropped[id as usize] && !self.is_dropped[task.source.regions().get(id).parent as usize];
        (1..self.is_dropped.len() as u32).filter(is_outermost)
    }

    /// Shows dust as a dot where that disturbs nothing: a hairline that is long enough to see, or one of a few specks
    /// that lie apart.
    fn restore_free_specks(&self, map: &mut RegionMap, budget: &Budget) -> Result<(), Interrupted> {
        let task = map.task;
        let dust: Vec<u32> = self.outermost(task).filter(|&id| !self.in_crowd[id as usize]).collect();
        let is_lone = |id: u32| {
            let near = task.cells_of(id).grown(2, task.grid.size());
            dust.len() <= FEW_SPECKS && dust.iter().all(|&other| other == id || !near.meets(task.cells_of(other)))
        };
        for (step, &id) in dust.iter().enumerate().filter(|&(_, &id)| task.is_long(id) || is_lone(id)) {
            budget.check_every(16, step)?;
            let region = task.source.regions().get(id);
            let is_free = |&(x, y): &(u32, u32)| {
                map.owner(x, y) == region.parent
                    && simple::neighbourhood(map.bitmap(), x, y) == if region.foreground { 0 } else { !0 }
                    && task.has_region_in(x, y, region.foreground, |other| other == id)
            };
            let cells: Rect = task.cells_of(id);
            let is_shown = cells.pixels().any(|(x, y)| map.owner(x, y) == NOBODY);
            let (middle_x, middle_y) = task.middle_cell(id);
            let place =
                cells.pixels().filter(is_free).min_by_key(|&(x, y)| x.abs_diff(middle_x) + y.abs_diff(middle_y));
            if let Some((x, y)) = place.filter(|_| !is_shown) {
                map.set(x, y, region.foreground, id);
                map.restore(id);
            }
        }
        Ok(())
    }
}
