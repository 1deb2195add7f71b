use super::*;
use crate::raster::Bitmap;
use crate::raster::testing::{Rng, art, size};
use crate::topology::{Connectivity, Nearness, verify};

fn routes(source: &Bitmap, thumbnail: &Bitmap, connectivity: Connectivity, pairs: &[[Point; 2]]) -> Vec<Route> {
    let (grid, budget) = (Grid::new(source.size(), thumbnail.size()).unwrap(), Budget::unlimited());
    let [source, thumbnail] = [source, thumbnail].map(|bitmap| Picture::of(bitmap.clone(), connectivity));
    let verdict = verify(&source, &thumbnail, Nearness::default(), &budget).unwrap();
    route_all(&source, &thumbnail, &grid, &verdict.counterpart, pairs, &budget).unwrap()
}

fn route(source: &str, thumbnail: &str, from: Point, to: Point) -> Route {
    routes(&art(source), &art(thumbnail), Connectivity::Eight, &[[from, to]]).remove(0)
}

/// The length of a shortest path, by relaxing every step until none improves.
fn shortest(bitmap: &Bitmap, corners: bool, from: Point, to: Point) -> Option<f64> {
    let (width, height) = (bitmap.width() as i32, bitmap.height() as i32);
    let mut lengths = vec![f64::INFINITY; bitmap.size().pixels()];
    let mut improved = vec![(from.0 as i32, from.1 as i32, 0.0)];
    while !improved.is_empty() {
        for (x, y, length) in std::mem::take(&mut improved) {
            if x < width && y < height && bitmap.at(x, y) && length < lengths[(y * width + x) as usize] - 1e-9 {
                lengths[(y * width + x) as usize] = length;
                let steps = crate::topology::simple::NEIGHBOURS.into_iter().filter(|(dx, dy)| corners || dx * dy == 0);
                improved.extend(steps.map(|(dx, dy)| (x + dx, y + dy, length + f64::from(dx).hypot(f64::from(dy)))));
            }
        }
    }
    Some(lengths[(to.1 * bitmap.width() + to.0) as usize]).filter(|length| length.is_finite())
}

#[test]
fn a_route_runs_from_the_first_point_to_the_second_by_its_turns() {
    let hook = art("#### ...# #..# ####");
    let found = routes(&hook, &hook, Connectivity::Four, &[[(0, 0), (0, 2)], [(3, 1), (3, 1)], [(1, 1), (1, 1)]]);
    assert_eq!(found[0].points, [(0, 0), (3, 0), (3, 3), (0, 3), (0, 2)]);
    assert_eq!(found[0].length, Some(10.0));
    assert_eq!((found[1].length, &found[1].points[..]), (Some(0.0), &[(3, 1)][..]));
    assert_eq!(found[2], Route::default());
}

#[test]
fn a_point_goes_to_the_nearest_cell_of_its_own_component() {
    let found = route("#.###### #.######", "#.##", (2, 0), (7, 0));
    assert_eq!((found.points, found.full_resolution), (vec![(2, 0), (5, 1), (7, 0)], false));
}

#[test]
fn a_lost_split_or_merged_component_is_routed_on_the_source() {
    for (source, thumbnail) in
        [("######.. ........", "...."), ("######.. ........", "#.#."), ("######.# .......#", "####")]
    {
        let found = route(source, thumbnail, (0, 0), (5, 0));
        assert_eq!((found.length, found.full_resolution), (Some(5.0), true), "{thumbnail}");
    }
    assert!(!route("######.# .......#", "####", (0, 0), (7, 0)).reachable);
}

#[test]
fn a_wall_that_the_thumbnail_dropped_is_not_crossed() {
    let source = "###.#### ###.#### ###.#### ###.#### ###.#### ###.#### ######## ########";
    let found = route(source, "#### #### #### ####", (2, 0), (4, 0));
    assert!(found.full_resolution && found.points.contains(&(3, 6)));
    assert!(!route(source, "#### #### #### ####", (0, 0), (0, 7)).full_resolution);
}

#[test]
fn routes_are_shortest_at_full_size_and_reachability_is_always_that_of_the_source() {
    let mut rng = Rng::new(1);
    for round in 0..150 {
        let (width, height) = (1 + rng.below(30), 1 + rng.below(30));
        let source =
            if round % 3 == 0 { rng.noise(size(width, height), 0.6) } else { rng.blobs(size(width, height), 25, 6) };
        let connectivity = [Connectivity::Eight, Connectivity::Four][round % 2];
        let small = size(1 + rng.below(width), 1 + rng.below(height));
        let thumbnail =
            Bitmap::from_fn(small, |x, y| source.get(x * width / small.width(), y * height / small.height()));
        let pairs: Vec<_> = (0..8).map(|_| [(); 2].map(|()| (rng.below(width), rng.below(height)))).collect();
        let [exact, estimated] = [&source, &thumbnail].map(|on| routes(&source, on, connectivity, &pairs));
        for ((&[from, to], exact), estimated) in pairs.iter().zip(exact).zip(estimated) {
            let expected = shortest(&source, connectivity.joins_corners(true), from, to);
            assert_eq!([exact.reachable, estimated.reachable], [expected.is_some(); 2]);
            if let Some(expected) = expected {
                assert!((exact.length.unwrap() - expected).abs() < 1e-5 && !exact.full_resolution);
                assert_eq!([estimated.points.first(), estimated.points.last()], [Some(&from), Some(&to)]);
            }
        }
    }
}
