//! A JPEG file as a page.

use super::decode::{Colours, decode};
use super::stream::{Frame, JPEG, START_OF_SCAN, segments};
use crate::formats::directory::exif_orientation;
use crate::samples::{DecodeOptions, Layout, Page, Result, emit_rows, read_unsigned};

const JFIF: u8 = 0xe0;
const EXIF: u8 = 0xe1;

pub(in crate::formats) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let frame = Frame::parse(bytes)?;
    let size = options.admit(JPEG, frame.width as u64, frame.height as u64)?;
    let channels = if frame.components == 1 { 1 } else { 3 };
    let mut page = Page::new("jpeg", size, Layout::plain(channels, 255), move |budget, sink| {
        emit_rows(&decode(bytes, Colours::Converted, budget)?, frame.width * channels, sink)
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
    Ok(page)
}
