//! Bytes to samples, and pictures to bytes. Nothing else in the crate knows of file formats.
//!
//! `open` is the way in. It undoes base64 and JSON (`text`), and `signature` then picks a reader from the first bytes.
//! `encode`, `coco` and `vector` write the results. A PDF or an SVG is first drawn by `document`.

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
mod ico;
mod image_crate;
mod inflate;
mod jpeg;
mod json;
mod lzw;
mod masks;
mod open;
mod png;
mod pnm;
mod polled;
mod polygon;
mod signature;
mod stripped;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod tiff;
mod vector;
mod webp;

pub(crate) use coco::encode_rle;
pub(crate) use crs::crs_name;
pub(crate) use encode::{FileFormat, TILE_SIDE, TiffImage, encode, encode_cog, encode_jpeg};
#[cfg(feature = "server")]
pub(crate) use json::needs_width_and_height;
pub(crate) use open::open;
pub(crate) use text::decoded_length;
#[cfg(any(feature = "server", test))]
pub(crate) use text::{is_text, max_body_length};
pub(crate) use vector::{Paint, encode_geojson, encode_svg};
