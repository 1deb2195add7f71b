use super::*;
use crate::budget::{Budget, Interrupted};
use crate::formats::tests::{BinariseOptions, DecodeOptions, read_binary};
use crate::methods::MethodError;
use crate::raster::{Bitmap, Grid};
use crate::topology::Picture;

use crate::raster::testing::{Rng, art, size};
use crate::topology::{Connectivity, Nearness, verify};

const BOTH: [Connectivity; 2] = [Connectivity::Eight, Connectivity::Four];

/// Reduces, and checks with the verifier whatever comes back.
fn reduced(source: &Bitmap, width: u32, height: u32, connectivity: Connectivity) -> Result<Bitmap, MethodError> {
    let source = Picture::of(source.clone(), connectivity);
    let budget = Budget::unlimited();
    let result = reduce(&source, &Grid::new(source.size(), size(width, height)).unwrap(), &budget)?;
    let verdict = verify(&source, &Picture::of(result.clone(), connectivity), Nearness::default(), &budget).unwrap();
    assert!(verdict.preserved, "{connectivity:?} {:?}{result:?}", source.bitmap());
    Ok(result)
}

fn zoomed(bitmap: &Bitmap, factor: u32) -> Bitmap {
    Bitmap::from_fn(size(bitmap.width() * factor, bitmap.height() * factor), |x, y| bitmap.get(x / factor, y / factor))
}

#[test]
fn an_island_in_a_lake_grows_back_to_its_shape() {
    let shape = art("########.. #......#.# #.##...#.# #.###..#.. #......### ########..");
    for connectivity in BOTH {
        assert_eq!(reduced(&zoomed(&shape, 3), 10, 6, connectivity), Ok(shape.clone()));
    }
}

#[test]
fn a_bent_component_leaves_room_for_what_it_half_encloses() {
    let shape = art("###...### #.#.#.#.# ###...### #.......# #########");
    assert_eq!(reduced(&zoomed(&shape, 2), 9, 5, Connectivity::Eight), Ok(shape));
}

#[test]
fn a_ring_smaller_than_a_cell_takes_the_cells_around_it() {
    let source = Bitmap::from_fn(size(40, 40), |x, y| x.abs_diff(20).max(y.abs_diff(20)) == 1);
    assert_eq!(reduced(&source, 5, 5, Connectivity::Eight), Ok(art("..... ..#.. .#.#. ..#.. .....")));
    assert_eq!(reduced(&source, 5, 5, Connectivity::Four), Ok(art("..... .###. .#.#. .###. .....")));
}

#[test]
fn deep_nesting_is_laid_out() {
    let rings = Bitmap::from_fn(size(61, 61), |x, y| x.abs_diff(30).max(y.abs_diff(30)) % 2 == 0);
    assert_eq!(reduced(&zoomed(&rings, 2), 61, 61, Connectivity::Eight), Ok(rings));
}

#[test]
fn a_layout_that_does_not_fit_is_not_found() {
    assert_eq!(reduced(&art("#### #..# #..# ####"), 2, 2, Connectivity::Eight), Err(MethodError::NotFound));
    assert_eq!(reduced(&art("#.#.#."), 3, 1, Connectivity::Eight), Err(MethodError::NotFound));
}

#[test]
fn plain_images_stay_plain() {
    assert_eq!(reduced(&art("... ..."), 1, 1, Connectivity::Eight), Ok(art(".")));
    assert_eq!(reduced(&art("######"), 3, 1, Connectivity::Four), Ok(art("###")));
}

#[test]
fn whatever_is_returned_passes_the_verifier() {
    let mut rng = Rng::new(1);
    let mut fitted = 0;
    for round in 0..600 {
        let width = 1 + rng.below(70);
        let height = 1 + rng.below(70);
        let source = match round % 5 {
            0 => rng.noise(size(width, height), 0.01),
            1 => rng.noise(size(width, height), 0.99),
            _ => rng.blobs(size(width, height), 60, 9),
        };
        let wide = width.div_ceil(1 + rng.below(6));
        let high = height.div_ceil(1 + rng.below(6));
        fitted += usize::from(reduced(&source, wide, high, BOTH[round % 2]).is_ok());
    }
    assert!(fitted > 400, "{fitted}");
}

#[test]
fn a_cancelled_budget_stops_it() {
    let source = Picture::of(art("## ##"), Connectivity::Eight);
    let budget = Budget::unlimited();
    budget.cancel();
    let result = reduce(&source, &Grid::new(source.size(), size(1, 1)).unwrap(), &budget);
    assert_eq!(result, Err(Interrupted::Cancelled.into()));
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn every_lesion_mask_of_the_corpus_fits() {
    let root = std::env::var_os("TOPOTHUMB_CORPUS").expect("TOPOTHUMB_CORPUS names the folder of real images");
    let decode = DecodeOptions::new(0, 1 << 20);
    for entry in std::fs::read_dir(std::path::Path::new(&root).join("lesions")).unwrap() {
        let path = entry.unwrap().path();
        let bytes = std::fs::read(&path).unwrap();
        let (mask, _) = read_binary(&bytes, &decode, &BinariseOptions::default(), &Budget::unlimited()).unwrap();
        for side in [256, 128, 64, 32] {
            assert!(reduced(&mask.bitmap, side, side, Connectivity::Eight).is_ok(), "{path:?} at {side}");
        }
    }
}
