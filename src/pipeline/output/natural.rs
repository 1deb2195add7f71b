//! Drawing a mask in the colours of its source.

use super::palette::palette;
use super::settle::{Drawing, adopt, settle};
use crate::pipeline::options::{Format, OnLoss};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{Binary, Look, Source};
use crate::pipeline::{Context, Placement, Result};
use crate::raster::Rect;
use crate::render::natural::{Correction, Original};
use crate::render::{Mount, WHITE, over};

/// The finished picture. Where one threshold gives the foreground, the outcome then has the verdict on its pixels.
/// Otherwise it has the verdict on the mask, resized and corrected as the colours were.
pub(super) fn draw(source: &Source<Binary>, outcome: &mut Outcome<Binary>, context: &Context) -> Result<Drawing> {
    let (options, budget, polarity) = (context.plan.drawing, context.budget, source.meaning.polarity);
    let (original, window) = match &source.meaning.look {
        Look::Colours(original) => (&**original, source.frame.window),
        _ => (
            &Original::of_mask(source.picture.bitmap(), polarity, palette(polarity, None, None)),
            Rect::whole(source.frame.size()),
        ),
    };

    // An exact result is shown whole, unless it is a crowd and the caller can do without it.
    let (is_exact, must_be) = (outcome.verdict.preserved, context.plan.shrinking.on_loss != OnLoss::Allow);
    let wants_whole = |is_crowd: bool| is_exact && (must_be || !is_crowd);
    let correction = Correction::new(&source.picture, outcome.picture.bitmap(), wants_whole, budget)?;
    let pixels = original.draw(window, outcome.size, correction.as_ref(), budget)?;
    let partial = correction.and_then(|correction| correction.partial);

    let background = options.background.or((options.format == Format::Jpeg).then_some(WHITE));
    let placement @ Placement { canvas, placed } = outcome.placement;
    let padding = options.background.unwrap_or_else(|| over(original.paper(), background.unwrap_or_default()));
    let is_translucent = pixels.iter().any(|pixel| pixel[3] < u8::MAX);
    let pixels = match background {
        Some(background) if is_translucent => pixels.into_iter().map(|pixel| over(pixel, background)).collect(),
        _ => pixels,
    };
    let mount = Mount { canvas, placed, zoom: 1 };
    let pixels = mount.values(pixels, padding, budget)?;

    // On a background, transparency is no longer there to be read. And a background that reads as foreground is the
    // caller's choice, which is not painted over.
    let cut = original.cut.filter(|cut| !(cut.is_by_alpha() && background.is_some_and(|colour| colour[3] > 0)));
    let shows_padding = placement.is_padded() || (is_translucent && background.is_some());
    let may_move = partial.is_none() && !(shows_padding && cut.is_some_and(|cut| cut.depth(padding, true) >= 0));
    let mut drawing = Drawing { size: canvas, pixels, cut, may_move };
    context.lap("render");
    match partial {
        Some(shown) if cut.is_none() => adopt(source, outcome, mount.bitmap(&shown, budget)?, context)?,
        _ => settle(source, outcome, &mut drawing, None, context)?,
    }
    context.lap("verify");

    let size = options.image_size(source.frame.size(), canvas, context.limits)?;
    let zoomed = Mount { canvas, placed: Rect::whole(canvas), zoom: options.zoom };
    Ok(Drawing { size, pixels: zoomed.values(drawing.pixels, padding, budget)?, ..drawing })
}
