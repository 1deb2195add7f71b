//! Winning back similarity by simple flips, which cannot change the topology: greedily, then by annealing.

use super::sheet::Sheet;
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::{FULL, Gains};
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::{self, NEIGHBOURS, is_simple};

/// The cells that annealing may visit for a small source; for a large one, these and one for every so many pixels.
const SMALL_VISITS: u64 = 300_000;
const LARGE_VISITS: u64 = 120_000;
const PIXELS_PER_VISIT: u64 = 32;
const MAX_SWEEPS: u64 = 120;
/// The first and last temperature, in full cells.
const HOT: f32 = 0.45;
const COLD: f32 = 0.03;

/// Gives every cell its wanted colour where one simple flip does it, until none is left.
pub(super) fn descend(sheet: &mut Sheet, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let (wanted, connectivity) = (gains.wanted(), sheet.task.source.connectivity());
    let mut waiting = sheet.cells_where(sheet.bitmap(), wanted, |a, b| a ^ b);
    let mut steps = 0;
    while let Some((x, y)) = waiting.pop() {
        steps += 1;
        budget.check_at(steps)?;
        let (colour, around) = (wanted.get(x, y), simple::neighbourhood(sheet.bitmap(), x, y));
        if !sheet.rows().contains(&y) || sheet.bitmap().get(x, y) == colour || !is_simple(around, connectivity) {
            continue;
        }
        let heir = sheet.heir(x, y, around, colour);
        if sheet.admits(x, y, colour, heir) {
            sheet.set(x, y, colour, heir);
            let unhappy =
                set_bits((around ^ simple::neighbourhood(wanted, x, y)).into()).map(|index| NEIGHBOURS[index as usize]);
            waiting.extend(unhappy.map(|(dx, dy)| (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy))));
        }
    }
    Ok(())
}

/// Improves the objective as far as its counted work allows.
pub(super) fn polish(sheet: &mut Sheet, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    descend(sheet, gains, budget)?;
    anneal(sheet, gains, budget)?;
    descend(sheet, gains, budget)
}

/// A cell that annealing may flip.
#[derive(Clone, Copy)]
struct Mover {
    x: u32,
    y: u32,
    /// Its index in `Annealer::around`.
    at: usize,
    /// What flipping it now would cost.
    cost: i32,
    /// For each colour, the region that it was last found to admit, and to refuse.
    admitted: [u32; 2],
    refused: [u32; 2],
}

/// Simulated annealing around the cells that lack their wanted colour. Each cluster keeps its outcome only if that is
/// better. The random numbers are seeded and the sweeps are counted, so the result repeats.
fn anneal(sheet: &mut Sheet, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let (rows, size) = (sheet.rows(), sheet.bitmap().size());
    let mut zone = Bitmap::new(size);
    for (x, y) in sheet.cells_where(sheet.bitmap(), gains.wanted(), |a, b| a ^ b) {
        let columns = x.saturating_sub(1)..(x + 2).min(size.width());
        (y.saturating_sub(1).max(rows.start)..(y + 2).min(rows.end)).for_each(|y| zone.fill(y, columns.clone(), true));
    }
    let cells = zone.count();
    let visits = if sheet.task.is_large() {
        LARGE_VISITS + sheet.task.source.size().pixels() as u64 / PIXELS_PER_VISIT
    } else {
        SMALL_VISITS
    };
    let sweeps = ((visits as f64 * sheet.share()) as u64 / cells.max(1)).min(MAX_SWEEPS) as u32;
    if sweeps < 2 || cells == 0 {
        return Ok(());
    }
    let around = vec![0; (size.width() as usize + 2) * (rows.len() + 2)];
    let barriers = simple::table(sheet.task.source.connectivity()).map(|simple| if simple { 0 } else { 1 << 24 });
    let mut annealer = Annealer { around, barriers, random: 0x9e37_79b9_7f4a_7c15, sweeps };
    let mut cluster = Vec::new();
    for (x, y) in sheet.cells_where(&zone, &zone, |a, _| a) {
        if zone.get(x, y) {
            take_cluster(&mut zone, x, y, &mut cluster);
            annealer.run(sheet, gains, &cluster, budget)?;
        }
    }
    Ok(())
}

/// Moves up to a few thousand connected cells from `zone` to `cluster`.
fn take_cluster(zone: &mut Bitmap, x: u32, y: u32, cluster: &mut Vec<(u32, u32)>) {
    cluster.clear();
    cluster.push((x, y));
    zone.set(x, y, false);
    let mut next = 0;
    while let Some(&(x, y)) = cluster.get(next).filter(|_| cluster.len() < 4096) {
        for (dx, dy) in set_bits(simple::neighbourhood(zone, x, y).into()).map(|index| NEIGHBOURS[index as usize]) {
            let (x, y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
            zone.set(x, y, false);
            cluster.push((x, y));
        }
        next += 1;
    }
}

struct Annealer {
    /// The neighbourhood of each cell, with a border. Valid for the cluster in hand.
    around: Vec<u8>,
    /// A cost beyond any heat for each neighbourhood that is not simple. Adding it saves a branch that is hard to predict.
    barriers: [i32; 256],
    random: u64,
    sweeps: u32,
}

impl Annealer {
    fn run(
        &mut self,
        sheet: &mut Sheet,
        gains: &Gains,
        cluster: &[(u32, u32)],
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let stride = sheet.bitmap().width() as usize + 2;
        let first_row = sheet.rows().start;
        let index = |x: u32, y: u32| (y + 1 - first_row) as usize * stride + x as usize + 1;
        let before: Vec<_> = cluster.iter().map(|&(x, y)| (sheet.bitmap().get(x, y), sheet.owner(x, y))).collect();
        let mut movers = Vec::with_capacity(cluster.len());
        for (&(x, y), &(colour, owner)) in cluster.iter().zip(&before) {
            self.around[index(x, y)] = simple::neighbourhood(sheet.bitmap(), x, y);
            let mut admitted = [u32::MAX - 1; 2];
            admitted[usize::from(colour)] = owner;
            movers.push(Mover {
                x,
                y,
                at: index(x, y),
                cost: if colour { gains.at(x, y) } else { -gains.at(x, y) },
                admitted,
                refused: [u32::MAX - 1; 2],
            });
        }
        let mut spent = 0;
        let mut outcome = Ok(());
        for sweep in 0..self.sweeps + 2 {
            outcome = budget.check_every(if cluster.len() > 256 { 1 } else { 32 }, sweep as usize);
            if outcome.is_err() {
                break;
            }
            let heat = if sweep < self.sweeps {
                f32::from(FULL) * (HOT + (COLD - HOT) * sweep as f32 / self.sweeps as f32)
            } else {
                0.0
            };
            for mover in &mut movers {
                let at = mover.at;
                let around = self.around[at];
                self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                let tolerance = heat * exponential(self.random);
                if (mover.cost + self.barriers[usize::from(around)]) as f32 >= tolerance {
                    continue;
                }
                let colour = !sheet.bitmap().get(mover.x, mover.y);
                let (heir, side) = (sheet.heir(mover.x, mover.y, around, colour), usize::from(colour));
                if heir != mover.admitted[side] {
                    if heir == mover.refused[side] || !sheet.admits(mover.x, mover.y, colour, heir) {
                        mover.refused[side] = heir;
                        continue;
                    }
                    mover.admitted[side] = heir;
                }
                sheet.set(mover.x, mover.y, colour, heir);
                for (bit, (dx, dy)) in NEIGHBOURS.into_iter().enumerate() {
                    self.around[at.wrapping_add_signed(dy as isize * stride as isize + dx as isize)] ^= 128 >> bit;
                }
                spent += mover.cost;
                mover.cost = -mover.cost;
            }
        }
        if spent >= 0 {
            cluster.iter().zip(before).for_each(|(&(x, y), (colour, owner))| sheet.set(x, y, colour, owner));
        }
        outcome
    }
}

/// About `-ln(u)` for a uniform `u` made of the high bits, read off the bits of a float so that it is the same on
/// every machine.
#[inline]
fn exponential(random: u64) -> f32 {
    let uniform = ((random >> 40) as i32 + 1) as f32;
    ((151 << 23) - uniform.to_bits() as i32) as f32 * (std::f32::consts::LN_2 / (1 << 23) as f32)
}
