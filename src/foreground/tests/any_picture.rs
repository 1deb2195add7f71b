//! What holds for every picture, in a file or in memory.

use image::{DynamicImage, RgbaImage};
use proptest::prelude::*;

use super::scene::*;
use super::*;
use crate::raster::testing::seeded;

#[test]
fn an_image_in_memory_is_read_like_its_file() {
    let files = [
        as_png(|x, y| [object(x, y) as u8]),
        as_deep_png(|x, y| 300 * object(x, y) as u16),
        as_png(|x, y| [0, 90, 200, if is_object(x, y) { 255 } else { 0 }]),
        as_png(|x, y| if depth(x, y) < 9 { [255; 3] } else { [68, 200 * u8::from(is_object(x, y)), 84] }),
    ];
    let in_memory = |image: &DynamicImage| {
        binarise(&crate::samples::Page::of_image(image)?, &BinariseOptions::default(), &Budget::unlimited())
    };
    for file in files {
        assert_eq!(in_memory(&image::load_from_memory(&file).unwrap()).unwrap(), read(&file));
    }
    let scores = image::Rgb32FImage::from_fn(WIDTH, HEIGHT, |x, y| [hills(x, y) as f32; 3].into());
    assert_eq!(in_memory(&scores.into()).unwrap().bitmap, truth(|x, y| hills(x, y) as f32 >= 0.5));
    assert!(matches!(in_memory(&RgbaImage::new(0, 5).into()), Err(ImageError::Bad(_))));
}

proptest! {
    #![proptest_config(seeded(300))]

    /// A few pixels that are one value off make a picture of two tones into one of more, or a class of their own.
    #[test]
    fn a_slight_change_never_changes_the_reading_grossly_in_silence(
        tones in prop::array::uniform3(prop::sample::select(vec![0, 1, 2, 31, 100, 205, 254, 255])),
        mark in prop::sample::select(vec![None, None, Some(-1.0), Some(-9999.0)]),
        layout in 0..5_u32,
        storage in 0..4_u32,
        changes in prop::collection::vec((0..WIDTH, 0..HEIGHT, prop::sample::select(vec![-1.0, 1.0])), 1..6),
    ) {
        let part = |x: u32, y: u32| match layout {
            0 => usize::from(is_object(x, y)),
            1 => usize::from(is_letter(x, y) || depth(x, y) < 2),
            2 => object(x, y) % 3,
            3 => if depth(x, y) < 12 { 2 } else { usize::from(is_object(x, y)) },
            _ => usize::from(x + y > 60),
        };
        let file = |changes: &[(u32, u32, f64)]| {
            let value = |x, y| {
                let own = mark.filter(|_| storage == 3 && part(x, y) == 1).unwrap_or(tones[part(x, y)].into());
                own + changes.iter().find(|change| (change.0, change.1) == (x, y)).map_or(0.0, |change| change.2)
            };
            match storage {
                0 => as_png(|x, y| [value(x, y) as u8]),
                1 => as_png(|x, y| [value(x, y) as u8, tones[part(x, y)] / 2, 0]),
                2 => as_deep_png(|x, y| value(x, y) as u16),
                _ => as_floats(value),
            }
        };
        let (before, after) = (read(&file(&[])), read(&file(&changes)));
        let changed = before.bitmap.without(&after.bitmap).count() + after.bitmap.without(&before.bitmap).count();
        let is_warned = !before.warnings.is_empty() || !after.warnings.is_empty();
        prop_assert!(changed <= changes.len() as u64 || is_warned, "{changed} pixels changed: {tones:?} {mark:?} {layout} {storage} {changes:?}");
    }

    /// Nested rectangles of a few colours reach the rules for borders, plates and classes at sizes down to one pixel.
    #[test]
    fn transparent_pixels_are_background_and_warnings_differ(
        (width, height) in (1..48_u32, 1..48_u32),
        colours in prop::collection::vec(prop::array::uniform4(prop::sample::select(vec![0, 1, 2, 90, 250, 255])), 1..6),
        band in 1..9_u32,
        gray in any::<bool>(),
        foreground in prop::sample::select(vec![Foreground::Dark, Foreground::Light]),
        threshold in prop::sample::select(vec![Threshold::Auto, Threshold::Local, Threshold::At(0.5)]),
    ) {
        let pixel = |x: u32, y: u32| {
            let [red, green, blue, alpha] = colours[(x.min(y).min(width - 1 - x).min(height - 1 - y) / band) as usize % colours.len()];
            let alpha = if alpha == 0 { 0 } else { 255 };
            if gray { [red, red, red, alpha] } else { [red, green, blue, alpha] }
        };
        let file = picture(width, height, pixel);
        for foreground in [Foreground::Auto, foreground] {
            let Binarised { bitmap, warnings, .. } = read_with(&file, &BinariseOptions { foreground, threshold, labels: Vec::new() }).unwrap();
            let shows_nothing = |index| pixel(index % width, index / width)[3] == 0 && bitmap.get(index % width, index / width);
            prop_assert!(!(0..width * height).any(shows_nothing), "{foreground:?} {bitmap:?}");
            prop_assert!(warnings.iter().all(|one| warnings.iter().filter(|own| own.code == one.code).count() == 1));
        }
    }
}
