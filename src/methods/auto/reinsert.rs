//! Finding room, at the final size, for small regions that merging lost.
//!
//! A missing region comes back as a dot wherever its parent can clear a place within reach. Failing that, it takes
//! over the dot of a sibling, which then looks for a place in turn; when none is found, the smallest stays out.

use std::collections::HashMap;

use super::patch::{CENTRE, Patch, Spot};
use super::push::Pusher;
use super::region_map::{NOBODY, RegionMap};
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;
use crate::raster::{Bitmap, Rect, set_bits};
use crate::topology::simple::{self, SIDES};

/// The steps for all missing regions together. This bounds the time of a picture that cannot be exact.
const TOTAL_STEPS: i64 = 10_000_000;
/// What listing the places of a region, and trying one chain, count as in steps.
const STEPS_TO_LIST_PLACES: i64 = 100;
const STEPS_TO_TRY_A_CHAIN: i64 = 10;
/// The steps for one place in the first and in the second round, and the least in the last round.
const FIRST_ROUND_STEPS: u32 = 15;
const SECOND_ROUND_STEPS: u32 = 125;
const MIN_LAST_ROUND_STEPS: u32 = 1000;
/// How many other dots one missing region may ask to move. More finds room in denser crowds, and takes longer.
const MAX_DISPLACED: usize = 24;
/// A dot lies within this many cells of the middle of its region.
const MAX_PLACE_DISTANCE: u32 = 2;
/// Erasing a dot can make room within this many cells of it.
const EVICTION_RADIUS: u32 = 2;

/// The column and the row of a cell.
type Place = (u32, u32);

/// The steps that one round may take. Each region that finds room earns it a quarter as many again.
#[derive(Clone, Copy)]
pub(super) struct Patience(i64);

impl Patience {
    /// It is enough for every picture in the benchmarks that can be made exact.
    pub(super) const SHORT: Self = Self(25_000);
    /// It suits a tight picture in which every region counts, even if not all fit.
    pub(super) const ENDLESS: Self = Self(TOTAL_STEPS);
}

/// One try for every missing region.
#[derive(Clone, Copy)]
struct ReinsertionRound {
    steps_per_place: u32,
    /// Whether the dot of a smaller region may be erased to make room.
    evicts: bool,
    keeps_frame: bool,
}

/// Gives as many missing regions a dot as there is room and `patience` for.
pub(super) fn reinsert_missing(
    map: &mut RegionMap,
    gains: &Gains,
    steps_per_conflict: u32,
    patience: Patience,
    budget: &Budget,
) -> Result<(), Interrupted> {
    // Most regions find room at once, so cheap rounds come first, and only what is left gets a deep search.
    let last_round_steps = (steps_per_conflict / 2).max(MIN_LAST_ROUND_STEPS);
    let rounds = [
        ReinsertionRound { steps_per_place: FIRST_ROUND_STEPS, evicts: false, keeps_frame: true },
        ReinsertionRound { steps_per_place: SECOND_ROUND_STEPS, evicts: true, keeps_frame: true },
        ReinsertionRound { steps_per_place: last_round_steps, evicts: false, keeps_frame: false },
    ];
    let mut placer = Placer {
        pusher: Pusher::new(map.task.source.connectivity()),
        places: HashMap::new(),
        blocked: [(); 2].map(|()| Bitmap::new(map.bitmap().size())),
        round: rounds[0],
        steps_left: TOTAL_STEPS,
        map,
        gains,
    };
    rounds.into_iter().try_for_each(|round| placer.run_round(round, patience, budget))
}

/// The search for room, with what it keeps between rounds.
struct Placer<'a, 'task> {
    map: &'a mut RegionMap<'task>,
    gains: &'a Gains,
    pusher: Pusher,
    /// The cells that each region could take, listed when they are first needed.
    places: HashMap<u32, Vec<Place>>,
    /// For each colour, the cells that could not be cleared for a dot in this round.
    blocked: [Bitmap; 2],
    round: ReinsertionRound,
    steps_left: i64,
}

/// A region in a chain of hand-overs. It needs a new place if it gives its `dot` to the region at index `yields_to`.
/// The first of a chain is the missing region, which has no dot.
#[derive(Clone, Copy)]
struct Displaced {
    region: u32,
    dot: Place,
    yields_to: usize,
}

impl Placer<'_, '_> {
    /// Tries each missing region once, largest first.
    fn run_round(&mut self, round: ReinsertionRound, patience: Patience, budget: &Budget) -> Result<(), Interrupted> {
        let task = self.map.task;
        let mut missing: Vec<u32> = self.map.missing().filter(|&id| task.is_dot_sized(id)).collect();
        missing.sort_by_cached_key(|&id| std::cmp::Reverse(task.source.regions().get(id).area));
        self.round = round;
        self.blocked.iter_mut().for_each(|cells| cells.words_mut().fill(0));
        let mut patience_left = patience.0;
        for id in missing {
            budget.check()?;
            if self.steps_left <= 0 || patience_left < 0 {
                break;
            }
            let steps_before = self.steps_left;
            self.reinsert(id);
            if round.evicts && self.map.is_missing(id) {
                self.evict_for(id);
            }
            patience_left -= steps_before - self.steps_left;
            if !self.map.is_missing(id) {
                patience_left += patience.0 / 4;
            }
        }
        Ok(())
    }

    /// Finds a place for a missing region, or for a sibling whose dot it can then take.
    fn reinsert(&mut self, id: u32) {
        let regions = self.map.task.source.regions();
        let region = *regions.get(id);
        let mut displaced = vec![Displaced { region: id, dot: (0, 0), yields_to: 0 }];
        let mut next = 0;
        while let Some(&candidate) = displaced.get(next).filter(|_| self.steps_left > 0) {
            let places = self.places.remove(&candidate.region).unwrap_or_else(|| {
                self.steps_left -= STEPS_TO_LIST_PLACES;
                places_for(self.map, self.gains, candidate.region)
            });
            self.steps_left -= places.len() as i64 / 2 + 1;
            for &(x, y) in &places {
                let owner = self.map.owner(x, y);
                if is_dot(self.map, x, y, region.foreground) {
                    let is_sibling = owner != NOBODY && regions.get(owner).parent == region.parent;
                    if is_sibling
                        && displaced.len() < MAX_DISPLACED
                        && displaced.iter().all(|candidate| candidate.region != owner)
                    {
                        displaced.push(Displaced { region: owner, dot: (x, y), yields_to: next });
                    }
                } else if !self.blocked[usize::from(region.foreground)].get(x, y)
                    && self.try_place(&displaced, next, x, y)
                {
                    self.places.insert(candidate.region, places);
                    return self.map.set_missing(id, false);
                }
            }
            self.places.insert(candidate.region, places);
            next += 1;
        }
        let smallest = (0..displaced.len()).min_by_key(|&index| regions.get(displaced[index].region).area).unwrap_or(0);
        self.hand_over(&displaced, smallest, true);
        self.map.set_missing(id, false);
        self.map.set_missing(displaced[smallest].region, true);
    }

    /// Erases the dot of a smaller region, if that makes room for this one. The smaller one gets its turn in the next
    /// round.
    fn evict_for(&mut self, id: u32) {
        let regions = self.map.task.source.regions();
        let places = self.places.get(&id).cloned().unwrap_or_default();
        let mut victims: Vec<(u32, Place)> = Vec::new();
        for &(x, y) in &places {
            let colour = self.map.bitmap().get(x, y);
            let owner = self.map.owner(x, y);
            if owner != NOBODY && regions.get(owner).area < regions.get(id).area && is_dot(self.map, x, y, colour) {
                victims.push((owner, (x, y)));
            }
        }
        victims.sort_by_key(|&(owner, _)| regions.get(owner).area);
        for (victim, (vx, vy)) in victims {
            let colour = regions.get(victim).foreground;
            let joined = self.map.joined_region(vx, vy, simple::neighbourhood(self.map.bitmap(), vx, vy), !colour);
            if !self.map.admits(vx, vy, !colour, joined) {
                continue;
            }
            self.map.set(vx, vy, !colour, joined);
            let candidate = [Displaced { region: id, dot: (0, 0), yields_to: 0 }];
            if places.iter().any(|&(x, y)| {
                x.abs_diff(vx).max(y.abs_diff(vy)) <= EVICTION_RADIUS && self.try_place(&candidate, 0, x, y)
            }) {
                self.map.set_missing(id, false);
                return self.map.set_missing(victim, true);
            }
            self.map.set(vx, vy, colour, victim);
        }
    }

    /// Passes each dot on the way to candidate `last` to the one before it, or takes that back.
    fn hand_over(&mut self, displaced: &[Displaced], mut last: usize, forward: bool) {
        while last != 0 {
            let Displaced { region, dot: (x, y), yields_to } = displaced[last];
            self.map.set(x, y, self.map.bitmap().get(x, y), if forward { displaced[yields_to].region } else { region });
            last = yields_to;
        }
    }

    /// Clears the cell and its neighbours by simple flips, and gives it to a candidate if that leaves it in its parent.
    fn try_place(&mut self, displaced: &[Displaced], candidate: usize, x: u32, y: u32) -> bool {
        let id = displaced[candidate].region;
        let source = self.map.task.source;
        let region = *source.regions().get(id);
        let is_host =
            |map: &RegionMap, owner: u32| owner == region.parent || owner == NOBODY || map.is_missing(region.parent);
        if !self.map.owners_around(x, y).any(|owner| is_host(self.map, owner)) {
            return false;
        }
        let mut site = self.map.site(x, y, self.round.keeps_frame);
        let mut goal: Vec<Spot> = Vec::new();
        for spot in
            set_bits(clearance(self.map, region.foreground).into()).map(|index| CENTRE.neighbour(index)).chain([CENTRE])
        {
            if site.pixels.has(spot) == region.foreground {
                goal.push(spot);
            } else {
                site.fixed = site.fixed.or(Patch::only(spot));
            }
        }
        goal.sort_by_key(|&spot| simple::is_simple(site.pixels.neighbourhood(spot), source.connectivity()));

        self.hand_over(displaced, candidate, true);
        let map = &mut *self.map;
        let mut left = self.round.steps_per_place;
        let mut offers = 0;
        let mut cleared = false;
        let mut placed = false;
        self.pusher.search(&site, &[&goal], &mut left, |chain| {
            offers += 1;
            let Some(undo) = map.flip_all(chain.iter().map(|spot| spot.around(x, y))) else { return false };
            cleared = true;
            placed = is_host(map, map.owner(x, y));
            if !placed {
                map.undo(undo);
            }
            true
        });
        self.steps_left -= i64::from(self.round.steps_per_place - left) + STEPS_TO_TRY_A_CHAIN * (offers + 1);
        if placed {
            self.map.set(x, y, region.foreground, id);
        } else {
            self.hand_over(displaced, candidate, false);
            self.blocked[usize::from(region.foreground)].set(x, y, !cleared);
        }
        placed
    }
}

/// Whether a cell has this colour and stands alone.
fn is_dot(map: &RegionMap, x: u32, y: u32, foreground: bool) -> bool {
    let around = || simple::neighbourhood(map.bitmap(), x, y);
    map.bitmap().get(x, y) == foreground
        && simple::joined_neighbours(around(), foreground, map.task.source.connectivity()) == 0
}

/// The cells within reach of a region, the most fitting first.
fn places_for(map: &RegionMap, gains: &Gains, id: u32) -> Vec<(u32, u32)> {
    let task = map.task;
    let region = task.source.regions().get(id);
    let (x, y) = task.middle_cell(id);
    let size = task.grid.size();
    let around = Rect::pixel(x, y).grown(MAX_PLACE_DISTANCE, size).pixels();
    let mut places: Vec<_> = around
        .filter(|&(x, y)| {
            task.box_within_reach(id, x, y)
                && task.reach.has_region(task.source, x, y, region.foreground, |other| other == id)
        })
        .collect();
    places.sort_by_cached_key(|&(px, py)| {
        let gain = |x: i32, y: i32, foreground: bool| {
            let inside = (x as u32) < size.width() && (y as u32) < size.height();
            if !inside || map.bitmap().at(x, y) == foreground {
                0
            } else {
                gains.at(x as u32, y as u32) * if foreground { 1 } else { -1 }
            }
        };
        let ring = set_bits(clearance(map, region.foreground).into()).map(|index| simple::NEIGHBOURS[index as usize]);
        let total = gain(px as i32, py as i32, region.foreground)
            + ring.map(|(dx, dy)| gain(px as i32 + dx, py as i32 + dy, !region.foreground)).sum::<i32>();
        (-total, px.abs_diff(x) + py.abs_diff(y))
    });
    places
}

/// The neighbours that must have the other colour for a cell to stand alone.
fn clearance(map: &RegionMap, foreground: bool) -> u8 {
    if map.task.source.connectivity().joins_corners(foreground) { !0 } else { SIDES }
}
