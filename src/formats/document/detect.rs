//! Telling a PDF or an SVG from other bodies without interpreting it.

use std::io::Read;

use flate2::read::GzDecoder;

use crate::formats::{pnm, text};

/// The start of an SVG or a PDF is looked for within this many bytes, since comments, declarations or stray text may
/// come before it.
const HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DocumentKind {
    Pdf,
    Svg,
}

pub(super) fn kind(file: &[u8]) -> Option<DocumentKind> {
    if file.starts_with(b"\x1f\x8b") {
        let mut head = Vec::new();
        // The bytes that were unzipped before an error still tell what the file is.
        let _ = GzDecoder::new(&file[..file.len().min(HEAD_BYTES)]).take(HEAD_BYTES as u64).read_to_end(&mut head);
        return is_svg(&head).then_some(DocumentKind::Svg);
    }
    if let [0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..] | rest @ ([b'<', 0, ..] | [0, b'<', ..]) = file {
        // In UTF-16, the letters of markup are those of ASCII, each beside a zero.
        let head = Vec::from_iter(rest.iter().copied().take(HEAD_BYTES).filter(|&byte| byte != 0));
        return is_svg(&head).then_some(DocumentKind::Svg);
    }
    let before_pdf = start_of_pdf(file).map(|start| &file[..start]);
    if is_svg(before_pdf.unwrap_or(file)) { Some(DocumentKind::Svg) } else { before_pdf.map(|_| DocumentKind::Pdf) }
}

/// The offset of a PDF's header. Text may come before it, such as the warning of the script that made the file, or the
/// commands for a printer.
pub(super) fn start_of_pdf(file: &[u8]) -> Option<usize> {
    const ESCAPE: u8 = 0x1b;
    let is_text = |byte: &&u8| !byte.is_ascii_control() || byte.is_ascii_whitespace() || [0, ESCAPE].contains(byte);
    let head = &file[..file.iter().take(HEAD_BYTES).take_while(is_text).count()];
    // After such text, a header counts only if its version ends the line. That rules out one inside a JSON string.
    let is_header = |&start: &usize| {
        start == 0
            || matches!(head[start..].get(b"%PDF-1.7".len()..), Some([b'\r' | b'\n', ..] | [b' ', b'\r' | b'\n', ..]))
    };
    memchr::memmem::find_iter(head, b"%PDF-").find(is_header).filter(|_| !pnm::has_signature(file))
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
