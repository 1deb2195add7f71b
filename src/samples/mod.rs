//! The pixels of an image as they are stored, whatever file they came in.
//!
//! A [`Page`] holds what the headers say, and streams rows in their `layout`. `label_maps` turns those rows into runs
//! of classes, and `storage` remembers how to store them again. `colour_image` and `profile` turn them into colours.

mod colour_image;
mod error;
mod georeference;
mod in_memory;
mod label_maps;
mod layout;
mod orientation;
mod pack;
mod page;
mod profile;
mod storage;
mod table;

pub(crate) use colour_image::{ColourImage, channels_for, narrow, premultiplied, straight};
pub(crate) use error::{FORMATS, ImageError, Result};
pub(crate) use georeference::{Anchor, GeoKeys, Georeference};
pub(crate) use label_maps::read_labels;
pub(crate) use layout::{Alpha, Depth, Layout, Model, Number, Samples, Shade, luma, read_unsigned, rgb_of_inks};
pub(crate) use orientation::Orientation;
pub(crate) use pack::{gather, pack, reverse_each_byte, select, unpack, words_from_bytes};
pub(crate) use page::{DecodeOptions, Drawn, Lines, MAX_SIDE, Metadata, Page, Row, Selection, Sink, emit_rows};
pub(crate) use profile::{MAX_PROFILE_BYTES, Profile};
pub(crate) use storage::{Appearance, Storage};
pub(crate) use table::Table;
