//! Running a gray operator: filling in its defaults, and choosing its direction.

use super::classify::TypeCount;
use super::extrema::{self, Extremum};
use super::operator::{Direction, Operator, Settings};
use super::relief::Relief;
use super::{classify, crest, kernel, thinning};
use crate::budget::{Budget, Interrupted};
use crate::raster::GrayImage;

/// The result of a gray operator.
#[derive(Clone, Debug)]
pub(crate) struct Filtered {
    /// The image has the same size and depth as the input.
    pub(crate) image: GrayImage,
    /// The settings with defaults filled in, and `None` for those that the operator does not take.
    pub(crate) used: Settings,
    /// The extrema by falling dynamics. Only `Minima` and `Maxima` give any.
    pub(crate) extrema: Vec<Extremum>,
    /// The types of point. Only `Classify` gives any.
    pub(crate) types: Vec<TypeCount>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum GrayError {
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    /// The marker is missing, or on the wrong side of the image.
    #[error("{0}")]
    Marker(String),
}

/// Runs an operator. Only `Reconstruct` reads `marker`, which has the size and depth of the image.
pub(crate) fn apply(
    operator: Operator,
    image: GrayImage,
    marker: Option<GrayImage>,
    settings: &Settings,
    budget: &Budget,
) -> Result<Filtered, GrayError> {
    let mut used = settings.resolved(operator, image.max);
    let lambda = used.lambda.unwrap_or(0);
    let steps = used.steps.unwrap_or(0);
    let relief = Relief::new(image, settings.connectivity);
    let upper = used.direction == Some(Direction::Upper);
    let directed = |relief: Relief, work: &dyn Fn(&mut Relief) -> Result<(), Interrupted>| {
        let mut relief = relief.negated_if(upper);
        work(&mut relief).map(|()| relief.negated_if(upper).into_image())
    };
    let image = match operator {
        Operator::Thin => directed(relief, &|relief| thinning::thin(relief, steps, budget))?,
        Operator::HomotopicKernel => directed(relief, &|relief| kernel::homotopic(relief, budget))?,
        Operator::LevelingKernel => directed(relief, &|relief| kernel::leveling(relief, 0, budget))?,
        Operator::LambdaLeveling => directed(relief, &|relief| kernel::leveling(relief, lambda, budget))?,
        Operator::Skeleton => directed(relief, &|relief| kernel::skeleton(relief, lambda, budget))?,
        Operator::Denoise => directed(relief, &|relief| thinning::denoise(relief, steps, budget))?,
        Operator::CrestRestoration => directed(relief, &|relief| crest::mend(relief, lambda, steps, budget))?,
        Operator::Reconstruct => {
            let marker = marker.ok_or_else(|| GrayError::Marker("reconstruct needs a marker image".into()))?;
            let marker = Relief::new(marker, settings.connectivity);
            let direction = marker_direction(&marker, &relief, settings.direction)?;
            used.direction = Some(direction);
            let under = direction == Direction::Lower;
            let mut marker = marker.negated_if(under);
            kernel::reconstruct_over(&mut marker, &relief.negated_if(under), budget)?;
            marker.negated_if(under).into_image()
        }
        Operator::Minima | Operator::Maxima => {
            let (image, extrema) = extrema::find(relief, operator == Operator::Maxima, budget)?;
            return Ok(Filtered { image, used, extrema, types: Vec::new() });
        }
        Operator::Classify => {
            let (image, types) = classify::classify(&relief, budget)?;
            return Ok(Filtered { image, used, extrema: Vec::new(), types });
        }
    };
    Ok(Filtered { image, used, extrema: Vec::new(), types: Vec::new() })
}

/// Gives `Lower` for a marker under the image and `Upper` for one over it. A direction that was asked for must agree.
fn marker_direction(marker: &Relief, image: &Relief, asked: Option<Direction>) -> Result<Direction, GrayError> {
    let first = |wrong: fn(&u16, &u16) -> bool| {
        let index = marker.values.iter().zip(&image.values).position(|(marker, image)| wrong(marker, image))?;
        Some(format!("x={}, y={}", index % image.width(), index / image.width()))
    };
    let problem = match (asked, first(u16::gt), first(u16::lt)) {
        (None | Some(Direction::Lower), None, _) => return Ok(Direction::Lower),
        (None | Some(Direction::Upper), _, None) => return Ok(Direction::Upper),
        (Some(Direction::Lower), Some(lighter), _) => {
            format!("direction=lower needs a marker that is nowhere lighter than the image, but it is at {lighter}")
        }
        (Some(Direction::Upper), _, Some(darker)) => {
            format!("direction=upper needs a marker that is nowhere darker than the image, but it is at {darker}")
        }
        (None, Some(lighter), Some(darker)) => format!(
            "the marker must lie wholly under or wholly over the image, but it is lighter at {lighter} and darker at \
             {darker}"
        ),
    };
    Err(GrayError::Marker(problem))
}
