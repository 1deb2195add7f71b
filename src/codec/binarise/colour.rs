//! Coloured shapes that luma hides: navy on black, or amber beside black ink on white.

use super::frame::{NEAR_BLACK, PLAIN_FRAME, frame_values};
use super::histogram::Histogram;
use crate::budget::{Budget, Interrupted};
use crate::codec::layout::{Depth, View};
use crate::codec::planes::{Level, Planes};
use crate::raster::Bitmap;
use crate::topology::{Connectivity, Regions};

/// The least difference between the channels of a class colour; tinted paper and ink stay under it.
pub(super) const VIVID: u8 = 64;
/// Smaller spots of colour may be artefacts of compression.
const LEAST_SHAPE: u32 = 16;

pub(super) fn chroma(colour: [u8; 3]) -> u8 {
    View::Lightest.tone(colour) - View::Darkest.tone(colour)
}

/// The view that sets every colour apart from the background, if vivid colours lie on plain black or white.
pub(super) fn view_against_background<T: Level>(planes: &Planes<'_, T>) -> Option<View> {
    if planes.scale.depth != Depth::BYTE || planes.colours.iter().all(|&colour| chroma(colour) < VIVID) {
        return None;
    }
    let frame = Histogram::of_levels(frame_values(planes.size, &planes.tones));
    // Luma near black may still be a strong blue, and near white a strong yellow.
    let pale = |level: usize| !planes.coloured || chroma(planes.colours[level]) < VIVID;
    let commonest = frame.commonest(|_| true).filter(|&level| pale(level))?;
    let (view, end) = if commonest < 128 { (View::Lightest, 0.0) } else { (View::Darkest, 255.0) };
    (frame.share(|level| (level as f64 - end).abs() < NEAR_BLACK) >= PLAIN_FRAME).then_some(view)
}

/// The components of `coloured` that hold no `ink`. The others are fills and highlights behind a drawing.
pub(super) fn shapes_without_ink(coloured: &Bitmap, ink: &Bitmap, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let mut shapes = Bitmap::new(coloured.size());
    // So many runs are noise, and labelling them would take more memory than the picture does.
    if coloured.run_count() > (coloured.size().pixels() as u64 / 32).max(1 << 14) {
        return Ok(shapes);
    }
    let regions = Regions::label(coloured, Connectivity::Eight, budget)?;
    let runs = || (0..coloured.height()).flat_map(|y| regions.runs(y).map(move |run| (y, run)));
    let mut kept: Vec<_> = regions.all().iter().map(|region| region.foreground && region.area >= LEAST_SHAPE).collect();
    runs().for_each(|(y, run)| kept[run.region as usize] &= !ink.any_in(y, run.start..run.end, true));
    budget.check()?;
    runs().filter(|(_, run)| kept[run.region as usize]).for_each(|(y, run)| shapes.fill(y, run.start..run.end, true));
    Ok(shapes)
}
