//! How a file stores the values of a label map, so that a result can be stored in the same way.

use super::error::{ImageError, Result};
use super::layout::{Alpha, ColourModel, Layout, Samples};
use super::page::Page;
use super::shade::NumberKind;
use super::table::{Table, TableKind};
use crate::classes::ValueKind;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Storage {
    pub(crate) kind: ValueKind,
    /// The number of bits in a sample.
    pub(crate) bits: usize,
    pub(crate) appearance: ViewerMapping,
    /// The samples of the gray or RGB value that a PNG shows as transparent.
    pub(crate) colour_key: Option<Vec<u16>>,
    /// The sample value that a GeoTIFF marks as no data.
    pub(crate) no_data: Option<f64>,
}

/// How a viewer shows the values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ViewerMapping {
    /// As grays or colours.
    Plain,
    WhiteIsZero,
    /// As the gray of the first band, or as the colour of the first three. No band is alpha.
    Bands {
        is_rgb: bool,
    },
    /// Through these RGBA colours, as the file gives them. An index may lie beyond them.
    Palette(Vec<[u8; 4]>),
    /// As colours with no file behind them, which may therefore be written through a palette.
    Painted,
}

impl Storage {
    /// The storage of a map that did not come from a file. Numbers take 64 bits unless [`Storage::with_bits`] says
    /// otherwise.
    pub(crate) fn for_kind(kind: ValueKind) -> Self {
        let (bits, appearance) = match kind {
            ValueKind::Colour { bits, .. } => (bits.into(), ViewerMapping::Painted),
            _ => (64, ViewerMapping::Plain),
        };
        Self { kind, bits, appearance, colour_key: None, no_data: None }
    }

    /// The same storage with samples of 8, 16, 32 or 64 bits, which must hold every value.
    pub(crate) fn with_bits(self, bits: usize) -> Self {
        Self { bits, ..self }
    }

    /// The storage of a page. A page whose pixels cannot be classes is refused.
    pub(crate) fn of(page: &Page<'_>) -> Result<Self> {
        if page.lossy {
            return Err(not_a_label_map(
                "the file is compressed with loss, as JPEG is, which changes the values along every edge; \
                 save the label map as PNG or as a TIFF without JPEG",
            ));
        }
        match &page.layout {
            Layout::Table(table) => Ok(Self::of_table(table, page)),
            Layout::Samples(samples) => Self::of_samples(samples, page),
        }
    }

    fn of_table(table: &Table, page: &Page<'_>) -> Self {
        let appearance = match &table.kind {
            TableKind::Gray | TableKind::Pbm => ViewerMapping::Plain,
            TableKind::WhiteIsZero => ViewerMapping::WhiteIsZero,
            TableKind::Palette(colours) => ViewerMapping::Palette(colours.clone()),
        };
        let key = table.entries.iter().position(|entry| entry[3] == 0).filter(|_| table.white.is_some());
        let colour_key = key.map(|index| vec![index as u16]);
        Self { kind: ValueKind::Unsigned, bits: table.bits, appearance, colour_key, no_data: page.no_data }
    }

    fn of_samples(samples: &Samples, page: &Page<'_>) -> Result<Self> {
        let appearance = match (samples.palette.as_ref().map(|table| &table.kind), &page.deep_palette) {
            (Some(TableKind::Palette(colours)), _) | (_, Some(colours)) => ViewerMapping::Palette(colours.clone()),
            _ if samples.model == ColourModel::WhiteIsZero => ViewerMapping::WhiteIsZero,
            _ if samples.alpha == Alpha::Opaque && samples.count.is_multiple_of(2) => {
                ViewerMapping::Bands { is_rgb: samples.model == ColourModel::Rgb }
            }
            _ => ViewerMapping::Plain,
        };
        let colour_key = match &samples.alpha {
            Alpha::Key(key) if key.len() == samples.count * samples.bytes => {
                Some((0..samples.count).map(|index| samples.raw(key, index) as u16).collect())
            }
            _ => None,
        };
        let is_plain = matches!(appearance, ViewerMapping::Plain | ViewerMapping::Bands { .. });
        let kind = value_kind(samples, is_plain)?;
        Ok(Self { kind, bits: 8 * samples.bytes, appearance, colour_key, no_data: page.no_data })
    }

    pub(crate) fn kind(&self) -> ValueKind {
        self.kind
    }

    /// The stored value of the pixels without data, if the file names one. In colour, they are the opaque gray of it.
    pub(crate) fn no_data(&self) -> Option<u64> {
        self.no_data.map(|value| match self.kind {
            ValueKind::Unsigned => value as u64,
            ValueKind::Signed => value as i64 as u64,
            ValueKind::Float => ValueKind::float(value),
            ValueKind::Colour { channels, bits } => {
                let is_alpha = |channel| channels % 2 == 0 && channel == channels - 1 && !self.has_plain_bands();
                let sample = |channel| if is_alpha(channel) { (1 << bits) - 1 } else { value as u64 };
                (0..channels).fold(0, |colour, channel| colour << bits | sample(channel))
            }
        })
    }

    /// The RGBA colours that the file gives to its indices. An index may lie beyond them.
    pub(crate) fn palette(&self) -> Option<&[[u8; 4]]> {
        match &self.appearance {
            ViewerMapping::Palette(colours) => Some(colours),
            _ => None,
        }
    }

    /// Whether the last band would be taken for alpha in any format but TIFF.
    pub(crate) fn has_plain_bands(&self) -> bool {
        matches!(self.appearance, ViewerMapping::Bands { .. })
    }

    /// Whether PNG can hold the values at their depth, their bands and their palette.
    pub(crate) fn fits_png(&self) -> bool {
        let most_bits = if self.palette().is_some() { 8 } else { 16 };
        matches!(self.kind, ValueKind::Unsigned | ValueKind::Colour { .. })
            && self.bits <= most_bits
            && !self.has_plain_bands()
    }
}

/// What makes the class of a pixel: all its samples, where a colour can hold them, or else the first, if there is at
/// most an alpha beside it.
fn value_kind(samples: &Samples, is_plain: bool) -> Result<ValueKind> {
    let is_narrow = samples.number == NumberKind::Unsigned && samples.bytes <= 2;
    let only_alpha_beside = samples.count == 2 && samples.alpha != Alpha::Opaque;
    match samples.model {
        ColourModel::Cmyk => {
            Err(not_a_label_map("the image is in CMYK; save the label map in gray, RGB or with a palette"))
        }
        _ if is_plain && is_narrow && (2..=4).contains(&samples.count) => {
            Ok(ValueKind::Colour { channels: samples.count as u8, bits: 8 * samples.bytes as u8 })
        }
        _ if samples.count == 1 || only_alpha_beside => Ok(match samples.number {
            NumberKind::Unsigned => ValueKind::Unsigned,
            NumberKind::Signed => ValueKind::Signed,
            NumberKind::Float => ValueKind::Float,
        }),
        _ => Err(not_a_label_map(format_args!(
            "the image has {} bands of {} bits; save the band that holds the classes by itself",
            samples.count,
            8 * samples.bytes
        ))),
    }
}

pub(crate) fn not_a_label_map(cause: impl std::fmt::Display) -> ImageError {
    ImageError::NoLabelMap(format!("mode: classes needs a label map, but {cause}, or use mode=binary"))
}
