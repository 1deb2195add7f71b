//! Routes between source pixels, found on one thumbnail.

use serde::Serialize;

use super::context::Context;
use super::options::{Pair, Shrinking};
use super::report::Summary;
use super::source::Source;
use super::{Error, Output, thumbnail};
use crate::measure::paths::{self, Route};

/// The thumbnail's report, and a path for each pair.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct PathsReport {
    #[serde(flatten)]
    summary: Summary,
    paths: Vec<PathReport>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct PathReport {
    from: [u32; 2],
    to: [u32; 2],
    /// Whether both are foreground pixels of one component of the source.
    reachable: bool,
    /// In source pixels; null when not reachable.
    length: Option<f64>,
    /// The first pixel, each turn, and the second pixel.
    route: Vec<[u32; 2]>,
    /// Whether the cells gave no route that could be proved short enough, so that a shortest one was found on the
    /// source's pixels alone.
    full_resolution: bool,
}

pub(super) fn run(source: &Source, options: Shrinking, pairs: &[Pair], context: &Context) -> Result<Output, Error> {
    let (size, limit) = (source.picture.size(), context.limits.max_list_length);
    if pairs.len() > limit {
        return Err(Error::too_large(
            format_args!("there are {} pairs", pairs.len()),
            "limits.max_list_length",
            limit as u64,
        ));
    }
    if let Some((x, y)) = pairs.iter().flatten().find(|&&(x, y)| x >= size.width() || y >= size.height()) {
        return Err(Error::parameter(
            "pairs",
            format!("pairs holds the point {x},{y}, which is outside the {size} image; coordinates count from 0"),
        ));
    }
    let outcome = thumbnail::shrink(source, options, context)?;
    let grid = thumbnail::grid(size, outcome.picture.size());
    let routes = paths::route_all(&source.picture, &grid, pairs, context.budget)?;
    context.lap("measure");

    let report = |(route, &[from, to]): (Route, &Pair)| PathReport {
        from: from.into(),
        to: to.into(),
        reachable: route.reachable,
        length: route.length,
        route: route.points.into_iter().map(Into::into).collect(),
        full_resolution: route.full_resolution,
    };
    let summary = outcome.summary(source, context);
    let verdict = Some((&summary).into());
    let output =
        Output::of_report(&PathsReport { summary, paths: routes.into_iter().zip(pairs).map(report).collect() });
    Ok(Output { verdict, cut_short: outcome.cut_short, ..output })
}
