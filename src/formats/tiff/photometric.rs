//! What the samples of a TIFF page mean: their colour model, palette, alpha and no-data value.

use half::f16;

use super::colour::{ICC_LAB, LAB};
use super::compression::YCBCR;
use super::samples::SampleFormat;
use crate::formats::directory::{Directory, TIFF, Tag, missing};
use crate::samples::{Alpha, ColourModel, ImageError, Layout, NumberKind, Result, Samples, Table};

// The values of `Photometric`.
const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;
const MASK: u64 = 4;
const CMYK: u64 = 5;

// The values of `ExtraSamples`. Any other is straight alpha.
const UNSPECIFIED: u64 = 0;
const PREMULTIPLIED: u64 = 1;

/// The highest value of white in a page where zero is white. There a tone is white minus the sample, and with a higher
/// white an `f64` would round small samples away.
const EXACT_WHITE: f64 = (1_u64 << (f64::MANTISSA_DIGITS - 1)) as f64;
/// A no-data value within this share of the largest 32-bit float, of either sign, is taken to mean that float.
const EXTREME_FLOAT_TOLERANCE: f64 = 1e-5;

/// The layout of the rows, once Lab and YCbCr have been converted.
pub(super) fn layout(tags: &Directory<'_>, format: &SampleFormat) -> Result<Layout> {
    let SampleFormat { count, bits, restored_bits, number, big_endian, .. } = *format;
    let photometric = interpretation(tags, format)?;
    let is_narrow = bits <= 8 && number == NumberKind::Unsigned;
    let is_table = count == 1 && is_narrow;
    let top = u64::MAX >> (64 - bits);
    let (model, colours) = match photometric {
        WHITE_IS_ZERO if is_table => return Ok(Layout::Table(Table::white_is_zero(restored_bits, top as u8))),
        BLACK_IS_ZERO | MASK if is_table => return Ok(Layout::Table(Table::gray(restored_bits, top as u8))),
        PALETTE if is_table => return Ok(Layout::Table(Table::palette(restored_bits, colour_map(tags)?))),
        WHITE_IS_ZERO => (ColourModel::WhiteIsZero, 1),
        // The indices of a deep palette are class numbers, which serve as gray values.
        BLACK_IS_ZERO | PALETTE => (ColourModel::Gray, 1),
        LAB | ICC_LAB if count < 3 => (ColourModel::Gray, 1),
        RGB | YCBCR | LAB | ICC_LAB => (ColourModel::Rgb, 3),
        CMYK => (ColourModel::Cmyk, 4),
        other => return Err(ImageError::variant(format_args!("TIFF with photometric interpretation {other}"))),
    };
    if count < colours || restored_bits < 8 {
        return Err(ImageError::corrupt(TIFF, "it has too few samples for its colours"));
    }
    let alpha = match tags.values(Tag::ExtraSamples)? {
        None if count == colours + 1 => Alpha::Straight(colours),
        None => Alpha::Opaque,
        Some(extras) => match (colours..count).zip(extras.iter()).find(|&(_, kind)| kind != UNSPECIFIED) {
            Some((index, PREMULTIPLIED)) => Alpha::Premultiplied(index),
            Some((index, _)) => Alpha::Straight(index),
            None => Alpha::Opaque,
        },
    };
    let white = match number {
        NumberKind::Unsigned => top as f64,
        NumberKind::Signed => (top >> 1) as f64,
        NumberKind::Float => 1.0,
    };
    let white = if model == ColourModel::WhiteIsZero { white.min(EXACT_WHITE) } else { white };
    let palette = colour_map(tags).ok().filter(|_| photometric == PALETTE && is_narrow);
    let palette = palette.map(|colours| Table::palette(8, colours));
    Ok(Layout::Samples(Samples {
        model,
        number,
        bytes: format.sample_bytes(),
        big_endian,
        count,
        white,
        alpha,
        palette,
    }))
}

/// The photometric interpretation. A gray page that has a palette counts as a palette page: GDAL shows it so, and
/// rasterio writes label maps that way.
fn interpretation(tags: &Directory<'_>, format: &SampleFormat) -> Result<u64> {
    let usual = match format.count {
        1 if format.bits == 1 => WHITE_IS_ZERO,
        1 | 2 => BLACK_IS_ZERO,
        _ => RGB,
    };
    let may_index = format.bits <= 16 && format.number == NumberKind::Unsigned;
    let colour_map = tags.values(Tag::ColorMap).ok().flatten();
    let has_palette = may_index && colour_map.is_some_and(|map| map.len() == 3 << format.bits);
    Ok(match tags.number(Tag::Photometric)?.unwrap_or(usual) {
        BLACK_IS_ZERO if has_palette => PALETTE,
        photometric => photometric,
    })
}

/// The palette of a page whose indices have 9 to 16 bits.
pub(super) fn deep_palette(tags: &Directory<'_>, format: &SampleFormat) -> Option<Vec<[u8; 4]>> {
    let is_deep = format.restored_bits == 16 && format.number == NumberKind::Unsigned;
    (is_deep && interpretation(tags, format).ok()? == PALETTE).then(|| colour_map(tags).ok())?
}

fn colour_map(tags: &Directory<'_>) -> Result<Vec<[u8; 4]>> {
    let map = tags.values(Tag::ColorMap)?.filter(|map| map.len() >= 3).ok_or(missing(Tag::ColorMap))?;
    let count = map.len() / 3;
    // Some writers put 8-bit colours in the 16-bit table.
    let shift = if map.iter().all(|value| value < 256) { 0 } else { 8 };
    let channel = |index: usize| (map.get(index).unwrap_or(0) >> shift) as u8;
    let colour = |index: usize| [channel(index), channel(count + index), channel(2 * count + index), 255];
    Ok((0..count.min(1 << 16)).map(colour).collect())
}

/// GDAL's no-data value as the samples would hold it, if they can.
pub(super) fn no_data(tags: &Directory<'_>, format: &SampleFormat) -> Option<f64> {
    let value: f64 = std::str::from_utf8(tags.text(Tag::GdalNoData)?).ok()?.trim().parse().ok()?;
    let values = 2_f64.powi(format.bits as i32);
    let whole_within =
        |lowest: f64| (value.fract() == 0.0 && (lowest..=lowest + values - 1.0).contains(&value)).then_some(value);
    match (format.number, format.bits) {
        (NumberKind::Unsigned, _) => whole_within(0.0),
        (NumberKind::Signed, _) => whole_within(-values / 2.0),
        (NumberKind::Float, 16) => Some(f16::from_f64(value).into()),
        // The lowest 32-bit float is a usual choice, and is often printed with too few digits.
        (NumberKind::Float, 32) if (value.abs() / f64::from(f32::MAX) - 1.0).abs() < EXTREME_FLOAT_TOLERANCE => {
            Some(f64::from(f32::MAX).copysign(value))
        }
        (NumberKind::Float, 32) => Some((value as f32).into()),
        (NumberKind::Float, _) => Some(value),
    }
}
