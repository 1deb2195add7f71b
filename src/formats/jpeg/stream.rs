//! The segments of a JPEG stream, and what its frame header says.

use crate::samples::{ImageError, Result};

pub(super) const JPEG: &str = "JPEG";

const BASELINE: u8 = 0xc0;
const PROGRESSIVE: u8 = 0xc2;
const HUFFMAN_TABLES: u8 = 0xc4;
const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;
pub(super) const START_OF_SCAN: u8 = 0xda;
pub(super) const JFIF: u8 = 0xe0;
const ADOBE: u8 = 0xee;
/// The segment that tells decoders to use the standard Huffman tables, as the frames of a webcam expect.
const MOTION_JPEG: &[u8] = b"\xff\xe0\0\x07AVI1\0";

/// The bytes that a decoder holds for each column, for the rows of blocks that it is working on.
const COLUMN_BYTES: usize = 512;

#[derive(Clone, Copy)]
pub(in crate::formats) struct Frame {
    pub(in crate::formats) width: usize,
    pub(in crate::formats) height: usize,
    pub(in crate::formats) components: usize,
    progressive: bool,
    /// Whether three components are red, green and blue, and not YCbCr.
    pub(super) is_rgb: bool,
    has_tables: bool,
    /// Whether `zune-jpeg` can decode such components, sampled and scanned in this way, as it can nearly all.
    pub(super) is_common: bool,
}

impl Frame {
    pub(in crate::formats) fn parse(bytes: &[u8]) -> Result<Self> {
        let (mut frame, mut factors) = (None, Vec::new());
        let (mut is_jfif, mut adobe_transform, mut has_tables) = (false, None, false);
        for Segment { marker, data, .. } in segments(bytes) {
            match (marker, data, frame) {
                (BASELINE..=PROGRESSIVE, &[8, h1, h0, w1, w0, components @ (1 | 3 | 4), ref specs @ ..], None) => {
                    let [width, height] = [[w1, w0], [h1, h0]].map(|side| usize::from(u16::from_be_bytes(side)));
                    // A component is given by three bytes, the second of which holds its two sampling factors.
                    factors.extend(specs.as_chunks::<3>().0.iter().map(|spec| [spec[1] >> 4, spec[1] & 15]));
                    let (progressive, is_common) =
                        (marker == PROGRESSIVE, components < 4 && has_common_sampling(&factors));
                    let (is_rgb, components) = (specs.iter().step_by(3).eq(b"RGB"), components.into());
                    frame = Some(Self { width, height, components, progressive, is_rgb, has_tables, is_common });
                }
                (BASELINE..=PROGRESSIVE, &[bits, _, _, _, _, components, ..], None) => {
                    return Err(ImageError::variant(format_args!("JPEG with {components} components of {bits} bits")));
                }
                (BASELINE..=PROGRESSIVE, ..) => return Err(ImageError::corrupt(JPEG, "its frame header is invalid")),
                (0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7, ..) => {
                    return Err(ImageError::variant("lossless, hierarchical or arithmetic-coded JPEG"));
                }
                (JFIF, [b'J', b'F', b'I', b'F', 0, ..], _) => is_jfif = true,
                (ADOBE, [b'A', b'd', b'o', b'b', b'e', rest @ ..], _) => adobe_transform = rest.get(6),
                (HUFFMAN_TABLES, ..) => has_tables = true,
                (START_OF_SCAN, &[scanned, ..], Some(frame)) => {
                    let one_scan = !frame.progressive && usize::from(scanned) == frame.components;
                    // Where the signs of the colours disagree, they count in the order that libjpeg gives them.
                    let is_rgb = !is_jfif && adobe_transform.map_or(frame.is_rgb, |&transform| transform == 0);
                    let agree = frame.components != 3 || is_rgb == (frame.is_rgb || adobe_transform == Some(&0));
                    let is_common = frame.is_common && (one_scan || frame.progressive) && agree && has_tables;
                    if !is_common && !one_scan && has_middle_sampling(&factors) {
                        return Err(ImageError::variant("JPEG in several scans with these sampling factors"));
                    }
                    return Ok(Self { is_rgb, has_tables, is_common, ..frame });
                }
                _ => {}
            }
        }
        Err(ImageError::truncated(JPEG))
    }

    /// The bytes that decoding allocates.
    pub(super) fn memory(&self) -> usize {
        // Beside the result: coefficients of two bytes where there are several scans, and planes for `jpeg-decoder`.
        let per_sample = 1 + if self.progressive || !self.is_common { 2 } else { 0 } + usize::from(!self.is_common);
        self.width * self.height * self.components * per_sample + COLUMN_BYTES * self.width
    }
}

/// Whether the first component, which is luma, has usual factors and is sampled at least as finely as the others.
fn has_common_sampling(factors: &[[u8; 2]]) -> bool {
    matches!(factors, [[across @ (1 | 2 | 4), down @ (1 | 2)], others @ ..]
        if others.iter().all(|other| other[0] <= *across && other[1] <= *down))
}

/// Whether a component has a factor between 1 and the highest. In a scan of its own, `jpeg-decoder` then counts its
/// blocks wrongly.
fn has_middle_sampling(factors: &[[u8; 2]]) -> bool {
    (0..2).any(|axis| {
        let highest = factors.iter().map(|factor| factor[axis]).max().unwrap_or(1);
        factors.iter().any(|factor| (2..highest).contains(&factor[axis]))
    })
}

pub(super) struct Segment<'a> {
    pub(super) marker: u8,
    pub(super) data: &'a [u8],
    /// The rest of the stream. Up to the next marker it holds the coded data of a scan, or else stray bytes.
    following: &'a [u8],
}

/// The segments of a stream, up to and including its end marker.
pub(super) fn segments(bytes: &[u8]) -> impl Iterator<Item = Segment<'_>> {
    let mut rest = bytes;
    std::iter::from_fn(move || {
        rest = split_at_marker(rest).1;
        let marker = rest.split_off(..2)?[1];
        if marker == END_OF_IMAGE {
            return Some(Segment { marker, data: &[], following: std::mem::take(&mut rest) });
        }
        let length = usize::from(u16::from_be_bytes(*rest.first_chunk()?));
        let data = rest.split_off(..length)?.get(2..)?;
        Some(Segment { marker, data, following: rest })
    })
}

/// A stream without what follows its end marker.
pub(in crate::formats) fn until_end(bytes: &[u8]) -> &[u8] {
    let end = segments(bytes).find(|segment| segment.marker == END_OF_IMAGE);
    &bytes[..bytes.len() - end.map_or(0, |end| end.following.len())]
}

/// Passes over stuffed zeros, fill bytes and the markers that have no segment, such as restarts.
fn split_at_marker(bytes: &[u8]) -> (&[u8], &[u8]) {
    let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 1 | 0xd0..=START_OF_IMAGE | 0xff);
    bytes.split_at(bytes.windows(2).position(is_marker).unwrap_or(bytes.len()))
}

/// The stream without stray bytes between its segments, and made to fail if its last scan is incomplete.
pub(super) fn cleaned(bytes: &[u8], frame: Frame) -> Result<Vec<u8>> {
    let mut stream = Vec::with_capacity(bytes.len() + 64);
    stream.extend([0xff, START_OF_IMAGE]);
    stream.extend(if frame.has_tables { &[] } else { MOTION_JPEG });
    let mut ends_in_scan = false;
    for Segment { marker, data, following } in segments(bytes) {
        if marker == END_OF_IMAGE {
            // Decoders take zeros for whatever a scan lacks. No Huffman code is all ones, so ones after the last scan
            // make them fail instead, while a whole scan never reaches them.
            stream.extend([0xff, 0].repeat(if ends_in_scan { 16 } else { 0 }));
            stream.extend([0xff, END_OF_IMAGE]);
            return Ok(stream);
        }
        stream.extend([0xff, marker]);
        stream.extend((data.len() as u16 + 2).to_be_bytes());
        stream.extend(data);
        ends_in_scan = marker == START_OF_SCAN;
        if ends_in_scan {
            let scan = split_at_marker(following).0;
            let without_fill = scan.iter().rposition(|&byte| byte != 0xff).map_or(0, |last| last + 1);
            stream.extend(&scan[..without_fill]);
        }
    }
    Err(ImageError::truncated(JPEG))
}
