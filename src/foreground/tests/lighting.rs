//! Pages under uneven light.

use super::scene::*;
use super::*;

/// How much light reaches each place, from about 0.35 to 1: from one side, from a lamp, and past the edge of a shadow.
const LIGHTS: [fn(f64, f64) -> f64; 3] = [
    |x, _| 1.0 - 0.6 * x,
    |x, y| 1.0 - 1.2 * ((x - 0.5).powi(2) + (y - 0.5).powi(2)),
    |x, y| 0.4 + 0.6 / (1.0 + (25.0 * (x + y / 3.0 - 0.8)).exp()),
];

fn lit(light: fn(f64, f64) -> f64, is_ink: impl Fn(u32, u32) -> bool, noise: u32) -> impl Fn(u32, u32) -> u8 {
    move |x, y| {
        let tone = if is_ink(x, y) { 50.0 } else { 235.0 };
        (tone * light(f64::from(x) / f64::from(WIDTH), f64::from(y) / f64::from(HEIGHT))) as u8
            + grain(x, y, noise) as u8
    }
}

#[test]
fn uneven_light_is_noticed_and_followed() {
    for (index, light) in LIGHTS.into_iter().enumerate() {
        for noise in [1, 8] {
            let page = lit(light, is_letter, noise);
            for file in
                [as_png(|x, y| [page(x, y)]), as_png(|x, y| [255 - page(x, y)]), as_jpeg(90, |x, y| [page(x, y); 3])]
            {
                let binarised = read(&file);
                assert_eq!(
                    (binarised.local_threshold, binarised.threshold),
                    (true, None),
                    "light {index}, noise {noise}"
                );
                assert_eq!(
                    (doubts(&binarised), binarised.bitmap),
                    (vec![], truth(is_letter)),
                    "light {index}, noise {noise}"
                );
            }
        }
    }
}

#[test]
fn a_local_threshold_keeps_wide_shapes_solid_and_blank_paper_blank() {
    let page = lit(LIGHTS[0], is_object, 8);
    assert_eq!(read_at(&as_png(|x, y| [page(x, y)]), Threshold::Local).bitmap, truth(is_object));
    assert_eq!(read_at(&as_deep_png(|x, y| 200 * u16::from(page(x, y))), Threshold::Local).bitmap, truth(is_object));
    let blank = lit(LIGHTS[0], |_, _| false, 8);
    assert_eq!(read_at(&as_png(|x, y| [blank(x, y)]), Threshold::Local).bitmap.count(), 0);
}

#[test]
fn the_paper_can_be_asked_for() {
    let page = lit(LIGHTS[0], is_letter, 4);
    assert_eq!(read_as(&as_png(|x, y| [page(x, y)]), Foreground::Light).bitmap, truth(|x, y| !is_letter(x, y)));
}

#[test]
fn even_light_and_drawn_grays_keep_one_threshold() {
    let page = lit(|_, _| 1.0, is_letter, 16);
    let plan = |x, y| {
        [if is_letter(x, y) {
            0
        } else if x < 90 {
            150
        } else {
            255
        }]
    };
    for file in [as_png(|x, y| [page(x, y)]), as_png(plan)] {
        assert!(!read(&file).local_threshold);
    }
}

#[test]
fn a_local_threshold_takes_a_picture_of_any_shape() {
    for (width, height) in [(1, 3), (3, 1), (2, 2), (1, 700), (3000, 2)] {
        let is_ink = |x: u32, y: u32| (x + y) % 9 == 1;
        let file = picture(width, height, |x, y| [if is_ink(x, y) { 10 } else { 200 + (x + 2 * y) as u8 % 3 }]);
        let options = BinariseOptions { foreground: Foreground::Dark, threshold: Threshold::Local, labels: Vec::new() };
        assert_eq!(read_with(&file, &options).unwrap().bitmap, Bitmap::from_fn(size(width, height), is_ink));
    }
}

#[test]
fn pixels_without_data_have_no_say_in_a_local_threshold() {
    let page = lit(|_, _| 0.5, is_letter, 4);
    let file = as_floats(|x, y| if x + y < 30 || y > HEIGHT - 15 { f64::NAN } else { page(x, y).into() });
    assert_eq!(read_at(&file, Threshold::Local).bitmap, truth(is_letter));
}

#[test]
fn the_colour_under_transparency_has_no_say_in_the_local_threshold() {
    let is_paper = |x: u32, y: u32| x.min(WIDTH - 1 - x) + y.min(HEIGHT - 1 - y) > 30;
    // The lamp is left out, since one threshold serves under it once the corners are hidden.
    for index in [0, 2] {
        let page = lit(LIGHTS[index], is_letter, 1);
        for hidden in [0, 255] {
            let file = as_png(|x, y| if is_paper(x, y) { [page(x, y), 255] } else { [hidden, 0] });
            let automatic = read(&file);
            let local = read_at(&file, Threshold::Local);
            assert!(automatic.local_threshold, "light {index} over {hidden}");
            assert_eq!(automatic.bitmap, local.bitmap, "light {index} over {hidden}");
        }
    }
}
