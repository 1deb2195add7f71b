//! Persistence diagrams (Chen & Peng, section 5.2) under the growing-foreground filtration: at time `t` the foreground
//! is every pixel within distance `t` of it.
//!
//! Components come from union-find over rising distance. Holes are the components of what is left, so they come from
//! the same sweep run backward, with the other connectivity and with all beyond the frame as the eldest component.

mod bottleneck;
#[cfg(test)]
mod tests;

pub(crate) use bottleneck::bottleneck;

use super::distance::Distances;
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::Connectivity;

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

/// `pixel` is the width and height of one pixel, in the unit that the bars are to have.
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
    let mut components = filtration.components(connectivity.joins_corners(true), budget)?;
    components.push(Bar { birth: 0.0, death: f64::INFINITY });
    components.reverse();
    let holes = filtration.holes(connectivity.joins_corners(false), budget)?;
    let length = |index: u32| holes[index as usize].death - holes[index as usize].birth;
    let by_length = ascending(0..holes.len() as u32, length, budget)?;
    Ok(Diagram { components, holes: by_length.into_iter().rev().map(|index| holes[index as usize]).collect() })
}

/// When each pixel turns foreground.
struct Filtration {
    /// In raster order, inside a ring of pixels that never do.
    times: Vec<f64>,
    stride: u32,
    /// The indices of the pixels inside the ring, by rising time.
    order: Vec<u32>,
}

impl Filtration {
    fn new(bitmap: &Bitmap, pixel: (f64, f64), budget: &Budget) -> Result<Self, Interrupted> {
        let (width, height, stride) = (bitmap.width(), bitmap.height(), bitmap.width() + 2);
        let mut times = Vec::with_capacity(stride as usize * (height as usize + 2));
        times.resize(stride as usize + 1, f64::INFINITY);
        let mut distances = Distances::to(bitmap, true, pixel);
        for y in 0..height {
            budget.check()?;
            times.extend_from_slice(distances.row(y));
            times.extend([f64::INFINITY; 2]);
        }
        times.resize(stride as usize * (height as usize + 2), f64::INFINITY);
        let inside = (1..=height).flat_map(|y| y * stride + 1..=y * stride + width);
        let order = ascending(inside, |index| times[index as usize], budget)?;
        Ok(Self { times, stride, order })
    }

    fn time(&self, index: u32) -> f64 {
        self.times[index as usize]
    }

    /// What to add to an index, wrapping, to reach its neighbours.
    fn offsets(&self, corners: bool) -> Vec<u32> {
        let forward = [1, self.stride, self.stride - 1, self.stride + 1];
        forward[..if corners { 4 } else { 2 }].iter().flat_map(|&step| [step, step.wrapping_neg()]).collect()
    }

    /// The finite bars of dimension 0, shortest first. All are born at 0: any other pixel has an earlier neighbour.
    fn components(&self, corners: bool, budget: &Budget) -> Result<Vec<Bar>, Interrupted> {
        let (mut forest, offsets) = (Forest::new(self.times.len()), self.offsets(corners));
        let (mut bars, mut alive) = (Vec::new(), 0);
        for (step, &index) in self.order.iter().enumerate() {
            budget.check_at(step)?;
            let death = self.time(index);
            if death > 0.0 && alive == 1 {
                break;
            }
            alive += 1;
            let merged = |younger| {
                alive -= 1;
                bars.extend((death > 0.0 && self.time(younger) == 0.0).then_some(Bar { birth: 0.0, death }));
            };
            forest.add(index, &offsets, |a, b| (self.time(a), a) < (self.time(b), b), merged);
        }
        Ok(bars)
    }

    fn holes(&self, corners: bool, budget: &Budget) -> Result<Vec<Bar>, Interrupted> {
        let (mut forest, offsets) = (Forest::new(self.times.len()), self.offsets(corners));
        for (parent, _) in forest.parents.iter_mut().zip(&self.times).filter(|(_, time)| time.is_infinite()) {
            *parent = 0;
        }
        let background = &self.order[self.order.partition_point(|&index| self.time(index) == 0.0)..];
        let mut bars = Vec::new();
        for (step, &index) in background.iter().rev().enumerate() {
            budget.check_at(step)?;
            let birth = self.time(index);
            let merged = |younger| {
                let death = self.time(younger);
                // Equal distances can differ in their last bits when pixels have fractional sides.
                bars.extend((death - birth > 1e-12 * death).then_some(Bar { birth, death }));
            };
            forest.add(index, &offsets, |a, b| (self.time(a), a) > (self.time(b), b), merged);
        }
        // What never joined the outside is a hole of the picture itself.
        let roots = (0..).zip(&forest.parents).skip(1).filter(|(index, parent)| index == *parent);
        bars.extend(roots.map(|(root, _)| Bar { birth: 0.0, death: self.time(root) }));
        Ok(bars)
    }
}

/// Disjoint sets of pixels, each rooted at its eldest.
struct Forest {
    parents: Vec<u32>,
}

impl Forest {
    const ABSENT: u32 = u32::MAX;

    fn new(pixels: usize) -> Self {
        Self { parents: vec![Self::ABSENT; pixels] }
    }

    /// Adds a pixel and joins the sets around it, calling `merged` with each root that gives way to an elder.
    #[inline]
    fn add(&mut self, index: u32, offsets: &[u32], is_elder: impl Fn(u32, u32) -> bool, mut merged: impl FnMut(u32)) {
        let mut root = index;
        self.parents[index as usize] = index;
        for &offset in offsets {
            let mut other = self.parents[index.wrapping_add(offset) as usize];
            if other == Self::ABSENT || other == root {
                continue;
            }
            while self.parents[other as usize] != other {
                let above = self.parents[self.parents[other as usize] as usize];
                self.parents[other as usize] = above;
                other = above;
            }
            if other != root {
                let (elder, younger) = if is_elder(other, root) { (other, root) } else { (root, other) };
                self.parents[younger as usize] = elder;
                merged(younger);
                root = elder;
            }
        }
    }
}

/// Sorts indices by a finite key that is not negative. It goes through buckets so that it can stop between them.
fn ascending(
    indices: impl Iterator<Item = u32> + Clone,
    key: impl Fn(u32) -> f64,
    budget: &Budget,
) -> Result<Vec<u32>, Interrupted> {
    let (count, largest) = indices.clone().fold((0, 0.0), |(count, most), index| (count + 1, key(index).max(most)));
    let buckets = (count / 16).clamp(1, 1 << 14);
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
