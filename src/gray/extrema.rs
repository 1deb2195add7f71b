//! Regional minima and maxima, and their dynamics (sections 3 and 4.4), by flooding the relief level by level.

use super::relief::{Relief, WARM_BATCH};
use crate::budget::{Budget, Interrupted};
use crate::raster::GrayImage;
use crate::topology::simple::NEIGHBOURS;

/// A plateau with only higher neighbours, or with only lower ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extremum {
    /// Its first pixel in raster order.
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) level: u16,
    pub(crate) area: u32,
    /// The least climb from a minimum to a strictly lower point, or the dual. `None`, infinite, when there is none.
    pub(crate) dynamics: Option<u16>,
}

/// The extrema by falling dynamics, and an image that shows them white on black.
pub(super) fn find(relief: Relief, maxima: bool, budget: &Budget) -> Result<(GrayImage, Vec<Extremum>), Interrupted> {
    let relief = relief.negated_if(maxima);
    let order = sorted(&relief.values, budget)?;
    let (mut fates, areas) = flood(&relief, &order, budget)?;
    let mut values = vec![0; order.len()];
    let mut found = Vec::new();
    for (step, &pixel) in order.iter().enumerate() {
        budget.check_at(step)?;
        let index = pixel as usize;
        if let Fate::SameAs(elder) = fates[index] {
            fates[index] = fates[elder as usize];
        }
        let level = relief.values[index];
        let dynamics = if let Fate::SpillsAt(pass) = fates[index] { Some(pass - level) } else { None };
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
    // The infinite ones are the lowest, so they are first already, and the sort is stable.
    let keys: Vec<_> = found.iter().map(|extremum| !extremum.dynamics.unwrap_or(u16::MAX)).collect();
    let extrema = sorted(&keys, budget)?.into_iter().map(|index| found[index as usize]).collect();
    Ok((GrayImage { size: relief.size, max: relief.max, values }, extrema))
}

/// When the water over a pixel first reaches a lower one.
#[derive(Clone, Copy)]
enum Fate {
    Never,
    SpillsAt(u16),
    /// Together with an earlier pixel of the same level.
    SameAs(u32),
}

/// The fate of each pixel, and at the first pixel of each minimum its area.
fn flood(relief: &Relief, order: &[u32], budget: &Budget) -> Result<(Vec<Fate>, Vec<u32>), Interrupted> {
    const DRY: u32 = u32::MAX;
    let corners = relief.connectivity.joins_corners(false);
    let offsets: Vec<_> = NEIGHBOURS.into_iter().filter(|(dx, dy)| corners || dx * dy == 0).collect();
    let width = relief.size.width();
    let height = relief.size.height();
    // A lake is a tree of pixels, rooted at the first of its lowest.
    let mut parents = vec![DRY; order.len()];
    let mut fates = vec![Fate::Never; order.len()];
    let mut areas = vec![1; order.len()];
    let value = |pixel: u32| relief.values[pixel as usize];
    for (step, &pixel) in order.iter().enumerate() {
        budget.check_at(step)?;
        if step % WARM_BATCH == 0 {
            let upcoming = || order[step..].iter().map(|&pixel| pixel as usize);
            relief.warm(&parents, upcoming());
            relief.warm(&relief.values, upcoming());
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
            fates[younger as usize] =
                if value(elder) < value(younger) { Fate::SpillsAt(level) } else { Fate::SameAs(elder) };
            if value(elder) == level {
                areas[elder as usize] += std::mem::take(&mut areas[younger as usize]);
            }
            lake = elder;
        }
    }
    Ok((fates, areas))
}

/// The indices of `keys` by rising key, and among equals by rising index.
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
