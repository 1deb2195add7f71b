//! The form in which a [`ChildTask`](super::ChildTask) hands back pixels. A raw image is one line of JSON, which holds
//! a header or an error, followed by uncompressed rows.

use serde::{Deserialize, Serialize};

use crate::samples::{
    ColourSpace, DecodeOptions, ImageError, Layout, Orientation, Page, Rasterisation, Result, Table, emit_rows,
};

/// The format of the file that a raw image was made from.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) enum SourceFormat {
    Pdf,
    #[default]
    Svg,
    Heic,
    Avif,
}

impl SourceFormat {
    fn name(self) -> &'static str {
        match self {
            Self::Pdf => "pdf",
            Self::Svg => "svg",
            Self::Heic => "heic",
            Self::Avif => "avif",
        }
    }
}

/// What a raw image says about its pixels and about the page that they belong to.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct RawImageHeader {
    pub(super) origin: SourceFormat,
    pub(super) pages: u32,
    /// The width and the height. If the page does not exist or is too large, no pixels follow, and [`open`] says why.
    pub(super) sides: [u64; 2],
    /// From 1 to 4, for gray, gray with alpha, RGB or RGBA. With a palette it is 1.
    pub(super) channels: usize,
    /// The bits in a sample. A sample of more than 8 bits takes two bytes, and is big-endian.
    pub(super) bits: usize,
    pub(super) palette: Option<Vec<[u8; 4]>>,
    pub(super) profile: Option<Vec<u8>>,
    pub(super) orientation: Orientation,
    pub(super) density: Option<(f64, f64)>,
    pub(super) lossy: bool,
    pub(super) drawn: Option<Rasterisation>,
    /// The memory that decoding will take, in bytes, if the pixels are left to a later task.
    pub(super) memory: u64,
}

impl RawImageHeader {
    pub(super) fn layout(&self) -> Option<Layout> {
        match (self.channels, self.bits, &self.palette) {
            (1, 1 | 2 | 4 | 8, Some(palette)) => Some(Layout::Table(Table::palette(self.bits, palette.clone()))),
            (1, 1 | 2 | 4, None) => Some(Layout::Table(Table::gray(self.bits, (1 << self.bits) - 1))),
            (1..=4, 8..=16, None) => Some(Layout::plain(self.channels, u16::MAX >> (16 - self.bits))),
            _ => None,
        }
    }
}

/// The error that takes the place of a header when the file cannot be read.
#[derive(Serialize, Deserialize)]
enum Refusal {
    Bad(String),
    Unsupported(String),
}

/// The first line of a raw image.
pub(super) fn head(outcome: Result<&RawImageHeader, &ImageError>) -> Vec<u8> {
    let outcome = outcome.map_err(|error| match error {
        ImageError::Unsupported(message) => Refusal::Unsupported(message.clone()),
        error => Refusal::Bad(error.to_string()),
    });
    (serde_json::to_string(&outcome).expect("a header is only strings and numbers") + "\n").into_bytes()
}

/// The error for a raw image that is not well formed.
pub(super) fn garbled() -> ImageError {
    ImageError::Bad("the file is corrupt: reading it gave no picture".into())
}

/// The header and the pixels of a raw image, or else the error that it carries.
pub(super) fn split(bytes: &[u8]) -> Result<(RawImageHeader, &[u8])> {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let (line, pixels) = parts.next().zip(parts.next()).ok_or_else(garbled)?;
    match serde_json::from_slice(line).map_err(|_| garbled())? {
        Ok(header) => Ok((header, pixels)),
        Err(Refusal::Bad(message)) => Err(ImageError::Bad(message)),
        Err(Refusal::Unsupported(message)) => Err(ImageError::Unsupported(message)),
    }
}

/// Opens a raw image like any other file.
pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let (header, pixels) = split(bytes)?;
    options.check_page(header.pages)?;
    let format = header.origin.name();
    let has_transparent_canvas = matches!(header.origin, SourceFormat::Svg);
    let size = options.admit(format, header.sides[0], header.sides[1])?;
    let layout = header.layout().ok_or_else(garbled)?;
    let stride = layout.row_bytes(size.width());
    let RawImageHeader { pages, orientation, density, lossy, drawn, profile, memory, .. } = header;
    let page = Page::new(format, size, layout, move |_, sink| {
        emit_rows(pixels.get(..stride * size.height() as usize).ok_or_else(garbled)?, stride, sink)
    });
    let colour_space = Box::new(move || profile.clone().map(ColourSpace::Icc));
    Ok(Page { pages, orientation, density, lossy, drawn, has_transparent_canvas, colour_space, memory, ..page })
}
