//! Tells label maps from pictures whose values are shades.

use super::map::LabelMap;
use super::picture::ClassPicture;

/// A picture with fewer values, or fewer pixels, is never taken for a photograph.
const PHOTOGRAPH_VALUES: usize = 48;
const PHOTOGRAPH_PIXELS: usize = 64 * 64;
/// In a photograph more than this share of the pixels differ from their left neighbour,
const RESTLESS_SHARE: f64 = 0.55;
/// or more than this share lie in components of one or two pixels.
const GRAIN_SHARE: f64 = 0.2;
/// Blurred edges leave at least this many values that occur only as a few specks or more, of this mean area or less.
const BLURRED_VALUES: usize = 8;
const BLURRED_SPECKS: u32 = 3;
const BLURRED_AREA: u32 = 3;

fn could_be_photograph(map: &LabelMap) -> bool {
    map.values().len() >= PHOTOGRAPH_VALUES && map.size().pixels() >= PHOTOGRAPH_PIXELS
}

/// The sign of a photograph that needs no labelling.
pub(crate) fn is_restless(map: &LabelMap) -> bool {
    let changes = map.run_count() - map.size().height() as usize;
    could_be_photograph(map) && changes as f64 > RESTLESS_SHARE * map.size().pixels() as f64
}

/// The sign of a photograph that has flat areas too.
pub(crate) fn is_grainy(picture: &ClassPicture) -> bool {
    let grains = picture.components().all().iter().map(|component| component.area).filter(|&area| area <= 2);
    could_be_photograph(picture.map()) && f64::from(grains.sum::<u32>()) > GRAIN_SHARE * picture.size().pixels() as f64
}

/// The number of values that occur only as specks, if they are most of all values. That is what smooth resizing or
/// an earlier save as JPEG does to the edges of a label map.
pub(crate) fn blurred_values(picture: &ClassPicture) -> Option<usize> {
    let mut census = picture.census();
    census.retain(|class| class.pixels > 0);
    let scattered = census.iter().filter(|class| {
        class.betti.components >= BLURRED_SPECKS && class.pixels / BLURRED_AREA <= class.betti.components
    });
    Some(scattered.count()).filter(|&count| count >= BLURRED_VALUES && 2 * count >= census.len())
}
