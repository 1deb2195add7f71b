//! Reading the second mask of a comparison. What the caller left open is taken from the first, and not guessed anew.

use super::run::{SourcePair, in_other};
use crate::foreground::{BinariseOptions, Foreground, Polarity, Threshold, WarningCode};
use crate::formats::Input;
use crate::measure::similarity::Overlap;
use crate::methods::baseline;
use crate::pipeline::options::Reading;
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::{Binary, Image, PictureKind};
use crate::pipeline::{Context, Result};
use crate::samples::Page;

/// The first image's threshold is tried on the second only if it is at least this share of white. A lower one divides
/// numbers such as 0 and 1, which a thumbnail shows as black and white.
const MIN_SHARED_THRESHOLD: f64 = 0.125;
/// A threshold is passed over if it makes more than this many times as many pixels differ from the first mask as the
/// second image's own threshold does.
const MAX_GROWTH_OF_WRONG_PIXELS: u64 = 3;

/// Reads `file` as the second mask of a comparison with `first`, and has `prepare` frame the two. `first_white` is the
/// value of white in the first image's file.
pub(super) fn read_beside(
    first: &Image<Binary>,
    first_white: f64,
    file: &Input,
    reading: &Reading,
    prepare: impl Fn(&Image<Binary>) -> Result<SourcePair<Binary>>,
    context: &Context,
) -> Result<SourcePair<Binary>> {
    let page = context.limits.open(file, reading.page).map_err(in_other)?;
    let reader = OtherMaskReader { first, first_white, file, page: &page, reading, prepare: &prepare, context };
    let given = &reading.binarise;
    let as_given = reader.read(given.foreground, given.threshold)?;
    // The darkest and the lightest tone, if the file has more than two and the caller has not said how to divide them.
    let open_tones =
        as_given[1].meaning.shades.filter(|_| given.threshold == Threshold::Auto && given.labels.is_empty());

    let is_polarity_open =
        given.foreground == Foreground::Auto && (as_given[1].meaning.guessed || open_tones.is_some());
    let best = if is_polarity_open { reader.choose_polarity(as_given)? } else { as_given };
    match open_tones {
        Some(tones) => reader.choose_threshold(best, tones),
        None => Ok(best),
    }
}

/// Reads the second file in several ways, to find the one that agrees best with the first image.
struct OtherMaskReader<'a> {
    first: &'a Image<Binary>,
    first_white: f64,
    file: &'a Input<'a>,
    page: &'a Page<'a>,
    reading: &'a Reading,
    prepare: &'a dyn Fn(&Image<Binary>) -> Result<SourcePair<Binary>>,
    context: &'a Context<'a>,
}

impl OtherMaskReader<'_> {
    fn read(&self, foreground: Foreground, threshold: Threshold) -> Result<SourcePair<Binary>> {
        // A prefilter is meant for the first image's scale, so it is skipped at any other size.
        let prefilter = self.reading.prefilter.filter(|_| self.page.upright_size() == self.first.size);
        let binarise = BinariseOptions { foreground, threshold, labels: self.reading.binarise.labels.clone() };
        let reading = Reading { binarise, prefilter, ..*self.reading };
        let mut other = Binary::read(self.file, &reading, self.context).map_err(in_other)?;
        // The first image decides between dark and light, so a doubt about that guess no longer applies.
        if other.meaning.guessed && !matches!(self.first.meaning.polarity, Polarity::Alpha { .. }) {
            other.meaning.warnings.retain(|warning| warning.code != WarningCode::AmbiguousForeground);
        }
        (self.prepare)(&other)
    }

    /// Tries the opposite polarity if the second mask was read with another one than the first.
    ///
    /// A thumbnail can have lost the border by which its source's foreground was told. So its own polarity stands only
    /// if it fits better, as it does for a picture that was saved inverted.
    fn choose_polarity(&self, own: SourcePair<Binary>) -> Result<SourcePair<Binary>> {
        let found = as_foreground(own[1].meaning.polarity);
        if found == as_foreground(self.first.meaning.polarity) || found == Foreground::Alpha {
            return Ok(own);
        }
        let opposite = if found == Foreground::Dark { Foreground::Light } else { Foreground::Dark };
        let inverted = self.read(opposite, self.reading.binarise.threshold)?;
        Ok(if self.wrong_pixels(&inverted)? <= self.wrong_pixels(&own)? { inverted } else { own })
    }

    /// Tries up to three thresholds, and keeps the reading with the fewest changes of topology.
    ///
    /// A resize in the source's tones needs the source's threshold, a smooth picture in black and white needs half of
    /// white, and one in other colours needs the middle of its tones. The file does not say which it is.
    fn choose_threshold(
        &self,
        mut best: SourcePair<Binary>,
        [darkest, lightest]: [f64; 2],
    ) -> Result<SourcePair<Binary>> {
        let depth = self.page.layout.depth();
        let foreground = as_foreground(best[1].meaning.polarity);
        let of_first = self.first_threshold(foreground).map(|share| depth.round(share * depth.white));
        let half_of_white = Some(depth.round(depth.white / 2.0));
        let middle_of_tones = Some(depth.round(darkest.midpoint(lightest)));
        let levels = [of_first, half_of_white, middle_of_tones];

        // A first image without a threshold has no level to pass on, so the second one's own reading competes too.
        let mut fewest = if self.first.meaning.threshold.is_none() { self.changes(&best)? } else { usize::MAX };
        let most_wrong = MAX_GROWTH_OF_WRONG_PIXELS * (self.wrong_pixels(&best)? + 1);
        for (index, &level) in levels.iter().enumerate() {
            if fewest == 0 || levels[..index].contains(&level) {
                continue;
            }
            let Some(level) = level.filter(|&level| darkest < level && level <= lightest) else { continue };
            let both = self.read(foreground, Threshold::At(level))?;
            if self.wrong_pixels(&both)? > most_wrong {
                continue;
            }
            let count = self.changes(&both)?;
            // Thin lines never reach their full tone, so the middle of the tones is trusted only if it leaves no
            // change.
            let is_middle_of_tones = index == levels.len() - 1;
            if count < fewest && (!is_middle_of_tones || count == 0) {
                best = both;
                fewest = count;
            }
        }
        Ok(best)
    }

    /// The first image's threshold as a share of white, if it can apply to a second image with this foreground.
    fn first_threshold(&self, foreground: Foreground) -> Option<f64> {
        let is_first_by_alpha = matches!(self.first.meaning.polarity, Polarity::Alpha { .. });
        let is_on_same_channel = is_first_by_alpha == (foreground == Foreground::Alpha);
        let share = self.first.meaning.threshold? / self.first_white;
        (is_on_same_channel && share >= MIN_SHARED_THRESHOLD).then_some(share.min(1.0))
    }

    /// The number of pixels of the second mask that differ from the first, once that is resized to match.
    fn wrong_pixels(&self, [first, second]: &SourcePair<Binary>) -> Result<u64> {
        let expected = baseline::nearest(first.picture.bitmap(), second.picture.size(), self.context.budget)?;
        let overlap = Overlap::between(&expected, second.picture.bitmap());
        Ok(overlap.union - overlap.intersection)
    }

    /// The number of changes of topology that the verifier finds between the two masks.
    fn changes(&self, [first, second]: &SourcePair<Binary>) -> Result<usize> {
        self.context.limits.common(first.frame.size(), second.frame.size())?;
        Ok(Binary::verify(&first.picture, &second.picture, None, self.context.budget)?.changes.len())
    }
}

/// The value of `foreground` that chooses this polarity.
fn as_foreground(polarity: Polarity) -> Foreground {
    match polarity {
        Polarity::Dark => Foreground::Dark,
        Polarity::Light => Foreground::Light,
        Polarity::Alpha { .. } => Foreground::Alpha,
    }
}
