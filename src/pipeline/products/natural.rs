//! The thumbnail of a page in its own colours, which is called a natural picture.
//!
//! It is made in one of three ways. An unchecked picture is only resized. A checked one is resized in the same way, and
//! then judged against the page's mask. An exact one is corrected until it has the topology of that mask.

use super::raster::{self, Rendered};
use crate::foreground::{Polarity, WarningCode};
use crate::formats::{Input, Lossy};
use crate::pipeline::attempt::ShrinkJob;
use crate::pipeline::draw::{ExactNaturalRenderer, LossyFile, NaturalLayout, NaturalPicture, NoRenderer};
use crate::pipeline::options::{Method, Named, NaturalPlan, Render, Resolved, Shrinking};
use crate::pipeline::output::{self, Output};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{Binary, Image, PictureKind, Source};
use crate::pipeline::{Advice, Context, ErrorCode, Frame, ImageKind, Result};
use crate::render::Cut;
use crate::render::natural::{Original, Resizer};
use crate::samples::{Page, Tones};

/// The threshold for a mask that was given as bits and so has none of its own. Such a mask is drawn in black and white.
const MIDDLE_GRAY: f64 = 128.0;

/// Makes and delivers the natural picture of a file. Unless the request `is_checked`, the picture gets a verdict only
/// if the file turns out to be a mask.
pub(crate) fn answer(
    input: &Input,
    resolved: &Resolved,
    plan: NaturalPlan,
    is_checked: bool,
    context: &Context,
) -> Result<Output> {
    let Resolved { reading, preparation, .. } = resolved;
    let deliver =
        |source: &Source<Binary>, rendered| raster::deliver(source, rendered, plan.raster.drawing, None, context);
    if is_checked {
        let image = Binary::read(input, reading, context)?;
        let source = image.prepare(preparation, context)?;
        let page = context.limits.open(input, reading.page)?;
        return deliver(&source, make(&page, &image, &source, plan, context)?);
    }

    let page = context.limits.open_picture(input, reading.page)?;
    let frame = match preparation.cropping.trim {
        Some(_) => Binary::read(input, reading, context)?.frame(preparation, context)?,
        None => preparation.cropping.untrimmed_frame(&page)?,
    };
    let layout = NaturalLayout::new(&frame, plan, context)?;
    let resizer = Resizer::of_page(&page, layout.view, context.budget)?;

    // Only resizing has shown what tones the page has, so a mask is decoded a second time to be labelled.
    let is_drawn_smaller = page.nominal_size() != page.upright_size();
    let source = match resizer.survey().tones() {
        Tones::Classes | Tones::Continuous => None,
        // A document that was drawn only as large as its thumbnail needs has no full-size mask to be judged against.
        _ if is_drawn_smaller => None,
        // This page is to be drawn as a picture, and its mask would only add a verdict. So a dithered page that has too
        // many runs to be labelled goes without one.
        Tones::Two => unless_too_large(Binary::open(input, reading, preparation, context))?,
        Tones::BlackLookingMask | Tones::BlackLookingClasses => {
            Some(Binary::open(input, reading, preparation, context)?)
        }
    };
    match source {
        Some(source) => deliver(&source, make_checked(&page, &source, resizer, layout, plan, context)?),
        None => answer_unchecked(&page, &frame, resizer, layout, plan, context),
    }
}

/// Turns a `too_large` error into `None`, for a step that the answer can do without.
pub(super) fn unless_too_large<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.code() == ErrorCode::TooLarge => Ok(None),
        result => result.map(Some),
    }
}

/// Makes the checked or the exact picture of a page. `image` is the page's mask, and `source` was prepared from that.
pub(crate) fn make(
    page: &Page<'_>,
    image: &Image<Binary>,
    source: &Source<Binary>,
    plan: NaturalPlan,
    context: &Context,
) -> Result<Rendered<Binary>> {
    // Grays that `label` names are class numbers and may well look black, so the mask is drawn in their place.
    if plan.names_labels && page.layout.is_gray() {
        return raster::make(source, plan.raster, context);
    }
    if !plan.is_exact() {
        let layout = NaturalLayout::new(&source.frame, plan, context)?;
        let resizer = Resizer::of_page(page, layout.view, context.budget)?;
        return make_checked(page, source, resizer, layout, plan, context);
    }
    let cut = source_cut(page, source);
    let Some(original) = Original::read(page, &image.pixels, cut, source.frame.window, context.budget)? else {
        return raster::make(source, plan.raster, context);
    };
    let job = ShrinkJob { source, shrinking: plan.raster.shrinking, drawing: plan.raster.drawing, context };
    let (outcome, artwork) = job.run(&ExactNaturalRenderer { original: &original, plan })?;
    Ok(Rendered::new(as_picture(source, outcome, context)?, artwork))
}

/// Draws and encodes the picture of a page whose rows `resizer` has taken, with no verdict.
pub(super) fn answer_unchecked(
    page: &Page<'_>,
    frame: &Frame,
    resizer: Resizer<'_>,
    layout: NaturalLayout,
    plan: NaturalPlan,
    context: &Context,
) -> Result<Output> {
    let artwork = NaturalPicture::draw(resizer, layout, plan, context)?.artwork;
    let file = page.metadata();
    let drawing = plan.raster.drawing;
    let to_window = drawing.unzooming().then(layout.placement.to_source(frame.size()));
    let place = file.georeference.map(|place| frame.georeference(&place, to_window));
    let (body, format) = output::file(&artwork, drawing.encoding.for_picture(&artwork), place.as_ref(), context)?;
    context.lap("encode");
    let output = Output::of_unchecked_picture(body, format, artwork.size());
    Ok(output.with_pages(file.pages).with_warnings(Advice::of_rasterisation(file.drawn).collect()))
}

/// Draws the picture of a page whose rows `resizer` has taken, and judges it without changing it. A page of numbers
/// that would look black is drawn as its mask instead.
fn make_checked(
    page: &Page<'_>,
    source: &Source<Binary>,
    resizer: Resizer<'_>,
    layout: NaturalLayout,
    plan: NaturalPlan,
    context: &Context,
) -> Result<Rendered<Binary>> {
    if resizer.survey().tones().look_black() {
        return raster::make(source, plan.raster, context);
    }
    let picture = NaturalPicture::draw(resizer, layout, plan, context)?;
    let drawing = plan.raster.drawing;
    let encode = |lossy: Lossy| -> Result<_> {
        let bytes = lossy.encode(picture.artwork.size(), &picture.artwork.colours()?, context.budget)?;
        Ok(LossyFile { lossy, bytes })
    };
    let file = drawing.encoding.for_picture(&picture.artwork).lossy().map(encode).transpose()?;
    context.lap("encode");

    let by_area = Shrinking { method: Method::Area, ..plan.raster.shrinking };
    let job = ShrinkJob { source, shrinking: by_area, drawing, context };
    let (resized, ()) = job.run(&NoRenderer)?;
    let outcome = picture.judge(resized, source_cut(page, source), file.as_ref(), &job.draw_job())?;
    let outcome = if context.wants_report { outcome.listed(source, context)? } else { outcome };
    context.lap("verify");
    let outcome = Outcome { method: Render::Natural.name(), ..as_picture(source, outcome, context)? };
    Ok(Rendered { outcome, artwork: picture.artwork, file })
}

/// The source's threshold, scaled to pixels of eight bits. It is `None` if no one threshold gave the foreground.
fn source_cut(page: &Page<'_>, source: &Source<Binary>) -> Option<Cut> {
    let was_given_as_bits = source.file.is_none() && page.layout.bits() == 1;
    let threshold = source.meaning.threshold.or(was_given_as_bits.then_some(MIDDLE_GRAY))?;
    let level = (threshold * 255.0 / page.layout.depth().white).ceil() as u8;
    Some(Cut { polarity: source.meaning.polarity, level })
}

/// Marks an outcome as that of a picture, and gives it only the warnings that matter to one.
///
/// A picture shows all its colours whatever was taken for the foreground. So doubts about the foreground matter only
/// where they weaken a verdict that says "preserved", and not for a photograph or for a shape on transparency.
fn as_picture(source: &Source<Binary>, outcome: Outcome<Binary>, context: &Context) -> Result<Outcome<Binary>> {
    let is_on_transparency = matches!(source.meaning.polarity, Polarity::Alpha { .. });
    let foreground_matters = outcome.verdict.preserved && !is_on_transparency && !source.meaning.is_photograph;
    let of_result = if foreground_matters { source.doubt_about(&outcome.picture, context.budget)? } else { None };
    let doubts = source.meaning.warnings.iter().chain(&of_result).filter(|warning| match warning.code {
        WarningCode::LabelAbsent => true,
        WarningCode::ClassesFused | WarningCode::DetailLost => false,
        _ => foreground_matters,
    });
    let warnings = source.rasterisation_warnings().chain(doubts.map(Advice::from)).collect();
    Ok(Outcome { kind: ImageKind::Picture, warnings, ..outcome })
}
