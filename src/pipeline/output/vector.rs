//! Answering with the outlines of a source in place of a smaller picture.

use super::answer::Output;
use super::delivery::Drawn;
use super::label_map::class_colours;
use super::mask::two_colours;
use crate::budget::{Budget, Interrupted};
use crate::classes::{Class, ClassPicture};
use crate::formats::{self, Paint};
use crate::measure::similarity::Overlap;
use crate::outline::{Outlines, Partition, Projection, Rows, TraceError};
use crate::pipeline::options::{Format, Plan};
use crate::pipeline::shrink::{Outcome, Similarity};
use crate::pipeline::source::{Binary, Classes, Source};
use crate::pipeline::{Advice, Context, Error, ErrorCode, Placement, Result};
use crate::raster::{Affine, Bitmap};
use crate::samples::{Anchor, Georeference};
use crate::topology::Picture;

/// How far rounding may move a coordinate, in source pixels. Those of a map are laid over other data, so they are finer.
const MAX_ERROR: f64 = 1.0 / 64.0;
const MAX_ERROR_ON_MAP: f64 = 1.0 / 1024.0;

pub(crate) trait Traced: Drawn {
    fn partition(picture: &Self::Picture, budget: &Budget) -> Result<Partition, Interrupted>;

    /// A picture like the source, with the classes that `rows` give.
    fn redrawn(source: &Self::Picture, rows: &Rows, budget: &Budget) -> Result<Self::Picture, Interrupted>;

    fn similarity(_source: &Self::Picture, _redrawn: &Self::Picture) -> Option<Similarity> {
        None
    }

    /// The colour of each class, and that of the ground around them.
    fn colours(source: &Source<Self>, placement: Placement, context: &Context) -> (Vec<[u8; 4]>, [u8; 4]);
}

/// What the written numbers mean.
struct Coordinates {
    projection: Projection,
    /// Given if they are those of a map, with the name of its system if that has one.
    crs: Option<Option<String>>,
    warnings: Vec<Advice>,
}

impl Coordinates {
    /// The map's own for its GeoJSON, and otherwise the pixels of the result.
    fn of<K: Traced>(source: &Source<K>, placement: Placement, plan: &Plan) -> Self {
        let (from, doubt) = (source.frame.size(), |detail| Advice::new("crs_unknown", detail, Vec::new()));
        let place = source.georeference(Affine::shift([0.0; 2])).filter(|_| plan.drawing.format == Format::Geojson);
        if let Some(Georeference { anchor: Anchor::Transform(to_map), keys }) = &place
            && let Some(projection) = Projection::new(from, *to_map, MAX_ERROR_ON_MAP)
        {
            let name = formats::crs_name(keys);
            let unnamed = "the coordinates are the map's, but its system has no name here; assign that of the source";
            return Self {
                projection,
                warnings: Vec::from_iter(name.is_none().then(|| doubt(unnamed))),
                crs: Some(name),
            };
        }
        let to_result = Affine::scaling(
            placement.mapping(&source.frame).scale,
            [placement.placed.left, placement.placed.top].map(f64::from),
        );
        let unplaced =
            place.map(|_| doubt("the map has no usable transform, so the coordinates are pixels; warp it first"));
        Self {
            projection: Projection::new(from, to_result, MAX_ERROR).expect("its numbers are small"),
            crs: None,
            warnings: source.stretching(plan).into_iter().chain(unplaced).collect(),
        }
    }
}

/// Gives only outlines that have passed both checks: as shapes, and drawn again at the source's size.
pub(crate) fn trace<K: Traced>(source: &Source<K>, context: &Context) -> Result<Output> {
    let Context { plan, limits, budget, .. } = *context;
    let (from, (size, placement)) = (source.frame.size(), plan.shrinking.sizing.place(&source.frame, limits)?);
    let [[across, ..], [_, down, _]] = placement.to_source(from).0;
    let cell = across.min(down).max(1.0);
    let Coordinates { projection, crs, warnings: doubts } = Coordinates::of(source, placement, plan);
    let partition = K::partition(&source.picture, budget)?;
    if partition.corners > limits.max_points {
        let what = format_args!("the outlines have {} corners, which min_area or crop would lessen", partition.corners);
        return Err(Error::too_large(what, "limits.max_points", limits.max_points));
    }

    let (mut tolerance, mut hint) = (plan.drawing.tolerance.unwrap_or(cell / 2.0), None);
    let (outlines, picture, verdict) = loop {
        let outlines = Outlines::trace(&partition, tolerance, projection, budget)?;
        context.lap("trace");
        if let Some(rows) = outlines.redrawn(budget)? {
            let picture = K::redrawn(&source.picture, &rows, budget)?;
            let verdict = K::verify(&source.picture, &picture, None, budget)?;
            context.lap("verify");
            if verdict.preserved {
                break (outlines, picture, verdict);
            }
        }
        if tolerance == 0.0 {
            return Err(Error::new(ErrorCode::TopologyLost, "no outlines were found that keep the topology"));
        }
        // A thin region can keep its shape and yet stray so far that the verifier does not know it again.
        tolerance = (tolerance.min(f64::from(from.width().max(from.height()))) / 2.0).floor();
        let detail = format!("the outlines were traced with tolerance={tolerance}, to keep each region in its place");
        hint = Some(Advice::new("tolerance", detail, Vec::new()));
    };

    let body = if plan.drawing.format == Format::Svg {
        let (colours, ground) = K::colours(source, placement, context);
        let classes = colours.into_iter().map(|colour| (colour != ground).then_some(colour)).collect();
        formats::encode_svg(
            &outlines,
            placement.canvas,
            &Paint { classes, ground, stroke: plan.drawing.stroke },
            budget,
        )?
    } else {
        let name = |class| K::class(&source.meaning, class).unwrap_or(Class::from_integer(class.into()));
        formats::encode_geojson(&outlines, crs.as_ref().map(Option::as_deref), name, budget)?
    };
    let similarity = context.wants_report.then(|| K::similarity(&source.picture, &picture)).flatten();
    let (warnings, hints) = ([K::warnings(source), doubts].concat(), Vec::from_iter(hint));
    let outcome = Outcome { placement, verdict, similarity, warnings, hints, ..Outcome::new("trace", size, picture) };
    let report = context.wants_report.then(|| K::report(source, &outcome, context)).transpose()?;
    let output = Output::of_picture(body, plan.drawing.format, placement.canvas, report.as_ref());
    context.lap("encode");
    Ok(output.marked(source, outcome))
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

    fn redrawn(source: &Picture, rows: &Rows, budget: &Budget) -> Result<Picture, Interrupted> {
        let mut bitmap = Bitmap::new(source.size());
        for y in 0..bitmap.height() {
            rows.spans(y).filter(|&(_, class)| class == 1).for_each(|(span, _)| bitmap.fill(y, span, true));
        }
        Picture::new(bitmap, source.connectivity(), budget)
    }

    fn similarity(source: &Picture, redrawn: &Picture) -> Option<Similarity> {
        Some(Similarity::new(Overlap::between(source.bitmap(), redrawn.bitmap()), None, None))
    }

    fn colours(source: &Source<Self>, _: Placement, context: &Context) -> (Vec<[u8; 4]>, [u8; 4]) {
        let colours = two_colours(source, context);
        (colours.to_vec(), colours[0])
    }
}

impl Traced for Classes {
    fn partition(picture: &ClassPicture, budget: &Budget) -> Result<Partition, Interrupted> {
        Partition::of_classes(picture, budget)
    }

    fn redrawn(source: &ClassPicture, rows: &Rows, budget: &Budget) -> Result<ClassPicture, Interrupted> {
        let map = source.map().derive(source.size(), budget, |y, row| {
            rows.spans(y).for_each(|(span, class)| row.extend_to(span.end, class));
        })?;
        source.sibling(map, budget)
    }

    fn colours(source: &Source<Self>, placement: Placement, context: &Context) -> (Vec<[u8; 4]>, [u8; 4]) {
        class_colours(source, placement, context)
    }
}
