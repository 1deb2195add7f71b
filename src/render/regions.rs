//! Pictures that show which source region each region of a result stands for.

use super::artwork::Artwork;
use super::mount::Mount;
use crate::budget::{Budget, Interrupted};
use crate::raster::GrayImage;
use crate::topology::{OUTSIDE, Picture, Verdict};

/// The label of a region that stands for none of the source's.
pub(crate) const UNMATCHED: u16 = u16::MAX;

/// The number of colours for components, and for holes. With those of the outside and of unmatched regions, they fit a
/// palette.
const HUES: u32 = 126;
/// The hue of the first region, a blue.
const FIRST_HUE: u32 = 75;
/// The step from one id's hue to the next. It is close to the golden angle, so that neighbouring ids differ most.
const HUE_STEP: u32 = 47;

/// A value for each pixel, chosen by its region.
fn paint<T: Copy>(
    picture: &Picture,
    value: impl Fn(u32) -> T,
    mount: Mount,
    budget: &Budget,
) -> Result<Vec<T>, Interrupted> {
    let mut values = Vec::with_capacity(picture.size().pixels());
    for y in 0..picture.size().height() {
        budget.check_every(16, y as usize)?;
        let first = values.len();
        picture.regions().runs(y).for_each(|run| values.resize(first + run.end as usize, value(run.region)));
    }
    mount.values(values, value(OUTSIDE), budget)
}

/// The source id of each region, in 16 bits.
pub(crate) fn labels(
    picture: &Picture,
    verdict: &Verdict,
    mount: Mount,
    budget: &Budget,
) -> Result<Artwork, Interrupted> {
    let id = |region: u32| verdict.counterpart[region as usize].map_or(UNMATCHED, |id| id as u16);
    Ok(Artwork::Gray(GrayImage { size: mount.size(), max: u16::MAX, values: paint(picture, id, mount, budget)? }))
}

/// Components in strong colours and holes in pale ones, on white unless a background is given. A region has the colour
/// of its source id, so it keeps it at every size; one that stands for none is black or gray.
pub(crate) fn components(
    picture: &Picture,
    verdict: &Verdict,
    background: Option<[u8; 4]>,
    mount: Mount,
    budget: &Budget,
) -> Result<Artwork, Interrupted> {
    // The palette holds the outside, an unmatched component and an unmatched hole, and then a pair for each hue.
    let index = |region: u32| {
        let hole = u32::from(!picture.regions().get(region).foreground);
        match verdict.counterpart[region as usize] {
            Some(OUTSIDE) => 0,
            Some(id) => (3 + 2 * ((id - 1) % HUES) + hole) as u8,
            None => 1 + hole as u8,
        }
    };
    let mut palette = vec![background.unwrap_or([255; 4]), [0, 0, 0, 255], [200, 200, 200, 255]];
    for step in 0..HUES {
        let hue = (FIRST_HUE + step * HUE_STEP) % HUES;
        palette.extend([colour(hue, 30, 170 + 20 * (step % 3)), colour(hue, 205, 250)]);
    }
    let used = (0..picture.regions().all().len() as u32).map(index).max().unwrap_or(0);
    palette.truncate(usize::from(used) + 1);
    Ok(Artwork::Indexed { size: mount.size(), indices: paint(picture, index, mount, budget)?, palette })
}

/// The colour at `hue` of [`HUES`] whose channels run from `low` to `high`.
fn colour(hue: u32, low: u32, high: u32) -> [u8; 4] {
    let [red, green, blue] = [0, 2 * HUES / 3, HUES / 3].map(|shift| {
        let from_peak = ((hue + shift) % HUES).min(HUES - (hue + shift) % HUES);
        (high - (high - low) * from_peak.saturating_sub(HUES / 6).min(HUES / 6) / (HUES / 6)) as u8
    });
    [red, green, blue, u8::MAX]
}
