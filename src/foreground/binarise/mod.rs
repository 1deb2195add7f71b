//! Chooses which pixels are the foreground, and says when the choice is in doubt.
//!
//! Start with `steps`. What the caller and the file declare is obeyed. What they leave open goes to a `contest` between
//! a few masks, each scored on the edges that one `survey` has measured.
//!
//! These terms are used throughout:
//!
//! - A *tone* is a luma on the scale of the file's depth, and a *level* is the integer that stands for it in a plane.
//! - *Hidden* pixels are background whatever their tone, and have no say in the choice. All others are *visible*.
//! - The *rim* is the two ends of each surveyed row and column, taken a little inside so as to look past a border.
//! - The *ground* is the commonest colour along the rim.

mod background;
mod binarised;
mod bitmaps;
mod colour_split;
mod contest;
mod encoding;
mod histogram;
mod lighting;
mod measured_picture;
mod no_data;
mod numbers;
mod opaque;
mod options;
mod panel;
mod paper;
mod polarity;
mod steps;
mod survey;
mod survey_point;
mod transparency;
mod values;
mod warning;

pub(crate) use background::thumbnail_warning;
pub(crate) use binarised::{Binarised, Polarity};
pub(super) use encoding::SampleEncoding;
pub(super) use numbers::{LOGIT_CUT, PROBABILITY_CUT};
pub(crate) use options::{BinariseOptions, Foreground, Threshold};
pub(super) use steps::choose;
pub(super) use transparency::backdrop;
pub(crate) use warning::{Warning, WarningCode};
