use super::*;
use crate::budget::Budget;
use crate::measure::ink::Ink;
use crate::methods::objective::WindowScores;
use crate::methods::{MethodError, Objective, Solution, Solver, Status, Tuning};
use crate::raster::Bitmap;
use crate::raster::Grid;
use crate::raster::testing::{Rng, art, size};
use crate::topology::Picture;
use crate::topology::{Connectivity, Regions};

const WINDOW: Objective = Objective::Window { foreground_weight: 1.0 };

fn solve(source: &Picture, grid: &Grid, tuning: Tuning) -> Result<Solution, MethodError> {
    let ink = Ink::count(source.bitmap(), grid, &Budget::unlimited()).unwrap();
    reduce(source, &ink, tuning, &Budget::unlimited())
}

/// The best score of the pieces from `piece` on, over every way to give them unused regions that nests as they do.
fn best_naming(
    source: &Regions,
    pieces: &Regions,
    score: &dyn Fn(u32, u32) -> Option<f64>,
    names: &mut Vec<u32>,
) -> Option<f64> {
    let piece = names.len() as u32;
    if piece as usize == pieces.all().len() {
        return Some(0.0);
    }
    let mut best = None;
    for region in 0..source.all().len() as u32 {
        let nests = if piece == 0 {
            region == 0
        } else {
            source.get(region).parent == names[pieces.get(piece).parent as usize]
        };
        if nests
            && !names.contains(&region)
            && let Some(own) = score(piece, region)
        {
            names.push(region);
            best = best_naming(source, pieces, score, names)
                .map(|rest| rest + own)
                .into_iter()
                .chain(best)
                .reduce(f64::max);
            names.pop();
        }
    }
    best
}

/// The best window score and the best IoU among all pictures that keep the tree within the reach.
fn brute_force(source: &Picture, grid: &Grid, reach: u32, weight: f64) -> Option<(f64, f64)> {
    let budget = Budget::unlimited();
    let width = grid.size().width();
    let scores = WindowScores::new(source, grid, (reach, reach), weight, &budget).unwrap();
    let ink = Ink::count(source.bitmap(), grid, &budget).unwrap();
    let valid = (0..1u32 << grid.size().pixels()).filter_map(|bits| {
        let result =
            Picture::of(Bitmap::from_fn(grid.size(), |x, y| bits >> (y * width + x) & 1 == 1), source.connectivity());
        let score = |piece: u32, region: u32| {
            let cells = (0..grid.size().pixels())
                .filter(|&cell| result.regions().at(cell as u32 % width, cell as u32 / width) == piece);
            cells.map(|cell| Some(scores.score(cell, region)).filter(|&score| score > 0.0)).sum::<Option<f64>>()
        };
        let window = (result.regions().betti() == source.regions().betti())
            .then(|| best_naming(source.regions(), result.regions(), &score, &mut Vec::new()))??;
        Some((window, ink.overlap(result.bitmap()).iou()))
    });
    valid.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
}

#[test]
fn optimum_and_infeasibility_agree_with_brute_force() {
    let mut rng = Rng::new(8);
    let mut outcomes = [0; 2];
    for round in 0..300 {
        let connectivity = [Connectivity::Eight, Connectivity::Four][round % 2];
        let frame = size(6 + rng.below(8), 5 + rng.below(6));
        let bitmap = match round % 3 {
            0 => rng.noise(frame, 0.96),
            1 => rng.noise(frame, 0.05),
            _ => rng.blobs(frame, 9, 2),
        };
        let source = Picture::of(bitmap, connectivity);
        let grid = Grid::new(frame, size(4, 3)).unwrap();
        let reach = rng.below(3);
        let foreground_weight = [1.0, 2.5][rng.below(2) as usize];
        let expected = brute_force(&source, &grid, reach, foreground_weight);
        outcomes[usize::from(expected.is_some())] += 1;
        for (objective, expected) in
            [(Objective::Window { foreground_weight }, expected.map(|e| e.0)), (Objective::Iou, expected.map(|e| e.1))]
        {
            match (solve(&source, &grid, Tuning { objective, reach: Some(reach) }), expected) {
                (Ok(found), Some(best)) => assert_eq!(
                    found.solver,
                    Solver { status: Status::Optimal, objective: best, bound: best },
                    "{:?}",
                    source.bitmap()
                ),
                (Err(MethodError::Infeasible { .. }), None) => {}
                other => panic!("{other:?} for {:?}", source.bitmap()),
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 30), "both outcomes should be exercised: {outcomes:?}");
}

#[test]
fn infeasibility_points_at_the_crowded_place() {
    let source = art("................
                      .##.............
                      .##......#.#....
                      ................");
    let grid = Grid::new(source.size(), size(4, 1)).unwrap();
    let outcome = solve(&Picture::of(source, Connectivity::Eight), &grid, Tuning { objective: WINDOW, reach: Some(0) });
    assert!(matches!(outcome, Err(MethodError::Infeasible { place }) if place.xywh() == [8, 0, 4, 4]), "{outcome:?}");
}

#[test]
fn a_cluster_too_large_to_solve_falls_back_on_a_valid_picture_with_a_gap() {
    // A net whose threads are too thin to win any cell, so that its meshes conflict everywhere.
    let source = Bitmap::from_fn(size(640, 640), |x, y| x % 16 == 0 || y % 16 == 0);
    let source = Picture::of(source, Connectivity::Eight);
    let grid = Grid::new(size(640, 640), size(160, 160)).unwrap();
    let found = solve(&source, &grid, Tuning { objective: WINDOW, reach: None }).unwrap();
    assert_eq!(Picture::of(found.bitmap, Connectivity::Eight).regions().betti(), source.regions().betti());
    assert_eq!(found.solver.status, Status::Feasible);
    assert!(found.solver.objective < found.solver.bound);
}
