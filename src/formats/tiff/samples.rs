//! How a TIFF page stores its samples, and how a decompressed row is restored.

use super::compression::Compression;
use crate::formats::directory::{Directory, Tag};
use crate::samples::{ImageError, NumberKind, Result, pack, read_unsigned};

/// The most samples in a pixel.
const MAX_SAMPLES: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

/// The samples of a page, as stored and as restored. Restoring a row undoes prediction and widens odd sample sizes.
#[derive(Clone, Copy)]
pub(super) struct SampleFormat {
    /// Samples in a pixel.
    pub(super) count: usize,
    /// Bits in a stored sample.
    pub(super) bits: usize,
    /// Bits in a restored sample: whole bytes, unless the page is one sample of 1, 2 or 4 bits.
    pub(super) restored_bits: usize,
    pub(super) number: NumberKind,
    pub(super) big_endian: bool,
    pub(super) predictor: Predictor,
}

impl SampleFormat {
    pub(super) fn read(tags: &Directory<'_>, compression: Compression<'_>) -> Result<Self> {
        let count = tags.number(Tag::SamplesPerPixel)?.unwrap_or(1);
        let bits = tags.number(Tag::BitsPerSample)?.unwrap_or(1);
        let has_equal_depths =
            tags.values(Tag::BitsPerSample)?.is_none_or(|all| all.iter().take(count as usize).all(|each| each == bits));
        // The sample formats are unsigned (1), signed (2), floating point (3) and undefined (4).
        let number = match (tags.number(Tag::SampleFormat)?.unwrap_or(1), bits) {
            (1 | 4, 1..=32 | 64) => Some(NumberKind::Unsigned),
            (2, 8 | 16 | 32 | 64) => Some(NumberKind::Signed),
            (3, 16 | 32 | 64) => Some(NumberKind::Float),
            _ => None,
        };
        let fits = match compression {
            Compression::Fax(_) => count == 1 && bits == 1,
            Compression::Jpeg { .. } => bits == 8,
            _ => has_equal_depths && (1..=MAX_SAMPLES).contains(&count),
        };
        let Some(number) = number.filter(|_| fits) else {
            return Err(ImageError::variant(format_args!("this kind of TIFF with {count} samples of {bits} bits")));
        };
        let count = count as usize;
        let bits = bits as usize;
        let restored_bits =
            if count == 1 && matches!(bits, 1 | 2 | 4) { bits } else { bits.next_power_of_two().max(8) };
        let whole_bytes = bits >= 8 && bits == restored_bits;
        let predicts = match compression {
            Compression::Lzw | Compression::Deflate | Compression::Zstandard => true,
            // tifffile predicts with PackBits. libtiff never does, yet keeps the tag of a file that Pillow saves again.
            // The two are told apart by where they put the directory: tifffile before the pixels, libtiff after them.
            Compression::PackBits => {
                let first_chunk = tags.number(Tag::TileOffsets)?.or(tags.number(Tag::StripOffsets)?);
                whole_bytes && first_chunk.is_some_and(|offset| tags.offset < offset)
            }
            _ => false,
        };
        let predictor = match tags.number(Tag::Predictor)? {
            _ if !predicts => Predictor::None,
            None | Some(1) => Predictor::None,
            Some(2) if whole_bytes => Predictor::Horizontal,
            Some(3) if whole_bytes => Predictor::FloatingPoint,
            Some(other) => return Err(ImageError::variant(format_args!("TIFF with predictor {other} at {bits} bits"))),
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

    /// A restored row in which every sample has one value.
    pub(super) fn uniform_row(&self, value: f64, width: usize) -> Vec<u8> {
        let mut sample = vec![0; self.sample_bytes()];
        self.write(self.number.bits_of(value, self.sample_bytes()), &mut sample);
        if self.restored_bits < 8 {
            pack(&[value as u8; 8], self.restored_bits, &mut sample);
        }
        sample.repeat(self.row_bytes(width) / sample.len())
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
            let start = index * self.bits;
            let end = (index + 1) * self.bits;
            // Samples are a stream of bits. In a big-endian file, GDAL has libtiff reverse those of three bytes.
            let around = read_unsigned(&stored[start / 8..end.div_ceil(8)], !self.big_endian || self.bits != 24);
            self.write(around >> (end.next_multiple_of(8) - end) & ((1 << self.bits) - 1), sample);
        }
    }

    /// Stores a value in a sample, in the file's byte order.
    pub(super) fn write(&self, value: u64, sample: &mut [u8]) {
        sample.copy_from_slice(&value.to_le_bytes()[..sample.len()]);
        if self.big_endian {
            sample.reverse();
        }
    }
}

/// Undoes differencing: adds to each byte the one `step` bytes before it.
fn accumulate(bytes: &mut [u8], step: usize) {
    for index in step..bytes.len() {
        bytes[index] = bytes[index].wrapping_add(bytes[index - step]);
    }
}
