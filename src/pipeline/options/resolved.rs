//! All that the parameters of a request on files ask for.

use std::time::Duration;

use super::choices::Format;
use super::encoding::Accepted;
use super::operation::Operation;
use super::parameter::Group;
use super::plan::{Inquiry, Plan, Product};
use super::reading::Reading;
use super::shrinking::Preparation;
use super::style::Style;
use super::table::{Options, refuse};
use super::values::Values;
use crate::gray::Operator;
use crate::pipeline::{Error, Result};
use crate::samples::Selection;

pub(crate) const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// A pyramid of a large map is many thumbnails, most of them large.
const DEFAULT_PYRAMID_TIME_LIMIT: Duration = Duration::from_secs(600);

#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub(crate) reading: Reading,
    pub(crate) preparation: Preparation,
    pub(crate) plan: Plan,
    /// The page of the second image, if that is drawn on.
    pub(crate) base: Option<Selection>,
    /// Of the answer, for naming it. What is made follows from the plan alone.
    pub(crate) format: Format,
    pub(crate) time_limit: Duration,
}

impl Resolved {
    /// Checks all the parameters of a request.
    pub(crate) fn new(operation: Operation, values: &Values, has_base: bool, accepted: Accepted) -> Result<Self> {
        let mut options = Options::parse(values)?;
        if let Some(prefilter) = &options.prefilter {
            let mut of_filters = operation.parameters();
            of_filters.retain(|known| known.group == Group::Gray);
            let mut values = values.clone();
            prefilter.options.iter().try_for_each(|(name, value)| values.insert(&of_filters, name, value))?;
            options = Options::parse(&values)?;
        }
        options.has_base = has_base;
        options.accepted = accepted;
        let reading = options.reading(operation)?;
        Ok(Self {
            plan: options.plan(operation, &reading)?,
            preparation: options.preparation()?,
            reading,
            base: options.base()?,
            format: if operation.draws() { options.format.unwrap_or_default() } else { Format::Json },
            time_limit: options.allowed_time(),
        })
    }

    pub(crate) fn second_image(&self) -> Option<SecondImage> {
        fn of_product<S: Style>(product: &Product<S>) -> Option<SecondImage> {
            match product {
                Product::Report(Inquiry::Comparison { other, .. }) => Some(SecondImage::Alike(other.page)),
                _ => None,
            }
        }
        if let Some(page) = self.base {
            return Some(SecondImage::Base(page));
        }
        match &self.plan {
            Plan::Mask(product) => of_product(product),
            Plan::LabelMap(product) => of_product(product),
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
    /// This page of it is drawn on.
    Base(Selection),
    /// This page of it is read in the way of the first image.
    Alike(Selection),
}

impl SecondImage {
    pub(crate) fn page(self) -> Selection {
        let (Self::Base(page) | Self::Alike(page)) = self;
        page
    }
}

impl Options {
    fn base(&self) -> Result<Option<Selection>> {
        if !self.has_base {
            refuse!(self, [base_page], "applies only with a base");
        }
        Ok(self.has_base.then(|| Selection { index: self.base_page.unwrap_or(1) - 1, ..Selection::default() }))
    }

    pub(super) fn allowed_time(&self) -> Duration {
        let default = if self.format == Some(Format::Cog) { DEFAULT_PYRAMID_TIME_LIMIT } else { DEFAULT_TIME_LIMIT };
        self.time_limit_ms.unwrap_or(default)
    }
}
