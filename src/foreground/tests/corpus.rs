//! How real pictures are read.

use super::*;

fn readings(folder: &str) -> Vec<(String, Binarised)> {
    let root = std::env::var_os("TOPOTHUMB_CORPUS").expect("TOPOTHUMB_CORPUS names the folder of real images");
    let files = files_in(&Path::new(&root).join(folder));
    assert!(!files.is_empty(), "{folder} is empty");
    files.into_iter().map(|(name, bytes)| (name, read(&bytes))).collect()
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn clear_sets_have_one_polarity_and_few_warnings() {
    for folder in ["lesions", "ragged", "vessels", "documents"] {
        let readings = readings(folder);
        let expected = if folder == "documents" { Polarity::Dark } else { Polarity::Light };
        for (name, binarised) in &readings {
            assert_eq!(binarised.polarity, expected, "{name}");
        }
        let warned = readings.iter().filter(|(_, binarised)| !binarised.warnings.is_empty()).count();
        assert!(20 * warned <= readings.len(), "{warned} warnings in {folder}");
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn instance_maps_and_atlases_are_label_maps() {
    for (name, binarised) in ["classes/nuclei", "classes/cells", "classes/brain"].into_iter().flat_map(readings) {
        assert!(!binarised.labels.is_empty() && scene::warns_of(&binarised, WarningCode::ClassesFused), "{name}");
    }
}
