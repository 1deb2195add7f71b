//! Pixels and their geometry: sizes, packed bitmaps, gray images and the cell grid.

mod affine;
mod bitmap;
mod gray_image;
mod grid;
mod size;
pub(crate) mod staircase;
#[cfg(test)]
pub(crate) mod testing;
mod transpose;

pub(crate) use affine::Affine;
pub(crate) use bitmap::{Bitmap, set_bits, word_masks};
pub(crate) use gray_image::GrayImage;
pub(crate) use grid::{Axis, Grid, nearest_positions};
pub(crate) use size::{Rect, Size};
