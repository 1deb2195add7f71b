//! Checks on real files, which run when `TOPOTHUMB_CORPUS` names their folder.

use super::*;
use crate::topology::{Betti, Connectivity, Regions};

fn corpus(folder: &str) -> Vec<(String, Vec<u8>)> {
    std::env::var_os("TOPOTHUMB_CORPUS").map_or_else(Vec::new, |root| files_in(&Path::new(&root).join(folder)))
}

#[test]
fn every_saved_form_gives_the_same_drawing() {
    for (name, bytes) in corpus("saved-forms") {
        let budget = Budget::unlimited();
        let (binarised, metadata) = read_binary(&bytes, &FIRST_PAGE, &BinariseOptions::default(), &budget).unwrap();
        let bitmap = binarised.bitmap;
        let betti = Regions::label(&bitmap, Connectivity::Eight, &budget).unwrap().betti();
        assert_eq!(betti, Betti { components: 4, holes: 3 }, "{name}");
        assert_eq!((bitmap.width(), f64::from(bitmap.height()) / metadata.pixel_aspect), (160, 96.0), "{name}");
    }
}

#[test]
fn only_the_corrupt_samples_of_each_format_are_refused() {
    for folder in ["bmp", "exif", "gif", "jpeg", "pngsuite", "pnm", "tiff", "webp"] {
        for (name, bytes) in corpus(&format!("formats/{folder}")) {
            let invalid = folder == "pngsuite" && (name.starts_with('x') || !name.ends_with(".png"));
            assert_eq!(read_with(&bytes, &BinariseOptions::default()).is_err(), invalid, "{name}");
        }
    }
}

#[test]
fn label_maps_are_told_from_pictures() {
    for (folder, labelled) in [("labels", true), ("floorplans", false), ("gray", false), ("roads", false)] {
        for (name, bytes) in corpus(folder) {
            assert_eq!(read(&bytes).threshold.is_none(), labelled, "{name}");
        }
    }
}
