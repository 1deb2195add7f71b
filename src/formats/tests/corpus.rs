//! Checks on real files, in the folder that `TOPOTHUMB_CORPUS` names. `cargo test -- --ignored` runs them.

use std::collections::HashMap;

use super::*;
use crate::topology::{Betti, Connectivity, Regions};

fn corpus(folder: &str) -> Vec<(String, Vec<u8>)> {
    let root = std::env::var_os("TOPOTHUMB_CORPUS").expect("TOPOTHUMB_CORPUS names the folder of real files");
    let files = files_in(&Path::new(&root).join(folder));
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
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

/// `image` shares no code with our inflating, unfiltering and look-up of colours. It does share the deinterlacing, so
/// an interlaced file must also equal its plain twin.
#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn pngsuite_gives_the_pixels_of_an_independent_decoder() {
    let suite: HashMap<_, _> = corpus("formats/pngsuite").into_iter().collect();
    let mut compared = 0;
    let mut twins = 0;
    for (name, file) in suite.iter().filter(|(name, _)| name.ends_with(".png") && !name.starts_with('x')) {
        let ours: Vec<_> = rgba_of(file).into_iter().map(|sample| (sample * 65535.0).round() as u16).collect();
        assert!(ours == image::load_from_memory(file).unwrap().into_rgba16().into_raw(), "{name}");
        compared += 1;
        // The fourth letter of a name says whether the file is interlaced.
        if let Some(twin) = suite.get(&format!("{}n{}", &name[..3], &name[4..])).filter(|_| &name[3..4] == "i") {
            assert!(rgba_of(twin) == rgba_of(file), "{name}");
            twins += 1;
        }
    }
    assert!(compared > 0 && twins > 0, "{compared} files, of which {twins} are interlaced twins");
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn only_the_corrupt_samples_of_each_format_are_refused() {
    for folder in ["bmp", "exif", "gif", "jpeg", "pngsuite", "pnm", "tiff", "webp"] {
        for (name, bytes) in corpus(&format!("formats/{folder}")) {
            let invalid = folder == "pngsuite" && (name.starts_with('x') || !name.ends_with(".png"));
            assert_eq!(read_with(&bytes, &BinariseOptions::default()).is_err(), invalid, "{name}");
        }
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn label_maps_are_told_from_pictures() {
    for (folder, labelled) in [("labels", true), ("floorplans", false), ("gray", false), ("roads", false)] {
        for (name, bytes) in corpus(folder) {
            let is_fused = read(&bytes).warnings.iter().any(|warning| warning.code.name() == "classes_fused");
            assert_eq!(is_fused, labelled, "{name}");
        }
    }
}
