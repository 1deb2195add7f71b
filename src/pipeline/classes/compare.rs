//! Measuring one label map against another, of the same size or not.

use serde::Serialize;

use super::findings::ClassFindings;
use super::report::ClassSourceReport;
use super::source::{DecodedMap, prepare_named};
use crate::classes::{Class, ValueKind, verify};
use crate::pipeline::advice::Advice;
use crate::pipeline::context::Context;
use crate::pipeline::error::Error;
use crate::pipeline::framing::Framing;
use crate::pipeline::output::Output;
use crate::pipeline::plan::Plan;
use crate::pipeline::report::Verdict;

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
    /// Doubts about whether `image` was read as its owner meant.
    warnings: Vec<Advice>,
}

pub(crate) fn measure(
    first: DecodedMap,
    second: DecodedMap,
    plan: &Plan,
    context: &Context,
) -> Result<ClassCompareReport, Error> {
    let [first_names, second_names] = comparable_names(&first, &second)?;
    let mut names = [&first_names[..], &second_names].concat();
    names.sort_unstable();
    names.dedup();
    let indices = |own: &[Class]| -> Vec<u32> {
        own.iter().map(|name| names.partition_point(|lower| lower < name) as u32).collect()
    };
    let (first_indices, second_indices) = (indices(&first_names), indices(&second_names));

    // `ignore` is in the terms of the first map. It also names classes of the second, if that is stored in the same way.
    let mut is_ignored = vec![false; names.len()];
    let in_second = second.ignored(&plan.ignore).or_else(|_| second.ignored(&[]))?;
    for (flags, indices) in [(first.ignored(&plan.ignore)?, &first_indices), (in_second, &second_indices)] {
        flags.into_iter().zip(indices).for_each(|(flag, &index)| is_ignored[index as usize] |= flag);
    }
    let prepare = |decoded: DecodedMap, indices: &[u32], plan: &Plan| {
        let map =
            decoded.map.relabelled(indices, (0..names.len() as u64).collect(), ValueKind::Unsigned, context.budget)?;
        prepare_named(DecodedMap { map, ..decoded }, names.clone(), is_ignored.clone(), plan, context)
    };
    // Cropping and cleaning are in pixels of the first map, so they apply to the second only if it has the same size.
    let plain = Plan { min_area: 0, framing: Framing::default(), ..plan.clone() };
    let second_plan = if first.map.size() == second.map.size() { plan } else { &plain };
    let first = prepare(first, &first_indices, plan)?;
    let second = prepare(second, &second_indices, second_plan).map_err(|error| error.in_field("other"))?;

    let (a, b) = (first.picture.size(), second.picture.size());
    if b.width() > a.width() || b.height() > a.height() {
        context.limits.output(a.width().max(b.width()).into(), a.height().max(b.height()).into())?;
    }
    let changes = verify::changes(&first.picture, &second.picture, context.budget)?;
    context.lap("verify");
    let counts = (0..).zip(first.picture.census().into_iter().zip(second.picture.census()));
    let invented =
        counts.filter(|&(class, (before, after))| before.pixels == 0 && after.pixels > 0 && !is_ignored[class]);
    let report = ClassCompareReport {
        findings: ClassFindings::new(&first, &second.picture, &changes, context)?,
        invented_classes: invented.map(|(class, _)| names[class]).collect(),
        warnings: first.warnings(),
        source: first.report,
        other: second.report,
    };
    context.lap("measure");
    Ok(report)
}

/// The classes of both maps under names that are equal where they mean the same. A map of colours is compared with a
/// map of numbers through that one's palette, or as levels of gray.
fn comparable_names(first: &DecodedMap, second: &DecodedMap) -> Result<[Vec<Class>; 2], Error> {
    let is_colour = |decoded: &DecodedMap| matches!(decoded.map.kind(), ValueKind::Colour { .. });
    if is_colour(first) == is_colour(second) {
        return Ok([first.names(), second.names()]);
    }
    let (colours, numbers) = if is_colour(first) { (first, second) } else { (second, first) };
    let level = |class: Class| {
        let [red, green, blue, _] = class.rgba()?;
        (red == green && red == blue).then(|| Class::from_integer(red.into()))
    };
    let through_palette = || {
        Some([
            colours.names(),
            numbers.names().into_iter().map(|class| numbers.palette_colour(class)).collect::<Option<_>>()?,
        ])
    };
    let as_gray = || Some([colours.names().into_iter().map(level).collect::<Option<_>>()?, numbers.names()]);
    let [of_colours, of_numbers] = through_palette().or_else(as_gray).ok_or_else(|| {
        Error::parameter(
            "other",
            "one map has colours for its classes and the other has numbers; store both in the same way",
        )
    })?;
    Ok(if is_colour(first) { [of_colours, of_numbers] } else { [of_numbers, of_colours] })
}

impl ClassCompareReport {
    pub(crate) fn verdict(&self) -> Verdict {
        self.findings.verdict(self.source.topology, self.other.topology)
    }

    pub(super) fn into_output(self) -> Output {
        Output::of_report(&self)
            .with_verdict(self.findings.topology_preserved, self.source.topology, self.other.topology)
            .with_warnings(self.warnings)
    }
}
