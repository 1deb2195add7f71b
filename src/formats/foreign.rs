//! Names what arrived when it is not an image that can be read, and says what to send instead.

use crate::samples::{FORMATS, ImageError};

const CONVERT: &str = "convert it and send";
const RENDER: &str = "render it to pixels and send";
const UNPACK: &str = "unpack it and send";
const RAW: &str = "send the raw bytes (with curl, --data-binary @FILE) of";

/// A signature, its offset, what it marks and what to do about that.
const SIGNATURES: &[(&[u8], usize, &str, &str)] = &[
    (b"%!PS", 0, "a PostScript document", RENDER),
    (b"ftypavi", 4, "an AVIF image", CONVERT),
    (b"ftyphe", 4, "a HEIC image", CONVERT),
    (b"ftypmif1", 4, "a HEIC or AVIF image", CONVERT),
    (b"ftypmsf1", 4, "a HEIC or AVIF image", CONVERT),
    (b"ftyp", 4, "a video", "extract a frame and send"),
    (b"\xff\x0a", 0, "a JPEG XL image", CONVERT),
    (b"JXL ", 4, "a JPEG XL image", CONVERT),
    (b"jP  ", 4, "a JPEG 2000 image", CONVERT),
    (b"\xff\x4f\xff\x51", 0, "a JPEG 2000 image", CONVERT),
    (b"\x97JB2", 0, "a JBIG2 image", CONVERT),
    (b"8BPS", 0, "a Photoshop document", CONVERT),
    (b"qoif", 0, "a QOI image", CONVERT),
    (b"DICM", 128, "a DICOM file", CONVERT),
    (b"n+1\0", 344, "a NIfTI volume", "extract a slice and send"),
    (b"\x93NUMPY", 0, "a NumPy array", CONVERT),
    (b"PK\x03\x04", 0, "a ZIP archive", UNPACK),
    (b"\x1f\x8b", 0, "gzip data", UNPACK),
    (b"\xef\xbf\xbdPNG", 0, "a PNG file that was mangled by being read as text", RAW),
    (b"version https://git-lfs", 0, "a Git LFS pointer", "fetch the file that it stands for and send"),
];

pub(super) fn refuse(bytes: &[u8]) -> ImageError {
    let marked = SIGNATURES.iter().find(|(mark, at, ..)| bytes.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
    let (what, remedy) = marked.map_or_else(|| describe_text(bytes), |&(_, _, what, remedy)| (what, remedy));
    ImageError::Unsupported(format!("the image is {what}; {remedy} a {FORMATS} file"))
}

fn describe_text(bytes: &[u8]) -> (&'static str, &'static str) {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).to_ascii_lowercase();
    let text = head.trim_start_matches('\u{feff}').trim();
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || "+/=-_\r\n".contains(c);
    match text.chars().next() {
        _ if text.chars().any(|c| c.is_control() && !c.is_whitespace()) => ("in no known format", "send"),
        Some('<') => ("an HTML or XML document", RAW),
        _ if text.starts_with("b'") => ("the printed form of Python bytes", "use .decode() in place of str(), or send"),
        _ if text.starts_with("http://") || text.starts_with("https://") => ("a URL", "download it and send"),
        _ if text.starts_with("--") => ("a multipart form without its content type", RAW),
        _ if text.len() >= 16 && text.chars().all(is_base64) => ("text, or base64 of no known format", RAW),
        _ if text.contains('\u{fffd}') => ("in no known format", "send"),
        _ => ("text", RAW),
    }
}
