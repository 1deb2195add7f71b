//! What to do where two rows differ and neither pixel is simple: push something aside, or else give up the least.

use super::canvas::{Canvas, same_region};
use super::patch::{CENTRE, Patch, Spot};
use super::push::{Pusher, Site};
use super::task::Task;
use crate::budget::Budget;
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::{groups, is_simple};

const UPPER: Spot = CENTRE;
const LOWER: Spot = Spot { x: CENTRE.x, y: CENTRE.y + 1 };

/// The harm of joining or cutting regions that are too large to see whole in a patch.
const GREAT_HARM: u64 = u32::MAX as u64;

/// Search steps for a first look at a jam.
const QUICK_STEPS: u64 = 30;
/// Each pass may spend this many steps, and as many again spread over its rows.
const BASE_STEPS: u64 = 200_000;
/// Each pass may also spend one deep search for every so many source pixels.
const PIXELS_PER_SEARCH: u64 = 6000;

pub(super) struct Unsticker<'a> {
    task: &'a Task<'a>,
    pusher: Pusher,
    disturbed: Bitmap,
    /// Search steps in hand. Each row adds its share, so a crowded top cannot starve the bottom.
    steps: u64,
    steps_per_row: u64,
    /// The most steps for one jam.
    depth: u64,
    /// Source pixels under one pixel of the canvas.
    density: u64,
    clock: Budget,
    hurried: bool,
}

/// A place where the rows differ.
struct Jam {
    x: u32,
    y: u32,
    site: Site,
    marked: Patch,
}

impl<'a> Unsticker<'a> {
    /// Searches stop when `clock` runs out.
    pub(super) fn new(task: &'a Task<'a>, depth: u64, clock: Budget) -> Self {
        let (pusher, disturbed) = (Pusher::new(task.source.connectivity()), Bitmap::new(task.grid.size()));
        Self { task, pusher, disturbed, steps: 0, steps_per_row: 0, depth, density: 1, clock, hurried: false }
    }

    /// Sets the budget for a pass over the whole canvas, of which this may then see only one half.
    pub(super) fn begin_pass(&mut self, canvas: &Canvas) {
        let pixels = self.task.source.size().pixels() as u64;
        self.steps = BASE_STEPS;
        self.steps_per_row = (self.steps + pixels * self.depth / PIXELS_PER_SEARCH) * 2 / u64::from(canvas.height());
        self.density = pixels / (u64::from(canvas.width()) * u64::from(canvas.height()));
    }

    pub(super) fn next_row(&mut self) {
        self.steps += self.steps_per_row;
    }

    pub(super) fn finish(self) -> (Bitmap, bool) {
        (self.disturbed, self.hurried)
    }

    /// Makes rows `y` and `y + 1` agree at `x`, in the `wanted` colour if it can. Without `force`, only harmlessly.
    pub(super) fn equalise(&mut self, canvas: &mut Canvas, x: u32, y: u32, wanted: bool, force: bool) {
        if canvas.get(x, y) == canvas.get(x, y + 1) {
            return;
        }
        let choices = if canvas.get(x, y) == wanted { [LOWER, UPPER] } else { [UPPER, LOWER] };
        for (x, y) in choices.map(|spot| spot.around(x, y)) {
            if is_simple(canvas.neighbourhood(x, y), self.task.source.connectivity()) {
                return canvas.flip(x, y);
            }
        }
        let site = Site {
            pixels: canvas.patch(x, y),
            fixed: Patch::fixed(x, y, canvas.width(), canvas.free_rows()),
            twins: Some(UPPER.y),
        };
        let jam = Jam { x, y, site, marked: canvas.marked_patch(x, y) };
        if !force {
            self.push(canvas, &jam, choices, Patch::default(), QUICK_STEPS);
            return;
        }
        let harms = choices.map(|spot| self.harm(canvas, &jam, spot));
        let (spot, harm) = if harms[1] < harms[0] { (choices[1], harms[1]) } else { (choices[0], harms[0]) };
        if harm > 0 {
            if self.push(canvas, &jam, choices, Patch::default(), self.depth) {
                return;
            }
            for (_, victim) in self.victims(canvas, &jam, harm) {
                if self.push(canvas, &jam, choices, victim, QUICK_STEPS.max(self.depth / 32)) {
                    return;
                }
            }
        }
        let (x, y) = spot.around(x, y);
        canvas.flip(x, y);
    }

    /// Erases `victim` and runs a chain that ends the jam, if there is one within `effort` steps.
    fn push(&mut self, canvas: &mut Canvas, jam: &Jam, choices: [Spot; 2], victim: Patch, effort: u64) -> bool {
        self.hurried |= effort > QUICK_STEPS && self.clock.check().is_err();
        let granted = if self.hurried { 0 } else { effort.min(self.steps / 4) as u32 };
        let site = Site { pixels: jam.site.pixels.xor(victim), ..jam.site };
        let (mut left, mut chain) = (granted, Vec::new());
        let found = site.pixels.has(UPPER) == site.pixels.has(LOWER)
            || self.pusher.search(&site, &[&choices[..1], &choices[1..]], &mut left, |found| {
                let allowed = stays_within_reach(self.task, canvas, jam, site.pixels, found);
                if allowed {
                    chain.extend_from_slice(found);
                }
                allowed
            });
        self.steps -= u64::from(granted - left);
        if found {
            for (x, y) in victim.spots().chain(chain).map(|spot| spot.around(jam.x, jam.y)) {
                canvas.flip(x, y);
                let (x, y) = canvas.cell(x, y);
                self.disturbed.set(x, y, true);
            }
        }
        found
    }

    /// The source area of the largest region whose marker is in `piece`.
    fn worth(&self, canvas: &Canvas, jam: &Jam, piece: Patch) -> u64 {
        let places = piece.and(jam.marked).spots().map(|spot| spot.around(jam.x, jam.y));
        let areas = places.flat_map(|(x, y)| canvas.markers_at(x, y)).map(|id| self.task.source.regions().get(id).area);
        areas.max().unwrap_or(0).into()
    }

    /// The area of what flipping `spot` would lose, join or cut off. Regions without a marker are free to go.
    fn harm(&self, canvas: &Canvas, jam: &Jam, spot: Spot) -> u64 {
        let connectivity = self.task.source.connectivity();
        let Site { pixels, fixed, .. } = jam.site;
        let (colour, around) = (pixels.has(spot), pixels.neighbourhood(spot));
        let cuts = groups(if colour { around } else { !around }, connectivity.joins_corners(colour));
        if cuts == 0 {
            return self.worth(canvas, jam, Patch::only(spot));
        }
        let mut harms = Vec::new();
        for side in [!colour, colour] {
            let room = pixels.side(side).and(Patch::only(spot).side(false));
            let (mut seen, mut pieces, mut closed) = (Patch::default(), 0, Vec::new());
            for seed in set_bits(same_region(around, side, connectivity).into()).map(|index| spot.neighbour(index)) {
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
                    .map(|piece| match self.worth(canvas, jam, piece) {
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

    /// The small regions beside the jam that are worth less than `harm`, cheapest first.
    fn victims(&self, canvas: &Canvas, jam: &Jam, harm: u64) -> Vec<(u64, Patch)> {
        let connectivity = self.task.source.connectivity();
        let Site { pixels, fixed, .. } = jam.site;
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
                victims.push((self.worth(canvas, jam, piece), piece));
            }
        }
        victims.retain(|victim| victim.0 < harm);
        victims.sort_by_key(|victim| victim.0);
        victims
    }
}

/// Whether a chain keeps each colour near pixels of that colour, and each marker near its region's box.
fn stays_within_reach(task: &Task, canvas: &Canvas, jam: &Jam, pixels: Patch, chain: &[Spot]) -> bool {
    let cell = |spot: Spot| {
        let (x, y) = spot.around(jam.x, jam.y);
        canvas.cell(x, y)
    };
    let after = chain.iter().fold(pixels, |after, &spot| after.xor(Patch::only(spot)));
    chain.iter().all(|&spot| {
        let (colour, (x, y)) = (pixels.has(spot), cell(spot));
        let (px, py) = spot.around(jam.x, jam.y);
        let refuges = same_region(after.neighbourhood(spot), colour, task.source.connectivity());
        let refuges =
            || set_bits(refuges.into()).map(|index| spot.neighbour(index)).filter(|&spot| !jam.site.fixed.has(spot));
        task.reach.has_colour(task.source, x, y, !colour)
            && canvas.markers_at(px, py).all(|id| {
                refuges().next().is_none() || refuges().map(cell).any(|(x, y)| task.box_within_reach(id, x, y))
            })
    })
}
