//! One page of a file: what its headers say, and a way to stream its rows.

use serde::{Deserialize, Serialize};

use super::colour_space::ColourSpace;
use super::error::{ImageError, Result};
use super::georeference::Georeference;
use super::layout::{ColourModel, Layout, Shade};
use super::orientation::Orientation;
use super::pack::{unpack, words_from_bytes};
use crate::budget::Budget;
use crate::raster::{Bitmap, Rect, Size};

/// Row buffers and the padding of bitmaps grow with one side alone, so each side has a limit of its own.
pub(crate) const MAX_SIDE: u64 = 1 << 20;

/// The budget is polled after this many bytes of rows.
const POLL_BYTES: usize = 1 << 16;
/// What a row counts for beyond its bytes, so that very short rows are polled often enough too.
const ROW_OVERHEAD: usize = 16;

/// A ratio of resolutions outside this range is ignored. Below it the difference is too small to see. No device has
/// pixels beyond it, so such a ratio is a field left unset or filled with rubbish.
const ASPECT_RATIOS: std::ops::RangeInclusive<f64> = 1.02..=16.0;

/// Which picture of a file is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    /// Of the page. It counts from 0, though messages count from 1.
    pub(crate) index: u32,
    /// Whether a list of masks is read as one map, in which each mask has its page's number.
    pub(crate) merges_masks: bool,
    /// The x, y, width and height of all that is needed. A reader may then give a [`Page::part`] that holds it.
    pub(crate) needed: Option<[u32; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DecodeOptions {
    pub(crate) page: Selection,
    pub(crate) max_pixels: u64,
}

impl DecodeOptions {
    /// For the page with this index.
    pub(crate) const fn new(index: u32, max_pixels: u64) -> Self {
        Self { page: Selection { index, merges_masks: false, needed: None }, max_pixels }
    }

    /// Checks the size that a header gives.
    pub(crate) fn admit(&self, format: &str, width: u64, height: u64) -> Result<Size> {
        if width == 0 || height == 0 {
            return Err(ImageError::corrupt(format, format_args!("its size is {width}x{height}")));
        }
        let too_large = ImageError::TooLarge { width, height, limit: self.max_pixels };
        if width.saturating_mul(height) > self.max_pixels {
            return Err(too_large);
        }
        if width.max(height) > MAX_SIDE {
            return Err(ImageError::TooLong { width, height, max_side: MAX_SIDE });
        }
        Size::new(width as u32, height as u32).ok_or(too_large)
    }

    pub(crate) fn check_page(&self, pages: u32) -> Result<()> {
        if self.page.index < pages {
            return Ok(());
        }
        let count = if pages == 1 { "only one page".to_owned() } else { format!("pages 1 to {pages}") };
        Err(ImageError::parameter(
            "page",
            format!("there is no page {}; the file has {count}", u64::from(self.page.index) + 1),
        ))
    }
}

/// What a file says about itself.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Metadata {
    /// `png`, `jpeg`, `gif`, `webp`, `heic`, `avif`, `bmp`, `ico`, `pnm`, `tiff`, `pdf`, `svg` or `rle`.
    pub(crate) format: &'static str,
    pub(crate) pages: u32,
    /// The physical width of a pixel over its height, after orientation. Exactly 1 when unknown or nearly square.
    pub(crate) pixel_aspect: f64,
    pub(crate) drawn: Option<Rasterisation>,
    /// Of the upright picture.
    pub(crate) georeference: Option<Georeference>,
}

/// How a page of a PDF or an SVG was turned into pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rasterisation {
    pub(crate) dpi: f64,
    /// The sides that the page has at `dpi`, if it was drawn smaller because its thumbnail needs no more.
    pub(crate) full_sides: Option<[u32; 2]>,
    pub(crate) omissions: Omissions,
}

/// The kinds of content that a page of a PDF or an SVG has, and that its pixels lack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Omissions {
    /// Text for which there is no suitable font.
    pub(crate) font: bool,
    /// An image that is linked, or of an unknown type.
    pub(crate) image: bool,
    /// An element of an SVG that is not drawn, such as text in HTML.
    pub(crate) markup: bool,
    /// Something that the page refers to, and that the file does not hold.
    pub(crate) object: bool,
    /// A part of an SVG's CSS, or an animation.
    pub(crate) style: bool,
    /// The text or the icon of an annotation that has no appearance stream.
    pub(crate) annotation: bool,
    /// Lines so much thinner than a pixel that they may be broken or missing.
    pub(crate) thin_lines: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) bytes: &'a [u8],
    /// Set when the decoder knows that the row equals the one before.
    pub(crate) repeats: bool,
}

impl<'a> Row<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, repeats: false }
    }
}

/// Takes every row of a page, from the top.
pub(crate) type Sink<'a> = dyn FnMut(Row<'_>) -> Result<()> + 'a;

/// Takes the bytes of each row of one part of a page, such as a tile.
pub(crate) type Lines<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

pub(crate) type Decode<'a> = dyn Fn(&Budget, &mut Sink<'_>) -> Result<()> + 'a;

pub(crate) struct Page<'a> {
    pub(crate) format: &'static str,
    /// As stored, before orientation.
    pub(crate) size: Size,
    /// Where only a part of an upright picture is decoded: the size of the whole, and the place of the part.
    pub(crate) part: Option<(Size, Rect)>,
    pub(crate) layout: Layout,
    pub(crate) pages: u32,
    pub(crate) orientation: Orientation,
    /// Pixels per unit of length, across and down the stored image.
    pub(crate) density: Option<(f64, f64)>,
    /// Of the whole stored image.
    pub(crate) georeference: Option<Georeference>,
    /// Whether small differences between pixels may be artefacts of compression.
    pub(crate) lossy: bool,
    pub(crate) drawn: Option<Rasterisation>,
    /// Bytes that the decoder allocates, beyond a few rows.
    pub(crate) memory: u64,
    pub(crate) decode: Box<Decode<'a>>,
    /// The stored value that marks a pixel without data. It may be NaN.
    pub(crate) no_data: Option<f64>,
    /// Streams rows of one bit a pixel, which is set where the page has data.
    pub(crate) validity_mask: Option<Box<Decode<'a>>>,
    /// The colours of indices that have more than 8 bits. As a mask, such a page is read as gray.
    pub(crate) deep_palette: Option<Vec<[u8; 4]>>,
    /// Reads what the samples stand for, unless they are sRGB. A damaged profile counts as absent, as it does in viewers.
    pub(crate) colour_space: Box<dyn Fn() -> Option<ColourSpace> + 'a>,
}

impl<'a> Page<'a> {
    /// An upright, lossless, only page whose decoder streams.
    pub(crate) fn new(
        format: &'static str,
        size: Size,
        layout: Layout,
        decode: impl Fn(&Budget, &mut Sink<'_>) -> Result<()> + 'a,
    ) -> Self {
        Self {
            format,
            size,
            part: None,
            layout,
            pages: 1,
            orientation: Orientation::default(),
            density: None,
            georeference: None,
            lossy: false,
            drawn: None,
            memory: 0,
            decode: Box::new(decode),
            no_data: None,
            validity_mask: None,
            deep_palette: None,
            colour_space: Box::new(|| None),
        }
    }

    /// The size of the whole picture after orientation.
    pub(crate) fn upright_size(&self) -> Size {
        self.orientation.size(self.part.map_or(self.size, |part| part.0))
    }

    /// The size in whose pixels a crop or a factor is given. It is the upright size, unless the page was drawn smaller.
    pub(crate) fn nominal_size(&self) -> Size {
        let full_sides = self.drawn.and_then(|drawn| drawn.full_sides);
        full_sides.and_then(|[width, height]| Size::new(width, height)).unwrap_or(self.upright_size())
    }

    pub(crate) fn metadata(&self) -> Metadata {
        let aspect = match self.density {
            Some((across, down)) if self.orientation.transpose => across / down,
            Some((across, down)) => down / across,
            None => 1.0,
        };
        let counts = ASPECT_RATIOS.contains(&aspect.max(aspect.recip()));
        Metadata {
            format: self.format,
            pages: self.pages,
            pixel_aspect: if counts { aspect } else { 1.0 },
            drawn: self.drawn,
            georeference: self.georeference.as_ref().map(|place| place.moved(self.orientation.to_stored(self.size))),
        }
    }

    /// Whether a pixel, given in whole bytes, has the no-data value. In true colour, red, green and blue all must.
    #[inline]
    pub(crate) fn is_no_data(&self, pixel: &[u8]) -> bool {
        let Some(no_data) = self.no_data else { return false };
        let matches = |value: f64| value == no_data || (value.is_nan() && no_data.is_nan());
        match &self.layout {
            Layout::Samples(samples) if samples.model == ColourModel::Rgb => {
                (0..3).all(|channel| matches(samples.stored(pixel, channel)))
            }
            layout => layout.stored_value(pixel).is_some_and(matches),
        }
    }

    /// One pixel, given in whole bytes, as a viewer shows it. A pixel without data is transparent.
    pub(crate) fn shown(&self, pixel: &[u8]) -> Result<Shade> {
        let value = self.layout.stored_value(pixel);
        let mut shade = self.layout.shade(pixel)?;
        if shade.alpha == 0.0 || self.is_no_data(pixel) || value.is_some_and(|value| !value.is_finite()) {
            return Ok(Shade { channels: [0.0; 3], alpha: 0.0 });
        }
        let colour = self.deep_palette.as_ref().zip(value).and_then(|(palette, index)| palette.get(index as usize));
        // A mask may have a palette that is all black, and then only its indices tell its pixels apart.
        if let Some(&[red, green, blue, _]) = colour.filter(|colour| colour[..3] != [0; 3]) {
            shade.channels = [red, green, blue].map(|value| f64::from(value) * self.layout.depth().white / 255.0);
        }
        Ok(shade)
    }

    /// The pixels that have data, before orientation, if the file has a mask that says so.
    pub(crate) fn valid_pixels(&self, budget: &Budget) -> Result<Option<Bitmap>> {
        let Some(decode) = &self.validity_mask else { return Ok(None) };
        let mut valid = Bitmap::new(self.size);
        let tail = valid.tail_mask();
        let mut y = 0;
        decode(budget, &mut |row| {
            let words = valid.row_mut(y);
            words_from_bytes(row.bytes, words);
            words[words.len() - 1] &= tail;
            y += 1;
            Ok(budget.check_every(64, y as usize)?)
        })?;
        Ok(Some(valid))
    }

    /// Decodes the page, giving rows as the layout describes them.
    pub(crate) fn stored_rows(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        budget.check()?;
        let mut unpolled = 0;
        (self.decode)(budget, &mut |row| {
            unpolled += row.bytes.len() + ROW_OVERHEAD;
            if unpolled >= POLL_BYTES {
                unpolled = 0;
                budget.check()?;
            }
            sink(row)
        })
    }

    /// Like [`Page::stored_rows`], with pixels smaller than a byte widened to one.
    pub(crate) fn rows(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let bits = self.layout.bits();
        if bits >= 8 {
            return self.stored_rows(budget, sink);
        }
        let mut wide = vec![0; self.size.width() as usize];
        self.stored_rows(budget, &mut |row| {
            if !row.repeats {
                unpack(row.bytes, bits, &mut wide);
            }
            sink(Row { bytes: &wide, ..row })
        })
    }
}

/// Streams a picture that was decoded whole.
pub(crate) fn emit_rows(pixels: &[u8], stride: usize, sink: &mut Sink<'_>) -> Result<()> {
    pixels.chunks_exact(stride).try_for_each(|bytes| sink(Row::new(bytes)))
}
