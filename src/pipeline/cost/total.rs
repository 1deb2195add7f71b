//! The memory and the time of a whole request.

use std::time::Duration;

use super::estimate::{Demand, Estimate};
use crate::formats::Input;
use crate::pipeline::options::{Plan, Resolved, SecondImage};
use crate::pipeline::{Error, Limits, Request, Result};

/// Requests with no more pixels than this, in or out, take milliseconds unless they search.
const SMALL_PIXELS: f64 = 1_100_000.0;
/// Text of no more bytes than this is unpacked in milliseconds.
const SMALL_TEXT: usize = 1 << 20;
/// Any request takes this long, however small it is.
const LEAST_WORK: Duration = Duration::from_micros(200);
/// Each pixel of a request's largest picture adds this time.
const WORK_PER_PIXEL: Duration = Duration::from_nanos(5);
/// Each byte of base64 or JSON takes this time to unpack.
const WORK_PER_BYTE: Duration = Duration::from_nanos(5);
/// Base64 is copied without its line breaks and then decoded, which takes this much memory for each of its bytes.
const BYTES_PER_TEXT_BYTE: u64 = 2;
/// Any request takes this much memory, for such things as the tables of an encoder.
const LEAST_BYTES: f64 = 500_000.0;

/// The memory and the time that some work is expected to take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// The bytes that the work holds at its peak.
    pub(crate) memory: u64,
    /// How long it usually takes on one core. A queue learns by what factor this is off.
    pub(crate) work: Duration,
    /// Whether it should take only milliseconds, and so may use the service's queue for small jobs.
    pub(crate) is_small: bool,
}

impl Cost {
    /// The time that is assumed for a search, since no header tells how long that will take.
    pub(crate) const OPEN_ENDED: Duration = Duration::from_millis(250);

    /// The cost of unpacking so many bytes of base64 or JSON.
    pub(crate) fn of_text(length: usize) -> Self {
        Self {
            memory: LEAST_BYTES as u64 + BYTES_PER_TEXT_BYTE * length as u64,
            work: LEAST_WORK + WORK_PER_BYTE.mul_f64(length as f64),
            is_small: length <= SMALL_TEXT,
        }
    }

    /// The cost of running a request on these images, which must have been through
    /// [`predecode`](crate::pipeline::predecode()).
    ///
    /// This reads their headers. So it fails early on a file whose header is bad or beyond the limits, and on a crop
    /// that reaches beyond the image.
    pub(crate) fn of_request(request: &Request, inputs: &[Input], limits: &Limits) -> Result<Self> {
        let resolved = &request.resolved;
        let Resolved { reading, preparation, plan, .. } = resolved;
        let images = request.images(inputs)?;
        let is_unchecked = request.is_unchecked_picture();
        let open_first = match plan {
            Plan::Info { wants_placeholder: false, .. } => Limits::open_headers,
            _ if is_unchecked => Limits::open_picture,
            _ => Limits::open,
        };
        let first = open_first(limits, images.first, reading.page)?;
        let open_second = |(input, role): (_, SecondImage)| match role {
            SecondImage::Base(page) => limits.open_picture(input, page),
            SecondImage::Alike(page) => limits.open(input, page),
        };
        let second = images.second.zip(resolved.second_image()).map(open_second).transpose();
        let second = second.map_err(|error: Error| error.in_field(request.second_field()))?;
        let base = second.as_ref().filter(|_| resolved.base.is_some());
        let cropping = base.map_or(Ok(preparation.cropping), |base| preparation.cropping.over(base))?;
        let frame = cropping.untrimmed_frame(&first)?;

        let is_trimmed = preparation.cropping.trim.is_some();
        let estimate = Estimate { first: &first, second: second.as_ref(), frame, is_trimmed, is_unchecked, limits };
        let Demand { bytes, pixels, searches } = estimate.of_request(resolved);
        let search = if searches { Self::OPEN_ENDED } else { Duration::ZERO };
        Ok(Self {
            memory: (LEAST_BYTES + bytes) as u64,
            work: LEAST_WORK + WORK_PER_PIXEL.mul_f64(pixels) + search,
            is_small: !searches && pixels <= SMALL_PIXELS,
        })
    }
}

#[cfg(test)]
mod tests {
    use tiff::encoder::TiffEncoder;
    use tiff::encoder::colortype::Gray8;

    use super::*;
    use crate::pipeline::Operation;

    /// A black PNG whose pixels are `tallness` times as high as they are wide.
    fn file(side: u32, tallness: u32) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, side, side);
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: 100 * tallness, yppu: 100, unit: png::Unit::Meter }));
        encoder.write_header().unwrap().write_image_data(&vec![0; (side * side) as usize]).unwrap();
        file
    }

    fn cost(query: &str, file: &[u8]) -> Cost {
        let request = Request::new(Operation::Thumbnail, query.split('&').filter_map(|pair| pair.split_once('=')));
        Cost::of_request(&request.unwrap(), &[input(file)], &Limits::default()).unwrap()
    }

    fn input(file: &[u8]) -> Input<'_> {
        Input::unpack(file, &crate::Budget::unlimited()).unwrap()
    }

    #[test]
    fn a_large_result_is_not_small_work_however_it_comes_about() {
        let square = file(500, 1);
        let tall = file(500, 16);
        assert!(cost("factor=1", &square).is_small);
        assert!(!cost("factor=1", &tall).is_small);
        let cases = [
            "width=600&height=600&fit=cover&dpr=4",
            "width=4000&height=400&fit=contain&trim=true",
            "width=9&render=diff&zoom=3",
        ];
        for query in cases {
            assert!(!cost(query, &square).is_small, "{query}");
        }
    }

    #[test]
    fn a_crop_of_a_tiff_costs_what_its_strips_do() {
        let mut tiff = std::io::Cursor::new(Vec::new());
        TiffEncoder::new(&mut tiff).unwrap().write_image::<Gray8>(2000, 2000, &vec![0; 2000 * 2000]).unwrap();
        let is_small = |query| cost(query, tiff.get_ref()).is_small;
        assert!(is_small("mode=classes&crop=0,0,9,9") && !is_small("mode=classes"));
    }

    #[test]
    fn a_comparison_costs_what_its_common_size_does() {
        let line =
            |width: u32, height: u32| [format!("P5 {width} {height} 255\n").into_bytes(), vec![0; 9000]].concat();
        let request = Request::new(Operation::Compare, [("foreground", "light")]).unwrap();
        let cost = |files: [&[u8]; 2]| Cost::of_request(&request, &files.map(input), &Limits::default()).unwrap();
        assert!(cost([&line(9000, 1), &line(9000, 1)]).is_small);
        let crossed = cost([&line(9000, 1), &line(1, 9000)]);
        assert!(!crossed.is_small && crossed.memory > 9000 * 9000, "{crossed:?}");
    }

    #[test]
    fn only_an_exact_natural_picture_reserves_the_colours_of_its_source() {
        let memory = |query| cost(query, &file(4000, 1)).memory;
        assert!(memory("width=64&render=natural&on_loss=fail") >= memory("width=64&render=natural") + 4000 * 4000);
    }
}
