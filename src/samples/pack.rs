//! Moves pixels between packed bits and whole values.

use crate::raster::{Bitmap, Size};

/// Multiplying by this moves the lowest bit of each byte of a word into its highest byte, in order.
const GATHER_FACTOR: u64 = 0x0102_0408_1020_4080;

/// Gathers 64 bytes, each 0 or 1, into a word; the first becomes the lowest bit.
#[inline]
pub(crate) fn gather(flags: &[u8; 64]) -> u64 {
    let mut word = 0;
    for (index, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
        word |= u64::from_le_bytes(*eight).wrapping_mul(GATHER_FACTOR) >> 56 << (8 * index);
    }
    word
}

/// The bitmap of the values that pass `test`.
pub(crate) fn select<T: Copy>(size: Size, values: &[T], test: impl Fn(T) -> bool) -> Bitmap {
    let mut bitmap = Bitmap::new(size);
    for (y, row) in (0..).zip(values.chunks_exact(size.width() as usize)) {
        for (word, block) in bitmap.row_mut(y).iter_mut().zip(row.chunks(64)) {
            let mut flags = [0; 64];
            flags.iter_mut().zip(block).for_each(|(flag, &value)| *flag = u8::from(test(value)));
            *word = gather(&flags);
        }
    }
    bitmap
}

/// Turns a row of bits as files hold them, the first pixel highest, into the words of a bitmap row.
pub(crate) fn words_from_bytes(bytes: &[u8], words: &mut [u64]) {
    let (whole, rest) = bytes.as_chunks::<8>();
    for (word, eight) in words.iter_mut().zip(whole) {
        *word = reverse_each_byte(u64::from_le_bytes(*eight));
    }
    if let Some(word) = words.get_mut(whole.len()) {
        let mut eight = [0; 8];
        eight[..rest.len()].copy_from_slice(rest);
        *word = reverse_each_byte(u64::from_le_bytes(eight));
    }
}

/// Reverses the bits of each byte, by swapping neighbouring bits, then pairs of bits, then halves of a byte.
#[inline]
pub(crate) fn reverse_each_byte(word: u64) -> u64 {
    let swap = |word: u64, mask: u64, shift: u32| (word >> shift & mask) | (word & mask) << shift;
    let bits_swapped = swap(word, 0x5555_5555_5555_5555, 1);
    let pairs_swapped = swap(bits_swapped, 0x3333_3333_3333_3333, 2);
    swap(pairs_swapped, 0x0f0f_0f0f_0f0f_0f0f, 4)
}

/// Widens pixels of 1, 2 or 4 bits, the first one highest in its byte, to a byte each.
pub(crate) fn unpack(packed: &[u8], bits: usize, pixels: &mut [u8]) {
    match bits {
        1 => unpack_groups::<8>(packed, pixels),
        2 => unpack_groups::<4>(packed, pixels),
        4 => unpack_groups::<2>(packed, pixels),
        _ => unpack_groups::<1>(packed, pixels),
    }
}

/// Unpacks `N` pixels from each byte, through a table that is built at compile time.
fn unpack_groups<const N: usize>(packed: &[u8], pixels: &mut [u8]) {
    let widened: &[[u8; N]; 256] = &const {
        let mut table = [[0; N]; 256];
        let mut at = 0;
        while at < 256 * N {
            table[at / N][at % N] = ((at / N) as u8) << (at % N * 8 / N) >> (8 - 8 / N);
            at += 1;
        }
        table
    };
    let (groups, rest) = pixels.as_chunks_mut::<N>();
    groups.iter_mut().zip(packed).for_each(|(group, &byte)| *group = widened[usize::from(byte)]);
    if let Some(&byte) = packed.get(groups.len()) {
        rest.copy_from_slice(&widened[usize::from(byte)][..rest.len()]);
    }
}

/// The reverse of [`unpack`], which also takes pixels of 8 bits.
pub(crate) fn pack(pixels: &[u8], bits: usize, packed: &mut [u8]) {
    if bits == 8 {
        return packed.copy_from_slice(pixels);
    }
    for (byte, group) in packed.iter_mut().zip(pixels.chunks(8 / bits)) {
        *byte = (1..).zip(group).fold(0, |byte, (place, pixel)| byte | pixel << (8 - place * bits));
    }
}

/// How many pixels of `step` bytes at the start of a row are equal.
pub(super) fn run_length(row: &[u8], step: usize) -> usize {
    const BLOCK: usize = 32;
    // In a run, each byte equals the one that lies a pixel further on.
    let here = &row[..row.len() - step];
    let next = &row[step..];
    let blocks = here.as_chunks::<BLOCK>().0.iter().zip(next.as_chunks::<BLOCK>().0);
    let skipped = BLOCK * blocks.take_while(|(here, next)| here == next).count();
    let equal = here[skipped..].iter().zip(&next[skipped..]).take_while(|(here, next)| here == next).count();
    1 + (skipped + equal) / step
}
