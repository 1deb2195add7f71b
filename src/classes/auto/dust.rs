//! Chooses which of the components that are smaller than a cell are shown. Each takes a whole cell, so showing many
//! would cover the picture with confetti.

use std::cmp::Reverse;

use super::cells::Cell;
use super::claims::Claims;
use super::shares::WHOLE;
use super::task::{Role, Task};

/// Dust may always cost this many cells of accuracy, and beyond that one in so many of all cells.
const FREE_CELLS: u64 = 12;
const CELLS_PER_FREE_CELL: u64 = 400;
/// When not all dust fits, none that covers less of a cell is shown.
const LEAST_COVERAGE: i32 = WHOLE / 4;

/// The accuracy that may be spent on dust.
fn allowance(task: &Task) -> u64 {
    FREE_CELLS.max(task.grid.size().pixels() as u64 / CELLS_PER_FREE_CELL) * WHOLE as u64
}

/// Whether there is so little dust that all of it should be shown, if there is room.
pub(super) fn is_sparse(task: &Task, roles: &[Role]) -> bool {
    let dust = (0..).zip(roles).filter(|(_, role)| **role == Role::Spare);
    let excess: u64 = dust.map(|(id, _)| u64::from(task.cell_area - task.area(id))).sum();
    excess * WHOLE as u64 / u64::from(task.cell_area) <= allowance(task)
}

/// Claims one cell for each speck that is worth showing: those that win a cell, and then the largest ones for as long
/// as the allowance lasts. A speck next to more of its class is left out, since the class is seen there anyway.
pub(super) fn seat_largest(task: &Task, roles: &mut [Role], claims: &mut Claims) {
    let shares = &task.shares;
    let mut seats: Vec<(Reverse<u32>, u32, i32, Cell)> = Vec::new();
    for &cell in &shares.mixed {
        for share in shares.of(cell).iter().filter(|share| roles[share.component as usize] == Role::Spare) {
            let (area, loss) = (task.area(share.component), shares.best(cell) - i32::from(share.of_class));
            if loss == 0 || i64::from(area) * i64::from(WHOLE) >= i64::from(LEAST_COVERAGE) * i64::from(task.cell_area)
            {
                seats.push((Reverse(area), share.component, loss, cell));
            }
        }
    }
    seats.sort_unstable();
    let mut left = allowance(task);
    for speck in seats.chunk_by(|a, b| a.1 == b.1) {
        let (_, component, loss, cell) = speck[0];
        let class = task.classes[component as usize];
        let around = shares.layout.neighbours(cell).into_iter().chain([cell]).flat_map(|near| claims.on(near));
        let is_alone = around.into_iter().all(|other| task.classes[other as usize] != class);
        if is_alone && loss as u64 <= left && !claims.is_full(cell) {
            left -= loss as u64;
            roles[component as usize] = Role::Dust;
            claims.add(cell, component);
        }
    }
}
