//! What a comparison of two label maps finds. Doc comments here become descriptions in the OpenAPI document.

use serde::Serialize;

use super::sizes::RegionsBySize;
use crate::classes::{Agreement, Census, Class, ClassPicture, max_retreat};
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::{Classes, Source};
use crate::pipeline::{Change, Context, Result};
use crate::topology;

/// What became of the classes of a label map in another map of the same frame.
///
/// ```
/// use topothumb::{LabelMap, Options};
///
/// let (source, other) = (LabelMap::from_slice(4, 1, &[1u8, 2, 2, 3])?, LabelMap::from_slice(2, 1, &[1u8, 3])?);
/// let findings = topothumb::compare_classes(&source, &other, &Options::new())?.findings;
/// assert_eq!((findings.topology_preserved, findings.lost_classes[0].integer()), (false, Some(2)));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(description = "What became of the classes."))]
#[non_exhaustive]
pub struct ClassFindings {
    /// Whether each class that is not ignored, as a binary picture against all the rest, keeps its topology.
    pub topology_preserved: bool,
    /// Whether the rest falls into the same areas inside the frame, for each such class: no hole changed, and the same
    /// components meet the frame in the same places.
    pub frame_preserved: bool,
    /// How many regions are too few or too many, over all classes.
    pub change_count: usize,
    /// What became of the visible regions, and of the specks.
    by_size: RegionsBySize,
    /// The largest changes, largest first, each with its class.
    pub changes: Vec<Change>,
    /// How alike the two maps are.
    pub similarity: ClassSimilarity,
    /// How many classes occur in either map.
    pub class_count: usize,
    /// Those classes in ascending order, up to the limit on lists.
    pub classes: Vec<ClassSummary>,
    /// The classes that only the source has, unless they are ignored.
    pub lost_classes: Vec<Class>,
    /// How many pairs of classes touch in only one of the two maps.
    pub contact_count: usize,
    /// Those pairs, the created contacts first, up to the limit on lists. Ignored classes have none.
    pub contacts: Vec<Contact>,
}

/// How alike two label maps are, once the coarser one is enlarged to match the other.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(description = "How alike two label maps are."))]
#[non_exhaustive]
pub struct ClassSimilarity {
    /// The share of all pixels that have the same class in both.
    pub pixel_accuracy: f64,
    /// The mean of the IoU of the classes that are not ignored.
    pub mean_iou: f64,
    /// The farthest that a source pixel lies from a cell of its class, in cells, over the classes that are not ignored.
    /// It is large where a thin part or a small region is missing.
    pub max_retreat: u32,
}

/// One class in both maps.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(description = "One class in both maps."))]
#[non_exhaustive]
pub struct ClassSummary {
    /// Its value.
    pub class: Class,
    /// Whether its topology does not matter.
    pub ignored: bool,
    /// Whether it was verified and has no change. False for an ignored class, which is not verified.
    pub preserved: bool,
    /// Its counts in the source.
    pub source: ClassCounts,
    /// Its counts in the other map.
    pub result: ClassCounts,
    /// The area that it has in both maps, over the area that it has in either.
    pub iou: f64,
}

/// How much there is of a class in one map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(description = "How much there is of a class."))]
#[non_exhaustive]
pub struct ClassCounts {
    /// In pixels of that map.
    pub pixels: u32,
    /// Its connected pieces.
    pub components: u32,
    /// The pieces of all the rest that it encloses.
    pub holes: u32,
}

impl From<Census> for ClassCounts {
    fn from(Census { pixels, betti }: Census) -> Self {
        Self { pixels, components: betti.components, holes: betti.holes }
    }
}

/// Two classes that touch in only one of the two maps. Corners count unless the connectivity is 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(
    feature = "server",
    derive(utoipa::ToSchema),
    schema(description = "Two classes that touch in only one of the two maps.")
)]
#[non_exhaustive]
pub struct Contact {
    /// `created` if they touch only in the result, `lost` if only in the source.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub kind: ContactChange,
    /// The lower class first.
    pub classes: [Class; 2],
}

/// In which of two maps a [`Contact`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ContactChange {
    /// The classes touch only in the result.
    Created,
    /// They touch only in the source.
    Lost,
}

impl ClassFindings {
    /// Measures a result against its source. `found` is the verifier's verdict on the two, with its changes listed.
    pub(crate) fn new(
        source: &Source<Classes>,
        result: &ClassPicture,
        found: &topology::Verdict,
        context: &Context,
    ) -> Result<Self> {
        let picture = &source.picture;
        let limit = context.limits.max_list_length;
        let agreement = Agreement::between(picture.map(), result.map(), context.budget)?;

        let mut classes = class_summaries(source, result, found, &agreement);
        let class_count = classes.len();
        let mean_iou = mean_iou(&classes);
        classes.truncate(limit);

        let mut changed_contacts = changed_contacts(source, result);
        let contacts: Vec<_> = changed_contacts.by_ref().take(limit).collect();

        let verdict = source.verdict(result, found, context.limits);
        let max_retreat = max_retreat(picture, result.map(), context.budget)?;
        Ok(Self {
            topology_preserved: verdict.preserved,
            frame_preserved: Classes::keeps_frame(picture, result, found),
            change_count: verdict.change_count,
            by_size: RegionsBySize::new(source, result.size(), found),
            changes: verdict.changes,
            similarity: ClassSimilarity { pixel_accuracy: agreement.accuracy(), mean_iou, max_retreat },
            class_count,
            classes,
            lost_classes: source.lost_classes(result),
            contact_count: contacts.len() + changed_contacts.count(),
            contacts,
        })
    }
}

/// Summarises each class that occurs in either map, in ascending order.
fn class_summaries(
    source: &Source<Classes>,
    result: &ClassPicture,
    found: &topology::Verdict,
    agreement: &Agreement,
) -> Vec<ClassSummary> {
    let names = &source.meaning.names;
    let mut is_changed = vec![false; names.len()];
    found.changes.iter().filter_map(|change| change.class).for_each(|class| is_changed[class as usize] = true);
    let counts = source.picture.census().into_iter().zip(result.census());
    let summaries = (0..).zip(counts).filter_map(|(class, (before, after))| {
        let ignored = source.picture.is_ignored(class);
        Some(ClassSummary {
            class: names[class as usize],
            ignored,
            preserved: !ignored && !is_changed[class as usize],
            source: before.into(),
            result: after.into(),
            iou: agreement.iou(class)?,
        })
    });
    summaries.collect()
}

/// The mean IoU of the classes that are not ignored, or 1 if there are none.
fn mean_iou(classes: &[ClassSummary]) -> f64 {
    let counted = || classes.iter().filter(|class| !class.ignored);
    match counted().count() {
        0 => 1.0,
        count => counted().map(|class| class.iou).sum::<f64>() / count as f64,
    }
}

/// The pairs of classes that touch in only one of the two maps, with the created contacts first.
fn changed_contacts<'a>(source: &'a Source<Classes>, result: &'a ClassPicture) -> impl Iterator<Item = Contact> {
    let picture = &source.picture;
    let created = result.contacts().missing_from(picture.contacts()).map(|pair| (ContactChange::Created, pair));
    let lost = picture.contacts().missing_from(result.contacts()).map(|pair| (ContactChange::Lost, pair));
    created
        .chain(lost)
        .filter(|(_, pair)| !pair.iter().any(|&class| picture.is_ignored(class)))
        .map(|(kind, pair)| Contact { kind, classes: pair.map(|class| source.meaning.names[class as usize]) })
}
