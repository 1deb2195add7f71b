//! What the bytes of a decoded row mean.

use half::f16;

use super::error::Result;
use super::shade::{Depth, NumberKind, Shade};
use super::table::{Table, TableKind};

/// How the pixels of a page are stored: as indices into a table, or as numbers.
#[derive(Clone, Debug)]
pub(crate) enum Layout {
    Table(Table),
    Samples(Samples),
}

/// Pixels made of whole-byte numbers.
#[derive(Clone, Debug)]
pub(crate) struct Samples {
    pub(crate) model: ColourModel,
    pub(crate) number: NumberKind,
    /// The number of bytes in a sample: 1, 2, 4 or 8.
    pub(crate) bytes: usize,
    pub(crate) big_endian: bool,
    /// The number of samples in a pixel, including any that are neither colour nor alpha.
    pub(crate) count: usize,
    /// The sample value of full intensity.
    pub(crate) white: f64,
    pub(crate) alpha: Alpha,
    /// The colours that the first sample indexes, in a TIFF that has a palette and further samples.
    pub(crate) palette: Option<Table>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColourModel {
    Gray,
    /// Gray with white at zero.
    WhiteIsZero,
    Rgb,
    Cmyk,
}

/// Where the opacity of a pixel is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Alpha {
    Opaque,
    /// It is the sample at this index.
    Straight(usize),
    /// It is the sample at this index, and has been multiplied into the colours.
    Premultiplied(usize),
    /// Pixels with exactly these bytes are transparent.
    Key(Vec<u8>),
}

impl Samples {
    /// Gray, gray with alpha, RGB or RGBA by `count`, in big-endian unsigned samples of one or two bytes.
    pub(crate) fn plain(count: usize, white: u16) -> Self {
        Self {
            model: if count < 3 { ColourModel::Gray } else { ColourModel::Rgb },
            number: NumberKind::Unsigned,
            bytes: if white > 255 { 2 } else { 1 },
            big_endian: true,
            count,
            white: f64::from(white),
            alpha: if count.is_multiple_of(2) { Alpha::Straight(count - 1) } else { Alpha::Opaque },
            palette: None,
        }
    }

    pub(crate) fn depth(&self) -> Depth {
        let narrow = self.bytes == 1 && self.number == NumberKind::Unsigned;
        if narrow { Depth::BYTE } else { Depth { number: self.number, white: self.white } }
    }

    /// The model and the number of the samples, if each is a byte that needs no scaling, and any alpha is the last.
    pub(crate) fn plain_bytes(&self) -> Option<(ColourModel, usize)> {
        let is_in_order = match (self.model, self.count) {
            (ColourModel::Gray, 2) | (ColourModel::Rgb, 4) => self.alpha == Alpha::Straight(self.count - 1),
            (ColourModel::Rgb, 3) => self.alpha == Alpha::Opaque,
            _ => false,
        };
        (is_in_order && self.white == 255.0 && self.palette.is_none()).then_some((self.model, self.count))
    }

    /// Whether the samples are anything but integers from 0 to 65535.
    pub(crate) fn are_wide(&self) -> bool {
        self.number != NumberKind::Unsigned || self.bytes > 2
    }

    /// The bits of one sample of a pixel.
    #[inline]
    pub(crate) fn raw(&self, pixel: &[u8], index: usize) -> u64 {
        read_unsigned(&pixel[index * self.bytes..][..self.bytes], self.big_endian)
    }

    /// The number that the bits of a signed sample stand for.
    #[inline]
    pub(crate) fn signed(&self, raw: u64) -> i64 {
        let spare = 64 - 8 * self.bytes;
        (raw << spare) as i64 >> spare
    }

    /// One sample of a pixel as the file holds it, which may be NaN or infinite.
    #[inline]
    pub(crate) fn stored(&self, pixel: &[u8], index: usize) -> f64 {
        let raw = self.raw(pixel, index);
        match (self.number, self.bytes) {
            (NumberKind::Unsigned, _) => raw as f64,
            (NumberKind::Signed, _) => self.signed(raw) as f64,
            (NumberKind::Float, 2) => f16::from_bits(raw as u16).into(),
            (NumberKind::Float, 4) => f32::from_bits(raw as u32).into(),
            (NumberKind::Float, _) => f64::from_bits(raw),
        }
    }

    /// One sample of a pixel as a finite number. NaN becomes 0.
    #[inline]
    fn sample(&self, pixel: &[u8], index: usize) -> f64 {
        let value = self.stored(pixel, index);
        // The clamp keeps sums of squares finite, and adding zero makes a negative zero positive.
        if value.is_nan() { 0.0 } else { value.clamp(f32::MIN.into(), f32::MAX.into()) + 0.0 }
    }

    /// An alpha sample as an opacity from 0 to 1. In integers of 32 bits or more, GDAL still writes 255 or 65535 for an
    /// opaque pixel. No other writer uses such values there, since they would be far less than one step of 8-bit
    /// opacity.
    #[inline]
    fn opacity(&self, alpha: f64) -> f64 {
        let is_wide = self.bytes > 2 && self.number != NumberKind::Float;
        let opaque = [255.0, 65535.0].into_iter().find(|&opaque| is_wide && alpha <= opaque).unwrap_or(self.white);
        (alpha / opaque).clamp(0.0, 1.0)
    }

    /// The colour and the opacity of one pixel.
    #[inline]
    pub(crate) fn shade(&self, pixel: &[u8]) -> Shade {
        let sample = |index| self.sample(pixel, index);
        let alpha = match &self.alpha {
            Alpha::Opaque => 1.0,
            Alpha::Straight(index) | Alpha::Premultiplied(index) => self.opacity(sample(*index)),
            Alpha::Key(key) => f64::from(key != pixel),
        };
        if let Some(palette) = &self.palette {
            let [red, green, blue, _] = palette.entries[usize::from(pixel[0])].map(f64::from);
            return Shade { channels: [red, green, blue], alpha };
        }
        let mut channels = match self.model {
            ColourModel::Gray => [sample(0); 3],
            ColourModel::WhiteIsZero => [self.white - sample(0); 3],
            ColourModel::Rgb => [0, 1, 2].map(sample),
            ColourModel::Cmyk => {
                [0, 1, 2].map(|ink| (self.white - sample(ink)) * (self.white - sample(3)) / self.white)
            }
        };
        if matches!(self.alpha, Alpha::Premultiplied(_)) && alpha > 0.0 && alpha < 1.0 {
            channels = channels.map(|value| (value / alpha).min(self.white));
        }
        let depth = self.depth();
        if depth.white != self.white || self.model == ColourModel::Cmyk || alpha < 1.0 {
            channels = channels.map(|value| depth.round(value * (depth.white / self.white)));
        }
        Shade { channels, alpha }
    }
}

impl Layout {
    /// Gray, gray with alpha, RGB or RGBA by `count`, with samples from 0 to `white`.
    pub(crate) fn plain(count: usize, white: u16) -> Self {
        match u8::try_from(white) {
            Ok(white) if count == 1 => Self::Table(Table::gray(8, white)),
            _ => Self::Samples(Samples::plain(count, white)),
        }
    }

    pub(crate) fn model(&self) -> ColourModel {
        match self {
            Self::Samples(samples) if samples.palette.is_none() => samples.model,
            Self::Table(table) if table.white.is_some() => ColourModel::Gray,
            _ => ColourModel::Rgb,
        }
    }

    pub(crate) fn is_gray(&self) -> bool {
        match self {
            Self::Table(table) => table.entries.iter().all(|[red, green, blue, _]| red == green && green == blue),
            Self::Samples(_) => matches!(self.model(), ColourModel::Gray | ColourModel::WhiteIsZero),
        }
    }

    /// The number of bits in a stored pixel.
    pub(crate) fn bits(&self) -> usize {
        match self {
            Self::Table(table) => table.bits,
            Self::Samples(samples) => 8 * samples.bytes * samples.count,
        }
    }

    pub(crate) fn row_bytes(&self, width: u32) -> usize {
        (width as usize * self.bits()).div_ceil(8)
    }

    pub(crate) fn depth(&self) -> Depth {
        match self {
            Self::Table(_) => Depth::BYTE,
            Self::Samples(samples) => samples.depth(),
        }
    }

    pub(crate) fn has_alpha(&self) -> bool {
        match self {
            Self::Table(table) => table.entries.iter().any(|entry| entry[3] < 255),
            Self::Samples(samples) => samples.alpha != Alpha::Opaque,
        }
    }

    /// Whether the pixels are nothing but palette indices. [`Self::palette`] also covers indices with further samples.
    pub(crate) fn is_palette(&self) -> bool {
        matches!(self, Self::Table(Table { white: None, .. }))
    }

    /// The colours that the pixels index, if they are indices.
    pub(crate) fn palette(&self) -> Option<&Table> {
        match self {
            Self::Table(table) => table.white.is_none().then_some(table),
            Self::Samples(samples) => samples.palette.as_ref(),
        }
    }

    /// Whether the file stores 0 for white, so that its gray values run against the tones that are shown.
    pub(crate) fn white_is_zero(&self) -> bool {
        match self {
            Self::Table(table) => table.kind == TableKind::WhiteIsZero,
            Self::Samples(samples) => samples.model == ColourModel::WhiteIsZero,
        }
    }

    /// Turns tones into the values that are stored for them. It is its own inverse.
    pub(crate) fn as_stored<const N: usize>(&self, tones: [f64; N]) -> [f64; N] {
        if self.white_is_zero() { tones.map(|tone| self.depth().white - tone) } else { tones }
    }

    /// The palette index or gray value of one pixel, given in whole bytes. It is neither scaled nor inverted, and may
    /// be NaN. True colour has none.
    #[inline]
    pub(crate) fn stored_value(&self, pixel: &[u8]) -> Option<f64> {
        match self {
            Self::Table(table) => Some(table.value(pixel[0]).into()),
            Self::Samples(samples) => {
                matches!(samples.model, ColourModel::Gray | ColourModel::WhiteIsZero).then(|| samples.stored(pixel, 0))
            }
        }
    }

    /// The meaning of one pixel, given in whole bytes.
    pub(crate) fn shade(&self, pixel: &[u8]) -> Result<Shade> {
        match self {
            Self::Table(table) => {
                let [red, green, blue, alpha] = table.entry(pixel[0])?.map(f64::from);
                Ok(Shade { channels: [red, green, blue], alpha: alpha / 255.0 })
            }
            Self::Samples(samples) => Ok(samples.shade(pixel)),
        }
    }
}

/// Reads an integer of up to eight bytes.
#[inline]
pub(crate) fn read_unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}
