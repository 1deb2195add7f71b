//! What a request is to make. Each kind of product has only the settings that apply to it, with their defaults filled
//! in, so no later step has to ask which options go together.
//!
//! A refusal blames the option that has no effect, not the one that overrules it. Presets rely on that.

use super::choices::{Fit, Format, Method, Mode, Named, OnLoss, Render};
use super::drawing::Drawing;
use super::encoding::Encoding;
use super::operation::Operation;
use super::parameter::{Group, Mark, Parameter};
use super::reading::{Filter, Reading};
use super::shrinking::{Margins, Shrinking};
use super::sizing::{Sizing, whole};
use super::style::{ClassStyle, MaskStyle, Style};
use super::syntax::{Measures, Pair};
use super::table::{Options, refuse};
use crate::methods::rotate::{Canvas, Rotation};
use crate::pipeline::{Error, Result};
use crate::raster::Size;

/// The longest side that ThumbHash takes.
const PLACEHOLDER_SIDE: u32 = 100;

#[derive(Clone, Debug)]
pub(crate) enum Plan {
    Mask(Product<MaskStyle>),
    LabelMap(Product<ClassStyle>),
    Natural(Natural),
    ByKind(Box<ByKind>),
    Transform(TransformPlan),
    Paths {
        shrinking: Shrinking,
        pairs: Vec<Pair>,
    },
    Gray {
        filter: Filter,
        encoding: Encoding,
    },
    /// What the headers say, with the thumbnail that a placeholder is made of.
    Info {
        thumbnail: Box<ByKind>,
        wants_placeholder: bool,
    },
}

impl Plan {
    /// How the first image is drawn if it is a picture, where it may be one.
    pub(crate) fn picture(&self) -> Option<Natural> {
        match self {
            Self::Natural(natural) => Some(*natural),
            Self::ByKind(plans) | Self::Info { thumbnail: plans, .. } => plans.picture,
            _ => None,
        }
    }
}

/// What can be made of a mask and of a label map alike.
#[derive(Clone, Debug)]
pub(crate) enum Product<S: Style> {
    Raster(RasterPlan<S>),
    Vector(Vector<S>),
    Pyramid(RasterPlan<S>),
    Report(Inquiry),
}

/// A picture of another size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RasterPlan<S> {
    pub(crate) shrinking: Shrinking,
    pub(crate) style: S,
    pub(crate) drawing: Drawing,
}

/// A picture of another size in its own colours.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Natural {
    /// What shows through transparency, and fills any margins.
    pub(crate) background: Option<[u8; 4]>,
    /// Its style is for a source whose values would look black.
    pub(crate) raster: RasterPlan<MaskStyle>,
    /// Whether a parameter says how to read the source as a mask.
    names_reading: bool,
    pub(crate) names_labels: bool,
}

impl Natural {
    /// Whether the picture is forced to have the source's topology.
    pub(crate) fn is_exact(self) -> bool {
        self.raster.shrinking.on_loss != OnLoss::Allow
    }

    /// Whether an ordinary resize is asked for, which leaves strokes as they are.
    pub(crate) fn is_plain(self) -> bool {
        matches!(self.raster.shrinking.method, Method::Area | Method::Nearest)
    }

    /// Whether the source is labelled and the picture verified, whatever its tones.
    pub(crate) fn needs_verdict(self, wants_report: bool) -> bool {
        wants_report || self.names_reading || self.is_exact()
    }
}

/// A thumbnail whose request says nothing about shapes, with the plan for each kind that its image may turn out to be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ByKind {
    pub(crate) mask: RasterPlan<MaskStyle>,
    pub(crate) classes: RasterPlan<ClassStyle>,
    /// `None` on a base, which a picture would hide.
    pub(crate) picture: Option<Natural>,
}

/// The outlines of the source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vector<S: Style> {
    pub(crate) sizing: Sizing,
    pub(crate) margins: Margins,
    /// In source pixels.
    pub(crate) tolerance: Option<f64>,
    pub(crate) on_loss: OnLoss,
    pub(crate) format: VectorFormat<S>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum VectorFormat<S: Style> {
    GeoJson,
    /// With a `stroke`, borders of that width are drawn in place of areas.
    Svg {
        colours: S::Colours,
        stroke: Option<u32>,
    },
}

/// What a report is about.
#[derive(Clone, Debug)]
pub(crate) enum Inquiry {
    /// The source, or its thumbnail if a size was given.
    Analysis { thumbnail: Option<Shrinking>, measures: Measures },
    /// The source beside a second image, which is read as `other` says.
    Comparison { other: Reading, comparing: Comparing },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparing {
    /// How the second image was fitted into the box of `sizing`.
    pub(crate) fit: Fit,
    pub(crate) sizing: Sizing,
    pub(crate) measures: Measures,
}

/// A mask that is enlarged or turned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TransformPlan {
    pub(crate) motion: Motion,
    pub(crate) on_loss: OnLoss,
    pub(crate) style: MaskStyle,
    pub(crate) drawing: Drawing,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Motion {
    Magnify { scale: (f64, f64), method: Method },
    Rotate { degrees: f64, canvas: Canvas },
}

impl Motion {
    /// The width and height of the result, of any magnitude.
    pub(crate) fn sides(self, source: Size) -> (f64, f64) {
        let width = f64::from(source.width());
        let height = f64::from(source.height());
        match self {
            Self::Magnify { scale, .. } => (whole(width * scale.0), whole(height * scale.1)),
            Self::Rotate { degrees, canvas } => match Rotation::new(source, degrees, canvas) {
                Some(rotation) => (rotation.size().width().into(), rotation.size().height().into()),
                None => (width + height, width + height),
            },
        }
    }
}

impl Options {
    /// The plan of an operation on files, whose first image is read as `reading` says.
    pub(super) fn plan(&self, operation: Operation, reading: &Reading) -> Result<Plan> {
        let missing = || {
            let mut known = operation.parameters().into_iter();
            let required = known.find(|known| Some(known.name) == operation.required()).expect("it is declared");
            Error::refusal(required.name, format_args!("is required; it takes {}", required.allowed()))
        };
        Ok(match (operation, self.mode.unwrap_or(Mode::Binary)) {
            (Operation::Thumbnail, Mode::Binary) => match self.thumbnail()? {
                Product::Raster(mask) if self.leaves_kind_open(mask) => Plan::ByKind(self.by_kind(mask).into()),
                product @ Product::Raster(raster) => self.natural(raster).map_or(Plan::Mask(product), Plan::Natural),
                product => Plan::Mask(product),
            },
            (Operation::Thumbnail, Mode::Classes) => Plan::LabelMap(self.thumbnail()?),
            (Operation::Analyze, Mode::Binary) => Plan::Mask(self.analysis()?),
            (Operation::Analyze, Mode::Classes) => Plan::LabelMap(self.analysis()?),
            (Operation::Compare, Mode::Binary) => Plan::Mask(self.comparison(reading)?),
            (Operation::Compare, Mode::Classes) => Plan::LabelMap(self.comparison(reading)?),
            (Operation::Magnify, _) => {
                let method = self.method.unwrap_or(Method::Area);
                self.transform(Motion::Magnify { scale: self.scale.ok_or_else(missing)?, method })?
            }
            (Operation::Rotate, _) => {
                let canvas = self.canvas.unwrap_or(Canvas::Tight);
                self.transform(Motion::Rotate { degrees: self.degrees.ok_or_else(missing)?, canvas })?
            }
            (Operation::Paths, _) => {
                Plan::Paths { shrinking: self.shrinking()?, pairs: self.pairs.clone().ok_or_else(missing)? }
            }
            (Operation::Info, _) => {
                let small = Self::default().width(PLACEHOLDER_SIDE).height(PLACEHOLDER_SIDE);
                Plan::Info {
                    thumbnail: small.by_kind(small.raster()?).into(),
                    wants_placeholder: self.include.is_some(),
                }
            }
            (Operation::Gray, _) => {
                Plan::Gray { filter: self.filter(self.operator.ok_or_else(missing)?)?, encoding: self.encoding()? }
            }
        })
    }

    fn thumbnail<S: Style>(&self) -> Result<Product<S>> {
        match self.format.unwrap_or_default() {
            Format::Svg | Format::Geojson => self.vector().map(Product::Vector),
            Format::Cog => self.pyramid().map(Product::Pyramid),
            _ => self.raster().map(Product::Raster),
        }
    }

    pub(crate) fn raster<S: Style>(&self) -> Result<RasterPlan<S>> {
        self.raster_in(self.encoding()?)
    }

    fn raster_in<S: Style>(&self, encoding: Encoding) -> Result<RasterPlan<S>> {
        let appearance = self.appearance(S::MODE);
        let style = S::of(appearance)?;
        self.check_mode(S::MODE)?;
        let shrinking = Shrinking { margins: appearance.margins(), ..self.shrinking()? };
        self.check_appearance(appearance, S::MODE)?;
        Ok(RasterPlan { shrinking, style, drawing: self.drawing(appearance, encoding) })
    }

    fn given_about_shapes(&self) -> impl Iterator<Item = &'static Parameter> {
        self.given().map(|(parameter, _)| parameter).filter(|parameter| parameter.marks.contains(&Mark::AboutShapes))
    }

    /// Run-lengths hold nothing but a mask.
    fn leaves_kind_open(&self, mask: RasterPlan<MaskStyle>) -> bool {
        mask.drawing.encoding != Encoding::Rle && self.given_about_shapes().next().is_none()
    }

    fn by_kind(&self, mask: RasterPlan<MaskStyle>) -> ByKind {
        let RasterPlan { shrinking, drawing, .. } = mask;
        let colours = ClassStyle::colours(self.appearance(Mode::Classes));
        let style = if self.has_base {
            ClassStyle::Colors(colours)
        } else {
            ClassStyle::Visible { colours, are_hidden: false }
        };
        ByKind {
            mask,
            classes: RasterPlan { shrinking, style, drawing },
            picture: (!self.has_base).then(|| self.picture(mask)),
        }
    }

    /// `None` unless the thumbnail of a mask is to have the source's own colours.
    pub(crate) fn natural(&self, raster: RasterPlan<MaskStyle>) -> Option<Natural> {
        (self.render == Some(Render::Natural)).then(|| self.picture(raster))
    }

    fn picture(&self, raster: RasterPlan<MaskStyle>) -> Natural {
        let appearance = self.appearance(Mode::Binary);
        let style = MaskStyle::Smooth(MaskStyle::colours(appearance));
        Natural {
            background: appearance.background,
            raster: RasterPlan { style, drawing: Drawing { decides_verdict: true, ..raster.drawing }, ..raster },
            names_reading: self.given_about_shapes().any(|known| known.group == Group::Reading && known.name != "mode"),
            names_labels: self.label.is_some(),
        }
    }

    pub(crate) fn vector<S: Style>(&self) -> Result<Vector<S>> {
        let format = self.format.unwrap_or_default();
        let why = format_args!("does not apply to format={}, which traces the source itself", format.name());
        refuse!(self, [method, objective, foreground_weight, reach, zoom], why);
        let appearance = self.appearance(S::MODE);
        S::of(appearance)?;
        self.check_mode(S::MODE)?;
        let Shrinking { sizing, on_loss, .. } = self.shrinking()?;
        self.check_appearance(appearance, S::MODE)?;
        let is_painted = format == Format::Svg && appearance.stroke.is_none();
        Ok(Vector {
            sizing,
            margins: if is_painted { appearance.margins() } else { Margins::Empty },
            tolerance: self.tolerance,
            on_loss,
            format: match format {
                Format::Svg => VectorFormat::Svg { colours: S::colours(appearance), stroke: appearance.stroke },
                _ => VectorFormat::GeoJson,
            },
        })
    }

    /// The first level of a pyramid.
    fn pyramid<S: Style>(&self) -> Result<RasterPlan<S>> {
        refuse!(self, [zoom], "does not apply to format=cog, whose viewers choose their own");
        if self.on_loss == Some(OnLoss::Grow) {
            return Err(Error::refusal("on_loss", "cannot be grow with format=cog, whose levels have fixed sizes"));
        }
        let first = self.raster_in(Encoding::Tiff)?;
        Ok(RasterPlan { shrinking: Shrinking { may_grow: false, ..first.shrinking }, ..first })
    }

    fn analysis<S: Style>(&self) -> Result<Product<S>> {
        self.check_mode(S::MODE)?;
        let shrinking = self.shrinking()?;
        let is_sized = self.factor.is_some() || self.width.is_some() || self.height.is_some();
        if !is_sized {
            let why = "applies only when a thumbnail is analysed; add factor, width or height";
            refuse!(self, [fit, method, objective, reach, on_loss], why);
        }
        let measures = self.include.unwrap_or_default();
        if measures.placeholder {
            return Err(Error::refusal("include", "cannot be placeholder here; that belongs to info"));
        }
        Ok(Product::Report(Inquiry::Analysis { thumbnail: is_sized.then_some(shrinking), measures }))
    }

    fn comparison<S: Style>(&self, reading: &Reading) -> Result<Product<S>> {
        let comparing = self.comparing(S::MODE)?;
        Ok(Product::Report(Inquiry::Comparison { other: self.other_reading(reading), comparing }))
    }

    pub(crate) fn comparing(&self, mode: Mode) -> Result<Comparing> {
        self.check_mode(mode)?;
        // Without both sides of a box, the other image is the box.
        let has_box = self.width.is_some() && self.height.is_some();
        Ok(Comparing {
            fit: self.fit.unwrap_or_default(),
            sizing: if has_box { self.sizing()? } else { Sizing::Inside(None, None) },
            measures: self.include.unwrap_or_default(),
        })
    }

    fn transform(&self, motion: Motion) -> Result<Plan> {
        let RasterPlan { shrinking, style, drawing } = self.raster()?;
        Ok(Plan::Transform(TransformPlan { motion, on_loss: shrinking.on_loss, style, drawing }))
    }
}
