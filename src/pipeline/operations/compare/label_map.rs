//! Comparing two label maps.

use std::collections::HashSet;

use serde::Serialize;

use super::framing::prepare_both;
use super::run::{Comparable, SourcePair, in_other};
use crate::classes::{Class, ValueKind};
use crate::formats::Input;
use crate::pipeline::options::{ComparisonPlan, Preparation, Reading};
use crate::pipeline::report::{ClassFindings, ClassSourceReport};
use crate::pipeline::source::{ClassTable, Classes, Image, PictureKind};
use crate::pipeline::{Advice, Context, Error, Result};
use crate::topology::Verdict;

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ClassCompareReport {
    /// The field `image`.
    source: ClassSourceReport,
    other: ClassSourceReport,
    /// From `image` to `other`, in pixels of `image`.
    #[serde(flatten)]
    pub(crate) findings: ClassFindings,
    /// The classes that only `other` has, unless they are ignored.
    pub(crate) invented_classes: Vec<Class>,
    /// Doubts about whether `image` was read as its owner meant, and whether both show the same frame.
    warnings: Vec<Advice>,
}

impl Comparable for Classes {
    type Comparison = ClassCompareReport;

    /// Gives both maps one table, which has the classes of either.
    fn prepare(
        [first, second]: [&Image<Self>; 2],
        preparation: &Preparation,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<SourcePair<Self>> {
        let own_names = comparable_names(&first.meaning, &second.meaning)?;
        let mut names = own_names.concat();
        names.sort_unstable();
        names.dedup();
        // `ignore` is in the terms of the first map. It also names classes of the second, if that is stored in the same way.
        let in_second = second.meaning.ignored(&preparation.ignore).or_else(|_| second.meaning.ignored(&[]))?;
        let flags = first.meaning.ignored(&preparation.ignore)?.into_iter().chain(in_second);
        let flagged = own_names.iter().flatten().zip(flags);
        let ignored: HashSet<_> = flagged.filter_map(|(&name, is_ignored)| is_ignored.then_some(name)).collect();
        let renamed = |image: &Image<Self>, own: &[Class]| {
            let indices: Vec<_> = own.iter().map(|name| names.partition_point(|lower| lower < name) as u32).collect();
            let map = image.pixels.relabelled(
                &indices,
                (0..names.len() as u64).collect(),
                ValueKind::Unsigned,
                context.budget,
            )?;
            let table = ClassTable {
                names: names.clone(),
                always_ignored: ignored.clone(),
                storage: image.meaning.storage.clone(),
                // Two maps are compared by their pixels alone, so a mask that others cover is not counted as lost.
                covered: Vec::new(),
            };
            Ok::<_, Error>(Image::new(image.size, map, table, image.file.clone()))
        };
        let images = [&renamed(first, &own_names[0])?, &renamed(second, &own_names[1])?];
        prepare_both(images, &Preparation { ignore: Vec::new(), ..preparation.clone() }, plan, context)
    }

    fn open_both(
        files: [(&Input, &Reading); 2],
        preparation: &Preparation,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<SourcePair<Self>> {
        let [(file, reading), (other_file, other_reading)] = files;
        let image = Self::read(file, reading, context)?.unless_photograph()?;
        let other = Self::read(other_file, other_reading, context).map_err(in_other)?;
        Self::prepare([&image, &other], preparation, plan, context)
    }

    fn measure(
        both @ [first, second]: &SourcePair<Self>,
        found: &Verdict,
        plan: ComparisonPlan,
        context: &Context,
    ) -> Result<ClassCompareReport> {
        let counts = (0..).zip(first.picture.census().into_iter().zip(second.picture.census()));
        let invented = counts.filter(|&(class, (before, after))| {
            before.pixels == 0 && after.pixels > 0 && !first.picture.is_ignored(class)
        });
        Ok(ClassCompareReport {
            source: ClassSourceReport::new(first),
            other: ClassSourceReport::new(second),
            findings: ClassFindings::new(first, &second.picture, found, context)?,
            invented_classes: invented.map(|(class, _)| first.meaning.names[class as usize]).collect(),
            warnings: Self::doubts(both, plan),
        })
    }
}

/// The classes of both maps under names that are equal where they mean the same. A map of colours is compared with a
/// map of numbers through that one's palette, or as levels of gray.
fn comparable_names(first: &ClassTable, second: &ClassTable) -> Result<[Vec<Class>; 2]> {
    if first.has_colours() == second.has_colours() {
        return Ok([first.names.clone(), second.names.clone()]);
    }
    let (colours, numbers) = if first.has_colours() { (first, second) } else { (second, first) };
    let level = |class: Class| {
        let [red, green, blue, _] = class.rgba()?;
        (red == green && red == blue).then(|| Class::from_integer(red.into()))
    };
    let through_palette = || {
        Some([
            colours.names.clone(),
            numbers.names.iter().copied().map(|class| numbers.palette_colour(class)).collect::<Option<_>>()?,
        ])
    };
    let as_gray = || Some([colours.names.iter().copied().map(level).collect::<Option<_>>()?, numbers.names.clone()]);
    let [of_colours, of_numbers] = through_palette().or_else(as_gray).ok_or_else(|| {
        Error::parameter(
            "other",
            "one map has colours for its classes and the other has numbers; store both in the same way",
        )
    })?;
    Ok(if first.has_colours() { [of_colours, of_numbers] } else { [of_numbers, of_colours] })
}
