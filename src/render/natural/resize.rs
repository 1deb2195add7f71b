//! From a page to its thumbnail, in one pass over its rows. Deep data whose tones are stretched takes two.

use std::ops::Range;

use super::extremes::Extremes;
use super::lanczos::{Lanczos, Window, hull};
use super::pooling::Pooling;
use super::strokes::strengthen;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Grid, Rect, Size};
use crate::samples::{ColourImage, Conversion, Page, Result, Row, ToneSurvey, unflattened};

/// Strokes are strengthened only in cells with a side of at least this many source pixels. In smaller cells, no stroke
/// loses much. A higher value leaves more thumbnails as a plain resize.
const MIN_STRENGTHENED_FACTOR: f64 = 1.5;

/// What to show of a page, and how large.
#[derive(Clone, Copy)]
pub(crate) struct View {
    /// A part of the upright page, as if the page had the size `whole`.
    pub(crate) window: Rect,
    pub(crate) whole: Size,
    pub(crate) size: Size,
    /// Without this, the thumbnail is a plain Lanczos resize.
    pub(crate) strengthens_strokes: bool,
}

pub(crate) struct Resized {
    /// Straight RGBA in sRGB.
    pub(crate) pixels: Vec<[u8; 4]>,
    /// Whether its tones were stretched, so that a threshold of the source means nothing in it.
    pub(crate) is_stretched: bool,
}

/// Takes the rows of a page, and gives its thumbnail.
pub(crate) struct Resizer<'a> {
    page: &'a Page<'a>,
    view: View,
    conversion: Conversion<'a>,
    survey: ToneSurvey<'a>,
    resize: WindowResize,
}

impl<'a> Resizer<'a> {
    pub(crate) fn new(page: &'a Page<'a>, view: View, budget: &Budget) -> Result<Self> {
        let conversion = Conversion::new(page, budget)?;
        Ok(Self { page, view, conversion, survey: ToneSurvey::new(page), resize: WindowResize::new(page, view) })
    }

    /// A resizer that has taken all the rows of the page.
    pub(crate) fn of_page(page: &'a Page<'a>, view: View, budget: &Budget) -> Result<Self> {
        let mut resizer = Self::new(page, view, budget)?;
        page.rows(budget, &mut |row| resizer.push(row, budget).map(drop))?;
        Ok(resizer)
    }

    /// Takes the next row, with pixels of whole bytes, and gives its colours.
    pub(crate) fn push<'r>(&'r mut self, row: Row<'r>, budget: &Budget) -> Result<&'r [u8]> {
        self.survey.add(row)?;
        let colours = self.conversion.convert(row)?;
        self.resize.push(colours, budget)?;
        Ok(colours)
    }

    /// The survey of all rows so far, including those outside the window.
    pub(crate) fn survey(&self) -> &ToneSurvey<'a> {
        &self.survey
    }

    pub(crate) fn finish(self, budget: &Budget) -> Result<Resized> {
        let Self { page, view, mut conversion, survey, mut resize } = self;
        // The range of deep samples is known only after the last row, so a stretch needs a second decoding.
        let is_stretched = survey.stretch().is_some_and(|range| conversion.stretch(range));
        if is_stretched {
            resize = WindowResize::new(page, view);
            page.rows(budget, &mut |row| Ok(resize.push(conversion.convert(row)?, budget)?))?;
        }
        let mut pixels = resize.finish(budget)?.turned(page.orientation).pixels();
        pixels.iter_mut().for_each(|pixel| *pixel = unflattened(*pixel));
        conversion.finish(&mut pixels);
        Ok(Resized { pixels, is_stretched })
    }
}

/// What is kept of the rows in the window, in the orientation in which the page is stored.
struct WindowResize {
    /// The rows of the page that the window touches.
    rows: Range<u32>,
    /// The samples of each row that it touches.
    samples: Range<usize>,
    /// The number of the next row.
    y: u32,
    pooling: Option<Pooling>,
    lanczos: Lanczos,
    extremes: Option<Extremes>,
    /// The side of a cell in source pixels.
    factor: f64,
}

impl WindowResize {
    fn new(page: &Page<'_>, view: View) -> Self {
        let window = stored_window(page, view);
        let channels = page.colour_channels();
        let size = page.orientation.size(view.size);
        let hull = hull(window);
        let source = Size::new(hull.width(), hull.height()).expect("a window is never empty");
        let factor = (source.pixels() as f64 / size.pixels() as f64).sqrt();
        let cells = Grid::new(source, size).filter(|_| view.strengthens_strokes && factor >= MIN_STRENGTHENED_FACTOR);
        let (pooling, pooled_window) = Pooling::new(window, size.height(), channels).filter(|_| page.lossy).unzip();
        Self {
            rows: hull.top..hull.bottom,
            samples: hull.left as usize * channels..hull.right as usize * channels,
            y: 0,
            pooling,
            lanczos: Lanczos::new(pooled_window.unwrap_or(window), size, channels),
            extremes: cells.map(|cells| Extremes::new(cells, channels)),
            factor,
        }
    }

    fn push(&mut self, row: &[u8], budget: &Budget) -> Result<(), Interrupted> {
        if self.rows.contains(&self.y) {
            let row = &row[self.samples.clone()];
            if let Some(row) = self.pooling.as_mut().map_or(Some(row), |pooling| pooling.push(row)) {
                self.lanczos.push(row, budget)?;
            }
            if let Some(extremes) = &mut self.extremes {
                extremes.push(row);
            }
        }
        self.y += 1;
        Ok(())
    }

    fn finish(self, budget: &Budget) -> Result<ColourImage, Interrupted> {
        let mut image = self.lanczos.finish(budget)?;
        if let Some(extremes) = &self.extremes {
            strengthen(&mut image, extremes, self.factor as f32, budget)?;
            extremes.clear_ripples(&mut image);
        }
        Ok(image)
    }
}

/// The window of a view in the pixels of the page as it is stored.
fn stored_window(page: &Page<'_>, View { window, whole, .. }: View) -> Window {
    let upright = page.upright_size();
    let corner = |x: u32, y: u32| {
        let across = f64::from(x) * f64::from(upright.width()) / f64::from(whole.width());
        let down = f64::from(y) * f64::from(upright.height()) / f64::from(whole.height());
        page.orientation.to_stored(page.size).apply([across, down])
    };
    let [x0, y0] = corner(window.left, window.top);
    let [x1, y1] = corner(window.right, window.bottom);
    [x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)]
}

/// The most bytes that resizing a page to a thumbnail of `pixels` takes, decoding included.
#[cfg(feature = "server")]
pub(crate) fn memory(page: &Page<'_>, pixels: u64) -> u64 {
    /// The planes that strengthening strokes holds at once, for each channel and beside them.
    const PLANES_PER_CHANNEL: u64 = 10;
    const OTHER_PLANES: u64 = 14;
    /// What decoding and converting hold for each pixel of a row, beside a few stored rows.
    const COLUMN_BYTES: u64 = 20;
    const STORED_ROWS: u64 = 8;
    /// The tables of a profile, and the samples that give the range of deep data.
    const TABLE_BYTES: u64 = 1 << 22;

    let [width, height] = [page.size.width(), page.size.height()].map(u64::from);
    let channels = page.colour_channels() as u64;
    let rows = STORED_ROWS * page.layout.row_bytes(page.size.width()) as u64 + COLUMN_BYTES * width;
    let has_cells = page.size.pixels() as f64 >= pixels as f64 * MIN_STRENGTHENED_FACTOR.powi(2);
    let per_pixel = if has_cells { PLANES_PER_CHANNEL * channels + OTHER_PLANES } else { 2 * channels };
    let has_tables = page.layout.depth() != crate::samples::Depth::BYTE || (page.colour_space)().is_some();
    page.memory
        + u64::from(has_tables) * TABLE_BYTES
        + rows
        + Lanczos::memory(width * channels, height)
        + per_pixel * pixels
}
