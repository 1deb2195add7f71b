//! The engine of label maps: which method runs, and what could be done better.

use super::engine::{Engine, Specks, Workload, search_budget};
use super::outcome::Outcome;
use crate::budget::{Budget, Interrupted};
use crate::classes::auto::{self, Aim};
use crate::classes::margins::{self, Sides};
use crate::classes::{ClassPicture, LabelMap, straighten, verify};
use crate::methods::{MethodError, Objective, Tuning};
use crate::pipeline::options::{self, Margins, Method, Named, OnLoss, Shrinking};
use crate::pipeline::source::{Classes, Source};
use crate::pipeline::{Advice, Context, Placement, Result};
use crate::raster::{Rect, Size};
use crate::topology::{Betti, ChangeKind, FrameContacts, RegionChange, Verdict};

impl Engine for Classes {
    fn reduce(
        source: &Source<Self>,
        shrinking: Shrinking,
        size: Size,
        budget: &Budget,
        context: &Context,
    ) -> Result<Outcome<Self>, MethodError> {
        let labelling = source.labelling;
        let source = &source.picture;
        // The verifier compares the two pictures at this size. If it is too large, no work is begun.
        let common = source.size().common(size)?;
        let grid = options::grid(source.size(), size);
        let (cells, cut_short) = match shrinking.method {
            Method::Area => (source.sibling(auto::pool(source.map(), &grid, budget)?, budget)?, false),
            Method::Nearest => (source.sibling(source.map().resized(grid.size(), budget)?, budget)?, false),
            // The options refuse every other method than `auto` for a label map.
            _ => {
                let reduce = |source: &ClassPicture| {
                    let grid = options::grid(source.size(), size);
                    let search = search_budget(budget, labelling);
                    auto::reduce(source, &grid, aim(shrinking), &search, budget)
                };
                let mut reduction = reduce(source)?;
                // A side that grows offers more cells than the grid has. If regions were lost without them, the source
                // is enlarged along that side and reduced again.
                if size != grid.size() && !verify::has_equal_counts(source, &reduction.picture) {
                    reduction = reduce(&source.sibling(source.map().resized(common, budget)?, budget)?)?;
                }
                (reduction.picture, reduction.cut_short)
            }
        };
        let picture =
            if size == cells.size() { cells } else { source.sibling(cells.map().resized(size, budget)?, budget)? };
        context.lap("method");
        Ok(Outcome { cut_short, ..Outcome::new(shrinking.method.name(), size, picture) })
    }

    fn straighten(picture: &ClassPicture, size: Size, budget: &Budget) -> Result<ClassPicture, Interrupted> {
        picture.sibling(straighten(picture, size, budget)?, budget)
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

    fn workload(source: &ClassPicture) -> Workload {
        Workload { regions: source.betti().components.into(), runs: source.map().run_count() as u64 }
    }

    fn place(source: &Source<Self>, outcome: Outcome<Self>, placement: Placement, margins: Margins) -> Outcome<Self> {
        let usual = source.surrounding();
        let may_choose = placement.is_padded() && margins == Margins::AnyClass && !source.picture.is_ignored(usual);
        let sides = Sides::around(placement.placed, placement.canvas);
        let harmless = may_choose.then(|| margins::harmless_class(&outcome.picture, sides, usual)).flatten();
        Outcome { placement, margin_class: harmless.unwrap_or(usual), ..outcome }
    }

    fn padded(outcome: &Outcome<Self>, budget: &Budget) -> Result<LabelMap> {
        let map = outcome.picture.map();
        let Placement { canvas, placed } = outcome.placement;
        if !outcome.placement.is_padded() {
            return Ok(map.clone());
        }
        Ok(map.padded(canvas, placed, outcome.margin_class, budget)?)
    }

    /// Adds what the margins change, and the masks of a list that the source itself could not show.
    fn judge_whole(
        source: &Source<Self>,
        outcome: Outcome<Self>,
        margins: Margins,
        budget: &Budget,
    ) -> Result<Outcome<Self>, Interrupted> {
        let Outcome { ref picture, placement, margin_class, .. } = outcome;
        let mut by_margins = Vec::new();
        if placement.is_padded() && margins != Margins::Empty && !picture.is_ignored(margin_class) {
            let sides = Sides::around(placement.placed, placement.canvas);
            by_margins = margins::changes(picture, sides, margin_class, source.preparation.connectivity, budget)?;
        }
        let topology = with_changes(picture.betti(), &by_margins).into();
        let by_margins = by_margins.into_iter().map(|change| scaled(change, picture.size(), source.frame.size()));
        let further = Vec::from_iter(by_margins.chain(source.covered_masks()));
        if further.is_empty() {
            return Ok(outcome);
        }
        let changes = [&outcome.verdict.changes[..], &further].concat();
        Ok(Outcome { topology, ..outcome }.with_verdict(Verdict { preserved: false, changes, counterpart: Vec::new() }))
    }

    fn hints(source: &Source<Self>, outcome: &Outcome<Self>, shrinking: Shrinking) -> Vec<Advice> {
        let specks =
            Specks::find(source, outcome.size).filter(|_| !outcome.verdict.preserved).map(|specks| specks.hint());
        let padded = outcome.placement.is_padded().then(|| {
            let class = source.meaning.names[outcome.margin_class as usize];
            let detail = format!("the margins have class {class}, and the figures of each class leave them out");
            Advice::new("padded", detail, Vec::new())
        });
        [hint_on_lost_classes(&source.picture, &outcome.picture, shrinking), specks, padded]
            .into_iter()
            .flatten()
            .collect()
    }
}

/// The Betti numbers after regions were merged or created.
fn with_changes(mut betti: Betti, changes: &[RegionChange]) -> Betti {
    for change in changes {
        let count = if change.foreground { &mut betti.components } else { &mut betti.holes };
        *count = if change.kind == ChangeKind::Created { *count + 1 } else { *count - 1 };
    }
    betti
}

/// Moves a change from a picture of one size to a picture of the same frame at another.
pub(crate) fn scaled(change: RegionChange, from: Size, to: Size) -> RegionChange {
    let span = |start: u32, end: u32, from: u32, to: u32| {
        let to = u64::from(to);
        let from = u64::from(from);
        (u64::from(start) * to / from) as u32..(u64::from(end) * to).div_ceil(from) as u32
    };
    let Rect { left, top, right, bottom } = change.bbox;
    let bbox = Rect::of(span(left, right, from.width(), to.width()), span(top, bottom, from.height(), to.height()));
    let area = (change.area as usize * to.pixels()).div_ceil(from.pixels()).min(to.pixels());
    RegionChange { bbox, area: area as u32, ..change }
}

/// What the engine should strive for, given what a loss would lead to.
fn aim(shrinking: Shrinking) -> Aim {
    match shrinking.on_loss {
        OnLoss::Grow => Aim::Exact,
        OnLoss::Allow if shrinking.tuning.objective == Objective::Balanced => Aim::Clean,
        _ => Aim::Complete,
    }
}

/// The hint on why `auto` lost whole classes, and how to keep them.
fn hint_on_lost_classes(source: &ClassPicture, result: &ClassPicture, shrinking: Shrinking) -> Option<Advice> {
    let count = Some(source.lost_in(result).count()).filter(|&count| count > 0 && shrinking.method == Method::Auto)?;
    let (cause, remedy, effect) = match aim(shrinking) {
        Aim::Clean => ("are too small to show without spoiling the picture", "objective=iou", "as many as fit"),
        _ => ("found no room near their place", "on_loss=grow", "them all in a larger picture"),
    };
    let detail = format!("{count} of the classes {cause}, and are listed in lost_classes; {remedy} keeps {effect}");
    Some(Advice::new("lost_classes", detail, vec![remedy.into()]))
}
