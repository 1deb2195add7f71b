//! The stored samples of a PDF's image, which are those that a TIFF of the same scan would have.

use hayro::hayro_interpret::{Image, Paint};
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::object::stream::ImageDecodeParams;
use hayro::hayro_syntax::object::{Array, Dict, Name, Object, Stream};

use super::contents::LoneImage;
use super::damage::is_cut;
use crate::formats::raw_image::RawImageHeader;
use crate::samples::Orientation;

/// An image counts as slanted if the skew of its matrix is at least this share of its scale.
const MAX_SKEW: f64 = 1e-5;

/// Whether this is a graphics state with a transfer function. A name in place of the function means that there is none.
pub(super) fn changes_tones(state: &Dict<'_>) -> bool {
    ["TR", "TR2"].into_iter().filter_map(|key| state.get(key)).any(|function| !matches!(function, Object::Name(_)))
}

pub(super) fn has_mask(image: &Stream<'_>) -> bool {
    ["SMask", "Mask", "SMaskInData"].iter().any(|key| image.dict().contains_key(key.as_bytes()))
}

/// The header and the stored samples of an image. `None` if they are not gray, RGB or a palette of these, or if they
/// are cut short or do not show as they are stored.
pub(super) fn read(image: &Image<'_, '_>, lone: LoneImage, page: RawImageHeader) -> Option<(RawImageHeader, Vec<u8>)> {
    let (stream, mut header) = match image {
        Image::Raster(raster) if !has_mask(raster.stream()) => {
            let dict = raster.stream().dict();
            let header = RawImageHeader { bits: dict.get::<u8>(b"BitsPerComponent".as_slice())?.into(), ..page };
            (raster.stream(), with_colours(dict.get(b"ColorSpace".as_slice())?, header)?)
        }
        Image::Stencil(stencil) if is_black(image) => {
            (stencil.stream(), RawImageHeader { channels: 1, bits: 1, ..page })
        }
        _ => return None,
    };
    header.lossy = stream.filters().iter().any(|filter| matches!(filter, Filter::DctDecode | Filter::JpxDecode));
    if header.lossy && is_cut(stream) {
        return None;
    }
    let ranges = stream.dict().get::<Vec<f32>>(b"Decode".as_slice()).unwrap_or_default();
    let most = if header.palette.is_some() { ((1_u32 << header.bits.min(16)) - 1) as f32 } else { 1.0 };
    let are_all = |range: [f32; 2]| ranges.chunks(2).all(|given| given == range);
    let is_inverted = !are_all([0.0, most]);
    if is_inverted && !are_all([most, 0.0]) {
        return None;
    }
    let (orientation, density) = placing(lone)?;
    header.orientation = orientation;
    header.density = Some(density);

    let [width, height] = lone.sides;
    let stride = header.layout()?.row_bytes(lone.sides[0]);
    let decoded = stream.decoded_image(&ImageDecodeParams {
        // With this, the fax and JBIG2 decoders leave their bits packed.
        is_indexed: header.palette.is_some() || header.bits == 1,
        bpc: Some(header.bits as u8),
        num_components: Some(header.channels as u8),
        target_dimension: None,
        width,
        height,
    });
    let decoded = decoded.ok()?;
    let facts = decoded.image_data;
    let mut samples = decoded.data.into_owned();
    let length = stride * height as usize;
    let is_as_declared = facts.map_or(samples.len() >= length, |facts| {
        (facts.width, facts.height, facts.bits_per_component.into(), samples.len())
            == (width, height, header.bits, length)
    });
    if is_inverted {
        samples.iter_mut().for_each(|byte| *byte = !*byte);
    }
    is_as_declared.then_some((header, samples))
}

/// Whether a stencil is painted black.
fn is_black(image: &Image<'_, '_>) -> bool {
    let mut is_black = false;
    if let Image::Stencil(stencil) = image {
        let note = |_, paint: &Paint<'_>| {
            is_black = matches!(paint, Paint::Color(colour) if colour.to_rgba().to_rgba8() == [0, 0, 0, u8::MAX]);
        };
        stencil.with_stencil(note, None);
    }
    is_black
}

/// The header with the channels, the palette and the profile of a colour space.
fn with_colours(space: Object<'_>, header: RawImageHeader) -> Option<RawImageHeader> {
    let parts: Vec<Object<'_>> =
        space.clone().into_array().as_ref().map(Array::iter).map_or(vec![space], Iterator::collect);
    let part = |index: usize| parts.get(index).cloned();
    match part(0)?.into_name().as_ref().map(Name::as_str)? {
        "DeviceGray" | "CalGray" => Some(RawImageHeader { channels: 1, ..header }),
        "DeviceRGB" | "CalRGB" => Some(RawImageHeader { channels: 3, ..header }),
        "ICCBased" => {
            let profile = part(1)?.into_stream()?;
            let channels = profile.dict().get::<usize>(b"N".as_slice()).filter(|channels| matches!(channels, 1 | 3))?;
            Some(RawImageHeader { channels, profile: profile.decoded().ok().map(Into::into), ..header })
        }
        "Indexed" if header.palette.is_none() => {
            let base = with_colours(part(1)?, RawImageHeader { palette: Some(Vec::new()), ..header })?;
            let entries = match part(3)? {
                Object::Stream(stream) => stream.decoded().ok()?.into_owned(),
                other => other.into_string()?.as_bytes().to_vec(),
            };
            let count = part(2)?.into_u8()?;
            let colour = |entry: &[u8]| [entry[0], entry[entry.len() / 2], entry[entry.len() - 1], u8::MAX];
            let palette = entries.chunks_exact(base.channels).take(usize::from(count) + 1).map(colour).collect();
            Some(RawImageHeader { channels: 1, palette: Some(palette), ..base })
        }
        _ => None,
    }
}

/// How an image is turned to lie on its page, and its pixels for each point across and down. `None` if it is slanted.
fn placing(lone: LoneImage) -> Option<(Orientation, (f64, f64))> {
    let [a, b, c, d, ..] = lone.transform.as_coeffs();
    let transpose = a.abs() < b.abs();
    let ([across, down], skews) = if transpose { ([b, c], [a, d]) } else { ([a, d], [b, c]) };
    let is_square = skews[0].abs() + skews[1].abs() < MAX_SKEW * across.abs();
    is_square.then_some((
        Orientation { mirror: across < 0.0, flip: down < 0.0, transpose },
        (across.abs().recip(), down.abs().recip()),
    ))
}
