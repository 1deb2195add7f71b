//! Routes between source pixels, found on one thumbnail.

use serde::Serialize;

use crate::measure::paths::{self, Route};
use crate::pipeline::options::{self, Pair, Shrinking};
use crate::pipeline::output::Output;
use crate::pipeline::products::raster;
use crate::pipeline::report::{Report, Reportable};
use crate::pipeline::source::{Binary, Source};
use crate::pipeline::{Context, Error, Frame, Result};

/// The thumbnail's report, and a path for each pair.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct PathsReport {
    #[serde(flatten)]
    summary: Report,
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

/// Refuses too many pairs, and any point that lies outside the frame's window.
fn check_pairs(pairs: &[Pair], frame: &Frame, context: &Context) -> Result<()> {
    let limit = context.limits.max_list_length;
    if pairs.len() > limit {
        let what = format_args!("there are {} pairs", pairs.len());
        return Err(Error::too_large(what, "limits.max_list_length", limit as u64));
    }
    let window = frame.window;
    let is_inside =
        |(x, y): (u32, u32)| (window.left..window.right).contains(&x) && (window.top..window.bottom).contains(&y);
    if let Some((x, y)) = pairs.iter().flatten().find(|&&point| !is_inside(point)) {
        let place = if frame.size() == frame.original {
            format!("the {} image", frame.original)
        } else {
            "the crop".to_owned()
        };
        let detail = format!("pairs holds the point {x},{y}, which is outside {place}; coordinates count from 0");
        return Err(Error::parameter("pairs", detail));
    }
    Ok(())
}

/// Shrinks a mask, and finds a route for each pair of its pixels on the thumbnail's grid.
pub(crate) fn run(source: &Source<Binary>, shrinking: Shrinking, pairs: &[Pair], context: &Context) -> Result<Output> {
    let frame = source.frame;
    check_pairs(pairs, &frame, context)?;
    let window = frame.window;
    let within: Vec<Pair> = pairs.iter().map(|pair| pair.map(|(x, y)| (x - window.left, y - window.top))).collect();

    let outcome = raster::make_undrawn(source, shrinking, context)?;
    let grid = options::grid(frame.size(), outcome.picture.size());
    let routes = paths::route_all(&source.picture, &grid, &within, context.budget)?;
    context.lap("measure");

    let report = |(route, &[from, to]): (Route, &Pair)| PathReport {
        from: from.into(),
        to: to.into(),
        reachable: route.reachable,
        length: route.length,
        route: route.points.into_iter().map(|(x, y)| [x + window.left, y + window.top]).collect(),
        full_resolution: route.full_resolution,
    };
    let paths = routes.into_iter().zip(pairs).map(report).collect();
    let summary = Binary::report(source, &outcome, context)?;
    Ok(Output::of_report(&PathsReport { summary, paths }).with_outcome(source, outcome))
}
