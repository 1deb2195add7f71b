//! The text forms of an image: base64, a `data:` URL, or JSON that holds one of these or COCO masks.

use std::borrow::Cow;

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode;

use super::document::sheet;
use super::json::{self, Content, Masks};
use crate::samples::{FORMATS, ImageError, Result};

pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// This many bytes at the start tell text from a binary file.
const HEAD_BYTES: usize = 64;
/// Shorter text is taken for a word, such as a file name that was sent in place of the file.
const MIN_BASE64_BYTES: usize = 12;
/// Room for what surrounds base64 in JSON or a URL.
#[cfg(any(feature = "server", test))]
const WRAPPER_BYTES: u64 = 4096;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

pub(super) enum Body<'a> {
    /// Not one of the text forms.
    File,
    Base64(Cow<'a, [u8]>),
    /// The file in a `data:` URL without base64.
    Decoded(Vec<u8>),
    Masks(Masks<'a>),
}

/// Whether a body that starts with these bytes may be one of the text forms.
#[cfg(any(feature = "server", test))]
pub(crate) fn is_text(start: &[u8]) -> bool {
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start).trim_ascii_start();
    matches!(start, [] | [b'{' | b'[' | b'"', ..]) || is_data_url(start) || starts_as_base64(start)
}

/// The longest text that can hold a file of `file_length` bytes. Base64 adds a third, and line breaks and the escapes
/// of JSON add less than a further sixth.
#[cfg(any(feature = "server", test))]
pub(crate) fn max_body_length(file_length: u64) -> u64 {
    file_length.saturating_add(file_length / 2).saturating_add(WRAPPER_BYTES)
}

/// The length of the file that a body holds, once any base64 is undone.
pub(crate) fn decoded_length(body: &[u8]) -> u64 {
    match classify(body) {
        Ok(Body::Base64(text)) => text.iter().filter(|&&byte| byte > b' ' && byte != b'=').count() as u64 * 3 / 4,
        Ok(Body::Decoded(file)) => file.len() as u64,
        // The limit was on the document that it was drawn from.
        _ if sheet::is_sheet(body) => 0,
        _ => body.len() as u64,
    }
}

pub(super) fn classify(body: &[u8]) -> Result<Body<'_>> {
    let text = body.strip_prefix(BYTE_ORDER_MARK).unwrap_or(body).trim_ascii_start();
    Ok(match text {
        [b'{' | b'[' | b'"', ..] => match json::parse(text)? {
            Content::Masks(masks) => Body::Masks(masks),
            Content::Text(Cow::Borrowed(text)) => payload(text.as_bytes())?,
            Content::Text(Cow::Owned(text)) => match payload(text.as_bytes())? {
                Body::Base64(text) => Body::Base64(text.into_owned().into()),
                Body::Decoded(file) => Body::Decoded(file),
                Body::File | Body::Masks(_) => unreachable!("a string holds neither"),
            },
        },
        _ if is_data_url(text) => payload(text)?,
        _ if text.len() >= MIN_BASE64_BYTES && starts_as_base64(text) => Body::Base64(text.into()),
        _ => Body::File,
    })
}

/// Takes both alphabets, with or without padding and line breaks.
pub(super) fn decode_base64(text: &[u8]) -> Result<Vec<u8>> {
    BASE64.decode(text.trim_ascii()).or_else(|_| {
        let standard = text.iter().filter(|byte| !byte.is_ascii_whitespace()).map(|&byte| match byte {
            b'-' => b'+',
            b'_' => b'/',
            other => other,
        });
        BASE64.decode(standard.collect::<Vec<_>>()).map_err(|_| {
            ImageError::Bad(match text.iter().find(|&&byte| !is_base64(byte) && !byte.is_ascii_whitespace()) {
                Some(byte) => format!("the base64 text is invalid: it has the character '{}'", byte.escape_ascii()),
                None => "the base64 text is truncated or wrongly padded; send the whole of it".to_owned(),
            })
        })
    })
}

fn is_base64(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+/-_=".contains(&byte)
}

/// The base64 of every format that is read starts with one of these. No file starts with one, and hardly any word.
fn has_base64_signature(text: &[u8]) -> bool {
    /// PNG, JPEG in both alphabets, GIF, WebP, BMP, ICO, TIFF in both byte orders, PNM, PDF, and SVG with its
    /// usual first lines, after a byte order mark, and zipped.
    const STARTS: [&[u8]; 18] = [
        b"iVBOR", b"/9", b"_9", b"R0lG", b"UklG", b"Qk", b"AAAB", b"SUk", b"TU0A", b"UD", b"UE", b"UG", b"JVBER",
        b"PHN2", b"PD94", b"PCE", b"77u/P", b"H4sI",
    ];
    STARTS.iter().any(|start| text.starts_with(start))
}

fn starts_as_base64(text: &[u8]) -> bool {
    has_base64_signature(text)
        && text.iter().take(HEAD_BYTES).all(|&byte| is_base64(byte) || byte.is_ascii_whitespace())
}

fn is_data_url(text: &[u8]) -> bool {
    text.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"data:"))
}

/// What is in a `data:` URL or in a string from JSON. The media type of a URL is not trusted.
fn payload(text: &[u8]) -> Result<Body<'_>> {
    let text = text.trim_ascii_start();
    let refuse = |what: &str| {
        ImageError::Unsupported(format!(
            "the image is {what}; send the base64 of a {FORMATS} file, alone or as data:image/png;base64,..."
        ))
    };
    match text {
        _ if is_data_url(text) => {}
        _ if starts_as_base64(text) => return Ok(Body::Base64(text.into())),
        [] => return Err(ImageError::Empty),
        [b'b', b'\'', ..] => return Err(refuse("JSON with Python's print of bytes, where str() should be .decode()")),
        _ => return Err(refuse("JSON with a string that is no image in base64, such as a file name or a link")),
    }
    match text.iter().position(|&byte| byte == b',').map(|comma| text.split_at(comma + 1)) {
        Some((header, data)) if header.to_ascii_lowercase().ends_with(b";base64,") => {
            Ok(Body::Base64(percent_decode(data).into()))
        }
        Some((_, data)) => Ok(Body::Decoded(percent_decode(data).collect())),
        None => Err(refuse("a data URL without a comma")),
    }
}
