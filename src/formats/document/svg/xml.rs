//! Reading an SVG's XML, and writing it again with other attributes.

use std::fmt::{Display, Write};
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::GzDecoder;
use quick_xml::escape::escape;
use quick_xml::events::Event;
use resvg::usvg::roxmltree::{Document, NS_XML_URI, Node, ParsingOptions};

use crate::samples::{ImageError, Result};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
/// The most characters of a cause that a message repeats.
const MAX_CAUSE: usize = 200;

pub(super) fn corrupt(cause: impl Display) -> ImageError {
    ImageError::corrupt("SVG", cause.to_string().chars().take(MAX_CAUSE).collect::<String>().escape_debug())
}

/// The text of a file, which may be zipped.
pub(super) fn text_of(file: &[u8]) -> Result<String> {
    if file.starts_with(b"\x1f\x8b") {
        let mut unzipped = Vec::new();
        GzDecoder::new(file).read_to_end(&mut unzipped).map_err(corrupt)?;
        return text_of(&unzipped);
    }
    // This follows appendix F of XML. A byte order mark overrules it.
    let encoding = match (file, quick_xml::Reader::from_reader(file).read_event()) {
        ([b'<', 0, ..], _) => UTF_16LE,
        ([0, b'<', ..], _) => UTF_16BE,
        (_, Ok(Event::Decl(declaration))) => {
            let declared = declaration.encoding().and_then(|label| Encoding::for_label(&label.ok()?));
            // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
            declared.map_or(UTF_8, Encoding::output_encoding)
        }
        _ => UTF_8,
    };
    let (text, encoding, is_malformed) = encoding.decode(file);
    if is_malformed { Err(corrupt(format_args!("it is not in {}", encoding.name()))) } else { Ok(text.into_owned()) }
}

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() }).map_err(corrupt)
}

pub(super) fn is_svg_element(node: Node<'_, '_>) -> bool {
    node.is_element() && node.tag_name().namespace().is_none_or(|space| space == SVG)
}

/// Names and values, of which a later one replaces an earlier one of the same name.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub(super) pairs: Vec<(String, String)>,
}

impl Attributes {
    /// The attributes of an element that are in SVG's or XML's namespace, with `href` in place of `xlink:href`.
    pub(super) fn of(element: Node<'_, '_>) -> Self {
        let mut own = Self::default();
        for attribute in element.attributes() {
            match (attribute.namespace(), attribute.name()) {
                (None | Some(SVG), name) => own.set(name, attribute.value()),
                (Some(XLINK), "href") if own.get("href").is_none() => own.set("href", attribute.value()),
                (Some(NS_XML_URI), name) => own.set(&format!("xml:{name}"), attribute.value()),
                _ => {}
            }
        }
        own
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.pairs.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn take(&mut self, name: &str) -> Option<String> {
        let index = self.pairs.iter().position(|(own, _)| own == name)?;
        let (_, value) = self.pairs.remove(index);
        Some(value)
    }

    pub(super) fn set(&mut self, name: &str, value: impl Display) {
        self.take(name);
        self.pairs.push((name.to_owned(), value.to_string()));
    }
}

/// Writes an element with these attributes. Its text is kept, and `write_child` writes each child that is an SVG
/// element.
pub(super) fn write_element<'a, 'input>(
    element: Node<'a, 'input>,
    attributes: &Attributes,
    text: &mut String,
    mut write_child: impl FnMut(Node<'a, 'input>, &mut String),
) {
    let name = element.tag_name().name();
    let _ = write!(text, "<{name}");
    for (name, value) in &attributes.pairs {
        let _ = write!(text, " {name}=\"{}\"", escape(value));
    }
    text.push('>');
    for child in element.children() {
        match child.text().filter(|_| child.is_text()) {
            Some(words) => text.push_str(&escape(words)),
            None if is_svg_element(child) => write_child(child, text),
            None => {}
        }
    }
    let _ = write!(text, "</{name}>");
}
