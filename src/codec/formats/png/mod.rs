//! PNG and APNG. The `png` crate checks the headers and decodes interlaced images and later frames; ordinary images
//! stream through `filter`, which spends next to nothing on the flat parts of a mask.

mod filter;
mod frames;

use std::io::{BufRead, Cursor, Seek};

use png::{ColorType, DecodingError, Info, Reader, Transformations};

use super::inflate::Inflater;
use super::tiff::exif_orientation;
use crate::budget::Budget;
use crate::codec::error::{CodecError, Result};
use crate::codec::layout::{Alpha, Layout, Samples, Table, read_unsigned};
use crate::codec::page::{DecodeOptions, Page, Sink};
use filter::Unfilter;

const PNG: &str = "PNG";

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let header = chunks(bytes).next().filter(|chunk| chunk.kind == b"IHDR" && chunk.is_intact());
    if let Some(sides) = header.and_then(|header| header.data().get(..8)) {
        options.admit(PNG, read_unsigned(&sides[..4], true), read_unsigned(&sides[4..], true))?;
    }
    let reader = reader(Cursor::new(bytes), Transformations::IDENTITY)?;
    let info = reader.info();
    let size = options.admit(PNG, info.width.into(), info.height.into())?;
    // The crate drops a damaged tRNS chunk, which would turn a shape on transparency into a blank.
    check_chunks(bytes, b"tRNS")?;
    let (layout, index) = (layout(info)?, options.page);
    let (row_bytes, pixel_bytes) = (layout.row_bytes(size.width()), layout.bits().div_ceil(8));
    // The still image is a page of its own when it is not the first frame of the animation.
    let separate_still = info.frame_control.is_none();
    let pages = info.animation_control.map_or(1, |control| control.num_frames.saturating_add(separate_still.into()));

    let mut page = if index > 0 {
        let decode = move |budget: &Budget, sink: &mut Sink<'_>| frames::compose(bytes, size, index, budget, sink);
        Page { memory: 8 * size.pixels() as u64, ..Page::new("png", size, Layout::plain(4, 255), decode) }
    } else if info.interlaced {
        let decode = move |budget: &Budget, sink: &mut Sink<'_>| frames::deinterlace(bytes, budget, sink);
        Page { memory: row_bytes as u64 * u64::from(size.height()), ..Page::new("png", size, layout, decode) }
    } else {
        Page::new("png", size, layout, move |budget, sink| {
            check_chunks(bytes, b"IDAT")?;
            let parts = chunks(bytes).filter(|chunk| chunk.kind == b"IDAT").map(|chunk| chunk.data());
            let mut inflater = Inflater::new(PNG, parts, row_bytes + 1, size.height() as usize, budget);
            let mut unfilter = Unfilter::new(row_bytes, pixel_bytes);
            for _ in 0..size.height() {
                sink(unfilter.next(inflater.row(row_bytes + 1)?)?)?;
            }
            inflater.finish()
        })
    };
    page.pages = pages.max(1);
    page.density = info.pixel_dims.map(|density| (density.xppu.into(), density.yppu.into()));
    if let Some(exif) = chunks(bytes).find(|chunk| chunk.kind == b"eXIf") {
        page.orientation = exif_orientation(exif.data());
    }
    Ok(page)
}

fn reader<R: BufRead + Seek>(input: R, transformations: Transformations) -> Result<Reader<R>> {
    let mut decoder = png::Decoder::new(input);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.ignore_checksums(false);
    decoder.set_transformations(transformations);
    decoder.read_info().map_err(explain)
}

fn explain(error: DecodingError) -> CodecError {
    match error {
        DecodingError::IoError(_) => CodecError::truncated(PNG),
        other => CodecError::corrupt(PNG, other),
    }
}

fn layout(info: &Info<'_>) -> Result<Layout> {
    let (bits, transparent) = (info.bit_depth as usize, info.trns.as_deref());
    Ok(match info.color_type {
        ColorType::Indexed => {
            let colours = info.palette.as_deref().ok_or_else(|| CodecError::corrupt(PNG, "its palette is missing"))?;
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

struct Chunk<'a> {
    kind: &'a [u8],
    /// The kind and the data, which the checksum covers.
    body: &'a [u8],
    checksum: u32,
}

impl<'a> Chunk<'a> {
    fn data(&self) -> &'a [u8] {
        &self.body[4..]
    }

    fn is_intact(&self) -> bool {
        crc32fast::hash(self.body) == self.checksum
    }
}

/// The whole chunks before `IEND`.
fn chunks(bytes: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    let mut rest = bytes.get(8..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (length, after) = rest.split_first_chunk()?;
        let (body, after) = after.split_at_checked((u32::from_be_bytes(*length) as usize).checked_add(4)?)?;
        let (checksum, after) = after.split_first_chunk()?;
        rest = after;
        Some(Chunk { kind: &body[..4], body, checksum: u32::from_be_bytes(*checksum) })
    })
    .take_while(|chunk| chunk.kind != b"IEND")
}

fn check_chunks(bytes: &[u8], kind: &[u8]) -> Result<()> {
    if chunks(bytes).all(|chunk| chunk.kind != kind || chunk.is_intact()) {
        Ok(())
    } else {
        Err(CodecError::corrupt(PNG, format_args!("its {} chunk fails its checksum", kind.escape_ascii())))
    }
}
