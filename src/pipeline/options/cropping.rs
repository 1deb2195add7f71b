//! Choosing the part of an image to work on: first `crop`, then `trim` with its `padding`, then `fit=cover`.

use super::choices::{Aspect, Gravity};
use super::sizing::whole;
use crate::pipeline::{Error, Frame, Result};
use crate::raster::{Rect, Size};
use crate::samples::Page;

/// The options that choose the part of an image to work on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cropping {
    pub(crate) crop: Option<Rect>,
    /// The padding, if the picture is trimmed.
    pub(crate) trim: Option<u32>,
    /// The box whose proportions the picture is cropped to.
    pub(crate) cover: Option<(u32, u32)>,
    pub(crate) gravity: Gravity,
    pub(crate) aspect: Option<Aspect>,
    /// The sides of the base that the whole image is stretched over, in square pixels.
    pub(crate) base: Option<(f64, f64)>,
}

impl Cropping {
    /// The frame as far as the headers of a page tell it. What trimming leaves is not known yet.
    pub(crate) fn untrimmed_frame(&self, page: &Page<'_>) -> Result<Frame> {
        self.frame(page.nominal_size(), page.metadata().pixel_aspect, |_| Ok(None))
    }

    /// Gives this cropping for an image that is stretched over a base, so that sizes count in the base's pixels.
    pub(crate) fn over(self, base: &Page<'_>) -> Result<Self> {
        let whole = Self { aspect: self.aspect, ..Self::default() }.untrimmed_frame(base)?;
        Ok(Self { base: Some(whole.physical_sides()), ..self })
    }

    /// Chooses the frame in an image of the size `original`.
    ///
    /// `content` gives the box around all that is not background within a window, in the window's coordinates. It is
    /// called only for trimming, and a blank picture is left as it is.
    pub(crate) fn frame(
        &self,
        original: Size,
        pixel_aspect: f64,
        content: impl FnOnce(Rect) -> Result<Option<Rect>>,
    ) -> Result<Frame> {
        let pixel_aspect = if self.aspect == Some(Aspect::Pixels) { 1.0 } else { pixel_aspect };
        let mut frame =
            self.base.map_or(Frame::whole(original, pixel_aspect), |sides| Frame::stretched(original, sides));
        if let Some(crop) = self.crop {
            if crop.right > original.width() || crop.bottom > original.height() {
                let [x, y, width, height] = crop.xywh();
                let detail = format!(
                    "crop={x},{y},{width},{height} reaches beyond the {original} image; it takes x,y,width,height, counted from 0"
                );
                return Err(Error::parameter("crop", detail));
            }
            frame.window = crop;
        }
        if let Some(padding) = self.trim
            && let Some(content) = content(frame.window)?.map(|content| frame.to_original(content))
        {
            frame.window = Rect {
                left: content.left.saturating_sub(padding).max(frame.window.left),
                top: content.top.saturating_sub(padding).max(frame.window.top),
                right: (content.right + padding).min(frame.window.right),
                bottom: (content.bottom + padding).min(frame.window.bottom),
            };
        }
        if let Some((width, height)) = self.cover {
            let size = frame.size();
            let proportions = f64::from(width) / f64::from(height) / frame.pixel_aspect;
            let width = whole(f64::from(size.height()) * proportions).min(size.width().into());
            let height = whole(f64::from(size.width()) / proportions).min(size.height().into());
            let kept = Size::new(width as u32, height as u32).expect("no side is zero or longer than before");
            frame.window = frame.to_original(self.gravity.place(kept, size));
        }
        Ok(frame)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::size;

    fn window(cropping: Cropping, pixel_aspect: f64) -> [u32; 4] {
        let content = |window: Rect| Ok(Some(Rect::of(12 - window.left..52 - window.left, 20..30)));
        cropping.frame(size(100, 60), pixel_aspect, content).unwrap().window.xywh()
    }

    #[test]
    fn padding_stops_at_the_crop() {
        let crop = Some(Rect { left: 10, top: 0, right: 100, bottom: 33 });
        assert_eq!(window(Cropping { crop, trim: Some(5), ..Cropping::default() }, 1.0), [10, 15, 47, 18]);
    }

    #[test]
    fn covering_keeps_the_physical_middle() {
        let square = Cropping { cover: Some((8, 8)), ..Cropping::default() };
        assert_eq!(window(square, 1.0), [20, 0, 60, 60]);
        assert_eq!(window(square, 0.5), [0, 5, 100, 50]);
        assert_eq!(window(Cropping { trim: Some(0), ..square }, 1.0), [27, 20, 10, 10]);
    }
}
