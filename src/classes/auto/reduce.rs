//! The entry points: mode pooling, and the stages of the default method in their order.

use super::board::Board;
use super::claims::Claims;
use super::negotiation::{self, Ending};
use super::shares::Shares;
use super::task::{Role, Task};
use super::{dust, holes, polish, presence, thinning};
use crate::budget::{Budget, Interrupted};
use crate::classes::map::LabelMap;
use crate::classes::picture::ClassPicture;
use crate::raster::Grid;

/// A smaller label map.
pub(crate) struct Reduction {
    pub(crate) map: LabelMap,
    /// Whether the clock ended the search for room.
    pub(crate) cut_short: bool,
}

/// Mode pooling: each cell takes its commonest class, and the lowest of several that are as common.
pub(crate) fn pool(map: &LabelMap, grid: &Grid, budget: &Budget) -> Result<LabelMap, Interrupted> {
    let of_run: Vec<u32> = map.runs.iter().map(|run| run.class).collect();
    let classes: Vec<u32> = (0..map.values().len() as u32).collect();
    let shares = Shares::tally(map, &of_run, &classes, |_| true, grid, budget)?;
    map.derive(grid.size(), budget, |y, row| {
        (1..).zip(shares.layout.row(y)).for_each(|(end, cell)| row.extend_to(end, shares.leader(cell)));
    })
}

/// Shrinks a map so that each class keeps its topology, as far as there is room. The end of `search_budget` only ends
/// the search for room, while that of `budget` is an error.
pub(crate) fn reduce(
    source: &ClassPicture,
    grid: &Grid,
    search_budget: &Budget,
    budget: &Budget,
) -> Result<Reduction, Interrupted> {
    let (map, components) = (source.map(), source.components());
    if grid.size() == map.size() {
        return Ok(Reduction { map: map.clone(), cut_short: false });
    }
    let cell_area = map.size().pixels().div_ceil(grid.size().pixels()) as u32;
    let classes: Vec<u32> = components.all().iter().map(|component| component.class).collect();
    let (mut roles, stand_ins) = cast(source, cell_area);
    let of_run: Vec<u32> = components.of_run.iter().map(|&id| stand_ins[id as usize]).collect();
    let shares = Shares::tally(map, &of_run, &classes, |id| roles[id as usize] != Role::Spare, grid, budget)?;
    // Where cells differ in size, a speck can fill one of the smaller ones, and is then as good as a larger component.
    if !map.size().width().is_multiple_of(grid.size().width())
        || !map.size().height().is_multiple_of(grid.size().height())
    {
        for id in shares.pure_components() {
            if roles[id as usize] == Role::Spare {
                roles[id as usize] = Role::Required;
            }
        }
    }
    let outlines = classes.iter().map(|_| Default::default()).collect();
    let task = Task { source, grid, shares, classes: &classes, cell_area, spans: components.spans(map), outlines };

    let mut cut_short = false;
    if dust::is_sparse(&task, &roles) {
        let all = roles.iter().map(|&role| if role == Role::Spare { Role::Dust } else { role }).collect::<Vec<_>>();
        let mut board = Board::new(&task, footprints(&task, &all), all);
        if holes::correct(&mut board, 0, budget)? {
            thinning::thin(&mut board, budget)?;
            if negotiation::settle(&mut board, false, search_budget, budget)? != Ending::Failed {
                return Ok(Reduction { map: finish(board, budget)?, cut_short });
            }
            cut_short = search_budget.check().is_err();
        }
    }
    let mut board = Board::new(&task, footprints(&task, &roles), roles);
    holes::correct(&mut board, cell_area, budget)?;
    dust::seat_largest(&task, &mut board.roles, &mut board.claims);
    thinning::thin(&mut board, budget)?;
    cut_short |= negotiation::settle(&mut board, true, search_budget, budget)? == Ending::CutShort;
    Ok(Reduction { map: finish(board, budget)?, cut_short })
}

/// The role of each component, and the component that stands in for it: itself, or the largest of an ignored class.
fn cast(source: &ClassPicture, cell_area: u32) -> (Vec<Role>, Vec<u32>) {
    let all = source.components().all();
    let mut largest: Vec<Option<u32>> = vec![None; source.map().values().len()];
    for (id, component) in (0..).zip(all) {
        let best = &mut largest[component.class as usize];
        *best = best.filter(|&best| all[best as usize].area >= component.area).or(Some(id));
    }
    let cast = (0..).zip(all).map(|(id, component)| {
        let largest = largest[component.class as usize].unwrap_or(id);
        if source.is_ignored(component.class) {
            (Role::Ignored, largest)
        } else {
            (if component.area >= cell_area || id == largest { Role::Required } else { Role::Spare }, id)
        }
    });
    cast.unzip()
}

/// Each component that is to be shown claims every cell that it touches. An ignored class claims the cells it wins.
fn footprints(task: &Task, roles: &[Role]) -> Claims {
    let shares = &task.shares;
    let mut claims = Claims::new(shares.layout, |cell| shares.pure(cell));
    for &cell in &shares.mixed {
        for (rank, share) in shares.of(cell).iter().enumerate() {
            let role = roles[share.component as usize];
            if matches!(role, Role::Required | Role::Dust) || role == Role::Ignored && rank == 0 {
                claims.add(cell, share.component);
            }
        }
    }
    claims
}

fn finish(mut board: Board, budget: &Budget) -> Result<LabelMap, Interrupted> {
    polish::polish(&mut board, budget)?;
    let map = picture(&board, budget)?;
    if presence::restore(&mut board, map.areas(), budget)? { picture(&board, budget) } else { Ok(map) }
}

fn picture(board: &Board, budget: &Budget) -> Result<LabelMap, Interrupted> {
    board.task.source.map().derive(board.layout.size, budget, |y, runs| {
        let row = board.layout.row(y);
        let mut cell = row.start;
        while cell < row.end {
            let owner = board.claims.first(cell).expect("every cell has an owner");
            cell = board.claims.next_change(cell, row.end);
            runs.extend_to((cell - row.start) as u32, board.class(owner));
        }
    })
}
