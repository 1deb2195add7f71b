//! Conflicts: places where two rows that are being merged differ, and neither pixel is simple. A conflict is resolved
//! by pushing strokes and gaps aside. Failing that, the smallest region that ends it is erased, and may
//! come back later as a dot.

use super::marked_bitmap::MarkedBitmap;
use super::merge::MergePlan;
use super::patch::{CENTRE, Patch, Spot};
use super::push::{Pusher, Site};
use super::task::Task;
use crate::budget::Budget;
use crate::raster::{Bitmap, set_bits};
use crate::topology::Connectivity;
use crate::topology::simple::{groups, is_simple, joined_neighbours};

/// Steps for a first look at a conflict. All conflicts of a row get one before any gets more, since solving one often
/// solves its neighbours.
const QUICK_STEPS: u64 = 30;
/// Each small region that might be erased to end a conflict gets the steps of the conflict divided by this.
const VICTIM_STEPS_DIVISOR: u64 = 32;
/// Each pass may spend this many steps, and as many again spread over its rows. More helps small, crowded pictures.
const STEPS_PER_PASS: u64 = 200_000;
/// Each pass may also spend the steps of one conflict for every so many source pixels, which keeps the time linear.
const PIXELS_PER_SEARCH: u64 = 6000;

/// The most pixels of a region that is erased to end a conflict. So few cannot surround another region.
const MAX_VICTIM_PIXELS: u32 = 3;

/// Where the two pixels of a conflict lie in its patch.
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
    steps_per_conflict: u64,
    /// Source pixels under one pixel of the image.
    source_pixels_per_pixel: u64,
    /// The time that searches may take.
    clock: Budget,
    /// Whether that time has run out.
    pub(super) timed_out: bool,
    /// How many more deep searches may fail before specks are no longer defended.
    losses_left: u32,
}

/// A place where the rows differ.
struct Conflict {
    /// The upper pixel.
    x: u32,
    y: u32,
    /// The two pixels of which one must flip, the better one first.
    choices: [Spot; 2],
    site: Site,
    /// The pixels of the site that hold a marker.
    marked: Patch,
}

/// What forcing a flip destroys, in source pixels. The fields are in the order in which they matter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Harm {
    to_regions: u64,
    /// The harm if foreground lay beyond the frame, which tells what the flip does to the frame's edge.
    to_frame: u64,
}

/// A small region whose loss might end a conflict.
struct Victim {
    pixels: Patch,
    source_area: u64,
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
            steps_per_conflict: plan.steps_per_conflict.into(),
            losses_left: plan.losses_before_specks_go,
            source_pixels_per_pixel: 1,
            clock,
            timed_out: false,
        }
    }

    /// Sets the budget for a pass over the image.
    pub(super) fn begin_pass(&mut self, image: &MarkedBitmap) {
        let pixels = self.task.source.size().pixels() as u64;
        self.steps = STEPS_PER_PASS;
        self.steps_per_row =
            (self.steps + pixels * self.steps_per_conflict / PIXELS_PER_SEARCH) * 2 / u64::from(image.height());
        self.source_pixels_per_pixel = pixels / (u64::from(image.width()) * u64::from(image.height()));
    }

    /// Adds the steps that one more row may spend.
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
            upper_row: Some(UPPER.y),
            wall: Patch::wall(x, y, image.width(), image.height()).filter(|_| self.keeps_frame),
        };
        let conflict = Conflict { x, y, choices, site, marked: image.marked_patch(x, y) };
        if force {
            self.end_at_any_cost(image, conflict);
        } else {
            self.push(image, &conflict, Patch::default(), QUICK_STEPS);
        }
    }

    /// Ends a conflict by the first of these that works: a deep search, a search that may change the frame's edge, the
    /// loss of a small region, and the flip that does the least harm.
    fn end_at_any_cost(&mut self, image: &mut MarkedBitmap, mut conflict: Conflict) {
        let Site { pixels, wall, .. } = conflict.site;
        let harms = conflict.choices.map(|spot| Harm {
            to_regions: self.harm(image, &conflict, pixels, spot),
            to_frame: wall.map_or(0, |wall| self.harm(image, &conflict, pixels.or(wall), spot)),
        });
        let least = usize::from(harms[1] < harms[0]);
        let harm = harms[least].to_regions;
        let negligible = if self.gives_up_specks() { u64::from(self.task.cell_area()) - 1 } else { 0 };
        // Near the frame, the first search keeps its edge, even if no region is at stake. The second does not.
        if wall.is_some() && (harm == 0 || harm > negligible) {
            if self.push(image, &conflict, Patch::default(), self.steps_per_conflict) {
                return;
            }
            conflict.site.wall = None;
        }
        if harm > negligible {
            if self.push(image, &conflict, Patch::default(), self.steps_per_conflict) {
                return;
            }
            self.losses_left = self.losses_left.saturating_sub(1);
            // A small region that is lost can come back as a dot, while two large ones that fuse stay fused.
            let steps = QUICK_STEPS.max(self.steps_per_conflict / VICTIM_STEPS_DIVISOR);
            for victim in self.victims(image, &conflict, harm) {
                if self.push(image, &conflict, victim.pixels, steps) {
                    return;
                }
            }
        }
        let (x, y) = conflict.choices[least].around(conflict.x, conflict.y);
        image.flip(x, y);
    }

    /// Erases `victim` and runs a chain that ends the conflict, if there is one within `max_steps`.
    fn push(&mut self, image: &mut MarkedBitmap, conflict: &Conflict, victim: Patch, max_steps: u64) -> bool {
        self.timed_out |= max_steps > QUICK_STEPS && self.clock.check().is_err();
        // One search never gets more than a quarter of the steps in hand, so that some are left for the next.
        let granted = if self.timed_out { 0 } else { max_steps.min(self.steps / 4) as u32 };
        let site = Site { pixels: conflict.site.pixels.xor(victim), ..conflict.site };
        let alternatives = [&conflict.choices[..1], &conflict.choices[1..]];
        let mut steps_left = granted;
        let mut chain = Vec::new();
        let found = site.pixels.has(UPPER) == site.pixels.has(LOWER)
            || self.pusher.search(&site, &alternatives, &mut steps_left, |found| {
                let allowed = stays_within_reach(self.task, image, conflict, site.pixels, found);
                if allowed {
                    chain.extend_from_slice(found);
                }
                allowed
            });
        self.steps -= u64::from(granted - steps_left);
        if found {
            for (x, y) in victim.spots().chain(chain).map(|spot| spot.around(conflict.x, conflict.y)) {
                image.flip(x, y);
                let (column, row) = image.cell(x, y);
                self.disturbed.set(column, row, true);
            }
        }
        found
    }

    /// The source area of the largest region whose marker is in `piece`.
    fn marked_area(&self, image: &MarkedBitmap, conflict: &Conflict, piece: Patch) -> u64 {
        let places = piece.and(conflict.marked).spots().map(|spot| spot.around(conflict.x, conflict.y));
        let areas = places.flat_map(|(x, y)| image.markers_at(x, y)).map(|id| self.task.source.regions().get(id).area);
        areas.max().unwrap_or(0).into()
    }

    /// The source area of what flipping `spot` of `pixels` would lose, join or cut off. Pieces without a marker are
    /// free to go.
    fn harm(&self, image: &MarkedBitmap, conflict: &Conflict, pixels: Patch, spot: Spot) -> u64 {
        let connectivity = self.task.source.connectivity();
        let colour = pixels.has(spot);
        let around = pixels.neighbourhood(spot);
        let branches = groups(if colour { around } else { !around }, connectivity.joins_corners(colour));
        if branches == 0 {
            return self.marked_area(image, conflict, Patch::only(spot));
        }
        // The flip joins pieces of the other colour and parts pieces of its own, once for each branch but the first.
        // The largest piece counts as the one that survives.
        let mut harms = Vec::new();
        for piece_colour in [!colour, colour] {
            let pieces = pieces_around(pixels, spot, piece_colour, conflict.site.fixed, connectivity);
            let mut areas: Vec<u64> = Vec::new();
            for &piece in pieces.iter().flatten() {
                let marked_area = self.marked_area(image, conflict, piece);
                // A part that is cut off need not hold the marker of its region.
                let own_area = u64::from(piece.len()) * self.source_pixels_per_pixel;
                areas.push(if piece_colour == colour { marked_area.max(own_area) } else { marked_area });
            }
            areas.sort_unstable();
            harms.extend(areas.into_iter().take(pieces.len().saturating_sub(1)));
        }
        // The branches that lead out of the patch are taken to be large.
        harms.resize(usize::from(branches) - 1, GREAT_HARM);
        harms.into_iter().sum()
    }

    /// The small regions beside the conflict that have less source area than `harm`, smallest first.
    fn victims(&self, image: &MarkedBitmap, conflict: &Conflict, harm: u64) -> Vec<Victim> {
        let connectivity = self.task.source.connectivity();
        let Site { pixels, fixed, .. } = conflict.site;
        let mut unseen = Patch::only(UPPER).or(Patch::only(LOWER)).grown(true).grown(true).and(fixed.complement());
        let bounds = unseen.grown(true).complement().or(fixed);
        let mut victims = Vec::new();
        while let Some(seed) = unseen.spots().next() {
            let colour = pixels.has(seed);
            let (piece, whole) = pixels.of_colour(colour).flood(seed, connectivity.joins_corners(colour), bounds);
            unseen = unseen.and(piece.complement());
            // Erasing must not make the two rows differ anew.
            let parts_rows = |spot: Spot| {
                let twin = Spot { x: spot.x, y: (UPPER.y + LOWER.y).wrapping_sub(spot.y) };
                (spot.y == UPPER.y || spot.y == LOWER.y) && pixels.has(twin) == colour && !piece.has(twin)
            };
            if whole && piece.len() <= MAX_VICTIM_PIXELS && !piece.spots().any(parts_rows) {
                victims.push(Victim { pixels: piece, source_area: self.marked_area(image, conflict, piece) });
            }
        }
        victims.retain(|victim| victim.source_area < harm);
        victims.sort_by_key(|victim| victim.source_area);
        victims
    }
}

/// The pieces of one colour that touch a spot, leaving the spot itself aside. A piece that reaches a `fixed` spot
/// cannot be seen whole, and is `None`.
fn pieces_around(
    pixels: Patch,
    spot: Spot,
    colour: bool,
    fixed: Patch,
    connectivity: Connectivity,
) -> Vec<Option<Patch>> {
    let others = pixels.of_colour(colour).and(Patch::only(spot).complement());
    let neighbours = joined_neighbours(pixels.neighbourhood(spot), colour, connectivity);
    let mut seen = Patch::default();
    let mut pieces = Vec::new();
    for seed in set_bits(neighbours.into()).map(|index| spot.neighbour(index)) {
        if !seen.has(seed) {
            let (piece, is_whole) = others.flood(seed, connectivity.joins_corners(colour), fixed);
            seen = seen.or(piece);
            pieces.push(is_whole.then_some(piece));
        }
    }
    pieces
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
