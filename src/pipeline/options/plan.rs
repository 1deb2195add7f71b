//! Checked options with their defaults filled in, and the rules on which options go together.
//!
//! A refusal blames the option that has no effect, not the one that overrules it. Presets rely on that.

use std::time::Duration;

use super::choices::{Fit, Format, Method, Mode, Named, Objective, OnLoss, Render};
use super::cropping::Cropping;
use super::drawing::Drawing;
use super::operation::Operation;
use super::sizing::{Sizing, whole};
use super::syntax::{Ignored, Measures};
use super::table::{Options, refuse};
use crate::budget::Budget;
use crate::methods::{self, Tuning};
use crate::pipeline::{Error, Limits, Result};
use crate::raster::Rect;
use crate::topology::Connectivity;

/// The side of the box that a thumbnail fits when no size is given.
const DEFAULT_SIDE: u32 = 256;
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// A pyramid of a large map is many thumbnails, most of them large.
const DEFAULT_PYRAMID_TIME_LIMIT: Duration = Duration::from_secs(600);

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) mode: Mode,
    pub(crate) preparation: Preparation,
    /// Whether a size was given, as opposed to taken by default.
    pub(crate) is_sized: bool,
    pub(crate) fit: Fit,
    pub(crate) shrinking: Shrinking,
    pub(crate) drawing: Drawing,
    pub(crate) measures: Measures,
    pub(crate) time_limit: Duration,
}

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
    pub(crate) method: Method,
    pub(crate) tuning: Tuning,
    pub(crate) on_loss: OnLoss,
}

impl Options {
    /// Checks the options for an operation on pixels in memory. Also gives their limits, and a budget that starts now.
    pub(crate) fn check(&self, operation: Operation, mode: Mode) -> Result<(Plan, &Limits, Budget)> {
        if let Some((parameter, _)) = self.given().find(|(parameter, _)| parameter.offered_by(operation).is_none()) {
            return Err(Error::refusal(parameter.name, format_args!("does not apply to {}", operation.name())));
        }
        if self.mode.is_some_and(|given| given != mode) {
            let pixels = if mode == Mode::Binary { "a mask" } else { "a label map" };
            return Err(Error::refusal("mode", format_args!("can only be {} for {pixels}", mode.name())));
        }
        if let Some(error) = self.given().find_map(|(parameter, misfit)| Some(parameter.bad_value(misfit?))) {
            return Err(error);
        }
        let plan = self.plan(operation, mode)?;
        let budget = self.budget.at_most(plan.time_limit);
        Ok((plan, &self.limits, budget))
    }

    /// Each option must be within its range.
    pub(super) fn plan(&self, operation: Operation, mode: Mode) -> Result<Plan> {
        let format = if operation.draws() { self.format.unwrap_or_default() } else { Format::Json };
        if format.is_vector() {
            let why = format_args!("does not apply to format={}, which traces the source itself", format.name());
            refuse!(self, [method, objective, foreground_weight, reach, zoom], why);
        }
        if format == Format::Cog {
            refuse!(self, [zoom], "does not apply to format=cog, whose viewers choose their own");
            if self.on_loss == Some(OnLoss::Grow) {
                return Err(Error::refusal("on_loss", "cannot be grow with format=cog, whose levels have fixed sizes"));
            }
        }
        self.check_mode(mode)?;
        let shrinking = self.shrinking(operation)?;
        Ok(Plan {
            mode,
            preparation: self.preparation(shrinking.sizing)?,
            is_sized: self.factor.is_some() || self.width.is_some() || self.height.is_some(),
            fit: self.fit.unwrap_or_default(),
            shrinking,
            drawing: self.drawing(mode, format)?,
            measures: self.include.unwrap_or_default(),
            time_limit: self.time_limit_ms.unwrap_or(if format == Format::Cog {
                DEFAULT_PYRAMID_TIME_LIMIT
            } else {
                DEFAULT_TIME_LIMIT
            }),
        })
    }

    fn check_mode(&self, mode: Mode) -> Result<()> {
        let (method, render) = (self.method.unwrap_or_default(), self.render.unwrap_or_default());
        if mode == Mode::Binary {
            if render == Render::Colors {
                let detail =
                    "render=colors paints the classes of a label map; add mode=classes, or use render=components";
                return Err(Error::parameter("render", detail));
            }
            refuse!(self, [ignore], "applies only with mode=classes; in a binary picture, label chooses the values");
            return Ok(());
        }
        if !matches!(method, Method::Auto | Method::Area | Method::Nearest) {
            let name = method.name();
            let detail = format!("method={name} is for binary pictures only; mode=classes takes auto, area or nearest");
            return Err(Error::parameter("method", detail));
        }
        if !matches!(render, Render::Binary | Render::Natural | Render::Colors | Render::Outline | Render::Diff) {
            let name = render.name();
            let detail = format!(
                "render={name} is for binary pictures only; mode=classes takes binary, natural, colors, outline or diff"
            );
            return Err(Error::parameter("render", detail));
        }
        if let Some(objective @ (Objective::Window | Objective::Strokes)) = self.objective {
            let name = objective.name();
            let detail = format!("objective={name} is for binary pictures only; mode=classes takes balanced or iou");
            return Err(Error::parameter("objective", detail));
        }
        refuse!(self, [foreground_weight, reach], "does not apply to mode=classes");
        if render != Render::Outline {
            refuse!(self, [color], "does not apply to mode=classes, except with render=outline");
        }
        let why = "helps to choose a foreground, and with mode=classes every value is a class of its own";
        refuse!(self, [foreground, threshold, label, prefilter, other_foreground, other_threshold, other_label], why);
        refuse!(self, [include], "adds measures of binary pictures, and does not apply to mode=classes");
        Ok(())
    }

    fn preparation(&self, sizing: Sizing) -> Result<Preparation> {
        if self.trim.is_none() {
            refuse!(self, [padding], "is the margin that trim leaves; add trim=true");
        }
        let cropping = Cropping {
            crop: self.crop.map(|[x, y, width, height]| Rect::of(x..x + width, y..y + height)),
            trim: self.trim.map(|_| self.padding.unwrap_or(0)),
            cover: if let Sizing::Cover(width, height) = sizing { Some((width, height)) } else { None },
            aspect: self.aspect,
        };
        Ok(Preparation {
            cropping,
            connectivity: self.connectivity.unwrap_or_default(),
            min_area: self.min_area.unwrap_or(0),
            ignore: self.ignore.clone().unwrap_or_default(),
        })
    }

    fn shrinking(&self, operation: Operation) -> Result<Shrinking> {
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
            sizing: self.sizing(operation)?,
            method,
            tuning: Tuning { objective, reach: self.reach },
            on_loss,
        })
    }

    fn sizing(&self, operation: Operation) -> Result<Sizing> {
        let dpr = self.dpr.unwrap_or(1.0);
        if let Some((across, down)) = self.factor {
            let why = "cannot go with factor; give either factor, or width and height";
            refuse!(self, [width, height, fit], why);
            // A factor never enlarges, however dense the screen is.
            let dpr = dpr.min(across).min(down);
            return Ok(Sizing::Factor(across / dpr, down / dpr));
        }
        let dense = |side: u32| whole(f64::from(side) * dpr) as u32;
        match (self.fit.unwrap_or_default(), self.width.map(dense), self.height.map(dense)) {
            (Fit::Inside, None, None) => Ok(Sizing::Inside(Some(dense(DEFAULT_SIDE)), Some(dense(DEFAULT_SIDE)))),
            (Fit::Inside, width, height) => Ok(Sizing::Inside(width, height)),
            (Fit::Fill, Some(width), Some(height)) => Ok(Sizing::Fill(width, height)),
            (Fit::Contain, Some(width), Some(height)) => Ok(Sizing::Contain(width, height)),
            (Fit::Cover, Some(width), Some(height)) => Ok(Sizing::Cover(width, height)),
            // The other image is the box.
            _ if operation == Operation::Compare => Ok(Sizing::Inside(None, None)),
            (fit, ..) => Err(Error::parameter("fit", format!("fit={} needs both width and height", fit.name()))),
        }
    }
}
