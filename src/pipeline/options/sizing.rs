//! The size of a thumbnail, from what was asked for and the source's physical shape.

use super::choices::{Fit, Gravity, Named};
use super::table::{Options, refuse};
use crate::pipeline::{Error, Frame, Limits, Placement, Result};
use crate::raster::{Grid, Rect, Size};

/// The side of the box that a thumbnail fits when no size is given.
const DEFAULT_SIDE: u32 = 256;

/// How large a thumbnail is to be, with the pixel density already applied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sizing {
    /// The width and the height are divided by these.
    Factor(f64, f64),
    /// The picture fits within this width and height, and is never enlarged.
    Inside(Option<u32>, Option<u32>),
    /// The picture is stretched to this width and height.
    Fill(u32, u32),
    /// The picture fits within this width and height, and margins fill the rest.
    Contain(u32, u32, Gravity),
    /// The source has been cropped to these proportions, so this is then the same as `Fill`.
    Cover(u32, u32),
    /// The picture has exactly this place on its canvas, as the overview of a pyramid with margins does.
    Placed(Placement),
}

/// Rounds a side to the nearest whole number of pixels, and to at least one. Halves round up, also where a decimal
/// factor is inexact in binary.
pub(crate) fn whole(side: f64) -> f64 {
    (side + 0.5 + 1e-9).floor().max(1.0)
}

/// The grid of cells that a method decides. It is never finer than the source, so a side that is asked to be longer is
/// stretched afterwards.
pub(crate) fn grid(source: Size, result: Size) -> Grid {
    Grid::new(source, result.clamped(source)).expect("no side is longer than the source's")
}

impl Sizing {
    pub(super) fn new(options: &Options) -> Result<Self> {
        if let Some((across, down)) = options.factor {
            let why = "cannot go with factor; give either factor, or width and height";
            refuse!(options, [width, height, fit], why);
            // A factor never enlarges, however dense the screen is.
            let dpr = options.dpr.unwrap_or(1.0).min(across).min(down);
            return Ok(Self::Factor(across / dpr, down / dpr));
        }
        let on_screen = |side: u32| in_screen_pixels(options, side);
        match (options.fit.unwrap_or_default(), options.width.map(on_screen), options.height.map(on_screen)) {
            (Fit::Inside, None, None) => Ok(Self::Inside(Some(on_screen(DEFAULT_SIDE)), Some(on_screen(DEFAULT_SIDE)))),
            (Fit::Inside, width, height) => Ok(Self::Inside(width, height)),
            (Fit::Fill, Some(width), Some(height)) => Ok(Self::Fill(width, height)),
            (Fit::Contain, Some(width), Some(height)) => {
                Ok(Self::Contain(width, height, options.gravity.unwrap_or_default()))
            }
            (Fit::Cover, Some(width), Some(height)) => Ok(Self::Cover(width, height)),
            (fit, ..) => Err(Error::parameter("fit", format!("fit={} needs both width and height", fit.name()))),
        }
    }

    /// The width and height of the picture, not yet rounded and without padding.
    pub(crate) fn apply(self, frame: &Frame) -> (f64, f64) {
        let (width, height) = frame.physical_sides();
        let scaled = |scale: f64| (width * scale, height * scale);
        let scale_to = |limit: u32, side: f64| f64::from(limit) / side;
        match self {
            Self::Factor(across, down) => (width / across, height / down),
            Self::Fill(width, height) | Self::Cover(width, height) => (width.into(), height.into()),
            Self::Placed(Placement { placed, .. }) => (placed.width().into(), placed.height().into()),
            Self::Contain(max_width, max_height, _) => {
                scaled(scale_to(max_width, width).min(scale_to(max_height, height)))
            }
            Self::Inside(max_width, max_height) => {
                let scales = [max_width.map(|max| scale_to(max, width)), max_height.map(|max| scale_to(max, height))];
                scaled(scales.into_iter().flatten().fold(1.0, f64::min))
            }
        }
    }

    /// The sizing of a pyramid's overview on this canvas. Viewers stretch an overview over the first level, so each
    /// edge of its picture lies as near to that of the `first` as a pixel can.
    pub(crate) fn overview(first: Placement, canvas: Size) -> Self {
        if !first.is_padded() {
            return Self::Fill(canvas.width(), canvas.height());
        }
        let span = |start: u32, end: u32, from: u32, to: u32| {
            let [start, end] =
                [start, end].map(|edge| (f64::from(edge) * f64::from(to) / f64::from(from)).round() as u32);
            start.min(to - 1)..end.max(start + 1).min(to)
        };
        let Rect { left, top, right, bottom } = first.placed;
        let columns = span(left, right, first.canvas.width(), canvas.width());
        let rows = span(top, bottom, first.canvas.height(), canvas.height());
        Self::Placed(Placement { canvas, placed: Rect::of(columns, rows) })
    }

    /// The size of the picture and its place in the result, if the limits allow them.
    pub(crate) fn place(self, frame: &Frame, limits: &Limits) -> Result<(Size, Placement)> {
        let (width, height) = self.apply(frame);
        let size = limits.output(whole(width), whole(height))?;
        Ok((size, self.layout(size, limits)?))
    }

    /// Where a picture of this size goes. If `on_loss=grow` made it larger than its box, the box grows with it.
    pub(crate) fn layout(self, picture: Size, limits: &Limits) -> Result<Placement> {
        let (width, height, gravity) = match self {
            Self::Contain(width, height, gravity) => (f64::from(width), f64::from(height), gravity),
            Self::Placed(placement) => return Ok(placement),
            _ => return Ok(Placement::unpadded(picture)),
        };
        let growth = (f64::from(picture.width()) / width).max(f64::from(picture.height()) / height).max(1.0);
        let canvas = limits.output(whole(width * growth), whole(height * growth))?;
        Ok(Placement { canvas, placed: gravity.place(picture, canvas) })
    }
}

/// Converts a length that was asked for into pixels of the screen, which `dpr` makes denser.
fn in_screen_pixels(options: &Options, length: u32) -> u32 {
    whole(f64::from(length) * options.dpr.unwrap_or(1.0)) as u32
}

/// The box that was asked for in pixels of the screen, if both its sides were given.
pub(super) fn screen_box(options: &Options) -> Option<(u32, u32)> {
    Some((in_screen_pixels(options, options.width?), in_screen_pixels(options, options.height?)))
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::size;

    use super::*;

    fn sides(sizing: Sizing, width: u32, height: u32, pixel_aspect: f64) -> (f64, f64) {
        let (width, height) = sizing.apply(&Frame::whole(size(width, height), pixel_aspect));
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
    fn a_box_that_a_picture_outgrows_keeps_its_proportions() {
        let placed = |width, height| {
            let placement =
                Sizing::Contain(40, 20, Gravity::Center).layout(size(width, height), &Limits::default()).unwrap();
            (placement.canvas, placement.placed.xywh())
        };
        assert_eq!(placed(15, 20), (size(40, 20), [12, 0, 15, 20]));
        assert_eq!(placed(24, 32), (size(64, 32), [20, 0, 24, 32]));
    }

    #[test]
    fn a_fax_keeps_its_finer_side() {
        assert_eq!(sides(Sizing::Factor(4.0, 4.0), 1728, 1078, 98.0 / 204.0), (432.0, 561.0));
        assert_eq!(sides(Sizing::Factor(4.0, 4.0), 1078, 1728, 204.0 / 98.0), (561.0, 432.0));
    }
}
