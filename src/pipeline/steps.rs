//! The way of each kind of request through the pipeline.

use super::context::Context;
use super::draw::Base;
use super::error::Result;
use super::operations::analyze::{self, Analyzable};
use super::operations::compare::{self, Comparable};
use super::operations::{gray, info, paths};
use super::options::{Plan, Product, ReportPlan, Resolved};
use super::output::Output;
use super::products::vector::{self, Traceable};
use super::products::{by_kind, natural, pyramid, raster, transform};
use super::request::Request;
use super::source::{Binary, Classes, PictureKind};
use crate::formats::Input;

/// The images of a request. There is a second one exactly if the plan uses one.
#[derive(Clone, Copy)]
pub(crate) struct Images<'a> {
    pub(crate) first: &'a Input<'a>,
    pub(crate) second: Option<&'a Input<'a>>,
}

/// Runs a request on its images, by the steps that its plan calls for.
pub(super) fn answer(request: &Request, images: Images, context: &Context) -> Result<Output> {
    let is_checked = !request.is_unchecked_picture();
    let mut resolved = request.resolved.clone();
    let base = images.second.zip(resolved.base).map(|(input, page)| Base::open(input, page, context)).transpose()?;
    let base = base.as_ref();
    if let Some(base) = base {
        resolved.preparation.cropping = resolved.preparation.cropping.over(&base.page)?;
    }
    let resolved = &resolved;
    let Resolved { reading, preparation, .. } = resolved;
    match &resolved.plan {
        Plan::Mask(product) => make::<Binary>(product, resolved, images, base, context),
        Plan::LabelMap(product) => make::<Classes>(product, resolved, images, base, context),
        Plan::Natural(plan) => natural::answer(images.first, resolved, *plan, is_checked, context),
        Plan::ByKind(plans) => by_kind::answer(images.first, base, resolved, plans, is_checked, context),
        Plan::Transform(plan) => {
            let source = Binary::open(images.first, reading, preparation, context)?;
            let rendered = transform::make(&source, *plan, context)?;
            raster::deliver(&source, rendered, plan.drawing, None, context)
        }
        Plan::Paths { shrinking, pairs } => {
            paths::run(&*Binary::open(images.first, reading, preparation, context)?, *shrinking, pairs, context)
        }
        Plan::Info { thumbnail, wants_placeholder } => {
            let make = || by_kind::answer(images.first, None, resolved, thumbnail, is_checked, context);
            info::run(images.first, reading.page, wants_placeholder.then(make).transpose()?, context)
        }
        Plan::Gray { filter, encoding } => {
            gray::run(images.first, images.second, reading.page, *filter, *encoding, context)
        }
    }
}

/// Makes a product of a mask or of a label map, for which the steps are the same.
fn make<K: Traceable + Analyzable + Comparable>(
    product: &Product<K::Style>,
    resolved: &Resolved,
    images: Images,
    base: Option<&Base>,
    context: &Context,
) -> Result<Output> {
    let Resolved { reading, preparation, .. } = resolved;
    let open = || K::open(images.first, reading, preparation, context);
    match product {
        Product::Raster(plan) => raster::answer(&*open()?, *plan, base, context),
        Product::Vector(plan) => vector::make(&*open()?, *plan, context),
        Product::Pyramid(plan) => pyramid::make(&*open()?, *plan, context),
        Product::Report(ReportPlan::Analysis { thumbnail, measures }) => {
            analyze::run(&*open()?, *thumbnail, *measures, context)
        }
        Product::Report(ReportPlan::Comparison { other, plan }) => {
            let files = [(images.first, reading), (images.second.unwrap_or(images.first), other)];
            compare::run::<K>(files, preparation, *plan, context)
        }
    }
}
