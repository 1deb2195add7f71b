//! What the `png` crate makes of the headers of a file.

use std::io::{BufRead, Seek};

use png::{ColorType, DecodingError, Info, Reader, Transformations};

use super::chunks::PNG;
use crate::samples::{Alpha, ImageError, Layout, Result, Samples, Table};

pub(super) fn reader<R: BufRead + Seek>(input: R, transformations: Transformations) -> Result<Reader<R>> {
    let mut decoder = png::Decoder::new(input);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.ignore_checksums(false);
    decoder.set_transformations(transformations);
    decoder.read_info().map_err(explain)
}

pub(super) fn explain(error: DecodingError) -> ImageError {
    match error {
        DecodingError::IoError(_) => ImageError::truncated(PNG),
        other => ImageError::corrupt(PNG, other),
    }
}

pub(super) fn layout(info: &Info<'_>) -> Result<Layout> {
    let bits = info.bit_depth as usize;
    let transparent = info.trns.as_deref();
    Ok(match info.color_type {
        ColorType::Indexed => {
            let colours = info.palette.as_deref().ok_or_else(|| ImageError::corrupt(PNG, "its palette is missing"))?;
            let alphas = transparent.unwrap_or_default().iter().copied().chain(std::iter::repeat(255));
            let entries = colours.as_chunks().0.iter().zip(alphas).map(|(&[r, g, b], alpha)| [r, g, b, alpha]);
            Layout::Table(Table::palette(bits, entries.collect()))
        }
        ColorType::Grayscale if bits <= 8 => {
            let mut table = Table::gray(bits, u8::MAX >> (8 - bits));
            if let Some(entry) = transparent.and_then(|key| table.entries.get_mut(usize::from(*key.last()?))) {
                entry[3] = 0;
            }
            Layout::Table(table)
        }
        colour_type => {
            let mut samples = Samples::plain(colour_type.samples(), u16::MAX >> (16 - bits));
            if let Some(key) = transparent.filter(|_| samples.alpha == Alpha::Opaque) {
                samples.alpha = Alpha::Key(key.to_vec());
            }
            Layout::Samples(samples)
        }
    })
}
