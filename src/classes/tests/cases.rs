//! What the default method owes to particular kinds of map.

use std::time::Duration;

use super::oracle;
use super::support::*;
use crate::budget::{Budget, Interrupted};
use crate::classes::{Agreement, ClassPicture, auto, max_retreat, verify};
use crate::raster::Grid;
use crate::raster::testing::{Rng, size};
use crate::topology::{ChangeKind, Connectivity};

fn cells_of(result: &ClassPicture, value: u64) -> Vec<(usize, usize)> {
    let rows = pixels(result.map()).into_iter().enumerate();
    rows.flat_map(|(y, row)| (0..row.len()).filter(move |&x| row[x] == value).map(move |x| (x, y))).collect()
}

#[test]
fn a_pole_keeps_its_length_and_stays_straight_at_every_offset() {
    for (left, width) in (16..24).flat_map(|left| [(left, 1), (left, 2), (left, 3)]) {
        let is_pole = |x, y| (left..left + width).contains(&x) && (8..88).contains(&y);
        let source = plain(from_fn(64, 96, |x, y| if is_pole(x, y) { 9 } else { y / 50 }));
        let result = reduce(&source, 8);
        let pole = cells_of(&result, 9);
        assert!(is_preserved(&source, &result));
        assert_eq!(pole, (1..11).map(|y| (pole[0].0, y)).collect::<Vec<_>>(), "{width} wide at {left}");
    }
}

#[test]
fn a_thin_arm_of_a_large_region_does_not_retreat() {
    let source = plain(from_fn(96, 40, |x, y| u32::from(x < 20 || y == 19 && x < 88 || x > 90 && y < 12)));
    assert!(cells_of(&reduce(&source, 8), 1).contains(&(10, 2)));
}

#[test]
fn the_dashes_of_a_lane_line_keep_their_length_though_each_is_smaller_than_a_cell() {
    let source = plain(from_fn(160, 480, |x, y| u32::from((83..85).contains(&x) && (8..32).contains(&(y % 40)))));
    let result = reduce(&source, 8);
    assert!(is_preserved(&source, &result));
    assert_eq!(cells_of(&result, 1).len(), 12 * 3);
}

#[test]
fn a_diagonal_hairline_is_shown_although_its_host_crosses_it() {
    let source = plain(from_fn(96, 96, |x, y| u32::from(x == y && (8..88).contains(&x))));
    let result = reduce(&source, 8);
    assert!((2..10).all(|step| cells_of(&result, 1).contains(&(step, step))));
    assert_eq!(result.census()[1].betti.components, 1);
}

#[test]
fn instances_a_pixel_apart_stay_apart() {
    // The cells reach the frame, so no hole of the background holds them apart.
    let source = plain(from_fn(120, 40, |x, y| if x % 20 == 19 || y >= 30 { 0 } else { 1 + x / 20 }));
    let result = reduce(&source, 4);
    assert!(is_preserved(&source, &result));
    assert_eq!(result.contacts().missing_from(source.contacts()).count(), 0);

    let source =
        plain(from_fn(64, 64, |x, y| [1, 0, 2][usize::from(x >= 30) + usize::from(x >= 31)] * u32::from(y < 40)));
    assert_eq!(reduce(&source, 8).contacts().missing_from(source.contacts()).count(), 0);
}

#[test]
fn a_thin_ring_is_opened_where_its_gap_is() {
    let is_ring = |x: u32, y: u32| x.abs_diff(48).max(y.abs_diff(48)) == 35;
    let source = plain(from_fn(96, 96, |x, y| u32::from(is_ring(x, y) && (x, y) != (83, 60))));
    let result = reduce(&source, 8);
    assert!(is_preserved(&source, &result));
    let missing: Vec<_> = (1..=10).filter(|&y| !cells_of(&result, 1).contains(&(10, y))).collect();
    assert!(missing.len() == 1 && missing[0].abs_diff(7) <= 1, "{missing:?}");
}

#[test]
fn two_classes_keep_crossing_at_the_corners_of_a_checkerboard() {
    let source = plain(from_fn(84, 84, |x, y| (x / 7 + y / 7) % 2));
    assert!(is_preserved(&source, &reduce(&source, 4)));
}

#[test]
fn a_few_specks_are_kept_and_many_are_not() {
    let speckled = |count| {
        let mut rng = Rng::new(1);
        let specks: Vec<_> = (0..count).map(|_| (rng.below(128), rng.below(128))).collect();
        plain(from_fn(128, 128, |x, y| u32::from((x >= 64) != specks.contains(&(x, y)))))
    };
    let source = speckled(6);
    assert!(is_preserved(&source, &reduce(&source, 4)));
    assert_eq!(pixels(reduce(&speckled(300), 4).map()), pixels(&from_fn(32, 32, |x, _| u32::from(x >= 16))));
}

#[test]
fn every_class_gets_a_cell_even_when_all_lie_in_one() {
    let source = plain(from_fn(64, 64, |x, y| if x / 4 == 8 && y / 4 == 8 { 1 + x % 4 + y % 4 * 4 } else { 0 }));
    assert!(reduce(&source, 8).census().iter().all(|class| class.pixels > 0));
}

#[test]
fn an_ignored_outline_is_not_drawn_where_it_is_thin() {
    let map = from_fn(64, 64, |x, _| [1, 255, 2][usize::from(x >= 30) + usize::from(x >= 31)]);
    assert_eq!(cells_of(&reduce(&plain(map.clone()), 8), 255).len(), 8);
    let source = label(map, Connectivity::Eight, &[255]);
    let result = reduce(&source, 8);
    assert!(is_preserved(&source, &result) && cells_of(&result, 255).is_empty());
}

#[test]
fn thousands_of_touching_instances_are_all_kept() {
    let source = plain(from_fn(350, 350, |x, y| x / 7 + y / 7 * 50));
    assert!(is_preserved(&source, &reduce(&source, 5)));
}

#[test]
fn when_time_runs_out_every_class_still_has_a_cell() {
    let source =
        plain(from_fn(
            64,
            64,
            |x, y| if (x, y) == (9, 9) { 7 } else { u32::from(x.abs_diff(40) + y.abs_diff(40) < 15) },
        ));
    let grid = Grid::new(source.size(), size(8, 8)).unwrap();
    let spent = Budget::within(Duration::ZERO);
    let reduction = auto::reduce(&source, &grid, auto::Aim::Clean, &spent, &unlimited()).unwrap();
    assert!(reduction.cut_short);
    assert_eq!(cells_of(&reduction.picture, 7), [(1, 1)]);
    assert_eq!(auto::reduce(&source, &grid, auto::Aim::Clean, &spent, &spent).err(), Some(Interrupted::Deadline));
}

#[test]
fn equal_counts_do_not_pass_for_a_class_that_has_moved() {
    let dot_at = |at: u32| plain(from_fn(400, 3, |x, y| u32::from((x, y) == (at, 1))));
    let source = dot_at(2);
    let moved = dot_at(390);
    assert!(verify::has_equal_counts(&source, &moved));
    let changes = verify::changes(&source, &moved, &unlimited()).unwrap();
    let mut of_dot: Vec<_> =
        changes.iter().filter(|found| found.class == Some(1)).map(|found| (found.kind, found.bbox.left)).collect();
    of_dot.sort();
    assert_eq!(of_dot, [(ChangeKind::Lost, 2), (ChangeKind::Created, 390)]);
}

#[test]
fn the_oracle_tells_an_island_in_a_lake_from_one_beside_it() {
    let trees = ["1111100 1000100 1010100 1000100 1111100", "1111100 1000100 1000101 1000100 1111100"]
        .map(|text| oracle::tree(&pixels(&art(text)), 1, Connectivity::Eight));
    assert_eq!(trees, ["(((())))", "((())())"]);
}

#[test]
fn specks_of_one_class_in_neighbouring_cells_are_moved_apart() {
    for specks in [[(14, 16), (16, 13)], [(14, 14), (16, 14)]] {
        let source = plain(from_fn(32, 32, |x, y| u32::from(specks.contains(&(x, y)) || x.min(y) > 27)));
        assert!(is_preserved(&source, &reduce(&source, 4)), "{specks:?}");
    }
}

#[test]
fn a_thin_tip_gives_way_to_another_component_of_its_class() {
    let source = plain(from_fn(64, 32, |x, y| u32::from(x < 8 || y == 13 && x < 39 || x >= 40)));
    assert!(is_preserved(&source, &reduce(&source, 8)));
}

#[test]
fn a_line_keeps_its_length_at_every_angle_on_one_host_or_across_two() {
    for (step, connectivity) in (0..36).flat_map(|step| [(step, Connectivity::Eight), (step, Connectivity::Four)]) {
        let (sin, cos) = f64::from(5 * step).to_radians().sin_cos();
        let half_width = [1.0, 1.5, 2.5][step as usize % 3];
        for (factor, horizon) in [(4, 192), (8, 192), (8, 30), (8, 126)] {
            let map = from_fn(192, 192, |x, y| {
                let across = f64::from(x) - 95.3;
                let down = f64::from(y) - 93.6;
                let is_line =
                    (across * cos + down * sin).abs() < 70.0 && (down * cos - across * sin).abs() < half_width;
                if is_line { 9 } else { u32::from(y >= horizon) }
            });
            let source = label(map, connectivity, &[]);
            let result = reduce(&source, factor);
            let retreat = max_retreat(&source, result.map(), &unlimited()).unwrap();
            assert!(
                is_preserved(&source, &result) && retreat <= 2,
                "{step} at x{factor} with {connectivity:?}: {retreat}"
            );
        }
    }
}

#[test]
fn a_wall_holds_on_to_the_frame_and_a_passage_along_it_stays_open() {
    for ignored in [&[][..], &[0]] {
        // A spike of class 1 reaches the top. Class 2 stops a pixel short of the bottom.
        let class_at = |x: u32, y: u32| match (x, y) {
            (8..32, 8..32) | (19, ..8) => 1,
            (40..56, ..63) => 2,
            _ => 0,
        };
        let result = reduce(&label(from_fn(64, 64, class_at), Connectivity::Eight, ignored), 8);
        assert!(cells_of(&result, 1).contains(&(2, 0)) && cells_of(&result, 2).contains(&(5, 6)), "{ignored:?}");
        assert!(cells_of(&result, 2).iter().all(|&(_, y)| y < 7), "{ignored:?}");
    }
}

#[test]
fn a_flood_of_tiny_classes_leaves_the_largest_where_they_are() {
    // There are 1,024 specks on 256 cells, and every eighth one is larger.
    let id_at = |x: u32, y: u32| 1 + x / 8 + y / 8 * 32;
    let map = from_fn(256, 256, |x, y| {
        id_at(x, y) * u32::from((2..4 + u32::from(id_at(x, y) % 8 == 3)).contains(&(x % 8)) && y % 8 == 3)
    });
    let source = plain(map);
    let [faithful, complete] = [auto::Aim::Clean, auto::Aim::Complete].map(|aim| aiming(aim, &source, size(16, 16)));
    let shown = |result: &ClassPicture| (1..=1024).filter(|&id| result.census()[id].pixels > 0).collect::<Vec<_>>();
    assert!(Agreement::between(source.map(), faithful.map(), &unlimited()).unwrap().accuracy() > 0.9);
    assert!(shown(&faithful).len() >= 8 && shown(&complete).len() > 200);
    for id in shown(&faithful) {
        let (x, y) = cells_of(&faithful, id as u64)[0];
        assert!(id % 8 == 3 && x.abs_diff((id - 1) % 32 / 2) <= 1 && y.abs_diff((id - 1) / 64) <= 1, "{id} at {x},{y}");
    }
}

#[test]
fn classes_that_find_no_room_nearby_are_not_put_far_away() {
    let source = plain(from_fn(512, 512, |x, y| if x.min(y) >= 480 { 1 + x % 32 + y % 32 * 32 } else { 0 }));
    let result = pixels(aiming(auto::Aim::Complete, &source, size(32, 32)).map());
    assert!(result[..22].concat().iter().all(|&class| class == 0) && result[24][31] != 0);
}

#[test]
fn the_spread_of_a_class_of_specks_shows() {
    let source = plain(from_fn(512, 512, |x, y| u32::from(x < 256 && x % 8 / 2 == 1 && y % 8 / 2 == 1)));
    let dots = cells_of(&reduce(&source, 16), 1);
    let in_band = |band: usize| dots.iter().filter(|&&(_, y)| y / 8 == band).count();
    assert!(
        (0..4).all(|band| in_band(band) >= 4) && dots.len() <= 48 && dots.iter().all(|&(x, _)| x <= 16),
        "{dots:?}"
    );
}

#[test]
fn a_speck_between_corners_finds_room_although_only_rivals_can_take_its_cell() {
    let map = art("00000011 00000011 00011111 11100011 11100011 00011111 00011111 00111111");
    let source = label(
        map.padded(size(14, 14), crate::raster::Rect::of(0..8, 2..10), 0, &unlimited()).unwrap(),
        Connectivity::Four,
        &[],
    );
    assert!(is_preserved(&source, &reduce(&source, 2)));
}

#[test]
fn a_grid_on_an_ignored_background_is_exact_as_it_is_as_a_mask() {
    let is_bar = |x: u32, y: u32| (10..76).contains(&x) && (8..50).contains(&y) && (x % 8 / 2 == 1 || y % 8 < 2);
    let source = label(from_fn(84, 60, |x, y| u32::from(is_bar(x, y))), Connectivity::Eight, &[0]);
    assert!(is_preserved(&source, &reduce(&source, 6)));
}

#[test]
fn key_points_of_one_pixel_are_shown_unless_they_are_the_noise_of_a_larger_object() {
    let is_point = |x: u32, y: u32| x % 64 == 36 && y % 64 == 36;
    let points_shown = |has_block: bool| {
        let source = plain(from_fn(384, 384, |x, y| u32::from(is_point(x, y) || has_block && x < 16 && y < 16)));
        reduce(&source, 8).census()[1].betti.components
    };
    assert_eq!([false, true].map(points_shown), [36, 1]);
}
