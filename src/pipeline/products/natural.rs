//! A picture of another size in its own colours. Everything that sets it apart from a mask is decided here.

use std::sync::Arc;

use super::raster::{self, Rendered};
use crate::foreground::{Polarity, WarningCode};
use crate::formats::Input;
use crate::pipeline::attempt::Job;
use crate::pipeline::draw::{OwnColours, palette};
use crate::pipeline::options::{Natural, OnLoss, Reading, Shrinking};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{Binary, Image, Source};
use crate::pipeline::{Advice, Context, Result};
use crate::raster::Rect;
use crate::render::natural::Original;

/// What a natural picture is drawn from.
#[derive(Clone)]
pub(crate) enum Look {
    /// No colours were kept, so the mask stands for them.
    Mask,
    /// Values that would look black.
    Numbers,
    Colours(Arc<Original>),
}

impl From<Option<Original>> for Look {
    fn from(original: Option<Original>) -> Self {
        original.map_or(Self::Numbers, |original| Self::Colours(original.into()))
    }
}

/// Decodes a page once, for its mask and its colours.
pub(crate) fn read(input: &Input, reading: &Reading, context: &Context) -> Result<(Image<Binary>, Look)> {
    let page = context.limits.open(input, reading.page)?;
    let file = page.metadata();
    let (binarised, original) = Original::read(page, &reading.binarise, context.budget)?;
    Ok((Image::of_file(binarised, file, input, reading, context)?, original.into()))
}

pub(crate) fn make(source: &Source<Binary>, look: &Look, plan: Natural, context: &Context) -> Result<Rendered<Binary>> {
    let polarity = source.meaning.polarity;
    let (original, window) = match look {
        Look::Numbers => return raster::make(source, plan.raster, context),
        Look::Colours(original) => (&**original, source.frame.window),
        Look::Mask => (
            &Original::of_mask(source.picture.bitmap(), polarity, palette(polarity, None, None)),
            Rect::whole(source.frame.size()),
        ),
    };
    let shrinking = plan.raster.shrinking;
    // The verdict on a photograph is worth no search, unless the caller depends on it.
    let is_default = shrinking.is_balanced() && shrinking.tuning.reach.is_none();
    let is_hasty = source.meaning.is_photograph && shrinking.on_loss == OnLoss::Allow && is_default;

    let job = Job { source, shrinking: Shrinking { is_hasty, ..shrinking }, drawing: plan.raster.drawing, context };
    let (outcome, artwork) = job.run(&OwnColours { original, window, background: plan.background })?;
    Ok(Rendered { outcome: Outcome { warnings: warnings(source, &outcome, context)?, ..outcome }, artwork })
}

/// The picture is all there, so a doubt about its two tones matters only to a true verdict on a drawing. What is drawn
/// on a transparent shape shows too.
fn warnings(source: &Source<Binary>, outcome: &Outcome<Binary>, context: &Context) -> Result<Vec<Advice>> {
    let is_cut_out = matches!(source.meaning.polarity, Polarity::Alpha { .. });
    let tones_matter = outcome.verdict.preserved && !is_cut_out && !source.meaning.is_photograph;
    let of_result = if tones_matter { source.doubt_about(&outcome.picture, context.budget)? } else { None };
    let doubts = source.meaning.warnings.iter().chain(&of_result).filter(|warning| match warning.code {
        WarningCode::LabelAbsent => true,
        WarningCode::ClassesFused | WarningCode::DetailLost => false,
        _ => tones_matter,
    });
    Ok(source.drawing_warnings().chain(doubts.map(Advice::from)).collect())
}
