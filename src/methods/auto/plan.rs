//! The choices that steer merging.

use super::effort::AMPLE_DEPTH;
use crate::raster::Bitmap;

/// One way to merge. Another plan has its conflicts in other places.
#[derive(Clone, Copy)]
pub(super) struct MergeOrder<'a> {
    /// The colours to take wherever there is a choice.
    pub(super) wanted: &'a Bitmap,
    pub(super) columns_first: bool,
    /// The most search steps for one conflict.
    pub(super) depth: u32,
    /// For each region, whether it is erased first so that it cannot crowd out others. Under `balanced` it stays out.
    /// Otherwise it counts as missing, and may come back as a dot.
    pub(super) dropped: Option<&'a [bool]>,
    /// Whether the task's thin parts keep their colour even where it is not wanted.
    pub(super) keeps_thin_parts: bool,
    /// Whether the frame's edge is kept wherever that costs no region.
    pub(super) keeps_frame: bool,
    /// Whether each pass is done as an upper and a lower part, which can run side by side.
    pub(super) in_two_parts: bool,
    /// After this many losses in either part, regions under a cell are given up without a search.
    pub(super) losses_before_dust_goes: u32,
    /// After this many flips that harm a region of a cell or more, conflicts get only a first look.
    pub(super) forced_flips_before_haste: u32,
}

impl<'a> MergeOrder<'a> {
    /// The plan that tries to keep every region.
    pub(super) fn toward(wanted: &'a Bitmap) -> Self {
        Self {
            wanted,
            columns_first: true,
            depth: AMPLE_DEPTH,
            dropped: None,
            keeps_thin_parts: false,
            keeps_frame: false,
            in_two_parts: false,
            losses_before_dust_goes: u32::MAX,
            forced_flips_before_haste: u32::MAX,
        }
    }
}
