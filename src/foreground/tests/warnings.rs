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
        "the image is a label map, and its 2 classes were fused into one foreground; set mode=classes to keep them apart"
    );
    assert_eq!(warning.clone().without_class_mode().suggestion(), "label=2");
    assert_eq!(warning.for_other_image().suggestion(), "other_label=2");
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
        let (source, result) = (labelled_picture(source), labelled_picture(result));
        thumbnail_warning(&source, &result, Polarity::Dark, &Budget::unlimited())
            .unwrap()
            .map(|warning| warning.suggestion())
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
