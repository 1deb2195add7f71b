//! One reader for each file format, and the text forms in which files and masks arrive.
//!
//! `open` is the way in. It undoes base64 and JSON (`text`), and `signature` then picks a reader from the first bytes.

mod bmp;
mod directory;
mod foreign;
mod frame_buffer;
mod gif;
mod ico;
mod image_crate;
mod inflate;
mod jpeg;
mod json;
mod lzw;
mod open;
mod png;
mod pnm;
mod polled;
mod rle;
mod signature;
mod stripped;
mod text;
mod tiff;
mod webp;

pub(super) use open::open;
pub(crate) use text::decoded_length;
#[cfg(any(feature = "server", test))]
pub(crate) use text::{is_text, max_body_length};
