//! What a [`Task`](super::Task) makes of a file, on its way to being read: one line of JSON, and rows of pixels.

use serde::{Deserialize, Serialize};

use crate::samples::{
    ColourSpace, DecodeOptions, ImageError, Layout, Orientation, Page, Rasterisation, Result, Table, emit_rows,
};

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

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) origin: SourceFormat,
    pub(super) pages: u32,
    /// If the page does not exist or is too large, no pixels follow, and `open` says why.
    pub(super) sides: [u64; 2],
    /// Gray, gray with alpha, RGB or RGBA. With a palette it is 1.
    pub(super) channels: usize,
    /// In a sample. One of more than 8 bits takes two bytes, and is big-endian.
    pub(super) bits: usize,
    pub(super) palette: Option<Vec<[u8; 4]>>,
    pub(super) profile: Option<Vec<u8>>,
    pub(super) orientation: Orientation,
    pub(super) density: Option<(f64, f64)>,
    pub(super) lossy: bool,
    pub(super) drawn: Option<Rasterisation>,
    /// The bytes that decoding takes, where the pixels are left to a later task.
    pub(super) memory: u64,
}

impl Header {
    pub(super) fn layout(&self) -> Option<Layout> {
        match (self.channels, self.bits, &self.palette) {
            (1, 1 | 2 | 4 | 8, Some(palette)) => Some(Layout::Table(Table::palette(self.bits, palette.clone()))),
            (1, 1 | 2 | 4, None) => Some(Layout::Table(Table::gray(self.bits, (1 << self.bits) - 1))),
            (1..=4, 8..=16, None) => Some(Layout::plain(self.channels, u16::MAX >> (16 - self.bits))),
            _ => None,
        }
    }
}

/// Why there is no page.
#[derive(Serialize, Deserialize)]
enum Refusal {
    Bad(String),
    Unsupported(String),
}

/// All that comes before the pixels.
pub(super) fn head(outcome: Result<&Header, &ImageError>) -> Vec<u8> {
    let outcome = outcome.map_err(|error| match error {
        ImageError::Unsupported(message) => Refusal::Unsupported(message.clone()),
        error => Refusal::Bad(error.to_string()),
    });
    (serde_json::to_string(&outcome).expect("a header is only strings and numbers") + "\n").into_bytes()
}

pub(super) fn garbled() -> ImageError {
    ImageError::Bad("the file is corrupt: reading it gave no picture".into())
}

/// The header and the pixels, or else the error that the sheet stands for.
pub(super) fn split(sheet: &[u8]) -> Result<(Header, &[u8])> {
    let mut parts = sheet.splitn(2, |&byte| byte == b'\n');
    let (line, pixels) = parts.next().zip(parts.next()).ok_or_else(garbled)?;
    match serde_json::from_slice(line).map_err(|_| garbled())? {
        Ok(header) => Ok((header, pixels)),
        Err(Refusal::Bad(message)) => Err(ImageError::Bad(message)),
        Err(Refusal::Unsupported(message)) => Err(ImageError::Unsupported(message)),
    }
}

pub(super) fn open<'a>(sheet: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let (header, pixels) = split(sheet)?;
    options.check_page(header.pages)?;
    let format = header.origin.name();
    let size = options.admit(format, header.sides[0], header.sides[1])?;
    let layout = header.layout().ok_or_else(garbled)?;
    let stride = layout.row_bytes(size.width());
    let Header { pages, orientation, density, lossy, drawn, profile, memory, .. } = header;
    let page = Page::new(format, size, layout, move |_, sink| {
        emit_rows(pixels.get(..stride * size.height() as usize).ok_or_else(garbled)?, stride, sink)
    });
    let colour_space = Box::new(move || profile.clone().map(ColourSpace::Icc));
    Ok(Page { pages, orientation, density, lossy, drawn, colour_space, memory, ..page })
}
