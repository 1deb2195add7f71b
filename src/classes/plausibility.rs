//! Tells label maps from pictures whose values are shades.

use super::map::LabelMap;
use super::picture::{Census, ClassPicture};
use super::value::{Meaning, ValueKind};

/// A picture with fewer values than this is never taken for a photograph.
const MIN_PHOTOGRAPH_VALUES: usize = 48;
/// A picture with fewer pixels than this is never taken for a photograph.
const MIN_PHOTOGRAPH_PIXELS: usize = 64 * 64;
/// A picture is taken for a photograph if more than this share of its pixels differ from their left neighbour.
const MAX_CHANGING_SHARE: f64 = 0.55;
/// A picture is also taken for a photograph if more than this share of its pixels lie in grains.
const MAX_GRAIN_SHARE: f64 = 0.2;
/// A grain is a component of at most this many pixels.
const MAX_GRAIN_AREA: u32 = 2;
/// A picture is taken for blurred only if at least this many of its values look like traces of blurring.
const MIN_BLURRED_VALUES: usize = 8;
/// A value counts as scattered if it has at least this many components, and they are small.
const MIN_SCATTERED_COMPONENTS: u32 = 3;
/// The components of a scattered value have about this mean area, or less.
const MAX_SCATTERED_MEAN_AREA: u32 = 3;

fn could_be_photograph(map: &LabelMap) -> bool {
    map.values().len() >= MIN_PHOTOGRAPH_VALUES && map.size().pixels() >= MIN_PHOTOGRAPH_PIXELS
}

/// Whether so many pixels differ from their left neighbour that the map is taken for a photograph. This test needs no
/// components, so it can run before labelling.
pub(crate) fn is_noisy(map: &LabelMap) -> bool {
    let changes = map.run_count() - map.size().height() as usize;
    could_be_photograph(map) && changes as f64 > MAX_CHANGING_SHARE * map.size().pixels() as f64
}

/// Whether so many pixels lie in tiny components that the map is taken for a photograph. This test also finds
/// photographs that have flat areas.
pub(crate) fn is_grainy(picture: &ClassPicture) -> bool {
    let grains =
        picture.components().all().iter().map(|component| component.area).filter(|&area| area <= MAX_GRAIN_AREA);
    could_be_photograph(picture.map())
        && f64::from(grains.sum::<u32>()) > MAX_GRAIN_SHARE * picture.size().pixels() as f64
}

/// The number of values that are traces of a smooth resize or of an earlier save as JPEG, if they are most of all
/// values.
pub(crate) fn blurred_values(picture: &ClassPicture) -> Option<usize> {
    scattered_values(picture).or_else(|| Some(blends(picture)?.into_iter().filter(|&is_blend| is_blend).count()))
}

/// The number of values that occur only as specks, if they are most of all values.
fn scattered_values(picture: &ClassPicture) -> Option<usize> {
    let census = picture.census();
    let scattered = census.iter().filter(|class| {
        class.betti.components >= MIN_SCATTERED_COMPONENTS
            && class.pixels / MAX_SCATTERED_MEAN_AREA <= class.betti.components
    });
    Some(scattered.count()).filter(|&count| are_most(count, &census))
}

/// For each class, whether it is thin: nowhere thicker than a pixel. `None` unless most classes are blends, which are
/// thin and have a value between those of their neighbours. Consecutive ids can look like that too, so in a map of
/// numbers most values must also be scattered.
pub(super) fn blends(picture: &ClassPicture) -> Option<Vec<bool>> {
    let map = picture.map();
    let census = picture.census();
    let mut is_thin: Vec<bool> = census.iter().map(|class| class.pixels > 0).collect();
    for component in picture.components().all() {
        let [area, width, height] = [component.area, component.bbox.width(), component.bbox.height()].map(u64::from);
        // A line that bends can run along all four sides of its box.
        is_thin[component.class as usize] &=
            area < width + height || area <= (2 * (width + height)).min(width * height / 2);
    }
    let thin = || (0..is_thin.len()).filter(|&class| is_thin[class]);
    let has_colours = matches!(map.kind(), ValueKind::Colour { .. });
    if !are_most(thin().count(), &census) || !has_colours && scattered_values(picture).is_none() {
        return None;
    }
    let channels = |class: u32| match map.kind().meaning(map.values()[class as usize]).0 {
        Meaning::Colour(rgba) => rgba.map(u32::from),
        Meaning::DeepColour(rgba) => rgba.map(u32::from),
        Meaning::Integer(_) | Meaning::Float(_) => [class; 4],
    };
    // One bit for each channel in which a neighbour is no lower, and one for each in which it is no higher.
    let mut bounded = vec![0u8; is_thin.len()];
    for [own, other] in picture.contacts().pairs().iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
        for (channel, (level, beside)) in channels(own).into_iter().zip(channels(other)).enumerate() {
            bounded[own as usize] |= (u8::from(beside >= level) | u8::from(beside <= level) << 4) << channel;
        }
    }
    are_most(thin().filter(|&class| bounded[class] == u8::MAX).count(), &census).then_some(is_thin)
}

/// Whether this many values are at least half of those that occur, and enough to be a sign of blurring.
fn are_most(values: usize, census: &[Census]) -> bool {
    values >= MIN_BLURRED_VALUES && 2 * values >= census.iter().filter(|class| class.pixels > 0).count()
}
