//! JPEG, through the `zune-jpeg` crate, for files of their own and for the strips of a TIFF.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::polled::{Polled, guarded};
use super::tiff::exif_orientation;
use crate::budget::Budget;
use crate::codec::error::{CodecError, Result};
use crate::codec::layout::{Layout, read_unsigned};
use crate::codec::page::{DecodeOptions, Page, emit_rows};

const JPEG: &str = "JPEG";

const BASELINE: u8 = 0xc0;
const PROGRESSIVE: u8 = 0xc2;
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const JFIF: u8 = 0xe0;
const EXIF: u8 = 0xe1;

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let frame = Frame::parse(bytes)?;
    let size = options.admit(JPEG, frame.width as u64, frame.height as u64)?;
    let channels = if frame.components == 1 { 1 } else { 3 };
    let mut page = Page::new("jpeg", size, Layout::plain(channels, 255), move |budget, sink| {
        emit_rows(&decode(bytes, Colours::Converted, budget)?, frame.width * channels, sink)
    });
    page.lossy = true;
    page.memory = (size.pixels() * (channels + if frame.buffered { 2 * frame.components } else { 0 })
        + 512 * frame.width
        + bytes.len()) as u64;
    for (marker, data) in segments(bytes).take_while(|&(marker, _)| marker != START_OF_SCAN) {
        if marker == EXIF && data.starts_with(b"Exif\0\0") {
            page.orientation = exif_orientation(data);
        } else if marker == JFIF && data.starts_with(b"JFIF\0") && data.len() >= 12 {
            page.density = Some((read_unsigned(&data[8..10], true) as f64, read_unsigned(&data[10..12], true) as f64));
        }
    }
    Ok(page)
}

/// The frame header.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) components: usize,
    /// Whether there are several scans, so that the decoder holds every coefficient.
    buffered: bool,
}

impl Frame {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let mut frame = None;
        for (marker, data) in segments(bytes) {
            match (marker, data, frame) {
                (BASELINE..=PROGRESSIVE, &[8, h1, h0, w1, w0, components @ (1 | 3 | 4), ..], None) => {
                    let [width, height] = [[w1, w0], [h1, h0]].map(|side| usize::from(u16::from_be_bytes(side)));
                    frame =
                        Some(Self { width, height, components: components.into(), buffered: marker == PROGRESSIVE });
                }
                (BASELINE..=PROGRESSIVE, &[bits, _, _, _, _, components, ..], None) => {
                    return Err(CodecError::variant(format_args!("JPEG with {components} components of {bits} bits")));
                }
                (BASELINE..=PROGRESSIVE, ..) => return Err(CodecError::corrupt(JPEG, "its frame header is invalid")),
                (0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7, ..) => {
                    return Err(CodecError::variant("lossless, hierarchical or arithmetic-coded JPEG"));
                }
                (START_OF_SCAN, &[scanned, ..], Some(frame)) => {
                    return Ok(Self { buffered: frame.buffered || usize::from(scanned) < frame.components, ..frame });
                }
                _ => {}
            }
        }
        Err(CodecError::truncated(JPEG))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Colours {
    /// Gray or RGB.
    Converted,
    /// The components as they are stored.
    Stored,
}

/// Decodes a stream whose [`Frame`] has been found to be of an acceptable size.
pub(super) fn decode(bytes: &[u8], colours: Colours, budget: &Budget) -> Result<Vec<u8>> {
    let frame = Frame::parse(bytes)?;
    let end = segments(bytes).find(|&(marker, _)| marker == END_OF_IMAGE).ok_or_else(|| CodecError::truncated(JPEG))?;
    // The decoder takes zeros for whatever a scan lacks. No Huffman code is all ones, so ones after the last scan
    // make it fail instead, while a whole scan never reaches them.
    let body = &bytes[..bytes.len() - end.1.len() - 2];
    let body = &body[..body.iter().rposition(|&byte| byte != 0xff).map_or(0, |last| last + 1)];
    let bytes = &[body, &[0xff, 0].repeat(16), &[0xff, END_OF_IMAGE]].concat();
    let explain = |error| CodecError::corrupt(JPEG, error);
    guarded(JPEG, budget, || {
        let options =
            DecoderOptions::default().set_strict_mode(true).set_max_width(frame.width).set_max_height(frame.height);
        let mut decoder = JpegDecoder::new_with_options(Polled::new(bytes, budget), options);
        decoder.decode_headers().map_err(explain)?;
        let (space, channels) = match decoder.input_colorspace() {
            _ if frame.components == 1 => (ColorSpace::Luma, 1),
            Some(stored) if colours == Colours::Stored => (stored, frame.components),
            _ => (ColorSpace::RGB, 3),
        };
        decoder.set_options(options.jpeg_set_out_colorspace(space));
        let pixels = decoder.decode().map_err(explain)?;
        let whole = pixels.len() == frame.width * frame.height * channels;
        whole.then_some(pixels).ok_or_else(|| CodecError::corrupt(JPEG, "its headers contradict each other"))
    })
}

/// Each marker with the data of its segment, stepping over the coded data of scans. The end marker comes with
/// whatever follows it.
fn segments(bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let mut rest = bytes;
    std::iter::from_fn(move || {
        let at = rest.windows(2).position(|pair| pair[0] == 0xff && !matches!(pair[1], 0 | 1 | 0xd0..=0xd8 | 0xff))?;
        let marker = rest[at + 1];
        rest = &rest[at + 2..];
        if marker == END_OF_IMAGE {
            return Some((marker, std::mem::take(&mut rest)));
        }
        let length = usize::from(u16::from_be_bytes(*rest.first_chunk()?));
        Some((marker, rest.split_off(..length)?.get(2..)?))
    })
}
