//! What a request is likely to cost, from the headers of its images, so that a service can decide whether to take it.
//!
//! The memory is that of an image with ordinary detail, and `benches/memory.py` holds it against measured peaks. What
//! noise takes beyond it is metered while the request runs.

use std::time::Duration;

use super::error::{Error, Result};
use super::geometry::Frame;
use super::limits::Limits;
use super::options::{
    Accepted, ByKind, ClassStyle, Drawing, Encoding, Inquiry, MaskStyle, Method, Mode, Natural, OnLoss, Plan, Product,
    RasterPlan, Resolved, SecondImage, Shrinking, Sizing, Style, TransformPlan, whole,
};
use super::request::Request;
use crate::foreground;
use crate::formats::{Input, Lossy};
use crate::methods::Objective;
use crate::raster::Size;
use crate::render::natural;
use crate::samples::Page;

/// Requests with no more pixels than this, in or out, take milliseconds unless they search.
const SMALL_PIXELS: f64 = 1_100_000.0;
/// Text of no more bytes than this is unpacked in milliseconds.
const SMALL_TEXT: usize = 1 << 20;
/// The time that any request takes, and the time for each of its pixels and each byte of its text.
const LEAST_WORK: Duration = Duration::from_micros(200);
const WORK_PER_PIXEL: Duration = Duration::from_nanos(5);
const WORK_PER_BYTE: Duration = Duration::from_nanos(5);

/// Base64 is copied without its line breaks, and then decoded.
const BYTES_PER_TEXT_BYTE: u64 = 2;
/// What any request takes, such as the tables of an encoder.
const LEAST_BYTES: f64 = 500_000.0;
/// Some lists have an entry for each row or column of a picture, whatever its other side.
const BYTES_PER_LINE: f64 = 100.0;
/// Enlarging takes this many bytes for each pixel that it adds, most of them for sampling a straightened outline.
const BYTES_PER_ADDED_PIXEL: f64 = 3.0;
/// For each pixel of the source: labelling and verifying, tracing, routing, comparing, and the gray operators and the
/// slower measures.
const LABELLING: f64 = 1.5;
const TRACING: f64 = 10.0;
const ROUTING: f64 = 20.0;
const COMPARING: f64 = 6.0;
const GRAY: f64 = 24.0;
/// The usual length of a run in a label map, and the bytes that it takes to label and verify one.
const PIXELS_PER_RUN: f64 = 25.0;
const BYTES_PER_RUN: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// The bytes at its peak.
    pub(crate) memory: u64,
    /// How long it usually takes on one core. A queue learns by what factor this is off.
    pub(crate) work: Duration,
    pub(crate) is_small: bool,
}

impl Cost {
    /// The work of a search, whose time no header tells.
    pub(crate) const OPEN_ENDED: Duration = Duration::from_millis(250);

    /// Of undoing so many bytes of base64 or JSON.
    pub(crate) fn of_text(length: usize) -> Self {
        Self {
            memory: LEAST_BYTES as u64 + BYTES_PER_TEXT_BYTE * length as u64,
            work: LEAST_WORK + WORK_PER_BYTE.mul_f64(length as f64),
            is_small: length <= SMALL_TEXT,
        }
    }
}

/// What some steps of a request take. Those of the whole request add up.
#[derive(Clone, Copy, Default)]
struct Demand {
    bytes: f64,
    /// Of the largest picture among them.
    pixels: f64,
    /// Whether their time is open-ended.
    searches: bool,
}

impl Demand {
    /// Of a step that takes so many bytes for each pixel of a picture with these sides.
    fn of((width, height): (f64, f64), bytes_per_pixel: f64) -> Self {
        let pixels = width * height;
        Self { bytes: pixels * bytes_per_pixel + (width + height) * BYTES_PER_LINE, pixels, searches: false }
    }

    /// Of decoding a page as a mask or a label map.
    fn of_reading(page: &Page) -> Self {
        Self { bytes: foreground::memory(page) as f64, ..Self::default() }
    }

    /// Of doing either this or the other.
    fn or(self, other: Self) -> Self {
        Self { bytes: self.bytes.max(other.bytes), ..self + other }
    }

    fn searching(self) -> Self {
        Self { searches: true, ..self }
    }
}

impl std::ops::Add for Demand {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            pixels: self.pixels.max(other.pixels),
            searches: self.searches || other.searches,
        }
    }
}

impl Request {
    /// Also fails early on a file whose header is bad or beyond the limits, and on a crop that it does not hold. Any
    /// hazard must have been read.
    pub(crate) fn cost(&self, inputs: &[Input], limits: &Limits) -> Result<Cost> {
        let Resolved { reading, preparation, plan, .. } = &self.resolved;
        let images = self.images(inputs)?;
        let is_unchecked = self.is_unchecked_picture();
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
        let second = images.second.zip(self.resolved.second_image()).map(open_second).transpose();
        let second = second.map_err(|error: Error| error.in_field(self.second_field()))?;
        let base = second.as_ref().filter(|_| self.resolved.base.is_some());
        let cropping = base.map_or(Ok(preparation.cropping), |base| preparation.cropping.over(base))?;
        let frame = cropping.untrimmed_frame(&first)?;

        let is_trimmed = preparation.cropping.trim.is_some();
        let estimate = Estimate { first: &first, second: second.as_ref(), frame, is_trimmed, is_unchecked, limits };
        let prefilter =
            if reading.prefilter.is_some() { estimate.on_source(GRAY).searching() } else { Demand::default() };
        // A base is only resized, and what decoding it takes is a part of that.
        let second_mask = second.as_ref().filter(|_| base.is_none());
        let second_reading = second_mask.map_or(Demand::default(), Demand::of_reading);
        let Demand { bytes, pixels, searches } = estimate.of_plan(plan) + prefilter + second_reading;
        let search = if searches { Cost::OPEN_ENDED } else { Duration::ZERO };
        Ok(Cost {
            memory: (LEAST_BYTES + bytes) as u64,
            work: LEAST_WORK + WORK_PER_PIXEL.mul_f64(pixels) + search,
            is_small: !searches && pixels <= SMALL_PIXELS,
        })
    }
}

/// What the headers of a request's images say.
struct Estimate<'a> {
    first: &'a Page<'a>,
    second: Option<&'a Page<'a>>,
    frame: Frame,
    is_trimmed: bool,
    /// Whether the first image is a picture that needs no verdict.
    is_unchecked: bool,
    limits: &'a Limits,
}

impl Estimate<'_> {
    fn of_plan(&self, plan: &Plan) -> Demand {
        let reading = Demand::of_reading(self.first);
        let after_reading = match plan {
            Plan::Mask(product) => self.of_product(product),
            Plan::LabelMap(product) => self.of_product(product),
            Plan::Info { wants_placeholder: false, .. } => return Demand::default(),
            Plan::ByKind(plans) | Plan::Info { thumbnail: plans, .. } => return self.of_any_kind(plans),
            Plan::Natural(natural) if self.is_unchecked && !self.is_trimmed => return self.of_natural(*natural),
            Plan::Natural(natural) => self.of_natural(*natural),
            &Plan::Transform(TransformPlan { motion, style, drawing, .. }) => {
                let sides = motion.sides(self.frame.size());
                let drawn = self.of_drawing(sides, drawing, style.bytes_per_pixel(), style.is_one_bit());
                self.on_source(LABELLING) + self.on_result(sides, LABELLING) + drawn
            }
            Plan::Paths { shrinking, .. } => {
                self.of_shrinking(*shrinking, Mode::Binary) + self.on_source(ROUTING).searching()
            }
            Plan::Gray { .. } => self.on_both(GRAY).searching(),
        };
        reading + after_reading
    }

    /// A label map counts as a mask of its size, and what its runs take beyond that is metered.
    fn of_any_kind(&self, plans: &ByKind) -> Demand {
        let mask = Demand::of_reading(self.first) + self.of_raster(&plans.mask);
        match plans.picture {
            _ if self.first.layout.bits() == 1 => mask,
            Some(picture) if self.is_trimmed || !self.is_unchecked => {
                mask.or(Demand::of_reading(self.first) + self.of_natural(picture))
            }
            Some(picture) if self.is_only_resized() => self.of_natural(picture),
            Some(picture) => mask.or(self.of_natural(picture)),
            None => mask + self.of_resizing(self.first, Sizing::Fill(1, 1), 1),
        }
    }

    /// A lossy file is seldom a mask, and one beyond the limit on masks never is.
    fn is_only_resized(&self) -> bool {
        self.is_unchecked && (self.first.lossy || self.first.size.pixels() as u64 > self.limits.max_pixels)
    }

    fn of_natural(&self, natural: Natural) -> Demand {
        let RasterPlan { shrinking, drawing, .. } = natural.raster;
        let canvas = self.canvas(shrinking.sizing);
        let resized = self.of_resizing(self.first, shrinking.sizing, 1);
        if natural.is_exact() {
            // The whole source is held, and a second time while it is turned. The correction is held as floats.
            let copies = if self.first.orientation.transpose { 2.0 } else { 1.0 };
            let whole = self.on_source(copies * self.first.colour_channels() as f64);
            return resized
                + whole
                + self.of_shrinking(shrinking, Mode::Binary)
                + self.of_drawing(canvas, drawing, 24.0, false);
        }
        if self.is_only_resized() {
            // The colours as they are drawn, mounted and handed to the encoder.
            let zoom = f64::from(drawing.zoom);
            return resized
                + self.on_result((canvas.0 * zoom, canvas.1 * zoom), 16.0)
                + self.of_libwebp(canvas, drawing);
        }
        let ordinary = Shrinking { method: Method::Area, ..shrinking };
        resized + self.of_shrinking(ordinary, Mode::Binary) + self.of_drawing(canvas, drawing, 16.0, false)
    }

    fn of_product<S: Painted>(&self, product: &Product<S>) -> Demand {
        match product {
            Product::Raster(raster) => self.of_raster(raster),
            Product::Vector(_) => self.on_source(TRACING),
            Product::Pyramid(raster) => {
                // The two largest levels may be made at once.
                let first = self.of_raster(raster);
                Demand { bytes: 1.25 * first.bytes, ..first }
            }
            Product::Report(Inquiry::Analysis { thumbnail, measures }) => {
                let shrunk =
                    thumbnail.map_or(self.on_source(LABELLING), |shrinking| self.of_shrinking(shrinking, S::MODE));
                let measured = thumbnail
                    .map_or(self.on_source(GRAY), |shrinking| self.on_result(self.sides(shrinking.sizing), GRAY));
                if measures.persistence || measures.thinness { shrunk + measured.searching() } else { shrunk }
            }
            Product::Report(Inquiry::Comparison { comparing, .. }) if comparing.measures.persistence => {
                self.on_both(GRAY).searching()
            }
            Product::Report(Inquiry::Comparison { .. }) => self.on_both(COMPARING),
        }
    }

    fn of_raster<S: Painted>(&self, &RasterPlan { shrinking, style, drawing }: &RasterPlan<S>) -> Demand {
        let shrunk = self.of_shrinking(shrinking, S::MODE);
        let canvas = self.canvas(shrinking.sizing);
        match self.second {
            // The drawing, its colours, and the base as it is resized and as it is mounted.
            Some(base) => {
                shrunk
                    + self.of_drawing(canvas, drawing, 24.0, false)
                    + self.of_resizing(base, shrinking.sizing, drawing.zoom)
            }
            None => shrunk + self.of_drawing(canvas, drawing, style.bytes_per_pixel(), style.is_one_bit()),
        }
    }

    fn of_shrinking(&self, shrinking: Shrinking, mode: Mode) -> Demand {
        let per_cell = match (shrinking.method, shrinking.tuning.objective) {
            (Method::Auto | Method::Ip | Method::Dilation, _) | (_, Objective::Window { .. }) => 24.0,
            _ => 3.0,
        };
        let (width, height) = self.sides(shrinking.sizing);
        let source = self.frame.size();
        let cells = (width.min(source.width().into()), height.min(source.height().into()));
        let is_enlarged = cells != (width, height);
        let enlarging =
            if is_enlarged { self.on_result((width, height), BYTES_PER_ADDED_PIXEL) } else { Demand::default() };
        let stretching =
            if is_enlarged && mode == Mode::Classes { self.of_stretching(height) } else { Demand::default() };
        let searches =
            shrinking.method == Method::Ip || shrinking.on_loss == OnLoss::Grow || shrinking.tuning.reach.is_some();
        Demand { searches, ..self.on_source(LABELLING) + self.on_result(cells, per_cell) + enlarging + stretching }
    }

    /// Of labelling a label map again for a result of this height. More rows add runs, and more columns do not.
    fn of_stretching(&self, height: f64) -> Demand {
        let (source_width, source_height) = sides_of(self.frame.size());
        let runs = (source_width / PIXELS_PER_RUN).ceil() * source_height.max(height);
        Demand { bytes: runs.min(self.limits.max_runs as f64) * BYTES_PER_RUN, ..Demand::default() }
    }

    /// Of drawing and encoding a result on a canvas with these sides.
    fn of_drawing(&self, canvas: (f64, f64), drawing: Drawing, painting: f64, is_one_bit: bool) -> Demand {
        let encoding = match drawing.encoding {
            // The colours as they are drawn, moved, laid on white and decoded, and the class of each pixel in two of these.
            Encoding::Lossy(_) => 32.0,
            Encoding::Png | Encoding::Json | Encoding::Rle if is_one_bit => 0.2,
            // An encoder takes the whole picture at once, with up to four channels.
            _ => 5.0,
        };
        let (width, height) = if drawing.lies_over_source { sides_of(self.frame.size()) } else { canvas };
        let zoom = f64::from(drawing.zoom);
        self.on_result((width * zoom, height * zoom), painting + encoding) + self.of_libwebp((width, height), drawing)
    }

    /// libwebp allocates past the meter, so this is all that is reserved for it. Most of it is for coding alpha.
    fn of_libwebp(&self, (width, height): (f64, f64), drawing: Drawing) -> Demand {
        let zoom = f64::from(drawing.zoom);
        match drawing.encoding {
            Encoding::Lossy(Lossy::Webp(_)) | Encoding::Auto { accepted: Accepted::Webp, .. } => {
                self.on_result((width * zoom, height * zoom), 24.0)
            }
            _ => Demand::default(),
        }
    }

    /// Of resizing the colours of a page.
    fn of_resizing(&self, page: &Page, sizing: Sizing, zoom: u32) -> Demand {
        let (width, height) = self.sides(sizing);
        let result = self.on_result((width * f64::from(zoom), height * f64::from(zoom)), 0.0);
        let source = Demand::of(sides_of(page.size), 0.0);
        source + result + Demand { bytes: natural::memory(page, result.pixels as u64) as f64, ..Demand::default() }
    }

    fn on_source(&self, bytes_per_pixel: f64) -> Demand {
        Demand::of(sides_of(self.first.size), bytes_per_pixel)
    }

    /// Two images are both brought to the longer of each two sides, unless that is refused before the work.
    fn on_both(&self, bytes_per_pixel: f64) -> Demand {
        let Some(second) = self.second else { return self.on_source(bytes_per_pixel) };
        let apart = self.on_source(bytes_per_pixel) + Demand::of(sides_of(second.size), bytes_per_pixel);
        let common = self.limits.common(self.first.upright_size(), second.upright_size());
        let common = common.map_or(Demand::default(), |common| Demand::of(sides_of(common), bytes_per_pixel));
        Demand { bytes: apart.bytes.max(common.bytes), ..apart + common }
    }

    /// What is beyond the limit on answers is refused before it is made.
    fn on_result(&self, (width, height): (f64, f64), bytes_per_pixel: f64) -> Demand {
        self.limits.output(width, height).map_or(Demand::default(), |_| Demand::of((width, height), bytes_per_pixel))
    }

    /// Of a thumbnail, without its margins.
    fn sides(&self, sizing: Sizing) -> (f64, f64) {
        let (width, height) = match sizing {
            // A trimmed picture can have any proportions, so it may fill its box.
            Sizing::Contain(width, height, _) if self.is_trimmed => (width.into(), height.into()),
            Sizing::Inside(width, height) if self.is_trimmed => {
                let within = |limit: Option<u32>, side: f64| limit.map_or(side, |limit| side.min(limit.into()));
                let (full_width, full_height) = self.frame.physical_sides();
                (within(width, full_width), within(height, full_height))
            }
            _ => sizing.apply(&self.frame),
        };
        (whole(width), whole(height))
    }

    /// Of a thumbnail with its margins.
    fn canvas(&self, sizing: Sizing) -> (f64, f64) {
        match sizing {
            Sizing::Contain(width, height, _) => (width.into(), height.into()),
            _ => self.sides(sizing),
        }
    }
}

fn sides_of(size: Size) -> (f64, f64) {
    (size.width().into(), size.height().into())
}

/// What drawing in a style takes.
trait Painted: Style {
    fn bytes_per_pixel(self) -> f64;

    fn is_one_bit(self) -> bool {
        false
    }
}

impl Painted for MaskStyle {
    fn bytes_per_pixel(self) -> f64 {
        match self {
            Self::Binary(_) => 0.3,
            // The shades, their intermediate sums, and up to four channels.
            Self::Smooth(_) => 8.0,
            _ => 2.5,
        }
    }

    fn is_one_bit(self) -> bool {
        matches!(self, Self::Binary(_))
    }
}

impl Painted for ClassStyle {
    fn bytes_per_pixel(self) -> f64 {
        match self {
            Self::Softened(_) => 24.0,
            Self::Outline { .. } => 16.0,
            _ => 2.5,
        }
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
        request.unwrap().cost(&[input(file)], &Limits::default()).unwrap()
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
        let cost = |files: [&[u8]; 2]| request.cost(&files.map(input), &Limits::default()).unwrap();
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
