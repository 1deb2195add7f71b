//! The rules that choose the foreground, in the order in which they apply. docs/inputs.md gives the same list.

use super::alpha::{self, Transparency};
use super::bitmaps::subtract;
use super::encoding::Encoding;
use super::options::{BinariseOptions, Foreground, Threshold};
use super::outcome::Binarised;
use super::tones::{Reread, Tones};
use super::{colour, flat_colours, labels, lighting, margin, no_data, scores, threshold};
use crate::budget::Budget;
use crate::foreground::planes::{Level, Planes};
use crate::raster::Bitmap;
use crate::samples::Result;

/// Chooses the foreground of a picture that is held as planes.
pub(in crate::foreground) fn many_tones<'a, T: Level>(
    mut planes: Planes<'a, T>,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
    reread: Option<&'a Reread<'a, T>>,
) -> Result<Binarised> {
    let mut missing = planes.missing.take();

    // 1. The caller named the labels.
    if !options.labels.is_empty() {
        return labels::named(&planes, missing.as_ref(), encoding, options, budget);
    }

    // 2. Transparency draws the shape, unless it only trims a plate with a drawing on it.
    let (mut plate, mut backdrop, mut invisible) = (None, None, None);
    match alpha::interpret(&planes, encoding.lossy, options, budget)? {
        Transparency::Shape { doubt } => {
            let mut shape = alpha::shape(&planes, encoding, options.threshold.value(), budget)?;
            missing.inspect(|missing| subtract(&mut shape.bitmap, missing));
            return Ok(shape.warned(doubt));
        }
        Transparency::Plate(found) => plate = Some(found),
        Transparency::Over(level) => (backdrop, invisible) = (Some(level), Some(alpha::invisible(&planes))),
        Transparency::NoData(hidden) => missing.get_or_insert_with(|| Bitmap::new(planes.size)).add(&hidden),
        Transparency::Incidental => {}
    }
    let mut tones = Tones::new(planes, backdrop, reread, budget)?;

    // 3. Pixels without data are background, and have no say in what follows.
    let mut foreground = no_data::leave_out(&mut tones, missing.as_ref(), encoding, options, budget)?;

    let mut chosen = match plate {
        Some(plate) => {
            foreground = plate.isolate_drawing(&mut tones, foreground, budget)?;
            by_tone(&tones, encoding, options.threshold, foreground, budget)?.warned(plate.doubt)
        }
        None => opaque_picture(&mut tones, encoding, options.threshold, foreground, budget)?,
    };
    missing.iter().chain(&invisible).chain(tones.left_out()).for_each(|area| subtract(&mut chosen.bitmap, area));
    Ok(chosen)
}

/// The rules for a picture in which transparency has no more to say.
fn opaque_picture<T: Level>(
    tones: &mut Tones<'_, T>,
    encoding: &Encoding,
    threshold: Threshold,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Binarised> {
    // 4. The caller gave the threshold.
    if threshold != Threshold::Auto {
        return by_tone(tones, encoding, threshold, foreground, budget);
    }
    let has_gaps = tones.left_out().is_some();
    if let Some(found) = no_data::single_value(tones, encoding, foreground) {
        return Ok(found);
    }

    // 5. The white margin of a saved plot is background, and has no say in what follows.
    let margin_doubt = margin::leave_out(tones, encoding, foreground, budget)?;

    let chosen = if let Some(classes) = labels::recognise(tones, has_gaps, encoding, foreground, budget)? {
        // 6. In a label map, every class but the background is foreground.
        classes
    } else if let Some(scores) = scores::cut(tones, encoding, foreground) {
        // 7. Probabilities are cut at 0.5, and logits at 0.
        scores
    } else if let Some(local) = lighting::if_uneven(tones, foreground, budget)? {
        // 8. Under uneven light, the threshold follows the paper.
        local
    } else {
        // 9. One threshold parts dark from light, and areas of flat colour that it would lose are added.
        let parted = by_tone(tones, encoding, threshold, foreground, budget)?;
        flat_colours::add_lost(parted, tones, encoding, budget)?
    };
    Ok(chosen.warned(margin_doubt))
}

/// Parts dark from light. Unless `foreground` names one of them, `polarity` then decides between them.
fn by_tone<T: Level>(
    tones: &Tones<'_, T>,
    encoding: &Encoding,
    threshold: Threshold,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Binarised> {
    match threshold {
        Threshold::At(value) => threshold::given(tones, value, encoding, foreground, budget),
        Threshold::Local => Ok(lighting::local(tones, foreground, budget)?),
        Threshold::Auto if tones.has_colour() => colour::cut(tones, encoding, foreground, budget),
        Threshold::Auto => threshold::automatic(tones, true, encoding, foreground, budget),
    }
}
