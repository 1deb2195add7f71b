use super::ChangeKind::{Created, Lost, Merged, Split};
use super::*;
use crate::budget::Budget;
use crate::raster::testing::{Rng, art, size};
use crate::raster::{Bitmap, Grid, Rect};
use crate::topology::{Connectivity, Picture, Regions};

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
        let source = rng.noise(size(20, 20), 0.5);
        let result = rng.noise(size(9, 7), 0.5);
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

/// Paints rectangles, given as left, top, right and bottom, in turn. Each flips what is under it.
fn rectangles(side: u32, rects: &[[u32; 4]]) -> Bitmap {
    let holds = |[left, top, right, bottom]: [u32; 4], x, y| (left..right).contains(&x) && (top..bottom).contains(&y);
    Bitmap::from_fn(size(side, side), |x, y| rects.iter().filter(|&&rect| holds(rect, x, y)).count() % 2 == 1)
}

fn changes(source: &Bitmap, result: &Bitmap) -> Vec<(ChangeKind, bool, u32)> {
    let mut changes: Vec<_> = verdict(source, result).changes.iter().map(|c| (c.kind, c.foreground, c.area)).collect();
    changes.sort();
    changes
}

#[test]
fn a_speck_cut_off_a_corner_does_not_hide_that_two_blocks_were_fused() {
    let apart = rectangles(40, &[[2, 2, 19, 20], [21, 2, 36, 20]]);
    let fused = rectangles(40, &[[2, 2, 36, 20], [34, 18, 36, 20], [35, 19, 36, 20]]);
    assert_eq!(changes(&apart, &fused), [(Merged, true, 270), (Split, true, 1)]);
    assert!(!verdict(&fused, &apart).preserved);
}

#[test]
fn nor_does_it_hide_that_two_thin_lines_were_fused() {
    let apart = rectangles(60, &[[2, 10, 58, 11], [20, 14, 40, 15]]);
    let fused = rectangles(60, &[[2, 10, 58, 11], [20, 11, 21, 14], [20, 14, 38, 15], [39, 14, 40, 15]]);
    assert_eq!(changes(&apart, &fused), [(Merged, true, 20), (Split, true, 1)]);
    assert!(!verdict(&fused, &apart).preserved);
}

#[test]
fn a_pinhole_does_not_hide_that_a_ring_was_opened() {
    let ring = rectangles(40, &[[5, 5, 35, 35], [10, 10, 30, 30]]);
    let opened = rectangles(40, &[[5, 5, 35, 35], [10, 10, 30, 30], [30, 18, 35, 22], [9, 9, 10, 10]]);
    assert_eq!(changes(&ring, &opened), [(Lost, false, 400), (Created, false, 1)]);
    assert!(!verdict(&opened, &ring).preserved);
}

#[test]
fn a_dot_is_no_likeness_of_a_block_but_a_smaller_block_is() {
    let [block, smaller, dot] = [[10, 10, 30, 30], [15, 15, 25, 25], [20, 20, 21, 21]].map(|r| rectangles(40, &[r]));
    assert!(!verdict(&block, &dot).preserved && !verdict(&dot, &block).preserved);
    assert!(verdict(&block, &smaller).preserved && verdict(&smaller, &block).preserved);
}

#[test]
fn a_block_keeps_its_identity_when_the_speck_beside_it_has_moved() {
    // The speck shares a cell with the block, and its dot lies in the next one.
    let source = rectangles(32, &[[4, 4, 18, 20], [19, 6, 20, 7]]);
    let result = art("........ .####... .###..#. .###.... .###.... ........ ........ ........");
    assert!(!verdict(&source, &result).preserved);
    let result = art("........ .###.#.. .###.... .####... .####... ........ ........ ........");
    assert_eq!(verdict(&source, &result).counterpart, [Some(0), Some(1), Some(2)]);
}

#[test]
fn a_window_is_judged_like_the_whole_picture() {
    let mut rng = Rng::new(6);
    let budget = Budget::unlimited();
    let grid = Grid::new(size(50, 37), size(16, 12)).unwrap();
    let cells = Rect::of(3..11, 2..9);
    let pixels = grid.to_source(cells);
    let only = |bitmap: Bitmap, rect: Rect| {
        Bitmap::from_fn(bitmap.size(), |x, y| {
            bitmap.get(x, y) && rect.columns().contains(&x) && rect.rows().contains(&y)
        })
    };
    let label = |bitmap: Bitmap| {
        let edges = |y, ends: &mut Vec<u32>| bitmap.for_each_edge(y, |x| ends.push(x));
        Regions::from_rows(bitmap.size(), Connectivity::Eight, &budget, edges).unwrap()
    };
    for _ in 0..300 {
        let source = only(rng.blobs(size(50, 37), 12, 6), pixels);
        let result =
            Bitmap::from_fn(grid.size(), |x, y| source.get(grid.columns.span(x).start, grid.rows.span(y).start));
        let before = label(source.cropped(pixels));
        let after = label(result.cropped(cells));
        let part = verify_window(&before, &after, &grid, cells, Nearness::default(), &budget).unwrap();
        assert_eq!(part.changes, verdict(&source, &result).changes);
    }
}

#[test]
fn a_thin_island_cannot_give_its_place_to_the_ring_around_it() {
    // The island is two cells thick, so every part of it is within a cell of the ring.
    let source = rectangles(48, &[[0, 0, 48, 48], [2, 14, 46, 30], [4, 16, 44, 26]]);
    let with_lake = |lake: Rect| {
        let mut result = Bitmap::from_fn(size(12, 12), |_, _| true);
        result.fill_rect(lake, false);
        result.fill_rect(Rect::of(lake.left + 1..lake.right - 1, lake.top + 1..lake.bottom - 1), true);
        result
    };
    assert!(!verdict(&source, &with_lake(Rect::of(1..5, 4..7))).preserved);
    let source = rectangles(48, &[[0, 0, 48, 48], [6, 14, 42, 30], [8, 16, 40, 26]]);
    assert!(verdict(&source, &with_lake(Rect::of(1..11, 3..8))).preserved);
}
