use super::filtration::Diagram;
use super::*;
use crate::budget::Budget;
use crate::measure::distance::Distances;
use crate::raster::Bitmap;
use crate::raster::testing::{Rng, art, size};
use crate::topology::Connectivity;
use crate::topology::{Betti, Picture};

const ENDLESS: f64 = f64::INFINITY;

fn bars(pairs: &[(f64, f64)]) -> Vec<Bar> {
    pairs.iter().map(|&(birth, death)| Bar { birth, death }).collect()
}

fn diagram_of(text: &str, connectivity: Connectivity, pixel: (f64, f64)) -> Diagram {
    diagram(&art(text), connectivity, pixel, &Budget::unlimited()).unwrap()
}

fn distance(a: &[Bar], b: &[Bar]) -> f64 {
    bottleneck(a, b, &Budget::unlimited()).unwrap()
}

#[test]
fn components_die_when_they_grow_together() {
    let found = diagram_of("#.#......#", Connectivity::Eight, (2.0, 1.0));
    assert_eq!(found, Diagram { components: bars(&[(0.0, ENDLESS), (0.0, 6.0), (0.0, 2.0)]), holes: vec![] });
}

#[test]
fn a_hole_is_born_when_its_gap_closes_and_dies_when_it_fills() {
    let found = diagram_of("###.### #.....# #.....# #.....# #.....# #.....# #######", Connectivity::Eight, (1.0, 1.0));
    assert_eq!(found.holes, bars(&[(1.0, 3.0)]));
}

#[test]
fn connectivity_decides_whether_corners_join() {
    let eight = Diagram { components: bars(&[(0.0, ENDLESS)]), holes: bars(&[(0.0, 1.0)]) };
    let four = Diagram { components: bars(&[(0.0, ENDLESS), (0.0, 1.0), (0.0, 1.0), (0.0, 1.0)]), holes: vec![] };
    assert_eq!(diagram_of(".#. #.# .#.", Connectivity::Eight, (1.0, 1.0)), eight);
    assert_eq!(diagram_of(".#. #.# .#.", Connectivity::Four, (1.0, 1.0)), four);
}

#[test]
fn a_blank_picture_has_no_bars_and_a_full_one_has_one() {
    assert_eq!(diagram_of(".. ..", Connectivity::Eight, (1.0, 1.0)), Diagram::default());
    assert_eq!(diagram_of("#", Connectivity::Four, (1.0, 1.0)).components, bars(&[(0.0, ENDLESS)]));
}

#[test]
fn the_bars_alive_at_any_time_count_the_grown_picture() {
    let mut rng = Rng::new(1);
    for round in 0..120 {
        let width = 1 + rng.below(24);
        let height = 1 + rng.below(24);
        let bitmap = rng.noise(size(width, height), [0.03, 0.1, 0.5][round % 3]);
        let connectivity = [Connectivity::Eight, Connectivity::Four][round % 2];
        let pixel = if round % 5 == 0 { (1.5, 1.0) } else { (1.0, 1.0) };
        let found = diagram(&bitmap, connectivity, pixel, &Budget::unlimited()).unwrap();
        let mut distances = Distances::to(&bitmap, true, pixel);
        let times: Vec<_> = (0..height).map(|y| distances.row(y).to_vec()).collect();
        for time in (0..30).map(|step| f64::from(step) / 5.0) {
            let grown = Bitmap::from_fn(bitmap.size(), |x, y| times[y as usize][x as usize] <= time);
            let alive = |bars: &[Bar]| bars.iter().filter(|bar| (bar.birth..bar.death).contains(&time)).count() as u32;
            let betti = Betti { components: alive(&found.components), holes: alive(&found.holes) };
            assert_eq!(betti, Picture::of(grown, connectivity).regions().betti(), "{time} {bitmap:?}");
        }
        for bars in [found.components, found.holes] {
            assert!(bars.is_sorted_by(|a, b| a.death - a.birth >= b.death - b.birth));
        }
    }
}

#[test]
fn a_bar_moves_or_shrinks_away_whichever_costs_less() {
    assert_eq!(distance(&bars(&[(0.0, 10.0)]), &bars(&[(1.0, 8.0)])), 2.0);
    assert_eq!(distance(&bars(&[(0.0, 2.0)]), &bars(&[(7.0, 10.0)])), 1.5);
    assert_eq!(distance(&[], &[]), 0.0);
}

#[test]
fn endless_bars_match_only_each_other() {
    assert_eq!(distance(&bars(&[(0.0, ENDLESS)]), &bars(&[(3.0, ENDLESS)])), 3.0);
    assert_eq!(distance(&bars(&[(0.0, ENDLESS)]), &[]), ENDLESS);
}

/// Tries every matching.
fn brute_force(a: &[Bar], b: &[Bar]) -> f64 {
    let half = |bar: &Bar| (bar.death - bar.birth) / 2.0;
    let Some((first, rest)) = a.split_first() else { return b.iter().map(half).fold(0.0, f64::max) };
    let with = |index: usize| {
        let cost = (first.birth - b[index].birth).abs().max((first.death - b[index].death).abs());
        cost.max(brute_force(rest, &[&b[..index], &b[index + 1..]].concat()))
    };
    (0..b.len()).map(with).fold(half(first).max(brute_force(rest, b)), f64::min)
}

#[test]
fn the_bottleneck_distance_agrees_with_brute_force() {
    let mut rng = Rng::new(2);
    for round in 0..1500 {
        let spread = [2, 4, 12][round % 3];
        let shortest = [1, 12][round % 2];
        let count = 3 + rng.below(3);
        let [a, b] = [(); 2].map(|()| -> Vec<_> {
            let count = count - rng.below(5) / 4;
            let bar = |_| {
                let birth = f64::from(rng.below(spread));
                Bar { birth, death: birth + f64::from(shortest + rng.below(spread)) }
            };
            (0..count).map(bar).collect()
        });
        assert_eq!(distance(&a, &b), brute_force(&a, &b), "{a:?} {b:?}");
    }
}

#[test]
fn thousands_of_bars_are_matched() {
    let row =
        |shift: f64| -> Vec<_> { (0..3000).map(|i| Bar { birth: 0.0, death: f64::from(i + 100) + shift }).collect() };
    assert_eq!(distance(&row(0.0), &row(2.25)), 2.25);
}
