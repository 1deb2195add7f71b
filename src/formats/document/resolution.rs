//! The size at which a page is drawn. Its full size does not depend on the thumbnail, so `crop` and the boxes of a
//! report mean the same in every request. A page that is only resized is drawn smaller, but is still measured in pixels
//! of its full size.

use kurbo::{Affine, BezPath};

use super::{Order, lines};
use crate::samples::{ImageError, Omissions, Rasterisation, Result};

/// The resolution of a page of ordinary size. Print is legible at it.
const USUAL_DPI: f64 = 300.0;
/// A small page gets a higher resolution, so as to have at least this many pixels.
const MIN_USUAL_PIXELS: f64 = 4e6;
/// A large page gets a lower resolution, so as to have at most this many pixels, unless it has thin lines.
const MAX_USUAL_PIXELS: f64 = 16e6;
/// The most pixels of a page whose resolution the request does not give.
const MAX_CHOSEN_PIXELS: f64 = 60e6;
/// Such a page also keeps within this share of the limit on pixels, which allows for the rounding of its sides.
const MAX_SHARE_OF_PIXEL_LIMIT: f64 = 0.99;
/// A chosen resolution above this is rounded down to a whole number.
const WHOLE_DPI_ABOVE: f64 = 30.0;
/// The longest side that both renderers take.
const MAX_SIDE: f64 = 32_000.0;
/// A filled line is drawn at least this many pixels wide if it can be.
pub(super) const LINE_PIXELS: f64 = 1.05;
/// A page that is only resized is drawn a whole number of times as large as its thumbnail, since a renderer draws small
/// print more coarsely than a resize leaves it.
const USUAL_OVERSAMPLING: Oversampling = Oversampling { times: 4.0, pixels: 800_000.0 };
/// Strokes that the renderer widens to a pixel would make a dense drawing too dark, so a page with thin strokes may be
/// oversampled up to this limit.
const FINEST_OVERSAMPLING: Oversampling = Oversampling { times: 8.0, pixels: 4_000_000.0 };

/// A page that is only resized is still drawn so large that each filled line is this many pixels wide. A thinner one
/// can vanish.
pub(super) const REDUCED_LINE_PIXELS: f64 = 0.5;

/// A limit on oversampling: the largest factor, and the most pixels that the oversampled page may have.
struct Oversampling {
    times: f64,
    pixels: f64,
}

/// The size of a page and the widths of its thin lines, in the page's own units. They decide its resolution.
pub(super) struct Paper {
    sides: [f64; 2],
    units_per_inch: f64,
    /// The widths of the long lines that are filled shapes. Only these raise the resolution; strokes and short lines
    /// are widened instead.
    lines: Vec<f64>,
    /// The width of the thinnest stroke that the renderer would widen to a whole pixel.
    thinnest_stroke: f64,
}

/// The size in pixels at which a page is drawn.
pub(super) struct Resolution {
    pub(super) dpi: f64,
    pub(super) sides: [u64; 2],
    /// Pixels for each unit, across and down.
    pub(super) scale: [f64; 2],
    pub(super) reduced: Option<Reduced>,
}

/// The sizes of a page that is drawn smaller than its `dpi` says.
#[derive(Clone, Copy)]
pub(super) struct Reduced {
    full_sides: [u32; 2],
    sides: [f64; 2],
    /// How many times larger than its thumbnail it is.
    pub(super) oversampling: f64,
}

impl Resolution {
    /// The record of a page that was drawn at this resolution.
    pub(super) fn rasterisation(&self, omissions: Omissions) -> Rasterisation {
        let full_sides = self.reduced.map(|reduced| reduced.full_sides);
        Rasterisation { dpi: self.dpi, full_sides, omissions }
    }
}

impl Paper {
    pub(super) fn new(sides: [f32; 2], units_per_inch: f64) -> Self {
        Self { sides: sides.map(f64::from), units_per_inch, lines: Vec::new(), thinnest_stroke: f64::INFINITY }
    }

    pub(super) fn note_stroke(&mut self, width: f64) {
        self.thinnest_stroke = self.thinnest_stroke.min(width);
    }

    /// Takes note of a filled path, and gives the width of its thinnest line.
    pub(super) fn note_fill(&mut self, path: &BezPath, to_page: Affine, is_even_odd: bool) -> Option<f64> {
        let widths = lines::thinnest(path, to_page, is_even_odd, self.side());
        self.lines.extend(widths.long);
        widths.any
    }

    /// The longer side of the page.
    pub(super) fn side(&self) -> f64 {
        self.sides[0].max(self.sides[1])
    }

    /// Chooses the resolution, unless the order gives one. For a page that is only an image, `own_dpi` is the image's.
    pub(super) fn resolution(&self, own_dpi: Option<f64>, order: &Order) -> Result<Resolution> {
        let inches = self.sides.map(|side| side / self.units_per_inch);
        let dpi_for = |pixels: f64| (pixels / (inches[0] * inches[1])).sqrt();
        let max_pixels = MAX_CHOSEN_PIXELS.min(MAX_SHARE_OF_PIXEL_LIMIT * order.max_pixels as f64);
        let max_dpi = dpi_for(max_pixels).min(MAX_SIDE / inches[0].max(inches[1]));
        let usual = USUAL_DPI.clamp(dpi_for(MIN_USUAL_PIXELS), dpi_for(MAX_USUAL_PIXELS));
        let needed_by_lines = self.lines.iter().map(|line| LINE_PIXELS * self.units_per_inch / line);
        let chosen = needed_by_lines.filter(|&dpi| dpi <= max_dpi).fold(usual.min(max_dpi), f64::max);
        let rounded = if chosen > WHOLE_DPI_ABOVE { chosen.floor() } else { chosen };
        let dpi = order.dpi.or(own_dpi.filter(|&dpi| dpi <= max_dpi)).unwrap_or(rounded);

        let full_sides = inches.map(|side| (side * dpi).round().max(1.0));
        if full_sides[0].max(full_sides[1]) > MAX_SIDE && full_sides[0] * full_sides[1] <= order.max_pixels as f64 {
            return Err(ImageError::Unsupported(format!("a side would be over {MAX_SIDE} pixels; use a lower dpi")));
        }
        let reduced = order.thumbnail.and_then(|thumbnail| self.reduced(full_sides, thumbnail.scale(full_sides)));
        let sides = reduced.map_or(full_sides, |reduced| reduced.sides);
        Ok(Resolution {
            dpi,
            reduced,
            sides: sides.map(|side| side as u64),
            scale: [0, 1].map(|axis| sides[axis] / self.sides[axis]),
        })
    }

    /// How the page is drawn for a thumbnail of this scale. `None` if that would be no smaller than at its full sides.
    fn reduced(&self, full_sides: [f64; 2], scale: f64) -> Option<Reduced> {
        let [width, height] = full_sides.map(|side| (side * scale).round().max(1.0));
        let most = |limit: Oversampling| (limit.pixels / (width * height)).sqrt().floor().clamp(1.0, limit.times);
        let for_strokes = (self.sides[0] / width / self.thinnest_stroke).ceil();
        let for_lines = self.lines.iter().map(|line| (REDUCED_LINE_PIXELS * self.sides[0] / width / line).ceil());
        let oversampling =
            for_lines.fold(for_strokes.clamp(most(USUAL_OVERSAMPLING), most(FINEST_OVERSAMPLING)), f64::max);
        let sides = [width, height].map(|side| side * oversampling);
        let is_smaller = sides[0] < full_sides[0] && sides[1] < full_sides[1];
        is_smaller.then(|| Reduced { full_sides: full_sides.map(|side| side as u32), sides, oversampling })
    }
}
