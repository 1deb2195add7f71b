//! Building, turning, cleaning and painting label maps.

use super::support::*;
use crate::classes::{BuildError, Class, LabelMapBuilder, MAX_CLASSES, ValueKind, plausibility};
use crate::raster::Rect;
use crate::raster::testing::{Rng, size};

#[test]
fn classes_are_sorted_by_the_numbers_that_they_stand_for() {
    let names = |kind: ValueKind, values: [u64; 4]| {
        let mut builder = LabelMapBuilder::new(size(4, 1), kind, u64::MAX);
        values.into_iter().for_each(|value| builder.push_run(value, 1).unwrap());
        builder.finish().values().iter().map(|&value| kind.meaning(value).to_string()).collect::<Vec<_>>()
    };
    assert_eq!(names(ValueKind::Signed, [3, -9999, 0, -1].map(|value: i64| value as u64)), ["-9999", "-1", "0", "3"]);
    assert_eq!(names(ValueKind::Float, [-f64::NAN, 0.0, -3e38, -0.0].map(ValueKind::float)), ["-3e38", "0", "nan"]);
}

#[test]
fn a_class_is_read_as_it_is_displayed() {
    for text in ["#804080", "#0b000001", "#00010002ffff"] {
        assert_eq!(Class::parse_colour(text).unwrap().to_string(), text);
    }
    for text in ["-1", "18446744073709551615", "nan"] {
        assert_eq!(Class::parse_number(text).unwrap().to_string(), text);
    }
    assert_eq!(Class::parse_colour("804080ff"), Class::parse_colour("#804080"));
    assert_eq!([Class::parse_number("1.5"), Class::parse_colour("+12345"), Class::parse_colour("red")], [None; 3]);
}

#[test]
fn building_stops_at_the_limits() {
    let mut builder = LabelMapBuilder::new(size(1000, 1000), ValueKind::Unsigned, u64::MAX);
    (0..MAX_CLASSES as u64).for_each(|value| builder.push_run(value, 1).unwrap());
    assert_eq!(builder.push_run(u64::MAX, 1), Err(BuildError::TooManyClasses));
    let mut builder = LabelMapBuilder::new(size(2, 10), ValueKind::Unsigned, 9);
    assert_eq!(builder.push_run(7, 20), Err(BuildError::TooManyRuns { limit: 9 }));
}

#[test]
fn runs_of_pixels_with_several_bytes_end_where_any_byte_differs() {
    let row: Vec<u8> = [[1, 1, 1]; 20].into_iter().chain([[1, 1, 2], [2, 1, 2], [2, 1, 2]]).flatten().collect();
    let mut builder = LabelMapBuilder::new(size(23, 1), ValueKind::Colour { channels: 3, bits: 8 }, u64::MAX);
    let pack = |pixel: &[u8]| Ok::<_, BuildError>(u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]).into());
    builder.push_pixels(&row, 3, pack).unwrap();
    assert_eq!(builder.finish().areas(), [20, 1, 2]);
}

#[test]
fn geometry_moves_pixels_where_they_belong() {
    let map = art("1123 4455");
    let budget = &unlimited();
    let same = |made, expected| assert_eq!(pixels(&made), pixels(&art(expected)));
    same(map.cropped(Rect::of(1..3, 0..2), budget).unwrap(), "12 45");
    same(map.flipped(true, true, budget).unwrap(), "5544 3211");
    same(map.transposed(8, budget).unwrap().unwrap(), "14 14 25 35");
    same(map.resized(size(2, 4), budget).unwrap(), "13 13 45 45");
    same(map.padded(size(6, 3), Rect::of(1..5, 1..3), 0, budget).unwrap(), "111111 111231 144551");
    assert_eq!(map.transposed(7, budget).unwrap(), None);
}

#[test]
fn a_speck_goes_to_the_class_with_the_longest_border() {
    let cleaned = plain(art("11111 13331 22222")).without_specks(4, &unlimited()).unwrap();
    assert_eq!(pixels(cleaned.map()), pixels(&art("11111 11111 22222")));
}

#[test]
fn a_map_of_nothing_but_specks_goes_to_the_largest() {
    let cleaned = plain(art("123 445")).without_specks(9, &unlimited()).unwrap();
    assert_eq!(pixels(cleaned.map()), pixels(&art("444 444")));
}

#[test]
fn shades_are_told_from_crowded_label_maps() {
    let mut rng = Rng::new(5);
    let grain: Vec<u32> = (0..96 * 96).map(|_| rng.below(6)).collect();
    let photograph = |x: u32, y: u32| x + y + grain[(y * 96 + x) as usize];
    assert!(plausibility::is_noisy(&from_fn(96, 96, photograph)));
    let on_white = from_fn(96, 96, |x, y| if y < 48 { photograph(x, y) } else { 255 });
    assert!(!plausibility::is_noisy(&on_white) && plausibility::is_grainy(&plain(on_white)));
    for map in [from_fn(96, 96, |x, y| x / 2 + y / 2 * 48), from_fn(96, 96, |x, y| grain[(y * 96 + x) as usize])] {
        assert!(!plausibility::is_noisy(&map) && !plausibility::is_grainy(&plain(map)));
    }
}
