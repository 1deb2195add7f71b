//! One page of a file: what its headers say, and a way to stream its rows.

use image::DynamicImage;
use serde::{Deserialize, Serialize};

use super::colour_space::ColourSpace;
use super::decode_options::DecodeOptions;
use super::error::Result;
use super::georeference::Georeference;
use super::layout::{ColourModel, Layout, Samples};
use super::orientation::Orientation;
use super::pack::{reverse_each_byte, unpack, words_from_bytes};
use super::shade::{NumberKind, Shade};
use super::table::Table;
use crate::budget::Budget;
use crate::raster::{Bitmap, Rect, Size};

/// The budget is polled after this many bytes of rows.
const POLL_BYTES: usize = 1 << 16;
/// What a row counts for beyond its bytes, so that very short rows are polled often enough too.
const ROW_OVERHEAD: usize = 16;

/// A ratio of resolutions outside this range is ignored. Below it the difference is too small to see. No device has
/// pixels beyond it, so such a ratio is a field left unset or filled with rubbish.
const ASPECT_RATIOS: std::ops::RangeInclusive<f64> = 1.02..=16.0;

/// What a file says about itself.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Metadata {
    /// `png`, `jpeg`, `gif`, `webp`, `heic`, `avif`, `bmp`, `ico`, `pnm`, `tiff`, `pdf`, `svg` or `rle`.
    pub(crate) format: &'static str,
    pub(crate) pages: u32,
    /// The physical width of a pixel over its height, after orientation. Exactly 1 when unknown or nearly square.
    pub(crate) pixel_aspect: f64,
    pub(crate) drawn: Option<Rasterisation>,
    /// Where the upright picture lies on Earth.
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

/// One decoded row of a page.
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

/// Decodes a page from its start, and hands each row to the sink. It may be called more than once.
pub(crate) type Decode<'a> = dyn Fn(&Budget, &mut Sink<'_>) -> Result<()> + 'a;

pub(crate) struct Page<'a> {
    pub(crate) format: &'static str,
    /// The size as stored, before orientation.
    pub(crate) size: Size,
    /// Where only a part of an upright picture is decoded: the size of the whole, and the place of the part.
    pub(crate) part: Option<(Size, Rect)>,
    pub(crate) layout: Layout,
    pub(crate) pages: u32,
    pub(crate) orientation: Orientation,
    /// Pixels per unit of length, across and down the stored image.
    pub(crate) density: Option<(f64, f64)>,
    /// Where the whole stored image lies on Earth.
    pub(crate) georeference: Option<Georeference>,
    /// Whether small differences between pixels may be artefacts of compression.
    pub(crate) lossy: bool,
    pub(crate) drawn: Option<Rasterisation>,
    /// Whether the page is a drawing on a transparent canvas. Its pixels may all be opaque even so, since a thin
    /// transparent edge is lost when it is drawn small.
    pub(crate) has_transparent_canvas: bool,
    /// The bytes that the decoder allocates, beyond a few rows.
    pub(crate) memory: u64,
    pub(crate) decode: Box<Decode<'a>>,
    /// The stored value that marks a pixel without data. It may be NaN.
    pub(crate) no_data: Option<f64>,
    /// Streams rows of one bit a pixel, which is set where the page has data.
    pub(crate) validity_mask: Option<Box<Decode<'a>>>,
    /// The colours of indices that have more than 8 bits. As a mask, such a page is read as gray.
    pub(crate) deep_palette: Option<Vec<[u8; 4]>>,
    /// Reads what the samples stand for, unless they are sRGB. A damaged profile counts as absent, as it does in
    /// viewers.
    pub(crate) colour_space: Box<dyn Fn() -> Option<ColourSpace> + 'a>,
}

impl<'a> Page<'a> {
    /// A page that is upright, lossless and the only one of its file, and whose decoder holds only a few rows.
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
            has_transparent_canvas: false,
            deep_palette: None,
            colour_space: Box::new(|| None),
        }
    }

    /// The page that a lossless file of the same pixels would give.
    pub(crate) fn of_image(image: &'a DynamicImage) -> Result<Self> {
        let any_size = DecodeOptions::new(0, Size::MAX_PIXELS);
        let size = any_size.admit("image", image.width().into(), image.height().into())?;
        let count = usize::from(image.color().channel_count());
        let bytes = usize::from(image.color().bytes_per_pixel()) / count;
        let native = Samples { big_endian: cfg!(target_endian = "big"), ..Samples::plain(count, u16::MAX) };
        let layout = match bytes {
            1 => Layout::plain(count, u8::MAX.into()),
            2 => Layout::Samples(native),
            _ => Layout::Samples(Samples { number: NumberKind::Float, bytes, white: 1.0, ..native }),
        };
        let stride = layout.row_bytes(size.width());
        // The buffer of an image may be longer than its pixels.
        let pixels = &image.as_bytes()[..stride * size.height() as usize];
        Ok(Self::new("image", size, layout, move |_, sink| emit_rows(pixels, stride, sink)))
    }

    /// A mask in the colours of its background and its foreground.
    pub(crate) fn of_mask(mask: &'a Bitmap, colours: [[u8; 4]; 2]) -> Self {
        Self::new("image", mask.size(), Layout::Table(Table::palette(1, colours.to_vec())), move |_, sink| {
            (0..mask.height()).try_for_each(|y| {
                let bytes = mask.row(y).iter().flat_map(|&word| reverse_each_byte(word).to_le_bytes());
                sink(Row::new(&Vec::from_iter(bytes.take(mask.width().div_ceil(8) as usize))))
            })
        })
    }

    /// Whether the file provides for transparent pixels or for pixels without data, though it may have none.
    pub(crate) fn may_be_transparent(&self) -> bool {
        self.has_transparent_canvas || self.layout.has_alpha() || self.no_data.is_some() || self.validity_mask.is_some()
    }

    /// The number of channels in its converted rows: 1, 3 or 4.
    pub(crate) fn colour_channels(&self) -> usize {
        let may_lack_data =
            self.no_data.is_some() || self.validity_mask.is_some() || self.layout.depth().number == NumberKind::Float;
        if self.layout.has_alpha() || may_lack_data {
            4
        } else if self.layout.is_gray() && self.deep_palette.is_none() {
            1
        } else {
            3
        }
    }

    /// The size of the whole picture after orientation.
    pub(crate) fn upright_size(&self) -> Size {
        self.orientation.size(self.part.map_or(self.size, |(whole, _)| whole))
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
        let is_credible = ASPECT_RATIOS.contains(&aspect.max(aspect.recip()));
        Metadata {
            format: self.format,
            pages: self.pages,
            pixel_aspect: if is_credible { aspect } else { 1.0 },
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
