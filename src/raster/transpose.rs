//! Transposition in blocks of 64×64 bits, which lets row algorithms serve columns too.

use fearless_simd::{Level, dispatch};

use super::Bitmap;

/// Writes a bitmap, mirrored in its main diagonal, into an empty `result` of the right size.
pub(super) fn transpose(bitmap: &Bitmap, result: &mut Bitmap) {
    dispatch!(Level::new(), _ => transpose_blocks(bitmap, result));
}

#[inline(always)]
fn transpose_blocks(bitmap: &Bitmap, result: &mut Bitmap) {
    let stride = bitmap.stride();
    let result_stride = result.stride();
    let result_words = result.words_mut();
    for (band, rows) in bitmap.words().chunks(64 * stride).enumerate() {
        for column in 0..stride {
            let mut block = [0; 64];
            let mut any = 0;
            for (word, row) in block.iter_mut().zip(rows.chunks_exact(stride)) {
                *word = row[column];
                any |= *word;
            }
            if any == 0 {
                continue;
            }
            transpose_block(&mut block);
            let targets = result_words[column * 64 * result_stride..].chunks_exact_mut(result_stride);
            for (row, word) in targets.zip(block) {
                row[band] = word;
            }
        }
    }
}

#[inline(always)]
fn transpose_block(block: &mut [u64; 64]) {
    swap_corners::<32>(block, 0x0000_0000_ffff_ffff);
    swap_corners::<16>(block, 0x0000_ffff_0000_ffff);
    swap_corners::<8>(block, 0x00ff_00ff_00ff_00ff);
    swap_corners::<4>(block, 0x0f0f_0f0f_0f0f_0f0f);
    swap_corners::<2>(block, 0x3333_3333_3333_3333);
    swap_corners::<1>(block, 0x5555_5555_5555_5555);
}

/// Swaps the off-diagonal `N`×`N` corners of every `2N`×`2N` square.
#[inline(always)]
fn swap_corners<const N: usize>(block: &mut [u64; 64], mask: u64) {
    for square in block.chunks_exact_mut(2 * N) {
        let (upper, lower) = square.split_at_mut(N);
        for (a, b) in upper.iter_mut().zip(lower) {
            let difference = (*a >> N ^ *b) & mask;
            *a ^= difference << N;
            *b ^= difference;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::raster::Bitmap;
    use crate::raster::testing::{Rng, size};

    #[test]
    fn transposition_swaps_coordinates() {
        for (width, height) in [(1, 1), (64, 64), (70, 3), (130, 200)] {
            let bitmap = Rng::new(2).noise(size(width, height), 0.4);
            assert_eq!(bitmap.transposed(), Bitmap::from_fn(size(height, width), |x, y| bitmap.get(y, x)));
        }
    }
}
