//! Warns when the background may be what the caller meant, and the thumbnail does not keep its separate parts.
//!
//! The verdict speaks of the foreground's components and holes. In a picture of cells between thin walls, taking the
//! walls as the foreground lets cells join at their corners and around the frame, and the verdict stays true.

use super::binarised::Polarity;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::topology::{Connectivity, Picture, Regions};

/// The warning is given if the number of the background's parts changes by more than this share. A higher value gives
/// fewer warnings.
const MAX_COUNT_CHANGE_SHARE: f64 = 0.08;
/// A background is in parts if none of them holds more than this share of it. A higher value gives more warnings.
const MAX_PART_SHARE: f64 = 0.3;

/// Warns if the tone that was guessed to be the background has separate parts, whose count `result` does not keep.
pub(crate) fn thumbnail_warning(
    source: &Picture,
    result: &Picture,
    polarity: Polarity,
    budget: &Budget,
) -> Result<Option<Warning>, Interrupted> {
    let (background_is_light, tone) = match polarity {
        Polarity::Dark => (true, "light"),
        Polarity::Light => (false, "dark"),
        Polarity::Alpha { .. } => return Ok(None),
    };
    if !is_in_parts(source, result, budget)? {
        return Ok(None);
    }
    let count = |picture| Ok(background_regions(picture, source.connectivity(), budget)?.betti().components);
    let before = count(source)?;
    let after = count(result)?;
    if f64::from(before.abs_diff(after)) <= MAX_COUNT_CHANGE_SHARE * f64::from(before) {
        return Ok(None);
    }
    let cause = format!(
        "the {tone} pixels were taken as background, so the verdict does not cover their {before} separate areas, \
         which became {after}"
    );
    Ok(Some(Warning::new(WarningCode::BackgroundChanged, cause, Remedy::foreground(background_is_light))))
}

/// Whether the source's background is in parts, as cells or rooms are, of which none is large. The cheaper tests come
/// first.
fn is_in_parts(source: &Picture, result: &Picture, budget: &Budget) -> Result<bool, Interrupted> {
    let background = || source.regions().all().iter().filter(|region| !region.foreground).map(|region| region.area);
    let limit = MAX_PART_SHARE * background().map(f64::from).sum::<f64>();
    if background().skip(1).any(|hole| f64::from(hole) > limit) {
        return Ok(false);
    }
    // The outside counts as one region, even where the foreground cuts it into parts within the frame.
    if f64::from(source.regions().all()[0].area) <= limit {
        return Ok(true);
    }
    let size = source.size();
    // Those parts are measured in the thumbnail, and only if a large region reaches the frame and so can cut them
    // apart.
    let spans_far = source.regions().all()[1..].iter().any(|region| {
        let [x, y, width, height] = region.bbox.xywh();
        let reaches_frame = x == 0 || y == 0 || x + width == size.width() || y + height == size.height();
        reaches_frame && 2 * width > size.width() && 2 * height > size.height()
    });
    if !spans_far {
        return Ok(false);
    }
    let dual = source.connectivity().dual();
    let parts = background_regions(result, dual, budget)?;
    let areas = || parts.all().iter().filter(|part| part.foreground).map(|part| f64::from(part.area));
    Ok(areas().fold(0.0, f64::max) <= MAX_PART_SHARE * areas().sum::<f64>())
}

/// The regions that the picture would have if its background were the foreground.
fn background_regions(picture: &Picture, connectivity: Connectivity, budget: &Budget) -> Result<Regions, Interrupted> {
    let mut bitmap = picture.bitmap().clone();
    bitmap.invert();
    Regions::label(&bitmap, connectivity, budget)
}
