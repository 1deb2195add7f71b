//! Names what arrived when it is not an image that can be read, and says what to send instead.

use super::stripped;
use crate::samples::{FORMATS, ImageError};

/// How many bytes at the start of a body are searched for signs of what kind of text it is.
const TEXT_HEAD_BYTES: usize = 1024;
/// Shorter text is not described as base64, though it may have only such characters.
const MIN_BASE64_LENGTH: usize = 16;

/// What the sender should do instead.
#[derive(Clone, Copy)]
enum SendInstead {
    /// The body should have been the bytes of a file.
    Raw,
    /// Words that the message continues with the formats that are read.
    Other(&'static str),
}

const CONVERT: SendInstead = SendInstead::Other("convert it and send");
const RENDER: SendInstead = SendInstead::Other("render it to pixels and send");
const UNPACK: SendInstead = SendInstead::Other("unpack it and send");

/// A signature, its offset, what it marks and what to do about that.
const SIGNATURES: &[(&[u8], usize, &str, SendInstead)] = &[
    (b"%!PS", 0, "a PostScript document", RENDER),
    (b"ftypcrx", 4, "a raw photograph", CONVERT),
    (b"ftyp", 4, "a video", SendInstead::Other("extract a frame and send")),
    (b"\xff\x0a", 0, "a JPEG XL image", CONVERT),
    (b"JXL ", 4, "a JPEG XL image", CONVERT),
    (b"jP  ", 4, "a JPEG 2000 image", CONVERT),
    (b"\xff\x4f\xff\x51", 0, "a JPEG 2000 image", CONVERT),
    (b"\x97JB2", 0, "a JBIG2 image", CONVERT),
    (b"8BPS", 0, "a Photoshop document", CONVERT),
    (b"qoif", 0, "a QOI image", CONVERT),
    (b"DICM", 128, "a DICOM file", CONVERT),
    (b"n+1\0", 344, "a NIfTI volume", SendInstead::Other("extract a slice and send")),
    (b"\x93NUMPY", 0, "a NumPy array", CONVERT),
    (b"PK\x03\x04", 0, "a ZIP archive", UNPACK),
    (b"\x1f\x8b", 0, "gzip data", UNPACK),
    (b"\xef\xbf\xbdPNG", 0, "a PNG file that was mangled by being read as text", SendInstead::Raw),
    (
        b"version https://git-lfs",
        0,
        "a Git LFS pointer",
        SendInstead::Other("fetch the file that it stands for and send"),
    ),
];

/// The error for a body that has no known signature.
pub(super) fn refuse(bytes: &[u8]) -> ImageError {
    let marked = SIGNATURES.iter().find(|(mark, at, ..)| bytes.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
    let (what, remedy) = marked.map_or_else(|| describe_text(bytes), |&(_, _, what, remedy)| (what, remedy));
    let refusal = |remedy| ImageError::Unsupported(format!("the image is {what}; {remedy} a {FORMATS} file"));
    match remedy {
        SendInstead::Raw => refusal("send the raw bytes (with curl, --data-binary @FILE) of"),
        SendInstead::Other(remedy) if stripped::may_be_stripped(bytes) => stripped::hinted(refusal(remedy)),
        SendInstead::Other(remedy) => refusal(remedy),
    }
}

/// The error for a file whose reader was left out of this build.
#[cfg(not(all(feature = "documents", feature = "heic", feature = "avif")))]
pub(super) fn lacking(what: &str, feature: &str) -> ImageError {
    ImageError::Unsupported(format!(
        "the image is {what}, and this build lacks the feature `{feature}`; send it as PNG"
    ))
}

/// What a body without a signature seems to be, and what to do about that.
fn describe_text(bytes: &[u8]) -> (&'static str, SendInstead) {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(TEXT_HEAD_BYTES)]).to_ascii_lowercase();
    let text = head.trim_start_matches('\u{feff}').trim();
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || "+/=-_\r\n".contains(c);
    match text.chars().next() {
        _ if text.chars().any(|c| c.is_control() && !c.is_whitespace()) => {
            ("in no known format", SendInstead::Other("send"))
        }
        Some('<') => ("an HTML or XML document", SendInstead::Raw),
        _ if text.starts_with("b'") => {
            ("the printed form of Python bytes", SendInstead::Other("use .decode() in place of str(), or send"))
        }
        _ if text.starts_with("http://") || text.starts_with("https://") => {
            ("a URL", SendInstead::Other("download it and send"))
        }
        _ if text.starts_with("--") => ("a multipart form without its content type", SendInstead::Raw),
        _ if text.len() >= MIN_BASE64_LENGTH && text.chars().all(is_base64) => {
            ("text, or base64 of no known format", SendInstead::Raw)
        }
        _ if text.contains('\u{fffd}') => ("in no known format", SendInstead::Other("send")),
        _ => ("text", SendInstead::Raw),
    }
}
