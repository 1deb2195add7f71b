//! From planes to a mask: labels, then transparency, then the opaque pixels, and last the choice of dark or light.

use super::binarised::{Binarised, Polarity};
use super::measured_picture::MeasuredPicture;
use super::panel::PanelRole;
use super::polarity::ToneGuess;
use super::{BinariseOptions, Threshold, no_data, numbers, opaque, polarity, transparency, values};
use crate::budget::Budget;
use crate::foreground::planes::{PlaneSample, Planes};
use crate::raster::Bitmap;
use crate::samples::{Page, Result};

/// A surround is grown by this many pixels, so that it takes the axes and the soft edge of its panel with it. A higher
/// value hides more of the panel.
const SURROUND_GROWTH_PIXELS: u32 = 3;
/// A panel's own reading replaces that of the whole picture from this score on. A higher value replaces it less often.
const MIN_PANEL_DRAWING_SCORE: f32 = 0.8;

/// Chooses the foreground of a page. If it has two values, `planes` hold one pixel of each, and `packed` is set where
/// the second lies.
pub(in crate::foreground) fn choose<T: PlaneSample>(
    planes: Planes<T>,
    page: &Page<'_>,
    packed: Option<Bitmap>,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let mut picture = MeasuredPicture::new(planes, page, budget);
    let has_two_values = packed.is_some();
    let mut options = options.clone();
    // A page of only two values cannot show uneven light, so a local threshold has nothing to correct.
    if has_two_values && options.threshold == Threshold::Local {
        options.threshold = Threshold::Auto;
    }
    let mut chosen = read(&mut picture, &options)?;
    match packed {
        Some(packed) => chosen.bitmap = spread(&chosen.bitmap, packed),
        None if matches!(chosen.polarity, Polarity::Alpha { .. }) => {
            chosen.shades = Some([0.0, picture.encoding.depth.white]);
        }
        None => chosen.shades = Some(picture.tone_range()),
    }
    if !chosen.guessed || chosen.local_threshold || picture.hidden.is_some() {
        return Ok(chosen);
    }

    let ToneGuess { chosen, surround } = polarity::guess(chosen, picture.may_be_mask(), budget)?;
    let warning = numbers::filled_mask_warning(&picture, &chosen);
    let chosen = chosen.warned(warning);
    // The threshold may have done no more than part a panel from its surround, so the panel is read by itself too.
    let may_show_more = !has_two_values && options.threshold == Threshold::Auto && picture.histogram.level_count() > 2;
    match surround {
        Some(surround) if may_show_more => reread_panel(&mut picture, surround, chosen, &options),
        _ => Ok(chosen),
    }
}

/// Reads the picture in the first way that applies to it.
fn read<T: PlaneSample>(picture: &mut MeasuredPicture<'_, T>, options: &BinariseOptions) -> Result<Binarised> {
    if !options.labels.is_empty() {
        return values::take_labels(picture, options);
    }
    if let Some(chosen) = transparency::read(picture, options)? {
        return Ok(chosen);
    }
    picture.measure()?;
    if let Some(chosen) = no_data::read_single_value(picture, options)? {
        return Ok(chosen);
    }
    opaque::read(picture, options)
}

/// The mask of a whole page of two values. `pair` is the mask of one pixel of each, and `packed` is set where the
/// second value lies.
fn spread(pair: &Bitmap, mut packed: Bitmap) -> Bitmap {
    let [first, second] = [0, 1].map(|x| pair.get(x, 0));
    if first == second {
        packed.words_mut().fill(0);
    }
    if first {
        packed.invert();
    }
    packed
}

/// Reads a dark panel without its light `surround`. That reading replaces the one of the `whole` picture if it is a
/// clear drawing, mostly in other colours than the surround's.
fn reread_panel<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    surround: Bitmap,
    whole: Binarised,
    options: &BinariseOptions,
) -> Result<Binarised> {
    let surround_colour = picture.survey.ground.colour;
    picture.hide(surround.grown_by(SURROUND_GROWTH_PIXELS))?;
    let inner = Binarised { shades: whole.shades, ..opaque::read(picture, options)? };
    let is_drawing = inner.score * picture.survey.plate_likeness(&inner.bitmap) >= MIN_PANEL_DRAWING_SCORE
        && picture.survey.is_mostly_unlike(&inner.bitmap, surround_colour);
    Ok(if is_drawing { inner.warned(PanelRole::Background.warning(false)) } else { whole })
}
