//! The picture at its final size, where every cell knows its region: which regions it lacks, which region a cell joins
//! when it flips, and whether it may.

use super::merge::Merged;
use super::patch::Patch;
use super::push::Site;
use super::task::Task;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::{self, NEIGHBOURS};
use crate::topology::{OUTSIDE, Regions, Runs};

/// The owner of a piece that stands for no source region.
pub(super) const NOBODY: u32 = u32::MAX;

/// How many cells get their owner in one step.
const CELLS_AT_ONCE: usize = 16;

/// A binary picture with the source region of each cell. A *piece* is a connected set of cells of one colour.
pub(super) struct RegionMap<'a> {
    pub(super) task: &'a Task<'a>,
    bitmap: Bitmap,
    /// The source region of each cell, with a border of the outside.
    owners: Vec<u32>,
    /// For each source region, whether it has no piece of its own.
    missing: Vec<bool>,
    /// For each source region, whether it has been missing at any time.
    ever_missing: Vec<bool>,
    missing_count: usize,
    /// For each source region, whether it was given up on purpose. Such a region does not count as missing.
    given_up: Vec<bool>,
    has_given_up_any: bool,
    /// The cells that merging pushed something into.
    disturbed: Bitmap,
    /// Cells that hold pixels of their region, as all do that merging pushed nothing into and that have not flipped
    /// since. Their neighbours are then within its reach, which spares a look at the source.
    at_home: Bitmap,
    /// How many more pieces there are than regions that have one. `None` once a flip that was not simple has made
    /// that unknown.
    surplus_pieces: Option<usize>,
    /// Whether the clock cut any stage short.
    pub(super) timed_out: bool,
}

impl<'a> RegionMap<'a> {
    /// Gives each piece of a merged picture to the largest region whose marker it holds.
    pub(super) fn new(task: &'a Task<'a>, merged: &Merged, budget: &Budget) -> Result<Self, Interrupted> {
        let bitmap = merged.bitmap.clone();
        let pieces = Runs::label(&bitmap, task.source.connectivity(), budget)?;
        let owner_of_piece = owners_of_pieces(&pieces, merged, task.source.regions(), budget)?;
        let width = bitmap.width() as usize;
        let mut owners = vec![OUTSIDE; (width + 2) * (bitmap.height() as usize + 2) + CELLS_AT_ONCE];
        for y in 0..bitmap.height() {
            budget.check_every(16, y as usize)?;
            let row = &mut owners[(y as usize + 1) * (width + 2) + 1..];
            for run in pieces.row(y) {
                // Most runs are short. A fixed number of cells is written faster, and the next run overwrites the rest.
                let owner = owner_of_piece[run.region as usize];
                let start = run.start as usize;
                let end = run.end as usize;
                row[start..][..CELLS_AT_ONCE].fill(owner);
                if end > start + CELLS_AT_ONCE && owner != OUTSIDE {
                    row[start..end].fill(owner);
                }
            }
        }
        let given_up = merged.erased.map_or_else(|| vec![false; task.source.regions().all().len()], <[bool]>::to_vec);
        let mut missing: Vec<bool> = given_up.iter().map(|is_given_up| !is_given_up).collect();
        for &owner in owner_of_piece.iter().filter(|&&owner| owner != NOBODY) {
            missing[owner as usize] = false;
        }
        let mut map = Self {
            task,
            surplus_pieces: Some(owner_of_piece.iter().filter(|&&owner| owner == NOBODY).count()),
            bitmap,
            owners,
            ever_missing: missing.clone(),
            missing_count: missing.iter().filter(|&&is_missing| is_missing).count(),
            missing,
            has_given_up_any: given_up.contains(&true),
            given_up,
            disturbed: merged.disturbed.clone(),
            at_home: Bitmap::new(task.grid.size()),
            timed_out: merged.timed_out,
        };
        if task.reach.covers_neighbours {
            map.at_home = merged.disturbed.of_colour(false).without(&map.places_of_missing());
        }
        Ok(map)
    }

    /// This map after further `stages`. If the clock ends them, the map is given as it then is.
    pub(super) fn improved_by(
        mut self,
        stages: impl FnOnce(&mut Self) -> Result<(), Interrupted>,
    ) -> Result<Self, Interrupted> {
        let was_late = self.timed_out;
        match stages(&mut self) {
            Ok(()) => Ok(Self { timed_out: was_late || self.timed_out, ..self }),
            Err(Interrupted::Deadline) => Ok(Self { timed_out: true, ..self }),
            Err(other) => Err(other),
        }
    }

    pub(super) fn bitmap(&self) -> &Bitmap {
        &self.bitmap
    }

    pub(super) fn into_bitmap(self) -> Bitmap {
        self.bitmap
    }

    /// The region of each cell, in raster order.
    pub(super) fn owners(&self) -> impl Iterator<Item = u32> {
        let width = self.bitmap.width() as usize;
        (0..self.bitmap.height() as i32).flat_map(move |y| self.owners[self.index(0, y)..][..width].iter().copied())
    }

    /// How many regions are too few or too many, going by counts alone. Only the verifier can tell that a split and a
    /// fusion have cancelled. The map must have given up no region.
    pub(super) fn changes(&self, budget: &Budget) -> Result<usize, Interrupted> {
        let surplus_pieces = match self.surplus_pieces {
            Some(count) => count,
            None => {
                let pieces = Runs::label(&self.bitmap, self.task.source.connectivity(), budget)?.region_count();
                pieces.abs_diff(self.missing.len() - self.missing_count)
            }
        };
        Ok(self.missing_count + surplus_pieces)
    }

    pub(super) fn is_missing(&self, region: u32) -> bool {
        self.missing[region as usize]
    }

    pub(super) fn missing_count(&self) -> usize {
        self.missing_count
    }

    pub(super) fn is_given_up(&self, region: u32) -> bool {
        self.given_up[region as usize]
    }

    pub(super) fn has_given_up_any(&self) -> bool {
        self.has_given_up_any
    }

    /// Gives up these regions, among which are all that they enclose. Their cells go to the region around them.
    pub(super) fn give_up(&mut self, given_up: &[bool]) {
        if self.given_up == given_up {
            return;
        }
        let regions = self.task.source.regions();
        let mut successors: Vec<u32> = Vec::with_capacity(given_up.len());
        for (id, region) in (0..).zip(regions.all()) {
            successors.push(if given_up[id as usize] { successors[region.parent as usize] } else { id });
            if given_up[id as usize] {
                self.set_missing(id, false);
                self.ever_missing[id as usize] = false;
            }
        }
        self.given_up = given_up.to_vec();
        self.has_given_up_any = given_up.contains(&true);
        let is_given_up = |&owner: &u32| owner != OUTSIDE && owner != NOBODY && given_up[owner as usize];
        let stride = self.bitmap.width() as usize + 2;
        let mut next = 0;
        while let Some(index) = self.owners[next..].iter().position(is_given_up).map(|offset| next + offset) {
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

    /// Counts a region that was given up as shown, since it has a cell again.
    pub(super) fn take_back(&mut self, region: u32) {
        self.given_up[region as usize] = false;
    }

    /// The regions that have no piece of their own, and were not given up.
    pub(super) fn missing(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.missing).filter(|(_, missing)| **missing).map(|(id, _)| id)
    }

    /// The source area of the missing regions that cannot come back as dots.
    pub(super) fn large_missing_area(&self) -> u64 {
        let large = self.missing().filter(|&id| !self.task.is_dot_sized(id));
        large.map(|id| u64::from(self.task.source.regions().get(id).area)).sum()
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
    pub(super) fn possible_strays(&self, budget: &Budget) -> Result<Bitmap, Interrupted> {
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
        (y + 1) as usize * (self.bitmap.width() as usize + 2) + (x + 1) as usize
    }

    #[inline]
    pub(super) fn owner(&self, x: u32, y: u32) -> u32 {
        self.owners[self.index(x as i32, y as i32)]
    }

    /// The regions of a cell's neighbours.
    pub(super) fn owners_around(&self, x: u32, y: u32) -> impl Iterator<Item = u32> {
        NEIGHBOURS.into_iter().map(move |(dx, dy)| self.owners[self.index(x as i32 + dx, y as i32 + dy)])
    }

    /// Gives a cell a colour and an owner, with no check.
    #[inline]
    pub(super) fn set(&mut self, x: u32, y: u32, foreground: bool, owner: u32) {
        self.bitmap.set(x, y, foreground);
        self.at_home.set(x, y, false);
        let index = self.index(x as i32, y as i32);
        self.owners[index] = owner;
    }

    /// The region that a cell with this neighbourhood joins when it takes this colour. It must touch one.
    #[inline]
    pub(super) fn joined_region(&self, x: u32, y: u32, around: u8, foreground: bool) -> u32 {
        let joined = simple::joined_neighbours(around, foreground, self.task.source.connectivity());
        let (dx, dy) = NEIGHBOURS[joined.trailing_zeros() as usize];
        self.owners[self.index(x as i32 + dx, y as i32 + dy)]
    }

    /// Whether a cell is within reach of `owner`. The place of a missing region of the same colour counts too, since
    /// the owner may have swallowed that region.
    #[inline]
    pub(super) fn admits(&self, x: u32, y: u32, foreground: bool, owner: u32) -> bool {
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
    pub(super) fn may_take(&self, x: u32, y: u32, foreground: bool, owner: u32) -> bool {
        let Task { source, grid, ink, .. } = self.task;
        let belongs_to_another = !ink.with_colour(!foreground).get(x, y) && {
            let filler = source.regions().at(grid.columns.span(x).start, grid.rows.span(y).start);
            filler != owner && owner != NOBODY && !self.is_missing(filler) && !self.is_given_up(filler)
        };
        // The ink of regions that were given up would lure a line that was kept away from its own place.
        let is_lured = self.has_given_up_any
            && owner != NOBODY
            && owner != OUTSIDE
            && ink.with_colour(foreground).get(x, y)
            && self.task.is_long(owner)
            && !self.task.has_region_in(x, y, foreground, |id| id == owner);
        !belongs_to_another && !is_lured && self.admits(x, y, foreground, owner)
    }

    /// Whether polishing may flip a simple cell. Once regions have been given up, background on the frame's edge may be
    /// filled too, unless it is a thin part. A wall that stops a pixel short of the frame would otherwise gain a
    /// border.
    #[inline]
    pub(super) fn can_spare(&self, x: u32, y: u32) -> bool {
        let task = self.task;
        let picture = &self.bitmap;
        let is_slight_gap = || {
            self.has_given_up_any
                && !picture.get(x, y)
                && !task.thin.as_ref().is_some_and(|thin| thin.holds(x, y, false))
        };
        (!task.frame_needs(picture, x, y) || is_slight_gap()) && !task.thin_part_needs(picture, x, y)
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

    /// Flips a cell whatever that does to the topology. If it was a whole piece, its region counts as missing.
    pub(super) fn force_flip(&mut self, x: u32, y: u32) {
        let colour = self.bitmap.get(x, y);
        let owner = self.owner(x, y);
        let around = simple::neighbourhood(&self.bitmap, x, y);
        let connectivity = self.task.source.connectivity();
        let is_alone = |colour| simple::joined_neighbours(around, colour, connectivity) == 0;
        if is_alone(colour) && owner != NOBODY {
            self.set_missing(owner, true);
        }
        let joined = if is_alone(!colour) { NOBODY } else { self.joined_region(x, y, around, !colour) };
        self.set(x, y, !colour, joined);
        self.surplus_pieces = None;
    }

    pub(super) fn undo(&mut self, undo: Undo) {
        for FormerCell { x, y, colour, owner } in undo.0.into_iter().rev() {
            self.set(x, y, colour, owner);
        }
    }

    /// The surroundings of a cell, for a search. `keeps_frame` counts only under `balanced`.
    pub(super) fn site(&self, x: u32, y: u32, keeps_frame: bool) -> Site {
        let pixels = Patch::read(x, y, |x, y| self.bitmap.bits_from(x, y));
        let far_from_ink = Patch::read(x, y, |x, y| !self.task.near_ink.bits_from(x, y)).and(pixels.complement());
        let width = self.bitmap.width();
        let height = self.bitmap.height();
        let wall = Patch::wall(x, y, width, height).filter(|_| keeps_frame && self.task.is_balanced);
        Site { pixels, fixed: Patch::fixed(x, y, width, height).or(far_from_ink), upper_row: None, wall }
    }
}

/// For each piece, the largest source region whose marker it holds, or [`NOBODY`].
fn owners_of_pieces(
    pieces: &Runs,
    merged: &Merged,
    source: &Regions,
    budget: &Budget,
) -> Result<Vec<u32>, Interrupted> {
    let mut owners = vec![NOBODY; pieces.region_count()];
    owners[OUTSIDE as usize] = OUTSIDE;
    for (y, markers) in (0..).zip(&merged.markers) {
        budget.check_every(16, y as usize)?;
        for marker in markers {
            let owner = &mut owners[pieces.region_at(marker.x, y) as usize];
            if *owner == NOBODY || (*owner != OUTSIDE && source.get(*owner).area < source.get(marker.region).area) {
                *owner = marker.region;
            }
        }
    }
    Ok(owners)
}

/// Flips that can be taken back.
#[derive(Default)]
pub(super) struct Undo(Vec<FormerCell>);

/// A cell as it was before a flip.
struct FormerCell {
    x: u32,
    y: u32,
    colour: bool,
    owner: u32,
}

impl Undo {
    pub(super) fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    fn remember(&mut self, map: &RegionMap, x: u32, y: u32) {
        self.0.push(FormerCell { x, y, colour: map.bitmap.get(x, y), owner: map.owner(x, y) });
    }
}
