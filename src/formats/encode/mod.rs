//! Writes files. The same pixels always give the same bytes.
//!
//! `pixels` and `labels` describe what is to be written as a `Raster`, which `png`, `tiff` or `webp` turns into a file.
//! A `Lossy` format has only one way to store pixels, and takes them as they are.

mod format;
mod jpeg;
mod labels;
mod pixels;
mod png;
mod raster;
mod tiff;
mod tiff_tags;
mod webp;

pub(crate) use format::{FileFormat, Lossy};
pub(crate) use jpeg::fits_jpeg;
pub(crate) use pixels::encode;
pub(crate) use tiff::{TILE_SIDE, TiffImage, encode_cog};
pub(crate) use webp::fits_webp;
