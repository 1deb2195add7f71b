//! Measurements of pictures and of pairs of pictures.

pub(crate) mod distance;
pub(crate) mod distortion;
pub(crate) mod ink;
pub(crate) mod paths;
pub(crate) mod persistence;
pub(crate) mod retreat;
pub(crate) mod similarity;
pub(crate) mod thinness;
pub(crate) mod worth;
