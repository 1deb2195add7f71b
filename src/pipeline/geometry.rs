//! The geometry between an image and its result: which part of the one is shown, and where in the other.

use serde::Serialize;

use super::options::Gravity;
use crate::raster::{Affine, Rect, Size};
use crate::samples::Georeference;

/// The part of an image that is worked on. Methods and the verifier see only that part, with its own coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// The size of the whole image.
    pub(crate) original: Size,
    /// The part of the whole image that is left after cropping and trimming.
    pub(crate) window: Rect,
    /// The physical width of a pixel over its height.
    pub(crate) pixel_aspect: f64,
    /// The length of a pixel's shorter side, in the pixels that sizes are counted in. On a base those are the base's
    /// pixels, and otherwise this is 1.
    pixel_length: f64,
}

impl Frame {
    pub(crate) fn whole(original: Size, pixel_aspect: f64) -> Self {
        Self { original, window: Rect::whole(original), pixel_aspect, pixel_length: 1.0 }
    }

    /// The frame of a whole image that is stretched to these sides, as one is over its base.
    pub(crate) fn stretched(original: Size, (width, height): (f64, f64)) -> Self {
        let across = width / f64::from(original.width());
        let down = height / f64::from(original.height());
        Self { pixel_length: across.min(down), ..Self::whole(original, across / down) }
    }

    pub(crate) fn size(&self) -> Size {
        let [_, _, width, height] = self.window.xywh();
        Size::new(width, height).expect("a window is a part of an image, and never empty")
    }

    /// The sides that the window would have in square pixels. Those are the pixels of its base if it has one, and
    /// otherwise those of the finer of its two resolutions.
    pub(crate) fn physical_sides(&self) -> (f64, f64) {
        let width = f64::from(self.size().width());
        let height = f64::from(self.size().height());
        (
            width * self.pixel_aspect.max(1.0) * self.pixel_length,
            height / self.pixel_aspect.min(1.0) * self.pixel_length,
        )
    }

    /// Where a rectangle of the window lies in the whole image.
    pub(crate) fn to_original(self, rect: Rect) -> Rect {
        let Rect { left, top, .. } = self.window;
        Rect { left: left + rect.left, top: top + rect.top, right: left + rect.right, bottom: top + rect.bottom }
    }

    /// Where on Earth a result lies, if the whole image lies at `place`. `to_window` maps the result's pixels to those
    /// of the window.
    pub(crate) fn georeference(&self, place: &Georeference, to_window: Affine) -> Georeference {
        place.moved(to_window.then(Affine::shift([self.window.left, self.window.top].map(f64::from))))
    }

    /// The part of a rectangle of the whole image that lies in the window, in the window's coordinates.
    pub(crate) fn to_window(self, rect: Rect) -> Option<Rect> {
        let Rect { left, top, right, bottom } = self.window;
        let columns = rect.left.clamp(left, right) - left..rect.right.clamp(left, right) - left;
        let rows = rect.top.clamp(top, bottom) - top..rect.bottom.clamp(top, bottom) - top;
        (!columns.is_empty() && !rows.is_empty()).then(|| Rect::of(columns, rows))
    }
}

impl Gravity {
    /// Places a rectangle within another that is no smaller. Where it is centred, an odd spare pixel goes to the right
    /// or below.
    pub(crate) fn place(self, inner: Size, outer: Size) -> Rect {
        let start = |spare: u32, is_first: bool, is_last: bool| match (is_first, is_last) {
            (true, _) => 0,
            (_, true) => spare,
            _ => spare / 2,
        };
        let left = start(
            outer.width() - inner.width(),
            matches!(self, Self::Left | Self::TopLeft | Self::BottomLeft),
            matches!(self, Self::Right | Self::TopRight | Self::BottomRight),
        );
        let top = start(
            outer.height() - inner.height(),
            matches!(self, Self::Top | Self::TopLeft | Self::TopRight),
            matches!(self, Self::Bottom | Self::BottomLeft | Self::BottomRight),
        );
        Rect { left, top, right: left + inner.width(), bottom: top + inner.height() }
    }
}

/// Where a picture lies in the result, which `fit=contain` pads around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    /// The size of the result, padding included.
    pub(crate) canvas: Size,
    /// The part of the canvas that the picture covers.
    pub(crate) placed: Rect,
}

impl Placement {
    pub(crate) fn unpadded(picture: Size) -> Self {
        Self { canvas: picture, placed: Rect::whole(picture) }
    }

    pub(crate) fn is_padded(&self) -> bool {
        self.placed != Rect::whole(self.canvas)
    }

    /// Where the picture lies in a drawing of this size, which may be zoomed.
    pub(crate) fn placed_in(&self, drawing: Size) -> Rect {
        let zoom = drawing.width() / self.canvas.width();
        let Rect { left, top, right, bottom } = self.placed;
        Rect::of(left * zoom..right * zoom, top * zoom..bottom * zoom)
    }

    /// The map from the pixels of the result to those of a source of this size.
    pub(crate) fn to_source(self, source: Size) -> Affine {
        let [x, y, width, height] = self.placed.xywh().map(f64::from);
        let scale = [f64::from(source.width()) / width, f64::from(source.height()) / height];
        Affine::shift([-x, -y]).then(Affine::scaling(scale, [0.0; 2]))
    }

    /// The relation between source and result as a report gives it.
    pub(crate) fn mapping(&self, frame: &Frame) -> Mapping {
        let crop = frame.window.xywh();
        let placed = self.placed.xywh();
        let [_, _, crop_width, crop_height] = crop.map(f64::from);
        let [_, _, width, height] = placed.map(f64::from);
        let scale = [width / crop_width, height / crop_height];
        let offset = [0, 1].map(|axis| f64::from(placed[axis]) - f64::from(crop[axis]) * scale[axis]);
        Mapping { crop, placed, scale, offset }
    }
}

/// Where the source lies in the result: on each axis, `result = source * scale + offset`. Coordinates count from the
/// top left corner of the whole image, and do not include `zoom`.
///
/// ```
/// use topothumb::{Mask, Options};
///
/// let mask = Mask::from_fn(200, 200, |x, y| (100..140).contains(&x) && (60..80).contains(&y))?;
/// let thumbnail = topothumb::shrink(&mask, &Options::new().trim(true).factor(4.0))?;
/// let mapping = thumbnail.report().mapping.expect("only a rotation has none");
/// assert_eq!(mapping.crop, [100, 60, 40, 20]);
/// assert_eq!(120.0 * mapping.scale[0] + mapping.offset[0], 5.0);
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(
    feature = "server",
    derive(utoipa::ToSchema),
    schema(
        description = "Where the source lies in the result: on each axis, result = source * scale + offset, before zoom."
    )
)]
#[non_exhaustive]
pub struct Mapping {
    /// The part of the source that is shown: x, y, width and height in source pixels.
    pub crop: [u32; 4],
    /// Where that part lies: x, y, width and height in result pixels. The rest of the result is padding.
    pub placed: [u32; 4],
    /// Result pixels for each source pixel, across and down.
    pub scale: [f64; 2],
    /// Where the top left corner of the whole source falls, in result pixels.
    pub offset: [f64; 2],
}
