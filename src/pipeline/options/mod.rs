//! From what a caller asks for to a checked plan.
//!
//! `table` declares each option once. `values` holds parameters as text, and `syntax` reads them. `plan`, `reading`,
//! `drawing` and `task` then say which options go together, and fill in the defaults.

mod choices;
mod cropping;
mod drawing;
mod operation;
mod parameter;
mod plan;
mod reading;
mod sizing;
mod syntax;
mod table;
mod task;
mod typed;
mod values;

pub use choices::{Fit, Format, Method, Objective, OnLoss, Render};
pub(crate) use choices::{Mode, Named};
pub(crate) use cropping::Cropping;
pub(crate) use drawing::{DEFAULT_QUALITY, Drawing};
pub use operation::Operation;
#[cfg(feature = "cli")]
pub(crate) use parameter::{Group, Kind, Parameter};
pub(crate) use plan::{Plan, Preparation, Shrinking};
pub(crate) use reading::{Filter, Reading};
pub(crate) use sizing::{Sizing, grid, whole};
pub(crate) use syntax::{Ignored, Pair};
pub(crate) use table::MAX_REACH;
pub use table::Options;
pub(crate) use task::{Task, Transform};
pub(crate) use values::Values;
