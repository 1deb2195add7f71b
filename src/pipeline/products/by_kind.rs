//! A thumbnail whose request says nothing about shapes. It follows the kind of its image.
//!
//! The page is decoded once. While it has only two values, it is packed as a mask. From the third value on it is resized
//! as a picture, and its tones are surveyed on the way. Only a label map, or a mask of more values, is decoded again.

use std::sync::Arc;

use super::natural::{self, unless_too_large};
use super::raster;
use crate::foreground::{self, SoftMask, TwoValues};
use crate::formats::Input;
use crate::pipeline::draw::{Base, NaturalPicture};
use crate::pipeline::options::{ByKind, ClassStyle, RasterPlan, Resolved};
use crate::pipeline::output::Output;
use crate::pipeline::source::{Binary, Classes, Image, PictureKind, Source};
use crate::pipeline::{Context, Error, ErrorCode, Frame, Result};
use crate::raster::Size;
use crate::render::natural::{Resizer, View};
use crate::samples::{Page, Tones};

/// What the first decoding of a page has found.
enum FirstLook<'a> {
    TwoValues(Box<Image<Binary>>),
    /// One colour fills the page. As a mask it would turn black or white.
    OneColour,
    MoreValues {
        resizer: Box<Resizer<'a>>,
        is_soft_mask: bool,
    },
}

/// `is_checked` says whether a picture needs a verdict.
pub(crate) fn answer(
    input: &Input,
    base: Option<&Base>,
    request: &Resolved,
    plans: &ByKind,
    is_checked: bool,
    context: &Context,
) -> Result<Output> {
    let Resolved { reading, preparation, .. } = request;
    let as_mask = |source: Arc<Source<Binary>>| raster::answer(&source, plans.mask, base, context);
    let open_mask = || Binary::open(input, reading, preparation, context);
    let as_picture = |plan| natural::answer(input, request, plan, is_checked, context);

    let page = if is_checked {
        context.limits.open(input, reading.page)?
    } else {
        context.limits.open_picture(input, reading.page)?
    };
    if page.drawn.is_some() {
        return plans.picture.map_or_else(|| as_mask(open_mask()?), as_picture);
    }
    if page.layout.bits() == 1 {
        // It can only be a mask, so there is no need to decode it to learn that it is too large for one.
        context.limits.check_size(page.size.width().into(), page.size.height().into())?;
    }
    let frame = preparation.cropping.untrimmed_frame(&page)?;
    // Where a picture could not be finished in this pass, the pass only surveys.
    let unchecked_picture = plans.picture.filter(|_| !is_checked && preparation.cropping.trim.is_none());
    let view =
        unchecked_picture.map_or(Ok(smallest_view(&frame)), |plan| NaturalPicture::view(&frame, plan, context))?;
    let (resizer, is_soft_mask) = match decode(&page, view, context)? {
        FirstLook::TwoValues(image) => return as_mask(image.prepare(preparation, context)?),
        FirstLook::OneColour => return plans.picture.map_or_else(|| as_mask(open_mask()?), as_picture),
        FirstLook::MoreValues { resizer, is_soft_mask } => (resizer, is_soft_mask),
    };

    match resizer.survey().tones() {
        Tones::Two | Tones::HiddenMask => return as_mask(open_mask()?),
        _ if is_soft_mask => {
            if let Some(source) = unless_too_large(open_mask())? {
                return as_mask(source);
            }
        }
        Tones::HiddenClasses | Tones::Classes => {
            let are_hidden = resizer.survey().tones().are_hidden();
            match Classes::open(input, reading, preparation, context) {
                Ok(source) => return raster::answer(&source, classes(plans, are_hidden), base, context),
                // Ids that look black make no picture, so their limit is the answer.
                Err(error) if error.code() == ErrorCode::TooLarge && are_hidden => return Err(error),
                Err(error) if error.code() == ErrorCode::TooLarge || is_no_label_map(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Tones::Continuous => {}
    }
    match (plans.picture, unchecked_picture) {
        (_, Some(plan)) if !resizer.survey().tones().are_hidden() => {
            natural::unchecked(&page, &frame, *resizer, plan, context)
        }
        (Some(plan), _) => as_picture(plan),
        (None, _) => as_mask(open_mask()?),
    }
}

/// Reading a label map blames `mode=classes` for a file that cannot be one, such as one in CMYK.
fn is_no_label_map(error: &Error) -> bool {
    error.parameter_name() == Some("mode")
}

fn smallest_view(frame: &Frame) -> View {
    let size = Size::new(1, 1).expect("a pixel is a size");
    View { window: frame.window, whole: frame.original, size, strengthens_strokes: false }
}

fn decode<'a>(page: &'a Page<'a>, view: View, context: &Context) -> Result<FirstLook<'a>> {
    let budget = context.budget;
    // A mask of two values never gets so far as to set these up.
    let mut readers: Option<(Box<Resizer<'_>>, SoftMask)> = None;
    let two_values = foreground::binarise_if_two_values(page, budget, &mut |row| {
        let (resizer, soft_mask) = match &mut readers {
            Some(readers) => readers,
            None => readers.insert((Resizer::new(page, view, budget)?.into(), SoftMask::new(page))),
        };
        soft_mask.add(resizer.push(row, budget)?);
        Ok(())
    })?;
    context.lap("decode");
    Ok(match two_values {
        Some(TwoValues { is_one_colour: true, .. }) => FirstLook::OneColour,
        Some(TwoValues { binarised, .. }) => {
            FirstLook::TwoValues(Image::<Binary>::of(binarised, Some(page.metadata())).into())
        }
        None => {
            let (resizer, soft_mask) = readers.expect("a page has a row");
            let may_be_mask = match resizer.survey().tones() {
                Tones::Classes => !resizer.survey().has_many_areas(),
                tones => tones == Tones::Continuous,
            };
            let is_soft_mask = may_be_mask && soft_mask.is_mask();
            FirstLook::MoreValues { resizer, is_soft_mask }
        }
    })
}

fn classes(plans: &ByKind, are_hidden: bool) -> RasterPlan<ClassStyle> {
    let style = match plans.classes.style {
        ClassStyle::Visible { colours, .. } => ClassStyle::Visible { colours, are_hidden },
        style => style,
    };
    RasterPlan { style, ..plans.classes }
}
