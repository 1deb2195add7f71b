//! The size of a thumbnail, from what was asked for and the source's physical shape.

use super::options::Sizing;
use crate::raster::Size;

/// The nearest whole side of at least one pixel. Halves round up, also where a decimal factor is inexact in binary.
pub(super) fn whole(side: f64) -> f64 {
    (side + 0.5 + 1e-9).floor().max(1.0)
}

/// The sides that the source would have in square pixels of its finer resolution.
fn physical(source: Size, pixel_aspect: f64) -> (f64, f64) {
    (f64::from(source.width()) * pixel_aspect.max(1.0), f64::from(source.height()) / pixel_aspect.min(1.0))
}

impl Sizing {
    /// The width and height, not yet rounded.
    pub(super) fn apply(self, source: Size, pixel_aspect: f64) -> (f64, f64) {
        let (width, height) = physical(source, pixel_aspect);
        match self {
            Self::Factor(across, down) => (width / across, height / down),
            Self::Fill(width, height) => (width.into(), height.into()),
            Self::Inside(max_width, max_height) => {
                let scale = |limit: Option<u32>, side: f64| limit.map_or(1.0, |limit| f64::from(limit) / side);
                let scale = scale(max_width, width).min(scale(max_height, height)).min(1.0);
                (width * scale, height * scale)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::size;

    use super::*;

    fn sides(sizing: Sizing, width: u32, height: u32, pixel_aspect: f64) -> (f64, f64) {
        let (width, height) = sizing.apply(size(width, height), pixel_aspect);
        (whole(width), whole(height))
    }

    #[test]
    fn halves_round_up_and_no_side_vanishes() {
        assert_eq!(sides(Sizing::Factor(4.0, 2.0), 10, 5, 1.0), (3.0, 3.0));
        assert_eq!(sides(Sizing::Factor(4.4, 100.0), 33, 3, 1.0), (8.0, 1.0));
        assert_eq!(sides(Sizing::Inside(Some(50), Some(50)), 1000, 4, 1.0), (50.0, 1.0));
    }

    #[test]
    fn fitting_never_enlarges() {
        assert_eq!(sides(Sizing::Inside(Some(256), None), 100, 40, 1.0), (100.0, 40.0));
    }

    #[test]
    fn a_fax_keeps_its_finer_side() {
        assert_eq!(sides(Sizing::Factor(4.0, 4.0), 1728, 1078, 98.0 / 204.0), (432.0, 561.0));
        assert_eq!(sides(Sizing::Factor(4.0, 4.0), 1078, 1728, 204.0 / 98.0), (561.0, 432.0));
    }
}
