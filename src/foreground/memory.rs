//! What choosing the foreground costs in memory, from the headers of a page alone.

use super::planes::sampled_pixels;
use crate::raster::Size;
use crate::samples::{Depth, Layout, Page};

/// The most bitmaps that choosing the foreground from planes holds at once.
const BITMAPS_BESIDE_PLANES: u64 = 6;
/// The rows that decoders and converters hold at once.
const BUFFERED_ROWS: u64 = 8;
/// Histograms and other tables of fixed size, for samples of up to 8 bits and for deeper ones.
const NARROW_TABLE_BYTES: u64 = 1 << 18;
const DEEP_TABLE_BYTES: u64 = 1 << 22;
/// The bytes that the lists of a label map's classes hold for each value of 16 bits.
const VALUE_BYTES: u64 = 160;
/// The bytes that the survey holds for each pixel of its lines, beside the pixel itself.
const SURVEY_BYTES: u64 = 64;

/// The most bytes that reading a page as a mask holds at once, should its pixels be as varied as their layout allows.
pub(crate) fn memory(page: &Page<'_>) -> u64 {
    let layout = &page.layout;
    let size = page.size;
    let is_narrow = layout.depth() == Depth::BYTE;
    let has_planes = layout.bits() > 1 || page.validity_mask.is_some();

    let bitmaps = if has_planes { BITMAPS_BESIDE_PLANES } else { 1 } * bitmap_bytes(size);
    let turned = if page.orientation == Default::default() { 0 } else { bitmap_bytes(size.transposed()) };
    let plane_bytes = size.pixels() as u64 * if is_narrow { 1 } else { 2 };
    let planes = u64::from(has_planes) * plane_count(page) * plane_bytes;
    let survey = u64::from(has_planes) * sampled_pixels(size) * (SURVEY_BYTES + layout.bits().div_ceil(8) as u64);
    let rows = BUFFERED_ROWS * layout.row_bytes(size.width()) as u64;
    let values = size.pixels().min(1 << 16) as u64;
    let tables = if is_narrow { NARROW_TABLE_BYTES } else { DEEP_TABLE_BYTES + values * VALUE_BYTES };
    page.memory + bitmaps + turned + planes + survey + rows + tables
}

fn bitmap_bytes(size: Size) -> u64 {
    u64::from(size.width().div_ceil(64)) * 8 * u64::from(size.height())
}

/// A page has a plane of tones, and may have one each for opacity, for palette indices and for distances of colour.
fn plane_count(page: &Page<'_>) -> u64 {
    let layout = &page.layout;
    // Colour may be decoded a second time, to measure something other than luma.
    let has_colour =
        layout.is_palette() || page.lossy || matches!(layout, Layout::Samples(samples) if samples.count > 2);
    1 + u64::from(layout.has_alpha()) + u64::from(layout.palette().is_some()) + u64::from(has_colour)
}
