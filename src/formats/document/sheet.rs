//! A drawn page on its way to being read: one line of JSON, and rows of pixels.

use serde::{Deserialize, Serialize};

use crate::samples::{
    ColourSpace, DecodeOptions, Drawn, ImageError, Layout, Orientation, Page, Result, Table, emit_rows,
};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) is_pdf: bool,
    pub(super) pages: u32,
    /// If the page does not exist or is too large, no pixels follow, and `open` says why.
    pub(super) sides: [u64; 2],
    /// Gray, RGB or RGBA. With a palette it is 1.
    pub(super) channels: usize,
    /// In a sample. Those of 16 bits are big-endian.
    pub(super) bits: usize,
    pub(super) palette: Option<Vec<[u8; 4]>>,
    pub(super) profile: Option<Vec<u8>>,
    pub(super) orientation: Orientation,
    pub(super) density: Option<(f64, f64)>,
    pub(super) lossy: bool,
    pub(super) drawn: Option<Drawn>,
}

impl Header {
    pub(super) fn layout(&self) -> Option<Layout> {
        match (self.channels, self.bits, &self.palette) {
            (1, 1 | 2 | 4 | 8, Some(palette)) => Some(Layout::Table(Table::palette(self.bits, palette.clone()))),
            (1, 1 | 2 | 4, None) => Some(Layout::Table(Table::gray(self.bits, (1 << self.bits) - 1))),
            (1 | 3 | 4, 8 | 16, None) => Some(Layout::plain(self.channels, u16::MAX >> (16 - self.bits))),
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
pub(super) fn head(outcome: &Result<Header>) -> Vec<u8> {
    let outcome = outcome.as_ref().map_err(|error| match error {
        ImageError::Unsupported(message) => Refusal::Unsupported(message.clone()),
        error => Refusal::Bad(error.to_string()),
    });
    (serde_json::to_string(&outcome).expect("a header is only strings and numbers") + "\n").into_bytes()
}

pub(in crate::formats) fn open<'a>(sheet: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let garbled = || ImageError::Bad("the document is corrupt: drawing it gave no picture".into());
    let mut parts = sheet.splitn(2, |&byte| byte == b'\n');
    let (line, pixels) = parts.next().zip(parts.next()).ok_or_else(garbled)?;
    let header: Header = match serde_json::from_slice(line).map_err(|_| garbled())? {
        Ok(header) => header,
        Err(Refusal::Bad(message)) => return Err(ImageError::Bad(message)),
        Err(Refusal::Unsupported(message)) => return Err(ImageError::Unsupported(message)),
    };
    options.check_page(header.pages)?;
    let format = if header.is_pdf { "pdf" } else { "svg" };
    let size = options.admit(format, header.sides[0], header.sides[1])?;
    let layout = header.layout().ok_or_else(garbled)?;
    let stride = layout.row_bytes(size.width());
    let pixels = pixels.get(..stride * size.height() as usize).ok_or_else(garbled)?;
    let Header { pages, orientation, density, lossy, drawn, profile, .. } = header;
    let page = Page::new(format, size, layout, move |_, sink| emit_rows(pixels, stride, sink));
    let colour_space = Box::new(move || profile.clone().map(ColourSpace::Icc));
    Ok(Page { pages, orientation, density, lossy, drawn, colour_space, ..page })
}
