//! The stages of the default method in their order.

use super::board::Board;
use super::claims::Claims;
use super::extremities::Extremities;
use super::moves::MustKeep;
use super::negotiation::{self, NegotiationEnd};
use super::search::MoveSearch;
use super::shares::Shares;
use super::task::{Aim, ClassTask, Role};
use super::{holes, lone_class, polish, presence, regrowth, separation, specks, thinning};
use crate::budget::{Budget, Interrupted};
use crate::classes::map::LabelMap;
use crate::classes::picture::ClassPicture;
use crate::classes::plausibility;
use crate::measure::worth;
use crate::raster::Grid;

/// The share of the method's time for finding room. The rest is for forcing what is left, and for polishing.
const NEGOTIATION_SHARE: f64 = 0.6;
/// The share of the method's time for trying a map as a mask. The rest is for the case that this fails.
const LONE_CLASS_SHARE: f64 = 0.6;

/// A smaller label map.
pub(crate) struct ReducedMap {
    pub(crate) picture: ClassPicture,
    /// Whether the clock ended a search, so that another run may give another picture.
    pub(crate) cut_short: bool,
}

/// Shrinks a map so that each class keeps its topology, as far as there is room. If `method_budget` runs out, the
/// result is a poorer one, at worst mode pooling with the lost classes put back. Only the end of `budget` is an error.
pub(crate) fn reduce(
    source: &ClassPicture,
    grid: &Grid,
    aim: Aim,
    method_budget: &Budget,
    budget: &Budget,
) -> Result<ReducedMap, Interrupted> {
    if grid.size() == source.size() {
        return Ok(ReducedMap { picture: source.sibling(source.map().clone(), budget)?, cut_short: false });
    }
    let is_late = match lone_class::reduce(source, grid, aim, &method_budget.portion(LONE_CLASS_SHARE)) {
        Ok(Some(map)) => return Ok(ReducedMap { picture: source.sibling(map, budget)?, cut_short: false }),
        Ok(None) => false,
        Err(Interrupted::Deadline) => true,
        Err(other) => return Err(other),
    };
    // The values that a smooth resize has left along edges would each get a cell, and cover the picture.
    let blends = if aim == Aim::Clean { plausibility::blends(source) } else { None };
    let sharp = blends.map(|is_blend| source.without(|part| is_blend[part.class as usize], budget)).transpose()?;
    let reduction = by_claims(sharp.as_ref().unwrap_or(source), grid, aim, method_budget, budget)?;
    Ok(ReducedMap { cut_short: reduction.cut_short || is_late, ..reduction })
}

/// Reduces a map by the stages that the module describes.
fn by_claims(
    source: &ClassPicture,
    grid: &Grid,
    aim: Aim,
    method_budget: &Budget,
    budget: &Budget,
) -> Result<ReducedMap, Interrupted> {
    let map = source.map();
    let components = source.components();
    let cell_area = worth::cell_area(map.size(), grid.size());
    let classes: Vec<u32> = components.all().iter().map(|component| component.class).collect();
    let largest = largest_of_each_class(source);
    let mut roles = first_roles(source, &largest, cell_area);
    // All components of an ignored class are represented by its largest.
    let stand_in =
        |(id, &class): (u32, &u32)| if source.is_ignored(class) { largest[class as usize].unwrap_or(id) } else { id };
    let stand_ins: Vec<u32> = (0..).zip(&classes).map(stand_in).collect();
    let of_run: Vec<u32> = components.of_run.iter().map(|&id| stand_ins[id as usize]).collect();
    let shares = Shares::tally(map, &of_run, &classes, |id| roles[id as usize] != Role::Hidden, grid, budget)?;
    drop(of_run);
    // Where cells differ in size, a speck can fill one of the smaller ones. It then has a claim, so it cannot be
    // hidden.
    if [&grid.columns, &grid.rows].iter().any(|axis| !axis.pixels().is_multiple_of(axis.cells())) {
        for id in shares.pure_components() {
            if roles[id as usize] == Role::Hidden {
                roles[id as usize] = Role::Required;
            }
        }
    }
    let is_scattered: Vec<bool> = source.census().iter().map(|class| class.betti.components > 1).collect();
    let task = ClassTask {
        source,
        grid,
        extremities: Extremities::find(source, grid, &shares, &stand_ins, &is_scattered),
        shares,
        classes: &classes,
        cell_area,
        is_scattered,
        spans: components.spans(map),
        gaps: classes.iter().map(|_| Default::default()).collect(),
    };
    specks::show_objects(&task, &mut roles, aim);
    match negotiate(&task, &roles, aim, method_budget) {
        Ok((board, cut_short)) => Ok(ReducedMap { picture: finish(board, budget)?, cut_short }),
        Err(Interrupted::Deadline) => {
            let mut board = pooled(&task, &roles);
            restore_classes(&mut board, budget)?;
            Ok(ReducedMap { picture: source.sibling(owners(&board, budget)?, budget)?, cut_short: true })
        }
        Err(other) => Err(other),
    }
}

/// A board on which each cell has one owner, and whether the clock ended a search. If the specks are worth it, the
/// first attempt is to keep everything. If that fails the result cannot be exact anyway, so the second leaves most of
/// them out.
fn negotiate<'a>(
    task: &'a ClassTask,
    roles: &[Role],
    aim: Aim,
    budget: &Budget,
) -> Result<(Board<'a>, bool), Interrupted> {
    let search_budget = budget.portion(NEGOTIATION_SHARE);
    let mut cut_short = false;
    if specks::is_worth_keeping_all(task, roles, aim) {
        let all: Vec<_> = roles.iter().map(|&role| if role == Role::Hidden { Role::Dot } else { role }).collect();
        let mut board = Board::new(task, footprints(task, &all), all);
        if holes::correct(&mut board, MustKeep::AllRegions, budget)? {
            match settle(&mut board, MustKeep::AllRegions, &search_budget, budget)? {
                NegotiationEnd::Failed => cut_short = search_budget.check().is_err(),
                ending => return Ok((board, ending == NegotiationEnd::CutShort)),
            }
        }
    }
    if aim == Aim::Exact {
        return Ok((pooled(task, roles), cut_short));
    }
    let mut board = Board::new(task, footprints(task, roles), roles.to_vec());
    holes::correct(&mut board, MustKeep::VisibleRegions, budget)?;
    specks::show_largest(task, &mut board.roles, &mut board.claims);
    cut_short |= settle(&mut board, MustKeep::VisibleRegions, &search_budget, budget)? == NegotiationEnd::CutShort;
    Ok((board, cut_short))
}

/// The board of mode pooling, on which each cell has its commonest class.
fn pooled<'a>(task: &'a ClassTask, roles: &[Role]) -> Board<'a> {
    Board::new(task, Claims::new(task.shares.layout, |cell| Some(task.shares.leader(cell))), roles.to_vec())
}

/// Leaves one claim on each cell, and then improves the picture.
fn settle(
    board: &mut Board,
    must_keep: MustKeep,
    search_budget: &Budget,
    budget: &Budget,
) -> Result<NegotiationEnd, Interrupted> {
    thinning::thin(board, budget)?;
    let mut search = MoveSearch::new(board, must_keep);
    let ending = negotiation::settle(board, &mut search, search_budget, budget)?;
    if ending == NegotiationEnd::Failed {
        return Ok(ending);
    }
    search.must_keep = MustKeep::Extremities;
    match polish::polish(board, budget).and_then(|()| regrowth::regrow(board, &mut search, budget)) {
        Ok(()) => Ok(ending),
        // These stages leave one owner on each cell at every step, so the board is good as it is.
        Err(Interrupted::Deadline) => Ok(NegotiationEnd::CutShort),
        Err(other) => Err(other),
    }
}

/// For each class, its largest component, or the first of several that are as large.
fn largest_of_each_class(source: &ClassPicture) -> Vec<Option<u32>> {
    let components = source.components().all();
    let mut largest: Vec<Option<u32>> = vec![None; source.map().values().len()];
    for (id, component) in (0..).zip(components) {
        let best = &mut largest[component.class as usize];
        if best.is_none_or(|best| components[best as usize].area < component.area) {
            *best = Some(id);
        }
    }
    largest
}

/// The role of each component, before any speck has been chosen to be shown.
fn first_roles(source: &ClassPicture, largest: &[Option<u32>], cell_area: u32) -> Vec<Role> {
    let roles = (0..).zip(source.components().all()).map(|(id, component)| {
        if source.is_ignored(component.class) {
            Role::Ignored
        } else if component.area >= cell_area || largest[component.class as usize] == Some(id) {
            Role::Required
        } else {
            Role::Hidden
        }
    });
    roles.collect()
}

/// Each component that is to be shown claims every cell that it touches. An ignored class claims those it wins.
fn footprints(task: &ClassTask, roles: &[Role]) -> Claims {
    let shares = &task.shares;
    let mut claims = Claims::new(shares.layout, |cell| shares.pure(cell));
    for &cell in &shares.mixed {
        for (rank, share) in shares.of(cell).iter().enumerate() {
            let role = roles[share.component as usize];
            if role.is_shown() || role == Role::Ignored && rank == 0 {
                claims.add(cell, share.component);
            }
        }
    }
    // The background keeps the passages along the frame, even if it is ignored.
    for &(cell, component) in &task.extremities.frame_contacts {
        if roles[component as usize] == Role::Ignored && !claims.has(cell, component) && !claims.is_full(cell) {
            claims.add(cell, component);
        }
    }
    claims
}

/// The picture of a settled board, after false contacts have been parted and lost classes have been given a cell.
fn finish(mut board: Board, budget: &Budget) -> Result<ClassPicture, Interrupted> {
    let source = board.task.source;
    let picture = source.sibling(owners(&board, budget)?, budget)?;
    // Most pictures have neither fault, and their labelling shows that much faster than a look at every cell.
    let census = picture.census();
    let lacks_class = source.components().all().iter().any(|component| census[component.class as usize].pixels == 0);
    if !lacks_class && picture.contacts().missing_from(source.contacts()).next().is_none() {
        return Ok(picture);
    }
    separation::separate(&mut board, budget)?;
    if lacks_class {
        restore_classes(&mut board, budget)?;
    }
    source.sibling(owners(&board, budget)?, budget)
}

fn restore_classes(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let cell_counts = owners(board, budget)?.areas();
    presence::restore(board, cell_counts, budget)
}

/// The class of the one claim on each cell.
fn owners(board: &Board, budget: &Budget) -> Result<LabelMap, Interrupted> {
    board.task.source.map().derive(board.layout.size, budget, |y, runs| {
        let row = board.layout.row(y);
        let mut cell = row.start;
        while cell < row.end {
            let owner = board.owner(cell);
            cell = board.claims.next_change(cell, row.end);
            runs.extend_to((cell - row.start) as u32, board.class(owner));
        }
    })
}
