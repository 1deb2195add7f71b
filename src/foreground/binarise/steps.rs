//! From planes to a mask: labels, then transparency, then the opaque pixels, and last the choice of dark or light.

use super::outcome::{Binarised, Polarity};
use super::picture::Subject;
use super::tuning::{PLATE, STROKE_PIXELS};
use super::{BinariseOptions, Threshold, no_data, numbers, opaque, polarity, transparency, values};
use crate::budget::Budget;
use crate::foreground::planes::{PlaneSample, Planes};
use crate::raster::Bitmap;
use crate::samples::{Page, Result};

/// Chooses the foreground of a page. If it has two values, `planes` hold one pixel of each, and `packed` is set where
/// the second lies.
pub(in crate::foreground) fn choose<T: PlaneSample>(
    planes: Planes<T>,
    page: &Page<'_>,
    packed: Option<Bitmap>,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let mut picture = Subject::new(planes, page, budget);
    // Two values have no light to follow.
    let is_moot = packed.is_some() && options.threshold == Threshold::Local;
    let options =
        &BinariseOptions { threshold: if is_moot { Threshold::Auto } else { options.threshold }, ..options.clone() };
    let mut chosen = if !options.labels.is_empty() {
        values::named(&mut picture, options)?
    } else if let Some(chosen) = transparency::read(&mut picture, options)? {
        chosen
    } else {
        picture.hide(None)?;
        no_data::data_alone(&picture, options)?.map_or_else(|| opaque::read(&mut picture, options), Ok)?
    };
    let is_alpha = matches!(chosen.polarity, Polarity::Alpha { .. });
    chosen.shades =
        packed.is_none().then(|| if is_alpha { [0.0, picture.encoding.depth.white] } else { picture.range() });
    let has_more_tones = packed.is_none() && options.threshold == Threshold::Auto;
    if let Some(mut packed) = packed {
        let [first, second] = [0, 1].map(|x| chosen.bitmap.get(x, 0));
        if first == second {
            packed.words_mut().fill(0);
        }
        if first {
            packed.invert();
        }
        chosen.bitmap = packed;
    }
    if !chosen.guessed || chosen.local_threshold || picture.hidden.is_some() {
        return Ok(chosen);
    }

    let (chosen, margin) = polarity::guess(chosen, picture.may_be_mask(), budget)?;
    let doubt = numbers::filled(&picture, &chosen);
    let chosen = chosen.warned(doubt);
    // The threshold may have done no more than part a panel from its margin, so the panel is read by itself too.
    let Some(margin) = margin.filter(|_| has_more_tones && picture.histogram.0.len() > 2) else { return Ok(chosen) };
    let white = picture.survey.ground;
    // The margin takes the axes and the soft edge of the panel with it.
    picture.hide(Some(margin.grown_by(STROKE_PIXELS as u32 - 1)))?;
    let inner = Binarised { shades: chosen.shades, ..opaque::read(&mut picture, options)? };
    let is_drawing = inner.score * picture.survey.plainness(&inner.bitmap) >= PLATE
        && picture.survey.shows_more_than(white.colour, &inner.bitmap);
    Ok(if is_drawing { inner.warned(Some(polarity::panel_warning(true, false))) } else { chosen })
}
