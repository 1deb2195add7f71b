//! Pushing strokes and gaps aside: a search for chains of simple flips that end in a wanted one.
//!
//! A pixel that is not simple becomes so when certain neighbours flip, and each of those may need help in turn.
//! A *chain* is such a sequence of flips. The search follows these needs depth first, with a rising cap on the
//! length of the chain.

use std::sync::LazyLock;

use super::patch::{Patch, Spot};
use crate::raster::set_bits;
use crate::topology::Connectivity;
use crate::topology::simple::{self, SIDES, is_simple};

/// The caps on the length of a chain, which are tried in turn.
const CHAIN_LENGTHS: [usize; 8] = [2, 3, 4, 6, 8, 11, 15, 22];

/// The most neighbours that are flipped to make one pixel simple.
const MAX_HELPERS: usize = 3;

/// For each connectivity and each neighbourhood, the smallest sets of neighbours whose flips make the centre simple.
static HELPER_SETS: LazyLock<[Vec<Vec<Helpers>>; 2]> =
    LazyLock::new(|| [Connectivity::Eight, Connectivity::Four].map(helper_sets));

/// Some neighbours whose flips make a pixel simple.
struct Helpers {
    /// One bit for each neighbour.
    set: u8,
    /// Their indices, with the corners first. Only the first `count` are used.
    members: [u8; MAX_HELPERS],
    count: usize,
}

impl Helpers {
    fn new(set: u8) -> Self {
        let mut indices = set_bits((set & !SIDES).into()).chain(set_bits((set & SIDES).into()));
        Self {
            set,
            members: std::array::from_fn(|_| indices.next().unwrap_or(0) as u8),
            count: set.count_ones() as usize,
        }
    }
}

fn helper_sets(connectivity: Connectivity) -> Vec<Vec<Helpers>> {
    let mut sets: Vec<u8> = (0..=255u8).filter(|set| set.count_ones() as usize <= MAX_HELPERS).collect();
    sets.sort_by_key(|set| set.count_ones());
    let minimal = |around: u8| {
        let mut found: Vec<u8> = Vec::new();
        for &set in &sets {
            if is_simple(around ^ set, connectivity) && found.iter().all(|smaller| smaller & !set != 0) {
                found.push(set);
            }
        }
        found.into_iter().map(Helpers::new).collect()
    };
    (0..=255).map(minimal).collect()
}

/// A search, with buffers that are kept between uses.
pub(super) struct Pusher {
    helper_sets: &'static [Vec<Helpers>],
    simple: &'static [bool; 256],
    /// The pixels as the chain so far has left them.
    pixels: Patch,
    /// The spots of that chain.
    flipped: Patch,
    /// Spots that cannot be asked to flip: fixed, flipped already, or waiting for their neighbours.
    closed: Patch,
    /// The spots still to flip, the next one last.
    goals: Vec<Goal>,
    chain: Vec<Spot>,
    upper_row: Option<u8>,
    wall: Option<Patch>,
    max_length: usize,
    /// Whether the cap on length turned a chain away.
    capped: bool,
    steps_left: u32,
}

/// A spot that is to be flipped.
#[derive(Clone, Copy)]
struct Goal {
    spot: Spot,
    /// Whether its neighbours have had their turn, so that it must be simple by now.
    was_helped: bool,
}

impl From<Spot> for Goal {
    fn from(spot: Spot) -> Self {
        Self { spot, was_helped: false }
    }
}

/// A place to search.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) pixels: Patch,
    /// The spots that may not flip.
    pub(super) fixed: Patch,
    /// This row and the next are being made equal, so no chain may leave a new difference between them.
    pub(super) upper_row: Option<u8>,
    /// What lies beyond the frame, if flips must also be simple with foreground there.
    pub(super) wall: Option<Patch>,
}

impl Pusher {
    pub(super) fn new(connectivity: Connectivity) -> Self {
        Self {
            helper_sets: &HELPER_SETS[usize::from(connectivity == Connectivity::Four)],
            simple: simple::table(connectivity),
            pixels: Patch::default(),
            flipped: Patch::default(),
            closed: Patch::default(),
            goals: Vec::new(),
            chain: Vec::new(),
            upper_row: None,
            wall: None,
            max_length: 0,
            capped: false,
            steps_left: 0,
        }
    }

    /// Looks for a short chain that flips all spots of one of the `alternatives`, and offers each one found to `accept`
    /// until it takes one. Takes its work off `steps`, and stops when none are left.
    pub(super) fn search(
        &mut self,
        site: &Site,
        alternatives: &[&[Spot]],
        steps: &mut u32,
        mut accept: impl FnMut(&[Spot]) -> bool,
    ) -> bool {
        self.upper_row = site.upper_row;
        self.wall = site.wall;
        self.steps_left = *steps;
        let mut found = false;
        for max_length in CHAIN_LENGTHS {
            self.max_length = max_length;
            self.capped = false;
            found = alternatives.iter().filter(|goal| goal.iter().all(|&spot| !site.fixed.has(spot))).any(|goal| {
                self.pixels = site.pixels;
                self.closed = site.fixed;
                self.flipped = Patch::default();
                self.chain.clear();
                self.goals.clear();
                self.goals.extend(goal.iter().map(|&spot| Goal::from(spot)));
                self.advance(&mut accept)
            });
            if found || !self.capped || self.steps_left == 0 {
                break;
            }
        }
        *steps = self.steps_left;
        found
    }

    /// Meets the remaining goals, or leaves everything as it was.
    fn advance(&mut self, accept: &mut impl FnMut(&[Spot]) -> bool) -> bool {
        if self.steps_left == 0 {
            return false;
        }
        self.steps_left -= 1;
        let Some(goal @ Goal { spot, was_helped }) = self.goals.pop() else { return accept(&self.chain) };
        let mut around = self.pixels.neighbourhood(spot);
        if let Some(wall) = self.wall.as_ref().filter(|_| self.simple[usize::from(around)]) {
            around |= wall.neighbourhood(spot);
        }
        let met = if self.flipped.has(spot) {
            self.advance(accept)
        } else if self.simple[usize::from(around)] {
            self.flip(spot, accept)
        } else {
            !was_helped && self.flip_neighbours_first(spot, around, accept)
        };
        self.goals.push(goal);
        met
    }

    /// Flips a simple spot and goes on with the other goals. In the two rows that are being merged, its *twin* in the
    /// other row must follow if they were equal.
    fn flip(&mut self, spot: Spot, accept: &mut impl FnMut(&[Spot]) -> bool) -> bool {
        let twin = self
            .upper_row
            .filter(|&row| spot.y == row || spot.y == row + 1)
            .map(|row| Spot { x: spot.x, y: 2 * row + 1 - spot.y });
        let follower = twin.filter(|&twin| self.pixels.has(twin) == self.pixels.has(spot));
        if follower.is_some_and(|twin| self.flipped.has(twin)) {
            return false;
        }
        let was_closed = self.closed.has(spot);
        let pending = self.goals.len();
        let toggle = |pusher: &mut Self| {
            pusher.pixels.toggle(spot);
            pusher.flipped.toggle(spot);
            if !was_closed {
                pusher.closed.toggle(spot);
            }
        };
        toggle(self);
        self.chain.push(spot);
        self.goals.extend(follower.map(Goal::from));
        let met = self.advance(accept);
        self.goals.truncate(pending);
        self.chain.pop();
        toggle(self);
        met
    }

    /// Tries each smallest set of neighbours whose flips would make a spot simple.
    fn flip_neighbours_first(&mut self, spot: Spot, around: u8, accept: &mut impl FnMut(&[Spot]) -> bool) -> bool {
        if self.closed.has(spot) {
            return false;
        }
        let closed = self.closed.neighbourhood(spot);
        let pending = self.goals.len();
        self.closed.toggle(spot);
        let mut met = false;
        for helpers in self.helper_sets[usize::from(around)].iter().filter(|helpers| helpers.set & closed == 0) {
            if self.chain.len() + pending + 1 + helpers.count > self.max_length {
                self.capped = true;
                break;
            }
            self.goals.push(Goal { spot, was_helped: true });
            // The last goal is met first: neighbours that can flip at once, and otherwise sides before corners.
            let mut ready = [spot; MAX_HELPERS];
            let mut ready_count = 0;
            for &index in &helpers.members[..helpers.count] {
                let neighbour = spot.neighbour(index.into());
                if helpers.count > 1 && self.simple[usize::from(self.pixels.neighbourhood(neighbour))] {
                    ready[ready_count] = neighbour;
                    ready_count += 1;
                } else {
                    self.goals.push(neighbour.into());
                }
            }
            self.goals.extend(ready[..ready_count].iter().map(|&neighbour| Goal::from(neighbour)));
            met = self.advance(accept);
            self.goals.truncate(pending);
            if met {
                break;
            }
        }
        self.closed.toggle(spot);
        met
    }
}
