//! Checked options with their defaults filled in, and the rules on which options go together.
//!
//! A refusal blames the option that has no effect, not the one that overrules it. Presets rely on that.

use super::choices::{Fit, Format, Method, Mode, Objective, OnLoss, Render};
use super::color::Color;
use super::context::Context;
use super::error::Error;
use super::framing::Framing;
use super::limits::Limits;
use super::operation::Operation;
use super::options::Options;
use super::parameter::Parameter;
use super::parameters::*;
use super::sizing::{Sizing, whole};
use crate::methods::{self, Tuning};
use crate::raster::{Rect, Size};
use crate::topology::Connectivity;

/// The side of the box that a thumbnail fits when no size is given.
const DEFAULT_SIDE: u32 = 256;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) mode: Mode,
    pub(crate) framing: Framing,
    pub(crate) connectivity: Connectivity,
    pub(crate) min_area: u32,
    pub(crate) ignore: Vec<String>,
    /// Whether a size was given, as opposed to taken by default.
    pub(crate) is_sized: bool,
    pub(crate) shrinking: Shrinking,
    pub(crate) drawing: Drawing,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shrinking {
    pub(crate) sizing: Sizing,
    pub(crate) method: Method,
    pub(crate) tuning: Tuning,
    pub(crate) on_loss: OnLoss,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Drawing {
    pub(crate) render: Render,
    pub(crate) color: Option<Color>,
    pub(crate) background: Option<Color>,
    pub(crate) zoom: u32,
    pub(crate) format: Format,
}

impl Drawing {
    /// The size of the image that shows a result of this size, if the limits allow it.
    pub(crate) fn image_size(self, source: Size, result: Size, limits: &Limits) -> Result<Size, Error> {
        let (size, zoom) = (if self.render == Render::Diff { source } else { result }, f64::from(self.zoom));
        limits.output(f64::from(size.width()) * zoom, f64::from(size.height()) * zoom)
    }
}

impl Options {
    /// Checks the options, and does `work` within their limits and their time.
    pub(crate) fn run<T>(
        &self,
        mode: Mode,
        work: impl FnOnce(&Plan, &Context) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let plan = self.plan(mode)?;
        Context::enter(&self.limits, &self.budget.at_most(self.time_limit), true, |context| work(&plan, context))
    }

    /// Fails if an option was given that this operation does not take.
    pub(crate) fn check_for(&self, operation: Operation) -> Result<(), Error> {
        let known = operation.parameters();
        match self.given().find(|given| known.iter().all(|known| known.name != given.name)) {
            Some(parameter) => Err(parameter.refusal(format_args!("does not apply to {}", operation.name()))),
            None => Ok(()),
        }
    }

    pub(super) fn plan(&self, mode: Mode) -> Result<Plan, Error> {
        if self.mode.is_some_and(|given| given != mode) {
            let pixels = if mode == Mode::Binary { "a mask" } else { "a label map" };
            return Err(MODE.parameter.refusal(format_args!("can only be {} for {pixels}", MODE.name_of(mode))));
        }
        self.check_ranges()?;
        self.check_mode(mode)?;
        let shrinking = self.shrinking()?;
        Ok(Plan {
            mode,
            framing: self.framing(shrinking.sizing)?,
            connectivity: self.connectivity,
            min_area: self.min_area,
            ignore: self.ignore.clone(),
            is_sized: self.factor.is_some() || self.width.is_some() || self.height.is_some(),
            shrinking,
            drawing: self.drawing(mode)?,
        })
    }

    /// The options that were given, of those that only some requests take.
    fn given(&self) -> impl Iterator<Item = &'static Parameter> {
        let all = [
            (&FACTOR, self.factor.is_some()),
            (&WIDTH, self.width.is_some()),
            (&HEIGHT, self.height.is_some()),
            (&FIT.parameter, self.fit.is_some()),
            (&DPR, self.dpr.is_some()),
            (&TRIM, self.trim),
            (&PADDING, self.padding.is_some()),
            (&METHOD.parameter, self.method.is_some()),
            (&OBJECTIVE.parameter, self.objective.is_some()),
            (&FOREGROUND_WEIGHT, self.foreground_weight.is_some()),
            (&REACH, self.reach.is_some()),
            (&ON_LOSS.parameter, self.on_loss.is_some()),
            (&IGNORE, !self.ignore.is_empty()),
            (&RENDER.parameter, self.render.is_some()),
            (&COLOR, self.color.is_some()),
            (&BACKGROUND, self.background.is_some()),
            (&ZOOM, self.zoom.is_some()),
            (&INCLUDE_DISTANCE, self.persistence),
        ];
        all.into_iter().filter_map(|(parameter, is_given)| is_given.then_some(parameter))
    }

    /// Fails if any of these was given. `why` follows the name.
    fn refuse(&self, parameters: &[&Parameter], why: impl std::fmt::Display) -> Result<(), Error> {
        match self.given().find(|given| parameters.iter().any(|parameter| parameter.name == given.name)) {
            Some(parameter) => Err(parameter.refusal(why)),
            None => Ok(()),
        }
    }

    fn check_ranges(&self) -> Result<(), Error> {
        let integers = [
            (&WIDTH, self.width),
            (&HEIGHT, self.height),
            (&PADDING, self.padding),
            (&REACH, self.reach),
            (&ZOOM, self.zoom),
        ];
        let integers = integers.map(|(parameter, value)| (parameter, value.map(f64::from)));
        for (parameter, value) in
            [(&DPR, self.dpr), (&FOREGROUND_WEIGHT, self.foreground_weight)].iter().chain(&integers)
        {
            if let Some(value) = value.filter(|&value| !parameter.admits(value)) {
                return Err(parameter.bad_value(value));
            }
        }
        let mut factors = self.factor.into_iter().flat_map(<[f64; 2]>::from);
        factors.find(|factor| !factor.is_finite() || *factor < 1.0).map_or(Ok(()), |bad| Err(FACTOR.bad_value(bad)))
    }

    fn check_mode(&self, mode: Mode) -> Result<(), Error> {
        let (method, render) = (self.method.unwrap_or_default(), self.render.unwrap_or_default());
        if mode == Mode::Binary {
            if render == Render::Colors {
                let detail =
                    "render=colors paints the classes of a label map; add mode=classes, or use render=components";
                return Err(Error::parameter("render", detail));
            }
            return self
                .refuse(&[&IGNORE], "applies only with mode=classes; in a binary picture, label chooses the values");
        }
        if !matches!(method, Method::Auto | Method::Area | Method::Nearest) {
            let name = METHOD.name_of(method);
            let detail = format!("method={name} is for binary pictures only; mode=classes takes auto, area or nearest");
            return Err(Error::parameter("method", detail));
        }
        if !matches!(render, Render::Binary | Render::Colors | Render::Diff) {
            let name = RENDER.name_of(render);
            let detail =
                format!("render={name} is for binary pictures only; mode=classes takes binary, colors or diff");
            return Err(Error::parameter("render", detail));
        }
        let binary_only = [&OBJECTIVE.parameter, &FOREGROUND_WEIGHT, &REACH, &COLOR, &INCLUDE_DISTANCE];
        self.refuse(&binary_only, "does not apply to mode=classes")
    }

    fn framing(&self, sizing: Sizing) -> Result<Framing, Error> {
        if !self.trim {
            self.refuse(&[&PADDING], "is the margin that trim leaves; add trim=true")?;
        }
        let crop = self.crop.map(|[x, y, width, height]| {
            let ends = x.checked_add(width).zip(y.checked_add(height)).filter(|_| width > 0 && height > 0);
            let (right, bottom) = ends.ok_or_else(|| CROP.bad_value(format_args!("{x},{y},{width},{height}")))?;
            Ok::<_, Error>(Rect { left: x, top: y, right, bottom })
        });
        Ok(Framing {
            crop: crop.transpose()?,
            trim: self.trim.then(|| self.padding.unwrap_or(0)),
            cover: if let Sizing::Cover(width, height) = sizing { Some((width, height)) } else { None },
        })
    }

    fn shrinking(&self) -> Result<Shrinking, Error> {
        let method = self.method.unwrap_or_default();
        if !matches!(method, Method::Auto | Method::Ip) {
            self.refuse(
                &[&OBJECTIVE.parameter, &FOREGROUND_WEIGHT, &REACH],
                format_args!("does not apply to method={}; only auto and ip take it", METHOD.name_of(method)),
            )?;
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
            self.refuse(&[&FOREGROUND_WEIGHT], "applies only with objective=window")?;
        }
        let is_exact = matches!(method, Method::Ip | Method::Dilation);
        let on_loss = self.on_loss.unwrap_or(if is_exact { OnLoss::Fail } else { OnLoss::Allow });
        Ok(Shrinking { sizing: self.sizing()?, method, tuning: Tuning { objective, reach: self.reach }, on_loss })
    }

    fn sizing(&self) -> Result<Sizing, Error> {
        let dpr = self.dpr.unwrap_or(1.0);
        if let Some((across, down)) = self.factor {
            let why = "cannot go with factor; give either factor, or width and height";
            self.refuse(&[&WIDTH, &HEIGHT, &FIT.parameter], why)?;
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
            (fit, ..) => Err(Error::parameter("fit", format!("fit={} needs both width and height", FIT.name_of(fit)))),
        }
    }

    fn drawing(&self, mode: Mode) -> Result<Drawing, Error> {
        let (render, color, background) = (self.render.unwrap_or_default(), self.color, self.background);
        let name = RENDER.name_of(render);
        if self.format == Format::Rle {
            if render != Render::Binary {
                let detail = format!("render={name} cannot go with format=rle, which holds only the mask");
                return Err(Error::parameter("render", detail));
            }
            self.refuse(&[&COLOR, &BACKGROUND], "cannot go with format=rle, which holds only the mask")?;
        }
        if self.format == Format::Webp && render == Render::Labels {
            return Err(FORMAT
                .parameter
                .refusal("cannot be webp for render=labels, which has 16 bits; use png or tiff"));
        }
        match render {
            Render::Binary if mode == Mode::Classes => {
                self.refuse(&[&BACKGROUND], "would add a value to the label map; use it with render=colors")?;
            }
            Render::Binary | Render::Smooth => {}
            Render::Components | Render::Colors => {
                self.refuse(&[&COLOR], format_args!("does not apply to render={name}, which has its own colours"))?;
            }
            Render::Diff | Render::Labels => {
                let why = format_args!("does not apply to render={name}, whose values have a fixed meaning");
                self.refuse(&[&COLOR, &BACKGROUND], why)?;
            }
        }
        if color.zip(background).is_some_and(|(color, background)| color.looks_like(background)) {
            return Err(BACKGROUND.refusal("is the same as color, so the picture would be blank"));
        }
        Ok(Drawing { render, color, background, zoom: self.zoom.unwrap_or(1), format: self.format })
    }
}
