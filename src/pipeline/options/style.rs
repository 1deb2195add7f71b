//! The ways in which a mask and a label map are drawn, each with the colours that apply to it.

use std::fmt::Debug;

use super::choices::{Format, Mode, Named, Render};
use super::shrinking::Margins;
use super::sizing::whole;
use super::table::Options;
use crate::pipeline::{Error, Result};
use crate::render::{BLACK, WHITE, over};

/// How opaque an area is on a base, unless `color` says otherwise.
const AREA_OPACITY: u8 = 128;
/// The colour of a mask on a base.
const COLOUR_ON_BASE: [u8; 3] = [255, 59, 48];

/// The options on the look of a result, with their defaults filled in.
#[derive(Clone, Copy)]
pub(crate) struct Appearance {
    pub(super) render: Render,
    pub(super) color: Option<[u8; 4]>,
    pub(super) background: Option<[u8; 4]>,
    /// The width of the lines in pixels of the result, under `render=outline`.
    pub(super) stroke: Option<u32>,
    pub(super) has_base: bool,
    pub(super) is_jpeg: bool,
}

impl Appearance {
    pub(super) fn new(options: &Options, mode: Mode) -> Self {
        let has_base = options.has_base;
        let is_jpeg = options.format == Some(Format::Jpeg);
        let render = match options.render.unwrap_or_default() {
            // Neither a drawing on a base nor an SVG can show a label map's own values.
            Render::Binary if mode == Mode::Classes && (has_base || options.format == Some(Format::Svg)) => {
                Render::Colors
            }
            render => render,
        };
        let background = match options.background {
            background if has_base => Some(background.unwrap_or_default()),
            // A JPEG has no transparency.
            Some(colour) if is_jpeg => Some(over(colour, WHITE)),
            background => background,
        };
        let stroke = whole(f64::from(options.stroke.unwrap_or(1)) * options.dpr.unwrap_or(1.0)) as u32;
        let stroke = (render == Render::Outline).then_some(stroke);
        Self { render, color: options.color, background, stroke, has_base, is_jpeg }
    }

    /// What the margins of `fit=contain` show around a label map that is drawn so.
    pub(super) fn margins(self) -> Margins {
        match self.background {
            _ if self.has_base => Margins::Empty,
            Some(_) if self.stroke.is_none() => Margins::Background,
            _ => Margins::AnyClass,
        }
    }

    /// The opacity of what marks a region. A line is solid, and an area lets its base show through.
    fn opacity(self) -> u8 {
        if self.stroke.is_some() { u8::MAX } else { AREA_OPACITY }
    }
}

/// The ways to draw one kind of picture.
pub(crate) trait Style: Copy + Debug + Sync {
    const MODE: Mode;
    /// The colours that a caller can choose for this kind of picture.
    type Colours: Copy + Debug;

    /// The style that `render` names. Fails if this kind of picture has no such style.
    fn of(appearance: Appearance) -> Result<Self>;

    fn colours(appearance: Appearance) -> Self::Colours;
}

/// The ways to draw a mask, which [`Render`] describes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum MaskStyle {
    Binary(MaskColours),
    Smooth(MaskColours),
    Outline { colours: MaskColours, stroke: u32 },
    Components { background: Option<[u8; 4]> },
    Labels,
    Diff,
}

/// The colours that the caller has chosen for a mask. One that is not given is the source's own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MaskColours {
    pub(crate) color: Option<[u8; 4]>,
    pub(crate) background: Option<[u8; 4]>,
    /// Whether the file has no transparency, so that a shape on transparency must show on white.
    pub(crate) is_opaque: bool,
}

impl Style for MaskStyle {
    const MODE: Mode = Mode::Binary;
    type Colours = MaskColours;

    fn of(appearance: Appearance) -> Result<Self> {
        let colours = Self::colours(appearance);
        Ok(match appearance.render {
            Render::Binary => Self::Binary(colours),
            // A natural picture falls back on the smooth mask if its source has no colours to show.
            Render::Smooth | Render::Natural => Self::Smooth(colours),
            Render::Outline => Self::Outline { colours, stroke: appearance.stroke.unwrap_or(1) },
            Render::Components => Self::Components { background: appearance.background },
            Render::Labels => Self::Labels,
            Render::Diff => Self::Diff,
            Render::Colors => {
                let detail =
                    "render=colors paints the classes of a label map; add mode=classes, or use render=components";
                return Err(Error::parameter("render", detail));
            }
        })
    }

    fn colours(appearance: Appearance) -> MaskColours {
        let [red, green, blue] = COLOUR_ON_BASE;
        let on_base = appearance.has_base.then_some([red, green, blue, appearance.opacity()]);
        let Appearance { color, background, is_jpeg, .. } = appearance;
        MaskColours { color: color.or(on_base), background, is_opaque: is_jpeg }
    }
}

/// The ways to draw a label map.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ClassStyle {
    /// The source's own values.
    Values,
    /// The source's own values where they can be seen and the format holds them, and otherwise colours. `looks_black`
    /// says that the whole map would look black.
    Visible {
        colours: ClassColours,
        looks_black: bool,
    },
    Colors(ClassColours),
    /// A colour for each class, with soft edges.
    Softened(ClassColours),
    Outline {
        colours: ClassColours,
        stroke: u32,
    },
    Diff,
}

/// The colours that the caller has chosen for a label map.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ClassColours {
    /// Every class has a colour. `background` replaces that of the commonest one along the frame.
    Areas { background: Option<[u8; 4]> },
    /// Classes are marked on a plain canvas, in `color` or else in their own. Class 0 and the ignored ones stay
    /// unmarked.
    Marks { color: Option<[u8; 4]>, opacity: u8, canvas_colour: [u8; 4] },
}

impl Style for ClassStyle {
    const MODE: Mode = Mode::Classes;
    type Colours = ClassColours;

    fn of(appearance: Appearance) -> Result<Self> {
        let colours = Self::colours(appearance);
        Ok(match appearance.render {
            Render::Binary => Self::Values,
            Render::Colors => Self::Colors(colours),
            Render::Natural => Self::Softened(colours),
            Render::Outline => Self::Outline { colours, stroke: appearance.stroke.unwrap_or(1) },
            Render::Diff => Self::Diff,
            render @ (Render::Smooth | Render::Components | Render::Labels) => {
                let name = render.name();
                let detail = format!(
                    "render={name} is for binary pictures only; mode=classes takes binary, natural, colors, outline or diff"
                );
                return Err(Error::parameter("render", detail));
            }
        })
    }

    fn colours(appearance: Appearance) -> ClassColours {
        let Appearance { color, background, .. } = appearance;
        if appearance.has_base || appearance.stroke.is_some() {
            ClassColours::Marks { color, opacity: appearance.opacity(), canvas_colour: background.unwrap_or(BLACK) }
        } else {
            ClassColours::Areas { background }
        }
    }
}
