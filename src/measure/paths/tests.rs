use proptest::prelude::*;

use super::coarse::CornerSearch;
use super::metric::{Metric, PIXEL, Point};
use super::pieces::PieceGraph;
use super::{Route, route_all};
use crate::budget::Budget;
use crate::raster::testing::{art, seeded, size};
use crate::raster::{Bitmap, Grid};
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{Connectivity, Picture};

fn route(source: &Picture, factor: u32, from: Point, to: Point) -> Route {
    let cells = size(source.size().width().div_ceil(factor), source.size().height().div_ceil(factor));
    let grid = Grid::new(source.size(), cells).unwrap();
    route_all(source, &grid, &[[from, to]], &Budget::unlimited()).unwrap().remove(0)
}

/// The length of a shortest path, by relaxing every step until none improves.
fn shortest(source: &Picture, from: Point, to: Point) -> Option<f64> {
    let bitmap = source.bitmap();
    let corners = source.connectivity().joins_corners(true);
    let width = bitmap.width() as i32;
    let mut lengths = vec![f64::INFINITY; bitmap.size().pixels()];
    let mut improved = vec![(from.0 as i32, from.1 as i32, 0.0)];
    while !improved.is_empty() {
        for (x, y, length) in std::mem::take(&mut improved) {
            if bitmap.at(x, y) && length < lengths[(y * width + x) as usize] - 1e-9 {
                lengths[(y * width + x) as usize] = length;
                let steps = NEIGHBOURS.into_iter().filter(|(dx, dy)| corners || dx * dy == 0);
                improved.extend(steps.map(|(dx, dy)| (x + dx, y + dy, length + f64::from(dx).hypot(f64::from(dy)))));
            }
        }
    }
    Some(lengths[(to.1 * bitmap.width() + to.0) as usize]).filter(|length| length.is_finite())
}

/// Whether each leg runs over foreground only, in steps that the connectivity allows.
fn is_walkable(source: &Picture, points: &[Point]) -> bool {
    points.windows(2).all(|leg| {
        let dx = leg[1].0 as i32 - leg[0].0 as i32;
        let dy = leg[1].1 as i32 - leg[0].1 as i32;
        let is_open =
            |step| source.bitmap().at(leg[0].0 as i32 + step * dx.signum(), leg[0].1 as i32 + step * dy.signum());
        (dx * dy == 0 || dx.abs() == dy.abs() && source.connectivity().joins_corners(true))
            && (0..=dx.abs().max(dy.abs())).all(is_open)
    })
}

#[test]
fn a_route_runs_from_the_first_point_to_the_second_by_its_turns() {
    let hook = Picture::of(art("#### ...# #..# ####"), Connectivity::Four);
    let found = route(&hook, 1, (0, 0), (0, 2));
    assert_eq!((found.length, &found.points[..]), (Some(10.0), &[(0, 0), (3, 0), (3, 3), (0, 3), (0, 2)][..]));
    let found = route(&hook, 1, (3, 1), (3, 1));
    assert_eq!((found.length, &found.points[..]), (Some(0.0), &[(3, 1)][..]));
    assert_eq!(route(&hook, 1, (1, 1), (1, 1)), Route::default());
}

#[test]
fn a_gap_of_one_pixel_is_used_and_a_wall_of_one_pixel_is_not_crossed() {
    for (gap, expected) in [(5, 8.0), (120, 2.0 * (111.0 + 4.0 * 2f64.sqrt()))] {
        let rooms = Bitmap::from_fn(size(128, 128), |x, y| x != 67 || y == gap || y == 127);
        let rooms = Picture::of(rooms, Connectivity::Eight);
        let found = route(&rooms, 16, (63, 5), (71, 5));
        assert!(is_walkable(&rooms, &found.points) && !found.full_resolution, "{found:?}");
        assert!((expected - 1e-6..1.1 * expected).contains(&found.length.unwrap()), "{found:?}");
    }
}

#[test]
fn bends_that_are_too_fine_for_any_cell_are_searched_in_full() {
    let zigzag = Bitmap::from_fn(size(101, 4), |x, y| x % 2 == 0 || y == if x % 4 == 1 { 3 } else { 0 });
    let found = route(&Picture::of(zigzag, Connectivity::Four), 4, (0, 0), (100, 0));
    assert_eq!((found.length, found.full_resolution), (Some(250.0), true));
}

/// Open ground with straight and slanted walls of one pixel, and two pixels on it.
fn map_with_ends() -> impl Strategy<Value = (Picture, Point, Point)> {
    let wall = (0..64i32, 0..64i32, 0..NEIGHBOURS.len(), 1..40i32);
    let walls = prop::collection::vec(wall, 0..60);
    ((1..64u32, 1..64u32), walls, any::<bool>(), [(0..64u32, 0..64u32), (0..64u32, 0..64u32)]).prop_map(
        |((width, height), walls, corners, ends)| {
            let mut bitmap = Bitmap::from_fn(size(width, height), |_, _| true);
            for (x, y, direction, length) in walls {
                let (dx, dy) = NEIGHBOURS[direction];
                for (x, y) in (0..length).map(|step| (x + step * dx, y + step * dy)) {
                    if bitmap.at(x, y) {
                        bitmap.set(x as u32, y as u32, false);
                    }
                }
            }
            let [from, to] = ends.map(|(x, y)| (x % width, y % height));
            (Picture::of(bitmap, if corners { Connectivity::Eight } else { Connectivity::Four }), from, to)
        },
    )
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn routes_are_real_and_within_the_promise((source, from, to) in map_with_ends(), factor in 1..20u32) {
        let (found, expected) = (route(&source, factor, from, to), shortest(&source, from, to));
        prop_assert_eq!(found.reachable, expected.is_some());
        if let (Some(length), Some(expected)) = (found.length, expected) {
            prop_assert_eq!([found.points.first(), found.points.last()], [Some(&from), Some(&to)]);
            prop_assert!(is_walkable(&source, &found.points));
            let is_exact = factor == 1 || found.full_resolution;
            let allowed = if is_exact { expected } else { 1.1 * expected + 2.0 * f64::from(factor) };
            prop_assert!((expected - 1e-5..allowed + 1e-5).contains(&length), "{length} for {expected}");
        }
    }

    #[test]
    fn no_path_beats_the_lower_bound((source, from, to) in map_with_ends(), side in 1..12u32) {
        if let Some(expected) = shortest(&source, from, to) {
            let wanted: Vec<bool> = source.regions().all().iter().map(|region| region.foreground).collect();
            let graph = PieceGraph::new(&source, &wanted, side, &Budget::unlimited()).unwrap();
            let mut search = CornerSearch::new(graph, Metric::new(source.connectivity()));
            let bound = search.lower_bound(from, to, &Budget::unlimited()).unwrap() as f64 / PIXEL as f64;
            prop_assert!(bound <= expected + 1e-5, "{bound} for {expected}");
        }
    }
}
