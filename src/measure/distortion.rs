//! MSE, BMSE and BMSE′ (Chen, Feng & Niu, equations 1 and 2): wrong pixels, weighted by how far they lie from an edge.

use super::distance::Distances;
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;

/// How a picture differs from its source. All three are 0 for equal pictures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Distortion {
    /// The share of pixels that differ.
    pub(crate) mse: f64,
    /// The sum, over those pixels, of the distance to the source's nearest pixel of the other colour.
    pub(crate) bmse: f64,
    /// The mean of those distances: 1 when only pixels along edges differ.
    pub(crate) bmse_normalised: f64,
}

/// Compares two pictures of one size. A source of one colour has no edge, and weighs every pixel 1.
pub(crate) fn measure(source: &Bitmap, other: &Bitmap, budget: &Budget) -> Result<Distortion, Interrupted> {
    debug_assert_eq!(source.size(), other.size());
    let mut wrong = 0u32;
    let mut bmse = 0.0;
    for new_colour in [false, true] {
        let mut distances = Distances::to(source, new_colour, (1.0, 1.0));
        for y in 0..source.height() {
            budget.check()?;
            let words = source.row(y).iter().zip(other.row(y));
            let changed = words.map(|(before, after)| if new_colour { after & !before } else { before & !after });
            if changed.clone().all(|word| word == 0) {
                continue;
            }
            for (mut word, weights) in changed.zip(distances.row(y).chunks(64)) {
                wrong += word.count_ones();
                while word != 0 {
                    let weight = weights[word.trailing_zeros() as usize];
                    bmse += if weight.is_finite() { weight } else { 1.0 };
                    word &= word - 1;
                }
            }
        }
    }
    let mse = f64::from(wrong) / source.size().pixels() as f64;
    Ok(Distortion { mse, bmse, bmse_normalised: bmse / f64::from(wrong.max(1)) })
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::art;

    use super::*;

    fn measured(source: &str, other: &str) -> [f64; 3] {
        let Distortion { mse, bmse, bmse_normalised } =
            measure(&art(source), &art(other), &Budget::unlimited()).unwrap();
        [mse, bmse, bmse_normalised]
    }

    #[test]
    fn equal_pictures_have_no_distortion() {
        assert_eq!(measured("##.. .#..", "##.. .#.."), [0.0; 3]);
    }

    #[test]
    fn a_pixel_on_an_edge_weighs_one() {
        assert_eq!(measured("##.. ##..", "#... ###."), [0.25, 2.0, 1.0]);
    }

    #[test]
    fn a_pixel_far_from_an_edge_weighs_its_distance() {
        assert_eq!(measured("###.....", ".##....#"), [0.25, 8.0, 4.0]);
        assert_eq!(measured("#. ..", "#. .#")[1], 2f64.sqrt());
    }

    #[test]
    fn a_source_without_edges_weighs_every_pixel_one() {
        assert_eq!(measured("....", "#..#"), [0.5, 2.0, 1.0]);
        assert_eq!(measured("####", "#..#"), [0.5, 2.0, 1.0]);
    }
}
