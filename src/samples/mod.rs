//! The pixels of an image as they are stored, whatever file they came in.
//!
//! A [`Page`] holds what the headers say, and streams rows in their `layout`. `label_maps` turns those rows into runs
//! of classes, and `storage` remembers how to store them again. `conversion` turns them into colours, and `tones`
//! finds whether they are meant as colours at all.

mod colour_image;
mod colour_space;
mod conversion;
mod decode_options;
mod error;
mod georeference;
mod label_maps;
mod layout;
mod orientation;
mod pack;
mod page;
mod press;
mod profile;
mod range;
mod shade;
mod solid;
mod storage;
mod table;
mod tones;

pub(crate) use colour_image::{ColourImage, channels_for, narrow, premultiplied, straight, unflattened};
pub(crate) use colour_space::{ColourSpace, MAX_PROFILE_BYTES};
pub(crate) use conversion::Conversion;
pub(crate) use decode_options::{DecodeOptions, MAX_SIDE, Selection};
pub(crate) use error::{FORMATS, ImageError, Result};
pub(crate) use georeference::{Anchor, GeoKeys, Georeference};
pub(crate) use label_maps::read_labels;
pub(crate) use layout::{Alpha, ColourModel, Layout, Samples, read_unsigned};
pub(crate) use orientation::Orientation;
pub(crate) use pack::{gather, pack, reverse_each_byte, select, unpack, words_from_bytes};
#[cfg(feature = "documents")]
pub(crate) use page::Omissions;
pub(crate) use page::{Lines, Metadata, Page, Rasterisation, Row, Sink, emit_rows};
pub(crate) use shade::{Depth, NumberKind, Shade, luma, rgb_of_inks};
pub(crate) use storage::{Storage, ViewerMapping};
pub(crate) use table::Table;
pub(crate) use tones::{INVISIBLE, ToneSurvey, Tones};
#[cfg(any(feature = "heic", feature = "avif"))]
pub(crate) use {colour_space::is_hdr, profile::Profile};
