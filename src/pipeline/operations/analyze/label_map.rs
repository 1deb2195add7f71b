//! Describing a label map: its classes, and which of them touch.

use serde::Serialize;

use super::run::Analyzable;
use crate::classes::Class;
use crate::pipeline::options::Measures;
use crate::pipeline::report::{ClassReport, ClassSourceReport, Reportable};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{Classes, PictureKind, Source};
use crate::pipeline::{Advice, Context, Result, Topology};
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

impl Analyzable for Classes {
    fn describe(
        source: &Source<Self>,
        thumbnail: Option<&Outcome<Self>>,
        _: Measures,
        context: &Context,
    ) -> Result<impl Serialize> {
        let full = &source.picture;
        let budget = context.budget;
        // A thumbnail is enlarged to the size of the source, so that its areas and boxes are in source pixels.
        let stretched = thumbnail
            .map(|outcome| full.sibling(outcome.picture.map().resized(full.size(), budget)?, budget))
            .transpose()?;
        let picture = stretched.as_ref().unwrap_or(full);
        let names = &source.meaning.names;
        let limit = context.limits.max_list_length;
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
        Ok(ClassAnalyzeReport {
            source: ClassSourceReport::new(source),
            thumbnail: thumbnail.map(|outcome| Self::report(source, outcome, context)).transpose()?,
            topology_preserved: thumbnail.map(|outcome| outcome.verdict.preserved),
            topology: picture.betti().into(),
            class_count: boxes.iter().flatten().count(),
            classes: classes.take(limit).collect(),
            touching_count: touching().count(),
            touching: touching().take(limit).map(|pair| pair.map(|class| names[class as usize])).collect(),
            warnings: Self::warnings(source),
        })
    }
}
