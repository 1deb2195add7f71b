//! A tile that is coded with AV1, through `re_rav1d`.

use heifer_isobmff::ItemId;
use re_rav1d::pixel::YUVRange;
use re_rav1d::{Decoder, Error, Picture, PixelLayout, PlanarImageComponent, Settings};

use super::items::{self, Container};
use super::planes::{CodePoints, CodedPlane, CodedPlanes};
use crate::samples::{ImageError, Result};

pub(super) fn decode(container: &Container<'_>, item: ItemId) -> Result<CodedPlanes> {
    let stream = container.file.item_data(item).map_err(items::explain)?.into_owned();
    let picture = picture(stream).map_err(|_| ImageError::corrupt("AVIF", "its coded picture cannot be decoded"))?;
    let code_points = CodePoints {
        primaries: picture.color_primaries() as u8,
        transfer: picture.transfer_characteristic() as u8,
        matrix: picture.matrix_coefficients() as u8,
        is_full_range: picture.color_range() == YUVRange::Full,
    };
    let count = if picture.pixel_layout() == PixelLayout::I400 { 1 } else { 3 };
    Ok(CodedPlanes::new((0..count).map(|index| plane(&picture, index.into())).collect(), code_points))
}

fn picture(stream: Vec<u8>) -> Result<Picture, Error> {
    if stream.is_empty() {
        return Err(Error::InvalidArgument);
    }
    let mut settings = Settings::new();
    settings.set_n_threads(1);
    settings.set_max_frame_delay(1);
    // Of a progressive image, only the last layer is wanted.
    settings.set_all_layers(false);
    let mut decoder = Decoder::with_settings(&settings)?;
    match decoder.send_data(stream, None, None, None) {
        // The decoder asks for a picture to be taken before it reads the rest.
        Ok(()) | Err(Error::Again) => decoder.get_picture(),
        Err(error) => Err(error),
    }
}

fn plane(picture: &Picture, component: PlanarImageComponent) -> CodedPlane {
    let is_halved = component != PlanarImageComponent::Y && picture.pixel_layout() != PixelLayout::I444;
    let width = picture.width().div_ceil(1 + u32::from(is_halved)) as usize;
    let (stride, height) = picture.plane_data_geometry(component);
    let mut samples = Vec::with_capacity(width * height as usize);
    for row in picture.plane(component).chunks_exact(stride as usize) {
        if picture.bit_depth() == 8 {
            samples.extend(row[..width].iter().map(|&sample| u16::from(sample)));
        } else {
            samples.extend(row.as_chunks().0[..width].iter().map(|&sample| u16::from_ne_bytes(sample)));
        }
    }
    CodedPlane { samples, width, bits: picture.bit_depth() as u8 }
}
