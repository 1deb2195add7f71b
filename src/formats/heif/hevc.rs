//! A tile that is coded with HEVC, through `heifer-hevc-dec`.

use heifer_hevc_dec::Error;
use heifer_hevc_dec::decoder::{DecodeOptions, decode_picture};
use heifer_hevc_dec::nal::{NalUnit, split_annex_b};
use heifer_hevc_dec::params::{ParameterSets, Vui};
use heifer_isobmff::ItemId;

use super::items::{self, Container};
use super::planes::{CodePoints, CodedPlane, CodedPlanes};
use crate::raster::Size;
use crate::samples::{ImageError, Result};

pub(super) fn decode(container: &Container<'_>, item: ItemId) -> Result<CodedPlanes> {
    let stream = container.file.hevc_bitstream(item).map_err(items::explain)?;
    let options = DecodeOptions { max_pixels: Size::MAX_PIXELS, ..DecodeOptions::default() };
    let frame = decode_picture(&stream, options).map_err(explain)?;
    let usability = usability(&stream).map_err(explain)?;
    let code_points = CodePoints {
        primaries: usability.as_ref().map_or(CodePoints::UNSPECIFIED, |stated| stated.colour_primaries),
        transfer: usability.as_ref().map_or(CodePoints::UNSPECIFIED, |stated| stated.transfer_characteristics),
        matrix: frame.matrix_coeffs,
        is_full_range: frame.full_range,
    };
    let count = if frame.chroma_format == 0 { 1 } else { 3 };
    let plane = |(index, samples): (usize, Vec<u16>)| CodedPlane {
        samples,
        width: frame.widths[index] as usize,
        bits: frame.bit_depth[index.min(1)],
    };
    Ok(CodedPlanes::new(frame.planes.into_iter().take(count).enumerate().map(plane).collect(), code_points))
}

/// The video usability information, which says what the samples stand for.
fn usability(stream: &[u8]) -> Result<Option<Vui>, Error> {
    let mut sets = ParameterSets::default();
    for unit in split_annex_b(stream) {
        sets.add(&NalUnit::parse(unit)?)?;
        if let Some(sequence) = sets.sps.iter().flatten().next() {
            return Ok(sequence.vui.clone());
        }
    }
    Ok(None)
}

fn explain(error: Error) -> ImageError {
    match error {
        Error::Unimplemented(what) => ImageError::variant(format_args!("this kind of HEIC ({what})")),
        error => ImageError::corrupt("HEIC", error),
    }
}
