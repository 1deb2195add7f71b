//! The engine of label maps: which method runs, and what could be done better.

use super::engine::{Engine, search_budget};
use super::outcome::Outcome;
use crate::budget::{Budget, Interrupted};
use crate::classes::auto::{self, Aim};
use crate::classes::{ClassPicture, verify};
use crate::methods::{MethodError, Objective, Tuning};
use crate::pipeline::options::{self, Method, Named, OnLoss, Shrinking};
use crate::pipeline::source::{Classes, Source};
use crate::pipeline::{Advice, Context, Result};
use crate::raster::Size;
use crate::topology::{FrameContacts, Verdict};

impl Engine for Classes {
    fn reduce(
        source: &Source<Self>,
        method: Method,
        size: Size,
        budget: &Budget,
        context: &Context,
    ) -> Result<Outcome<Self>, MethodError> {
        let (labelling, source) = (source.labelling, &source.picture);
        // The verifier will need this size, so without one no work is begun.
        let common = source.size().common(size)?;
        let grid = options::grid(source.size(), size);
        let (cells, cut_short) = match method {
            Method::Area => (source.sibling(auto::pool(source.map(), &grid, budget)?, budget)?, false),
            Method::Nearest => (source.sibling(source.map().resized(grid.size(), budget)?, budget)?, false),
            _ => {
                let reduce = |source: &ClassPicture| {
                    let (grid, search) = (options::grid(source.size(), size), search_budget(budget, labelling));
                    auto::reduce(source, &grid, aim(context.plan.shrinking), &search, budget)
                };
                let mut reduction = reduce(source)?;
                // A side that grows has room of its own, which is used only if repeating pixels would not do.
                if size != grid.size() && !verify::has_equal_counts(source, &reduction.picture) {
                    reduction = reduce(&source.sibling(source.map().resized(common, budget)?, budget)?)?;
                }
                (reduction.picture, reduction.cut_short)
            }
        };
        let picture =
            if size == cells.size() { cells } else { source.sibling(cells.map().resized(size, budget)?, budget)? };
        context.lap("method");
        Ok(Outcome { cut_short, ..Outcome::new(method.name(), size, picture) })
    }

    fn has_equal_counts(source: &ClassPicture, result: &ClassPicture) -> bool {
        verify::has_equal_counts(source, result)
    }

    fn verify(
        source: &ClassPicture,
        result: &ClassPicture,
        _: Option<Tuning>,
        budget: &Budget,
    ) -> Result<Verdict, Interrupted> {
        let changes = verify::changes(source, result, budget)?;
        Ok(Verdict { preserved: changes.is_empty(), changes, counterpart: Vec::new() })
    }

    fn keeps_contacts_with_frame(source: &ClassPicture, result: &ClassPicture) -> bool {
        let [before, after] = [source, result].map(|picture| {
            FrameContacts::new(picture.size(), |x, y| {
                Some(picture.owner(x, y)).filter(|owner| !source.is_ignored(owner.0))
            })
        });
        before.correspond_to(&after)
    }

    fn workload(source: &ClassPicture) -> (u64, u64) {
        (source.betti().components.into(), source.map().run_count() as u64)
    }

    /// Components of less than a cell.
    fn specks(source: &ClassPicture, size: Size) -> Option<(u32, usize)> {
        let min_area = source.size().pixels().div_ceil(size.pixels()) as u32;
        let count = source.components().all().iter().filter(|component| component.area < min_area).count();
        (count > 0).then_some((min_area, count))
    }

    fn advise(source: &Source<Self>, outcome: &mut Outcome<Self>, context: &Context) -> Result<()> {
        if !context.wants_report {
            return Ok(());
        }
        outcome.hints.extend(hint_on_lost_classes(&source.picture, &outcome.picture, context.plan.shrinking));
        if let Some((min_area, count)) =
            Self::specks(&source.picture, outcome.size).filter(|_| !outcome.verdict.preserved)
        {
            let remedy = format!("min_area={min_area}");
            let detail = format!(
                "{count} of the source's regions cover less than a cell each; {remedy} would remove them first"
            );
            outcome.hints.push(Advice::new("specks", detail, vec![remedy]));
        }
        if let Some(class) = outcome.placement.is_padded().then(|| source.padding()) {
            let detail = format!(
                "the margins have class {}, and the report leaves them out",
                source.meaning.names[class as usize]
            );
            outcome.hints.push(Advice::new("padded", detail, Vec::new()));
        }
        Ok(())
    }
}

fn aim(options: Shrinking) -> Aim {
    match options.on_loss {
        OnLoss::Grow => Aim::Exact,
        OnLoss::Allow if options.tuning.objective == Objective::Balanced => Aim::Faithful,
        _ => Aim::Complete,
    }
}

fn hint_on_lost_classes(source: &ClassPicture, result: &ClassPicture, options: Shrinking) -> Option<Advice> {
    let count = Some(source.lost_in(result).count()).filter(|&count| count > 0 && options.method == Method::Auto)?;
    let (cause, remedy, effect) = match aim(options) {
        Aim::Faithful => ("are too small to show without spoiling the picture", "objective=iou", "as many as fit"),
        _ => ("found no room near their place", "on_loss=grow", "them all in a larger picture"),
    };
    let detail = format!("{count} of the classes {cause}, and are listed in lost_classes; {remedy} keeps {effect}");
    Some(Advice::new("lost_classes", detail, vec![remedy.into()]))
}
