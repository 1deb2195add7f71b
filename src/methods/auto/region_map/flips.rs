//! Flipping cells: which region a cell joins, whether it may, and taking flips back.

use super::{NOBODY, RegionMap};
use crate::methods::auto::marked_bitmap::same_region;
use crate::methods::auto::patch::Patch;
use crate::methods::auto::push::Site;
use crate::methods::auto::task::Task;
use crate::raster::{Bitmap, set_bits};
use crate::topology::OUTSIDE;
use crate::topology::simple::{self, NEIGHBOURS};

impl RegionMap<'_> {
    /// The region that a cell with this neighbourhood joins when it takes this colour. It must touch one.
    #[inline]
    pub(in crate::methods::auto) fn joined_region(&self, x: u32, y: u32, around: u8, foreground: bool) -> u32 {
        let joined = same_region(around, foreground, self.task.source.connectivity());
        let (dx, dy) = NEIGHBOURS[joined.trailing_zeros() as usize];
        self.owners[self.index(x as i32 + dx, y as i32 + dy)]
    }

    /// Whether a cell may belong to `owner`. A piece may also go where a region that it may have swallowed was.
    #[inline]
    pub(in crate::methods::auto) fn admits(&self, x: u32, y: u32, foreground: bool, owner: u32) -> bool {
        let Task { source, reach, .. } = self.task;
        if owner == NOBODY {
            return self.task.has_colour_near(x, y, foreground);
        }
        let beside_home = set_bits(simple::neighbourhood(&self.at_home, x, y).into()).any(|index| {
            let (dx, dy) = NEIGHBOURS[index as usize];
            self.owners[self.index(x as i32 + dx, y as i32 + dy)] == owner
        });
        beside_home
            || reach.has_region(source, x, y, foreground, |id| {
                id == owner || (self.missing[id as usize] && source.regions().get(id).foreground == foreground)
            })
    }

    /// Whether polishing may give a cell to `owner`. Overlap cannot tell one region from another of its colour, so
    /// without this a ring could gain by taking the cells that its island fills, and leave the island a dot.
    #[inline]
    pub(in crate::methods::auto) fn may_take(&self, x: u32, y: u32, foreground: bool, owner: u32) -> bool {
        let Task { source, grid, ink, .. } = self.task;
        let belongs_to_another = !ink.with_colour(!foreground).get(x, y) && {
            let filler = source.regions().at(grid.columns.span(x).start, grid.rows.span(y).start);
            filler != owner && owner != NOBODY && !self.is_missing(filler) && !self.is_dropped(filler)
        };
        // The ink of dropped regions would lure a line that was kept away from its own place.
        let is_lured = self.has_dropped_regions
            && owner != NOBODY
            && owner != OUTSIDE
            && ink.with_colour(foreground).get(x, y)
            && self.task.is_long(owner)
            && !self.task.has_region_in(x, y, foreground, |id| id == owner);
        !belongs_to_another && !is_lured && self.admits(x, y, foreground, owner)
    }

    /// Whether polishing may flip a simple cell. Once dust is given up, so is a hairline between a wall and the frame,
    /// unless it is all the background there is nearby.
    #[inline]
    pub(in crate::methods::auto) fn can_spare(&self, x: u32, y: u32) -> bool {
        let task = self.task;
        let picture = &self.bitmap;
        let is_dust = || {
            self.has_dropped_regions
                && !picture.get(x, y)
                && !task.thin.as_ref().is_some_and(|thin| thin.holds(x, y, false))
        };
        (!task.frame_needs(picture, x, y) || is_dust()) && !task.thin_part_needs(picture, x, y)
    }

    /// Flips cells in turn, each into the region beside it. Undoes all if one would be out of reach.
    pub(in crate::methods::auto) fn flip_all(&mut self, cells: impl Iterator<Item = (u32, u32)>) -> Option<Undo> {
        self.flip_all_if(cells, |_, _, _| true)
    }

    /// [`RegionMap::flip_all`], which also undoes all if `may_flip` refuses a cell of the picture as it then is.
    pub(in crate::methods::auto) fn flip_all_if(
        &mut self,
        cells: impl Iterator<Item = (u32, u32)>,
        may_flip: impl Fn(&Bitmap, u32, u32) -> bool,
    ) -> Option<Undo> {
        let mut undo = Undo::default();
        for (x, y) in cells {
            let colour = !self.bitmap.get(x, y);
            let joined = self.joined_region(x, y, simple::neighbourhood(&self.bitmap, x, y), colour);
            if !self.admits(x, y, colour, joined) || !may_flip(&self.bitmap, x, y) {
                self.undo(undo);
                return None;
            }
            undo.remember(self, x, y);
            self.set(x, y, colour, joined);
        }
        Some(undo)
    }

    pub(in crate::methods::auto) fn undo(&mut self, undo: Undo) {
        for (x, y, colour, owner) in undo.0.into_iter().rev() {
            self.set(x, y, colour, owner);
        }
    }

    /// The surroundings of a cell, for a search. `keeps_frame` counts only under `balanced`.
    pub(in crate::methods::auto) fn site(&self, x: u32, y: u32, keeps_frame: bool) -> Site {
        let pixels = Patch::read(x, y, |x, y| self.bitmap.bits_from(x, y));
        let far_from_ink = Patch::read(x, y, |x, y| !self.task.near_ink.bits_from(x, y)).and(pixels.side(false));
        let width = self.bitmap.width();
        let height = self.bitmap.height();
        let wall = Patch::wall(x, y, width, height).filter(|_| keeps_frame && self.task.is_balanced);
        Site { pixels, fixed: Patch::fixed(x, y, width, self.rows()).or(far_from_ink), twins: None, wall }
    }
}

/// Flips that can be taken back.
#[derive(Default)]
pub(in crate::methods::auto) struct Undo(Vec<(u32, u32, bool, u32)>);

impl Undo {
    pub(in crate::methods::auto) fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    pub(in crate::methods::auto) fn remember(&mut self, map: &RegionMap, x: u32, y: u32) {
        self.0.push((x, y, map.bitmap.get(x, y), map.owner(x, y)));
    }
}
