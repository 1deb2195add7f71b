//! How a TIFF page stores its samples, what they mean, and how a decompressed row is restored.

use super::TIFF;
use super::chunk::Compression;
use super::directory::{Directory, Tag, missing};
use crate::codec::error::{CodecError, Result};
use crate::codec::layout::{Alpha, Layout, Model, Number, Samples, Table, read_unsigned};

const MAX_SAMPLES: u64 = 16;

const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;
const MASK: u64 = 4;
const CMYK: u64 = 5;
pub(super) const YCBCR: u64 = 6;
const LAB: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    /// Samples in a pixel.
    pub(super) count: usize,
    /// Bits in a stored sample.
    pub(super) bits: usize,
    /// Bits in a restored sample: whole bytes, unless the page is one sample of 1, 2 or 4 bits.
    pub(super) restored_bits: usize,
    pub(super) number: Number,
    pub(super) big_endian: bool,
    pub(super) predictor: Predictor,
}

impl Format {
    pub(super) fn read(tags: &Directory<'_>, compression: Compression<'_>) -> Result<Self> {
        let count = tags.number(Tag::SamplesPerPixel)?.unwrap_or(1);
        let bits = tags.number(Tag::BitsPerSample)?.unwrap_or(1);
        let even =
            tags.values(Tag::BitsPerSample)?.is_none_or(|all| all.iter().take(count as usize).all(|each| each == bits));
        let number = match (tags.number(Tag::SampleFormat)?.unwrap_or(1), bits) {
            (1 | 4, 1..=32 | 64) => Some(Number::Unsigned),
            (2, 8 | 16 | 32 | 64) => Some(Number::Signed),
            (3, 16 | 32 | 64) => Some(Number::Float),
            _ => None,
        };
        let fits = match compression {
            Compression::Fax(_) => count == 1 && bits == 1,
            Compression::Jpeg { .. } => bits == 8,
            _ => even && (1..=MAX_SAMPLES).contains(&count),
        };
        let Some(number) = number.filter(|_| fits) else {
            return Err(CodecError::variant(format_args!("this kind of TIFF with {count} samples of {bits} bits")));
        };
        let (count, bits) = (count as usize, bits as usize);
        let restored_bits =
            if count == 1 && matches!(bits, 1 | 2 | 4) { bits } else { bits.next_power_of_two().max(8) };
        let whole_bytes = bits >= 8 && bits == restored_bits;
        let predictor = match tags.number(Tag::Predictor)? {
            _ if !matches!(compression, Compression::Lzw | Compression::Deflate) => Predictor::None,
            None | Some(1) => Predictor::None,
            Some(2) if whole_bytes => Predictor::Horizontal,
            Some(3) if whole_bytes => Predictor::FloatingPoint,
            Some(other) => return Err(CodecError::variant(format_args!("TIFF with predictor {other} at {bits} bits"))),
        };
        Ok(Self { count, bits, restored_bits, number, big_endian: tags.big_endian, predictor })
    }

    pub(super) fn stored_row_bytes(&self, width: usize) -> usize {
        (width * self.count * self.bits).div_ceil(8)
    }

    pub(super) fn row_bytes(&self, width: usize) -> usize {
        (width * self.count * self.restored_bits).div_ceil(8)
    }

    pub(super) fn sample_bytes(&self) -> usize {
        self.restored_bits.div_ceil(8)
    }

    pub(super) fn layout(&self, tags: &Directory<'_>, compression: Compression<'_>) -> Result<Layout> {
        let usual = match self.count {
            1 if self.bits == 1 => WHITE_IS_ZERO,
            1 | 2 => BLACK_IS_ZERO,
            _ => RGB,
        };
        let photometric = tags.number(Tag::Photometric)?.unwrap_or(usual);
        let indexes = self.count == 1 && self.bits <= 8 && self.number == Number::Unsigned;
        let top = u64::MAX >> (64 - self.bits);
        let full_chroma = || {
            Ok::<_, CodecError>(tags.values(Tag::YCbCrSubSampling)?.is_some_and(|all| all.iter().all(|step| step == 1)))
        };
        let interleaved = tags.number(Tag::PlanarConfiguration)? != Some(2);
        let converted = interleaved && matches!(compression, Compression::Jpeg { .. });
        let (model, colours) = match photometric {
            WHITE_IS_ZERO if indexes => return Ok(Layout::Table(Table::ink(self.restored_bits, top as u8))),
            BLACK_IS_ZERO | MASK if indexes => return Ok(Layout::Table(Table::gray(self.restored_bits, top as u8))),
            PALETTE if indexes => return self.palette(tags),
            WHITE_IS_ZERO => (Model::Ink, 1),
            // The indices of a deep palette are class numbers, which serve as gray values.
            BLACK_IS_ZERO | PALETTE => (Model::Gray, 1),
            RGB => (Model::Rgb, 3),
            CMYK => (Model::Cmyk, 4),
            YCBCR if converted => (Model::Rgb, 3),
            YCBCR if full_chroma()? => (Model::Gray, 3),
            LAB => (Model::Gray, 3),
            YCBCR => return Err(CodecError::variant("this kind of TIFF in subsampled YCbCr")),
            other => return Err(CodecError::variant(format_args!("TIFF with photometric interpretation {other}"))),
        };
        if self.count < colours || self.restored_bits < 8 {
            return Err(CodecError::corrupt(TIFF, "it has too few samples for its colours"));
        }
        let alpha = match tags.values(Tag::ExtraSamples)? {
            None if self.count == colours + 1 => Alpha::Straight(colours),
            None => Alpha::Opaque,
            Some(extras) => match (colours..self.count).zip(extras.iter()).find(|&(_, kind)| kind != 0) {
                Some((index, 1)) => Alpha::Premultiplied(index),
                Some((index, _)) => Alpha::Straight(index),
                None => Alpha::Opaque,
            },
        };
        let white = match self.number {
            Number::Unsigned => top as f64,
            Number::Signed => (top >> 1) as f64,
            Number::Float => 1.0,
        };
        let Self { count, number, big_endian, .. } = *self;
        Ok(Layout::Samples(Samples { model, number, bytes: self.sample_bytes(), big_endian, count, white, alpha }))
    }

    fn palette(&self, tags: &Directory<'_>) -> Result<Layout> {
        let map = tags.values(Tag::ColorMap)?.filter(|map| map.len() >= 3).ok_or(missing(Tag::ColorMap))?;
        let count = map.len() / 3;
        // Some writers put 8-bit colours in the 16-bit table.
        let shift = if map.iter().take(3 * 256).all(|value| value < 256) { 0 } else { 8 };
        let channel = |index: usize| (map.get(index).unwrap_or(0) >> shift) as u8;
        let entries =
            (0..count.min(256)).map(|index| [channel(index), channel(count + index), channel(2 * count + index), 255]);
        Ok(Layout::Table(Table::palette(self.restored_bits, entries.collect())))
    }

    /// Undoes prediction or widens odd sample sizes, using `spare`, which has the length of a restored row.
    pub(super) fn restore<'r>(&self, stored: &'r [u8], spare: &'r mut [u8]) -> &'r [u8] {
        let bytes = self.sample_bytes();
        match self.predictor {
            Predictor::None if self.bits == self.restored_bits => return stored,
            Predictor::None => self.widen(stored, spare),
            Predictor::Horizontal if bytes == 1 => {
                spare.copy_from_slice(stored);
                accumulate(spare, self.count);
            }
            Predictor::Horizontal => {
                let mut sums = [0_u64; MAX_SAMPLES as usize];
                let samples = spare.chunks_exact_mut(bytes).zip(stored.chunks_exact(bytes));
                for ((sample, difference), channel) in samples.zip((0..self.count).cycle()) {
                    sums[channel] = sums[channel].wrapping_add(read_unsigned(difference, self.big_endian));
                    self.write(sums[channel], sample);
                }
            }
            // The row holds the highest byte of every sample, then the next, each as a difference.
            Predictor::FloatingPoint => {
                let mut planes = stored.to_vec();
                accumulate(&mut planes, self.count);
                for (place, plane) in planes.chunks_exact(stored.len() / bytes).enumerate() {
                    let place = if self.big_endian { place } else { bytes - 1 - place };
                    spare.chunks_exact_mut(bytes).zip(plane).for_each(|(sample, &byte)| sample[place] = byte);
                }
            }
        }
        spare
    }

    fn widen(&self, stored: &[u8], row: &mut [u8]) {
        for (index, sample) in row.chunks_exact_mut(self.sample_bytes()).enumerate() {
            let (start, end) = (index * self.bits, (index + 1) * self.bits);
            // Samples of three bytes follow the byte order of the file; all others are a stream of bits.
            let around = read_unsigned(&stored[start / 8..end.div_ceil(8)], self.big_endian || self.bits != 24);
            self.write(around >> (end.next_multiple_of(8) - end) & ((1 << self.bits) - 1), sample);
        }
    }

    fn write(&self, value: u64, sample: &mut [u8]) {
        sample.copy_from_slice(&value.to_le_bytes()[..sample.len()]);
        if self.big_endian {
            sample.reverse();
        }
    }
}

fn accumulate(bytes: &mut [u8], step: usize) {
    for index in step..bytes.len() {
        bytes[index] = bytes[index].wrapping_add(bytes[index - step]);
    }
}
