//! A pass over a PDF page that draws nothing. It finds the thin shapes, and whether the page is only one image.

use hayro::hayro_interpret::font::GlyphRun;
use hayro::hayro_interpret::util::TransformExt;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps, InterpreterCache,
    InterpreterSettings, SoftMask, interpret_page,
};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape};

use crate::formats::document::resolution::Paper;

const POINTS_PER_INCH: f64 = 72.0;

/// An image that is all there is to see.
#[derive(Clone, Copy)]
pub(super) struct LoneImage {
    /// Its place among the images that the page draws.
    pub(super) number: usize,
    pub(super) sides: [u32; 2],
    /// From its pixels to the upright page.
    pub(super) transform: Affine,
    /// Whether it shows whole and as it is, and fills the page.
    pub(super) is_page: bool,
}

/// Is handed each image with its number.
pub(super) type Visit<'v> = &'v mut dyn FnMut(usize, &Image<'_, '_>);

pub(super) struct Survey<'v> {
    pub(super) paper: Paper,
    pub(super) lone_image: Option<LoneImage>,
    page: Rect,
    is_blank: bool,
    images: usize,
    /// For each open clip and group, whether it changes how the page looks.
    clips: Vec<bool>,
    groups: Vec<bool>,
    visit: Visit<'v>,
}

impl<'v> Survey<'v> {
    pub(super) fn of<'a>(page: &'a Page<'a>, settings: &InterpreterSettings, visit: Visit<'v>) -> Self {
        let (width, height) = page.render_dimensions();
        let (frame, cache) = (Rect::new(0.0, 0.0, width.into(), height.into()), InterpreterCache::new());
        let upright = page.initial_transform(true).to_kurbo();
        let mut survey = Self {
            paper: Paper::new([width, height], POINTS_PER_INCH),
            lone_image: None,
            page: frame,
            is_blank: true,
            images: 0,
            clips: Vec::new(),
            groups: Vec::new(),
            visit,
        };
        interpret_page(page, &mut Context::new(upright, frame, &cache, page.xref(), settings.clone()), &mut survey);
        survey
    }

    /// Text that cannot be seen, such as that of OCR, leaves no mark.
    fn mark(&mut self, mode: &DrawMode) {
        if !matches!(mode, DrawMode::Invisible) {
            (self.is_blank, self.lone_image) = (false, None);
        }
    }

    /// How far two edges may lie apart and still count as one. Page sizes are often rounded to whole points.
    fn margin(&self) -> f64 {
        (self.page.size().max_side() / 500.0).min(1.0)
    }
}

impl<'a> Device<'a> for Survey<'_> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.mark(mode);
        if let DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) = mode {
            self.paper.note_stroke(f64::from(stroke.line_width.abs()) * props.transform.determinant().abs().sqrt());
        }
        if !matches!(mode, DrawMode::Fill(_)) {
            return;
        }
        for shape in path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_))) {
            if !shape.iter().any(|element| matches!(element, PathEl::QuadTo(..) | PathEl::CurveTo(..))) {
                let corners = shape.iter().filter_map(PathEl::end_point).map(|point| props.transform * point);
                self.paper.note(&Vec::from_iter(corners.map(|point| [point.x, point.y])));
            }
        }
    }

    fn draw_glyph_run(&mut self, _: &GlyphRun<'_, 'a>, _: DrawProps<'a>, mode: &DrawMode) {
        self.mark(mode);
    }

    fn draw_image(&mut self, image: Image<'a, '_>, ImageDrawProps { transform, .. }: ImageDrawProps<'a>) {
        (self.visit)(self.images, &image);
        let sides = [image.width(), image.height()];
        let area = transform.transform_rect_bbox(Rect::new(0.0, 0.0, sides[0].into(), sides[1].into()));
        let holds = |outer: Rect, inner: Rect| outer.inflate(self.margin(), self.margin()).contains_rect(inner);
        let is_plain = !self.clips.contains(&true) && !self.groups.contains(&true);
        let is_page = is_plain && holds(area, self.page) && holds(self.page, area);
        // An opaque image hides what came before it, as it does the text of some OCR programs.
        let hides = is_page && matches!(&image, Image::Raster(raster) if !super::scan::has_mask(raster.stream()));
        self.lone_image =
            (self.is_blank || hides).then_some(LoneImage { number: self.images, sides, transform, is_page });
        (self.is_blank, self.images) = (false, self.images + 1);
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        let inner = self.page.inset(-self.margin());
        self.clips.push(!as_rectangle(&clip.path).is_some_and(|rect| rect.contains_rect(inner)));
    }

    fn push_transparency_group(&mut self, opacity: f32, mask: Option<SoftMask<'a>>, blend_mode: BlendMode) {
        self.groups.push(opacity < 1.0 || mask.is_some() || blend_mode != BlendMode::Normal);
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn pop_transparency_group(&mut self) {
        self.groups.pop();
    }
}

/// The rectangle that a path is, if it only runs once around one. Any other path may have a hole or a notch.
fn as_rectangle(path: &BezPath) -> Option<Rect> {
    /// How far a corner may lie from the box around the path, in points.
    const SLACK: f64 = 0.01;
    let bounds = path.bounding_box();
    let is_near = |a: f64, b: f64| (a - b).abs() < SLACK;
    let is_corner = |point: Point| {
        (is_near(point.x, bounds.x0) || is_near(point.x, bounds.x1))
            && (is_near(point.y, bounds.y0) || is_near(point.y, bounds.y1))
    };
    let mut corners = Vec::new();
    for element in path.elements() {
        match *element {
            PathEl::MoveTo(point) if corners.is_empty() => corners.push(point),
            PathEl::LineTo(point) => corners.push(point),
            PathEl::ClosePath => corners.extend(corners.first().copied()),
            _ => return None,
        }
    }
    corners.extend(corners.first().copied());
    corners.dedup();
    let is_side = |ends: &[Point]| is_near(ends[0].x, ends[1].x) || is_near(ends[0].y, ends[1].y);
    // The first corner stands at both ends of the list.
    let goes_round = corners.len() == 5 && corners[0] != corners[2] && corners[1] != corners[3];
    (goes_round && corners.iter().copied().all(is_corner) && corners.windows(2).all(is_side)).then_some(bounds)
}
