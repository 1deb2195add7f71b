//! Chooses which pixels are the foreground: by label, by transparency or by tone.

mod alpha;
mod background;
mod colour;
mod encoding;
mod frame;
mod histogram;
mod labels;
mod many_tones;
mod options;
mod outcome;
mod texture;
mod two_tones;
mod warning;

pub(super) use alpha::backdrop;
pub(crate) use background::thumbnail_warning;
pub(super) use encoding::Encoding;
pub(super) use many_tones::many_tones;
pub(crate) use options::{BinariseOptions, Foreground, Threshold};
pub(crate) use outcome::{Binarised, Polarity};
pub(super) use two_tones::two_tones;
pub(crate) use warning::{Warning, WarningCode};
