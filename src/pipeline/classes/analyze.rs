//! Describing one label map: its classes and which of them touch. Given a size, it describes the thumbnail instead.

use serde::Serialize;

use super::report::{ClassReport, ClassSourceReport};
use super::source::SourceMap;
use super::thumbnail;
use crate::classes::{Class, ClassPicture};
use crate::pipeline::advice::Advice;
use crate::pipeline::context::Context;
use crate::pipeline::error::Error;
use crate::pipeline::output::Output;
use crate::pipeline::plan::Plan;
use crate::pipeline::report::Topology;
use crate::raster::Rect;

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ClassAnalyzeReport {
    source: ClassSourceReport,
    /// When a size was given: the report of the thumbnail, which is then what all the fields below describe.
    #[serde(skip_serializing_if = "Option::is_none")]
    thumbnail: Option<ClassReport>,
    /// When a size was given: whether the thumbnail has the topology of the source.
    #[serde(skip_serializing_if = "Option::is_none")]
    topology_preserved: Option<bool>,
    /// The sums over all classes that are not ignored.
    topology: Topology,
    class_count: usize,
    /// In ascending order, up to the limit on lists.
    classes: Vec<ClassDescription>,
    /// How many pairs of classes touch. Corners count unless the connectivity is 4, and ignored classes do not.
    touching_count: usize,
    /// Those pairs in ascending order, up to the limit on lists.
    touching: Vec<[Class; 2]>,
    /// Doubts about whether the image was read as its owner meant.
    warnings: Vec<Advice>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct ClassDescription {
    class: Class,
    /// Whether its topology does not matter.
    ignored: bool,
    /// In source pixels.
    pixels: u32,
    /// Its connected pieces.
    components: u32,
    /// The pieces of all the rest that it encloses.
    holes: u32,
    /// x, y, width and height in source pixels.
    bbox: [u32; 4],
}

pub(super) fn run(source: &SourceMap, plan: &Plan, context: &Context) -> Result<Output, Error> {
    if !plan.is_sized {
        let report = describe(&source.picture, source, context);
        return Ok(Output::of_report(&report).with_warnings(report.warnings));
    }
    let (outcome, full) = (thumbnail::shrink(source, plan, context)?, &source.picture);
    let stretched = full.sibling(outcome.picture.map().resized(full.size(), context.budget)?, context.budget)?;
    let report = ClassAnalyzeReport {
        thumbnail: outcome.report.clone(),
        topology_preserved: outcome.report.as_ref().map(|report| report.findings.topology_preserved),
        ..describe(&stretched, source, context)
    };
    Ok(outcome.mark(Output::of_report(&report), source))
}

fn describe(picture: &ClassPicture, source: &SourceMap, context: &Context) -> ClassAnalyzeReport {
    let (names, limit) = (&source.names, context.limits.max_list_length);
    let mut boxes: Vec<Option<Rect>> = vec![None; names.len()];
    for component in picture.components().all() {
        let known = &mut boxes[component.class as usize];
        *known = Some(known.map_or(component.bbox, |known| known.union(component.bbox)));
    }
    let classes = (0..).zip(picture.census()).filter_map(|(class, census)| {
        Some(ClassDescription {
            class: names[class as usize],
            ignored: picture.is_ignored(class),
            pixels: census.pixels,
            components: census.betti.components,
            holes: census.betti.holes,
            bbox: source.frame.to_original(boxes[class as usize]?).xywh(),
        })
    });
    let touching =
        || picture.contacts().pairs().iter().filter(|pair| !pair.iter().any(|&class| picture.is_ignored(class)));
    let report = ClassAnalyzeReport {
        source: source.report.clone(),
        thumbnail: None,
        topology_preserved: None,
        topology: picture.betti().into(),
        class_count: boxes.iter().flatten().count(),
        classes: classes.take(limit).collect(),
        touching_count: touching().count(),
        touching: touching().take(limit).map(|pair| pair.map(|class| names[class as usize])).collect(),
        warnings: source.warnings(),
    };
    context.lap("measure");
    report
}
