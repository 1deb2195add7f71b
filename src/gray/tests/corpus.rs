//! Checks on real images, from the folder that `TOPOTHUMB_CORPUS` names.

use std::path::Path;

use super::*;
use crate::formats::tests::{DecodeOptions, read_gray};
use crate::raster::testing::Rng;

fn images(prefix: &str) -> Vec<GrayImage> {
    let root = std::env::var_os("TOPOTHUMB_CORPUS").expect("TOPOTHUMB_CORPUS names the folder of real images");
    let paths = std::fs::read_dir(Path::new(&root).join("gray")).unwrap().map(|entry| entry.unwrap().path());
    let wanted = paths.filter(|path| path.file_name().unwrap().to_string_lossy().starts_with(prefix));
    let decode = DecodeOptions::new(0, 1 << 20);
    let images: Vec<_> =
        wanted.map(|path| read_gray(&std::fs::read(path).unwrap(), &decode, &Budget::unlimited()).unwrap().0).collect();
    assert!(!images.is_empty(), "no gray image begins with {prefix}");
    images
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn a_lambda_of_40_leaves_a_tenth_of_the_minima_between_the_ridges_of_a_fingerprint() {
    let minima = |image: &GrayImage| run(Operator::Minima, image, Settings::default()).extrema.len();
    // The ridges are dark in these files and light in the paper.
    for print in images("fingerprint").iter().map(negative) {
        assert!(10 * minima(&run(Operator::Skeleton, &print, with_lambda(40)).image) <= minima(&print));
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn denoising_restores_salted_print_better_than_a_median() {
    for page in images("page").into_iter().chain(images("text")) {
        let mut rng = Rng::new(1);
        let values = page.values.iter().map(|&value| if rng.below(20) == 0 { page.max } else { value }).collect();
        let salted = GrayImage { values, ..page };
        let denoised = run(Operator::Denoise, &salted, Settings::default()).image;
        let salted = Relief::new(salted, Connectivity::Eight);
        let median = |index: usize| {
            let mut window = [&salted.point(index).around[..], &[salted.values[index]]].concat();
            *window.select_nth_unstable(4).1
        };
        let error = |value: &dyn Fn(usize) -> u16| -> u64 {
            salted.interior().map(|index| u64::from(value(index).abs_diff(page.values[index])).pow(2)).sum()
        };
        assert!(error(&|index| denoised.values[index]) < error(&median));
    }
}
