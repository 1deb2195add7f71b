//! From the samples of a page to a mask, with the doubts about it.
//!
//! `two_tone` packs rows straight into bits while only two values have appeared. Other pictures become `planes` of tone
//! and alpha. `binarise` chooses the foreground of either. `soft_mask` tells whether two tones describe a page at all.

mod binarise;
#[cfg(any(feature = "server", test))]
mod memory;
mod planes;
mod ranks;
mod read;
mod soft_mask;
#[cfg(test)]
mod tests;
mod two_tone;

pub(crate) use binarise::{
    BinariseOptions, Binarised, Foreground, Polarity, Threshold, Warning, WarningCode, thumbnail_warning,
};
#[cfg(any(feature = "server", test))]
pub(crate) use memory::memory;
pub(crate) use read::{TwoValues, binarise, binarise_gray, binarise_if_two_values, read_gray};
pub(crate) use soft_mask::SoftMask;
