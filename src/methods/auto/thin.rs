//! Thin parts: branches, walls and gaps that hold too little of their cells to win any of them.
//!
//! Topology does not protect a free end, so the best IoU lets such a part shrink back to its root. Under `balanced`,
//! merging keeps them, polishing may not remove them, and [`regrow`] restores what was lost all the same.

use super::patch::CENTRE;
use super::push::Pusher;
use super::region_map::RegionMap;
use crate::budget::{Budget, Interrupted};
use crate::measure::ink::Ink;
use crate::methods::objective::Gains;
use crate::raster::{Bitmap, Rect};
use crate::topology::simple;

/// How far, in cells, any source pixel may be from a cell of its colour.
const MAX_RETREAT: u32 = 2;
/// How far a thin part may be. It is less, or else every second wall of a maze could go.
const MAX_THIN_RETREAT: u32 = 1;
/// Every place gets the first of these before any gets the next. Where nothing else helps, a missing part is worse than
/// a change to the frame's edge.
const REGROWTH_EFFORTS: [RegrowthEffort; 3] = [
    RegrowthEffort { steps: 12, keeps_frame: true },
    RegrowthEffort { steps: 200, keeps_frame: true },
    RegrowthEffort { steps: 2000, keeps_frame: false },
];

/// What is done to make room for one cell of a part that has retreated.
#[derive(Clone, Copy)]
struct RegrowthEffort {
    steps: u32,
    keeps_frame: bool,
}

/// The cells that hold pixels of a colour but are beyond [`MAX_RETREAT`] from it in the picture with the best IoU.
pub(super) struct ThinParts {
    /// The cells of the background's thin parts, and those of the foreground's.
    cells: [Bitmap; 2],
    /// The cells of both, with their neighbours.
    zone: Bitmap,
}

impl ThinParts {
    /// Finds the thin parts of a source. Gives `None` if there are none.
    pub(super) fn find(ink: &Ink, wanted: &Bitmap) -> Option<Self> {
        let cells = [false, true].map(|colour| ink.with_colour(colour).without(&near(wanted, colour, MAX_RETREAT)));
        let mut both = cells[0].clone();
        both.add(&cells[1]);
        (!both.is_empty()).then(|| Self { zone: both.grown(), cells })
    }

    /// The cells that belong to a thin part or lie beside one.
    pub(super) fn zone(&self) -> &Bitmap {
        &self.zone
    }

    /// Whether a cell belongs to a thin part of this colour.
    pub(super) fn holds(&self, x: u32, y: u32, colour: bool) -> bool {
        self.cells[usize::from(colour)].get(x, y)
    }

    /// Whether flipping a cell of `picture` would leave a thin part too far from any cell of its colour.
    #[inline]
    pub(super) fn needs(&self, picture: &Bitmap, x: u32, y: u32) -> bool {
        self.zone.get(x, y)
            && is_last_cover(picture, &self.cells[usize::from(picture.get(x, y))], x, y, MAX_THIN_RETREAT)
    }
}

/// The cells within `distance` of a cell of this colour.
fn near(picture: &Bitmap, colour: bool, distance: u32) -> Bitmap {
    picture.of_colour(colour).grown_by(distance)
}

/// The cells of this colour among those of row `y` from `x` on. What lies beyond the frame has neither colour.
#[inline]
fn colour_bits(picture: &Bitmap, x: i32, y: i32, colour: bool) -> u64 {
    if colour || y as u32 >= picture.height() {
        return picture.bits_from(x, y);
    }
    let below = |column: i32| u64::MAX.unbounded_shr(64 - (column - x).clamp(0, 64) as u32);
    !picture.bits_from(x, y) & below(picture.width() as i32) & !below(0)
}

/// Whether some cell of `cells` is within `distance` of this one, and of no other cell of this one's colour.
/// `distance` is 1 or 2, and is a constant at every call, so inlining unrolls the loops.
#[inline(always)]
fn is_last_cover(picture: &Bitmap, cells: &Bitmap, x: u32, y: u32, distance: u32) -> bool {
    let colour = picture.get(x, y);
    let side = 2 * distance as usize + 1;
    let distance = distance as i32;
    let left = x as i32 - 2 * distance;
    let top = y as i32 - 2 * distance;
    // Bit 0 of these rows is the column `distance` to the left of the cell.
    let mut covered = [0; 4 * MAX_RETREAT as usize + 1];
    for (row, covered) in (0..2 * side - 1).zip(&mut covered) {
        let others = colour_bits(picture, left, top + row as i32, colour) & !(u64::from(row == side - 1) << (side - 1));
        *covered = (0..side).fold(0, |covered, shift| covered | others >> shift);
    }
    (0..side).any(|row| {
        let covered = covered[row..row + side].iter().fold(0, |all, bits| all | bits);
        cells.bits_from(left + distance, top + distance + row as i32) & !covered & !(!0 << side) != 0
    })
}

/// Whether flipping a cell would leave some source pixel beyond [`MAX_RETREAT`] from a cell of its colour.
pub(super) fn would_retreat(ink: &Ink, picture: &Bitmap, x: u32, y: u32) -> bool {
    is_last_cover(picture, ink.with_colour(picture.get(x, y)), x, y, MAX_RETREAT)
}

/// How many cells hold pixels that are beyond [`MAX_RETREAT`] from a cell of their colour.
pub(super) fn retreating_cells(ink: &Ink, picture: &Bitmap) -> u64 {
    [true, false]
        .map(|colour| ink.with_colour(colour).without(&near(picture, colour, MAX_RETREAT)).count())
        .iter()
        .sum()
}

/// Extends regions by simple flips toward the source pixels that they have retreated from, wherever there is room.
pub(super) fn regrow(map: &mut RegionMap, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let task = map.task;
    let mut pusher = Pusher::new(task.source.connectivity());
    for colour in [true, false] {
        if let Some(thin) = &task.thin {
            let cells = &thin.cells[usize::from(colour)];
            Regrowth { map, gains, pusher: &mut pusher, cells, colour, need: Need::ThinPart }.run(budget)?;
        }
        let cells = task.ink.with_colour(colour);
        Regrowth { map, gains, pusher: &mut pusher, cells, colour, need: Need::Retreat }.run(budget)?;
    }
    Ok(())
}

/// The work of bringing one colour near each of `cells`.
struct Regrowth<'a, 'task> {
    map: &'a mut RegionMap<'task>,
    gains: &'a Gains,
    pusher: &'a mut Pusher,
    cells: &'a Bitmap,
    colour: bool,
    need: Need,
}

/// Why a colour should come near a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// The cell belongs to a thin part, which looks better if it is followed closely. Little is done for that.
    ThinPart,
    /// The cell has pixels that nothing shows. That is worth deep searches, and some of a thin part.
    Retreat,
}

impl Need {
    /// How near the colour must come, in cells.
    fn distance(self) -> u32 {
        match self {
            Self::ThinPart => MAX_THIN_RETREAT,
            Self::Retreat => MAX_RETREAT,
        }
    }
}

impl Regrowth<'_, '_> {
    fn run(&mut self, budget: &Budget) -> Result<(), Interrupted> {
        if self.cells.is_empty() {
            return Ok(());
        }
        let size = self.cells.size();
        let covered = near(self.map.bitmap(), self.colour, self.need.distance());
        let mut open = self.cells.without(&covered);
        if open.is_empty() {
            return Ok(());
        }
        // Growth starts beside a cell of the colour.
        let in_reach = covered.grown();
        let mut waiting = open.pixels_where(&in_reach, |open, in_reach| open & in_reach);
        // The queue is worked from the front, so that a part grows evenly from all of its roots.
        let mut next = 0;
        while let Some(&(x, y)) = waiting.get(next) {
            next += 1;
            budget.check_every(16, next)?;
            if !open.get(x, y) || !self.holds_kept_region(x, y) {
                continue;
            }
            if let Some((x, y)) = self.cover(x, y) {
                let window = |margin| Rect::pixel(x, y).grown(margin, size);
                open.fill_rect(window(self.need.distance()), false);
                waiting.extend(window(self.need.distance() + 1).pixels().filter(|&(x, y)| open.get(x, y)));
            }
        }
        Ok(())
    }

    /// Whether the cell holds pixels of a region that is worth growing toward it.
    fn holds_kept_region(&self, x: u32, y: u32) -> bool {
        let task = self.map.task;
        // A speck is shown well enough by one cell nearby.
        let is_worth = |id| self.need == Need::Retreat || task.is_long(id);
        task.has_region_in(x, y, self.colour, |id| !self.map.is_given_up(id) && is_worth(id))
    }

    /// Gives the colour to the best cell near this one that can take it, and says which that was.
    fn cover(&mut self, x: u32, y: u32) -> Option<(u32, u32)> {
        let picture = self.map.bitmap();
        let colour = self.colour;
        let window = Rect::pixel(x, y).grown(self.need.distance(), picture.size());
        // A push for another cell may have brought the colour here.
        if let Some(cell) = window.pixels().find(|&(x, y)| picture.get(x, y) == colour) {
            return Some(cell);
        }
        let touches = |&(x, y): &(u32, u32)| simple::touches(picture, x, y, colour);
        // A cell that does not touch the colour yet can be reached by a chain of flips along the part.
        let holds_colour = self.map.task.ink.with_colour(colour);
        let is_place =
            |cell: &(u32, u32)| touches(cell) || (self.need == Need::Retreat && holds_colour.get(cell.0, cell.1));
        let mut places: Vec<_> = window.pixels().filter(is_place).collect();
        places.sort_by_key(|&(px, py)| {
            let gain = self.gains.at(px, py);
            (!touches(&(px, py)), if colour { -gain } else { gain }, px.abs_diff(x) + py.abs_diff(y))
        });
        let efforts = if self.need == Need::Retreat { &REGROWTH_EFFORTS[..] } else { &REGROWTH_EFFORTS[..1] };
        efforts.iter().find_map(|&effort| places.iter().copied().find(|&(x, y)| self.flip(x, y, effort)))
    }

    /// Flips a cell, with the help of its neighbours if it is not simple, unless something else would retreat.
    fn flip(&mut self, x: u32, y: u32, effort: RegrowthEffort) -> bool {
        let RegrowthEffort { mut steps, keeps_frame } = effort;
        let site = self.map.site(x, y, keeps_frame);
        let map = &mut *self.map;
        let task = map.task;
        let may_flip = |picture: &Bitmap, x, y| {
            !would_retreat(task.ink, picture, x, y)
                && (self.need == Need::Retreat || !task.thin_part_needs(picture, x, y))
        };
        self.pusher.search(&site, &[&[CENTRE]], &mut steps, |chain| {
            map.flip_all_if(chain.iter().map(|spot| spot.around(x, y)), may_flip).is_some()
        })
    }
}
