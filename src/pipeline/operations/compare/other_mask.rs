//! Reading the second mask of a comparison. What the caller left open is taken from the first, and not guessed anew.

use super::run::{Both, in_other};
use crate::foreground::{BinariseOptions, Foreground, Polarity, Threshold, WarningCode};
use crate::formats::Input;
use crate::measure::similarity::Overlap;
use crate::methods::baseline;
use crate::pipeline::options::Reading;
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::{Binary, Image, PictureKind};
use crate::pipeline::{Context, Result};

/// A threshold under this share of white parts numbers, such as 0 and 1, which a thumbnail shows as black and white.
const LOWEST_TONE: f64 = 0.125;
/// A level does not suit an image if so many times more pixels are wrong at it as at the image's own.
const UNSUITED: u64 = 3;

/// Reads `file` and has `prepare` set it beside `image`, whose white is `white`.
pub(super) fn beside(
    image: &Image<Binary>,
    white: f64,
    file: &Input,
    reading: &Reading,
    prepare: impl Fn(&Image<Binary>) -> Result<Both<Binary>>,
    context: &Context,
) -> Result<Both<Binary>> {
    let page = context.limits.open(file, reading.page).map_err(in_other)?;
    // A prefilter is meant for the first image's scale, so it is skipped at any other size.
    let prefilter = reading.prefilter.filter(|_| page.upright_size() == image.size);
    let given = &reading.binarise;
    let read = |foreground, threshold| -> Result<Both<Binary>> {
        let binarise = BinariseOptions { foreground, threshold, labels: given.labels.clone() };
        let mut other = Binary::read(file, &Reading { binarise, prefilter, ..*reading }, context).map_err(in_other)?;
        let is_settled = other.meaning.guessed && !matches!(image.meaning.polarity, Polarity::Alpha { .. });
        other.meaning.warnings.retain(|warning| !is_settled || warning.code != WarningCode::AmbiguousForeground);
        prepare(&other)
    };
    let wrong_pixels = |[first, second]: &Both<Binary>| -> Result<u64> {
        let expected = baseline::nearest(first.picture.bitmap(), second.picture.size(), context.budget)?;
        let overlap = Overlap::between(&expected, second.picture.bitmap());
        Ok(overlap.union - overlap.intersection)
    };
    let mut best = read(given.foreground, given.threshold)?;
    let shades = best[1].meaning.shades.filter(|_| given.threshold == Threshold::Auto && given.labels.is_empty());

    // A thumbnail can have lost the border by which its source's foreground was told. Its own polarity stands only if it
    // fits better, as it does for a picture that was saved inverted.
    let [wanted, found] = [&image.meaning, &best[1].meaning].map(|meaning| tone(meaning.polarity));
    let is_open = given.foreground == Foreground::Auto && (best[1].meaning.guessed || shades.is_some());
    if is_open && wanted != found && found != Foreground::Alpha {
        let alike =
            read(if found == Foreground::Dark { Foreground::Light } else { Foreground::Dark }, given.threshold)?;
        if wrong_pixels(&alike)? <= wrong_pixels(&best)? {
            best = alike;
        }
    }

    // A resize in the source's tones is cut at the source's threshold, a smooth picture in black and white at half of
    // white, and one in other colours midway between them. The file does not say which it is, so the verifier does.
    let Some([darkest, lightest]) = shades else { return Ok(best) };
    let depth = page.layout.depth();
    let foreground = tone(best[1].meaning.polarity);
    let is_alike = (wanted == Foreground::Alpha) == (foreground == Foreground::Alpha);
    let own =
        image.meaning.threshold.map(|threshold| threshold / white).filter(|&share| is_alike && share >= LOWEST_TONE);
    let levels =
        [own.map(|share| share.min(1.0) * depth.white), Some(depth.white / 2.0), Some(darkest.midpoint(lightest))];
    let levels = levels.map(|level| level.map(|level| depth.round(level)));
    let changes = |both: &Both<Binary>| -> Result<usize> {
        context.limits.common(both[0].frame.size(), both[1].frame.size())?;
        Ok(Binary::verify(&both[0].picture, &both[1].picture, None, context.budget)?.changes.len())
    };
    // A source without a threshold has no level to pass on, so the other's own reading counts too.
    let mut fewest = if image.meaning.threshold.is_none() { changes(&best)? } else { usize::MAX };
    let most_wrong = UNSUITED * (wrong_pixels(&best)? + 1);
    for (index, level) in levels.iter().enumerate().filter(|(index, level)| !levels[..*index].contains(level)) {
        let Some(level) = level.filter(|&level| fewest > 0 && darkest < level && level <= lightest) else { continue };
        let both = read(foreground, Threshold::At(level))?;
        let count = if wrong_pixels(&both)? <= most_wrong { changes(&both)? } else { usize::MAX };
        // Thin lines never reach their full tone, so the middle of the tones is trusted only if it leaves no change.
        if count < fewest && (index < 2 || count == 0) {
            best = both;
            fewest = count;
        }
    }
    Ok(best)
}

fn tone(polarity: Polarity) -> Foreground {
    match polarity {
        Polarity::Dark => Foreground::Dark,
        Polarity::Light => Foreground::Light,
        Polarity::Alpha { .. } => Foreground::Alpha,
    }
}
