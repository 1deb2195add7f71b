//! What a request is likely to cost, from the headers of its images, so that a service can decide whether to take it.

use super::error::{Error, Result};
use super::geometry::Frame;
use super::limits::Limits;
use super::options::{Cropping, Format, Method, Mode, OnLoss, Plan, Render, Sizing, Task, whole};
use super::request::Request;
use crate::foreground;
use crate::methods::Objective;
use crate::raster::Size;
use crate::render::natural::Original;
use crate::samples::{Page, Selection};

/// Requests with no more pixels than this, in or out, take milliseconds unless they search.
const SMALL_PIXELS: f64 = 1_100_000.0;
/// Labelling and verifying a picture take this many bytes for each of its horizontal runs of foreground.
const BYTES_PER_RUN: f64 = 32.0;
/// Enlarging takes this many bytes for each pixel that it adds, most of them for sampling a straightened outline.
const BYTES_PER_ADDED_PIXEL: f64 = 3.0;
/// Tracing takes this many bytes for each pixel, half of them for the outlines of a page of print.
const BYTES_PER_TRACED_PIXEL: f64 = 10.0;
/// The gray operators and the slower measures take this many bytes for each pixel.
const BYTES_PER_GRAY_PIXEL: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// Bytes that a real image of this size takes at the peak. Noise can take more, up to what `max_runs` allows.
    pub(crate) memory: u64,
    pub(crate) is_small: bool,
}

/// The picture that a request makes, and the work of making it.
#[derive(Default)]
struct Making {
    /// Its pixels, without and with padding.
    pixels: f64,
    padded_pixels: f64,
    memory: f64,
    /// Whether the time is open-ended.
    searches: bool,
}

impl Request {
    /// Also fails early on a file whose header is bad or beyond the limits, and on a crop that it does not hold. Any
    /// document must have been drawn.
    pub(crate) fn cost(&self, images: &[impl AsRef<[u8]>], limits: &Limits) -> Result<Cost> {
        let (image, second) = self.images(images)?;
        let first = limits.open(image, self.reading.page)?;
        let second_page = if let Task::Compare(other) = &self.task { other.page } else { Selection::default() };
        let in_field = |error: Error| error.in_field(self.operation.second_image().unwrap_or_default());
        let second = second.map(|bytes| limits.open(bytes, second_page).map_err(in_field)).transpose()?;
        let (base, second) = if self.plan.drawing.has_base { (second, None) } else { (None, second) };
        let size = first.upright_size();
        // Two images are both brought to the longer of each two sides, unless that is refused before the work.
        let pixels = second.as_ref().map(Page::upright_size).map_or(first.size.pixels(), |other| {
            (size.pixels() + other.pixels()).max(limits.common(size, other).map_or(0, Size::pixels))
        }) as f64;

        // What trimming leaves is not known yet, so the whole crop stands in for it.
        let plan = &self.plan;
        let frame =
            Cropping { trim: None, ..plan.preparation.cropping }
                .frame(size, first.metadata().pixel_aspect, |_| Ok(None))?;
        let shrunk = || shrinking(plan, &frame, limits);
        let (per_pixel, making, is_slow) = match &self.task {
            Task::Thumbnail if plan.drawing.format.is_vector() => (BYTES_PER_TRACED_PIXEL, Making::default(), false),
            // The two largest levels may be made at once.
            Task::Thumbnail if plan.drawing.format == Format::Cog => {
                (1.5, Making { memory: 1.25 * shrunk().memory, ..shrunk() }, false)
            }
            Task::Thumbnail => (1.5, shrunk(), false),
            Task::Paths(_) => (20.0, shrunk(), true),
            Task::Transform(transform) => {
                let (width, height) = transform.sides(frame.size());
                let (pixels, runs) = (width * height, stretched_runs(&frame, height, limits));
                (1.0, Making { pixels, padded_pixels: pixels, memory: pixels + runs, searches: false }, false)
            }
            Task::Analyze => {
                let is_slow = plan.measures.persistence || plan.measures.thinness;
                match (plan.is_sized, is_slow) {
                    (true, true) => (
                        1.5,
                        Making { memory: shrunk().memory + shrunk().pixels * BYTES_PER_GRAY_PIXEL, ..shrunk() },
                        true,
                    ),
                    (true, false) => (1.5, shrunk(), false),
                    (false, _) => (if is_slow { BYTES_PER_GRAY_PIXEL } else { 1.0 }, Making::default(), is_slow),
                }
            }
            Task::Compare(_) if !plan.measures.persistence => (6.0, Making::default(), false),
            Task::Compare(_) | Task::Gray(_) => (BYTES_PER_GRAY_PIXEL, Making::default(), true),
        };
        let filters = self.reading.prefilter.is_some();
        let per_pixel = if filters { BYTES_PER_GRAY_PIXEL } else { per_pixel };

        let shown =
            if plan.drawing.render == Render::Diff { frame.size().pixels() as f64 } else { making.padded_pixels };
        let drawn = shown * f64::from(plan.drawing.zoom).powi(2);
        // What is beyond the output limit is refused before it is made.
        let is_refused = drawn.max(making.pixels) > limits.max_output_pixels as f64;
        let (made, drawn) = if is_refused { (0.0, 0.0) } else { (making.memory, drawn) };
        let working = pixels * per_pixel + made + drawn * bytes_per_drawn_pixel(plan);
        let is_natural = (plan.mode, plan.drawing.render) == (Mode::Binary, Render::Natural);
        let coloured = base.as_ref().or(is_natural.then_some(&first));
        let colours = coloured.map_or(0, |page| Original::memory(page, making.pixels as u64));
        let most_pixels =
            pixels.max(drawn).max(making.pixels).max(coloured.map_or(0, |page| page.size.pixels()) as f64);
        Ok(Cost {
            memory: colours
                + foreground::memory(&first)
                + second.or(base).as_ref().map_or(0, foreground::memory)
                + working as u64,
            is_small: !(is_slow || filters || making.searches) && most_pixels <= SMALL_PIXELS,
        })
    }
}

fn shrinking(plan: &Plan, frame: &Frame, limits: &Limits) -> Making {
    let options = plan.shrinking;
    let (width, height) = match (options.sizing, plan.preparation.cropping.trim) {
        // A trimmed picture can have any proportions, so it may fill its box.
        (Sizing::Contain(width, height), Some(_)) => (width.into(), height.into()),
        (Sizing::Inside(width, height), Some(_)) => {
            let within = |limit: Option<u32>, side: f64| limit.map_or(side, |limit| side.min(limit.into()));
            (within(width, frame.physical_sides().0), within(height, frame.physical_sides().1))
        }
        (sizing, _) => sizing.apply(frame),
    };
    let (width, height, source) = (whole(width), whole(height), frame.size());
    let padded_pixels = match options.sizing {
        Sizing::Contain(width, height) => f64::from(width) * f64::from(height),
        _ => width * height,
    };
    let per_cell = match (options.method, options.tuning.objective) {
        (Method::Ip | Method::Dilation, _) | (_, Objective::Window { .. }) => 24.0,
        (Method::Auto, _) if plan.mode == Mode::Classes => 20.0,
        (Method::Auto, _) => 10.0,
        _ => 3.0,
    };
    let cells = width.min(source.width().into()) * height.min(source.height().into());
    Making {
        pixels: width * height,
        padded_pixels,
        memory: cells * per_cell
            + (width * height - cells) * BYTES_PER_ADDED_PIXEL
            + stretched_runs(frame, height, limits),
        searches: options.method == Method::Ip || options.on_loss == OnLoss::Grow || options.tuning.reach.is_some(),
    }
}

/// The bytes for labelling the rows that a result has beyond its source's. A tiny file can have very many runs there,
/// so this is the most that they can take.
fn stretched_runs(frame: &Frame, height: f64, limits: &Limits) -> f64 {
    let added_rows = (height - f64::from(frame.size().height())).max(0.0);
    (added_rows * f64::from(frame.size().width().div_ceil(2))).min(limits.max_runs as f64) * BYTES_PER_RUN
}

fn bytes_per_drawn_pixel(plan: &Plan) -> f64 {
    let painting = match (plan.mode, plan.drawing.render) {
        // The drawing, its colours, and the base as it is resized and as it is mounted.
        _ if plan.drawing.has_base => 24.0,
        (Mode::Classes, Render::Outline) => 16.0,
        (Mode::Binary, Render::Binary) => 0.3,
        // The shades, their intermediate sums, and up to four channels.
        (_, Render::Smooth) => 8.0,
        // The room and the correction, as floats, and then three copies of the colours.
        (_, Render::Natural) => 24.0,
        _ => 2.5,
    };
    if plan.drawing.format == Format::Jpeg {
        // The colours as they are drawn, moved, laid on white and decoded, and the class of each pixel in two of these.
        return painting + 32.0;
    }
    // An encoder takes the whole picture at once, with up to four channels. A mask goes into a PNG at one bit.
    let is_packed = (plan.mode, plan.drawing.render, plan.drawing.has_base) == (Mode::Binary, Render::Binary, false);
    painting + if is_packed && !matches!(plan.drawing.format, Format::Webp | Format::Tiff) { 0.2 } else { 5.0 }
}

#[cfg(test)]
mod tests {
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
        request.unwrap().cost(&[file], &Limits::default()).unwrap()
    }

    #[test]
    fn a_large_result_is_not_small_work_however_it_comes_about() {
        let (square, tall) = (file(500, 1), file(500, 16));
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
        let request = Request::new(Operation::Thumbnail, [("mode", "classes"), ("factor", "1"), ("format", "tiff")]);
        let tiff = request.unwrap().run(&[&file(2000, 1)], &Limits::default(), &crate::Budget::unlimited()).unwrap();
        assert!(cost("mode=classes&crop=0,0,9,9", tiff.body()).is_small && !cost("mode=classes", tiff.body()).is_small);
    }

    #[test]
    fn a_comparison_costs_what_its_common_size_does() {
        let line =
            |width: u32, height: u32| [format!("P5 {width} {height} 255\n").into_bytes(), vec![0; 9000]].concat();
        let request = Request::new(Operation::Compare, [("foreground", "light")]).unwrap();
        let cost = |files: [&[u8]; 2]| request.cost(&files, &Limits::default()).unwrap();
        assert!(cost([&line(9000, 1), &line(9000, 1)]).is_small);
        let crossed = cost([&line(9000, 1), &line(1, 9000)]);
        assert!(!crossed.is_small && crossed.memory > 9000 * 9000, "{crossed:?}");
    }

    #[test]
    fn the_colours_of_a_natural_picture_are_reserved() {
        let memory = |query| cost(query, &file(2000, 1)).memory;
        assert!(memory("width=64&render=natural") >= memory("width=64&render=smooth") + 2000 * 2000);
    }

    #[test]
    fn the_runs_of_a_stretched_result_are_reserved() {
        let memory = cost("width=500&height=20000&fit=fill&method=area", &file(500, 1)).memory;
        assert!(memory as f64 > 250.0 * 19_500.0 * BYTES_PER_RUN, "{memory}");
    }
}
