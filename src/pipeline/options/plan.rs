//! What a request is to make. Each kind of product has only the settings that apply to it, with their defaults filled
//! in, so no later step has to ask which options go together.
//!
//! A refusal blames the option that has no effect, not the one that overrules it. Presets rely on that, since they drop
//! the parameter that is blamed.

use super::checks::check_mode;
use super::choices::{Fit, Format, Method, Mode, OnLoss};
use super::drawing::DrawingPlan;
use super::encoding::Encoding;
use super::operation::Operation;
use super::reading::{Filter, Reading};
use super::shrinking::Shrinking;
use super::sizing::{Sizing, whole};
use super::style::{ClassStyle, MaskStyle, Style};
use super::syntax::{Measures, Pair};
use super::table::{Options, refuse};
use super::thumbnail::{NaturalPlan, PlansByKind, RasterPlan, VectorPlan, leaves_kind_open};
use crate::methods::rotate::{Canvas, Rotation};
use crate::pipeline::{Error, Result};
use crate::raster::Size;

/// The thumbnail behind a placeholder fits a box of this side, which is the longest that ThumbHash takes.
const PLACEHOLDER_SIDE: u32 = 100;

/// What a request is to make, and with which settings.
#[derive(Clone, Debug)]
pub(crate) enum Plan {
    Mask(Product<MaskStyle>),
    LabelMap(Product<ClassStyle>),
    Natural(NaturalPlan),
    ByKind(Box<PlansByKind>),
    Transform(TransformPlan),
    Paths {
        shrinking: Shrinking,
        pairs: Vec<Pair>,
    },
    Gray {
        filter: Filter,
        encoding: Encoding,
    },
    /// A report on the headers, with the plans for the thumbnail that a placeholder is made of.
    Info {
        thumbnail: Box<PlansByKind>,
        wants_placeholder: bool,
    },
}

impl Plan {
    /// The plan of an operation on files, whose first image is read as `reading` says.
    pub(super) fn new(options: &Options, operation: Operation, reading: &Reading) -> Result<Self> {
        let missing = || {
            let mut known = operation.parameters().into_iter();
            let required = known.find(|known| Some(known.name) == operation.required()).expect("it is declared");
            Error::refusal(required.name, format_args!("is required; it takes {}", required.allowed()))
        };
        Ok(match (operation, options.mode.unwrap_or(Mode::Binary)) {
            (Operation::Thumbnail, Mode::Binary) => match Product::thumbnail(options)? {
                Product::Raster(mask) if leaves_kind_open(options, mask) => {
                    Self::ByKind(PlansByKind::new(options, mask).into())
                }
                product @ Product::Raster(raster) => {
                    NaturalPlan::if_requested(options, raster).map_or(Self::Mask(product), Self::Natural)
                }
                product => Self::Mask(product),
            },
            (Operation::Thumbnail, Mode::Classes) => Self::LabelMap(Product::thumbnail(options)?),
            (Operation::Analyze, Mode::Binary) => Self::Mask(Product::analysis(options)?),
            (Operation::Analyze, Mode::Classes) => Self::LabelMap(Product::analysis(options)?),
            (Operation::Compare, Mode::Binary) => Self::Mask(Product::comparison(options, reading)?),
            (Operation::Compare, Mode::Classes) => Self::LabelMap(Product::comparison(options, reading)?),
            (Operation::Magnify, _) => {
                let method = options.method.unwrap_or(Method::Area);
                Self::transform(options, Motion::Magnify { scale: options.scale.ok_or_else(missing)?, method })?
            }
            (Operation::Rotate, _) => {
                let canvas = options.canvas.unwrap_or(Canvas::Tight);
                Self::transform(options, Motion::Rotate { degrees: options.degrees.ok_or_else(missing)?, canvas })?
            }
            (Operation::Paths, _) => {
                Self::Paths { shrinking: Shrinking::new(options)?, pairs: options.pairs.clone().ok_or_else(missing)? }
            }
            (Operation::Info, _) => {
                let small = Options::default().width(PLACEHOLDER_SIDE).height(PLACEHOLDER_SIDE);
                Self::Info {
                    thumbnail: PlansByKind::new(&small, RasterPlan::new(&small)?).into(),
                    wants_placeholder: options.include.is_some(),
                }
            }
            (Operation::Gray, _) => Self::Gray {
                filter: Filter::new(options, options.operator.ok_or_else(missing)?)?,
                encoding: Encoding::requested(options)?,
            },
        })
    }

    fn transform(options: &Options, motion: Motion) -> Result<Self> {
        let RasterPlan { shrinking, style, drawing } = RasterPlan::new(options)?;
        Ok(Self::Transform(TransformPlan { motion, on_loss: shrinking.on_loss, style, drawing }))
    }

    /// The plan for the first image as a natural picture, if this request may take it for one.
    pub(crate) fn picture(&self) -> Option<NaturalPlan> {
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
    Vector(VectorPlan<S>),
    Pyramid(RasterPlan<S>),
    Report(ReportPlan),
}

impl<S: Style> Product<S> {
    fn thumbnail(options: &Options) -> Result<Self> {
        match options.format.unwrap_or_default() {
            Format::Svg | Format::Geojson => VectorPlan::new(options).map(Self::Vector),
            Format::Cog => RasterPlan::pyramid(options).map(Self::Pyramid),
            _ => RasterPlan::new(options).map(Self::Raster),
        }
    }

    fn analysis(options: &Options) -> Result<Self> {
        check_mode(options, S::MODE)?;
        let shrinking = Shrinking::new(options)?;
        let is_sized = options.factor.is_some() || options.width.is_some() || options.height.is_some();
        if !is_sized {
            let why = "applies only when a thumbnail is analysed; add factor, width or height";
            refuse!(options, [fit, method, objective, reach, on_loss], why);
        }
        let measures = options.include.unwrap_or_default();
        if measures.placeholder {
            return Err(Error::refusal("include", "cannot be placeholder here; that belongs to info"));
        }
        Ok(Self::Report(ReportPlan::Analysis { thumbnail: is_sized.then_some(shrinking), measures }))
    }

    fn comparison(options: &Options, reading: &Reading) -> Result<Self> {
        let plan = ComparisonPlan::new(options, S::MODE)?;
        Ok(Self::Report(ReportPlan::Comparison { other: Reading::of_other(options, reading), plan }))
    }
}

/// What a report is about.
#[derive(Clone, Debug)]
pub(crate) enum ReportPlan {
    /// A description of the source, or of its thumbnail if a size was given.
    Analysis { thumbnail: Option<Shrinking>, measures: Measures },
    /// A comparison of the source with a second image, which is read as `other` says.
    Comparison { other: Reading, plan: ComparisonPlan },
}

/// How a second image is compared with the source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ComparisonPlan {
    /// How the second image was fitted into the box of `sizing`.
    pub(crate) fit: Fit,
    pub(crate) sizing: Sizing,
    pub(crate) measures: Measures,
}

impl ComparisonPlan {
    pub(crate) fn new(options: &Options, mode: Mode) -> Result<Self> {
        check_mode(options, mode)?;
        // Without both sides of a box, the other image is the box.
        let has_box = options.width.is_some() && options.height.is_some();
        Ok(Self {
            fit: options.fit.unwrap_or_default(),
            sizing: if has_box { Sizing::new(options)? } else { Sizing::Inside(None, None) },
            measures: options.include.unwrap_or_default(),
        })
    }
}

/// The plan for a mask that is enlarged or turned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TransformPlan {
    pub(crate) motion: Motion,
    pub(crate) on_loss: OnLoss,
    pub(crate) style: MaskStyle,
    pub(crate) drawing: DrawingPlan,
}

/// How a mask is enlarged or turned.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Motion {
    Magnify { scale: (f64, f64), method: Method },
    Rotate { degrees: f64, canvas: Canvas },
}

impl Motion {
    /// The width and height of the result. They are not checked against any limit yet.
    pub(crate) fn sides(self, source: Size) -> (f64, f64) {
        let width = f64::from(source.width());
        let height = f64::from(source.height());
        match self {
            Self::Magnify { scale: (across, down), .. } => (whole(width * across), whole(height * down)),
            Self::Rotate { degrees, canvas } => match Rotation::new(source, degrees, canvas) {
                Some(rotation) => (rotation.size().width().into(), rotation.size().height().into()),
                // (width + height => The turned picture is too large to have a `Size`. These sides bound it, and the
                // limits will refuse them.
                None => (width + height, width + height),
            },
        }
    }
}
