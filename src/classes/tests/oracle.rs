//! The topology of one class by flooding its pixels, with no code in common with the engine or the verifier.

use std::collections::BTreeSet;

use super::support::Pixels;
use crate::topology::Connectivity;

const STEPS: [(isize, isize); 8] = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)];

pub(super) struct Region {
    pub(super) is_class: bool,
    pub(super) area: u32,
    parent: usize,
}

/// The regions of one class against all the rest, in raster order after the outside.
pub(super) fn regions(pixels: &Pixels, value: u64, connectivity: Connectivity) -> Vec<Region> {
    let width = pixels[0].len() + 2;
    let height = pixels.len() + 2;
    let is_class =
        |x: usize, y: usize| pixels.get(y.wrapping_sub(1)).and_then(|row| row.get(x.wrapping_sub(1))) == Some(&value);
    let mut ids = vec![vec![None; width]; height];
    let mut regions = Vec::new();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        if ids[y][x].is_some() {
            continue;
        }
        let mut region = Region { is_class: is_class(x, y), area: 0, parent: ids[y.saturating_sub(1)][x].unwrap_or(0) };
        let steps = if (connectivity == Connectivity::Eight) == region.is_class { 8 } else { 4 };
        let mut pending = vec![(x, y)];
        while let Some((x, y)) = pending.pop() {
            if x < width && y < height && ids[y][x].is_none() && is_class(x, y) == region.is_class {
                ids[y][x] = Some(regions.len());
                region.area += 1;
                pending.extend(
                    STEPS[..steps].iter().map(|&(dx, dy)| (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy))),
                );
            }
        }
        regions.push(region);
    }
    regions
}

/// The nesting of a class's regions as brackets, which are equal exactly when the trees are.
pub(super) fn tree(pixels: &Pixels, value: u64, connectivity: Connectivity) -> String {
    let regions = regions(pixels, value, connectivity);
    let mut children = vec![Vec::<String>::new(); regions.len()];
    for (id, region) in regions.iter().enumerate().rev() {
        children[id].sort();
        let brackets = format!("({})", children[id].concat());
        children[region.parent].push(brackets);
    }
    children[0].pop().unwrap()
}

/// The pairs of values that touch, the lower one first.
pub(super) fn contacts(pixels: &Pixels, connectivity: Connectivity) -> BTreeSet<[u64; 2]> {
    let mut pairs = BTreeSet::new();
    for (x, y) in (0..pixels.len()).flat_map(|y| (0..pixels[0].len()).map(move |x| (x, y))) {
        for &(dx, dy) in &STEPS[..if connectivity == Connectivity::Eight { 8 } else { 4 }] {
            let other = pixels.get(y.wrapping_add_signed(dy)).and_then(|row| row.get(x.wrapping_add_signed(dx)));
            pairs.extend(other.filter(|&&other| other > pixels[y][x]).map(|&other| [pixels[y][x], other]));
        }
    }
    pairs
}
