//! What holds for any label map, checked against plain code that works on pixels.

use proptest::prelude::*;

use super::oracle;
use super::support::*;
use crate::classes::{Agreement, ClassPicture, LabelMap, auto, max_retreat, verify};
use crate::raster::testing::{seeded, size};
use crate::raster::{Bitmap, Grid, Size};
use crate::topology::{self, Nearness, Picture};

/// A size that is `divisors` tenths smaller than the map's on each side.
fn smaller(map: &LabelMap, divisors: (u32, u32)) -> Size {
    size((map.size().width() * 10 / divisors.0).max(1), (map.size().height() * 10 / divisors.1).max(1))
}

fn one_class(picture: &ClassPicture, value: u64) -> Picture {
    let pixels = pixels(picture.map());
    Picture::of(Bitmap::from_fn(picture.size(), |x, y| pixels[y as usize][x as usize] == value), picture.connectivity())
}

/// For each cell, the values of its pixels.
fn cells(map: &LabelMap, grid: &Grid) -> Vec<Vec<u64>> {
    let pixels = pixels(map);
    let mut cells = vec![Vec::new(); grid.size().pixels()];
    for (row, y) in pixels.iter().zip(grid.rows.cell_table()) {
        for (&value, x) in row.iter().zip(grid.columns.cell_table()) {
            cells[(y * grid.size().width() + x) as usize].push(value);
        }
    }
    cells
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn components_holes_and_contacts_agree_with_flooding(map in any_map(), connectivity in any_connectivity()) {
        let (pixels, picture) = (pixels(&map), label(map.clone(), connectivity, &[]));
        for (&value, census) in map.values().iter().zip(picture.census()) {
            let regions = oracle::regions(&pixels, value, connectivity);
            let own = || regions.iter().filter(|region| region.is_class);
            prop_assert_eq!(census.pixels, own().map(|region| region.area).sum::<u32>());
            prop_assert_eq!(census.betti.components as usize, own().count());
            prop_assert_eq!(census.betti.holes as usize, regions.len() - 1 - own().count());
        }
        let contacts = picture.contacts().pairs().iter().map(|pair| pair.map(|class| map.values()[class as usize]));
        prop_assert!(contacts.eq(oracle::contacts(&pixels, connectivity)));
    }

    #[test]
    fn pooling_takes_the_commonest_value_and_accuracy_counts_it(map in any_map(), divisors in (10..90u32, 10..90u32)) {
        let grid = Grid::new(map.size(), smaller(&map, divisors)).unwrap();
        let (pooled, mut agreeing) = (auto::pool(&map, &grid, &unlimited()).unwrap(), 0);
        for (cell, chosen) in cells(&map, &grid).iter().zip(pixels(&pooled).concat()) {
            let count = |value: u64| cell.iter().filter(|&&pixel| pixel == value).count();
            prop_assert_eq!(Some(chosen), map.values().iter().copied().rev().max_by_key(|&value| count(value)));
            agreeing += count(chosen);
        }
        let accuracy = Agreement::between(&map, &pooled, &unlimited()).unwrap().accuracy();
        prop_assert_eq!(accuracy, agreeing as f64 / map.size().pixels() as f64);
    }

    #[test]
    fn no_class_is_lost_and_no_claim_is_false(
        map in any_map(),
        divisors in (10..70u32, 10..70u32),
        connectivity in any_connectivity(),
        ignored in prop::collection::vec(0..5u64, 0..2),
    ) {
        let source = label(map.clone(), connectivity, &ignored);
        let result = reduce_to(&source, smaller(&map, divisors));
        let (before, after, preserved) = (pixels(&map), pixels(result.map()), is_preserved(&source, &result));
        for &value in map.values().iter().filter(|value| !ignored.contains(value)) {
            prop_assert!(after.concat().contains(&value) || result.size().pixels() < map.values().len());
            if preserved {
                prop_assert_eq!(oracle::tree(&before, value, connectivity), oracle::tree(&after, value, connectivity));
            }
        }
    }

    #[test]
    fn retreat_agrees_with_a_search_from_every_cell(map in any_map(), divisors in (10..70u32, 10..70u32)) {
        let grid = Grid::new(map.size(), smaller(&map, divisors)).unwrap();
        let (result, width) = (map.resized(grid.size(), &unlimited()).unwrap(), grid.size().width() as usize);
        let (shown, mut farthest) = (pixels(&result).concat(), 0);
        for (at, values) in cells(&map, &grid).iter().enumerate() {
            for &value in values.iter().filter(|&&value| value != 2) {
                let alike = (0..shown.len()).filter(|&other| shown[other] == value);
                let nearest = alike.map(|other| (other % width).abs_diff(at % width).max((other / width).abs_diff(at / width))).min();
                farthest = farthest.max(nearest.unwrap_or(width.max(shown.len() / width)));
            }
        }
        let source = label(map, crate::topology::Connectivity::Eight, &[2]);
        prop_assert_eq!(max_retreat(&source, &result, &unlimited()).unwrap() as usize, farthest);
    }

    #[test]
    fn whatever_fits_without_moving_is_preserved(map in any_scene(24, 6), zoom in 3..6u32, connectivity in any_connectivity()) {
        // The map itself proves that there is room, and the cells of the result are a little smaller than its pixels.
        let (width, height) = (map.size().width(), map.size().height());
        let source = label(map.resized(size(width * zoom, height * zoom), &unlimited()).unwrap(), connectivity, &[]);
        prop_assert_eq!(pixels(reduce_to(&source, map.size()).map()), pixels(&map));
        prop_assert!(is_preserved(&source, &reduce_to(&source, size(width * 3 / 2, height * 3 / 2))));
    }

    #[test]
    fn windows_give_the_verdict_of_the_whole_pictures(
        map in any_map(),
        divisors in (6..40u32, 6..40u32),
        spread in prop_oneof![Just(1u32), Just(6)],
        connectivity in any_connectivity(),
    ) {
        // Spreading a map out puts the parts of a class far enough apart to get windows of their own.
        let map = map.resized(size(map.size().width() * spread, map.size().height() * spread), &unlimited()).unwrap();
        let source = label(map.clone(), connectivity, &[]);
        let result = source.sibling(map.resized(smaller(&map, divisors), &unlimited()).unwrap(), &unlimited()).unwrap();
        let changes = verify::changes(&source, &result, &unlimited()).unwrap();
        let nearness = Nearness::between(source.size(), result.size());
        for (class, &value) in (0..).zip(map.values()) {
            let whole = topology::verify(&one_class(&source, value), &one_class(&result, value), nearness, &unlimited());
            prop_assert_eq!(whole.unwrap().preserved, changes.iter().all(|change| change.class != Some(class)));
        }
    }

    #[test]
    fn cleaning_leaves_no_speck_and_moves_nothing_else(map in any_map(), min_area in 0..12u32, connectivity in any_connectivity()) {
        let source = label(map.clone(), connectivity, &[]);
        let large = source.components().all().iter().filter(|component| component.area >= min_area);
        let kept: u32 = large.map(|component| component.area).sum();
        let cleaned = source.without_specks(min_area, &unlimited()).unwrap();
        let all = cleaned.components().all();
        prop_assert!(all.iter().all(|component| component.area >= min_area) || kept == 0 && all.len() == 1);
        let unchanged = pixels(&map).concat().into_iter().zip(pixels(cleaned.map()).concat()).filter(|(a, b)| a == b);
        prop_assert!(unchanged.count() >= kept as usize);
    }
}
