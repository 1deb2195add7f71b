//! The default objective: nothing retreats, and a picture that cannot be exact stays clean.

use proptest::prelude::*;

use super::pictures::{BALANCED, IOU, ROUNDS, eight, random_case, shrink};
use crate::budget::Budget;
use crate::measure::ink::Ink;
use crate::measure::retreat::max_retreat;
use crate::methods::Tuning;
use crate::methods::auto::{reduce, without_confetti};
use crate::methods::reach::Reach;
use crate::raster::testing::{Rng, any_bitmap, seeded, size};
use crate::raster::{Bitmap, Grid, Rect};
use crate::topology::{Connectivity, Picture};

fn retreat(source: &Picture, result: &Picture) -> u32 {
    let grid = Grid::new(source.size(), result.size()).unwrap();
    max_retreat(&Ink::count(source.bitmap(), &grid, &Budget::unlimited()).unwrap(), result.bitmap())
}

/// Nine specks in one cell of 8 pixels, which no picture at ×8 has room for.
fn add_hopeless_specks(bitmap: &mut Bitmap, left: u32, top: u32) {
    (0..9).for_each(|step| bitmap.set(left + step % 3 * 2, top + step / 3 * 2, true));
}

/// A maze whose walls are one pixel thick and `pitch` apart, with foreground corridors.
fn maze(rooms: u32, pitch: u32) -> Bitmap {
    let mut rng = Rng::new(2);
    let mut bitmap = Bitmap::new(size(rooms * pitch + 1, rooms * pitch + 1));
    for (x, y) in Rect::of(0..rooms, 0..rooms).pixels() {
        let opens_left = x > 0 && (y == 0 || rng.below(2) == 0);
        let left = x * pitch + 1 - u32::from(opens_left);
        let top = y * pitch + 1 - u32::from(!opens_left && y > 0);
        bitmap.fill_rect(Rect::of(left..(x + 1) * pitch, top..(y + 1) * pitch), true);
    }
    bitmap
}

#[test]
fn poles_and_cracks_keep_their_length_at_any_angle() {
    for step in 0..48 {
        let (sin, cos) = (0.3 + f64::from(step) * 0.053).sin_cos();
        for is_pole in [true, false] {
            let mut bitmap = Bitmap::from_fn(size(256, 256), |_, y| (y >= 160) == is_pole);
            for along in (0..480).map(|along| f64::from(along) / 4.0) {
                let x = (128.0 + along * cos) as u32;
                let y = (161.0 - along * sin) as u32;
                bitmap.fill(y, x..x + 2, is_pole);
            }
            let source = eight(bitmap);
            let [(balanced, verdict), (plain, _)] = [BALANCED, IOU].map(|tuning| shrink(&source, size(32, 32), tuning));
            assert!(verdict.preserved && retreat(&source, &balanced) <= 2, "{:?}", balanced.bitmap());
            assert!(retreat(&source, &plain) > 2, "{:?}", plain.bitmap());
        }
    }
}

#[test]
fn a_maze_keeps_every_wall_and_a_solid_margin() {
    let source = eight(maze(14, 9));
    let (result, verdict) = shrink(&source, size(32, 32), BALANCED);
    assert!(verdict.preserved && retreat(&source, &result) <= 1, "{:?}", result.bitmap());
    assert_eq!(result.bitmap().count_in(0, 0..32), 0, "{:?}", result.bitmap());
}

#[test]
fn a_grid_of_hairlines_keeps_its_corners_and_crossings() {
    let grid = |first: u32, pitch: u32| {
        let inside = move |position: u32| (first..=first + 2 * pitch).contains(&position);
        move |x: u32, y: u32| {
            inside(x) && inside(y) && [x, y].iter().any(|position| (position - first).is_multiple_of(pitch))
        }
    };
    // The block raises the best IoU so far that no cell of the grid is wanted.
    let source = eight(Bitmap::from_fn(size(160, 240), |x, y| y >= 176 || grid(20, 56)(x, y)));
    let (result, _) = shrink(&source, size(20, 30), BALANCED);
    assert_eq!(result.bitmap(), &Bitmap::from_fn(size(20, 30), |x, y| y >= 22 || grid(2, 7)(x, y)));
}

#[test]
fn hardly_any_exact_picture_retreats() {
    let mut rng = Rng::new(14);
    let mut exact = 0;
    let mut retreating = 0;
    for _ in 0..ROUNDS {
        let (source, size) = random_case(&mut rng);
        let (result, verdict) = shrink(&source, size, BALANCED);
        exact += u32::from(verdict.preserved);
        retreating += u32::from(verdict.preserved && retreat(&source, &result) > 2);
    }
    assert!(exact > ROUNDS / 2 && retreating <= exact / 100, "{retreating} of {exact}");
}

#[test]
fn a_pinhole_grows_a_ring_only_if_that_makes_the_picture_exact() {
    let mut bitmap = Bitmap::from_fn(size(160, 80), |x, y| (34..38).contains(&y) && (x, y) != (80, 35));
    let (exact, verdict) = shrink(&eight(bitmap.clone()), size(20, 10), BALANCED);
    assert!(verdict.preserved && exact.regions().betti().holes == 1);

    add_hopeless_specks(&mut bitmap, 17, 65);
    let (clean, verdict) = shrink(&eight(bitmap), size(20, 10), BALANCED);
    assert_eq!(clean.bitmap(), &Bitmap::from_fn(size(20, 10), |_, y| y == 4));
    assert!(verdict.changes.iter().all(|change| change.area == 1));
}

#[test]
fn a_lone_speck_and_a_hairline_outlive_a_loss_elsewhere() {
    let mut bitmap = Bitmap::from_fn(size(160, 160), |x, y| x < 48 && y < 48);
    bitmap.set(132, 20, true);
    bitmap.fill(100, 80..140, true);
    add_hopeless_specks(&mut bitmap, 17, 137);
    let (result, verdict) = shrink(&eight(bitmap), size(20, 20), BALANCED);
    assert_eq!((verdict.changes.len(), result.regions().betti().components), (9, 3), "{:?}", result.bitmap());
    assert!(result.bitmap().get(16, 2) && result.bitmap().count_in(12, 0..20) >= 5, "{:?}", result.bitmap());
}

#[test]
fn specks_beside_a_shape_are_not_blown_up_into_a_pattern() {
    let mut bitmap = Rng::new(3).noise(size(256, 256), 0.01);
    bitmap.fill_rect(Rect::of(64..192, 64..192), true);
    let (result, _) = shrink(&eight(bitmap), size(32, 32), BALANCED);
    assert_eq!(result.bitmap(), &Bitmap::from_fn(size(32, 32), |x, y| (8..24).contains(&x) && (8..24).contains(&y)));
}

#[test]
fn a_page_follows_its_ink_and_keeps_its_hairline_rule() {
    // Rings for letters, 1.5 cells apart, in lines 3 cells apart. A rule runs between two of the lines.
    let is_letter =
        |x: u32, y: u32| x % 12 < 10 && y % 24 < 14 && !((3..7).contains(&(x % 12)) && (4..10).contains(&(y % 24)));
    let page = Bitmap::from_fn(size(720, 720), |x, y| if (336..408).contains(&y) { y == 370 } else { is_letter(x, y) });
    let (result, _) = shrink(&eight(page), size(90, 90), BALANCED);
    let ink = |y: u32| result.bitmap().count_in(y, 0..90);
    assert!((0..14).chain(17..30).all(|line| ink(3 * line) > 60 && ink(3 * line + 2) == 0), "{:?}", result.bitmap());
    assert!(ink(46) >= 88, "{:?}", result.bitmap());
}

#[test]
fn hatching_that_is_finer_than_the_cells_follows_the_ink() {
    let ring = |x: u32, y: u32| x.min(y).min(199 - x).min(199 - y);
    let (result, _) =
        shrink(&eight(Bitmap::from_fn(size(200, 200), |x, y| ring(x, y) % 3 > 0)), size(50, 50), BALANCED);
    assert!(result.bitmap().count() > 2450, "{:?}", result.bitmap());
}

#[test]
fn a_full_lattice_is_exact_although_it_is_crowded() {
    for side in [240, 1200] {
        let board = eight(Bitmap::from_fn(size(side, side), |x, y| (x / 4 + y / 4) % 2 == 0));
        assert!(shrink(&board, size(side / 4, side / 4), BALANCED).1.preserved);
    }
}

#[test]
fn a_field_of_faint_specks_does_not_come_out_blank() {
    let source = eight(Rng::new(12).noise(size(300, 300), 0.02));
    assert!(shrink(&source, size(20, 20), BALANCED).0.bitmap().count() > 10);
}

#[test]
fn a_symmetric_ring_gets_a_symmetric_picture() {
    for (tuning, radius) in [BALANCED, IOU].into_iter().flat_map(|tuning| (24..58).map(move |radius| (tuning, radius)))
    {
        // Lengths are in half pixels, from the middle of the frame.
        let distance = |x: u32, y: u32| f64::from((2 * x + 1).abs_diff(64)).hypot(f64::from((2 * y + 1).abs_diff(64)));
        let ring = eight(Bitmap::from_fn(size(64, 64), |x, y| (distance(x, y) - f64::from(radius)).abs() < 1.5));
        let (result, verdict) = shrink(&ring, size(16, 16), tuning);
        let picture = result.bitmap();
        let mirrored = Bitmap::from_fn(picture.size(), |x, y| picture.get(15 - x, y));
        let flipped = Bitmap::from_fn(picture.size(), |x, y| picture.get(x, 15 - y));
        assert!(verdict.preserved && [&mirrored, &flipped] == [picture; 2], "{radius}: {picture:?}");
    }
}

#[test]
fn a_flat_island_is_not_reduced_to_a_dot_by_the_ring_around_it() {
    // The moat is thinner than a cell, so overlap alone would gain by shortening it.
    let mut bitmap = Bitmap::from_fn(size(120, 45), |_, _| true);
    bitmap.fill_rect(Rect::of(8..112, 16..29), false);
    bitmap.fill_rect(Rect::of(9..111, 17..28), true);
    let source = Picture::of(bitmap, Connectivity::Four);
    for tuning in [BALANCED, IOU] {
        let (result, verdict) = shrink(&source, size(24, 9), tuning);
        assert!(verdict.preserved && result.regions().get(3).area >= 12, "{:?}", result.bitmap());
    }
}

#[test]
fn hardly_any_exact_picture_changes_the_areas_of_its_background() {
    let areas = |picture: &Picture| {
        Picture::of(picture.bitmap().of_colour(false), picture.connectivity().dual()).regions().betti()
    };
    let mut rng = Rng::new(15);
    let mut exact = 0;
    let mut changed = [0; 2];
    for (source, size) in (0..ROUNDS / 2).map(|_| random_case(&mut rng)).filter(|case| case.1.pixels() >= 200) {
        let results = [BALANCED, IOU].map(|tuning| shrink(&source, size, tuning));
        if results.iter().all(|(_, verdict)| verdict.preserved) {
            exact += 1;
            (0..2).for_each(|which| changed[which] += u32::from(areas(&results[which].0) != areas(&source)));
        }
    }
    assert!(changed[0] <= exact / 25 && changed[1] > exact / 4, "{changed:?} of {exact}");
}

#[test]
fn a_grid_that_is_too_fine_gains_no_border() {
    let (result, _) =
        shrink(&eight(Bitmap::from_fn(size(168, 105), |x, y| x % 8 > 4 || y % 8 > 4)), size(24, 15), BALANCED);
    let on_edge = result.size().edge().filter(|&(x, y)| result.bitmap().get(x, y)).count();
    assert!(on_edge > 60, "{:?}", result.bitmap());
}

#[test]
fn a_ragged_wall_along_the_frame_is_no_zigzag_when_specks_go() {
    let mut bitmap = Bitmap::from_fn(size(320, 80), |x, y| (1..7).contains(&y) || y == 0 && x % 16 < 12);
    add_hopeless_specks(&mut bitmap, 17, 65);
    let (result, _) = shrink(&eight(bitmap), size(40, 10), BALANCED);
    assert_eq!([0, 1].map(|y| result.bitmap().count_in(y, 1..39)), [38, 0], "{:?}", result.bitmap());
}

#[test]
fn pinholes_are_shown_until_they_turn_their_shape_into_a_lattice() {
    let is_confetti = |pitch: u32| {
        let is_pinhole = |x: u32, y: u32| x % pitch == 4 && y % pitch == 4;
        let blot = |x, y| (40..136).contains(&x) && (40..88).contains(&y) && !is_pinhole(x, y);
        let source = eight(Bitmap::from_fn(size(176, 128), blot));
        let grid = Grid::new(source.size(), size(22, 16)).unwrap();
        let budget = Budget::unlimited();
        let ink = Ink::of_picture(&source, &grid, &budget).unwrap();
        assert!(shrink(&source, grid.size(), BALANCED).1.preserved);
        let exact = reduce(&source, &ink, BALANCED, &budget).unwrap();
        let clean = without_confetti(&source, &ink, &exact, BALANCED, &budget).unwrap();
        clean.inspect(|clean| assert_eq!(clean.bitmap.count(), 12 * 6, "{:?}", clean.bitmap)).is_some()
    };
    assert_eq!([24, 11].map(is_confetti), [false, true]);
}

#[test]
fn a_wider_margin_costs_no_region() {
    let mut rng = Rng::new(16);
    for round in 0..40 {
        let mut shapes = rng.blobs(size(96, 96), 30, 6);
        shapes.add(&rng.noise(shapes.size(), 0.004));
        // One frame has less than a megapixel, and the other more.
        let [narrow, wide] = [1020, 1032].map(|side| {
            let source = eight(Bitmap::from_fn(size(side, side), |x, y| shapes.at(x as i32 - 60, y as i32 - 60)));
            shrink(&source, size(side / 6, side / 6), BALANCED).1.changes.len()
        });
        assert_eq!(narrow, wide, "round {round}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_picture_comes_out_blank_and_an_exact_one_stays_within_reach(
        bitmap in any_bitmap(40, 30),
        (across, down) in (1..8u32, 1..8u32),
        pixels in prop::option::of(0..4u32),
        connectivity in prop_oneof![Just(Connectivity::Eight), Just(Connectivity::Four)],
    ) {
        let source = Picture::of(bitmap, connectivity);
        let small = size(source.size().width().div_ceil(across), source.size().height().div_ceil(down));
        let (result, verdict) = shrink(&source, small, Tuning { reach: pixels, ..BALANCED });
        let grid = Grid::new(source.size(), small).unwrap();
        let reach = Reach::or_one_cell(pixels, &grid);
        for (x, y) in Rect::of(0..small.width(), 0..small.height()).pixels().filter(|_| verdict.preserved) {
            prop_assert!(reach.has_colour(&source, x, y, result.bitmap().get(x, y)), "{},{} of {:?}", x, y, result.bitmap());
        }
        prop_assert_eq!(result.bitmap().is_empty(), source.bitmap().is_empty());
    }
}
