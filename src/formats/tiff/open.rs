//! One page of a TIFF file.

use super::compression::Compression;
use super::grid::Chunks;
use super::samples::Format;
use super::{pages, photometric};
use crate::budget::Budget;
use crate::formats::directory::{Directory, TIFF, Tag};
use crate::raster::Size;
use crate::samples::{DecodeOptions, ImageError, Page, Result, Row, Sink, pack, unpack};

pub(in crate::formats) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let pages::Chosen { tags, mask, shift, pages } = pages::choose(bytes, options)?;
    let size = options.admit(TIFF, tags.required(Tag::ImageWidth)?, tags.required(Tag::ImageLength)?)?;
    let compression = Compression::read(&tags)?;
    let format = Format::read(&tags, compression)?;
    let (layout, no_data) = (photometric::layout(&tags, &format, compression)?, photometric::no_data(&tags, &format));
    let mut chunks = Chunks::read(&tags, size, format, compression, options)?;
    (chunks.shift, chunks.sparse_value) = (shift, no_data.unwrap_or(0.0));
    let mask = mask.map(|tags| Mask::read(&tags, size, options)).transpose()?;
    let profile = tags.values(Tag::IccProfile).ok().flatten().map(|values| values.bytes);
    Ok(Page {
        pages,
        orientation: tags.orientation(),
        density: tags.density(),
        lossy: matches!(compression, Compression::Jpeg { .. }),
        memory: chunks.memory() + mask.as_ref().map_or(0, Mask::memory),
        no_data,
        validity_mask: mask
            .map(|mask| Box::new(move |budget: &Budget, sink: &mut Sink<'_>| mask.rows(budget, sink)) as _),
        deep_palette: photometric::deep_palette(&tags, &format),
        profile: Box::new(move || profile.map(<[u8]>::to_vec)),
        ..Page::new("tiff", size, layout, move |budget, sink| chunks.rows(budget, sink))
    })
}

/// The transparency mask of a page, which GDAL calls an internal mask. Zero marks the pixels without data.
struct Mask<'a> {
    chunks: Chunks<'a>,
    size: Size,
    bits: usize,
}

impl<'a> Mask<'a> {
    fn read(tags: &Directory<'a>, size: Size, options: &DecodeOptions) -> Result<Self> {
        let compression = Compression::read(tags)?;
        let format = Format::read(tags, compression)?;
        if format.count != 1 || format.bits > 8 {
            return Err(ImageError::variant("TIFF with a mask for each band, or one of more than 8 bits"));
        }
        Ok(Self { chunks: Chunks::read(tags, size, format, compression, options)?, size, bits: format.restored_bits })
    }

    /// With the bitmap that the mask is read into.
    fn memory(&self) -> u64 {
        self.chunks.memory() + u64::from(self.size.width().div_ceil(64)) * 8 * u64::from(self.size.height())
    }

    /// Streams the mask at one bit a pixel.
    fn rows(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        if self.bits == 1 {
            return self.chunks.rows(budget, sink);
        }
        let width = self.size.width() as usize;
        let (mut flags, mut packed) = (vec![0; width], vec![0; width.div_ceil(8)]);
        self.chunks.rows(budget, &mut |row| {
            unpack(row.bytes, self.bits, &mut flags);
            flags.iter_mut().for_each(|flag| *flag = u8::from(*flag != 0));
            pack(&flags, 1, &mut packed);
            sink(Row::new(&packed))
        })
    }
}
