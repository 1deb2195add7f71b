//! The picture at its final size, where every cell knows its region.

use std::ops::Range;

use super::marked_bitmap::same_region;
use super::merge::Merged;
use super::patch::Patch;
use super::push::Site;
use super::task::{Task, middle_row};
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::{self, NEIGHBOURS};
use crate::topology::{OUTSIDE, Regions};

/// The region of a piece that stands for none.
pub(super) const NOBODY: u32 = u32::MAX;

/// The largest piece, in cells, that is erased when it stands for no region.
const MAX_STRAY_PIECE: u32 = 4;

/// How many rows on either side of a seam are worked on again.
const SEAM_ROWS: u32 = 6;

/// What a picture has lost. Smaller is better, and the fields are in the order in which they matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Losses {
    /// The source area of the missing regions that are too large to come back as dots.
    pub(super) large_area: u64,
    /// How many regions are too few or too many.
    pub(super) changes: usize,
    /// The source area of all missing regions.
    pub(super) area: u64,
}

/// A binary picture with the source region of each cell. A *piece* is a connected set of cells of one colour.
pub(super) struct RegionMap<'a> {
    pub(super) task: &'a Task<'a>,
    bitmap: Bitmap,
    /// The source region of each cell, with a border of the outside.
    owners: Vec<u32>,
    /// The source regions that have no piece of their own.
    missing: Vec<bool>,
    /// Those that have been missing at any time.
    ever_missing: Vec<bool>,
    missing_count: usize,
    /// Those that were given up on purpose. They do not count as missing, and nothing takes their place.
    dropped: Vec<bool>,
    has_dropped_regions: bool,
    disturbed: Bitmap,
    /// Cells that are known to hold pixels of their region. Their neighbours are then within its reach.
    at_home: Bitmap,
    /// The rows that may change. `owners` begins one row above `first_row`.
    rows: Range<u32>,
    first_row: u32,
}

impl<'a> RegionMap<'a> {
    /// Gives each piece to the largest region whose marker it holds. Small pieces that hold none are erased.
    pub(super) fn new(task: &'a Task<'a>, merged: &Merged, budget: &Budget) -> Result<Self, Interrupted> {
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
        let dropped = merged.dropped.clone();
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

    pub(super) fn bitmap(&self) -> &Bitmap {
        &self.bitmap
    }

    /// The cells that merging pushed something into.
    pub(super) fn disturbed(&self) -> &Bitmap {
        &self.disturbed
    }

    /// The rows that may change.
    pub(super) fn rows(&self) -> Range<u32> {
        self.rows.clone()
    }

    /// The share of all work that those rows get.
    pub(super) fn share(&self) -> f64 {
        let (rows, height) = (self.rows.len() as u32, self.bitmap.height());
        let is_half = (self.rows.start == 0) != (self.rows.end == height);
        if is_half { 0.5 } else { f64::from(rows) / f64::from(height) }
    }

    /// The cells of those rows at which a word-by-word combination of two bitmaps is set.
    pub(super) fn cells_where(&self, a: &Bitmap, b: &Bitmap, combine: impl Fn(u64, u64) -> u64) -> Vec<(u32, u32)> {
        let mut cells = Vec::new();
        for y in self.rows() {
            for (index, (&a, &b)) in (0..).zip(a.row(y).iter().zip(b.row(y))) {
                cells.extend(set_bits(combine(a, b)).map(|bit| (index * 64 + bit, y)));
            }
        }
        cells
    }

    /// Runs `work` on the rows above and below one that stays as it is, side by side if a core is idle, and then on
    /// the rows around that one. Each part has half of the cells that differ from `wanted`. A small map is done whole.
    pub(super) fn in_parts(
        &mut self,
        wanted: &Bitmap,
        budget: &Budget,
        work: impl Fn(&mut Self) -> Result<(), Interrupted> + Sync,
    ) -> Result<(), Interrupted> {
        let height = self.bitmap.height();
        let differences = |y| wanted.row(y).iter().zip(self.bitmap.row(y)).map(|(a, b)| (a ^ b).count_ones()).sum();
        let seam = if self.task.is_large() { middle_row(height, 1, differences) } else { 0 };
        if !(SEAM_ROWS..height.saturating_sub(SEAM_ROWS)).contains(&seam) {
            return work(self);
        }
        let (split, was_missing) = (self.index(-1, seam as i32), self.missing.clone());
        let mut lower = Self {
            task: self.task,
            bitmap: self.bitmap.clone(),
            owners: self.owners[split..].to_vec(),
            missing: self.missing.clone(),
            ever_missing: self.ever_missing.clone(),
            missing_count: self.missing_count,
            dropped: self.dropped.clone(),
            has_dropped_regions: self.has_dropped_regions,
            at_home: self.at_home.clone(),
            disturbed: self.disturbed.clone(),
            rows: seam + 1..height,
            first_row: seam + 1,
        };
        self.rows = 0..seam;
        let outcomes = cores::join(budget, true, || work(self), || work(&mut lower));
        self.owners[split..].copy_from_slice(&lower.owners);
        for y in lower.rows() {
            self.bitmap.row_mut(y).copy_from_slice(lower.bitmap.row(y));
            self.at_home.row_mut(y).copy_from_slice(lower.at_home.row(y));
        }
        for (id, was_missing) in was_missing.into_iter().enumerate() {
            self.missing[id] = if lower.missing[id] == was_missing { self.missing[id] } else { lower.missing[id] };
            self.ever_missing[id] |= lower.ever_missing[id];
        }
        self.missing_count = self.missing().count();
        self.rows = seam - SEAM_ROWS..seam + SEAM_ROWS;
        let outcome = outcomes.0.and(outcomes.1).and_then(|()| work(self));
        self.rows = 0..height;
        outcome
    }

    pub(super) fn into_bitmap(self) -> Bitmap {
        self.bitmap
    }

    /// The region of each cell, in raster order.
    pub(super) fn owners(&self) -> impl Iterator<Item = u32> {
        let width = self.bitmap.width() as usize;
        (0..self.bitmap.height() as i32).flat_map(move |y| self.owners[self.index(0, y)..][..width].iter().copied())
    }

    pub(super) fn losses(&self, budget: &Budget) -> Result<Losses, Interrupted> {
        let pieces = Regions::label(&self.bitmap, self.task.source.connectivity(), budget)?.all().len();
        let missing = self.missing().count();
        Ok(Losses {
            large_area: self.large_losses().into_iter().map(u64::from).sum(),
            changes: missing + pieces.abs_diff(self.dropped.iter().filter(|&&dropped| !dropped).count() - missing),
            area: self.missing().map(|id| u64::from(self.task.source.regions().get(id).area)).sum(),
        })
    }

    pub(super) fn is_missing(&self, region: u32) -> bool {
        self.missing[region as usize]
    }

    pub(super) fn missing_count(&self) -> usize {
        self.missing_count
    }

    pub(super) fn is_dropped(&self, region: u32) -> bool {
        self.dropped[region as usize]
    }

    pub(super) fn has_dropped_regions(&self) -> bool {
        self.has_dropped_regions
    }

    /// Gives up these regions, among which are all that they enclose. Their cells go to the region around them.
    pub(super) fn drop_regions(&mut self, dropped: &[bool]) {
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
        (self.dropped, self.has_dropped_regions) = (dropped.to_vec(), dropped.contains(&true));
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
    pub(super) fn restore(&mut self, region: u32) {
        self.dropped[region as usize] = false;
    }

    pub(super) fn missing(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.missing).filter(|(_, missing)| **missing).map(|(id, _)| id)
    }

    /// The areas of the missing regions that cannot come back as dots.
    pub(super) fn large_losses(&self) -> Vec<u32> {
        self.missing()
            .filter(|&id| !self.task.is_dot_sized(id))
            .map(|id| self.task.source.regions().get(id).area)
            .collect()
    }

    /// The cells over the regions that have been missing and are small enough to come back as dots.
    pub(super) fn places_of_missing(&self) -> Bitmap {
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
    pub(super) fn suspects(&self, budget: &Budget) -> Result<Bitmap, Interrupted> {
        if !self.ever_missing.contains(&true) {
            return Ok(self.disturbed.clone());
        }
        let mut suspects = self.task.reach.spread(self.places_of_missing(), budget)?;
        suspects.add(&self.disturbed);
        Ok(suspects)
    }

    pub(super) fn set_missing(&mut self, region: u32, missing: bool) {
        self.missing_count = self.missing_count + usize::from(missing) - usize::from(self.missing[region as usize]);
        self.missing[region as usize] = missing;
        self.ever_missing[region as usize] |= missing;
    }

    #[inline]
    fn index(&self, x: i32, y: i32) -> usize {
        (y + 1 - self.first_row as i32) as usize * (self.bitmap.width() as usize + 2) + (x + 1) as usize
    }

    #[inline]
    pub(super) fn owner(&self, x: u32, y: u32) -> u32 {
        self.owners[self.index(x as i32, y as i32)]
    }

    /// The regions of a cell's neighbours.
    pub(super) fn owners_around(&self, x: u32, y: u32) -> impl Iterator<Item = u32> {
        NEIGHBOURS.into_iter().map(move |(dx, dy)| self.owners[self.index(x as i32 + dx, y as i32 + dy)])
    }

    /// The region that a cell with this neighbourhood joins when it takes this colour. It must touch one.
    #[inline]
    pub(super) fn joined_region(&self, x: u32, y: u32, around: u8, foreground: bool) -> u32 {
        let joined = same_region(around, foreground, self.task.source.connectivity());
        let (dx, dy) = NEIGHBOURS[joined.trailing_zeros() as usize];
        self.owners[self.index(x as i32 + dx, y as i32 + dy)]
    }

    /// Whether a cell may belong to `owner`. A piece may also go where a region that it may have swallowed was.
    #[inline]
    pub(super) fn admits(&self, x: u32, y: u32, foreground: bool, owner: u32) -> bool {
        let Task { source, reach, .. } = self.task;
        if owner == NOBODY {
            return reach.has_colour(source, x, y, foreground);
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
    pub(super) fn may_take(&self, x: u32, y: u32, foreground: bool, owner: u32) -> bool {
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

    #[inline]
    pub(super) fn set(&mut self, x: u32, y: u32, foreground: bool, owner: u32) {
        self.bitmap.set(x, y, foreground);
        self.at_home.set(x, y, false);
        let index = self.index(x as i32, y as i32);
        self.owners[index] = owner;
    }

    /// Flips cells in turn, each into the region beside it. Undoes all if one would be out of reach.
    pub(super) fn flip_all(&mut self, cells: impl Iterator<Item = (u32, u32)>) -> Option<Undo> {
        self.flip_all_if(cells, |_, _, _| true)
    }

    /// [`RegionMap::flip_all`], which also undoes all if `may_flip` refuses a cell of the picture as it then is.
    pub(super) fn flip_all_if(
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

    pub(super) fn undo(&mut self, undo: Undo) {
        for (x, y, colour, owner) in undo.0.into_iter().rev() {
            self.set(x, y, colour, owner);
        }
    }

    /// The surroundings of a cell, for a search.
    pub(super) fn site(&self, x: u32, y: u32) -> Site {
        let pixels = Patch::read(x, y, |x, y| self.bitmap.bits_from(x, y));
        let far_from_ink = Patch::read(x, y, |x, y| !self.task.near_ink.bits_from(x, y)).and(pixels.side(false));
        Site { pixels, fixed: Patch::fixed(x, y, self.bitmap.width(), self.rows()).or(far_from_ink), twins: None }
    }
}

/// Flips that can be taken back.
#[derive(Default)]
pub(super) struct Undo(Vec<(u32, u32, bool, u32)>);

impl Undo {
    pub(super) fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    pub(super) fn remember(&mut self, map: &RegionMap, x: u32, y: u32) {
        self.0.push((x, y, map.bitmap.get(x, y), map.owner(x, y)));
    }
}
