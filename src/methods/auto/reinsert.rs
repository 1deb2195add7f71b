//! Finding room, at the final size, for small regions that were given up on the way.
//!
//! A missing region comes back as a dot wherever its parent can clear a place within reach. Failing that, it takes
//! over the dot of a sibling, which then looks for a place in turn; when none is found, the smallest stays out.

use std::collections::HashMap;

use super::patch::{CENTRE, Patch, Spot};
use super::push::Pusher;
use super::sheet::{NOBODY, Sheet};
use super::task::Task;
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::{self, SIDES};

type Cell = (u32, u32);

/// How many regions one search may ask to move.
const MAX_SEEKERS: usize = 24;

/// The search for room, with what it keeps between rounds.
pub(super) struct Reinserter {
    places: HashMap<u32, Vec<Cell>>,
    /// Work left.
    steps: i64,
    /// How much work without success ends a round. Each success earns a quarter of it.
    patience: i64,
}

impl Reinserter {
    pub(super) fn new(steps: i64, patience: i64) -> Self {
        Self { places: HashMap::new(), steps, patience }
    }

    /// Tries each missing region, largest first, with up to `effort` steps for each place.
    /// With `evict`, a smaller region of any kind may be erased to make room.
    pub(super) fn round(
        &mut self,
        sheet: &mut Sheet,
        gains: &Gains,
        effort: u32,
        evict: bool,
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let task = sheet.task;
        let mut missing: Vec<u32> =
            sheet.missing().filter(|&id| task.is_dot_sized(id) && sheet.rows().contains(&centre(task, id).1)).collect();
        if missing.is_empty() {
            return Ok(());
        }
        missing.sort_by_cached_key(|&id| std::cmp::Reverse(task.source.regions().get(id).area));
        let full = [Bitmap::new(task.grid.size()), Bitmap::new(task.grid.size())];
        let pusher = Pusher::new(task.source.connectivity());
        let (mut patience, reward) = (self.patience, self.patience / 4);
        let mut round = Round { sheet, gains, pusher, places: &mut self.places, full, effort, steps: &mut self.steps };
        for id in missing {
            budget.check()?;
            if *round.steps <= 0 {
                break;
            }
            let before = *round.steps;
            round.house(id);
            if evict && round.sheet.is_missing(id) {
                round.evict_for(id);
            }
            patience += if round.sheet.is_missing(id) { 0 } else { reward } - (before - *round.steps);
            if patience < 0 {
                break;
            }
        }
        Ok(())
    }
}

/// One attempt for every missing region, with one limit on each search.
struct Round<'a, 'task> {
    sheet: &'a mut Sheet<'task>,
    gains: &'a Gains,
    pusher: Pusher,
    places: &'a mut HashMap<u32, Vec<Cell>>,
    /// For each colour, the cells that could not be cleared in this round.
    full: [Bitmap; 2],
    effort: u32,
    steps: &'a mut i64,
}

/// A region that would be without a place if its dot went to an earlier one.
#[derive(Clone, Copy)]
struct Seeker {
    region: u32,
    dot: Cell,
    yields_to: usize,
}

impl Round<'_, '_> {
    /// Finds a place for a missing region, or for a sibling whose dot it can then take.
    fn house(&mut self, id: u32) {
        let regions = self.sheet.task.source.regions();
        let region = *regions.get(id);
        let mut seekers = vec![Seeker { region: id, dot: (0, 0), yields_to: 0 }];
        let mut next = 0;
        while let Some(&seeker) = seekers.get(next).filter(|_| *self.steps > 0) {
            let places = self.places.remove(&seeker.region).unwrap_or_else(|| {
                *self.steps -= 100;
                places_for(self.sheet, self.gains, seeker.region)
            });
            *self.steps -= places.len() as i64 / 2 + 1;
            for &(x, y) in &places {
                let owner = self.sheet.owner(x, y);
                if is_dot(self.sheet, x, y, region.foreground) {
                    let is_sibling = owner != NOBODY && regions.get(owner).parent == region.parent;
                    if is_sibling && seekers.len() < MAX_SEEKERS && seekers.iter().all(|seeker| seeker.region != owner)
                    {
                        seekers.push(Seeker { region: owner, dot: (x, y), yields_to: next });
                    }
                } else if !self.full[usize::from(region.foreground)].get(x, y) && self.try_place(&seekers, next, x, y) {
                    self.places.insert(seeker.region, places);
                    return self.sheet.set_missing(id, false);
                }
            }
            self.places.insert(seeker.region, places);
            next += 1;
        }
        let smallest = (0..seekers.len()).min_by_key(|&index| regions.get(seekers[index].region).area).unwrap_or(0);
        self.hand_over(&seekers, smallest, true);
        self.sheet.set_missing(id, false);
        self.sheet.set_missing(seekers[smallest].region, true);
    }

    /// Erases the dot of a smaller region, if that makes room for this one.
    fn evict_for(&mut self, id: u32) {
        let regions = self.sheet.task.source.regions();
        let places = self.places.get(&id).cloned().unwrap_or_default();
        let mut victims: Vec<(u32, Cell)> = Vec::new();
        for &(x, y) in &places {
            let (colour, owner) = (self.sheet.bitmap().get(x, y), self.sheet.owner(x, y));
            if owner != NOBODY && regions.get(owner).area < regions.get(id).area && is_dot(self.sheet, x, y, colour) {
                victims.push((owner, (x, y)));
            }
        }
        victims.sort_by_key(|&(owner, _)| regions.get(owner).area);
        for (victim, (vx, vy)) in victims {
            let colour = regions.get(victim).foreground;
            let heir = self.sheet.heir(vx, vy, simple::neighbourhood(self.sheet.bitmap(), vx, vy), !colour);
            if !self.sheet.admits(vx, vy, !colour, heir) {
                continue;
            }
            self.sheet.set(vx, vy, !colour, heir);
            let seeker = [Seeker { region: id, dot: (0, 0), yields_to: 0 }];
            if places.iter().any(|&(x, y)| x.abs_diff(vx).max(y.abs_diff(vy)) <= 2 && self.try_place(&seeker, 0, x, y))
            {
                self.sheet.set_missing(id, false);
                return self.sheet.set_missing(victim, true);
            }
            self.sheet.set(vx, vy, colour, victim);
        }
    }

    /// Passes each dot on the way to seeker `last` to the one before it, or takes that back.
    fn hand_over(&mut self, seekers: &[Seeker], mut last: usize, forward: bool) {
        while last != 0 {
            let Seeker { region, dot: (x, y), yields_to } = seekers[last];
            self.sheet.set(
                x,
                y,
                self.sheet.bitmap().get(x, y),
                if forward { seekers[yields_to].region } else { region },
            );
            last = yields_to;
        }
    }

    /// Clears the cell and its neighbours by simple flips, and gives it to a seeker if that leaves it in its parent.
    fn try_place(&mut self, seekers: &[Seeker], seeker: usize, x: u32, y: u32) -> bool {
        let (id, source) = (seekers[seeker].region, self.sheet.task.source);
        let region = *source.regions().get(id);
        let is_host =
            |sheet: &Sheet, owner: u32| owner == region.parent || owner == NOBODY || sheet.is_missing(region.parent);
        if !self.sheet.owners_around(x, y).any(|owner| is_host(self.sheet, owner)) {
            return false;
        }
        let mut site = self.sheet.site(x, y);
        let mut wish: Vec<Spot> = Vec::new();
        for spot in set_bits(clearance(self.sheet, region.foreground).into())
            .map(|index| CENTRE.neighbour(index))
            .chain([CENTRE])
        {
            if site.pixels.has(spot) == region.foreground {
                wish.push(spot);
            } else {
                site.fixed = site.fixed.or(Patch::only(spot));
            }
        }
        wish.sort_by_key(|&spot| simple::is_simple(site.pixels.neighbourhood(spot), source.connectivity()));

        self.hand_over(seekers, seeker, true);
        let (sheet, mut left, mut offers, mut cleared) = (&mut *self.sheet, self.effort, 0, false);
        let mut placed = false;
        self.pusher.search(&site, &[&wish], &mut left, |chain| {
            offers += 1;
            let Some(undo) = sheet.flip_all(chain.iter().map(|spot| spot.around(x, y))) else { return false };
            (cleared, placed) = (true, is_host(sheet, sheet.owner(x, y)));
            if !placed {
                sheet.undo(undo);
            }
            true
        });
        *self.steps -= i64::from(self.effort - left) + 10 * (offers + 1);
        if placed {
            self.sheet.set(x, y, region.foreground, id);
        } else {
            self.hand_over(seekers, seeker, false);
            self.full[usize::from(region.foreground)].set(x, y, !cleared);
        }
        placed
    }
}

fn is_dot(sheet: &Sheet, x: u32, y: u32, foreground: bool) -> bool {
    let around = || simple::neighbourhood(sheet.bitmap(), x, y);
    sheet.bitmap().get(x, y) == foreground
        && super::canvas::same_region(around(), foreground, sheet.task.source.connectivity()) == 0
}

fn centre(task: &Task, region: u32) -> Cell {
    let bbox = task.source.regions().get(region).bbox;
    (task.grid.columns.cell_of(bbox.left.midpoint(bbox.right)), task.grid.rows.cell_of(bbox.top.midpoint(bbox.bottom)))
}

/// The cells within reach of a region, the most fitting first.
fn places_for(sheet: &Sheet, gains: &Gains, id: u32) -> Vec<(u32, u32)> {
    let task = sheet.task;
    let region = task.source.regions().get(id);
    let ((x, y), size, rows) = (centre(task, id), task.grid.size(), sheet.rows());
    let around = (y.saturating_sub(2).max(rows.start)..(y + 3).min(rows.end))
        .flat_map(|y| (x.saturating_sub(2)..(x + 3).min(size.width())).map(move |x| (x, y)));
    let mut places: Vec<_> = around
        .filter(|&(x, y)| {
            task.box_within_reach(id, x, y)
                && task.reach.has_region(task.source, x, y, region.foreground, |other| other == id)
        })
        .collect();
    places.sort_by_cached_key(|&(px, py)| {
        let gain = |x: i32, y: i32, foreground: bool| {
            let inside = (x as u32) < size.width() && (y as u32) < size.height();
            if !inside || sheet.bitmap().at(x, y) == foreground {
                0
            } else {
                gains.at(x as u32, y as u32) * if foreground { 1 } else { -1 }
            }
        };
        let ring = set_bits(clearance(sheet, region.foreground).into()).map(|index| simple::NEIGHBOURS[index as usize]);
        let total = gain(px as i32, py as i32, region.foreground)
            + ring.map(|(dx, dy)| gain(px as i32 + dx, py as i32 + dy, !region.foreground)).sum::<i32>();
        (-total, px.abs_diff(x) + py.abs_diff(y))
    });
    places
}

/// The neighbours that must have the other colour for a cell to stand alone.
fn clearance(sheet: &Sheet, foreground: bool) -> u8 {
    if sheet.task.source.connectivity().joins_corners(foreground) { !0 } else { SIDES }
}
