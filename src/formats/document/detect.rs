//! Telling a PDF or an SVG from other bodies without interpreting it.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::GzDecoder;

use super::sheet;
use crate::formats::text::{self, BYTE_ORDER_MARK, Body};
use crate::samples::Result;

/// An SVG's first tag is looked for within so many bytes, since comments and declarations may come before it.
const HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Pdf,
    Svg,
}

pub(super) fn kind(file: &[u8]) -> Option<Kind> {
    if file.starts_with(b"\x1f\x8b") {
        let mut head = Vec::new();
        // What came before an error still tells what the file is.
        let _ = GzDecoder::new(&file[..file.len().min(HEAD_BYTES)]).take(HEAD_BYTES as u64).read_to_end(&mut head);
        return is_svg(&head).then_some(Kind::Svg);
    }
    if text_of(file).starts_with(b"%PDF-") { Some(Kind::Pdf) } else { is_svg(file).then_some(Kind::Svg) }
}

fn text_of(file: &[u8]) -> &[u8] {
    let head = &file[..file.len().min(HEAD_BYTES)];
    head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head).trim_ascii_start()
}

/// Whether it is markup in which an `svg` tag, with or without a prefix, comes before any `html`.
fn is_svg(file: &[u8]) -> bool {
    let head = text_of(file);
    let is_root = |tag: &&[u8]| matches!(*tag, b"<svg" | b":svg") || tag.eq_ignore_ascii_case(b"<htm");
    head.starts_with(b"<") && head.windows(4).find(is_root).is_some_and(|tag| tag.ends_with(b"svg"))
}

/// Whether a body is a PDF or an SVG, as it is or in one of the text forms. A body that poses as a sheet counts too, so
/// that it is refused.
pub(crate) fn holds_document(body: &[u8]) -> bool {
    match text::classify(body) {
        Ok(Body::File) => kind(body).is_some() || sheet::is_sheet(body),
        Ok(Body::Base64(text)) => {
            let mut head: Vec<u8> =
                text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(HEAD_BYTES).collect();
            head.truncate(head.len() / 4 * 4);
            text::decode_base64(&head).is_ok_and(|head| kind(&head).is_some())
        }
        Ok(Body::Decoded(file)) => kind(&file).is_some(),
        _ => false,
    }
}

/// The file in a body that [`holds_document`].
pub(crate) fn document_in(body: &[u8]) -> Result<Cow<'_, [u8]>> {
    match text::classify(body)? {
        Body::Base64(text) => text::decode_base64(&text).map(Cow::Owned),
        Body::Decoded(file) => Ok(file.into()),
        _ => Ok(body.into()),
    }
}
