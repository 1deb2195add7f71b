//! The objectives that keep as many regions as they can.

use super::pictures::{BALANCED, IOU, ROUNDS, STROKES, eight, random_case, shrink};
use crate::budget::Budget;
use crate::measure::ink::Ink;
use crate::methods::auto::{propose, reduce, region_map};
use crate::methods::objective::Gains;
use crate::methods::reach::Reach;
use crate::methods::{Objective, Status, Tuning, ip};
use crate::raster::testing::{Rng, size};
use crate::raster::{Bitmap, Grid};
use crate::topology::{ChangeKind, Connectivity, Picture};

#[test]
fn it_is_exact_wherever_the_integer_program_is() {
    let mut rng = Rng::new(9);
    let mut feasible = 0;
    let mut missed = Vec::new();
    for round in 0..ROUNDS {
        let (source, size) = random_case(&mut rng);
        let grid = Grid::new(source.size(), size).unwrap();
        let budget = Budget::unlimited();
        let ink = Ink::count(source.bitmap(), &grid, &budget).unwrap();
        if ip::reduce(
            &source,
            &ink,
            Tuning { objective: Objective::Window { foreground_weight: 1.0 }, reach: None },
            &budget,
        )
        .is_ok()
        {
            feasible += 1;
            let is_exact = [IOU, BALANCED].into_iter().all(|tuning| shrink(&source, size, tuning).1.preserved);
            missed.extend((!is_exact).then_some(round));
        }
    }
    assert!(feasible > ROUNDS / 3 && missed.is_empty(), "{missed:?} of {feasible}");
}

#[test]
fn every_cell_stays_within_the_reach_of_its_region() {
    let mut rng = Rng::new(10);
    for round in 0..ROUNDS {
        let (source, size) = random_case(&mut rng);
        let pixels = [None, Some(0), Some(1), Some(3)][round as usize % 4];
        let (result, verdict) = shrink(&source, size, Tuning { reach: pixels, ..IOU });
        let grid = Grid::new(source.size(), size).unwrap();
        let reach = Reach::or_one_cell(pixels, &grid);
        for (x, y) in (0..size.height()).flat_map(|y| (0..size.width()).map(move |x| (x, y))) {
            assert!(reach.has_colour(&source, x, y, result.bitmap().get(x, y)), "round {round} at {x},{y}");
        }
        if verdict.preserved {
            let budget = Budget::unlimited();
            let ink = Ink::count(source.bitmap(), &grid, &budget).unwrap();
            let gains = Gains::for_iou(&ink, ink.ceiling());
            let (owners, _) = propose(&source, &ink, reach.clone(), &gains, Objective::Iou, &budget).unwrap();
            for (cell, owner) in (0..).zip(owners).filter(|&(_, owner)| owner != region_map::NOBODY) {
                let x = cell % size.width();
                let y = cell / size.width();
                assert!(
                    reach.has_region(&source, x, y, source.regions().get(owner).foreground, |id| id == owner),
                    "round {round} at {x},{y}"
                );
            }
        }
        assert_eq!(result.bitmap().count() > 0, source.bitmap().count() > 0, "round {round}: {verdict:?}");
    }
}

#[test]
fn the_smallest_regions_go_first() {
    // Five bars in a row, with room for three.
    let heights = [1, 6, 2, 5, 4];
    let source = eight(Bitmap::from_fn(size(30, 6), |x, y| x % 6 == 2 && y < heights[x as usize / 6]));
    let (_, verdict) = shrink(&source, size(5, 1), IOU);
    let mut areas: Vec<_> = verdict.changes.iter().map(|change| change.area).collect();
    areas.sort_unstable();
    assert_eq!(areas, [1, 2]);
    assert!(verdict.changes.iter().all(|change| change.kind <= ChangeKind::Merged));
}

#[test]
fn strokes_keep_a_thin_line_at_its_length() {
    for step in 0..96 {
        let (sin, cos) = (f64::from(step) * 0.0327).sin_cos();
        let mut bitmap = Bitmap::new(size(256, 256));
        for along in -100..=100 {
            let scale = f64::from(along) / sin.abs().max(cos.abs());
            bitmap.set(
                (124.0 + f64::from(step % 8) + scale * cos).round() as u32,
                (124.0 + f64::from(step / 8) + scale * sin).round() as u32,
                true,
            );
        }
        let (result, verdict) = shrink(&eight(bitmap), size(32, 32), STROKES);
        let [_, _, width, height] = result.regions().get(1).bbox.xywh();
        assert!(verdict.preserved && (25..=27).contains(&width.max(height)), "{:?}", result.bitmap());
        assert!(result.bitmap().count() <= 30, "{:?}", result.bitmap());
    }
}

#[test]
fn strokes_keep_a_thin_gap_too() {
    let slit = eight(Bitmap::from_fn(size(64, 64), |x, y| x != 29 || y >= 48));
    let depth = |tuning| 64 - shrink(&slit, size(8, 8), tuning).0.bitmap().count();
    assert_eq!((depth(IOU), depth(STROKES)), (0, 6));
}

#[test]
fn a_crowded_page_keeps_the_gaps_between_its_lines() {
    // Rings for letters, 1.5 cells apart, in lines 3 cells apart.
    let is_letter =
        |x: u32, y: u32| x % 12 < 10 && y % 24 < 14 && !((3..7).contains(&(x % 12)) && (4..10).contains(&(y % 24)));
    let (result, _) = shrink(&eight(Bitmap::from_fn(size(720, 720), is_letter)), size(90, 90), IOU);
    assert!((0..30).all(|line| result.bitmap().count_in(3 * line + 2, 0..90) == 0), "{:?}", result.bitmap());
    assert!((0..30).all(|line| result.bitmap().count_in(3 * line, 0..90) > 60));
}

#[test]
fn a_full_lattice_is_kept_although_it_is_crowded() {
    let board = eight(Bitmap::from_fn(size(240, 240), |x, y| (x / 4 + y / 4) % 2 == 0));
    assert!(shrink(&board, size(60, 60), IOU).1.preserved);
}

#[test]
fn with_no_time_it_gives_the_best_picture_that_ignores_topology() {
    let source = eight(Rng::new(11).blobs(size(64, 64), 30, 6));
    let grid = Grid::new(source.size(), size(16, 16)).unwrap();
    let ink = Ink::count(source.bitmap(), &grid, &Budget::unlimited()).unwrap();
    let solution = reduce(&source, &ink, IOU, &Budget::within(std::time::Duration::ZERO)).unwrap();
    assert_eq!((solution.solver.status, ink.overlap(&solution.bitmap)), (Status::TimeLimit, ink.ceiling()));
}

#[test]
fn noise_never_costs_a_large_region_and_is_not_packed_into_a_lattice() {
    for (seed, density) in [0.001, 0.002, 0.01, 0.05].into_iter().enumerate() {
        let noise = Rng::new(seed as u64).noise(size(256, 256), density);
        let distance = |x: u32, y: u32, cx: u32, cy: u32| (x.abs_diff(cx).pow(2) + y.abs_diff(cy).pow(2)).isqrt();
        let shape = |x, y| (30..50).contains(&distance(x, y, 80, 80)) || distance(x, y, 165, 80) < 30;
        let source = eight(Bitmap::from_fn(noise.size(), |x, y| shape(x, y) != noise.get(x, y)));
        let (result, verdict) = shrink(&source, size(16, 16), IOU);
        assert!(verdict.changes.iter().all(|change| change.area <= 256), "{density}: {:?}", result.bitmap());
        assert!(density < 0.01 || result.regions().all().len() == 4, "{:?}", result.bitmap());
    }
}

#[test]
fn a_crowd_too_faint_for_the_objective_does_not_vanish() {
    let source = eight(Rng::new(12).noise(size(300, 300), 0.02));
    let tuning = Tuning { objective: Objective::Window { foreground_weight: 1.0 }, reach: None };
    assert!(shrink(&source, size(20, 20), tuning).0.bitmap().count() > 0);
}

#[test]
fn strokes_keep_a_slanting_gap_that_joins_only_across_corners() {
    let slit = Picture::of(Bitmap::from_fn(size(64, 64), |x, y| x != y + 2 || y >= 48), Connectivity::Four);
    let (result, verdict) = shrink(&slit, size(16, 16), STROKES);
    assert!(verdict.preserved && (11..=14).contains(&(256 - result.bitmap().count())), "{:?}", result.bitmap());
}
