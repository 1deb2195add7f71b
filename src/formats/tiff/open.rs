//! One page of a TIFF file.

use super::colour::ColourDecoder;
use super::compression::Compression;
use super::grid::{ChunkGrid, WantedPixels};
use super::samples::SampleFormat;
use super::{geo, pages, photometric};
use crate::budget::Budget;
use crate::formats::directory::{Directory, TIFF, Tag};
use crate::raster::{Rect, Size};
use crate::samples::{ColourSpace, DecodeOptions, ImageError, Orientation, Page, Result, Row, Sink, pack, unpack};

pub(in crate::formats) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let pages::ChosenPage { tags, mask, shift, slice, pages } = pages::choose(bytes, options)?;
    let needed = options.page.needed.filter(|_| tags.orientation() == Orientation::default());
    let max_pixels = if needed.is_some() { Size::MAX_PIXELS } else { options.max_pixels };
    let width = tags.required(Tag::ImageWidth)?;
    let height = tags.required(Tag::ImageLength)?;
    let whole = DecodeOptions { max_pixels, ..*options }.admit(TIFF, width, height)?;
    // A crop that reaches beyond the page is only clipped here. It is refused later, with a message of its own.
    let within = |start: u32, length: u32, side: u32| start.min(side - 1)..start.saturating_add(length).min(side);
    let [x, y, across, down] = needed.unwrap_or(Rect::whole(whole).xywh());
    let needed = Rect::of(within(x, across, whole.width()), within(y, down, whole.height()));
    let compression = Compression::read(&tags)?;
    let format = SampleFormat::read(&tags, compression)?;
    let layout = photometric::layout(&tags, &format)?;
    let colour_decoder = ColourDecoder::read(&tags, format, compression)?;
    let no_data = photometric::no_data(&tags, &format);
    let mut chunks = ChunkGrid::read(&tags, WantedPixels { size: whole, slice, needed }, format, compression, options)?;
    let size = Size::new(chunks.window.width(), chunks.window.height()).expect("it is a part of the page");
    chunks.shift = shift;
    chunks.sparse_value = no_data.unwrap_or(0.0);
    let mask = mask.filter(|_| size == whole).map(|tags| InternalMask::read(&tags, size, options)).transpose()?;
    let profile = tags.values(Tag::IccProfile).ok().flatten().map(|values| values.bytes);
    Ok(Page {
        part: (size != whole).then_some((whole, chunks.window)),
        pages,
        orientation: tags.orientation(),
        density: tags.density(),
        georeference: geo::georeference(&tags),
        lossy: matches!(compression, Compression::Jpeg { .. }),
        memory: chunks.memory() + mask.as_ref().map_or(0, InternalMask::memory),
        no_data,
        validity_mask: mask
            .map(|mask| Box::new(move |budget: &Budget, sink: &mut Sink<'_>| mask.rows(budget, sink)) as _),
        deep_palette: photometric::deep_palette(&tags, &format),
        colour_space: Box::new(move || profile.map(|profile| ColourSpace::Icc(profile.to_vec()))),
        ..Page::new("tiff", size, layout, move |budget, sink| rows(&chunks, colour_decoder, budget, sink))
    })
}

fn rows(
    chunks: &ChunkGrid<'_>,
    colour_decoder: Option<ColourDecoder>,
    budget: &Budget,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let Some(colour_decoder) = colour_decoder else { return chunks.rows(budget, sink) };
    let mut converted = Vec::new();
    chunks.rows(budget, &mut |row| {
        row.bytes.clone_into(&mut converted);
        colour_decoder.apply(&mut converted);
        sink(Row::new(&converted))
    })
}

/// The transparency mask of a page, which GDAL calls an internal mask. Zero marks the pixels without data.
struct InternalMask<'a> {
    chunks: ChunkGrid<'a>,
    size: Size,
    bits: usize,
}

impl<'a> InternalMask<'a> {
    fn read(tags: &Directory<'a>, size: Size, options: &DecodeOptions) -> Result<Self> {
        let compression = Compression::read(tags)?;
        let format = SampleFormat::read(tags, compression)?;
        if format.count != 1 || format.bits > 8 {
            return Err(ImageError::variant("TIFF with a mask for each band, or one of more than 8 bits"));
        }
        let wanted = WantedPixels { size, slice: 0, needed: Rect::whole(size) };
        let chunks = ChunkGrid::read(tags, wanted, format, compression, options)?;
        Ok(Self { chunks, size, bits: format.restored_bits })
    }

    /// The bytes that decoding the mask takes, including the bitmap that it is read into.
    fn memory(&self) -> u64 {
        self.chunks.memory() + u64::from(self.size.width().div_ceil(64)) * 8 * u64::from(self.size.height())
    }

    /// Streams the mask at one bit a pixel.
    fn rows(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        if self.bits == 1 {
            return self.chunks.rows(budget, sink);
        }
        let width = self.size.width() as usize;
        let mut flags = vec![0; width];
        let mut packed = vec![0; width.div_ceil(8)];
        self.chunks.rows(budget, &mut |row| {
            unpack(row.bytes, self.bits, &mut flags);
            flags.iter_mut().for_each(|flag| *flag = u8::from(*flag != 0));
            pack(&flags, 1, &mut packed);
            sink(Row::new(&packed))
        })
    }
}
