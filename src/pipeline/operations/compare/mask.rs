//! Comparing two masks.

use serde::Serialize;

use super::other_mask;
use super::run::{Comparable, SourcePair};
use crate::formats::Input;
use crate::measure::ink::Ink;
use crate::measure::retreat::max_retreat;
use crate::measure::similarity::Overlap;
use crate::measure::{distortion, persistence};
use crate::methods::baseline;
use crate::pipeline::options::{ComparisonPlan, Preparation, Reading};
use crate::pipeline::report::{RegionsBySize, SourceReport};
use crate::pipeline::shrink::{Engine, Similarity};
use crate::pipeline::source::{Binary, Image, PictureKind, Source};
use crate::pipeline::{Advice, Change, Context, Result, Verdict};
use crate::raster::Grid;
use crate::topology::{self, Picture};

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct CompareReport {
    /// The field `image`.
    source: SourceReport,
    other: SourceReport,
    /// Whether the regions correspond one to one, each near its counterpart, with the same nesting.
    topology_preserved: bool,
    /// Whether the background falls into the same areas inside the frame: no hole changed, and the same components
    /// meet the frame in the same places.
    frame_preserved: bool,
    /// The difference in components plus the difference in holes.
    betti_error: u32,
    change_count: usize,
    /// What became of the visible regions, and of the specks.
    by_size: RegionsBySize,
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
    /// Doubts about whether either image was read as its owner meant, and whether they show the same frame.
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

impl Comparable for Binary {
    type Comparison = CompareReport;

    fn open_both(
        files: [(&Input, &Reading); 2],
        preparation: &Preparation,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<SourcePair<Self>> {
        let [(file, reading), (other_file, other_reading)] = files;
        let image = Self::read(file, reading, context)?;
        let white = context.limits.open(file, reading.page)?.layout.depth().white;
        let prepare = |other: &Image<Self>| Self::prepare([&image, other], preparation, plan, context);
        other_mask::read_beside(&image, white, other_file, other_reading, prepare, context)
    }

    fn measure(
        both: &SourcePair<Self>,
        found: &topology::Verdict,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<CompareReport> {
        let [first, second] = both;
        let Verdict { preserved, source, result, change_count, changes } =
            first.verdict(&second.picture, found, context.limits);
        let a = &first.picture;
        let b = &second.picture;
        let budget = context.budget;
        let common = a.size().common(b.size())?;
        let before = baseline::nearest(a.bitmap(), common, budget)?;
        let after = baseline::nearest(b.bitmap(), common, budget)?;
        let grid = Grid::new(a.size(), b.size()).filter(|_| a.size() != b.size());
        let ink = grid.as_ref().map(|grid| Ink::count(a.bitmap(), grid, budget)).transpose()?;
        let (ceiling, retreat) = ink.map(|ink| (ink.ceiling(), max_retreat(&ink, b.bitmap()))).unzip();
        let distortion = distortion::measure(&before, &after, budget)?;
        let persistence = plan.measures.persistence.then(|| distances(a, b, context)).transpose()?;

        Ok(CompareReport {
            source: SourceReport::new(first, context),
            other: SourceReport::new(second, context),
            topology_preserved: preserved,
            frame_preserved: Self::keeps_frame(a, b, found),
            betti_error: source.components.abs_diff(result.components) + source.holes.abs_diff(result.holes),
            change_count,
            by_size: RegionsBySize::new(first, b.size(), found),
            changes,
            similarity: Similarity::new(Overlap::between(&before, &after), ceiling, retreat),
            mse: distortion.mse,
            bmse: distortion.bmse,
            bmse_prime: distortion.bmse_normalised,
            persistence,
            warnings: Self::doubts(both, plan),
        })
    }

    fn other_warnings(other: &Source<Self>) -> Vec<Advice> {
        other.meaning.warnings.iter().map(|warning| Advice::from(&warning.clone().for_other_image())).collect()
    }
}

/// The bottleneck distances between the persistence diagrams of two masks, in the pixels of `a`.
fn distances(a: &Picture, b: &Picture, context: &Context) -> Result<DistanceReport> {
    let diagram = |picture: &Picture| {
        let pixel = (
            f64::from(a.size().width()) / f64::from(picture.size().width()),
            f64::from(a.size().height()) / f64::from(picture.size().height()),
        );
        persistence::diagram(picture.bitmap(), picture.connectivity(), pixel, context.budget)
    };
    let a = diagram(a)?;
    let b = diagram(b)?;
    let components = persistence::bottleneck(&a.components, &b.components, context.budget)?;
    let holes = persistence::bottleneck(&a.holes, &b.holes, context.budget)?;
    let finite = |distance: f64| distance.is_finite().then_some(distance);
    Ok(DistanceReport {
        bottleneck_distance: finite(components.max(holes)),
        components: finite(components),
        holes: finite(holes),
    })
}
