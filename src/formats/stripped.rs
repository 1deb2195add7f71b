//! Recognises a file that was sent with `curl -d @FILE`, which takes it for text.
//!
//! Every version of curl then drops its line feeds and carriage returns. Newer ones drop its zero bytes too, and older
//! ones cut each line at the first. So what arrives has none of these three bytes.

use crate::samples::{ImageError, Page, Result};

const REMEDY: &str = "with curl, use --data-binary @FILE and not -d @FILE, which drops line breaks and zero bytes";

/// What is left of each signature after stripping. Every intact file of these formats has a zero byte.
const REMAINS: &[(&[u8], &str)] = &[
    (b"\x89PNG", "PNG"),
    (b"\xff\xd8", "JPEG"),
    (b"GIF8", "GIF"),
    (b"RIFF", "WebP"),
    (b"BM", "BMP"),
    (b"II*", "TIFF"),
    (b"II+", "TIFF"),
    (b"MM*", "TIFF"),
    (b"MM+", "TIFF"),
];

/// Whether a body has none of the three bytes. Intact files have one near their start, so this is quick for them.
pub(super) fn may_be_stripped(bytes: &[u8]) -> bool {
    !bytes.iter().any(|byte| matches!(byte, 0 | b'\n' | b'\r'))
}

/// Refuses a file that has certainly lost bytes.
pub(super) fn check(bytes: &[u8]) -> Result<()> {
    match REMAINS.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        Some((_, format)) if may_be_stripped(bytes) => {
            Err(ImageError::Bad(format!("the {format} file is truncated or has lost bytes on the way; {REMEDY}")))
        }
        _ => Ok(()),
    }
}

/// Adds the remedy to the errors of a body that may have lost bytes, but may also be as it was meant.
pub(super) fn with_hint<'a>(bytes: &[u8], opened: Result<Page<'a>>) -> Result<Page<'a>> {
    if !may_be_stripped(bytes) {
        return opened;
    }
    let page = opened.map_err(hinted)?;
    let decode = page.decode;
    Ok(Page { decode: Box::new(move |budget, sink| decode(budget, sink).map_err(hinted)), ..page })
}

pub(super) fn hinted(error: ImageError) -> ImageError {
    error.reworded(|message| format!("{message} ({REMEDY})"))
}
