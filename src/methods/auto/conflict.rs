//! Conflicts: places where two rows that are being merged differ, and neither pixel is simple. A conflict is resolved
//! by pushing strokes and gaps aside. Failing that, the smallest region that ends it is given up.

use super::marked_bitmap::MarkedBitmap;
use super::merge::MergePlan;
use super::patch::{CENTRE, Patch, Spot};
use super::push::{Pusher, Site};
use super::task::Task;
use crate::budget::Budget;
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::{groups, is_simple, joined_neighbours};

/// Steps for a first look at a conflict. All conflicts of a row get one before any gets more, since solving one often
/// solves its neighbours.
const QUICK_STEPS: u64 = 30;
/// Each small region that might be given up to end a conflict gets the steps of the conflict divided by this.
const VICTIM_STEPS_DIVISOR: u64 = 32;
/// Each pass may spend this many steps, and as many again spread over its rows. More helps small, crowded pictures.
const STEPS_PER_PASS: u64 = 200_000;
/// Each pass may also spend the steps of one conflict for every so many source pixels, which keeps the time linear.
const PIXELS_PER_SEARCH: u64 = 6000;

const UPPER: Spot = CENTRE;
const LOWER: Spot = Spot { x: CENTRE.x, y: CENTRE.y + 1 };

/// The harm of joining or cutting regions that are too large to see whole in a patch.
const GREAT_HARM: u64 = u32::MAX as u64;

/// Resolves the conflicts of all passes, within its count of search steps.
pub(super) struct ConflictResolver<'a> {
    task: &'a Task<'a>,
    pusher: Pusher,
    pub(super) keeps_frame: bool,
    /// The cells that something was pushed into.
    pub(super) disturbed: Bitmap,
    /// Search steps in hand. Each row adds its share, so a crowded top cannot starve the bottom.
    steps: u64,
    steps_per_row: u64,
    /// The most steps for one conflict.
    depth: u64,
    /// Source pixels under one pixel of the image.
    density: u64,
    clock: Budget,
    pub(super) timed_out: bool,
    /// How many more losses it takes before regions under a cell are no longer defended.
    losses_left: u32,
}

/// A place where the rows differ.
struct Conflict {
    x: u32,
    y: u32,
    site: Site,
    marked: Patch,
}

impl<'a> ConflictResolver<'a> {
    /// Searches stop when `clock` runs out.
    pub(super) fn new(task: &'a Task<'a>, plan: &MergePlan, clock: Budget) -> Self {
        let pusher = Pusher::new(task.source.connectivity());
        let disturbed = Bitmap::new(task.grid.size());
        Self {
            task,
            pusher,
            keeps_frame: plan.keeps_frame && task.is_balanced,
            disturbed,
            steps: 0,
            steps_per_row: 0,
            depth: plan.steps_per_conflict.into(),
            losses_left: plan.losses_before_specks_go,
            density: 1,
            clock,
            timed_out: false,
        }
    }

    /// Sets the budget for a pass over the image.
    pub(super) fn begin_pass(&mut self, image: &MarkedBitmap) {
        let pixels = self.task.source.size().pixels() as u64;
        self.steps = STEPS_PER_PASS;
        self.steps_per_row = (self.steps + pixels * self.depth / PIXELS_PER_SEARCH) * 2 / u64::from(image.height());
        self.density = pixels / (u64::from(image.width()) * u64::from(image.height()));
    }

    pub(super) fn next_row(&mut self) {
        self.steps += self.steps_per_row;
    }

    pub(super) fn gives_up_specks(&self) -> bool {
        self.losses_left == 0
    }

    /// Makes rows `y` and `y + 1` agree at `x`, in the `wanted` colour if it can. Without `force`, only harmlessly.
    pub(super) fn equalise(&mut self, image: &mut MarkedBitmap, x: u32, y: u32, wanted: bool, force: bool) {
        if image.get(x, y) == image.get(x, y + 1) {
            return;
        }
        let choices = if image.get(x, y) == wanted { [LOWER, UPPER] } else { [UPPER, LOWER] };
        for (x, y) in choices.map(|spot| spot.around(x, y)) {
            let around = image.neighbourhood(x, y);
            let wall = if self.keeps_frame { image.beyond(x, y) } else { 0 };
            if [around, around | wall].into_iter().all(|around| is_simple(around, self.task.source.connectivity())) {
                return image.flip(x, y);
            }
        }
        let site = Site {
            pixels: image.patch(x, y),
            fixed: Patch::fixed(x, y, image.width(), image.height()),
            twins: Some(UPPER.y),
            wall: Patch::wall(x, y, image.width(), image.height()).filter(|_| self.keeps_frame),
        };
        let mut conflict = Conflict { x, y, site, marked: image.marked_patch(x, y) };
        if !force {
            self.push(image, &conflict, choices, Patch::default(), QUICK_STEPS);
            return;
        }
        // The harm to regions decides, and then that to the frame's edge.
        let harms = choices.map(|spot| {
            let walled = site.wall.map_or(0, |wall| self.harm(image, &conflict, site.pixels.or(wall), spot));
            (self.harm(image, &conflict, site.pixels, spot), walled)
        });
        let (spot, (harm, _)) = if harms[1] < harms[0] { (choices[1], harms[1]) } else { (choices[0], harms[0]) };
        let negligible = if self.gives_up_specks() { u64::from(self.task.cell_area()) - 1 } else { 0 };
        if site.wall.is_some() && (harm == 0 || harm > negligible) {
            if self.push(image, &conflict, choices, Patch::default(), self.depth) {
                return;
            }
            conflict.site.wall = None;
        }
        if harm > negligible {
            if self.push(image, &conflict, choices, Patch::default(), self.depth) {
                return;
            }
            self.losses_left = self.losses_left.saturating_sub(1);
            for (_, victim) in self.victims(image, &conflict, harm) {
                if self.push(image, &conflict, choices, victim, QUICK_STEPS.max(self.depth / VICTIM_STEPS_DIVISOR)) {
                    return;
                }
            }
        }
        let (x, y) = spot.around(x, y);
        image.flip(x, y);
    }

    /// Erases `victim` and runs a chain that ends the conflict, if there is one within `effort` steps.
    fn push(
        &mut self,
        image: &mut MarkedBitmap,
        conflict: &Conflict,
        choices: [Spot; 2],
        victim: Patch,
        effort: u64,
    ) -> bool {
        self.timed_out |= effort > QUICK_STEPS && self.clock.check().is_err();
        let granted = if self.timed_out { 0 } else { effort.min(self.steps / 4) as u32 };
        let site = Site { pixels: conflict.site.pixels.xor(victim), ..conflict.site };
        let mut left = granted;
        let mut chain = Vec::new();
        let found = site.pixels.has(UPPER) == site.pixels.has(LOWER)
            || self.pusher.search(&site, &[&choices[..1], &choices[1..]], &mut left, |found| {
                let allowed = stays_within_reach(self.task, image, conflict, site.pixels, found);
                if allowed {
                    chain.extend_from_slice(found);
                }
                allowed
            });
        self.steps -= u64::from(granted - left);
        if found {
            for (x, y) in victim.spots().chain(chain).map(|spot| spot.around(conflict.x, conflict.y)) {
                image.flip(x, y);
                let (x, y) = image.cell(x, y);
                self.disturbed.set(x, y, true);
            }
        }
        found
    }

    /// The source area of the largest region whose marker is in `piece`.
    fn worth(&self, image: &MarkedBitmap, conflict: &Conflict, piece: Patch) -> u64 {
        let places = piece.and(conflict.marked).spots().map(|spot| spot.around(conflict.x, conflict.y));
        let areas = places.flat_map(|(x, y)| image.markers_at(x, y)).map(|id| self.task.source.regions().get(id).area);
        areas.max().unwrap_or(0).into()
    }

    /// The area of what flipping `spot` of `pixels` would lose, join or cut off. Regions without a marker are free to go.
    fn harm(&self, image: &MarkedBitmap, conflict: &Conflict, pixels: Patch, spot: Spot) -> u64 {
        let connectivity = self.task.source.connectivity();
        let fixed = conflict.site.fixed;
        let colour = pixels.has(spot);
        let around = pixels.neighbourhood(spot);
        let cuts = groups(if colour { around } else { !around }, connectivity.joins_corners(colour));
        if cuts == 0 {
            return self.worth(image, conflict, Patch::only(spot));
        }
        let mut harms = Vec::new();
        for side in [!colour, colour] {
            let room = pixels.side(side).and(Patch::only(spot).side(false));
            let mut seen = Patch::default();
            let mut pieces = 0;
            let mut closed = Vec::new();
            for seed in
                set_bits(joined_neighbours(around, side, connectivity).into()).map(|index| spot.neighbour(index))
            {
                if !seen.has(seed) {
                    let (piece, whole) = room.flood(seed, connectivity.joins_corners(side), fixed);
                    seen = seen.or(piece);
                    pieces += 1;
                    closed.extend(whole.then_some(piece));
                }
            }
            if pieces > 1 {
                let mut sizes: Vec<u64> = closed
                    .into_iter()
                    .map(|piece| match self.worth(image, conflict, piece) {
                        worth if side != colour => worth,
                        worth => worth.max(u64::from(piece.len()) * self.density),
                    })
                    .collect();
                sizes.sort_unstable();
                harms.extend(sizes.into_iter().take(pieces - 1));
            }
        }
        harms.resize(usize::from(cuts) - 1, GREAT_HARM);
        harms.into_iter().sum()
    }

    /// The small regions beside the conflict that are worth less than `harm`, cheapest first.
    fn victims(&self, image: &MarkedBitmap, conflict: &Conflict, harm: u64) -> Vec<(u64, Patch)> {
        let connectivity = self.task.source.connectivity();
        let Site { pixels, fixed, .. } = conflict.site;
        let mut unseen = Patch::only(UPPER).or(Patch::only(LOWER)).grown(true).grown(true).and(fixed.side(false));
        let bounds = unseen.grown(true).side(false).or(fixed);
        let mut victims = Vec::new();
        while let Some(seed) = unseen.spots().next() {
            let colour = pixels.has(seed);
            let (piece, whole) = pixels.side(colour).flood(seed, connectivity.joins_corners(colour), bounds);
            unseen = unseen.and(piece.side(false));
            // Three pixels cannot surround another region. Erasing must not make the two rows differ anew.
            let parts_rows = |spot: Spot| {
                let twin = Spot { x: spot.x, y: (UPPER.y + LOWER.y).wrapping_sub(spot.y) };
                (spot.y == UPPER.y || spot.y == LOWER.y) && pixels.has(twin) == colour && !piece.has(twin)
            };
            if whole && piece.len() <= 3 && !piece.spots().any(parts_rows) {
                victims.push((self.worth(image, conflict, piece), piece));
            }
        }
        victims.retain(|victim| victim.0 < harm);
        victims.sort_by_key(|victim| victim.0);
        victims
    }
}

/// Whether a chain keeps each colour near pixels of that colour, and each marker near its region's box.
fn stays_within_reach(task: &Task, image: &MarkedBitmap, conflict: &Conflict, pixels: Patch, chain: &[Spot]) -> bool {
    let cell = |spot: Spot| {
        let (x, y) = spot.around(conflict.x, conflict.y);
        image.cell(x, y)
    };
    let after = chain.iter().fold(pixels, |after, &spot| after.xor(Patch::only(spot)));
    chain.iter().all(|&spot| {
        let colour = pixels.has(spot);
        let (x, y) = cell(spot);
        let (px, py) = spot.around(conflict.x, conflict.y);
        let next_places = joined_neighbours(after.neighbourhood(spot), colour, task.source.connectivity());
        let next_places = || {
            set_bits(next_places.into())
                .map(|index| spot.neighbour(index))
                .filter(|&spot| !conflict.site.fixed.has(spot))
        };
        task.has_colour_near(x, y, !colour)
            && image.markers_at(px, py).all(|id| {
                next_places().next().is_none() || next_places().map(cell).any(|(x, y)| task.box_within_reach(id, x, y))
            })
    })
}
