//! A JPEG file as a page.

use super::decode::{Colours, decode};
use super::stream::{FrameHeader, JFIF, JPEG, START_OF_SCAN, segments};
use crate::formats::directory::exif_orientation;
use crate::samples::{
    Alpha, ColourModel, ColourSpace, DecodeOptions, Layout, Page, Result, Row, Samples, read_unsigned,
};

const EXIF: u8 = 0xe1;
const ICC: u8 = 0xe2;

pub(in crate::formats) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let frame = FrameHeader::parse(bytes)?;
    let size = options.admit(JPEG, frame.width as u64, frame.height as u64)?;
    let layout = match frame.components {
        4 => Layout::Samples(Samples { model: ColourModel::Cmyk, alpha: Alpha::Opaque, ..Samples::plain(4, 255) }),
        count => Layout::plain(count, 255),
    };
    let mut page = Page::new("jpeg", size, layout, move |budget, sink| {
        decode(bytes, Colours::Converted, budget, &mut |row| sink(Row::new(row)))
    });
    page.lossy = true;
    page.memory = (frame.memory() + bytes.len()) as u64;
    for segment in segments(bytes).take_while(|segment| segment.marker != START_OF_SCAN) {
        let data = segment.data;
        if segment.marker == EXIF && data.starts_with(b"Exif\0\0") {
            page.orientation = exif_orientation(data);
        } else if segment.marker == JFIF && data.starts_with(b"JFIF\0") && data.len() >= 12 {
            page.density = Some((read_unsigned(&data[8..10], true) as f64, read_unsigned(&data[10..12], true) as f64));
        }
    }
    page.colour_space = Box::new(|| profile(bytes).map(ColourSpace::Icc));
    Ok(page)
}

/// The ICC profile. It is spread over segments, each of which begins with its own number and the number of all.
fn profile(bytes: &[u8]) -> Option<Vec<u8>> {
    let headers = segments(bytes).take_while(|segment| segment.marker != START_OF_SCAN);
    let of_profile = headers.filter(|segment| segment.marker == ICC);
    let mut parts: Vec<_> = of_profile
        .filter_map(|segment| segment.data.strip_prefix(b"ICC_PROFILE\0")?.split_first_chunk::<2>())
        .collect();
    parts.sort_by_key(|([number, _], _)| *number);
    (!parts.is_empty()).then(|| parts.into_iter().flat_map(|(_, data)| data).copied().collect())
}
