//! Regional minima and maxima, and their dynamics (sections 3 and 4.4), by flooding the relief level by level.

use super::relief::{PREFETCH_BATCH, Relief};
use crate::budget::{Budget, Interrupted};
use crate::raster::GrayImage;
use crate::topology::simple::NEIGHBOURS;

/// A plateau with only higher neighbours, or with only lower ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extremum {
    /// The place of its first pixel in raster order.
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) level: u16,
    pub(crate) area: u32,
    /// The least climb from a minimum to a strictly lower point, or the least descent from a maximum to a higher one.
    /// `None` stands for infinity, where there is no such point.
    pub(crate) dynamics: Option<u16>,
}

/// The extrema by falling dynamics, and an image that shows them white on black.
pub(super) fn find(relief: Relief, maxima: bool, budget: &Budget) -> Result<(GrayImage, Vec<Extremum>), Interrupted> {
    let relief = relief.negated_if(maxima);
    let order = sorted(&relief.values, budget)?;
    let (mut spills, areas) = flood(&relief, &order, budget)?;
    let mut values = vec![0; order.len()];
    let mut found = Vec::new();
    for (step, &pixel) in order.iter().enumerate() {
        budget.check_at(step)?;
        let index = pixel as usize;
        if let Spill::SameAs(elder) = spills[index] {
            spills[index] = spills[elder as usize];
        }
        let level = relief.values[index];
        let dynamics = if let Spill::At(pass) = spills[index] { Some(pass - level) } else { None };
        if dynamics == Some(0) {
            continue;
        }
        values[index] = relief.max;
        if areas[index] > 0 {
            let x = pixel % relief.size.width();
            let y = pixel / relief.size.width();
            let level = if maxima { relief.max - level } else { level };
            found.push(Extremum { x, y, level, area: areas[index], dynamics });
        }
    }
    // A key cannot tell infinite dynamics from the highest finite ones. Those extrema are the lowest, so they are first
    // already, and the sort is stable.
    let keys: Vec<_> = found.iter().map(|extremum| !extremum.dynamics.unwrap_or(u16::MAX)).collect();
    let extrema = sorted(&keys, budget)?.into_iter().map(|index| found[index as usize]).collect();
    Ok((GrayImage { size: relief.size, max: relief.max, values }, extrema))
}

/// The level at which the lake over a pixel, as the water rises, first reaches a lower pixel.
#[derive(Clone, Copy)]
enum Spill {
    Never,
    At(u16),
    /// It spills together with this earlier pixel of the same level.
    SameAs(u32),
}

/// Floods the pixels in `order`, which is by rising level. Gives the spill of each pixel and, at the first pixel of
/// each minimum, its area.
fn flood(relief: &Relief, order: &[u32], budget: &Budget) -> Result<(Vec<Spill>, Vec<u32>), Interrupted> {
    const DRY: u32 = u32::MAX;
    let corners = relief.connectivity.joins_corners(false);
    let offsets: Vec<_> = NEIGHBOURS.into_iter().filter(|(dx, dy)| corners || dx * dy == 0).collect();
    let width = relief.size.width();
    let height = relief.size.height();
    // Each lake is a union-find tree of pixels, whose root is the first of its lowest ones.
    let mut parents = vec![DRY; order.len()];
    let mut spills = vec![Spill::Never; order.len()];
    let mut areas = vec![1; order.len()];
    let value = |pixel: u32| relief.values[pixel as usize];
    for (step, &pixel) in order.iter().enumerate() {
        budget.check_at(step)?;
        if step % PREFETCH_BATCH == 0 {
            let upcoming = || order[step..].iter().map(|&pixel| pixel as usize);
            relief.prefetch(&parents, upcoming());
            relief.prefetch(&relief.values, upcoming());
        }
        let level = value(pixel);
        let x = pixel % width;
        let y = pixel / width;
        let mut lake = pixel;
        parents[pixel as usize] = pixel;
        for &(dx, dy) in &offsets {
            let x = x.wrapping_add_signed(dx);
            let y = y.wrapping_add_signed(dy);
            let mut other = if x < width && y < height { parents[(y * width + x) as usize] } else { DRY };
            if other == DRY {
                continue;
            }
            while parents[other as usize] != other {
                parents[other as usize] = parents[parents[other as usize] as usize];
                other = parents[other as usize];
            }
            if other == lake {
                continue;
            }
            let (elder, younger) =
                if (value(other), other) < (value(lake), lake) { (other, lake) } else { (lake, other) };
            parents[younger as usize] = elder;
            spills[younger as usize] =
                if value(elder) < value(younger) { Spill::At(level) } else { Spill::SameAs(elder) };
            if value(elder) == level {
                areas[elder as usize] += std::mem::take(&mut areas[younger as usize]);
            }
            lake = elder;
        }
    }
    Ok((spills, areas))
}

/// The indices of `keys` by rising key, and among equals by rising index. It is a counting sort.
fn sorted(keys: &[u16], budget: &Budget) -> Result<Vec<u32>, Interrupted> {
    let mut cursors = vec![0u32; usize::from(keys.iter().copied().max().unwrap_or(0)) + 2];
    keys.iter().for_each(|&key| cursors[usize::from(key) + 1] += 1);
    for key in 1..cursors.len() {
        cursors[key] += cursors[key - 1];
    }
    let mut order = vec![0; keys.len()];
    for (index, &key) in keys.iter().enumerate() {
        budget.check_at(index)?;
        order[cursors[usize::from(key)] as usize] = index as u32;
        cursors[usize::from(key)] += 1;
    }
    Ok(order)
}
