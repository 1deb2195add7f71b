//! A one-channel image of 8 or 16 bits.

use super::Size;

/// Gray values in raster order, from 0 to `max`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct GrayImage {
    pub(crate) size: Size,
    /// The value of white, which is 255 or 65535.
    pub(crate) max: u16,
    pub(crate) values: Vec<u16>,
}
