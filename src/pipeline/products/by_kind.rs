//! The thumbnail for a request that does not say how to read its image. The image is then taken for a mask, a label map
//! or a picture by what its pixels show.
//!
//! The page is decoded in one pass. While it has only two values, it is packed as a mask. From the third value on it is
//! resized as a picture, and its tones are surveyed on the way. It is decoded again only if that pass cannot give the
//! answer, as for a label map, a mask of more values, or a picture that is trimmed or needs a verdict.

use std::sync::Arc;

use super::natural::{self, unless_too_large};
use super::raster;
use crate::foreground::{self, SoftMask, TwoValues};
use crate::formats::Input;
use crate::pipeline::draw::{Base, NaturalLayout};
use crate::pipeline::options::{ClassStyle, PlansByKind, RasterPlan, Resolved};
use crate::pipeline::output::Output;
use crate::pipeline::source::{Binary, Classes, Image, PictureKind, Source};
use crate::pipeline::{Context, ErrorCode, Frame, Result};
use crate::raster::Size;
use crate::render::natural::{Resizer, View};
use crate::samples::{Page, Tones};

/// What the first pass over the pixels of a page has found.
enum FirstPass<'a> {
    /// The page has no more than two values, and this is its mask.
    TwoValues(Box<Image<Binary>>),
    /// One colour fills the page. As a mask it would turn black or white.
    OneColour,
    MoreValues {
        /// The resizer has taken all rows, and has surveyed their tones.
        resizer: Box<Resizer<'a>>,
        /// Whether the page is a mask in spite of its further values, as one with soft edges is.
        is_soft_mask: bool,
    },
}

/// Finds the kind of an image, and answers by the plan for that kind. `is_checked` says whether a picture needs a
/// verdict.
pub(crate) fn answer(
    input: &Input,
    base: Option<&Base>,
    resolved: &Resolved,
    plans: &PlansByKind,
    is_checked: bool,
    context: &Context,
) -> Result<Output> {
    let Resolved { reading, preparation, .. } = resolved;
    let open_mask = || Binary::open(input, reading, preparation, context);
    let as_mask = |source: Arc<Source<Binary>>| raster::answer(&source, plans.mask, base, context);
    // A picture would cover its base, so a request with a base has no plan for one, and gets the image's mask.
    let as_picture_unless_on_base = || match plans.picture {
        Some(plan) => natural::answer(input, resolved, plan, is_checked, context),
        None => as_mask(open_mask()?),
    };

    let page = if is_checked {
        context.limits.open(input, reading.page)?
    } else {
        context.limits.open_picture(input, reading.page)?
    };
    let is_rasterised_document = page.drawn.is_some();
    if is_rasterised_document {
        return as_picture_unless_on_base();
    }
    if page.layout.bits() == 1 {
        // The page can only be a mask, so there is no need to decode it to learn that it is too large for one.
        context.limits.check_size(page.size.width().into(), page.size.height().into())?;
    }

    // The first pass can finish a picture only if that needs no verdict and no trimming. Otherwise it only surveys.
    let frame = preparation.cropping.untrimmed_frame(&page)?;
    let one_pass_plan = plans.picture.filter(|_| !is_checked && preparation.cropping.trim.is_none());
    let layout = one_pass_plan.map(|plan| NaturalLayout::new(&frame, plan, context)).transpose()?;
    let view = layout.map_or(survey_view(&frame), |layout| layout.view);
    let (resizer, is_soft_mask) = match first_pass(&page, view, context)? {
        FirstPass::TwoValues(image) => return as_mask(image.prepare(preparation, context)?),
        FirstPass::OneColour => return as_picture_unless_on_base(),
        FirstPass::MoreValues { resizer, is_soft_mask } => (resizer, is_soft_mask),
    };

    let tones = resizer.survey().tones();
    match tones {
        // The first pass counts stored values, and the survey those that are seen. So a page still has two tones here
        // if its other values are transparent or mark missing data, or if it has a validity mask. It is a mask like any
        // other of two values, and is likewise refused if it is too large.
        Tones::Two | Tones::BlackLookingMask => return as_mask(open_mask()?),
        _ if is_soft_mask => {
            if let Some(source) = unless_too_large(open_mask())? {
                return as_mask(source);
            }
        }
        Tones::BlackLookingClasses | Tones::Classes => {
            if let Some(source) = open_label_map(input, resolved, tones, context)? {
                return raster::answer(&source, label_map_plan(plans, tones.look_black()), base, context);
            }
        }
        Tones::Continuous => {}
    }
    match one_pass_plan.zip(layout) {
        Some((plan, layout)) if !tones.look_black() => {
            natural::answer_unchecked(&page, &frame, *resizer, layout, plan, context)
        }
        _ => as_picture_unless_on_base(),
    }
}

/// Reads a page whose tones look like classes as a label map. Gives `None` if it has to be taken for a picture after
/// all.
fn open_label_map(
    input: &Input,
    resolved: &Resolved,
    tones: Tones,
    context: &Context,
) -> Result<Option<Arc<Source<Classes>>>> {
    match Classes::open(input, &resolved.reading, &resolved.preparation, context) {
        Ok(source) => Ok(Some(source)),
        // Ids that look black would make a useless picture, so for them the error stands.
        Err(error) if error.code() == ErrorCode::TooLarge && !tones.look_black() => Ok(None),
        Err(error) if error.is_no_label_map => Ok(None),
        Err(error) => Err(error),
    }
}

/// A view of one pixel, for a pass that only surveys the tones of a page.
fn survey_view(frame: &Frame) -> View {
    let size = Size::new(1, 1).expect("a pixel is a size");
    View { window: frame.window, whole: frame.original, size, strengthens_strokes: false }
}

/// Decodes a page: as a mask if it has only two values, and otherwise into a resizer for this view.
fn first_pass<'a>(page: &'a Page<'a>, view: View, context: &Context) -> Result<FirstPass<'a>> {
    let budget = context.budget;
    // These are set up only when a third value appears, so that a plain mask does not pay for them.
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
        Some(TwoValues { is_one_colour: true, .. }) => FirstPass::OneColour,
        Some(TwoValues { binarised, .. }) => {
            FirstPass::TwoValues(Image::<Binary>::of(binarised, Some(page.metadata())).into())
        }
        None => {
            let (resizer, soft_mask) = readers.expect("a page has a row");
            let may_be_mask = match resizer.survey().tones() {
                Tones::Classes => !resizer.survey().has_many_areas(),
                tones => tones == Tones::Continuous,
            };
            let is_soft_mask = may_be_mask && soft_mask.is_mask();
            FirstPass::MoreValues { resizer, is_soft_mask }
        }
    })
}

/// The plan for a label map, now that it is known whether its values would look black.
fn label_map_plan(plans: &PlansByKind, looks_black: bool) -> RasterPlan<ClassStyle> {
    let style = match plans.classes.style {
        ClassStyle::Visible { colours, .. } => ClassStyle::Visible { colours, looks_black },
        style => style,
    };
    RasterPlan { style, ..plans.classes }
}
