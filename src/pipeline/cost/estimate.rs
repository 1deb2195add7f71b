//! What each step of a plan demands, given the sizes that the headers of the images tell.

use crate::foreground;
use crate::formats::Lossy;
use crate::methods::Objective;
use crate::pipeline::options::{
    Accepted, ClassStyle, DrawingPlan, Encoding, MaskStyle, Method, Mode, NaturalPlan, OnLoss, Plan, PlansByKind,
    Product, RasterPlan, ReportPlan, Resolved, Shrinking, Sizing, Style, TransformPlan, whole,
};
use crate::pipeline::{Frame, Limits};
use crate::raster::Size;
use crate::render::natural;
use crate::samples::Page;

// The bytes that a step takes for each pixel that it works on.

/// Labelling the regions of a picture, and verifying it.
const LABELLING: f64 = 1.5;
/// Tracing the outlines of a source.
const TRACING: f64 = 10.0;
/// Finding paths through a source.
const ROUTING: f64 = 20.0;
/// Comparing two pictures.
const COMPARING: f64 = 6.0;
/// Running a gray operator, alone or as a prefilter.
const GRAY_OPERATOR: f64 = 24.0;
/// Measuring persistence or thinness.
const SLOW_MEASURES: f64 = 24.0;
/// Deciding the cells of a result with a method that searches, or under the window objective.
const SEARCHING_METHOD: f64 = 24.0;
/// Deciding the cells of a result with any other method.
const OTHER_METHOD: f64 = 3.0;
/// Enlarging a picture. Most of these bytes are for sampling a straightened outline.
const ENLARGING: f64 = 3.0;
/// Holding the colours of an unchecked natural picture as they are drawn, mounted and handed to the encoder.
const UNCHECKED_NATURAL_DRAWING: f64 = 16.0;
/// Drawing a natural picture that may get a verdict, not counting its encoding.
const CHECKED_NATURAL_DRAWING: f64 = 16.0;
/// Drawing an exact natural picture, whose correction is held as floats.
const EXACT_NATURAL_DRAWING: f64 = 24.0;
/// Holding a drawing, its colours, and its base as that is resized and as it is mounted.
const DRAWING_ON_BASE: f64 = 24.0;
/// Writing and judging a lossy file. The colours are held as they are drawn, nudged, laid on white and decoded, with
/// the class of each pixel in two of these.
const LOSSY_ENCODING: f64 = 32.0;
/// Writing a file of one bit a pixel.
const ONE_BIT_ENCODING: f64 = 0.2;
/// Writing any other lossless file, whose encoder takes the whole picture at once with up to four channels.
const LOSSLESS_ENCODING: f64 = 5.0;
/// Writing a lossy WebP with libwebp. Most of these bytes are for coding alpha.
const LIBWEBP: f64 = 24.0;

// Other sizes.

/// Some lists have an entry for each row or column of a picture, whatever its other side. They take so many bytes for
/// one.
const BYTES_PER_LINE: f64 = 100.0;
/// The usual length of a run in a label map.
const PIXELS_PER_RUN: f64 = 25.0;
/// The bytes that it takes to label and verify one run of a label map.
const BYTES_PER_RUN: f64 = 100.0;
/// A pyramid takes this many times the memory of its first level, since the two largest levels may be made at once.
const PYRAMID_OVER_FIRST_LEVEL: f64 = 1.25;

/// The memory and the pixels that some steps of a request need. The demands of all its steps add up.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    pub(super) bytes: f64,
    /// The pixels of the largest picture that any of the steps works on.
    pub(super) pixels: f64,
    /// Whether any of the steps is a search, whose time is open-ended.
    pub(super) searches: bool,
}

impl Demand {
    /// The demand of a step that takes so many bytes for each pixel of a picture with these sides.
    fn of((width, height): (f64, f64), bytes_per_pixel: f64) -> Self {
        let pixels = width * height;
        Self { bytes: pixels * bytes_per_pixel + (width + height) * BYTES_PER_LINE, pixels, searches: false }
    }

    /// The demand of decoding a page as a mask or a label map.
    fn of_reading(page: &Page) -> Self {
        Self { bytes: foreground::memory(page) as f64, ..Self::default() }
    }

    /// The demand of doing either these steps or the others, where it is not known which.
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

/// What the headers of a request's images say, from which the demand of each step is estimated.
pub(super) struct Estimate<'a> {
    pub(super) first: &'a Page<'a>,
    pub(super) second: Option<&'a Page<'a>>,
    pub(super) frame: Frame,
    pub(super) is_trimmed: bool,
    /// Whether the first image is a picture that needs no verdict.
    pub(super) is_unchecked: bool,
    pub(super) limits: &'a Limits,
}

impl Estimate<'_> {
    pub(super) fn of_request(&self, resolved: &Resolved) -> Demand {
        let has_prefilter = resolved.reading.prefilter.is_some();
        let prefilter = if has_prefilter { self.on_source(GRAY_OPERATOR).searching() } else { Demand::default() };
        // A base is only resized, and the demand of resizing it includes its decoding.
        let second_mask = self.second.filter(|_| resolved.base.is_none());
        self.of_plan(&resolved.plan) + prefilter + second_mask.map_or(Demand::default(), Demand::of_reading)
    }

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
            Plan::Gray { .. } => self.on_both(GRAY_OPERATOR).searching(),
        };
        reading + after_reading
    }

    /// The demand of a thumbnail whose image may turn out to be of any kind. A label map counts as a mask of its size,
    /// and what its runs take beyond that is metered.
    fn of_any_kind(&self, plans: &PlansByKind) -> Demand {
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

    /// Whether the first image can be expected to stay an unchecked picture. A lossy file is seldom a mask, and one
    /// beyond the limit on masks never is.
    fn is_only_resized(&self) -> bool {
        self.is_unchecked && (self.first.lossy || self.first.size.pixels() as u64 > self.limits.max_pixels)
    }

    fn of_natural(&self, natural: NaturalPlan) -> Demand {
        let RasterPlan { shrinking, drawing, .. } = natural.raster;
        let canvas = self.canvas(shrinking.sizing);
        let resized = self.of_resizing(self.first, shrinking.sizing, 1);
        if natural.is_exact() {
            // The whole source is held, and a second time while it is turned upright.
            let copies = if self.first.orientation.transpose { 2.0 } else { 1.0 };
            let whole = self.on_source(copies * self.first.colour_channels() as f64);
            return resized
                + whole
                + self.of_shrinking(shrinking, Mode::Binary)
                + self.of_drawing(canvas, drawing, EXACT_NATURAL_DRAWING, false);
        }
        if self.is_only_resized() {
            let zoom = f64::from(drawing.zoom);
            let (width, height) = canvas;
            return resized
                + self.on_result((width * zoom, height * zoom), UNCHECKED_NATURAL_DRAWING)
                + self.of_libwebp(canvas, drawing);
        }
        let ordinary = Shrinking { method: Method::Area, ..shrinking };
        resized
            + self.of_shrinking(ordinary, Mode::Binary)
            + self.of_drawing(canvas, drawing, CHECKED_NATURAL_DRAWING, false)
    }

    fn of_product<S: StyleCost>(&self, product: &Product<S>) -> Demand {
        match product {
            Product::Raster(raster) => self.of_raster(raster),
            Product::Vector(_) => self.on_source(TRACING),
            Product::Pyramid(raster) => {
                let first = self.of_raster(raster);
                Demand { bytes: PYRAMID_OVER_FIRST_LEVEL * first.bytes, ..first }
            }
            Product::Report(ReportPlan::Analysis { thumbnail, measures }) => {
                let shrunk =
                    thumbnail.map_or(self.on_source(LABELLING), |shrinking| self.of_shrinking(shrinking, S::MODE));
                let measured = thumbnail.map_or(self.on_source(SLOW_MEASURES), |shrinking| {
                    self.on_result(self.sides(shrinking.sizing), SLOW_MEASURES)
                });
                if measures.persistence || measures.thinness { shrunk + measured.searching() } else { shrunk }
            }
            Product::Report(ReportPlan::Comparison { plan, .. }) if plan.measures.persistence => {
                self.on_both(SLOW_MEASURES).searching()
            }
            Product::Report(ReportPlan::Comparison { .. }) => self.on_both(COMPARING),
        }
    }

    fn of_raster<S: StyleCost>(&self, &RasterPlan { shrinking, style, drawing }: &RasterPlan<S>) -> Demand {
        let shrunk = self.of_shrinking(shrinking, S::MODE);
        let canvas = self.canvas(shrinking.sizing);
        match self.second {
            Some(base) => {
                shrunk
                    + self.of_drawing(canvas, drawing, DRAWING_ON_BASE, false)
                    + self.of_resizing(base, shrinking.sizing, drawing.zoom)
            }
            None => shrunk + self.of_drawing(canvas, drawing, style.bytes_per_pixel(), style.is_one_bit()),
        }
    }

    fn of_shrinking(&self, shrinking: Shrinking, mode: Mode) -> Demand {
        let per_cell = match (shrinking.method, shrinking.tuning.objective) {
            (Method::Auto | Method::Ip | Method::Dilation, _) | (_, Objective::Window { .. }) => SEARCHING_METHOD,
            _ => OTHER_METHOD,
        };
        let (width, height) = self.sides(shrinking.sizing);
        let source = self.frame.size();
        let cells = (width.min(source.width().into()), height.min(source.height().into()));
        let is_enlarged = cells != (width, height);
        let enlarging = if is_enlarged { self.on_result((width, height), ENLARGING) } else { Demand::default() };
        let stretching =
            if is_enlarged && mode == Mode::Classes { self.of_stretching(height) } else { Demand::default() };
        let searches =
            shrinking.method == Method::Ip || shrinking.on_loss == OnLoss::Grow || shrinking.tuning.reach.is_some();
        Demand { searches, ..self.on_source(LABELLING) + self.on_result(cells, per_cell) + enlarging + stretching }
    }

    /// The demand of labelling a label map again for a result of this height. More rows add runs, and more columns do
    /// not.
    fn of_stretching(&self, height: f64) -> Demand {
        let (source_width, source_height) = sides_of(self.frame.size());
        let runs = (source_width / PIXELS_PER_RUN).ceil() * source_height.max(height);
        Demand { bytes: runs.min(self.limits.max_runs as f64) * BYTES_PER_RUN, ..Demand::default() }
    }

    /// The demand of drawing and encoding a result on a canvas with these sides. `painting` is the bytes that drawing
    /// takes for each pixel.
    fn of_drawing(&self, canvas: (f64, f64), drawing: DrawingPlan, painting: f64, is_one_bit: bool) -> Demand {
        let encoding = match drawing.encoding {
            Encoding::Lossy(_) => LOSSY_ENCODING,
            Encoding::Png | Encoding::Json | Encoding::Rle if is_one_bit => ONE_BIT_ENCODING,
            _ => LOSSLESS_ENCODING,
        };
        let (width, height) = if drawing.lies_over_source { sides_of(self.frame.size()) } else { canvas };
        let zoom = f64::from(drawing.zoom);
        self.on_result((width * zoom, height * zoom), painting + encoding) + self.of_libwebp((width, height), drawing)
    }

    /// The demand of libwebp, if it may be used. Its allocations bypass the meter, so this is all that is reserved for
    /// it.
    fn of_libwebp(&self, (width, height): (f64, f64), drawing: DrawingPlan) -> Demand {
        let zoom = f64::from(drawing.zoom);
        match drawing.encoding {
            Encoding::Lossy(Lossy::Webp(_)) | Encoding::Auto { accepted: Accepted::Webp, .. } => {
                self.on_result((width * zoom, height * zoom), LIBWEBP)
            }
            _ => Demand::default(),
        }
    }

    /// The demand of resizing the colours of a page.
    fn of_resizing(&self, page: &Page, sizing: Sizing, zoom: u32) -> Demand {
        let (width, height) = self.sides(sizing);
        let result = self.on_result((width * f64::from(zoom), height * f64::from(zoom)), 0.0);
        let source = Demand::of(sides_of(page.size), 0.0);
        source + result + Demand { bytes: natural::memory(page, result.pixels as u64) as f64, ..Demand::default() }
    }

    fn on_source(&self, bytes_per_pixel: f64) -> Demand {
        Demand::of(sides_of(self.first.size), bytes_per_pixel)
    }

    /// The demand of a step on two images. Both are brought to the longer of each two sides, unless the limits refuse
    /// that size before the work.
    fn on_both(&self, bytes_per_pixel: f64) -> Demand {
        let Some(second) = self.second else { return self.on_source(bytes_per_pixel) };
        let apart = self.on_source(bytes_per_pixel) + Demand::of(sides_of(second.size), bytes_per_pixel);
        let common = self.limits.common(self.first.upright_size(), second.upright_size());
        let common = common.map_or(Demand::default(), |common| Demand::of(sides_of(common), bytes_per_pixel));
        Demand { bytes: apart.bytes.max(common.bytes), ..apart + common }
    }

    /// The demand of a step on a result with these sides. A result beyond the limits demands nothing, since it is
    /// refused before it is made.
    fn on_result(&self, (width, height): (f64, f64), bytes_per_pixel: f64) -> Demand {
        self.limits.output(width, height).map_or(Demand::default(), |_| Demand::of((width, height), bytes_per_pixel))
    }

    /// The sides of a thumbnail, without its margins.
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

    /// The sides of a thumbnail with its margins.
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

/// The memory that drawing in a style takes.
trait StyleCost: Style {
    fn bytes_per_pixel(self) -> f64;

    fn is_one_bit(self) -> bool {
        false
    }
}

impl StyleCost for MaskStyle {
    fn bytes_per_pixel(self) -> f64 {
        match self {
            Self::Binary(_) => 0.3,
            // This covers the shades, their intermediate sums, and up to four channels.
            Self::Smooth(_) => 8.0,
            _ => 2.5,
        }
    }

    fn is_one_bit(self) -> bool {
        matches!(self, Self::Binary(_))
    }
}

impl StyleCost for ClassStyle {
    fn bytes_per_pixel(self) -> f64 {
        match self {
            Self::Softened(_) => 24.0,
            Self::Outline { .. } => 16.0,
            _ => 2.5,
        }
    }
}
