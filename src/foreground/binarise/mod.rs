//! Chooses which pixels are the foreground, and says when the choice is in doubt.
//!
//! Start with `rules`, which lists the rules in the order in which they apply. `two_tones` is the same list, cut down
//! to what can happen in a picture of two values.

mod alpha;
mod background;
mod bitmaps;
mod border;
mod classes;
mod colour;
mod encoding;
mod flat_colours;
mod frame;
mod histogram;
mod labels;
mod lighting;
mod margin;
mod no_data;
mod objects;
mod options;
mod outcome;
mod palette;
mod panel;
mod paper;
mod plate;
mod polarity;
mod rules;
mod scores;
mod texture;
mod threshold;
mod tones;
mod two_tones;
mod warning;

pub(super) use alpha::backdrop;
pub(crate) use background::thumbnail_warning;
pub(super) use encoding::Encoding;
pub(crate) use options::{BinariseOptions, Foreground, Threshold};
pub(crate) use outcome::{Binarised, Polarity};
pub(super) use rules::many_tones;
pub(super) use scores::SCORE_CUTS;
pub(super) use two_tones::two_tones;
pub(crate) use warning::{Warning, WarningCode};
