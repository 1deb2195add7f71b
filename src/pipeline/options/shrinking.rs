//! The options that say which part of an image is used, and how it is shrunk.

use super::choices::{Fit, Method, Mode, Named, Objective, OnLoss, Render};
use super::cropping::Cropping;
use super::sizing::{Sizing, whole};
use super::syntax::Ignored;
use super::table::{Options, refuse};
use crate::methods::{self, Tuning};
use crate::pipeline::{Error, Result};
use crate::raster::Rect;
use crate::topology::Connectivity;

/// The side of the box that a thumbnail fits when no size is given.
const DEFAULT_SIDE: u32 = 256;

/// All that decides what is made of an image before it is shrunk.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Preparation {
    pub(crate) cropping: Cropping,
    pub(crate) connectivity: Connectivity,
    pub(crate) min_area: u32,
    pub(crate) ignore: Vec<Ignored>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shrinking {
    pub(crate) sizing: Sizing,
    pub(crate) margins: Margins,
    pub(crate) method: Method,
    pub(crate) tuning: Tuning,
    pub(crate) on_loss: OnLoss,
    /// Whether `on_loss=grow` may be suggested.
    pub(crate) may_grow: bool,
    /// Whether the source is stretched over a base, so that its pixels are no part of its look.
    pub(crate) is_on_base: bool,
}

/// What the margins of `fit=contain` show around a label map. Those of a mask are its background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Margins {
    /// One of its classes.
    AnyClass,
    /// The class that is drawn in the colour of the background.
    Background,
    /// Nothing that could be taken for a class.
    Empty,
}

impl Shrinking {
    /// Whether it is the default method with its default objective.
    pub(crate) fn is_balanced(self) -> bool {
        self.method == Method::Auto && self.tuning.objective == methods::Objective::Balanced
    }
}

impl Options {
    pub(super) fn check_mode(&self, mode: Mode) -> Result<()> {
        if mode == Mode::Binary {
            refuse!(self, [ignore], "applies only with mode=classes; in a binary picture, label chooses the values");
            return Ok(());
        }
        let method = self.method.unwrap_or_default();
        if !matches!(method, Method::Auto | Method::Area | Method::Nearest) {
            let name = method.name();
            let detail = format!("method={name} is for binary pictures only; mode=classes takes auto, area or nearest");
            return Err(Error::parameter("method", detail));
        }
        if let Some(objective @ (Objective::Window | Objective::Strokes)) = self.objective {
            let name = objective.name();
            let detail = format!("objective={name} is for binary pictures only; mode=classes takes balanced or iou");
            return Err(Error::parameter("objective", detail));
        }
        refuse!(self, [foreground_weight, reach], "does not apply to mode=classes");
        if self.render != Some(Render::Outline) {
            refuse!(self, [color], "does not apply to mode=classes, except with render=outline");
        }
        let why = "helps to choose a foreground, and with mode=classes every value is a class of its own";
        refuse!(self, [foreground, threshold, label, prefilter, other_foreground, other_threshold, other_label], why);
        refuse!(self, [include], "adds measures of binary pictures, and does not apply to mode=classes");
        Ok(())
    }

    pub(crate) fn preparation(&self) -> Result<Preparation> {
        if self.trim.is_none() {
            refuse!(self, [padding], "is the margin that trim leaves; add trim=true");
        }
        if !matches!(self.fit, Some(Fit::Cover | Fit::Contain)) {
            refuse!(self, [gravity], "applies only with fit=cover or fit=contain");
        }
        let cropping = Cropping {
            crop: self.crop.map(|[x, y, width, height]| Rect::of(x..x + width, y..y + height)),
            trim: self.trim.map(|_| self.padding.unwrap_or(0)),
            cover: self.dense_box().filter(|_| self.fit == Some(Fit::Cover)),
            gravity: self.gravity.unwrap_or_default(),
            aspect: self.aspect,
            base: None,
        };
        Ok(Preparation {
            cropping,
            connectivity: self.connectivity.unwrap_or_default(),
            min_area: self.min_area.unwrap_or(0),
            ignore: self.ignore.clone().unwrap_or_default(),
        })
    }

    pub(super) fn shrinking(&self) -> Result<Shrinking> {
        let method = self.method.unwrap_or_default();
        if !matches!(method, Method::Auto | Method::Ip) {
            refuse!(
                self,
                [objective, foreground_weight, reach],
                format_args!("does not apply to method={}; only auto and ip take it", method.name())
            );
        }
        let objective = match (self.objective, method) {
            (Some(Objective::Balanced), Method::Ip) => {
                let detail = "objective=balanced is for method=auto only; method=ip takes window, iou or strokes";
                return Err(Error::parameter("objective", detail));
            }
            (Some(Objective::Window), _) | (None, Method::Ip) => {
                methods::Objective::Window { foreground_weight: self.foreground_weight.unwrap_or(1.0) }
            }
            (Some(Objective::Balanced) | None, _) => methods::Objective::Balanced,
            (Some(Objective::Iou), _) => methods::Objective::Iou,
            (Some(Objective::Strokes), _) => methods::Objective::Strokes,
        };
        if !matches!(objective, methods::Objective::Window { .. }) {
            refuse!(self, [foreground_weight], "applies only with objective=window");
        }
        let is_exact = matches!(method, Method::Ip | Method::Dilation);
        let on_loss = self.on_loss.unwrap_or(if is_exact { OnLoss::Fail } else { OnLoss::Allow });
        Ok(Shrinking {
            sizing: self.sizing()?,
            margins: Margins::AnyClass,
            method,
            tuning: Tuning { objective, reach: self.reach },
            on_loss,
            may_grow: true,
            is_on_base: self.has_base,
        })
    }

    /// A length in pixels of the screen.
    fn dense(&self, length: u32) -> u32 {
        whole(f64::from(length) * self.dpr.unwrap_or(1.0)) as u32
    }

    fn dense_box(&self) -> Option<(u32, u32)> {
        Some((self.dense(self.width?), self.dense(self.height?)))
    }

    pub(super) fn sizing(&self) -> Result<Sizing> {
        if let Some((across, down)) = self.factor {
            let why = "cannot go with factor; give either factor, or width and height";
            refuse!(self, [width, height, fit], why);
            // A factor never enlarges, however dense the screen is.
            let dpr = self.dpr.unwrap_or(1.0).min(across).min(down);
            return Ok(Sizing::Factor(across / dpr, down / dpr));
        }
        let dense = |side: u32| self.dense(side);
        match (self.fit.unwrap_or_default(), self.width.map(dense), self.height.map(dense)) {
            (Fit::Inside, None, None) => Ok(Sizing::Inside(Some(dense(DEFAULT_SIDE)), Some(dense(DEFAULT_SIDE)))),
            (Fit::Inside, width, height) => Ok(Sizing::Inside(width, height)),
            (Fit::Fill, Some(width), Some(height)) => Ok(Sizing::Fill(width, height)),
            (Fit::Contain, Some(width), Some(height)) => {
                Ok(Sizing::Contain(width, height, self.gravity.unwrap_or_default()))
            }
            (Fit::Cover, Some(width), Some(height)) => Ok(Sizing::Cover(width, height)),
            (fit, ..) => Err(Error::parameter("fit", format!("fit={} needs both width and height", fit.name()))),
        }
    }
}
