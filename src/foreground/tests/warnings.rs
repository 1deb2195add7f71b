//! When doubt is reported, and what the report says.

use super::scene::*;
use super::*;

#[test]
fn a_close_choice_of_tone_names_the_other() {
    let tracks = read(&as_png(|_, y| [if y % 30 < 8 { 0 } else { 255 }]));
    assert_eq!(
        (tracks.polarity, doubts(&tracks)),
        (Polarity::Dark, vec!["ambiguous_foreground foreground=light".to_owned()])
    );
}

#[test]
fn clear_pictures_and_explicit_choices_get_no_warning() {
    for drawn in [is_letter, is_object] {
        for (ink, paper) in [(0, 240), (240, 0)] {
            let tone = |x, y| if drawn(x, y) { ink } else { paper };
            for file in [as_png(|x, y| [tone(x, y)]), as_jpeg(75, |x, y| [tone(x, y) + grain(x, y, 12) as u8; 3])] {
                assert_eq!(read(&file).warnings, []);
            }
        }
    }
    assert_eq!(read_as(&as_png(|_, y| [if y % 30 < 8 { 0 } else { 255 }]), Foreground::Dark).warnings, []);
    assert_eq!(read_with(&palette_squares(), &labelled(&[1, 2])).unwrap().warnings, []);
}

#[test]
fn fused_classes_suggest_what_the_operation_takes() {
    let warning = read(&gray_squares([0, 1, 2, 2])).warnings.remove(0);
    assert_eq!(
        warning.detail(),
        "the image is a label map, and its 2 classes were fused into one foreground; \
         set mode=classes to keep them apart, or label=2 to take only the largest"
    );
    assert_eq!(first_remedy(&warning.clone().without(&["mode"])), "label=2");
    assert_eq!(first_remedy(&warning.for_other_image()), "other_label=2");
}

#[test]
fn a_label_that_does_not_occur_is_named_beside_those_that_do() {
    let cases = [
        (painted([255], [0]), &[1][..], "label 1; the image holds 0, 255; set label=255"),
        (gray_squares([0, 7, 9, 200]), &[9, 8], "label 8; the image holds 0, 7, 9, 200; set label=9"),
        (palette_squares(), &[4, 5], "label 4, 5; the image holds 0, 1, 2, 3; set label=1"),
    ];
    for (file, labels, text) in cases {
        let warnings = read_with(&file, &labelled(labels)).unwrap().warnings;
        assert!(warnings[0].code == WarningCode::LabelAbsent && warnings[0].detail().contains(text), "{warnings:?}");
    }
}

#[test]
fn continuous_tones_are_a_photograph_until_a_threshold_is_given() {
    let file = as_png(|x, y| [(240.0 * hills(x, y)) as u8 + grain(x, y, 8) as u8]);
    assert!(warns_of(&read(&file), WarningCode::Photograph));
    assert!(!warns_of(&read_at(&file, Threshold::At(100.0)), WarningCode::Photograph));
}

#[test]
fn a_thumbnail_that_joins_the_cells_between_its_walls_is_warned_of() {
    let warning = |source: &Bitmap, result: &Bitmap| {
        let source = labelled_picture(source);
        let result = labelled_picture(result);
        thumbnail_warning(&source, &result, Polarity::Dark, &Budget::unlimited())
            .unwrap()
            .map(|warning| first_remedy(&warning))
    };
    let walls = |size, spacing: u32, width: u32| {
        Bitmap::from_fn(size, |x, y| (x + y) % spacing < width || (x + 600 - y) % spacing < width)
    };
    // Slanted walls one pixel wide still enclose the cells as holes, but the cells touch at their corners.
    let source = walls(size(200, 200), 40, 4);
    assert_eq!(warning(&source, &walls(size(50, 50), 10, 1)), Some("foreground=light".to_owned()));
    assert_eq!(warning(&source, &walls(size(100, 100), 20, 2)), None);
    // On a page, the paper is one area, whatever happens to the holes of letters.
    assert_eq!(warning(&truth(is_letter), &Bitmap::new(size(50, 35))), None);
}

#[test]
fn ink_that_runs_off_its_page_gets_no_warning() {
    let bars = |x: u32, y: u32| grain(x / 2, 0, 5) < 2 && y < HEIGHT - 10;
    let banner = |x: u32, y: u32| is_letter(x, y) != (y > 100);
    let one_bit = |is_ink: &dyn Fn(u32, u32) -> bool| {
        let pixels = raster(WIDTH, HEIGHT, |x, y| [b'0' + u8::from(is_ink(x, y))]);
        [format!("P1 {WIDTH} {HEIGHT}\n").into_bytes(), pixels].concat()
    };
    for file in [one_bit(&bars), one_bit(&banner), as_png(|x, y| [255 * u8::from(!bars(x, y))])] {
        let binarised = read(&file);
        assert_eq!((binarised.polarity, doubts(&binarised)), (Polarity::Dark, vec![]));
    }
}

#[test]
fn a_mask_that_is_nearly_or_wholly_white_is_warned_of() {
    let holes: [&dyn Fn(u32, u32) -> bool; 4] =
        [&|_, _| false, &|x, y| object(x, y) == 2, &|x, y| x % 60 < 2 && y % 50 < 2, &|x, y| x + y < 60];
    for is_hole in holes {
        let file = as_png(|x, y| [255 * u8::from(!is_hole(x, y))]);
        assert_eq!(doubts(&read(&file)), ["ambiguous_foreground foreground=light"]);
        let light = read_as(&file, Foreground::Light);
        assert_eq!((doubts(&light), light.bitmap), (vec![], truth(|x, y| !is_hole(x, y))));
    }
}

#[test]
fn a_third_tone_that_draws_shapes_is_shown_or_warned_of() {
    let zone = |x: u32, y: u32| (10..120).contains(&x) && (10..90).contains(&y);
    let with = |is_third: &dyn Fn(u32, u32) -> bool| {
        read(&as_png(|x, y| [if is_letter(x, y) { 0 } else { 255 - 80 * u8::from(is_third(x, y)) }]))
    };
    let zoned = with(&zone);
    assert_eq!(zoned.bitmap, truth(is_letter));
    assert_eq!(zoned.warnings[0].suggestions().collect::<Vec<_>>(), ["render=natural", "mode=classes"]);
    assert!(warns_of(&zoned, WarningCode::DetailLost));

    let is_rule = |x: u32, y: u32| (y % 20 == 19 && x > 20) || (x % 12 == 11 && (24..170).contains(&x) && y > 20);
    assert_eq!(with(&is_rule).bitmap, truth(|x, y| is_letter(x, y) || is_rule(x, y)));
}

#[test]
fn white_that_draws_shapes_is_no_silent_mark_for_no_data() {
    let theme = as_png(|x, y| [if is_letter(x, y) { 255 } else { 30 * u8::from(depth(x, y) < 14) }]);
    assert_eq!(read(&theme).bitmap, truth(is_letter));

    let classes = as_png(|x, y| [[0, 1, 1, 255, 255, 1][object(x, y)]]);
    let guessed = read(&classes);
    assert_eq!(doubts(&guessed), ["ambiguous_foreground label=255"]);
    assert_eq!(guessed.bitmap, truth(|x, y| [1, 2, 5].contains(&object(x, y))));
    assert_eq!(read_as(&classes, Foreground::Light).bitmap, truth(is_object));
}
