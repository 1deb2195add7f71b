//! Simulated annealing by simple flips, which finds what greedy flips cannot: a line or a gap moved as a whole.

use super::region_map::RegionMap;
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::{FULL_CELL_GAIN, Gains};
use crate::raster::{Bitmap, Rect, Size, set_bits};
use crate::topology::simple::{self, NEIGHBOURS, SIDES};

/// A *visit* is one look at one cell. A source gets this many, and one more for every [`PIXELS_PER_VISIT`]. More visits
/// give a higher IoU, by less and less.
const BASE_VISITS: u64 = 280_000;
const PIXELS_PER_VISIT: u64 = 64;
/// `balanced` gets the visits divided by this, and so gives up about a fifth of a percent of IoU for speed. Icons and
/// masks have so few cells to anneal that they still get many sweeps.
const BALANCED_VISITS_DIVISOR: u64 = 16;
/// What `balanced` pays for each side that a foreground cell shares with a background one, where a cell that is full
/// of ink gains [`FULL_CELL_GAIN`]. It breaks near ties in favour of straight lines. A higher cost would round
/// corners too.
const BALANCED_EDGE_COST: i32 = 40;
/// Fewer sweeps than this over the same cells only add noise.
const MIN_SWEEPS: u64 = 2;
/// Fewer sweeps than this cannot move a line as a whole. `balanced` then makes only [`MIN_SWEEPS`] cool ones, which
/// give as high an IoU in half of the time.
const MIN_SWEEPS_TO_MOVE_LINES: u64 = 14;
/// More sweeps than this find nothing new.
const MAX_SWEEPS: u64 = 120;
/// The first and the last temperature, in full cells of ink. Hotter escapes deeper traps and needs more sweeps.
const HOT: f32 = 0.45;
const COLD: f32 = 0.03;
/// The most that the temperature falls from one sweep to the next, so that few sweeps start cooler. From a hot start
/// they would only scatter the cells.
const MAX_COOLING_PER_SWEEP: f32 = 0.03;
/// The most cells that are annealed together. Smaller clusters stay in the processor's cache.
const MAX_CLUSTER: usize = 4096;

/// A cost that no temperature overcomes.
const BARRIER: i32 = 1 << 24;
/// Stands in for a region that has not been looked up yet.
const UNKNOWN: u32 = u32::MAX - 1;
/// The seed and the multiplier of a linear congruential generator. The multiplier is Knuth's, from MMIX.
const SEED: u64 = 0x9e37_79b9_7f4a_7c15;
const MULTIPLIER: u64 = 6_364_136_223_846_793_005;

/// How much annealing is done, and what it prefers.
#[derive(Clone, Copy)]
pub(super) struct Annealing {
    visits: u64,
    edge_cost: i32,
    /// Whether visits that are too few to move lines are saved.
    is_thrifty: bool,
}

impl Annealing {
    /// Follows the objective and nothing else.
    pub(super) fn thorough(source: Size) -> Self {
        Self { visits: BASE_VISITS + source.pixels() as u64 / PIXELS_PER_VISIT, edge_cost: 0, is_thrifty: false }
    }

    /// Is quick, and prefers straight lines.
    pub(super) fn balanced(source: Size) -> Self {
        Self {
            visits: Self::thorough(source).visits / BALANCED_VISITS_DIVISOR,
            edge_cost: BALANCED_EDGE_COST,
            is_thrifty: true,
        }
    }
}

/// A cell that annealing may flip.
#[derive(Clone, Copy)]
struct AnnealedCell {
    x: u32,
    y: u32,
    /// The index of the cell in `Annealer::around`.
    at: usize,
    colour: bool,
    /// What flipping the cell now would cost.
    cost: i32,
    /// For each colour, the region that it was last found to admit, and to refuse.
    admitted: [u32; 2],
    refused: [u32; 2],
}

/// Anneals around the cells that lack their wanted colour. Each cluster keeps its outcome only if that is
/// better. The random numbers are seeded and the sweeps are counted, so the result repeats. Says whether there
/// were enough visits to do anything.
pub(super) fn anneal(
    map: &mut RegionMap,
    gains: &Gains,
    effort: Annealing,
    budget: &Budget,
) -> Result<bool, Interrupted> {
    let size = map.bitmap().size();
    let Annealing { visits, edge_cost, is_thrifty } = effort;
    let mut differing = map.bitmap().pixels_where(gains.wanted(), |a, b| a ^ b);
    if map.has_given_up_any() {
        // The ink of a region that was given up is wanted too, but no flip can reach it.
        let picture = map.bitmap();
        differing.retain(|&(x, y)| simple::touches(picture, x, y, !picture.get(x, y)));
    }
    if differing.is_empty() || MIN_SWEEPS * differing.len() as u64 > visits {
        return Ok(false);
    }
    let mut zone = Bitmap::new(size);
    for &(x, y) in &differing {
        zone.fill_rect(Rect::pixel(x, y).grown(1, size), true);
    }
    // Crossings of thin lines are left alone. Bending both lines there would save a cell, which gains more than the
    // longer outline costs.
    for (x, y) in differing.into_iter().filter(|_| edge_cost > 0) {
        if simple::neighbourhood(map.bitmap(), x, y) == if map.bitmap().get(x, y) { SIDES } else { !SIDES } {
            zone.fill_rect(Rect::pixel(x, y).grown(1, size), false);
        }
    }
    let sweeps = match visits / zone.count().max(1) {
        ..MIN_SWEEPS => return Ok(false),
        ..MIN_SWEEPS_TO_MOVE_LINES if is_thrifty => MIN_SWEEPS,
        affordable => affordable.min(MAX_SWEEPS),
    } as u32;
    let around = vec![0; (size.width() as usize + 2) * (size.height() as usize + 2)];
    let simple = simple::table(map.task.source.connectivity());
    let surcharges = [false, true].map(|colour| {
        std::array::from_fn(|around| {
            let alike = ((if colour { around as u8 } else { !around as u8 }) & SIDES).count_ones() as i32;
            if simple[around] { edge_cost * (2 * alike - 4) } else { BARRIER }
        })
    });
    let mut annealer = Annealer { around, surcharges, random: SEED, sweeps };
    let mut cluster = Vec::new();
    for (x, y) in zone.clone().set_pixels() {
        if zone.get(x, y) {
            take_cluster(&mut zone, x, y, &mut cluster);
            annealer.run(map, gains, &cluster, budget)?;
        }
    }
    Ok(true)
}

/// Moves up to a few thousand connected cells from `zone` to `cluster`.
fn take_cluster(zone: &mut Bitmap, x: u32, y: u32, cluster: &mut Vec<(u32, u32)>) {
    cluster.clear();
    cluster.push((x, y));
    zone.set(x, y, false);
    let mut next = 0;
    while let Some(&(x, y)) = cluster.get(next).filter(|_| cluster.len() < MAX_CLUSTER) {
        for (dx, dy) in set_bits(simple::neighbourhood(zone, x, y).into()).map(|index| NEIGHBOURS[index as usize]) {
            let x = x.wrapping_add_signed(dx);
            let y = y.wrapping_add_signed(dy);
            zone.set(x, y, false);
            cluster.push((x, y));
        }
        next += 1;
    }
}

/// The state that all clusters of one map share.
struct Annealer {
    /// The neighbourhood of each cell, with a border. Valid for the cluster in hand.
    around: Vec<u8>,
    /// What a flip costs besides its gain, by the cell's colour and its neighbourhood: the change in the length of the
    /// outline, or [`BARRIER`] if the cell is not simple. A table saves a branch that is hard to predict.
    surcharges: [[i32; 256]; 2],
    random: u64,
    sweeps: u32,
}

impl Annealer {
    /// Anneals one cluster, and takes all of its flips back unless they gain something together.
    fn run(
        &mut self,
        map: &mut RegionMap,
        gains: &Gains,
        cluster: &[(u32, u32)],
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let stride = map.bitmap().width() as usize + 2;
        let index = |x: u32, y: u32| (y + 1) as usize * stride + x as usize + 1;
        let before: Vec<_> = cluster.iter().map(|&(x, y)| (map.bitmap().get(x, y), map.owner(x, y))).collect();
        let mut cells = Vec::with_capacity(cluster.len());
        for (&(x, y), &(colour, owner)) in cluster.iter().zip(&before) {
            self.around[index(x, y)] = simple::neighbourhood(map.bitmap(), x, y);
            let mut admitted = [UNKNOWN; 2];
            admitted[usize::from(colour)] = owner;
            cells.push(AnnealedCell {
                x,
                y,
                at: index(x, y),
                colour,
                cost: if colour { gains.at(x, y) } else { -gains.at(x, y) },
                admitted,
                refused: [UNKNOWN; 2],
            });
        }
        let mut spent = 0;
        let mut outcome = Ok(());
        let hot = HOT.min(COLD + MAX_COOLING_PER_SWEEP * self.sweeps as f32);
        // One more sweep at the end has no heat, and takes only flips that gain.
        for sweep in 0..=self.sweeps {
            outcome = budget.check_every(if cluster.len() > 256 { 1 } else { 32 }, sweep as usize);
            if outcome.is_err() {
                break;
            }
            let heat = if sweep < self.sweeps {
                f32::from(FULL_CELL_GAIN) * (hot + (COLD - hot) * sweep as f32 / self.sweeps as f32)
            } else {
                0.0
            };
            for cell in &mut cells {
                let at = cell.at;
                let around = self.around[at];
                self.random = self.random.wrapping_mul(MULTIPLIER).wrapping_add(1);
                let tolerance = heat * exponential(self.random);
                let cost = cell.cost + self.surcharges[usize::from(cell.colour)][usize::from(around)];
                if cost as f32 >= tolerance {
                    continue;
                }
                let colour = !cell.colour;
                let joined = map.joined_region(cell.x, cell.y, around, colour);
                let side = usize::from(colour);
                if joined != cell.admitted[side] {
                    if joined == cell.refused[side] || !map.may_take(cell.x, cell.y, colour, joined) {
                        cell.refused[side] = joined;
                        continue;
                    }
                    cell.admitted[side] = joined;
                }
                if !map.can_spare(cell.x, cell.y) {
                    continue;
                }
                map.set(cell.x, cell.y, colour, joined);
                for (bit, (dx, dy)) in NEIGHBOURS.into_iter().enumerate() {
                    self.around[at.wrapping_add_signed(dy as isize * stride as isize + dx as isize)] ^= 128 >> bit;
                }
                spent += cost;
                cell.colour = colour;
                cell.cost = -cell.cost;
            }
        }
        if spent >= 0 {
            cluster.iter().zip(before).for_each(|(&(x, y), (colour, owner))| map.set(x, y, colour, owner));
        }
        outcome
    }
}

/// About `-ln(u)`, for a uniform `u` in `(0, 1]` made of the high bits of `random`.
///
/// The bits of a float, read as an integer, are a scaled and shifted approximation of its base-2 logarithm. Unlike
/// the library's `ln`, that is the same on every machine.
#[inline]
fn exponential(random: u64) -> f32 {
    const RANDOM_BITS: u32 = 24;
    const LARGEST: f32 = (1 << RANDOM_BITS) as f32;
    /// How much a float's bits rise when its value doubles.
    const DOUBLING: f32 = (2f32.to_bits() - 1f32.to_bits()) as f32;
    let uniform = ((random >> (64 - RANDOM_BITS)) as i32 + 1) as f32;
    (LARGEST.to_bits() as i32 - uniform.to_bits() as i32) as f32 * (std::f32::consts::LN_2 / DOUBLING)
}
