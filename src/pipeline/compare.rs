//! Measuring one picture against another, of the same size or not.

use serde::Serialize;

use super::context::Context;
use super::options::Reading;
use super::output::Finding;
use super::report::{self, ChangeReport, Similarity, SourceReport};
use super::source::{self, Source};
use super::{Error, Output};
use crate::codec;
use crate::measure::similarity::{Ink, Overlap};
use crate::measure::{distortion, persistence};
use crate::methods::baseline;
use crate::raster::Grid;
use crate::topology::{Nearness, Picture, verify};

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct CompareReport {
    /// The field `image`.
    source: SourceReport,
    other: SourceReport,
    /// Whether the regions correspond one to one, each near its counterpart, with the same nesting.
    topology_preserved: bool,
    /// The difference in components plus the difference in holes.
    betti_error: u32,
    change_count: usize,
    /// The largest changes from `image` to `other`, in pixels of `image`.
    changes: Vec<ChangeReport>,
    similarity: Similarity,
    /// The share of pixels that differ, once the smaller picture is enlarged to match.
    mse: f64,
    /// The sum over those pixels of the distance to the nearest pixel of the other colour in `image`.
    bmse: f64,
    /// BMSE′: the mean of those distances.
    bmse_prime: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    persistence: Option<DistanceReport>,
}

/// Bottleneck distances in pixels of `image`. Null is infinite: just one of the pictures is empty.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct DistanceReport {
    /// The larger of the two below.
    bottleneck_distance: Option<f64>,
    components: Option<f64>,
    holes: Option<f64>,
}

/// Reads the second image. Cleaning is meant for the first one's scale, so it is skipped at any other size.
pub(super) fn read_other(bytes: &[u8], first: &Source, reading: &Reading, context: &Context) -> Result<Source, Error> {
    let same_size =
        context.decode(bytes, reading.page, |options| codec::probe(bytes, options))?.size == first.picture.size();
    let plain = Reading { min_area: 0, prefilter: None, ..reading.clone() };
    source::read(bytes, if same_size { reading } else { &plain }, context)
}

pub(super) fn run(first: &Source, second: &Source, with_persistence: bool, context: &Context) -> Result<Output, Error> {
    let (a, b, budget) = (&first.picture, &second.picture, context.budget);
    let verdict = verify(a, b, Nearness::between(a.size(), b.size()), budget)?;
    context.lap("verify");

    let common = context
        .limits
        .output(a.size().width().max(b.size().width()).into(), a.size().height().max(b.size().height()).into())?;
    let (before, after) =
        (baseline::nearest(a.bitmap(), common, budget)?, baseline::nearest(b.bitmap(), common, budget)?);
    let grid = Grid::new(a.size(), b.size()).filter(|_| a.size() != b.size());
    let ceiling = grid.map(|grid| Ink::count(a.bitmap(), &grid, budget).map(|ink| ink.ceiling())).transpose()?;
    let distortion = distortion::measure(&before, &after, budget)?;
    let persistence = with_persistence.then(|| distances(a, b, context)).transpose()?;
    context.lap("measure");

    let (source, result) = (first.report.topology, second.report.topology);
    let report = CompareReport {
        source: first.report.clone(),
        other: second.report.clone(),
        topology_preserved: verdict.preserved,
        betti_error: source.components.abs_diff(result.components) + source.holes.abs_diff(result.holes),
        change_count: verdict.changes.len(),
        changes: report::largest(&verdict.changes, context.limits.max_changes),
        similarity: Similarity::new(Overlap::between(&before, &after), ceiling),
        mse: distortion.mse,
        bmse: distortion.bmse,
        bmse_prime: distortion.bmse_normalised,
        persistence,
    };
    Ok(Output { verdict: Some(Finding { preserved: verdict.preserved, source, result }), ..Output::of_report(&report) })
}

fn distances(a: &Picture, b: &Picture, context: &Context) -> Result<DistanceReport, Error> {
    let diagram = |picture: &Picture| {
        let pixel = (
            f64::from(a.size().width()) / f64::from(picture.size().width()),
            f64::from(a.size().height()) / f64::from(picture.size().height()),
        );
        persistence::diagram(picture.bitmap(), picture.connectivity(), pixel, context.budget)
    };
    let (a, b) = (diagram(a)?, diagram(b)?);
    let components = persistence::bottleneck(&a.components, &b.components, context.budget)?;
    let holes = persistence::bottleneck(&a.holes, &b.holes, context.budget)?;
    let finite = |distance: f64| distance.is_finite().then_some(distance);
    Ok(DistanceReport {
        bottleneck_distance: finite(components.max(holes)),
        components: finite(components),
        holes: finite(holes),
    })
}
