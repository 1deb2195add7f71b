//! Calling back regions that pushing carried beyond their reach.

use super::canvas::same_region;
use super::patch::CENTRE;
use super::push::Pusher;
use super::sheet::{NOBODY, Sheet};
use crate::budget::{Budget, Interrupted};
use crate::topology::simple;

/// Search steps for one stray cell.
const STEPS: u32 = 2000;

/// Takes back the cells that pushing put beyond their region's reach: harmlessly if it can, else, with `force`, at
/// the cost of a change. Counts those that would not go harmlessly.
pub(super) fn recall_strays(sheet: &mut Sheet, force: bool, budget: &Budget) -> Result<usize, Interrupted> {
    let connectivity = sheet.task.source.connectivity();
    let mut pusher = Pusher::new(connectivity);
    let (suspects, mut stubborn) = (&sheet.suspects(budget)?, 0);
    for (step, (x, y)) in sheet.cells_where(suspects, suspects, |a, _| a).into_iter().enumerate() {
        budget.check_every(64, step)?;
        let (colour, owner) = (sheet.bitmap().get(x, y), sheet.owner(x, y));
        if sheet.admits(x, y, colour, owner) {
            continue;
        }
        let (site, mut steps) = (sheet.site(x, y), STEPS);
        let recalled = pusher.search(&site, &[&[CENTRE]], &mut steps, |chain| {
            sheet.flip_all(chain.iter().map(|spot| spot.around(x, y))).is_some()
        });
        stubborn += usize::from(!recalled);
        if recalled || !force || !sheet.admits(x, y, !colour, NOBODY) {
            continue;
        }
        let around = simple::neighbourhood(sheet.bitmap(), x, y);
        if same_region(around, colour, connectivity) == 0 && owner != NOBODY {
            sheet.set_missing(owner, true);
        }
        let heir =
            if same_region(around, !colour, connectivity) == 0 { NOBODY } else { sheet.heir(x, y, around, !colour) };
        sheet.set(x, y, !colour, heir);
    }
    Ok(stubborn)
}
