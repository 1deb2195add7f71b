//! The options that say which part of an image is used, and how it is shrunk.

use super::choices::{Fit, Method, Named, Objective, OnLoss};
use super::cropping::Cropping;
use super::sizing::{Sizing, screen_box};
use super::syntax::Ignored;
use super::table::{Options, refuse};
use crate::methods::{self, Tuning};
use crate::pipeline::{Error, Result};
use crate::raster::Rect;
use crate::topology::Connectivity;

/// The options that make a source of an image. They do not depend on the size, so one source serves many sizes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Preparation {
    pub(crate) cropping: Cropping,
    pub(crate) connectivity: Connectivity,
    pub(crate) min_area: u32,
    pub(crate) ignore: Vec<Ignored>,
}

impl Preparation {
    pub(super) fn new(options: &Options) -> Result<Self> {
        if options.trim.is_none() {
            refuse!(options, [padding], "is the margin that trim leaves; add trim=true");
        }
        if !matches!(options.fit, Some(Fit::Cover | Fit::Contain)) {
            refuse!(options, [gravity], "applies only with fit=cover or fit=contain");
        }
        let cropping = Cropping {
            crop: options.crop.map(|[x, y, width, height]| Rect::of(x..x + width, y..y + height)),
            trim: options.trim.map(|_| options.padding.unwrap_or(0)),
            cover: screen_box(options).filter(|_| options.fit == Some(Fit::Cover)),
            gravity: options.gravity.unwrap_or_default(),
            aspect: options.aspect,
            base: None,
        };
        Ok(Self {
            cropping,
            connectivity: options.connectivity.unwrap_or_default(),
            min_area: options.min_area.unwrap_or(0),
            ignore: options.ignore.clone().unwrap_or_default(),
        })
    }
}

/// The options that say to what size a source is shrunk, and by which method.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shrinking {
    pub(crate) sizing: Sizing,
    pub(crate) margins: Margins,
    pub(crate) method: Method,
    pub(crate) tuning: Tuning,
    pub(crate) on_loss: OnLoss,
    /// Whether errors and hints may suggest `on_loss=grow`.
    pub(crate) may_grow: bool,
    /// Whether the source is stretched over a base. Its own pixel grid then means nothing, so an enlarged edge may be
    /// straightened.
    pub(crate) is_on_base: bool,
}

/// What the margins of `fit=contain` show around a label map. Those of a mask are its background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Margins {
    /// Any one of the map's classes.
    AnyClass,
    /// The class that is drawn in the colour of the background.
    Background,
    /// Nothing that could be taken for a class.
    Empty,
}

impl Shrinking {
    pub(super) fn new(options: &Options) -> Result<Self> {
        let method = options.method.unwrap_or_default();
        if !matches!(method, Method::Auto | Method::Ip) {
            refuse!(
                options,
                [objective, foreground_weight, reach],
                format_args!("does not apply to method={}; only auto and ip take it", method.name())
            );
        }
        let objective = match (options.objective, method) {
            (Some(Objective::Balanced), Method::Ip) => {
                let detail = "objective=balanced is for method=auto only; method=ip takes window, iou or strokes";
                return Err(Error::parameter("objective", detail));
            }
            (Some(Objective::Window), _) | (None, Method::Ip) => {
                methods::Objective::Window { foreground_weight: options.foreground_weight.unwrap_or(1.0) }
            }
            (Some(Objective::Balanced) | None, _) => methods::Objective::Balanced,
            (Some(Objective::Iou), _) => methods::Objective::Iou,
            (Some(Objective::Strokes), _) => methods::Objective::Strokes,
        };
        if !matches!(objective, methods::Objective::Window { .. }) {
            refuse!(options, [foreground_weight], "applies only with objective=window");
        }
        let is_exact = matches!(method, Method::Ip | Method::Dilation);
        let on_loss = options.on_loss.unwrap_or(if is_exact { OnLoss::Fail } else { OnLoss::Allow });
        Ok(Self {
            sizing: Sizing::new(options)?,
            margins: Margins::AnyClass,
            method,
            tuning: Tuning { objective, reach: options.reach },
            on_loss,
            may_grow: true,
            is_on_base: options.has_base,
        })
    }

    /// Whether the default method is used with its default objective.
    pub(crate) fn is_balanced(self) -> bool {
        self.method == Method::Auto && self.tuning.objective == methods::Objective::Balanced
    }
}
