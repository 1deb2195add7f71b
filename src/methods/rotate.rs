//! Rotation by any angle (Parui, algorithm 2): each result pixel is turned back and takes the source pixel it meets.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Affine, Bitmap, Size};

/// Taken off a side of the tight canvas before it is rounded up, so that a rounding error does not add a line.
const SIDE_SLACK: f64 = 1e-6;

/// How large the result is. The centre of the source goes to its centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Canvas {
    /// The box around the turned frame.
    Tight,
    /// A square that holds the frame at every angle, as in the paper.
    Square,
}

/// A turn, anticlockwise as seen on screen, of images of one size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation {
    source: Size,
    size: Size,
    sin: f64,
    cos: f64,
}

impl Rotation {
    /// `None` when the angle is not finite or the result would be too large for a [`Size`].
    pub(crate) fn new(source: Size, degrees: f64, canvas: Canvas) -> Option<Self> {
        if !degrees.is_finite() {
            return None;
        }
        let (sin, cos) = sin_cos(degrees);
        let width = source.width();
        let height = source.height();
        let size = match canvas {
            Canvas::Tight => {
                let side = |along: u32, across: u32| {
                    (f64::from(along) * cos.abs() + f64::from(across) * sin.abs() - SIDE_SLACK).ceil() as u32
                };
                Size::new(side(width, height), side(height, width))
            }
            Canvas::Square => {
                let side = (u64::from(width).pow(2) + u64::from(height).pow(2)).isqrt() as u32 + 1;
                Size::new(side, side)
            }
        }?;
        Some(Self { source, size, sin, cos })
    }

    /// The size of the result.
    pub(crate) fn size(&self) -> Size {
        self.size
    }

    /// The point of the source under a point of the result. The centre of the first pixel is `(0.5, 0.5)` in both.
    #[inline]
    pub(crate) fn source_point(&self, x: f64, y: f64) -> (f64, f64) {
        let dx = x - f64::from(self.size.width()) / 2.0;
        let dy = y - f64::from(self.size.height()) / 2.0;
        let width = f64::from(self.source.width());
        let height = f64::from(self.source.height());
        (dx * self.cos - dy * self.sin + width / 2.0, dx * self.sin + dy * self.cos + height / 2.0)
    }

    /// [`Rotation::source_point`] as a matrix.
    pub(crate) fn to_source(self) -> Affine {
        let (x, y) = self.source_point(0.0, 0.0);
        Affine([[self.cos, -self.sin, x], [self.sin, self.cos, y]])
    }

    /// The source pixel that a result pixel samples, unless that lies beyond the frame.
    #[inline]
    pub(crate) fn source_of(&self, x: u32, y: u32) -> Option<(u32, u32)> {
        let width = f64::from(self.source.width());
        let height = f64::from(self.source.height());
        let (x, y) = self.source_point(f64::from(x) + 0.5, f64::from(y) + 0.5);
        ((0.0..width).contains(&x) && (0.0..height).contains(&y)).then_some((x as u32, y as u32))
    }

    /// Turns an image of the size that this rotation was made for.
    pub(crate) fn apply(&self, source: &Bitmap, budget: &Budget) -> Result<Bitmap, Interrupted> {
        debug_assert_eq!(source.size(), self.source);
        let mut result = Bitmap::new(self.size);
        for y in 0..self.size.height() {
            let row = result.row_mut(y);
            for x in 0..self.size.width() {
                budget.check_at(x as usize)?;
                let pixel = self.source_of(x, y).is_some_and(|(x, y)| source.get(x, y));
                row[x as usize / 64] |= u64::from(pixel) << (x % 64);
            }
        }
        Ok(result)
    }

    /// Turns a result back onto the source's frame, to measure what the turn cost.
    pub(crate) fn undo(&self, result: &Bitmap, budget: &Budget) -> Result<Bitmap, Interrupted> {
        let mut back =
            Self { source: self.size, size: self.source, sin: -self.sin, cos: self.cos }.apply(result, budget)?;
        // A pixel that the result sampled is known exactly, whichever way a tie would round on the way back.
        for y in 0..self.size.height() {
            for x in 0..self.size.width() {
                budget.check_at(x as usize)?;
                if let Some((source_x, source_y)) = self.source_of(x, y) {
                    back.set(source_x, source_y, result.get(x, y));
                }
            }
        }
        Ok(back)
    }
}

/// The sine and cosine of an angle. They are exact at multiples of 90°, which makes those turns lossless.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = degrees.rem_euclid(360.0);
    let (sin, cos) = (degrees % 90.0).to_radians().sin_cos();
    match degrees.div_euclid(90.0) as u32 % 4 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

#[cfg(test)]
mod tests {
    use crate::measure::thinness;
    use crate::raster::testing::{Rng, art, size};
    use crate::topology::{Betti, Connectivity, Picture, verify_mapped};

    use super::*;

    fn turned(source: &Bitmap, degrees: f64, canvas: Canvas) -> Bitmap {
        Rotation::new(source.size(), degrees, canvas).unwrap().apply(source, &Budget::unlimited()).unwrap()
    }

    fn labelled(bitmap: Bitmap) -> Picture {
        Picture::of(bitmap, Connectivity::Eight)
    }

    fn betti(source: &Bitmap, degrees: f64) -> (u32, u32) {
        let Betti { components, holes } = labelled(turned(source, degrees, Canvas::Square)).regions().betti();
        (components, holes)
    }

    /// Whether each region, by id, has a thinness above 1.
    fn thick(source: &Bitmap) -> Vec<bool> {
        let thinness = thinness::measure(&labelled(source.clone()), &Budget::unlimited()).unwrap();
        thinness.into_iter().map(|thinness| thinness != Some(1)).collect()
    }

    /// Pictures in a blank margin, with pixels of one to three, each with an angle.
    fn cases(count: usize) -> impl Iterator<Item = (Bitmap, f64)> {
        let mut rng = Rng::new(1);
        (0..count).map(move |round| {
            let side = 2 + rng.below(5);
            let zoom = 1 + rng.below(3);
            let seed = rng.noise(size(side, side), [0.25, 0.5, 0.8][round % 3]);
            let cell = |at: u32| (at / zoom) as i32 - 1;
            let source = Bitmap::from_fn(size((side + 2) * zoom, (side + 2) * zoom), |x, y| seed.at(cell(x), cell(y)));
            (source, f64::from(rng.below(3600)) / 10.0)
        })
    }

    #[test]
    fn a_quarter_turn_is_anticlockwise() {
        assert_eq!(turned(&art("### #.."), 90.0, Canvas::Tight), art("#. #. ##"));
        assert_eq!(turned(&art("### #.."), -90.0, Canvas::Tight), art("## .# .#"));
    }

    #[test]
    fn multiples_of_90_degrees_are_lossless() {
        let mut rng = Rng::new(2);
        for _ in 0..30 {
            let size = size(1 + rng.below(70), 1 + rng.below(9));
            let source = rng.noise(size, 0.5);
            for degrees in [0.0, 90.0, 180.0, 270.0, -450.0, 720.0] {
                assert_eq!(turned(&turned(&source, degrees, Canvas::Tight), -degrees, Canvas::Tight), source);
                assert_eq!(turned(&source, degrees, Canvas::Square).count(), source.count());
            }
        }
    }

    #[test]
    fn canvases_hold_the_turned_frame() {
        let size_of = |source, degrees, canvas| Rotation::new(source, degrees, canvas).map(|rotation| rotation.size());
        assert_eq!(size_of(size(100, 100), 10.0, Canvas::Square), Some(size(142, 142)));
        assert_eq!(size_of(size(100, 20), 30.0, Canvas::Tight), Some(size(97, 68)));
        assert_eq!(size_of(size(1 << 20, 1), 45.0, Canvas::Tight), None);
        assert_eq!(size_of(size(1, 1), f64::NAN, Canvas::Tight), None);
    }

    #[test]
    fn figure_6_a_thin_hole_falls_into_four() {
        assert_eq!(betti(&art("########## ########## ##......## ########## ##########"), 45.0), (1, 4));
    }

    #[test]
    fn figure_7_components_one_pixel_apart_join() {
        assert_eq!(betti(&art("####### ....... #######"), 45.0).0, 1);
    }

    #[test]
    fn properties_2_1_and_2_4_fail_for_a_hole_of_two_pixels() {
        let source = art("####### ####### ####### ###..## ####### ####### #######");
        let source = Bitmap::from_fn(size(9, 9), |x, y| source.at(x as i32 - 1, y as i32 - 1));
        assert_eq!(thick(&source), [true; 3]);
        assert_eq!(betti(&source, 30.0), (1, 2));
    }

    #[test]
    fn property_2_2_a_thick_background_keeps_components_apart() {
        let mut checked = 0;
        for (source, degrees) in cases(3000).filter(|(source, _)| thick(source)[0]) {
            let rotation = Rotation::new(source.size(), degrees, Canvas::Square).unwrap();
            let result = labelled(turned(&source, degrees, Canvas::Square));
            let source = labelled(source);
            let mut originals = vec![None; result.regions().all().len()];
            let side = result.size().width();
            for (x, y) in (0..side * side).map(|i| (i % side, i / side)).filter(|&(x, y)| result.bitmap().get(x, y)) {
                let original = rotation.source_of(x, y).map(|(x, y)| source.regions().at(x, y)).unwrap();
                if source.regions().get(original).parent == 0 {
                    assert_eq!(*originals[result.regions().at(x, y) as usize].get_or_insert(original), original);
                }
            }
            checked += usize::from(source.regions().betti().components > 1);
        }
        assert!(checked > 100);
    }

    #[test]
    fn property_2_3_a_thick_component_of_more_than_two_pixels_stays_connected() {
        let single = |source: &Bitmap| labelled(source.clone()).regions().betti().components == 1 && source.count() > 2;
        let cases: Vec<_> = cases(2000).filter(|(source, _)| single(source) && thick(source)[1]).collect();
        assert!(cases.len() > 300);
        for (source, degrees) in cases {
            assert_eq!(betti(&source, degrees).0, 1, "{degrees} {source:?}");
        }
    }

    #[test]
    fn property_2_3_fails_for_the_order_of_connectivity() {
        let source = art("..... ..#.. .###. .#.#. .....");
        assert!(thick(&source)[1]);
        assert_eq!(betti(&source, 45.0), (1, 1));
    }

    #[test]
    fn properties_2_1_and_2_4_hold_for_regions_of_more_than_two_pixels() {
        let large = |source: &Bitmap| labelled(source.clone()).regions().all().iter().all(|region| region.area > 2);
        let cases: Vec<_> =
            cases(3000).filter(|(source, _)| large(source) && !thick(source).contains(&false)).collect();
        assert!(cases.len() > 300);
        for (source, degrees) in cases {
            let rotation = Rotation::new(source.size(), degrees, Canvas::Tight).unwrap();
            let result = labelled(turned(&source, degrees, Canvas::Tight));
            let source = labelled(source);
            let verdict = verify_mapped(&source, &result, |x, y| rotation.source_of(x, y), &Budget::unlimited());
            assert!(verdict.unwrap().preserved, "{degrees} {:?}", source.bitmap());
        }
    }
}
