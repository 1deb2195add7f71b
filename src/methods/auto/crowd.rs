//! Crowds: many regions with too little room, such as the letters of a page.
//!
//! *Room* is the number of cells within reach of ink, divided by the number of regions. A dot needs four cells when
//! dots are packed perfectly, and a ring twelve. The members of a crowd could often be kept, but only by scattering
//! them over all the free cells, and a page would then look like noise.

use super::task::Task;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};
use crate::topology::Runs;

/// With less room than this, regions fit only if they are moved about.
const TIGHT_ROOM: u64 = 13;
/// With fewer regions than this, each one is worth more than the look of the whole, and no picture has a crowd.
const MIN_CROWD_REGIONS: usize = 100;
/// A picture has a crowd if it has less room than this. Higher gives up more text, which looks better but loses more
/// letters.
const CROWDED_PICTURE_ROOM: u64 = 14;
/// In such a picture, the crowd is wherever there is less room than this.
const CROWDED_PLACE_ROOM: u64 = 28;
/// Regions of less than a cell divided by this are noise, and do not make a crowd of their neighbours.
const NOISE_DIVISOR: u32 = 4;
/// Regions that span this many cells are no members of a crowd: rules, frames, figures and headlines.
const MIN_LANDMARK_SPAN: u32 = 6;
/// A source is a regular pattern if the picture that ignores topology still has this share of its regions.
const MIN_PATTERN_SHARE: f64 = 0.75;

/// At least so many `regions` are not found to fit into less than this `room`, unless they form a regular pattern.
struct Hopeless {
    regions: usize,
    room: u64,
}

/// The more regions there are, the tighter is the tightest spot, and the more room they need on average.
const HOPELESS: [Hopeless; 2] = [Hopeless { regions: 100, room: 5 }, Hopeless { regions: 1000, room: 10 }];

/// The room that a picture has for each of its regions.
pub(super) fn room(task: &Task) -> u64 {
    task.near_ink.count() / task.source.regions().all().len() as u64
}

/// Whether the regions of a picture fit only if they are moved about.
pub(super) fn is_tight(task: &Task) -> bool {
    room(task) < TIGHT_ROOM
}

/// Whether counts alone show that looking for an exact picture would be a waste of time. On a page of small print or
/// with a halftone, looking would take two thirds of the time.
pub(super) fn is_hopeless(task: &Task, wanted: &Bitmap, budget: &Budget) -> Result<bool, Interrupted> {
    let regions = task.source.regions().all().len();
    let Some(hopeless) = HOPELESS.iter().rfind(|hopeless| regions >= hopeless.regions) else { return Ok(false) };
    if Tiles::of_regions(task, 1..regions as u32).exceed_a_checkerboard() {
        return Ok(true);
    }
    if room(task) >= hopeless.room {
        return Ok(false);
    }
    // A regular pattern, such as a lattice, fits in far less room.
    let pooled_regions = Runs::label(wanted, task.source.connectivity(), budget)?.region_count();
    Ok((pooled_regions as f64) < MIN_PATTERN_SHARE * regions as f64)
}

/// For each region, whether it is a member of a crowd or lies within one that is.
pub(super) fn members(task: &Task) -> Vec<bool> {
    let regions = task.source.regions().all();
    let mut is_member = vec![false; regions.len()];
    let least_area = task.cell_area() / NOISE_DIVISOR;
    let counted = || (1..regions.len() as u32).filter(|&id| regions[id as usize].area >= least_area);
    let count = counted().count();
    if count < MIN_CROWD_REGIONS || task.near_ink.count() >= CROWDED_PICTURE_ROOM * count as u64 {
        return is_member;
    }
    let neighbours = Tiles::of_regions(task, counted());
    let cells = Tiles::of_cells(&task.near_ink);
    let is_crowded = |(x, y)| u64::from(cells.around(x, y)) < CROWDED_PLACE_ROOM * u64::from(neighbours.around(x, y));
    for (id, region) in (0..).zip(regions).skip(1) {
        is_member[id as usize] = is_member[region.parent as usize]
            || (task.span(id) < MIN_LANDMARK_SPAN && is_crowded(task.middle_cell(id)));
    }
    is_member
}

/// The side of a tile, in cells. It is the number of bits in a byte, so a row of a tile is one byte of a bitmap.
const TILE_SIDE: u32 = 8;

/// A count for each square tile of cells, inside a border of empty tiles.
struct Tiles {
    counts: Vec<u32>,
    stride: usize,
}

impl Tiles {
    fn new(cells: Size) -> Self {
        let stride = cells.width().div_ceil(TILE_SIDE) as usize + 2;
        Self { counts: vec![0; stride * (cells.height().div_ceil(TILE_SIDE) as usize + 2)], stride }
    }

    /// Counts each region in the tile of its middle.
    fn of_regions(task: &Task, regions: impl Iterator<Item = u32>) -> Self {
        let mut tiles = Self::new(task.grid.size());
        for (x, y) in regions.map(|id| task.middle_cell(id)) {
            let index = tiles.index(x, y);
            tiles.counts[index] += 1;
        }
        tiles
    }

    /// Counts the cells that are set.
    fn of_cells(cells: &Bitmap) -> Self {
        let mut tiles = Self::new(cells.size());
        for y in 0..cells.height() {
            let first = tiles.index(0, y);
            let bytes = cells.row(y).iter().flat_map(|word| word.to_le_bytes());
            for (count, byte) in tiles.counts[first..][..tiles.stride - 2].iter_mut().zip(bytes) {
                *count += byte.count_ones();
            }
        }
        tiles
    }

    fn index(&self, x: u32, y: u32) -> usize {
        (y / TILE_SIDE + 1) as usize * self.stride + (x / TILE_SIDE + 1) as usize
    }

    /// The sum over a cell's tile and the eight tiles around it.
    fn around(&self, x: u32, y: u32) -> u32 {
        self.sum_around(self.index(x, y))
    }

    /// Whether some three by three tiles count more regions than a checkerboard has on them and one cell around.
    /// A halftone does.
    fn exceed_a_checkerboard(&self) -> bool {
        let mut middles = self.stride + 1..self.counts.len() - self.stride - 1;
        middles.any(|middle| self.counts[middle] > 0 && self.sum_around(middle) > (3 * TILE_SIDE + 2).pow(2) / 2)
    }

    fn sum_around(&self, middle: usize) -> u32 {
        let rows = [middle - self.stride, middle, middle + self.stride];
        rows.into_iter().flat_map(|at| &self.counts[at - 1..=at + 1]).sum()
    }
}
