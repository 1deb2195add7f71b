//! The parameters that say how a file becomes a binary picture, and those of the gray operators.

use super::error::Error;
use super::operation::Operation;
use super::parameter::{Choice, Parameter};
use super::parameters::*;
use super::values::Values;
use crate::codec::{BinariseOptions, Foreground, Threshold};
use crate::gray::{Operator, Settings};

#[derive(Clone, Debug)]
pub(super) struct Reading {
    /// From 0.
    pub(super) page: u32,
    pub(super) binarise: BinariseOptions,
    pub(super) prefilter: Option<Filter>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Filter {
    pub(super) operator: Operator,
    pub(super) settings: Settings,
}

impl Reading {
    pub(super) fn parse(operation: Operation, values: &Values) -> Result<Self, Error> {
        let filter_options = [&LAMBDA, &STEPS, &DIRECTION.parameter];
        let prefilter = match values.read(&PREFILTER, operator_with_options)? {
            Some((operator, options)) => {
                let why = "selects class numbers, which a prefilter would change; give only one of the two";
                values.refuse(&[&LABEL], why)?;
                let mut values = values.clone();
                options.iter().try_for_each(|(name, value)| values.insert(&filter_options, name, value))?;
                Some(Filter::parse(operator, &values)?)
            }
            None if operation == Operation::Gray => None,
            None => values.refuse(&filter_options, "is an option of prefilter, which is not given").map(|()| None)?,
        };
        Ok(Self {
            page: values.integer(&PAGE)?.unwrap_or(1) - 1,
            binarise: binarise(values, &FOREGROUND, &THRESHOLD, &LABEL)?,
            prefilter,
        })
    }

    /// How the second image of a comparison is read: like the first, unless it has parameters of its own.
    pub(super) fn of_other(&self, values: &Values) -> Result<Self, Error> {
        let mut other = Self { page: values.integer(&OTHER_PAGE)?.unwrap_or(1) - 1, ..self.clone() };
        if [&OTHER_FOREGROUND.parameter, &OTHER_THRESHOLD, &OTHER_LABEL].iter().any(|parameter| values.has(parameter)) {
            other.binarise = binarise(values, &OTHER_FOREGROUND, &OTHER_THRESHOLD, &OTHER_LABEL)?;
        }
        Ok(other)
    }
}

/// Reads `denoise`, `denoise:steps=2,direction=upper` or `denoise(steps=2)`.
fn operator_with_options(text: &str) -> Option<(Operator, Vec<(String, String)>)> {
    let (name, options) = text.split_once([':', '(', ',', ';']).unwrap_or((text, ""));
    let operator = OPERATOR.find(name).filter(|found| !matches!(found, Operator::Reconstruct | Operator::Classify))?;
    let options = options.trim_end_matches(')').split([',', ':', ';']).filter(|option| !option.trim().is_empty());
    let options = options.map(|option| option.split_once('=').map(|(name, value)| (name.into(), value.into())));
    Some((operator, options.collect::<Option<_>>()?))
}

fn binarise(
    values: &Values,
    foreground: &Choice<Foreground>,
    threshold: &Parameter,
    label: &Parameter,
) -> Result<BinariseOptions, Error> {
    let level = |text: &str| match text {
        "auto" => Some(Threshold::Auto),
        "local" => Some(Threshold::Local),
        _ => text.parse::<f64>().ok().filter(|level| level.is_finite()).map(Threshold::At),
    };
    let numbers = |text: &str| text.split(',').map(|label| label.trim().parse().ok()).collect();
    Ok(BinariseOptions {
        foreground: values.choice(foreground)?.unwrap_or_default(),
        threshold: values.read(threshold, level)?.unwrap_or_default(),
        labels: values.read(label, numbers)?.unwrap_or_default(),
    })
}

impl Filter {
    pub(super) fn parse(operator: Operator, values: &Values) -> Result<Self, Error> {
        let options = [
            (&LAMBDA, operator.takes_lambda()),
            (&STEPS, operator.takes_steps()),
            (&DIRECTION.parameter, operator.takes_direction()),
        ];
        let taken: Vec<_> = options.iter().filter(|option| option.1).map(|option| option.0.name).collect();
        let others: Vec<_> = options.iter().filter(|option| !option.1).map(|option| option.0).collect();
        let taken = if taken.is_empty() { "no options".to_owned() } else { taken.join(" and ") };
        values.refuse(&others, &format!("does not apply to {}, which takes {taken}", OPERATOR.name_of(operator)))?;
        let settings = Settings {
            lambda: values.integer(&LAMBDA)?.map(|lambda| lambda as u16),
            steps: values.integer(&STEPS)?,
            direction: values.choice(&DIRECTION)?,
            connectivity: values.choice(&CONNECTIVITY)?.unwrap_or_default(),
        };
        Ok(Self { operator, settings })
    }
}
