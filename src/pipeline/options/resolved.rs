//! All that the parameters of a request on files ask for.

use std::time::Duration;

use super::choices::Format;
use super::operation::Operation;
use super::parameter::Group;
use super::plan::{Inquiry, Plan, Product};
use super::reading::Reading;
use super::shrinking::Preparation;
use super::style::Style;
use super::table::Options;
use super::values::Values;
use crate::gray::Operator;
use crate::pipeline::Result;
use crate::samples::Selection;

pub(crate) const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// A pyramid of a large map is many thumbnails, most of them large.
const DEFAULT_PYRAMID_TIME_LIMIT: Duration = Duration::from_secs(600);

#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub(crate) reading: Reading,
    pub(crate) preparation: Preparation,
    pub(crate) plan: Plan,
    /// Of the answer, for naming it. What is made follows from the plan alone.
    pub(crate) format: Format,
    pub(crate) time_limit: Duration,
}

impl Resolved {
    /// Checks all the parameters of a request.
    pub(crate) fn new(operation: Operation, values: &Values, has_base: bool) -> Result<Self> {
        let mut options = Options::parse(values)?;
        if let Some(prefilter) = &options.prefilter {
            let mut of_filters = operation.parameters();
            of_filters.retain(|known| known.group == Group::Gray);
            let mut values = values.clone();
            prefilter.options.iter().try_for_each(|(name, value)| values.insert(&of_filters, name, value))?;
            options = Options::parse(&values)?;
        }
        options.has_base = has_base;
        let reading = options.reading(operation)?;
        Ok(Self {
            plan: options.plan(operation, &reading)?,
            preparation: options.preparation()?,
            reading,
            format: if operation.draws() { options.format.unwrap_or_default() } else { Format::Json },
            time_limit: options.allowed_time(),
        })
    }

    pub(crate) fn second_image(&self) -> Option<SecondImage> {
        fn of_product<S: Style>(product: &Product<S>) -> Option<SecondImage> {
            match product {
                Product::Raster(raster) if raster.drawing.has_base => Some(SecondImage::Base),
                Product::Report(Inquiry::Comparison { other, .. }) => Some(SecondImage::Alike(other.page)),
                _ => None,
            }
        }
        match &self.plan {
            Plan::Mask(product) => of_product(product),
            Plan::LabelMap(product) => of_product(product),
            Plan::ByKind(plans) => plans.mask.drawing.has_base.then_some(SecondImage::Base),
            Plan::Gray { filter, .. } if filter.operator == Operator::Reconstruct => {
                Some(SecondImage::Alike(Selection::default()))
            }
            _ => None,
        }
    }
}

/// What a request does with a second image.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SecondImage {
    /// Its first page is drawn on.
    Base,
    /// This page of it is read in the way of the first image.
    Alike(Selection),
}

impl SecondImage {
    pub(crate) fn page(self) -> Selection {
        match self {
            Self::Base => Selection::default(),
            Self::Alike(page) => page,
        }
    }
}

impl Options {
    pub(super) fn allowed_time(&self) -> Duration {
        let default = if self.format == Some(Format::Cog) { DEFAULT_PYRAMID_TIME_LIMIT } else { DEFAULT_TIME_LIMIT };
        self.time_limit_ms.unwrap_or(default)
    }
}
