//! The options that say how a file becomes a binary picture, and those of the gray operators.

use super::choices::{Mode, Named};
use super::operation::Operation;
use super::table::{Options, refuse};
use crate::foreground::{BinariseOptions, Foreground, Threshold};
use crate::gray::{Operator, Settings};
use crate::pipeline::{Error, Result};
use crate::samples::Selection;

#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub(crate) page: Selection,
    /// For a PDF or an SVG.
    pub(crate) dpi: Option<f64>,
    pub(crate) binarise: BinariseOptions,
    pub(crate) prefilter: Option<Filter>,
    /// The parameters that a warning must not suggest, since the operation does not take them.
    pub(crate) not_offered: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub(crate) operator: Operator,
    pub(crate) settings: Settings,
}

impl Options {
    pub(super) fn reading(&self, operation: Operation) -> Result<Reading> {
        if self.prefilter.is_some() {
            refuse!(self, [label], "selects class numbers, which a prefilter would change; give only one of the two");
        } else if operation != Operation::Gray {
            refuse!(self, [lambda, steps, direction], "is an option of prefilter, which is not given");
        }
        // A mask is told from its background by the whole picture, and a comparison moves its crop from image to image.
        let needed = self.crop.filter(|_| self.mode == Some(Mode::Classes) && operation != Operation::Compare);
        Ok(Reading {
            page: Selection { needed, ..self.selection(self.page) },
            dpi: self.dpi,
            binarise: binarise(self.foreground, self.threshold, self.label.clone()),
            prefilter: self.prefilter.as_ref().map(|prefilter| self.filter(prefilter.operator)).transpose()?,
            not_offered: match operation {
                Operation::Thumbnail => &[],
                _ if operation.takes_label_maps() => &["render"],
                _ => &["render", "mode"],
            },
        })
    }

    fn selection(&self, page: Option<u32>) -> Selection {
        Selection {
            index: page.unwrap_or(1) - 1,
            merges_masks: page.is_none() && self.mode == Some(Mode::Classes),
            needed: None,
        }
    }

    /// How the second image of a comparison is read: like the first, unless it has parameters of its own.
    pub(super) fn other_reading(&self, first: &Reading) -> Reading {
        let mut other = Reading { page: self.selection(self.other_page), ..first.clone() };
        if self.other_foreground.is_some() || self.other_threshold.is_some() || self.other_label.is_some() {
            other.binarise = binarise(self.other_foreground, self.other_threshold, self.other_label.clone());
        }
        other
    }

    pub(super) fn filter(&self, operator: Operator) -> Result<Filter> {
        let options = [
            ("lambda", operator.takes_lambda(), self.lambda.is_some()),
            ("steps", operator.takes_steps(), self.steps.is_some()),
            ("direction", operator.takes_direction(), self.direction.is_some()),
        ];
        if let Some((name, ..)) = options.iter().find(|&&(_, is_taken, is_given)| is_given && !is_taken) {
            let taken: Vec<_> = options.iter().filter(|option| option.1).map(|option| option.0).collect();
            let taken = if taken.is_empty() { "no options".to_owned() } else { taken.join(" and ") };
            return Err(Error::refusal(
                name,
                format_args!("does not apply to {}, which takes {taken}", operator.name()),
            ));
        }
        let settings = Settings {
            lambda: self.lambda.map(|lambda| lambda as u16),
            steps: self.steps,
            direction: self.direction,
            connectivity: self.connectivity.unwrap_or_default(),
        };
        Ok(Filter { operator, settings })
    }
}

fn binarise(foreground: Option<Foreground>, threshold: Option<Threshold>, labels: Option<Vec<i64>>) -> BinariseOptions {
    BinariseOptions {
        foreground: foreground.unwrap_or_default(),
        threshold: threshold.unwrap_or_default(),
        labels: labels.unwrap_or_default(),
    }
}
