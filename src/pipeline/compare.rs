//! Measuring one picture against another, of the same size or not.

use serde::Serialize;

use super::advice::Advice;
use super::context::Context;
use super::error::Error;
use super::framing::Framing;
use super::output::Output;
use super::plan::Plan;
use super::read;
use super::reading::Reading;
use super::report::{self, Change, Similarity, SourceReport, Verdict};
use super::source::{self, Decoded, SourcePicture};
use crate::codec::{self, BinariseOptions, Foreground, Polarity, WarningCode};
use crate::measure::retreat::max_retreat;
use crate::measure::similarity::{Ink, Overlap};
use crate::measure::{distortion, persistence};
use crate::methods::baseline;
use crate::raster::Grid;
use crate::topology::{Nearness, Picture, verify};

#[derive(Clone, Debug, Serialize)]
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
    changes: Vec<Change>,
    pub(crate) similarity: Similarity,
    /// The share of pixels that differ, once the smaller picture is enlarged to match.
    mse: f64,
    /// The sum over those pixels of the distance to the nearest pixel of the other colour in `image`.
    bmse: f64,
    /// BMSE′: the mean of those distances.
    bmse_prime: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    persistence: Option<DistanceReport>,
    /// Doubts about whether either image was read as its owner meant.
    warnings: Vec<Advice>,
}

/// Bottleneck distances in pixels of `image`. Null is infinite: just one of the pictures is empty.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct DistanceReport {
    /// The larger of the two below.
    bottleneck_distance: Option<f64>,
    components: Option<f64>,
    holes: Option<f64>,
}

impl CompareReport {
    pub(crate) fn verdict(&self) -> Verdict {
        Verdict {
            preserved: self.topology_preserved,
            source: self.source.topology,
            result: self.other.topology,
            change_count: self.change_count,
            changes: self.changes.clone(),
        }
    }

    pub(super) fn into_output(self) -> Output {
        Output::of_report(&self)
            .with_verdict(self.topology_preserved, self.source.topology, self.other.topology)
            .with_warnings(self.warnings)
    }
}

/// Reads the second image. A prefilter is meant for the first one's scale, so it is skipped at any other size.
pub(super) fn read_other(
    bytes: &[u8],
    first: &SourcePicture,
    reading: &Reading,
    plan: &Plan,
    context: &Context,
) -> Result<SourcePicture, Error> {
    let size = context.decode(bytes, reading.page, |options| codec::probe(bytes, options))?.size;
    let reading = Reading { prefilter: reading.prefilter.filter(|_| size == first.frame.original), ..reading.clone() };
    let read = |reading: &Reading| {
        prepare_other(read::decode(bytes, reading, plan.connectivity, context)?, first, plan, context)
    };
    let mut other = read(&reading)?;
    let foreground = match first.polarity {
        Polarity::Dark if other.is_guessed => Foreground::Dark,
        Polarity::Light if other.is_guessed => Foreground::Light,
        _ => return Ok(other),
    };
    // A thumbnail can have lost the border by which its source's foreground was told, so the guess is held against the
    // first image's polarity. It stands only if it fits better, as it does for a picture that was saved inverted.
    if other.polarity != first.polarity {
        let alike = read(&Reading { binarise: BinariseOptions { foreground, ..reading.binarise.clone() }, ..reading })?;
        let expected = baseline::nearest(first.picture.bitmap(), other.picture.size(), context.budget)?;
        let differing = |candidate: &SourcePicture| {
            let overlap = Overlap::between(&expected, candidate.picture.bitmap());
            overlap.union - overlap.intersection
        };
        if differing(&alike) <= differing(&other) {
            other = alike;
        }
    }
    other.warnings.retain(|warning| warning.code != WarningCode::AmbiguousForeground);
    Ok(other)
}

/// Cropping and cleaning are in pixels of the first image, so they apply to the second only if it has the same size.
pub(crate) fn prepare_other(
    decoded: Decoded,
    first: &SourcePicture,
    plan: &Plan,
    context: &Context,
) -> Result<SourcePicture, Error> {
    if decoded.binarised.bitmap.size() == first.frame.original {
        return source::prepare(decoded, plan, context);
    }
    source::prepare(decoded, &Plan { min_area: 0, framing: Framing::default(), ..plan.clone() }, context)
}

/// The verdict alone, without the measures of a comparison.
pub(crate) fn judge(first: &SourcePicture, second: &SourcePicture, context: &Context) -> Result<Verdict, Error> {
    let (a, b) = (&first.picture, &second.picture);
    let verdict = verify(a, b, Nearness::between(a.size(), b.size()), context.budget)?;
    context.lap("verify");
    Ok(Verdict {
        preserved: verdict.preserved,
        source: first.report.topology,
        result: second.report.topology,
        change_count: verdict.changes.len(),
        changes: report::largest(&verdict.changes, context.limits.max_changes, &first.frame),
    })
}

pub(crate) fn measure(
    first: &SourcePicture,
    second: &SourcePicture,
    with_persistence: bool,
    context: &Context,
) -> Result<CompareReport, Error> {
    let Verdict { preserved, source, result, change_count, changes } = judge(first, second, context)?;
    let (a, b, budget) = (&first.picture, &second.picture, context.budget);
    let (width, height) = (a.size().width().max(b.size().width()), a.size().height().max(b.size().height()));
    let common = context.limits.output(width.into(), height.into())?;
    let (before, after) =
        (baseline::nearest(a.bitmap(), common, budget)?, baseline::nearest(b.bitmap(), common, budget)?);
    let grid = Grid::new(a.size(), b.size()).filter(|_| a.size() != b.size());
    let ink = grid.as_ref().map(|grid| Ink::count(a.bitmap(), grid, budget)).transpose()?;
    let (ceiling, retreat) = ink.map(|ink| (ink.ceiling(), max_retreat(&ink, b.bitmap()))).unzip();
    let distortion = distortion::measure(&before, &after, budget)?;
    let persistence = with_persistence.then(|| distances(a, b, context)).transpose()?;
    context.lap("measure");

    let of_other = second.warnings.iter().map(|warning| Advice::from(&warning.clone().for_other_image()));
    Ok(CompareReport {
        source: first.report.clone(),
        other: second.report.clone(),
        topology_preserved: preserved,
        betti_error: source.components.abs_diff(result.components) + source.holes.abs_diff(result.holes),
        change_count,
        changes,
        similarity: Similarity::new(Overlap::between(&before, &after), ceiling, retreat),
        mse: distortion.mse,
        bmse: distortion.bmse,
        bmse_prime: distortion.bmse_normalised,
        persistence,
        warnings: first.advice().into_iter().chain(of_other).collect(),
    })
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
