//! An operation together with the parameters that only it takes.

use super::analyze::Measures;
use super::choices::{MagnifyMethod, Mode};
use super::error::Error;
use super::operation::Operation;
use super::parameters::*;
use super::paths::Pair;
use super::plan::Plan;
use super::reading::{Filter, Reading};
use super::transform::Transform;
use super::values::Values;
use crate::methods::rotate::Canvas;

#[derive(Clone, Debug)]
pub(super) enum Task {
    Thumbnail,
    Transform(Transform),
    Analyze(Measures),
    Compare { other: Reading, persistence: bool },
    Gray(Filter),
    Paths(Vec<Pair>),
}

impl Task {
    pub(super) fn parse(operation: Operation, values: &Values, reading: &Reading, plan: &Plan) -> Result<Self, Error> {
        if plan.mode == Mode::Classes {
            let choosers = [&FOREGROUND.parameter, &THRESHOLD, &LABEL, &PREFILTER];
            let of_other = [&OTHER_FOREGROUND.parameter, &OTHER_THRESHOLD, &OTHER_LABEL];
            let why = "helps to choose a foreground, and with mode=classes every value is a class of its own";
            values.refuse(&[&choosers[..], &of_other].concat(), why)?;
            values.refuse(&[&INCLUDE], "adds measures of binary pictures, and does not apply to mode=classes")?;
        }
        Ok(match operation {
            Operation::Thumbnail => Self::Thumbnail,
            Operation::Paths => Self::Paths(values.read(&PAIRS, pairs)?.ok_or_else(|| PAIRS.missing())?),
            Operation::Magnify => Self::Transform(Transform::Magnify {
                scale: values.ratio(&SCALE)?.ok_or_else(|| SCALE.missing())?,
                method: values.choice(&MAGNIFY_METHOD)?.unwrap_or(MagnifyMethod::Area),
            }),
            Operation::Rotate => Self::Transform(Transform::Rotate {
                degrees: values.number(&DEGREES)?.ok_or_else(|| DEGREES.missing())?,
                canvas: values.choice(&CANVAS)?.unwrap_or(Canvas::Tight),
            }),
            Operation::Analyze => {
                if !plan.is_sized {
                    values.refuse(
                        &[&FIT.parameter, &METHOD.parameter, &OBJECTIVE.parameter, &REACH, &ON_LOSS.parameter],
                        "applies only when a thumbnail is analysed; add factor, width or height",
                    )?;
                }
                Self::Analyze(values.read(&INCLUDE, measures)?.unwrap_or_default())
            }
            Operation::Compare => {
                Self::Compare { other: reading.of_other(values)?, persistence: values.has(&INCLUDE_DISTANCE) }
            }
            Operation::Gray => {
                let operator = values.choice(&OPERATOR)?.ok_or_else(|| OPERATOR.parameter.missing())?;
                Self::Gray(Filter::parse(operator, values)?)
            }
        })
    }
}

fn measures(list: &str) -> Option<Measures> {
    list.split(',').map(str::trim).try_fold(Measures::default(), |measures, word| match word {
        "persistence" => Some(Measures { persistence: true, ..measures }),
        "thinness" => Some(Measures { thinness: true, ..measures }),
        _ => None,
    })
}

/// Numbers in fours. Brackets and spaces are free; a group that ends within a pair is an error.
fn pairs(text: &str) -> Option<Vec<Pair>> {
    let mut numbers: Vec<u32> = Vec::new();
    let is_json = text.starts_with('[');
    for group in text.split(|c| c == ';' || c == '|' || (c == '\n' && !is_json)) {
        for word in group.split(|c: char| c.is_whitespace() || ",:[]()".contains(c)).filter(|word| !word.is_empty()) {
            numbers.push(word.parse().ok()?);
        }
        if !numbers.len().is_multiple_of(4) {
            return None;
        }
    }
    (!numbers.is_empty()).then(|| numbers.as_chunks().0.iter().map(|&[x1, y1, x2, y2]| [(x1, y1), (x2, y2)]).collect())
}
