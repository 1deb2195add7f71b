//! The chunks that say what the samples of a PNG stand for.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::chunks::chunks;
use crate::samples::{ColourSpace, MAX_PROFILE_BYTES};

/// `gAMA` and `cHRM` give their numbers in these units.
const UNIT: f32 = 1e-5;
/// Writers give a gamma in this range, which is about 1/2.2, to samples that are sRGB.
const SRGB_GAMMAS: std::ops::RangeInclusive<f32> = 0.44..=0.47;

/// The colour space that the chunks give, or `None` for sRGB. Where a file has several of them, the PNG specification
/// ranks them `cICP`, `iCCP`, `sRGB`, and then `gAMA` with `cHRM`.
pub(super) fn colour_space(bytes: &[u8]) -> Option<ColourSpace> {
    let data = |kind: &[u8]| Some(chunks(bytes).find(|chunk| chunk.kind == kind && chunk.is_intact())?.data());
    if let Some(&[primaries, transfer, _, range]) = data(b"cICP") {
        return Some(ColourSpace::Coded { primaries, transfer, is_full_range: range != 0 });
    }
    if let Some(profile) = data(b"iCCP").and_then(profile) {
        return Some(ColourSpace::Icc(profile));
    }
    if data(b"sRGB").is_some() {
        return None;
    }
    let [gamma] = numbers(data(b"gAMA")?)?;
    let chromaticities = data(b"cHRM").and_then(numbers);
    (gamma > 0.0 && !SRGB_GAMMAS.contains(&gamma))
        .then(|| ColourSpace::Power { exponent: gamma.recip(), chromaticities })
}

fn profile(data: &[u8]) -> Option<Vec<u8>> {
    // A name, its closing zero and the method of compression come first.
    let compressed = data.get(data.iter().position(|&byte| byte == 0)? + 2..)?;
    let mut profile = Vec::new();
    ZlibDecoder::new(compressed).take(MAX_PROFILE_BYTES as u64).read_to_end(&mut profile).ok()?;
    Some(profile)
}

fn numbers<const N: usize>(data: &[u8]) -> Option<[f32; N]> {
    let words: &[[u8; 4]; N] = data.as_chunks().0.try_into().ok()?;
    Some(words.map(|word| u32::from_be_bytes(word) as f32 * UNIT))
}
