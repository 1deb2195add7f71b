//! Thin parts: branches, walls and gaps that hold too little of their cells to win any of them.
//!
//! Topology does not protect a free end, so the best IoU lets such a part shrink back to its root. Under `balanced`,
//! merging keeps them, polishing may not remove them, and [`regrow`] restores what was lost all the same.

use super::effort::{MAX_RETREAT, MAX_THIN_RETREAT, REGROWTH_STEPS};
use super::patch::CENTRE;
use super::push::Pusher;
use super::region_map::RegionMap;
use crate::budget::{Budget, Interrupted};
use crate::measure::similarity::Ink;
use crate::methods::objective::Gains;
use crate::raster::{Bitmap, Rect, set_bits};
use crate::topology::{OUTSIDE, simple};

/// The cells that hold pixels of a colour but are beyond [`MAX_RETREAT`] from it in the picture with the best IoU.
pub(super) struct ThinParts {
    /// By colour.
    cells: [Bitmap; 2],
    /// Those of both colours, with their neighbours.
    zone: Bitmap,
}

impl ThinParts {
    /// `None` if there are none.
    pub(super) fn find(ink: &Ink, wanted: &Bitmap) -> Option<Self> {
        let cells = [false, true].map(|colour| ink.with_colour(colour).without(&near(wanted, colour, MAX_RETREAT)));
        let mut both = cells[0].clone();
        both.add(&cells[1]);
        (!both.is_empty()).then(|| Self { zone: both.grown(), cells })
    }

    pub(super) fn zone(&self) -> &Bitmap {
        &self.zone
    }

    /// Whether flipping a cell of `picture` would leave a thin part too far from any cell of its colour.
    #[inline]
    pub(super) fn needs(&self, picture: &Bitmap, x: u32, y: u32) -> bool {
        self.zone.get(x, y) && {
            let cells = &self.cells[usize::from(picture.get(x, y))];
            // A thin margin would otherwise be thinned to a row of dashes, since the frame joins them all.
            let is_margin = !picture.get(x, y) && from_frame(picture, x, y) == 0 && cells.get(x, y);
            is_margin || is_last_cover(picture, cells, x, y, MAX_THIN_RETREAT)
        }
    }
}

/// How many cells lie between this one and the frame.
fn from_frame(picture: &Bitmap, x: u32, y: u32) -> u32 {
    x.min(y).min(picture.width() - 1 - x).min(picture.height() - 1 - y)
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
    let (colour, side, distance) = (picture.get(x, y), 2 * distance as usize + 1, distance as i32);
    let (left, top) = (x as i32 - 2 * distance, y as i32 - 2 * distance);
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

/// How many cells hold pixels that are beyond [`MAX_RETREAT`] from a cell of their colour.
pub(super) fn retreats(ink: &Ink, picture: &Bitmap) -> u64 {
    [true, false]
        .map(|colour| ink.with_colour(colour).without(&near(picture, colour, MAX_RETREAT)).count())
        .iter()
        .sum()
}

/// Extends regions by simple flips toward the source pixels that they have retreated from, wherever there is room.
pub(super) fn regrow(map: &mut RegionMap, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let task = map.task;
    let mut pusher = Pusher::new(task.source.connectivity());
    restore_thin_margins(map);
    for colour in [true, false] {
        if let Some(thin) = &task.thin {
            let cells = &thin.cells[usize::from(colour)];
            Regrowth { map, gains, pusher: &mut pusher, cells, colour, distance: MAX_THIN_RETREAT }.run(budget)?;
        }
        let cells = task.ink.with_colour(colour);
        Regrowth { map, gains, pusher: &mut pusher, cells, colour, distance: MAX_RETREAT }.run(budget)?;
    }
    square_corners(map, gains);
    Ok(())
}

/// Fills the cell where a level and an upright thin line meet. Lines that join across corners stay connected without
/// it, so the best IoU rounds every corner and crossing of a grid.
fn square_corners(map: &mut RegionMap, gains: &Gains) {
    let task = map.task;
    let colour = task.source.connectivity().joins_corners(true);
    let lines = map.bitmap().of_colour(colour).without(&gains.wanted().of_colour(colour));
    let mut corners = Vec::new();
    for y in (0..lines.height()).filter(|&y| lines.row(y).iter().any(|&word| word != 0)) {
        for index in 0..lines.stride() as i32 {
            let shifted = |dx: i32, dy: i32| lines.bits_from(index * 64 + dx, y as i32 + dy);
            let line = |dx, dy| shifted(dx, dy) & shifted(2 * dx, 2 * dy);
            let meeting = (line(-1, 0) | line(1, 0)) & (line(0, -1) | line(0, 1));
            let cells = meeting & task.ink.with_colour(colour).row(y)[index as usize];
            corners.extend(set_bits(cells).map(|bit| (index as u32 * 64 + bit, y)));
        }
    }
    let may_flip = |picture: &Bitmap, x, y| {
        picture.get(x, y) != colour
            && simple::is_simple(simple::neighbourhood(picture, x, y), task.source.connectivity())
            && !is_last_cover(picture, task.ink.with_colour(!colour), x, y, MAX_RETREAT)
    };
    for (x, y) in corners {
        if may_flip(map.bitmap(), x, y) {
            map.flip_all([(x, y)].into_iter());
        }
    }
}

/// Clears the cells along the frame that hold a thin part of the outside.
fn restore_thin_margins(map: &mut RegionMap) {
    let task = map.task;
    let Some(ThinParts { cells: [background, _], .. }) = &task.thin else { return };
    let (width, height) = (background.width(), background.height());
    let rows = [0, height - 1].into_iter().flat_map(|y| (0..width).map(move |x| (x, y)));
    for (x, y) in rows.chain([0, width - 1].into_iter().flat_map(|x| (0..height).map(move |y| (x, y)))) {
        let is_due = background.get(x, y)
            && map.bitmap().get(x, y)
            && simple::is_simple(simple::neighbourhood(map.bitmap(), x, y), task.source.connectivity())
            && task.has_region_in(x, y, false, |id| id == OUTSIDE);
        if is_due {
            let may_flip =
                |picture: &Bitmap, x, y| !is_last_cover(picture, task.ink.with_foreground(), x, y, MAX_THIN_RETREAT);
            map.flip_all_if([(x, y)].into_iter(), may_flip);
        }
    }
}

/// The work of bringing one colour within `distance` of each of `cells`.
struct Regrowth<'a, 'task> {
    map: &'a mut RegionMap<'task>,
    gains: &'a Gains,
    pusher: &'a mut Pusher,
    cells: &'a Bitmap,
    colour: bool,
    distance: u32,
}

impl Regrowth<'_, '_> {
    fn run(&mut self, budget: &Budget) -> Result<(), Interrupted> {
        if self.cells.is_empty() {
            return Ok(());
        }
        let size = self.cells.size();
        let covered = near(self.map.bitmap(), self.colour, self.distance);
        let mut open = self.cells.without(&covered);
        if open.is_empty() {
            return Ok(());
        }
        // Growth starts beside a cell of the colour. The background can also come in from beyond the frame.
        let in_reach = covered.grown();
        let mut waiting = self.map.cells_where(&open, &open, |a, _| a);
        waiting.retain(|&(x, y)| in_reach.get(x, y) || (!self.colour && from_frame(self.cells, x, y) <= self.distance));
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
                open.fill_rect(window(self.distance), false);
                waiting.extend(window(self.distance + 1).pixels().filter(|&(x, y)| open.get(x, y)));
            }
        }
        Ok(())
    }

    /// Whether the cell holds pixels of a region that is worth growing toward it.
    fn holds_kept_region(&self, x: u32, y: u32) -> bool {
        let task = self.map.task;
        // A speck is shown well enough by one cell nearby.
        let is_worth = |id| self.distance == MAX_RETREAT || task.is_long(id);
        task.has_region_in(x, y, self.colour, |id| !self.map.is_dropped(id) && is_worth(id))
    }

    /// Gives the colour to the best cell within `distance` of this one that can take it, and says which that was.
    fn cover(&mut self, x: u32, y: u32) -> Option<(u32, u32)> {
        let (picture, colour) = (self.map.bitmap(), self.colour);
        let window = Rect::pixel(x, y).grown(self.distance, picture.size());
        // A push for another cell may have brought the colour here.
        if let Some(cell) = window.pixels().find(|&(x, y)| picture.get(x, y) == colour) {
            return Some(cell);
        }
        let touches = |&(x, y): &(u32, u32)| simple::neighbourhood(picture, x, y) != if colour { 0 } else { !0 };
        // A cell that does not touch the colour yet can be reached by a chain of flips along the part.
        let holds_colour = self.map.task.ink.with_colour(colour);
        let is_place =
            |cell: &(u32, u32)| touches(cell) || (self.distance == MAX_RETREAT && holds_colour.get(cell.0, cell.1));
        let mut places: Vec<_> = window.pixels().filter(is_place).collect();
        places.sort_by_key(|&(px, py)| {
            let gain = self.gains.at(px, py);
            (!touches(&(px, py)), if colour { -gain } else { gain }, px.abs_diff(x) + py.abs_diff(y))
        });
        let efforts = if self.distance == MAX_RETREAT { &REGROWTH_STEPS[..] } else { &REGROWTH_STEPS[..1] };
        efforts.iter().find_map(|&steps| places.iter().copied().find(|&(x, y)| self.flip(x, y, steps)))
    }

    /// Flips a cell, with the help of its neighbours if it is not simple, unless something else would retreat.
    fn flip(&mut self, x: u32, y: u32, mut steps: u32) -> bool {
        let (site, map) = (self.map.site(x, y), &mut *self.map);
        let task = map.task;
        let may_flip = |picture: &Bitmap, x, y| {
            !is_last_cover(picture, task.ink.with_colour(picture.get(x, y)), x, y, MAX_RETREAT)
                && (self.distance == MAX_RETREAT || !task.thin_part_needs(picture, x, y))
        };
        self.pusher.search(&site, &[&[CENTRE]], &mut steps, |chain| {
            map.flip_all_if(chain.iter().map(|spot| spot.around(x, y)), may_flip).is_some()
        })
    }
}
