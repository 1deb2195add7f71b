//! From what a caller asks for to a checked plan.
//!
//! `table` declares each option once. `values` holds parameters as text, and `syntax` reads them. `plan` then resolves
//! them into what is to be made, with the help of `reading`, `shrinking`, `style` and `drawing`.

mod choices;
mod cropping;
mod drawing;
mod encoding;
mod operation;
mod parameter;
mod plan;
mod reading;
mod resolved;
mod shrinking;
mod sizing;
mod style;
mod syntax;
mod table;
mod typed;
mod values;

pub use choices::{Fit, Format, Gravity, Method, Objective, OnLoss, Render};
pub(crate) use choices::{Mode, Named};
pub(crate) use cropping::Cropping;
pub(crate) use drawing::Drawing;
pub(crate) use encoding::{Accepted, Encoding};
pub use operation::Operation;
#[cfg(feature = "cli")]
pub(crate) use parameter::{Group, Parameter, ValueType};
pub(crate) use plan::{
    ByKind, Comparing, Inquiry, Motion, Natural, Plan, Product, RasterPlan, TransformPlan, Vector, VectorFormat,
};
pub(crate) use reading::{Filter, Reading};
#[cfg(feature = "server")]
pub(crate) use resolved::DEFAULT_TIME_LIMIT;
pub(crate) use resolved::{Resolved, SecondImage};
pub(crate) use shrinking::{Margins, Preparation, Shrinking};
pub(crate) use sizing::{Sizing, grid, whole};
pub(crate) use style::{ClassColours, ClassStyle, MaskColours, MaskStyle, Style};
pub(crate) use syntax::{Ignored, Measures, Pair};
pub(crate) use table::MAX_REACH;
pub use table::Options;
pub(crate) use values::Values;
