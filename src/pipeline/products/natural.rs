//! A picture of another size in its own colours. Everything that sets it apart from a mask is decided here.

use super::raster::{self, Rendered};
use crate::foreground::{Polarity, WarningCode};
use crate::formats::{Input, Lossy};
use crate::pipeline::attempt::Job;
use crate::pipeline::draw::{ExactColours, NaturalPicture, Undrawn};
use crate::pipeline::options::{Method, Named, Natural, Render, Resolved, Shrinking};
use crate::pipeline::output::{self, Output};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{Binary, Image, PictureKind, Source};
use crate::pipeline::{Advice, Context, ErrorCode, Frame, ImageKind, Result};
use crate::render::Cut;
use crate::render::natural::{Original, Resizer};
use crate::samples::{Page, Tones};

/// A file is read as a mask only if it `is_checked`, or if it turns out to be a mask.
pub(crate) fn answer(
    input: &Input,
    request: &Resolved,
    plan: Natural,
    is_checked: bool,
    context: &Context,
) -> Result<Output> {
    let Resolved { reading, preparation, .. } = request;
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
    let resizer = Resizer::of_page(&page, NaturalPicture::view(&frame, plan, context)?, context.budget)?;
    let is_drawn_smaller = page.nominal_size() != page.upright_size();
    let source = match resizer.survey().tones() {
        Tones::Classes | Tones::Continuous => None,
        _ if is_drawn_smaller => None,
        // A dither can have too many runs to be labelled, and is a picture all the same.
        Tones::Two => unless_too_large(Binary::open(input, reading, preparation, context))?,
        Tones::HiddenMask | Tones::HiddenClasses => Some(Binary::open(input, reading, preparation, context)?),
    };
    match source {
        Some(source) => deliver(&source, checked(&page, &source, resizer, plan, context)?),
        None => unchecked(&page, &frame, resizer, plan, context),
    }
}

pub(super) fn unless_too_large<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.code() == ErrorCode::TooLarge => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// The picture of a page with its verdict. `image` is the page's mask, and `source` was prepared from that.
pub(crate) fn make(
    page: &Page<'_>,
    image: &Image<Binary>,
    source: &Source<Binary>,
    plan: Natural,
    context: &Context,
) -> Result<Rendered<Binary>> {
    // A gray that is named as a label is a number, and may well look black.
    if plan.names_labels && page.layout.is_gray() {
        return raster::make(source, plan.raster, context);
    }
    if !plan.is_exact() {
        let resizer = Resizer::of_page(page, NaturalPicture::view(&source.frame, plan, context)?, context.budget)?;
        return checked(page, source, resizer, plan, context);
    }
    let cut = cut(page, source);
    let Some(original) = Original::read(page, &image.pixels, cut, source.frame.window, context.budget)? else {
        return raster::make(source, plan.raster, context);
    };
    let job = Job { source, shrinking: plan.raster.shrinking, drawing: plan.raster.drawing, context };
    let (outcome, artwork) = job.run(&ExactColours { original: &original, plan })?;
    Ok(Rendered::new(as_picture(source, outcome, context)?, artwork))
}

/// The answer for a page whose rows `resizer` has taken.
pub(super) fn unchecked(
    page: &Page<'_>,
    frame: &Frame,
    resizer: Resizer<'_>,
    plan: Natural,
    context: &Context,
) -> Result<Output> {
    let picture = NaturalPicture::draw(resizer, frame, plan, context)?;
    let file = page.metadata();
    let drawing = plan.raster.drawing;
    let back = drawing.unzooming().then(picture.placement.to_source(frame.size()));
    let place = file.georeference.map(|place| frame.georeference(&place, back));
    let (body, format) =
        output::file(&picture.artwork, drawing.encoding.for_picture(&picture.artwork), place.as_ref(), context)?;
    context.lap("encode");
    let output = Output::of_unchecked_picture(body, format, picture.artwork.size());
    Ok(output.with_pages(file.pages).with_warnings(Advice::of_drawing(file.drawn).collect()))
}

/// A picture with the verdict on it as it is. One of numbers shows nothing, so its mask is drawn in its place.
fn checked(
    page: &Page<'_>,
    source: &Source<Binary>,
    resizer: Resizer<'_>,
    plan: Natural,
    context: &Context,
) -> Result<Rendered<Binary>> {
    if resizer.survey().tones().are_hidden() {
        return raster::make(source, plan.raster, context);
    }
    let picture = NaturalPicture::draw(resizer, &source.frame, plan, context)?;
    let drawing = plan.raster.drawing;
    let encode = |lossy: Lossy| -> Result<_> {
        Ok((lossy, lossy.encode(picture.artwork.size(), &picture.artwork.colours()?, context.budget)?))
    };
    let file = drawing.encoding.for_picture(&picture.artwork).lossy().map(encode).transpose()?;
    context.lap("encode");

    let job = Job { source, shrinking: Shrinking { method: Method::Area, ..plan.raster.shrinking }, drawing, context };
    let (resized, ()) = job.run(&Undrawn)?;
    let outcome = picture.judge(resized, cut(page, source), file.as_ref(), &job.setting())?;
    let outcome = if context.wants_report { outcome.listed(source, context)? } else { outcome };
    context.lap("verify");
    let outcome = Outcome { method: Render::Natural.name(), ..as_picture(source, outcome, context)? };
    Ok(Rendered { outcome, artwork: picture.artwork, file })
}

/// The source's threshold, for pixels of eight bits.
fn cut(page: &Page<'_>, source: &Source<Binary>) -> Option<Cut> {
    const MIDDLE_GRAY: f64 = 128.0;
    // A mask that was given as bits has no threshold. It is drawn in black and white, which the middle gray divides.
    let threshold = source.meaning.threshold.or(page.is_given_mask().then_some(MIDDLE_GRAY))?;
    let level = (threshold * 255.0 / page.layout.depth().white).ceil() as u8;
    Some(Cut { polarity: source.meaning.polarity, level })
}

/// The outcome with the kind and the warnings of a picture. That is all there, so a doubt about its two tones matters
/// only to a true verdict on a drawing. What is drawn on a transparent shape shows too.
fn as_picture(source: &Source<Binary>, outcome: Outcome<Binary>, context: &Context) -> Result<Outcome<Binary>> {
    let is_cut_out = matches!(source.meaning.polarity, Polarity::Alpha { .. });
    let tones_matter = outcome.verdict.preserved && !is_cut_out && !source.meaning.is_photograph;
    let of_result = if tones_matter { source.doubt_about(&outcome.picture, context.budget)? } else { None };
    let doubts = source.meaning.warnings.iter().chain(&of_result).filter(|warning| match warning.code {
        WarningCode::LabelAbsent => true,
        WarningCode::ClassesFused | WarningCode::DetailLost => false,
        _ => tones_matter,
    });
    let warnings = source.drawing_warnings().chain(doubts.map(Advice::from)).collect();
    Ok(Outcome { kind: ImageKind::Picture, warnings, ..outcome })
}
