//! From what a caller asks for to a checked plan.
//!
//! `table` declares each option once, and `builder` has the other methods of [`Options`]. `values` holds parameters as
//! text, and `syntax` reads them. `resolved` then works out all that a request asks for, of which the main part is its
//! `plan`. Each part is made by its own constructor, which refuses the options that do not suit it. The rules that
//! several parts share are in `checks`.

mod builder;
mod checks;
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
mod thumbnail;
mod values;

pub use choices::{Fit, Format, Gravity, Method, Objective, OnLoss, Render};
pub(crate) use choices::{Mode, Named};
pub(crate) use cropping::Cropping;
pub(crate) use drawing::DrawingPlan;
pub(crate) use encoding::{Accepted, Encoding};
pub use operation::Operation;
#[cfg(feature = "cli")]
pub(crate) use parameter::{Group, Parameter, ValueType};
pub(crate) use plan::{ComparisonPlan, Motion, Plan, Product, ReportPlan, TransformPlan};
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
pub(crate) use thumbnail::{NaturalPlan, PlansByKind, RasterPlan, VectorFormat, VectorPlan};
pub(crate) use values::Values;
