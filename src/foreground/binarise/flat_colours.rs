//! Class maps whose exact values are gone, because they were saved as JPEG or have soft edges.
//!
//! One threshold parts the background from the classes that differ most from it, and loses the others. Those are found
//! again as flat areas at a distance from the background's colour.

use super::bitmaps::{at_least, chosen_regions, eroded, marked_regions, regions_unless_noise, stroke_width};
use super::encoding::Encoding;
use super::frame::frame;
use super::outcome::{Binarised, Polarity};
use super::palette::{LEAST_SHAPE, VIVID, chroma};
use super::tones::Tones;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Level, Measure, Planes, colour_distance};
use crate::raster::Bitmap;
use crate::samples::{Depth, Result, View};

/// Colours within this distance are one, but for the artefacts of compression.
const NOISE: u8 = 10;
/// The background's colour covers at least this share of the frame.
const BACKGROUND_SHARE: f64 = 0.3;
/// So many colours along the frame are tried as the background's.
const CANDIDATES: usize = 64;
/// A background from this luma on is paper unless it is vivid, and pale areas on paper are not classes.
const PAPER: u8 = 150;
/// The least distance of a class from the background.
const LEAST_DISTANCE: usize = 24;
/// The side of the squares that are tested for flatness.
const BLOCK: u32 = 4;
/// A square is flat if its distances differ by no more than the noise and this fraction of the least of them.
const FLAT_FRACTION: usize = 4;
/// A class has at least so many flat squares, and `PEAK` times as many as lie halfway between it and the background.
const LEAST_BLOCKS: u64 = 6;
const PEAK: u64 = 3;
/// Flat squares make up at least this share of all squares in a class map, unlike in a photograph.
const FLAT_SHARE: f64 = 0.6;
/// An area without a flat square is a class from this many pixels on.
const THIN_CLASS: u32 = 64;
/// A foreground of strokes this thin is text or line work, and a flat area around it is a fill.
const STROKE_WIDTH: f64 = 4.0;

/// Adds the classes that a threshold left in the background.
pub(super) fn add_lost<T: Level>(
    mut parted: Binarised,
    tones: &Tones<'_, T>,
    encoding: &Encoding,
    budget: &Budget,
) -> Result<Binarised> {
    let Some(threshold) = parted.threshold else { return Ok(parted) };
    let is_faint = parted.warnings.iter().any(|warning| warning.code == WarningCode::AmbiguousThreshold);
    // Lossless gray has its exact values, except in a plot, which was resampled.
    let may_be_classes = encoding.lossy || tones.has_colour() || tones.left_out().is_some();
    if encoding.depth != Depth::BYTE || !may_be_classes || !tones.is_as_stored() || is_faint {
        return Ok(parted);
    }
    let Some(background) = background_colour(tones) else { return Ok(parted) };
    // The caller may have asked for the background's own tone.
    if (f64::from(View::Luma.tone(background)) >= threshold) == (parted.polarity == Polarity::Light) {
        return Ok(parted);
    }
    let Some(distances) = tones.measured(Measure::DistanceFrom(background), budget)? else { return Ok(parted) };
    let Some((nearest, lost)) = lost_classes(&distances.planes, &parted.bitmap, budget)? else { return Ok(parted) };

    // Ringing is thin, so it does not survive being eroded and grown again.
    let apart = at_least(distances.planes.size, &distances.planes.tones, nearest / 2);
    drop(distances);
    let areas = eroded(&apart, 1, budget)?.grown();
    let Some(regions) = regions_unless_noise(&areas, budget)? else { return Ok(parted) };
    let (all, is_lost) = (regions.all(), marked_regions(&regions, &lost));
    let is_ink = stroke_width(&parted.bitmap) <= STROKE_WIDTH;
    let touches_foreground = marked_regions(&regions, &parted.bitmap);
    // Once a class is known to be lost, an area apart from the foreground is one too, even if it is too thin to be flat.
    let is_class = |id: usize| {
        all[id].foreground
            && if touches_foreground[id] { is_lost[id] && !is_ink } else { is_lost[id] || all[id].area >= THIN_CLASS }
    };
    if !(0..all.len()).any(is_class) {
        return Ok(parted);
    }
    parted.bitmap.add(&chosen_regions(&regions, is_class));
    // A class whose tone is close to the threshold is in the foreground, but pitted.
    if let Some(regions) = regions_unless_noise(&parted.bitmap, budget)? {
        let (all, in_area) = (regions.all(), marked_regions(&regions, &areas));
        parted
            .bitmap
            .add(&chosen_regions(&regions, |id| !all[id].foreground && all[id].area < LEAST_SHAPE && in_area[id]));
    }
    parted.warnings.retain(|warning| warning.code != WarningCode::Photograph);
    let cause = "the image has areas of several flat colours, which were fused into one foreground";
    let remedy = Remedy::new("threshold", threshold, "take only those that differ most from the background");
    Ok(parted.warned(Some(Warning::new(WarningCode::ClassesFused, cause, remedy))))
}

/// The colour that is commonest along the frame, or along what is left out, if it is plain and is not paper.
fn background_colour<T: Level>(tones: &Tones<'_, T>) -> Option<[u8; 3]> {
    let (planes, step) = (&tones.planes, tones.planes.grid.step() as i32);
    let is_out = |x: i32, y: i32| {
        let beyond = x < 0 || y < 0 || x >= planes.size.width() as i32 || y >= planes.size.height() as i32;
        beyond || tones.left_out().is_some_and(|area| area.at(x, y))
    };
    let on_rim = |x, y| {
        !is_out(x, y) && [(-step, 0), (step, 0), (0, -step), (0, step)].iter().any(|(dx, dy)| is_out(x + dx, y + dy))
    };
    let mut rim: Vec<_> =
        planes.grid.points().filter(|&(x, y, ..)| on_rim(x as i32, y as i32)).map(|(_, _, colour, _)| colour).collect();
    if rim.is_empty() {
        rim = frame(planes.size).step_by(step as usize).map(|(x, y)| [planes.level(x, y) as u8; 3]).collect();
    }
    let around = |centre: [u8; 3]| rim.iter().filter(move |&&colour| colour_distance(colour, centre) <= NOISE);
    let commonest =
        *rim.iter().step_by(rim.len().div_ceil(CANDIDATES)).max_by_key(|&&colour| around(colour).count())?;
    let count = around(commonest).count();
    let mean = [0, 1, 2]
        .map(|channel| (around(commonest).map(|colour| usize::from(colour[channel])).sum::<usize>() / count) as u8);
    let is_paper = View::Luma.tone(mean) >= PAPER && chroma(mean) < VIVID;
    (count as f64 >= BACKGROUND_SHARE * rim.len() as f64 && !is_paper).then_some(mean)
}

/// The distance of the nearest class that `foreground` lacks, and a pixel in each flat square of such classes.
fn lost_classes<T: Level>(
    distances: &Planes<'_, T>,
    foreground: &Bitmap,
    budget: &Budget,
) -> std::result::Result<Option<(usize, Bitmap)>, Interrupted> {
    let size = distances.size;
    // Squares overlap in a small picture, whose classes may be only a few pixels wide.
    let step = if size.is_large() { BLOCK } else { BLOCK / 2 } as usize;
    let (mut counts, mut lost) = ([0_u64; 256], Bitmap::new(size));
    let (mut squares, mut flat) = (0_u64, 0_u64);
    let starts = |side: u32| (0..(side + 1).saturating_sub(BLOCK)).step_by(step);
    let most_rough = (1.0 - FLAT_SHARE) * (starts(size.width()).len() * starts(size.height()).len()) as f64;
    // The least and the greatest distance in each column of a row of squares.
    let [mut lows, mut highs] = [(); 2].map(|()| vec![T::default(); size.width() as usize]);
    for y in starts(size.height()) {
        budget.check()?;
        if (squares - flat) as f64 > most_rough + 1.0 {
            return Ok(None);
        }
        let [a, b, c, d] = [0, 1, 2, 3].map(|row| &distances.tones[distances.position(0, y + row)..][..lows.len()]);
        for x in 0..lows.len() {
            (lows[x], highs[x]) = (a[x].min(b[x]).min(c[x].min(d[x])), a[x].max(b[x]).max(c[x].max(d[x])));
        }
        for x in starts(size.width()) {
            squares += 1;
            // Most squares are plain background, which one pixel shows.
            if a[x as usize].get() <= usize::from(NOISE) / 2 {
                flat += 1;
                continue;
            }
            let low = lows[x as usize..][..BLOCK as usize].iter().fold(T::MAX, |low, own| low.min(own.get()));
            let high = highs[x as usize..][..BLOCK as usize].iter().fold(0, |high, own| high.max(own.get()));
            if high - low <= usize::from(NOISE) + low / FLAT_FRACTION {
                flat += 1;
                let (distance, centre) = (low.midpoint(high), (x + BLOCK / 2, y + BLOCK / 2));
                if (y..y + BLOCK).any(|y| foreground.any_in(y, x..x + BLOCK, false)) {
                    counts[distance] += 1;
                    lost.set(centre.0, centre.1, distance >= LEAST_DISTANCE);
                }
            }
        }
    }
    // A glow or a gradient has flat squares at every distance, most of them near the background. A class stands alone.
    let between = |from: usize, to: usize| counts[from..=to.min(255)].iter().sum::<u64>();
    let near = |distance: usize| between(distance - distance / 8, distance + distance / 8);
    let stands_alone = |distance| near(distance) >= LEAST_BLOCKS.max(PEAK * between(distance / 2, 3 * distance / 4));
    let is_peak = |distance: usize| near(distance) > near(distance + distance / 8) && stands_alone(distance);
    let nearest = (LEAST_DISTANCE..=255).find(|&distance| is_peak(distance));
    Ok(nearest.filter(|_| flat as f64 >= FLAT_SHARE * squares as f64).map(|nearest| (nearest, lost)))
}
