//! Typed options, and the rules on which parameters go together.

use super::parameters::*;
use super::values::{Values, missing};
use super::{Error, Operation};
use crate::codec::{BinariseOptions, Foreground, Threshold};
use crate::gray::{Operator, Settings};
use crate::methods::rotate::Canvas;
use crate::methods::{Objective, Tuning};
use crate::topology::Connectivity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Auto,
    Ip,
    Acn,
    Mask,
    Dilation,
    Area,
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MagnifyMethod {
    Area,
    Mask,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ObjectiveName {
    Iou,
    Window,
    Strokes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OnLoss {
    Allow,
    Fail,
    Grow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    Inside,
    Fill,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Render {
    Binary,
    Components,
    Diff,
    Labels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Png,
    Json,
}

/// How large a thumbnail is to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sizing {
    Factor(f64, f64),
    Inside(Option<u32>, Option<u32>),
    Fill(u32, u32),
}

/// How a file becomes a binary picture.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    /// From 0.
    pub(super) page: u32,
    pub(super) binarise: BinariseOptions,
    pub(super) connectivity: Connectivity,
    pub(super) min_area: u32,
    pub(super) prefilter: Option<Filter>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Filter {
    pub(super) operator: Operator,
    pub(super) settings: Settings,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shrinking {
    pub(super) sizing: Sizing,
    pub(super) method: Method,
    pub(super) tuning: Tuning,
    pub(super) on_loss: OnLoss,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Drawing {
    pub(super) render: Render,
    pub(super) zoom: u32,
    pub(super) format: Format,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Transform {
    Magnify { scale: (f64, f64), method: MagnifyMethod },
    Rotate { degrees: f64, canvas: Canvas },
}

pub(super) type Pair = [(u32, u32); 2];

/// An operation with the options that are its own.
#[derive(Clone, Debug)]
pub(super) enum Task {
    Thumbnail(Shrinking),
    Transform(Transform, OnLoss),
    Analyze { persistence: bool, thinness: bool },
    Compare { other: Reading, persistence: bool },
    Gray(Filter),
    Paths(Shrinking, Vec<Pair>),
}

impl Task {
    pub(super) fn parse(operation: Operation, values: &Values, reading: &Reading) -> Result<Self, Error> {
        let on_loss = || Ok::<_, Error>(values.choice(&ON_LOSS_AT_FIXED_SIZE)?.unwrap_or(OnLoss::Allow));
        Ok(match operation {
            Operation::Thumbnail => Self::Thumbnail(Shrinking::parse(values)?),
            Operation::Paths => {
                Self::Paths(Shrinking::parse(values)?, values.read(&PAIRS, pairs)?.ok_or_else(|| missing(&PAIRS))?)
            }
            Operation::Magnify => {
                let scale = values.ratio(&SCALE)?.ok_or_else(|| missing(&SCALE))?;
                Self::Transform(
                    Transform::Magnify {
                        scale,
                        method: values.choice(&MAGNIFY_METHOD)?.unwrap_or(MagnifyMethod::Area),
                    },
                    on_loss()?,
                )
            }
            Operation::Rotate => {
                let degrees = values.number(&DEGREES)?.ok_or_else(|| missing(&DEGREES))?;
                Self::Transform(
                    Transform::Rotate { degrees, canvas: values.choice(&CANVAS)?.unwrap_or(Canvas::Tight) },
                    on_loss()?,
                )
            }
            Operation::Analyze => {
                let words = |list: &str| {
                    list.split(',').map(str::trim).try_fold(
                        (false, false),
                        |(persistence, thinness), word| match word {
                            "persistence" => Some((true, thinness)),
                            "thinness" => Some((persistence, true)),
                            _ => None,
                        },
                    )
                };
                let (persistence, thinness) = values.read(&INCLUDE, words)?.unwrap_or_default();
                Self::Analyze { persistence, thinness }
            }
            Operation::Compare => {
                let mut other = Reading { page: values.integer(&OTHER_PAGE)?.unwrap_or(1) - 1, ..reading.clone() };
                if [&OTHER_FOREGROUND.parameter, &OTHER_THRESHOLD, &OTHER_LABEL]
                    .iter()
                    .any(|parameter| values.has(parameter))
                {
                    other.binarise = binarise(values, &OTHER_FOREGROUND, &OTHER_THRESHOLD, &OTHER_LABEL)?;
                }
                Self::Compare { other, persistence: values.choice(&INCLUDE_DISTANCE)?.is_some() }
            }
            Operation::Gray => Self::Gray(Filter::parse(
                values.choice(&OPERATOR)?.ok_or_else(|| missing(&OPERATOR.parameter))?,
                values,
            )?),
        })
    }
}

impl Reading {
    pub(super) fn parse(operation: Operation, values: &Values) -> Result<Self, Error> {
        let prefilter = values.read(&PREFILTER, |text| {
            let (name, options) = text.split_once([':', '(', ',', ';']).unwrap_or((text, ""));
            let operator = OPERATOR
                .find(name)
                .filter(|operator| !matches!(operator, Operator::Reconstruct | Operator::Classify))?;
            let options =
                options.trim_end_matches(')').split([',', ':', ';']).filter(|option| !option.trim().is_empty());
            let options =
                options.map(|option| option.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())));
            Some((operator, options.collect::<Option<Vec<_>>>()?))
        })?;
        let filter_options = [&LAMBDA, &STEPS, &DIRECTION.parameter];
        let prefilter = match prefilter {
            Some((operator, options)) => {
                values.refuse(
                    &[&LABEL],
                    "selects class numbers, which a prefilter would change; give only one of the two",
                )?;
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
            connectivity: values.choice(&CONNECTIVITY)?.unwrap_or_default(),
            min_area: values.integer(&MIN_AREA)?.unwrap_or(0),
            prefilter,
        })
    }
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
    Ok(BinariseOptions {
        foreground: values.choice(foreground)?.unwrap_or_default(),
        threshold: values.read(threshold, level)?.unwrap_or_default(),
        labels: values
            .read(label, |text| text.split(',').map(|label| label.trim().parse().ok()).collect())?
            .unwrap_or_default(),
    })
}

impl Filter {
    fn parse(operator: Operator, values: &Values) -> Result<Self, Error> {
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

impl Shrinking {
    fn parse(values: &Values) -> Result<Self, Error> {
        let method = values.choice(&METHOD)?.unwrap_or(Method::Auto);
        let (objective, weight, reach) =
            (values.choice(&OBJECTIVE)?, values.number(&FOREGROUND_WEIGHT)?, values.integer(&REACH)?);
        if !matches!(method, Method::Auto | Method::Ip) {
            let why = format!("does not apply to method={}; only auto and ip take it", METHOD.name_of(method));
            values.refuse(&[&OBJECTIVE.parameter, &FOREGROUND_WEIGHT, &REACH], &why)?;
        }
        let objective =
            match objective.unwrap_or(if method == Method::Ip { ObjectiveName::Window } else { ObjectiveName::Iou }) {
                ObjectiveName::Window => Objective::Window { foreground_weight: weight.unwrap_or(1.0) },
                other => {
                    values.refuse(&[&FOREGROUND_WEIGHT], "applies only with objective=window")?;
                    if other == ObjectiveName::Iou { Objective::Iou } else { Objective::Strokes }
                }
            };
        let exact = matches!(method, Method::Ip | Method::Dilation);
        let on_loss = values.choice(&ON_LOSS)?.unwrap_or(if exact { OnLoss::Fail } else { OnLoss::Allow });
        Ok(Self { sizing: Sizing::parse(values)?, method, tuning: Tuning { objective, reach }, on_loss })
    }
}

impl Sizing {
    fn parse(values: &Values) -> Result<Self, Error> {
        if let Some((across, down)) = values.ratio(&FACTOR)? {
            values.refuse(
                &[&WIDTH, &HEIGHT, &FIT.parameter],
                "cannot go with factor; give either factor, or width and height",
            )?;
            return Ok(Self::Factor(across, down));
        }
        match (values.choice(&FIT)?, values.integer(&WIDTH)?, values.integer(&HEIGHT)?) {
            (Some(Fit::Fill), Some(width), Some(height)) => Ok(Self::Fill(width, height)),
            (Some(Fit::Fill), ..) => Err(Error::parameter("fit", "fit=fill needs both width and height")),
            (_, None, None) => Ok(Self::Inside(Some(256), Some(256))),
            (_, width, height) => Ok(Self::Inside(width, height)),
        }
    }
}

impl Drawing {
    pub(super) fn parse(operation: Operation, values: &Values) -> Result<Self, Error> {
        let formats = if operation.draws() { &FORMAT } else { &JSON_ONLY };
        Ok(Self {
            render: values.choice(&RENDER)?.unwrap_or(Render::Binary),
            zoom: values.integer(&ZOOM)?.unwrap_or(1),
            format: values.choice(formats)?.unwrap_or(formats.values[0]),
        })
    }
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
