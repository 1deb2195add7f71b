//! The options that are a choice between a few names.

use crate::foreground::Foreground;
use crate::gray::{Direction, Operator};
use crate::methods::rotate::Canvas;
use crate::topology::Connectivity;

/// A type whose values are given by name.
pub(crate) trait Named: Copy + 'static {
    /// The names, in the order in which help lists them.
    const NAMES: &[&str];
    /// The value of each name.
    const VALUES: &[Self];

    fn name(self) -> &'static str;
}

macro_rules! names {
    ($($type:ty { $($variant:ident $name:literal),+ })+) => {$(
        impl Named for $type {
            const NAMES: &[&str] = &[$($name),+];
            const VALUES: &[Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }
    )+};
}

names! {
    Mode { Binary "binary", Classes "classes" }
    Method { Auto "auto", Ip "ip", Acn "acn", Mask "mask", Dilation "dilation", Area "area", Nearest "nearest" }
    Objective { Balanced "balanced", Iou "iou", Window "window", Strokes "strokes" }
    OnLoss { Allow "allow", Fail "fail", Grow "grow" }
    Fit { Inside "inside", Fill "fill", Contain "contain", Cover "cover" }
    Gravity {
        Center "center", Top "top", Bottom "bottom", Left "left", Right "right",
        TopLeft "top-left", TopRight "top-right", BottomLeft "bottom-left", BottomRight "bottom-right"
    }
    Render { Binary "binary", Smooth "smooth", Components "components", Diff "diff", Labels "labels", Colors "colors", Natural "natural", Outline "outline" }
    Format { Png "png", Json "json", Webp "webp", Tiff "tiff", Rle "rle", Jpeg "jpeg", Svg "svg", Geojson "geojson", Cog "cog", Auto "auto" }
    Aspect { Physical "physical", Pixels "pixels" }
    Foreground { Auto "auto", Dark "dark", Light "light", Alpha "alpha" }
    Connectivity { Eight "8", Four "4" }
    Canvas { Tight "tight", Square "square" }
    Direction { Lower "lower", Upper "upper" }
    Operator {
        Thin "thin", HomotopicKernel "homotopic-kernel", LevelingKernel "leveling-kernel",
        LambdaLeveling "lambda-leveling", Skeleton "skeleton", Reconstruct "reconstruct", Denoise "denoise",
        CrestRestoration "crest-restoration", Minima "minima", Maxima "maxima", Classify "classify"
    }
}

/// What the pixels of an image stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// A foreground and a background.
    Binary,
    /// A class for each value.
    Classes,
}

/// Which proportions a result keeps, where a file's pixels are not square.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    Physical,
    Pixels,
}

/// The way in which a picture is shrunk. The verifier judges the result of each of them alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Always answers. Where not all regions fit, it gives up specks and crowds for a cleaner picture.
    #[default]
    Auto,
    /// The integer program of Chen & Peng, which finds the best picture or proves that there is none.
    Ip,
    /// Adaptive crossing numbers, after Decencière and Bilodeau.
    Acn,
    /// Mask matching, after Chen, Feng and Niu.
    Mask,
    /// The dilation baseline of Chen & Peng.
    Dilation,
    /// An ordinary resize that gives each cell its commonest value.
    Area,
    /// An ordinary resize that gives each cell the value at its centre.
    Nearest,
}

/// What "similar to the source" means to [`Method::Auto`] and [`Method::Ip`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// Overlap, as long as thin parts stay and specks do not take over. It is the default of `Auto`, and only for it.
    Balanced,
    /// Intersection over union of the foreground, and nothing else.
    Iou,
    /// The window score of Chen & Peng, which is the default of `Ip`.
    Window,
    /// Overlap, plus a reward for the centre lines of thin strokes and gaps.
    Strokes,
}

/// What to do when the topology is not kept at the size asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OnLoss {
    /// Answer, with a verdict that says so.
    Allow,
    /// Return an error.
    Fail,
    /// Answer at the smallest larger size that is found to keep it.
    Grow,
}

/// How a picture goes into a box of a given width and height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fit {
    /// Keeps the proportions and never enlarges, so the result may be smaller than the box.
    #[default]
    Inside,
    /// Stretches the picture to the box.
    Fill,
    /// Keeps the proportions, shows the whole picture in the box, and pads the rest with background.
    Contain,
    /// Keeps the proportions, fills the box with a part of the picture, and crops the rest.
    Cover,
}

/// The part of the picture that [`Fit::Cover`] keeps, and the place in the box where [`Fit::Contain`] puts it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gravity {
    /// The middle.
    #[default]
    Center,
    /// The middle of the top side.
    Top,
    /// The middle of the bottom side.
    Bottom,
    /// The middle of the left side.
    Left,
    /// The middle of the right side.
    Right,
    /// The top left corner.
    TopLeft,
    /// The top right corner.
    TopRight,
    /// The bottom left corner.
    BottomLeft,
    /// The bottom right corner.
    BottomRight,
}

/// How a result is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Render {
    /// One bit a pixel. A label map keeps its own values.
    #[default]
    Binary,
    /// Anti-aliased, such that a cut at 128 gives exactly the binary picture.
    Smooth,
    /// A colour for each region.
    Components,
    /// The changes, drawn over the source at the source's size.
    Diff,
    /// The id of each region in the source, as 16-bit gray.
    Labels,
    /// For label maps: a distinct colour for each class.
    Colors,
    /// An ordinary resize in the source's own colours, in which thin strokes stay visible. It has the source's topology
    /// for certain only under [`OnLoss::Fail`] and [`OnLoss::Grow`]. A label map is drawn as by `Colors`, with soft edges.
    Natural,
    /// The border of each region and of its holes, [`Options::stroke`](crate::Options::stroke) pixels wide.
    Outline,
}

/// The kind of file that a result is written as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PNG, with as few bits a pixel as the picture needs.
    #[default]
    Png,
    /// The JSON report, which holds the PNG in base64.
    Json,
    /// WebP, which is lossless unless the parameter `quality` is given.
    Webp,
    /// TIFF.
    Tiff,
    /// COCO run-lengths, as JSON.
    Rle,
    /// JPEG, with transparency laid on white.
    Jpeg,
    /// The source's outlines as SVG paths.
    Svg,
    /// The source's outlines as GeoJSON polygons.
    Geojson,
    /// A Cloud Optimized GeoTIFF: the result, and then halvings of it that are each made from the source.
    Cog,
    /// The smallest format that suits the image. Only the service learns that a client shows WebP, so elsewhere this is
    /// JPEG for a picture without transparency, and PNG for all else.
    Auto,
}

impl Format {
    pub(crate) fn content_type(self) -> &'static str {
        match self {
            Self::Png | Self::Auto => "image/png",
            Self::Jpeg => "image/jpeg",
            Self::Webp => "image/webp",
            Self::Tiff | Self::Cog => "image/tiff",
            Self::Svg => "image/svg+xml",
            Self::Geojson => "application/geo+json",
            Self::Json | Self::Rle => "application/json",
        }
    }

    /// The extension of such a file, without the dot.
    #[cfg(feature = "cli")]
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Png | Self::Auto => "png",
            Self::Jpeg => "jpg",
            Self::Webp => "webp",
            Self::Tiff | Self::Cog => "tif",
            Self::Svg => "svg",
            Self::Geojson => "geojson",
            Self::Json | Self::Rle => "json",
        }
    }
}
