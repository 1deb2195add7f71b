//! Finding the streams of a page that were cut short, and the objects that it names but lacks.

use std::collections::HashSet;
use std::io;

use flate2::read::DeflateDecoder;
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::content::UntypedIter;
use hayro::hayro_syntax::object::stream::ImageDecodeParams;
use hayro::hayro_syntax::object::{Array, Dict, Name, Object, ObjectIdentifier, Stream};
use hayro::hayro_syntax::page::{Page, Resources};

use crate::budget::Budget;
use crate::formats::jpeg;
use crate::samples::{ImageError, Result};

/// A writer that flushes its compressor and never closes it leaves these bytes at the end.
const FLUSHED: &[u8] = b"\0\0\xff\xff";
const ZLIB_HEADER_BYTES: usize = 2;

/// Whether the page names an object that the file lacks. Fails if any of its content is cut short.
pub(super) fn lacks_object(page: &Page<'_>) -> Result<bool> {
    let listed = page.raw().get::<Array<'_>>("Contents").map(|list| Vec::from_iter(list.filter_iter::<Stream<'_>>()));
    for stream in listed.unwrap_or_else(|| Vec::from_iter(page.raw().get("Contents"))) {
        content(&stream)?;
    }
    lacks_in(page.operations(), page.resources(), &mut HashSet::new())
}

fn lacks_in(
    mut operations: UntypedIter<'_>,
    resources: &Resources<'_>,
    seen: &mut HashSet<ObjectIdentifier>,
) -> Result<bool> {
    let mut lacks = false;
    while let Some(operation) = operations.next() {
        let Some(name) = operation.operands().find_map(|operand| operand.clone().into_name()) else { continue };
        lacks |= match &**operation.operator {
            b"sh" => resources.get_shading(&name).is_none(),
            b"scn" | b"SCN" => resources.get_pattern(&name).is_none(),
            b"Do" => match resources.get_x_object(&name) {
                Some(form) if is_form(&form) && seen.insert(form.obj_id()) => {
                    let own = form.dict().get("Resources").map(Resources::new);
                    lacks_in(UntypedIter::new(&content(&form)?), own.as_ref().unwrap_or(resources), seen)?
                }
                object => object.is_none(),
            },
            _ => false,
        };
    }
    Ok(lacks)
}

fn is_form(object: &Stream<'_>) -> bool {
    object.dict().get::<Name<'_>>("Subtype").is_some_and(|subtype| subtype.as_str() == "Form")
}

fn content(stream: &Stream<'_>) -> Result<Vec<u8>> {
    let raw = stream.raw_data();
    let is_cut = match stream.filters().first() {
        _ if raw.trim_ascii().is_empty() => return Ok(Vec::new()),
        Some(Filter::FlateDecode) => {
            let mut inflated = DeflateDecoder::new(raw.get(ZLIB_HEADER_BYTES..).unwrap_or_default());
            io::copy(&mut inflated, &mut io::sink()).is_err() && !raw.trim_ascii_end().ends_with(FLUSHED)
        }
        Some(Filter::Ascii85Decode) => !raw.contains(&b'~'),
        _ => false,
    };
    let decoded = stream.decoded_data().ok().filter(|_| !is_cut);
    decoded.map(Into::into).ok_or_else(|| ImageError::corrupt("PDF", "the content of the page is cut short or damaged"))
}

/// The width and the height that an image declares. One within the content has short names for them.
pub(super) fn sides_of(image: &Stream<'_>) -> [u32; 2] {
    [["Width", "W"], ["Height", "H"]].map(|keys| keys.into_iter().find_map(|key| image.dict().get(key)).unwrap_or(0))
}

/// Whether an image lacks a whole row or more. The decoders of JBIG2 and JPEG 2000 report that themselves.
pub(super) fn is_short(image: &Stream<'_>) -> bool {
    match &image.filters()[..] {
        [Filter::DctDecode] => is_cut_jpeg(&image.raw_data()),
        [.., Filter::DctDecode | Filter::JpxDecode | Filter::Jbig2Decode] => false,
        _ => {
            let [width, height] = sides_of(image);
            let row_bytes = (width as usize * pixel_bits(image.dict())).div_ceil(8);
            // As indices, the bits of a fax stay packed.
            let decoded =
                image.decoded_image(&ImageDecodeParams { is_indexed: true, width, height, ..Default::default() });
            decoded.is_ok_and(|decoded| decoded.data.len() + row_bytes <= row_bytes * height as usize)
        }
    }
}

/// hayro would make up the rest of it.
pub(super) fn is_cut_jpeg(file: &[u8]) -> bool {
    let decode = || jpeg::decode(file, jpeg::Colours::Converted, &Budget::unlimited(), &mut |_| Ok(()));
    !jpeg::has_end(file) && matches!(decode(), Err(ImageError::Bad(_)))
}

/// A colour space that is not known here counts as having one component, which is the least.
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
