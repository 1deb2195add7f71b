//! Every parameter, declared once for the query string, the command line and the OpenAPI document.

use super::choices::{Fit, Format, MagnifyMethod, Method, Mode, Objective, OnLoss, Render};
use super::parameter::{Choice, Group, Kind, Parameter};
use crate::codec::Foreground;
use crate::gray::{Direction, Operator};
use crate::methods::rotate::Canvas;
use crate::topology::Connectivity;

macro_rules! choice {
    ($group:expr, $name:literal, $help:literal, $($word:literal => $value:expr),+ $(,)?) => {
        Choice { parameter: names($group, $name, &[$($word),+], $help), values: &[$($value),+] }
    };
}

type Text = &'static str;

/// On its own, this declares the part of a wider choice that one operation offers.
const fn names(group: Group, name: Text, names: &'static [Text], help: Text) -> Parameter {
    Parameter { name, group, kind: Kind::Choice(names), help }
}

const fn integer(group: Group, name: Text, min: u32, max: u32, help: Text) -> Parameter {
    Parameter { name, group, kind: Kind::Integer { min, max }, help }
}

const fn number(group: Group, name: Text, min: f64, max: f64, help: Text) -> Parameter {
    Parameter { name, group, kind: Kind::Number { min, max }, help }
}

const fn text(group: Group, name: Text, allowed: Text, example: Text, help: Text) -> Parameter {
    Parameter { name, group, kind: Kind::Text { allowed, example }, help }
}

const RATIO: &str = "a number of at least 1, or two such as 4x2 for across and down";
const LEVEL: &str = "auto, local or a number";
const LABELS: &str = "whole numbers separated by commas";
const HEX: &str = "hexadecimal RGB or RGBA, such as ff3b30 or ff3b3080, or transparent";
const MAX_SIDE: u32 = 1 << 20;
const MAX_PAGE: u32 = 100_000;
pub(super) const MAX_REACH: u32 = 1024;

pub(super) static MODE: Choice<Mode> = choice!(
    Group::Reading,
    "mode",
    "binary (default) reads a foreground and a background. classes reads a label map, in which each value is a class whose topology is kept.",
    "binary" => Mode::Binary, "classes" => Mode::Classes,
);
pub(super) static IGNORE: Parameter = text(
    Group::Reading,
    "ignore",
    "whole numbers, nan, or hexadecimal colours, separated by commas",
    "255",
    "With mode=classes: the values whose topology does not matter. A file's no-data value is always one.",
);
pub(super) static FOREGROUND: Choice<Foreground> = choice!(
    Group::Reading,
    "foreground",
    "Which pixels are the shape. The default, auto, takes alpha where transparency carries the shape, and otherwise the tone that does not surround the picture.",
    "auto" => Foreground::Auto, "dark" => Foreground::Dark, "light" => Foreground::Light, "alpha" => Foreground::Alpha,
);
pub(super) static THRESHOLD: Parameter = text(
    Group::Reading,
    "threshold",
    LEVEL,
    "auto",
    "The luma from which a pixel is light: 0 to 255 for images of up to 8 bits, else at the image's depth. On an integer image, a fraction between 0 and 1 is a share of white. local follows uneven light. Default auto.",
);
pub(super) static LABEL: Parameter =
    text(Group::Reading, "label", LABELS, "1,2", "The palette indices or gray values that make up the foreground.");
pub(super) static PAGE: Parameter =
    integer(Group::Reading, "page", 1, MAX_PAGE, "The page or frame to read. Default 1.");
pub(super) static CONNECTIVITY: Choice<Connectivity> = choice!(
    Group::Reading,
    "connectivity",
    "8 (default) joins foreground pixels that touch at a corner, and 4 does not. The background takes the other. For gray operators, the foreground is the lighter side.",
    "8" => Connectivity::Eight, "4" => Connectivity::Four,
);
pub(super) static MIN_AREA: Parameter = integer(
    Group::Reading,
    "min_area",
    0,
    u32::MAX,
    "First removes components and fills holes of fewer pixels. The verdict refers to the cleaned source. Default 0.",
);
pub(super) static PREFILTER: Parameter = text(
    Group::Reading,
    "prefilter",
    "a gray operator other than reconstruct and classify, alone or with options as in denoise:steps=2,direction=upper",
    "denoise",
    "A gray operator to run before the threshold. Its options follow a colon, or are given as lambda, steps and direction.",
);

pub(super) static OTHER_FOREGROUND: Choice<Foreground> = Choice {
    parameter: Parameter {
        name: "other_foreground",
        group: Group::OtherImage,
        kind: FOREGROUND.parameter.kind,
        help: "Like foreground, for the other image. With none of the other_ options, both images are read alike.",
    },
    values: FOREGROUND.values,
};
pub(super) static OTHER_THRESHOLD: Parameter =
    text(Group::OtherImage, "other_threshold", LEVEL, "auto", "Like threshold, for the other image.");
pub(super) static OTHER_LABEL: Parameter =
    text(Group::OtherImage, "other_label", LABELS, "1", "Like label, for the other image.");
pub(super) static OTHER_PAGE: Parameter =
    integer(Group::OtherImage, "other_page", 1, MAX_PAGE, "The page or frame of the other image. Default 1.");

pub(super) static FACTOR: Parameter = text(
    Group::Size,
    "factor",
    RATIO,
    "4",
    "How many times smaller each side becomes, rounded to the nearest pixel. With no size given, a thumbnail fits 256x256.",
);
pub(super) static WIDTH: Parameter = integer(Group::Size, "width", 1, MAX_SIDE, "The width of the box to fit.");
pub(super) static HEIGHT: Parameter = integer(Group::Size, "height", 1, MAX_SIDE, "The height of the box to fit.");
pub(super) static FIT: Choice<Fit> = choice!(
    Group::Size,
    "fit",
    "inside (default) keeps the proportions and never enlarges. The others give exactly width by height: fill stretches, contain pads with background, and cover crops to the centre.",
    "inside" => Fit::Inside, "fill" => Fit::Fill, "contain" => Fit::Contain, "cover" => Fit::Cover,
);
pub(super) static FIT_WITHOUT_PICTURE: Parameter = names(
    Group::Size,
    "fit",
    &["inside", "fill"],
    "inside (default) keeps the proportions and never enlarges. fill stretches to exactly width by height.",
);
pub(super) static DPR: Parameter = number(
    Group::Size,
    "dpr",
    1.0,
    4.0,
    "The pixel density of the screen, which multiplies the size asked for. Default 1.",
);

pub(super) static CROP: Parameter = text(
    Group::Framing,
    "crop",
    "x,y,width,height in whole source pixels, with a width and height of at least 1",
    "0,0,64,64",
    "Works on this part of the image only. Reports keep the coordinates of the whole image.",
);
pub(super) static TRIM: Parameter = Parameter {
    name: "trim",
    group: Group::Framing,
    kind: Kind::Switch,
    help: "Crops to the box around the foreground, after crop and min_area. Default false.",
};
pub(super) static PADDING: Parameter = integer(
    Group::Framing,
    "padding",
    0,
    MAX_SIDE,
    "With trim: the source pixels to keep on each side of the foreground, as far as the image reaches. Default 0.",
);

pub(super) static METHOD: Choice<Method> = choice!(
    Group::Method,
    "method",
    "auto (default) always answers and keeps all the topology it can. ip is provably optimal. acn, mask and dilation follow their papers. area and nearest are ordinary resizes.",
    "auto" => Method::Auto, "ip" => Method::Ip, "acn" => Method::Acn, "mask" => Method::Mask,
    "dilation" => Method::Dilation, "area" => Method::Area, "nearest" => Method::Nearest,
);
pub(super) static OBJECTIVE: Choice<Objective> = choice!(
    Group::Method,
    "objective",
    "What similar means. balanced, the default of auto and only for it, is overlap that keeps thin parts and holds dust back. iou is overlap alone. window is the default of ip. strokes rewards centre lines.",
    "balanced" => Objective::Balanced, "iou" => Objective::Iou, "window" => Objective::Window,
    "strokes" => Objective::Strokes,
);
pub(super) static FOREGROUND_WEIGHT: Parameter = number(
    Group::Method,
    "foreground_weight",
    0.001,
    1000.0,
    "Multiplies the foreground's scores under objective=window. Default 1.",
);
pub(super) static REACH: Parameter = integer(
    Group::Method,
    "reach",
    0,
    MAX_REACH,
    "How far a region may move, in source pixels. Default: one cell for auto, a quarter of a cell for ip.",
);
pub(super) static ON_LOSS: Choice<OnLoss> = choice!(
    Group::Method,
    "on_loss",
    "When topology is not kept: answer and say so, fail, or grow to the smallest larger size found that keeps it. Default fail for ip and dilation, else allow.",
    "allow" => OnLoss::Allow, "fail" => OnLoss::Fail, "grow" => OnLoss::Grow,
);
pub(super) static ON_LOSS_AT_FIXED_SIZE: Parameter = names(
    Group::Method,
    "on_loss",
    &["allow", "fail"],
    "When topology is not kept: answer and say so (default), or fail.",
);

pub(super) static RENDER: Choice<Render> = choice!(
    Group::Appearance,
    "render",
    "binary (default): one bit a pixel, or a label map's own values. smooth: anti-aliased, and exactly binary when cut at 128. components: a colour for each region. diff: the changes drawn over the source. labels: source region ids as 16-bit gray. colors: a colour for each class of a label map.",
    "binary" => Render::Binary, "smooth" => Render::Smooth, "components" => Render::Components, "diff" => Render::Diff,
    "labels" => Render::Labels, "colors" => Render::Colors,
);
pub(super) static RENDER_WITHOUT_CLASSES: Parameter = names(
    Group::Appearance,
    "render",
    &["binary", "smooth", "components", "diff", "labels"],
    "binary (default): one bit a pixel. smooth: anti-aliased, and exactly binary when cut at 128. components: a colour for each region. diff: the changes drawn over the source. labels: source region ids as 16-bit gray.",
);
pub(super) static COLOR: Parameter = text(
    Group::Appearance,
    "color",
    HEX,
    "ff3b30",
    "The colour of the foreground, with render=binary or smooth. Default: as in the source.",
);
pub(super) static BACKGROUND: Parameter = text(
    Group::Appearance,
    "background",
    HEX,
    "transparent",
    "The colour of the background and of the padding, with any render but diff and labels. Default: as in the source.",
);
pub(super) static ZOOM: Parameter =
    integer(Group::Appearance, "zoom", 1, MAX_SIDE, "Repeats each pixel this many times across and down. Default 1.");

pub(super) static FORMAT: Choice<Format> = choice!(
    Group::Output,
    "format",
    "png (default), webp (lossless), tiff, rle for COCO run-lengths, or json for a report that holds the PNG.",
    "png" => Format::Png, "json" => Format::Json, "webp" => Format::Webp, "tiff" => Format::Tiff, "rle" => Format::Rle,
);
pub(super) static GRAY_FORMAT: Parameter = names(
    Group::Output,
    "format",
    &["png", "json", "webp", "tiff"],
    "png (default), webp (lossless, for 8 bits), tiff, or json for a report that holds the PNG.",
);
pub(super) static JSON_ONLY: Parameter = names(Group::Output, "format", &["json"], "The answer is always JSON.");
pub(super) static TIME_LIMIT: Parameter = integer(
    Group::Output,
    "time_limit_ms",
    1,
    u32::MAX,
    "Milliseconds for the whole request after upload. Default 10000; a service caps it.",
);
pub(super) static VERSION: Parameter = text(
    Group::Caching,
    "v",
    "any text",
    "2",
    "Changes nothing but the URL, so that caches fetch the image again. A signature covers it.",
);

pub(super) static INCLUDE: Parameter = text(
    Group::Operation,
    "include",
    "persistence, thinness, or both with a comma between",
    "persistence",
    "Slower measures to add: persistence, thinness.",
);
pub(super) static INCLUDE_DISTANCE: Parameter = names(
    Group::Operation,
    "include",
    &["persistence"],
    "Adds the bottleneck distance between the persistence diagrams.",
);

pub(super) static SCALE: Parameter =
    text(Group::Operation, "scale", RATIO, "2", "How many times larger each side becomes.");
pub(super) static MAGNIFY_METHOD: Choice<MagnifyMethod> = choice!(
    Group::Method,
    "method",
    "area (default) follows Parui; mask follows Chen, Feng and Niu.",
    "area" => MagnifyMethod::Area, "mask" => MagnifyMethod::Mask,
);
pub(super) static DEGREES: Parameter =
    number(Group::Operation, "degrees", -1e6, 1e6, "The angle, anticlockwise. Multiples of 90 are lossless.");
pub(super) static CANVAS: Choice<Canvas> = choice!(
    Group::Operation,
    "canvas",
    "tight (default) is the box around the turned frame; square holds the frame at every angle.",
    "tight" => Canvas::Tight, "square" => Canvas::Square,
);

pub(super) static OPERATOR: Choice<Operator> = choice!(
    Group::Operation,
    "operator",
    "The gray operator.",
    "thin" => Operator::Thin, "homotopic-kernel" => Operator::HomotopicKernel,
    "leveling-kernel" => Operator::LevelingKernel, "lambda-leveling" => Operator::LambdaLeveling,
    "skeleton" => Operator::Skeleton, "reconstruct" => Operator::Reconstruct, "denoise" => Operator::Denoise,
    "crest-restoration" => Operator::CrestRestoration, "minima" => Operator::Minima, "maxima" => Operator::Maxima,
    "classify" => Operator::Classify,
);
pub(super) static LAMBDA: Parameter = integer(
    Group::Gray,
    "lambda",
    0,
    65_535,
    "For gray operators: the contrast up to which detail is levelled, at the image's depth.",
);
pub(super) static STEPS: Parameter =
    integer(Group::Gray, "steps", 0, 1_000_000, "For gray operators: how many steps to take.");
pub(super) static DIRECTION: Choice<Direction> = choice!(
    Group::Gray,
    "direction",
    "For gray operators: lower suits light structures on dark, upper dark ones on light. Default lower; a prefilter follows the foreground.",
    "lower" => Direction::Lower, "upper" => Direction::Upper,
);

pub(super) static PAIRS: Parameter = text(
    Group::Operation,
    "pairs",
    "groups of four whole numbers, as in x1,y1,x2,y2;x1,y1,x2,y2 or [[[x1,y1],[x2,y2]]]",
    "1,1,6,6",
    "The pairs of source pixels to find routes between.",
);
