//! The order in which pixels turn foreground, and the bars that it gives.

use crate::budget::{Budget, Interrupted};
use crate::measure::distance::Distances;
use crate::raster::Bitmap;
use crate::topology::simple::{NEIGHBOURS, SIDES, groups};
use crate::topology::{Connectivity, DisjointSets};

/// A bar no longer than this share of its death counts as having length zero. Equal distances can differ in their last
/// bits when pixels have fractional sides.
const RELATIVE_ROUNDING_ERROR: f64 = 1e-12;
/// The mean number of items in a bucket of [`ascending`], until it has [`MAX_BUCKETS`].
const ITEMS_PER_BUCKET: usize = 16;
const MAX_BUCKETS: usize = 1 << 14;

/// The distances between which a component or hole exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bar {
    pub(crate) birth: f64,
    /// Infinite for the one component that outlives the rest.
    pub(crate) death: f64,
}

/// The bars of dimensions 0 and 1, longest first. None has length zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Diagram {
    pub(crate) components: Vec<Bar>,
    pub(crate) holes: Vec<Bar>,
}

/// The persistence diagram of a picture. `pixel` is the width and height of one pixel, in the unit that the bars are to
/// have.
pub(crate) fn diagram(
    bitmap: &Bitmap,
    connectivity: Connectivity,
    pixel: (f64, f64),
    budget: &Budget,
) -> Result<Diagram, Interrupted> {
    if bitmap.count() == 0 {
        return Ok(Diagram::default());
    }
    let filtration = Filtration::new(bitmap, pixel, budget)?;
    // Every component is born at 0, since each background pixel has an earlier neighbour. So components die in order of
    // length, and their bars need no sorting.
    let mut components = filtration.sweep(true, connectivity, budget)?;
    components.push(Bar { birth: 0.0, death: f64::INFINITY });
    components.reverse();
    let holes = filtration.sweep(false, connectivity, budget)?;
    let length = |index: u32| holes[index as usize].death - holes[index as usize].birth;
    let by_length = ascending(0..holes.len() as u32, length, budget)?;
    Ok(Diagram { components, holes: by_length.into_iter().rev().map(|index| holes[index as usize]).collect() })
}

/// The order in which pixels turn foreground: by distance, and among equals in raster order.
struct Filtration {
    /// The time at which each pixel turns, which is its distance. A ring of pixels that never turn surrounds the frame.
    times: Vec<f64>,
    /// For each pixel inside the ring, the set of its neighbours that turn before it.
    earlier: Vec<u8>,
    /// What to add to an index to reach each neighbour.
    offsets: [isize; 8],
}

impl Filtration {
    fn new(bitmap: &Bitmap, pixel: (f64, f64), budget: &Budget) -> Result<Self, Interrupted> {
        let width = bitmap.width() as usize;
        let height = bitmap.height() as usize;
        let stride = width + 2;
        let mut times = Vec::with_capacity(stride * (height + 2));
        times.resize(stride + 1, f64::INFINITY);
        let mut distances = Distances::to(bitmap, true, pixel);
        for y in 0..bitmap.height() {
            budget.check()?;
            times.extend_from_slice(distances.row(y));
            times.extend([f64::INFINITY; 2]);
        }
        times.resize(stride * (height + 2), f64::INFINITY);
        let offsets = NEIGHBOURS.map(|(dx, dy)| dy as isize * stride as isize + dx as isize);
        let mut earlier = vec![0; times.len()];
        for start in (1..=height).map(|y| y * stride + 1) {
            budget.check()?;
            for (bit, offset) in offsets.into_iter().enumerate() {
                let pairs = times[start..][..width].iter().zip(&times[start.wrapping_add_signed(offset)..]);
                for (set, (own, other)) in earlier[start..].iter_mut().zip(pairs) {
                    *set |= u8::from(if offset < 0 { other <= own } else { other < own }) << bit;
                }
            }
        }
        Ok(Self { times, earlier, offsets })
    }

    fn time(&self, index: u32) -> f64 {
        self.times[index as usize]
    }

    /// The finite bars of the `foreground` as it grows, or of the background as time runs backward, in the order met.
    ///
    /// A pixel's elders are the neighbours that the sweep meets before it. If they form one group, the pixel joins that
    /// group and ends no bar, whenever its turn comes. So such links are all made at once, and only the junctions, the
    /// few pixels that lie between several groups, are sorted.
    fn sweep(&self, foreground: bool, connectivity: Connectivity, budget: &Budget) -> Result<Vec<Bar>, Interrupted> {
        let corners = connectivity.joins_corners(foreground);
        let elders = |index: u32| if foreground { self.earlier[index as usize] } else { !self.earlier[index as usize] };
        let adjacent = |index: u32| if corners { elders(index) } else { elders(index) & SIDES };
        let neighbour = |index: u32, set: u8| index.wrapping_add(self.offsets[set.trailing_zeros() as usize] as u32);
        // Each tree is rooted at its eldest pixel. The whole ring is one tree from the start.
        let mut sets = DisjointSets::new(self.times.len());
        (1..self.times.len() as u32)
            .filter(|&index| !self.time(index).is_finite())
            .for_each(|index| sets.link(index, 0));
        let mut junctions = Vec::new();
        for (step, index) in (0..self.times.len() as u32).filter(|&index| self.time(index).is_finite()).enumerate() {
            budget.check_at(step)?;
            if adjacent(index) != 0 {
                sets.link(index, neighbour(index, adjacent(index)));
            }
            if groups(elders(index), corners) > 1 {
                junctions.push(index);
            }
        }
        let mut junctions = ascending(junctions.iter().copied(), |index| self.time(index), budget)?;
        if !foreground {
            junctions.reverse();
        }
        let mut bars = Vec::new();
        for (step, index) in junctions.into_iter().enumerate() {
            budget.check_every(64, step)?;
            let mut set = adjacent(index);
            while set != 0 {
                let a = sets.root(index);
                let b = sets.root(neighbour(index, set));
                set &= set - 1;
                if a == b {
                    continue;
                }
                let (elder, younger) =
                    if ((self.time(a), a) < (self.time(b), b)) == foreground { (a, b) } else { (b, a) };
                sets.link(younger, elder);
                let birth = self.time(younger).min(self.time(index));
                let death = self.time(younger).max(self.time(index));
                if death - birth > RELATIVE_ROUNDING_ERROR * death {
                    bars.push(Bar { birth, death });
                }
            }
        }
        Ok(bars)
    }
}

/// Sorts indices, stably, by a finite key that is not negative. It sorts one bucket at a time, so that it can stop when
/// the budget ends.
fn ascending(
    indices: impl Iterator<Item = u32> + Clone,
    key: impl Fn(u32) -> f64,
    budget: &Budget,
) -> Result<Vec<u32>, Interrupted> {
    let (count, largest) = indices.clone().fold((0, 0.0), |(count, most), index| (count + 1, key(index).max(most)));
    let buckets = (count / ITEMS_PER_BUCKET).clamp(1, MAX_BUCKETS);
    let scale = if largest > 0.0 { (buckets - 1) as f64 / largest } else { 0.0 };
    let bucket = |index| (key(index) * scale) as u32 as usize;
    let mut cursors = vec![0; buckets + 1];
    for (step, index) in indices.clone().enumerate() {
        budget.check_at(step)?;
        cursors[bucket(index) + 1] += 1;
    }
    for bucket in 1..=buckets {
        cursors[bucket] += cursors[bucket - 1];
    }
    let mut sorted = vec![0; count];
    for (step, index) in indices.enumerate() {
        budget.check_at(step)?;
        let cursor = &mut cursors[bucket(index)];
        sorted[*cursor] = index;
        *cursor += 1;
    }
    let mut start = 0;
    for end in cursors {
        if end > start + 1 {
            budget.check()?;
            sorted[start..end].sort_by_key(|&index| key(index).to_bits());
        }
        start = end;
    }
    Ok(sorted)
}
