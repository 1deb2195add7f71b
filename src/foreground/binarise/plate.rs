//! A drawing on an opaque plate with transparency around it: a badge, an app icon, a scan with trimmed corners.
//!
//! Taking the opaque pixels would give a blank plate. But a cut-out photograph also has several tones, and its outline
//! is what was meant. A plate is compact and smoothly painted, and its drawing stands out sharply from the tones along
//! its rim.

use super::bitmaps::{at_least, eroded, inverted, sampled_rows, stroke_width, subtract};
use super::histogram::Histogram;
use super::options::Foreground;
use super::palette::VIVID;
use super::tones::{Tones, edge_rise};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Level, Planes, colour_distance};
use crate::raster::Bitmap;

/// The least contrast of a drawing with its plate, as a share of white.
pub(super) const LEAST_CONTRAST: f64 = 0.12;
/// The rim lies one pixel and this share of the plate's width inside, past fringes and outlines, but at most `MOST_INSET`.
const RIM_INSET: f64 = 0.025;
const MOST_INSET: u32 = 24;
/// This share of the rim at each end of its tones may belong to a drawing that runs off the plate.
const RIM_OUTLIERS: f64 = 0.12;
/// A drawing has at least so many pixels, and covers at most this share of its plate.
const LEAST_DRAWING: u64 = 8;
const MOST_DRAWING: f64 = 0.7;
/// If the drawing on the other side of the plate's tone is this large beside the one taken, the choice is in doubt.
const RIVAL_SHARE: f64 = 0.5;
/// The least share of its convex hull that a plate fills.
const SOLIDITY: f64 = 0.85;
/// The second difference of 8-bit tones is at most `SMOOTH_BEND` in a fill or a gradient, and from `EDGE_BEND` at an edge.
/// What lies between is grain.
const SMOOTH_BEND: f64 = 2.0;
const EDGE_BEND: f64 = 12.0;
/// In artwork this share of the pixels is smooth, and there is no more grain than soft edges and stray pixels explain.
const SMOOTH_SHARE: f64 = 0.3;
const GRAIN_PER_EDGE: f64 = 0.6;
const STRAY_GRAIN: f64 = 0.02;
/// With this share of its pixels at one exact level it is artwork anyway, as a small icon is despite its ringing edges.
const FLAT_SHARE: f64 = 0.4;
/// At the edge of a drawing, the tone changes by at least this share of the drawing's contrast.
const SHARP_EDGE: f64 = 0.45;
/// Writing on grainy paper has strokes up to this share of the plate's width, and covers up to `WRITING_COVERAGE`.
const WRITING_STROKE: f64 = 0.015;
const WRITING_COVERAGE: f64 = 0.25;
/// The tones along the rim of paper span at most this share of white.
const PAPER_GRAIN: f64 = 0.15;

pub(super) struct Plate {
    /// The pixels that are not solidly opaque.
    pub(super) outside: Bitmap,
    /// Whether the drawing is lighter than the plate; `None` if only its hue differs.
    pub(super) light_drawing: Option<bool>,
    /// The level of the plate that is nearest to the drawing's.
    pub(super) level: usize,
    pub(super) doubt: Option<Warning>,
}

/// What the opaque pixels of a picture show.
pub(super) enum Finding {
    Plate(Plate),
    /// A shape with a drawing on it that may be a plate. Holds whether that drawing is the lighter.
    Decorated(bool),
    /// A shape with the grain of a photograph.
    Photograph,
    Plain,
}

impl Plate {
    /// Makes the plate and all around it one tone, so that only the drawing is left to find. Gives its tone.
    pub(super) fn isolate_drawing<T: Level>(
        &self,
        tones: &mut Tones<'_, T>,
        foreground: Foreground,
        budget: &Budget,
    ) -> Result<Foreground, Interrupted> {
        tones.leave_out(self.outside.clone(), budget)?;
        match self.light_drawing {
            Some(true) => tones.clamp(self.level, T::MAX),
            Some(false) => tones.clamp(0, self.level),
            None => {}
        }
        Ok(self.light_drawing.map_or(foreground, |light| foreground.or_tone(light)))
    }
}

/// Looks for a plate among the pixels whose opacity reaches `solid`. `white` is the span of the tones.
pub(super) fn find<T: Level>(
    planes: &Planes<'_, T>,
    solid: usize,
    white: f64,
    lossy: bool,
    budget: &Budget,
) -> Result<Finding, Interrupted> {
    let opaque = at_least(planes.size, &planes.alpha, solid);
    let width = (opaque.count() as f64).sqrt();
    let core = eroded(&opaque, (1 + (RIM_INSET * width) as u32).min(MOST_INSET), budget)?;
    let mut rim = core.clone();
    subtract(&mut rim, &eroded(&core, 1, budget)?);
    let rim = Histogram::of_levels(rim.set_pixels().map(|(x, y)| planes.tones[planes.position(x, y)]));
    if rim.0.is_empty() {
        return Ok(Finding::Plain);
    }
    let (darkest, lightest) = plate_levels(&rim);
    let is_compact = opaque.count() as f64 >= SOLIDITY * hull_area(&opaque);
    let is_painted = is_painted(planes, &core, white, lossy);
    let other = if is_painted { Finding::Plain } else { Finding::Photograph };

    let (scale, beyond_core) = (&planes.scale, inverted(core));
    let drawing = |light: bool| {
        let limit = if light {
            scale.tone(lightest) + LEAST_CONTRAST * white
        } else {
            scale.tone(darkest) - LEAST_CONTRAST * white
        };
        let reaching = at_least(planes.size, &planes.tones, scale.cut(limit));
        let mut drawing = if light { reaching } else { inverted(reaching) };
        subtract(&mut drawing, &beyond_core);
        drawing
    };
    let counts = [false, true].map(|light| drawing(light).count());
    let light = counts[1] > counts[0];
    let (count, rival, level) = if light { (counts[1], counts[0], lightest) } else { (counts[0], counts[1], darkest) };
    let is_even = scale.tone(lightest) - scale.tone(darkest) <= PAPER_GRAIN * white;
    if count < LEAST_DRAWING {
        return Ok(if !(is_painted || is_even) || !is_compact {
            other
        } else if has_parts(planes, &rim, white) {
            Finding::Decorated(rim.share(|own| 2 * own > darkest + lightest) < 0.5)
        } else if has_drawing_in_hue(planes, &beyond_core) {
            Finding::Plate(Plate { outside: inverted(opaque), light_drawing: None, level, doubt: None })
        } else {
            Finding::Plain
        });
    }

    let drawing = drawing(light);
    let contrast =
        drawing.set_pixels().map(|(x, y)| (scale.tone(planes.level(x, y)) - scale.tone(level)).abs()).sum::<f64>()
            / count as f64;
    let share = count as f64 / opaque.count() as f64;
    let is_writing =
        stroke_width(&drawing) <= (WRITING_STROKE * width).max(2.0) && share <= WRITING_COVERAGE && is_even;
    if edge_rise(planes, &drawing) < SHARP_EDGE * contrast || !(is_painted || is_writing) {
        return Ok(other);
    }
    if !is_compact || share > MOST_DRAWING {
        return Ok(Finding::Decorated(light));
    }
    let doubt = (rival as f64 >= RIVAL_SHARE * count as f64).then(|| {
        let cause =
            "the image is a plate with both a lighter and a darker drawing on it, and only the larger was taken";
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(!light))
    });
    Ok(Finding::Plate(Plate { outside: inverted(opaque), light_drawing: Some(light), level, doubt }))
}

/// The darkest and lightest levels of the plate: those along its rim, with the ends of a gradient but without outliers.
fn plate_levels(rim: &Histogram) -> (usize, usize) {
    let (low, high) = (rim.quantile(RIM_OUTLIERS), rim.quantile(1.0 - RIM_OUTLIERS));
    let slack = (high - low) / 2;
    let mut near = rim.levels().filter(|&level| level + slack >= low && level <= high + slack);
    (near.clone().next().unwrap_or(low), near.next_back().unwrap_or(high))
}

/// Whether the rim has areas of clearly different tones, as a flag has, and not just a gradient.
fn has_parts<T: Level>(planes: &Planes<'_, T>, rim: &Histogram, white: f64) -> bool {
    /// The separation of a ramp is 0.75.
    const DISTINCT: f64 = 0.9;
    rim.split(&planes.scale)
        .is_some_and(|split| split.separation >= DISTINCT && split.contrast >= LEAST_CONTRAST * white)
}

/// Whether the tones are those of artwork: flat or evenly graded between clear edges, without the grain of a photograph.
fn is_painted<T: Level>(planes: &Planes<'_, T>, core: &Bitmap, white: f64, lossy: bool) -> bool {
    let (mut smooth, mut grain, mut edges, mut counts) = (0.0, 0.0, 0.0, vec![0_u32; T::MAX + 1]);
    // The core stays clear of the frame, so each of its pixels has four neighbours.
    for (x, y) in sampled_rows(core.size()).flat_map(|y| core.set_in_row(y)) {
        let tone = |x, y| planes.scale.tone(planes.level(x, y));
        let bend = |before: f64, after: f64| (before + after - 2.0 * tone(x, y)).abs() * 255.0 / white;
        let bend = bend(tone(x - 1, y), tone(x + 1, y)).max(bend(tone(x, y - 1), tone(x, y + 1)));
        counts[planes.level(x, y)] += 1;
        match bend {
            _ if bend <= if lossy { 2.0 * SMOOTH_BEND } else { SMOOTH_BEND } => smooth += 1.0,
            _ if bend < EDGE_BEND => grain += 1.0,
            _ => edges += 1.0,
        }
    }
    let all = smooth + grain + edges;
    let flat = f64::from(counts.into_iter().max().unwrap_or(0));
    flat >= FLAT_SHARE * all || (smooth >= SMOOTH_SHARE * all && grain <= GRAIN_PER_EDGE * edges + STRAY_GRAIN * all)
}

/// Whether the colour of the plate changes abruptly somewhere, although its tone does not.
fn has_drawing_in_hue<T: Level>(planes: &Planes<'_, T>, beyond_core: &Bitmap) -> bool {
    let inside = planes.grid.points().map(|(x, y, colour, _)| (!beyond_core.get(x, y)).then_some(colour));
    inside.clone().zip(inside.skip(1)).any(|pair| matches!(pair, (Some(a), Some(b)) if colour_distance(a, b) >= VIVID))
}

/// The area of the convex hull of the set pixels, by Andrew's monotone chain over the ends of the rows.
fn hull_area(bitmap: &Bitmap) -> f64 {
    // Each side is the chain of (y, distance) that bulges outward, with distances to the left counted as negative.
    let mut sides: [Vec<(f64, f64)>; 2] = Default::default();
    for y in 0..bitmap.height() {
        let (mut first, mut last) = (None, 0);
        bitmap.for_each_edge(y, |x| (first, last) = (first.or(Some(x)), x));
        let Some(first) = first else { continue };
        for (side, distance) in sides.iter_mut().zip([-f64::from(first), f64::from(last)]) {
            for point in [(f64::from(y), distance), (f64::from(y + 1), distance)] {
                while let [.., a, b] = side[..]
                    && (b.1 - a.1) * (point.0 - a.0) <= (point.1 - a.1) * (b.0 - a.0)
                {
                    side.pop();
                }
                side.push(point);
            }
        }
    }
    sides
        .iter()
        .flat_map(|side| side.windows(2))
        .map(|pair| (pair[1].0 - pair[0].0) * pair[0].1.midpoint(pair[1].1))
        .sum()
}
