//! Turns the rows of a TIFF in Lab or YCbCr into RGB, in samples of the same size.

use moxcms::TransferCharacteristics;

use super::compression::{Compression, YCBCR};
use super::grid::SEPARATE_PLANES;
use super::samples::SampleFormat;
use crate::formats::directory::{Directory, Tag};
use crate::samples::{ImageError, NumberKind, Result, read_unsigned};

/// The photometric interpretation of Lab in which a* and b* are signed.
pub(super) const LAB: u64 = 8;
/// The photometric interpretation of Lab in which a* and b* count from -128.
pub(super) const ICC_LAB: u64 = 9;

/// The shares of red, green and blue in luma where the file gives none: those of ITU-R BT.601.
const USUAL_COEFFICIENTS: [f64; 3] = [0.299, 0.587, 0.114];
/// The matrix from XYZ, each as a share of that of the white of D50, to linear sRGB.
const TO_SRGB: [[f64; 3]; 3] = [[3.0217, -1.6169, -0.4048], [-0.9438, 1.9161, 0.0277], [0.0694, -0.2290, 1.1596]];
/// Below this cube root, Lab follows a straight line.
const LAB_KNEE: f64 = 6.0 / 29.0;

/// Converts rows to RGB in place.
#[derive(Clone, Copy)]
pub(super) struct ColourDecoder {
    format: SampleFormat,
    space: Space,
}

#[derive(Clone, Copy)]
enum Space {
    Lab {
        is_signed: bool,
    },
    /// `references` are the codes of zero and of full strength, for each of the three components.
    YCbCr {
        coefficients: [f64; 3],
        references: [f64; 6],
    },
}

impl ColourDecoder {
    /// The decoder for a page, or `None` if its rows need none. A JPEG decoder converts interleaved YCbCr itself.
    pub(super) fn read(
        tags: &Directory<'_>,
        format: SampleFormat,
        compression: Compression<'_>,
    ) -> Result<Option<Self>> {
        let is_interleaved = tags.number(Tag::PlanarConfiguration)? != Some(SEPARATE_PLANES);
        let space = match tags.number(Tag::Photometric)? {
            Some(YCBCR) if is_interleaved && matches!(compression, Compression::Jpeg { .. }) => return Ok(None),
            Some(YCBCR) => Space::of_ycbcr(tags, format)?,
            Some(lab @ (LAB | ICC_LAB)) if format.count >= 3 => Space::Lab { is_signed: lab == LAB },
            _ => return Ok(None),
        };
        if format.number != NumberKind::Unsigned || !matches!(format.bits, 8 | 16) {
            return Err(ImageError::variant("TIFF in Lab or YCbCr with other samples than integers of 8 or 16 bits"));
        }
        Ok(Some(Self { format, space }))
    }

    pub(super) fn apply(self, row: &mut [u8]) {
        let bytes = self.format.sample_bytes();
        let top = top(self.format);
        let mut last: Option<([u64; 3], [f64; 3])> = None;
        for pixel in row.chunks_exact_mut(bytes * self.format.count) {
            let codes = [0, 1, 2].map(|index| read_unsigned(&pixel[index * bytes..][..bytes], self.format.big_endian));
            let colour = match last {
                Some((known, colour)) if known == codes => colour,
                _ => self.space.to_rgb(codes.map(|code| code as f64), top),
            };
            last = Some((codes, colour));
            for (sample, share) in pixel.chunks_exact_mut(bytes).zip(colour) {
                self.format.write((share.clamp(0.0, 1.0) * top + 0.5) as u64, sample);
            }
        }
    }
}

/// The highest code of a sample.
fn top(format: SampleFormat) -> f64 {
    2_f64.powi(format.bits as i32) - 1.0
}

impl Space {
    fn of_ycbcr(tags: &Directory<'_>, format: SampleFormat) -> Result<Self> {
        if !tags.values(Tag::YCbCrSubSampling)?.is_some_and(|steps| steps.iter().all(|step| step == 1)) {
            return Err(ImageError::variant("this kind of TIFF in subsampled YCbCr"));
        }
        let top = top(format);
        let middle = (top + 1.0) / 2.0;
        let has_ranges = |references: &[f64; 6]| references.as_chunks().0.iter().all(|[zero, full]| zero < full);
        let references = tags.fractions(Tag::ReferenceBlackWhite).filter(has_ranges);
        Ok(Self::YCbCr {
            coefficients: tags.fractions(Tag::YCbCrCoefficients).unwrap_or(USUAL_COEFFICIENTS),
            references: references.unwrap_or([0.0, top, middle, top, middle, top]),
        })
    }

    /// Red, green and blue, which lie from 0 to 1 if the colour is in sRGB.
    fn to_rgb(self, codes: [f64; 3], top: f64) -> [f64; 3] {
        match self {
            Self::Lab { is_signed } => {
                let opponent = |code: f64| match code * 256.0 / (top + 1.0) {
                    value if !is_signed => value - 128.0,
                    value if value >= 128.0 => value - 256.0,
                    value => value,
                };
                rgb_of_lab(100.0 * codes[0] / top, opponent(codes[1]), opponent(codes[2]))
            }
            Self::YCbCr { coefficients: [of_red, of_green, of_blue], references } => {
                let [luma, blueness, redness] = [0, 1, 2].map(|index| {
                    (codes[index] - references[2 * index]) / (references[2 * index + 1] - references[2 * index])
                });
                let red = luma + redness * (1.0 - of_red);
                let blue = luma + blueness * (1.0 - of_blue);
                [red, (luma - of_red * red - of_blue * blue) / of_green, blue]
            }
        }
    }
}

fn rgb_of_lab(lightness: f64, a: f64, b: f64) -> [f64; 3] {
    let root = (lightness + 16.0) / 116.0;
    let cube = |root: f64| if root > LAB_KNEE { root.powi(3) } else { 3.0 * LAB_KNEE.powi(2) * (root - 4.0 / 29.0) };
    let [x, y, z] = [root + a / 500.0, root, root - b / 200.0].map(cube);
    TO_SRGB.map(|row| TransferCharacteristics::Srgb.gamma((row[0] * x + row[1] * y + row[2] * z).clamp(0.0, 1.0)))
}
