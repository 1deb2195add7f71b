//! How the chunks of a TIFF page are compressed.

use super::fax::Scheme;
use crate::formats::directory::{Directory, Tag};
use crate::formats::jpeg::Colours;
use crate::samples::{ImageError, Result};

/// The photometric interpretation whose colours a JPEG decoder turns into RGB.
pub(super) const YCBCR: u64 = 6;

#[derive(Clone, Copy)]
pub(super) enum Compression<'a> {
    None,
    Fax(Scheme),
    Lzw,
    Deflate,
    Zstandard,
    PackBits,
    Jpeg { tables: &'a [u8], colours: Colours },
}

impl<'a> Compression<'a> {
    pub(super) fn read(tags: &Directory<'a>) -> Result<Self> {
        // The numbers are those of TIFF 6.0 and of libtiff's list of later additions.
        Ok(match tags.number(Tag::Compression)?.unwrap_or(1) {
            1 => Self::None,
            2 => Self::Fax(Scheme::Aligned { bits: 8 }),
            32771 => Self::Fax(Scheme::Aligned { bits: 16 }),
            3 => Self::Fax(Scheme::Group3 { two_dimensional: tags.number(Tag::T4Options)?.unwrap_or(0) & 1 == 1 }),
            4 => Self::Fax(Scheme::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg {
                tables: tags.values(Tag::JpegTables)?.map_or(&[], |tables| tables.bytes),
                colours: if tags.number(Tag::Photometric)? == Some(YCBCR) {
                    Colours::Converted
                } else {
                    Colours::Stored
                },
            },
            8 | 32946 => Self::Deflate,
            34926 | 50000 => Self::Zstandard,
            32773 => Self::PackBits,
            other => {
                let name = match other {
                    6 => "old-style JPEG",
                    34661 => "JBIG",
                    33003 | 33005 | 34712 => "JPEG 2000",
                    34887 => "LERC",
                    34925 => "LZMA",
                    50001 => "WebP",
                    _ => "an unknown method",
                };
                return Err(ImageError::Unsupported(format!(
                    "TIFF compressed with {name} ({other}) is not supported; save it with Deflate, LZW or Group 4"
                )));
            }
        })
    }
}
