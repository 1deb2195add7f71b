//! Finding the streams of a page that were cut short, and the objects that it names but lacks.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io;

use flate2::read::DeflateDecoder;
use hayro::hayro_syntax::content::UntypedIter;
use hayro::hayro_syntax::object::stream::ImageDecodeParams;
use hayro::hayro_syntax::object::{Array, Dict, FromBytes, Name, Object, ObjectIdentifier, Stream};
use hayro::hayro_syntax::page::{Page, Resources};
use hayro::hayro_syntax::{Filter, Pdf};
use memchr::memmem::rfind;

use super::objects::{has_dead_link, resolved};
use crate::budget::Budget;
use crate::formats::jpeg;
use crate::samples::{ImageError, Result};

/// A writer that flushes its compressor and never closes it leaves these bytes at the end.
const FLUSHED: &[u8] = b"\0\0\xff\xff";
const ZLIB_HEADER_BYTES: usize = 2;
/// The markers of JPEG 2000 that start a part of a tile, and that end the image.
const START_OF_TILE: &[u8] = b"\xff\x90";
const END_OF_IMAGE: &[u8] = b"\xff\xd9";
/// An operator that PDF does not have. It is put after a content stream, to learn whether hayro reads that far.
const LAST_OPERATOR: &[u8] = b"endofcontent";

/// Whether the page names an object that the file lacks. Fails if any of its content is cut short.
pub(super) fn lacks_object<'a>(pdf: &'a Pdf, page: &Page<'a>) -> Result<bool> {
    let listed = match page.raw().get::<Array<'_>>("Contents") {
        Some(list) => Vec::from_iter(list.raw_iter()),
        None => Vec::from_iter(page.raw().get_raw::<Object<'_>>("Contents")),
    };
    let mut content = Vec::new();
    for part in listed {
        if let Object::Stream(stream) = resolved(pdf, part).ok_or_else(damaged)? {
            content.extend(content_of(&stream)?);
        }
    }
    let mut walk = ContentWalk { pdf, seen: HashSet::new(), lacks_object: false };
    walk.content(content, page.resources())?;
    for annotation in page.raw().get::<Vec<Dict<'_>>>("Annots").unwrap_or_default() {
        if let Some(appearance) = annotation.get::<Dict<'_>>("AP").and_then(|appearances| appearances.get("N")) {
            walk.form(&appearance, page.resources())?;
        }
    }
    Ok(walk.lacks_object)
}

fn damaged() -> ImageError {
    ImageError::corrupt("PDF", "the content of the page is cut short or damaged")
}

/// A walk through all the content that a page draws.
struct ContentWalk<'a> {
    pdf: &'a Pdf,
    seen: HashSet<ObjectIdentifier>,
    lacks_object: bool,
}

impl<'a> ContentWalk<'a> {
    fn content(&mut self, mut content: Vec<u8>, resources: &Resources<'a>) -> Result<()> {
        content.extend(LAST_OPERATOR);
        let mut operations = UntypedIter::new(&content);
        while let Some(operation) = operations.next() {
            if **operation.operator == *LAST_OPERATOR {
                // Any operands are those of an operator that was cut off.
                return operation.operands().next().map_or(Ok(()), |_| Err(damaged()));
            }
            let Some(name) = operation.operands().find_map(|operand| operand.clone().into_name()) else { continue };
            let named = match &**operation.operator {
                b"sh" => resources.get_shading(&name),
                b"scn" | b"SCN" => resources.get_pattern(&name),
                b"Do" => resources.get_x_object(&name).map(Object::Stream),
                b"cs" | b"CS" => match resources.get_color_space(&name) {
                    // The colour spaces of devices are in no list.
                    None => continue,
                    space => space,
                },
                _ => continue,
            };
            match named {
                Some(Object::Stream(form)) if is_content(&form) => self.form(&form, resources)?,
                Some(Object::Stream(_)) => {}
                Some(object) => self.lacks_object |= has_dead_link(self.pdf, object, &mut self.seen),
                None => self.lacks_object = true,
            }
        }
        Err(damaged())
    }

    /// Walks through a form, a tiling pattern or an appearance, unless it has been seen before.
    fn form(&mut self, form: &Stream<'a>, outer: &Resources<'a>) -> Result<()> {
        if !self.seen.insert(form.obj_id()) {
            return Ok(());
        }
        let own = form.dict().get("Resources").map(Resources::new);
        self.content(content_of(form)?, own.as_ref().unwrap_or(outer))
    }
}

/// Whether a stream holds operators, and not an image or a mesh.
fn is_content(stream: &Stream<'_>) -> bool {
    let is_form = stream.dict().get::<Name<'_>>("Subtype").is_some_and(|subtype| subtype.as_str() == "Form");
    is_form || stream.dict().contains_key("TilingType")
}

/// The decoded operators of a stream, with a line break at the end so that more can follow. Fails if the stream is cut
/// short.
fn content_of(stream: &Stream<'_>) -> Result<Vec<u8>> {
    if stream.raw_data().trim_ascii().is_empty() {
        return Ok(Vec::new());
    }
    let decoded = stream.decoded_data().ok().filter(|_| !is_cut(stream)).ok_or_else(damaged)?;
    Ok([&decoded[..], b"\n"].concat())
}

/// Whether the data of any of a stream's filters lacks its end. hayro decodes what there is, and makes up the rest.
pub(super) fn is_cut(stream: &Stream<'_>) -> bool {
    let filters = stream.filters();
    let mut data = stream.raw_data();
    for (index, &filter) in filters.iter().enumerate() {
        let lacks_end = match filter {
            Filter::FlateDecode => {
                let mut inflated = DeflateDecoder::new(data.get(ZLIB_HEADER_BYTES..).unwrap_or_default());
                io::copy(&mut inflated, &mut io::sink()).is_err() && !data.trim_ascii_end().ends_with(FLUSHED)
            }
            Filter::Ascii85Decode => !data.contains(&b'~'),
            Filter::DctDecode => is_cut_jpeg(&data),
            Filter::JpxDecode => rfind(&data, END_OF_IMAGE) < rfind(&data, START_OF_TILE),
            _ => false,
        };
        if lacks_end || index + 1 == filters.len() {
            return lacks_end;
        }
        let Some(inner) = unwrapped(filter, &data) else { return false };
        data = Cow::Owned(inner);
    }
    false
}

/// Undoes a filter that is wrapped around another. hayro decodes only whole streams, so one is made for it.
fn unwrapped(filter: Filter, data: &[u8]) -> Option<Vec<u8>> {
    let name = match filter {
        Filter::Ascii85Decode => "ASCII85Decode",
        Filter::AsciiHexDecode => "ASCIIHexDecode",
        Filter::FlateDecode => "FlateDecode",
        _ => return None,
    };
    let head = format!("<</Filter/{name}/Length {}>>stream\n", data.len());
    let stream = [head.as_bytes(), data, b"\nendstream"].concat();
    Some(Stream::from_bytes(&stream)?.decoded_data().ok()?.into_owned())
}

/// The width and the height that an image declares. An inline image has short names for them.
pub(super) fn sides_of(image: &Stream<'_>) -> [u32; 2] {
    [["Width", "W"], ["Height", "H"]].map(|keys| keys.into_iter().find_map(|key| image.dict().get(key)).unwrap_or(0))
}

/// Whether an image lacks a whole row or more. The decoder of JBIG2 reports that itself.
pub(super) fn is_short(image: &Stream<'_>) -> bool {
    match &image.filters()[..] {
        [.., Filter::DctDecode | Filter::JpxDecode | Filter::Jbig2Decode] => is_cut(image),
        _ => {
            let [width, height] = sides_of(image);
            let row_bytes = (width as usize * pixel_bits(image.dict())).div_ceil(8);
            // With `is_indexed`, the fax decoder leaves its bits packed.
            let decoded =
                image.decoded_image(&ImageDecodeParams { is_indexed: true, width, height, ..Default::default() });
            decoded.is_ok_and(|decoded| decoded.data.len() + row_bytes <= row_bytes * height as usize)
        }
    }
}

fn is_cut_jpeg(file: &[u8]) -> bool {
    let decode = || jpeg::decode(file, jpeg::Colours::Converted, &Budget::unlimited(), &mut |_| Ok(()));
    !jpeg::has_end(file) && matches!(decode(), Err(ImageError::Bad(_)))
}

/// The bits in a pixel of an image. A colour space that is not known here counts as having one component, which is the
/// least.
fn pixel_bits(image: &Dict<'_>) -> usize {
    let bits = image.get("BitsPerComponent").or_else(|| image.get("BPC")).unwrap_or(1);
    let parts = match image.get("ColorSpace").or_else(|| image.get("CS")) {
        Some(Object::Array(parts)) => parts.iter().collect(),
        other => Vec::from_iter(other),
    };
    let part = |index: usize| parts.get(index).cloned();
    let components = match part(0).and_then(Object::into_name).as_ref().map(Name::as_str) {
        Some("DeviceRGB" | "RGB" | "CalRGB" | "Lab") => Some(3),
        Some("DeviceCMYK" | "CMYK") => Some(4),
        Some("ICCBased") => part(1).and_then(Object::into_stream).and_then(|profile| profile.dict().get("N")),
        _ => None,
    };
    bits * components.unwrap_or(1)
}
