//! The verifier against brute force: the rule is worked out cell by cell, and every isomorphism is tried.

use std::collections::BTreeSet;

use super::{Nearness, verify};
use crate::budget::Budget;
use crate::raster::testing::{Rng, size};
use crate::raster::{Bitmap, Grid};
use crate::topology::{Connectivity, OUTSIDE, Picture, Regions};

/// For each source region and each result region, whether the rule allows the pair.
fn allowed_pairs(source: &Regions, result: &Regions) -> Vec<Vec<bool>> {
    let grid = Grid::new(source.size(), result.size()).unwrap();
    let width = result.size().width() as i32;
    let height = result.size().height() as i32;
    let pixels = |x: i32, y: i32| -> Vec<u32> {
        if !(0..width).contains(&x) || !(0..height).contains(&y) {
            return vec![OUTSIDE];
        }
        let columns = grid.columns.span(x as u32);
        grid.rows.span(y as u32).flat_map(|y| columns.clone().map(move |x| source.at(x, y))).collect()
    };
    let sources = source.all().len();
    let results = result.all().len();
    let [mut overlap, mut near, mut core, mut filled] = [(); 4].map(|()| vec![vec![0; results]; sources]);
    let [mut footprint, mut solid] = [(); 2].map(|()| vec![0; sources]);
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let inside = pixels(x, y);
        let shown = result.at(x as u32, y as u32);
        let around: BTreeSet<u32> = (0..9).flat_map(|step| pixels(x + step % 3 - 1, y + step / 3 - 1)).collect();
        for &id in &around {
            let colour = source.get(id).foreground;
            let s = id as usize;
            let r = shown as usize;
            let covered = result.get(shown).foreground == colour;
            let held = inside.contains(&id);
            let alone = around.iter().all(|&other| other == id || source.get(other).foreground != colour);
            footprint[s] += u32::from(held);
            solid[s] += u32::from(around.len() == 1);
            overlap[s][r] += inside.iter().filter(|&&pixel| covered && pixel == id).count() as u32;
            near[s][r] += u32::from(covered);
            filled[s][r] += u32::from(covered && inside.iter().all(|&pixel| pixel == id));
            core[s][r] += u32::from(covered && held && alone);
        }
    }
    let allowed = |s: usize, r: usize| {
        let cells = result.get(r as u32).area;
        (2 * overlap[s][r] >= source.get(s as u32).area || 2 * near[s][r] >= footprint[s].min(cells))
            && core[s].iter().chain(core.iter().map(|row| &row[r])).all(|&other| other <= core[s][r])
            && filled[s].iter().all(|&other| other < 4 || other <= filled[s][r])
            && solid[s] <= 8 * cells
            && cells - near[s][r] <= 8 * footprint[s]
    };
    (0..sources).map(|s| (0..results).map(|r| s > 0 && r > 0 && allowed(s, r)).collect()).collect()
}

/// Whether `partners`, which pairs the first source regions, can be extended to an isomorphism of allowed pairs.
fn extends(partners: &mut Vec<u32>, source: &Regions, result: &Regions, allowed: &[Vec<bool>]) -> bool {
    let Some(region) = source.all().get(partners.len()) else { return partners.len() == result.all().len() };
    (1..result.all().len() as u32).any(|id| {
        let fits = allowed[partners.len()][id as usize]
            && !partners.contains(&id)
            && result.get(id).parent == partners[region.parent as usize];
        partners.push(id);
        let found = fits && extends(partners, source, result, allowed);
        partners.pop();
        found
    })
}

/// A few blobs, and a rough reduction of them in which some cells are wrong.
fn random_pair(rng: &mut Rng) -> [Bitmap; 2] {
    let width = 3 + rng.below(12);
    let height = 2 + rng.below(8);
    let factor = 1 + rng.below(3);
    let frame = size(width * factor + rng.below(factor), height * factor + rng.below(factor));
    let count = 1 + rng.below(7);
    let mut source = rng.blobs(frame, count, 3 * factor);
    for _ in 0..rng.below(4) {
        let x = rng.below(frame.width());
        let y = rng.below(frame.height());
        source.set(x, y, !source.get(x, y));
    }
    let shift = rng.below(3) as i32 * rng.below(factor + 1) as i32;
    let mut result =
        Bitmap::from_fn(size(width, height), |x, y| source.at((x * factor) as i32 + shift, (y * factor) as i32));
    for _ in 0..rng.below(6) {
        let x = rng.below(width);
        let y = rng.below(height);
        result.set(x, y, !result.get(x, y));
    }
    [source, result]
}

#[test]
fn the_verdict_and_the_pairs_agree_with_brute_force() {
    let mut rng = Rng::new(13);
    // Among pictures with equal Betti numbers: how many were refused, and how many accepted.
    let mut outcomes = [0; 2];
    for round in 0..12_000 {
        let connectivity = [Connectivity::Eight, Connectivity::Four][round % 2];
        let [source, result] = random_pair(&mut rng).map(|bitmap| Picture::of(bitmap, connectivity));
        let verdict = verify(&source, &result, Nearness::default(), &Budget::unlimited()).unwrap();
        if source.regions().betti() != result.regions().betti() {
            assert!(!verdict.preserved);
            continue;
        }
        let allowed = allowed_pairs(source.regions(), result.regions());
        let expected = extends(&mut vec![OUTSIDE], source.regions(), result.regions(), &allowed);
        assert_eq!(verdict.preserved, expected, "{:?}{:?}{connectivity:?}", source.bitmap(), result.bitmap());
        for (id, original) in verdict.counterpart.iter().enumerate().skip(1).filter(|_| expected) {
            assert!(allowed[original.unwrap() as usize][id], "{:?}{:?}", source.bitmap(), result.bitmap());
        }
        outcomes[usize::from(expected)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
}
