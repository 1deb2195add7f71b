//! The segments of a JPEG stream, and what its frame header says.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::samples::{ImageError, Result};

pub(super) const JPEG: &str = "JPEG";

const BASELINE: u8 = 0xc0;
const PROGRESSIVE: u8 = 0xc2;
const HUFFMAN_TABLES: u8 = 0xc4;
const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;
pub(super) const START_OF_SCAN: u8 = 0xda;
const RESTART_INTERVAL: u8 = 0xdd;
pub(super) const JFIF: u8 = 0xe0;
const ADOBE: u8 = 0xee;
/// The segment that tells decoders to use the standard Huffman tables, as the frames of a webcam expect.
const MOTION_JPEG: &[u8] = b"\xff\xe0\0\x07AVI1\0";

/// A block has 8 by 8 coefficients.
const LAST_COEFFICIENT: u8 = 63;
/// The bytes that a decoder holds for each column, for the rows of blocks that it is working on.
const COLUMN_BYTES: usize = 640;
/// How many bytes of ones are put after the last scan, so that a decoder fails if that scan is incomplete.
const GUARD_BYTES: usize = 16;

/// What the segments up to the first scan say about the picture, and about how it can be decoded.
#[derive(Clone, Copy)]
pub(in crate::formats) struct FrameHeader {
    pub(in crate::formats) width: usize,
    pub(in crate::formats) height: usize,
    pub(in crate::formats) components: usize,
    progressive: bool,
    /// Whether one scan holds all of the picture, so that its first rows can be decoded before its last are read.
    is_one_scan: bool,
    /// Whether three components are red, green and blue, and not YCbCr.
    pub(super) is_rgb: bool,
    /// Whether the stream has Huffman tables of its own before its first scan.
    has_tables: bool,
    /// Whether `zune-jpeg` decodes this stream correctly, as it does nearly all. The others go to `jpeg-decoder`.
    pub(super) is_common: bool,
}

impl FrameHeader {
    pub(in crate::formats) fn parse(bytes: &[u8]) -> Result<Self> {
        let mut frame = None;
        let mut factors = Vec::new();
        let mut is_jfif = false;
        let mut adobe_transform = None;
        let mut has_tables = false;
        for MarkerSegment { marker, data, .. } in segments(bytes) {
            match (marker, data, frame) {
                (BASELINE..=PROGRESSIVE, &[8, h1, h0, w1, w0, components @ (1 | 3 | 4), ref specs @ ..], None) => {
                    let [width, height] = [[w1, w0], [h1, h0]].map(|side| usize::from(u16::from_be_bytes(side)));
                    // A component is given by three bytes, the second of which holds its two sampling factors.
                    factors.extend(specs.as_chunks::<3>().0.iter().map(|spec| [spec[1] >> 4, spec[1] & 15]));
                    frame = Some(Self {
                        width,
                        height,
                        components: components.into(),
                        progressive: marker == PROGRESSIVE,
                        is_one_scan: false,
                        is_rgb: specs.iter().step_by(3).eq(b"RGB"),
                        has_tables,
                        is_common: has_common_sampling(&factors),
                    });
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
                    let is_one_scan = !frame.progressive && usize::from(scanned) == frame.components;
                    // A JFIF segment, an Adobe segment and the names of the components can disagree about the colours.
                    // They count in that order, as in libjpeg.
                    let is_rgb = !is_jfif && adobe_transform.map_or(frame.is_rgb, |&transform| transform == 0);
                    let agree = frame.components != 3 || is_rgb == (frame.is_rgb || adobe_transform == Some(&0));
                    let is_common = frame.is_common && agree && has_tables;
                    if !is_common && !is_one_scan && has_middle_sampling(&factors) {
                        return Err(ImageError::variant("JPEG in several scans with these sampling factors"));
                    }
                    return Ok(Self { is_one_scan, is_rgb, has_tables, is_common, ..frame });
                }
                _ => {}
            }
        }
        Err(ImageError::truncated(JPEG))
    }

    pub(super) fn row_bytes(&self) -> usize {
        self.width * self.components
    }

    /// The bytes that decoding allocates.
    pub(super) fn memory(&self) -> usize {
        // Unless the rows stream, each sample is held as a coefficient of two bytes, and up to two more go to buffers.
        let per_sample = if self.is_common && self.is_one_scan { 0 } else { 4 };
        self.row_bytes() * self.height * per_sample + COLUMN_BYTES * self.width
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

pub(super) struct MarkerSegment<'a> {
    pub(super) marker: u8,
    pub(super) data: &'a [u8],
    /// The rest of the stream. Up to the next marker it holds the coded data of a scan, or else stray bytes.
    following: &'a [u8],
}

/// The segments of a stream, up to and including its end marker.
pub(super) fn segments(bytes: &[u8]) -> impl Iterator<Item = MarkerSegment<'_>> {
    let mut rest = bytes;
    std::iter::from_fn(move || {
        let (_, from_marker) = split_at_marker(rest);
        rest = from_marker;
        let marker = rest.split_off(..2)?[1];
        if marker == END_OF_IMAGE {
            return Some(MarkerSegment { marker, data: &[], following: std::mem::take(&mut rest) });
        }
        let length = usize::from(u16::from_be_bytes(*rest.first_chunk()?));
        let data = rest.split_off(..length)?.get(2..)?;
        Some(MarkerSegment { marker, data, following: rest })
    })
}

/// A stream without what follows its end marker.
pub(in crate::formats) fn until_end(bytes: &[u8]) -> &[u8] {
    let end = segments(bytes).find(|segment| segment.marker == END_OF_IMAGE);
    &bytes[..bytes.len() - end.map_or(0, |end| end.following.len())]
}

/// Splits before the next marker. It passes over stuffed zeros, fill bytes and the markers that have no segment, such
/// as restarts.
fn split_at_marker(bytes: &[u8]) -> (&[u8], &[u8]) {
    let is_marker = |&at: &usize| !matches!(bytes.get(at + 1), None | Some(0 | 1 | 0xd0..=START_OF_IMAGE | 0xff));
    bytes.split_at(memchr::memchr_iter(0xff, bytes).find(is_marker).unwrap_or(bytes.len()))
}

pub(in crate::formats) fn has_end(bytes: &[u8]) -> bool {
    segments(bytes).any(|segment| segment.marker == END_OF_IMAGE)
}

/// Whether each segment before the first scan begins where the one before it ends.
fn has_tidy_headers(bytes: &[u8]) -> bool {
    let headers = segments(bytes).take_while(|segment| segment.marker != START_OF_SCAN);
    let mut followers = bytes.get(2..).into_iter().chain(headers.map(|segment| segment.following));
    followers.all(|following| split_at_marker(following).0.is_empty())
}

/// Whether the scans of a stream give every coefficient of every component down to its lowest bit.
fn has_all_scans(bytes: &[u8], frame: FrameHeader) -> bool {
    if frame.is_one_scan {
        return true;
    }
    let mut finished = HashSet::new();
    for scan in segments(bytes).filter(|segment| segment.marker == START_OF_SCAN) {
        // The header lists components, each with its tables, and then the coefficients and the bits that are sent.
        let &[_, ref components @ .., first, last, bits] = scan.data else { return false };
        let coefficients = if frame.progressive { first..=last.min(LAST_COEFFICIENT) } else { 0..=LAST_COEFFICIENT };
        if !frame.progressive || bits & 15 == 0 {
            for &[component, _] in components.as_chunks().0.iter().take(frame.components) {
                finished.extend(coefficients.clone().map(|coefficient| (component, coefficient)));
            }
        }
    }
    finished.len() == frame.components * (usize::from(LAST_COEFFICIENT) + 1)
}

/// The stream without stray bytes between its segments, and made to fail if its last scan is incomplete. One that has
/// all its scans needs no end marker.
pub(super) fn cleaned(bytes: &[u8], frame: FrameHeader) -> Result<Cow<'_, [u8]>> {
    // The usual photograph needs no copy, since `zune-jpeg` notices by itself if a file's only scan ends early.
    if frame.is_common && frame.is_one_scan && has_tidy_headers(bytes) && has_end(bytes) {
        return Ok(bytes.into());
    }
    let mut stream = Vec::with_capacity(bytes.len() + 64);
    stream.extend([0xff, START_OF_IMAGE]);
    stream.extend(if frame.has_tables { &[] } else { MOTION_JPEG });
    let mut ends_in_scan = false;
    let mut is_closed = false;
    for MarkerSegment { marker, data, following } in segments(bytes) {
        if marker == END_OF_IMAGE {
            is_closed = true;
            break;
        }
        stream.extend([0xff, marker]);
        stream.extend((data.len() as u16 + 2).to_be_bytes());
        stream.extend(data);
        ends_in_scan = marker == START_OF_SCAN;
        if ends_in_scan {
            let (scan, _) = split_at_marker(following);
            let without_fill = scan.iter().rposition(|&byte| byte != 0xff).map_or(0, |last| last + 1);
            stream.extend(&scan[..without_fill]);
        }
    }
    let is_whole = match (frame.progressive, is_closed) {
        // A progressive file with an end marker may leave out fine detail on purpose.
        (true, true) => true,
        // The decoder does not notice if a progressive scan ends where it should restart.
        (true, false) => {
            has_all_scans(bytes, frame) && segments(bytes).all(|segment| segment.marker != RESTART_INTERVAL)
        }
        (false, _) => has_all_scans(bytes, frame),
    };
    if !is_whole {
        return Err(ImageError::truncated(JPEG));
    }
    // Decoders take zeros for whatever a scan lacks. No Huffman code is all ones, so ones after the last scan make them
    // fail instead, while a whole scan never reaches them.
    stream.extend([0xff, 0].repeat(if ends_in_scan { GUARD_BYTES } else { 0 }));
    stream.extend([0xff, END_OF_IMAGE]);
    Ok(stream.into())
}
