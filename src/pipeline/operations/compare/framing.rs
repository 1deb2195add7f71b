//! Framing two images so that they show the same part of the scene.

use super::run::{SourcePair, in_other};
use crate::pipeline::options::{ComparisonPlan, Cropping, Fit, Gravity, Preparation, Sizing, whole};
use crate::pipeline::source::{Image, PictureKind};
use crate::pipeline::{Advice, Context, Frame, Result};
use crate::raster::{Rect, Size};

/// Frames the first image as its thumbnail was framed, and takes the padding off the second. If both have one size and
/// neither was fitted into a box, they are two masks of one frame, which are cropped and cleaned alike.
pub(super) fn prepare_both<K: PictureKind>(
    [first, second]: [&Image<K>; 2],
    preparation: &Preparation,
    ComparisonPlan { fit, sizing, .. }: ComparisonPlan,
    context: &Context,
) -> Result<SourcePair<K>> {
    let (canvas, zoom) = canvas(second.size, sizing);
    let cover = (fit == Fit::Cover).then_some((canvas.width(), canvas.height()));
    let source = first.prepare(
        &Preparation { cropping: Cropping { cover, ..preparation.cropping }, ..preparation.clone() },
        context,
    )?;
    let have_one_frame = fit == Fit::Inside && first.size == second.size;
    let crop = if fit == Fit::Contain {
        Some(without_margins(&source.frame, canvas, zoom, preparation.cropping.gravity))
    } else {
        have_one_frame.then_some(source.frame.window)
    };
    let min_area = if have_one_frame { preparation.min_area } else { 0 };
    let of_second = Preparation { min_area, cropping: Cropping { crop, ..Cropping::default() }, ..preparation.clone() };
    Ok([source, second.prepare(&of_second, context).map_err(in_other)?])
}

/// Where `fit=contain` has put the picture of this frame on a canvas, in the pixels of the zoomed image.
fn without_margins(frame: &Frame, canvas: Size, zoom: u32, gravity: Gravity) -> Rect {
    let (width, height) = Sizing::Contain(canvas.width(), canvas.height(), gravity).apply(frame);
    let picture = Size::new(whole(width) as u32, whole(height) as u32).expect("it lies within the canvas");
    let Rect { left, top, right, bottom } = gravity.place(picture, canvas);
    Rect::of(left * zoom..right * zoom, top * zoom..bottom * zoom)
}

/// The box that an image of this size was fitted into, and how often its pixels were then repeated.
fn canvas(size: Size, sizing: Sizing) -> (Size, u32) {
    let (Sizing::Contain(width, height, _) | Sizing::Cover(width, height)) = sizing else { return (size, 1) };
    let zoom = size.width() / width;
    let is_zoomed = (size.width(), Some(size.height())) == (zoom * width, zoom.checked_mul(height));
    Size::new(width, height).filter(|_| is_zoomed).map_or((size, 1), |canvas| (canvas, zoom))
}

/// Warns if the two frames differ in proportions by more than the rounding of their sides to whole pixels explains.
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
