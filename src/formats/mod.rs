//! Bytes to samples, and pictures to bytes. Nothing else in the crate knows of file formats.
//!
//! An `Input` is the way in. It undoes base64 and JSON (`text`), and `signature` then picks a reader from the first
//! bytes. `encode`, `coco` and `vector` write the results. A `document` or a `heif` file is read by a `task`, which may
//! run in another process and answers with a `raw_image`.

#[cfg(feature = "bench")]
pub mod bench;
mod bmp;
mod coco;
mod crs;
mod directory;
pub(crate) mod document;
mod encode;
mod foreign;
mod frame_buffer;
mod gif;
mod heif;
mod ico;
mod image_crate;
mod inflate;
mod input;
mod jpeg;
mod json;
mod lzw;
mod masks;
mod png;
mod pnm;
mod polled;
mod polygon;
mod raw_image;
mod signature;
mod stripped;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod tiff;
mod vector;
mod webp;

pub(crate) use coco::encode_rle;
pub(crate) use crs::Crs;
pub(crate) use encode::{FileFormat, Lossy, TILE_SIDE, TiffImage, encode, encode_cog, fits_jpeg, fits_webp};
pub(crate) use heif::Heif;
pub(crate) use input::{Input, RiskyFormat};
#[cfg(feature = "server")]
pub(crate) use json::Form;
pub(crate) use masks::CoveredMask;
pub(crate) use signature::open;
#[cfg(feature = "cli")]
pub(crate) use task::RawImageSink;
pub(crate) use task::{ChildTask, Runner};
#[cfg(any(feature = "server", test))]
pub(crate) use text::is_text;
pub(crate) use text::max_body_length;
pub(crate) use vector::{Paint, encode_geojson, encode_svg};
