//! Framing two images so that they show the same.

use super::run::{Both, in_other};
use crate::pipeline::options::{Comparing, Cropping, Fit, Preparation, Sizing, whole};
use crate::pipeline::source::{Image, PictureKind};
use crate::pipeline::{Advice, Context, Frame, Result};
use crate::raster::{Rect, Size};

/// Frames the first image as its thumbnail was framed, and takes the padding off the second. If both have one size and
/// neither was fitted into a box, they are two masks of one frame, which are cropped and cleaned alike.
pub(super) fn prepare_both<K: PictureKind>(
    [first, second]: [&Image<K>; 2],
    preparation: &Preparation,
    Comparing { fit, sizing, .. }: Comparing,
    context: &Context,
) -> Result<Both<K>> {
    let (canvas, zoom) = canvas(second.size, sizing);
    let cover = (fit == Fit::Cover).then_some((canvas.width(), canvas.height()));
    let source = first.prepare(
        &Preparation { cropping: Cropping { cover, ..preparation.cropping }, ..preparation.clone() },
        context,
    )?;
    let (crop, min_area) = if fit == Fit::Contain {
        let gravity = preparation.cropping.gravity;
        let (width, height) = Sizing::Contain(canvas.width(), canvas.height(), gravity).apply(&source.frame);
        let picture = Size::new(whole(width) as u32, whole(height) as u32).expect("it lies within the canvas");
        let Rect { left, top, right, bottom } = gravity.place(picture, canvas);
        (Some(Rect::of(left * zoom..right * zoom, top * zoom..bottom * zoom)), 0)
    } else if fit == Fit::Inside && first.size == second.size {
        (Some(source.frame.window), preparation.min_area)
    } else {
        (None, 0)
    };
    let of_second = Preparation { min_area, cropping: Cropping { crop, ..Cropping::default() }, ..preparation.clone() };
    Ok([source, second.prepare(&of_second, context).map_err(in_other)?])
}

/// The box that an image of this size was fitted into, and how often its pixels were then repeated.
fn canvas(size: Size, sizing: Sizing) -> (Size, u32) {
    let (Sizing::Contain(width, height, _) | Sizing::Cover(width, height)) = sizing else { return (size, 1) };
    let zoom = size.width() / width;
    let is_zoomed = (size.width(), Some(size.height())) == (zoom * width, zoom.checked_mul(height));
    Size::new(width, height).filter(|_| is_zoomed).map_or((size, 1), |canvas| (canvas, zoom))
}

/// Warns if no scale takes the one frame to the other, but for the rounding of each side to whole pixels.
pub(super) fn proportions_warning(first: &Frame, second: &Frame, fit: Fit) -> Option<Advice> {
    let agree = |(width, height): (f64, f64), (other_width, other_height): (f64, f64)| {
        (width * other_height - height * other_width).abs() <= (width + height).max(other_width + other_height)
    };
    let pixels = |frame: &Frame| (f64::from(frame.size().width()), f64::from(frame.size().height()));
    let are_alike = agree(pixels(first), pixels(second)) || agree(first.physical_sides(), second.physical_sides());
    (fit == Fit::Inside && !are_alike).then(|| {
        let detail = format!(
            "the images differ in proportions, {} against {}, so one was stretched to compare them; \
             set the fit, trim and crop that the other was made with, or fit=fill if it was stretched",
            first.size(),
            second.size()
        );
        let remedies = ["fit=contain", "fit=cover", "trim=true", "fit=fill"];
        Advice::new("proportions_differ", detail, remedies.map(Into::into).into())
    })
}
