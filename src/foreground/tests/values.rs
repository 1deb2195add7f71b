//! Pictures whose values say what the foreground is: masks, no-data, instance maps and scores.

use super::scene::*;
use super::*;

/// The corners that a tilted tile leaves without data.
fn is_collar(x: u32, y: u32) -> bool {
    x + y / 8 < 20 || y + (WIDTH - x) / 20 < 14 || x + y / 8 > WIDTH - 4 || y > HEIGHT - 6
}

#[test]
fn the_one_of_a_mask_is_the_foreground_however_much_it_covers() {
    let one = |x, y| u8::from(!is_object(x, y));
    let files = [
        as_png(|x, y| [one(x, y)]),
        as_png(|x, y| [one(x, y); 3]),
        as_deep_png(|x, y| one(x, y).into()),
        as_floats(|x, y| one(x, y).into()),
    ];
    for file in files {
        let binarised = read(&file);
        assert_eq!((doubts(&binarised), binarised.guessed), (vec![], false));
        assert_eq!(binarised.bitmap, truth(|x, y| !is_object(x, y)));
    }
}

#[test]
fn values_to_ignore_are_background() {
    let value = |x, y, mark: f64| if is_collar(x, y) { mark } else { f64::from(is_object(x, y)) };
    let mut files = vec![as_png(|x, y| [value(x, y, 255.0) as u8])];
    files.extend([255.0, 65535.0].map(|mark| as_deep_png(|x, y| value(x, y, mark) as u16)));
    files.extend(
        [-1.0, -100.0, -9999.0, f64::NAN, f32::MIN.into(), 255.0].map(|mark| as_floats(|x, y| value(x, y, mark))),
    );
    for (index, file) in files.iter().enumerate() {
        let binarised = read(file);
        assert!(binarised.warnings.is_empty() && binarised.bitmap == truth(is_object), "case {index}: {binarised:?}");
    }
    assert_eq!(read_at(&files[0], Threshold::At(0.5)).bitmap, truth(is_object));
    assert_eq!(read_with(&files[0], &labelled(&[255])).unwrap().bitmap, truth(is_collar));
    assert_eq!(read_as(&files[0], Foreground::Dark).bitmap, truth(|x, y| !is_collar(x, y) && !is_object(x, y)));
}

#[test]
fn a_value_to_ignore_stays_out_of_the_threshold() {
    for mark in [-9999.0, f64::NAN, f32::MIN.into()] {
        let height = |x, y| 500.0 + 40.0 * f64::from(is_object(x, y)) + f64::from(grain(x, y, 1000)) / 200.0;
        assert_eq!(read(&as_floats(|x, y| if is_collar(x, y) { mark } else { height(x, y) })).bitmap, truth(is_object));
    }
}

#[test]
fn what_a_tiff_declares_to_have_no_data_is_background() {
    for name in ["no-data.tif", "internal-mask.tif", "alpha-band.tif", "white-is-zero.tif"] {
        assert_eq!(read(&fixture(name)).bitmap, drawing(), "{name}");
    }
    let with_data = Bitmap::from_fn(size(70, 24), |x, y| x < 64 && drawing().get(x, y));
    assert_eq!(read(&fixture("sparse-no-data.tif")).bitmap, with_data);
    assert_eq!(read_with(&fixture("booleans.tif"), &labelled(&[1])).unwrap().bitmap, drawing());
}

#[test]
fn an_instance_map_keeps_every_instance_however_crowded() {
    for side in [3, 5, 14] {
        let is_cell = |x, y| depth(x, y) >= 20;
        let number =
            |x: u32, y: u32| if is_cell(x, y) { 1 + (y / side * WIDTH + (x + y / side) / side) as u16 } else { 0 };
        let binarised = read(&as_deep_png(number));
        assert_eq!(binarised.bitmap, truth(is_cell), "side {side}");
        assert_eq!(doubts(&binarised), ["classes_fused mode=classes"]);
    }
}

#[test]
fn scores_are_cut_where_their_meaning_says() {
    let logit = |x, y| 9.0 * hills(x, y) - 7.0;
    let expected = truth(|x, y| logit(x, y) >= 0.0);
    for (file, threshold) in [(as_floats(logit), 0.0), (as_floats(|x, y| 1.0 / (1.0 + (-logit(x, y)).exp())), 0.5)] {
        let binarised = read(&file);
        assert_eq!((&binarised.bitmap, binarised.threshold), (&expected, Some(threshold)));
    }
}

#[test]
fn an_empty_map_of_scores_gains_no_objects() {
    let faint = |top: f64| as_png(move |x, y| [(top * hills(x, y).powi(4)) as u8]);
    for file in [as_floats(|x, y| hills(x, y) / 100.0), as_floats(|x, y| hills(x, y) - 8.0), faint(6.0)] {
        let binarised = read(&file);
        assert!(
            binarised.bitmap.count() == 0 && warns_of(&binarised, WarningCode::AmbiguousThreshold),
            "{binarised:?}"
        );
    }
    // This one could also be a dim picture of real things.
    assert!(doubts(&read(&faint(90.0))).contains(&"ambiguous_threshold threshold=128".to_owned()));
}

#[test]
fn a_fraction_as_the_threshold_of_whole_numbers_is_a_share_of_white() {
    let half = Threshold::At(0.5);
    let score = |x, y| if is_object(x, y) { 128 + grain(x, y, 100) } else { grain(x, y, 128) };
    let binarised = read_at(&as_png(|x, y| [score(x, y) as u8]), half);
    assert_eq!((binarised.bitmap, binarised.threshold), (truth(is_object), Some(128.0)));
    assert_eq!(read_at(&as_deep_png(|x, y| 256 * score(x, y) as u16), half).bitmap, truth(is_object));
    assert_eq!(read_at(&as_png(|x, y| [is_object(x, y).into()]), half).bitmap, truth(is_object));

    let classes = read_at(&as_png(|x, y| [object(x, y) as u8]), half);
    assert_eq!((classes.bitmap.count(), doubts(&classes)), (0, vec!["ambiguous_threshold threshold=1".to_owned()]));
}

#[test]
fn a_class_map_saved_as_jpeg_keeps_its_faintest_class() {
    let viridis = [[68, 1, 84], [59, 82, 139], [253, 231, 37], [94, 201, 98], [253, 231, 37], [33, 145, 140]];
    let voc = [[0; 3], [64, 0, 0], [224, 224, 192], [224, 224, 192], [128, 128, 0], [0, 0, 128]];
    for colours in [viridis, voc, [0, 90, 255, 255, 200, 130].map(|tone| [tone; 3])] {
        for quality in [75, 95] {
            assert_resembles(&read(&as_jpeg(quality, |x, y| colours[object(x, y)])).bitmap, &truth(is_object));
        }
    }
}

#[test]
fn naming_the_no_data_value_uncovers_no_other_pixels() {
    let budget = Budget::unlimited();
    let read_labels = |page: &crate::samples::Page<'_>| binarise(page, &labelled(&[0, 1]), &budget).unwrap().bitmap;

    let file = picture(8, 1, |x, _| [x as u8 % 4]);
    let mut page = crate::formats::open(&file, &FIRST_PAGE).unwrap();
    page.no_data = Some(0.0);
    page.validity_mask = Some(Box::new(|_, sink| sink(crate::samples::Row::new(&[0b1111_0000]))));
    assert_eq!(read_labels(&page), art("##......"));

    let file = as_floats(|x, y| if is_collar(x, y) { f64::NAN } else { object(x, y) as f64 });
    let mut page = crate::formats::open(&file, &FIRST_PAGE).unwrap();
    page.no_data = Some(0.0);
    assert_eq!(read_labels(&page), truth(|x, y| !is_collar(x, y) && object(x, y) <= 1));
}
