//! What each operator is for, on small pictures.

use super::*;
use crate::raster::testing::Rng;

fn result(operator: Operator, image: &str, settings: Settings) -> GrayImage {
    run(operator, &digits(image), settings).image
}

fn drawn(width: u32, height: u32, mut value: impl FnMut(u32, u32) -> u16) -> GrayImage {
    let values = (0..width * height).map(|index| value(index % width, index / width)).collect();
    GrayImage { size: size(width, height), max: 255, values }
}

#[test]
fn a_thinning_step_shrinks_a_slope_by_one_pixel_from_either_side() {
    let thinned = result(Operator::Thin, "000000000 013575310 000000000", with_steps(1));
    assert_eq!(thinned, digits("000000000 001373100 000000000"));
}

#[test]
fn the_homotopic_kernel_keeps_a_peak_that_leveling_removes() {
    let hill = "00000 03330 03830 03330 00000";
    assert_eq!(result(Operator::HomotopicKernel, hill, Settings::default()), digits("00000 00000 00800 00000 00000"));
    assert_eq!(result(Operator::LevelingKernel, hill, Settings::default()), digits("00000 00000 00000 00000 00000"));
}

#[test]
fn lambda_leveling_floods_only_the_shallow_minima() {
    // The crest at 4 is 25 above the minimum at 3, and then 75 above the one at 1.
    let basins = "9999999 9043419 9999999";
    assert_eq!(result(Operator::LambdaLeveling, basins, with_lambda(24)), digits(basins));
    assert_eq!(result(Operator::LambdaLeveling, basins, with_lambda(25)), digits("9999999 9000419 9999999"));
}

#[test]
fn the_skeleton_of_a_bar_is_its_middle_line() {
    for (width, height) in [(2, 20), (20, 2), (5, 20), (20, 6)] {
        let inside = |at: u32, side: u32| (2..2 + side).contains(&at);
        let bar = drawn(width + 4, height + 4, |x, y| if inside(x, width) && inside(y, height) { 200 } else { 0 });
        let skeleton = run(Operator::Skeleton, &bar, Settings::default()).image;
        let left = (0u32..).zip(skeleton.values).filter(|&(_, value)| value > 0);
        let across: Vec<_> =
            left.map(|(i, _)| if width < height { i % (width + 4) } else { i / (width + 4) }).collect();
        let middle = across.iter().filter(|&&at| (2 * at).abs_diff(width.min(height) + 3) <= 1).count();
        assert!(middle >= 14 && across.len() <= 22, "{width}x{height}: {across:?}");
    }
}

#[test]
fn the_skeleton_drops_a_line_fainter_than_lambda() {
    let lines = "0000000 0111110 0000000 0555550 0000000";
    assert_eq!(result(Operator::Skeleton, lines, with_lambda(0)), digits(lines));
    assert_eq!(result(Operator::Skeleton, lines, with_lambda(40)), digits("0000000 0000000 0000000 0555550 0000000"));
}

#[test]
fn reconstruction_grows_the_marker_without_joining_its_parts() {
    let image = digits("000000000 055555060 000000000");
    let marker = digits("000000000 050003000 000000000");
    let outcome =
        apply(Operator::Reconstruct, image, Some(marker), &Settings::default(), &Budget::unlimited()).unwrap();
    assert_eq!(outcome.image, digits("000000000 055033000 000000000"));
    assert_eq!(outcome.used.direction, Some(Direction::Lower));
}

#[test]
fn a_marker_must_lie_on_one_side_of_the_image() {
    let attempt = |marker: Option<&str>, direction| {
        let settings = Settings { direction, ..Settings::default() };
        let outcome = apply(Operator::Reconstruct, digits("55"), marker.map(digits), &settings, &Budget::unlimited());
        outcome.map(|outcome| outcome.used.direction).map_err(|error| error.to_string())
    };
    assert_eq!(attempt(Some("56"), None), Ok(Some(Direction::Upper)));
    assert!(attempt(Some("56"), Some(Direction::Lower)).unwrap_err().ends_with("x=1, y=0"));
    assert!(attempt(Some("46"), None).unwrap_err().contains("wholly"));
    assert!(attempt(None, None).unwrap_err().contains("needs a marker"));
}

#[test]
fn denoising_removes_specks_and_keeps_a_line_that_a_median_erases() {
    let clean = drawn(40, 30, |x, y| if y == 15 && (4..36).contains(&x) { 200 } else { 60 });
    let mut rng = Rng::new(1);
    let mut salt = |x: u32, y: u32| y.abs_diff(15) > 2 && rng.below(20) == 0 || (x, y) == (0, 0);
    let noisy = drawn(40, 30, |x, y| if salt(x, y) { 255 } else { clean.values[(y * 40 + x) as usize] });
    assert_eq!(run(Operator::Denoise, &noisy, Settings::default()).image, clean);
}

#[test]
fn crest_restoration_closes_a_pass_and_leaves_a_low_crest_alone() {
    let thin = "00000000000 00200000000 00200000000 00200000000 09993339990 00000000000";
    let mut relief = Relief::new(digits(thin), Connectivity::Eight);
    crest::restore(&mut relief, 1, &Budget::unlimited()).unwrap();
    assert_eq!(relief.into_image(), digits(&thin.replace("333", "939")));
    assert_eq!(result(Operator::CrestRestoration, thin, Settings::default()), digits(&thin.replace("333", "999")));
}

#[test]
fn crest_restoration_mends_a_dark_stroke_of_any_width_on_grainy_paper() {
    let mut rng = Rng::new(2);
    for (width, connectivity) in (1..=6).flat_map(|width| [(width, Connectivity::Eight), (width, Connectivity::Four)]) {
        let ink = |x, y| match ((10..110).contains(&x) && (10..10 + width).contains(&y), (55..65).contains(&x)) {
            (false, _) => 230,
            (true, true) => 180,
            (true, false) => 40,
        };
        let scan = drawn(120, 26, |x, y| ink(x, y) + rng.below(9) as u16);
        let settings = Settings { direction: Some(Direction::Upper), connectivity, ..Settings::default() };
        let mended = run(Operator::CrestRestoration, &scan, settings).image;
        let dark = |x: u32, y: u32| mended.values[(y * 120 + x) as usize] < 128;
        assert!((10..110).all(|x| (10..10 + width).any(|y| dark(x, y))), "{width} {connectivity:?}");
        assert!((0..120).all(|x| (0..26).all(|y| !dark(x, y) || ink(x, y) < 230)), "{width} {connectivity:?}");
    }
}

#[test]
fn extrema_come_with_their_dynamics() {
    let outcome = run(Operator::Minima, &digits("0533272 9999990"), Settings::default());
    let found: Vec<_> = outcome.extrema.iter().map(|e| (e.x, e.y, e.level, e.area, e.dynamics)).collect();
    assert_eq!(found, [(0, 0, 0, 1, None), (6, 1, 0, 1, None), (4, 0, 50, 1, Some(75))]);
    assert_eq!(outcome.image.values[..7], [255, 0, 0, 0, 255, 0, 0]);
    let maxima = run(Operator::Maxima, &digits("5529"), Settings::default()).extrema;
    assert_eq!(maxima[1], Extremum { x: 0, y: 0, level: 125, area: 2, dynamics: Some(75) });
}

#[test]
fn each_type_of_point_is_recognised() {
    let windows = [
        ("111 151 111", "peak"),
        ("999 959 999", "well"),
        ("555 555 555", "interior"),
        ("999 555 555", "minimal-constructible"),
        ("111 555 555", "maximal-destructible"),
        ("999 555 999", "minimal-convergent"),
        ("111 555 111", "maximal-divergent"),
        ("111 555 999", "simple-side"),
        ("111 959 555", "destructible-convergent"),
        ("111 955 111", "constructible-divergent"),
        ("111 959 111", "saddle"),
    ];
    for (window, name) in windows {
        let outcome = run(Operator::Classify, &digits(window), Settings::default());
        assert_eq!(outcome.types.iter().find(|count| count.gray == outcome.image.values[4]).unwrap().name, name);
    }
}

#[test]
fn defaults_are_scaled_to_the_depth_and_given_only_where_they_apply() {
    let deep = GrayImage { max: u16::MAX, ..digits("1") };
    let expected = Settings { direction: Some(Direction::Lower), ..with_lambda(40 * 257) };
    assert_eq!(run(Operator::Skeleton, &deep, Settings::default()).used, expected);
    assert_eq!(run(Operator::Minima, &deep, expected).used, Settings::default());
}

#[test]
fn denoising_keeps_a_long_bar_of_any_width() {
    for (width, connectivity) in (1..=6).flat_map(|width| [(width, Connectivity::Eight), (width, Connectivity::Four)]) {
        let in_bar = |along: u32, across: u32| (5..45).contains(&along) && (4..4 + width).contains(&across);
        let level = drawn(50, 14, |x, y| 200 * u16::from(in_bar(x, y)));
        let upright = drawn(14, 50, |x, y| 200 * u16::from(in_bar(y, x)));
        for bar in [level, upright] {
            assert_eq!(run(Operator::Denoise, &bar, Settings { connectivity, ..Settings::default() }).image, bar);
        }
    }
}
