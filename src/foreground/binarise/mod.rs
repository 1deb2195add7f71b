//! Chooses which pixels are the foreground, and says when the choice is in doubt.
//!
//! Start with `steps`. What the caller and the file declare is obeyed. What they leave open goes to a `contest` between
//! a few masks, each scored on the edges that one `survey` has measured. Every number that was tuned is in `tuning`.

mod background;
mod bitmaps;
mod contest;
mod encoding;
mod histogram;
mod lighting;
mod no_data;
mod numbers;
mod opaque;
mod options;
mod outcome;
mod paper;
mod picture;
mod polarity;
mod steps;
mod survey;
mod transparency;
mod tuning;
mod values;
mod warning;

pub(crate) use background::thumbnail_warning;
pub(super) use encoding::SampleStorage;
pub(super) use numbers::SCORE_CUTS;
pub(crate) use options::{BinariseOptions, Foreground, Threshold};
pub(crate) use outcome::{Binarised, Polarity};
pub(super) use steps::choose;
pub(super) use transparency::backdrop;
pub(crate) use warning::{Warning, WarningCode};
