//! Every option, declared once for the library, the query string, the command line, Python and the OpenAPI document.

use std::time::Duration;

use super::choices::{Aspect, Fit, Format, Gravity, Method, Mode, Named, Objective, OnLoss, Render};
use super::encoding::Accepted;
use super::operation::Operation::{self, Analyze, Compare, Gray, Info, Magnify, Paths, Rotate, Thumbnail};
use super::parameter::ValueType::{self, Choice, Switch};
use super::parameter::{Group, Mark, Parameter, Restriction};
use super::syntax::{Ignored, Measures, OptionValue, Pair, Prefilter};
use super::values::Values;
use crate::budget::Budget;
use crate::foreground::{Foreground, Threshold};
use crate::gray::{Direction, Operator};
use crate::methods::rotate::Canvas;
use crate::pipeline::{Error, Limits};
use crate::topology::Connectivity;

/// Each entry gives a name and a type, the heading in help, the operations that take it, its values, its help and its marks.
/// From it come a field of [`Options`], its reading from text and the check of its range. An entry that is `pub` also gets a
/// builder method. Help lists the entries in this order.
macro_rules! options {
    ($(
        $($(#[doc = $doc:literal])+ pub)? $name:ident: $type:ty, in $group:ident of $operations:expr, $kind:expr,
        $help:literal $(, but $some:tt take $names:tt: $their_help:literal)* $(=> $($mark:ident),+)?;
    )+) => {
        /// How to shrink and draw a picture. The options have the names and the defaults of the service's parameters.
        ///
        /// They are checked when they are used: a value out of range, or an option that would have no effect beside the
        /// others, is then an [`ErrorCode::BadParameter`](crate::ErrorCode::BadParameter).
        ///
        /// ```
        /// use topothumb::{Fit, Mask, Options, Render};
        ///
        /// let options = Options::new().width(48).height(48).fit(Fit::Contain).dpr(2.0).render(Render::Smooth);
        /// let mask = Mask::from_fn(400, 300, |x, y| x.abs_diff(200) + y.abs_diff(150) < 100)?;
        /// assert_eq!(topothumb::shrink(&mask, &options)?.to_image().width(), 96);
        /// # Ok::<(), topothumb::Error>(())
        /// ```
        #[derive(Clone, Debug, Default)]
        #[must_use]
        #[non_exhaustive]
        pub struct Options {
            $(pub(super) $name: Option<$type>,)+
            /// Whether a second image was sent, to draw on.
            pub(super) has_base: bool,
            /// The formats that the client can show, for `format=auto`.
            pub(super) accepted: Accepted,
            pub(super) limits: Limits,
            pub(super) budget: Budget,
        }

        pub(super) const PARAMETERS: &[Parameter] = &[$(Parameter {
            name: stringify!($name),
            group: Group::$group,
            kind: $kind,
            help: $help,
            operations: &$operations,
            restrictions: &[$(Restriction { operations: &$some, names: &$names, help: $their_help }),*],
            marks: &[$($(Mark::$mark),+)?],
        }),+];

        impl Options {
            $($(
                $(#[doc = $doc])+
                pub fn $name(self, $name: $type) -> Self {
                    Self { $name: given($name), ..self }
                }
            )?)+

            /// Reads values that [`Values::of`] has found to be known.
            pub(crate) fn parse(values: &Values) -> Result<Self, Error> {
                let mut declared = PARAMETERS.iter();
                Ok(Self { $($name: read(declared.next(), values)?,)+ ..Self::default() })
            }

            /// The options that were given, each with its value in words if that is out of range.
            pub(super) fn given(&self) -> impl Iterator<Item = (&'static Parameter, Option<String>)> {
                let given = [$(self.$name.as_ref().map(|value| value.out_of_range($kind))),+];
                PARAMETERS.iter().zip(given).filter_map(|(parameter, out_of_range)| Some((parameter, out_of_range?)))
            }
        }
    };
}

/// Fails if any of these options was given, since it would have no effect. The reason follows its name.
macro_rules! refuse {
    ($options:expr, [$($name:ident),+], $why:expr) => {$(
        if $options.$name.is_some() {
            return Err(Error::refusal(stringify!($name), $why));
        }
    )+};
}
pub(super) use refuse;

// The sets of operations that share parameters.
const ALL: [Operation; 8] = Operation::ALL;
const TOPOLOGICAL: [Operation; 7] = [Thumbnail, Analyze, Compare, Magnify, Rotate, Gray, Paths];
const TWO_TONE: [Operation; 6] = [Thumbnail, Analyze, Compare, Magnify, Rotate, Paths];
pub(super) const CLASSES: [Operation; 3] = [Thumbnail, Analyze, Compare];
const TRIMMING: [Operation; 5] = [Thumbnail, Analyze, Compare, Magnify, Rotate];
const BOXED: [Operation; 4] = [Thumbnail, Analyze, Compare, Paths];
const SHRINKING: [Operation; 3] = [Thumbnail, Analyze, Paths];
const DRAWING: [Operation; 3] = [Thumbnail, Magnify, Rotate];

// What some parameters take, in the words of help and of errors.
const RATIO: &str = "a number of at least 1, or two such as 4x2 for across and down";
const LEVEL: &str = "auto, local or a number";
const LABELS: &str = "whole numbers separated by commas";
const HEX: &str = "hexadecimal RGB or RGBA, such as ff3b30 or ff3b3080, or transparent";

// The largest value that each of these parameters takes.
const MAX_SIDE: u32 = 1 << 20;
const MAX_PADDING: u32 = 1 << 20;
const MAX_ZOOM: u32 = 1 << 20;
const MAX_TOLERANCE: f64 = (1 << 20) as f64;
const MAX_STROKE: u32 = 64;
const MAX_PAGE: u32 = 100_000;
pub(crate) const MAX_REACH: u32 = 1024;

options! {
    scale: (f64, f64), in Operation of [Magnify], text(RATIO, "2"),
        "How many times larger each side becomes.";
    degrees: f64, in Operation of [Rotate], number(-1e6, 1e6),
        "The angle, anticlockwise. Multiples of 90 are lossless.";
    canvas: Canvas, in Operation of [Rotate], Choice(Canvas::NAMES),
        "tight (default) is the box around the turned frame; square holds the frame at every angle.";
    operator: Operator, in Operation of [Gray], Choice(Operator::NAMES),
        "The gray operator.";
    pairs: Vec<Pair>, in Operation of [Paths],
        text("groups of four whole numbers, as in x1,y1,x2,y2;x1,y1,x2,y2 or [[[x1,y1],[x2,y2]]]", "1,1,6,6"),
        "The pairs of source pixels to find routes between.";
    include: Measures, in Operation of [Analyze],
        text("persistence, thinness, or both with a comma between", "persistence"),
        "Slower measures to add: persistence, thinness.",
        but [Compare] take ["persistence"]:
        "Adds the bottleneck distance between the persistence diagrams.",
        but [Info] take ["placeholder"]:
        "Decodes the image, and adds its kind, a ThumbHash and its dominant colour.";

    factor: (f64, f64), in Size of SHRINKING, text(RATIO, "4"),
        "How many times smaller each side becomes, rounded to the nearest pixel. With no size given, a thumbnail fits 256x256.";
    /// The width of the box to fit. With no size given at all, the box is 256 by 256.
    pub width: u32, in Size of BOXED, integer(1, MAX_SIDE),
        "The width of the box to fit.";
    /// The height of the box to fit.
    pub height: u32, in Size of BOXED, integer(1, MAX_SIDE),
        "The height of the box to fit.";
    /// How the picture goes into the box. All but [`Fit::Inside`] need both a width and a height.
    pub fit: Fit, in Size of [Thumbnail], Choice(Fit::NAMES),
        "inside (default) keeps the proportions and never enlarges. The others give exactly width by height: fill stretches, contain pads with background, and cover crops.",
        but [Analyze, Paths] take ["inside", "fill"]:
        "inside (default) keeps the proportions and never enlarges. fill stretches to exactly width by height.",
        but [Compare] take ["inside", "fill", "contain", "cover"]:
        "How the other image was fitted into its box, which is its own size unless width and height are given. Default inside.";
    /// The part that [`Fit::Cover`] keeps, or the place where [`Fit::Contain`] puts the picture.
    pub gravity: Gravity, in Size of [Thumbnail, Compare], Choice(Gravity::NAMES),
        "With fit=cover, the part that is kept. With fit=contain, the place of the picture in its box. Default center.";
    /// The pixel density of the screen, from 1 to 4, which multiplies the size asked for.
    pub dpr: f64, in Size of [Thumbnail, Compare], number(1.0, 4.0),
        "The pixel density of the screen, which multiplies the size asked for. Default 1.";
    aspect: Aspect, in Size of BOXED, Choice(Aspect::NAMES),
        "For a file whose pixels are not square: physical (default) keeps its shape on paper, and pixels that of its grid." => AboutFiles;

    crop: [u32; 4], in Framing of TWO_TONE,
        text("x,y,width,height in whole source pixels, with a width and height of at least 1", "0,0,64,64"),
        "Works on this part of the image only. Reports keep the coordinates of the whole image.";
    /// Crops to the box around the foreground, after [`Options::crop`] and [`Options::min_area`].
    pub trim: bool, in Framing of TRIMMING, Switch,
        "Crops to the box around the foreground, after crop and min_area. Default false.";
    /// The source pixels that [`Options::trim`] keeps on each side of the foreground, as far as the source reaches.
    pub padding: u32, in Framing of TRIMMING, integer(0, MAX_PADDING),
        "With trim: the source pixels to keep on each side of the foreground, as far as the image reaches. Default 0.";

    /// The way to shrink. The default is [`Method::Auto`].
    pub method: Method, in Method of SHRINKING, Choice(Method::NAMES),
        "auto (default) always answers. Where not all fits, it gives up specks and crowds for a cleaner picture. ip is provably optimal, or proves that nothing fits within its reach. acn, mask and dilation follow their papers. area and nearest are ordinary resizes.",
        but [Magnify] take ["area", "mask"]:
        "area (default) follows Parui; mask follows Chen, Feng and Niu." => AboutShapes;
    /// What [`Method::Auto`] or [`Method::Ip`] maximises.
    pub objective: Objective, in Method of SHRINKING, Choice(Objective::NAMES),
        "What similar means. balanced, the default of auto and only for it, is overlap that keeps thin parts and holds specks back. iou is overlap alone. window is the default of ip. strokes rewards centre lines. With mode=classes, balanced gives up a flood of tiny classes, and iou keeps as many as fit." => AboutShapes;
    /// Multiplies the foreground's scores under [`Objective::Window`]. It is from 0.001 to 1000, and 1 by default.
    pub foreground_weight: f64, in Method of SHRINKING, number(0.001, 1000.0),
        "Multiplies the foreground's scores under objective=window. Default 1." => AboutShapes;
    /// How far a region may move, in source pixels. The default is one cell for [`Method::Auto`], and a quarter of a
    /// cell for [`Method::Ip`].
    pub reach: u32, in Method of SHRINKING, integer(0, MAX_REACH),
        "How far a region may move, in source pixels. Default: one cell for auto, a quarter of a cell for ip." => AboutShapes;
    /// What to do when the topology is not kept. The default is to fail for [`Method::Ip`] and [`Method::Dilation`],
    /// and otherwise to allow it.
    pub on_loss: OnLoss, in Method of SHRINKING, Choice(OnLoss::NAMES),
        "When topology is not kept: answer and say so, fail, or grow to the smallest larger size found that keeps it. Default fail for ip and dilation, else allow.",
        but [Magnify, Rotate] take ["allow", "fail"]:
        "When topology is not kept: answer and say so (default), or fail." => AboutShapes;

    /// How [`Thumbnail::to_image`](crate::Thumbnail::to_image) and [`Thumbnail::encode`](crate::Thumbnail::encode) draw
    /// the result.
    pub render: Render, in Appearance of [Thumbnail], Choice(Render::NAMES),
        "Default: as suits the image, which may be a mask, a label map or a picture; binary if any parameter is about shapes or classes. binary: one bit a pixel, or a label map's own values. natural: a resize in the picture's own colours that keeps thin strokes visible, and is exact only with on_loss=fail or grow. smooth: anti-aliased, and exactly binary when cut at 128. components: a colour for each region. diff: the changes drawn over the source. labels: source region ids as 16-bit gray. colors: a colour for each class of a label map. outline: the borders of regions and holes.",
        but [Magnify, Rotate] take ["binary", "smooth", "components", "diff", "labels"]:
        "binary (default): one bit a pixel. smooth: anti-aliased, and exactly binary when cut at 128. components: a colour for each region. diff: the changes drawn over the source. labels: source region ids as 16-bit gray." => AboutShapes;
    /// The red, green, blue and alpha of the foreground, for [`Render::Binary`], [`Render::Smooth`] and
    /// [`Render::Outline`].
    pub color: [u8; 4], in Appearance of DRAWING, text(HEX, "ff3b30"),
        "The colour of the foreground, with render=binary, smooth or outline. Default: as in the source, or red on a base." => AboutShapes;
    /// The red, green, blue and alpha of the background, and of what [`Fit::Contain`] adds.
    pub background: [u8; 4], in Appearance of DRAWING, text(HEX, "transparent"),
        "The colour of the background and of the padding, with any render but diff and labels. With render=natural it shows only through transparency and as padding. Default: as in the source, or transparent on a base.";
    /// The width of the lines of [`Render::Outline`], in pixels of the result. The default is 1.
    pub stroke: u32, in Appearance of [Thumbnail], integer(1, MAX_STROKE),
        "With render=outline: the width of the lines in pixels, which dpr multiplies. Default 1." => AboutShapes;
    /// Repeats each pixel of the drawn result this many times across and down.
    pub zoom: u32, in Appearance of DRAWING, integer(1, MAX_ZOOM),
        "Repeats each pixel this many times across and down. Default 1.";

    mode: Mode, in Reading of CLASSES, Choice(Mode::NAMES),
        "binary reads a foreground and a background. classes reads a label map, in which each value is a class whose topology is kept. Default binary, but a thumbnail with no parameter about shapes or classes follows its image." => AboutShapes;
    ignore: Vec<Ignored>, in Reading of CLASSES,
        text("whole numbers, nan, or hexadecimal colours, separated by commas", "255"),
        "With mode=classes: the values whose topology does not matter. A file's no-data value is always one." => AboutShapes;
    foreground: Foreground, in Reading of TWO_TONE, Choice(Foreground::NAMES),
        "Which pixels are the shape. The default, auto, takes alpha where transparency carries the shape, and otherwise the tone that does not surround the picture." => AboutFiles, AboutShapes;
    threshold: Threshold, in Reading of TWO_TONE, text(LEVEL, "auto"),
        "The luma from which a pixel is light: 0 to 255 for images of up to 8 bits, else at the image's depth. On an integer image, a fraction between 0 and 1 is a share of white. local follows uneven light. Default auto." => AboutFiles, AboutShapes;
    label: Vec<i64>, in Reading of TWO_TONE, text(LABELS, "1,2"),
        "The palette indices or gray values that make up the foreground." => AboutFiles, AboutShapes;
    page: u32, in Reading of ALL, integer(1, MAX_PAGE),
        "The page, frame or mask of a list to read. Default 1; with mode=classes, all masks of a list as one map." => AboutFiles;
    base_page: u32, in Reading of [Thumbnail], integer(1, MAX_PAGE),
        "With a base: its page or frame. Default 1." => AboutFiles;
    dpi: f64, in Reading of ALL, number(0.001, 1e6),
        "For PDF and SVG: the pixels to the inch at which the page is drawn. Default: a scan's own, else enough for the thinnest lines." => AboutFiles;
    /// Whether foreground pixels that touch at a corner are joined. By default they are.
    pub connectivity: Connectivity, in Reading of TOPOLOGICAL, Choice(Connectivity::NAMES),
        "8 (default) joins foreground pixels that touch at a corner, and 4 does not. The background takes the other. For gray operators, the foreground is the lighter side." => AboutShapes;
    /// First removes components and fills holes of fewer pixels. The verdict then refers to the cleaned source.
    pub min_area: u32, in Reading of TWO_TONE, integer(0, u32::MAX),
        "First removes components and fills holes of fewer pixels. The verdict refers to the cleaned source. Default 0." => AboutShapes;
    prefilter: Prefilter, in Reading of TWO_TONE,
        text("a gray operator other than reconstruct and classify, alone or with options as in denoise:steps=2,direction=upper", "denoise"),
        "A gray operator to run before the threshold. Its options follow a colon, or are given as lambda, steps and direction." => AboutFiles, AboutShapes;

    other_foreground: Foreground, in OtherImage of [Compare], Choice(Foreground::NAMES),
        "Like foreground, for the other image. With none of the other_ options, both images are read alike." => AboutFiles;
    other_threshold: Threshold, in OtherImage of [Compare], text(LEVEL, "auto"),
        "Like threshold, for the other image." => AboutFiles;
    other_label: Vec<i64>, in OtherImage of [Compare], text(LABELS, "1"),
        "Like label, for the other image." => AboutFiles;
    other_page: u32, in OtherImage of [Compare], integer(1, MAX_PAGE),
        "The page or frame of the other image. Default 1." => AboutFiles;

    lambda: u32, in Gray of TOPOLOGICAL, integer(0, 65_535),
        "For gray operators: the contrast up to which detail is levelled, at the image's depth." => AboutFiles, AboutShapes;
    steps: u32, in Gray of TOPOLOGICAL, integer(0, 1_000_000),
        "For gray operators: how many steps to take." => AboutFiles, AboutShapes;
    direction: Direction, in Gray of TOPOLOGICAL, Choice(Direction::NAMES),
        "For gray operators: lower suits light structures on dark, upper dark ones on light. Default lower; a prefilter follows the foreground." => AboutFiles, AboutShapes;

    format: Format, in Output of DRAWING, Choice(Format::NAMES),
        "png (default), jpeg or jpg, webp (lossless without quality), tiff, rle for COCO run-lengths, or json for a report that holds the PNG. auto is the smallest that suits the image and that Accept allows, and is lossy only for a picture. svg and geojson trace the source's outlines, which keep its topology at any size. cog is a Cloud Optimized GeoTIFF, with overviews.",
        but [Magnify, Rotate] take ["png", "json", "webp", "tiff", "rle", "jpeg", "auto"]:
        "png (default), jpeg or jpg, webp (lossless without quality), tiff, rle for COCO run-lengths, or json for a report that holds the PNG. auto is the smaller lossless file that Accept allows.",
        but [Gray] take ["png", "json", "webp", "tiff"]:
        "png (default), webp (lossless, for 8 bits), tiff, or json for a report that holds the PNG.",
        but [Analyze, Compare, Paths, Info] take ["json"]:
        "The answer is always JSON." => AboutFiles;
    quality: u32, in Output of DRAWING, integer(1, 100),
        "Higher is truer and larger. It makes format=webp lossy. Default 80 for jpeg and for a picture under auto." => AboutFiles;
    /// How far [`trace`](crate::trace) may move an outline, in source pixels. The default is half a pixel of the result.
    pub tolerance: f64, in Output of [Thumbnail], number(0.0, MAX_TOLERANCE),
        "With format=svg or geojson: how far an outline may move, in source pixels. Default: half a cell." => AboutShapes;
    time_limit_ms: Duration, in Output of ALL, integer(1, u32::MAX),
        "Milliseconds for the whole request after upload. Default 10000, or 600000 for format=cog; a service caps it.";
    v: String, in Caching of ALL, text("any text", "2"),
        "Changes nothing but the URL, so that caches fetch the image again. A signature covers it.";
}

/// Gives `None` for a value that means the same as giving none, such as `trim=false`.
pub(super) fn given<T: OptionValue>(value: T) -> Option<T> {
    (!value.means_unset()).then_some(value)
}

/// Parses the text that was given for a parameter, if any was, and checks its range.
fn read<T: OptionValue>(parameter: Option<&Parameter>, values: &Values) -> Result<Option<T>, Error> {
    let Some((parameter, text)) = parameter.and_then(|known| Some((known, values.0.get(known.name)?))) else {
        return Ok(None);
    };
    let value = T::parse(text).filter(|value| value.out_of_range(parameter.kind).is_none());
    value.map(given).ok_or_else(|| parameter.bad_value(text))
}

const fn integer(min: u32, max: u32) -> ValueType {
    ValueType::Integer { min, max }
}

const fn number(min: f64, max: f64) -> ValueType {
    ValueType::Number { min, max }
}

const fn text(allowed: &'static str, example: &'static str) -> ValueType {
    ValueType::Text { allowed, example }
}
