//! Files in and out: bitmaps, gray images and label maps.
//!
//! A reader in `formats` turns headers into a `Page`, which streams rows in their stored layout. `two_tone` packs them
//! straight into bits while only two values have appeared; other pictures become `Planes` of tone and alpha, and
//! `binarise` chooses the foreground of either. `label_maps` turns the rows into runs of classes instead. `encode` and
//! `coco` write the results.

#[cfg(feature = "bench")]
pub mod bench;
mod binarise;
mod coco;
mod encode;
mod error;
mod formats;
mod label_maps;
mod layout;
mod orientation;
mod pack;
mod page;
mod planes;
mod ranks;
mod read;
pub(crate) mod render;
mod storage;
mod table;
#[cfg(test)]
mod tests;
mod two_tone;

pub(crate) use binarise::{
    BinariseOptions, Binarised, Foreground, Polarity, Threshold, Warning, WarningCode, thumbnail_warning,
};
pub(crate) use coco::{CocoRle, encode_class_rles, encode_rle};
pub(crate) use encode::{FileFormat, Pixels, encode, encode_labels};
pub(crate) use error::CodecError;
pub(crate) use formats::decoded_length;
#[cfg(any(feature = "server", test))]
pub(crate) use formats::{is_text, max_body_length};
pub(crate) use label_maps::read_labels;
pub(crate) use pack::select;
pub(crate) use page::{DecodeOptions, Metadata};
pub(crate) use read::{binarise_gray, binarise_image, probe, read_binary, read_gray};
pub(crate) use storage::Storage;
