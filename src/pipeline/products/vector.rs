//! Tracing the outlines of a source, and writing them as SVG or GeoJSON in place of a smaller picture.

use crate::budget::{Budget, Interrupted};
use crate::classes::{Class, ClassPicture};
use crate::formats::{self, Crs, Paint};
use crate::measure::similarity::Overlap;
use crate::outline::{Outlines, OwnedRuns, Partition, Projection, TraceError};
use crate::pipeline::attempt::topology_lost;
use crate::pipeline::draw::{Drawable, FillColours};
use crate::pipeline::options::{Format, OnLoss, Sizing, VectorFormat, VectorPlan};
use crate::pipeline::output::Output;
use crate::pipeline::report::Reportable;
use crate::pipeline::shrink::{Judged, Outcome, Similarity};
use crate::pipeline::source::{Binary, Classes, Source};
use crate::pipeline::{Advice, Context, Error, ErrorCode, Placement, Result};
use crate::raster::{Affine, Bitmap, Size};
use crate::samples::{Anchor, Georeference};
use crate::topology::Picture;

/// Rounding may move a written coordinate by up to this many source pixels.
const MAX_ERROR: f64 = 1.0 / 64.0;
/// The coordinates of a map are laid over other data, so rounding may move them only by this many source pixels.
const MAX_ERROR_ON_MAP: f64 = 1.0 / 1024.0;

/// A kind of picture whose outlines can be traced.
pub(crate) trait Traceable: Drawable + Reportable {
    /// Divides a picture into the areas that the outlines will enclose.
    fn partition(picture: &Self::Picture, budget: &Budget) -> Result<Partition, Interrupted>;

    /// Makes a picture of the source's kind and size from `rows`, which are the traced outlines filled in again.
    fn redrawn(source: &Self::Picture, rows: &OwnedRuns, budget: &Budget) -> Result<Self::Picture, Interrupted>;

    /// Measures how alike the source and its redrawn outlines are, if the report of this kind takes that from the
    /// outcome.
    fn similarity(_source: &Self::Picture, _redrawn: &Self::Picture) -> Option<Similarity> {
        None
    }
}

/// The coordinate system in which outlines are written.
struct Coordinates {
    projection: Projection,
    /// The reference system, if the coordinates are those of a map.
    crs: Option<Crs>,
    warnings: Vec<Advice>,
}

impl Coordinates {
    /// Coordinates that count in the pixels of the result.
    fn of_result<K: Traceable>(source: &Source<K>, placement: Placement, sizing: Sizing) -> Self {
        let offset = [placement.placed.left, placement.placed.top].map(f64::from);
        let to_result = Affine::scaling(placement.mapping(&source.frame).scale, offset);
        Self {
            projection: Projection::new(source.frame.size(), to_result, MAX_ERROR).expect("its numbers are small"),
            crs: None,
            warnings: Vec::from_iter(source.stretch_warning(sizing)),
        }
    }

    /// Replaces these coordinates by those of the map, if the source is georeferenced. If the map's transform cannot be
    /// used, they stay as they are and get a warning.
    fn or_of_map<K: Traceable>(mut self, source: &Source<K>) -> Self {
        let doubt = |detail| Advice::new("crs_unknown", detail, Vec::new());
        let Some(Georeference { anchor, keys }) = source.georeference(Affine::shift([0.0; 2])) else { return self };
        let crs = Crs::of(&keys);
        let size = source.frame.size();
        let projection = match anchor {
            Anchor::Transform(to_map) => {
                let to_map = if crs == Crs::Standard { within_one_turn(to_map, size) } else { to_map };
                Projection::new(size, to_map, MAX_ERROR_ON_MAP)
            }
            _ => None,
        };
        if let Some(projection) = projection {
            let unnamed = "the coordinates are the map's, but its system has no name here; assign that of the source";
            let warnings = Vec::from_iter((crs == Crs::Unknown).then(|| doubt(unnamed)));
            return Self { projection, crs: Some(crs), warnings };
        }
        self.warnings.push(doubt("the map has no usable transform, so the coordinates are pixels; warp it first"));
        self
    }
}

/// Some maps count longitude from 0 to 360. This moves one whose middle lies beyond 180 degrees by whole turns.
fn within_one_turn(to_map: Affine, size: Size) -> Affine {
    let [middle, _] = to_map.apply([size.width(), size.height()].map(|side| f64::from(side) / 2.0));
    let turns = if middle.abs() > 180.0 { (middle / 360.0).round() } else { 0.0 };
    to_map.then(Affine::shift([-360.0 * turns, 0.0]))
}

/// Outlines that have passed two checks: that of their shapes, and the verifier's once they are drawn again at the
/// source's size.
struct Tracing<'a, K: Traceable> {
    outlines: Outlines<'a>,
    redrawn: Judged<K>,
    /// The tolerance that they were traced with, which may be less than the one asked for.
    tolerance: f64,
}

/// Traces a source, and writes the outlines and their report.
pub(crate) fn make<K: Traceable>(source: &Source<K>, plan: VectorPlan<K::Style>, context: &Context) -> Result<Output> {
    let Context { limits, budget, .. } = *context;
    let (size, placement) = plan.sizing.place(&source.frame, limits)?;
    let of_result = Coordinates::of_result(source, placement, plan.sizing);
    let Coordinates { projection, crs, warnings } = match plan.format {
        VectorFormat::GeoJson => of_result.or_of_map(source),
        VectorFormat::Svg { .. } => of_result,
    };
    let asked = plan.tolerance.unwrap_or(half_a_cell(placement, source.frame.size()));

    let partition = K::partition(&source.picture, budget)?;
    let Tracing { outlines, redrawn, tolerance } = trace(source, &partition, asked, projection, context)?;
    let placed = K::place(source, Outcome::new("trace", size, redrawn.picture), placement, plan.margins);
    let mut outcome = K::judge_whole(source, placed.with_verdict(redrawn.verdict), plan.margins, budget)?;
    if !outcome.verdict.preserved && plan.on_loss != OnLoss::Allow {
        return Err(topology_lost(source, &outcome, "the drawing changes", vec!["on_loss=allow".into()], limits));
    }

    let (body, format) = match plan.format {
        VectorFormat::Svg { colours, stroke } => {
            let FillColours { classes, canvas_colour } = K::colours(source, &outcome, colours);
            // A class in the colour of the canvas is not painted.
            let classes = classes.into_iter().map(|colour| (colour != canvas_colour).then_some(colour)).collect();
            (
                formats::encode_svg(&outlines, placement.canvas, &Paint { classes, canvas_colour, stroke }, budget)?,
                Format::Svg,
            )
        }
        VectorFormat::GeoJson => {
            let name = |class| K::class(&source.meaning, class).unwrap_or(Class::from_integer(class.into()));
            (formats::encode_geojson(&outlines, crs.as_ref(), name, budget)?, Format::Geojson)
        }
    };
    outcome.similarity = context.wants_report.then(|| K::similarity(&source.picture, &outcome.picture)).flatten();
    outcome.warnings = [K::warnings(source), warnings].concat();
    if tolerance < asked {
        let detail = format!("the outlines were traced with tolerance={tolerance}, to keep each region in its place");
        outcome.hints.push(Advice::new("tolerance", detail, Vec::new()));
    }
    let report = context.wants_report.then(|| K::report(source, &outcome, context)).transpose()?;
    let output = Output::of_picture(body, format, placement.canvas, report.as_ref());
    context.lap("encode");
    Ok(output.with_outcome(source, outcome))
}

/// The default tolerance in source pixels: half the shorter side of a result's pixel, and at least half a source pixel.
fn half_a_cell(placement: Placement, source: Size) -> f64 {
    let Affine([[across, ..], [_, down, _]]) = placement.to_source(source);
    across.min(down).max(1.0) / 2.0
}

/// Traces the outlines, draws them again and verifies that drawing. Until the topology is kept, the tolerance is
/// halved and rounded down to whole pixels, so one under 2 is followed by 0.
fn trace<'a, K: Traceable>(
    source: &Source<K>,
    partition: &'a Partition,
    mut tolerance: f64,
    projection: Projection,
    context: &Context,
) -> Result<Tracing<'a, K>> {
    let Context { limits, budget, .. } = *context;
    if partition.corners > limits.max_points {
        let what = format_args!("the outlines have {} corners, which min_area or crop would lessen", partition.corners);
        return Err(Error::too_large(what, "limits.max_points", limits.max_points));
    }
    loop {
        let outlines = Outlines::trace(partition, tolerance, projection, budget)?;
        context.lap("trace");
        if let Some(rows) = outlines.redrawn(budget)? {
            let picture = K::redrawn(&source.picture, &rows, budget)?;
            let verdict = K::verify(&source.picture, &picture, None, budget)?;
            context.lap("verify");
            if verdict.preserved {
                return Ok(Tracing { outlines, redrawn: Judged { picture, verdict }, tolerance });
            }
        }
        if tolerance == 0.0 {
            return Err(Error::new(ErrorCode::TopologyLost, "no outlines were found that keep the topology"));
        }
        // A thin region can keep its shape and yet stray so far that the verifier does not know it again.
        // A tolerance beyond the source's longer side allows no more than that side does, so halving starts there.
        let size = source.frame.size();
        tolerance = (tolerance.min(f64::from(size.width().max(size.height()))) / 2.0).floor();
    }
}

impl From<TraceError> for Error {
    fn from(error: TraceError) -> Self {
        match error {
            TraceError::Interrupted(interrupted) => interrupted.into(),
            TraceError::TooManyPixels => Self::new(ErrorCode::TooLarge, error.to_string()),
        }
    }
}

impl Traceable for Binary {
    fn partition(picture: &Picture, budget: &Budget) -> Result<Partition, Interrupted> {
        Partition::of_mask(picture, budget)
    }

    fn redrawn(source: &Picture, rows: &OwnedRuns, budget: &Budget) -> Result<Picture, Interrupted> {
        let mut bitmap = Bitmap::new(source.size());
        for y in 0..bitmap.height() {
            rows.spans(y).filter(|&(_, class)| class == 1).for_each(|(span, _)| bitmap.fill(y, span, true));
        }
        Picture::new(bitmap, source.connectivity(), budget)
    }

    fn similarity(source: &Picture, redrawn: &Picture) -> Option<Similarity> {
        Some(Similarity::new(Overlap::between(source.bitmap(), redrawn.bitmap()), None, None))
    }
}

impl Traceable for Classes {
    fn partition(picture: &ClassPicture, budget: &Budget) -> Result<Partition, Interrupted> {
        Partition::of_classes(picture, budget)
    }

    fn redrawn(source: &ClassPicture, rows: &OwnedRuns, budget: &Budget) -> Result<ClassPicture, Interrupted> {
        let map = source.map().derive(source.size(), budget, |y, row| {
            rows.spans(y).for_each(|(span, class)| row.extend_to(span.end, class));
        })?;
        source.sibling(map, budget)
    }
}
