//! From the body that a caller sent to one page of the picture in it.

use super::document::sheet;
use super::text::{self, Body};
use super::{masks, signature};
use crate::budget::Budget;
use crate::samples::{DecodeOptions, ImageError, Page, Result, Sink};

/// Reads the headers of the page asked for.
pub(crate) fn open<'a>(body: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let page = match text::classify(body)? {
        Body::File if sheet::is_sheet(body) => sheet::open(body, options),
        Body::File => signature::open(body, options),
        Body::Base64(text) => open_owned(text::decode_base64(&text)?, "base64", *options),
        Body::Decoded(file) => open_owned(file, "the URL", *options),
        Body::Masks(masks) => masks::open(masks, options),
    }?;
    options.check_page(page.pages)?;
    Ok(page)
}

/// A page borrows its file. To own the file instead, this one reads the headers again whenever it is decoded.
fn open_owned(file: Vec<u8>, encoding: &'static str, options: DecodeOptions) -> Result<Page<'static>> {
    let explain = move |error: ImageError| error.reworded(|message| format!("after decoding {encoding}, {message}"));
    let file = std::rc::Rc::new(file);
    let page = signature::open(&file, &options).map_err(explain)?;
    let (for_pixels, for_mask, for_profile) = (file.clone(), file.clone(), file.clone());
    let decode = move |budget: &Budget, sink: &mut Sink<'_>| {
        (signature::open(&for_pixels, &options)?.decode)(budget, sink).map_err(explain)
    };
    let decode_mask = move |budget: &Budget, sink: &mut Sink<'_>| {
        signature::open(&for_mask, &options)?.validity_mask.map_or(Ok(()), |decode| decode(budget, sink))
    };
    Ok(Page {
        format: page.format,
        size: page.size,
        part: page.part,
        layout: page.layout,
        pages: page.pages,
        orientation: page.orientation,
        density: page.density,
        georeference: page.georeference,
        lossy: page.lossy,
        drawn: page.drawn,
        // Beside the file there may be a copy of its text, without line breaks or escapes.
        memory: page.memory + 3 * file.len() as u64,
        decode: Box::new(decode),
        decode_whole: None,
        no_data: page.no_data,
        validity_mask: page.validity_mask.is_some().then(|| Box::new(decode_mask) as _),
        deep_palette: page.deep_palette,
        profile: Box::new(move || (signature::open(&for_profile, &options).ok()?.profile)()),
    })
}
