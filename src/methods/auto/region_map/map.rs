//! The map itself: building it from a merged picture, and keeping count of the regions that it lacks.

use std::ops::Range;

use crate::budget::{Budget, Interrupted};
use crate::methods::auto::effort::MAX_STRAY_PIECE;
use crate::methods::auto::merge::Merged;
use crate::methods::auto::task::Task;
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{OUTSIDE, Regions};

/// The region of a piece that stands for none.
pub(in crate::methods::auto) const NOBODY: u32 = u32::MAX;

/// What a picture has lost. Smaller is better, and the fields are in the order in which they matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::methods::auto) struct Losses {
    /// The source area of the missing regions that are too large to come back as dots.
    pub(in crate::methods::auto) large_area: u64,
    /// How many regions are too few or too many.
    pub(in crate::methods::auto) changes: usize,
    /// The source area of all missing regions.
    pub(in crate::methods::auto) area: u64,
}

/// A binary picture with the source region of each cell. A *piece* is a connected set of cells of one colour.
pub(in crate::methods::auto) struct RegionMap<'a> {
    pub(in crate::methods::auto) task: &'a Task<'a>,
    pub(super) bitmap: Bitmap,
    /// The source region of each cell, with a border of the outside.
    pub(super) owners: Vec<u32>,
    /// The source regions that have no piece of their own.
    pub(super) missing: Vec<bool>,
    /// Those that have been missing at any time.
    pub(super) ever_missing: Vec<bool>,
    pub(super) missing_count: usize,
    /// Those that were given up on purpose. They do not count as missing, and nothing takes their place.
    pub(super) dropped: Vec<bool>,
    pub(super) has_dropped_regions: bool,
    pub(super) disturbed: Bitmap,
    /// Cells that are known to hold pixels of their region. Their neighbours are then within its reach.
    pub(super) at_home: Bitmap,
    /// The rows that may change. `owners` begins one row above `first_row`.
    pub(super) rows: Range<u32>,
    pub(super) first_row: u32,
}

impl<'a> RegionMap<'a> {
    /// Gives each piece to the largest region whose marker it holds. Small pieces that hold none are erased.
    /// `dropped` is that of the plan.
    pub(in crate::methods::auto) fn new(
        task: &'a Task<'a>,
        merged: &Merged,
        dropped: Option<&[bool]>,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let source = task.source.regions();
        let mut bitmap = merged.bitmap.clone();
        let pieces = Regions::label(&bitmap, task.source.connectivity(), budget)?;
        let mut owner_of = vec![NOBODY; pieces.all().len()];
        owner_of[0] = OUTSIDE;
        for (y, markers) in (0..).zip(&merged.markers) {
            budget.check_every(16, y as usize)?;
            for marker in markers {
                let owner = &mut owner_of[pieces.at(marker.x, y) as usize];
                if *owner == NOBODY || (*owner != OUTSIDE && source.get(*owner).area < source.get(marker.region).area) {
                    *owner = marker.region;
                }
            }
        }
        let dropped =
            dropped.filter(|_| task.is_balanced).map_or_else(|| vec![false; source.all().len()], <[bool]>::to_vec);
        let mut missing: Vec<bool> = dropped.iter().map(|dropped| !dropped).collect();
        owner_of.iter().filter(|&&owner| owner != NOBODY).for_each(|&owner| missing[owner as usize] = false);

        let mut erased: Vec<bool> = pieces
            .all()
            .iter()
            .zip(&owner_of)
            .map(|(piece, &owner)| owner == NOBODY && piece.area <= MAX_STRAY_PIECE)
            .collect();
        pieces.all().iter().for_each(|piece| erased[piece.parent as usize] = false);

        let mut at_home = merged.disturbed.of_colour(false);
        let stride = bitmap.width() as usize + 2;
        let mut owners = vec![OUTSIDE; stride * (bitmap.height() as usize + 2)];
        for y in 0..bitmap.height() {
            budget.check_every(16, y as usize)?;
            for run in pieces.runs(y).filter(|run| run.region != OUTSIDE) {
                let piece = pieces.get(run.region);
                let mut owner = owner_of[run.region as usize];
                if erased[run.region as usize]
                    && (run.start..run.end).all(|x| task.reach.has_colour(task.source, x, y, !piece.foreground))
                {
                    bitmap.fill(y, run.start..run.end, !piece.foreground);
                    at_home.fill(y, run.start..run.end, false);
                    owner = owner_of[piece.parent as usize];
                }
                owners[(y as usize + 1) * stride + 1..][run.start as usize..run.end as usize].fill(owner);
            }
        }
        let mut map = Self {
            task,
            bitmap,
            owners,
            ever_missing: missing.clone(),
            missing_count: missing.iter().filter(|&&missing| missing).count(),
            missing,
            has_dropped_regions: dropped.contains(&true),
            dropped,
            disturbed: merged.disturbed.clone(),
            at_home,
            rows: 0..task.grid.size().height(),
            first_row: 0,
        };
        map.at_home = if task.reach.covers_neighbours {
            map.at_home.without(&map.places_of_missing())
        } else {
            Bitmap::new(task.grid.size())
        };
        Ok(map)
    }

    pub(in crate::methods::auto) fn bitmap(&self) -> &Bitmap {
        &self.bitmap
    }

    /// The cells that merging pushed something into.
    pub(in crate::methods::auto) fn disturbed(&self) -> &Bitmap {
        &self.disturbed
    }

    /// The rows that may change.
    pub(in crate::methods::auto) fn rows(&self) -> Range<u32> {
        self.rows.clone()
    }

    /// The cells of those rows at which a word-by-word combination of two bitmaps is set.
    pub(in crate::methods::auto) fn cells_where(
        &self,
        a: &Bitmap,
        b: &Bitmap,
        combine: impl Fn(u64, u64) -> u64,
    ) -> Vec<(u32, u32)> {
        let mut cells = Vec::new();
        for y in self.rows() {
            for (index, (&a, &b)) in (0..).zip(a.row(y).iter().zip(b.row(y))) {
                cells.extend(set_bits(combine(a, b)).map(|bit| (index * 64 + bit, y)));
            }
        }
        cells
    }

    pub(in crate::methods::auto) fn into_bitmap(self) -> Bitmap {
        self.bitmap
    }

    /// The region of each cell, in raster order.
    pub(in crate::methods::auto) fn owners(&self) -> impl Iterator<Item = u32> {
        let width = self.bitmap.width() as usize;
        (0..self.bitmap.height() as i32).flat_map(move |y| self.owners[self.index(0, y)..][..width].iter().copied())
    }

    pub(in crate::methods::auto) fn losses(&self, budget: &Budget) -> Result<Losses, Interrupted> {
        let pieces = Regions::label(&self.bitmap, self.task.source.connectivity(), budget)?.all().len();
        let missing = self.missing().count();
        Ok(Losses {
            large_area: self.large_losses().into_iter().map(u64::from).sum(),
            changes: missing + pieces.abs_diff(self.dropped.iter().filter(|&&dropped| !dropped).count() - missing),
            area: self.missing().map(|id| u64::from(self.task.source.regions().get(id).area)).sum(),
        })
    }

    pub(in crate::methods::auto) fn is_missing(&self, region: u32) -> bool {
        self.missing[region as usize]
    }

    pub(in crate::methods::auto) fn missing_count(&self) -> usize {
        self.missing_count
    }

    pub(in crate::methods::auto) fn is_dropped(&self, region: u32) -> bool {
        self.dropped[region as usize]
    }

    pub(in crate::methods::auto) fn has_dropped_regions(&self) -> bool {
        self.has_dropped_regions
    }

    /// Gives up these regions, among which are all that they enclose. Their cells go to the region around them.
    pub(in crate::methods::auto) fn drop_regions(&mut self, dropped: &[bool]) {
        if self.dropped == dropped {
            return;
        }
        let regions = self.task.source.regions();
        let mut successors: Vec<u32> = Vec::with_capacity(dropped.len());
        for (id, region) in (0..).zip(regions.all()) {
            successors.push(if dropped[id as usize] { successors[region.parent as usize] } else { id });
            if dropped[id as usize] {
                self.set_missing(id, false);
                self.ever_missing[id as usize] = false;
            }
        }
        self.dropped = dropped.to_vec();
        self.has_dropped_regions = dropped.contains(&true);
        let is_dropped = |&owner: &u32| owner != OUTSIDE && owner != NOBODY && dropped[owner as usize];
        let stride = self.bitmap.width() as usize + 2;
        let mut next = 0;
        while let Some(index) = self.owners[next..].iter().position(is_dropped).map(|offset| next + offset) {
            let successor = successors[self.owners[index] as usize];
            self.set(
                (index % stride - 1) as u32,
                (index / stride - 1) as u32,
                regions.get(successor).foreground,
                successor,
            );
            next = index + 1;
        }
    }

    /// Takes back the dropping of a region that has a cell again.
    pub(in crate::methods::auto) fn restore(&mut self, region: u32) {
        self.dropped[region as usize] = false;
    }

    pub(in crate::methods::auto) fn missing(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.missing).filter(|(_, missing)| **missing).map(|(id, _)| id)
    }

    /// The areas of the missing regions that cannot come back as dots.
    pub(in crate::methods::auto) fn large_losses(&self) -> Vec<u32> {
        self.missing()
            .filter(|&id| !self.task.is_dot_sized(id))
            .map(|id| self.task.source.regions().get(id).area)
            .collect()
    }

    /// The cells over the regions that have been missing and are small enough to come back as dots.
    pub(in crate::methods::auto) fn places_of_missing(&self) -> Bitmap {
        let mut places = Bitmap::new(self.bitmap.size());
        for id in (0..self.ever_missing.len() as u32)
            .filter(|&id| self.ever_missing[id as usize] && self.task.is_dot_sized(id))
        {
            let cells = self.task.grid.to_cells(self.task.source.regions().get(id).bbox);
            (cells.top..cells.bottom).for_each(|y| places.fill(y, cells.left..cells.right, true));
        }
        places
    }

    /// The cells that may hold a region from beyond the reach: those pushed into, and those that a piece may have
    /// taken in the name of a missing region.
    pub(in crate::methods::auto) fn suspects(&self, budget: &Budget) -> Result<Bitmap, Interrupted> {
        if !self.ever_missing.contains(&true) {
            return Ok(self.disturbed.clone());
        }
        let mut suspects = self.task.reach.spread(self.places_of_missing(), budget)?;
        suspects.add(&self.disturbed);
        Ok(suspects)
    }

    pub(in crate::methods::auto) fn set_missing(&mut self, region: u32, missing: bool) {
        self.missing_count = self.missing_count + usize::from(missing) - usize::from(self.missing[region as usize]);
        self.missing[region as usize] = missing;
        self.ever_missing[region as usize] |= missing;
    }

    #[inline]
    pub(super) fn index(&self, x: i32, y: i32) -> usize {
        (y + 1 - self.first_row as i32) as usize * (self.bitmap.width() as usize + 2) + (x + 1) as usize
    }

    #[inline]
    pub(in crate::methods::auto) fn owner(&self, x: u32, y: u32) -> u32 {
        self.owners[self.index(x as i32, y as i32)]
    }

    /// The regions of a cell's neighbours.
    pub(in crate::methods::auto) fn owners_around(&self, x: u32, y: u32) -> impl Iterator<Item = u32> {
        NEIGHBOURS.into_iter().map(move |(dx, dy)| self.owners[self.index(x as i32 + dx, y as i32 + dy)])
    }

    #[inline]
    pub(in crate::methods::auto) fn set(&mut self, x: u32, y: u32, foreground: bool, owner: u32) {
        self.bitmap.set(x, y, foreground);
        self.at_home.set(x, y, false);
        let index = self.index(x as i32, y as i32);
        self.owners[index] = owner;
    }
}
