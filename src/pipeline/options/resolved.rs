//! All that the parameters of a request on files ask for.

use std::time::Duration;

use super::choices::Format;
use super::encoding::Accepted;
use super::operation::Operation;
use super::parameter::Group;
use super::plan::{Plan, Product, ReportPlan};
use super::reading::Reading;
use super::shrinking::Preparation;
use super::style::Style;
use super::table::{Options, refuse};
use super::values::Values;
use crate::gray::Operator;
use crate::pipeline::{Error, Result};
use crate::samples::Selection;

/// The time that a request may take if it gives no `time_limit_ms`.
pub(crate) const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// The default time for `format=cog` is longer, since a pyramid of a large map is many thumbnails, most of them large.
const DEFAULT_PYRAMID_TIME_LIMIT: Duration = Duration::from_secs(600);

/// The parameters of a request, checked and with every default filled in.
#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub(crate) reading: Reading,
    pub(crate) preparation: Preparation,
    pub(crate) plan: Plan,
    /// The page of the second image, if that image is a base.
    pub(crate) base: Option<Selection>,
    /// The format that the answer is expected to have, for naming its file. What is made follows from the plan alone.
    pub(crate) format: Format,
    pub(crate) time_limit: Duration,
}

impl Resolved {
    /// Checks all the parameters of a request.
    pub(crate) fn new(operation: Operation, values: &Values, has_base: bool, accepted: Accepted) -> Result<Self> {
        let mut options = Options::parse(values)?;
        // A prefilter can carry options of its own, as in `denoise:steps=2`. They count as parameters of the request.
        if let Some(prefilter) = &options.prefilter {
            let mut of_filters = operation.parameters();
            of_filters.retain(|known| known.group == Group::Gray);
            let mut values = values.clone();
            prefilter.options.iter().try_for_each(|(name, value)| values.insert(&of_filters, name, value))?;
            options = Options::parse(&values)?;
        }
        options.has_base = has_base;
        options.accepted = accepted;
        let reading = Reading::new(&options, operation)?;
        Ok(Self {
            plan: Plan::new(&options, operation, &reading)?,
            preparation: Preparation::new(&options)?,
            reading,
            base: base_page(&options)?,
            format: if operation.draws() { options.format.unwrap_or_default() } else { Format::Json },
            time_limit: time_limit(&options),
        })
    }

    /// What the request does with a second image, if it takes one.
    pub(crate) fn second_image(&self) -> Option<SecondImage> {
        fn of_product<S: Style>(product: &Product<S>) -> Option<SecondImage> {
            match product {
                Product::Report(ReportPlan::Comparison { other, .. }) => Some(SecondImage::Alike(other.page)),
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
    /// The thumbnail is drawn on this page of it.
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

/// The page of the base to draw on, if the request has a base.
fn base_page(options: &Options) -> Result<Option<Selection>> {
    if !options.has_base {
        refuse!(options, [base_page], "applies only with a base");
    }
    Ok(options.has_base.then(|| Selection { index: options.base_page.unwrap_or(1) - 1, ..Selection::default() }))
}

/// The time that a request may take: `time_limit_ms`, or the default for its format.
pub(super) fn time_limit(options: &Options) -> Duration {
    let default = if options.format == Some(Format::Cog) { DEFAULT_PYRAMID_TIME_LIMIT } else { DEFAULT_TIME_LIMIT };
    options.time_limit_ms.unwrap_or(default)
}
