use super::ChangeKind::{Created, Lost, Merged, Split};
use super::*;
use crate::raster::Bitmap;
use crate::raster::testing::{Rng, art, size};
use crate::topology::Connectivity;

fn verdict(source: &Bitmap, result: &Bitmap) -> Verdict {
    let [source, result] = [source, result].map(|bitmap| Picture::of(bitmap.clone(), Connectivity::Eight));
    verify(&source, &result, Nearness::default(), &Budget::unlimited()).unwrap()
}

/// The kinds of change, each with whether it befell a component.
fn kinds(source: &str, result: &str) -> Vec<(ChangeKind, bool)> {
    let mut kinds: Vec<_> =
        verdict(&art(source), &art(result)).changes.iter().map(|c| (c.kind, c.foreground)).collect();
    kinds.sort();
    kinds
}

#[test]
fn a_split_and_a_merge_do_not_cancel() {
    assert_eq!(kinds("#########.####.####", "####.####.#########"), [(Merged, true), (Split, true)]);
}

#[test]
fn a_hole_cannot_move_to_another_component() {
    let before = "###.###
                  #.#.###
                  ###.###";
    let after = "###.###
                 ###.#.#
                 ###.###";
    assert_eq!(kinds(before, after), [(Lost, false), (Created, false)]);
}

#[test]
fn an_island_cannot_leave_its_lake() {
    let before = "#####..
                  #...#..
                  #.#.#..
                  #...#..
                  #####..";
    let after = "#####..
                 #...#..
                 #...#.#
                 #...#..
                 #####..";
    assert_eq!(kinds(before, after), [(Lost, true), (Created, true)]);
}

#[test]
fn an_island_that_stays_put_while_its_lake_moves_away_has_left_it() {
    let before = "#########
                  #.......#
                  #.....#.#
                  #.......#
                  #########";
    let after = "#####....
                 #...#....
                 #...#.#..
                 #...#....
                 #####....";
    assert_eq!(kinds(before, after), [(Lost, true), (Created, true)]);
}

#[test]
fn an_opened_ring_loses_only_its_hole() {
    assert_eq!(kinds("##### #...# #.#.# #...# #####", "##.## #...# #.#.# #...# #####"), [(Lost, false)]);
}

#[test]
fn changes_are_placed_in_source_pixels() {
    let verdict = verdict(&art("##.......... ##.......... ............ ............"), &art("...... ....##"));
    let places: Vec<_> = verdict.changes.iter().map(|change| (change.kind, change.bbox.xywh(), change.area)).collect();
    assert_eq!(places, [(Lost, [0, 0, 2, 2], 4), (Created, [8, 2, 4, 2], 8)]);
}

#[test]
fn crowded_regions_are_paired_by_their_nesting() {
    // The speck is larger than the ring and lies under the result's ring, so by place alone the two swap roles.
    let mut source = Bitmap::new(size(50, 30));
    (0..30).for_each(|y| source.fill(y, 26..40, true));
    (13..16).for_each(|y| source.fill(y, 21..24, true));
    source.set(22, 14, false);
    let verdict = verdict(&source, &art("###.. #.#.# ###.."));
    assert!(verdict.preserved, "{verdict:?}");
    assert_eq!(verdict.counterpart, [Some(0), Some(2), Some(3), Some(1)]);
}

#[test]
fn repeating_pixels_preserves_any_picture_in_either_direction() {
    let mut rng = Rng::new(4);
    for _ in 0..50 {
        let small = rng.noise(size(17, 11), 0.55);
        let large = Bitmap::from_fn(size(51, 22), |x, y| small.get(x / 3, y / 2));
        assert!(verdict(&small, &large).preserved && verdict(&large, &small).preserved);
    }
}

#[test]
fn the_changes_account_for_the_difference_in_region_counts() {
    let mut rng = Rng::new(5);
    for _ in 0..200 {
        let (source, result) = (rng.noise(size(20, 20), 0.5), rng.noise(size(9, 7), 0.5));
        let count = |bitmap: &Bitmap| Picture::of(bitmap.clone(), Connectivity::Eight).regions().all().len() as i32;
        let net: i32 = verdict(&source, &result).changes.iter().map(|c| if c.kind <= Merged { -1 } else { 1 }).sum();
        assert_eq!(net, count(&result) - count(&source));
    }
}

#[test]
fn a_thin_ring_that_survives_is_not_blamed_for_a_lost_speck() {
    let on_ring = |x: u32, y: u32| x.abs_diff(56).max(y.abs_diff(56)) == 32;
    let source = Bitmap::from_fn(size(112, 112), |x, y| on_ring(x, y) || (x, y) == (0, 0));
    let result = Bitmap::from_fn(size(7, 7), |x, y| x.abs_diff(3).max(y.abs_diff(3)) == 2);
    assert!(verdict(&source, &result).changes.iter().map(|change| (change.kind, change.area)).eq([(Lost, 1)]));
}

#[test]
fn a_mass_of_merged_specks_stands_for_one_of_them() {
    let source = Bitmap::from_fn(size(80, 80), |x, y| x % 8 == 3 && y % 8 == 3);
    let result = Bitmap::from_fn(size(10, 10), |x, y| (x, y) != (5, 5));
    assert!(verdict(&source, &result).changes.iter().all(|change| change.kind <= Merged || !change.foreground));
}
