//! Transparency around a logo's plate, and around a photograph.

use super::scene::*;
use super::*;

fn is_oval(x: u32, y: u32) -> bool {
    (f64::from(x) / 97.0 - 1.03).hypot(f64::from(y) / 66.0 - 1.0) < 1.0
}

fn on_transparency(is_opaque: impl Fn(u32, u32) -> bool, colour: impl Fn(u32, u32) -> [u8; 3]) -> Vec<u8> {
    as_png(|x, y| {
        let [red, green, blue] = colour(x, y);
        [red, green, blue, if is_opaque(x, y) { 255 } else { 0 }]
    })
}

#[test]
fn a_logo_is_read_from_its_plate() {
    let bubble = |x: u32, y: u32| is_oval(x, y) || (y > 100 && (40..180 - y).contains(&x));
    let pairs = [
        ([0, 140, 210], [255; 3]),
        ([255; 3], [250, 180, 0]),
        ([40; 3], [30, 170, 170]),
        ([200, 40, 40], [20, 140, 40]),
    ];
    for (plate, ink) in pairs {
        for gradient in [0, 30] {
            let graded = |y: u32| plate.map(|channel: u8| channel.saturating_sub((gradient * y / HEIGHT) as u8));
            let file = on_transparency(bubble, |x, y| if is_object(x, y) { ink } else { graded(y) });
            assert_eq!(read(&file).bitmap, truth(is_object), "{ink:?} on {plate:?}, gradient {gradient}");
        }
    }
}

#[test]
fn a_small_mark_is_found_on_a_graded_plate() {
    let is_mark = |x: u32, y: u32| (90..97).contains(&x) && (60..67).contains(&y);
    let file = on_transparency(is_oval, |x, y| [if is_mark(x, y) { 130 } else { 80 - y as u8 / 3 }; 3]);
    assert_eq!(read(&file).bitmap, truth(is_mark));
    assert_eq!(read_as(&file, Foreground::Light).bitmap, truth(is_mark));
    assert_eq!(read_as(&file, Foreground::Alpha).bitmap, truth(is_oval));
}

#[test]
fn a_photographic_cut_out_is_read_by_its_outline() {
    for span in [8, 40] {
        let fur = |x, y| [(if is_object(x, y) { 30 } else { 200 } + grain(x, y, span)) as u8; 3];
        assert_eq!(read(&on_transparency(is_oval, fur)).bitmap, truth(is_oval));
    }
    let shaded =
        |x: u32, y: u32| [255 - (x.abs_diff(100).pow(2) + y.abs_diff(66).pow(2)).isqrt().min(100) as u8 * 2; 3];
    assert_eq!(read(&on_transparency(is_oval, shaded)).bitmap, truth(is_oval));
}

#[test]
fn writing_on_grainy_paper_with_trimmed_corners_is_read_by_tone() {
    let is_paper = |x: u32, y: u32| x.min(WIDTH - 1 - x) + y.min(HEIGHT - 1 - y) > 36;
    let file = on_transparency(is_paper, |x, y| [(if is_letter(x, y) { 30 } else { 220 } + grain(x, y, 12)) as u8; 3]);
    assert_eq!(read(&file).bitmap, truth(is_letter));
}

#[test]
fn a_cut_out_is_not_painted_in_the_colour_of_its_fringe() {
    let is_fringe =
        |x: u32, y: u32| [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].iter().any(|&(x, y)| !is_object(x, y));
    let file =
        on_transparency(is_object, |x, y| if !is_object(x, y) || is_fringe(x, y) { [250; 3] } else { [60, 30, 20] });
    let binarised = read(&file);
    assert_eq!((binarised.bitmap, binarised.polarity), (truth(is_object), Polarity::Alpha { colour: [60, 30, 20] }));
}

#[test]
fn a_drawing_on_an_irregular_shape_is_warned_of() {
    let is_comb = |x: u32, y: u32| x % 70 < 20 || (25..55).contains(&y);
    let binarised =
        read(&on_transparency(is_comb, |x, y| [if x.abs_diff(100) + y.abs_diff(40) < 9 { 255 } else { 0 }; 3]));
    assert_eq!(doubts(&binarised), ["detail_lost render=natural"]);
    assert_eq!(binarised.bitmap, truth(is_comb));
}

#[test]
fn a_value_to_ignore_is_hidden_only_where_it_would_be_without_transparency() {
    let is_marked = |x: u32, y: u32| (90..110).contains(&x) && (70..80).contains(&y);
    let value = |x, y| if is_marked(x, y) { 255 } else { u8::from(is_object(x, y)) };
    let file = on_transparency(|x, y| x + y > 20, |x, y| [value(x, y); 3]);
    assert_eq!(read(&file).bitmap, truth(is_object));
    assert_eq!(read_at(&file, Threshold::At(0.5)).bitmap, truth(is_object));
    assert_eq!(read_at(&file, Threshold::At(200.0)).bitmap, truth(is_marked));
    let opaque = as_png(|x, y| [value(x, y)]);
    assert_eq!(read_as(&file, Foreground::Light).bitmap, read_as(&opaque, Foreground::Light).bitmap);
}
