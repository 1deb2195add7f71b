//! Names what arrived when it is not an image that can be read, and says what to send instead.

use super::stripped;
use crate::samples::{FORMATS, ImageError};

/// What to do with a body. It reads as the start of a sentence that ends with the formats that are read.
#[derive(Clone, Copy)]
enum Redirection {
    /// The body should have been the bytes of a file.
    Raw,
    Other(&'static str),
}

const CONVERT: Redirection = Redirection::Other("convert it and send");
const RENDER: Redirection = Redirection::Other("render it to pixels and send");
const UNPACK: Redirection = Redirection::Other("unpack it and send");

/// A signature, its offset, what it marks and what to do about that.
const SIGNATURES: &[(&[u8], usize, &str, Redirection)] = &[
    (b"%!PS", 0, "a PostScript document", RENDER),
    (b"ftypcrx", 4, "a raw photograph", CONVERT),
    (b"ftyp", 4, "a video", Redirection::Other("extract a frame and send")),
    (b"\xff\x0a", 0, "a JPEG XL image", CONVERT),
    (b"JXL ", 4, "a JPEG XL image", CONVERT),
    (b"jP  ", 4, "a JPEG 2000 image", CONVERT),
    (b"\xff\x4f\xff\x51", 0, "a JPEG 2000 image", CONVERT),
    (b"\x97JB2", 0, "a JBIG2 image", CONVERT),
    (b"8BPS", 0, "a Photoshop document", CONVERT),
    (b"qoif", 0, "a QOI image", CONVERT),
    (b"DICM", 128, "a DICOM file", CONVERT),
    (b"n+1\0", 344, "a NIfTI volume", Redirection::Other("extract a slice and send")),
    (b"\x93NUMPY", 0, "a NumPy array", CONVERT),
    (b"PK\x03\x04", 0, "a ZIP archive", UNPACK),
    (b"\x1f\x8b", 0, "gzip data", UNPACK),
    (b"\xef\xbf\xbdPNG", 0, "a PNG file that was mangled by being read as text", Redirection::Raw),
    (
        b"version https://git-lfs",
        0,
        "a Git LFS pointer",
        Redirection::Other("fetch the file that it stands for and send"),
    ),
];

pub(super) fn refuse(bytes: &[u8]) -> ImageError {
    let marked = SIGNATURES.iter().find(|(mark, at, ..)| bytes.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
    let (what, remedy) = marked.map_or_else(|| describe_text(bytes), |&(_, _, what, remedy)| (what, remedy));
    let refusal = |remedy| ImageError::Unsupported(format!("the image is {what}; {remedy} a {FORMATS} file"));
    match remedy {
        Redirection::Raw => refusal("send the raw bytes (with curl, --data-binary @FILE) of"),
        Redirection::Other(remedy) if stripped::may_be_stripped(bytes) => stripped::hinted(refusal(remedy)),
        Redirection::Other(remedy) => refusal(remedy),
    }
}

/// For a file whose reader was left out of this build.
#[cfg(not(all(feature = "documents", feature = "heic", feature = "avif")))]
pub(super) fn lacking(what: &str, feature: &str) -> ImageError {
    ImageError::Unsupported(format!(
        "the image is {what}, and this build lacks the feature `{feature}`; send it as PNG"
    ))
}

fn describe_text(bytes: &[u8]) -> (&'static str, Redirection) {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).to_ascii_lowercase();
    let text = head.trim_start_matches('\u{feff}').trim();
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || "+/=-_\r\n".contains(c);
    match text.chars().next() {
        _ if text.chars().any(|c| c.is_control() && !c.is_whitespace()) => {
            ("in no known format", Redirection::Other("send"))
        }
        Some('<') => ("an HTML or XML document", Redirection::Raw),
        _ if text.starts_with("b'") => {
            ("the printed form of Python bytes", Redirection::Other("use .decode() in place of str(), or send"))
        }
        _ if text.starts_with("http://") || text.starts_with("https://") => {
            ("a URL", Redirection::Other("download it and send"))
        }
        _ if text.starts_with("--") => ("a multipart form without its content type", Redirection::Raw),
        _ if text.len() >= 16 && text.chars().all(is_base64) => {
            ("text, or base64 of no known format", Redirection::Raw)
        }
        _ if text.contains('\u{fffd}') => ("in no known format", Redirection::Other("send")),
        _ => ("text", Redirection::Raw),
    }
}
