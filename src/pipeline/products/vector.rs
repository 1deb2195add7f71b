//! The outlines of a source, in place of a smaller picture.

use crate::budget::{Budget, Interrupted};
use crate::classes::{Class, ClassPicture};
use crate::formats::{self, Crs, Paint};
use crate::measure::similarity::Overlap;
use crate::outline::{Outlines, OwnedRuns, Partition, Projection, TraceError};
use crate::pipeline::attempt::topology_lost;
use crate::pipeline::draw::Drawn;
use crate::pipeline::options::{Format, OnLoss, Sizing, Vector, VectorFormat};
use crate::pipeline::output::Output;
use crate::pipeline::report::Reported;
use crate::pipeline::shrink::{Judged, Outcome, Similarity};
use crate::pipeline::source::{Binary, Classes, Source};
use crate::pipeline::{Advice, Context, Error, ErrorCode, Placement, Result};
use crate::raster::{Affine, Bitmap, Size};
use crate::samples::{Anchor, Georeference};
use crate::topology::Picture;

/// How far rounding may move a coordinate, in source pixels. Those of a map are laid over other data, so they are finer.
const MAX_ERROR: f64 = 1.0 / 64.0;
const MAX_ERROR_ON_MAP: f64 = 1.0 / 1024.0;

pub(crate) trait Traced: Drawn + Reported {
    fn partition(picture: &Self::Picture, budget: &Budget) -> Result<Partition, Interrupted>;

    /// A picture like the source, with the classes that `rows` give.
    fn redrawn(source: &Self::Picture, rows: &OwnedRuns, budget: &Budget) -> Result<Self::Picture, Interrupted>;

    fn similarity(_source: &Self::Picture, _redrawn: &Self::Picture) -> Option<Similarity> {
        None
    }
}

/// What the written numbers mean.
struct Coordinates {
    projection: Projection,
    /// Given if they are those of a map.
    crs: Option<Crs>,
    warnings: Vec<Advice>,
}

impl Coordinates {
    /// The pixels of the result.
    fn of_result<K: Traced>(source: &Source<K>, placement: Placement, sizing: Sizing) -> Self {
        let offset = [placement.placed.left, placement.placed.top].map(f64::from);
        let to_result = Affine::scaling(placement.mapping(&source.frame).scale, offset);
        Self {
            projection: Projection::new(source.frame.size(), to_result, MAX_ERROR).expect("its numbers are small"),
            crs: None,
            warnings: Vec::from_iter(source.stretching(sizing)),
        }
    }

    /// Those of the source, if it is a map, in place of these.
    fn or_of_map<K: Traced>(mut self, source: &Source<K>) -> Self {
        let doubt = |detail| Advice::new("crs_unknown", detail, Vec::new());
        let Some(Georeference { anchor, keys }) = source.georeference(Affine::shift([0.0; 2])) else { return self };
        let crs = Crs::of(&keys);
        let size = source.frame.size();
        if let Anchor::Transform(to_map) = anchor
            && let to_map = if crs == Crs::Standard { within_one_turn(to_map, size) } else { to_map }
            && let Some(projection) = Projection::new(size, to_map, MAX_ERROR_ON_MAP)
        {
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

/// Outlines that have passed both checks: as shapes, and drawn again at the source's size.
struct Tracing<'a, K: Traced> {
    outlines: Outlines<'a>,
    redrawn: Judged<K>,
    tolerance: f64,
}

pub(crate) fn make<K: Traced>(source: &Source<K>, plan: Vector<K::Style>, context: &Context) -> Result<Output> {
    let Context { limits, budget, .. } = *context;
    let (size, placement) = plan.sizing.place(&source.frame, limits)?;
    let of_result = Coordinates::of_result(source, placement, plan.sizing);
    let Coordinates { projection, crs, warnings } = match plan.format {
        VectorFormat::GeoJson => of_result.or_of_map(source),
        VectorFormat::Svg { .. } => of_result,
    };
    let [[across, ..], [_, down, _]] = placement.to_source(source.frame.size()).0;
    let half_a_cell = across.min(down).max(1.0) / 2.0;
    let asked = plan.tolerance.unwrap_or(half_a_cell);

    let partition = K::partition(&source.picture, budget)?;
    let Tracing { outlines, redrawn, tolerance } = trace(source, &partition, asked, projection, context)?;
    let placed = K::place(source, Outcome::new("trace", size, redrawn.picture), placement, plan.margins);
    let mut outcome = K::judge_whole(source, placed.with_verdict(redrawn.verdict), plan.margins, budget)?;
    if !outcome.verdict.preserved && plan.on_loss != OnLoss::Allow {
        return Err(topology_lost(source, &outcome, "the drawing changes", vec!["on_loss=allow".into()], limits));
    }

    let (body, format) = match plan.format {
        VectorFormat::Svg { colours, stroke } => {
            let (colours, ground) = K::colours(source, &outcome, colours);
            let classes = colours.into_iter().map(|colour| (colour != ground).then_some(colour)).collect();
            (formats::encode_svg(&outlines, placement.canvas, &Paint { classes, ground, stroke }, budget)?, Format::Svg)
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

/// Traces, draws again and judges, with ever less tolerance until the topology is kept.
fn trace<'a, K: Traced>(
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

impl Traced for Binary {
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

impl Traced for Classes {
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
