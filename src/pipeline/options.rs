//! The options of a thumbnail as a caller gives them. `plan` checks them, and `query` reads them from text.

use std::time::Duration;

use super::choices::{Fit, Format, Method, Mode, Objective, OnLoss, Render};
use super::color::Color;
use super::limits::Limits;
use crate::budget::Budget;
use crate::topology::Connectivity;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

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
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct Options {
    pub(super) mode: Option<Mode>,
    pub(super) factor: Option<(f64, f64)>,
    pub(super) width: Option<u32>,
    pub(super) height: Option<u32>,
    pub(super) fit: Option<Fit>,
    pub(super) dpr: Option<f64>,
    pub(super) crop: Option<[u32; 4]>,
    pub(super) trim: bool,
    pub(super) padding: Option<u32>,
    pub(super) method: Option<Method>,
    pub(super) objective: Option<Objective>,
    pub(super) foreground_weight: Option<f64>,
    pub(super) reach: Option<u32>,
    pub(super) on_loss: Option<OnLoss>,
    pub(super) connectivity: Connectivity,
    pub(super) min_area: u32,
    pub(super) ignore: Vec<String>,
    pub(super) render: Option<Render>,
    pub(super) color: Option<Color>,
    pub(super) background: Option<Color>,
    pub(super) zoom: Option<u32>,
    pub(super) format: Format,
    /// Whether a comparison measures the distance between persistence diagrams.
    pub(crate) persistence: bool,
    pub(super) time_limit: Duration,
    pub(super) limits: Limits,
    pub(super) budget: Budget,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The defaults, which fit a picture inside 256 by 256 pixels and keep as much of its topology as they can.
    ///
    /// ```
    /// let options = topothumb::Options::new();
    /// ```
    pub fn new() -> Self {
        Self {
            mode: None,
            factor: None,
            width: None,
            height: None,
            fit: None,
            dpr: None,
            crop: None,
            trim: false,
            padding: None,
            method: None,
            objective: None,
            foreground_weight: None,
            reach: None,
            on_loss: None,
            connectivity: Connectivity::default(),
            min_area: 0,
            ignore: Vec::new(),
            render: None,
            color: None,
            background: None,
            zoom: None,
            format: Format::default(),
            persistence: false,
            time_limit: DEFAULT_TIME_LIMIT,
            limits: Limits::default(),
            budget: Budget::unlimited(),
        }
    }

    /// Makes each side this many times smaller, rounded to the nearest pixel. It is at least 1, and takes the place of
    /// a width and height.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().factor(2.5);
    /// ```
    pub fn factor(self, factor: f64) -> Self {
        Self { factor: Some((factor, factor)), ..self }
    }

    /// Like [`Options::factor`], with one factor across and another down.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().factors(4.0, 2.0);
    /// ```
    pub fn factors(self, across: f64, down: f64) -> Self {
        Self { factor: Some((across, down)), ..self }
    }

    /// The width of the box to fit. With no size given at all, the box is 256 by 256.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().width(128);
    /// ```
    pub fn width(self, width: u32) -> Self {
        Self { width: Some(width), ..self }
    }

    /// The height of the box to fit.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().width(128).height(96);
    /// ```
    pub fn height(self, height: u32) -> Self {
        Self { height: Some(height), ..self }
    }

    /// How the picture goes into the box. All but [`Fit::Inside`] need both a width and a height.
    ///
    /// ```
    /// use topothumb::{Fit, Options};
    ///
    /// let options = Options::new().width(224).height(224).fit(Fit::Fill);
    /// ```
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit: Some(fit), ..self }
    }

    /// The pixel density of the screen, from 1 to 4, which multiplies the size asked for.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().width(48).dpr(3.0); // 144 pixels wide
    /// ```
    pub fn dpr(self, dpr: f64) -> Self {
        Self { dpr: Some(dpr), ..self }
    }

    /// Works on this part of the source only. Boxes in the report keep the coordinates of the whole source.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().crop(100, 50, 300, 200).factor(4.0);
    /// ```
    pub fn crop(self, x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { crop: Some([x, y, width, height]), ..self }
    }

    /// Crops to the box around the foreground, after [`Options::crop`] and [`Options::min_area`].
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().trim(true).width(64);
    /// ```
    pub fn trim(self, trim: bool) -> Self {
        Self { trim, ..self }
    }

    /// The source pixels that [`Options::trim`] keeps on each side of the foreground, as far as the source reaches.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().trim(true).padding(8);
    /// ```
    pub fn padding(self, pixels: u32) -> Self {
        Self { padding: Some(pixels), ..self }
    }

    /// The way to shrink. The default is [`Method::Auto`].
    ///
    /// ```
    /// use topothumb::{Method, Options};
    ///
    /// let options = Options::new().method(Method::Area);
    /// ```
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// What [`Method::Auto`] or [`Method::Ip`] maximises.
    ///
    /// ```
    /// use topothumb::{Objective, Options};
    ///
    /// let options = Options::new().objective(Objective::Strokes);
    /// ```
    pub fn objective(self, objective: Objective) -> Self {
        Self { objective: Some(objective), ..self }
    }

    /// Multiplies the foreground's scores under [`Objective::Window`]. It is from 0.001 to 1000, and 1 by default.
    ///
    /// ```
    /// use topothumb::{Method, Options};
    ///
    /// let options = Options::new().method(Method::Ip).foreground_weight(2.0);
    /// ```
    pub fn foreground_weight(self, weight: f64) -> Self {
        Self { foreground_weight: Some(weight), ..self }
    }

    /// How far a region may move, in source pixels. The default is one cell for [`Method::Auto`], and a quarter of a
    /// cell for [`Method::Ip`].
    ///
    /// ```
    /// use topothumb::{Method, Options};
    ///
    /// let options = Options::new().factor(8.0).method(Method::Ip).reach(8);
    /// ```
    pub fn reach(self, pixels: u32) -> Self {
        Self { reach: Some(pixels), ..self }
    }

    /// What to do when the topology is not kept. The default is to fail for [`Method::Ip`] and [`Method::Dilation`],
    /// and otherwise to allow it.
    ///
    /// ```
    /// use topothumb::{OnLoss, Options};
    ///
    /// let options = Options::new().on_loss(OnLoss::Fail);
    /// ```
    pub fn on_loss(self, on_loss: OnLoss) -> Self {
        Self { on_loss: Some(on_loss), ..self }
    }

    /// Whether foreground pixels that touch at a corner are joined. By default they are.
    ///
    /// ```
    /// use topothumb::{Connectivity, Options};
    ///
    /// let options = Options::new().connectivity(Connectivity::Four);
    /// ```
    pub fn connectivity(self, connectivity: Connectivity) -> Self {
        Self { connectivity, ..self }
    }

    /// First removes components and fills holes of fewer pixels. The verdict then refers to the cleaned source.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().min_area(10);
    /// ```
    pub fn min_area(self, pixels: u32) -> Self {
        Self { min_area: pixels, ..self }
    }

    /// For label maps: the classes whose topology does not matter.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().ignore([255]);
    /// ```
    pub fn ignore(self, classes: impl IntoIterator<Item = i64>) -> Self {
        Self { ignore: classes.into_iter().map(|class| class.to_string()).collect(), ..self }
    }

    /// How [`Thumbnail::to_image`](crate::Thumbnail::to_image) and [`Thumbnail::encode`](crate::Thumbnail::encode) draw
    /// the result.
    ///
    /// ```
    /// use topothumb::{Options, Render};
    ///
    /// let options = Options::new().render(Render::Smooth);
    /// ```
    pub fn render(self, render: Render) -> Self {
        Self { render: Some(render), ..self }
    }

    /// The red, green, blue and alpha of the foreground, for [`Render::Binary`] and [`Render::Smooth`].
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().color([255, 59, 48, 160]);
    /// ```
    pub fn color(self, rgba: [u8; 4]) -> Self {
        Self { color: Some(Color(rgba)), ..self }
    }

    /// The red, green, blue and alpha of the background, and of what [`Fit::Contain`] adds.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let overlay = Options::new().color([255, 59, 48, 160]).background([0; 4]);
    /// ```
    pub fn background(self, rgba: [u8; 4]) -> Self {
        Self { background: Some(Color(rgba)), ..self }
    }

    /// Repeats each pixel of the drawn result this many times across and down.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().width(16).zoom(8);
    /// ```
    pub fn zoom(self, zoom: u32) -> Self {
        Self { zoom: Some(zoom), ..self }
    }

    /// How long each call may take. The default is ten seconds. A search that it ends still answers if it has a picture.
    ///
    /// ```
    /// use topothumb::Options;
    ///
    /// let options = Options::new().time_limit(std::time::Duration::from_millis(200));
    /// ```
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: limit, ..self }
    }

    /// Bounds on memory and on the length of reports, in place of the default ones.
    ///
    /// ```
    /// use topothumb::{Limits, Options};
    ///
    /// let mut limits = Limits::default();
    /// limits.max_changes = 10_000;
    /// let options = Options::new().limits(limits);
    /// ```
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// A budget through which another thread can cancel the work, or which keeps it on one thread. The time limit
    /// applies as well.
    ///
    /// ```
    /// use topothumb::{Budget, Options};
    ///
    /// let budget = Budget::unlimited().single_threaded();
    /// let options = Options::new().budget(budget.clone());
    /// budget.cancel(); // Every call with these options now stops.
    /// ```
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }
}
