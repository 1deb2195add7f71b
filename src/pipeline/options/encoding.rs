//! The kind of file that pixels are written as.

use super::choices::{Format, Named};
use super::table::Options;
use crate::formats::{Lossy, fits_jpeg, fits_webp};
use crate::pipeline::{Error, Result};
use crate::render::Artwork;

/// The quality of a JPEG, and of a lossy file under `format=auto`, when none is given.
const DEFAULT_QUALITY: u8 = 80;

/// How a drawing is written as a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Png,
    Webp,
    Tiff,
    Lossy(Lossy),
    /// The smaller of a PNG and a lossless WebP. For a natural picture, [`Encoding::for_picture`] chooses another
    /// encoding.
    Auto {
        accepted: Accepted,
        quality: u8,
    },
    Rle,
    /// A PNG inside the report.
    Json,
}

/// The best format for a picture that the client can show. Every client is taken to show PNG.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "server"), allow(dead_code, reason = "only the service learns what a client shows"))]
pub(crate) enum Accepted {
    Webp,
    #[default]
    Jpeg,
    Png,
}

impl Encoding {
    /// The encoding that `format` and `quality` ask for.
    pub(super) fn requested(options: &Options) -> Result<Self> {
        Self::of(options.format.unwrap_or_default(), options.quality.map(|quality| quality as u8), options.accepted)
    }

    pub(crate) fn of(format: Format, quality: Option<u8>, accepted: Accepted) -> Result<Self> {
        Ok(match format {
            Format::Png => Self::Png,
            Format::Webp => quality.map_or(Self::Webp, |quality| Self::Lossy(Lossy::Webp(quality))),
            Format::Tiff => Self::Tiff,
            Format::Jpeg => Self::Lossy(Lossy::Jpeg(quality.unwrap_or(DEFAULT_QUALITY))),
            Format::Auto => Self::Auto { accepted, quality: quality.unwrap_or(DEFAULT_QUALITY) },
            Format::Rle => Self::Rle,
            Format::Json => Self::Json,
            Format::Svg | Format::Geojson | Format::Cog => {
                let name = format.name();
                let why = format_args!("cannot be {name} for a thumbnail's pixels, since it is made from the source");
                return Err(Error::refusal("format", why));
            }
        })
    }

    pub(crate) fn lossy(self) -> Option<Lossy> {
        match self {
            Self::Lossy(lossy) => Some(lossy),
            _ => None,
        }
    }

    /// Resolves `format=auto` for an artwork that is only looked at, and so may be lossy. Any other encoding stays as
    /// it is.
    pub(crate) fn for_picture(self, artwork: &Artwork) -> Self {
        let Self::Auto { accepted, quality } = self else { return self };
        let is_opaque = || artwork.colours().is_ok_and(|pixels| pixels.iter().all(|pixel| pixel[3] == u8::MAX));
        match accepted {
            Accepted::Webp if fits_webp(artwork.size()) => Self::Lossy(Lossy::Webp(quality)),
            Accepted::Webp | Accepted::Jpeg if fits_jpeg(artwork.size()) && is_opaque() => {
                Self::Lossy(Lossy::Jpeg(quality))
            }
            _ => Self::Png,
        }
    }
}

impl From<Lossy> for Format {
    fn from(lossy: Lossy) -> Self {
        match lossy {
            Lossy::Jpeg(_) => Self::Jpeg,
            Lossy::Webp(_) => Self::Webp,
        }
    }
}
