//! Telling a PDF or an SVG from other bodies without interpreting it.

use std::io::Read;

use flate2::read::GzDecoder;

use crate::formats::text;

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
    text::start_of(&file[..file.len().min(HEAD_BYTES)])
}

/// Whether it is markup in which an `svg` tag, with or without a prefix, comes before any `html`.
fn is_svg(file: &[u8]) -> bool {
    let head = text_of(file);
    let is_root = |tag: &&[u8]| matches!(*tag, b"<svg" | b":svg") || tag.eq_ignore_ascii_case(b"<htm");
    head.starts_with(b"<") && head.windows(4).find(is_root).is_some_and(|tag| tag.ends_with(b"svg"))
}

pub(crate) fn is_document(file: &[u8]) -> bool {
    kind(file).is_some()
}
