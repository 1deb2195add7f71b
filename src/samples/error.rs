//! Why an image could not be read.

use std::fmt::Display;

use crate::budget::Interrupted;

/// The formats that are read, as messages list them.
pub(crate) const FORMATS: &str = "PNG, JPEG, GIF, WebP, HEIC, AVIF, BMP, ICO, PNM, TIFF, PDF or SVG";

pub(crate) type Result<T, E = ImageError> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ImageError {
    /// The format is not read. The message names what arrived and what to send instead.
    #[error("{0}")]
    Unsupported(String),
    #[error("the image is empty; send the bytes of a {FORMATS} file (with curl, --data-binary @FILE)")]
    Empty,
    /// Truncated or corrupt data.
    #[error("{0}")]
    Bad(String),
    /// More pixels than allowed, found from the header.
    #[error("the image is {width}x{height}, which is more pixels than the limit allows")]
    TooLarge { width: u64, height: u64, limit: u64 },
    #[error("the image is {width}x{height}; send one with no side longer than {max_side} pixels")]
    TooLong { width: u64, height: u64, max_side: u64 },
    /// An option that this image cannot honour.
    #[error("{name}: {detail}")]
    Parameter { name: &'static str, detail: String },
    /// The image cannot be a label map, as a photograph or a file in CMYK cannot. The message says why.
    #[error("{0}")]
    NoLabelMap(String),
    /// The process that reads the file could not start, or was stopped from outside. That is not the file's fault.
    #[cfg(feature = "cli")]
    #[error("{0}; try again")]
    ChildLost(String),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

impl ImageError {
    pub(crate) fn corrupt(format: &str, cause: impl Display) -> Self {
        Self::Bad(format!("the {format} file is corrupt: {}", cause.to_string().trim()))
    }

    pub(crate) fn truncated(format: &str) -> Self {
        Self::Bad(format!("the {format} file is truncated; send the whole file"))
    }

    /// A valid file of a known format that uses a feature which is not read.
    pub(crate) fn variant(what: impl Display) -> Self {
        Self::Unsupported(format!("{what} is not supported; save the image as PNG"))
    }

    /// Changes the message of an error that is about the contents of the file.
    pub(crate) fn reworded(self, reword: impl FnOnce(String) -> String) -> Self {
        match self {
            Self::Unsupported(message) => Self::Unsupported(reword(message)),
            Self::Bad(message) => Self::Bad(reword(message)),
            other => other,
        }
    }

    pub(crate) fn parameter(name: &'static str, detail: impl Into<String>) -> Self {
        Self::Parameter { name, detail: detail.into() }
    }
}
