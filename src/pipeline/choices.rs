//! The options that are a choice between a few names.

/// What the pixels of an image stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// A foreground and a background.
    Binary,
    /// A class for each value.
    Classes,
}

/// The way in which a picture is shrunk. The verifier judges the result of each of them alike.
///
/// ```
/// use topothumb::{Method, Options};
///
/// let provably_best = Options::new().factor(4.0).method(Method::Ip);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Always answers, and keeps all the topology that it can.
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
///
/// ```
/// use topothumb::{Objective, Options};
///
/// let most_overlap = Options::new().width(64).objective(Objective::Iou);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// Overlap, as long as thin parts stay and dust does not take over. It is the default of `Auto`, and only for it.
    Balanced,
    /// Intersection over union of the foreground, and nothing else.
    Iou,
    /// The window score of Chen & Peng, which is the default of `Ip`.
    Window,
    /// Overlap, plus a reward for the centre lines of thin strokes and gaps.
    Strokes,
}

/// What to do when the topology is not kept at the size asked for.
///
/// ```
/// use topothumb::{OnLoss, Options};
///
/// let smallest_exact = Options::new().width(1).on_loss(OnLoss::Grow);
/// ```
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
///
/// ```
/// use topothumb::{Fit, Options};
///
/// let square_cell = Options::new().width(96).height(96).fit(Fit::Contain);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fit {
    /// Keeps the proportions and never enlarges, so the result may be smaller than the box.
    #[default]
    Inside,
    /// Stretches the picture to the box.
    Fill,
    /// Keeps the proportions, shows the whole picture in the centre of the box, and pads the rest with background.
    Contain,
    /// Keeps the proportions, fills the box with the centre of the picture, and crops the rest.
    Cover,
}

/// How a result is drawn.
///
/// ```
/// use topothumb::{Options, Render};
///
/// let for_a_screen = Options::new().width(128).render(Render::Smooth);
/// ```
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
}

/// The kind of file that a result is written as.
///
/// ```
/// use topothumb::{Format, Mask, Options};
///
/// let mask = Mask::from_fn(64, 64, |x, y| x < y)?;
/// let file = topothumb::shrink(&mask, &Options::new().factor(4.0))?.encode(Format::Webp)?;
/// assert!(file.starts_with(b"RIFF"));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PNG, with as few bits a pixel as the picture needs.
    #[default]
    Png,
    /// The JSON report, which holds the PNG in base64.
    Json,
    /// Lossless WebP.
    Webp,
    /// TIFF.
    Tiff,
    /// COCO run-lengths, as JSON.
    Rle,
}

impl Format {
    pub(crate) fn content_type(self) -> &'static str {
        match self {
            Self::Png => "image/png",
            Self::Webp => "image/webp",
            Self::Tiff => "image/tiff",
            Self::Json | Self::Rle => "application/json",
        }
    }

    /// How the name of such a file ends, without the dot.
    #[cfg(feature = "cli")]
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Webp => "webp",
            Self::Tiff => "tif",
            Self::Json | Self::Rle => "json",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MagnifyMethod {
    Area,
    Mask,
}
