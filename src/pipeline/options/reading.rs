//! The options that say how a file becomes a binary picture, and those of the gray operators.

use super::choices::{Mode, Named};
use super::operation::Operation;
use super::table::{Options, refuse};
use crate::foreground::{BinariseOptions, Foreground, Threshold};
use crate::gray::{Operator, Settings};
use crate::pipeline::{Error, Result};
use crate::samples::Selection;

/// How a page of a file is read as a mask or a label map.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub(crate) page: Selection,
    /// The resolution at which a PDF or an SVG is rasterised.
    pub(crate) dpi: Option<f64>,
    pub(crate) binarise: BinariseOptions,
    pub(crate) prefilter: Option<Filter>,
    /// The parameters that a warning must not suggest, since the operation does not take them.
    pub(crate) not_offered: &'static [&'static str],
}

impl Reading {
    pub(super) fn new(options: &Options, operation: Operation) -> Result<Self> {
        if options.prefilter.is_some() {
            refuse!(
                options,
                [label],
                "selects class numbers, which a prefilter would change; give only one of the two"
            );
        } else if operation != Operation::Gray {
            refuse!(options, [lambda, steps, direction], "is an option of prefilter, which is not given");
        }
        // Only a label map is decoded no further than its crop. A mask's foreground is chosen from the whole picture,
        // and a comparison moves its crop from one image to the other.
        let needed = options.crop.filter(|_| options.mode == Some(Mode::Classes) && operation != Operation::Compare);
        Ok(Self {
            page: Selection { needed, ..selection(options, options.page) },
            dpi: options.dpi,
            binarise: binarise(options.foreground, options.threshold, options.label.clone()),
            prefilter: options
                .prefilter
                .as_ref()
                .map(|prefilter| Filter::new(options, prefilter.operator))
                .transpose()?,
            not_offered: match operation {
                Operation::Thumbnail => &[],
                _ if operation.takes_label_maps() => &["render"],
                _ => &["render", "mode"],
            },
        })
    }

    /// How the second image of a comparison is read: like the first, unless it has parameters of its own.
    pub(super) fn of_other(options: &Options, first: &Reading) -> Self {
        let mut other = Self { page: selection(options, options.other_page), ..first.clone() };
        if options.other_foreground.is_some() || options.other_threshold.is_some() || options.other_label.is_some() {
            other.binarise = binarise(options.other_foreground, options.other_threshold, options.other_label.clone());
        }
        other
    }
}

/// A gray operator with its settings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub(crate) operator: Operator,
    pub(crate) settings: Settings,
}

impl Filter {
    /// Takes the settings of an operator from the options, and refuses those that it does not use.
    pub(super) fn new(options: &Options, operator: Operator) -> Result<Self> {
        let given = [
            ("lambda", options.lambda.is_some()),
            ("steps", options.steps.is_some()),
            ("direction", options.direction.is_some()),
        ];
        let takes = [
            ("lambda", operator.takes_lambda()),
            ("steps", operator.takes_steps()),
            ("direction", operator.takes_direction()),
        ];
        let taken = || takes.into_iter().filter_map(|(name, is_taken)| is_taken.then_some(name));
        let unused = given.into_iter().find(|&(name, is_given)| is_given && !taken().any(|taken| taken == name));
        if let Some((name, _)) = unused {
            let taken: Vec<_> = taken().collect();
            let taken = if taken.is_empty() { "no options".to_owned() } else { taken.join(" and ") };
            return Err(Error::refusal(
                name,
                format_args!("does not apply to {}, which takes {taken}", operator.name()),
            ));
        }
        let settings = Settings {
            lambda: options.lambda.map(|lambda| lambda as u16),
            steps: options.steps,
            direction: options.direction,
            connectivity: options.connectivity.unwrap_or_default(),
        };
        Ok(Self { operator, settings })
    }
}

/// Selects a page, which callers count from 1. With no page given, a label map merges all masks of a list.
fn selection(options: &Options, page: Option<u32>) -> Selection {
    Selection {
        index: page.unwrap_or(1) - 1,
        merges_masks: page.is_none() && options.mode == Some(Mode::Classes),
        needed: None,
    }
}

fn binarise(foreground: Option<Foreground>, threshold: Option<Threshold>, labels: Option<Vec<i64>>) -> BinariseOptions {
    BinariseOptions {
        foreground: foreground.unwrap_or_default(),
        threshold: threshold.unwrap_or_default(),
        labels: labels.unwrap_or_default(),
    }
}
