//! Anti-aliased pictures that, cut at 128, are exactly a given binary picture, so that its verdict holds for them.
//!
//! An ordinary resample of the source supplies the shades ([`lanczos`], [`bilinear`]). [`constrain()`] then moves them
//! as little as it must to put each pixel on its side of the cut and to make thin lines and gaps visible.

mod bilinear;
mod constrain;
mod lanczos;
mod shades;

pub(crate) use constrain::constrain;
pub(crate) use lanczos::shrink as coverage;
pub(crate) use shades::{shades, shades_mapped};
