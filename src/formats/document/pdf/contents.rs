//! A pass over a PDF page that draws nothing. It finds the thin shapes, the missing glyphs, and whether the page is
//! only one image.

use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::util::TransformExt;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, FillRule, Image, ImageDrawProps, InterpreterCache,
    InterpreterSettings, SoftMask, interpret_page,
};
use hayro::hayro_syntax::object::Stream;
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape};

use super::damage::sides_of;
use crate::formats::document::lines::magnifications;
use crate::formats::document::resolution::Paper;

const POINTS_PER_INCH: f64 = 72.0;
/// Text looks wrong where one of its letters is stretched by this factor more than another.
const MAX_DISTORTION: f64 = 1.4;
/// Stretching shows only in letters whose advance is at least this, in thousandths of the font's size.
const WIDE_LETTER: f32 = 500.0;
/// Two edges count as one within a unit, or within the page's longer side divided by this if that is less.
const MARGINS_PER_SIDE: f64 = 500.0;

/// The units of a page in an inch. They are points unless the page sets a multiple, to be larger than 200 inches.
pub(super) fn units_per_inch(page: &Page<'_>) -> f64 {
    POINTS_PER_INCH / page.raw().get::<f64>("UserUnit").filter(|&unit| unit > 0.0).unwrap_or(1.0)
}

/// An image that is the only visible content of its page.
#[derive(Clone, Copy)]
pub(super) struct LoneImage {
    /// Its place among the images that the page draws.
    pub(super) number: usize,
    pub(super) sides: [u32; 2],
    /// The transform from its pixels to the upright page.
    pub(super) transform: Affine,
    /// How many times finer its mask is, if it has a finer one.
    pub(super) mask_fineness: f64,
    /// Whether it shows whole and as it is, and fills the page.
    pub(super) is_page: bool,
}

/// The lines that may be drawn thinner than a pixel. hayro widens a stroke to a pixel, but only in the direction in
/// which the stroke is widest.
pub(super) struct Thinnest {
    /// The width of the thinnest line that is a filled shape.
    fill: f64,
    squeezed_strokes: Vec<SqueezedStroke>,
}

/// A stroke whose matrix makes it thinner in one direction than in another.
struct SqueezedStroke {
    least_width: f64,
    /// Its least width over its greatest.
    share: f64,
}

impl Thinnest {
    /// The width of the thinnest line in pixels, or 1 if that is less. `scale` is the pixels in a unit of the page.
    pub(super) fn pixels(&self, scale: f64) -> f64 {
        // A stroke that was widened to a pixel where it is widest has `share` of a pixel where it is thinnest.
        let strokes = self.squeezed_strokes.iter().map(|stroke| (stroke.least_width * scale).max(stroke.share));
        strokes.fold((self.fill * scale).min(1.0), f64::min)
    }
}

/// A callback that gets each image with its number.
pub(super) type ImageVisitor<'v> = &'v mut dyn FnMut(usize, &Image<'_, '_>);

/// What a page has on it. This is a device for hayro that takes notes instead of drawing.
pub(super) struct PageContents<'v> {
    pub(super) paper: Paper,
    pub(super) lone_image: Option<LoneImage>,
    /// Whether a font that stands in for another lacks a character, or is far from the other's widths.
    pub(super) lacks_font: bool,
    pub(super) has_images: bool,
    pub(super) thinnest: Thinnest,
    page: Rect,
    /// Whether nothing visible has been drawn so far.
    is_blank: bool,
    /// How many images have been drawn so far.
    images: usize,
    /// For each open clip and group, whether it changes how the page looks.
    clips: Vec<bool>,
    groups: Vec<bool>,
    visit: ImageVisitor<'v>,
}

impl<'v> PageContents<'v> {
    /// Surveys a page, and hands each of its images to `visit`.
    pub(super) fn of<'a>(page: &'a Page<'a>, settings: &InterpreterSettings, visit: ImageVisitor<'v>) -> Self {
        let (width, height) = page.render_dimensions();
        let frame = Rect::new(0.0, 0.0, width.into(), height.into());
        let cache = InterpreterCache::new();
        let upright = page.initial_transform(true).to_kurbo();
        let mut contents = Self {
            paper: Paper::new([width, height], units_per_inch(page)),
            lone_image: None,
            lacks_font: false,
            has_images: false,
            thinnest: Thinnest { fill: f64::INFINITY, squeezed_strokes: Vec::new() },
            page: frame,
            is_blank: true,
            images: 0,
            clips: Vec::new(),
            groups: Vec::new(),
            visit,
        };
        interpret_page(page, &mut Context::new(upright, frame, &cache, page.xref(), settings.clone()), &mut contents);
        contents
    }

    /// Notes that something was drawn, unless it cannot be seen, as the text of OCR cannot.
    fn mark(&mut self, mode: &DrawMode) {
        if !matches!(mode, DrawMode::Invisible) {
            self.is_blank = false;
            self.lone_image = None;
        }
    }

    /// How far two edges may lie apart and still count as one. Page sizes are often rounded to whole points.
    fn margin(&self) -> f64 {
        (self.page.size().max_side() / MARGINS_PER_SIDE).min(1.0)
    }
}

impl<'a> Device<'a> for PageContents<'_> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.mark(mode);
        if let DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) = mode {
            let width = f64::from(stroke.line_width.abs());
            let [least, most] = magnifications(props.transform);
            self.paper.note_stroke(width * (least * most).sqrt());
            if least > 0.0 && least < most {
                self.thinnest.squeezed_strokes.push(SqueezedStroke { least_width: width * least, share: least / most });
            }
        }
        if let DrawMode::Fill(rule) = mode
            && let Some(width) = self.paper.note_fill(path, props.transform, *rule == FillRule::EvenOdd)
        {
            self.thinnest.fill = self.thinnest.fill.min(width);
        }
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, _: DrawProps<'a>, mode: &DrawMode) {
        self.mark(mode);
        if !matches!(mode, DrawMode::Invisible) {
            self.lacks_font |= run.glyphs().iter().any(|glyph| is_missing(glyph)) || is_distorted(run);
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, ImageDrawProps { transform, .. }: ImageDrawProps<'a>) {
        (self.visit)(self.images, &image);
        self.has_images = true;
        let sides = [image.width(), image.height()];
        let area = transform.transform_rect_bbox(Rect::new(0.0, 0.0, sides[0].into(), sides[1].into()));
        let holds = |outer: Rect, inner: Rect| outer.inflate(self.margin(), self.margin()).contains_rect(inner);
        let is_plain = !self.clips.contains(&true) && !self.groups.contains(&true);
        let is_page = is_plain && holds(area, self.page) && holds(self.page, area);
        // An opaque image hides what came before it, as it does the text of some OCR programs.
        let hides = is_page && matches!(&image, Image::Raster(raster) if !super::scan::has_mask(raster.stream()));
        let mask_sides = streams_of(&image).nth(1).map_or(sides, |mask| sides_of(&mask));
        let mask_fineness = (0..2).map(|axis| f64::from(mask_sides[axis]) / f64::from(sides[axis])).fold(1.0, f64::max);
        let lone = LoneImage { number: self.images, sides, transform, mask_fineness, is_page };
        self.lone_image = (self.is_blank || hides).then_some(lone);
        self.is_blank = false;
        self.images += 1;
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        let inner = self.page.inset(-self.margin());
        self.clips.push(!as_rectangle(&clip.path).is_some_and(|rect| rect.contains_rect(inner)));
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'a>>,
        blend_mode: BlendMode,
        _: bool,
        _: bool,
    ) {
        self.groups.push(opacity < 1.0 || mask.is_some() || blend_mode != BlendMode::Normal);
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn pop_transparency_group(&mut self) {
        self.groups.pop();
    }
}

/// The stream of an image, and then that of its mask, which may have another resolution.
pub(super) fn streams_of<'a>(image: &'a Image<'_, '_>) -> impl Iterator<Item = Stream<'a>> {
    let own: Stream<'a> = match image {
        Image::Raster(raster) => raster.stream().clone(),
        Image::Stencil(stencil) => stencil.stream().clone(),
    };
    let mask = own.dict().get("SMask").or_else(|| own.dict().get("Mask"));
    [own].into_iter().chain(mask)
}

/// Whether the letters of a run differ much in their scale. hayro stretches each glyph of a stand-in font to the width
/// that the file gives.
fn is_distorted(run: &GlyphRun<'_, '_>) -> bool {
    let is_wide =
        |glyph: &Glyph<'_>| matches!(glyph, Glyph::Outline(outline) if outline.advance_width() >= Some(WIDE_LETTER));
    let is_letter =
        |glyph: &Glyph<'_>| matches!(glyph.as_unicode(), Some(BfString::Char(letter)) if letter.is_alphanumeric());
    let letters = run.glyphs().iter().filter(|glyph| is_wide(glyph) && is_letter(glyph));
    let scales = letters.map(|glyph| glyph.transform().determinant().abs());
    scales.clone().fold(0.0, f64::max) > MAX_DISTORTION * scales.fold(f64::INFINITY, f64::min)
}

/// Whether a character that should leave a mark has no glyph in its font.
fn is_missing(glyph: &Glyph<'_>) -> bool {
    let Glyph::Outline(outline) = glyph else { return false };
    let is_blank = || match glyph.as_unicode() {
        Some(BfString::Char(letter)) => letter.is_whitespace() || letter == '\0',
        Some(_) => false,
        None => u8::try_from(glyph.char_code()).is_ok_and(|code| code == 0 || code.is_ascii_whitespace()),
    };
    outline.glyph_id().to_u32() == 0 && !is_blank()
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
