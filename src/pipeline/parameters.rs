//! Every parameter, declared once for the query string, the command line and the OpenAPI document.

use super::options::{Fit, Format, MagnifyMethod, Method, ObjectiveName, OnLoss, Render};
use crate::codec::Foreground;
use crate::gray::{Direction, Operator};
use crate::methods::rotate::Canvas;
use crate::topology::Connectivity;

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the front ends show help"))]
pub(crate) enum Kind {
    Choice(&'static [&'static str]),
    Integer {
        min: u32,
        max: u32,
    },
    Number {
        min: f64,
        max: f64,
    },
    /// Has a syntax of its own, which `allowed` puts in words.
    Text {
        allowed: &'static str,
        example: &'static str,
    },
}

#[derive(Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the front ends show help"))]
pub(crate) struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) help: &'static str,
}

impl Parameter {
    /// What the parameter takes, in words.
    pub(crate) fn allowed(&self) -> String {
        match self.kind {
            Kind::Choice(names) => format!("one of {}", names.join(", ")),
            Kind::Integer { min, max } => format!("a whole number from {min} to {max}"),
            Kind::Number { min, max } => format!("a number from {min} to {max}"),
            Kind::Text { allowed, .. } => allowed.to_owned(),
        }
    }
}

/// A parameter whose names stand for `values`, in order.
pub(super) struct Choice<T: 'static> {
    pub(super) parameter: Parameter,
    pub(super) values: &'static [T],
}

impl<T: PartialEq> Choice<T> {
    pub(super) fn name_of(&self, value: T) -> &'static str {
        match (self.parameter.kind, self.values.iter().position(|known| *known == value)) {
            (Kind::Choice(names), Some(index)) => names[index],
            _ => "",
        }
    }
}

macro_rules! choice {
    ($name:literal, $help:literal, $($word:literal => $value:expr),+ $(,)?) => {
        Choice { parameter: Parameter { name: $name, kind: Kind::Choice(&[$($word),+]), help: $help }, values: &[$($value),+] }
    };
}

const fn integer(name: &'static str, min: u32, max: u32, help: &'static str) -> Parameter {
    Parameter { name, kind: Kind::Integer { min, max }, help }
}

const fn text(name: &'static str, allowed: &'static str, example: &'static str, help: &'static str) -> Parameter {
    Parameter { name, kind: Kind::Text { allowed, example }, help }
}

const RATIO: &str = "a number of at least 1, or two such as 4x2 for across and down";
const LEVEL: &str = "auto or a number";
const LABELS: &str = "whole numbers separated by commas";

pub(super) static FOREGROUND: Choice<Foreground> = choice!(
    "foreground",
    "Which pixels are the shape. The default, auto, takes alpha where transparency carries the shape, and otherwise the tone that is rarer along the frame.",
    "auto" => Foreground::Auto, "dark" => Foreground::Dark, "light" => Foreground::Light, "alpha" => Foreground::Alpha,
);
pub(super) static THRESHOLD: Parameter = text(
    "threshold",
    LEVEL,
    "auto",
    "Luma from which a pixel is light: 0 to 255 for images of up to 8 bits, else at the image's depth. Default auto.",
);
pub(super) static LABEL: Parameter =
    text("label", LABELS, "1,2", "The palette indices or gray values that make up the foreground.");
pub(super) static PAGE: Parameter = integer("page", 1, 100_000, "The page or frame to read. Default 1.");
pub(super) static CONNECTIVITY: Choice<Connectivity> = choice!(
    "connectivity",
    "Of the foreground, or for gray operators of the lighter side; the other side takes the other. Default 8.",
    "8" => Connectivity::Eight, "4" => Connectivity::Four,
);
pub(super) static MIN_AREA: Parameter = integer(
    "min_area",
    0,
    u32::MAX,
    "First removes components and fills holes of fewer pixels. The verdict refers to the cleaned source. Default 0.",
);
pub(super) static PREFILTER: Parameter = text(
    "prefilter",
    "a gray operator other than reconstruct and classify, alone or with options as in denoise:steps=2,direction=upper",
    "denoise",
    "A gray operator to run before the threshold. Its options follow a colon, or are given as lambda, steps and direction.",
);

pub(super) static OTHER_FOREGROUND: Choice<Foreground> = Choice {
    parameter: Parameter {
        name: "other_foreground",
        kind: FOREGROUND.parameter.kind,
        help: "Like foreground, for the other image. With none of the other_ options, both images are read alike.",
    },
    values: FOREGROUND.values,
};
pub(super) static OTHER_THRESHOLD: Parameter =
    text("other_threshold", LEVEL, "auto", "Like threshold, for the other image.");
pub(super) static OTHER_LABEL: Parameter = text("other_label", LABELS, "1", "Like label, for the other image.");
pub(super) static OTHER_PAGE: Parameter =
    integer("other_page", 1, 100_000, "The page or frame of the other image. Default 1.");

pub(super) static FACTOR: Parameter = text(
    "factor",
    RATIO,
    "4",
    "How many times smaller each side becomes, rounded to the nearest pixel. With no size given, the result fits 256x256.",
);
pub(super) static WIDTH: Parameter = integer("width", 1, 1 << 20, "The width to fit inside.");
pub(super) static HEIGHT: Parameter = integer("height", 1, 1 << 20, "The height to fit inside.");
pub(super) static FIT: Choice<Fit> = choice!(
    "fit",
    "inside (default) keeps the aspect and never enlarges. fill gives exactly width by height.",
    "inside" => Fit::Inside, "fill" => Fit::Fill,
);
pub(super) static METHOD: Choice<Method> = choice!(
    "method",
    "auto (default) always answers and keeps all the topology it can. ip is provably optimal. acn, mask and dilation follow their papers. area and nearest are ordinary resizes.",
    "auto" => Method::Auto, "ip" => Method::Ip, "acn" => Method::Acn, "mask" => Method::Mask,
    "dilation" => Method::Dilation, "area" => Method::Area, "nearest" => Method::Nearest,
);
pub(super) static OBJECTIVE: Choice<ObjectiveName> = choice!(
    "objective",
    "What similar means, for auto (default iou) and ip (default window). strokes keeps thin branches and line ends.",
    "iou" => ObjectiveName::Iou, "window" => ObjectiveName::Window, "strokes" => ObjectiveName::Strokes,
);
pub(super) static FOREGROUND_WEIGHT: Parameter = Parameter {
    name: "foreground_weight",
    kind: Kind::Number { min: 0.001, max: 1000.0 },
    help: "Multiplies the foreground's scores under objective=window. Default 1.",
};
pub(super) static REACH: Parameter = integer(
    "reach",
    0,
    1024,
    "How far a region may move, in source pixels. Default: one cell for auto, a quarter of a cell for ip.",
);
pub(super) static ON_LOSS: Choice<OnLoss> = choice!(
    "on_loss",
    "When topology is not kept: answer and say so, fail, or grow to the smallest larger size found that keeps it. Default fail for ip and dilation, else allow.",
    "allow" => OnLoss::Allow, "fail" => OnLoss::Fail, "grow" => OnLoss::Grow,
);
pub(super) static ON_LOSS_AT_FIXED_SIZE: Choice<OnLoss> = choice!(
    "on_loss",
    "When topology is not kept: answer and say so (default), or fail.",
    "allow" => OnLoss::Allow, "fail" => OnLoss::Fail,
);

pub(super) static RENDER: Choice<Render> = choice!(
    "render",
    "binary (default): one bit a pixel. components: a colour for each region. diff: the changes drawn over the source. labels: source region ids as 16-bit gray.",
    "binary" => Render::Binary, "components" => Render::Components, "diff" => Render::Diff, "labels" => Render::Labels,
);
pub(super) static ZOOM: Parameter =
    integer("zoom", 1, 1 << 20, "Repeats each pixel this many times across and down. Default 1.");
pub(super) static FORMAT: Choice<Format> = choice!(
    "format",
    "png (default), or json for a report that holds the PNG.",
    "png" => Format::Png, "json" => Format::Json,
);
pub(super) static JSON_ONLY: Choice<Format> = choice!("format", "The answer is always JSON.", "json" => Format::Json);
pub(super) static TIME_LIMIT: Parameter = integer(
    "time_limit_ms",
    1,
    u32::MAX,
    "Milliseconds for the whole request after upload. Default 10000; a service caps it.",
);

pub(super) static INCLUDE: Parameter = text(
    "include",
    "persistence, thinness, or both with a comma between",
    "persistence",
    "Slower measures to add: persistence, thinness.",
);
pub(super) static INCLUDE_DISTANCE: Choice<bool> =
    choice!("include", "Adds the bottleneck distance between the persistence diagrams.", "persistence" => true);

pub(super) static SCALE: Parameter = text("scale", RATIO, "2", "How many times larger each side becomes.");
pub(super) static MAGNIFY_METHOD: Choice<MagnifyMethod> = choice!(
    "method",
    "area (default) follows Parui; mask follows Chen, Feng and Niu.",
    "area" => MagnifyMethod::Area, "mask" => MagnifyMethod::Mask,
);
pub(super) static DEGREES: Parameter = Parameter {
    name: "degrees",
    kind: Kind::Number { min: -1e6, max: 1e6 },
    help: "The angle, anticlockwise. Multiples of 90 are lossless.",
};
pub(super) static CANVAS: Choice<Canvas> = choice!(
    "canvas",
    "tight (default) is the box around the turned frame; square holds the frame at every angle.",
    "tight" => Canvas::Tight, "square" => Canvas::Square,
);

pub(super) static OPERATOR: Choice<Operator> = choice!(
    "operator",
    "The gray operator.",
    "thin" => Operator::Thin, "homotopic-kernel" => Operator::HomotopicKernel,
    "leveling-kernel" => Operator::LevelingKernel, "lambda-leveling" => Operator::LambdaLeveling,
    "skeleton" => Operator::Skeleton, "reconstruct" => Operator::Reconstruct, "denoise" => Operator::Denoise,
    "crest-restoration" => Operator::CrestRestoration, "minima" => Operator::Minima, "maxima" => Operator::Maxima,
    "classify" => Operator::Classify,
);
pub(super) static LAMBDA: Parameter = integer(
    "lambda",
    0,
    65_535,
    "For gray operators: the contrast up to which detail is levelled, at the image's depth.",
);
pub(super) static STEPS: Parameter = integer("steps", 0, 1_000_000, "For gray operators: how many steps to take.");
pub(super) static DIRECTION: Choice<Direction> = choice!(
    "direction",
    "For gray operators: lower suits light structures on dark, upper dark ones on light. Default lower; a prefilter follows the foreground.",
    "lower" => Direction::Lower, "upper" => Direction::Upper,
);

pub(super) static PAIRS: Parameter = text(
    "pairs",
    "groups of four whole numbers, as in x1,y1,x2,y2;x1,y1,x2,y2 or [[[x1,y1],[x2,y2]]]",
    "1,1,6,6",
    "The pairs of source pixels to find routes between.",
);
