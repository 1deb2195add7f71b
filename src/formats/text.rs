//! The text forms of an image: base64, a `data:` URL, or JSON that holds one of these or COCO masks.

use std::borrow::Cow;
use std::sync::Arc;

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode;

use super::document;
use super::input::Input;
use super::json::{self, Content};
use crate::budget::Budget;
use crate::samples::{FORMATS, ImageError, Result};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// This many bytes at the start tell text from a binary file.
const HEAD_BYTES: usize = 64;
/// Shorter text is taken for a word, such as a file name that was sent in place of the file.
const MIN_BASE64_BYTES: usize = 12;
/// Room for what surrounds base64 in JSON or a URL.
const WRAPPER_BYTES: u64 = 4096;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// The text without any byte order mark or white space at its start.
pub(super) fn start_of(text: &[u8]) -> &[u8] {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text).trim_ascii_start()
}

/// Whether a body that starts with these bytes may be one of the text forms.
#[cfg(any(feature = "server", test))]
pub(crate) fn is_text(start: &[u8]) -> bool {
    let start = start_of(start);
    matches!(start, [] | [b'{' | b'[' | b'"', ..]) || is_data_url(start) || starts_as_base64(start)
}

/// The longest text that can hold a file of `file_length` bytes. Base64 adds a third, and line breaks and the escapes
/// of JSON add less than a further sixth.
pub(crate) fn max_body_length(file_length: u64) -> u64 {
    file_length.saturating_add(file_length / 2).saturating_add(WRAPPER_BYTES)
}

/// What a body holds, if it is one of the text forms.
pub(super) fn unpack(body: &[u8], budget: &Budget) -> Result<Option<Input<'static>>> {
    let text = start_of(body);
    let is_json = matches!(text, [b'{' | b'[' | b'"', ..]);
    let is_encoded = is_data_url(text) || (text.len() >= MIN_BASE64_BYTES && starts_as_base64(text));
    // A PDF may have stray text before it, which can look like the start of JSON or base64.
    if !(is_json || is_encoded) || document::is_document(body) {
        return Ok(None);
    }
    if is_json { input_of(json::parse(text, budget)?).map(Some) } else { file_in(text).map(Some) }
}

pub(super) fn input_of(content: Content<'_>) -> Result<Input<'static>> {
    match content {
        Content::Text(text) => file_in(text.as_bytes()),
        Content::Masks(masks) => Ok(Input::Masks(Arc::new(masks))),
    }
}

/// Decodes base64 in the standard or the URL-safe alphabet, with or without padding and line breaks.
fn decode_base64(text: &[u8]) -> Result<Input<'static>> {
    let mut standard = Vec::from_iter(text.iter().map(|&byte| match byte {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    }));
    standard.retain(|byte| !byte.is_ascii_whitespace());
    let file = BASE64.decode(&standard).map_err(|_| {
        ImageError::Bad(match standard.iter().find(|&&byte| !is_base64(byte)) {
            Some(byte) => format!("the base64 text is invalid: it has the character '{}'", byte.escape_ascii()),
            None => "the base64 text is truncated or wrongly padded; send the whole of it".to_owned(),
        })
    })?;
    Ok(Input::File { bytes: Arc::new(file), encoding: Some("base64") })
}

fn is_base64(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+/-_=".contains(&byte)
}

/// Whether a text starts as the base64 of a readable file does. No binary file starts that way, and hardly any word.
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

/// The file in base64, in a `data:` URL or in a string from JSON. The media type of a URL is not trusted.
///
/// The crate `data-url` cannot read the URLs that callers send, as `tests/crates.rs` shows.
fn file_in(text: &[u8]) -> Result<Input<'static>> {
    let text = text.trim_ascii_start();
    let refuse = |what: &str| {
        ImageError::Unsupported(format!(
            "the image is {what}; send the base64 of a {FORMATS} file, alone or as data:image/png;base64,..."
        ))
    };
    match text {
        _ if is_data_url(text) => {}
        _ if starts_as_base64(text) => return decode_base64(text),
        [] => return Err(ImageError::Empty),
        [b'b', b'\'', ..] => return Err(refuse("JSON with Python's print of bytes, where str() should be .decode()")),
        _ => return Err(refuse("JSON with a string that is no image in base64, such as a file name or a link")),
    }
    match text.iter().position(|&byte| byte == b',').map(|comma| text.split_at(comma + 1)) {
        Some((header, data)) if header.to_ascii_lowercase().ends_with(b";base64,") => {
            decode_base64(&Cow::from(percent_decode(data)))
        }
        Some((_, data)) => {
            Ok(Input::File { bytes: Arc::new(Vec::from_iter(percent_decode(data))), encoding: Some("the URL") })
        }
        None => Err(refuse("a data URL without a comma")),
    }
}
