//! Borders and surrounds, which hide the background from the frame.

use super::scene::*;
use super::*;

fn ink(is_ink: impl Fn(u32, u32) -> bool) -> Vec<u8> {
    as_png(|x, y| [if is_ink(x, y) { 0 } else { 255 }])
}

#[test]
fn a_thin_border_is_part_of_the_drawing() {
    let walls = |x: u32, y: u32| (x % 50 < 2 && y % 40 > 12) || (y % 60 < 2 && x % 50 < 35);
    for width in [1, 2, 4] {
        for drawn in [is_letter, walls] {
            let is_ink = |x, y| depth(x, y) < width || drawn(x, y);
            for file in [ink(is_ink), ink(|x, y| !is_ink(x, y))] {
                let binarised = read(&file);
                assert_eq!((doubts(&binarised), binarised.bitmap), (vec![], truth(is_ink)), "width {width}");
            }
        }
        let is_ink = |x, y| depth(x, y) < width || is_object(x, y);
        assert_eq!(read(&ink(is_ink)).bitmap, truth(is_ink));
    }
}

#[test]
fn the_dark_edge_of_a_scan_does_not_make_the_paper_foreground() {
    for width in [3, 12] {
        let is_ink =
            |x: u32, y: u32| x < width + y / 50 || y < width + grain(x, 0, 2) || y > HEIGHT - 3 || is_letter(x, y);
        let scan = as_png(|x, y| [(if is_ink(x, y) { 20 } else { 220 } + grain(x, y, 16)) as u8]);
        assert_eq!(read(&scan).bitmap, truth(is_ink), "width {width}");
    }
}

#[test]
fn the_white_surround_of_a_plot_is_left_out() {
    let viridis = [[68, 1, 84], [253, 231, 37]];
    let inferno = [[0, 0, 4], [252, 255, 164]];
    for colours in [viridis, inferno, [[0; 3], [255; 3]]] {
        for surround in [6, 20] {
            let plot = |x, y| if depth(x, y) < surround { [255; 3] } else { colours[usize::from(is_object(x, y))] };
            assert_eq!(read(&as_png(plot)).bitmap, truth(is_object), "{colours:?}");
            assert_resembles(&read(&as_jpeg(90, plot)).bitmap, &truth(is_object));
        }
    }
}

#[test]
fn ticks_and_a_colour_bar_go_with_the_surround_and_are_warned_of() {
    let file = as_png(|x, y| match depth(x, y) {
        16.. if is_object(x, y) => [253, 231, 37],
        16.. => [68, 1, 84],
        15 => [0; 3],
        11.. if x % 25 == 0 => [0; 3],
        5..9 if x > WIDTH - 10 && (16..HEIGHT - 16).contains(&y) => [68, y as u8, 84],
        _ => [255; 3],
    });
    let binarised = read(&file);
    assert_eq!(doubts(&binarised), ["ambiguous_foreground foreground=dark"]);
    assert_eq!(binarised.bitmap, truth(is_object));
}

#[test]
fn a_rectangle_with_holes_stays_the_shape() {
    let windows = |x: u32, y: u32| depth(x, y) > 30 && x % 40 < 15 && y % 40 < 15;
    let holes: [&dyn Fn(u32, u32) -> bool; 3] = [&|_, _| false, &windows, &|x, y| object(x, y) == 2];
    for is_hole in holes {
        let is_shape = |x, y| depth(x, y) >= 15 && !is_hole(x, y);
        assert_eq!(read(&ink(is_shape)).bitmap, truth(is_shape));
        assert_eq!(read(&ink(|x, y| !is_shape(x, y))).bitmap, truth(is_shape));
    }
    let is_shape = |x, y| depth(x, y) >= 15 && !is_object(x, y);
    let binarised = read(&ink(|x, y| !is_shape(x, y)));
    assert_eq!(doubts(&binarised), ["ambiguous_foreground foreground=dark"]);
    assert_eq!(binarised.bitmap, truth(is_shape));
}

#[test]
fn a_bold_letter_that_is_cropped_closely_is_no_border() {
    let is_glyph = |x: u32, y: u32| depth(x, y) >= 3 && (x < 70 || y % 56 < 30);
    assert_eq!(read(&ink(is_glyph)).bitmap, truth(is_glyph));
    assert_resembles(&read(&as_jpeg(80, |x, y| [if is_glyph(x, y) { 0 } else { 255 }; 3])).bitmap, &truth(is_glyph));
}

#[test]
fn the_white_outer_wall_of_a_maze_is_no_surround() {
    for outer in [5, 20] {
        let is_wall = |x: u32, y: u32| {
            depth(x, y) < outer || (x % 32 < 2 && (y + x / 32 * 70) % 140 < 100) || (y == 70 && x % 32 < 9)
        };
        assert_eq!(read(&ink(|x, y| !is_wall(x, y))).bitmap, truth(|x, y| !is_wall(x, y)), "{outer} pixels");
    }
}
