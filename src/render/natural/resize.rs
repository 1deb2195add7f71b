//! From a page to its thumbnail, in one pass over its rows.

use super::extremes::Extremes;
use super::lanczos::{Lanczos, Window, hull};
use super::pooling::Pooling;
use super::strokes::strengthen;
use crate::budget::Budget;
use crate::raster::{Grid, Rect, Size};
use crate::samples::{ColourImage, Conversion, Page, Result, ToneSurvey, Tones, unflattened};

/// In cells of fewer source pixels a side than this, no stroke loses much.
const LEAST_FACTOR: f64 = 1.5;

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
    /// Of the whole page.
    pub(crate) tones: Tones,
    /// Whether its tones were stretched, so that a threshold of the source means nothing in it.
    pub(crate) is_stretched: bool,
}

pub(crate) fn resize(page: &Page<'_>, view: View, budget: &Budget) -> Result<Resized> {
    let mut conversion = Conversion::new(page);
    let mut survey = ToneSurvey::new(page);
    let mut image = gather(page, &mut conversion, Some(&mut survey), view, budget)?;
    // The range of deep data is known only after its last row.
    let is_stretched = survey.stretch().is_some_and(|range| conversion.stretch(range));
    if is_stretched {
        image = gather(page, &mut conversion, None, view, budget)?;
    }
    let mut pixels = image.turned(page.orientation).pixels();
    pixels.iter_mut().for_each(|pixel| *pixel = unflattened(*pixel));
    conversion.finish(&mut pixels);
    Ok(Resized { pixels, tones: survey.tones(), is_stretched })
}

/// The thumbnail in the orientation in which the page is stored.
fn gather(
    page: &Page<'_>,
    conversion: &mut Conversion<'_>,
    mut survey: Option<&mut ToneSurvey<'_>>,
    view: View,
    budget: &Budget,
) -> Result<ColourImage> {
    let (window, channels) = (stored_window(page, view), conversion.channels);
    let size = page.orientation.size(view.size);
    let hull = hull(window);
    let source = Size::new(hull.width(), hull.height()).expect("a window is never empty");
    let factor = (source.pixels() as f64 / size.pixels() as f64).sqrt();
    let cells = Grid::new(source, size).filter(|_| view.strengthens_strokes && factor >= LEAST_FACTOR);

    let (mut pooling, pooled_window) = Pooling::new(window, size.height(), channels).filter(|_| page.lossy).unzip();
    let mut lanczos = Lanczos::new(pooled_window.unwrap_or(window), size, channels);
    let mut extremes = cells.map(|cells| Extremes::new(cells, channels));
    let mut y = 0;
    conversion.rows(budget, &mut |stored, converted| {
        survey.iter_mut().try_for_each(|survey| survey.add(stored))?;
        if (hull.top..hull.bottom).contains(&y) {
            let row = &converted[hull.left as usize * channels..hull.right as usize * channels];
            if let Some(row) = pooling.as_mut().map_or(Some(row), |pooling| pooling.push(row)) {
                lanczos.push(row, budget)?;
            }
            extremes.iter_mut().for_each(|extremes| extremes.push(row));
        }
        y += 1;
        Ok(())
    })?;
    let mut image = lanczos.finish(budget)?;
    if let Some(extremes) = &extremes {
        strengthen(&mut image, extremes, factor as f32, budget)?;
    }
    Ok(image)
}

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

/// The most bytes that resizing a page to so many pixels takes, decoding included.
#[cfg(feature = "server")]
pub(crate) fn memory(page: &Page<'_>, pixels: u64) -> u64 {
    /// The planes that strengthening strokes holds at once, for each channel and beside them.
    const PLANES: (u64, u64) = (10, 14);
    /// What decoding and converting hold for each pixel of a row, beside a few stored rows.
    const COLUMN_BYTES: u64 = 20;
    const STORED_ROWS: u64 = 8;
    /// The tables of a profile.
    const TABLE_BYTES: u64 = 1 << 21;

    let [width, height] = [page.size.width(), page.size.height()].map(u64::from);
    let channels = page.colour_channels() as u64;
    let rows = STORED_ROWS * page.layout.row_bytes(page.size.width()) as u64 + COLUMN_BYTES * width;
    let has_cells = page.size.pixels() as f64 >= pixels as f64 * LEAST_FACTOR.powi(2);
    let per_pixel = if has_cells { PLANES.0 * channels + PLANES.1 } else { 2 * channels };
    page.memory + TABLE_BYTES + rows + Lanczos::memory(width * channels, height) + per_pixel * pixels
}
