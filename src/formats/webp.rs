//! WebP, through `image`. Animations are composed here, because its decoder clears the whole picture where a frame
//! should clear only its own area.

use image::ImageDecoder;
use image::codecs::webp::WebPDecoder;

use super::directory::exif_orientation;
use super::frame_buffer::{Blend, Disposal, FrameBuffer};
use super::image_crate::{self, Decoded};
use super::polled::{Polled, guarded};
use crate::budget::Budget;
use crate::raster::{Rect, Size};
use crate::samples::{ColourSpace, DecodeOptions, ImageError, Layout, Page, Result, Row, Sink, read_unsigned};

const WEBP: &str = "WebP";

/// "RIFF", the length of the rest, and "WEBP".
const FILE_HEADER_BYTES: usize = 12;
/// A frame's place, size, duration and flags, which its own chunks follow.
const FRAME_HEADER_BYTES: usize = 16;
const FRAME_CLEARS: u8 = 1;
const FRAME_REPLACES: u8 = 2;
/// The flag of the extended header that announces alpha.
const HAS_ALPHA: u8 = 0x10;
/// A lossy stream gives each side in the low 14 bits of two bytes.
const LOSSY_SIDE_MASK: u32 = 0x3fff;

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    // The decoder makes up what is missing from a lossy stream, so the length is checked here.
    let bytes =
        bytes.get(..8 + read_unsigned(&bytes[4..8], false) as usize).ok_or_else(|| ImageError::truncated(WEBP))?;
    let unlimited = Budget::unlimited();
    let headers = guarded(WEBP, &unlimited, || {
        WebPDecoder::new(Polled::new(bytes, &unlimited)).map_err(|error| image_crate::explain(WEBP, error))
    })?;
    let (width, height) = headers.dimensions();
    let channels = usize::from(headers.color_type().channel_count());
    let size = options.admit(WEBP, width.into(), height.into())?;
    let layout = Layout::plain(channels, 255);
    let index = options.page.index as usize;
    let animated = headers.has_animation();

    let outer = chunks(bytes.get(FILE_HEADER_BYTES..).unwrap_or_default())?;
    let find = |kind: &'static [u8]| outer.iter().filter(move |chunk| chunk.kind == kind).map(|chunk| chunk.data);
    let frames =
        find(b"ANMF").filter(|_| animated).map(|data| AnimationFrame::parse(data, size)).collect::<Result<Vec<_>>>()?;
    let lossy = is_lossy(&outer, size)? || frames.iter().any(|frame| frame.lossy);
    let pages = frames.len().max(1) as u32;
    let orientation = find(b"EXIF").next().map(exif_orientation);
    let profile = find(b"ICCP").next();
    // Beside its result the decoder holds RGBA, or the planes of a lossy picture and its alpha.
    let decoder_bytes = channels + if lossy && channels == 4 { 7 } else { 4 };
    let memory = (size.pixels() * if animated { decoder_bytes + 8 } else { decoder_bytes }) as u64;
    let page = Page::new("webp", size, layout.clone(), move |budget, sink| {
        if animated {
            compose(frames.get(..=index).unwrap_or_default(), size, channels, budget, sink)
        } else {
            image_crate::decode(WEBP, WebPDecoder::new, bytes, size, budget)?.emit(WEBP, &layout, sink)
        }
    });
    let colour_space = Box::new(move || profile.map(|profile| ColourSpace::Icc(profile.to_vec())));
    Ok(Page { pages, lossy, memory, colour_space, orientation: orientation.unwrap_or_default(), ..page })
}

struct RiffChunk<'a> {
    kind: &'a [u8],
    data: &'a [u8],
}

fn chunks(mut bytes: &[u8]) -> Result<Vec<RiffChunk<'_>>> {
    let mut chunks = Vec::new();
    while let Some((header, rest)) = bytes.split_first_chunk::<8>() {
        let length = read_unsigned(&header[4..], false) as usize;
        chunks.push(RiffChunk {
            kind: &header[..4],
            data: rest.get(..length).ok_or_else(|| ImageError::truncated(WEBP))?,
        });
        bytes = rest.get(length.next_multiple_of(2)..).unwrap_or_default();
    }
    Ok(chunks)
}

/// Whether the chunks hold a lossy stream. Fails if that is larger than `size`, because the decoder allocates for the
/// stream's own size before it compares that with the picture's.
fn is_lossy(chunks: &[RiffChunk<'_>], size: Size) -> Result<bool> {
    let mut lossy = false;
    for chunk in chunks.iter().filter(|chunk| chunk.kind == b"VP8 ") {
        let side = |at: usize| chunk.data.get(at..at + 2).map_or(0, |side| read_unsigned(side, false) as u32);
        if side(6) & LOSSY_SIDE_MASK > size.width() || side(8) & LOSSY_SIDE_MASK > size.height() {
            return Err(ImageError::corrupt(WEBP, "a frame is larger than the picture"));
        }
        lossy = true;
    }
    Ok(lossy)
}

struct AnimationFrame<'a> {
    header: &'a [u8; FRAME_HEADER_BYTES],
    /// The chunks that hold its pixels.
    body: &'a [u8],
    area: Rect,
    size: Size,
    lossy: bool,
}

impl<'a> AnimationFrame<'a> {
    fn parse(data: &'a [u8], picture: Size) -> Result<Self> {
        let (header, body) = data.split_first_chunk().ok_or_else(|| ImageError::truncated(WEBP))?;
        let field = |index: usize| read_unsigned(&data[3 * index..][..3], false) as u32;
        let left = 2 * field(0);
        let top = 2 * field(1);
        let width = field(2) + 1;
        let height = field(3) + 1;
        let area = Rect { left, top, right: left + width, bottom: top + height };
        let size =
            Size::new(width, height).filter(|_| area.right <= picture.width() && area.bottom <= picture.height());
        let size = size.ok_or_else(|| ImageError::corrupt(WEBP, "a frame lies outside the picture"))?;
        Ok(Self { header, body, area, size, lossy: is_lossy(&chunks(body)?, size)? })
    }

    /// Decodes the frame as a still file of its own.
    fn decode(&self, budget: &Budget) -> Result<Decoded> {
        let flags = if self.lossy && !self.body.starts_with(b"ALPH") { 0 } else { HAS_ALPHA };
        let sides = &self.header[6..12];
        let content = [b"WEBPVP8X\x0a\0\0\0", &[flags, 0, 0, 0][..], sides, self.body].concat();
        let file = [b"RIFF", &(content.len() as u32).to_le_bytes(), &content[..]].concat();
        image_crate::decode(WEBP, WebPDecoder::new, &file, self.size, budget)
    }
}

/// Plays `frames`, and streams the last in RGB or RGBA.
fn compose(
    frames: &[AnimationFrame<'_>],
    size: Size,
    channels: usize,
    budget: &Budget,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let last = frames.len().checked_sub(1).ok_or_else(|| ImageError::truncated(WEBP))?;
    let mut picture = FrameBuffer::new(size, 4);
    for (index, frame) in frames.iter().enumerate() {
        let pixels = frame.decode(budget)?;
        let flags = frame.header[FRAME_HEADER_BYTES - 1];
        let disposal = if flags & FRAME_CLEARS != 0 && index < last { Disposal::Clear } else { Disposal::Keep };
        let blend = if flags & FRAME_REPLACES != 0 { Blend::Replace } else { Blend::Over { sample_bytes: 1 } };
        picture.draw(frame.area, disposal, blend, |y, row| {
            row.as_chunks_mut().0.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = pixels.rgba(x, y));
        });
    }
    let mut kept = Vec::new();
    picture.rows().try_for_each(|row| {
        kept.clear();
        row.chunks_exact(4).for_each(|pixel| kept.extend_from_slice(&pixel[..channels]));
        sink(Row::new(&kept))
    })
}
