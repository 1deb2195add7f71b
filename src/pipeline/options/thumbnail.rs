//! The plans for a thumbnail: as pixels, in its own colours, as suits its image, or as outlines.

use super::checks::{check_appearance, check_mode};
use super::choices::{Format, Method, Mode, Named, OnLoss, Render};
use super::drawing::DrawingPlan;
use super::encoding::Encoding;
use super::parameter::{Group, Mark, Parameter};
use super::shrinking::{Margins, Shrinking};
use super::sizing::Sizing;
use super::style::{Appearance, ClassStyle, MaskStyle, Style};
use super::table::{Options, refuse};
use crate::pipeline::{Error, Result};

/// The plan for the thumbnail of a mask or a label map as pixels. `S` is the style that it is drawn in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RasterPlan<S> {
    pub(crate) shrinking: Shrinking,
    pub(crate) style: S,
    pub(crate) drawing: DrawingPlan,
}

impl<S: Style> RasterPlan<S> {
    pub(crate) fn new(options: &Options) -> Result<Self> {
        Self::with_encoding(options, Encoding::requested(options)?)
    }

    /// The plan for the first level of a pyramid.
    pub(super) fn pyramid(options: &Options) -> Result<Self> {
        refuse!(options, [zoom], "does not apply to format=cog, whose viewers choose their own");
        if options.on_loss == Some(OnLoss::Grow) {
            return Err(Error::refusal("on_loss", "cannot be grow with format=cog, whose levels have fixed sizes"));
        }
        let first = Self::with_encoding(options, Encoding::Tiff)?;
        Ok(Self { shrinking: Shrinking { may_grow: false, ..first.shrinking }, ..first })
    }

    fn with_encoding(options: &Options, encoding: Encoding) -> Result<Self> {
        let appearance = Appearance::new(options, S::MODE);
        let style = S::of(appearance)?;
        check_mode(options, S::MODE)?;
        let shrinking = Shrinking { margins: appearance.margins(), ..Shrinking::new(options)? };
        check_appearance(options, appearance, S::MODE)?;
        Ok(Self { shrinking, style, drawing: DrawingPlan::new(options, appearance, encoding) })
    }
}

/// The plan for a thumbnail in the image's own colours.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NaturalPlan {
    /// The colour that shows through transparency, and fills any margins.
    pub(crate) background: Option<[u8; 4]>,
    /// The size and the drawing. Its style is used only if the source's values would look black, so that the mask is
    /// drawn instead.
    pub(crate) raster: RasterPlan<MaskStyle>,
    /// Whether a parameter says how to read the source as a mask.
    names_reading: bool,
    /// Whether `label` chooses the foreground.
    pub(crate) names_labels: bool,
}

impl NaturalPlan {
    /// The plan for `render=natural`, if the options ask for that. `raster` is the plan that they give for a mask.
    pub(crate) fn if_requested(options: &Options, raster: RasterPlan<MaskStyle>) -> Option<Self> {
        (options.render == Some(Render::Natural)).then(|| Self::new(options, raster))
    }

    fn new(options: &Options, raster: RasterPlan<MaskStyle>) -> Self {
        let appearance = Appearance::new(options, Mode::Binary);
        let style = MaskStyle::Smooth(MaskStyle::colours(appearance));
        Self {
            background: appearance.background,
            raster: RasterPlan { style, drawing: DrawingPlan { decides_verdict: true, ..raster.drawing }, ..raster },
            names_reading: given_about_shapes(options)
                .any(|known| known.group == Group::Reading && known.name != "mode"),
            names_labels: options.label.is_some(),
        }
    }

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

/// The plan for each kind that an image may turn out to be, for a request that says nothing about shapes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlansByKind {
    pub(crate) mask: RasterPlan<MaskStyle>,
    pub(crate) classes: RasterPlan<ClassStyle>,
    /// This is `None` on a base, which a natural picture would hide.
    pub(crate) picture: Option<NaturalPlan>,
}

impl PlansByKind {
    /// Derives the plans for the other kinds from that for a mask.
    pub(super) fn new(options: &Options, mask: RasterPlan<MaskStyle>) -> Self {
        let RasterPlan { shrinking, drawing, .. } = mask;
        let colours = ClassStyle::colours(Appearance::new(options, Mode::Classes));
        let style = if options.has_base {
            ClassStyle::Colors(colours)
        } else {
            ClassStyle::Visible { colours, looks_black: false }
        };
        Self {
            mask,
            classes: RasterPlan { shrinking, style, drawing },
            picture: (!options.has_base).then(|| NaturalPlan::new(options, mask)),
        }
    }
}

/// The plan for the outlines of a source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VectorPlan<S: Style> {
    pub(crate) sizing: Sizing,
    pub(crate) margins: Margins,
    /// How far an outline may move, in source pixels.
    pub(crate) tolerance: Option<f64>,
    pub(crate) on_loss: OnLoss,
    pub(crate) format: VectorFormat<S>,
}

impl<S: Style> VectorPlan<S> {
    pub(crate) fn new(options: &Options) -> Result<Self> {
        let format = options.format.unwrap_or_default();
        let why = format_args!("does not apply to format={}, which traces the source itself", format.name());
        refuse!(options, [method, objective, foreground_weight, reach, zoom], why);
        let appearance = Appearance::new(options, S::MODE);
        // Outlines have no use for the style, but a `render` that does not suit this kind of picture is still refused.
        S::of(appearance)?;
        check_mode(options, S::MODE)?;
        let Shrinking { sizing, on_loss, .. } = Shrinking::new(options)?;
        check_appearance(options, appearance, S::MODE)?;
        let is_painted = format == Format::Svg && appearance.stroke.is_none();
        Ok(Self {
            sizing,
            margins: if is_painted { appearance.margins() } else { Margins::Empty },
            tolerance: options.tolerance,
            on_loss,
            format: match format {
                Format::Svg => VectorFormat::Svg { colours: S::colours(appearance), stroke: appearance.stroke },
                _ => VectorFormat::GeoJson,
            },
        })
    }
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

/// Whether the image may decide what kind it is taken for. It may not if a parameter is about shapes, or if the
/// format is COCO run-lengths, which hold nothing but a mask.
pub(super) fn leaves_kind_open(options: &Options, mask: RasterPlan<MaskStyle>) -> bool {
    mask.drawing.encoding != Encoding::Rle && given_about_shapes(options).next().is_none()
}

/// The given parameters that say how shapes or classes are found, shrunk or drawn.
fn given_about_shapes(options: &Options) -> impl Iterator<Item = &'static Parameter> {
    options.given().map(|(parameter, _)| parameter).filter(|parameter| parameter.marks.contains(&Mark::AboutShapes))
}
