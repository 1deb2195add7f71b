//! What single colours look like.

use crate::samples::View;

/// The least difference between the channels of a class colour; tinted paper and ink stay under it.
pub(super) const VIVID: u8 = 64;
/// Spots of colour with fewer pixels may be artefacts of compression.
pub(super) const LEAST_SHAPE: u32 = 16;
/// A colour within this distance of a line of blends is one of them.
const BLEND_TOLERANCE: i64 = 16;

pub(super) fn chroma(colour: [u8; 3]) -> u8 {
    View::Lightest.tone(colour) - View::Darkest.tone(colour)
}

/// Whether the colours lie on one line through `origin`, as the blends of one ink with its paper do.
pub(super) fn is_ramp(origin: [u8; 3], colours: &[[u8; 3]]) -> bool {
    let offset = |colour: &[u8; 3]| [0, 1, 2].map(|channel| i64::from(colour[channel]) - i64::from(origin[channel]));
    let dot = |a: [i64; 3], b: [i64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let axis = colours.iter().map(offset).max_by_key(|&step| dot(step, step)).unwrap_or_default();
    colours
        .iter()
        .map(offset)
        .all(|step| (dot(step, step) - BLEND_TOLERANCE.pow(2)) * dot(axis, axis) <= dot(step, axis).pow(2))
}
