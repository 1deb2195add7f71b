//! The body of a POST: one image as it is, or a multipart form or JSON object of images and parameters.

mod fields;
mod json;
mod multipart;
mod receive;

pub(super) use receive::Upload;
